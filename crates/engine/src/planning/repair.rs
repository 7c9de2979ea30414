//! Searches that set out from an old plan. That of a replan keeps to it where that costs little.

use super::insertion::{afresh, in_the_gaps, shortened};
use super::{before_publishing, stability_of};
use crate::control::Budget;
use crate::document::{Objective, PlanOptions, ReplanRequest};
use crate::news::Previous;
use crate::random::Random;
use crate::robust::{Anchor, Candidate, Goal, Outset, Robust};
use crate::schedule::{Jagged, Precedence, Schedule};
use crate::simulate::Scenarios;
use crate::station::{FAR, Operation, Station, Time, Unit};

const DEFAULT_MOVE_COST: f64 = 0.25;
/// Each start that moves counts as this many mean durations besides, or hundreds would move for the
/// sake of a few minutes. Below the number of operations that follows, it is less in proportion.
const NOTICE: (f64, f64) = (0.012, 1000.0);
/// In mean durations, over the root of the number of operations.
const DEFAULT_CREW_CHANGE_COST: f64 = 0.1;

/// When aircraft join a line or change, this share of the run looks for another order of them.
const AFRESH_SHARE: f64 = 0.25;
/// The makespan search gets up to the second share as fewer operations are uncertain, and is not worth
/// starting below the first.
const ORDERING_SHARE: (f64, f64) = (0.1, 0.75);

/// Gives each operation a key, the least of which comes first in a list.
type Priority<'a> = &'a dyn Fn(usize) -> (bool, Time);

/// `None` when no plan was found that meets the pins and the windows.
pub(crate) fn repair(
    scenarios: Scenarios,
    previous: &Previous,
    request: &ReplanRequest,
    options: &PlanOptions,
    budget: &Budget,
) -> Option<Schedule> {
    let (station, entries) = (scenarios.station, &previous.entries);
    let count = station.operations.len() as f64;
    let mean_duration =
        station.operations.iter().map(|own| f64::from(own.stated)).sum::<f64>() / count;
    let move_cost = request.move_cost.unwrap_or(DEFAULT_MOVE_COST);
    let open = station.operations.iter().zip(entries);
    let anchor = Anchor {
        starts: open
            .map(|(own, entry)| entry.as_ref().filter(|_| !own.has_begun()).map(|own| own.start))
            .collect(),
        crews: old_crews(previous),
        move_cost: move_cost / count,
        notice_cost: move_cost * NOTICE.0 * mean_duration * (count / NOTICE.1).min(1.0),
        crew_change_cost: request
            .crew_change_cost
            .unwrap_or(DEFAULT_CREW_CHANGE_COST * mean_duration / count.sqrt()),
    };
    let starts = first_candidates(station, previous, scenarios.seed);
    let (budget, crews) = (before_publishing(scenarios, budget), &starts[0].crews);
    let has_new = entries.iter().any(Option::is_none);
    let filled = has_new.then(|| in_the_gaps(station, previous, crews)).flatten();
    let is_reordered = station.has_several_units() && !request.units.is_empty();
    let spent = if is_reordered { AFRESH_SHARE } else { 0.0 };
    let free = is_reordered.then(|| afresh(station, scenarios.seed, &budget.part(0.0, spent)));
    let placed = [(filled, true), (free.flatten(), false)];
    let placed = Vec::from_iter(placed.into_iter().filter_map(|own| Some((own.0?, own.1))));
    let ends = entries.iter().flatten().map(|entry| entry.end);
    let end = ends.chain(placed.iter().map(|own| own.0.makespan())).max().unwrap_or(0);
    let placed = Vec::from_iter(placed.iter().map(|own| following(station, &own.0, crews, own.1)));
    let goal = Goal {
        objective: options.objective,
        stability: stability_of(options),
        anchor: Some(anchor),
    };
    Robust::new(scenarios, &goal, &budget).improve(Outset {
        starts,
        placed,
        end,
        spent,
        is_warm: true,
        ..Outset::default()
    })
}

