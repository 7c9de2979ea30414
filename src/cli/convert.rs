//! `firstpass convert`: any station file to the station document or the workbook.

use std::path::PathBuf;

use clap::Args;

use super::inputs::StationFiles;
use super::terminal::{extension, print_json, save};
use crate::formats;

#[derive(Args)]
pub struct Arguments {
    /// Write a .json document or an .xlsx workbook instead of printing the document
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also check this history against the station, and say what was understood
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    #[command(flatten)]
    files: StationFiles,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    let document = arguments.files.station()?.document;
    if let Some(path) = &arguments.history {
        arguments.files.history(&document, path)?;
    }
    let Some(path) = &arguments.output else { return print_json(&document) };
    match extension(path).as_str() {
        "json" => save(path, &serde_json::to_vec_pretty(&document)?),
        "xlsx" => save(path, &formats::write_workbook(&document)?),
        _ => anyhow::bail!("the name after --output must end with .json or .xlsx"),
    }
}
