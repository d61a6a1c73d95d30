use std::cmp::Ordering;
use std::collections::VecDeque;

/// The order in which a queue gives up its items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Oldest first.
    Fifo,
    /// Greatest first, and ties in any order.
    Greatest,
    /// Greatest first, and ties oldest first.
    GreatestStable,
}

/// Compares by `key` alone, so that `serial` can show the order of ties.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    /// What queues see.
    pub key: u32,
    /// The item's arrival, or 0 where ties have no order.
    pub serial: u32,
}

impl Ord for Item {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key.cmp(&other.key)
    }
}

impl PartialOrd for Item {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Item {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Item {}

/// Items in a form whose equality includes the serial.
pub fn ids<I: std::borrow::Borrow<Item>>(items: impl IntoIterator<Item = I>) -> Vec<(u32, u32)> {
    items.into_iter().map(|item| (item.borrow().key, item.borrow().serial)).collect()
}

/// What a queue should hold: a `VecDeque`, kept in pop order.
#[derive(Clone, Debug)]
pub struct Reference {
    /// The next item first.
    pub items: VecDeque<Item>,
    /// The queue's capacity.
    pub bound: Option<usize>,
    order: Order,
    made: u32,
}

impl Reference {
    /// An empty queue.
    pub fn new(order: Order, bound: Option<usize>) -> Self {
        Self { items: VecDeque::new(), bound, order, made: 0 }
    }

    /// A new item, which is not yet in the queue.
    pub fn item(&mut self, key: u32) -> Item {
        self.made += u32::from(self.order != Order::Greatest);
        Item { key, serial: self.made }
    }

    /// Whether it has reached its bound.
    pub fn is_full(&self) -> bool {
        Some(self.items.len()) == self.bound
    }

    /// Adds an item where the order puts it, unless the queue is full.
    pub fn push(&mut self, item: Item) -> bool {
        let place = match self.order {
            Order::Fifo => self.items.len(),
            _ => self.items.partition_point(|queued| *queued >= item),
        };
        self.insert(place, item)
    }

    /// Adds an item at `place`, unless the queue is full.
    pub fn insert(&mut self, place: usize, item: Item) -> bool {
        (!self.is_full()).then(|| self.items.insert(place, item)).is_some()
    }

    /// Removes this very item, which must be there.
    pub fn remove(&mut self, item: Item) {
        let place = ids(&self.items).iter().position(|id| *id == (item.key, item.serial));
        self.items.remove(place.expect("the queue gave up an item that it should not hold"));
    }
}
