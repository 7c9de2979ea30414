//! Judges the last entrants on scenarios that none has seen, and writes the advice.

use super::idea::Idea;
use super::reasons::{length, why};
use super::trial::{Found, Question, Sample, Trial};
use super::verdict::Gain;
use crate::control::Budget;
use crate::document::{Advice, AdviceItem, AdviceKind, Bounds};
use crate::fault::Error;
use crate::news::Previous;
use crate::planning::changes;
use crate::simulate::{Z, rounded};
use crate::station::Station;

/// A gain of less than this share of the cost is not worth a planner's attention.
const LEAST_GAIN: f64 = 1e-4;

pub(super) struct Entrant<'a> {
    pub idea: Idea,
    /// Once it has been set up.
    pub trial: Option<Trial<'a>>,
    /// None before its first round, and then what it gained after each.
    pub gains: Vec<f64>,
}

impl Entrant<'_> {
    pub fn gain(&self) -> f64 {
        self.gains.last().copied().unwrap_or(0.0)
    }

    /// How far its last search still moved its gain.
    fn movement(&self) -> f64 {
        self.gains.windows(2).last().map_or(0.0, |pair| (pair[1] - pair[0]).abs())
    }
}

pub(super) fn judge(
    question: Question,
    (mut unchanged, present): (Trial, &Found),
    mut entrants: Vec<Entrant>,
    sample: Sample,
    budget: &Budget,
) -> Result<Advice, Error> {
    let rejudge = |trial: &mut Trial| {
        let best = trial.best.take();
        trial.best = best.map(|own| Found { verdict: trial.judge(&own.schedule, sample), ..own });
    };
    rejudge(&mut unchanged);
    let present = Found { verdict: unchanged.judge(&present.schedule, sample), ..present.clone() };
    unchanged.offer(Some(present.clone()));
    // A better order that a change merely stumbled on is no gain of that change.
    for trial in entrants.iter_mut().filter_map(|own| own.trial.as_mut()) {
        rejudge(trial);
        unchanged.offer(trial.best.as_ref().and_then(|own| unchanged.carry(&own.plan, sample)));
        budget.check_cancelled()?;
    }
    let base = unchanged.best.as_ref().unwrap_or(&present);
    let warnings = unchanged.warnings(&base.schedule);
    let mut movements = Vec::from_iter(entrants.iter().map(Entrant::movement));
    movements.sort_by(f64::total_cmp);
    let mut items = Vec::new();
    for entrant in entrants {
        // One movement says little, so the middle one of all counts as much.
        let noise = entrant.movement().hypot(movements[movements.len() / 2]) / 2f64.sqrt();
        let Entrant { idea, trial: Some(mut trial), .. } = entrant else { continue };
        let same_plan = trial.carry(&base.plan, sample);
        let certain = same_plan.as_ref().map(|own| own.verdict.gain_over(&base.verdict));
        trial.offer(same_plan);
        budget.check_cancelled()?;
        let Some(best) = &trial.best else { continue };
        let gain = best.verdict.gain_over(&base.verdict);
        let (interval, is_own) =
            (interval(gain, noise, certain), idea.kind() == AdviceKind::WhatIf);
        if !(is_own || (interval.lower > 0.0 && gain.mean > LEAST_GAIN * base.verdict.figures.cost))
        {
            continue;
        }
        let mut own_warnings = trial.warnings(&best.schedule);
        own_warnings.retain(|own| !warnings.contains(own));
        let asked = Previous::new(&trial.station, question.plan, true)?;
        items.push(AdviceItem {
            kind: idea.kind(),
            why: why(&idea, question.stated, (&unchanged.station, base), (&trial.station, best)),
            title: idea.title,
            gain: rounded(gain.mean),
            interval,
            effect: best.verdict.effect_against(&base.verdict),
            patch: idea.patch,
            warnings: own_warnings,
            changes: is_own.then(|| changes(&trial.station, &asked, &best.schedule)),
        });
    }
    items.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    Ok(Advice {
        summary: summary(&unchanged.station, &items),
        items,
        unchanged: base.verdict.figures.clone(),
        replanning_gain: rounded(base.verdict.gain_over(&present.verdict).mean),
        scenarios: base.verdict.scenarios() as u32,
        warnings,
        ..Advice::default()
    })
}

/// What the unchanged station's own plan gains is `certain`, as no search has a part in it.
fn interval(gain: Gain, noise: f64, certain: Option<Gain>) -> Bounds {
    let half = Z * gain.error.hypot(noise);
    let least = certain.map_or(f64::MIN, |own| own.mean - Z * own.error);
    Bounds { lower: rounded(least.max(gain.mean - half)), upper: rounded(gain.mean + half) }
}

fn summary(station: &Station, items: &[AdviceItem]) -> String {
    let clear = Vec::from_iter(items.iter().filter(|own| own.interval.lower > 0.0));
    let Some(best) = clear.first() else {
        return "Nothing that was tried helps by more than the noise of the search.".into();
    };
    let (title, gain) = (&best.title, length(station, best.gain));
    match clear.len() {
        1 => format!("One change clearly helps, by {gain}: {title}."),
        count => format!("{count} changes clearly help. The best gains {gain}: {title}."),
    }
}
