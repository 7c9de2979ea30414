//! Decoding with crews that are chosen by name.

use super::{
    Decoder, Direction, Frame, Grouping, Kinds, Network, Packing, Patience, Precedence, Schedule,
    name_crews,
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

    /// The schedule of a list in which each operation keeps what it can of the crew that it wishes for.
    pub fn keeping<'c>(
        &self,
        mut list: Vec<u32>,
        lengths: Vec<Time>,
        wish: impl Fn(usize) -> Option<&'c [usize]>,
    ) -> Option<Schedule> {
        let (station, packing, mut decoder) = (self.station, &self.packing, self.decoder());
        let mut masks = vec![0; list.len() * packing.stride];
        for (index, masks) in masks.chunks_mut(packing.stride).enumerate() {
            let (operation, crew) = (&station.operations[index], wish(index).unwrap_or_default());
            if crew.len() == station.crew_size(index) && packing.follows_duty[index] {
                packing.mark_legs(operation, crew, masks);
            } else if station.is_valid_crew(index, crew) {
                packing.mark(crew.iter().copied(), &mut masks[..packing.crew_words]);
            }
        }
        let kinds = Kinds::new(station, lengths);
        decoder.reset(&self.frame, 0);
        decoder.decode(&mut list, &kinds, &mut masks, Patience::LONG, &|| false)?;
        Some(name_crews(station, packing, (decoder.start, decoder.end), kinds.lengths, &masks))
    }
}
