//! Leaves out the news of aircraft that are finished and have left the line.

use crate::document::DeliveredUnit;
use crate::fault::listing;
use crate::station::Ids;

pub(super) struct Departed<'a> {
    units: &'a [DeliveredUnit],
    left_out: Vec<String>,
}

impl<'a> Departed<'a> {
    pub fn new(units: &'a [DeliveredUnit]) -> Self {
        Self { units, left_out: Vec::new() }
    }

    /// Whether an id that is not among the `known` went with one of them. The warning then names it.
    pub fn took(&mut self, id: &str, known: &Ids) -> bool {
        let is_of = |own: &DeliveredUnit| {
            id.strip_prefix(&own.serial).is_some_and(|rest| rest.starts_with('/'))
        };
        let has_left = known.get(id).is_none() && self.units.iter().any(is_of);
        self.left_out.extend(has_left.then(|| id.to_owned()));
        has_left
    }

    pub fn warning(self) -> Option<String> {
        let cause = "not read, as their aircraft are finished and have left the line; send any corrections to the history";
        listing(cause, self.left_out)
    }
}