/// The least mean cost that is found from the old plan, with no regard for keeping to it.
pub(crate) fn improve_on(
    scenarios: Scenarios,
    previous: &Previous,
    stability: f64,
    budget: &Budget,
) -> Option<Schedule> {
    let (station, seed) = (scenarios.station, scenarios.seed);
    let goal = Goal { objective: Objective::Mean, stability, anchor: None };
    let search = Robust::new(scenarios, &goal, budget);
    let mut starts = first_candidates(station, previous, seed);
    let spent = Some(ORDERING_SHARE.1 * (1.0 - search.uncertain_share()).powi(2));
    let spent = spent.filter(|own| *own > ORDERING_SHARE.0);
    let ordered = spent.and_then(|own| shortened(station, previous, seed, &budget.part(0.0, own)));
    let mut placed =
        Vec::from_iter(ordered.map(|own| following(station, &own, &starts[0].crews, false)));
    starts.iter_mut().chain(&mut placed).for_each(|own| own.stays.clear());
    starts.dedup();
    let end = previous.entries.iter().flatten().map(|own| own.end).max().unwrap_or(0);
    let spent = spent.unwrap_or(0.0);
    search.improve(Outset { starts, placed, end, spent, is_warm: true, ..Outset::default() })
}

fn old_crews(previous: &Previous) -> Jagged<usize> {
    let each = previous.entries.iter();
    Jagged::new(each.map(|entry| entry.iter().flat_map(|own| own.relay.iter().copied())))
}

/// The order and crews of a schedule, but for the crews in `known` that were reported or pinned.
fn following(
    station: &Station,
    schedule: &Schedule,
    known: &Jagged<usize>,
    stays: bool,
) -> Candidate {
    let (operations, is_urgent) = (&station.operations, station.ancestry(Operation::is_paused));
    let key = |at: usize| (!operations[at].is_fixed(), !is_urgent[at], schedule.times(at));
    let mut list = Precedence::of(station, |_| true).forward().list_by(operations.len(), key);
    list.sort_by_key(|&index| operations[index as usize].rank());
    let crews = (0..operations.len()).map(|at| {
        let (found, known) = (&schedule.crews[at], &known[at]);
        let is_free = operations[at].news.crew.is_none() && found.len() == known.len();
        if is_free { found } else { known }.iter().copied()
    });
    Candidate::new(list, Jagged::new(crews), vec![stays; operations.len()])
}

/// The old crews as far as they can stay, and others where they cannot. A relay that waits out a shift
/// goes on doing so, unless it `is_covered` or has lost a crew.
fn crews_like_the_old(
    station: &Station,
    previous: &Previous,
    seed: u64,
    is_covered: bool,
) -> Jagged<usize> {
    let old_crews = old_crews(previous);
    Jagged::new(station.operations.iter().enumerate().map(|(index, operation)| {
        let random = &mut Random::new(&[seed, index as u64]);
        let is_usable = |leg: &&[usize]| {
            station.is_valid_crew(index, leg) && leg.iter().all(|&at| station.may_join(index, at))
        };
        let legs = old_crews[index].chunks(operation.seat_count().max(1));
        let is_whole = legs.clone().all(|leg| is_usable(&leg));
        let mut crew = Vec::from_iter(operation.news.crew.iter().flatten().copied());
        let room = if operation.is_relay {
            usize::MAX
        } else if operation.news.crew.is_some() {
            0
        } else {
            operation.seat_count()
        };
        crew.extend(legs.filter(is_usable).flatten().take(room));
        if crew.is_empty() {
            return station.random_crew(index, random);
        }
        // Work that may not be interrupted could fit nowhere without its covers.
        let takes_covers = is_covered || !is_whole || operation.uninterrupted;
        station.complete_relay(index, &mut crew, |_| random.bits(), |_| takes_covers);
        crew
    }))
}

