//! A link's `max_lag`.

use super::{Link, Time};

/// The longest time on the clock between the two points that a link joins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    /// As its successor has it.
    pub link: Link,
    pub successor: usize,
    pub max_lag: Time,
    /// What it costs to break it in a scenario.
    pub cost: f64,
}

impl Window {
    /// The same rule as a link that holds the predecessor back.
    pub fn reversed(self) -> Link {
        let kind = Link::kind_joining(self.link.holds_end(), self.link.follows_end());
        Link { other: self.successor, kind, lag: -self.max_lag, calendar: None }
    }
}
