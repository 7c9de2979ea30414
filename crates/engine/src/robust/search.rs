//! The stages of the robust search, and how they share its budget.

use super::anneal::Annealer;
use super::candidate::Candidate;
use super::cooling::Cooling;
use super::dispatch::dispatch;
use super::flat::{FlatStation, Lists};
use super::race::{is_swept, race};
use super::surrogate::Surrogate;
use super::sweep::Sweeps;
use super::{Goal, finals};
use crate::control::Budget;
use crate::random::Random;
use crate::schedule::{Jagged, Precedence, Schedule};
use crate::search::{Instance, shortest};
use crate::simulate::{ForwardPass, Scenarios};
use crate::station::{Link, Station, Time};

/// The first schedule gets a base time and a time for each operation, in seconds, but no more than
/// a share of the run.
const FIRST_SCHEDULE_SECONDS: (f64, f64) = (0.2, 0.005);
const FIRST_SCHEDULE_SHARE: f64 = 0.04;
/// It gets up to this share more as fewer operations are uncertain, and the order alone decides.
const CERTAIN_SHARE: f64 = 0.5;
/// It plans this much of the mean rework of random crews, since chosen crews do better.
const FIRST_REWORK: f64 = 0.5;
/// Above this share of uncertain operations, its makespan says little about the plan to come.
const MOSTLY_UNCERTAIN: f64 = 0.5;
/// Below this share, it may be better than what annealing makes of it, so it is a finalist too.
const NEARLY_ALL_UNCERTAIN: f64 = 0.9;

/// One draw of one operation takes about this many seconds, and the surrogate may have this share.
const SECONDS_PER_DRAW: f64 = 1e-6;
const SURROGATE_SHARE: f64 = 0.08;
/// The finals get this many seconds for each operation, within these shares of the run.
const FINALS_SECONDS: f64 = 0.006;
const FINALS_SHARE: (f64, f64) = (0.02, 0.25);
/// Sweeps make better use of the time, so they leave at most this.
const SWEPT_FINALS_SHARE: f64 = 0.14;

/// A move reaches over as many places as there are operations running at once, and at least this.
const LEAST_REACH: usize = 3;
/// The finalists, and how many a station of more than [`LARGE`] operations can afford.
const FINALISTS: (usize, usize) = (4, 2);
const LARGE: usize = 200;

/// What each set of scenarios is for. No stage sees those of another.
enum Purpose {
    FirstSchedule = 1,
    Surrogate,
    Finals,
}

/// One robust search. It needs some length to be uncertain, or an anchor.
pub(crate) struct Robust<'a> {
    station: &'a Station,
    goal: &'a Goal,
    scenarios: Scenarios<'a>,
    budget: &'a Budget<'a>,
}

impl<'a> Robust<'a> {
    pub fn new(scenarios: Scenarios<'a>, goal: &'a Goal, budget: &'a Budget<'a>) -> Self {
        Self { station: scenarios.station, goal, scenarios, budget }
    }

