//! Calendars.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Weekly shifts or a rotation, less holidays, and with other hours on some dates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CalendarDocument {
    #[schema(min_length = 1, example = "day")]
    pub id: String,
    #[serde(default)]
    pub shifts: Vec<ShiftDocument>,
    /// Dates such as `2027-01-01`. A shift that begins on one is not worked.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub holidays: Vec<String>,
    /// Other hours on some dates, holidays included. Where two overlap, the first holds.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub exceptions: Vec<ExceptionDocument>,
    /// In place of `shifts`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rotation: Option<RotationDocument>,
}

/// Replaces the shifts that begin on some dates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ExceptionDocument {
    #[schema(format = Date, example = "2027-03-06")]
    pub from: String,
    /// The last date. Default: `from`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = Date)]
    pub to: Option<String>,
    /// With none, the dates are not worked.
    #[serde(default)]
    pub shifts: Vec<HoursDocument>,
}

/// Working time on one day.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct HoursDocument {
    #[schema(example = "08:00")]
    pub from: String,
    /// On the next day when it is not after `from`.
    #[schema(example = "12:00")]
    pub to: String,
}

/// Calendars that take turns, before `start` as after it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RotationDocument {
    /// A first day of the first turn.
    #[schema(format = Date, example = "2027-03-01")]
    pub start: String,
    /// The length of each turn.
    #[schema(minimum = 1, maximum = 3660, example = 7)]
    pub days: i64,
    /// The id of each turn's calendar. `null` is a turn off work.
    #[schema(example = json!(["early", "late"]))]
    pub calendars: Vec<Option<String>>,
}

/// Working time on some days of the week.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ShiftDocument {
    pub days: Vec<Day>,
    #[schema(example = "08:00")]
    pub from: String,
    /// On the next day when it is not after `from`.
    #[schema(example = "16:00")]
    pub to: String,
}

/// A day of the week.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum Day {
    Mon,
    Tue,
    Wed,
    Thu,
    Fri,
    Sat,
    Sun,
}
