//! A station from any format, and additions to one.

use firstpass_engine::document::StationDocument;
use firstpass_engine::{Fault, Faults, Station};
use serde_json::Value;

use super::machine::{limits, qdas, qif};
use super::places::Places;
use super::report::{Report, merge};
use super::schedule::{msproject, xer};
use super::{Format, ImportedStation, ReadOptions, detect, json, psplib, sheets};

/// What the service adds to a station when it answers with a project.
const SERVICE_FIELDS: [&str; 6] =
    ["id", "revision", "created_at", "updated_at", "format", "warnings"];

pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<ImportedStation, Faults> {
    let (mut report, mut places) = (Report::default(), Places::default());
    let source = detect::open(bytes, options, &mut report)?;
    let text = &source.text;
    let document = match source.format {
        Format::Json => {
            let mut value = json_station(text, &mut report)?;
            if let Some((fields, name)) = value.as_object_mut().zip(options.name.as_deref()) {
                fields.insert("name".into(), name.into());
            }
            return finish(Station::from_json(value), Format::Json, report);
        }
        Format::Qdas | Format::Qif => {
            let detail = "this is a measuring machine's file, not a station; send it as history, \
                          or add its limits to a station (--add, or PATCH)";
            Err(Fault::new("unsupported_format", detail))
        }
        Format::Psplib => psplib::read_sm(text, &mut report),
        Format::Patterson => psplib::read_rcp(text),
        Format::Csv | Format::Xlsx => {
            sheets::read(None, &source, options, &mut places, &mut report)
        }
        Format::MsProjectXml => msproject::read(text, &mut report)
            .and_then(|schedule| schedule.into_station(options, &mut places, &mut report)),
        Format::PrimaveraXer => xer::read(text, options, &mut report)
            .and_then(|schedule| schedule.into_station(options, &mut places, &mut report)),
    };
    let Some(mut document) = report.keep(document) else { return Err(report.faults) };
    let own = Some(document.name).filter(|name| !name.is_empty());
    let stem = options.file_stem.clone().filter(|stem| !stem.trim().is_empty());
    document.name = options.name.clone().or(own).or(stem).unwrap_or("Imported station".into());
    validated(document, source.format, &places, report)
}

pub fn extend(
    base: &StationDocument,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<ImportedStation, Faults> {
    let (mut report, mut places) = (Report::default(), Places::default());
    let source = detect::open(bytes, options, &mut report)?;
    match source.format {
        Format::Json => {
            let added = json_station(&source.text, &mut report)?;
            finish(Station::patched(base, added), Format::Json, report)
        }
        Format::Csv | Format::Xlsx => {
            let document = sheets::read(Some(base), &source, options, &mut places, &mut report);
            let Some(document) = report.keep(document) else { return Err(report.faults) };
            validated(document, source.format, &places, report)
        }
        Format::Qdas | Format::Qif => {
            let read = if source.format == Format::Qdas { qdas::read } else { qif::read };
            let mut document = base.clone();
            let filled = read(&source.text, &mut report).and_then(|results| {
                limits::fill(&mut document, &results.features, options, &mut places, &mut report)
            });
            let Some(()) = report.keep(filled) else { return Err(report.faults) };
            validated(document, source.format, &places, report)
        }
        _ => {
            let detail =
                "a schedule cannot be added to a station; send a workbook, a table or JSON";
            Err(Fault::new("unsupported_format", detail).into())
        }
    }
}

/// A project as the service gives it can be read back as a station.
fn json_station(text: &str, report: &mut Report) -> Result<Value, Faults> {
    let (mut value, faults) = json::read(text)?;
    report.faults = faults;
    if let Some(fields) = value.as_object_mut()
        && fields.contains_key("id")
        && fields.contains_key("revision")
    {
        fields.retain(|key, _| !SERVICE_FIELDS.contains(&key.as_str()));
    }
    Ok(value)
}

fn validated(
    document: StationDocument,
    format: Format,
    places: &Places,
    report: Report,
) -> Result<ImportedStation, Faults> {
    let station = Station::new(&document).map_err(|faults| places.locate(faults));
    finish(station.map(|station| (document, station)), format, report)
}

/// Lists the reader's faults and the engine's together.
fn finish(
    validation: Result<(StationDocument, Station), Faults>,
    format: Format,
    mut report: Report,
) -> Result<ImportedStation, Faults> {
    match validation {
        Ok((document, station)) => {
            let warnings = report.warnings();
            report.faults.or(ImportedStation { document, station, format, warnings })
        }
        Err(later) => {
            merge(&mut report.faults, later);
            Err(report.faults)
        }
    }
}
