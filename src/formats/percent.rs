//! Resources that a schedule file shares in fractions. A station counts whole units, so these are
//! counted in percent, and its metadata names them for the way back.

use std::collections::HashSet;

use firstpass_engine::document::StationDocument;
use serde_json::{Value, json};

const KEY: &str = "counted_in_percent";

/// The metadata of a station in which these resources are counted in percent.
pub fn metadata(ids: &[String]) -> Option<Value> {
    (!ids.is_empty()).then(|| json!({ KEY: ids }))
}

pub fn resources(station: &StationDocument) -> HashSet<&str> {
    let ids = station.metadata.as_ref().and_then(|it| it.get(KEY)?.as_array());
    ids.into_iter().flatten().filter_map(Value::as_str).collect()
}
