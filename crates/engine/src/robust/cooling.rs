//! The chains, temperatures and stages of one annealing run.

use super::anneal::Annealer;
use super::candidate::{Candidate, Timed};
use super::flat::{FlatStation, Lists};
use super::surrogate::MOST_LANES;
use crate::control::Budget;

/// The share of the annealing that is done on few scenarios.
const COARSE_SHARE: f64 = 0.7;

/// Letting successors overtake makes each move several times slower. Above this many operations,
/// a plan does so only in a last share of its annealing.
const FREELY_OVERTAKING: usize = 30;
const OVERTAKING_SHARE: f64 = 0.05;

/// At the start, on changing to many scenarios, and at the end. The unit is the mean length over
/// the root of the number of operations: one move changes less where more runs in parallel.
const TEMPERATURES: [f64; 3] = [0.15, 0.03, 0.008];
/// Warm chains take turns at these shares of it, as the old plan may be near the best or far.
const WARM_HEATS: [f64; 3] = [0.3, 1.0, 2.5];
/// One chain of a plan has at most this share, so that a good first schedule is not lost.
const CAREFUL_HEAT: f64 = 0.5;
/// Chains times operations stay near this: a small station gains more from restarts than from length.
const CHAIN_OPERATIONS: usize = 320;
const CHAINS: (usize, usize) = (2, 16);

pub(super) struct Cooling<'a> {
    pub annealer: Annealer<'a>,
    pub mean_length: f64,
    /// The share of the operations whose length is uncertain.
    pub uncertain: f64,
    /// Whether it goes on from a finished plan.
    pub is_warm: bool,
}

impl Cooling<'_> {
    /// The chains' last candidates, best first. The last of `starts` keeps the order of every link,
    /// unless they are warm.
    pub fn run(&self, starts: &[Candidate], budget: &Budget) -> Vec<Timed> {
        let (annealer, &FlatStation { station, goal, .. }) = (self.annealer, self.annealer.flat);
        let count = station.operations.len();
        let temperatures = TEMPERATURES.map(|own| own * self.mean_length / (count as f64).sqrt());
        if !(count > FREELY_OVERTAKING
            && !self.is_warm
            && station.windows.is_empty()
            && station.has_overtaking())
        {
            return self.cool(annealer, starts, temperatures, budget);
        }
        let in_order =
            Annealer { flat: &FlatStation::new(station, goal, Lists::InOrder), ..annealer };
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
        let chains = (CHAIN_OPERATIONS / annealer.flat.traits.len())
            .clamp(CHAINS.0, CHAINS.1)
            .next_multiple_of(2);
        // With iterations given, the number of threads must not change the result.
        let chains = chains
            .next_multiple_of(budget.iterations().map_or_else(rayon::current_num_threads, |_| 1));
        let heat = |chain: usize| match self.is_warm {
            true => WARM_HEATS[chain % WARM_HEATS.len()],
            false if chain == 1 => CAREFUL_HEAT * self.uncertain,
            false => 1.0,
        };
        let first = (0..chains).map(|at| (starts[at % starts.len()].clone(), heat(at))).collect();
        if self.uncertain == 0.0 {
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
