//! The stages of the robust search, and how they share its budget.

use std::sync::OnceLock;

use super::anneal::Annealer;
use super::candidate::{Candidate, Timed};
use super::cooling::Cooling;
use super::flat::{FlatStation, Lists};
use super::mean_lengths::MeanLengths;
use super::race::{is_swept, race};
use super::surrogate::Surrogate;
use super::sweep::Sweeps;
use super::{Goal, finals};
use crate::control::Budget;
use crate::random::Random;
use crate::schedule::{Jagged, Schedule};
use crate::simulate::{ForwardPass, Scenarios};
use crate::station::{Station, Time};

/// Below this share of uncertain operations, the first start may be better than what the search makes
/// of it, so it is a finalist too.
const NEARLY_ALL_UNCERTAIN: f64 = 0.9;

/// One draw of one operation takes about this many seconds, and the surrogate may have this share.
const SECONDS_PER_DRAW: f64 = 1e-6;
const SURROGATE_SHARE: f64 = 0.05;
/// A search needs this many seconds for each operation before its first move, and that many with relays.
const LEAST_SECONDS: (f64, f64) = (1.5e-4, 4.5e-4);
/// The finals get this many seconds for each operation, within these shares of the run.
const FINALS_SECONDS: f64 = 0.006;
const FINALS_SHARE: (f64, f64) = (0.02, 0.25);
/// Sweeps make better use of the time, so they leave at most this, unless it is too little for so
/// many batches of scenarios.
const SWEPT_FINALS_SHARE: f64 = 0.08;
const FINALS_BATCHES: f64 = 3.0;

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

/// What a search sets out from.
#[derive(Default)]
pub(crate) struct Outset {
    /// Those whose order cannot be planned are passed over.
    pub starts: Vec<Candidate>,
    /// Better ones from the decoders, which know nothing of pins and windows. A search may only have
    /// chains for the first few starts, so these go first if they keep those, and else last.
    pub placed: Vec<Candidate>,
    /// One more for the sweeps, and the plan itself when there is no time to search.
    pub greedy: Option<Candidate>,
    /// Competes with the finalists.
    pub rival: Option<Schedule>,
    /// Whether the starts come from a finished plan, which may be near the best.
    pub is_warm: bool,
    /// Roughly the makespan.
    pub end: Time,
    /// The share of the budget that is gone.
    pub spent: f64,
}

/// One robust search. Where no length is uncertain, the makespan search finds better orders.
pub(crate) struct Robust<'a> {
    pub(super) station: &'a Station,
    goal: &'a Goal,
    pub(super) scenarios: Scenarios<'a>,
    pub(super) budget: &'a Budget<'a>,
    means: OnceLock<MeanLengths<'a>>,
}

impl<'a> Robust<'a> {
    pub fn new(scenarios: Scenarios<'a>, goal: &'a Goal, budget: &'a Budget<'a>) -> Self {
        Self { station: scenarios.station, goal, scenarios, budget, means: OnceLock::new() }
    }

    pub(super) fn mean_lengths(&self) -> &MeanLengths<'a> {
        let scenarios = self.stream(Purpose::FirstSchedule);
        let batch = || scenarios.draw(&self.random_crews(0), 0);
        self.means.get_or_init(|| MeanLengths::new(scenarios, batch()))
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

    pub fn uncertain_share(&self) -> f64 {
        let count = self.station.operations.len();
        (0..count).filter(|&index| self.scenarios.is_uncertain(index)).count() as f64 / count as f64
    }

