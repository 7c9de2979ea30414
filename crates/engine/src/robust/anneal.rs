//! Simulated annealing of order and crews, on scenarios that change every epoch so that no
//! candidate can learn them. Several chains run side by side, and the weaker restart from the stronger.

use rayon::prelude::*;

use super::candidate::{Candidate, Timed};
use super::flat::FlatStation;
use super::lanes::LaneShift;
use super::lengths::Lengths;
use super::moves::Mover;
use super::surrogate::Surrogate;
use super::vector::NOMINAL;
use crate::control::Budget;
use crate::random::Random;

/// The moves of one epoch, for each operation.
const MOVES_PER_OPERATION: usize = 20;
/// Chains are compared this many times in a run.
const SELECTIONS: f64 = 12.0;

/// What all chains share.
#[derive(Clone, Copy)]
pub(super) struct Annealer<'a> {
    pub flat: &'a FlatStation<'a>,
    pub surrogate: &'a Surrogate<'a>,
    pub seed: u64,
    pub reach: usize,
}

#[repr(align(128))]
struct Chain<'a, const L: usize> {
    mover: Mover<'a>,
    lengths: Lengths<'a, L>,
    shift: LaneShift<'a, L>,
    /// Scales the temperature, so that a good start is not lost in every chain.
    heat: f64,
    /// Recent costs and mean makespans on scenarios that the chain had not seen.
    standing: f64,
    makespan: f64,
    trials: usize,
}

impl Annealer<'_> {
    /// A candidate as it is. All that are timed on as many lanes meet the same scenarios.
    pub fn time<const L: usize>(self, candidate: Candidate, budget: &Budget) -> Timed {
        self.run::<L>(vec![(candidate, 1.0)], (1.0, 1.0), &budget.nothing()).swap_remove(0)
    }

    /// Cools chains from the first temperature to the second, and gives them back best first.
    /// Each start comes with its share of the heat.
    pub fn run<const L: usize>(
        self,
        starts: Vec<(Candidate, f64)>,
        temperatures: (f64, f64),
        budget: &Budget,
    ) -> Vec<Timed> {
        let count = self.flat.station.operations.len();
        let chain = |(candidate, heat)| Chain::<L> {
            mover: Mover::new(self.flat, candidate, self.reach),
            lengths: Lengths::new(self.flat.station, self.surrogate),
            shift: LaneShift::new(self.flat),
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
                    self.flat,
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
                    chains[weak].mover = Mover::new(self.flat, candidate, self.reach);
                    (chains[weak].standing, chains[weak].heat) =
                        (chains[place].standing, chains[place].heat);
                }
            }
        }
        chains.sort_by(|a, b| a.standing.total_cmp(&b.standing));
        let timed = |chain: Chain<L>| Timed {
            nominal: (0..count).map(|index| chain.shift.summary(index).nominal_start).collect(),
            expected: (0..count).map(|index| chain.shift.summary(index).expected_start).collect(),
            lengths: chain.lengths.lanes.iter().map(|lanes| lanes.0[NOMINAL]).collect(),
            candidate: chain.mover.candidate,
            cost: chain.standing,
        };
        chains.into_iter().map(timed).collect()
    }
}

/// Draws new scenarios from the first stream, which all chains share, and tries moves from the second.
fn epoch<const L: usize>(
    chain: &mut Chain<L>,
    flat: &FlatStation,
    seeds: [Random; 2],
    moves: usize,
    temperature: f64,
    budget: &Budget,
) {
    let Chain { mover, lengths, shift, .. } = chain;
    let [mut scenarios, mut random] = seeds;
    if flat.has_relays {
        shift.run(&mover.candidate, &lengths.lanes, 0);
        lengths.follow_starts(|index| shift.sample_starts(index));
    }
    lengths.redraw(&mover.candidate, &mut scenarios);
    let mut cost = shift.run(&mover.candidate, &lengths.lanes, 0);
    let weight = if chain.standing == 0.0 { 1.0 } else { 0.1 };
    chain.standing += weight * (cost - chain.standing);
    chain.makespan += weight * (shift.mean_makespan - chain.makespan);
    if moves == 0 {
        return;
    }
    // With the list in order of time, a seat given to another worker lands at the same hour of their day.
    let by_time = flat.precedence.forward().list_by(flat.traits.len(), |index| {
        (
            flat.station.operations[index].rank(),
            shift.summary(index).expected_start,
            mover.place(index),
        )
    });
    let old_list = std::mem::replace(&mut mover.candidate.list, by_time);
    let sorted_cost = shift.run(&mover.candidate, &lengths.lanes, 0);
    if sorted_cost <= cost + temperature {
        cost = sorted_cost;
        mover.find_places();
    } else {
        // Sorting changes the hand-overs where a link was left out, or starts are tied.
        shift.undo(&old_list);
        mover.candidate.list = old_list;
    }
    for attempt in 0..moves {
        if attempt % 32 == 31 && budget.is_interrupted() && !budget.is_settling() {
            break;
        }
        if !mover.propose(&mut random) {
            continue;
        }
        for index in mover.resized() {
            lengths.update(index, &mover.candidate);
        }
        // Work that began out of sequence lies ahead of the crews that its quality depends on.
        let first = lengths.retimed().map(|index| mover.place(index)).fold(mover.first, usize::min);
        let trial = shift.run(&mover.candidate, &lengths.lanes, first);
        chain.trials += 1;
        if trial <= cost || random.unit() < ((cost - trial) / temperature).exp() {
            cost = trial;
            lengths.keep();
        } else {
            shift.undo(&mover.candidate.list[first..]);
            lengths.undo();
            mover.undo();
        }
    }
    debug_assert!(
        (cost - shift.run(&mover.candidate, &lengths.lanes, 0)).abs() <= 1e-9 * cost.abs(),
        "a partial pass is wrong"
    );
}
