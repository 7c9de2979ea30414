//! Says why no crew can do an operation.

use indexmap::IndexSet;

use super::matching::{fill_seats, qualified};
use super::{Operation, Station, Time};
use crate::document::StationDocument;
use crate::fault::Faults;

/// `longest` is the longest stretch that any of its crews has.
pub(super) fn explain(
    document: &StationDocument,
    station: &Station,
    at: usize,
    longest: Time,
    faults: &mut Faults,
) {
    let (Operation { id, needs, duration, demands, .. }, workers) =
        (&station.operations[at], &station.workers);
    let able = qualified(needs, workers);
    if fill_seats(needs, &able, workers).is_none() {
        let each = needs.iter().map(|need| {
            let have = workers.iter().filter(|worker| worker.can_fill(*need)).count();
            let skill = &station.skills[need.skill];
            format!("{} {skill} of level {} or more ({have} qualified)", need.count, need.min_level)
        });
        let wanted = each.collect::<Vec<_>>().join(" and ");
        let detail = format!(
            "no set of distinct workers fills the crew of operation {id}, which needs {wanted}"
        );
        return faults.add("crew_cannot_be_filled", format!("/operations/{at}/crew"), detail);
    }
    let own = &document.operations[at].calendar;
    let project = Some(&document.calendar).filter(|_| own.is_none() || !needs.is_empty());
    let theirs = able.iter().map(|&worker| &document.workers[worker].calendar);
    let of_resources = demands.iter().map(|demand| &document.resources[demand.0].calendar);
    let all = project.into_iter().chain([own]).chain(theirs).chain(of_resources);
    let names =
        Vec::from_iter(all.filter_map(Option::as_deref).collect::<IndexSet<&str>>()).join(", ");
    if longest > 0 {
        let detail = format!(
            "operation {id} is uninterrupted and takes {duration}, but the longest open stretch of the calendars {names} is {longest}"
        );
        faults.add("no_stretch_long_enough", format!("/operations/{at}/uninterrupted"), detail);
    } else if faults.0.iter().all(|fault| fault.code != "empty_calendar") {
        let (who, field) = if needs.is_empty() { ("", "") } else { ("any crew for ", "/crew") };
        let detail = format!(
            "the calendars {names} have no working hours in common for {who}operation {id}"
        );
        faults.add("no_common_hours", format!("/operations/{at}{field}"), detail);
    }
}
