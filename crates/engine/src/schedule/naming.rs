//! Names the workers behind the crew masks of a decoding.

use super::covers::add_covers;
use super::packing::bits_of;
use super::{Jagged, Packing, Schedule};
use crate::station::{Station, Time, fill_seats};

/// Each bit of an operation's masks is one worker, held from its start until their last stint ends.
/// Taken by start, a class therefore always has someone free. The one who has been free longest goes
/// next, which spreads the load.
pub(crate) fn name_crews(
    station: &Station,
    packing: &Packing,
    (start, end): (Vec<Time>, Vec<Time>),
    length: Vec<Time>,
    masks: &[u64],
) -> Schedule {
    let mut by_start: Vec<usize> = (0..start.len()).collect();
    by_start.sort_by_key(|&index| start[index]);
    let mut free_at = vec![Time::MIN; station.workers.len()];
    let mut crews = vec![Vec::new(); start.len()];
    for index in by_start.into_iter().filter(|&index| !station.operations[index].needs.is_empty()) {
        let (operation, mut named) = (&station.operations[index], Vec::<(usize, usize)>::new());
        for leg in packing.legs(&masks[index * packing.stride..][..packing.stride]) {
            let members = bits_of(leg).filter_map(|bit| {
                if let Some(known) = named.iter().find(|own| own.0 == bit) {
                    return Some(known.1);
                }
                let class = &packing.classes[packing.class_of_bit[bit] as usize];
                let worker = *class.workers.iter().min_by_key(|&&worker| free_at[worker])?;
                free_at[worker] = end[index];
                named.push((bit, worker));
                Some(worker)
            });
            let members: Vec<usize> = members.collect();
            crews[index].extend(
                fill_seats(&operation.needs, &members, &station.workers).unwrap_or(members),
            );
        }
        if operation.is_relay {
            for stint in
                station.assign(index, &crews[index]).lasting(length[index]).stints(start[index])
            {
                operation
                    .leg(&crews[index], stint.leg)
                    .iter()
                    .for_each(|&worker| free_at[worker] = stint.to);
            }
        }
    }
    let mut schedule = Schedule::new(station, (start, end), length, Jagged::new(crews));
    add_covers(station, &mut schedule);
    schedule
}
