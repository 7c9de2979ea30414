//! Packs what is free at one moment into a row of machine words.
//!
//! A resource is a bit field under a guard bit: taking too much clears the guard, so one
//! subtraction checks many resources. A class of interchangeable workers is a run of bits, filled
//! from the bottom with one per free worker, so that AND gives the fewest free over a span of time.

use indexmap::IndexMap;

use super::Jagged;
use crate::station::{Need, Operation, StartRule, Station};

/// Whether workers who could swap places are told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grouping {
    Classes,
    Named,
}

pub(crate) struct Packing {
    pub resource_words: usize,
    pub crew_words: usize,
    /// The words that hold one operation's crew: `crew_words` for each of the most legs that any relay
    /// has, and one more where [`Self::eagerness`] says so.
    pub stride: usize,
    most_legs: usize,
    /// For each operation, whether who is on duty decides how it goes on: it can change hands, or pause
    /// over an absence.
    pub follows_duty: Vec<bool>,
    pub is_milestone: Vec<bool>,
    /// For each operation, its start rule and the calendar that it keeps to with any crew. Like the
    /// two above, they are apart from the rest of it so that they stay in the cache.
    pub timing: Vec<(StartRule, Option<u32>)>,
    /// `None` for a resource that can never run short.
    pub fields: Vec<Option<Field>>,
    /// A second field for a resource with outages where work can pause. It counts the units that
    /// are held, and the first then counts only those that are out or at work.
    pub held_fields: Vec<Option<Field>>,
    /// What each operation takes while it works, and while it pauses.
    pub demands: Jagged<Demand>,
    pub idle_demands: Jagged<Demand>,
    /// Lower bits hold the workers who are least wanted elsewhere.
    pub classes: Vec<Class>,
    pub class_of_bit: Vec<u32>,
    pub bit_of_worker: Vec<usize>,
    /// The bits of classes with several workers.
    pub grouped: Vec<u64>,
    /// By [`Station::crewings`].
    pub crewings: Vec<CrewMasks>,
    pub crewing_of: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub word: usize,
    pub shift: u32,
    pub guard: u64,
}

/// All that an operation takes from one word.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    pub word: usize,
    pub amount: u64,
    pub guards: u64,
}

pub(crate) struct Class {
    pub word: usize,
    pub mask: u64,
    /// As its workers have them.
    pub calendar: usize,
    pub presence: usize,
    pub workers: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct CrewMasks {
    pub needs: Vec<Need>,
    /// For each need, and then for all of them together: how many workers it takes.
    pub counts: Vec<u32>,
    /// For each count, `crew_words` words of the workers who qualify.
    pub qualified: Vec<u64>,
    /// For each team, `crew_words` words of its workers.
    pub teams: Vec<u64>,
}

impl CrewMasks {
    /// Whether these workers are enough for each need, and for all together.
    #[inline(always)]
    pub fn are_enough(&self, workers: &[u64]) -> bool {
        if let ([count], [able], [free]) = (&self.counts[..], &self.qualified[..], workers) {
            return (free & able).count_ones() >= *count;
        }
        self.counts.iter().zip(self.qualified.chunks_exact(workers.len())).all(
            |(count, qualified)| {
                workers
                    .iter()
                    .zip(qualified)
                    .map(|(free, able)| (free & able).count_ones())
                    .sum::<u32>()
                    >= *count
            },
        )
    }
}

impl Packing {
    pub fn new(station: &Station, grouping: Grouping) -> Self {
        let (fields, held_fields, resource_words) = fields(station);
        let idle_demands = demands(station, |at| [held_fields[at].or(fields[at]), None]);
        let demands = demands(station, |at| [fields[at], held_fields[at]]);
        let classes = classes(station, grouping);
        let crew_words = classes.last().map_or(1, |class| class.word + 1);
        let away: Vec<_> =
            station.workers.iter().filter(|own| own.presence != own.calendar).collect();
        let follows_duty = station.operations.iter().map(|own| {
            own.is_relay
                || (own.pauses()
                    && own
                        .needs
                        .iter()
                        .any(|need| away.iter().any(|worker| worker.can_fill(*need))))
        });
        let follows_duty: Vec<bool> = follows_duty.collect();
        let most_legs = station.crewings.iter().map(|own| own.legs.len()).max().unwrap_or(1);
        let timing = station.operations.iter().zip(&follows_duty).map(|(own, &follows)| {
            let calendar =
                if follows { Some(station.crewings[own.crewing].hours) } else { own.usable };
            (StartRule::of(own), calendar.map(|at| at as u32))
        });
        let mut packing = Self {
            timing: timing.collect(),
            stride: most_legs * crew_words + usize::from(follows_duty.contains(&true)),
            most_legs,
            follows_duty,
            is_milestone: station.operations.iter().map(Operation::is_milestone).collect(),
            resource_words,
            crew_words,
            fields,
            held_fields,
            demands,
            idle_demands,
            class_of_bit: vec![0; 64 * crew_words],
            bit_of_worker: vec![usize::MAX; station.workers.len()],
            grouped: vec![0; crew_words],
            classes,
            crewings: Vec::new(),
            crewing_of: station.operations.iter().map(|operation| operation.crewing).collect(),
        };
        for (index, class) in packing.classes.iter().enumerate() {
            for (offset, &worker) in class.workers.iter().enumerate() {
                let bit = 64 * class.word + class.mask.trailing_zeros() as usize + offset;
                packing.bit_of_worker[worker] = bit;
                packing.class_of_bit[bit] = index as u32;
            }
            packing.grouped[class.word] |= if class.workers.len() > 1 { class.mask } else { 0 };
        }
        packing.crewings.resize_with(station.crewings.len(), CrewMasks::default);
        for operation in station.operations.iter().filter(|operation| !operation.needs.is_empty()) {
            if packing.crewings[operation.crewing].needs.is_empty() {
                packing.crewings[operation.crewing] =
                    packing.crew_masks(station, &operation.needs, operation.crewing);
            }
        }
        packing
    }

