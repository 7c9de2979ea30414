//! Plans each idea in rounds. Fewer go on each time and get longer, and the unchanged station has every
//! round too (successive halving: Jamieson and Talwalkar, 2016).

use super::idea::{Idea, shortlist};
use super::judgement::{Entrant, judge};
use super::survey::Survey;
use super::trial::{Found, Question, Sample, Trial};
use super::{equipment, overtime, people};
use crate::control::Budget;
use crate::document::{Advice, AdviceKind, AdviceOptions};
use crate::fault::{Error, listing};
use crate::planning::no_plan_keeps;
use crate::quality::Forecast;
use crate::random::mix;
use crate::station::Station;

/// For each round, the share of the run by which it ends, and the most ideas in it.
const THREE_ROUNDS: [(f64, usize); 3] = [(0.25, 36), (0.52, 14), (0.87, 8)];
/// Where the first of those could not try more than the second.
const TWO_ROUNDS: [(f64, usize); 2] = [(0.4, 12), (0.78, 8)];
/// A search is worth making in these seconds for each operation, and no fewer than those in all.
const LEAST_SEARCH: (f64, f64) = (4e-4, 0.15);
/// Relays take this many times as long.
const RELAY_EFFORT: f64 = 2.0;
/// The scenarios that rank ideas: those times operations stay near this, within the limits that follow.
const RANKING_WORK: usize = 50_000;
const RANKING_SCENARIOS: (usize, usize) = (32, 1024);
/// The same limits for the judgement, and its scenarios when time does not steer it.
const JUDGING_SCENARIOS: (usize, usize) = (32, 8192);
const UNTIMED_JUDGING: usize = 1024;
/// The judgement executes this many plans for each entrant.
const JUDGED_PLANS: f64 = 3.5;

pub(crate) struct Contest<'a> {
    question: Question<'a>,
    options: &'a AdviceOptions,
    budget: &'a Budget<'a>,
    ranking: Sample,
    unchanged: Trial<'a>,
    /// The seconds that it takes to set a trial up, and to rank one plan.
    setting_up: f64,
    per_ranking: f64,
    warnings: Vec<String>,
}

impl<'a> Contest<'a> {
    pub fn new(
        question: Question<'a>,
        options: &'a AdviceOptions,
        budget: &'a Budget<'a>,
    ) -> Result<Self, Error> {
        let began = budget.age();
        let mut unchanged = Trial::new(question, question.stated)?;
        let (set_up, size) = (budget.age(), unchanged.station.operations.len());
        let count = (RANKING_WORK / size).clamp(RANKING_SCENARIOS.0, RANKING_SCENARIOS.1);
        let ranking = Sample { seed: mix([options.seed, 0xAD01]), count: 1 << count.ilog2() };
        unchanged.offer(unchanged.carry(question.plan, ranking));
        let (setting_up, per_ranking) = (set_up - began, budget.age() - set_up);
        let warnings = Vec::new();
        let mut contest = Self {
            question,
            options,
            budget,
            ranking,
            unchanged,
            setting_up,
            per_ranking,
            warnings,
        };
        if contest.unchanged.best.is_none() {
            let seconds = contest.least_seconds();
            budget.nested(seconds, |own| {
                contest.unchanged.search(question.plan, (options.seed, own), ranking)
            })?;
        }
        Ok(contest)
    }

    pub fn run(mut self, own: Vec<Idea>) -> Result<Advice, Error> {
        let station = &self.unchanged.station;
        let present = self.unchanged.best.clone();
        let present = present.ok_or_else(|| no_plan_keeps(station, station.binding_windows()))?;
        let (mut ideas, considered) = self.ideas(&present, own);
        let has_three = self.affordable(THREE_ROUNDS[0].0) > THREE_ROUNDS[1].1;
        let rounds: &[_] = if has_three { &THREE_ROUNDS } else { &TWO_ROUNDS };
        ideas = shortlist(ideas, rounds[0].1.min(self.affordable(rounds[0].0)), Idea::kind);
        let waiting = ideas.into_iter().map(|idea| Entrant { idea, trial: None, gains: vec![0.0] });
        let (mut entrants, mut planned) = (Vec::from_iter(waiting), 0);
        for (number, &(until, most)) in rounds.iter().enumerate() {
            if number > 0 {
                entrants.sort_by(|a, b| b.gain().total_cmp(&a.gain()));
                entrants = shortlist(entrants, most, |own| own.idea.kind());
            }
            let from = number.checked_sub(1).map_or(0.0, |before| rounds[before].0);
            self.round(&mut entrants, (number, from, until), &present)?;
            planned = planned.max(entrants.len());
        }
        let sample =
            Sample { seed: mix([self.options.seed, 0xAD02]), count: self.judged(&entrants) };
        let advice =
            judge(self.question, (self.unchanged, &present), entrants, sample, self.budget)?;
        let stopped = self.budget.is_finished_early();
        self.warnings.extend(stopped.then(|| "stopped early, so gains may be understated".into()));
        Ok(Advice {
            considered: considered as u32,
            planned: planned as u32,
            warnings: [self.warnings, advice.warnings].concat(),
            ..advice
        })
    }

