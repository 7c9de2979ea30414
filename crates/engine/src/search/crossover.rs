//! The ways in which a child's list is made of its parents'.

use std::ops::Range;

use crate::random::Random;
use crate::schedule::lists::find_places;
use crate::station::Station;

/// In a line a child differs from its mother only over the work of so many aircraft. Changed all
/// along, it would lose in one what it gains in another.
const STRETCH_UNITS: usize = 2;
/// Up to so many aircraft in a row take over the order of others.
const MOST_TRANSPLANTED: usize = 3;
/// The span that is crossed is at least this share of the stretch, and up to that share more.
const WIDTHS: (f64, f64) = (0.1, 0.7);
/// The shares of the children that are made in the first way, and in the first two.
const STYLES: (f64, f64) = (0.5, 0.75);

/// The places of a list that one child may change.
pub(super) fn stretch(station: &Station, random: &mut Random) -> Range<usize> {
    let count = station.operations.len();
    let width = count / station.units.len() * STRETCH_UNITS;
    if width >= count {
        return 0..count;
    }
    // It may hang over either end, or those would seldom be changed.
    let end = random.within(width / 4 + 1, count + 3 * width / 4 - 1);
    end.saturating_sub(width)..end.min(count)
}

/// Working memory.
pub(super) struct Crossover {
    places: Vec<u32>,
    his: Vec<u32>,
}

impl Crossover {
    pub fn new(count: usize) -> Self {
        Self { places: vec![0; count], his: Vec::new() }
    }

    /// Writes the mother's list but for a window in `stretch`, which the father fills from all that
    /// is left or only reorders; or keeps her window and lets him reorder the rest. The mix of the
    /// three measures better than any one. Gives the places that are his.
    pub fn cross(
        &mut self,
        (hers, whole): (&[u32], &[u32]),
        stretch: &Range<usize>,
        list: &mut [u32],
        random: &mut Random,
    ) -> [Range<usize>; 2] {
        let width = ((WIDTHS.0 + WIDTHS.1 * random.unit()) * stretch.len() as f64) as usize;
        let style = random.unit();
        let from = random.within(stretch.start, stretch.end - width);
        let to = from + width;
        let (places, among) = (&mut self.places, &mut self.his);
        find_places(hers, places);
        list.copy_from_slice(hers);
        let his: &[u32] = if stretch.len() < hers.len() {
            among.clear();
            among.extend(
                whole.iter().filter(|own| stretch.contains(&(places[**own as usize] as usize))),
            );
            among
        } else {
            whole
        };
        if style < STYLES.0 {
            let mut next = from;
            for &operation in his {
                if next == to {
                    break;
                }
                let place = &mut places[operation as usize];
                let take = *place as usize >= from;
                list[next] = operation;
                next += usize::from(take);
                *place = if take { u32::MAX } else { *place };
            }
            let left = hers[from..stretch.end].iter();
            for &operation in left.filter(|&&operation| places[operation as usize] != u32::MAX) {
                list[next] = operation;
                next += 1;
            }
            return [from..to, 0..0];
        }
        let mut next = [stretch.start, from, to];
        for &operation in his {
            let place = places[operation as usize] as usize;
            let third = usize::from(place >= from) + usize::from(place >= to);
            list[next[third]] = operation;
            next[third] += 1;
        }
        if style < STYLES.1 {
            list[..from].copy_from_slice(&hers[..from]);
            list[to..].copy_from_slice(&hers[to..]);
            [from..to, 0..0]
        } else {
            list[from..to].copy_from_slice(&hers[from..to]);
            [stretch.start..from, to..stretch.end]
        }
    }
}

/// Writes the mother's list, with some aircraft in the order that the father has for others. They are
/// alike, so what was found for one is worth trying on all. The list may break the links of `positions`.
/// Gives the operations that were copied from, and those that were copied to.
pub(super) fn transplant(
    station: &Station,
    (hers, his): (&[u32], &[u32]),
    list: &mut [u32],
    random: &mut Random,
) -> [Range<usize>; 2] {
    let units = &station.units;
    let span = random.within(1, MOST_TRANSPLANTED.min(units.len() - 1));
    let [source, target] = [(); 2].map(|()| {
        let first = random.within(0, units.len() - span);
        units[first].operations.start..units[first + span - 1].operations.end
    });
    list.copy_from_slice(hers);
    let order = his.iter().map(|&own| own as usize).filter(|own| source.contains(own));
    for (slot, own) in list.iter_mut().filter(|own| target.contains(&(**own as usize))).zip(order) {
        *slot = (own - source.start + target.start) as u32;
    }
    [source, target]
}