    fn crew_masks(&self, station: &Station, needs: &[Need], crewing: usize) -> CrewMasks {
        let able =
            |needs: &[Need]| {
                let workers = 0..station.workers.len();
                self.mask(workers.filter(|&worker| {
                    needs.iter().any(|need| station.workers[worker].can_fill(*need))
                }))
            };
        let mut masks = CrewMasks { needs: needs.to_vec(), ..CrewMasks::default() };
        for group in needs.chunks(1).chain((needs.len() > 1).then_some(needs)) {
            masks.counts.push(group.iter().map(|need| need.count as u32).sum());
            masks.qualified.extend(able(group));
        }
        for team in &station.crewings[crewing].teams {
            masks.teams.extend(self.mask(team.workers.iter().copied()));
        }
        masks
    }

    /// The bits of some workers.
    pub fn mask(&self, workers: impl Iterator<Item = usize>) -> Vec<u64> {
        let mut mask = vec![0; self.crew_words];
        self.mark(workers, &mut mask);
        mask
    }

    /// Makes `mask` the bits of some workers.
    #[inline(always)]
    pub fn mark(&self, workers: impl Iterator<Item = usize>, mask: &mut [u64]) {
        mask.fill(0);
        for bit in workers.map(|worker| self.bit_of_worker[worker]).filter(|bit| *bit != usize::MAX)
        {
            mask[bit / 64] |= 1 << (bit % 64);
        }
    }

    /// The class of each bit of a mask.
    #[inline(always)]
    pub fn classes_in<'a>(&'a self, mask: &'a [u64]) -> impl Iterator<Item = usize> + 'a {
        bits_of(mask).map(|bit| self.class_of_bit[bit] as usize)
    }

    /// The crews among an operation's [`Self::stride`] words.
    #[inline(always)]
    pub fn legs<'m>(&self, masks: &'m [u64]) -> impl Iterator<Item = &'m [u64]> + use<'m> {
        let legs = masks[..self.most_legs * self.crew_words].chunks_exact(self.crew_words);
        legs.take_while(|leg| leg.iter().any(|bits| *bits != 0))
    }

    /// The place among those words of one that is not 0 if the operation is eager, where any can be.
    /// An eager one ends as soon as it can, even if it then holds its resources through a shift in which
    /// nobody works on it.
    pub fn eagerness(&self) -> Option<usize> {
        (self.stride > self.crew_words).then_some(self.stride - 1)
    }

    /// Writes the masks of a crew or a relay that is known by name. Its eagerness stays.
    #[inline(always)]
    pub fn mark_legs(&self, operation: &Operation, crew: &[usize], masks: &mut [u64]) {
        masks[..self.most_legs * self.crew_words].fill(0);
        for (leg, mask) in operation.legs(crew).zip(masks.chunks_exact_mut(self.crew_words)) {
            self.mark(leg.iter().copied(), mask);
        }
    }
}

