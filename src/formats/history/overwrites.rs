//! What an upload does to the stored records that its sender may not mean.

use firstpass_engine::document::{Observation, StationDocument};
use indexmap::IndexMap;

use super::catalogue::Catalogue;

pub struct Overwrites<'a> {
    catalogue: Catalogue<'a>,
    erased: u64,
    doubled: u64,
}

/// The warning for failures that passes replaced.
pub fn erased(count: u64, which: &str) -> String {
    format!(
        "{count} failures {which} are replaced by a pass, as corrections; if the passes are second \
         inspections, tell them apart with `attempt` or `at`, or the failures cannot be learnt"
    )
}

impl<'a> Overwrites<'a> {
    pub fn new(station: &'a StationDocument) -> Self {
        Self { catalogue: Catalogue::new(station), erased: 0, doubled: 0 }
    }

    /// `stored` are the values of the record that `sent` corrects or, if it `corrects` none, of
    /// one of its serial and operation that has no attempt, time or point.
    pub fn note(&mut self, sent: &Observation, corrects: bool, stored: &IndexMap<String, f64>) {
        let catalogue = &self.catalogue;
        let Some(operation) = catalogue.operation_ids.exact(&sent.operation) else { return };
        let mut again = sent.values.iter().filter_map(|it| Some((it, *stored.get(&*it.0)?)));
        if !corrects {
            self.doubled += u64::from(sent.attempt.unwrap_or(1) == 1 && again.next().is_some());
        } else if sent.attempt.is_none() {
            for ((name, new), old) in again {
                let measure = catalogue.find(operation, &catalogue.candidates(name));
                let limits = measure.and_then(|it| it.limits);
                self.erased += u64::from(limits.is_some_and(|it| it.fails(old) && !it.fails(*new)));
            }
        }
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let doubled = (self.doubled > 0).then(|| {
            format!(
                "{} records are kept beside stored ones that have no attempt, time or point; if \
                 they are the same inspections, delete that history and send it again",
                self.doubled
            )
        });
        (self.erased > 0).then(|| erased(self.erased, "that are stored")).into_iter().chain(doubled)
    }
}
