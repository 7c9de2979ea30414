//! The paper's experiment on a station whose answers are known.

use serde_json::json;

use super::{learn, quality, station};
use crate::Unobserved;
use crate::document::{Method, from_json};

#[test]
fn methods_are_set_side_by_side_for_each_group() {
    let work = |id: &str| json!({"id": id, "duration": 100, "crew": [{"skill": "fitter"}], "quality": quality(300)});
    let workers = json!([{"id": "junior", "skills": {"fitter": 1}}, {"id": "senior", "skills": {"fitter": 3}}]);
    let station = station(json!({"workers": workers, "operations": [work("A"), work("B")]}));
    let model = learn(&station, 200, |_, level, _| 3.0 - level);
    let comparison = crate::compare(
        &station,
        Some(&model),
        &from_json(json!({"iterations": 10})).unwrap(),
        &Unobserved,
    )
    .unwrap();
    assert_eq!((comparison.groups.len(), comparison.options.scenarios), (10, Some(50)));
    let figures = comparison.averages.iter().map(|result| {
        (result.method, result.planned_makespan, result.gap_percent, result.mean_makespan)
    });
    assert_eq!(
        figures.collect::<Vec<_>>(),
        [
            (Method::Robust, 200.0, 100.0, 200.0),
            (Method::TwoLevelTabu, 200.0, 100.0, 200.0),
            (Method::Static, 100.0, 0.0, 400.0),
            (Method::StaticRandom, 400.0, 300.0, 400.0),
            (Method::StaticTabu, 200.0, 100.0, 200.0),
        ]
    );
}
