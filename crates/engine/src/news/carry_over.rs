//! What earlier replans were told, as far as it still applies to a later revision of the station.

use super::directory::{Directory, worker_id};
use crate::document::{Pin, ShopFloor};
use crate::fault::listing;

/// Drops the news of what the station no longer has, and says so.
pub(super) fn carry_over(earlier: &mut ShopFloor, directory: &Directory) -> Option<String> {
    let mut dropped = Vec::new();
    let mut keep = |is_known: bool, what: &str, id: &str| {
        dropped.extend((!is_known).then(|| format!("{what} {id}")));
        is_known
    };
    let has_operation = |id: &str| directory.operations.get(id).is_some();
    let has_worker = |id: &str| directory.workers.get(id).is_some();
    let has_crew =
        |pin: &Pin| pin.crew.iter().flatten().all(|member| has_worker(worker_id(member)));
    earlier.finished.retain(|own| keep(has_operation(&own.id), "the progress of", &own.id));
    earlier.running.retain(|own| keep(has_operation(&own.id), "the progress of", &own.id));
    earlier.paused.retain(|own| keep(has_operation(&own.id), "the progress of", &own.id));
    earlier.pins.retain(|own| keep(has_operation(&own.id) && has_crew(own), "the pin of", &own.id));
    earlier.absences.retain(|own| keep(has_worker(&own.worker), "an absence of", &own.worker));
    earlier.overtime.retain(|own| keep(has_worker(&own.worker), "overtime of", &own.worker));
    earlier.outages.retain(|own| {
        keep(directory.resources.get(&own.resource).is_some(), "an outage of", &own.resource)
    });
    listing("left out, as it names what this revision does not have", dropped)
}
