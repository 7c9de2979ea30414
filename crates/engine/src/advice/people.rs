//! Ideas for the team: a level more, a skill more, or a worker more.

use std::collections::{BTreeSet, HashSet};

use rayon::prelude::*;
use serde_json::json;

use super::idea::{Idea, Subject, interleaved, ranked};
use super::survey::{Survey, called, on_shift};
use crate::fault::listing;
use crate::quality::{Ability, TOP_LEVEL};

/// Of the places for training, a higher level gets this many for each that another skill gets.
const RAISES_TO_A_SKILL: f64 = 2.0;
/// Being able to do some work is worth about this share of its time.
const WORTH_OF_ACCESS: f64 = 0.1;

/// By level, the working time that one operation saves if its crew is a level higher.
type Savings = [f64; TOP_LEVEL as usize];

/// One skill, and the work to come that needs it.
struct Trade {
    /// Each operation, with the least level that it asks for.
    operations: Vec<(usize, u8)>,
    holders: Vec<usize>,
}

impl Trade {
    fn all(survey: &Survey) -> Vec<Self> {
        let (station, workers) = (survey.station(), 0..survey.document.workers.len());
        let trade = |skill: usize| Self {
            operations: Vec::new(),
            holders: workers.clone().filter(|&at| station.workers[at].levels[skill] > 0).collect(),
        };
        let mut trades = Vec::from_iter((0..station.skills.len()).map(trade));
        let open = station.operations.iter().enumerate().filter(|own| !own.1.has_begun());
        for (index, operation) in open {
            for need in &operation.needs {
                trades[need.skill].operations.push((index, need.min_level));
            }
        }
        trades
    }

    /// The worth of the work that asks for one of these levels, for each who has the skill.
    fn pressure(&self, survey: &Survey, levels: impl Fn(u8) -> bool) -> f64 {
        let asking = self.operations.iter().filter(|own| levels(own.1));
        asking.map(|own| survey.weight(own.0)).sum::<f64>() / self.holders.len().max(1) as f64
    }
}

/// Trainings, the most promising first, and what could not be judged.
pub(super) fn trainings(survey: &Survey) -> (Vec<Idea>, Option<String>) {
    let (station, trades) = (survey.station(), Trade::all(survey));
    let held = HashSet::from_iter(station.workers.iter().flat_map(|own| own.levels.clone()));
    let each = (0..station.operations.len()).into_par_iter();
    let savings: Vec<Savings> = each.map(|index| savings(survey, index, &held)).collect();
    let (mut raises, mut skills) = (Vec::new(), Vec::new());
    for (skill, trade) in trades.iter().enumerate() {
        let Some(least) = trade.operations.iter().map(|own| own.1).min() else { continue };
        let saved = |index: usize, level: u8| survey.worth[index] * savings[index][level as usize];
        let access = |level: u8| WORTH_OF_ACCESS * trade.pressure(survey, |own| own == level);
        let for_anyone = Vec::from_iter((0..TOP_LEVEL).map(|level| {
            let all: f64 = trade.operations.iter().map(|own| saved(own.0, level)).sum();
            all / trade.holders.len().max(1) as f64 + access(level + 1)
        }));
        for worker in 0..survey.document.workers.len() {
            let level = station.workers[worker].levels[skill];
            if level == 0 {
                let promise = access(least) * (1.05 - survey.load(worker));
                skills.push((promise, worker, skill, least));
            } else if level < TOP_LEVEL {
                let own = survey.work[worker].iter().filter_map(|&(index, time)| {
                    let operation = &station.operations[index];
                    let share = f64::from(time) / f64::from(operation.usual_length().max(time));
                    let needs_it = operation.needs.iter().any(|need| need.skill == skill);
                    needs_it.then(|| saved(index, level) * share / operation.seat_count() as f64)
                });
                let promise = own.sum::<f64>() + for_anyone[level as usize];
                raises.push((promise, worker, skill, level + 1));
            }
        }
    }
    let unseen = unseen_levels(survey, &trades, raises.iter().map(|own| (own.2, own.3)));
    let groups = [(raises, RAISES_TO_A_SKILL), (skills, 1.0)].into_iter().enumerate();
    let ideas = groups.flat_map(|(group, (all, weight))| {
        unlike(survey, all).map(move |own| ((group, weight), own))
    });
    (interleaved(ideas, |own| own.0).into_iter().map(|own| own.1).collect(), unseen)
}

