//! Advice, on stations small enough that each gain is known.

use proptest::prelude::*;

use super::generated::Features;
use super::*;
use crate::document::{Advice, AdviceItem, AdviceKind, ReplanRequest};
use crate::{Error, advise, replan};

fn advice_on(station: &Station, model: Option<&Model>, plan: &Plan, options: Value) -> Advice {
    let options = from_json(merged(json!({"iterations": 6, "threads": 1}), options)).unwrap();
    advise(station, model, plan, &options, &Unobserved).unwrap_or_else(|error| panic!("{error}"))
}

fn advice(station: &Station, model: Option<&Model>, options: Value) -> Advice {
    advice_on(station, model, &plan(station, model, json!({})), options)
}

fn first(advice: &Advice, kind: AdviceKind) -> &AdviceItem {
    advice.items.iter().find(|own| own.kind == kind).unwrap_or_else(|| panic!("{advice:#?}"))
}

fn gains(advice: &Advice) -> Vec<(&str, f64)> {
    advice.items.iter().map(|own| (&*own.title, own.gain)).collect()
}

fn work(id: &str, duration: i64, skill: &str) -> Value {
    json!({"id": id, "duration": duration, "crew": [{"skill": skill}]})
}

/// One fitter has two jobs of 100 and 60, while the sealer has 10 to do.
fn lopsided() -> Station {
    station(json!({
        "workers": [{"id": "F", "skills": {"fitter": 2}}, {"id": "S", "skills": {"sealer": 1}}],
        "operations": [work("a", 100, "fitter"), work("b", 60, "fitter"), work("c", 10, "sealer")],
        "deadline": 120,
    }))
}

#[test]
fn the_busy_trade_gets_the_training_and_the_hire() {
    let advice = advice(&lopsided(), None, json!({}));
    assert_eq!(
        gains(&advice),
        [("Teach S to work as fitter, at level 1", 60.0), ("Add one fitter of level 2", 60.0)]
    );
    let AdviceItem { interval, effect, patch, why, .. } = &advice.items[0];
    assert_eq!((interval.lower, interval.upper), (60.0, 60.0));
    assert_eq!((effect.p80, effect.deadline_probability), (-60.0, Some(1.0)));
    assert_eq!(*patch, json!({"workers": [{"id": "S", "skills": {"sealer": 1, "fitter": 1}}]}));
    assert_eq!(why, "S then has 1 operation as fitter instead of 0, and it all ends 1 h sooner.");
    assert!(advice.warnings[0].starts_with("no history says what a level is worth"));
}

#[test]
fn a_chain_is_told_that_nothing_helps() {
    let second =
        merged(work("b", 60, "fitter"), json!({"predecessors": ["a"], "resources": {"jig": 1}}));
    let chain = station(json!({
        "resources": [{"id": "jig"}],
        "workers": [{"id": "F", "skills": {"fitter": 1}}],
        "operations": [work("a", 100, "fitter"), second],
    }));
    let advice = advice(&chain, None, json!({}));
    assert_eq!((advice.items.len(), advice.planned), (0, 2));
    assert!(advice.summary.starts_with("Nothing that was tried helps"));
}

#[test]
fn what_planning_again_would_gain_is_no_gain_of_a_change() {
    let held = |id, skill| merged(work(id, 50, skill), json!({"resources": {"jig": 1}}));
    let station = station(json!({
        "resources": [{"id": "jig"}, {"id": "crane"}],
        "workers": [{"id": "F", "skills": {"fitter": 1}}, {"id": "S", "skills": {"sealer": 1}}],
        "operations": [held("a", "fitter"), held("b", "sealer")],
    }));
    let mut slack = plan(&station, None, json!({}));
    slack
        .operations
        .iter_mut()
        .for_each(|own| (own.start, own.end) = (own.start + 30, own.end + 30));
    let idle = json!({"what_if": [{"resources": [{"id": "crane", "capacity": 2}]}]});
    let advice = advice_on(&station, None, &slack, idle);
    assert_eq!(gains(&advice), [("Add one jig, to make 2", 50.0), ("What if 1", 0.0)]);
    assert_eq!((advice.replanning_gain, advice.unchanged.cost), (30.0, 100.0));
    assert!(advice.items[0].why.starts_with("It holds up 1 operation now and 0 then"));
}

#[test]
fn training_goes_where_quality_hangs_on_it_and_not_beyond_the_history() {
    let inspected = |id, skill| merged(work(id, 100, skill), json!({"quality": quality(80)}));
    let document = json!({
        "workers": [
            {"id": "F", "skills": {"fitter": 1}},
            {"id": "R", "skills": {"riveter": 1}},
            {"id": "S", "skills": {"sealer": 3}},
        ],
        "operations": [
            inspected("fit", "fitter"),
            merged(inspected("rivet", "riveter"), json!({"predecessors": ["fit"]})),
            merged(inspected("seal", "sealer"), json!({"predecessors": ["rivet"]})),
        ],
    });
    let station = station(document);
    let model = learn(&station, 300, |id, level, _| match id {
        "rivet" => 2.4 - 0.9 * level,
        "fit" => 0.85,
        _ => 0.0,
    });
    let advice = advice(&station, Some(&model), json!({}));
    let AdviceItem { title, gain, interval, effect, .. } = first(&advice, AdviceKind::Train);
    assert_eq!(title, "Raise R from level 1 to 2 as riveter");
    assert!(
        (gain - 80.0).abs() < 6.0 && interval.lower < *gain && *gain < interval.upper,
        "{gain}"
    );
    assert!((effect.first_pass_yield.unwrap() - 1.0 / 3.0).abs() < 0.03, "{effect:?}");
    assert_eq!(first(&advice, AdviceKind::Part).title, "Halve the scatter of part at fit");
    assert!(advice.warnings[0].ends_with("is not known: sealer at 4"), "{:?}", advice.warnings);
    let again = self::advice(&station, Some(&model), json!({"threads": 2}));
    assert_eq!(again.items, advice.items);
}

