//! Decoding with crews that are chosen by name.

use super::{Decoder, Direction, Frame, Grouping, Jagged, Layout, Network, Schedule};
use crate::station::{Station, Time};

/// A station laid out with every worker told apart.
pub(crate) struct Named<'a> {
    pub station: &'a Station,
    pub layout: Layout,
    pub frame: Frame,
    /// The successors of each operation.
    pub after: Jagged<u32>,
}

impl<'a> Named<'a> {
    pub fn new(station: &'a Station) -> Self {
        let layout = Layout::new(station, Grouping::Named);
        let frame = Frame::new(station, &layout, Direction::Forward);
        let after = Jagged::new(
            station
                .successors()
                .into_iter()
                .map(|links| links.into_iter().map(|link| link.other as u32)),
        );
        Self { station, layout, frame, after }
    }

    pub fn decoder(&self) -> Decoder<'_> {
        Decoder::new(self.station, &self.layout, &self.frame)
    }

    pub fn network(&self) -> Network<'_> {
        Network { before: &self.frame.before, after: &self.after }
    }

    /// The operations by start, as far as the links allow.
    pub fn list_by_start(&self, start: &[Time]) -> Vec<u32> {
        self.network().list_by(start.len(), |index| start[index])
    }

    /// Places each operation of `list` with its crew and rework, not before its floor.
    pub fn place(
        &self,
        list: &[u32],
        crews: Vec<Vec<usize>>,
        rework: Vec<Time>,
        floors: &[Time],
    ) -> Schedule {
        let mut decoder = self.decoder();
        let mut mask = vec![0; self.layout.crew_words];
        for index in list.iter().map(|&index| index as usize) {
            let operation = &self.station.operations[index];
            let (earliest, length) = (
                decoder.earliest(index).not_before(floors[index]),
                operation.duration + rework[index],
            );
            if let Some(actual) = operation.news.actual {
                decoder.place_begun(index, actual);
            } else if operation.is_milestone() {
                decoder.place_milestone(index, earliest, length);
            } else {
                self.layout.mark(crews[index].iter().copied(), &mut mask);
                let slot = decoder.fit_crew::<0>(index, earliest, length, &mask);
                decoder.commit::<0>(index, slot, &mask);
            }
        }
        Schedule { start: decoder.start, end: decoder.end, rework, crews }
    }
}