fn savings(survey: &Survey, index: usize, held: &HashSet<u8>) -> Savings {
    let (scenarios, operation) = (survey.scenarios, &survey.station().operations[index]);
    if operation.has_begun() || !scenarios.is_uncertain(index) {
        return Savings::default();
    }
    let draws = scenarios.is_inspected(index).then(|| scenarios.draws(&survey.batch, index, 0));
    std::array::from_fn(|level| {
        let level = level as u8;
        if level == 0 || !held.contains(&level) {
            return 0.0;
        }
        let [from, to] =
            [level, level + 1].map(|own| vec![Ability::of_level(own); operation.seat_count()]);
        let rework = |crew| draws.as_ref().map_or(0.0, |own| scenarios.rework(index, crew, own));
        let faster = 1.0 - scenarios.forecast.times.with_levels(index, &from, &to);
        (rework(&from) - rework(&to) + faster * f64::from(operation.usual_length())).max(0.0)
    })
}

/// Trainings as (promise, worker, skill, level), best first, and only one for workers who are alike.
fn unlike(survey: &Survey, mut all: Vec<(f64, usize, usize, u8)>) -> impl Iterator<Item = Idea> {
    let (station, mut seen) = (survey.station(), HashSet::new());
    all.sort_by(|a, b| b.0.total_cmp(&a.0));
    all.retain(|&(promise, worker, skill, _)| {
        let (own, ability) =
            (&station.workers[worker], survey.scenarios.forecast.ability(worker, skill));
        promise > 0.0 && seen.insert((&own.levels, own.calendar, &own.absences, ability, skill))
    });
    all.into_iter().map(move |(promise, worker, skill, level)| {
        let (stated, name) = (&survey.document.workers[worker], &station.skills[skill]);
        let (who, mut skills) = (called(&stated.id, &stated.name), stated.skills.clone());
        let title = match skills.insert(name.clone(), level.into()).unwrap_or(0) {
            0 => format!("Teach {who} to work as {name}, at level {level}"),
            before => format!("Raise {who} from level {before} to {level} as {name}"),
        };
        let patch = json!({"workers": [{"id": stated.id, "skills": skills}]});
        Idea { subject: Subject::Training { worker, skill }, title, patch, promise }
    })
}

/// Says which of these (skill, level) the history can give no credit for.
fn unseen_levels(
    survey: &Survey,
    trades: &[Trade],
    wanted: impl Iterator<Item = (usize, u8)>,
) -> Option<String> {
    let best_seen = |trade: &Trade| {
        trade.operations.iter().filter_map(|own| survey.scenarios.forecast.best_seen(own.0)).max()
    };
    let (best, wanted) =
        (Vec::from_iter(trades.iter().map(best_seen)), BTreeSet::from_iter(wanted));
    if !wanted.is_empty() && best.iter().all(Option::is_none) {
        return Some("no history says what a level is worth, so training is judged only by the work that it qualifies a worker for".into());
    }
    let unseen = wanted.into_iter().filter(|own| best[own.0].is_some_and(|best| best < own.1));
    listing(
        "the history has never seen these levels, so what they would do for quality and pace is not known",
        unseen.map(|(skill, level)| format!("{} at {level}", survey.station().skills[skill])),
    )
}

/// One more of each trade on each shift, at the trade's middle level.
pub(super) fn hires(survey: &Survey) -> Vec<Idea> {
    let (station, stated) = (survey.station(), &survey.document.workers);
    let (shifts, mut ideas) = (survey.shifts(), Vec::new());
    for (skill, trade) in Trade::all(survey).iter().enumerate() {
        let Some(least) = trade.operations.iter().map(|own| own.1).min() else { continue };
        let mut members = trade.holders.clone();
        if members.iter().any(|&own| survey.trade(own) == Some(skill)) {
            members.retain(|&own| survey.trade(own) == Some(skill));
        }
        let mut levels =
            Vec::from_iter(members.iter().map(|&at| station.workers[at].levels[skill]));
        levels.sort_unstable();
        let level =
            levels.get(levels.len().saturating_sub(1) / 2).map_or(least, |it| least.max(*it));
        let name = &station.skills[skill];
        let pressure = trade.pressure(survey, |own| own <= level);
        for (calendar, workers) in &shifts {
            let mates = Vec::from_iter(workers.iter().filter(|own| members.contains(own)));
            let idle: f64 = mates.iter().map(|&&own| 1.0 - survey.load(own)).sum();
            let shift = calendar.map_or_else(String::new, |id| format!("-{id}"));
            let mut ids = (1..).map(|number| format!("new-{name}{shift}-{number}"));
            let id = ids.find(|id| station.workers.iter().all(|own| own.id != *id));
            let mut worker = json!({"id": id, "skills": {name: level}});
            calendar.iter().for_each(|&id| worker["calendar"] = id.into());
            ideas.push(Idea {
                subject: Subject::Hire { worker: stated.len(), skill },
                title: format!("Add one {name} of level {level}{}", on_shift(*calendar)),
                patch: json!({"workers": [worker]}),
                promise: pressure / (1.0 + idle + f64::from(mates.is_empty())),
            });
        }
    }
    ranked(ideas)
}