#[test]
fn overtime_saves_the_night_or_the_weekend() {
    let days = ["mon", "tue", "wed", "thu", "fri"];
    let on_friday = |duration| {
        let station = station(json!({
            "start": "2027-03-05T08:00:00Z",
            "calendar": "day",
            "calendars": [{"id": "day", "shifts": [{"days": days, "from": "08:00", "to": "16:00"}]}],
            "workers": [{"id": "F", "skills": {"fitter": 1}}],
            "operations": [work("a", duration, "fitter")],
        }));
        advice(&station, None, json!({"kinds": ["overtime"]}))
    };
    let longer = "2 hours of overtime on the next working day for every fitter (2 hours in all)";
    let saturday = "A shift on the next day off for every fitter (8 hours in all)";
    assert_eq!(gains(&on_friday(540)), [(longer, 3840.0), (saturday, 2880.0)]);
    let advice = on_friday(900);
    assert_eq!(gains(&advice), [(saturday, 2880.0), (longer, 120.0)]);
    let hours = json!([{"from": "2027-03-06T08:00:00Z", "to": "2027-03-06T16:00:00Z"}]);
    assert_eq!(advice.items[0].patch["workers"][0]["overtime"], hours);
    assert!(advice.items[0].why.starts_with("The plan fills 7 h of it"));
}

#[test]
fn only_the_work_that_is_left_counts_and_a_line_counts_each_aircraft() {
    let station = lopsided();
    let before = plan(&station, None, json!({}));
    let news = json!({"now": 70, "running": [{"id": "a", "start": 0}], "iterations": 2});
    let news: ReplanRequest = from_json(news).unwrap();
    let after = replan(&station, None, &before, &news, &Unobserved).unwrap();
    assert_eq!(advice_on(&station, None, &after, json!({"kinds": ["hire"]})).items[0].gain, 30.0);

    let line = plan(&station, None, json!({"units": [{"serial": "1"}, {"serial": "2"}]}));
    let advice = advice_on(&station, None, &line, json!({"kinds": ["hire"]}));
    assert_eq!((advice.unchanged.mean, advice.items[0].gain), (240.0, 110.0));
}

#[test]
fn a_faulty_what_if_is_refused_at_its_place() {
    let station = lopsided();
    let plan = plan(&station, None, json!({}));
    for (what_if, pointer) in [
        (json!({"operations": [{"id": "z"}]}), "/what_if/0/operations/0/id"),
        (
            json!({"patch": {"workers": [{"id": "S", "skill": 1}]}}),
            "/what_if/0/patch/workers/0/skill",
        ),
        (json!({"patch": {}, "workers": []}), "/what_if/0/workers"),
        (json!({"patch": 1}), "/what_if/0/patch"),
    ] {
        let options = from_json(json!({"what_if": [what_if]})).unwrap();
        let Err(Error::Input(faults)) = advise(&station, None, &plan, &options, &Unobserved) else {
            panic!("{what_if} was taken")
        };
        assert_eq!(faults.0[0].pointer.as_deref(), Some(pointer));
    }
}

proptest! {
    #![proptest_config(cases(8))]

    /// Every plan that advice makes passes the checker, or it gives an error.
    #[test]
    fn on_any_station_no_change_gains_nothing_and_every_patch_applies(seed: u64) {
        let random = &mut Random::new(&[seed]);
        let (shifts, windows, any_link) = (random.chance(0.6), random.chance(0.3), random.chance(0.5));
        let features = Features {
            operations: 8, crews: true, delays: true, calendars: shifts, quality: true, shifts, windows, any_link,
        };
        let (document, station) = Station::from_json(merged(json!({"name": "any"}), generated::document(seed, features))).unwrap();
        let model = random.chance(0.6).then(|| learn(&station, 30, |_, level, _| 1.4 - 0.3 * level));
        let (model, options) = (model.as_ref(), from_json(json!({"iterations": 3, "threads": 1})).unwrap());
        let Ok(plan) = crate::plan(&station, model, &options, &Unobserved) else { return Ok(()) };
        let later = random.chance(0.5).then(|| generated::replanned(&station, model, &plan, random));
        let plan = later.flatten().unwrap_or(plan);
        let advice = advice_on(&station, model, &plan, json!({"iterations": 1, "what_if": [{}]}));
        prop_assert_eq!(first(&advice, AdviceKind::WhatIf).gain, 0.0);
        for item in advice.items {
            prop_assert!(item.interval.lower <= item.gain && item.gain <= item.interval.upper);
            prop_assert!(Station::patched(&document, item.patch).is_ok());
        }
    }
}
