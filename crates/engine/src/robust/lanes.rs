//! Right shift of a list with named crews, in many scenarios at once, one to a vector lane.
//!
//! It is simpler than the real thing in one way: an operation takes the units of a resource that
//! are expected to be free first, whichever are in its own lane.

use multiversion::multiversion;

use super::gaps::walk_gaps;
use super::queue::{Holding, Queue};
use super::{Candidate, Goal};
use crate::document::Objective;
use crate::schedule::Jagged;
use crate::station::{Hours, Link, Station, Time};

/// The lane with no rework, which is a feasible plan.
pub(super) const NOMINAL: usize = 0;
/// The lane with mean rework, which orders operations and hand-overs.
pub(super) const EXPECTED: usize = 1;
/// The cost of each unit of time by which a pin is missed.
const MISSED_PIN: f64 = 100.0;
/// The standard normal value that leaves 20% above it.
const P80: f64 = 0.8416;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Lanes<const L: usize>(pub [Time; L]);

/// The mean over the lanes that hold scenarios.
#[inline(always)]
pub(super) fn mean<const L: usize>(lanes: &[Time; L]) -> f64 {
    let sum: i64 = lanes.iter().map(|&time| i64::from(time)).sum();
    (sum - i64::from(lanes[NOMINAL]) - i64::from(lanes[EXPECTED])) as f64 / (L - 2) as f64
}

#[inline(always)]
fn raise<const L: usize>(times: &mut [Time; L], bounds: &[Time; L], lag: Time) {
    (0..L).for_each(|lane| times[lane] = times[lane].max(bounds[lane] + lag));
}

/// What the pass needs of a station, laid out flat.
pub(super) struct Course<'a> {
    pub station: &'a Station,
    pub goal: &'a Goal<'a>,
    plain: Jagged<(usize, Time)>,
    demands: Jagged<(usize, i32)>,
    steps: Vec<Step>,
    /// The operations that can be the last to end.
    terminals: Vec<usize>,
    /// The cost of a unit of spread in one start.
    spread_weight: f64,
}

#[derive(Clone, Copy)]
struct Step {
    release: Time,
    keeps_start: bool,
    has_begun: bool,
    /// It has begun, is pinned, has unusual links, or may meet closed time, an absence or an outage.
    unusual: bool,
}

impl<'a> Course<'a> {
    /// The workers that an operation takes over and hands on. One that has begun is outside the
    /// hand-overs wherever it stands in the list: what it still holds is an absence.
    #[inline(always)]
    fn crew<'c>(&self, candidate: &'c Candidate, index: usize) -> &'c [usize] {
        if self.steps[index].has_begun { &[] } else { &candidate.crews[index] }
    }

    pub fn new(station: &'a Station, goal: &'a Goal<'a>) -> Self {
        let successors = station.successors();
        let anyone_away = station.workers.iter().any(|worker| !worker.absences.is_empty());
        let is_plain = |link: &Link| link.is_plain(&station.calendars[0]);
        let steps =
            station.operations.iter().zip(&successors).map(|(operation, successors)| Step {
                release: operation.earliest_start(),
                has_begun: operation.has_begun(),
                keeps_start: !operation.demands.is_empty()
                    || !successors.iter().all(|link| link.is_sequential()),
                unusual: station.has_calendars()
                    || anyone_away
                    || operation.has_begun()
                    || operation.news.pinned_start.is_some()
                    || !operation.links.iter().all(is_plain)
                    || operation
                        .demands
                        .iter()
                        .any(|demand| !station.resources[demand.0].outages.is_empty()),
            });
        // Buffers absorb ever more of the spread as its weight grows, so its cost grows more slowly.
        let weight = 0.6 * goal.stability / (1.0 + goal.stability / 4.0);
        Self {
            station,
            goal,
            plain: Jagged::new(station.operations.iter().map(|operation| {
                operation
                    .links
                    .iter()
                    .filter(|link| is_plain(link))
                    .map(|link| (link.other, link.lag))
            })),
            demands: Jagged::new(
                station.operations.iter().map(|operation| operation.demands.iter().copied()),
            ),
            steps: steps.collect(),
            terminals: (0..successors.len())
                .filter(|&index| !successors[index].iter().any(|link| link.is_sequential()))
                .collect(),
            spread_weight: weight / station.operations.len() as f64,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    pub nominal_start: Time,
    pub expected_start: Time,
    expected_end: Time,
    /// What the operation adds to the cost besides the makespan.
    toll: f32,
}

/// Every operation has two slots, so that a trial can be taken back. The last slot is all zeros.
pub(super) struct Pass<'a, const L: usize> {
    course: &'a Course<'a>,
    slots: Vec<u32>,
    starts: Vec<Lanes<L>>,
    ends: Vec<Lanes<L>>,
    summaries: Vec<Summary>,
    last_of_worker: Vec<u32>,
    queues: Vec<Queue>,
    calendars: Vec<usize>,
    pub mean_makespan: f64,
}

