//! A plan as a workbook: the schedule, a work list for each worker, and the risk.

use std::collections::HashMap;

use chrono::DateTime;
use firstpass_engine::Fault;
use firstpass_engine::document::{
    Evaluation, Plan, PlannedOperation, Seat, StationDocument, TimeUnit,
};

use super::book::{Book, MAX_TEXT, Out, cannot_write};
use super::{Step, crew, joined, predicted, resources};

/// Excel keeps no more page breaks in a sheet.
const MAX_BREAKS: usize = 1023;

pub fn write(
    station: &StationDocument,
    plan: &Plan,
    steps: &[Step],
    evaluation: Option<&Evaluation>,
) -> Result<Vec<u8>, Fault> {
    let unit = if plan.time_unit == TimeUnit::Hour { "h" } else { "min" };
    let timed = |heading: &str| format!("{heading} ({unit})");
    // Where the plan has dates they stand in place of the times since its start.
    let moment =
        |heading: &str| if plan.start_at.is_some() { heading.into() } else { timed(heading) };
    let (start, end, duration, rework) =
        (moment("Start"), moment("End"), timed("Duration"), timed("Rework"));
    Book::write(|book| {
        let buffer = timed("Buffer");
        let headings = [
            "ID",
            "Name",
            &start,
            &end,
            &duration,
            &rework,
            &buffer,
            "Critical",
            "Crew",
            "Resources",
            "Predicted",
            &moment("Resume"),
        ];
        book.sheet("Schedule", headings, steps.iter().map(schedule_row))?;

        let headings = [
            "Worker",
            "Worker name",
            &start,
            &end,
            "Operation",
            "Name",
            "Skill",
            &rework,
            "With",
            "Resources",
        ];
        let (rows, breaks) = work_lists(station, steps);
        book.sheet("Work lists", headings, rows)?.set_page_breaks(&breaks).map_err(cannot_write)?;

        book.sheet("Risk", ["Figure", "Value"], figures(station, plan, evaluation))?;
        evaluation.map_or(Ok(()), |evaluation| details(evaluation, &timed, book))
    })
}

/// Text that is only to be read may be cut to what a cell holds.
fn cut(mut text: String) -> Out {
    text.truncate(text.floor_char_boundary(MAX_TEXT));
    text.into()
}

fn at(elapsed: i64, timestamp: Option<&String>) -> Out {
    let local = timestamp.and_then(|text| DateTime::parse_from_rfc3339(text).ok());
    local.map_or(elapsed.into(), |moment| Out::Date(moment.naive_local()))
}

fn resume(planned: &PlannedOperation) -> Option<Out> {
    planned.resume.map(|time| at(time, planned.resume_at.as_ref()))
}

fn schedule_row((planned, stated): &Step) -> [Out; 12] {
    [
        cut(planned.id.clone()),
        stated.name.clone().map(cut).into(),
        at(planned.start, planned.start_at.as_ref()),
        at(planned.end, planned.end_at.as_ref()),
        stated.duration.into(),
        planned.rework.into(),
        planned.buffer.into(),
        planned.critical.then_some("yes").into(),
        cut(crew(planned)),
        cut(resources(stated)),
        cut(predicted(planned)),
        resume(planned).into(),
    ]
}

