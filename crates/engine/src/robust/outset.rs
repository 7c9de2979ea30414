//! Where a plan from nothing sets out from: a short schedule for likely lengths, and a greedy pass.

use std::cell::LazyCell;

use super::candidate::Candidate;
use super::dispatch::dispatch;
use super::race::is_swept;
use super::search::{Outset, Robust};
use crate::schedule::{Precedence, Schedule};
use crate::search::{Instance, shortest};
use crate::simulate::{Batch, ForwardPass};
use crate::station::{Link, Time};

/// The first schedule gets a base time and a time for each operation, in seconds, but no more than
/// a share of the run.
const FIRST_SCHEDULE_SECONDS: (f64, f64) = (0.2, 0.005);
const FIRST_SCHEDULE_SHARE: f64 = 0.04;
/// Beside a greedy pass, which is nearly always the better start, it gets this share.
const SHARE_BESIDE_GREEDY: f64 = 0.01;
/// It gets up to this share more as fewer operations are uncertain, and the order alone decides.
const CERTAIN_SHARE: f64 = 0.5;
/// It plans this much of the mean rework of random crews, since chosen crews do better.
const FIRST_REWORK: f64 = 0.5;
/// Above this share of uncertain operations, its makespan says little about the plan to come.
const MOSTLY_UNCERTAIN: f64 = 0.5;
/// One decoding takes about this many seconds for each pair of operations. Where that is more than a
/// share of the run, the greedy pass must do.
const DECODING: (f64, f64) = (2e-8, 0.2);

impl Robust<'_> {
    /// Plans from nothing. The plan may break a window.
    pub fn plan(&self) -> Schedule {
        let (station, uncertain) = (self.station, self.uncertain_share());
        let count = station.operations.len();
        let means = self.mean_lengths();
        let greedy = LazyCell::new(|| is_swept(station).then(|| dispatch(means)));
        let seconds = FIRST_SCHEDULE_SECONDS.0 + FIRST_SCHEDULE_SECONDS.1 * count as f64;
        let is_greedy =
            is_swept(station) && station.windows.is_empty() && !station.has_several_units();
        let most = if is_greedy { SHARE_BESIDE_GREEDY } else { FIRST_SCHEDULE_SHARE };
        let share = self.budget.share_of(seconds).unwrap_or(1.0).min(most)
            + CERTAIN_SHARE * (1.0 - uncertain).powi(2);
        let decoding = self.budget.share_of(DECODING.0 * (count as f64).powi(2));
        let is_hurried = uncertain > MOSTLY_UNCERTAIN
            && station.windows.is_empty()
            && decoding.is_some_and(|share| share > DECODING.1);
        let hurried = is_hurried.then(|| greedy.as_ref()).flatten().and_then(|own| {
            let (lengths, floors) = (station.standard_lengths(), vec![Time::MIN; count]);
            ForwardPass::new(station).schedule(&own.list, &own.crews, &lengths, &floors)
        });
        let first = hurried.unwrap_or_else(|| {
            let budget = self.budget.part(0.0, share);
            let budget = if uncertain > MOSTLY_UNCERTAIN { budget.quietly() } else { budget };
            shortest(
                &Instance::new(station, self.likely_lengths(&means.batch)),
                0,
                self.scenarios.seed,
                &budget,
            )
        });
        // Its order may not suit other lengths, but one that keeps the order of every link does.
        let orders: [fn(_) -> bool; 2] = [|link| !Link::lets_overtake(link), |_| true];
        let starts = orders.map(|counts| {
            let list =
                Precedence::of(station, counts).forward().list_by(count, |at| first.start[at]);
            Candidate::new(list, first.crews.clone(), Vec::new())
        });
        // Windows can hold in the first schedule and yet in no list that the annealing finds.
        let rival =
            (!station.windows.is_empty() && first.keeps_windows(station)).then(|| first.clone());
        let (starts, greedy, end) = (starts.into(), (*greedy).clone(), first.makespan());
        self.improve(Outset { starts, greedy, rival, end, spent: share, ..Outset::default() })
            .unwrap_or(first)
    }

    fn likely_lengths(&self, batch: &Batch) -> Vec<Time> {
        let mut lengths = self.station.standard_lengths();
        // Planned rework could leave no way to keep a window.
        for (index, operation) in
            self.station.operations.iter().enumerate().filter(|_| self.station.windows.is_empty())
        {
            // An uninterrupted operation may not fit with rework, and a milestone occupies nothing.
            if !operation.uninterrupted && !operation.is_milestone() {
                let drawn = (0..batch.rows).map(|row| {
                    let (all, work) = (batch.lengths(row)[index], batch.work(row)[index]);
                    f64::from(work - lengths[index]) + FIRST_REWORK * f64::from(all - work)
                });
                lengths[index] += (drawn.sum::<f64>() / batch.rows as f64).max(0.0) as Time;
            }
        }
        lengths
    }
}
