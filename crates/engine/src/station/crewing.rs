//! Which sets of workers can staff an operation, given skills and overlapping hours.

use std::collections::{BTreeSet, HashSet, VecDeque};

use super::shifts::Week;
use super::{Need, Time, Worker};

/// Mixed crews are sought among at most this many combinations of calendars.
const MOST_COMBINATIONS: usize = 2000;
const MOST_TEAMS: usize = 64;

/// The ways to staff every operation that has the same needs.
#[derive(Clone, Debug)]
pub(crate) struct Crewing {
    /// Never empty in a valid station.
    pub teams: Vec<Team>,
}

/// Workers who are all there during the overlap of some calendars, and can fill every seat.
#[derive(Clone, Debug)]
pub(crate) struct Team {
    pub calendars: Vec<usize>,
    pub workers: Vec<usize>,
    /// The longest unbroken stretch of an ordinary week.
    pub longest: Time,
}

/// Distinct workers for the seats of `needs`, taking earlier `candidates` first.
pub(crate) fn fill_seats(
    needs: &[Need],
    candidates: &[usize],
    workers: &[Worker],
) -> Option<Vec<usize>> {
    if needs.iter().map(|need| need.count).sum::<usize>() > candidates.len() {
        return None;
    }
    let mut serves: Vec<Option<usize>> = vec![None; candidates.len()];
    for (wanting, need) in needs.iter().enumerate() {
        for _ in 0..need.count {
            augment(wanting, needs, &mut serves, |at, need| {
                workers[candidates[at]].can_fill(need)
            })?;
        }
    }
    let mut seated: Vec<(usize, usize)> = serves
        .iter()
        .zip(candidates)
        .filter_map(|(need, &worker)| Some(((*need)?, worker)))
        .collect();
    seated.sort_by_key(|seat| seat.0);
    Some(seated.into_iter().map(|seat| seat.1).collect())
}

/// Gives need `wanting` one more candidate, moving others between needs if it must.
fn augment(
    wanting: usize,
    needs: &[Need],
    serves: &mut [Option<usize>],
    can: impl Fn(usize, Need) -> bool,
) -> Option<()> {
    // For each need reached: the candidate it would give up, and the need that takes them.
    let mut gives: Vec<Option<(usize, usize)>> = vec![None; needs.len()];
    let mut queue = VecDeque::from([wanting]);
    while let Some(need) = queue.pop_front() {
        let able = || (0..serves.len()).filter(|&at| can(at, needs[need]));
        if let Some(idle) = able().find(|&at| serves[at].is_none()) {
            let mut step = Some((idle, need));
            while let Some((candidate, taker)) = step {
                serves[candidate] = Some(taker);
                step = gives[taker];
            }
            return Some(());
        }
        for (at, holder) in able().filter_map(|at| Some((at, serves[at]?))) {
            if holder != wanting && gives[holder].is_none() {
                gives[holder] = Some((at, need));
                queue.push_back(holder);
            }
        }
    }
    None
}

/// The workers who can fill at least one of the seats.
pub(super) fn qualified(needs: &[Need], workers: &[Worker]) -> Vec<usize> {
    (0..workers.len())
        .filter(|&index| needs.iter().any(|need| workers[index].can_fill(*need)))
        .collect()
}

/// The teams for `needs` whose common hours hold a stretch of `unbroken` units.
///
/// Crews on one calendar come first. A mixed crew is offered when there is no other, or when it
/// shares at least half as many hours as the best.
pub(super) fn teams(
    needs: &[Need],
    unbroken: Time,
    unit_minutes: usize,
    workers: &[Worker],
    weeks: &[Week],
) -> Vec<Team> {
    let able = qualified(needs, workers);
    let mut theirs: BTreeSet<usize> = able.iter().map(|&index| workers[index].calendar).collect();
    if needs.is_empty() {
        theirs.insert(0);
    }
    let seats: usize = needs.iter().map(|need| need.count).sum();
    let mut queue: VecDeque<(Vec<usize>, Week)> =
        theirs.iter().map(|&one| (vec![one], weeks[one].clone())).collect();
    let mut seen: HashSet<Week> = queue.iter().map(|entry| entry.1.clone()).collect();
    let (mut found, mut best_minutes) = (Vec::new(), 0);
    while let Some((calendars, week)) = queue.pop_front() {
        let longest = (week.longest() / unit_minutes).min(Time::MAX as usize) as Time;
        let poor =
            calendars.len() > 1 && (2 * week.minutes() < best_minutes || found.len() >= MOST_TEAMS);
        if longest < unbroken.max(1) || poor {
            continue;
        }
        let present: Vec<usize> = able
            .iter()
            .copied()
            .filter(|&index| weeks[workers[index].calendar].covers(&week))
            .collect();
        if fill_seats(needs, &present, workers).is_some() {
            best_minutes = best_minutes.max(week.minutes());
            found.push(Team { calendars: calendars.clone(), workers: present, longest });
        }
        for &other in theirs.iter().filter(|_| calendars.len() < seats) {
            let narrower = week.overlap(&weeks[other]);
            if seen.len() < MOST_COMBINATIONS
                && narrower.minutes() > 0
                && seen.insert(narrower.clone())
            {
                queue.push_back(([&calendars[..], &[other]].concat(), narrower));
            }
        }
    }
    found
}
