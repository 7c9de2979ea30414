//! `firstpass advise`: what changes to a station would be worth, with no database.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use firstpass_engine::document::{
    Advice, AdviceItem, AdviceKind, AdviceOptions, PlanOptions, from_json,
};
use firstpass_engine::{Faults, check_advice, check_plan_options};
use serde_json::{Value, json};

use super::flags;
use super::inputs::{StationFiles, read_file, read_plan};
use super::progress::Watch;
use super::terminal::{print, print_json, printable, table, warn};
use crate::formats;

const DEFAULT_SECONDS: f64 = 30.0;
/// Without a plan, this share of the time goes to making one.
const PLANNING_SHARE: f64 = 0.15;

#[derive(Args)]
pub struct Arguments {
    /// Learn quality and times from this history: JSON, CSV, TSV, xlsx, Q-DAS or QIF
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    /// The plan or replan to go on from, as JSON [default: a new plan]
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
    /// The aircraft of that new plan: JSON, or a table of Serial, Release, Due and Weight
    #[arg(long, value_name = "FILE", conflicts_with = "plan")]
    units: Option<PathBuf>,
    /// Also try this JSON patch, or each of a list of them; may be repeated
    #[arg(long, value_name = "FILE")]
    what_if: Vec<PathBuf>,
    /// Look only for these kinds of change [default: all]
    #[arg(long, value_name = "KIND,…", value_delimiter = ',', value_parser = flags::keyword::<AdviceKind>(
        vec!["train", "hire", "resource", "overtime", "part", "what_if"]))]
    kinds: Option<Vec<AdviceKind>>,
    /// Seconds for all of it, training not counted [default: 30, or none with --iterations]
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    time_limit: Option<f64>,
    /// Rounds of each search; with the same seed they give the same advice at any thread count
    #[arg(long, value_name = "N", value_parser = flags::count::<u64>(1_000_000_000))]
    iterations: Option<u64>,
    #[command(flatten)]
    run: flags::Run,
    /// Print the advice document, which has each item's patch, instead of a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    files: StationFiles,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    let Arguments { iterations, run: flags::Run { threads, seed }, ref files, .. } = arguments;
    let seconds = arguments.time_limit.or(iterations.is_none().then_some(DEFAULT_SECONDS));
    let read = files.station()?;
    let listed = files.units(&read.document, arguments.units.as_deref())?;
    let given = arguments.plan.as_deref().map(|path| read_file(path, read_plan)).transpose()?;
    let planning = PlanOptions {
        units: listed.request.units.clone(),
        time_limit_s: seconds.map(|all| PLANNING_SHARE * all),
        iterations,
        threads,
        seed,
        ..PlanOptions::default()
    };
    check_plan_options(&read.station, &planning).map_err(|faults| listed.locate(faults))?;
    let mut options = AdviceOptions::default();
    (options.iterations, options.threads, options.seed) = (iterations, threads, seed);
    options.kinds = arguments.kinds;
    for path in &arguments.what_if {
        let own = read_file(path, |bytes| {
            let own = read_what_if(bytes)?;
            check_advice(&read.station, given.as_ref(), &own).map(|_| own)
        })?;
        options.what_if.extend(own.what_if);
    }
    let model = files.model(&read, arguments.history.as_deref(), threads)?;
    let (model, watch, began) = (model.as_ref(), Watch::search("advising")?, Instant::now());
    let plan = match given {
        Some(plan) => plan,
        None => firstpass_engine::plan(&read.station, model, &planning, &watch)?,
    };
    options.time_limit_s = seconds.map(|all| (all - began.elapsed().as_secs_f64()).max(all / 2.0));
    let advice = firstpass_engine::advise(&read.station, model, &plan, &options, &watch)?;
    drop(watch);
    warn(&advice.warnings);
    if arguments.json { print_json(&advice) } else { print(&view(&advice)) }
}

fn read_what_if(bytes: &[u8]) -> Result<AdviceOptions, Faults> {
    let all = match formats::read_json(bytes)? {
        Value::Array(all) => all,
        one => vec![one],
    };
    from_json(json!({"what_if": all}))
}

fn view(advice: &Advice) -> String {
    let points = |share: Option<f64>| share.map(|own| format!("{:+.1}", 100.0 * own));
    let numbered = || (1u32..).zip(&advice.items);
    let rows = numbered().map(|(number, AdviceItem { title, gain, interval, effect, .. })| {
        [
            number.to_string(),
            title.clone(),
            format!("{gain:.1}"),
            format!("{:.1} to {:.1}", interval.lower, interval.upper),
            format!("{:+.0}", effect.p80),
            points(effect.deadline_probability).unwrap_or_default(),
            points(effect.first_pass_yield).unwrap_or_default(),
        ]
    });
    let headings = ["", "change", "gain", "interval", "P80", "on time, points", "yield, points"];
    let reasons = numbered().map(|(number, item)| {
        let warnings = item.warnings.iter().map(|own| format!("   warning: {}\n", printable(own)));
        format!("{number}. {}\n{}", printable(&item.why), String::from_iter(warnings))
    });
    let Advice { unchanged, considered, planned, replanning_gain, .. } = advice;
    let last = format!(
        "{}\nUnchanged, it costs {:.1}, which is {replanning_gain:.1} less than the plan that was \
         set out from. Of {considered} changes, {planned} were planned.",
        printable(&advice.summary),
        unchanged.cost,
    );
    match advice.items.is_empty() {
        true => last,
        false => [table(headings, rows), reasons.collect(), last].join("\n"),
    }
}
