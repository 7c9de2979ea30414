//! The vector lanes against the exact right shift.

use proptest::prelude::*;
use serde_json::Value;

use super::flat::{FlatStation, Lists};
use super::lanes::LaneShift;
use super::vector::{EXPECTED, Lanes, NOMINAL};
use super::{Candidate, Goal};
use crate::news::with_shop_floor;
use crate::random::Random;
use crate::schedule::{Jagged, Precedence};
use crate::simulate::{Execution, ForwardPass, RightShift};
use crate::station::{Station, Time};
use crate::tests::generated::{Features, document, news};
use crate::tests::{cases, plan, station};

const L: usize = 16;

/// The station as some news leaves it, or as it is if that news is refused.
fn with_news(station: Station, random: &mut Random) -> Station {
    let first = plan(&station, None, serde_json::json!({"iterations": 1}));
    let request = crate::document::from_json(news(&first, random)).unwrap();
    let replanned = crate::replan(&station, None, &first, &request, &crate::Unobserved).ok();
    let shop_floor = replanned.and_then(|plan| plan.shop_floor);
    shop_floor.map(|own| with_shop_floor(&station, &own).unwrap().0).unwrap_or(station)
}

/// For each lane of a random candidate, every end by the lanes
/// and by the exact right shift of its plan. Empty if the candidate has no plan.
fn ends_by_lane(
    station: &Station,
    may_overtake: bool,
    random: &mut Random,
) -> Vec<(Vec<Time>, Vec<Time>)> {
    let (operations, count) = (&station.operations, station.operations.len());
    let goal = Goal { objective: Default::default(), stability: 1.0, anchor: None };
    let flat =
        FlatStation::new(station, &goal, if may_overtake { Lists::Any } else { Lists::InOrder });
    let crews = Jagged::new((0..count).map(|index| station.random_crew(index, random)));
    // Lanes wait for planned starts only with a sequence, and for the planned start of held work.
    let may_be_early = flat.needs_sequencing || !operations.iter().any(|own| own.is_held());
    let mut draw = |index: usize| {
        let rework = |random: &mut Random| (random.below(2) * random.below(9)) as Time;
        let mut lanes: [Time; L] = std::array::from_fn(|_| station.length(index, rework(random)));
        // Rework is only planned in the search where a link holds the end.
        let planned =
            station.length(index, if may_overtake && operations[index].is_held() { 2 } else { 0 });
        lanes[NOMINAL] = station.plannable(index, &crews[index], lanes[NOMINAL].min(planned));
        // Work may also take less than is planned.
        for length in lanes[2..].iter_mut().filter(|length| may_be_early && **length > 1) {
            *length -= (random.below(2) * random.below(*length as usize)) as Time;
        }
        Lanes(if operations[index].is_fixed() && !operations[index].is_running() {
            [0; L]
        } else {
            lanes
        })
    };
    let lengths: Vec<Lanes<L>> = (0..count).map(&mut draw).collect();
    let lane = |lane: usize| -> Vec<Time> { lengths.iter().map(|own| own.0[lane]).collect() };
    let keeps_every_link = !may_overtake || random.chance(0.5);
    let precedence = Precedence::of(
        station,
        if keeps_every_link { |_| true } else { |link| !link.lets_overtake() },
    );
    let mut list = precedence.forward().list_by(count, |_| random.bits());
    list.sort_by_key(|&index| operations[index as usize].rank());
    let floors = vec![Time::MIN; count];
    let place =
        |list: &[u32]| ForwardPass::new(station).schedule(list, &crews, &lane(NOMINAL), &floors);
    let Some(mut plan) = place(&list) else { return Vec::new() };
    // Right shift has its own order for starts that are tied, which a plain list must follow.
    while !station.has_overtaking() && !flat.needs_sequencing && !station.has_relays() {
        list = RightShift::new(station, &plan).list().to_vec();
        list.sort_by_key(|&index| !operations[index as usize].is_fixed());
        if std::mem::replace(&mut plan, place(&list).unwrap()) == plan {
            break;
        }
    }
    let exact = RightShift::new(station, &plan);
    let exact = if may_be_early && !flat.needs_sequencing { exact.eager() } else { exact };
    let mut shift = LaneShift::new(&flat);
    shift.run(&Candidate::new(list, crews.clone(), Vec::new()), &lengths, 0);
    let both = |at: usize| {
        let mut run = Execution::default();
        exact.run(&exact.floors, &lane(at), &mut run, &mut ());
        ((0..count).map(|index| shift.end_of(index)[at]).collect(), run.end)
    };
    (0..L).map(both).collect()
}

fn features(seed: u64) -> Features {
    let bit = |at: u32| seed >> at & 3 != 0;
    Features {
        operations: 12,
        crews: true,
        delays: bit(0),
        calendars: bit(2),
        any_link: bit(4),
        quality: false,
        shifts: seed >> 10 & 1 == 1,
        windows: false,
    }
}

fn each(list: &mut Value) -> impl Iterator<Item = &mut Value> {
    list.as_array_mut().unwrap().iter_mut()
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn every_lane_is_exact_when_each_resource_serves_one_operation_at_a_time(seed: u64) {
        let (mut document, random) = (document(seed, features(seed)), &mut Random::new(&[seed]));
        for resource in each(&mut document["resources"]) {
            resource["capacity"] = 2.into();
        }
        for operation in each(&mut document["operations"]) {
            let demands = operation["resources"].as_object_mut().unwrap();
            demands.values_mut().filter(|units| **units != 0).for_each(|units| *units = 2.into());
        }
        let station = if seed >> 6 & 3 == 0 { with_news(station(document), random) } else { station(document) };
        let may_overtake = seed >> 8 & 3 != 0 || station.operations.iter().any(|own| own.has_begun());
        for (lanes, exact) in ends_by_lane(&station, may_overtake, random) {
            prop_assert_eq!(lanes, exact);
        }
    }

    #[test]
    fn the_lane_of_mean_lengths_is_exact_on_resources_of_several_units(seed: u64) {
        let (mut document, random) = (document(seed, features(seed)), &mut Random::new(&[seed]));
        // In a partial outage the lanes do not tell crews on different shifts apart.
        if station(document.clone()).calendars.len() > 1 {
            for outage in each(&mut document["resources"]).flat_map(|own| each(&mut own["outages"])) {
                outage["units"] = Value::Null;
            }
        }
        if let Some((lanes, exact)) = ends_by_lane(&station(document), true, random).get(EXPECTED) {
            prop_assert_eq!(lanes, exact);
        }
    }
}
