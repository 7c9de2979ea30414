use super::*;
use crate::formats::read_json;

#[test]
fn a_syntax_error_has_its_line_and_column() {
    says(&refusal(read_json(b"{\n  \"a\": 1,\n  b\n}")), &["row 3, column 3", "invalid_json"]);
}

#[test]
fn numbers_that_are_not_finite_and_repeated_keys_have_their_pointers() {
    let text = br#"{"a/b": [1, NaN], "c": -Infinity, "d": 1e999, "NaN \" NaN": 1, "c": 2}"#;
    let faults = read_json(text).unwrap_err().0;
    let found: Vec<_> =
        faults.iter().map(|it| (it.pointer.as_deref().unwrap(), &*it.code)).collect();
    let not_finite = ["/a~1b/1", "/c", "/d"].map(|pointer| (pointer, "not_finite"));
    assert_eq!(found, [&not_finite[..], &[("/c", "repeated_key")]].concat());
}

#[test]
fn such_a_number_is_listed_once_beside_a_stations_other_faults() {
    let text = r#"{"name": "x", "operations": [{"id": "A", "duration": 1, "predecessors": ["Z"],
        "quality": {"characteristics": [{"name": "gap", "lower": NaN, "upper": 1}], "rework": {}}}]}"#;
    let faults = read_station(text.as_bytes(), &ReadOptions::default()).err().unwrap().0;
    let codes: Vec<&str> = faults.iter().map(|fault| &*fault.code).collect();
    assert_eq!(codes, ["not_finite", "unknown_operation"]);
}

#[test]
fn nesting_is_limited() {
    let nested = |depth: usize| "[".repeat(depth) + &"]".repeat(depth);
    assert!(read_json(nested(64).as_bytes()).is_ok());
    says(&refusal(read_json(nested(1_000_000).as_bytes())), &["more than 64 deep", "too_deep"]);
}

#[test]
fn a_project_as_the_service_gives_it_is_a_station() {
    let mut project = serde_json::to_value(full_station()).unwrap();
    project["id"] = json!("0199");
    says(&refused(project.to_string()), &["unknown_field"]);
    (project["revision"], project["created_at"]) = (json!(2), json!("2027-01-01T00:00:00Z"));
    assert_eq!(read(project.to_string()).document, full_station());
}
