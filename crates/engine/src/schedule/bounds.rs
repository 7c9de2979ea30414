//! A makespan that no plan can beat: the critical path, and the load on each pool.

use super::relaxation::{Pool, common_step, pools};
use crate::station::{Hours, Operation, Station, Time};

/// Loads are taken above this many of the least times that must follow an operation, and above up to as
/// many again, spread over the rest.
const THRESHOLDS: usize = 12;

pub(crate) fn lower_bound(station: &Station) -> Time {
    let (heads, ends) = heads(station);
    let mut bound = ends.into_iter().max().unwrap_or(0);
    let tails = tails(station);
    for mut pool in pools(station) {
        pool.demands.sort_unstable_by_key(|&(operation, _)| std::cmp::Reverse(heads[operation]));
        bound = bound
            .max(load_bound(station, &pool, &heads, &tails))
            .max(supply_bound(station, &pool, &heads, &tails));
    }
    // Shifting a plan to the left lands every time on a multiple of the common step.
    if station.operations.iter().all(|operation| is_rigid(station, operation)) {
        let step = common_step(stated_times(station));
        bound = (bound + step - 1) / step * step;
    }
    bound
}

/// The least that a schedule can cost, given a lower bound on its makespan.
pub(crate) fn least_cost(station: &Station, lower_bound: Time) -> f64 {
    let is_plain = station.due.is_empty() && !station.has_several_units();
    let ends = if is_plain { Vec::new() } else { heads(station).1 };
    station.cost_of_ends(&ends, lower_bound) + station.late_weight * station.lateness(&ends) as f64
}

fn stated_times(station: &Station) -> impl Iterator<Item = Time> + '_ {
    let own = station.operations.iter().flat_map(|operation| {
        [operation.least_length(), operation.release, operation.news.pinned_start.unwrap_or(0)]
            .into_iter()
            .chain(operation.links.iter().map(|link| link.lag))
    });
    let absences = station
        .workers
        .iter()
        .flat_map(|worker| &worker.absences)
        .flat_map(|span| [span.0, span.1]);
    let outages = station
        .resources
        .iter()
        .flat_map(|resource| &resource.outages)
        .flat_map(|span| [span.from, span.to]);
    own.chain(absences).chain(outages).chain(station.windows.iter().map(|own| own.max_lag))
}

/// Whether its end is always its start plus its duration. One that can stretch may start early
/// and still meet a link on its end. Rework stretches it too, but only helps on such a link.
fn is_rigid(station: &Station, operation: &Operation) -> bool {
    let rework_helps = operation.inspection.is_some() && operation.is_held();
    !station.has_calendars() && !rework_helps && !operation.has_begun()
}

/// The earliest start and the earliest end of each operation.
pub(crate) fn heads(station: &Station) -> (Vec<Time>, Vec<Time>) {
    let (mut starts, mut ends) = (vec![0; station.order.len()], vec![0; station.order.len()]);
    for &index in &station.order {
        let operation = &station.operations[index];
        let earliest = station.earliest(index, |other| (starts[other], ends[other]));
        let anyone = station.assign(index, &[]).lasting(operation.least_length());
        let ready =
            if is_rigid(station, operation) { anyone.ready(earliest) } else { earliest.start };
        let (start, end) = anyone.span_from(ready);
        (starts[index], ends[index]) = (start, end.max(earliest.end));
    }
    (starts, ends)
}

/// The working time that must follow each operation's duration.
pub(crate) fn tails(station: &Station) -> Vec<Time> {
    tails_from(station, vec![0; station.order.len()])
}

/// The same, where a due date counts as a tail from there to the end of the critical path.
pub(crate) fn urgencies(station: &Station) -> Vec<Time> {
    if station.due.is_empty() {
        return tails(station);
    }
    let (hours, end) = (Hours::of(&station.calendars, [station.any_hours]), lower_bound(station));
    let own = station
        .operations
        .iter()
        .map(|own| own.due.map_or(0, |due| hours.between(due.max(0), end)));
    tails_from(station, own.collect())
}

