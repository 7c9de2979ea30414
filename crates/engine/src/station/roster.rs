//! Validates a station's workers.

use indexmap::IndexSet;

use super::shifts::date;
use super::{Clock, EarlierLevel, Time, Worker, merged};
use crate::document::WorkerDocument;
use crate::fault::{Faults, step};

/// Worker number `at`, with a level for each of the `skills` that some operation needs.
pub(super) fn read(
    (at, worker): (usize, &WorkerDocument),
    shifts: usize,
    skills: &IndexSet<&str>,
    clock: &Clock,
    faults: &mut Faults,
) -> Worker {
    let mut levels = vec![0; skills.len()];
    for (skill, level) in &worker.skills {
        if !(0..=9).contains(level) {
            let detail = format!(
                "worker {} has level {level} in {skill}; levels run from 0 to 9",
                worker.id
            );
            faults.add("out_of_range", format!("/workers/{at}/skills/{}", step(skill)), detail);
        }
        if let Some(index) = skills.get_index_of(skill.as_str()) {
            levels[index] = (*level).clamp(0, 9) as u8;
        }
    }
    let earlier = worker.earlier_levels.iter().enumerate().filter_map(|(index, own)| {
        let until =
            date(&own.until, format!("/workers/{at}/earlier_levels/{index}/until"), faults)?;
        Some(EarlierLevel { until, skill: own.skill.clone(), level: own.level as u8 })
    });
    let mut earlier_levels: Vec<EarlierLevel> = earlier.collect();
    earlier_levels.sort_by_key(|own| own.until);
    let absences = worker.absences.iter().enumerate().filter_map(|(index, absence)| {
        clock.read_span(
            &absence.from,
            &absence.to,
            &format!("/workers/{at}/absences/{index}"),
            faults,
        )
    });
    let stated_absences: Vec<(Time, Time)> = absences.collect();
    let overtime = worker.overtime.iter().enumerate().filter_map(|(index, own)| {
        clock.read_span(&own.from, &own.to, &format!("/workers/{at}/overtime/{index}"), faults)
    });
    Worker {
        overtime: overtime.collect(),
        id: worker.id.clone(),
        levels,
        earlier_levels,
        absences: merged(stated_absences.clone()),
        stated_absences,
        shifts,
        ..Worker::default()
    }
}
