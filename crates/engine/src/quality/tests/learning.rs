//! The model finds the physics, and its scatter comes true.

use rand_distr::Exp1;

use super::*;
use crate::quality::linear::{mean, moments};

/// Residual scatter for many draws: the gaps, then the steps.
fn scatter(model: &Model, station: &Station, level: u8) -> (Vec<f64>, Vec<f64>) {
    let mut rng = Rng::seed_from_u64(1);
    let draws: Vec<u64> = (0..20_000).map(|_| rng.random()).collect();
    let mut gaps = vec![0.0; 2 * draws.len()];
    let (forecast, crew, mut means) =
        (Forecast::new(station, Some(model)), [Ability::of_level(level)], [0.0; 2]);
    forecast.sample(0, &crew, &vec![0.0; draws.len()], &draws, &mut gaps);
    forecast.predict(0, &crew, &[0.0], &mut means);
    gaps.iter_mut().enumerate().for_each(|(at, gap)| *gap -= means[at / draws.len()]);
    let steps = gaps.split_off(draws.len());
    (gaps, steps)
}

#[test]
fn the_level_effect_is_not_shrunk_at_the_edges_and_the_report_is_honest() {
    let station = station(document(1));
    let model = trained(&station, &history(1, 300, plain));
    assert_near(predicted(&model, &station, 1, 0.0).values["gap"], 0.8, 0.025);
    assert_near(predicted(&model, &station, 3, 0.0).values["gap"], 0.2, 0.025);
    let gap = &model.report().operations[0].characteristics[0];
    assert_eq!((gap.rows, gap.points.len(), gap.by_level.len()), (300, 150, 3));
    assert_near(gap.rmse, 0.1, 0.012);
    assert_near(gap.baseline_rmse, 0.283, 0.025);
    assert_near(gap.accuracy, 1.0 - 0.08 / 2.0, 0.005);
    assert_near(gap.r2.unwrap(), 0.875, 0.03);
    assert_near(gap.by_level[0].predicted, 0.8, 0.03);
    assert_near(gap.by_level[0].out_of_tolerance, 0.079, 0.06);
    let held_out = model.test(&station, &history(1, 2000, plain));
    assert_eq!((held_out.len(), held_out[0].rows), (2, 2000));
    assert_near(held_out[0].rmse, 0.1, 0.006);
}

#[test]
fn pure_noise_is_not_reported_as_learnt() {
    let station = station(document(6));
    let model = trained(&station, &history(6, 30, |_, _, _, rng| [gauss(rng), gauss(rng)]));
    assert!(model.report().r2.unwrap() < 0.03, "{:?}", model.report().r2);
}

#[test]
fn the_svr_learns_what_no_polynomial_can() {
    let wave = |_, _, part: f64, rng: &mut Rng| {
        [0.5 * (4.0 * part).sin() + 0.02 * gauss(rng), 0.5 * f64::from(part > 0.5)]
    };
    let station = station(document(1));
    let model = trained(&station, &history(1, 400, wave));
    for part in [-1.2, -0.4, 0.1, 0.9, 1.3] {
        let values = predicted(&model, &station, 2, part).values;
        assert_near(values["gap"], 0.5 * (4.0 * part).sin(), 0.03);
        assert_near(values["step"], 0.5 * f64::from(part > 0.5), 0.06);
    }
}

