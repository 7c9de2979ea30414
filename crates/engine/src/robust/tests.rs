//! The vector lanes against the exact right shift.

use proptest::prelude::*;

use super::lanes::{Course, EXPECTED, Lanes, NOMINAL, Pass};
use super::{Candidate, Goal};
use crate::random::Random;
use crate::schedule::{Jagged, Named};
use crate::simulate::{Execution, RightShift};
use crate::station::Time;
use crate::tests::generated::{Features, PLAIN, document};
use crate::tests::{cases, station};

const L: usize = 16;

/// The mean makespan by the lanes, and by right shift of the plan that their first lane holds.
fn both(seed: u64, features: Features) -> (f64, f64) {
    let (station, random) = (station(document(seed, features)), &mut Random::new(&[seed]));
    let (named, count) = (Named::new(&station), station.operations.len());
    let crews: Vec<_> = (0..count).map(|index| station.random_crew(index, random)).collect();
    let list = named.network().list_by(count, |_| random.bits());
    let plan = named.place(&list, crews.clone(), vec![0; count], &vec![0; count]);
    let list = named.list_by_start(&plan.start);
    let rework: Vec<[Time; L]> = (0..count)
        .map(|_| {
            let drawn = (random.below(2) * random.below(9)) as Time;
            std::array::from_fn(|lane| if lane == NOMINAL { 0 } else { drawn })
        })
        .collect();
    let lengths = station.operations.iter().zip(&rework);
    let lengths: Vec<_> =
        lengths.map(|(own, rework)| Lanes(rework.map(|time| time + own.duration))).collect();
    let goal = Goal { objective: Default::default(), stability: 0.0, anchor: None };
    let course = Course::new(&station, &goal);
    let mut pass = Pass::new(&course);
    pass.run(&Candidate { list, crews: Jagged::new(crews), stays: Vec::new() }, &lengths, 0);
    let (mut run, rework) = (Execution::default(), rework.iter().map(|lanes| lanes[EXPECTED]));
    RightShift::new(&station, &plan).run(&plan.start, &Vec::from_iter(rework), &mut run, &mut ());
    (pass.mean_makespan, run.makespan.into())
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_lanes_agree_with_right_shift_on_plain_stations(seed: u64) {
        let (lanes, exact) = both(seed, Features { crews: true, operations: 8, ..PLAIN });
        prop_assert_eq!(lanes, exact);
    }
}
