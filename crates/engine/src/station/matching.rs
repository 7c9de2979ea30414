//! Seats workers in a crew, by bipartite matching.

use std::collections::VecDeque;

use super::{Need, Worker};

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
