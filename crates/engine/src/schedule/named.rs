//! Decoding with crews that are chosen by name.

use super::{
    AnyShape, Decoder, Direction, Frame, Grouping, Jagged, Network, Packing, Precedence, Schedule,
};
use crate::station::{Station, Time};

/// A station laid out with every worker told apart.
pub(crate) struct Named<'a> {
    pub station: &'a Station,
    pub packing: Packing,
    pub frame: Frame,
    precedence: Precedence,
}

impl<'a> Named<'a> {
    pub fn new(station: &'a Station) -> Self {
        let packing = Packing::new(station, Grouping::Named);
        let frame = Frame::new(station, &packing, Direction::Forward);
        Self { station, packing, frame, precedence: Precedence::of(station, |_| true) }
    }

    pub fn decoder(&self) -> Decoder<'_> {
        Decoder::new(self.station, &self.packing, &self.frame)
    }

    pub fn network(&self) -> Network<'_> {
        self.precedence.forward()
    }

    /// Places each operation of a list that keeps the order of every link.
    pub fn place(&self, list: &[u32], crews: Jagged<usize>, length: Vec<Time>) -> Schedule {
        let mut decoder = self.decoder();
        let mut mask = vec![0; self.packing.crew_words];
        for index in list.iter().map(|&index| index as usize) {
            decoder.place_named::<AnyShape>(index, &crews[index], length[index], &mut mask);
        }
        Schedule { start: decoder.start, end: decoder.end, length, crews }
    }
}
