//! Chooses order, crews and planned starts for the least cost over scenarios.
//!
//! The search runs on a surrogate of the quality model. Its best candidates get planned starts
//! from the full model, and the winner is chosen on scenarios that none of them has seen.

mod anneal;
mod gaps;
mod lanes;
mod lengths;
mod moves;
mod queue;
mod starts;
mod surrogate;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use self::anneal::{Annealer, Timed};
use self::lanes::Course;
use self::surrogate::Surrogate;
use crate::document::{Noise, Objective};
use crate::quality::Forecast;
use crate::random::{Random, mix};
use crate::schedule::{Jagged, Named, Schedule};
use crate::search::{Budget, Problem, shortest};
use crate::simulate::{Outcomes, Scenarios};
use crate::station::{Station, Time};

/// Chains times operations stay near this: a small station gains more from restarts than from length.
const CHAIN_OPERATIONS: usize = 320;
/// The share of the annealing that is done on few scenarios.
const COARSE_SHARE: f64 = 0.7;
/// What to minimise.
pub(crate) struct Goal<'a> {
    pub objective: Objective,
    pub stability: f64,
    pub anchor: Option<Anchor<'a>>,
}

/// The plan that a replan keeps to where it can.
pub(crate) struct Anchor<'a> {
    pub schedule: &'a Schedule,
    /// For each unit of time by which one start moves.
    pub move_cost: f64,
    /// For each seat that changes hands.
    pub crew_change_cost: f64,
    /// What has begun costs nothing more.
    pub is_open: Vec<bool>,
}

impl Anchor<'_> {
    #[inline]
    fn cost_of(&self, index: usize, start: Time, crew: &[usize]) -> f64 {
        let newcomers =
            crew.iter().filter(|worker| !self.schedule.crews[index].contains(worker)).count();
        let cost = self.move_cost * f64::from(start.abs_diff(self.schedule.start[index]))
            + self.crew_change_cost * newcomers as f64;
        if self.is_open[index] { cost } else { 0.0 }
    }
}

#[derive(Clone)]
pub(crate) struct Candidate {
    pub list: Vec<u32>,
    pub crews: Jagged<usize>,
    /// In a replan, whether each operation waits for its old start. Otherwise empty.
    pub stays: Vec<bool>,
}

/// One robust search. It needs a model that covers some operation, or an anchor.
pub(crate) struct Robust<'a> {
    named: Named<'a>,
    goal: &'a Goal<'a>,
    scenarios: Scenarios<'a>,
    budget: &'a Budget<'a>,
}

impl<'a> Robust<'a> {
    pub fn new(
        station: &'a Station,
        forecast: &'a Forecast<'a>,
        goal: &'a Goal<'a>,
        seed: u64,
        budget: &'a Budget<'a>,
    ) -> Self {
        Self {
            named: Named::new(station),
            goal,
            scenarios: Scenarios { station, forecast, seed, noise: Noise::All },
            budget,
        }
    }

