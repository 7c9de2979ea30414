//! The stop rule of a search: its time, its iterations and its observer.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Instant;

use super::observer::Muted;
use super::{Observer, Progress, Signal};
use crate::fault::Error;

/// The seconds in which a search that is finished early may still settle.
const SETTLING: f64 = 0.12;
/// The seconds by which it must also have polished and measured its plan.
const GRACE: f64 = 0.3;

/// What all stages of one planning run have spent.
#[derive(Default)]
pub(crate) struct Spent {
    pub iterations: AtomicU64,
    pub schedules: AtomicU64,
    /// What was last shown, so that a later stage never shows less progress or a worse makespan.
    shown: Mutex<Progress>,
    /// When the observer was first seen to ask for an early finish.
    finish_asked: OnceLock<Instant>,
}

/// A share of a run. When `iterations` is set it alone steers the search, and time only ends it,
/// so that the result does not depend on the machine.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    observer: &'a dyn Observer,
    pub spent: &'a Spent,
    run_began: Instant,
    /// The whole run's seconds and iterations.
    seconds: Option<f64>,
    run_iterations: Option<u64>,
    /// The share of the run that this is, and the run's age when the share was taken.
    span: (f64, f64),
    began: f64,
    /// Whether its makespans are not those of the plan to come, and so are not shown.
    quiet: bool,
}

impl<'a> Budget<'a> {
    /// With neither limit given, the run has `default_seconds`.
    pub fn new(
        seconds: Option<f64>,
        iterations: Option<u64>,
        default_seconds: f64,
        observer: &'a dyn Observer,
        spent: &'a Spent,
    ) -> Self {
        let seconds = seconds.or(iterations.is_none().then_some(default_seconds));
        Self {
            observer,
            spent,
            run_began: Instant::now(),
            seconds,
            run_iterations: iterations,
            span: (0.0, 1.0),
            began: 0.0,
            quiet: false,
        }
    }

    /// The part between two fractions of this one. It begins now, so it inherits unused time.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let at = |fraction: f64| self.span.0 + fraction * (self.span.1 - self.span.0);
        Self { span: (at(from), at(to)), began: self.age(), ..*self }
    }

    /// Gives `work` a run of its own, of these seconds or of this run's iterations. It can be ended like this
    /// one, and shows no progress.
    pub fn nested<T>(&self, seconds: f64, work: impl FnOnce(&Budget) -> T) -> T {
        let (observer, spent) = (Muted(self.observer), Spent::default());
        let seconds = self.seconds.map(|_| match self.run_iterations {
            Some(_) => self.seconds_left(),
            None => seconds,
        });
        work(&Budget::new(seconds, self.run_iterations, 0.0, &observer, &spent))
    }

    /// A share with nothing to spend.
    pub fn nothing(self) -> Self {
        Self { run_iterations: Some(0), ..self }
    }

    pub fn quietly(self) -> Self {
        Self { quiet: true, ..self }
    }

    /// Seconds since the whole run began.
    pub fn age(&self) -> f64 {
        self.run_began.elapsed().as_secs_f64()
    }

    pub fn iterations(&self) -> Option<u64> {
        self.run_iterations.map(|all| (all as f64 * (self.span.1 - self.span.0)).ceil() as u64)
    }

    /// Infinite without a time limit.
    pub fn seconds_left(&self) -> f64 {
        self.seconds.map_or(f64::INFINITY, |seconds| seconds * self.span.1 - self.age())
    }

    /// The share of the whole run that these seconds are. `None` when time does not steer it.
    pub fn share_of(&self, seconds: f64) -> Option<f64> {
        self.seconds.filter(|_| self.run_iterations.is_none()).map(|all| seconds / all)
    }

    /// Whether time or the observer says to stop searching.
    pub fn is_interrupted(&self) -> bool {
        self.is_finished_early() || self.is_out_of_time()
    }

    /// Whether even the work that follows a search must be cut short.
    pub fn is_out_of_time(&self) -> bool {
        self.is_over(GRACE)
    }

    /// Whether work of these seconds that follows a search may still begin.
    pub fn has_time_for(&self, seconds: f64) -> bool {
        !self.is_out_of_time() && self.seconds_left() > seconds
    }

    /// Whether a search that was asked to finish may still take a moment to settle.
    pub fn is_settling(&self) -> bool {
        self.is_finished_early() && !self.is_over(SETTLING)
    }

    fn is_over(&self, grace: f64) -> bool {
        let asked = self.is_finished_early().then(|| self.spent.finish_asked.get()).flatten();
        asked.is_some_and(|asked| asked.elapsed().as_secs_f64() > grace)
            || self.seconds_left() <= 0.0
            || self.observer.signal() == Signal::Cancel
    }

    pub fn is_finished_early(&self) -> bool {
        let asked = self.observer.signal() == Signal::Finish;
        if asked {
            self.spent.finish_asked.get_or_init(Instant::now);
        }
        asked
    }

    pub fn check_cancelled(&self) -> Result<(), Error> {
        if self.observer.signal() == Signal::Cancel { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// How much of this share is used after `iteration` iterations, or `None` when it is time to stop.
    pub fn used(&self, iteration: u64) -> Option<f64> {
        let used = match self.iterations() {
            Some(all) => iteration as f64 / all as f64,
            None => self.time_used(),
        };
        (used < 1.0 && !self.is_interrupted()).then_some(used)
    }

    /// How much of this share's time has passed, or 0 when time does not steer the search.
    pub fn time_used(&self) -> f64 {
        let passed = self.age() - self.began;
        if self.run_iterations.is_some() {
            0.0
        } else {
            passed / (passed + self.seconds_left().max(0.0))
        }
    }

    /// Counts an iteration and tells the observer.
    pub fn record(&self, used: f64, schedules: usize, best_makespan: Option<i64>) {
        self.spent.iterations.fetch_add(1, Relaxed);
        self.spent.schedules.fetch_add(schedules as u64, Relaxed);
        self.report(used, best_makespan);
    }

    pub fn report(&self, used: f64, best_makespan: Option<i64>) {
        let fraction = self.span.0 + used * (self.span.1 - self.span.0);
        let mut shown = self.spent.shown.lock().unwrap_or_else(PoisonError::into_inner);
        shown.fraction = shown.fraction.max(fraction);
        shown.best_makespan =
            best_makespan.filter(|_| !self.quiet).into_iter().chain(shown.best_makespan).min();
        self.observer.report(*shown);
    }
}
