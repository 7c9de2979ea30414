//! The core of the makespan search: a population of justified schedules that is kept apart early
//! and allowed to converge as the budget runs out.
//!
//! Each round breeds a brood in parallel from seeds of its own and admits it in order, so the
//! number of threads changes nothing.

use rayon::prelude::*;

use super::breeding::{Breeder, Member};
use super::{Instance, PerThread};
use crate::control::Budget;
use crate::random::Random;
use crate::schedule::bounds;
use crate::station::Time;

/// A round breeds about this many operations in all, which is enough to share among threads.
const BROOD_OPERATIONS: usize = 8192;
const BROOD_SIZES: (usize, usize) = (4, 64);
/// A tiny station has few schedules, and nobody wants to wait out the limit for it. So a search ends after
/// this many children times the cube of the operations.
const CHILDREN_PER_CUBE: f64 = 200.0;
/// A population has this many members times the root of the children for each operation, within those limits.
const SIZE_FACTOR: f64 = 3.5;
const SIZES: (f64, f64) = (4.0, 1000.0);
/// Members begin at least this share of the founders' mean distance apart.
const SPACING: f64 = 0.4;
/// Gaps make wide plateaus of equal makespans, on which a population drifts together too soon.
const SPACING_WITH_GAPS: f64 = 1.2;
/// A line whose budget allows fewer members than this cannot afford to keep them so far apart.
const ROOMY: f64 = 20.0;
/// Founders blur the priority rule by up to this share of the critical path.
const FOUNDING_NOISE: f64 = 0.5;

/// A child, and the nearest member that it had when it was bred.
#[derive(Clone, Default)]
#[repr(align(128))]
struct Child {
    member: Member,
    nearest: (f64, usize),
    decoded: usize,
}

struct Population {
    members: Vec<Member>,
    /// The places taken by children of this round.
    changed: Vec<usize>,
    worst: usize,
}

/// The member of least cost found, from `first` if there is one. It ends early at `lower_bound`.
pub(super) fn evolve(
    instance: &Instance,
    first: Option<Member>,
    lower_bound: Time,
    seed: u64,
    budget: &Budget,
) -> Member {
    let count = instance.kinds.lengths.len();
    let breeders = PerThread::new();
    let give_up = || budget.is_interrupted();
    let mut best = first.unwrap_or_else(|| {
        let mut founder = Member::default();
        breeders.with(
            || Breeder::new(instance),
            |breeder| breeder.found(0.0, &mut Random::new(&[seed]), &mut founder, &give_up),
        );
        founder
    });
    if !instance.station.has_alternatives() && best.cost.is_finite() {
        return best;
    }
    let least_cost = bounds::least_cost(instance.station, lower_bound);
    let mut brood =
        vec![Child::default(); (BROOD_OPERATIONS / count).clamp(BROOD_SIZES.0, BROOD_SIZES.1)];
    let most_rounds = CHILDREN_PER_CUBE * (count as f64).powi(3) / brood.len() as f64;
    let mut population = Population { members: vec![best.clone()], changed: Vec::new(), worst: 0 };
    let (mut size, mut spacing) = (usize::MAX, 0.0);
    for round in 0.. {
        let Some(used) = budget.used(round) else { break };
        let used = used.max(round as f64 / most_rounds);
        if best.cost <= least_cost || used >= 1.0 {
            break;
        }
        if round > 0 && population.members.len() < size {
            size = population_size((round * brood.len() as u64) as f64 / used, count);
        }
        let founding = population.members.len() < size;
        if !founding && spacing == 0.0 {
            let room = if instance.station.has_several_units() { size as f64 / ROOMY } else { 1.0 };
            spacing = if instance.has_gaps { SPACING_WITH_GAPS } else { SPACING }
                * room.min(1.0).powi(2)
                * population.mean_distance()
                + f64::MIN_POSITIVE;
        }
        brood.par_iter_mut().enumerate().for_each(|(index, child)| {
            let random = &mut Random::new(&[seed, round, index as u64]);
            let work = |breeder: &mut Breeder| {
                if founding {
                    breeder.found(
                        FOUNDING_NOISE * (0.01 + random.unit()),
                        random,
                        &mut child.member,
                        &give_up,
                    );
                } else {
                    breeder.breed(
                        random.pick(&population.members),
                        random.pick(&population.members),
                        random,
                        &mut child.member,
                        &give_up,
                    );
                    if population.would_take(&child.member) {
                        child.nearest =
                            population.nearest(&child.member, 0..population.members.len());
                    }
                }
                child.decoded = std::mem::take(&mut breeder.decoded);
            };
            breeders.with(|| Breeder::new(instance), work);
        });
        population.changed.clear();
        for child in brood.iter().filter(|child| child.member.cost.is_finite()) {
            if child.member.cost < best.cost {
                best.copy(&child.member);
            }
            if founding {
                population.members.push(child.member.clone());
                population.find_worst();
            } else {
                population.admit(child, spacing * (1.0 - used));
            }
        }
        budget.record(
            used,
            brood.iter().map(|child| child.decoded).sum(),
            Some(best.makespan.into()),
        );
    }
    best
}

/// A population that can converge within this many children.
fn population_size(children: f64, operations: usize) -> usize {
    (SIZE_FACTOR * (children / operations as f64).sqrt()).clamp(SIZES.0, SIZES.1) as usize
}

impl Population {
    fn would_take(&self, member: &Member) -> bool {
        member.cost <= self.members[self.worst].cost
    }

    fn nearest(&self, member: &Member, among: impl Iterator<Item = usize>) -> (f64, usize) {
        let each = among.map(|index| (distance(&member.end, &self.members[index].end), index));
        each.fold((f64::INFINITY, 0), |best, next| if next.0 < best.0 { next } else { best })
    }

    fn mean_distance(&self) -> f64 {
        let pairs = self.members.windows(2).map(|pair| distance(&pair[0].end, &pair[1].end));
        pairs.sum::<f64>() / (self.members.len() - 1) as f64
    }

    /// A child within `spacing` of a member competes with that member, and any other with the worst.
    fn admit(&mut self, child: &Child, spacing: f64) {
        if !self.would_take(&child.member) {
            return;
        }
        let sibling = self.nearest(&child.member, self.changed.iter().copied());
        let (gap, nearest) = if sibling.0 <= child.nearest.0 { sibling } else { child.nearest };
        let rival = if gap <= spacing { nearest } else { self.worst };
        if child.member.cost <= self.members[rival].cost {
            self.members[rival].copy(&child.member);
            self.changed.push(rival);
            if rival == self.worst {
                self.find_worst();
            }
        }
    }

    /// Equals take turns at being the worst.
    fn find_worst(&mut self) {
        let from_here = (self.worst + 1..self.members.len()).chain(0..=self.worst).rev();
        self.worst = from_here
            .max_by(|&a, &b| self.members[a].cost.total_cmp(&self.members[b].cost))
            .unwrap_or(0);
    }
}

vectorised! {
    /// The sum over operations of how far apart their ends are.
    fn distance(a: &[Time], b: &[Time]) -> f64 {
        a.iter().zip(b).fold(0u32, |sum, (a, b)| sum.wrapping_add(a.abs_diff(*b).min(1 << 18))).into()
    }
}