    fn stream(&self, purpose: u64) -> Scenarios<'a> {
        Scenarios { seed: mix([self.scenarios.seed, purpose]), ..self.scenarios }
    }

    fn random_crews(&self, number: usize) -> Vec<Vec<usize>> {
        let random = &mut Random::new(&[self.scenarios.seed, number as u64, 0xC4E3]);
        (0..self.named.station.operations.len())
            .map(|index| self.named.station.random_crew(index, random))
            .collect()
    }

    fn uncertain_share(&self) -> f64 {
        let count = self.named.station.operations.len();
        (0..count).filter(|&index| self.scenarios.is_uncertain(index)).count() as f64 / count as f64
    }

    /// Plans from nothing, starting with a short schedule for the rework of an average crew.
    pub fn plan(&self) -> Option<Schedule> {
        let station = self.named.station;
        let batch = self.stream(1).draw(&self.random_crews(0), 0);
        let lengths = station.operations.iter().enumerate().map(|(index, operation)| {
            let rework =
                (0..batch.rows).map(|row| i64::from(batch.rework(row)[index])).sum::<i64>()
                    / batch.rows as i64;
            // An uninterrupted operation may not fit with rework, and a milestone occupies nothing.
            operation.duration
                + if operation.uninterrupted || operation.is_milestone() {
                    0
                } else {
                    rework as Time / 2
                }
        });
        // The fewer operations are uncertain, the more the order alone decides.
        let brief = self.budget.share_of(0.2 + 0.005 * station.operations.len() as f64);
        let share = brief.unwrap_or(1.0).min(0.04) + 0.5 * (1.0 - self.uncertain_share()).powi(2);
        let budget = self.budget.part(0.0, share);
        // Where rework matters, these makespans say little about the plan to come.
        let budget = if self.uncertain_share() > 0.5 { budget.quietly() } else { budget };

        let first =
            shortest(&Problem::new(station, lengths.collect()), 0, self.scenarios.seed, &budget);
        let candidate = Candidate {
            list: self.named.list_by_start(&first.start),
            crews: Jagged::new(first.crews.clone()),
            stays: Vec::new(),
        };
        self.improve(&[candidate], &first, share)
    }

    /// Improves on candidates, of which the first may also be a finalist as it stands. `rough` is any
    /// schedule of the station, and `from` the share of the budget already spent. `None` when no
    /// finalist meets its pins.
    pub fn improve(&self, starts: &[Candidate], rough: &Schedule, from: f64) -> Option<Schedule> {
        let (station, budget) = (self.named.station, self.budget);
        let count = station.operations.len();
        let work: f64 =
            station.operations.iter().map(|operation| f64::from(operation.duration)).sum();
        let reach = ((work / f64::from(rough.makespan().max(1))).ceil() as usize).max(3);
        // A second of a run pays for about a million draws of an operation.
        let affordable = budget
            .share_of(count as f64 * 1e-6)
            .map_or(usize::MAX, |share| (0.02 / share) as usize);
        let surrogate =
            &Surrogate::new(self.stream(2), |number| self.random_crews(number), affordable);
        let course = &Course::new(station, self.goal);
        let annealer =
            Annealer { named: &self.named, course, surrogate, seed: self.scenarios.seed, reach };
        let finishing =
            1.0 - budget.share_of(0.006 * count as f64).unwrap_or(0.0).clamp(0.02, 0.25);
        let searching = budget.part(from, finishing);

        // One move changes the cost less where more runs in parallel and the plan is longer.
        let unit = work.max(1.0) / count as f64 / (count as f64).sqrt();
        let temperatures = [0.15, 0.03, 0.008].map(|share| share * unit);
        let chains = (CHAIN_OPERATIONS / count).clamp(2, 16).next_multiple_of(2);
        let chains = if budget.iterations().is_some() {
            chains
        } else {
            chains.next_multiple_of(rayon::current_num_threads())
        };
        let heat = |chain: usize| {
            if self.goal.anchor.is_some() {
                [0.3, 1.0, 2.5][chain % 3]
            } else if chain == 1 {
                0.5 * self.uncertain_share()
            } else {
                1.0
            }
        };
        let first =
            (0..chains).map(|chain| (starts[chain % starts.len()].clone(), heat(chain))).collect();
        let has_moves = self.goal.anchor.is_some() || station.has_alternatives();
        let searching = if has_moves { searching } else { searching.nothing() };
        let mut finalists = if self.scenarios.is_certain() {
            annealer.run::<16>(first, (temperatures[0], temperatures[2]), &searching)
        } else if surrogate.pool < 256 {
            annealer.run::<64>(first, (temperatures[0], temperatures[2]), &searching)
        } else {
            let split = COARSE_SHARE;
            let mut coarse = annealer.run::<64>(
                first,
                (temperatures[0], temperatures[1]),
                &searching.part(0.0, split),
            );
            coarse.truncate((chains / 2).max(2));
            let starts = coarse.into_iter().map(|timed| (timed.candidate, 1.0)).collect();
            annealer.run::<256>(
                starts,
                (temperatures[1], temperatures[2]),
                &searching.part(split, 1.0),
            )
        };
        finalists.truncate(if count > 200 { 2 } else { 4 });
        if self.goal.anchor.is_some() || self.uncertain_share() < 0.9 {
            let as_given = vec![(starts[0].clone(), 1.0)];
            finalists.splice(0..0, annealer.run::<16>(as_given, (1.0, 1.0), &searching.nothing()));
        }
        self.choose(&finalists, &budget.part(finishing, 1.0))
    }

    fn choose(&self, finalists: &[Timed], budget: &Budget) -> Option<Schedule> {
        let station = self.named.station;
        let count = (2_000_000 / station.operations.len()).clamp(128, 2048);
        let planning = budget.part(0.0, 0.6);
        let plans: Vec<Schedule> = finalists
            .par_iter()
            .filter_map(|timed| {
                starts::plan(&self.named, self.goal, timed, self.stream(3), count, &planning)
            })
            .collect();
        // Every plan must meet the same scenarios, so time can only cut all of them short together.
        let rows = count.min(self.scenarios.batch_rows());
        let mut costs = vec![0.0; plans.len()];
        for round in (0..count.div_ceil(rows))
            .take_while(|&round| plans.len() > 1 && (round == 0 || !budget.is_out_of_time()))
        {
            costs.par_iter_mut().zip(&plans).for_each(|(cost, plan)| {
                let outcomes =
                    Outcomes::sample(self.stream(4 + round as u64), plan, rows, &|| false);
                let changes = |anchor: &Anchor| {
                    (0..plan.start.len())
                        .map(|index| anchor.cost_of(index, plan.start[index], &plan.crews[index]))
                        .sum()
                };
                *cost += outcomes.cost(station, self.goal.objective, self.goal.stability)
                    + self.goal.anchor.as_ref().map_or(0.0, changes);
            });
        }
        plans.into_iter().zip(costs).min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    }
}
