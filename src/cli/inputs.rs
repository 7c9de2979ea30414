//! The files that a command is given, read and validated.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use clap::Args;
use firstpass_engine::document::{Observation, Plan, StationDocument};
use firstpass_engine::quality::{self, Model, TrainOptions};
use firstpass_engine::{Fault, Faults};

use super::progress::Watch;
use super::terminal::{printable, warn};
use crate::formats::{self, ImportedNews, ImportedStation, ReadOptions};

#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct StationFiles {
    /// The station: JSON, xlsx, CSV, MS Project XML, Primavera XER, .sm or .rcp; - reads standard
    /// input
    file: PathBuf,
    /// Add workers, resources, crews or quality from this workbook, table or JSON, or limits from a
    /// Q-DAS or QIF file; may be repeated
    #[arg(long, value_name = "FILE")]
    add: Vec<PathBuf>,
    #[command(flatten)]
    options: ReadOptions,
}

impl StationFiles {
    pub fn station(&self) -> anyhow::Result<ImportedStation> {
        let mut options = self.options.clone();
        let stem = self.file.file_stem().filter(|stem| *stem != "-");
        options.file_stem = stem.map(|stem| stem.to_string_lossy().into_owned());
        let mut read = read_file(&self.file, |bytes| formats::read_station(bytes, &options))?;
        warn(&read.warnings);
        for path in &self.add {
            read = read_file(path, |bytes| {
                formats::extend_station(&read.document, bytes, &self.further_options())
            })?;
            warn(&read.warnings);
        }
        Ok(read)
    }

    pub fn history(
        &self,
        station: &StationDocument,
        path: &Path,
    ) -> anyhow::Result<Vec<Observation>> {
        let read = read_file(path, |bytes| {
            formats::read_history(station, bytes, &self.further_options())
        })?;
        let formats::HistoryCounts { records, values, serials, operations, .. } = read.counts;
        eprintln!(
            "history: {records} records with {values} values, of {serials} serials and \
             {operations} operations"
        );
        warn(&read.warnings);
        Ok(read.observations.iter().collect())
    }

    /// The aircraft of a line, if there is a file of them.
    pub fn units(
        &self,
        station: &StationDocument,
        path: Option<&Path>,
    ) -> anyhow::Result<ImportedNews> {
        let mut listed = ImportedNews::default();
        if let Some(path) = path {
            read_file(path, |bytes| listed.add_units(station, bytes, &self.further_options()))?;
            warn(&listed.warnings);
        }
        Ok(listed)
    }

    /// Trains a model, if there is a history.
    pub fn model(
        &self,
        station: &ImportedStation,
        history: Option<&Path>,
        threads: Option<u32>,
    ) -> anyhow::Result<Option<Model>> {
        let Some(path) = history else { return Ok(None) };
        let history = self.history(&station.document, path)?;
        let options = TrainOptions { threads, ..TrainOptions::default() };
        Ok(Some(quality::train(&station.station, &history, &options, &Watch::new("training"))?))
    }

    /// `--sheet` is the station's. In other files, every sheet that is recognised is read.
    pub fn further_options(&self) -> ReadOptions {
        ReadOptions { sheet: None, ..self.options.clone() }
    }
}

/// What `read` makes of a file, whose name its faults then have.
pub fn read_file<T>(
    path: &Path,
    read: impl FnOnce(&[u8]) -> Result<T, Faults>,
) -> anyhow::Result<T> {
    read(&bytes(path)?).map_err(at(path))
}

pub fn read_plan(bytes: &[u8]) -> Result<Plan, Faults> {
    serde_json::from_value(formats::read_json(bytes)?).map_err(|cause| {
        let detail = format!("this is not a plan as --json writes it: {cause}");
        Fault::new("foreign_plan", detail).into()
    })
}

fn bytes(path: &Path) -> anyhow::Result<Vec<u8>> {
    if path == Path::new("-") {
        let mut bytes = Vec::new();
        std::io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
        return Ok(bytes);
    }
    std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

fn at(path: &Path) -> impl Fn(Faults) -> anyhow::Error {
    move |faults| {
        let lines = faults.0.iter().map(|fault| format!("\n  {}", printable(&fault.to_string())));
        anyhow!("{} cannot be used:{}", path.display(), lines.collect::<String>())
    }
}
