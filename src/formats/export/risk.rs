//! The sheets of a plan's workbook that say how it may turn out.

use std::collections::HashMap;

use firstpass_engine::Fault;
use firstpass_engine::document::{Evaluation, Plan, RiskDriver, Starts, StationDocument, TimeUnit};

use super::book::{BookWriter, Out};
use super::cells::{at, cut, due, moment, timed};
use super::{Step, lateness};

pub fn write(
    station: &StationDocument,
    plan: &Plan,
    steps: &[Step],
    evaluation: Option<&Evaluation>,
    book: &mut BookWriter,
) -> Result<(), Fault> {
    book.sheet("Risk", ["Figure", "Value"], figures(station, plan, evaluation))?;
    if let Some(evaluation) = evaluation {
        details(plan, evaluation, book)?;
        windows(plan, evaluation, book)?;
    }
    due_dates(plan, steps, evaluation, book)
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
        ("Mean lateness", risk.mean_lateness.map(rounded).into()),
        ("Chance that a window breaks", risk.broken_window_probability.map(Out::Percent).into()),
        ("First-pass yield", inspected.map(|it| Out::Percent(it.first_pass_yield)).into()),
    ];
    // The figures of a line are not those of one of its aircraft, which has its own under Deliveries.
    if plan.units.len() < plan.options.units.len() {
        figures.truncate(3);
    }
    if evaluation.is_some_and(|it| it.starts == Starts::Asap) {
        figures.push(("Starts, in the other sheets of risk", "as soon as possible".into()));
    }
    figures.extend(plan.warnings.iter().map(|warning| ("Warning", cut(warning.clone()))));
    figures.retain(|figure| !matches!(figure.1, Out::Empty));
    figures.into_iter().map(|(name, value)| [name.into(), value]).collect()
}

fn details(plan: &Plan, evaluation: &Evaluation, book: &mut BookWriter) -> Result<(), Fault> {
    let drivers = evaluation.risk_drivers.iter();
    let added: HashMap<&str, _> = drivers.map(|it| (it.id.as_str(), it)).collect();
    let mut operations: Vec<_> =
        evaluation.operations.iter().map(|it| (added.get(it.id.as_str()).copied(), it)).collect();
    let rank = |driver: Option<&RiskDriver>| driver.map_or(-1.0, |it| it.makespan_added);
    operations.sort_by(|a, b| rank(b.0).total_cmp(&rank(a.0)));
    let rows = operations.into_iter().map(|(driver, operation)| {
        [
            cut(operation.id.clone()),
            driver.map(|it| rounded(it.makespan_added)).into(),
            Out::Percent(operation.rework_probability),
            rounded(operation.mean_rework),
            rounded(operation.mean_start_delay),
            Out::Percent(operation.criticality),
            driver.map(|it| rounded(it.by_time)).into(),
            operation.mean_work.map(rounded).into(),
        ]
    });
    let [added, rework, delay, work, by_time] =
        ["Adds to makespan", "Mean rework", "Mean start delay", "Mean work", "Added by overruns"]
            .map(|it| timed(plan, it));
    book.sheet(
        "Risk by operation",
        ["ID", &added, "Chance of rework", &rework, &delay, "Critical", &by_time, &work],
        rows,
    )?;
    if evaluation.workers.is_empty() {
        return Ok(());
    }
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

/// The likeliest to break come first.
fn windows(plan: &Plan, evaluation: &Evaluation, book: &mut BookWriter) -> Result<(), Fault> {
    let mut windows: Vec<_> = evaluation.windows.iter().collect();
    if windows.is_empty() {
        return Ok(());
    }
    windows.sort_by(|a, b| b.broken_probability.total_cmp(&a.broken_probability));
    let rows = windows.into_iter().map(|window| {
        [
            cut(window.predecessor.clone()),
            cut(window.successor.clone()),
            window.max_lag.into(),
            window.planned_lag.into(),
            Out::Percent(window.broken_probability),
        ]
    });
    let [longest, planned] = ["Max lag", "Planned lag"].map(|heading| timed(plan, heading));
    let headings = ["Predecessor", "Successor", &longest, &planned, "Chance that it breaks"];
    book.sheet("Windows", headings, rows).map(drop)
}

/// The earliest come first.
fn due_dates(
    plan: &Plan,
    steps: &[Step],
    evaluation: Option<&Evaluation>,
    book: &mut BookWriter,
) -> Result<(), Fault> {
    let mut steps: Vec<&Step> = steps.iter().filter(|step| step.planned.due.is_some()).collect();
    if steps.is_empty() {
        return Ok(());
    }
    steps.sort_by_key(|step| step.planned.due);
    let outlooks = evaluation.iter().flat_map(|it| &it.operations);
    let outlooks: HashMap<&str, _> = outlooks.map(|it| (it.id.as_str(), it)).collect();
    let rows = steps.into_iter().map(|Step { planned, stated, .. }| {
        let outlook = outlooks.get(planned.id.as_str());
        [
            cut(planned.id.clone()),
            stated.name.clone().map(cut).into(),
            due(planned),
            at(planned.end, planned.end_at.as_ref()),
            lateness(planned).into(),
            outlook.and_then(|it| it.due_probability).map(Out::Percent).into(),
            outlook.and_then(|it| it.mean_lateness).map(rounded).into(),
        ]
    });
    let [due, end] = ["Due", "End"].map(|heading| moment(plan, heading));
    let [late, mean] = ["Lateness", "Mean lateness"].map(|heading| timed(plan, heading));
    let headings = ["ID", "Name", &due, &end, &late, "Chance of meeting it", &mean];
    book.sheet("Due dates", headings, rows).map(drop)
}