/// The places of the bits that are set.
#[inline(always)]
pub(super) fn bits_of(mask: &[u64]) -> impl Iterator<Item = usize> + '_ {
    mask.iter().enumerate().flat_map(|(word, &bits)| {
        let rest = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
        rest.take_while(|bits| *bits != 0)
            .map(move |bits| 64 * word + bits.trailing_zeros() as usize)
    })
}

/// What each operation takes from each word, given the fields in which a resource counts it.
fn demands(station: &Station, fields: impl Fn(usize) -> [Option<Field>; 2]) -> Jagged<Demand> {
    Jagged::new(station.operations.iter().map(|operation| {
        let mut words: IndexMap<usize, Demand> = IndexMap::new();
        for &(resource, units) in &operation.demands {
            for Field { word, shift, guard } in fields(resource).into_iter().flatten() {
                let demand = words.entry(word).or_insert(Demand { word, amount: 0, guards: 0 });
                demand.amount += (units as u64) << shift;
                demand.guards |= guard;
            }
        }
        words.into_values()
    }))
}

/// Each resource's field and its held field, and the words that they fill.
fn fields(station: &Station) -> (Vec<Option<Field>>, Vec<Option<Field>>, usize) {
    let mut wanted = vec![0i64; station.resources.len()];
    for &(resource, units) in station.operations.iter().flat_map(|operation| &operation.demands) {
        wanted[resource] += i64::from(units);
    }
    let (mut words, mut used, pauses) = (0, 64, station.has_calendars());
    let mut allot = |capacity: i32| {
        let width = capacity.max(1).ilog2() + 2;
        if used + width > 64 {
            (words, used) = (words + 1, 0);
        }
        used += width;
        Field { word: words - 1, shift: used - width, guard: 1 << (used - 1) }
    };
    let pairs = station.resources.iter().zip(wanted).map(|(resource, wanted)| {
        let most_out = resource.outages.iter().map(|outage| outage.units).max().unwrap_or(0);
        let can_run_short = wanted > i64::from(resource.capacity - most_out);
        let needed = [can_run_short, can_run_short && pauses && most_out > 0];
        needed.map(|needed| needed.then(|| allot(resource.capacity))).into()
    });
    let (fields, held_fields) = pairs.collect::<Vec<(_, _)>>().into_iter().unzip();
    (fields, held_fields, words)
}

/// The workers who can do anything, grouped, and ordered by how much their skills are in demand.
fn classes(station: &Station, grouping: Grouping) -> Vec<Class> {
    let mut load: IndexMap<Need, f64> = IndexMap::new();
    for operation in &station.operations {
        for need in &operation.needs {
            *load.entry(Need { count: 1, ..*need }).or_default() +=
                need.count as f64 * f64::from(operation.least_length());
        }
    }
    for (role, load) in &mut load {
        *load /= station.workers.iter().filter(|worker| worker.can_fill(*role)).count() as f64;
    }
    let mut groups: IndexMap<_, (f64, Vec<usize>)> = IndexMap::new();
    for (index, worker) in station.workers.iter().enumerate() {
        let roles: Vec<usize> = (0..load.len())
            .filter(|&role| load.get_index(role).is_some_and(|(need, _)| worker.can_fill(*need)))
            .collect();
        let scarcity = roles.iter().map(|&role| load[role].powi(2)).sum();
        if !roles.is_empty() {
            let alone = (grouping == Grouping::Named).then_some(index);
            groups
                .entry((roles, &worker.absences, (worker.shifts, worker.calendar), alone))
                .or_insert((scarcity, Vec::new()))
                .1
                .push(index);
        }
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut word, mut used) = (0, 0);
    let classes = groups.iter().flat_map(|group| group.1.chunks(64)).map(|workers| {
        if used + workers.len() > 64 {
            (word, used) = (word + 1, 0);
        }
        let mask = (u64::MAX >> (64 - workers.len())) << used;
        used += workers.len();
        Class {
            word,
            mask,
            calendar: station.workers[workers[0]].calendar,
            presence: station.workers[workers[0]].presence,
            workers: workers.to_vec(),
        }
    });
    classes.collect()
}