impl<'a, const L: usize> Pass<'a, L> {
    pub fn new(course: &'a Course<'a>) -> Self {
        let count = course.steps.len();
        Self {
            course,
            slots: (0..count as u32).map(|index| 2 * index).collect(),
            starts: vec![Lanes([0; L]); 2 * count + 1],
            ends: vec![Lanes([0; L]); 2 * count + 1],
            summaries: vec![Summary::default(); 2 * count],
            last_of_worker: vec![0; course.station.workers.len()],
            queues: vec![Queue::default(); course.station.resources.len()],
            calendars: Vec::new(),
            mean_makespan: 0.0,
        }
    }

    pub fn summary(&self, index: usize) -> Summary {
        self.summaries[self.slots[index] as usize]
    }

    /// Takes back the last [`Self::run`], whose list from its first place is given.
    #[inline(always)]
    pub fn undo(&mut self, rest: &[u32]) {
        rest.iter().for_each(|&index| self.slots[index as usize] ^= 1);
    }

    /// The cost of a candidate that is as in the last run up to place `first` of its list.
    pub fn run(&mut self, candidate: &Candidate, lengths: &[Lanes<L>], first: usize) -> f64 {
        run(self, candidate, lengths, first)
    }

    #[inline(always)]
    fn run_inline(&mut self, candidate: &Candidate, lengths: &[Lanes<L>], first: usize) -> f64 {
        let course = self.course;
        let nobody = 2 * course.steps.len() as u32;
        self.last_of_worker.fill(nobody);
        for (queue, resource) in self.queues.iter_mut().zip(&course.station.resources) {
            queue.holdings.clear();
            queue.holdings.push(Holding {
                expected_end: Time::MIN,
                slot: nobody,
                units: resource.capacity,
            });
            (queue.head, queue.last) = (0, nobody);
        }
        let mut tolls = 0.0;
        for index in candidate.list[..first].iter().map(|&index| index as usize) {
            let slot = self.slots[index];
            let Summary { expected_end, toll, .. } = self.summaries[slot as usize];
            course
                .crew(candidate, index)
                .iter()
                .for_each(|&worker| self.last_of_worker[worker] = slot);
            for &(resource, units) in &course.demands[index] {
                self.queues[resource].take(units, |_| {});
                self.queues[resource].give(Holding { expected_end, slot, units });
            }
            tolls += f64::from(toll);
        }
        for index in candidate.list[first..].iter().map(|&index| index as usize) {
            tolls += f64::from(self.place(index, candidate, &lengths[index].0));
        }
        let mut makespans = [0; L];
        course
            .terminals
            .iter()
            .for_each(|&index| raise(&mut makespans, &self.ends[self.slots[index] as usize].0, 0));
        self.mean_makespan = mean(&makespans);
        let variance = || {
            makespans[2..]
                .iter()
                .map(|&time| (f64::from(time) - self.mean_makespan).powi(2))
                .sum::<f64>()
                / (L - 3) as f64
        };
        self.mean_makespan
            + tolls
            + if course.goal.objective == Objective::P80 { P80 * variance().sqrt() } else { 0.0 }
    }

    #[inline(always)]
    fn place(&mut self, index: usize, candidate: &Candidate, length: &[Time; L]) -> f32 {
        let (course, crew) = (self.course, self.course.crew(candidate, index));
        let (step, slot) = (course.steps[index], self.slots[index] ^ 1);
        let anchor = course.goal.anchor.as_ref();
        let floor = anchor
            .filter(|_| candidate.stays[index])
            .map_or(0, |anchor| anchor.schedule.start[index]);
        let mut start = [step.release.max(floor); L];
        for &(other, lag) in &course.plain[index] {
            raise(&mut start, &self.ends[self.slots[other] as usize].0, lag);
        }
        for &worker in crew {
            raise(
                &mut start,
                &self.ends[std::mem::replace(&mut self.last_of_worker[worker], slot) as usize].0,
                0,
            );
        }
        for &(resource, units) in &course.demands[index] {
            raise(&mut start, &self.starts[self.queues[resource].last as usize].0, 0);
            self.queues[resource].take(units, |holder| raise(&mut start, &self.ends[holder].0, 0));
        }
        let mut toll = 0.0;
        if step.unusual {
            let mut times = (start, start);
            place_unusual(self, index, crew, length, &mut times);
            (start, self.ends[slot as usize].0) = times;
            let pin = course.station.operations[index].news.pinned_start;
            toll += MISSED_PIN * pin.map_or(0.0, |pin| f64::from(start[NOMINAL] - pin));
        } else {
            let end = &mut self.ends[slot as usize].0;
            (0..L).for_each(|lane| end[lane] = start[lane] + length[lane]);
        }
        if step.keeps_start {
            self.starts[slot as usize].0 = start;
        }
        let spread = (0..L / 2).fold(0u32, |sum, lane| {
            sum.wrapping_add((start[lane] - start[lane + L / 2]).unsigned_abs())
        });
        toll += course.spread_weight * f64::from(spread) / (L / 2) as f64;
        toll += anchor.map_or(0.0, |anchor| anchor.cost_of(index, start[EXPECTED], crew));
        let expected_end = self.ends[slot as usize].0[EXPECTED];
        for &(resource, units) in &course.demands[index] {
            self.queues[resource].give(Holding { expected_end, slot, units });
        }
        self.slots[index] = slot;
        self.summaries[slot as usize] = Summary {
            nominal_start: start[NOMINAL],
            expected_start: start[EXPECTED],
            expected_end,
            toll: toll as f32,
        };
        toll as f32
    }

