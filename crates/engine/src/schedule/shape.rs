//! What the decoder may take for granted of a station, so that each kind is compiled on its own.

pub(crate) trait Shape {
    /// The number of crew words when it is known to be 1, else 0.
    const WORDS: usize;
    /// False when no time is ever closed.
    const MAY_PAUSE: bool;

    /// The number of crew words, as a constant where it is known.
    #[inline(always)]
    fn words(counted: usize) -> usize {
        if Self::WORDS > 0 { Self::WORDS } else { counted }
    }
}

/// Up to 64 workers, and no calendars.
pub(crate) struct Unbroken;
/// Up to 64 workers.
pub(crate) struct OneWord;
pub(crate) struct AnyShape;

impl Shape for Unbroken {
    const WORDS: usize = 1;
    const MAY_PAUSE: bool = false;
}

impl Shape for OneWord {
    const WORDS: usize = 1;
    const MAY_PAUSE: bool = true;
}

impl Shape for AnyShape {
    const WORDS: usize = 0;
    const MAY_PAUSE: bool = true;
}
