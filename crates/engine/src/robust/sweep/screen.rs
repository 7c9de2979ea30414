//! Whether a change of crew is worth timing, from a rough estimate in a few lanes.
//!
//! Nothing is timed for it. Each stint that changes hands is shifted by how much sooner or later its new
//! worker is free and by their mean length, and is priced against what follows it.

use std::array::from_fn;

use super::chains::{Change, Key, Move, position};
use super::price::{Costs, Price};
use super::slack::Slack;
use crate::robust::mean_lengths::MeanLengths;
use crate::robust::vector::{Lanes, NOMINAL, first, raise};
use crate::station::Time;

const L: usize = 32;
/// A move passes unless it seems to add more than this share of what its operations cost now. About one
/// trade in six then does, and those bring four fifths of the gain.
const TOLERANCE: f32 = 0.4;

vectorised! {
    pub(super) fn passes(slack: &Slack, means: &MeanLengths, price: Price, changes: &Move) -> bool {
        if !changes.iter().all(|own| can_estimate(slack, own)) {
            return true;
        }
        let mut costs = Costs::NONE;
        for change in changes {
            estimate(slack, means, price, (change, changes), &mut costs);
        }
        costs.moments().0 + costs.0[NOMINAL].min(0.0) <= 0.0
    }
}

/// The estimate knows nothing of work that has begun, or of what a return to the old plan's crew saves.
#[inline(always)]
fn can_estimate(slack: &Slack, change: &Change) -> bool {
    change.has_other_crew(&slack.chains.candidate.crews)
        && !slack.flat.traits[change.operation].has_begun
        && slack.flat.goal.anchor.as_ref().is_none_or(|own| change.has_other_crew(&own.crews))
}

/// A worker's part in an operation, on the axis.
struct StintTimes {
    /// Whether there is any. In a relay that depends on the lane.
    is_worked: [bool; L],
    begins: Lanes<L>,
    ends: Lanes<L>,
    /// When it could begin if it did not wait for its worker.
    ready: Lanes<L>,
}

impl StintTimes {
    /// `start` is that of the operation, and `linked` what its links allow.
    #[inline(always)]
    fn of(
        slack: &Slack,
        (index, seat): (usize, usize),
        start: &Lanes<L>,
        linked: &Lanes<L>,
    ) -> Self {
        let (chains, worker) = (&slack.chains, slack.chains.workers(index)[seat]);
        let chain = &chains.of_worker[worker];
        let before = chain[..position(chain, &chains.keys, chains.keys[index])].last().copied();
        let (before, after) =
            (free(slack, before, worker), free(slack, Some(index as u32), worker));
        let (begins, held) = (slack.begins(index, seat, before), slack.axis.of(before));
        let ready = from_fn(|lane| {
            let own = begins.0[lane];
            let sooner = if own > start.0[lane] { start.0[lane] } else { linked.0[lane] };
            if held.0[lane] < own { own } else { sooner.min(own) }
        });
        let is_worked = from_fn(|lane| after[lane] > before[lane]);
        Self { is_worked, begins, ends: slack.axis.of(after), ready: Lanes(ready) }
    }

    /// Its share of the work of an operation with these times.
    #[inline(always)]
    fn share(&self, start: &Lanes<L>, end: &Lanes<L>) -> f32 {
        let worked = |lane: usize| {
            (self.ends.0[lane] - self.begins.0[lane]) * Time::from(self.is_worked[lane])
        };
        let sum = |times: [Time; L]| times.into_iter().map(i64::from).sum::<i64>() as f32;
        sum(from_fn(worked)) / sum(from_fn(|lane| end.0[lane] - start.0[lane])).max(1.0)
    }
}

/// When a worker is free after an operation, or at first.
#[inline(always)]
fn free<'s>(slack: &'s Slack, after: Option<u32>, worker: usize) -> &'s [Time; L] {
    first(&slack.shift.ends[slack.free_slot(after, worker) as usize].0)
}

/// From when a worker is free at a place of their chain, and by when they must be again, leaving out the
/// move's own operations.
#[inline(always)]
fn opening<'s>(
    slack: &'s Slack,
    changes: &Move,
    worker: usize,
    key: Key,
) -> (Lanes<L>, Option<&'s [Time; L]>) {
    let is_other = |other: &&u32| changes.iter().all(|own| own.operation != **other as usize);
    let chain = &slack.chains.of_worker[worker];
    let (before, after) = chain.split_at(position(chain, &slack.chains.keys, key));
    let from = slack.axis.of(free(slack, before.iter().rev().find(is_other).copied(), worker));
    let by =
        after.iter().find(is_other).map(|&next| first(&slack.needed_by(next as usize, worker).0));
    (from, by)
}

/// Adds what one change of a move seems to cost, less the tolerance.
#[inline(always)]
fn estimate(
    slack: &Slack,
    means: &MeanLengths,
    price: Price,
    (change, changes): (&Change, &Move),
    costs: &mut Costs<L>,
) {
    let (chains, flat) = (&slack.chains, slack.flat);
    let (index, traits) = (change.operation, flat.traits[change.operation]);
    let start = slack.axis.of(first(slack.shift.start_of(index)));
    let end = slack.axis.of(first(slack.shift.end_of(index)));
    let Lanes(linked) = &mut Lanes([traits.release; L]);
    for &(other, lag) in &flat.plain[index] {
        raise(linked, first(slack.shift.end_of(other)), lag);
    }
    let (linked, lengths) = (slack.axis.of(linked), means.of(index));
    let pairs = chains.workers(index).iter().zip(&change.crew).enumerate();
    for (seat, (&old, &new)) in pairs.filter(|own| own.1.0 != own.1.1) {
        let mut stint = StintTimes::of(slack, (index, seat), &start, &linked);
        if flat.station.workers[old].shifts != flat.station.workers[new].shifts {
            stint.ready = linked;
        }
        let seats = flat.station.operations[index].seat_count() as f32;
        let longer =
            ((lengths.of(new) - lengths.of(old)) * stint.share(&start, &end) / seats) as Time;
        price.add(costs, -TOLERANCE, &start.0, first(&slack.latest_start[index].0));
        for (worker, key, sign) in [(old, chains.keys[index], -1.0), (new, change.key, 1.0)] {
            let (from, by) = opening(slack, changes, worker, key);
            let (is_new, is_worked) = (worker == new, &stint.is_worked);
            let wait: [Time; L] = from_fn(|lane| {
                (from.0[lane].max(stint.ready.0[lane]) - stint.begins.0[lane])
                    * Time::from(is_new & is_worked[lane])
            });
            let later = |times: &Lanes<L>, more: Time| -> [Time; L] {
                from_fn(|lane| times.0[lane] + wait[lane] + more)
            };
            let longer = longer * Time::from(is_new);
            price.add(costs, sign, &later(&end, longer), first(&slack.end_by[index].0));
            if traits.start_matters {
                price.add(costs, sign, &later(&start, 0), first(&slack.start_by[index].0));
            }
            if let Some(by) = by {
                let ends = later(&stint.ends, longer);
                let until = from_fn(|lane| {
                    from.0[lane].max(if is_worked[lane] { ends[lane] } else { Time::MIN })
                });
                price.add(costs, sign, &until, by);
                price.add(costs, -sign, &from.0, by);
            }
        }
    }
}
