//! Rounds of sweeps, each on new scenarios. Every thread takes a stretch of the list.

use std::ops::Range;

use rayon::prelude::*;

use super::axis::Axis;
use super::chains::{Key, PLACE};
use super::judge::Judge;
use super::price::Price;
use super::proposals::Proposer;
use super::slack::{Slack, pass_backwards, pass_forwards, retime, share_slack};
use super::strain::{Strain, scatter};
use crate::control::Budget;
use crate::random::Random;
use crate::robust::Candidate;
use crate::robust::flat::FlatStation;
use crate::robust::mean_lengths::MeanLengths;
use crate::robust::surrogate::Surrogate;
use crate::schedule::lists::find_places;
use crate::simulate::ForwardPass;
use crate::station::{FAR, Time};

/// The width of the price at first and at last, in mean lengths. A wide one evens out the load, and a
/// narrow one works on what is critical.
const WIDTHS: (f64, f64) = (0.55, 0.08);
/// The more that lengths scatter, the fewer lanes agree on what is critical. So the last width is at least
/// this many times the square of their scatter, both in mean lengths.
const SCATTERED_WIDTH: f64 = 6.0;
/// [`Judge::caution`] at first and at last. The noise of the lanes acts as a falling heat.
const CAUTIONS: (f64, f64) = (0.3, 0.7);
/// Every stretch may spend this many widths of a slack in full, over the number of operations that run at
/// once, and at least that many. Sharing forbids good moves, and pays only where many paths cross the cuts.
const UNSHARED: (f32, f32) = (2000.0, 4.0);
/// A stretch has at least this many operations, and there are two of them if `iterations` are given.
const LEAST_STRETCH: usize = 24;
/// The cuts between stretches move by up to this share of one, so that any move can be made at some time.
const JITTER: f64 = 0.3;
/// The candidate is held against the best so far after each such share of a run, on so many draws of all lanes.
const CHECK_SHARE: f64 = 0.1;
const CHECK_DRAWS: usize = 4;
/// A check costs about half a round, so before the end it waits for this many.
const ROUNDS_PER_CHECK: u64 = 8;
/// When it is worse by this share, the search goes back to the best.
const ASTRAY: f64 = 0.01;

pub(crate) struct Sweeps<'a> {
    /// For [`crate::robust::flat::Lists::Local`].
    pub flat: &'a FlatStation<'a>,
    pub surrogate: &'a Surrogate<'a>,
    pub means: &'a MeanLengths<'a>,
    pub seed: u64,
    pub reach: usize,
    pub mean_length: f64,
    /// Roughly how long the plan lasts, from [`crate::station::Station::first_release`].
    pub span: Time,
}

/// A candidate whose order can be planned.
#[derive(Clone)]
struct Planned {
    candidate: Candidate,
    /// See [`Slack::floors`].
    floors: Vec<Time>,
    /// The time by which it misses its pins and windows.
    missed: i64,
}

/// What a stretch has come to.
struct Swept {
    list: Vec<u32>,
    trials: usize,
    makespan: f64,
}

