//! The limits in a measuring machine's table, which repeats them with every reading.

use firstpass_engine::Fault;

use super::Reader;
use super::sheet::Sheet;
use crate::formats::machine::limits;
use crate::formats::machine::results::Feature;

impl Reader<'_> {
    pub(super) fn measured(&mut self, sheet: &Sheet) -> Result<(), Fault> {
        let mut features = Vec::new();
        for line in sheet.lines() {
            let Some(name) = line.required("name", self.report) else { continue };
            let (nominal, limits) = self.limits(line);
            let in_heading = || sheet.unit("nominal").or(sheet.unit("actual")).map(Into::into);
            features.push(Feature {
                names: vec![name],
                operation: line.text("operation"),
                unit: line.text("unit").or_else(in_heading),
                nominal,
                // Programs write tolerances of 0 for a size that is only reported.
                limits: if limits[0] == limits[1] { [None; 2] } else { limits },
                line: line.row.number as usize,
                ..Feature::default()
            });
        }
        self.report.warn("only limits are added from a table of readings; send it as history too");
        limits::fill(&mut self.station, &features, self.options, self.places, self.report)
    }
}
