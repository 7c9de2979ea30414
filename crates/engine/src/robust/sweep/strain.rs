//! What a sweep reads off the plan as a whole before it begins.

use super::price::{Costs, Price};
use super::slack::Slack;
use crate::robust::vector::{EXPECTED, SWEEP_LANES as L};
use crate::station::FAR;

/// The moves that a sweep tries on an operation, on average.
const TRIES: f32 = 32.0;
/// More than this on one would mostly repeat themselves.
const MOST_TRIES: f32 = 256.0;
/// This share of them is spread evenly, since what has slack holds workers whom others need.
const EVEN: f32 = 0.25;

/// The price of each operation's start, summed over the scenarios.
pub(super) struct Strain(Vec<f32>);

impl Strain {
    pub fn new(slack: &Slack, price: Price) -> Self {
        let of = |index: usize| {
            let mut costs = <Costs>::NONE;
            price.add(&mut costs, 1.0, &slack.start(index).0, &slack.latest_start[index].0);
            costs.moments().0
        };
        Self((0..slack.flat.traits.len()).map(of).collect())
    }

    /// What a price of 1 in one lane adds to the plan's cost. Only one of the chains that run side by side
    /// ends the plan, so their prices share that cost.
    pub fn worth(&self, slack: &Slack, price: Price) -> f32 {
        let (mut weighted, mut span) = (0.0, (FAR, 0));
        for index in (0..self.0.len()).filter(|&at| !slack.flat.traits[at].has_begun) {
            let (start, end) = (slack.shift.start_of(index), slack.shift.end_of(index));
            let (start, end) = (slack.axis.at(start[EXPECTED]), slack.axis.at(end[EXPECTED]));
            weighted += self.0[index] * (end - start) as f32;
            span = (span.0.min(start), span.1.max(end));
        }
        price.width / (weighted / (span.1 - span.0).max(1) as f32).max((L - 2) as f32)
    }

    /// How many moves to try on each operation of one of so many stretches. Long or short, each
    /// stretch gets as many, so that no thread waits for another.
    pub fn tries(&self, slack: &Slack, stretch: &[u32], stretches: usize) -> Vec<usize> {
        let operations = &slack.flat.station.operations;
        let all = TRIES * (operations.len() - slack.flat.fixed) as f32 / stretches as f32;
        let counted =
            stretch.iter().map(|&own| own as usize).filter(|&at| !operations[at].is_fixed());
        let (count, sum) =
            counted.fold((1.0, f32::EPSILON), |own, at| (own.0 + 1.0, own.1 + self.0[at]));
        let share = |index: usize| match operations[index].is_fixed() {
            true => 1.0 / count,
            false => EVEN / count + (1.0 - EVEN) * self.0[index] / sum,
        };
        stretch
            .iter()
            .map(|&own| (all * share(own as usize)).min(MOST_TRIES).ceil() as usize)
            .collect()
    }
}

/// The mean deviation of an operation's length from its mean.
pub(super) fn scatter(slack: &Slack) -> f64 {
    let open = slack.lengths.lanes.iter().zip(&slack.flat.traits).filter(|own| !own.1.has_begun);
    let deviations = open.clone().map(|(own, _)| {
        own.0[EXPECTED..]
            .iter()
            .map(|length| f64::from(length.abs_diff(own.0[EXPECTED])))
            .sum::<f64>()
    });
    deviations.sum::<f64>() / ((L - 2) * open.count().max(1)) as f64
}
