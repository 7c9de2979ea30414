//! The fast decoders against each other and against the plainest one.

use proptest::prelude::*;

use super::generated::{Features, PLAIN, document};
use super::{cases, station};
use crate::random::Random;
use crate::schedule::{Decoder, Direction, Frame, Grouping, Kinds, Named, Packing, Patience};
use crate::station::{Station, Time};

/// Tries each start in turn.
fn plain_ends(station: &Station, list: &[u32]) -> Vec<Time> {
    let mut used = vec![vec![0; 2000]; station.resources.len()];
    let mut ends = vec![0; list.len()];
    for &index in list {
        let operation = &station.operations[index as usize];
        let ready = operation.links.iter().map(|link| ends[link.other]).max().unwrap_or(0);
        let slots = |start: Time| start as usize..(start + operation.duration) as usize;
        let fits = |start: &Time| {
            operation.demands.iter().all(|&(at, units)| {
                used[at][slots(*start)]
                    .iter()
                    .all(|used| used + units <= station.resources[at].capacity)
            })
        };
        let start = (ready..2000).find(fits).unwrap();
        operation.demands.iter().for_each(|&(at, units)| {
            used[at][slots(start)].iter_mut().for_each(|used| *used += units)
        });
        ends[index as usize] = start + operation.duration;
    }
    ends
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_timeline_and_the_grid_place_a_list_as_the_plain_decoder_does(seed: u64) {
        let random = &mut Random::new(&[seed]);
        let mut station = station(document(seed, Features { operations: 50, ..PLAIN }));
        let longest = *random.pick(&[16, 32]);
        station.operations.iter_mut().filter(|operation| operation.duration > 0).for_each(|operation| operation.duration = random.within(1, longest) as Time);
        let lengths: Vec<Time> = station.operations.iter().map(|operation| operation.duration).collect();
        let mut list = Named::new(&station).network().list_by(lengths.len(), |_| random.bits());
        let expected = plain_ends(&station, &list);

        let packing = Packing::new(&station, Grouping::Classes);
        let frames = [Direction::Forward, Direction::Backward].map(|direction| Frame::new(&station, &packing, direction));
        let mut decoder = Decoder::new(&station, &packing, &frames[0]);
        decoder.decode(&mut list, &Kinds::new(&station, lengths.clone()), &mut vec![0; lengths.len()], Patience::BRIEF, &|| false);
        prop_assert_eq!(&decoder.end, &expected);

        #[cfg(target_arch = "x86_64")]
        for grid in crate::schedule::grid::Grid::new(&station, &packing, &frames, &lengths).into_iter().flat_map(|grid| [grid.narrowed(), grid]) {
            let mut ends = vec![0; list.len()];
            grid.decode(&mut grid.sheet(), Direction::Forward, &list, 0, &mut ends);
            prop_assert_eq!(&ends, &expected);
        }
    }
}
