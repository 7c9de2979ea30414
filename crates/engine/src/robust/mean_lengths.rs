//! How long an operation takes on average in the hands of each worker.

use std::sync::OnceLock;

use super::surrogate::COARSE_STEP;
use crate::quality::Ability;
use crate::simulate::{Batch, Scenarios};
use crate::station::Time;

/// Those of all operations, each worked out when it is first asked for.
pub(super) struct MeanLengths<'a> {
    pub scenarios: Scenarios<'a>,
    /// Number 0 of the scenarios, with any crews. It gives the parts and upstream values.
    pub batch: Batch,
    known: Vec<OnceLock<MeanLength>>,
}

impl<'a> MeanLengths<'a> {
    pub fn new(scenarios: Scenarios<'a>, batch: Batch) -> Self {
        let known = scenarios.station.operations.iter().map(|_| OnceLock::new()).collect();
        Self { scenarios, batch, known }
    }

    #[inline]
    pub fn of(&self, index: usize) -> &MeanLength {
        self.known[index].get_or_init(|| MeanLength::new(self.scenarios, &self.batch, index))
    }
}

/// An operation's mean length if its whole crew were like one worker.
pub(super) struct MeanLength {
    /// For each worker; 0 for those who cannot do it.
    by_worker: Vec<u16>,
    /// What they count in, and their mean.
    unit: f32,
    pub usual: Time,
}

impl MeanLength {
    fn new(scenarios: Scenarios, batch: &Batch, index: usize) -> Self {
        let Scenarios { station, forecast, .. } = scenarios;
        let (operation, times) = (&station.operations[index], &forecast.times);
        let draws = scenarios.is_inspected(index).then(|| scenarios.draws(batch, index, 0));
        let mut known: Vec<(Ability, f32)> = Vec::new();
        let mut rework = |ability: Ability| {
            let Some(draws) = &draws else { return 0.0 };
            let at = known.iter().position(|own| own.0 == ability).unwrap_or_else(|| {
                let crew = vec![ability; operation.seat_count()];
                known.push((ability, scenarios.rework(index, &crew, draws) as f32));
                known.len() - 1
            });
            known[at].1
        };
        let (luck, other) = (times.usual(index), times.other_rework(index).1 as f32);
        let mut lengths = vec![0.0; station.workers.len()];
        for (worker, own) in station.workers.iter().enumerate() {
            if let Some(need) = operation.needs.iter().find(|need| own.can_fill(**need)) {
                let work = times.work(index, luck, times.pace(index, &[worker], &[]));
                let ability = forecast.ability(worker, need.skill).in_steps(COARSE_STEP);
                lengths[worker] = work as f32 + other + rework(ability);
            }
        }
        let able = lengths.iter().filter(|own| **own > 0.0);
        let usual = match able.clone().count() {
            0 => {
                (0..batch.rows).map(|row| batch.lengths(row)[index] as f32).sum::<f32>()
                    / batch.rows as f32
            }
            count => able.clone().sum::<f32>() / count as f32,
        };
        let unit = able.fold(1.0, |most, own| own.max(most)) / f32::from(u16::MAX);
        let by_worker = lengths.iter().map(|own| (own / unit) as u16).collect();
        Self { by_worker, unit, usual: usual.round() as Time }
    }

    #[inline]
    pub fn of(&self, worker: usize) -> f32 {
        f32::from(self.by_worker[worker]) * self.unit
    }

    pub fn of_crew(&self, crew: &[usize]) -> Time {
        if crew.is_empty() {
            return self.usual;
        }
        (crew.iter().map(|&own| self.of(own)).sum::<f32>() / crew.len() as f32).round() as Time
    }
}
