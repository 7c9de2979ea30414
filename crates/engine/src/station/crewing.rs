//! Which sets of workers can staff an operation, given skills and overlapping hours.

use std::collections::{BTreeMap, HashSet, VecDeque};

use super::matching::{fill_seats, qualified};
use super::spans::{Spans, covers, overlap, total};
use super::{Need, Time, Worker, merged};

/// Mixed crews are sought among at most this many combinations of calendars.
const MOST_COMBINATIONS: usize = 2000;
const MOST_TEAMS: usize = 64;
/// A relay has at most this many crews, and this many of them only for hours that are not ordinary.
pub(crate) const MOST_LEGS: usize = 8;
const MOST_EXTRA_LEGS: usize = 2;

/// The ways to staff every operation that has the same needs, hours and continuity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Crewing {
    /// Never empty in a valid station. The ordinary ones come first.
    pub teams: Vec<Team>,
    /// The team of each crew in a full relay, or one entry where work does not change hands.
    /// `None` is a crew of stand-ins for the first.
    pub legs: Vec<Option<usize>>,
    /// A calendar that is open whenever any crew could work.
    pub hours: usize,
}

/// Workers who are all there during the overlap of some calendars, and can fill every seat.
#[derive(Clone, Debug)]
pub(crate) struct Team {
    pub calendars: Vec<usize>,
    pub workers: Vec<usize>,
    /// The longest unbroken stretch that it can be counted on to have.
    pub longest: Time,
    /// Otherwise it has its hours from overtime or an exception.
    pub is_ordinary: bool,
}

/// One view of working time: the ordinary weeks, or the dates up to the horizon.
pub(super) struct View<'a> {
    /// A worker's calendar, and a calendar's stretches.
    pub calendar_of: fn(&Worker) -> usize,
    pub spans: &'a dyn Fn(usize) -> &'a [(Time, Time)],
    /// When the operation can advance, whoever does it.
    pub usable: &'a [(Time, Time)],
    /// A stretch of this length is the whole view, and so has no end.
    pub whole: Time,
}

/// What an operation asks of its crews.
#[derive(Clone, Copy)]
pub(super) struct Demand<'a> {
    pub needs: &'a [Need],
    /// The working time that must fit one stretch.
    pub unbroken: Time,
    pub hands_over: bool,
}

impl Team {
    pub fn holds(&self, crew: &[usize]) -> bool {
        crew.iter().all(|worker| self.workers.binary_search(worker).is_ok())
    }
}

impl Crewing {
    /// The teams and the legs, or else the longest stretch that there is. `dated` is needed where
    /// there are hours beyond the ordinary.
    pub(super) fn find(
        demand: Demand,
        workers: &[Worker],
        ordinary: &View,
        dated: Option<&View>,
    ) -> Result<Self, Time> {
        let (seats, each) = (
            demand.needs.iter().map(|need| need.count).sum(),
            if demand.hands_over { 0 } else { demand.unbroken },
        );
        let usual = ordinary.teams(demand, each, seats, workers);
        let most_calendars = if usual.is_empty() { seats } else { 1 };
        let mut extra =
            dated.map_or_else(Vec::new, |view| view.teams(demand, each, most_calendars, workers));
        extra.retain(|new| {
            usual
                .iter()
                .all(|old| old.0.calendars != new.0.calendars || old.0.workers != new.0.workers)
        });
        let extra = extra.into_iter().take(MOST_TEAMS).map(|own| Team {
            longest: each,
            is_ordinary: false,
            ..own.0
        });
        let (mut teams, weeks): (Vec<Team>, Vec<Spans>) = usual.into_iter().unzip();
        teams.extend(extra);
        if teams.is_empty() {
            let any = dated.map_or_else(
                || ordinary.teams(demand, 0, seats, workers),
                |view| view.teams(demand, 0, seats, workers),
            );
            return Err(any.iter().map(|own| own.0.longest).max().unwrap_or(0));
        }
        if !demand.hands_over {
            return Ok(Self { teams, legs: vec![Some(0)], hours: 0 });
        }
        // Those with most workers go first, so that a relay does not lean on the few with long hours.
        let mut order: Vec<usize> = (0..weeks.len()).collect();
        order.sort_by_key(|&at| {
            (teams[at].calendars.len(), std::cmp::Reverse(teams[at].workers.len()))
        });
        let (mut legs, mut open) = (Vec::new(), Vec::new());
        cover(
            order.into_iter().map(|at| (at, weeks[at].clone())),
            MOST_LEGS - 1,
            &mut legs,
            &mut open,
        );
        let mut longest = ordinary.longest(&open);
        if let Some(view) = dated {
            let hours = |at: usize| {
                teams[at]
                    .calendars
                    .iter()
                    .fold(view.usable.to_vec(), |open, &own| overlap(&open, (view.spans)(own)))
            };
            open = merged(legs.iter().flatten().flat_map(|&at| hours(at)).collect());
            let most = if legs.is_empty() { MOST_LEGS } else { legs.len() + MOST_EXTRA_LEGS };
            cover(
                (0..teams.len()).map(|at| (at, hours(at))),
                most.min(MOST_LEGS - 1),
                &mut legs,
                &mut open,
            );
            longest = longest.max(view.longest(&open));
        }
        let differ = |team: &Team| {
            team.workers.iter().any(|&at| workers[at].presence != workers[team.workers[0]].presence)
        };
        legs.extend(teams.iter().any(differ).then_some(None));
        if longest < demand.unbroken { Err(longest) } else { Ok(Self { teams, legs, hours: 0 }) }
    }
}