    /// `None` when no plan that it finds meets its pins and windows.
    pub fn improve(&self, mut outset: Outset) -> Option<Schedule> {
        let (station, budget) = (self.station, self.budget);
        let mut pass = ForwardPass::new(station);
        outset.starts.retain(|own| self.run_plainly(own, &mut pass));
        for own in std::mem::take(&mut outset.placed).into_iter().rev() {
            if self.run_plainly(&own, &mut pass) {
                let at = if pass.missed() == 0 { 0 } else { outset.starts.len() };
                outset.starts.insert(at, own);
            }
        }
        if outset.starts.is_empty() {
            return outset.rival;
        }
        let count = station.operations.len() as f64;
        let batches = budget.share_of(FINALS_BATCHES * self.scenarios.batch_seconds());
        let swept = batches.unwrap_or(0.0).clamp(SWEPT_FINALS_SHARE, FINALS_SHARE.1);
        let most = if is_swept(station) { swept } else { FINALS_SHARE.1 };
        let finals = budget.share_of(FINALS_SECONDS * count).unwrap_or(0.0);
        let finishing = 1.0 - finals.clamp(FINALS_SHARE.0, most);
        let searching = budget.part(outset.spent, finishing);
        let least = count * if station.has_relays() { LEAST_SECONDS.1 } else { LEAST_SECONDS.0 };
        let is_hurried = station.windows.is_empty()
            && budget.iterations().is_none()
            && searching.seconds_left() < least;
        let finalists = match outset.greedy.clone() {
            Some(greedy) if is_hurried && self.run_plainly(&greedy, &mut pass) => {
                let given = outset.starts.swap_remove(0);
                let given = (given.crews != greedy.crews).then_some(given);
                Vec::from_iter(
                    [greedy].into_iter().chain(given).map(|own| self.untried(own, &mut pass)),
                )
            }
            _ => self.search(&outset, &searching),
        };
        let (scenarios, budget) = (self.stream(Purpose::Finals), budget.part(finishing, 1.0));
        finals::best_plan(scenarios, self.goal, (&finalists, outset.rival), &budget)
    }

    /// Times it with no rework. False if its order cannot be planned.
    fn run_plainly(&self, candidate: &Candidate, pass: &mut ForwardPass) -> bool {
        let floor = |index: usize| candidate.floor(self.goal.anchor.as_ref(), index);
        pass.run(&candidate.list, &candidate.crews, |at| self.station.length(at, 0), floor)
    }

    /// A finalist that has met no scenario.
    fn untried(&self, candidate: Candidate, pass: &mut ForwardPass) -> Timed {
        self.run_plainly(&candidate, pass);
        let (nominal, expected) = (pass.start.clone(), pass.start.clone());
        Timed { candidate, lengths: self.station.standard_lengths(), nominal, expected, cost: 0.0 }
    }

    /// The finalists.
    fn search(&self, outset: &Outset, budget: &Budget) -> Vec<Timed> {
        let (station, Outset { starts, end, .. }) = (self.station, outset);
        let span = (end - station.first_release()).max(1);
        let count = station.operations.len();
        let operations = station.operations.iter();
        let work: f64 = operations.map(|own| f64::from(own.whole_length(own.usual_length()))).sum();
        let affordable = budget
            .share_of(count as f64 * SECONDS_PER_DRAW)
            .map_or(usize::MAX, |share| (SURROGATE_SHARE / share) as usize);
        let (scenarios, crews) = (self.stream(Purpose::Surrogate), |at| self.random_crews(at));
        let annealer = Annealer {
            flat: &FlatStation::new(station, self.goal, Lists::Any),
            surrogate: &Surrogate::new(scenarios, crews, affordable, is_swept(station)),
            seed: self.scenarios.seed,
            reach: ((work / f64::from(span)).ceil() as usize).max(LEAST_REACH),
        };
        let has_moves =
            self.goal.anchor.is_some() || station.has_alternatives() || station.has_overtaking();
        let searching = if has_moves { budget.part(0.0, 1.0) } else { budget.nothing() };
        let mean_length = work.max(1.0) / count as f64;
        let (uncertain, is_warm) = (self.uncertain_share(), outset.is_warm);
        let cooling = Cooling { annealer, mean_length, uncertain, is_warm };
        let mut finalists = if is_swept(station) && has_moves {
            let Annealer { surrogate, seed, reach, .. } = annealer;
            let flat = &FlatStation::new(station, self.goal, Lists::Local);
            let means = self.mean_lengths();
            let sweeps = Sweeps { flat, surrogate, means, seed, reach, mean_length, span };
            race(&cooling, &sweeps, (starts, outset.greedy.clone()), &searching)
        } else {
            cooling.run(starts, &searching)
        };
        finalists.truncate(if count > LARGE { FINALISTS.1 } else { FINALISTS.0 });
        if is_warm
            || station.has_overtaking()
            || !station.windows.is_empty()
            || uncertain < NEARLY_ALL_UNCERTAIN
        {
            finalists.insert(0, annealer.time::<16>(starts[0].clone(), budget));
        }
        finalists
    }
}
