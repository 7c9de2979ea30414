//! Progress and cancellation during training.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::control::{Observer, Progress, Signal};
use crate::fault::Error;

/// Tells the observer of progress, and hears of a cancellation.
pub(super) struct Watch<'a> {
    observer: &'a dyn Observer,
    done: AtomicUsize,
    pub steps: usize,
}

impl<'a> Watch<'a> {
    pub fn new(observer: &'a dyn Observer) -> Self {
        Self { observer, done: AtomicUsize::new(0), steps: 1 }
    }

    pub fn check(&self) -> Result<(), Error> {
        if self.observer.signal() == Signal::Cancel { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn advance(&self, steps: usize) {
        let done = self.done.fetch_add(steps, Ordering::Relaxed) + steps;
        let fraction = done as f64 / self.steps as f64;
        self.observer.report(Progress { fraction, ..Progress::default() });
    }

    /// Works on all threads. Results keep their order, so the number of threads changes nothing.
    pub fn each<T: Sync, U: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> Result<U, Error> + Sync,
    ) -> Result<Vec<U>, Error> {
        items
            .par_iter()
            .with_max_len(1)
            .map(|item| self.check().and_then(|()| work(item)))
            .collect()
    }
}
