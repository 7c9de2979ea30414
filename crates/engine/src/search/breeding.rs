//! Makes one member of the makespan search's population: crossover, mutation, and
//! forward-backward improvement.

use std::ops::Range;

use super::Instance;
use super::crossover::{Crossover, stretch, transplant};
use crate::random::Random;
#[cfg(target_arch = "x86_64")]
use crate::schedule::grid::{Grid, Sheet};
use crate::schedule::lists::{Sorter, find_places};
use crate::schedule::{AnyShape, Decoder, Direction, Patience, Preference, Schedule, name_crews};
use crate::station::Time;

/// A mutation moves up to this many operations, and draws up to half as many crews afresh.
const MOST_MOVES: usize = 4;
/// Gaps round a makespan up to the next shift or day, so that small changes seldom show in it. A
/// mutation then moves up to one operation in this many, or in that many of a line, whose cost has more steps.
const OPERATIONS_PER_MOVE: [usize; 2] = [12, 40];
/// The share of the founders in which every operation is eager.
const EAGER_FOUNDERS: f64 = 0.15;
/// In the others, those are whose rent is below a limit from this range: holding an idle zone over a
/// shift costs nothing, and lets a scarce trade begin work that it cannot finish that day.
const EAGER_RENTS: (f64, f64) = (0.3, 0.8);
/// The chance that a child forgets the crews of a stretch of its list.
const FORGET_CREWS: f64 = 0.5;
/// The chance that a child's moves may put a successor first, where its link allows that.
const OVERTAKE: f64 = 0.25;
/// The chance that a child changes its mind about how eager some operations are.
const CHANGE_EAGERNESS: f64 = 0.2;

/// The share of a line's children in which some aircraft take over the order of others.
const TRANSPLANT: f64 = 0.3;
/// In a founder, the turns of a line's aircraft are from this to that many takts apart.
const SPACINGS: (f64, f64) = (0.1, 1.2);
/// The share of the founders in which each turn is put off by up to so many takts, which may reorder them.
const REORDERED: f64 = 0.25;
const MOST_DELAY: f64 = 3.0;

/// A left-justified schedule.
#[derive(Clone, Default)]
pub(super) struct Member {
    /// See [`crate::station::Station::cost`]. Infinite if there is no schedule.
    pub cost: f64,
    pub makespan: Time,
    pub end: Vec<Time>,
    /// Empty without calendars, when the ends say it all.
    start: Vec<Time>,
    /// By direction, the list from which a child decoded in that direction inherits.
    lists: [Vec<u32>; 2],
    /// The crew masks of all operations. Empty when no operation has a crew.
    crews: Vec<u64>,
}

impl Member {
    /// Becomes a copy of `other` without allocating.
    pub fn copy(&mut self, other: &Self) {
        (self.cost, self.makespan) = (other.cost, other.makespan);
        self.end.clone_from(&other.end);
        self.start.clone_from(&other.start);
        self.lists.clone_from(&other.lists);
        self.crews.clone_from(&other.crews);
    }

    pub fn schedule(&self, instance: &Instance) -> Schedule {
        let (length, end) = (instance.kinds.lengths.clone(), self.end.clone());
        let start = match &self.start[..] {
            [] => end.iter().zip(&length).map(|(end, length)| end - length).collect(),
            stored => stored.to_vec(),
        };
        name_crews(instance.station, &instance.packing, (start, end), length, &self.crews)
    }
}

/// The working memory of one thread.
pub(super) struct Breeder<'a> {
    instance: &'a Instance<'a>,
    decoder: Decoder<'a>,
    #[cfg(target_arch = "x86_64")]
    sheet: Option<Sheet>,
    sorter: Sorter,
    crossover: Crossover,
    list: Vec<u32>,
    places: Vec<u32>,
    times: Vec<Time>,
    crews: Vec<u64>,
    wish: Vec<u64>,
    patience: Patience,
    /// The schedules decoded since this was last taken.
    pub decoded: usize,
}

