//! `firstpass backtest`: forecasts later serials from earlier ones, and says how that went.

use std::path::PathBuf;

use clap::Args;
use firstpass_engine::document::{Backtest, BacktestOptions, FailureShares};
use firstpass_engine::quality;

use super::inputs::StationFiles;
use super::progress::Watch;
use super::terminal::{percent, print, print_json, table, warn};
use super::{flags, time_view};

#[derive(Args)]
pub struct Arguments {
    /// The history to learn from and to forecast
    #[arg(long, value_name = "FILE")]
    history: PathBuf,
    /// Forecast the later half of the serials in this many steps [default: 4]
    #[arg(long, value_name = "N", value_parser = flags::count::<u32>(100))]
    steps: Option<u32>,
    /// Begin no further step after these seconds [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    time_limit: Option<f64>,
    #[command(flatten)]
    run: flags::Run,
    /// Print the backtest document instead of tables
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    files: StationFiles,
}

pub fn run(
    Arguments { history, steps, time_limit, run: flags::Run { threads, seed }, json, files }: Arguments,
) -> anyhow::Result<()> {
    let read = files.station()?;
    let history = files.history(&read.document, &history)?;
    let options = BacktestOptions { steps, time_limit_s: time_limit, threads, seed };
    let backtest =
        quality::backtest(&read.station, &history, &options, &Watch::new("backtesting"))?;
    warn(&backtest.warnings);
    if json { print_json(&backtest) } else { print(&view(&backtest)) }
}

fn view(backtest: &Backtest) -> String {
    let operations = backtest.operations.iter().map(|it| (it.id.clone(), &it.shares));
    let steps = backtest.steps.iter().map(|it| {
        let (first, last, earlier) = (&it.first_serial, &it.last_serial, it.trained_on);
        (format!("{first} to {last}, from {earlier} earlier"), &it.shares)
    });
    let groups = backtest.calibration.iter().zip(1u32..).map(|(it, n)| (n.to_string(), it));
    let failures = [
        side_by_side("operation", operations),
        side_by_side("serials", steps),
        side_by_side("group by chance", groups),
        summary(backtest),
    ];
    let failures = (backtest.overall.records > 0).then(|| failures.join("\n"));
    let parts = failures.into_iter().chain(backtest.times.as_ref().map(time_view::backtest));
    parts.collect::<Vec<_>>().join("\n\n")
}

fn side_by_side<'a>(
    heading: &str,
    rows: impl Iterator<Item = (String, &'a FailureShares)>,
) -> String {
    let rows = rows.map(|(name, it)| {
        let records = it.records.to_string();
        [name, records, percent(it.forecast), percent(it.actual), percent(it.past_share)]
    });
    table([heading, "records", "forecast", "actual", "past share"], rows)
}

fn summary(backtest: &Backtest) -> String {
    let overall = &backtest.overall;
    format!(
        "of {} first inspections, {} failed; the forecast said {}, and the past share {}\n\
         by operation and step, the forecast missed by {:.1} points, and the past share by {:.1}\n\
         Brier score {:.4}, and of the past share {:.4}; lower is better",
        overall.records,
        percent(overall.actual),
        percent(overall.forecast),
        percent(overall.past_share),
        100.0 * backtest.forecast_error,
        100.0 * backtest.past_share_error,
        backtest.forecast_brier,
        backtest.past_share_brier,
    )
}
