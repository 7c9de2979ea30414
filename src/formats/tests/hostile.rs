//! No input panics, and none is let to grow without bound.

use std::io::{Cursor, Read, Write};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::*;
use crate::formats::{extend_station, read_history, write_workbook};

pub fn zipped(parts: impl IntoIterator<Item = (String, Vec<u8>)>, level: Option<i64>) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let method = level.map_or(stored, |_| SimpleFileOptions::default().compression_level(level));
    for (name, bytes) in parts {
        archive.start_file(name, method).unwrap();
        archive.write_all(&bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn parts(workbook: Vec<u8>) -> Vec<(String, Vec<u8>)> {
    let mut archive = ZipArchive::new(Cursor::new(workbook)).unwrap();
    let count = archive.len();
    let part = |index| {
        let (mut part, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut bytes).unwrap();
        (String::from_utf8(part.name_raw().into()).unwrap(), bytes)
    };
    (0..count).map(part).collect()
}

/// A small archive whose directory claims that its one part has `size` bytes.
fn claiming(size: u32, content: usize) -> Vec<u8> {
    let mut bytes = zipped([("xl/worksheets/workbook.xml".into(), vec![b' '; content])], Some(1));
    let entry = bytes.windows(4).rposition(|magic| magic == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
    bytes
}

#[test]
fn oversized_archives_are_refused_by_what_they_claim_and_by_what_they_hold() {
    says(&refused(claiming(2 << 30, 100)), &["more than 1024 MiB", "archive_too_large"]);
    says(&refused(claiming(100 << 20, 100)), &["more than 200 times", "archive_too_large"]);
    says(&refused(claiming(100, 1 << 20)), &["the workbook "]);
    says(&refused(zipped([("a.csv".into(), vec![])], None)), &["unpack it"]);
}

#[test]
fn a_cell_in_the_far_corner_costs_nothing() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["id", "duration"]).unwrap();
    sheet.write_row(1, 0, ["A", "1h"]).unwrap().write(1_048_575, 16_383, "far").unwrap();
    warns(&read(workbook.save_to_buffer().unwrap()).warnings, &["row 1048576 (far)"]);
}

#[test]
fn deep_nesting_and_entities_are_refused() {
    says(&refused(format!("<Project>{}", "<a>".repeat(1_000_000))), &["more than 64 deep"]);
    let entity = r#"<!DOCTYPE Project [<!ENTITY a "aaaa">]><Project><Name>&a;</Name></Project>"#;
    says(&refused(entity), &["invalid_xml"]);
    says(&refused("id,duration,parent\nA,1h,B\nB,1h,A"), &["under itself"]);
    let nested = xer::sample().replace("(0||VIEW", &"(0||a()(".repeat(100_000));
    warns(&read(nested).warnings, &["no readable hours"]);
}

/// Where to cut, how much, and what to put there.
fn edits() -> impl Strategy<Value = Vec<(Index, usize, &'static str)>> {
    let words = [
        "",
        "",
        "0",
        "9",
        "-1",
        "99999999999999999999",
        "1e308",
        "NaN",
        "\"",
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        "\0",
        "<",
        "</",
        "&",
        "(",
        ")",
        "[",
        "{",
        "%",
        ":",
        "铆",
        "FS+",
        "e",
        ".",
        "ZZZZZZZZZZ",
        "2147483647",
    ];
    proptest::collection::vec((any::<Index>(), 0..6_usize, select(words.to_vec())), 1..5)
}

fn edited(mut bytes: Vec<u8>, edits: &[(Index, usize, &str)]) -> Vec<u8> {
    for (index, length, word) in edits {
        let at = index.index(bytes.len() + 1);
        bytes.splice(at..bytes.len().min(at + length), word.bytes());
    }
    bytes
}

/// A file gives a station that is valid and a history that is finite, or else says why not.
fn is_read_or_refused(bytes: &[u8]) {
    let (base, options) = (full_station(), ReadOptions::default());
    for station in [read_station(bytes, &options), extend_station(&base, bytes, &options)] {
        match station {
            Ok(station) => assert!(firstpass_engine::Station::new(&station.document).is_ok()),
            Err(faults) => assert!(!faults.0.is_empty()),
        }
    }
    match read_history(&base, bytes, &options) {
        Ok(read) => {
            assert!(read.observations.iter().flat_map(|it| it.values).all(|it| it.1.is_finite()))
        }
        Err(faults) => assert!(!faults.0.is_empty()),
    }
}

fn texts() -> Vec<String> {
    let fixed = [
        task_lists::LIST,
        other_programs::GANTT_PROJECT,
        "Name,Start,Finish,Resources\nA,Mon 3/1/27 8:00,2027-03-09 17:00,m1 or m2\n  B,01.03.27,02.03.27,m1/m2",
        history::WIDE,
        history::RECORDS,
        research::SM,
        research::RCP,
        inspections::TABLE,
        machines::DFQ,
        machines::QIF,
        machines::TABLE,
        "id,duration,due,predecessors\nB,1h,2027-01-08,A10 FS+1h on day max 9d",
        "Calendar,From,To,Hours\nday,2027-01-09,2027-01-10,08:00-12:00; 13-15",
        "Calendar,Start,Days,Turns\nturns,2027-01-04,7,day; late; off",
    ];
    let built =
        [msproject::sample(), xer::sample(), serde_json::to_string(&full_station()).unwrap()];
    fixed.map(String::from).into_iter().chain(built).collect()
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn an_edited_text_never_panics(text in select(texts()), edits in edits()) {
        is_read_or_refused(&edited(text.into_bytes(), &edits));
    }

    #[test]
    fn any_bytes_never_panic(bytes in proptest::collection::vec(any::<u8>(), 0..200)) {
        is_read_or_refused(&bytes);
        is_read_or_refused(&[b"id,duration,predecessors,crew,resources,release\n", &bytes[..]].concat());
    }
}

#[test]
fn an_edited_workbook_never_panics() {
    let original = parts(write_workbook(&full_station()).unwrap());
    let mut runner = proptest::test_runner::TestRunner::new(seeded(48));
    let check = |(part, edits): (Index, Vec<_>)| {
        let mut parts = original.clone();
        let bytes = &mut part.get_mut(&mut parts).1;
        *bytes = edited(std::mem::take(bytes), &edits);
        is_read_or_refused(&zipped(parts, None));
        Ok(())
    };
    runner.run(&(any::<Index>(), edits()), check).unwrap();
}