fn tails_from(station: &Station, mut tails: Vec<Time>) -> Vec<Time> {
    let rigid = station.operations.iter().all(|operation| is_rigid(station, operation));
    let always_open = station.calendars[station.any_hours].is_always_open();
    for &index in station.order.iter().rev() {
        let operation = &station.operations[index];
        let length = operation.least_length();
        for link in &operation.links {
            let after = if rigid {
                let before = station.operations[link.other].least_length();
                link.start_gap(before, length) + length - before
            } else if link.awaits_end() {
                let lag = if link.calendar == Some(0) || always_open { link.lag } else { 0 };
                lag + link.target((length, 0))
            } else {
                continue;
            };
            tails[link.other] = tails[link.other].max(after + tails[index]);
        }
    }
    tails
}

/// Any set of operations needs its earliest head, its load over the capacity, and its least tail.
/// `pool.demands` is by falling head.
fn load_bound(station: &Station, pool: &Pool, heads: &[Time], tails: &[Time]) -> Time {
    let mut thresholds: Vec<Time> =
        pool.demands.iter().map(|&(operation, _)| tails[operation]).collect();
    thresholds.sort_unstable();
    thresholds.dedup();
    let spaced = thresholds.iter().skip(THRESHOLDS).step_by(thresholds.len() / THRESHOLDS + 1);
    let capacity = pool.capacity as u64;
    let mut bound = 0;
    for &tail in thresholds.iter().take(THRESHOLDS).chain(spaced) {
        // `halves` counts an operation that takes over half the pool as all of it, and one that
        // takes under half as nothing, which no moment can exceed either.
        let (mut load, mut halves) = (0, 0);
        for &(operation, units) in pool.demands.iter().filter(|demand| tails[demand.0] >= tail) {
            let (units, duration) =
                (units as u64, station.operations[operation].least_length() as u64);
            load += units * duration;
            halves +=
                duration * (u64::from(2 * units >= capacity) + u64::from(2 * units > capacity));
            let busy = load.div_ceil(capacity).max(halves.div_ceil(2)) as Time;
            bound =
                bound.max(station.calendars[station.any_hours].add(heads[operation], busy + tail));
        }
    }
    bound
}

/// The whole load of a pool against what its calendars, absences and outages leave.
fn supply_bound(station: &Station, pool: &Pool, heads: &[Time], tails: &[Time]) -> Time {
    if pool.blocks.is_empty() && station.calendars.len() == 1 {
        return 0;
    }
    let operations = || pool.demands.iter().map(|demand| demand.0);
    let head = operations().map(|operation| heads[operation]).min().unwrap_or(0);
    let tail = operations().map(|operation| tails[operation]).min().unwrap_or(0);
    let load: i64 = pool
        .demands
        .iter()
        .map(|&(at, units)| i64::from(units) * i64::from(station.operations[at].least_length()))
        .sum();
    let supply = |until: Time| -> i64 {
        if pool.workers.is_empty() {
            let hours = Hours::of(&station.calendars, [station.any_hours]);
            let open =
                |from: Time, to: Time| i64::from(hours.between(from.max(head), to.min(until)));
            let out =
                pool.blocks.iter().map(|block| i64::from(block.units) * open(block.from, block.to));
            return i64::from(pool.capacity) * open(head, until) - out.sum::<i64>();
        }
        pool.workers
            .iter()
            .map(|&worker| i64::from(station.time_at_work(worker, head, until)))
            .sum()
    };
    let (mut short, mut enough) = (head, station.horizon.max(head));
    while enough - short > 1 {
        let middle = short + (enough - short) / 2;
        *(if supply(middle) >= load { &mut enough } else { &mut short }) = middle;
    }
    station.calendars[station.any_hours].add(enough, tail)
}
