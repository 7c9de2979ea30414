//! Recent moves that may not be made again, and the settings of one level of the tabu search.

use crate::document::TabuOptions;
use crate::random::Random;

#[derive(Clone, Copy)]
pub(crate) struct TabuSettings {
    pub iterations: u32,
    pub neighbours: u32,
    pub tenures: (u32, u32),
}

impl TabuSettings {
    /// These defaults, overridden by what the client gave. A tenure given alone moves the other.
    pub fn with(self, options: &TabuOptions) -> Self {
        let shortest = options
            .min_tenure
            .unwrap_or(self.tenures.0.min(options.max_tenure.unwrap_or(u32::MAX)));
        Self {
            iterations: options.iterations.unwrap_or(self.iterations),
            neighbours: options.neighbours.unwrap_or(self.neighbours).max(1),
            tenures: (shortest, options.max_tenure.unwrap_or(self.tenures.1).max(shortest)),
        }
    }
}

pub(super) struct TabuList {
    tenures: (u32, u32),
    now: u32,
    /// Each move, and the last iteration in which it is tabu.
    entries: Vec<((usize, usize), u32)>,
}

impl TabuList {
    pub fn new(settings: TabuSettings) -> Self {
        Self {
            tenures: settings.tenures,
            now: 0,
            entries: Vec::with_capacity(2 * settings.tenures.1 as usize + 2),
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.now = 0;
    }

    pub fn forbids(&self, key: (usize, usize)) -> bool {
        self.entries.iter().any(|entry| entry.0 == key)
    }

    /// Ends an iteration, making `keys` tabu for a random tenure.
    pub fn advance(&mut self, keys: impl IntoIterator<Item = (usize, usize)>, random: &mut Random) {
        let until =
            self.now + random.within(self.tenures.0 as usize, self.tenures.1 as usize) as u32;
        self.entries.extend(keys.into_iter().map(|key| (key, until)));
        self.now += 1;
        self.entries.retain(|entry| entry.1 >= self.now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_move_is_tabu_for_exactly_its_tenure() {
        let mut list =
            TabuList::new(TabuSettings { iterations: 0, neighbours: 1, tenures: (3, 3) });
        let random = &mut Random::new(&[1]);
        list.advance([(1, 2)], random);
        for _ in 0..3 {
            assert!(list.forbids((1, 2)) && !list.forbids((2, 1)));
            list.advance([], random);
        }
        assert!(!list.forbids((1, 2)));
    }
}
