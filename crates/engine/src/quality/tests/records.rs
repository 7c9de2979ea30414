//! History as plants keep it: attempts, points, results in two values, gauges and categories.

use chrono::DateTime;

use super::*;

fn gap_rows(model: &Model) -> u64 {
    model.report().operations[0].characteristics[0].rows
}

fn risk(model: &Model, station: &Station) -> f64 {
    predicted(model, station, 2, 0.0).rework_probability
}

/// Every fifth serial fails, and then passes in a second record that `mark` tells from the first.
fn inspected_again(mark: impl Fn(&mut Observation, u32)) -> Vec<Observation> {
    let (mut rng, mut rows) = (Rng::seed_from_u64(4), Vec::new());
    for serial in 0..200 {
        let gaps: &[f64] = if serial % 5 == 0 { &[1.6, 0.0] } else { &[0.0] };
        for (attempt, gap) in (1..).zip(gaps) {
            let values = [("gap", gap + 0.1 * gauss(&mut rng)), ("step", 0.0)];
            rows.push(record(serial, 0, 2, &values));
            mark(rows.last_mut().unwrap(), attempt);
        }
    }
    rows
}

#[test]
fn the_first_attempt_is_learnt_whether_a_number_or_a_time_says_which_that_is() {
    let station = station(document(1));
    let numbered = inspected_again(|row, attempt| row.attempt = Some(attempt));
    let timed =
        inspected_again(|row, attempt| row.at = DateTime::from_timestamp(attempt.into(), 0));
    for mut rows in [numbered, timed] {
        for _ in 0..2 {
            let model = trained(&station, &rows);
            assert_eq!(gap_rows(&model), 200);
            assert_near(risk(&model, &station), 0.2, 0.04);
            rows.reverse();
        }
    }
}

#[test]
fn a_second_attempt_does_not_stand_in_for_a_missing_first() {
    let mut rows = inspected_again(|row, attempt| row.attempt = Some(attempt));
    rows.retain(|row| row.values[0].1 < 1.0);
    let model = trained(&station(document(1)), &rows);
    assert_eq!(gap_rows(&model), 160);
    assert!(mentions(&model.report().warnings, &["A0", "40", "first"]));
}

#[test]
fn any_of_ten_points_fails_the_operation() {
    let (station, mut rng) = (station(document(1)), Rng::seed_from_u64(5));
    let hole = |at: usize| Observation {
        point: Some((at % 10).to_string().into()),
        ..record(at / 10, 0, 2, &[("gap", 0.3 + 0.35 * gauss(&mut rng)), ("step", 0.0)])
    };
    let model = trained(&station, &Vec::from_iter((0..4000).map(hole)));
    // One hole fails in 2.3% of cases.
    assert_near(risk(&model, &station), 1.0 - 0.977f64.powi(10), 0.05);
}

#[test]
fn passes_and_failures_keep_their_share_with_or_without_a_stated_kind() {
    let rows = history(1, 1500, |_, level, _, rng| {
        [f64::from(rng.random_bool(if level == 1 { 0.2 } else { 0.02 })), 0.0]
    });
    for limits in [
        json!({"name": "gap", "kind": "pass_fail"}),
        json!({"name": "gap", "upper": 0, "scale": 1}),
    ] {
        let mut document = document(1);
        document["operations"][0]["quality"]["characteristics"][0] = limits;
        let station = station(document);
        let model = trained(&station, &rows);
        assert_near(predicted(&model, &station, 1, 0.0).rework_probability, 0.2, 0.05);
        assert_near(predicted(&model, &station, 3, 0.0).rework_probability, 0.02, 0.015);
    }
}

#[test]
fn short_histories_of_passes_and_failures_show_together_how_seldom_seniors_fail() {
    let (count, mut document) = (16, document(16));
    for own in document["operations"].as_array_mut().unwrap() {
        own["quality"]["characteristics"][0] = json!({"name": "gap", "kind": "pass_fail"});
    }
    let rows = history(count, 60, |_, level, _, rng| {
        [f64::from(rng.random_bool([0.25, 0.04, 0.004][usize::from(level) - 1])), 0.0]
    });
    let station = station(document);
    let model = trained(&station, &rows);
    let chance = |level: u8| {
        let of = |at| ask(&model, &station, &format!("A{at}"), json!({"crew_levels": [level]}));
        (0..count).map(|at| of(at).predictions[0].values["gap"]).sum::<f64>() / count as f64
    };
    assert_near(chance(1), 0.25, 0.05);
    // Each history alone gives about 3%.
    assert!(chance(3) < 0.02, "{}", chance(3));
}

#[test]
fn a_rounded_reading_on_its_limit_has_passed() {
    let station = station(document(1));
    let gauge = |_, _, _, rng: &mut Rng| [((0.8 + 0.15 * gauss(rng)) * 5.0).round() / 5.0, 0.0];
    // A quarter read 1.0, and 2.3% more than that.
    assert_near(risk(&trained(&station, &history(1, 900, gauge)), &station), 0.023, 0.02);
}

#[test]
fn a_category_is_learnt_and_one_never_seen_is_named() {
    let mut document = document(1);
    document["operations"][0]["quality"]["parts"] = json!([{"name": "from", "kind": "category"}]);
    let (station, mut rng) = (station(document), Rng::seed_from_u64(6));
    let row = |serial: usize| {
        let (from, gap) = [("north", 0.0), ("south", 0.7), ("east", -0.3)][serial % 3];
        Observation {
            categories: vec![("from".into(), from.into())],
            ..record(serial, 0, 2, &[("gap", gap + 0.05 * gauss(&mut rng)), ("step", 0.0)])
        }
    };
    let model = trained(&station, &Vec::from_iter((0..90).map(row)));
    let answer = |from: &str| {
        ask(&model, &station, "A0", json!({"crew_levels": [2], "categories": {"from": from}}))
    };
    assert_near(answer("south").predictions[0].values["gap"], 0.7, 0.04);
    assert_near(answer("east").predictions[0].values["gap"], -0.3, 0.04);
    assert!(mentions(&answer("west").warnings, &["from", "west"]));
}

#[test]
fn a_mistyped_input_is_not_believed_later_either_but_excursions_that_recur_are() {
    let station = station(document(1));
    let mut rows = history(1, 300, plain);
    rows[7].values[0].1 = 5000.0;
    let model = trained(&station, &rows);
    assert!(mentions(&model.report().warnings, &["5000", "too far"]));
    assert_near(predicted(&model, &station, 2, 5000.0).values["gap"], 0.5, 0.1);

    let mut rows = history(1, 300, plain);
    rows.iter_mut().step_by(30).for_each(|row| row.values[1].1 += 40.0);
    let model = trained(&station, &rows);
    assert_eq!(gap_rows(&model), 300);
    assert_near(predicted(&model, &station, 3, 0.0).rework_probability, 0.033, 0.025);
}
