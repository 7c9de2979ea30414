//! Repeats a station for each aircraft of a line.
//!
//! The line is written out as a station document and validated like any other, so that all that
//! follows, and the exports, need know little of it.

use std::collections::HashMap;

use super::{Link, Station, Time, Unit, validate};
use crate::document::{
    LinkDocument, OperationDocument, Predecessor, ResourceDocument, StationDocument, TimePoint,
    UnitDocument,
};
use crate::fault::{Fault, Faults};

/// A line has at most this many aircraft, operations in all, and links that keep its positions.
const MOST_UNITS: usize = 1000;
const MOST_OPERATIONS: usize = 100_000;
const MOST_LINKS: usize = 1_000_000;

fn refusal(pointer: &str, detail: String) -> Faults {
    Fault::new("too_large", detail).at(pointer).into()
}

impl Station {
    /// The station that has every operation of these aircraft, with at most `positions` in work at once.
    /// With no units it is the station as it was given.
    pub fn line_document(
        &self,
        units: &[UnitDocument],
        positions: Option<u32>,
    ) -> Result<StationDocument, Faults> {
        if units.is_empty() {
            return Ok((*self.document).clone());
        }
        self.write_line(&self.read_units(units)?, positions)
    }

    /// The same, validated. There must be units.
    pub(crate) fn line(
        &self,
        units: &[UnitDocument],
        positions: Option<u32>,
    ) -> Result<Self, Faults> {
        let units = self.read_units(units)?;
        let mut line =
            validate::build(&self.write_line(&units, positions)?).map_err(|mut faults| {
                faults.0.iter_mut().for_each(|fault| fault.pointer = Some("/units".into()));
                faults
            })?;
        for (at, unit) in units.iter().enumerate() {
            line.operations[unit.operations.clone()].iter_mut().for_each(|own| own.unit = at);
        }
        Ok(Self { units, ..line })
    }

    pub(crate) fn read_units(&self, units: &[UnitDocument]) -> Result<Vec<Unit>, Faults> {
        let (count, all) = (self.operations.len(), self.operations.len() * units.len());
        if units.len() > MOST_UNITS || all > MOST_OPERATIONS {
            let sizes = format!("{} units of {count} operations", units.len());
            let detail = format!(
                "{sizes} are {all} operations; the limits are {MOST_UNITS} units and {MOST_OPERATIONS} operations"
            );
            return Err(refusal("/units", detail));
        }
        let weight = |own: &UnitDocument| own.weight.unwrap_or(1.0);
        let weights: f64 = units.iter().map(weight).sum();
        let (mut faults, mut places) = (Faults::default(), HashMap::new());
        let read = units.iter().enumerate().map(|(at, own)| {
            let first = *places.entry(&own.serial).or_insert(at);
            if first != at {
                let (serial, number) = (&own.serial, first + 1);
                let detail =
                    format!("the serial {serial:?} is already used by unit number {number}");
                faults.add("duplicate_id", format!("/units/{at}/serial"), detail);
            }
            let [release, due] =
                [(&own.release, "release"), (&own.due, "due")].map(|(point, field)| {
                    self.clock.read(point.as_ref()?, &format!("/units/{at}/{field}"), &mut faults)
                });
            Unit {
                serial: Some(own.serial.clone()),
                operations: at * count..(at + 1) * count,
                release: release.unwrap_or(0),
                due,
                share: weight(own) / weights,
                built_before: at as u32,
            }
        });
        let read = read.collect();
        faults.or(read)
    }

    fn write_line(
        &self,
        units: &[Unit],
        positions: Option<u32>,
    ) -> Result<StationDocument, Faults> {
        let (stated, (firsts, lasts)) = (&*self.document, self.firsts_and_lasts());
        let positions = positions.map(|own| own as usize).filter(|own| *own < units.len());
        // Each waits for the one whose position it takes, and for all before that.
        let awaited = |at: usize| {
            let until = positions.map_or(0, |own| (at + 1).saturating_sub(own));
            &units[until.saturating_sub(positions.unwrap_or(0))..until]
        };
        let waits: usize = (0..units.len()).map(|at| awaited(at).len()).sum();
        if waits * firsts.len() * lasts.len() > MOST_LINKS {
            let (firsts, lasts) = (firsts.len(), lasts.len());
            let detail = format!(
                "with {firsts} first and {lasts} last operations, `positions` needs over {MOST_LINKS} links; give the station one milestone that starts it and one that ends it"
            );
            return Err(refusal("/positions", detail));
        }
        let shared = stated.resources.iter().filter(|own| !own.per_unit).cloned();
        let mut line = StationDocument {
            resources: shared.collect(),
            operations: Vec::new(),
            ..stated.clone()
        };
        let mut entry = 0;
        for (at, unit) in units.iter().enumerate() {
            entry = unit.release.max(if positions.is_some() { entry } else { 0 });
            let own = stated.resources.iter().filter(|own| own.per_unit).map(|own| {
                ResourceDocument { id: within(unit, &own.id), per_unit: false, ..own.clone() }
            });
            line.resources.extend(own);
            line.operations
                .extend((0..self.operations.len()).map(|own| self.copy(own, unit, entry)));
            let ends = awaited(at).iter().flat_map(|unit| {
                lasts.iter().map(|&last| Predecessor::Id(within(unit, &self.operations[last].id)))
            });
            for first in &firsts {
                line.operations[unit.operations.start + first].predecessors.extend(ends.clone());
            }
        }
        Ok(line)
    }

    /// The operations that no other must end before, and those that none must start after.
    fn firsts_and_lasts(&self) -> (Vec<usize>, Vec<usize>) {
        let is_free = |links: &[Link]| !links.iter().any(|link| link.is_sequential());
        let (all, successors) = (0..self.operations.len(), self.successors());
        let firsts = all.clone().filter(|&at| is_free(&self.operations[at].links)).collect();
        (firsts, all.filter(|&at| is_free(&successors[at])).collect())
    }

    /// One aircraft's copy of an operation, which starts no sooner than `entry`.
    fn copy(&self, index: usize, unit: &Unit, entry: Time) -> OperationDocument {
        let (stated, own) = (&self.document.operations[index], &self.operations[index]);
        let shifted = |time: Time| i64::from(unit.release) + i64::from(time);
        let link = |own: &Predecessor| {
            let link = own.link();
            Predecessor::Link(LinkDocument { id: within(unit, &link.id), ..link })
        };
        let resource = |(id, units): (&String, &i64)| {
            let is_own = self.document.resources.iter().any(|own| own.per_unit && own.id == *id);
            (if is_own { within(unit, id) } else { id.clone() }, *units)
        };
        let release = shifted(own.release).max(entry.into());
        let mut copy = OperationDocument {
            id: within(unit, &stated.id),
            predecessors: stated.predecessors.iter().map(link).collect(),
            resources: stated.resources.iter().map(resource).collect(),
            release: (release > 0).then_some(TimePoint::Elapsed(release)),
            due: own.due.map(|due| TimePoint::Elapsed(shifted(due))),
            ..stated.clone()
        };
        // Stated, or quality would carry over the links of positions.
        if let Some((quality, inspection)) = copy.quality.as_mut().zip(own.inspection.as_ref()) {
            let upstream = inspection.upstream.iter();
            quality.upstream =
                Some(upstream.map(|&at| within(unit, &self.operations[at].id)).collect());
        }
        copy
    }
}

fn within(unit: &Unit, id: &str) -> String {
    format!("{}/{id}", unit.serial.as_deref().unwrap_or_default())
}
