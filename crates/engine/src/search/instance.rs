//! What the makespan search works on.

#[cfg(target_arch = "x86_64")]
use crate::schedule::grid::Grid;
use crate::schedule::{
    Direction, Frame, Grouping, Kinds, Network, Packing, Precedence, Takt, bounds,
};
use crate::station::{Link, Station, Time};

/// A station with fixed lengths, made ready to be decoded in both directions.
pub(crate) struct Instance<'a> {
    pub(super) station: &'a Station,
    pub(super) kinds: Kinds,
    pub(super) packing: Packing,
    pub(super) frames: [Frame; 2],
    #[cfg(target_arch = "x86_64")]
    pub(super) grid: Option<Grid>,
    /// The latest finish times of the critical path method, negated.
    pub(super) urgency: Vec<Time>,
    pub(super) takt: Takt<'a>,
    pub(super) has_overtaking: bool,
    pub(super) has_gaps: bool,
    /// For each operation, how scarce the resources are that it holds: 1 for all of the busiest.
    pub(super) rents: Vec<f64>,
    sequential: Precedence,
}

impl<'a> Instance<'a> {
    pub fn new(station: &'a Station, lengths: Vec<Time>) -> Self {
        let packing = Packing::new(station, Grouping::Classes);
        let frames = [Direction::Forward, Direction::Backward]
            .map(|direction| Frame::new(station, &packing, direction));
        Self {
            #[cfg(target_arch = "x86_64")]
            grid: Grid::new(station, &packing, &frames, &lengths),
            urgency: bounds::urgencies(station),
            takt: Takt::of(station),
            rents: rents(station, &lengths),
            station,
            kinds: Kinds::new(station, lengths),
            packing,
            frames,
            has_overtaking: station.has_overtaking(),
            has_gaps: station.has_gaps(),
            sequential: Precedence::of(station, Link::is_sequential),
        }
    }

    /// The order of every link.
    pub(super) fn network(&self, direction: Direction) -> Network<'_> {
        Network {
            before: &self.frames[direction as usize].before,
            after: &self.frames[direction.reversed() as usize].before,
        }
    }

    /// The order that no list may break.
    pub(super) fn loose_network(&self, direction: Direction) -> Network<'_> {
        match direction {
            Direction::Forward => self.sequential.forward(),
            Direction::Backward => self.sequential.backward(),
        }
    }
}

fn rents(station: &Station, lengths: &[Time]) -> Vec<f64> {
    let shares = |index: usize| {
        let demands = station.operations[index].demands.iter();
        demands
            .map(|&(at, units)| (at, f64::from(units) / f64::from(station.resources[at].capacity)))
    };
    let mut loads = vec![0.0; station.resources.len()];
    for (index, &length) in lengths.iter().enumerate() {
        shares(index).for_each(|(at, share)| loads[at] += share * f64::from(length));
    }
    let most = loads.iter().copied().fold(1.0, f64::max);
    let rent = |index| shares(index).map(|(at, share)| share * loads[at] / most).sum();
    (0..lengths.len()).map(rent).collect()
}
