//! How a caller watches and ends a long computation.

/// What the caller wants of a running computation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// Carry on.
    Continue,
    /// End a search now and keep its best plan. Work that is not a search carries on.
    Finish,
    /// End now with [`crate::Error::Cancelled`].
    Cancel,
}

/// Where a computation stands.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share that is done, from 0 to 1.
    pub fraction: f64,
    /// The best makespan so far; under scenarios, the best mean makespan.
    pub best_makespan: Option<i64>,
}

/// Watches a computation. Both methods are called often and from any thread, so keep them cheap.
pub trait Observer: Sync {
    /// Whether to carry on.
    fn signal(&self) -> Signal {
        Signal::Continue
    }

    /// Takes the latest progress.
    fn report(&self, _progress: Progress) {}
}

/// An observer that never interrupts.
#[derive(Clone, Copy, Debug)]
pub struct Unobserved;

impl Observer for Unobserved {}

/// Passes on the signals of another, and keeps progress from it.
pub(super) struct Muted<'a>(pub &'a dyn Observer);

impl Observer for Muted<'_> {
    fn signal(&self) -> Signal {
        self.0.signal()
    }
}

/// Shows the progress of one of `count` equal stages as that of the whole.
pub(crate) struct Slice<'a> {
    pub whole: &'a dyn Observer,
    pub index: usize,
    pub count: usize,
}

impl Observer for Slice<'_> {
    fn signal(&self) -> Signal {
        self.whole.signal()
    }

    fn report(&self, progress: Progress) {
        self.whole.report(Progress {
            fraction: (self.index as f64 + progress.fraction) / self.count as f64,
            best_makespan: None,
        });
    }
}
