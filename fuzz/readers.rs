//! Gives any bytes to every reader. None may panic, and a station that is read must survive the
//! workbook.
#![no_main]

#[allow(dead_code, reason = "the exports of plans take no file")]
#[path = "../src/formats/mod.rs"]
mod formats;

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use firstpass_engine::document::{Plan, StationDocument, from_json};
use firstpass_engine::{Station, Unobserved, check_replan, plan};
use formats::{
    ImportedNews, ReadOptions, extend_station, read_history, read_json, read_station, template,
    write_workbook,
};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

static BASE: LazyLock<StationDocument> = LazyLock::new(|| {
    let template = template().expect("the template can be written");
    read_station(&template, &ReadOptions::default()).expect("the template is a station").document
});

static LINE: LazyLock<(Station, Plan)> = LazyLock::new(|| {
    let station = Station::new(&BASE).expect("the template is sound");
    let options = serde_json::json!({"iterations": 1, "units": [{"serial": "1"}, {"serial": "2"}]});
    let options = from_json(options).expect("these are options");
    let line = plan(&station, None, &options, &Unobserved).expect("the template can be planned");
    (station, line)
});

/// The parts of a workbook, each with what it holds where the input does not give it. Its styles
/// are plain, a date, a length of time and an indent.
const PARTS: [(&str, &str); 7] = [
    ("xl/worksheets/sheet1.xml", ""),
    (
        "xl/workbook.xml",
        r#"<workbook xmlns:r="r"><sheets><sheet name="Sheet1" r:id="a"/><sheet name="Resources" r:id="b"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>"#,
    ),
    ("xl/worksheets/sheet2.xml", "<worksheet><sheetData/></worksheet>"),
    ("xl/sharedStrings.xml", "<sst/>"),
    (
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/><xf numFmtId="0" applyAlignment="1"><alignment indent="1"/></xf></cellXfs></styleSheet>"#,
    ),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationships><Relationship Id="a" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/><Relationship Id="b" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet2.xml"/></Relationships>"#,
    ),
    (
        "_rels/.rels",
        r#"<Relationships><Relationship Id="a" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>"#,
    ),
];

/// No mutation of a zip archive passes its checksums. So an input that begins as a worksheet is
/// taken as the XML of a workbook's parts, with a form feed between them, and packed.
fn packed(bytes: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut given = bytes.split(|byte| *byte == b'\x0c');
    for (name, usual) in PARTS {
        archive.start_file(name, stored)?;
        archive.write_all(given.next().unwrap_or(usual.as_bytes()))?;
    }
    Ok(archive.finish()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let workbook =
        bytes.starts_with(b"<worksheet").then(|| packed(bytes).expect("parts can be packed"));
    let bytes = workbook.as_deref().unwrap_or(bytes);
    let options = ReadOptions::default();
    // A measuring machine's file often names no operation.
    let about = ReadOptions { operation: Some("A10".into()), ..ReadOptions::default() };
    let _ = read_json(bytes);
    let _ = read_history(&BASE, bytes, &about);
    let _ = extend_station(&BASE, bytes, &about);
    let _ = ImportedNews::default().add_units(&BASE, bytes, &options);
    let mut news = ImportedNews::default();
    if news.add_tables((&BASE, &LINE.1), bytes, &options).is_ok() {
        let _ = check_replan(&LINE.0, &LINE.1, &news.request);
    }
    if let Ok(read) = read_station(bytes, &options)
        && let Ok(workbook) = write_workbook(&read.document)
    {
        read_station(&workbook, &options).expect("an exported workbook is a station");
    }
});
