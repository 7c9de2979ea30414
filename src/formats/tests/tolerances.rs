//! Limits as drawings and their tables write them.

use super::*;
use crate::formats::extend_station;

fn limits(columns: &str, cells: &str) -> Result<[Option<f64>; 2], Faults> {
    let text = format!("operation;name;{columns}\nA10;bore;{cells}");
    let station = extend_station(&full_station(), text.as_bytes(), &ReadOptions::default())?;
    let bore = &station.document.operations[1].quality.as_ref().unwrap().characteristics[0];
    Ok([bore.lower, bore.upper])
}

#[test]
fn each_way_to_write_a_tolerance_gives_its_limits_exactly() {
    for (columns, cells, expected) in [
        ("nominal;tolerance", "1.1;±0.1", [1.0, 1.2]),
        ("nominal;tolerance", "12;+/- 0,1", [11.9, 12.1]),
        ("nominal;tolerance", "12;1e-1", [11.9, 12.1]),
        ("nominal;tolerance", "12;+0.05/-0", [12.0, 12.05]),
        ("nominal;tolerance", "12;0 / −0.1", [11.9, 12.0]),
        ("nominal;tolerance", "12;-0.02 +0.05", [11.98, 12.05]),
        ("tolerance", "12 +0.2/+0.1", [12.1, 12.2]),
        ("tolerance", "12 ± 0.1", [11.9, 12.1]),
        ("tolerance", "+0.05/-0", [0.0, 0.05]),
        ("Nominal;Upper tolerance;Lower tolerance", "12;0.1;-0.2", [11.8, 12.1]),
        ("Nominal;Upper tol;Lower tol", "12;0.1;0.1", [11.9, 12.1]),
        ("Nominal;Upper tol;Lower tol", "12;+0.2;+0.1", [12.1, 12.2]),
        ("Nominal;Tol -;Tol +", "12;0.1;0.2", [11.9, 12.2]),
    ] {
        assert_eq!(limits(columns, cells).unwrap(), expected.map(Some), "{cells}");
    }
    assert_eq!(limits("Nominal;Upper tol", "12;0.1").unwrap(), [None, Some(12.1)]);
}

#[test]
fn a_tolerance_that_could_mean_two_things_is_refused() {
    for cell in ["+0.05", "0.1/0.2", "H7", "+1/-1/+2/-2"] {
        says(
            &refusal(limits("tolerance", cell)),
            &["row 2, column tolerance", "invalid_tolerance"],
        );
    }
    says(&refusal(limits("nominal;tolerance", "10;12 ±0.1")), &["another nominal"]);
}
