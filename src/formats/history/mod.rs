//! Quality history from JSON and from tables, wide or long.

mod collector;
mod columns;
mod crew;
mod records;
mod rows;

use collector::Collector;
use firstpass_engine::document::StationDocument;
use firstpass_engine::{Fault, Faults};

use super::report::Report;
use super::{Format, ImportedHistory, ReadOptions, detect};

pub fn read(
    station: &StationDocument,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<ImportedHistory, Faults> {
    let mut report = Report::default();
    let source = detect::open(bytes, options, &mut report)?;
    let mut collector = Collector::new(station, report);
    match source.format {
        Format::Json => records::read(&source.text, &mut collector)?,
        Format::Csv | Format::Xlsx => {
            let ending = rows::read(&source, options, &mut collector);
            collector.report.keep(ending);
        }
        _ => {
            let detail = "this is a schedule, not a history; send JSON, CSV, TSV or xlsx with a \
                          serial and an operation in each row";
            return Err(Fault::new("unsupported_format", detail).into());
        }
    }
    collector.finish(source.format)
}
