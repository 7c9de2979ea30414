//! Working memory that each thread of the pool keeps from one round of a search to the next.

use std::sync::{Mutex, PoisonError};

/// Aligned so that two threads never write to one cache line.
#[repr(align(128))]
struct Cell<T>(Mutex<Option<T>>);

pub(crate) struct PerThread<T>(Vec<Cell<T>>);

impl<T> PerThread<T> {
    pub fn new() -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Cell(Mutex::new(None))).collect())
    }

    /// Runs `work` on this thread's value, which `make` makes the first time. `work` must not
    /// itself run anything in parallel.
    pub fn with<R>(&self, make: impl FnOnce() -> T, work: impl FnOnce(&mut T) -> R) -> R {
        let cell = &self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()];
        work(cell.0.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(make))
    }
}
