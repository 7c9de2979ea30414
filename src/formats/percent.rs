//! Resources that a schedule file shares in fractions. A station counts whole units, so these are
//! counted in percent, and its metadata names them for the way back.

use std::collections::HashSet;

use firstpass_engine::document::StationDocument;
use serde_json::{Value, json};

const KEY: &str = "counted_in_percent";

/// Says of a resource in a station that is being read that it is counted in percent.
pub fn mark(station: &mut StationDocument, id: &str) {
    let Value::Object(metadata) = station.metadata.get_or_insert(json!({})) else { return };
    if let Value::Array(ids) = metadata.entry(KEY).or_insert(json!([])) {
        ids.push(id.into());
    }
}

pub fn resources(station: &StationDocument) -> HashSet<&str> {
    let ids = station.metadata.as_ref().and_then(|it| it.get(KEY)?.as_array());
    ids.into_iter().flatten().filter_map(Value::as_str).collect()
}
