//! A plan and its evaluation as text for a terminal.

use firstpass_engine::document::{
    Evaluation, Plan, PlannedOperation, StationDocument, TimeUnit, WorkerLoad,
};

use super::terminal::{percent, printable, table};

/// The risk drivers that are shown. The JSON report has them all.
const DRIVERS: usize = 10;

/// The schedule by start, and below it the figures, where a long table leaves them in sight.
pub fn plan(station: &StationDocument, plan: &Plan) -> String {
    let mut operations: Vec<&PlannedOperation> = plan.operations.iter().collect();
    operations.sort_by_key(|operation| (operation.start, operation.end));
    let headings = ["operation", "name", "start", "end", "rework", "buffer", "critical", "crew"];
    let mut text = table(headings, operations.into_iter().map(row));

    let unit = if plan.time_unit == TimeUnit::Hour { "hours" } else { "minutes" };
    let Plan { makespan, lower_bound, risk, search, .. } = plan;
    let proof = if plan.optimal { "optimal".into() } else { format!("lower bound {lower_bound}") };
    text += &format!("\n{}: makespan {makespan} {unit} ({proof})", printable(&station.name));
    if plan.end_at.is_some() {
        text += &format!(", ending {}", moment(*makespan, plan.end_at.as_deref()));
    }
    if risk.mean != *makespan as f64 || risk.mean_start_deviation > 0.0 {
        text += &format!(
            "\nrisk: mean {:.1}, P50 {}, P80 {}, P90 {}",
            risk.mean, risk.p50, risk.p80, risk.p90
        );
    }
    if let Some(chance) = risk.deadline_probability {
        text += &format!("\nchance of meeting the deadline: {}", percent(chance));
    }
    let ending = if search.stopped_early { ", stopped early" } else { "" };
    let (method, seconds, schedules) = (plan.method.name(), search.seconds, search.schedules);
    text + &format!("\n{method}: {seconds:.2} s, {schedules} schedules{ending}")
}

fn row(operation: &PlannedOperation) -> [String; 8] {
    let unless_zero = |time: i64| if time == 0 { String::new() } else { time.to_string() };
    let seats =
        operation.crew.iter().map(|it| format!("{} ({} {})", it.worker, it.skill, it.level));
    [
        operation.id.clone(),
        console::truncate_str(operation.name.as_deref().unwrap_or_default(), 40, "…").into(),
        moment(operation.start, operation.start_at.as_deref()),
        moment(operation.end, operation.end_at.as_deref()),
        unless_zero(operation.rework),
        unless_zero(operation.buffer),
        if operation.critical { "yes" } else { "" }.into(),
        seats.collect::<Vec<_>>().join(", "),
    ]
}

/// The local date and time where the plan has them, else the time since its start.
fn moment(elapsed: i64, timestamp: Option<&str>) -> String {
    let local = timestamp.and_then(|it| chrono::DateTime::parse_from_rfc3339(it).ok());
    local.map_or_else(|| elapsed.to_string(), |it| it.format("%a %Y-%m-%d %H:%M").to_string())
}

pub fn evaluation(report: &Evaluation) -> String {
    let interval = &report.confidence_intervals.mean_makespan;
    let first_pass = if report.inspections == Some(0) {
        "not known".into()
    } else {
        percent(report.first_pass_yield)
    };
    let mut text = format!(
        "\nright shift over {}\n\
         mean makespan {:.1} (95% interval {:.1} to {:.1}), P50 {}, P80 {}, P90 {}\n\
         mean start deviation {:.1}, cost {:.1}, first-pass yield {first_pass}\n",
        if report.scenarios == 1 {
            "1 scenario".into()
        } else {
            format!("{} scenarios", report.scenarios)
        },
        report.mean_makespan,
        interval.lower,
        interval.upper,
        report.p50_makespan,
        report.p80_makespan,
        report.p90_makespan,
        report.mean_start_deviation,
        report.cost,
    );
    let drivers = report.risk_drivers.iter().take(DRIVERS).map(|driver| {
        let (chance, critical) = (percent(driver.rework_probability), percent(driver.criticality));
        [driver.id.clone(), format!("{:.1}", driver.makespan_added), chance, critical]
    });
    let load = |it: &WorkerLoad| [it.id.clone(), it.operations.to_string(), percent(it.load)];
    let tables = [
        table(["risk driver", "adds to makespan", "chance of rework", "critical"], drivers),
        table(["worker", "operations", "load"], report.workers.iter().map(load)),
    ];
    for table in tables.iter().filter(|table| !table.trim().is_empty()) {
        text.extend(["\n", table]);
    }
    text
}
