//! `firstpass template`: the station workbook to fill in.

use std::path::PathBuf;

use clap::Args;

use super::terminal::save;
use crate::formats;

#[derive(Args)]
pub struct Arguments {
    /// Where to write it
    #[arg(default_value = "station.xlsx")]
    file: PathBuf,
}

pub fn run(Arguments { file }: Arguments) -> anyhow::Result<()> {
    // The file of that name is likely the template of last time, filled in.
    anyhow::ensure!(!file.exists(), "{} exists already; give another name", file.display());
    save(&file, &formats::template()?)
}
