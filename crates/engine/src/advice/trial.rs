//! One version of the station, with the best plan that it has had so far.

use super::verdict::Verdict;
use crate::control::Budget;
use crate::document::{Noise, Plan, ReplanRequest, RevisionChoice, RevisionName};
use crate::fault::{Error, Faults};
use crate::news::Previous;
use crate::planning::{
    Draft, Situation, cautions, holds, improve_on, planned_operations, prepare, stability_of,
};
use crate::quality::{Forecast, Model};
use crate::schedule::Schedule;
use crate::simulate::{RightShift, Scenarios};
use crate::station::{Station, Time};

/// The plan that advice is asked about, with what made it.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub stated: &'a Station,
    pub model: Option<&'a Model>,
    pub plan: &'a Plan,
}

impl<'a> Question<'a> {
    /// What a replan would set out from if this station were the project's next revision.
    pub fn situation(self, station: &Station) -> Result<Situation<'a>, Faults> {
        let revision = Some(RevisionChoice::Named(RevisionName::Latest));
        prepare(station, self.model, self.plan, &ReplanRequest { revision, ..Default::default() })
    }
}

/// The scenarios that plans are compared on.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub seed: u64,
    pub count: usize,
}

#[derive(Clone)]
pub(super) struct Found {
    pub schedule: Schedule,
    /// Only its operations. Other versions number things in their own way, so they read it by id.
    pub plan: Plan,
    pub verdict: Verdict,
}

pub(super) struct Trial<'a> {
    question: Question<'a>,
    /// Of the work that is left.
    pub station: Station,
    pub now: Time,
    pub best: Option<Found>,
}

impl<'a> Trial<'a> {
    pub fn new(question: Question<'a>, stated: &Station) -> Result<Self, Faults> {
        let Situation { station, update, .. } = question.situation(stated)?;
        Ok(Self { question, station, now: update.shop_floor.now as Time, best: None })
    }

    pub fn with_scenarios<T>(&self, seed: u64, work: impl FnOnce(Scenarios) -> T) -> T {
        let (station, forecast) =
            (&self.station, &Forecast::new(&self.station, self.question.model));
        work(Scenarios { station, forecast, seed, noise: Noise::All })
    }

    pub fn judge(&self, schedule: &Schedule, Sample { seed, count }: Sample) -> Verdict {
        let stability = stability_of(&self.question.plan.options);
        self.with_scenarios(seed, |own| Verdict::new(own, schedule, stability, count))
    }

    /// A plan of another version as it does here, if it keeps the rules here.
    pub fn carry(&self, plan: &Plan, sample: Sample) -> Option<Found> {
        let schedule = Previous::new(&self.station, plan, true).ok()?.schedule(&self.station)?;
        holds(&self.station, &schedule).then(|| Found {
            verdict: self.judge(&schedule, sample),
            schedule,
            plan: Plan { operations: plan.operations.clone(), ..Plan::default() },
        })
    }

    /// Takes a plan if it is the best so far.
    pub fn offer(&mut self, found: Option<Found>) {
        let both = self.best.take().into_iter().chain(found);
        self.best = both.min_by(|a, b| a.verdict.figures.cost.total_cmp(&b.verdict.figures.cost));
    }

    /// Searches on from its best plan or, with none yet, from `first`.
    pub fn search(
        &mut self,
        first: &Plan,
        (seed, budget): (u64, &Budget),
        sample: Sample,
    ) -> Result<(), Error> {
        let station = &self.station;
        let from = Previous::new(station, self.best.as_ref().map_or(first, |own| &own.plan), true)?;
        let found = self.with_scenarios(seed, |scenarios| {
            let stability = stability_of(&self.question.plan.options);
            let Some(schedule) = improve_on(scenarios, &from, stability, budget) else {
                return Ok(None);
            };
            let work = scenarios.usual_work_in(&schedule);
            let draft = Draft {
                schedule,
                work,
                lower_bound: 0,
                minimised_makespan: false,
                warnings: Vec::new(),
            };
            match draft.check(station) {
                Err(Error::Input(_)) => return Ok(None),
                checked => checked?,
            }
            let shift = RightShift::new(station, &draft.schedule);
            let operations = planned_operations(station, scenarios.forecast, &shift, &draft.work);
            drop(shift);
            let (plan, schedule) = (Plan { operations, ..Plan::default() }, draft.schedule);
            Ok::<_, Error>(Some(Found { verdict: self.judge(&schedule, sample), schedule, plan }))
        })?;
        budget.check_cancelled()?;
        self.offer(found);
        Ok(())
    }

    /// What a plan would warn of: work with no model, and crews that the history says little of.
    pub fn warnings(&self, schedule: &Schedule) -> Vec<String> {
        self.with_scenarios(0, |own| {
            [own.forecast.warnings(), cautions(own.station, own.forecast, schedule)].concat()
        })
    }
}
