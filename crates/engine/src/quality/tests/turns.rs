//! History of work that changed hands.

use super::super::history::History;
use super::*;

/// One operation that is handed over, with these needs.
fn handed_over(crew: Value) -> Value {
    let mut document = document(1);
    let worker = |id| json!({"id": id, "skills": {"fitter": 3, "riveter": 3}});
    document["workers"] = ["W1", "W2", "W3"].map(worker).into();
    document["continuity"] = json!("hand_over");
    document["operations"][0]["crew"] = crew;
    document
}

fn done_by(serial: usize, gap: f64, members: &[(&str, u8, Option<u8>)]) -> Observation {
    let member =
        |&(skill, level, percent): &(&str, _, _)| SeatLevel { skill: skill.into(), level, percent };
    let crew = members.iter().map(member).collect();
    Observation { crew, ..record(serial, 0, 0, &[("gap", gap), ("step", 0.0)]) }
}

/// The level at which training sees each seat.
fn seen(document: &Value, members: &[(&str, u8, Option<u8>)]) -> Vec<f32> {
    let (station, rows) = (station(document.clone()), [done_by(0, 0.0, members)]);
    let history = History::new(&station, &rows);
    let crew = history.crew(history.of(0)[0], &["fitter".into(), "riveter".into()]);
    crew.iter().map(|own| own.seat().ability.effective(9)).collect()
}

#[test]
fn a_blend_is_the_weighted_mean_around_a_whole_level() {
    let own = |level, eighths| Ability { level, eighths };
    assert_eq!(Ability::blend([(own(2, -11), 0.3)]), own(2, -11));
    assert_eq!(Ability::blend([(own(1, 0), 1.0), (own(3, 0), 7.0)]), own(3, -2));
    assert_eq!(Ability::blend([(own(1, 8), 0.5), (own(2, 4), 0.5)]), own(2, 2));
    // A level above all that were seen counts as the best of those, and not as less.
    assert_eq!(own(3, -2).effective(2), 2.0);
}

#[test]
fn members_go_round_the_seats_of_their_skill() {
    let mut document = handed_over(json!([{"skill": "fitter", "count": 2}, {"skill": "riveter"}]));
    let [fitter, riveter] = ["fitter", "riveter"].map(|skill| move |level| (skill, level, None));
    let two_crews = [fitter(1), fitter(3), riveter(1), fitter(2), fitter(3), riveter(3)];
    assert_eq!(seen(&document, &two_crews), [1.5, 3.0, 2.0]);
    assert_eq!(seen(&document, &two_crews[..4]), [1.5, 3.0, 1.0]);
    assert_eq!(seen(&document, &[1, 2, 3].map(fitter)), [1.0, 2.0, 3.0]);
    document["operations"][0]["continuity"] = json!("pause");
    assert_eq!(seen(&document, &two_crews), [1.0, 3.0, 1.0, 2.0, 3.0, 3.0]);
}

#[test]
fn shares_are_equal_unless_every_turn_states_one() {
    let document = handed_over(json!([{"skill": "fitter"}]));
    let with = |first, second| seen(&document, &[("fitter", 1, first), ("fitter", 3, second)]);
    assert_eq!(with(Some(75), Some(25)), [1.5]);
    assert_eq!(with(Some(10), Some(30)), [2.5]);
    assert_eq!([with(Some(75), None), with(Some(0), Some(0))], [[2.0]; 2]);
}

#[test]
fn the_effect_of_a_level_is_learnt_from_work_that_nobody_did_alone() {
    let mut rng = Rng::seed_from_u64(3);
    let row = |serial: usize| {
        let [long, short, shorter] = [(); 3].map(|()| rng.random_range(1..=3));
        let turns = [(long, 70), (short, 20), (shorter, 10)];
        let level: f64 = turns.iter().map(|own| f64::from(own.0) * f64::from(own.1) / 100.0).sum();
        let gap = 0.2 + 0.3 * (3.0 - level) + 0.05 * gauss(&mut rng);
        done_by(serial, gap, &turns.map(|(level, percent)| ("fitter", level, Some(percent))))
    };
    let station = station(handed_over(json!([{"skill": "fitter"}])));
    let model = trained(&station, &Vec::from_iter((0..300).map(row)));
    for (level, gap) in [(1, 0.8), (2, 0.5), (3, 0.2)] {
        let answer = ask(&model, &station, "A0", json!({"crew_levels": [level]}));
        assert_near(answer.predictions[0].values["gap"], gap, 0.03);
        assert!(!mentions(&answer.warnings, &["crew"]), "{:?}", answer.warnings);
    }
    assert!(model.report().operations[0].characteristics[0].rmse < 0.06);
}

#[test]
fn in_a_mixed_crew_the_skill_that_matters_is_found() {
    let mut rng = Rng::seed_from_u64(4);
    let row = |serial: usize| {
        let skills = ["fitter", "riveter", "fitter", "riveter"];
        let members = skills.map(|skill| (skill, rng.random_range(1..=3), None));
        let riveter = f64::from(members[1].1 + members[3].1) / 2.0;
        done_by(serial, 0.2 + 0.3 * (3.0 - riveter) + 0.03 * gauss(&mut rng), &members)
    };
    let station = station(handed_over(json!([{"skill": "fitter"}, {"skill": "riveter"}])));
    let model = trained(&station, &Vec::from_iter((0..300).map(row)));
    for (levels, gap) in [([3, 1], 0.8), ([1, 3], 0.2)] {
        let answer = ask(&model, &station, "A0", json!({"crew_levels": levels}));
        assert_near(answer.predictions[0].values["gap"], gap, 0.03);
    }
    assert!(model.report().operations[0].characteristics[0].rmse < 0.036);
}

#[test]
fn each_worker_is_credited_by_their_share() {
    let people = [
        ("junior", 1, 0.0),
        ("careful", 2, 0.75),
        ("usual", 2, 0.0),
        ("careless", 2, -0.75),
        ("senior", 3, 0.0),
    ];
    let mut rng = Rng::seed_from_u64(5);
    let row = |serial: usize| {
        let [first, second] = [(); 2].map(|()| people[rng.random_range(0..people.len())]);
        let turns = [(first, 45), (second, 15), (first, 40)];
        let worth = |((_, level, own), percent): ((_, u8, f64), u8)| {
            (f64::from(level) + own) * f64::from(percent) / 100.0
        };
        let gap = 1.1 - 0.3 * turns.map(worth).iter().sum::<f64>() + 0.05 * gauss(&mut rng);
        let members = turns.map(|(who, percent)| ("fitter", who.1, Some(percent)));
        let workers = turns.iter().map(|(who, _)| who.0.into()).collect();
        Observation { workers, ..done_by(serial, gap, &members) }
    };
    let mut document = handed_over(json!([{"skill": "fitter"}]));
    document["learn_workers"] = json!(true);
    let rows = Vec::from_iter((0..400).map(row));
    let model = trained(&station(document), &rows);
    for (id, _, effect) in people {
        let found = model.report().workers.iter().find(|own| own.id == id).unwrap();
        assert_near(found.levels, effect, 0.13);
        let named = rows.iter().filter(|row| row.workers.iter().any(|own| **own == *id));
        assert_eq!(found.rows, named.count() as u64);
    }
}
