//! Lists in which a successor stands ahead of its predecessor, as a negative lag or a link on its
//! end allows.
//!
//! The successor is placed against an estimate of its predecessor's times. Where that proves too
//! early, the estimate is raised and the list is placed again. Estimates only rise, so they reach
//! the earliest times that keep every link, if the order has any.

use super::Frame;
use super::lists::find_places;
use crate::station::{FAR, Link, Time};

#[derive(Default)]
pub(super) struct Overtaking {
    places: Vec<u32>,
    /// Each link that points up the list, its successor, and the estimate of its predecessor.
    links: Vec<(Link, usize, (Time, Time))>,
}

impl Overtaking {
    /// Finds the links of a new list that point the wrong way.
    #[inline(always)]
    pub fn begin(&mut self, frame: &Frame, list: &[u32]) {
        self.links.clear();
        if frame.overtakable.is_empty() {
            return;
        }
        self.places.resize(list.len(), 0);
        find_places(list, &mut self.places);
        let backward =
            frame.overtakable.iter().filter(|own| self.places[own.0.other] > self.places[own.1]);
        self.links.extend(backward.map(|&(link, successor)| (link, successor, (-FAR, -FAR))));
    }

    /// Writes the estimates where the successors will read them.
    #[inline(always)]
    pub fn estimate(&self, start: &mut [Time], end: &mut [Time]) {
        for &(link, _, times) in &self.links {
            (start[link.other], end[link.other]) = times;
        }
    }

    /// Whether these times keep the links. They also become the next estimates.
    #[inline(always)]
    pub fn review(&mut self, frame: &Frame, start: &[Time], end: &[Time]) -> bool {
        let mut holds = true;
        for (link, successor, estimate) in &mut self.links {
            let times = (start[link.other], end[link.other]);
            holds &= link.bound(times, &frame.calendars)
                <= link.target((start[*successor], end[*successor]));
            *estimate = (estimate.0.max(times.0), estimate.1.max(times.1));
        }
        holds
    }
}
