//! What the robust search minimises.

use crate::document::Objective;
use crate::schedule::{Jagged, Schedule};
use crate::station::Time;

pub(crate) struct Goal {
    pub objective: Objective,
    pub stability: f64,
    pub anchor: Option<Anchor>,
}

/// The plan that a replan keeps to where it can.
pub(crate) struct Anchor {
    /// `None` for what has begun or is new, which costs nothing to move.
    pub starts: Vec<Option<Time>>,
    pub crews: Jagged<usize>,
    /// For each unit of time by which one start moves.
    pub move_cost: f64,
    /// For each start that moves at all.
    pub notice_cost: f64,
    /// For each seat that changes hands.
    pub crew_change_cost: f64,
}

impl Anchor {
    pub(super) fn cost_of(&self, index: usize, start: Time, crew: &[usize]) -> f64 {
        self.cost_before_buffers(index, (start, start), crew)
    }

    /// The same of an operation that must move if its `nominal` start does, and is then planned near
    /// its `expected` one.
    #[inline]
    pub(super) fn cost_before_buffers(
        &self,
        index: usize,
        (nominal, expected): (Time, Time),
        crew: &[usize],
    ) -> f64 {
        let Some(old) = self.starts[index] else { return 0.0 };
        let newcomers = crew.iter().filter(|worker| !self.crews[index].contains(worker)).count();
        self.move_cost * f64::from(expected.abs_diff(old))
            + self.notice_cost * f64::from(nominal != old)
            + self.crew_change_cost * newcomers as f64
    }

    pub(super) fn cost_of_all(&self, plan: &Schedule) -> f64 {
        (0..plan.start.len()).map(|at| self.cost_of(at, plan.start[at], &plan.crews[at])).sum()
    }
}
