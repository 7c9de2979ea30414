//! `firstpass fit`: trains the model of quality and times, and says how well it predicts.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use firstpass_engine::quality::{self, Learner, ModelReport, TestScore, TrainOptions};
use serde::Serialize;

use super::inputs::StationFiles;
use super::progress::Watch;
use super::terminal::{percent, print, print_json, table, warn};
use super::{flags, time_view};

#[derive(Args)]
pub struct Arguments {
    /// The history to learn from: JSON, CSV, TSV, xlsx, Q-DAS or QIF
    #[arg(long, value_name = "FILE")]
    history: PathBuf,
    /// Also score the model on these rows, which it does not learn from
    #[arg(long, value_name = "FILE")]
    test: Option<PathBuf>,
    #[command(flatten)]
    run: flags::Run,
    /// Print the report as JSON instead of a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    files: StationFiles,
}

#[derive(Serialize)]
struct Outcome<'a> {
    #[serde(flatten)]
    report: &'a ModelReport,
    /// Of training alone, tuning included.
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    test: Option<Vec<TestScore>>,
}

pub fn run(
    Arguments { history, test, run: flags::Run { threads, seed }, json, files }: Arguments,
) -> anyhow::Result<()> {
    let read = files.station()?;
    let history = files.history(&read.document, &history)?;
    let test = test.map(|path| files.history(&read.document, &path)).transpose()?;
    let began = Instant::now();
    let options = TrainOptions { seed, threads };
    let model = quality::train(&read.station, &history, &options, &Watch::new("training"))?;
    let seconds = began.elapsed().as_secs_f64();
    let test = test.map(|rows| model.test(&read.station, &rows));
    let outcome = Outcome { report: model.report(), seconds, test };
    warn(&outcome.report.warnings);
    if json { print_json(&outcome) } else { print(&view(&outcome)) }
}

/// Four significant digits, since errors may be of any size.
fn error(value: f64) -> String {
    let decimals = if value > 0.0 { (3.0 - value.log10().floor()).clamp(0.0, 12.0) } else { 0.0 };
    format!("{value:.0$}", decimals as usize)
}

fn learner(learner: Learner) -> &'static str {
    match learner {
        Learner::Constant => "constant",
        Learner::Trend => "trend",
        Learner::Svr => "SVR",
        Learner::Trees => "trees",
        Learner::SvrAndTrees => "SVR and trees",
        Learner::TrendAndTrees => "trend and trees",
        _ => "other",
    }
}

fn view(Outcome { report, seconds, test }: &Outcome) -> String {
    let scores = test.as_deref().unwrap_or_default();
    let rows = report.operations.iter().flat_map(|operation| {
        operation.characteristics.iter().map(move |own| {
            let tested = scores
                .iter()
                .find(|it| it.operation == operation.id && it.characteristic == own.name);
            let levels =
                own.by_level.iter().map(|it| format!("{}: {}", it.level, percent(it.accuracy)));
            [
                operation.id.clone(),
                own.name.clone(),
                own.rows.to_string(),
                own.learner.map(learner).unwrap_or_default().into(),
                percent(own.accuracy),
                error(own.rmse),
                error(own.baseline_rmse),
                own.r2.map(|r2| format!("{r2:.3}")).unwrap_or_default(),
                tested.map(|score| error(score.rmse)).unwrap_or_default(),
                tested
                    .map(|own| {
                        format!(
                            "{} / {}",
                            percent(own.forecast_failures),
                            percent(own.actual_failures)
                        )
                    })
                    .unwrap_or_default(),
                levels.collect::<Vec<_>>().join("  "),
            ]
        })
    });
    let headings = [
        "operation",
        "characteristic",
        "rows",
        "predicted by",
        "accuracy",
        "RMSE",
        "RMSE of the mean",
        "R²",
        "test RMSE",
        "test failures: forecast / actual",
        "accuracy by highest level",
    ];
    let mut text = table(headings, rows);
    let records = report.rows.max(report.times.as_ref().map_or(0, |times| times.rows));
    text +=
        &format!("\ntrained on {records} records of {} serials in {seconds:.2} s", report.serials);
    if let Some((accuracy, baseline)) = report.accuracy.zip(report.baseline_accuracy) {
        let (accuracy, baseline) = (percent(accuracy), percent(baseline));
        text += &format!("\nmean accuracy {accuracy}; guessing the mean gives {baseline}");
    }
    if !scores.is_empty() {
        let mean = scores.iter().map(|score| score.rmse).sum::<f64>() / scores.len() as f64;
        text += &format!("\nmean RMSE on the test rows {}", error(mean));
        let miss = scores
            .iter()
            .map(|own| (own.forecast_failures - own.actual_failures).abs())
            .sum::<f64>();
        text += &format!(
            "\ntheir share of failures is forecast to within {:.1} points on average",
            100.0 * miss / scores.len() as f64
        );
    }
    let workers = report.workers.iter().map(|own| {
        [own.id.clone(), own.rows.to_string(), format!("{:+.2} ± {:.2}", own.levels, own.sd)]
    });
    if !report.workers.is_empty() {
        text += &format!("\n\n{}", table(["worker", "rows", "own effect, in levels"], workers));
    }
    if let Some(times) = &report.times {
        text = format!("{}\n\n{}", text.trim_end(), time_view::report(times));
    }
    text
}
