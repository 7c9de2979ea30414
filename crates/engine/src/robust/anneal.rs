//! Simulated annealing of order and crews, on scenarios that change every epoch so that no
//! candidate can learn them. Several chains run side by side, and the weaker restart from the stronger.

use rayon::prelude::*;

use super::Candidate;
use super::lanes::{Course, Pass};
use super::lengths::Lengths;
use super::moves::Mover;
use super::surrogate::Surrogate;
use crate::random::Random;
use crate::schedule::Named;
use crate::search::Budget;
use crate::station::Time;

/// The moves of one epoch, for each operation.
const MOVES_PER_OPERATION: usize = 20;
/// Chains are compared this many times in a run.
const SELECTIONS: f64 = 12.0;

/// What all chains share.
#[derive(Clone, Copy)]
pub(super) struct Annealer<'a> {
    pub named: &'a Named<'a>,
    pub course: &'a Course<'a>,
    pub surrogate: &'a Surrogate<'a>,
    pub seed: u64,
    pub reach: usize,
}

/// A candidate with its starts when there is no rework, and when there is mean rework.
#[derive(Clone)]
pub(super) struct Timed {
    pub candidate: Candidate,
    pub nominal: Vec<Time>,
    pub expected: Vec<Time>,
}

#[repr(align(128))]
struct Chain<'a, const L: usize> {
    mover: Mover<'a>,
    lengths: Lengths<'a, L>,
    pass: Pass<'a, L>,
    /// Scales the temperature, so that a good start is not lost in every chain.
    heat: f64,
    /// Recent costs and mean makespans on scenarios that the chain had not seen.
    standing: f64,
    makespan: f64,
    trials: usize,
}

impl Annealer<'_> {
    /// Cools chains from the first temperature to the second, and gives them back best first.
    /// Each start comes with its share of the heat.
    pub fn run<const L: usize>(
        self,
        starts: Vec<(Candidate, f64)>,
        temperatures: (f64, f64),
        budget: &Budget,
    ) -> Vec<Timed> {
        let count = self.named.station.operations.len();
        let chain = |(candidate, heat)| Chain::<L> {
            mover: Mover::new(self.named, candidate, self.reach),
            lengths: Lengths::new(self.named.station, self.surrogate),
            pass: Pass::new(self.course),
            heat,
            standing: 0.0,
            makespan: 0.0,
            trials: 0,
        };
        let mut chains: Vec<Chain<L>> = starts.into_iter().map(chain).collect();
        let moves = (MOVES_PER_OPERATION * count).min(2_000_000 / count).max(32);
        // A tiny station has few plans, and nobody wants to wait out the limit for it.
        let most_epochs = 50.0 + (count as f64).powi(3) / 4.0;
        let mut selections = 0.0;
        for round in 0.. {
            let used = budget
                .used(round)
                .map(|used| used.max(round as f64 / most_epochs))
                .filter(|used| *used < 1.0);
            // Asked to finish while hot, the chains go on cold for a moment.
            let settling = budget.is_settling() && budget.iterations() != Some(0);
            let temperature =
                temperatures.0 * (temperatures.1 / temperatures.0).powf(used.unwrap_or(1.0));
            chains.par_iter_mut().enumerate().for_each(|(index, chain)| {
                let seeds = [
                    &[self.seed, L as u64, round][..],
                    &[self.seed, L as u64, round, index as u64],
                ]
                .map(Random::new);
                let temperature = (temperature * chain.heat).max(temperatures.1);
                epoch(
                    chain,
                    self.named,
                    seeds,
                    if used.is_some() || settling { moves } else { 0 },
                    temperature,
                    budget,
                );
            });
            if settling {
                continue;
            }
            let Some(used) = used else { break };
            let best_makespan = chains.iter().map(|chain| chain.makespan).fold(f64::MAX, f64::min);
            budget.record(
                used,
                chains.iter_mut().map(|chain| std::mem::take(&mut chain.trials)).sum(),
                Some(best_makespan.round() as i64),
            );
            if (used * SELECTIONS).floor() > selections && used > 0.3 && chains.len() > 2 {
                selections = (used * SELECTIONS).floor();
                chains.sort_by(|a, b| a.standing.total_cmp(&b.standing));
                for place in 0..chains.len() / 4 {
                    let (weak, candidate) =
                        (chains.len() - 1 - place, chains[place].mover.candidate.clone());
                    chains[weak].mover = Mover::new(self.named, candidate, self.reach);
                    (chains[weak].standing, chains[weak].heat) =
                        (chains[place].standing, chains[place].heat);
                }
            }
        }
        chains.sort_by(|a, b| a.standing.total_cmp(&b.standing));
        let timed = |chain: Chain<L>| Timed {
            nominal: (0..count).map(|index| chain.pass.summary(index).nominal_start).collect(),
            expected: (0..count).map(|index| chain.pass.summary(index).expected_start).collect(),
            candidate: chain.mover.candidate,
        };
        chains.into_iter().map(timed).collect()
    }
}

/// Draws new scenarios from the first stream, which all chains share, and tries moves from the second.
fn epoch<const L: usize>(
    chain: &mut Chain<L>,
    named: &Named,
    seeds: [Random; 2],
    moves: usize,
    temperature: f64,
    budget: &Budget,
) {
    let Chain { mover, lengths, pass, .. } = chain;
    let [mut scenarios, mut random] = seeds;
    lengths.redraw(&mover.candidate.crews, &mut scenarios);
    let mut cost = pass.run(&mover.candidate, &lengths.lanes, 0);
    let weight = if chain.standing == 0.0 { 1.0 } else { 0.1 };
    chain.standing += weight * (cost - chain.standing);
    chain.makespan += weight * (pass.mean_makespan - chain.makespan);
    if moves == 0 {
        return;
    }
    // With the list in order of time, a seat given to another worker lands at the same hour of their day.
    let places: Vec<usize> = {
        let mut places = vec![0; mover.candidate.list.len()];
        mover
            .candidate
            .list
            .iter()
            .enumerate()
            .for_each(|(place, &index)| places[index as usize] = place);
        places
    };
    let by_time = named
        .network()
        .list_by(places.len(), |index| (pass.summary(index).expected_start, places[index]));
    let old_list = std::mem::replace(&mut mover.candidate.list, by_time);
    let sorted_cost = pass.run(&mover.candidate, &lengths.lanes, 0);
    if sorted_cost <= cost + temperature {
        cost = sorted_cost;
        mover.find_places();
    } else {
        // Negative lags can keep a list from being sorted without changing its hand-overs.
        pass.undo(&old_list);
        mover.candidate.list = old_list;
    }
    for attempt in 0..moves {
        if attempt % 32 == 31 && budget.is_interrupted() && !budget.is_settling() {
            break;
        }
        if !mover.propose(&mut random) {
            continue;
        }
        for index in mover.recrewed() {
            lengths.recrew(index, &mover.candidate.crews[index]);
        }
        let trial = pass.run(&mover.candidate, &lengths.lanes, mover.first);
        chain.trials += 1;
        if trial <= cost || random.unit() < ((cost - trial) / temperature).exp() {
            cost = trial;
            lengths.keep();
        } else {
            pass.undo(&mover.candidate.list[mover.first..]);
            lengths.undo();
            mover.undo();
        }
    }
    debug_assert!(
        (cost - pass.run(&mover.candidate, &lengths.lanes, 0)).abs() <= 1e-9 * cost.abs(),
        "a partial pass is wrong"
    );
}
