//! Where a rendezvous keeps the messages that its table speaks of.

use std::mem;

pub(super) type Cell = usize;

/// The most cells that are kept once none is in use.
const KEPT: usize = 64;

pub(super) struct Cells<T> {
    /// An empty cell's number is that of the next empty one. The length ends that list.
    cells: Vec<(Option<T>, Cell)>,
    first_empty: Cell,
    in_use: usize,
}

impl<T> Cells<T> {
    pub(super) fn new() -> Self {
        Self { cells: Vec::new(), first_empty: 0, in_use: 0 }
    }

    pub(super) fn next_empty(&self) -> Cell {
        self.first_empty
    }

    /// Moves `item` to that cell. Swapping it spares the stack a copy.
    pub(super) fn store(&mut self, item: &mut Option<T>) {
        let cell = self.first_empty;
        if cell == self.cells.len() {
            self.grow();
        }
        let (message, next_empty) = &mut self.cells[cell];
        mem::swap(message, item);
        (self.first_empty, self.in_use) = (*next_empty, self.in_use + 1);
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self) {
        self.cells.push((None, self.cells.len() + 1));
    }

    /// Moves the cell's message to `item`, which is `None`.
    pub(super) fn load(&mut self, cell: Cell, item: &mut Option<T>) {
        let (message, next_empty) = &mut self.cells[cell];
        mem::swap(message, item);
        (*next_empty, self.first_empty, self.in_use) = (self.first_empty, cell, self.in_use - 1);
        if self.in_use == 0 && self.cells.len() > KEPT {
            *self = Self::new();
        }
    }
}
