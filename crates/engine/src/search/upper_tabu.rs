//! The paper's upper level: a tabu search over operation lists, each scored by the lower level.
//!
//! The neighbours of an iteration are searched in parallel from seeds of their own, so the number
//! of threads changes nothing.

use rayon::prelude::*;

use super::PerThread;
use super::lower_tabu::{CrewOptions, LowerTabu, Score};
use super::tabu_list::{TabuList, TabuSettings};
use crate::control::Budget;
use crate::document::PlanOptions;
use crate::random::Random;
use crate::schedule::lists::find_places;
use crate::schedule::{Jagged, Network, Schedule, bounds};
use crate::station::Time;

/// The lower level alone starts afresh this many times in a round.
const RESTARTS: usize = 8;
/// Draws of a place to swap with, before the next one is taken.
const SWAP_TRIES: usize = 8;

/// One run of the tabu search: both levels, or the lower alone.
pub(crate) struct TabuRun<'a> {
    crew_options: &'a CrewOptions<'a>,
    options: &'a PlanOptions,
    least_cost: f64,
    budget: Budget<'a>,
    lower: TabuSettings,
    searchers: PerThread<LowerTabu<'a>>,
    round: u64,
    best: Option<(Score, Vec<u32>, Jagged<usize>)>,
}

impl<'a> TabuRun<'a> {
    pub fn new(
        crew_options: &'a CrewOptions<'a>,
        options: &'a PlanOptions,
        lower_bound: Time,
        budget: Budget<'a>,
    ) -> Self {
        // Without a model, crews matter much less than the order.
        let (iterations, neighbours) =
            if crew_options.forecast.covers_any() { (20, 15) } else { (3, 8) };
        let lower =
            TabuSettings { iterations, neighbours, tenures: (3, 8) }.with(&options.lower_tabu);
        Self {
            crew_options,
            options,
            least_cost: bounds::least_cost(crew_options.named.station, lower_bound),
            budget,
            lower,
            searchers: PerThread::new(),
            round: 0,
            best: None,
        }
    }

    /// The two-level search. After its iterations are spent it starts again from a new random list.
    pub fn two_level(mut self) -> Schedule {
        let named = &self.crew_options.named;
        let count = named.station.operations.len();
        let network = named.network();
        let upper = TabuSettings { iterations: 1000, neighbours: 8, tenures: (5, 12) }
            .with(&self.options.upper_tabu);
        let random = &mut Random::new(&[self.options.seed, 0x7AB0]);
        let (mut tabu, mut places) = (TabuList::new(upper), vec![0; count]);
        while !self.is_done() {
            let mut list = network.list_by(count, |_| random.bits());
            self.score_all(&[list.clone()]);
            tabu.clear();
            for _ in 0..upper.iterations {
                find_places(&list, &mut places);
                let swaps: Vec<_> = (0..upper.neighbours)
                    .filter_map(|_| draw_swap(network, &list, &places, random))
                    .collect();
                if swaps.is_empty() || self.is_done() {
                    return self.schedule();
                }
                let best_before = self.best_score();
                let swapped = |&(a, b): &(usize, usize)| {
                    let mut list = list.clone();
                    list.swap(a, b);
                    list
                };
                let scores = self.score_all(&swaps.iter().map(swapped).collect::<Vec<_>>());
                let key = |(a, b): (usize, usize)| {
                    (list[a].min(list[b]) as usize, list[a].max(list[b]) as usize)
                };
                let allowed = scores
                    .into_iter()
                    .zip(swaps)
                    .filter(|(score, swap)| *score < best_before || !tabu.forbids(key(*swap)));
                let chosen = allowed
                    .reduce(|best, next| if next.0 < best.0 { next } else { best })
                    .map(|chosen| chosen.1);
                tabu.advance(chosen.map(key), random);
                if let Some((a, b)) = chosen {
                    list.swap(a, b);
                }
            }
        }
        self.schedule()
    }

    /// The lower level alone, started afresh on one list until the budget is spent.
    pub fn crews_for(mut self, list: &[u32]) -> Schedule {
        let repeats =
            vec![list.to_vec(); if self.crew_options.has_choices() { RESTARTS } else { 1 }];
        self.score_all(&repeats);
        while self.crew_options.has_choices() && !self.is_done() {
            self.score_all(&repeats);
        }
        self.schedule()
    }

    fn best_score(&self) -> Score {
        self.best.as_ref().map_or(Score::WORST, |best| best.0)
    }

    fn is_done(&self) -> bool {
        // A tiny station has few schedules, and nobody wants to wait out the limit for it.
        let exhausted =
            self.round as f64 > (self.crew_options.named.station.operations.len() as f64).powi(3);
        self.best.is_some()
            && (exhausted
                || self.best_score().cost <= self.least_cost
                || self.budget.used(self.round).is_none())
    }

    /// One iteration: the score of each list.
    fn score_all(&mut self, lists: &[Vec<u32>]) -> Vec<Score> {
        let (to_beat, give_up) = (self.best_score(), || self.budget.is_interrupted());
        let results = lists.par_iter().enumerate().map(|(index, list)| {
            if (index > 0 || self.best.is_some()) && give_up() {
                return (Score::WORST, None, 0);
            }
            let random = &mut Random::new(&[self.options.seed, self.round, index as u64]);
            let work = |lower: &mut LowerTabu| {
                let score = lower.search(list, self.least_cost, random, &give_up);
                (
                    score,
                    (score < to_beat).then(|| lower.best_crews.clone()),
                    std::mem::take(&mut lower.decoded),
                )
            };
            self.searchers.with(|| LowerTabu::new(self.crew_options, self.lower), work)
        });
        let (mut scores, mut decoded) = (Vec::new(), 0);
        for ((score, crews, count), list) in results.collect::<Vec<_>>().into_iter().zip(lists) {
            if let Some(crews) = crews.filter(|_| score < self.best_score()) {
                self.best = Some((score, list.clone(), crews));
            }
            scores.push(score);
            decoded += count;
        }
        self.round += 1;
        self.budget.record(
            self.budget.used(self.round).unwrap_or(1.0),
            decoded,
            Some(self.best_score().makespan.into()),
        );
        scores
    }

    fn schedule(self) -> Schedule {
        let (score, list, crews) = self.best.expect("the first list is always scored");
        let schedule = self.crew_options.schedule(&list, crews);
        debug_assert_eq!(schedule.makespan(), score.makespan);
        schedule
    }
}

/// Two places whose operations can swap and leave the list feasible, which also makes them
/// unrelated. `None` only when the network is one chain.
fn draw_swap(
    network: Network,
    list: &[u32],
    places: &[u32],
    random: &mut Random,
) -> Option<(usize, usize)> {
    let begin = random.below(list.len());
    (begin..list.len()).chain(0..begin).find_map(|a| {
        let last = network.range(list, places, a).1;
        let fits = |b: &usize| network.range(list, places, *b).0 <= a;
        // The very next place always fits, if `a` can move at all.
        (last > a).then(|| {
            (a, (0..SWAP_TRIES).map(|_| random.within(a + 1, last)).find(fits).unwrap_or(a + 1))
        })
    })
}
