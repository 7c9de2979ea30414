//! Formulas that were never computed, or that failed.

use rust_xlsxwriter::{Formula, Workbook};

use super::hostile::{parts, zipped};
use super::*;

/// A workbook as a script writes it. A cell `=` is a formula with a 0 stored for it, and `=5` one
/// whose result the script gave.
fn scripted(rows: &str) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, line) in (0..).zip(rows.lines()) {
        for (column, cell) in (0..).zip(line.split(',')) {
            match cell.strip_prefix('=') {
                Some(result) => sheet.write(row, column, Formula::new("Z1").set_result(result)),
                None => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    workbook.save_to_buffer().unwrap()
}

fn replaced(workbook: Vec<u8>, old: &str, new: &str) -> Vec<u8> {
    let edit = |(name, bytes)| (name, String::from_utf8(bytes).unwrap().replace(old, new).into());
    zipped(parts(workbook).into_iter().map(edit), None)
}

/// As a spreadsheet saves it, with no request to compute it.
fn saved(rows: &str) -> Vec<u8> {
    replaced(scripted(rows), " fullCalcOnLoad=\"1\"", "")
}

#[test]
fn a_formula_with_no_result_is_no_value_in_any_column() {
    let cases = [
        ("id,duration\nA,1h\nB,=", "row 3, column duration"),
        ("id,duration\n=,1h", "column id"),
        ("id,duration,resources\nA,1h,=", "column resources"),
        ("id,duration,release\nA,1h,=", "column release"),
        ("id,start,finish\nA,2027-03-01,=", "column finish"),
    ];
    for (rows, place) in cases {
        for workbook in [scripted(rows), replaced(scripted(rows), "</f><v>0</v>", "</f><v></v>")] {
            says(&refused(workbook), &[place, "uncomputed_formula"]);
        }
    }
    for rows in ["operation,name,lower,upper\nA10,gap,=,1", "worker,fitter\nW1,="] {
        let added =
            crate::formats::extend_station(&full_station(), &scripted(rows), &options(json!({})));
        says(&refusal(added), &["uncomputed_formula"]);
    }
    for rows in ["S1,A10,=,", "=,A10,0.1,", "S1,A20,,="] {
        let workbook = scripted(&format!("serial,operation,gap,supplier\n{rows}"));
        says(&refusal(attempt(workbook)), &["row 2", "uncomputed_formula"]);
    }
}

#[test]
fn formulas_that_nothing_reads_do_no_harm() {
    let station = read(scripted("id,duration,finish,cost\nA,1h,=,=\nTotal,=,,="));
    assert_eq!(each(&station, "duration"), json!([60]));
    let summed = read(scripted("id,duration,outline level\nS,=,1\nA,1h,2"));
    assert_eq!(each(&summed, "id"), json!(["A"]));
}

#[test]
fn a_zero_is_a_result_where_others_were_computed() {
    let rows = "id,duration (h)\nA,=2\nB,=";
    let computed = read(saved(rows));
    assert_eq!((each(&computed, "duration"), computed.warnings), (json!([120, 0]), vec![]));
    warns(&read(scripted(rows)).warnings, &["may never have been computed", "Sheet1!B3"]);
    says(&refused(saved("id,duration\nA,=\nB,=")), &["uncomputed_formula"]);
    warns(&history(saved("serial,operation,gap\nS1,A10,=")).warnings, &["Sheet1!C2"]);
}

#[test]
fn an_error_is_no_name() {
    says(&refused("id,duration,resources\nA,1h,#REF!"), &["column resources", "formula_error"]);
    says(&refusal(attempt("serial,operation,supplier\nS1,A20,#REF!")), &["formula_error"]);
}