#[test]
fn scatter_follows_the_level_and_keeps_skew_and_correlation() {
    let physics = |_, level: u8, _, rng: &mut Rng| {
        let (size, shared) = (0.1 * f64::from(4 - level), rng.sample::<f64, _>(Exp1) - 1.0);
        [0.4 + size * shared, size * (0.8 * shared + 0.6 * gauss(rng))]
    };
    let station = station(document(1));
    let rows = history(1, 3000, physics);
    let model = trained(&station, &rows);
    let junior = predicted(&model, &station, 1, 0.0);
    // The mean, not the median of 0.31.
    assert_near(junior.values["gap"], 0.4, 0.025);
    let (gaps, steps) = scatter(&model, &station, 1);
    let sd = |values: &[f64]| moments(values.iter().copied()).1;
    assert_near(sd(&gaps), 0.3, 0.03);
    assert_near(sd(&scatter(&model, &station, 3).0), 0.1, 0.012);
    // exp(−3), where normal scatter would give 0.023.
    assert_near(mean(gaps.iter().map(|&gap| f64::from(gap > 0.6))), 0.0498, 0.018);
    let together = mean(gaps.iter().zip(&steps).map(|(gap, step)| gap * step));
    // Truly 0.8. Ranks are what is matched, which loses some of it to the skew.
    assert_near(together / sd(&gaps) / sd(&steps), 0.7, 0.12);
    // Truly 5%, but these juniors happened to fail more often.
    let juniors = rows.iter().filter(|row| row.crew[0].level == 1);
    let failed =
        mean(juniors.map(|row| f64::from(row.values[1..].iter().any(|own| own.1.abs() > 1.0))));
    assert_near(junior.rework_probability, failed, 0.015);
}

#[test]
fn a_rare_defect_in_an_otherwise_exact_characteristic_keeps_its_chance() {
    let physics = |operation, level, part, rng: &mut Rng| match operation {
        0 => [if rng.random_bool(0.03) { 2.5 } else { 0.0 }, 0.1 * gauss(rng)],
        _ => plain(operation, level, part, rng),
    };
    let station = station(document(4));
    let model = trained(&station, &history(4, 600, physics));
    assert_near(predicted(&model, &station, 2, 0.0).rework_probability, 0.03, 0.015);
    let other = ask(&model, &station, "A1", json!({"crew_levels": [3]}));
    assert!(other.predictions[0].rework_probability < 0.005);
}

#[test]
fn a_short_history_borrows_from_other_operations() {
    let steep = |_, level: u8, _, rng: &mut Rng| {
        let mean = if level == 1 { 0.9 } else { 0.2 };
        [mean + 0.2 * gauss(rng), -mean + 0.2 * gauss(rng)]
    };
    let rows = history(16, 15, steep);
    let whole = station(document(16));
    let pooled = trained(&whole, &rows);
    let (mut with, mut without) = (0.0, 0.0);
    for id in (0..16).map(|at| format!("A{at}")) {
        let own: Vec<_> = rows.iter().filter(|row| *row.operation == id).cloned().collect();
        let error = |model: &Model| {
            let values =
                &ask(model, &whole, &id, json!({"crew_levels": [2]})).predictions[0].values;
            (values["gap"] - 0.2).powi(2) + (values["step"] + 0.2).powi(2)
        };
        with += error(&pooled);
        without += error(&trained(&whole, &own));
    }
    assert!(with < 0.7 * without, "{with} against {without}");
}

#[test]
fn a_level_never_seen_does_not_look_safe() {
    let station = station(document(1));
    let mut rows = history(1, 240, plain);
    rows.retain(|row| row.crew[0].level == 3);
    let model = trained(&station, &rows);
    let risk = |level| predicted(&model, &station, level, 0.0).rework_probability;
    assert!(risk(3) < 0.01 && risk(2) > 0.1 && risk(1) > risk(2), "{} {}", risk(2), risk(1));
    assert!(mentions(&model.report().warnings, &["A0", "level 1 or 2"]));
    let forecast = Forecast::new(&station, Some(&model));
    assert!(
        forecast
            .binding(0)
            .unwrap()
            .caution(&[1].map(Ability::of_level))
            .unwrap()
            .contains("no history")
    );
    assert_eq!(forecast.binding(0).unwrap().caution(&[3].map(Ability::of_level)), None);
}

#[test]
fn a_crew_of_a_size_never_seen_is_named() {
    let station = station(document(1));
    let model = trained(&station, &history(1, 60, plain));
    let caution = Forecast::new(&station, Some(&model))
        .binding(0)
        .unwrap()
        .caution(&[3, 3].map(Ability::of_level));
    assert!(caution.unwrap().contains("a crew of 2, only with crews of 1"));
}