    /// Turns the earliest starts in `times.0` into starts and ends.
    #[inline(always)]
    fn place_unusual(
        &mut self,
        index: usize,
        crew: &[usize],
        length: &[Time; L],
        times: &mut ([Time; L], [Time; L]),
    ) {
        let station = self.course.station;
        let (operation, (start, end)) = (&station.operations[index], times);
        if let Some(actual) = operation.news.actual {
            (*start, *end) = ([actual.0; L], [actual.1; L]);
            return;
        }
        station.calendars_of(crew, &mut self.calendars);
        let hours = Hours::new(&station.calendars, &self.calendars);
        let mut held = None;
        for link in operation.links.iter().filter(|link| !link.is_plain(&station.calendars[0])) {
            let bound = self.bound(*link);
            if link.holds_end() && !operation.is_milestone() {
                raise(held.get_or_insert([Time::MIN; L]), &bound, 0);
                raise(
                    start,
                    &[hours.start_to_last_until(bound[NOMINAL], operation.duration); L],
                    0,
                );
            } else {
                raise(start, &bound, 0);
            }
        }
        for &(resource, units) in &operation.demands {
            let (queue, resource) = (&self.queues[resource], &station.resources[resource]);
            let ahead = &resource.outages
                [resource.outages.partition_point(|outage| outage.to <= start[NOMINAL])..];
            for outage in ahead.iter().filter(|outage| outage.units + units <= resource.capacity) {
                if outage.from >= hours.finish(start[EXPECTED], length[EXPECTED]) {
                    break;
                }
                let mut wanted = outage.units;
                for holding in &queue.holdings[queue.head..] {
                    let released = &self.ends[holding.slot as usize].0;
                    raise(
                        start,
                        &released
                            .map(|time| if time > outage.from { time.min(outage.to) } else { 0 }),
                        0,
                    );
                    wanted -= holding.units;
                    if wanted <= 0 {
                        break;
                    }
                }
            }
        }
        (0..L).for_each(|lane| end[lane] = start[lane] + length[lane]);
        if !operation.is_milestone() {
            let blocked_after = |time: Time| {
                let absences = crew.iter().filter_map(|&worker| {
                    let absences = &station.workers[worker].absences;
                    absences.get(absences.partition_point(|span| span.1 <= time)).copied()
                });
                let outages = operation.demands.iter().filter_map(|&(resource, units)| {
                    let resource = &station.resources[resource];
                    let mut ahead = resource.outages
                        [resource.outages.partition_point(|outage| outage.to <= time)..]
                        .iter();
                    ahead
                        .find(|outage| outage.units + units > resource.capacity)
                        .map(|outage| (outage.from, outage.to))
                });
                absences.chain(outages).min()
            };
            walk_gaps(hours, operation.uninterrupted, blocked_after, length, (start, end));
        }
        if let Some(held) = held {
            raise(end, &held, 0);
        }
    }

    #[inline(always)]
    fn bound(&self, link: Link) -> [Time; L] {
        let (station, slot) = (self.course.station, self.slots[link.other] as usize);
        let mut from = if link.follows_end() { self.ends[slot].0 } else { self.starts[slot].0 };
        if link.follows_end() && link.lag < 0 {
            let planned = from[NOMINAL] - self.starts[slot].0[NOMINAL];
            from = self.starts[slot].0.map(|start| start + planned);
        }
        if link.elapsed || link.lag == 0 || station.calendars[0].is_always_open() {
            from.map(|time| time + link.lag)
        } else if link.lag < 0 {
            from.map(|time| link.after(time, &station.calendars[0]))
        } else {
            let mut end = from.map(|time| time + link.lag);
            walk_gaps(
                Hours::new(&station.calendars, &[]),
                false,
                |_| None,
                &[link.lag; L],
                (&mut from, &mut end),
            );
            end
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn run<const L: usize>(
    pass: &mut Pass<L>,
    candidate: &Candidate,
    lengths: &[Lanes<L>],
    first: usize,
) -> f64 {
    pass.run_inline(candidate, lengths, first)
}

#[multiversion(targets("x86_64+avx2"))]
fn place_unusual<const L: usize>(
    pass: &mut Pass<L>,
    index: usize,
    crew: &[usize],
    length: &[Time; L],
    times: &mut ([Time; L], [Time; L]),
) {
    pass.place_unusual(index, crew, length, times);
}