/// The rows, and the page breaks that print each worker's list on its own.
fn work_lists(station: &StationDocument, steps: &[Step]) -> (Vec<[Out; 10]>, Vec<u32>) {
    let mut lists: HashMap<&str, Vec<(&Step, &Seat)>> = HashMap::new();
    for step in steps {
        step.0
            .crew
            .iter()
            .for_each(|seat| lists.entry(&seat.worker).or_default().push((step, seat)));
    }
    let (mut rows, mut breaks) = (Vec::new(), Vec::new());
    for worker in &station.workers {
        let Some(list) = lists.get_mut(worker.id.as_str()) else { continue };
        list.sort_by_key(|((planned, _), _)| planned.resume.unwrap_or(planned.start));
        if !rows.is_empty() && breaks.len() < MAX_BREAKS {
            breaks.push(rows.len() as u32 + 1);
        }
        rows.extend(list.iter().map(|((planned, stated), seat)| {
            let others =
                planned.crew.iter().map(|it| it.worker.clone()).filter(|id| *id != worker.id);
            [
                cut(worker.id.clone()),
                worker.name.clone().map(cut).into(),
                resume(planned).unwrap_or_else(|| at(planned.start, planned.start_at.as_ref())),
                at(planned.end, planned.end_at.as_ref()),
                cut(planned.id.clone()),
                stated.name.clone().map(cut).into(),
                cut(seat.skill.clone()),
                planned.rework.into(),
                cut(joined(others)),
                cut(resources(stated)),
            ]
        }));
    }
    (rows, breaks)
}

fn rounded(value: f64) -> Out {
    ((value * 10.0).round() / 10.0).into()
}

fn figures(
    station: &StationDocument,
    plan: &Plan,
    evaluation: Option<&Evaluation>,
) -> Vec<[Out; 2]> {
    let (risk, inspected) = (&plan.risk, evaluation.filter(|it| it.inspections != Some(0)));
    let mut figures = vec![
        ("Station", cut(station.name.clone())),
        ("Method", plan.method.name().into()),
        ("Time unit", if plan.time_unit == TimeUnit::Hour { "hour" } else { "minute" }.into()),
        ("Planned makespan", plan.makespan.into()),
        ("Planned end", plan.end_at.as_ref().map(|end| at(plan.makespan, Some(end))).into()),
        ("Lower bound", plan.lower_bound.into()),
        ("Proven optimal", if plan.optimal { "yes" } else { "no" }.into()),
        ("Mean makespan", rounded(risk.mean)),
        ("P50", risk.p50.into()),
        ("P80", risk.p80.into()),
        ("P90", risk.p90.into()),
        ("Mean start deviation", rounded(risk.mean_start_deviation)),
        ("Deadline", plan.deadline.into()),
        ("Chance of meeting the deadline", risk.deadline_probability.map(Out::Percent).into()),
        ("First-pass yield", inspected.map(|it| Out::Percent(it.first_pass_yield)).into()),
    ];
    figures.extend(plan.warnings.iter().map(|warning| ("Warning", cut(warning.clone()))));
    figures.retain(|figure| !matches!(figure.1, Out::Empty));
    figures.into_iter().map(|(name, value)| [name.into(), value]).collect()
}

fn details(
    evaluation: &Evaluation,
    timed: &dyn Fn(&str) -> String,
    book: &mut Book,
) -> Result<(), Fault> {
    let drivers = evaluation.risk_drivers.iter();
    let added: HashMap<&str, f64> = drivers.map(|it| (it.id.as_str(), it.makespan_added)).collect();
    let mut operations: Vec<_> =
        evaluation.operations.iter().map(|it| (added.get(it.id.as_str()).copied(), it)).collect();
    operations.sort_by(|a, b| b.0.unwrap_or(-1.0).total_cmp(&a.0.unwrap_or(-1.0)));
    let rows = operations.into_iter().map(|(added, operation)| {
        [
            cut(operation.id.clone()),
            added.map(rounded).into(),
            Out::Percent(operation.rework_probability),
            rounded(operation.mean_rework),
            rounded(operation.mean_start_delay),
            Out::Percent(operation.criticality),
        ]
    });
    let [added, rework, delay, work] =
        ["Adds to makespan", "Mean rework", "Mean start delay", "Mean work"].map(timed);
    book.sheet(
        "Risk by operation",
        ["ID", &added, "Chance of rework", &rework, &delay, "Critical"],
        rows,
    )?;
    let loads = evaluation.workers.iter().map(|it| {
        [
            cut(it.id.clone()),
            i64::from(it.operations).into(),
            rounded(it.mean_work),
            Out::Percent(it.load),
        ]
    });
    book.sheet("Load", ["Worker", "Operations", &work, "Load"], loads).map(drop)
}
