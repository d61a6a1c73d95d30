//! A list of arms that needs no allocation while it is short.

use crate::channel::never::Never;
use crate::wait::{Arm, INLINE_ARMS, Side};

/// Lets arms cross threads whatever their channels hold.
#[derive(Clone)]
pub(super) struct SendArms<'a>(pub(super) Arms<'a>);

// SAFETY: it wraps only arms that reserve. Through one of those a channel can be locked, asked
// and waited on, which runs no code of its messages' and gives none out: that takes a handle, which
// the caller must bring. Everything else in a channel is thread-safe.
#[expect(unsafe_code)]
unsafe impl Send for SendArms<'_> {}
// SAFETY: as above.
#[expect(unsafe_code)]
unsafe impl Sync for SendArms<'_> {}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "being inline is its purpose")]
pub(super) enum Arms<'a> {
    /// The first so many are in use.
    Inline([Arm<'a>; INLINE_ARMS], usize),
    Spilled(Vec<Arm<'a>>),
}

impl<'a> Arms<'a> {
    #[inline]
    pub(super) fn new() -> Self {
        let unused = Arm::new(&Never, Side::Pop, 0);
        Self::Inline([unused; INLINE_ARMS], 0)
    }

    #[inline]
    pub(super) fn as_mut_slice(&mut self) -> &mut [Arm<'a>] {
        match self {
            Self::Inline(arms, len) => &mut arms[..*len],
            Self::Spilled(arms) => arms,
        }
    }

    #[inline]
    pub(super) fn push(&mut self, arm: Arm<'a>) {
        match self {
            Self::Inline(arms, INLINE_ARMS) => *self = Self::Spilled([&arms[..], &[arm]].concat()),
            Self::Inline(arms, len) => (arms[*len], *len) = (arm, *len + 1),
            Self::Spilled(arms) => arms.push(arm),
        }
    }

    /// Keeps the others in order.
    pub(super) fn remove(&mut self, place: usize) {
        self.as_mut_slice()[place..].rotate_left(1);
        match self {
            Self::Inline(_, len) => *len -= 1,
            Self::Spilled(arms) => _ = arms.pop(),
        }
    }
}
