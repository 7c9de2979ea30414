//! The stored model: repeatable, versioned, and open to later releases.

use super::*;

/// Trained on a synthetic history of `document(1)`. Never write it again: it stands for the
/// models in users' databases.
const FORMAT_1: &str = include_str!("model-format-1.json");

#[test]
fn the_model_is_the_same_at_any_thread_count_and_order_of_upload() {
    let (station, mut rows) = (station(document(5)), history(5, 60, plain));
    let stored = |rows: &[Observation], threads| {
        let options = TrainOptions { seed: 7, threads: Some(threads) };
        serde_json::to_string(&train(&station, rows, &options, &Unobserved).unwrap()).unwrap()
    };
    let first = stored(&rows, 1);
    rows.reverse();
    assert_eq!(first, stored(&rows, 4));
}

#[test]
fn a_stored_model_predicts_as_it_did() {
    let station = station(document(1));
    let model = trained(&station, &history(1, 90, plain));
    let text = serde_json::to_string(&model).unwrap();
    let again: Model = serde_json::from_str(&text).unwrap();
    assert_eq!(predicted(&model, &station, 1, 0.7), predicted(&again, &station, 1, 0.7));
    assert_eq!(text, serde_json::to_string(&again).unwrap());
}

#[test]
fn a_model_of_the_first_release_still_opens() {
    let model: Model = serde_json::from_str(FORMAT_1).unwrap();
    let answer = predicted(&model, &station(document(1)), 1, 0.5);
    assert_near(answer.values["gap"], 0.77808, 1e-4);
    assert_near(answer.values["step"], 0.44035, 1e-4);
    assert_near(answer.rework_probability, 0.04, 0.02);
}

#[test]
fn an_unknown_format_or_a_damaged_model_is_refused() {
    let refusal = |value: Value| serde_json::from_value::<Model>(value).unwrap_err().to_string();
    assert!(refusal(json!({"format": 3, "operations": "new"})).contains("format 3"));
    let mut damaged: Value = serde_json::from_str(FORMAT_1).unwrap();
    damaged["operations"][0]["outputs"][0]["curve"]["axes"][0][0] = json!(99);
    assert!(refusal(damaged).contains("A0 is damaged"));
}
