//! Bounds and proofs against trying every order and crew.

use proptest::prelude::*;
use serde_json::json;

use super::generated::{Features, PLAIN, document};
use super::{cases, plan, station};
use crate::random::Random;
use crate::schedule::{Jagged, Named, bounds};

#[test]
fn the_load_on_a_group_of_skills_is_a_bound() {
    // Each skill alone has time to spare, and the idle painter hides the shortage from the total.
    let work =
        |id: &str, skill: &str| json!({"id": id, "duration": 10, "crew": [{"skill": skill}]});
    let station = station(json!({
        "workers": [{"id": "W1", "skills": {"a": 1, "b": 1}}, {"id": "W2", "skills": {"a": 1, "b": 1}}, {"id": "W3", "skills": {"paint": 1}}],
        "operations": [work("1", "a"), work("2", "a"), work("3", "b"), work("4", "b"), {"id": "5", "duration": 1, "crew": [{"skill": "paint"}]}],
    }));
    let plan = plan(&station, None, json!({"iterations": 100_000}));
    assert_eq!((plan.lower_bound, plan.makespan, plan.optimal), (20, 20, true));
    assert!(plan.search.iterations < 5, "the search stops at its bound");
}

proptest! {
    #![proptest_config(cases(80))]

    /// Thousands of random lists and crews find the optimum of five operations.
    #[test]
    fn no_plan_beats_a_bound_and_the_search_finds_the_best(seed: u64) {
        let features = Features { operations: 5, crews: seed & 1 == 0, delays: seed & 2 == 0, calendars: seed & 12 == 0, any_link: seed & 16 == 0, ..PLAIN };
        let station = station(document(seed, features));
        let (named, count, random) = (Named::new(&station), station.operations.len(), &mut Random::new(&[seed]));
        let makespans = (0..2000).map(|_| {
            let crews = Jagged::new((0..count).map(|index| station.random_crew(index, random)));
            super::placed(&named, &named.network().list_by(count, |_| random.bits()), crews, station.standard_lengths()).makespan()
        });
        let best = makespans.min().unwrap();
        prop_assert!(bounds::lower_bound(&station) <= best);
        for method in ["robust", "static"] {
            let plan = plan(&station, None, json!({"method": method, "iterations": 60}));
            prop_assert!(plan.lower_bound <= best.into());
            prop_assert!(plan.makespan <= best.into(), "{method} found {}, and {best} is possible", plan.makespan);
        }
    }
}
