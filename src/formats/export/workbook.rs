//! A plan as a workbook: the schedule, a work list for each worker, and the risk.

use firstpass_engine::Fault;
use firstpass_engine::document::{Evaluation, Plan, StationDocument};

use super::book::{BookWriter, Out};
use super::cells::{at, cut, due, moment, timed};
use super::stints::turns;
use super::work::planned_work;
use super::{Step, crew, lateness, line, predicted, relay, resources, risk, team, work_lists};

pub fn write(
    station: &StationDocument,
    plan: &Plan,
    steps: &[Step],
    evaluation: Option<&Evaluation>,
) -> Result<Vec<u8>, Fault> {
    BookWriter::write(|book| {
        let headings = [
            "ID",
            "Name",
            &moment(plan, "Start"),
            &moment(plan, "End"),
            &timed(plan, "Duration"),
            &timed(plan, "Rework"),
            &timed(plan, "Buffer"),
            "Critical",
            "Crew",
            "Resources",
            "Predicted",
            &moment(plan, "Resume"),
            &moment(plan, "Due"),
            &timed(plan, "Lateness"),
            "Hand-overs",
            "Relay",
            "Status",
            "Complete",
            &moment(plan, "Actual start"),
            &moment(plan, "Actual end"),
            &timed(plan, "Work done"),
            &timed(plan, "Work left"),
            &timed(plan, "Planned work"),
        ];
        book.sheet("Schedule", headings, steps.iter().map(schedule_row))?;
        line::write(plan, evaluation, book)?;
        work_lists::write(station, plan, steps, book)?;
        risk::write(station, plan, steps, evaluation, book)?;
        stints(plan, steps, book)
    })
}

fn schedule_row(step @ Step { planned, stated, work, .. }: &Step) -> [Out; 23] {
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
        cut(resources(step)),
        cut(predicted(planned)),
        planned.resume.map(|time| at(time, planned.resume_at.as_ref())).into(),
        due(planned),
        lateness(planned).into(),
        planned.stints.len().checked_sub(1).map(|count| count as i64).into(),
        cut(relay(planned)),
        work.stage.name().into(),
        Out::Percent(work.percent() as f64 / 100.0),
        work.has_begun().then(|| at(planned.start, planned.start_at.as_ref())).into(),
        work.is_finished().then(|| at(planned.end, planned.end_at.as_ref())).into(),
        work.done().into(),
        work.left().into(),
        planned_work(stated, planned).into(),
    ]
}

/// The work that changes hands, if any does.
fn stints(plan: &Plan, steps: &[Step], book: &mut BookWriter) -> Result<(), Fault> {
    let mut rows = Vec::new();
    for step @ Step { planned, stated, .. } in
        steps.iter().filter(|step| !step.planned.stints.is_empty())
    {
        rows.extend(turns(step).iter().map(|turn| {
            [
                cut(planned.id.clone()),
                stated.name.clone().map(cut).into(),
                at(turn.from.0, turn.from.1),
                at(turn.to.0, turn.to.1),
                turn.work.into(),
                cut(team(turn.crew)),
                turn.stage.name().into(),
            ]
        }));
    }
    if rows.is_empty() {
        return Ok(());
    }
    let (start, end, work) = (moment(plan, "Start"), moment(plan, "End"), timed(plan, "Work"));
    book.sheet("Stints", ["ID", "Name", &start, &end, &work, "Crew", "Status"], rows).map(drop)
}