    fn stream(&self, purpose: Purpose) -> Scenarios<'a> {
        self.scenarios.stream(purpose as u64)
    }

    fn random_crews(&self, number: usize) -> Jagged<usize> {
        let random = &mut Random::new(&[self.scenarios.seed, number as u64, 0xC4E3]);
        Jagged::new(
            (0..self.station.operations.len()).map(|at| self.station.random_crew(at, random)),
        )
    }

    fn uncertain_share(&self) -> f64 {
        let count = self.station.operations.len();
        (0..count).filter(|&index| self.scenarios.is_uncertain(index)).count() as f64 / count as f64
    }

    /// Plans from nothing, starting with a short schedule for likely lengths. The plan may break a window.
    pub fn plan(&self) -> Schedule {
        let (station, uncertain) = (self.station, self.uncertain_share());
        let count = station.operations.len();
        let seconds = FIRST_SCHEDULE_SECONDS.0 + FIRST_SCHEDULE_SECONDS.1 * count as f64;
        let share = self.budget.share_of(seconds).unwrap_or(1.0).min(FIRST_SCHEDULE_SHARE)
            + CERTAIN_SHARE * (1.0 - uncertain).powi(2);
        let budget = self.budget.part(0.0, share);
        let budget = if uncertain > MOSTLY_UNCERTAIN { budget.quietly() } else { budget };
        let first = shortest(
            &Instance::new(station, self.likely_lengths()),
            0,
            self.scenarios.seed,
            &budget,
        );
        // Its order may not suit other lengths, but one that keeps the order of every link does.
        let orders: [fn(_) -> bool; 2] = [|link| !Link::lets_overtake(link), |_| true];
        let starts = orders.map(|counts| {
            let list =
                Precedence::of(station, counts).forward().list_by(count, |at| first.start[at]);
            Candidate::new(list, first.crews.clone(), Vec::new())
        });
        // Windows can hold in the first schedule and yet in no list that the annealing finds.
        let span = first.makespan();
        let rival =
            (!station.windows.is_empty() && first.keeps_windows(station)).then(|| first.clone());
        self.improve(starts.into(), rival, span, share).unwrap_or(first)
    }

    fn likely_lengths(&self) -> Vec<Time> {
        let batch = self.stream(Purpose::FirstSchedule).draw(&self.random_crews(0), 0);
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

    /// Improves on those of `starts` whose order can be planned. `span` is roughly the makespan, and
    /// `from` the share of the budget already spent. A `rival` competes with the finalists. `None` when
    /// none meets its pins and windows.
    pub fn improve(
        &self,
        mut starts: Vec<Candidate>,
        rival: Option<Schedule>,
        span: Time,
        from: f64,
    ) -> Option<Schedule> {
        let (station, budget) = (self.station, self.budget);
        let (count, lengths) = (station.operations.len(), station.standard_lengths());
        let mut pass = ForwardPass::new(station);
        starts.retain(|own| {
            pass.run(
                &own.list,
                &own.crews,
                |at| lengths[at],
                |at| own.floor(self.goal.anchor.as_ref(), at),
            )
        });
        let Some(as_given) = starts.first().cloned() else { return rival };
        let greedy = (is_swept(station) && self.goal.anchor.is_none()).then(|| {
            let scenarios = self.stream(Purpose::FirstSchedule);
            dispatch(scenarios, &scenarios.draw(&self.random_crews(0), 0))
        });
        let operations = station.operations.iter();
        let work: f64 = operations.map(|own| f64::from(own.whole_length(own.usual_length()))).sum();
        let affordable = budget
            .share_of(count as f64 * SECONDS_PER_DRAW)
            .map_or(usize::MAX, |share| (SURROGATE_SHARE / share) as usize);
        let crews = |number| self.random_crews(number);
        let annealer = Annealer {
            flat: &FlatStation::new(station, self.goal, Lists::Any),
            surrogate: &Surrogate::new(
                self.stream(Purpose::Surrogate),
                crews,
                affordable,
                is_swept(station),
            ),
            seed: self.scenarios.seed,
            reach: ((work / f64::from(span.max(1))).ceil() as usize).max(LEAST_REACH),
        };
        let finals = budget.share_of(FINALS_SECONDS * count as f64).unwrap_or(0.0);
        let finishing = 1.0
            - finals.clamp(
                FINALS_SHARE.0,
                if is_swept(station) { SWEPT_FINALS_SHARE } else { FINALS_SHARE.1 },
            );
        let searching = budget.part(from, finishing);
        let has_moves =
            self.goal.anchor.is_some() || station.has_alternatives() || station.has_overtaking();
        let searching = if has_moves { searching } else { searching.nothing() };

        let mean_length = work.max(1.0) / count as f64;
        let cooling = Cooling { annealer, mean_length, uncertain: self.uncertain_share() };
        let mut finalists = if is_swept(station) && has_moves {
            let Annealer { surrogate, seed, reach, .. } = annealer;
            let flat = &FlatStation::new(station, self.goal, Lists::Local);
            let sweeps = Sweeps { flat, surrogate, seed, reach, mean_length, span };
            race(&cooling, &sweeps, (&starts, greedy), &searching)
        } else {
            cooling.run(&starts, &searching)
        };
        finalists.truncate(if count > LARGE { FINALISTS.1 } else { FINALISTS.0 });
        if self.goal.anchor.is_some()
            || station.has_overtaking()
            || !station.windows.is_empty()
            || self.uncertain_share() < NEARLY_ALL_UNCERTAIN
        {
            finalists.insert(0, annealer.time::<16>(as_given, budget));
        }
        finals::best_plan(
            self.stream(Purpose::Finals),
            self.goal,
            (&finalists, rival),
            &budget.part(finishing, 1.0),
        )
    }
}
