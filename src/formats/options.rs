//! The options that settle what a file leaves open. One struct serves flags and query strings.

use clap::{Args, ValueEnum};
use firstpass_engine::Fault;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::report::option;

/// How to read a file. Each option is needed only when a fault or a warning names it.
#[derive(Clone, Debug, Default, Args, Deserialize, IntoParams)]
#[command(next_help_heading = "Reading files", about = None, long_about = None)]
#[into_params(parameter_in = Query)]
pub struct ReadOptions {
    /// The text encoding, such as utf-8, windows-1252 or gb18030. Default: detected.
    #[arg(long, value_name = "LABEL")]
    pub encoding: Option<String>,
    /// The decimal mark of numbers in a table. Default: detected.
    #[arg(long, value_name = "MARK")]
    #[param(inline)]
    pub decimal: Option<DecimalMark>,
    /// Whether 01/02/2027 has the day or the month first. Default: refused when in doubt.
    #[arg(long, value_name = "ORDER")]
    #[param(inline)]
    pub date_order: Option<DateOrder>,
    /// The unit of durations and lags that a task list writes as bare numbers.
    #[arg(long, value_name = "UNIT")]
    #[param(inline)]
    pub duration_unit: Option<DurationUnit>,
    /// The working hours in a day of a task list. Default: 8.
    #[arg(long, value_name = "HOURS")]
    pub hours_per_day: Option<f64>,
    /// The IANA zone of dates that a file writes without one. Default: the station's, or UTC.
    #[arg(long, value_name = "ZONE")]
    pub time_zone: Option<String>,
    /// The short name or id of the project to read from an XER file that holds several.
    #[arg(long, value_name = "NAME")]
    pub project: Option<String>,
    /// What becomes of a schedule's progress. Default: only the remaining work is planned.
    #[arg(long, value_name = "CHOICE")]
    #[param(inline)]
    pub progress: Option<Progress>,
    /// The one sheet to read from a workbook. Default: every sheet that is recognised.
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// The station's name. Default: the one in the file.
    #[arg(long, value_name = "NAME")]
    pub name: Option<String>,
    /// The operation that a history or a measuring machine's file is about, if it names none.
    #[arg(long, value_name = "ID")]
    pub operation: Option<String>,
    /// The serial that a history is about, if it names none.
    #[arg(long, value_name = "SERIAL")]
    pub serial: Option<String>,
    /// Names a station whose file holds no name.
    #[arg(skip)]
    #[serde(skip)]
    #[param(ignore)]
    pub file_stem: Option<String>,
}

impl ReadOptions {
    pub(super) fn hours_in_day(&self) -> Result<f64, Fault> {
        let hours = self.hours_per_day.unwrap_or(8.0);
        if hours > 0.0 && hours <= 24.0 {
            return Ok(hours);
        }
        let detail = format!("{} must be above 0 and at most 24", option("hours_per_day"));
        Err(Fault::new("out_of_range", detail))
    }

    pub(super) fn stated_serial(&self) -> Option<&str> {
        self.serial.as_deref().map(str::trim).filter(|serial| !serial.is_empty())
    }
}

/// What parts a number's whole from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum DecimalMark {
    Point,
    Comma,
}

/// The order of day and month in a date that ends with its year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    Dmy,
    Mdy,
}

/// The unit of a bare number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum DurationUnit {
    Minute,
    Hour,
    Day,
    Week,
}

/// Whether a schedule gives the work that is left, or all of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Progress {
    #[default]
    Remaining,
    Ignore,
}
