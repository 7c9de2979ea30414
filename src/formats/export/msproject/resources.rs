//! The file's resources: the workers, and then the station's own.

use firstpass_engine::document::StationDocument;
use indexmap::{IndexMap, IndexSet};

use super::xml::Xml;
use crate::formats::percent;

pub struct Resources<'a> {
    workers: &'a IndexSet<&'a str>,
    /// How many there are of each.
    equipment: IndexMap<&'a str, f64>,
}

impl<'a> Resources<'a> {
    pub fn new(station: &'a StationDocument, workers: &'a IndexSet<&'a str>) -> Self {
        let in_percent = percent::resources(station);
        let equipment = station.resources.iter().map(|it| {
            let whole = if in_percent.contains(it.id.as_str()) { 100.0 } else { 1.0 };
            (it.id.as_str(), it.capacity as f64 / whole)
        });
        Self { workers, equipment: equipment.collect() }
    }

    /// The UID of a worker.
    pub fn worker(&self, id: &str) -> Option<usize> {
        Some(self.workers.get_index_of(id)? + 1)
    }

    /// The UID of one of the station's resources.
    pub fn equipment(&self, id: &str) -> Option<usize> {
        Some(self.workers.len() + self.equipment.get_index_of(id)? + 1)
    }

    /// With the UID of each one's calendar.
    pub fn write(&self, xml: &mut Xml, calendars: &[usize]) {
        let all = self.workers.iter().map(|id| (id, &1.0)).chain(&self.equipment);
        for (uid, ((name, units), calendar)) in (1..).zip(all.zip(calendars)) {
            xml.group("Resource", |xml| {
                xml.field("UID", uid).field("ID", uid).field("Name", name);
                xml.field("Type", 1).field("IsNull", 0);
                xml.field("MaxUnits", units).field("CalendarUID", calendar);
            });
        }
    }
}
