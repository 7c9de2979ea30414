//! The stages of the robust search, and how they share its budget.

use super::anneal::Annealer;
use super::candidate::{Candidate, Timed};
use super::flat::FlatStation;
use super::surrogate::{MOST_LANES, Surrogate};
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
const SURROGATE_SHARE: f64 = 0.02;
/// The finals get this many seconds for each operation, within these shares of the run.
const FINALS_SECONDS: f64 = 0.006;
const FINALS_SHARE: (f64, f64) = (0.02, 0.25);
/// The share of the annealing that is done on few scenarios.
const COARSE_SHARE: f64 = 0.7;

/// Letting successors overtake makes each move several times slower. Above this many operations,
/// a plan does so only in a last share of its annealing.
const FREELY_OVERTAKING: usize = 30;
const OVERTAKING_SHARE: f64 = 0.05;

/// At the start, on changing to many scenarios, and at the end. The unit is the mean length over
/// the root of the number of operations: one move changes less where more runs in parallel.
const TEMPERATURES: [f64; 3] = [0.15, 0.03, 0.008];
/// The chains of a replan take turns at these shares of it, as the old plan may be near the best or far.
const REPLAN_HEATS: [f64; 3] = [0.3, 1.0, 2.5];
/// One chain of a plan has at most this share, so that a good first schedule is not lost.
const CAREFUL_HEAT: f64 = 0.5;
/// Chains times operations stay near this: a small station gains more from restarts than from length.
const CHAIN_OPERATIONS: usize = 320;
const CHAINS: (usize, usize) = (2, 16);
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
        let Some(as_given) = starts.first().map(|own| vec![(own.clone(), 1.0)]) else {
            return rival;
        };
        let operations = station.operations.iter();
        let work: f64 = operations.map(|own| f64::from(own.whole_length(own.usual_length()))).sum();
        let affordable = budget
            .share_of(count as f64 * SECONDS_PER_DRAW)
            .map_or(usize::MAX, |share| (SURROGATE_SHARE / share) as usize);
        let crews = |number| self.random_crews(number);
        let annealer = Annealer {
            flat: &FlatStation::new(station, self.goal, true),
            surrogate: &Surrogate::new(self.stream(Purpose::Surrogate), crews, affordable),
            seed: self.scenarios.seed,
            reach: ((work / f64::from(span.max(1))).ceil() as usize).max(LEAST_REACH),
        };
        let finals = budget.share_of(FINALS_SECONDS * count as f64).unwrap_or(0.0);
        let finishing = 1.0 - finals.clamp(FINALS_SHARE.0, FINALS_SHARE.1);
        let searching = budget.part(from, finishing);
        let has_moves =
            self.goal.anchor.is_some() || station.has_alternatives() || station.has_overtaking();
        let searching = if has_moves { searching } else { searching.nothing() };

        let unit = work.max(1.0) / count as f64 / (count as f64).sqrt();
        let mut finalists =
            self.anneal(annealer, &starts, TEMPERATURES.map(|own| own * unit), &searching);
        finalists.truncate(if count > LARGE { FINALISTS.1 } else { FINALISTS.0 });
        if self.goal.anchor.is_some()
            || station.has_overtaking()
            || !station.windows.is_empty()
            || self.uncertain_share() < NEARLY_ALL_UNCERTAIN
        {
            finalists.splice(0..0, annealer.run::<16>(as_given, (1.0, 1.0), &searching.nothing()));
        }
        finals::best_plan(
            self.stream(Purpose::Finals),
            self.goal,
            (&finalists, rival),
            &budget.part(finishing, 1.0),
        )
    }

    /// The chains' last candidates, best first. The last of `starts` keeps the order of every link,
    /// unless this is a replan.
    fn anneal(
        &self,
        annealer: Annealer,
        starts: &[Candidate],
        temperatures: [f64; 3],
        budget: &Budget,
    ) -> Vec<Timed> {
        let is_large = self.station.operations.len() > FREELY_OVERTAKING;
        if !(is_large
            && self.goal.anchor.is_none()
            && self.station.windows.is_empty()
            && self.station.has_overtaking())
        {
            return self.cool(annealer, starts, temperatures, budget);
        }
        let in_order =
            Annealer { flat: &FlatStation::new(self.station, self.goal, false), ..annealer };
        let (split, cold) = (1.0 - OVERTAKING_SHARE, temperatures[2]);
        let cooled = self.cool(
            in_order,
            &starts[starts.len() - 1..],
            temperatures,
            &budget.part(0.0, split),
        );
        let cooled: Vec<Candidate> = cooled.into_iter().map(|timed| timed.candidate).collect();
        self.cool(annealer, &cooled, [cold; 3], &budget.part(split, 1.0))
    }

    fn cool(
        &self,
        annealer: Annealer,
        starts: &[Candidate],
        [hot, warm, cold]: [f64; 3],
        budget: &Budget,
    ) -> Vec<Timed> {
        let chains = (CHAIN_OPERATIONS / self.station.operations.len())
            .clamp(CHAINS.0, CHAINS.1)
            .next_multiple_of(2);
        // With iterations given, the number of threads must not change the result.
        let chains = chains
            .next_multiple_of(budget.iterations().map_or_else(rayon::current_num_threads, |_| 1));
        let heat = |chain: usize| match self.goal.anchor {
            Some(_) => REPLAN_HEATS[chain % REPLAN_HEATS.len()],
            None if chain == 1 => CAREFUL_HEAT * self.uncertain_share(),
            None => 1.0,
        };
        let first = (0..chains).map(|at| (starts[at % starts.len()].clone(), heat(at))).collect();
        if self.scenarios.is_certain() {
            return annealer.run::<16>(first, (hot, cold), budget);
        }
        if annealer.surrogate.pool < MOST_LANES {
            return annealer.run::<64>(first, (hot, cold), budget);
        }
        let mut coarse = annealer.run::<64>(first, (hot, warm), &budget.part(0.0, COARSE_SHARE));
        coarse.truncate((chains / 2).max(CHAINS.0));
        let better = coarse.into_iter().map(|timed| (timed.candidate, 1.0)).collect();
        annealer.run::<MOST_LANES>(better, (warm, cold), &budget.part(COARSE_SHARE, 1.0))
    }
}
