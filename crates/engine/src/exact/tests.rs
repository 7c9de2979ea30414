use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

/// A small problem with every feature, and a slow plan for it: one operation after another.
fn random_problem(seed: u64, size: usize) -> (Rcpsp, Vec<i32>) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut problem = Rcpsp {
        durations: (0..size).map(|_| rng.random_range(0..5)).collect(),
        releases: (0..size).map(|_| rng.random_range(-6..4).max(0)).collect(),
        ..Rcpsp::default()
    };
    let starts: Vec<i32> = (0..size as i32).map(|at| 8 + 5 * at).collect();
    for _ in 0..rng.random_range(0..size) {
        let (from, to) = (rng.random_range(0..size), rng.random_range(0..size));
        problem.links.push((from, to, rng.random_range(-3..6).min(starts[to] - starts[from])));
    }
    for _ in 0..rng.random_range(1..3) {
        let capacity = rng.random_range(1..5);
        let demands = (0..size).map(|at| (at, rng.random_range(0..=capacity))).collect();
        let from = rng.random_range(-1..5);
        let block = (from, from + rng.random_range(0..4), rng.random_range(1..=capacity));
        problem.resources.push(Cumulative { capacity, demands, blocks: vec![block] });
    }
    (problem, starts)
}

/// Whether the first operations, at `starts`, keep the rules among themselves. Goes unit by unit.
fn feasible(problem: &Rcpsp, starts: &[i32]) -> bool {
    let placed = starts.len();
    let load = |resource: &Cumulative, time: i32| {
        let running = resource.demands.iter().filter(|&&(at, _)| {
            at < placed && (starts[at]..starts[at] + problem.durations[at]).contains(&time)
        });
        let blocked = resource.blocks.iter().filter(|block| (block.0..block.1).contains(&time));
        running.map(|demand| demand.1).chain(blocked.map(|block| block.2)).sum::<i32>()
    };
    let mut links = problem.links.iter().filter(|link| link.0.max(link.1) < placed);
    starts.iter().zip(&problem.releases).all(|(start, release)| start >= release)
        && links.all(|&(from, to, gap)| starts[to] >= starts[from] + gap)
        && problem.resources.iter().all(|resource| {
            (0..problem.makespan(starts)).all(|time| load(resource, time) <= resource.capacity)
        })
}

fn fits_within(problem: &Rcpsp, starts: &mut Vec<i32>, limit: i32) -> bool {
    let Some(duration) = problem.durations.get(starts.len()) else { return true };
    (0..=limit - duration).any(|start| {
        starts.push(start);
        let fits = feasible(problem, starts) && fits_within(problem, starts, limit);
        starts.pop();
        fits
    })
}

fn shortest(problem: &Rcpsp) -> i32 {
    (0..).find(|&limit| fits_within(problem, &mut Vec::new(), limit)).unwrap()
}

fn stretched(problem: &Rcpsp, factor: i32) -> Rcpsp {
    let mut long = problem.clone();
    long.durations.iter_mut().chain(&mut long.releases).for_each(|time| *time *= factor);
    long.links.iter_mut().for_each(|link| link.2 *= factor);
    for block in long.resources.iter_mut().flat_map(|resource| &mut resource.blocks) {
        *block = (block.0 * factor, block.1 * factor, block.2);
    }
    long
}

fn after(mut calls: u32) -> impl FnMut() -> bool {
    move || {
        calls = calls.saturating_sub(1);
        calls == 0
    }
}

#[test]
fn finds_and_proves_what_brute_force_finds() {
    for seed in 0..300 {
        let (problem, slow) = random_problem(seed, 2 + seed as usize % 4);
        assert!(feasible(&problem, &slow));
        let outcome = solve(&problem, &slow, 0, &mut || false);
        let starts = outcome.starts.unwrap();
        assert!(feasible(&problem, &starts), "seed {seed}");
        let best = shortest(&problem);
        assert_eq!((problem.makespan(&starts), outcome.lower_bound), (best, best), "seed {seed}");
        let again = solve(&problem, &starts, 0, &mut || false);
        assert_eq!(again, Outcome { starts: None, lower_bound: best }, "seed {seed}");
    }
}

#[test]
fn stopping_at_any_moment_claims_nothing_false_and_repeats() {
    for seed in 0..12 {
        let (problem, slow) = random_problem(seed, 5);
        let best = shortest(&problem);
        for calls in (1..90).step_by(4) {
            let outcome = solve(&problem, &slow, 0, &mut after(calls));
            assert!(outcome.lower_bound <= best, "seed {seed} after {calls}");
            assert!(outcome.starts.iter().all(|starts| feasible(&problem, starts)));
            assert_eq!(outcome, solve(&problem, &slow, 0, &mut after(calls)));
        }
    }
}

#[test]
fn long_times_cost_no_more_steps_even_from_an_incumbent_off_their_grid() {
    for seed in 0..40 {
        let (problem, slow) = random_problem(seed, 4);
        let long = stretched(&problem, 1_000_000);
        let slow: Vec<i32> = slow.iter().map(|start| start * 1_000_000 + 17).collect();
        let outcome = solve(&long, &slow, 0, &mut after(5000));
        let best = shortest(&problem) * 1_000_000;
        assert_eq!((long.makespan(&outcome.starts.unwrap()), outcome.lower_bound), (best, best));
    }
}

#[test]
fn a_short_operation_waits_out_a_very_long_block() {
    let blocks = vec![(0, 400_000_003, 1)];
    let resources = vec![Cumulative { capacity: 1, demands: vec![(0, 1), (1, 1)], blocks }];
    let problem = Rcpsp { durations: vec![1, 2], releases: vec![0, 0], links: vec![], resources };
    let outcome = solve(&problem, &[400_000_010, 400_000_020], 0, &mut after(5000));
    assert_eq!(outcome.lower_bound, 400_000_006);
    assert_eq!(problem.makespan(&outcome.starts.unwrap()), 400_000_006);
}

#[test]
fn a_huge_problem_is_declined_with_the_bound_that_was_given() {
    let (problem, slow) = random_problem(1, 10_000);
    assert_eq!(solve(&problem, &slow, 7, &mut || false), Outcome { starts: None, lower_bound: 7 });
}
