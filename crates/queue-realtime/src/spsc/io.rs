//! A ring of bytes as a pipe that never blocks.

use super::{Consumer, Producer};
use std::io::{ErrorKind, Read, Result, Write};

/// Needs the `std` feature. A full ring gives `WouldBlock`, and a dropped consumer `BrokenPipe`.
impl Write for Producer<u8> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        if self.is_abandoned() {
            return Err(ErrorKind::BrokenPipe.into());
        }
        match self.push_slice(bytes) {
            0 if !bytes.is_empty() => Err(ErrorKind::WouldBlock.into()),
            count => Ok(count),
        }
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Needs the `std` feature. An empty ring gives `WouldBlock`, or the end of the file once the producer
/// has been dropped.
impl Read for Consumer<u8> {
    fn read(&mut self, bytes: &mut [u8]) -> Result<usize> {
        // Asked first, or the last bytes could arrive between the two questions.
        let is_last = self.is_abandoned();
        match self.pop_slice(bytes) {
            0 if !bytes.is_empty() && !is_last => Err(ErrorKind::WouldBlock.into()),
            count => Ok(count),
        }
    }
}