/// Adds a leg for each team that adds to the hours that are `open`.
fn cover(
    teams: impl Iterator<Item = (usize, Spans)>,
    most: usize,
    legs: &mut Vec<Option<usize>>,
    open: &mut Spans,
) {
    for (team, hours) in teams {
        if legs.len() < most && !covers(open, &hours) {
            legs.push(Some(team));
            *open = merged([&open[..], &hours].concat());
        }
    }
}

impl View<'_> {
    fn longest(&self, spans: &[(Time, Time)]) -> Time {
        let longest = spans.iter().map(|span| span.1 - span.0).max().unwrap_or(0);
        if longest == self.whole { Time::MAX } else { longest }
    }

    /// The teams whose common hours hold a stretch of `unbroken` units, each with those hours.
    ///
    /// Crews on one calendar come first. A mixed crew is offered when there is no other, when it
    /// shares at least half as many hours as the best, or when it can take over at other hours.
    fn teams(
        &self,
        demand: Demand,
        unbroken: Time,
        most_calendars: usize,
        workers: &[Worker],
    ) -> Vec<(Team, Spans)> {
        let mut theirs: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for worker in qualified(demand.needs, workers) {
            theirs.entry((self.calendar_of)(&workers[worker])).or_default().push(worker);
        }
        let alone = theirs.keys().map(|&one| (vec![one], overlap(self.usable, (self.spans)(one))));
        let mut queue: VecDeque<(Vec<usize>, Spans)> = alone.collect();
        queue.extend(demand.needs.is_empty().then(|| (Vec::new(), self.usable.to_vec())));
        let mut seen: HashSet<Spans> = queue.iter().map(|entry| entry.1.clone()).collect();
        let (mut found, mut most_hours) = (Vec::<(Team, Spans)>::new(), 0);
        while let Some((calendars, open)) = queue.pop_front() {
            let is_new = || demand.hands_over && found.iter().all(|other| !covers(&other.1, &open));
            let is_poor = calendars.len() > 1
                && (found.len() >= MOST_TEAMS || (2 * total(&open) < most_hours && !is_new()));
            let longest = self.longest(&open);
            if longest < unbroken.max(1) || is_poor {
                continue;
            }
            for &other in theirs.keys().filter(|_| calendars.len() < most_calendars) {
                if seen.len() < MOST_COMBINATIONS {
                    let narrower = overlap(&open, (self.spans)(other));
                    if !narrower.is_empty() && seen.insert(narrower.clone()) {
                        queue.push_back(([&calendars[..], &[other]].concat(), narrower));
                    }
                }
            }
            let present = theirs.iter().filter(|own| covers((self.spans)(*own.0), &open));
            let mut present: Vec<usize> = present.flat_map(|own| own.1).copied().collect();
            present.sort_unstable();
            if fill_seats(demand.needs, &present, workers).is_some() {
                most_hours = most_hours.max(total(&open));
                found
                    .push((Team { calendars, workers: present, longest, is_ordinary: true }, open));
            }
        }
        found
    }
}
