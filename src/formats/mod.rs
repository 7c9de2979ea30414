//! The files that planners have, in and out. Every reader takes bytes and knows a format by its
//! content. All of it is blocking work: keep it off the async threads.

mod causes;
mod dates;
mod detect;
mod export;
mod history;
mod json;
mod machine;
mod names;
mod news;
mod options;
mod outline;
mod percent;
mod places;
mod psplib;
mod report;
mod schedule;
mod sheets;
mod station;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod tolerance;
mod xml;

use export::book::BookWriter;
pub(crate) use export::lateness;
pub use export::line::station_of;
use firstpass_engine::document::{Evaluation, Plan, StationDocument};
use firstpass_engine::{Faults, Station};
pub use history::{Observations, Overwrites};
pub use news::{ImportedNews, NewsOptions, is_json};
pub use options::ReadOptions;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

/// The media type of a workbook.
pub const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/// What a file turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    Json,
    /// Text with commas, semicolons, tabs or bars between its cells.
    Csv,
    Xlsx,
    MsProjectXml,
    PrimaveraXer,
    Psplib,
    Patterson,
    /// The Q-DAS ASCII transfer format (`.dfq`).
    Qdas,
    /// QIF results.
    Qif,
}

/// A station that was read and validated.
pub struct ImportedStation {
    pub document: StationDocument,
    pub station: Station,
    pub format: Format,
    /// What was assumed, and what could not be carried over.
    pub warnings: Vec<String>,
}

/// A history that was read against a station.
pub struct ImportedHistory {
    /// Never empty.
    pub observations: Observations,
    pub format: Format,
    pub counts: HistoryCounts,
    pub warnings: Vec<String>,
}

/// How much of a history file was understood.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct HistoryCounts {
    /// Rows of the table, items of the list, or a measuring machine's readings.
    pub rows: u64,
    /// Rows that were left out, each for a reason given in the warnings.
    pub skipped_rows: u64,
    /// One for each serial, operation, attempt, time and point.
    pub records: u64,
    pub values: u64,
    pub serials: u64,
    pub operations: u64,
    /// Columns and value names that match nothing in the station.
    pub unknown_columns: Vec<String>,
    /// Operations that the station does not have.
    pub unknown_operations: Vec<String>,
}

/// A file that a plan can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum PlanFormat {
    Csv,
    Xlsx,
    /// MS Project XML.
    #[serde(alias = "mspdi", alias = "msproject")]
    Xml,
}

impl PlanFormat {
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Csv => "text/csv; charset=utf-8",
            Self::Xlsx => XLSX,
            Self::Xml => "application/xml",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
            Self::Xml => "xml",
        }
    }
}

/// Reads JSON, refusing repeated keys, numbers that are not finite, and deep nesting.
pub fn read_json(bytes: &[u8]) -> Result<Value, Faults> {
    let text = text::decode(bytes, Some("utf-8"), &mut report::Report::default())?;
    let (value, faults) = json::read(&text)?;
    faults.or(value)
}

/// Reads and validates a station in any format.
pub fn read_station(bytes: &[u8], options: &ReadOptions) -> Result<ImportedStation, Faults> {
    station::read(bytes, options)
}

/// Adds workers, resources, calendars, crews and quality from a workbook, table or JSON, or
/// limits from a measuring machine's file.
pub fn extend_station(
    base: &StationDocument,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<ImportedStation, Faults> {
    station::extend(base, bytes, options)
}

/// Reads a history in any format, all or nothing.
pub fn read_history(
    station: &StationDocument,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<ImportedHistory, Faults> {
    history::read(station, bytes, options)
}

/// Writes a plan of `station`, or with a serial that aircraft of a line. A workbook takes the
/// evaluation into its risk sheet.
pub fn write_plan(
    format: PlanFormat,
    station: &StationDocument,
    plan: &Plan,
    evaluation: Option<&Evaluation>,
    serial: Option<&str>,
) -> Result<Vec<u8>, Faults> {
    let (mut station, mut plan, mut evaluation) =
        (station_of(station, plan)?, plan.clone(), evaluation.cloned());
    if format == PlanFormat::Xml {
        export::line::name_serials(&mut station, &plan);
    }
    if let Some(serial) = serial {
        export::line::keep_aircraft(serial, &mut station, &mut plan, evaluation.as_mut())?;
    }
    let (station, plan, evaluation) = (&station, &plan, evaluation.as_ref());
    let timesheet = export::Timesheet::new(station, plan)?;
    let steps = export::steps(station, plan, &timesheet)?;
    Ok(match format {
        PlanFormat::Csv => export::delimited::write(&steps)?,
        PlanFormat::Xlsx => export::workbook::write(station, plan, &steps, evaluation)?,
        PlanFormat::Xml => export::msproject::write(station, plan, &steps, &timesheet),
    })
}

/// Writes a station as the workbook that reads back equal.
pub fn write_workbook(station: &StationDocument) -> Result<Vec<u8>, Faults> {
    Ok(BookWriter::write(|book| sheets::writer::write(station, book))?)
}

/// The workbook to fill in, with a small example and a guide.
pub fn template() -> Result<Vec<u8>, Faults> {
    Ok(BookWriter::write(sheets::template::write)?)
}
