//! Decoding with crews that are chosen by name.

use super::{
    AnyShape, Decoder, Direction, Frame, Grouping, Network, Packing, Patience, Precedence,
    Schedule, name_crews,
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

    /// The schedule of a list in which each operation with a `kept` crew or relay has that very one, if
    /// it is valid, and starts as soon as that can. The others take whoever is free.
    pub fn keeping<'c>(
        &self,
        list: &[u32],
        lengths: Vec<Time>,
        kept: impl Fn(usize) -> Option<&'c [usize]>,
    ) -> Option<Schedule> {
        let (station, packing, mut decoder) = (self.station, &self.packing, self.decoder());
        let mut masks = vec![0; list.len() * packing.stride];
        decoder.reset(&self.frame, 0);
        decoder.follow(list, Patience::LONG, |decoder, index, ready| {
            let (own, length) = (&station.operations[index], lengths[index]);
            let masks = &mut masks[index * packing.stride..][..packing.stride];
            let is_valid = |crew: &&[usize]| {
                let mut legs = crew.chunks(own.seat_count().max(1));
                crew.len() == station.crew_size(index)
                    && legs.all(|leg| station.is_valid_crew(index, leg))
            };
            if let Some(crew) = kept(index).filter(is_valid).filter(|crew| !crew.is_empty()) {
                packing.eagerness().into_iter().for_each(|word| masks[word] = 1);
                decoder.place_named::<AnyShape>(index, ready, crew, length, masks);
            } else {
                decoder.place_any::<AnyShape>(index, (ready, length), masks, &mut []);
            }
            true
        })?;
        Some(name_crews(station, packing, (decoder.start, decoder.end), lengths, &masks))
    }
}