/// The old order and crews, with and without their old starts, and orders that are safer.
fn first_candidates(station: &Station, previous: &Previous, seed: u64) -> Vec<Candidate> {
    let operations = &station.operations;
    let crews = crews_like_the_old(station, previous, seed, false);
    let covered = station.has_relays().then(|| crews_like_the_old(station, previous, seed, true));
    let deadlines = latest_starts(station);
    // New work of an old aircraft may hold up the old, so it comes early. A new aircraft comes last.
    let has_joined =
        |unit: &Unit| previous.entries[unit.operations.clone()].iter().all(Option::is_none);
    let new_keys =
        Vec::from_iter(station.units.iter().map(|own| if has_joined(own) { FAR } else { 0 }));
    let new_key = |index: usize| new_keys[operations[index].unit];
    let old_start = |index: usize| {
        let entry = previous.entries[index].as_ref();
        entry.map_or(new_key(index), |entry| entry.resume.unwrap_or(entry.start))
    };
    let due =
        |at: usize| operations[at].news.pinned_start.unwrap_or(old_start(at).min(deadlines[at]));
    // With all that leads to a pin ahead of the rest, the pins are met if these crews can meet them.
    let pins_first = |at: usize| {
        if deadlines[at] < Time::MAX { (false, deadlines[at]) } else { (true, old_start(at)) }
    };
    let by_due = |index: usize| (false, due(index));
    // Where the old plan has an order of its own, its starts do not give that.
    let place =
        |index: usize| previous.entries[index].as_ref().and_then(|entry| entry.planned.sequence);
    let by_place =
        |index: usize| (false, place(index).map_or(new_key(index), |place| place as Time));
    let mut keys: Vec<(bool, Priority)> = vec![(true, &by_due), (false, &by_due)];
    if (0..operations.len()).any(|index| place(index).is_some()) {
        keys.splice(0..0, [(true, &by_place as Priority), (false, &by_place)]);
    }
    if deadlines.iter().any(|latest| *latest < Time::MAX) {
        keys.push((false, &pins_first));
    }
    // Any list can be planned that keeps the order of every link, and resumes paused work before it
    // starts anything else that might need its resources.
    let mut orders = vec![(
        Precedence::of(station, |link| !link.lets_overtake()),
        vec![false; operations.len()],
    )];
    if station.has_overtaking() || operations.iter().any(Operation::is_paused) {
        orders.push((Precedence::of(station, |_| true), station.ancestry(Operation::is_paused)));
    }
    let candidates = orders.iter().flat_map(|(precedence, is_urgent)| {
        keys.iter().map(|(stay, key)| {
            let is_open = |index: usize| !operations[index].is_fixed();
            let mut list = precedence
                .forward()
                .list_by(operations.len(), |at| (is_open(at), !is_urgent[at], key(at)));
            list.sort_by_key(|&index| operations[index as usize].rank());
            let stays = (0..operations.len()).map(|at| *stay && old_start(at) <= deadlines[at]);
            Candidate::new(list, crews.clone(), stays.collect())
        })
    });
    let mut candidates = Vec::from_iter(candidates);
    if let Some(covered) = covered.filter(|own| *own != crews) {
        let Candidate { list, stays, .. } = candidates[0].clone();
        candidates.insert(1, Candidate::new(list, covered, stays));
    }
    candidates
}

/// For each operation, about the latest start that the pins allow. `Time::MAX` if none depends on it.
fn latest_starts(station: &Station) -> Vec<Time> {
    let mut latest: Vec<Time> = station
        .operations
        .iter()
        .map(|operation| operation.news.pinned_start.unwrap_or(Time::MAX))
        .collect();
    for &index in station.order.iter().rev() {
        let (operation, due) = (&station.operations[index], latest[index]);
        for link in operation.links.iter().filter(|_| due < Time::MAX) {
            latest[link.other] = latest[link.other]
                .min(due - link.start_gap(station.length(link.other, 0), station.length(index, 0)));
        }
    }
    latest
}