impl Sweeps<'_> {
    /// Improves on the best of those `starts` that keep the order of every link, if there are any.
    pub fn run(&self, starts: &[Candidate], budget: &Budget) -> Option<Candidate> {
        let (station, count) = (self.flat.station, self.flat.traits.len());
        let mut pass = ForwardPass::new(station);
        let is_new = |at: &usize| !starts[..*at].contains(&starts[*at]);
        let starts = (0..starts.len()).filter(is_new).map(|at| &starts[at]);
        let starts = starts.filter(|own| self.is_in_order(own));
        let starts = Vec::from_iter(starts.filter_map(|own| self.planned(own.clone(), &mut pass)));
        let first = &starts.first()?.candidate;
        let until = station.first_release().saturating_add(self.span.saturating_mul(4));
        let axis = Axis::new(station, until.min(FAR));
        let threads = budget.iterations().map_or_else(rayon::current_num_threads, |_| 2);
        let mut parts: Vec<Slack> = (0..threads.min(count / LEAST_STRETCH).max(1))
            .into_par_iter()
            .map(|_| Slack::new(self.flat, self.surrogate, &axis, first))
            .collect();
        let starts =
            starts.into_iter().enumerate().take_while(|own| own.0 == 0 || !budget.is_interrupted());
        let costed = starts.map(|own| own.1).map(|own| (self.check(&own, &mut parts), own));
        let mut best = costed.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut now = best.1.clone();
        // The share of the budget and the round from which the next check is due.
        let mut due = (CHECK_SHARE, ROUNDS_PER_CHECK);
        let has_choice = Vec::from_iter((0..count).map(|at| station.has_choice_of_crew(at)));
        for round in 0.. {
            let used = budget.used(round);
            let is_due = |used: f64| used >= due.0 && round >= due.1;
            if round > 0 && used.is_none_or(is_due) {
                due = (used.unwrap_or(1.0) + CHECK_SHARE, round + ROUNDS_PER_CHECK);
                let cost = self.check(&now, &mut parts);
                if cost <= best.0 {
                    best = (cost, now.clone());
                } else if cost > best.0 + ASTRAY * f64::from(self.span) {
                    now = best.1.clone();
                }
            }
            let Some(used) = used else { break };
            let (stretches, count) = (self.stretches(parts.len(), round), parts.len());
            let swept = parts.par_iter_mut().zip(stretches).map(|(slack, places)| {
                self.sweep(slack, (&now, &has_choice), (places, count), (round, used), budget)
            });
            let swept: Vec<Swept> = swept.collect();
            let trials = swept.iter().map(|own| own.trials).sum();
            budget.record(used, trials, Some(swept[0].makespan.round() as i64));
            let next = self.planned(merged(&now.candidate, &parts, &swept), &mut pass);
            now = next.filter(|own| own.missed <= now.missed).unwrap_or(now);
        }
        Some(best.1.candidate)
    }

    fn is_in_order(&self, candidate: &Candidate) -> bool {
        let mut places = vec![0; candidate.list.len()];
        find_places(&candidate.list, &mut places);
        let open = self.flat.station.operations.iter().zip(&places).filter(|own| !own.0.is_fixed());
        open.flat_map(|(own, place)| own.links.iter().map(move |link| (link.other, place)))
            .all(|(other, place)| places[other] < *place)
    }

    fn planned(&self, candidate: Candidate, pass: &mut ForwardPass) -> Option<Planned> {
        let (station, anchor) = (self.flat.station, self.flat.goal.anchor.as_ref());
        let pin = |index: usize| station.operations[index].news.pinned_start;
        let all = 0..candidate.list.len();
        if station.windows.is_empty() && all.clone().all(|index| pin(index).is_none()) {
            return Some(Planned { candidate, floors: Vec::new(), missed: 0 });
        }
        let floor = |index: usize| candidate.floor(anchor, index);
        pass.run(&candidate.list, &candidate.crews, |at| station.length(at, 0), floor)
            .then_some(())?;
        let mut floors = vec![Time::MIN; all.len()];
        station
            .binding_windows()
            .for_each(|own| floors[own.link.other] = pass.start[own.link.other]);
        Some(Planned { missed: pass.missed(), candidate, floors })
    }

    /// Its cost on scenarios that no sweep sees.
    fn check(&self, plan: &Planned, parts: &mut [Slack]) -> f64 {
        let step = parts.len();
        let costs = parts.par_iter_mut().enumerate().flat_map_iter(|(first, slack)| {
            follow(slack, plan);
            // Its own starts say who does how much of each relay, not those of the last plan.
            if self.flat.has_relays {
                pass_forwards(slack);
            }
            let cost = |draw: usize| redraw(slack, &mut Random::new(&[self.seed, draw as u64]));
            Vec::from_iter((first..CHECK_DRAWS).step_by(step).map(cost))
        });
        costs.collect::<Vec<f64>>().iter().sum::<f64>() / CHECK_DRAWS as f64
    }

    /// The places of the list that each part has in a round. They share the open work about equally.
    fn stretches(&self, parts: usize, round: u64) -> Vec<Range<usize>> {
        let (count, fixed) = (self.flat.traits.len(), self.flat.fixed);
        let offset = JITTER * (2.0 * Random::new(&[self.seed, round, 0xC07]).unit() - 1.0);
        let cut = |at: usize| match at {
            0 => 0,
            _ if at == parts => count,
            _ => fixed + ((at as f64 + offset) * (count - fixed) as f64 / parts as f64) as usize,
        };
        (0..parts).map(|at| cut(at)..cut(at + 1)).collect()
    }

    fn sweep(
        &self,
        slack: &mut Slack,
        (plan, has_choice): (&Planned, &[bool]),
        (places, stretches): (Range<usize>, usize),
        (round, used): (u64, f64),
        budget: &Budget,
    ) -> Swept {
        let (operations, list) = (&self.flat.station.operations, &plan.candidate.list);
        let random = &mut Random::new(&[self.seed, round, places.start as u64, 0x5EE9]);
        follow(slack, plan);
        redraw(slack, random);
        let scattered = SCATTERED_WIDTH * (scatter(slack) / self.mean_length).powi(2);
        let last = scattered.clamp(WIDTHS.1, WIDTHS.0);
        let price = Price::new(self.mean_length * WIDTHS.0 * (last / WIDTHS.0).powf(used));
        pass_backwards(slack, price.width);
        let strain = Strain::new(slack, price);
        if stretches > 1 {
            let kept = price.width * (UNSHARED.0 / self.reach as f32).max(UNSHARED.1);
            share_slack(slack, &list[places.start..], kept, stretches);
        }
        let caution = (CAUTIONS.0 + (CAUTIONS.1 - CAUTIONS.0) * used) as f32;
        let judge = Judge { price, worth: strain.worth(slack, price), caution, means: self.means };
        // Paused work keeps its resources, so nothing may move ahead of it.
        let begun = list.iter().rposition(|&own| operations[own as usize].has_begun());
        let proposer = Proposer {
            flat: self.flat,
            has_choice,
            own: places.start as Key * PLACE..places.end as Key * PLACE,
            first_movable: begun.map_or(0, |last| last + 1).max(places.start) as Key * PLACE,
            reach: self.reach,
        };
        let (mut list, mut trials) = (list[places].to_vec(), 0);
        let tries = strain.tries(slack, &list, stretches);
        for (at, index) in list.iter().map(|&own| own as usize).enumerate() {
            if at % 16 == 15 && budget.is_interrupted() {
                break;
            }
            if operations[index].is_fixed() && !has_choice[index] {
                continue;
            }
            retime(slack, index);
            for _ in 0..tries[at] {
                let changes = proposer.propose(&slack.chains, index, random);
                trials += usize::from(changes.is_some_and(|own| judge.consider(slack, own, index)));
            }
        }
        list.sort_by_key(|&own| slack.chains.keys[own as usize]);
        Swept { list, trials, makespan: slack.shift.mean_makespan }
    }
}

fn follow(slack: &mut Slack, plan: &Planned) {
    slack.chains.follow(&plan.candidate);
    slack.floors.clone_from(&plan.floors);
}

/// Times the candidate on new scenarios, and gives its cost. Relays are shared out by the latest starts.
fn redraw(slack: &mut Slack, random: &mut Random) -> f64 {
    if slack.flat.has_relays {
        slack.lengths.follow_starts(|index| slack.shift.sample_starts(index));
    }
    slack.lengths.redraw(&slack.chains.candidate, random);
    pass_forwards(slack)
}

/// The candidate that has each stretch as its part left it.
fn merged(old: &Candidate, parts: &[Slack], swept: &[Swept]) -> Candidate {
    let mut new = Candidate { list: Vec::new(), ..old.clone() };
    for (theirs, swept) in parts.iter().map(|own| &own.chains.candidate).zip(swept) {
        for index in swept.list.iter().map(|&own| own as usize) {
            new.crews[index].copy_from_slice(&theirs.crews[index]);
            new.stays.get_mut(index).into_iter().for_each(|stays| *stays = theirs.stays[index]);
        }
        new.list.extend(&swept.list);
    }
    new
}
