//! `firstpass replan`: from a plan and the news of it to the next plan, with no database.

use std::path::PathBuf;

use clap::Args;
use firstpass_engine::Faults;
use firstpass_engine::document::{ReplanRequest, RevisionChoice, RevisionName, from_json};

use super::inputs::{StationFiles, read_file, read_plan};
use super::outputs::Outputs;
use super::progress::Watch;
use super::terminal::warn;
use crate::formats::{self, ImportedNews, NewsOptions};

#[derive(Args)]
pub struct Arguments {
    /// The plan to go on from, as JSON
    #[arg(long, value_name = "FILE")]
    plan: PathBuf,
    /// What has happened: a table of progress as CSV or xlsx, or a replan request as JSON
    #[arg(long, value_name = "FILE")]
    news: Option<PathBuf>,
    /// Aircraft that join the line: JSON, CSV or xlsx
    #[arg(long, value_name = "FILE")]
    units: Option<PathBuf>,
    /// Learn quality and times from this history: JSON, CSV, TSV, xlsx, Q-DAS or QIF
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    /// The station has changed since the plan was made
    #[arg(long)]
    revised: bool,
    #[command(flatten)]
    options: NewsOptions,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    files: StationFiles,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    let (read, reading) = (arguments.files.station()?, arguments.files.further_options());
    let (station, before) = (&read.document, read_file(&arguments.plan, read_plan)?);
    let mut news = ImportedNews::default();
    if let Some(path) = &arguments.news {
        read_file(path, |bytes| match formats::is_json(bytes) {
            true => from_json(formats::read_json(bytes)?).map(|own| news.request = own),
            false => news.add_tables((station, &before), bytes, &reading),
        })?;
    }
    if let Some(path) = &arguments.units {
        read_file(path, |bytes| news.add_units(station, bytes, &reading))?;
    }
    news.add_now(station, &arguments.options, &reading)?;
    warn(&news.warnings);
    let revision = arguments.revised.then_some(RevisionChoice::Named(RevisionName::Latest));
    let request = arguments.options.over(news.request.clone()).map_err(Faults::from)?;
    let request = ReplanRequest { revision: revision.or(request.revision), ..request };
    arguments.outputs.check(before.options.units.iter().chain(&request.units))?;
    firstpass_engine::check_replan(&read.station, &before, &request)
        .map_err(|faults| news.locate(faults))?;
    let model = arguments.files.model(&read, arguments.history.as_deref(), request.threads)?;
    let watch = Watch::search("replanning")?;
    let plan = firstpass_engine::replan(&read.station, model.as_ref(), &before, &request, &watch)?;
    drop(watch);
    arguments.outputs.write(&read, model.as_ref(), &plan, (request.seed, request.threads))
}
