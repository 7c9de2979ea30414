//! Decoding with crews that are chosen by name.

use super::{Decoder, Direction, Frame, Grouping, Network, Packing, Precedence};
use crate::station::Station;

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
}