    /// Those of each kind that was asked for in order of promise, and how many were weighed.
    fn ideas(&mut self, present: &Found, mut ideas: Vec<Idea>) -> (Vec<Idea>, usize) {
        let Question { stated, model, .. } = self.question;
        let wants = |kind| self.options.kinds.as_ref().is_none_or(|own| own.contains(&kind));
        let mut passed_over = 0;
        self.unchanged.with_scenarios(mix([self.options.seed, 0xAD00]), |scenarios| {
            let (schedule, now) = (&present.schedule, self.unchanged.now);
            let survey = &Survey::new(&stated.document, scenarios, schedule, now);
            if wants(AdviceKind::Train) {
                let (trainings, unseen) = people::trainings(survey);
                ideas.extend(trainings);
                self.warnings.extend(unseen);
            }
            if wants(AdviceKind::Part) {
                let (parts, all) =
                    equipment::parts(survey, schedule, &Forecast::new(stated, model));
                passed_over = all - parts.len();
                ideas.extend(parts);
            }
            let others = [
                (AdviceKind::Hire, people::hires as fn(&Survey) -> _),
                (AdviceKind::Resource, equipment::resources),
                (AdviceKind::Overtime, overtime::overtime),
            ];
            ideas.extend(others.iter().filter(|own| wants(own.0)).flat_map(|own| own.1(survey)));
        });
        let considered = ideas.len() + passed_over;
        (ideas, considered)
    }

    /// The least seconds of one search.
    fn least_seconds(&self) -> f64 {
        let station = &self.unchanged.station;
        let effort = if station.has_relays() { RELAY_EFFORT } else { 1.0 };
        (LEAST_SEARCH.0 * effort * station.operations.len() as f64).max(LEAST_SEARCH.1)
    }

    /// How many ideas a first round that ends by this share of the run has time for.
    fn affordable(&self, until: f64) -> usize {
        if self.options.iterations.is_some() {
            return usize::MAX;
        }
        let each = self.least_seconds() + self.setting_up + self.per_ranking;
        let all = (self.budget.part(0.0, until).seconds_left() / each) as usize;
        all.saturating_sub(1 + self.options.what_if.len()).max(1)
    }

    /// Gives the unchanged station and each entrant the same search, and drops those with no plan.
    fn round(
        &mut self,
        entrants: &mut Vec<Entrant<'a>>,
        (number, from, until): (usize, f64, f64),
        present: &Found,
    ) -> Result<(), Error> {
        let Self { question, budget, ranking, .. } = *self;
        let (round, seed) = (budget.part(from, until), mix([self.options.seed, number as u64]));
        let besides = self.per_ranking + if number == 0 { self.setting_up } else { 0.0 };
        // Each has an equal share of what is left, so that one's overrun is spread over the rest.
        let share = |left: usize| (round.seconds_left() / left as f64 - besides).max(1e-3);
        let (count, mut unplanned, mut untried) = (entrants.len(), Vec::new(), Vec::new());
        if count == 0 || (number > 0 && round.is_interrupted()) {
            return Ok(());
        }
        let unchanged = &mut self.unchanged;
        budget.nested(share(count + 1), |own| {
            unchanged.search(&present.plan, (seed, own), ranking)
        })?;
        let base = unchanged.best.as_ref().unwrap_or(present);
        for (at, Entrant { idea, trial, gains }) in entrants.iter_mut().enumerate() {
            let (seconds, is_own) = (share(count - at), idea.kind() == AdviceKind::WhatIf);
            if budget.is_interrupted() || (round.is_out_of_time() && at > 0 && !is_own) {
                untried.extend(trial.is_none().then(|| idea.title.clone()));
                continue;
            }
            // One of ours may pass a limit of stations, and then it is no advice.
            *trial = trial.take().or_else(|| {
                let patched = Station::patched(&question.stated.document, idea.patch.clone());
                Trial::new(question, &patched.ok()?.1).ok()
            });
            if let Some(trial) = trial {
                budget.nested(seconds, |own| trial.search(&present.plan, (seed, own), ranking))?;
            }
            match trial.as_ref().and_then(|own| own.best.as_ref()) {
                Some(best) => gains.push(best.verdict.gain_over(&base.verdict).mean),
                None => unplanned.push(idea.title.clone()),
            }
            round.report((at + 1) as f64 / count as f64, None);
        }
        entrants.retain(|own| own.trial.as_ref().is_some_and(|own| own.best.is_some()));
        self.warnings.extend(listing("no plan was found for", unplanned));
        self.warnings.extend(listing("there was no time to try", untried));
        budget.check_cancelled()
    }

    /// How many scenarios the judgement has time for.
    fn judged(&self, entrants: &[Entrant]) -> usize {
        if self.budget.is_finished_early() {
            return self.ranking.count;
        }
        if self.options.iterations.is_some() {
            return UNTIMED_JUDGING;
        }
        let each = self.budget.seconds_left() / (JUDGED_PLANS * (entrants.len() + 1) as f64);
        let count = (each / self.per_ranking * self.ranking.count as f64) as usize;
        let count = count.clamp(JUDGING_SCENARIOS.0, JUDGING_SCENARIOS.1);
        count - count % JUDGING_SCENARIOS.0
    }
}
