//! Ideas for what the work is done with: a unit more of a resource, or a steadier part.

use indexmap::IndexMap;
use rayon::prelude::*;
use serde_json::json;

use super::idea::{Idea, Subject, ranked};
use super::survey::{Survey, called};
use crate::quality::Forecast;
use crate::schedule::Schedule;

/// The survey ranks parts well, as a steadier one changes little else. So only this many are planned.
const MOST_PARTS: usize = 2;

pub(super) fn resources(survey: &Survey) -> Vec<Idea> {
    let (station, stated) = (survey.station(), survey.document);
    let mut weights = IndexMap::<&str, f64>::new();
    for index in 0..station.operations.len() {
        let needs = &stated.operations[index % stated.operations.len()].resources;
        for (id, &units) in needs {
            *weights.entry(id).or_default() += survey.weight(index) * units as f64;
        }
    }
    ranked(stated.resources.iter().map(|own| {
        let (name, capacity) = (called(&own.id, &own.name), own.capacity + 1);
        let each = if own.per_unit { " for each aircraft" } else { "" };
        Idea {
            subject: Subject::Resource { id: own.id.clone() },
            title: format!("Add one {name}{each}, to make {capacity}"),
            patch: json!({"resources": [{"id": own.id, "capacity": capacity}]}),
            promise: weights.get(&*own.id).map_or(0.0, |weight| weight / capacity as f64),
        }
    }))
}

/// The best parts to steady, and how many were weighed. `usual` is of the station as it was stated.
pub(super) fn parts(survey: &Survey, schedule: &Schedule, usual: &Forecast) -> (Vec<Idea>, usize) {
    let stated = &survey.document.operations;
    let each = (0..survey.station().operations.len()).into_par_iter();
    let saved: Vec<Vec<f64>> = each.map(|index| savings(survey, schedule, index)).collect();
    let mut sums = IndexMap::<(usize, usize), f64>::new();
    for (index, saved) in saved.iter().enumerate() {
        for (part, saved) in saved.iter().enumerate() {
            *sums.entry((index % stated.len(), part)).or_default() += survey.worth[index] * saved;
        }
    }
    let count = sums.len();
    sums.sort_by(|_, a, _, b| b.total_cmp(a));
    let ideas = sums.into_iter().filter_map(|((index, at), promise)| {
        let (id, mut quality) = (&stated[index].id, stated[index].quality.clone()?);
        let ((mean, sd), part) = (usual.part_moments(index).nth(at)?, &mut quality.parts[at]);
        (part.mean, part.sd) = (mean, sd / 2.0);
        Some(Idea {
            subject: Subject::Part { operation: id.clone() },
            title: format!("Halve the scatter of {} at {id}", part.name),
            patch: json!({"operations": [{"id": id, "quality": quality}]}),
            promise,
        })
    });
    (ranked(ideas.take(MOST_PARTS)), count)
}

/// For each part of an operation, the rework that it alone saves with half the scatter.
fn savings(survey: &Survey, schedule: &Schedule, index: usize) -> Vec<f64> {
    let (scenarios, station, rows) = (survey.scenarios, survey.station(), survey.batch.rows);
    let inspection = station.operations[index].inspection.as_ref();
    let Some(inspection) = inspection.filter(|_| scenarios.is_inspected(index)) else {
        return Vec::new();
    };
    let shares = schedule.work_by_leg(station, index);
    let crew = scenarios.forecast.abilities(index, &schedule.crews[index], &shares);
    let draws = scenarios.draws(&survey.batch, index, 0);
    let before = scenarios.rework(index, &crew, &draws);
    let parts = inspection.parts.iter().zip(scenarios.forecast.part_moments(index)).enumerate();
    let saved = parts.map(|(at, (part, (mean, _)))| {
        if part.is_category || part.is_of_this_aircraft {
            return 0.0;
        }
        let mut steadier = draws.clone();
        steadier.inputs[at * rows..][..rows].iter_mut().for_each(|own| *own = own.midpoint(mean));
        before - scenarios.rework(index, &crew, &steadier)
    });
    saved.collect()
}
