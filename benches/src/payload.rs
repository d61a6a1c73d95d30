/// An item that carries a number, so that a run can be checked by its sum.
pub trait Payload: Send + Unpin + 'static {
    fn new(number: u64) -> Self;
    fn number(&self) -> u64;
}

/// A 128-byte item.
pub type Wide = [u64; 16];

impl Payload for u64 {
    fn new(number: u64) -> Self {
        number
    }

    fn number(&self) -> u64 {
        *self
    }
}

impl Payload for Wide {
    fn new(number: u64) -> Self {
        [number; 16]
    }

    fn number(&self) -> u64 {
        // Makes the whole item travel, not just the word that is summed.
        std::hint::black_box(self)[15]
    }
}

impl Payload for Box<u64> {
    fn new(number: u64) -> Self {
        Box::new(number)
    }

    fn number(&self) -> u64 {
        **self
    }
}

/// The sum of `0..count`.
pub fn sum_below(count: u64) -> u64 {
    count * count.saturating_sub(1) / 2
}
