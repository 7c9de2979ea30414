//! What is learnt of times, and how it has held, as text for a terminal.

use firstpass_engine::document::TimeBacktest;
use firstpass_engine::quality::TimeReport;

use super::terminal::{percent, table};

/// The standards that are shown. The JSON report has them all.
const MOST_WRONG: usize = 15;

fn against(factor: f64) -> String {
    format!("{:+.0}%", 100.0 * (factor - 1.0))
}

pub fn report(times: &TimeReport) -> String {
    let operations = times.operations.iter().take(MOST_WRONG).map(|own| {
        [
            own.id.clone(),
            own.rows.to_string(),
            own.standard.to_string(),
            format!("{:.1}", own.mean),
            against(own.ratio),
            format!("{:.0} to {:.0}", own.p10, own.p90),
        ]
    });
    let mut rework = Vec::from_iter(times.rework.iter().filter_map(|own| Some((own.ratio?, own))));
    rework.sort_by(|a, b| b.0.ln().abs().total_cmp(&a.0.ln().abs()));
    let rework = rework.into_iter().take(MOST_WRONG);
    let rework = rework.map(|(ratio, own)| [own.id.clone(), own.rows.to_string(), against(ratio)]);
    let workers =
        times.workers.iter().map(|own| [own.id.clone(), own.rows.to_string(), against(own.pace)]);
    let figures = [
        Some(format!("learnt from {} work times", times.rows)),
        times
            .ratio
            .map(|own| format!("the next aircraft's work against its standards: {}", against(own))),
        times.per_level.map(|own| format!("a crew one level higher: {}", against(own))),
        times
            .learning_rate
            .map(|own| format!("learning curve: {} for each doubling of aircraft", percent(own))),
        times.aircraft_sd.map(|own| format!("scatter of a whole aircraft: {}", percent(own))),
    ];
    let parts = [
        table(
            ["most wrong standards", "rows", "standard", "mean", "against it", "P10 to P90"],
            operations,
        ),
        table(["most wrong rework rules", "rows", "against the rule"], rework),
        table(["worker", "rows", "time against their level"], workers),
        Vec::from_iter(figures.into_iter().flatten()).join("\n"),
    ];
    Vec::from_iter(parts.into_iter().filter(|part| !part.trim().is_empty())).join("\n")
}

pub fn backtest(times: &TimeBacktest) -> String {
    let rows = [("one operation", &times.records), ("a whole serial", &times.serials)].map(
        |(name, own)| {
            [
                name.into(),
                own.count.to_string(),
                percent(own.p50_held),
                percent(own.p80_held),
                percent(own.standard_held),
                percent(own.forecast_error),
                percent(own.standard_error),
            ]
        },
    );
    let headings = [
        "work time of",
        "count",
        "P50 held",
        "P80 held",
        "standard held",
        "median miss of P50",
        "of the standard",
    ];
    table(headings, rows)
}
