//! Whether a move pays, from the few operations that it touches.

use smallvec::SmallVec;

use super::chains::{Move, members, position};
use super::price::{Costs, Price};
use super::screen;
use super::slack::{Slack, look_ahead, retime};
use super::units::Demand;
use crate::robust::mean_lengths::MeanLengths;
use crate::robust::vector::{Lanes, NOMINAL, SWEEP_LANES as L};
use crate::station::FAR;

/// A move that has to time more operations than this is not tried.
const MOST_TOUCHED: usize = 5;
/// An operation trades turns with up to this many that it passes on a resource. Past more, it keeps its own.
const MOST_TRADES: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Judge<'a> {
    pub price: Price,
    /// What a price of 1 in one lane adds to the plan's cost.
    pub worth: f32,
    /// A move must gain this many standard errors of its gain over the lanes.
    pub caution: f32,
    pub means: &'a MeanLengths<'a>,
}

#[derive(Default)]
struct Reach {
    touched: SmallVec<[usize; 8]>,
    trades: SmallVec<[(Demand, Demand); 4]>,
    /// Whether any time can change. A slide that passes no rival only makes room for later moves.
    is_felt: bool,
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
            reach.is_felt |= change.differs_but_for_key(&chains.candidate);
            for &worker in &change.crew {
                let stays = chains.workers(index).contains(&worker);
                let (from, to) = if stays { (old, change.key) } else { span };
                if from != to {
                    reach.touch(chains.between(&chains.of_worker[worker], (from, to)))?;
                }
            }
            for (at, demand) in demands[index].iter().enumerate().filter(|_| old != change.key) {
                let passed = chains.between(&chains.of_resource[demand.0], (old, change.key));
                reach.is_felt |= passed.len() > 1;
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
        reach.is_felt |= reach.touched.len() > 1;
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

impl Judge<'_> {
    /// Makes a move if it pays. `fresh` is an operation whose times are up to date. Gives whether the
    /// move was timed.
    pub fn consider(&self, slack: &mut Slack, mut changes: Move, fresh: usize) -> bool {
        if !screen::passes(slack, self.means, self.price, &changes) {
            return false;
        }
        let Some(reach) = Reach::of(slack, &changes) else { return false };
        let Reach { mut touched, trades, is_felt } = reach;
        if !is_felt {
            changes.iter_mut().for_each(|change| slack.chains.exchange(change));
            return false;
        }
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
        for change in changes.iter().filter(|own| own.has_other_crew(&slack.chains.candidate.crews))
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
        let last = chains.keys[touched[touched.len() - 1]];
        for &index in touched {
            let end = slack.end(index);
            price.add(costs, sign, &end.0, &slack.end_by[index].0);
            if flat.traits[index].start_matters {
                price.add(costs, sign, &slack.start(index).0, &slack.start_by[index].0);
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
                if slack.units.bounds((index, at)).1.is_some_and(|taker| chains.keys[taker] <= last) {
                    price.add(costs, sign, &end.0, &slack.units.of_takers((index, at), latest).0);
                } else {
                    price.add(costs, sign, &end.0, &slack.units.needed_by((index, at)).0);
                }
                let chain = &chains.of_resource[resource];
                let Some((before, next)) = gap(chain, place(chain, index), touched) else { continue };
                price.add(costs, sign, &slack.start(index).0, &slack.latest_start[next].0);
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
