//! Holds the source to the code map in `docs/architecture.md`.

mod imports;

use std::collections::BTreeSet;

use imports::Crate;

/// What each part of the engine may use besides itself and [`BASE`]. An entry is a part or one file.
const ENGINE: [(&str, &[&str]); 18] = [
    ("vectorised", &[]),
    ("fault", &[]),
    ("random", &[]),
    ("control", &[]),
    ("document", &[]),
    ("exact", &[]),
    ("station", &["document"]),
    ("quality", &["document", "station"]),
    ("schedule", &["station"]),
    (
        "check",
        &[
            "document",
            "schedule/timetable",
            "station/definition",
            "station/link",
            "station/resources",
            "station/time",
        ],
    ),
    ("search", &["document", "station", "quality", "schedule", "exact"]),
    ("simulate", &["document", "station", "quality", "schedule"]),
    (
        "robust",
        &[
            "document",
            "station",
            "quality/crew",
            "quality/times/bound",
            "schedule",
            "search",
            "simulate",
        ],
    ),
    ("news", &["document", "station", "schedule"]),
    (
        "planning",
        &[
            "document", "station", "quality", "schedule", "check", "search", "simulate", "robust",
            "news",
        ],
    ),
    ("advice", &["document", "station", "quality", "schedule", "simulate", "news", "planning"]),
    (
        "entry",
        &[
            "document", "station", "quality", "schedule", "check", "search", "simulate", "news",
            "planning", "advice",
        ],
    ),
    ("", &["station", "entry"]),
];
const BASE: [&str; 3] = ["fault", "random", "control"];

const HTTP: [&str; 4] = ["axum", "hyper", "tower_http", "api"];
const SQL: [&str; 3] = ["sqlx", "graphile_worker", "store"];

fn is_within(module: &str, part: &str) -> bool {
    module.strip_prefix(part).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

#[test]
fn each_part_of_the_engine_uses_only_what_it_may() {
    let (engine, mut trespasses) = (Crate::read("crates/engine/src"), Vec::new());
    for (module, (modules, _)) in engine.imports() {
        let (part, allowed) =
            ENGINE.iter().find(|own| is_within(module, own.0)).expect("a part of the map");
        let may_use = |other: &str| {
            allowed.iter().chain(&BASE).chain([part]).any(|own| is_within(other, own))
        };
        trespasses.extend(
            modules
                .iter()
                .filter(|other| !may_use(other))
                .map(|other| format!("{module} uses {other}")),
        );
    }
    assert_eq!(trespasses, [""; 0]);
}

#[test]
fn no_files_of_the_engine_import_each_other_in_a_circle() {
    let engine = Crate::read("crates/engine/src");
    let mut left = engine.imports();
    assert!(left["robust/unusual"].0.contains("station/assignment"), "re-exports are followed");
    loop {
        let names: BTreeSet<&str> = left.keys().copied().collect();
        let used: BTreeSet<String> = left.values().flat_map(|own| own.0.clone()).collect();
        left.retain(|name, own| {
            used.contains(*name) && own.0.iter().any(|other| names.contains(other.as_str()))
        });
        if left.len() == names.len() {
            break;
        }
    }
    assert_eq!(Vec::from_iter(left.into_keys()), [""; 0]);
}

#[test]
fn each_part_of_the_binary_keeps_away_from_what_it_must() {
    let forbidden: [(&str, &[&[&str]]); 4] =
        [("formats", &[&HTTP, &SQL]), ("store", &[&HTTP]), ("jobs", &[&HTTP]), ("web", &[&SQL])];
    let (binary, mut trespasses) = (Crate::read("src"), Vec::new());
    let imports = binary.imports();
    assert!(imports["store/results"].1.contains("sqlx"), "other crates are seen");
    for (module, (modules, crates)) in imports {
        let banned =
            forbidden.iter().filter(|own| is_within(module, own.0)).flat_map(|own| own.1.concat());
        for name in
            banned.filter(|name| modules.iter().chain(&crates).any(|other| is_within(other, name)))
        {
            trespasses.push(format!("{module} uses {name}"));
        }
    }
    assert_eq!(trespasses, [""; 0]);
}

#[test]
fn the_api_computes_nothing_and_holds_no_model() {
    let binary = Crate::read("src");
    assert!(binary.naming("results", "model").contains(&"jobs/predictions"), "calls are seen");
    assert!(binary.naming("quality", "Model").contains(&"jobs/predictions"), "imports are seen");
    let computing: [(&str, &[&str]); 3] = [
        ("firstpass_engine", &["firstpass_engine", "plan", "evaluate", "compare", "replan"]),
        ("quality", &["train", "backtest", "Model"]),
        ("results", &["model"]),
    ];
    let mut trespasses = Vec::new();
    for (first, items) in computing {
        for item in items {
            let modules = binary.naming(first, item).into_iter().filter(|it| is_within(it, "api"));
            trespasses.extend(modules.map(|module| format!("{module} uses {first}::{item}")));
        }
    }
    assert_eq!(trespasses, [""; 0]);
}
