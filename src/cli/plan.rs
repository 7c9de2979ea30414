//! `firstpass plan`: from files to a plan, with no database.

use std::path::PathBuf;

use clap::Args;
use firstpass_engine::document::{
    DefaultRange, EvaluationOptions, Method, Noise, Objective, PlanOptions, Starts,
};

use super::inputs::StationFiles;
use super::progress::Watch;
use super::terminal::{extension, print, print_json, save, warn};
use super::{flags, plan_view};
use crate::formats::{self, PlanFormat};

#[derive(Args)]
pub struct Arguments {
    /// Learn quality and times from this history: JSON, CSV, TSV, xlsx, Q-DAS or QIF
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    /// How to plan
    #[arg(long, value_name = "M", default_value = "robust", value_parser = flags::method())]
    method: Method,
    /// Seconds of planning, training not counted [default: 10, or none with --iterations]
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    time_limit: Option<f64>,
    /// Rounds of search; with the same seed they give the same plan at any thread count
    #[arg(long, value_name = "N", value_parser = flags::count::<u64>(1_000_000_000))]
    iterations: Option<u64>,
    /// Threads to use [default: every core]
    #[arg(long, value_name = "N", value_parser = flags::count::<u32>(4096))]
    threads: Option<u32>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The weight of start deviation in the cost of `robust` [default: 1]
    #[arg(long, value_name = "WEIGHT", value_parser = flags::weight)]
    stability: Option<f64>,
    /// The cost of each unit of time by which an operation ends after its due date [default: 1]
    #[arg(long, value_name = "WEIGHT", value_parser = flags::weight)]
    late_weight: Option<f64>,
    /// The cost of breaking a link's max_lag, in durations of its two operations [default: 1]
    #[arg(long, value_name = "WEIGHT", value_parser = flags::weight)]
    window_weight: Option<f64>,
    /// The figure of the makespan that `robust` minimises
    #[arg(long, default_value = "mean", value_parser = flags::keyword::<Objective>(vec!["mean", "p80", "on_time"]))]
    objective: Objective,
    /// Percent by which an operation with no range of its own may be shorter and longer, such as 10,50
    #[arg(long, value_name = "BELOW,ABOVE", allow_hyphen_values = true, value_parser = flags::range)]
    default_range: Option<DefaultRange>,
    /// Print the plan document instead of a table
    #[arg(long)]
    json: bool,
    /// Also write the plan as .csv, .xlsx, MS Project .xml or .json; may be repeated
    #[arg(long, value_name = "FILE", value_parser = export)]
    export: Vec<Export>,
    /// Evaluate the plan by right shift, and print the report below the table
    #[arg(long, conflicts_with = "json")]
    evaluate: bool,
    /// Evaluate the plan, and write the report to this file as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Scenarios of the evaluation [default: 2000]
    #[arg(long, value_name = "N", value_parser = flags::count::<u32>(100_000_000))]
    scenarios: Option<u32>,
    /// What scatters in the evaluation
    #[arg(long, default_value = "all", value_parser = flags::keyword::<Noise>(vec!["all", "parts"]))]
    noise: Noise,
    /// Whether work waits for its planned start in the evaluation
    #[arg(long, default_value = "planned", value_parser = flags::keyword::<Starts>(vec!["planned", "asap"]))]
    starts: Starts,
    #[command(flatten)]
    files: StationFiles,
}

#[derive(Clone)]
struct Export {
    path: PathBuf,
    /// `None` for JSON.
    format: Option<PlanFormat>,
}

/// Checked before the search, so that a typing slip does not cost its result.
fn export(text: &str) -> Result<Export, String> {
    let path = PathBuf::from(text);
    let extension = extension(&path);
    let formats = [PlanFormat::Csv, PlanFormat::Xlsx, PlanFormat::Xml];
    let format = formats.into_iter().find(|format| format.extension() == extension);
    if format.is_none() && extension != "json" {
        return Err("the name must end with .csv, .xlsx, .xml or .json".into());
    }
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(format!("there is no folder {}", folder.display())),
        None => Ok(Export { path, format }),
    }
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    let Arguments { method, iterations, threads, seed, stability, objective, .. } = arguments;
    let time_limit_s = arguments.time_limit;
    let options = PlanOptions {
        method,
        time_limit_s,
        iterations,
        threads,
        seed,
        stability,
        late_weight: arguments.late_weight,
        window_weight: arguments.window_weight,
        objective,
        default_range: arguments.default_range,
        ..PlanOptions::default()
    };
    let read = arguments.files.station()?;
    firstpass_engine::check_plan_options(&read.station, &options)?;
    let model = arguments.files.model(&read, arguments.history.as_deref(), threads)?;
    let model = model.as_ref();
    let plan = firstpass_engine::plan(&read.station, model, &options, &Watch::search("planning")?)?;
    warn(&plan.warnings);
    if arguments.json {
        print_json(&plan)?;
    } else {
        print(&plan_view::plan(&read.document, &plan))?;
    }

    let has_risk_sheet = arguments.export.iter().any(|it| it.format == Some(PlanFormat::Xlsx));
    let mut evaluation = None;
    if arguments.evaluate || arguments.report.is_some() || has_risk_sheet {
        let Arguments { scenarios, noise, starts, .. } = arguments;
        let options = EvaluationOptions { scenarios, seed, noise, starts, threads };
        let watch = Watch::new("evaluating");
        evaluation =
            Some(firstpass_engine::evaluate(&read.station, model, &plan, &options, &watch)?);
    }
    if let Some(evaluation) = evaluation.as_ref().filter(|_| arguments.evaluate) {
        print(&plan_view::evaluation(evaluation))?;
    }
    if let Some(path) = &arguments.report {
        save(path, &serde_json::to_vec_pretty(&evaluation)?)?;
    }
    for Export { path, format } in &arguments.export {
        let bytes = match format {
            Some(format) => {
                formats::write_plan(*format, &read.document, &plan, evaluation.as_ref())?
            }
            None => serde_json::to_vec_pretty(&plan)?,
        };
        save(path, &bytes)?;
    }
    Ok(())
}
