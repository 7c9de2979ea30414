//! The news of a replan, and the aircraft of a line, from JSON or from tables.

use clap::Args;
use firstpass_engine::document::{
    Plan, ReplanRequest, RevisionChoice, StationDocument, UnitDocument, from_json,
};
use firstpass_engine::{Fault, Faults};
use serde::Deserialize;
use serde_json::{Value, json};
use utoipa::IntoParams;

use super::detect;
use super::places::Places;
use super::report::Report;
use super::sheets::news::{self, Wanted};
use super::{Format, ReadOptions, read_json};

/// What a table cannot say. Each replaces the field of a JSON request.
#[derive(Clone, Debug, Default, Args, Deserialize, IntoParams)]
#[command(about = None, long_about = None)]
#[into_params(parameter_in = Query)]
pub struct NewsOptions {
    /// The time that it now is: a date with its time, or the time since the plan's start. Default: the
    /// latest time reported.
    #[arg(long, value_name = "TIME")]
    pub now: Option<String>,
    /// Go on with this revision of the project: a number, or `latest`.
    #[arg(skip)]
    pub revision: Option<String>,
    /// Go on with this model.
    #[arg(skip)]
    #[param(format = Uuid)]
    pub model_id: Option<String>,
    /// Seconds of planning. Default: 5, or no limit with `iterations`.
    #[arg(long = "time-limit", value_name = "SECONDS")]
    pub time_limit_s: Option<f64>,
    /// Rounds of search. With the same seed they give the same plan at any thread count.
    #[arg(long, value_name = "N")]
    pub iterations: Option<u64>,
    /// Threads to use. Default: every core.
    #[arg(long, value_name = "N")]
    pub threads: Option<u32>,
    /// The seed of every random choice. Default: 0.
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// The weight of the mean distance by which starts move. Default: 0.25.
    #[arg(long, value_name = "WEIGHT")]
    pub move_cost: Option<f64>,
    /// The cost, in time units, of each seat that changes hands.
    #[arg(long, value_name = "COST")]
    pub crew_change_cost: Option<f64>,
}

impl NewsOptions {
    /// Lays all but `now` over a request. That needs the station, which the revision decides.
    pub fn over(&self, request: ReplanRequest) -> Result<ReplanRequest, Fault> {
        let revision = self.revision.as_deref().map(|text| {
            let value = text.parse::<i64>().map_or(json!(text), Value::from);
            serde_json::from_value::<RevisionChoice>(value).map_err(|_| {
                Fault::new("unknown_revision", "a revision is a number, or `latest`")
                    .at("/revision")
            })
        });
        let numbers = [self.time_limit_s, self.move_cost, self.crew_change_cost];
        if numbers.into_iter().flatten().any(|own| !own.is_finite()) {
            return Err(Fault::new("out_of_range", "a time limit or a cost must be finite"));
        }
        Ok(ReplanRequest {
            revision: revision.transpose()?.or(request.revision),
            model_id: self.model_id.clone().or(request.model_id),
            time_limit_s: self.time_limit_s.or(request.time_limit_s),
            iterations: self.iterations.or(request.iterations),
            threads: self.threads.or(request.threads),
            seed: self.seed.unwrap_or(request.seed),
            move_cost: self.move_cost.or(request.move_cost),
            crew_change_cost: self.crew_change_cost.or(request.crew_change_cost),
            ..request
        })
    }
}

/// A request, and where in a file its parts came from.
#[derive(Default)]
pub struct ImportedNews {
    pub request: ReplanRequest,
    pub warnings: Vec<String>,
    places: Places,
}

/// Whether a file is JSON or empty, and not a table.
pub fn is_json(bytes: &[u8]) -> bool {
    // A byte-order mark may come first, and in UTF-16 every other byte is 0.
    let mut text =
        bytes.iter().filter(|byte| !matches!(byte, 0xEF | 0xBB | 0xBF | 0xFE | 0xFF | 0));
    text.find(|byte| !byte.is_ascii_whitespace()).is_none_or(|first| b"{[".contains(first))
}

impl ImportedNews {
    pub fn of(request: ReplanRequest) -> Self {
        Self { request, ..Self::default() }
    }

    /// Adds the tables of progress, units, absences, overtime and outages in a file.
    pub fn add_tables(
        &mut self,
        (station, plan): (&StationDocument, &Plan),
        bytes: &[u8],
        options: &ReadOptions,
    ) -> Result<(), Faults> {
        self.read(station, Wanted::News(plan), bytes, options)
    }

    /// Adds the units in a table, or in a JSON list.
    pub fn add_units(
        &mut self,
        station: &StationDocument,
        bytes: &[u8],
        options: &ReadOptions,
    ) -> Result<(), Faults> {
        if !is_json(bytes) {
            return self.read(station, Wanted::Units, bytes, options);
        }
        let value = read_json(bytes)?;
        let value = if value.is_array() { json!({"units": value}) } else { value };
        let Listed { units } = from_json(value)?;
        if units.is_empty() {
            return Err(Fault::new("no_units", "the file lists no unit").into());
        }
        self.request.units.extend(units);
        Ok(())
    }

    /// Takes `now` from the options, if they have it.
    pub fn add_now(
        &mut self,
        station: &StationDocument,
        news: &NewsOptions,
        options: &ReadOptions,
    ) -> Result<(), Faults> {
        if let Some(text) = &news.now {
            let now = news::moment(station, text, options).map_err(|fault| fault.at("/now"))?;
            self.request.now = Some(now);
        }
        Ok(())
    }

    /// Gives the engine's faults their rows and columns.
    pub fn locate(&self, faults: Faults) -> Faults {
        self.places.locate(faults)
    }

    fn read(
        &mut self,
        station: &StationDocument,
        wanted: Wanted,
        bytes: &[u8],
        options: &ReadOptions,
    ) -> Result<(), Faults> {
        let mut report = Report::default();
        let source = detect::open(bytes, options, &mut report)?;
        if !matches!(source.format, Format::Csv | Format::Xlsx) {
            let remedy = "send progress and units as JSON, CSV or an Excel workbook";
            return Err(
                detect::unsupported("a schedule or a measuring machine's file", remedy).into()
            );
        }
        let into = (&mut self.request, &mut self.places);
        let read = news::read(station, wanted, (&source, options), into, &mut report);
        report.keep(read);
        self.warnings.extend(report.warnings());
        report.faults.or(())
    }
}

#[derive(Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
struct Listed {
    units: Vec<UnitDocument>,
}