impl<'a> Breeder<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let (count, words) = (instance.kinds.lengths.len(), instance.packing.crew_words);
        Self {
            instance,
            decoder: Decoder::new(instance.station, &instance.packing, &instance.frames[0]),
            #[cfg(target_arch = "x86_64")]
            sheet: instance.grid.as_ref().map(Grid::sheet),
            sorter: Sorter::new(count),
            crossover: Crossover::new(count),
            list: vec![0; count],
            places: vec![0; count],
            times: vec![0; count],
            crews: vec![0; count * instance.packing.stride],
            wish: vec![0; words],
            patience: Patience::BRIEF,
            decoded: 0,
        }
    }

    fn has_crews(&self) -> bool {
        !self.instance.packing.classes.is_empty()
    }

    /// A member from the latest-finish rule, blurred by `noise` from 0 up. The first schedule of
    /// a plain rule is always completed, so that there is a plan.
    pub fn found(
        &mut self,
        noise: f64,
        random: &mut Random,
        member: &mut Member,
        give_up: &dyn Fn() -> bool,
    ) {
        let instance = self.instance;
        let spread = noise
            * f64::from(
                instance.urgency.iter().max().copied().unwrap_or(0)
                    + instance.kinds.lengths.iter().max().copied().unwrap_or(0),
            );
        let offsets = self.offsets(noise, random);
        let key = |index: usize| {
            -((f64::from(instance.urgency[index])
                - offsets[instance.station.operations[index].unit])
                * 16.0
                + 16.0 * spread * random.unit()
                + f64::from(instance.kinds.lengths[index]) * 8.0) as i64
        };
        self.list = instance.network(Direction::Forward).list_by(self.list.len(), key);
        self.crews.fill(0);
        if let Some(word) = instance.packing.eagerness() {
            let is_eager = noise == 0.0 || random.chance(EAGER_FOUNDERS);
            let limit = EAGER_RENTS.0 + (EAGER_RENTS.1 - EAGER_RENTS.0) * random.unit();
            for (own, &rent) in self.crews.chunks_mut(instance.packing.stride).zip(&instance.rents)
            {
                own[word] = u64::from(is_eager || rent < limit);
            }
        }
        member.cost = f64::INFINITY;
        if self.shift_left(member, &|| noise > 0.0 && give_up()).is_some() {
            self.justify(member, give_up);
        }
    }

    /// The turn of each aircraft in a founder.
    fn offsets(&self, noise: f64, random: &mut Random) -> Vec<f64> {
        if noise == 0.0 || !self.instance.station.has_several_units() {
            return self.instance.takt.offsets(1.0, || 0.0);
        }
        let spacing = SPACINGS.0 + (SPACINGS.1 - SPACINGS.0) * random.unit();
        let delay = if random.chance(REORDERED) { MOST_DELAY } else { 0.0 };
        self.instance.takt.offsets(spacing, || delay * random.unit())
    }

    /// The member that takes operations by these starts, or `None` if that order cannot be staffed.
    pub fn follow(mut self, starts: &[Time]) -> Option<Member> {
        let mut member = Member { cost: f64::INFINITY, ..Member::default() };
        let network = self.instance.loose_network(Direction::Forward);
        (self.list, self.patience) =
            (network.list_by(starts.len(), |index| starts[index]), Patience::LONG);
        self.shift_left(&mut member, &|| false)?;
        self.justify(&mut member, &|| false);
        Some(member)
    }

    /// A child of two members. Its cost is infinite if it was given up.
    pub fn breed(
        &mut self,
        mother: &Member,
        father: &Member,
        random: &mut Random,
        child: &mut Member,
        give_up: &dyn Fn() -> bool,
    ) {
        let direction = if random.chance(0.5) { Direction::Backward } else { Direction::Forward };
        let stretch = self.inherit((mother, father), direction, random);
        if !stretch.is_empty() {
            self.mutate(stretch, direction, random);
        }
        child.cost = f64::INFINITY;
        if direction == Direction::Forward {
            if self.shift_left(child, give_up).is_some() {
                self.justify(child, give_up);
            }
        } else if self.shift_right(mother, give_up).is_some() {
            self.shift_left(child, give_up);
        }
    }

    /// Gives the child its list and crews, and gives the places that a mutation may then change.
    fn inherit(
        &mut self,
        (mother, father): (&Member, &Member),
        direction: Direction,
        random: &mut Random,
    ) -> Range<usize> {
        let (instance, stride) = (self.instance, self.instance.packing.stride);
        let lists = (&*mother.lists[direction as usize], &*father.lists[direction as usize]);
        self.crews[..mother.crews.len()].copy_from_slice(&mother.crews);
        if instance.station.has_several_units() && random.chance(TRANSPLANT) {
            let [source, target] = transplant(instance.station, lists, &mut self.list, random);
            find_places(&self.list, &mut self.places);
            self.list = instance.network(direction).list_by(self.list.len(), |at| self.places[at]);
            // Crews stay hers, since news may leave two aircraft with other ones to choose from.
            if let Some(word) = instance.packing.eagerness().filter(|_| self.has_crews()) {
                for (from, to) in source.zip(target) {
                    self.crews[to * stride + word] = father.crews[from * stride + word];
                }
            }
            return 0..0;
        }
        let stretch = stretch(instance.station, random);
        let his = self.crossover.cross(lists, &stretch, &mut self.list, random);
        if self.has_crews() {
            for at in his.into_iter().flatten().map(|place| self.list[place] as usize * stride) {
                self.crews[at..at + stride].copy_from_slice(&father.crews[at..at + stride]);
            }
        }
        stretch
    }

    fn mutate(&mut self, stretch: Range<usize>, direction: Direction, random: &mut Random) {
        let instance = self.instance;
        find_places(&self.list, &mut self.places);
        let network = if instance.has_overtaking && random.chance(OVERTAKE) {
            instance.loose_network(direction)
        } else {
            instance.network(direction)
        };
        let each = OPERATIONS_PER_MOVE[usize::from(instance.station.has_several_units())];
        let most_shifts = MOST_MOVES.max(if instance.has_gaps { stretch.len() / each } else { 0 });
        let place = |random: &mut Random| stretch.start + random.below(stretch.len());
        for _ in 0..random.within(0, most_shifts) {
            network.shift_from(place(random), &mut self.list, &mut self.places, random);
        }
        let (words, stride) = (self.wish.len(), instance.packing.stride);
        if let Some(word) = instance.packing.eagerness().filter(|_| random.chance(CHANGE_EAGERNESS))
        {
            for _ in 0..random.within(1, MOST_MOVES) {
                self.crews[self.list[place(random)] as usize * stride + word] ^= 1;
            }
        }
        if instance.packing.classes.len() < 2 {
            return;
        }
        if random.chance(FORGET_CREWS) {
            let rest = &self.list[place(random)..stretch.end];
            for &operation in rest.iter().take(random.within(1, stretch.len())) {
                self.crews[operation as usize * stride..]
                    [..instance.packing.eagerness().unwrap_or(stride)]
                    .fill(0);
            }
        }
        for _ in 0..random.within(0, MOST_MOVES / 2) {
            let operation = self.list[place(random)] as usize;
            let teams =
                &instance.packing.crewings[instance.station.operations[operation].crewing].teams;
            if !teams.is_empty() {
                let team = &teams[random.below(teams.len() / words) * words..][..words];
                let crew = &mut self.crews[operation * stride..][..words];
                self.wish
                    .iter_mut()
                    .zip(&*crew)
                    .for_each(|(wish, old)| *wish = old ^ (random.bits() & random.bits()));
                self.decoder.seat::<AnyShape>(operation, team, Preference::Among(&self.wish), crew);
            }
        }
    }

    /// Shifts a member right and then left again, from the backward list in `self.list`.
    fn justify(&mut self, member: &mut Member, give_up: &dyn Fn() -> bool) {
        if self.shift_right(member, give_up).is_some() {
            self.shift_left(member, give_up);
        }
    }

    /// Decodes `self.list` backwards, each aircraft from where it ends in `member`.
    fn shift_right(&mut self, member: &Member, give_up: &dyn Fn() -> bool) -> Option<Time> {
        let station = self.instance.station;
        for unit in station.units.iter().filter(|_| station.has_several_units()) {
            self.decoder.origins.resize(unit.operations.end, -unit.end(&member.end));
        }
        let latest = self.pass(Direction::Backward, -member.makespan, give_up);
        self.decoder.origins.clear();
        latest
    }

    /// Decodes `self.list`, leaves there the list for a pass the other way, and gives the latest end.
    fn pass(
        &mut self,
        direction: Direction,
        origin: Time,
        give_up: &dyn Fn() -> bool,
    ) -> Option<Time> {
        let latest = self.decode(direction, origin, give_up)?;
        self.decoded += 1;
        let frame = &self.instance.frames[direction as usize];
        let mut times = &self.decoder.end;
        if !frame.is_sequential {
            // A successor may end before its predecessor does. Unless this list had it overtake, the
            // next one keeps the order of their link.
            self.times.copy_from_slice(times);
            find_places(&self.list, &mut self.places);
            let place = |operation: u32| self.places[operation as usize];
            for &operation in self.list.iter().rev() {
                let before = frame.before[operation as usize].iter();
                for &other in before.filter(|&&other| place(other) < place(operation)) {
                    self.times[other as usize] =
                        self.times[other as usize].min(self.times[operation as usize]);
                }
            }
            times = &self.times;
        }
        self.sorter.reverse_by(&self.list, times, (origin, latest), &mut self.places);
        std::mem::swap(&mut self.list, &mut self.places);
        Some(latest)
    }

    /// Decodes `self.list` forwards. A schedule that is no worse replaces `member`.
    fn shift_left(&mut self, member: &mut Member, give_up: &dyn Fn() -> bool) -> Option<()> {
        let latest = self.pass(Direction::Forward, 0, give_up)?;
        let cost = self.instance.station.cost(&self.decoder.start, &self.decoder.end, latest);
        if cost <= member.cost {
            (member.cost, member.makespan) = (cost, latest);
            member.end.clone_from(&self.decoder.end);
            member.lists[0].clone_from(&self.places);
            member.lists[1].clone_from(&self.list);
            if self.instance.station.has_calendars() {
                member.start.clone_from(&self.decoder.start);
            }
            if self.has_crews() {
                member.crews.clone_from(&self.crews);
            }
        }
        Some(())
    }

    fn decode(
        &mut self,
        direction: Direction,
        origin: Time,
        give_up: &dyn Fn() -> bool,
    ) -> Option<Time> {
        let instance = self.instance;
        #[cfg(target_arch = "x86_64")]
        if let (Some(grid), Some(sheet)) = (&instance.grid, &mut self.sheet) {
            return Some(grid.decode(sheet, direction, &self.list, origin, &mut self.decoder.end));
        }
        self.decoder.reset(&instance.frames[direction as usize], origin);
        self.decoder.decode(
            &mut self.list,
            &instance.kinds,
            &mut self.crews,
            self.patience,
            give_up,
        )
    }
}