#[test]
fn a_level_above_all_seen_is_predicted_as_the_best_seen() {
    let station = station(document(1));
    let model = trained(&station, &history(1, 60, plain));
    assert_eq!(predicted(&model, &station, 9, 0.3), predicted(&model, &station, 3, 0.3));
    let answer = ask(&model, &station, "A0", json!({"crew_levels": [9]}));
    assert!(mentions(&answer.warnings, &["A0", "level 9"]));
}

#[test]
fn it_matters_which_skill_the_senior_has() {
    let mut mixed = document(1);
    mixed["operations"][0]["crew"] = json!([{"skill": "riveter"}, {"skill": "fitter"}]);
    mixed["workers"][0]["skills"]["riveter"] = json!(1);
    let mut rows = history(1, 300, plain);
    for (at, row) in rows.iter_mut().enumerate() {
        row.crew.push(SeatLevel {
            skill: "riveter".into(),
            level: 1 + at as u8 % 3,
            percent: None,
        });
    }
    let station = station(mixed);
    let model = trained(&station, &rows);
    let gap = |levels: [u8; 2]| {
        ask(&model, &station, "A0", json!({"crew_levels": levels})).predictions[0].values["gap"]
    };
    assert_near(gap([3, 1]), 0.8, 0.05);
    assert_near(gap([1, 3]), 0.2, 0.05);
}

#[test]
fn upstream_values_are_joined_by_serial_and_clamped_even_when_some_are_missing() {
    let mut linked = document(2);
    linked["operations"][1]["predecessors"] = json!(["A0"]);
    let mut rng = Rng::seed_from_u64(3);
    let mut rows = Vec::new();
    for serial in 0..300 {
        let gap = 0.8 * gauss(&mut rng);
        let next = 0.6 * gap.clamp(-1.0, 1.0) + 0.03 * gauss(&mut rng);
        rows.insert(0, record(serial, 1, 2, &[("gap", next), ("step", 0.0)]));
        if serial % 5 > 0 {
            rows.push(record(serial, 0, 2, &[("gap", gap), ("step", 0.0)]));
        }
    }
    let station = station(linked);
    let model = trained(&station, &rows);
    let answer = |gap: f64| {
        let row = json!({"crew_levels": [2], "upstream": {"A0": {"gap": gap}}});
        ask(&model, &station, "A1", row).predictions.remove(0)
    };
    assert_near(answer(-0.5).values["gap"], -0.3, 0.04);
    assert_near(answer(5.0).values["gap"], 0.6, 0.04);
    assert!(mentions(&model.report().warnings, &["A1", "gap of A0", "60 of 300"]));
    assert_eq!(Forecast::new(&station, Some(&model)).upstream_inputs(1), [(0, 0)]);
    // The rows that lack an input must not widen the scatter of those that have it.
    let scatter = model.report().operations[1].characteristics[0].by_level[0].scatter;
    assert_near(scatter, 0.03, 0.015);
}

#[test]
fn a_batch_gives_the_same_bits_as_its_rows_alone() {
    let station = station(document(1));
    let model = trained(&station, &history(1, 100, plain));
    let forecast = Forecast::new(&station, Some(&model));
    let run = |parts: &[f64], draws: &[u64]| {
        let mut values = vec![f64::NAN; 2 * parts.len()];
        forecast.sample(0, &[Ability::of_level(2)], parts, draws, &mut values);
        values
    };
    let mut rng = Rng::seed_from_u64(2);
    let (parts, draws): (Vec<f64>, Vec<u64>) =
        (0..37).map(|_| (gauss(&mut rng), rng.random::<u64>())).unzip();
    let batch = run(&parts, &draws);
    for row in 0..37 {
        assert_eq!(run(&parts[row..=row], &draws[row..=row]), [batch[row], batch[37 + row]]);
    }
}
