//! `firstpass plan`: from files to a plan, with no database.

use std::path::PathBuf;

use clap::Args;
use firstpass_engine::document::{DefaultRange, Method, Objective, PlanOptions};

use super::flags;
use super::inputs::StationFiles;
use super::outputs::Outputs;
use super::progress::Watch;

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
    #[command(flatten)]
    run: flags::Run,
    /// The weight of start deviation in the cost of `robust` [default: 1]
    #[arg(long, value_name = "WEIGHT", value_parser = flags::weight)]
    stability: Option<f64>,
    /// The cost of each unit of time by which an operation or a unit ends after its due date [default: 1]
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
    /// Plan these aircraft together: JSON, or a table of Serial, Release, Due and Weight
    #[arg(long, value_name = "FILE")]
    units: Option<PathBuf>,
    /// At most this many of the units are in work at once, in their listed order
    #[arg(long, value_name = "N", requires = "units", value_parser = flags::count::<u32>(1000))]
    positions: Option<u32>,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    files: StationFiles,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    let Arguments {
        method,
        iterations,
        run: flags::Run { threads, seed },
        stability,
        objective,
        ..
    } = arguments;
    let time_limit_s = arguments.time_limit;
    let read = arguments.files.station()?;
    let listed = arguments.files.units(&read.document, arguments.units.as_deref())?;
    let options = PlanOptions {
        units: listed.request.units.clone(),
        positions: arguments.positions,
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
    firstpass_engine::check_plan_options(&read.station, &options)
        .map_err(|faults| listed.locate(faults))?;
    arguments.outputs.check(options.units.iter())?;
    let model = arguments.files.model(&read, arguments.history.as_deref(), threads)?;
    let model = model.as_ref();
    let plan = firstpass_engine::plan(&read.station, model, &options, &Watch::search("planning")?)?;
    arguments.outputs.write(&read, model, &plan, (seed, threads))
}
