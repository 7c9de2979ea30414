//! Quality history from JSON, from tables wide or long, and from measuring machines.

mod catalogue;
mod collector;
mod columns;
mod crew;
mod moments;
mod observations;
mod overwrites;
mod records;
mod rows;
mod runs;
mod tables;
mod values;

use collector::Collector;
use firstpass_engine::document::StationDocument;
use firstpass_engine::{Fault, Faults};
pub use observations::Observations;
pub use overwrites::Overwrites;
pub(super) use values::pass_fail;

use super::machine::{qdas, qif};
use super::report::Report;
use super::{Format, ImportedHistory, ReadOptions, detect};

pub fn read(
    station: &StationDocument,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<ImportedHistory, Faults> {
    let mut report = Report::by_cause();
    let source = detect::open(bytes, options, &mut report)?;
    let mut collector = Collector::new(station, options, report)?;
    let ending = match source.format {
        Format::Json => Ok(records::read(&source.text, &mut collector)?),
        Format::Csv | Format::Xlsx => tables::read(&source, options, &mut collector),
        Format::Qdas => qdas::read(&source.text, &mut collector.report)
            .and_then(|results| runs::read(&results, options, &mut collector)),
        Format::Qif => qif::read(&source.text, &mut collector.report)
            .and_then(|results| runs::read(&results, options, &mut collector)),
        _ => {
            let detail = "this is a schedule, not a history; send JSON, CSV, TSV or xlsx with a \
                          serial and an operation in each row, or a Q-DAS or QIF file";
            Err(Fault::new("unsupported_format", detail))
        }
    };
    collector.report.keep(ending);
    collector.finish(source.format)
}
