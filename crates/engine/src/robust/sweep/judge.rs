//! Whether a move pays, from the few operations that it touches.

use smallvec::SmallVec;

use super::chains::{Change, members, position};
use super::price::{Costs, Price};
use super::slack::{Slack, look_ahead, retime};
use super::units::Demand;
use crate::robust::vector::{EXPECTED, Lanes, NOMINAL, SWEEP_LANES as L};
use crate::station::{FAR, Time};

/// A move that has to time more operations than this is not tried.
const MOST_TOUCHED: usize = 5;
/// An operation trades turns with up to this many that it passes on a resource. Past more, it keeps its own.
const MOST_TRADES: usize = 2;

/// The changes of one move.
pub(super) type Move = SmallVec<[Change; 2]>;

#[derive(Clone, Copy)]
pub(super) struct Judge {
    pub price: Price,
    /// What a price of 1 in one lane adds to the plan's cost.
    pub worth: f32,
    /// A move must gain this many standard errors of its gain over the lanes.
    pub caution: f32,
    /// A move is not timed if it leaves a worker this much less slack than its operations have now.
    pub margin: Time,
}

#[derive(Default)]
struct Reach {
    touched: SmallVec<[usize; 8]>,
    trades: SmallVec<[(Demand, Demand); 4]>,
}

impl Reach {
    /// `None` if the move cannot be judged locally.
    #[inline(always)]
    fn of(slack: &Slack, changes: &Move) -> Option<Self> {
        let (chains, demands, mut reach) = (&slack.chains, &slack.flat.demands, Self::default());
        reach.touched.extend(changes.iter().map(|own| own.operation));
        let span = (changes[0].key, changes[changes.len() - 1].key);
        for change in changes {
            let (index, old) = (change.operation, chains.keys[change.operation]);
            for &worker in &change.crew {
                let stays = chains.workers(index).contains(&worker);
                let (from, to) = if stays { (old, change.key) } else { span };
                if from != to {
                    reach.touch(chains.between(&chains.of_worker[worker], (from, to)))?;
                }
            }
            for (at, demand) in demands[index].iter().enumerate().filter(|_| old != change.key) {
                let passed = chains.between(&chains.of_resource[demand.0], (old, change.key));
                let theirs = |&other: &u32| {
                    let other = other as usize;
                    Some((
                        (index, at),
                        (other, demands[other].iter().position(|own| own == demand)?),
                    ))
                };
                let others = passed.iter().filter(|&&other| other as usize != index).map(theirs);
                let trades: Option<SmallVec<[_; MOST_TRADES]>> =
                    (passed.len() <= MOST_TRADES + 1).then(|| others.collect()).flatten();
                if let Some(mut trades) = trades {
                    if change.key < old {
                        trades.reverse();
                    }
                    reach.trades.extend(trades);
                    reach.touch(passed)?;
                } else {
                    let (giver, taker) = slack.units.bounds((index, at));
                    let is_after = giver.is_none_or(|own| chains.keys[own] < change.key);
                    (is_after && taker.is_none_or(|own| change.key < chains.keys[own]))
                        .then_some(())?;
                }
            }
        }
        Some(reach)
    }

    #[inline(always)]
    fn touch(&mut self, operations: &[u32]) -> Option<()> {
        for other in operations.iter().map(|&own| own as usize) {
            if !self.touched.contains(&other) {
                self.touched.push(other);
            }
            (self.touched.len() <= MOST_TOUCHED).then_some(())?;
        }
        Some(())
    }
}

impl Judge {
    /// Makes a move if it pays. `fresh` is an operation whose times are up to date. Gives whether the
    /// move was timed.
    pub fn consider(&self, slack: &mut Slack, mut changes: Move, fresh: usize) -> bool {
        if is_hopeless(slack, &changes, self.margin) {
            return false;
        }
        let Some(Reach { mut touched, trades }) = Reach::of(slack, &changes) else { return false };
        let mut costs = Costs::NONE;
        let mut time = |slack: &mut Slack, touched: &mut [usize], sign: f32| {
            touched.sort_unstable_by_key(|&own| slack.chains.keys[own]);
            let known = usize::from(sign < 0.0 && touched[0] == fresh);
            let mut penalty =
                if known == 1 { slack.shift.summary(fresh).penalty.into() } else { 0.0 };
            penalty += touched[known..].iter().map(|&own| retime(slack, own)).sum::<f64>();
            add_prices(slack, self.price, touched, sign, &mut costs);
            penalty
        };
        let before = time(slack, &mut touched, -1.0);
        changes.iter_mut().for_each(|change| slack.chains.exchange(change));
        trades.iter().for_each(|trade| slack.units.trade(trade.0, trade.1));
        for change in
            changes.iter().filter(|own| own.crew[..] != slack.chains.candidate.crews[own.operation])
        {
            slack.lengths.update(change.operation, &slack.chains.candidate);
        }
        let after = time(slack, &mut touched, 1.0);
        let (sum, squares) = costs.moments();
        let gain = -self.worth * (sum + costs.0[NOMINAL] + self.caution * squares.sqrt());
        if f64::from(gain) + before - after >= 0.0 {
            slack.lengths.keep();
            touched.iter().rev().for_each(|&own| look_ahead(slack, own));
        } else {
            touched.iter().for_each(|&own| slack.shift.slots[own] ^= 1);
            slack.lengths.undo();
            trades.iter().rev().for_each(|trade| slack.units.trade(trade.0, trade.1));
            changes.iter_mut().rev().for_each(|change| slack.chains.exchange(change));
        }
        true
    }
}

