//! A deque of bytes as a pipe.

use super::ArrayDeque;
use alloc::vec::Vec;
use std::io::{BufRead, IoSlice, Read, Result, Write};

/// Takes bytes from the front. An empty deque reads as the end of the input. Needs the `std` feature.
impl Read for ArrayDeque<u8> {
    #[inline]
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        Ok(self.pop_slice(out))
    }

    fn read_to_end(&mut self, out: &mut Vec<u8>) -> Result<usize> {
        let (len, (first, second)) = (self.len(), self.as_slices());
        out.try_reserve(len)?;
        out.extend_from_slice(first);
        out.extend_from_slice(second);
        self.clear();
        Ok(len)
    }
}

/// Needs the `std` feature.
impl BufRead for ArrayDeque<u8> {
    #[inline]
    fn fill_buf(&mut self) -> Result<&[u8]> {
        Ok(self.as_slices().0)
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.0.skip(count);
    }
}

/// Adds bytes at the back. A bounded deque takes what fits, as `&mut [u8]` does, and so
/// `write_all` fails with `WriteZero` once it is full. Needs the `std` feature.
impl Write for ArrayDeque<u8> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        Ok(self.push_slice(bytes))
    }

    fn write_vectored(&mut self, parts: &[IoSlice<'_>]) -> Result<usize> {
        self.reserve(parts.iter().fold(0, |sum, part| part.len().saturating_add(sum)));
        Ok(parts.iter().map(|part| self.push_slice(part)).sum())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}
