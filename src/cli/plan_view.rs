//! A plan and its evaluation as text for a terminal.

use firstpass_engine::document::{
    Evaluation, Plan, PlannedOperation, Seat, StationDocument, TimeUnit, UnitOutlook, WorkerLoad,
};

use super::terminal::{percent, printable, table};
use crate::formats::lateness;

/// The risk drivers, due dates and windows that are shown. The JSON report has them all.
const WORST: usize = 10;

/// The schedule by start, and below it the figures, where a long table leaves them in sight.
pub fn plan(station: &StationDocument, plan: &Plan) -> String {
    let mut operations: Vec<&PlannedOperation> = plan.operations.iter().collect();
    operations.sort_by_key(|operation| (operation.start, operation.end));
    let headings = [
        "operation",
        "name",
        "start",
        "end",
        "due",
        "late",
        "work",
        "rework",
        "buffer",
        "critical",
        "crew",
    ];
    let mut text = table(headings, operations.into_iter().flat_map(rows));
    if !plan.units.is_empty() {
        text.extend(["\n", &units(&plan.units)]);
    }

    let unit = unit(plan);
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
    text.extend(timing_figures(plan).iter().map(|(name, value)| format!("\n{name}: {value}")));
    if !plan.units.is_empty() {
        text += &format!("\ncost of the line: {:.1}", risk.cost);
    }
    if let Some(changes) = &plan.changes {
        text += &format!("\noperations that the replan changed or added: {}", changes.len());
    }
    let ending = if search.stopped_early { ", stopped early" } else { "" };
    let (method, seconds, schedules) = (plan.method.name(), search.seconds, search.schedules);
    text + &format!("\n{method}: {seconds:.2} s, {schedules} schedules{ending}")
}

/// The aircraft of a line, with what drives their ends if that is known.
fn units(all: &[UnitOutlook]) -> String {
    let rows = all.iter().map(|own| {
        let drivers = own.risk_drivers.iter().map(|driver| &*driver.id).take(3);
        [
            own.serial.clone(),
            moment(own.end, own.end_at.as_deref()),
            moment(own.p80, own.p80_at.as_deref()),
            own.due.map(|due| moment(due, own.due_at.as_deref())).unwrap_or_default(),
            own.due_probability.map(percent).unwrap_or_default(),
            Vec::from_iter(drivers).join(", "),
            own.waits_for.keys().next().cloned().unwrap_or_default(),
        ]
    });
    table(["aircraft", "end", "P80", "due", "on time", "risk drivers", "waits most for"], rows)
}

pub fn unit(plan: &Plan) -> &'static str {
    if plan.time_unit == TimeUnit::Hour { "hours" } else { "minutes" }
}

/// The operation, and under it each stint after the first.
fn rows(operation: &PlannedOperation) -> Vec<[String; 11]> {
    let unless_zero = |time: i64| if time == 0 { String::new() } else { time.to_string() };
    let mut rows = vec![[
        operation.id.clone(),
        console::truncate_str(operation.name.as_deref().unwrap_or_default(), 40, "…").into(),
        moment(operation.start, operation.start_at.as_deref()),
        moment(operation.end, operation.end_at.as_deref()),
        operation.due.map(|due| moment(due, operation.due_at.as_deref())).unwrap_or_default(),
        unless_zero(lateness(operation).unwrap_or_default()),
        unless_zero(operation.work.unwrap_or_default()),
        unless_zero(operation.rework),
        unless_zero(operation.buffer),
        if operation.critical { "yes" } else { "" }.into(),
        crew(&operation.crew),
    ]];
    for stint in operation.stints.iter().skip(1) {
        let mut row: [String; 11] = Default::default();
        row[0] = "  hand-over".into();
        row[2] = moment(stint.from, stint.from_at.as_deref());
        row[3] = moment(stint.to, stint.to_at.as_deref());
        row[10] = crew(&stint.crew);
        rows.push(row);
    }
    rows
}

fn crew(seats: &[Seat]) -> String {
    let seats = seats.iter().map(|it| format!("{} ({} {})", it.worker, it.skill, it.level));
    seats.collect::<Vec<_>>().join(", ")
}

/// The name and value of each figure on hand-overs, due dates and windows that the plan has.
pub fn timing_figures(plan: &Plan) -> Vec<(&'static str, String)> {
    let mut figures = Vec::new();
    let hand_overs: usize = plan.operations.iter().map(|it| it.stints.iter().skip(1).len()).sum();
    if hand_overs > 0 {
        figures.push(("hand-overs", hand_overs.to_string()));
    }
    let late: Vec<i64> = plan.operations.iter().filter_map(lateness).collect();
    if !late.is_empty() {
        let met = late.iter().filter(|time| **time == 0).count();
        let mean = plan.risk.mean_lateness.map(|mean| format!(", mean lateness {mean:.1}"));
        let mean = mean.unwrap_or_default();
        figures.push(("due dates", format!("{met} of {} met as planned{mean}", late.len())));
    }
    if let Some(chance) = plan.risk.broken_window_probability {
        figures.push(("time windows", format!("{} chance that one breaks", percent(chance))));
    }
    figures
}

/// The local date and time where the plan has them, else the time since its start.
pub fn moment(elapsed: i64, timestamp: Option<&str>) -> String {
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
    let drivers = report.risk_drivers.iter().take(WORST).map(|driver| {
        let (chance, critical) = (percent(driver.rework_probability), percent(driver.criticality));
        let by_time =
            if driver.by_time > 0.0 { format!("{:.1}", driver.by_time) } else { String::new() };
        [driver.id.clone(), format!("{:.1}", driver.makespan_added), by_time, chance, critical]
    });
    let load = |it: &WorkerLoad| [it.id.clone(), it.operations.to_string(), percent(it.load)];
    let tables = [
        units(&report.units),
        table(
            [
                "risk driver",
                "adds to makespan",
                "of that by overruns",
                "chance of rework",
                "critical",
            ],
            drivers,
        ),
        due_dates(report),
        windows(report),
        table(["worker", "operations", "load"], report.workers.iter().map(load)),
    ];
    for table in tables.iter().filter(|table| !table.trim().is_empty()) {
        text.extend(["\n", table]);
    }
    text
}

fn due_dates(report: &Evaluation) -> String {
    let mut due: Vec<_> =
        report.operations.iter().filter_map(|it| Some((it.due_probability?, it))).collect();
    due.sort_by(|a, b| a.0.total_cmp(&b.0));
    let rows = due.into_iter().take(WORST).map(|(chance, operation)| {
        let lateness = operation.mean_lateness.map(|mean| format!("{mean:.1}"));
        [operation.id.clone(), percent(chance), lateness.unwrap_or_default()]
    });
    table(["due date of", "chance of meeting it", "mean lateness"], rows)
}

fn windows(report: &Evaluation) -> String {
    let mut windows: Vec<_> = report.windows.iter().collect();
    windows.sort_by(|a, b| b.broken_probability.total_cmp(&a.broken_probability));
    let rows = windows.into_iter().take(WORST).map(|window| {
        [
            format!("{} to {}", window.predecessor, window.successor),
            window.max_lag.to_string(),
            window.planned_lag.to_string(),
            percent(window.broken_probability),
        ]
    });
    table(["window", "max lag", "planned lag", "chance that it breaks"], rows)
}
