//! A plan's times and texts as cells of its workbook, and the headings over them.

use chrono::DateTime;
use firstpass_engine::document::{Plan, PlannedOperation, TimeUnit};

use super::book::{MAX_TEXT, Out};

/// The heading over lengths of time.
pub fn timed(plan: &Plan, heading: &str) -> String {
    format!("{heading} ({})", if plan.time_unit == TimeUnit::Hour { "h" } else { "min" })
}

/// The heading over points in time. Where the plan has dates, they stand in place of the times
/// since its start.
pub fn moment(plan: &Plan, heading: &str) -> String {
    if plan.start_at.is_some() { heading.into() } else { timed(plan, heading) }
}

/// Text that is only to be read may be cut to what a cell holds.
pub fn cut(mut text: String) -> Out {
    text.truncate(text.floor_char_boundary(MAX_TEXT));
    text.into()
}

pub fn at(elapsed: i64, timestamp: Option<&String>) -> Out {
    let local = timestamp.and_then(|text| DateTime::parse_from_rfc3339(text).ok());
    local.map_or(elapsed.into(), |moment| Out::Date(moment.naive_local()))
}

pub fn due(planned: &PlannedOperation) -> Out {
    planned.due.map(|time| at(time, planned.due_at.as_ref())).into()
}
