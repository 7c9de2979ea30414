//! Gives any bytes to every reader. None may panic, and a station that is read must survive the
//! workbook.
#![no_main]

#[allow(dead_code, reason = "the exports of plans take no file")]
#[path = "../src/formats/mod.rs"]
mod formats;

use std::sync::LazyLock;

use firstpass_engine::document::StationDocument;
use formats::{ReadOptions, extend_station, read_history, read_station, template, write_workbook};

static BASE: LazyLock<StationDocument> = LazyLock::new(|| {
    let template = template().expect("the template can be written");
    read_station(&template, &ReadOptions::default()).expect("the template is a station").document
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = ReadOptions::default();
    let _ = read_history(&BASE, bytes, &options);
    let _ = extend_station(&BASE, bytes, &options);
    if let Ok(read) = read_station(bytes, &options)
        && let Ok(workbook) = write_workbook(&read.document)
    {
        read_station(&workbook, &options).expect("an exported workbook is a station");
    }
});
