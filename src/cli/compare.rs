//! `firstpass compare`: the paper's experiment, with no database.

use std::path::PathBuf;

use clap::Args;
use firstpass_engine::document::{Comparison, ComparisonOptions, Method, MethodResult, Noise};

use super::flags;
use super::inputs::StationFiles;
use super::progress::Watch;
use super::terminal::{print, print_json, table, warn};

#[derive(Args)]
pub struct Arguments {
    /// Learn quality from this history: JSON, CSV, TSV, xlsx, Q-DAS or QIF
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    /// The methods, with commas between them [default: all]
    #[arg(long, alias = "method", value_name = "M,M", value_delimiter = ',', value_parser = flags::method())]
    methods: Vec<Method>,
    /// Groups of part quality [default: 10]
    #[arg(long, value_name = "N", value_parser = flags::count::<u32>(1000))]
    groups: Option<u32>,
    /// Disturbances of each group, shared by the methods [default: 50]
    #[arg(long, value_name = "N", value_parser = flags::count::<u32>(100_000_000))]
    scenarios: Option<u32>,
    /// What scatters in a disturbance
    #[arg(long, default_value = "all", value_parser = flags::keyword::<Noise>(vec!["all", "parts"]))]
    noise: Noise,
    /// Seconds for each plan [default: 1, or none with --iterations]
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    time_limit: Option<f64>,
    /// Rounds of search for each plan
    #[arg(long, value_name = "N", value_parser = flags::count::<u64>(1_000_000_000))]
    iterations: Option<u64>,
    #[command(flatten)]
    run: flags::Run,
    /// Print the comparison document instead of a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    files: StationFiles,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    let Arguments {
        methods,
        groups,
        scenarios,
        noise,
        iterations,
        run: flags::Run { threads, seed },
        files,
        ..
    } = arguments;
    let options = ComparisonOptions {
        methods,
        groups,
        scenarios,
        seed,
        noise,
        time_limit_s: arguments.time_limit,
        iterations,
        threads,
        model_id: None,
    };
    let read = files.station()?;
    let model = files.model(&read, arguments.history.as_deref(), threads)?;
    let comparison = firstpass_engine::compare(
        &read.station,
        model.as_ref(),
        &options,
        &Watch::new("comparing"),
    )?;
    warn(&comparison.warnings);
    if arguments.json { print_json(&comparison) } else { print(&view(&comparison)) }
}

fn view(comparison: &Comparison) -> String {
    let row = |group: String, result: &MethodResult| {
        [
            group,
            result.method.name().into(),
            format!("{:.1}", result.planned_makespan),
            format!("{:.2}%", result.gap_percent),
            format!("{:.2}", result.seconds),
            format!("{:.1}", result.mean_makespan),
            format!("{:.1}", result.mean_start_deviation),
            format!("{:.1}", result.cost),
        ]
    };
    let groups = comparison.groups.iter().flat_map(|group| {
        group.results.iter().map(move |result| row(group.group.to_string(), result))
    });
    let averages = comparison.averages.iter().map(|result| row("mean".into(), result));
    table(["group", "method", "Eo", "G", "seconds", "Em", "Ed", "cost"], groups.chain(averages))
        + "\nEo planned makespan, G its gap to static, Em mean actual makespan, Ed mean start deviation"
}