/// Whether, by mean lengths alone, a worker who joins an operation has far too little time for it.
fn is_hopeless(slack: &Slack, changes: &Move, margin: Time) -> bool {
    let (chains, shift, axis) = (&slack.chains, &slack.shift, slack.axis);
    let start = |index: usize| axis.at(shift.summary(index).expected_start);
    let excess =
        |own: &Change| start(own.operation) - slack.latest_start[own.operation].0[EXPECTED];
    let most = changes.iter().map(excess).max().unwrap_or(0) + margin;
    let is_other = |other: &&u32| changes.iter().all(|own| own.operation != **other as usize);
    changes.iter().any(|change| {
        let index = change.operation;
        let length = axis.at(shift.summary(index).expected_end) - start(index);
        let links =
            slack.flat.plain[index].iter().map(|own| shift.summary(own.0).expected_end + own.1);
        let ready = links.fold(slack.flat.traits[index].release, Time::max);
        change.crew.iter().filter(|own| !chains.workers(index).contains(own)).any(|&worker| {
            let chain = &chains.of_worker[worker];
            let (before, after) = chain.split_at(position(chain, &chains.keys, change.key));
            let free = slack.free_slot(before.iter().rev().find(is_other).copied(), worker);
            let end = axis.at(ready.max(shift.ends[free as usize].0[EXPECTED])) + length;
            let next =
                after.iter().find(is_other).map(|&next| slack.needed_by(next as usize, worker));
            next.into_iter().chain([&slack.end_by[index]]).any(|by| end - by.0[EXPECTED] > most)
        })
    })
}

/// The nearest operation before place `at` of a chain that is not touched, and the next one, unless that is.
#[inline(always)]
fn gap(chain: &[u32], at: usize, touched: &[usize]) -> Option<(Option<u32>, usize)> {
    let next = chain.get(at + 1).map(|&own| own as usize).filter(|own| !touched.contains(own))?;
    Some((chain[..at].iter().rev().copied().find(|&own| !touched.contains(&(own as usize))), next))
}

vectorised! {
    /// Adds `sign` times what the touched operations add to the prices of a plan without them.
    fn add_prices(slack: &Slack, price: Price, touched: &[usize], sign: f32, costs: &mut Costs) {
        let (chains, flat) = (&slack.chains, slack.flat);
        let place = |chain: &[u32], index: usize| position(chain, &chains.keys, chains.keys[index]);
        for &index in touched {
            let end = slack.end(index);
            let needs_start = flat.traits[index].start_matters || !flat.demands[index].is_empty();
            let start = if needs_start { slack.start(index) } else { end };
            price.add(costs, sign, &end.0, &slack.end_by[index].0);
            if flat.traits[index].start_matters {
                price.add(costs, sign, &start.0, &slack.start_by[index].0);
            }
            for (_, worker) in members(chains.workers(index)) {
                let chain = &chains.of_worker[worker];
                let Some((before, next)) = gap(chain, place(chain, index), touched) else { continue };
                for (after, sign) in [(Some(index as u32), sign), (before, -sign)] {
                    let free = slack.axis.of(&slack.shift.ends[slack.free_slot(after, worker) as usize].0);
                    price.add(costs, sign, &free.0, &slack.needed_by(next, worker).0);
                }
            }
            for (at, &(resource, _)) in flat.demands[index].iter().enumerate() {
                let latest = |taker: usize, lane: usize| {
                    if touched.contains(&taker) { FAR } else { slack.latest_start[taker].0[lane] }
                };
                price.add(costs, sign, &end.0, &slack.units.of_takers((index, at), latest).0);
                let chain = &chains.of_resource[resource];
                let Some((before, next)) = gap(chain, place(chain, index), touched) else { continue };
                price.add(costs, sign, &start.0, &slack.latest_start[next].0);
                if let Some(before) = before {
                    price.add(costs, -sign, &slack.start(before as usize).0, &slack.latest_start[next].0);
                }
            }
        }
        // What a crew delivers changes the rework downstream.
        for (index, old) in slack.lengths.changed().filter(|own| !touched.contains(&own.0)) {
            let (start, new) = (slack.start(index), &slack.lengths.lanes[index].0);
            let later = Lanes::<L>(std::array::from_fn(|at| start.0[at] + new[at] - old.0[at]));
            price.add(costs, sign, &later.0, &slack.latest_start[index].0);
            price.add(costs, -sign, &start.0, &slack.latest_start[index].0);
        }
    }
}
