//! Stations that several stories need.

use serde_json::{Value, json};

/// Two operations in a row, the second inspected. With no rework it takes 390 minutes.
pub fn small() -> Value {
    json!({
        "name": "Forward fuselage",
        "resources": [{"id": "jig", "capacity": 2}],
        "workers": [
            {"id": "W1", "skills": {"fitter": 3, "riveter": 1}},
            {"id": "W2", "skills": {"fitter": 1}},
        ],
        "operations": [
            {"id": "A05", "duration": 90},
            {
                "id": "A10", "name": "Align frame 12", "duration": 240,
                "predecessors": [{"id": "A05", "lag": 60}],
                "resources": {"jig": 1},
                "crew": [{"skill": "fitter", "count": 2}],
                "quality": {
                    "characteristics": [{"name": "gap", "lower": -0.3, "upper": 0.3}],
                    "parts": [{"name": "part_profile", "mean": 0.05, "sd": 0.03}],
                    "rework": {"fixed": 80, "per_excess": 120, "max": 240},
                },
            },
        ],
    })
}

/// Packs so badly that no search meets its bound, so a search of it runs until it is ended.
pub fn hard() -> Value {
    let operation = |n: u64| {
        let demand = |salt: u64| 1 + (n * n * salt + n * 7 + salt) % 97 % 9;
        json!({
            "id": format!("op{n}"),
            "duration": 10 + n * n * 31 % 89,
            "resources": {"a": demand(3), "b": demand(5), "c": demand(11), "d": demand(13)},
        })
    };
    let resources = ["a", "b", "c", "d"].map(|id| json!({"id": id, "capacity": 14}));
    let operations: Vec<Value> = (0..60).map(operation).collect();
    json!({"name": "Hard", "resources": resources, "operations": operations})
}
