//! A station from any format.

use firstpass_engine::{Faults, Station};

use super::report::Report;
use super::{Format, ImportedStation, ReadOptions, detect, json, psplib};

pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<ImportedStation, Faults> {
    let mut report = Report::default();
    let source = detect::open(bytes, options, &mut report)?;
    let mut document = match source.format {
        Format::Json => {
            let (value, mut faults) = json::read(&source.text)?;
            let (document, station) = match Station::from_json(value) {
                Ok(read) => faults.or(read)?,
                Err(later) => {
                    json::merge(&mut faults, later);
                    return Err(faults);
                }
            };
            return Ok(ImportedStation {
                document,
                station,
                format: source.format,
                warnings: report.warnings(),
            });
        }
        Format::Psplib => psplib::read_sm(&source.text, &mut report)?,
        Format::Patterson => psplib::read_rcp(&source.text)?,
        _ => return Err(super::pending()),
    };
    document.name = options.name.clone().unwrap_or("Imported station".into());
    let station = Station::new(&document)?;
    Ok(ImportedStation { document, station, format: source.format, warnings: report.warnings() })
}
