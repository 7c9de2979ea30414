//! The readers and writers, from bytes to documents and back. Every sample is written here.

mod additions;
mod dated_lists;
mod encodings;
mod exports;
mod formulas;
mod hand_overs;
mod history;
mod hostile;
mod inspections;
mod json;
mod machines;
mod merged_cells;
mod msproject;
mod msproject_dates;
mod news;
mod other_programs;
mod research;
mod shifts;
mod task_lists;
mod tolerances;
mod workbook;
mod xer;

use firstpass_engine::Faults;
use firstpass_engine::document::StationDocument;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use super::{ImportedHistory, ImportedStation, ReadOptions, read_history, read_station};

/// Options as a query string would give them.
fn options(fields: Value) -> ReadOptions {
    serde_json::from_value(fields).unwrap()
}

#[track_caller]
fn read_with(bytes: impl AsRef<[u8]>, fields: Value) -> ImportedStation {
    read_station(bytes.as_ref(), &options(fields)).unwrap_or_else(|faults| panic!("{faults}"))
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> ImportedStation {
    read_with(bytes, json!({}))
}

/// The faults as the command line prints them.
#[track_caller]
fn refusal<T>(result: Result<T, Faults>) -> String {
    result.err().expect("the file should be refused").to_string()
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>) -> String {
    refusal(read_station(bytes.as_ref(), &ReadOptions::default()))
}

fn try_history(bytes: impl AsRef<[u8]>, fields: Value) -> Result<ImportedHistory, Faults> {
    read_history(&full_station(), bytes.as_ref(), &options(fields))
}

fn attempt(bytes: impl AsRef<[u8]>) -> Result<ImportedHistory, Faults> {
    try_history(bytes, json!({}))
}

#[track_caller]
fn history(bytes: impl AsRef<[u8]>) -> ImportedHistory {
    attempt(bytes).unwrap_or_else(|faults| panic!("{faults}"))
}

/// Each record on a line: what tells it apart, its crew, and its values by name.
fn lines(history: &ImportedHistory) -> Vec<String> {
    let line = |record: firstpass_engine::document::Observation| {
        let mut words = vec![record.serial.to_string(), record.operation.to_string()];
        words.extend(record.attempt.map(|attempt| format!("#{attempt}")));
        words.extend(record.at.map(|at| format!("{at:?}")));
        words.extend(record.point.map(|point| format!("@{point}")));
        words.extend(record.crew.iter().map(|seat| format!("{}:{}", seat.skill, seat.level)));
        words.extend(record.workers.iter().map(ToString::to_string));
        let named = words.len();
        words.extend(record.values.iter().map(|it| format!("{}={}", it.0, it.1)));
        words.extend(record.categories.iter().map(|it| format!("{}={:?}", it.0, it.1)));
        words[named..].sort();
        words.extend(record.work_time.map(|time| format!("work={time}")));
        words.extend(record.rework_time.map(|time| format!("rework={time}")));
        words.join(" ")
    };
    history.observations.iter().map(line).collect()
}

/// One field of every operation.
fn each(station: &ImportedStation, field: &str) -> Value {
    whole(station)["operations"].as_array().unwrap().iter().map(|it| it[field].clone()).collect()
}

fn whole(station: &ImportedStation) -> Value {
    serde_json::to_value(&station.document).unwrap()
}

#[track_caller]
fn says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

#[track_caller]
fn warns(warnings: &[String], parts: &[&str]) {
    says(&warnings.join("\n"), parts);
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A workbook from JSON: an object of sheets, each a list of rows.
fn xlsx(sheets: Value) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    for (name, rows) in sheets.as_object().unwrap() {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        for (row, cells) in (0..).zip(rows.as_array().unwrap()) {
            for (column, cell) in (0..).zip(cells.as_array().unwrap()) {
                let formatted = |code: &str| rust_xlsxwriter::Format::new().set_num_format(code);
                match cell {
                    Value::String(text) => sheet.write(row, column, text),
                    Value::Number(number) => sheet.write(row, column, number.as_f64()),
                    Value::Array(pair) => {
                        let format = formatted(pair[1].as_str().unwrap());
                        sheet.write_with_format(row, column, pair[0].as_f64().unwrap(), &format)
                    }
                    _ => continue,
                }
                .unwrap();
            }
        }
    }
    workbook.save_to_buffer().unwrap()
}

/// A station that uses every field but those of `shift_station`.
fn full_station() -> StationDocument {
    serde_json::from_value(json!({
        "name": "Forward fuselage", "start": "2027-01-04T08:00:00+01:00", "time_zone": "Europe/Paris",
        "deadline": "2027-01-20T16:00:00+01:00", "calendar": "day", "learn_workers": true, "metadata": {"plant": [1, null]},
        "calendars": [
            {
                "id": "day", "holidays": ["2027-01-06"],
                "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}],
            },
            {"id": "late", "shifts": [{"days": ["sun", "mon"], "from": "12:00", "to": "02:00"}]},
            {"id": "unused"},
        ],
        "resources": [{"id": "jig", "name": "Frame jig", "capacity": 2, "outages": [{"from": 0, "to": 60, "units": 1}]}],
        "workers": [
            {"id": "W1", "skills": {"fitter": 3, "riveter": 1}, "absences": [{"from": 2000, "to": "2027-01-07T08:00:00Z"}]},
            {"id": "W2", "name": "=HYPERLINK(1)", "skills": {"fitter": 1, "painter": 0}, "metadata": "7"},
            {
                "id": "007", "skills": {"riveter": 2}, "calendar": "late",
                "earlier_levels": [
                    {"skill": "riveter", "level": 1, "until": "2026-04-11"},
                    {"skill": "riveter", "level": 0, "until": "2025-01-01"},
                ],
            },
        ],
        "operations": [
            {"id": "0010", "name": "=1+1", "duration": 90, "release": 30, "uninterrupted": true},
            {
                "id": "A10", "name": "铆接 <&>", "duration": 240, "resources": {"jig": 2},
                "predecessors": [{"id": "0010", "lag": 60, "elapsed": true}],
                "crew": [{"skill": "fitter", "min_level": 2}, {"skill": "fitter"}],
                "quality": {
                    "characteristics": [
                        {"name": "gap", "unit": "mm", "lower": -0.3, "upper": 0.3},
                        {"name": "Ra", "upper": 0.8, "scale": 0.4},
                    ],
                    "parts": [{"name": "part_profile", "mean": 0.05, "sd": 0.03}],
                    "upstream": [], "rework": {"fixed": 80.5, "per_excess": 120, "max": 240},
                },
            },
            {
                "id": "A20", "duration": 60, "crew": [{"skill": "fitter"}, {"skill": "riveter"}],
                "predecessors": ["A10", {"id": "0010", "type": "SS", "lag": -30}],
                "quality": {
                    "characteristics": [{"name": "step", "lower": 0, "upper": 2000}, {"name": "leak", "kind": "pass_fail"}],
                    "parts": [{"name": "supplier", "kind": "category"}],
                    "upstream": ["A10"], "rework": {},
                },
            },
        ],
    }))
    .unwrap()
}

/// A station that uses every field of shifts, hand-overs, windows and due dates. It begins on a Monday.
fn shift_station() -> StationDocument {
    let week = ["mon", "tue", "wed", "thu", "fri"];
    let daily = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
    let fitter =
        |id: &str, calendar: &str| json!({"id": id, "skills": {"fitter": 2}, "calendar": calendar});
    serde_json::from_value(json!({
        "name": "Wing", "start": "2027-03-01T06:00:00+01:00", "continuity": "hand_over",
        "calendars": [
            {
                "id": "early", "shifts": [{"days": week, "from": "06:00", "to": "14:00"}], "holidays": ["2027-03-09"],
                "exceptions": [
                    {"from": "2027-03-06", "shifts": [{"from": "08:00", "to": "12:00"}, {"from": "13:00", "to": "15:00"}]},
                    {"from": "2027-03-15", "to": "2027-03-17"},
                ],
            },
            {"id": "night", "shifts": [{"days": week, "from": "22:00", "to": "06:00"}], "holidays": ["2027-03-10"]},
            {"id": "turns", "rotation": {"start": "2027-02-01", "days": 7, "calendars": ["early", "night", null, "off"]}},
            {"id": "24h", "shifts": [{"days": daily, "from": "00:00", "to": "24:00"}]},
            {"id": "off", "shifts": [{"days": ["wed"], "from": "04:00", "to": "10:00"}]},
        ],
        "resources": [{"id": "oven"}, {"id": "xray", "calendar": "off"}],
        "workers": [
            {
                "id": "E1", "skills": {"fitter": 3}, "calendar": "early",
                "overtime": [{"from": "2027-03-03T13:00:00Z", "to": 3480}],
                "absences": [{"from": "2027-03-04T10:00:00+01:00", "to": "2027-03-04T20:00:00+01:00"}],
            },
            fitter("R1", "turns"), fitter("N1", "night"), fitter("N2", "24h"),
        ],
        "operations": [
            {"id": "seal", "duration": 60, "crew": [{"skill": "fitter"}], "continuity": "pause"},
            {
                "id": "rivet", "name": "Rivet on frame max 2", "duration": 790, "due": "2027-03-02T07:00:00+01:00",
                "crew": [{"skill": "fitter", "count": 2}], "predecessors": [{"id": "seal", "max_lag": 120}],
            },
            {"id": "cure", "duration": 600, "due": 9000, "calendar": "24h", "resources": {"oven": 1}, "predecessors": ["rivet"]},
            {
                "id": "scan", "duration": 60, "calendar": "early", "resources": {"xray": 1}, "continuity": "same_crew",
                "predecessors": [{"id": "cure", "lag": 30, "calendar": "24h", "max_lag": 20_000}],
            },
        ],
    }))
    .unwrap()
}
