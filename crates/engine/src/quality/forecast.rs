//! A model bound to a station: what planning and simulation ask of quality and of times.

use std::borrow::Cow;
use std::collections::HashMap;

use indexmap::IndexSet;

use super::Model;
use super::binding::Binding;
use super::crew::Ability;
use super::readings::Readings;
use super::report::WorkerEffect;
use super::times::{self, Times};
use crate::station::{Basis, Station, Time};

/// The station with the rework rules that a model has learnt.
pub(crate) fn with_learnt_rework<'a>(
    station: Cow<'a, Station>,
    model: Option<&Model>,
) -> Cow<'a, Station> {
    times::with_learnt_rework(station, model.and_then(Model::times))
}

/// The station with the work times that a model has learnt.
pub(crate) fn with_work_times<'a>(
    station: Cow<'a, Station>,
    model: Option<&Model>,
    basis: Basis,
) -> Cow<'a, Station> {
    times::with_work_times(station, model.and_then(Model::times), basis)
}

/// The station with both. Only such a one may have a [`Forecast`] that is planned on.
pub(crate) fn retimed<'a>(
    station: Cow<'a, Station>,
    model: Option<&Model>,
    basis: Basis,
) -> Cow<'a, Station> {
    with_work_times(with_learnt_rework(station, model), model, basis)
}

/// Every aircraft of a line would give the same warning.
fn once_each(warnings: impl IntoIterator<Item = String>) -> Vec<String> {
    Vec::from_iter(IndexSet::<String>::from_iter(warnings))
}

/// A model bound to a station.
///
/// Batches are columns laid end to end: column `k` of `rows` rows is `[k * rows..][..rows]`.
pub(crate) struct Forecast<'a> {
    station: &'a Station,
    operations: Vec<Option<Binding<'a>>>,
    /// Each worker's own effect.
    eighths: Vec<i8>,
    pub times: Times<'a>,
    warnings: Vec<String>,
}

impl<'a> Forecast<'a> {
    pub fn new(station: &'a Station, model: Option<&'a Model>) -> Self {
        let trained = model.into_iter().flat_map(|model| {
            model.operations().iter().map(|own| (own.id.as_str(), (own, model.shapes())))
        });
        let trained: HashMap<_, _> = trained.collect();
        let effects =
            model.filter(|_| station.learns_workers).map_or(&[][..], |own| &own.report().workers);
        let eighths =
            station.workers.iter().map(|own| WorkerEffect::eighths_of(effects, &own.id)).collect();
        let times = Times::new(station, model.and_then(Model::times));
        let warnings = Vec::from_iter(times.warning());
        let mut forecast = Self { station, operations: Vec::new(), eighths, times, warnings };
        let mut untrained = IndexSet::new();
        for (at, operation) in station.operations.iter().enumerate() {
            let id = station.own_id(at);
            let binding = operation.inspection.as_ref().and_then(|_| {
                let Some(&(own, shapes)) = trained.get(id) else {
                    untrained.insert(id);
                    return None;
                };
                let stale = |what| {
                    forecast.warnings.push(format!(
                        "{id} is planned without rework: its model no longer fits, as its {what} changed; train again"
                    ));
                };
                Binding::new(station, at, own, shapes).map_err(stale).ok()
            });
            forecast.operations.push(binding);
        }
        if !untrained.is_empty() {
            let why = match model {
                Some(_) => "too little history when the model was trained",
                None => "no quality model",
            };
            let names = Vec::from_iter(untrained).join(", ");
            forecast.warnings.push(format!("planned without rework ({why}): {names}"));
        }
        forecast
    }

    /// Names each inspected operation that has no model or one that no longer fits, and each part
    /// that is stated to be quite unlike its history.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings.clone();
        for (operation, binding) in self.station.operations.iter().zip(&self.operations) {
            let (Some(inspection), Some(binding)) = (&operation.inspection, binding) else {
                continue;
            };
            let pairs = inspection.characteristics.iter().zip(&binding.outputs);
            warnings.extend(pairs.filter(|pair| pair.1.is_err()).map(|(limits, _)| {
                let (id, name) = (&binding.model.id, &limits.name);
                format!("{id}: {name} had too little history and is taken to be within tolerance")
            }));
            warnings.extend(binding.model.contradiction(operation));
            let typical = binding
                .parts
                .iter()
                .map(|part| part.typical())
                .chain(binding.typical_upstream.iter().copied());
            warnings.extend(
                binding
                    .disbelieved(&typical.collect::<Vec<_>>())
                    .filter(|_| inspection.parts.iter().any(|own| own.is_of_this_aircraft)),
            );
        }
        once_each(warnings)
    }

    /// Whether the operation has a usable model.
    pub fn covers(&self, operation: usize) -> bool {
        self.operations[operation].is_some()
    }

    pub fn covers_any(&self) -> bool {
        self.operations.iter().any(Option::is_some)
    }

    pub(super) fn binding(&self, operation: usize) -> Option<&Binding<'a>> {
        self.operations[operation].as_ref()
    }

    /// The upstream values that a covered operation's model reads, as (operation, characteristic).
    pub fn upstream_inputs(&self, operation: usize) -> &[(usize, usize)] {
        self.binding(operation).map_or(&[], |binding| &binding.upstream)
    }

    /// What stands in for upstream input `input` when nothing is known of it.
    pub fn typical_upstream(&self, operation: usize, input: usize) -> f64 {
        self.binding(operation).map_or(0.0, |binding| binding.typical_upstream[input])
    }

    /// An upstream input that no scenario or crew changes: it is measured, or its source has no model.
    pub fn known_upstream(&self, operation: usize, input: usize) -> Option<f64> {
        let (source, characteristic) = self.upstream_inputs(operation)[input];
        let upstream = &self.station.operations[source];
        let measured = upstream.news.measured.get(characteristic).copied().flatten();
        let delivered = measured
            .zip(upstream.inspection.as_ref())
            .map(|(value, inspection)| inspection.characteristics[characteristic].delivered(value));
        delivered
            .or_else(|| (!self.covers(source)).then(|| self.typical_upstream(operation, input)))
    }

    /// A worker as the model sees them in a skill; a junior at worst.
    #[inline]
    pub fn ability(&self, worker: usize, skill: usize) -> Ability {
        Ability {
            level: self.station.workers[worker].levels[skill].max(1),
            eighths: self.eighths[worker],
        }
    }

    /// The same for each seat of an operation. Where work changes hands, a seat is the mean of all who
    /// have it, by their share of the work. `work` is that of each leg of a relay, or empty if the first
    /// does all that is left.
    #[inline]
    pub fn each_ability(
        &self,
        index: usize,
        crew: &[usize],
        work: &[Time],
        mut visit: impl FnMut(Ability),
    ) {
        let operation = &self.station.operations[index];
        // A crew that has begun may be of another size. Its members then fill the seats in turn.
        let own = |crew: &[usize], seat: usize, skill: usize| match crew
            .get(seat)
            .or(crew.get(seat % crew.len().max(1)))
        {
            Some(&worker) => self.ability(worker, skill),
            None => Ability::of_level(1),
        };
        if work.is_empty() && operation.turns().is_empty() {
            let crew = operation.leg(crew, 0);
            return operation
                .seats()
                .enumerate()
                .for_each(|(seat, need)| visit(own(crew, seat, need.skill)));
        }
        let left = [operation.usual_length()];
        let ahead =
            operation.legs(crew).zip(if work.is_empty() { &left } else { work }.iter().copied());
        let shares = operation
            .turns()
            .iter()
            .map(|turn| (&turn.crew[..], turn.work))
            .chain(ahead)
            .filter(|own| own.1 > 0);
        for (seat, need) in operation.seats().enumerate() {
            let mut each = shares
                .clone()
                .map(|(crew, work)| (own(crew, seat, need.skill), work as f32))
                .peekable();
            visit(if each.peek().is_some() {
                Ability::blend(each)
            } else {
                own(operation.leg(crew, 0), seat, need.skill)
            });
        }
    }

    pub fn abilities(&self, index: usize, crew: &[usize], work: &[Time]) -> Vec<Ability> {
        let mut abilities = Vec::new();
        self.each_ability(index, crew, work, |ability| abilities.push(ability));
        abilities
    }

    /// The highest level of which the history says what it does for an operation's quality or time.
    pub fn best_seen(&self, index: usize) -> Option<u8> {
        let quality = self.binding(index).and_then(|own| own.model.experience.ceiling());
        quality.max(self.times.best_seen(index))
    }

    /// The mean and sd with which each of a covered operation's parts is drawn.
    pub fn part_moments(&self, operation: usize) -> impl Iterator<Item = (f64, f64)> {
        self.binding(operation)
            .into_iter()
            .flat_map(|own| &own.parts)
            .map(|part| (part.mean, part.sd))
    }

    /// Its parts in a point prediction.
    pub fn typical_parts(&self, operation: usize) -> impl Iterator<Item = f64> {
        self.binding(operation).into_iter().flat_map(|own| &own.parts).map(|part| part.typical())
    }

    /// Appends a column for each part. Row `r` is a pure function of `draws[r]`, which is uniform over
    /// all of `u64`.
    pub fn draw_parts(&self, operation: usize, draws: &[u64], inputs: &mut Vec<f64>) {
        self.binding(operation).into_iter().for_each(|own| own.draw_parts(draws, inputs));
    }

    /// Writes the mean of each characteristic into its column of `values`. `crew` follows the seats,
    /// and `inputs` holds a column per part and then one per upstream input. Does not allocate, and
    /// is fast for one row as for many.
    pub fn predict(&self, operation: usize, crew: &[Ability], inputs: &[f64], values: &mut [f64]) {
        self.binding(operation)
            .into_iter()
            .for_each(|own| own.predict(&own.seats(crew), inputs, values));
    }

    /// The same with residual scatter, on the parts of the same `draws`. Like draws give like
    /// residuals whatever the crew.
    pub fn sample(
        &self,
        operation: usize,
        crew: &[Ability],
        inputs: &[f64],
        draws: &[u64],
        values: &mut [f64],
    ) {
        self.binding(operation)
            .into_iter()
            .for_each(|own| own.sample(&own.seats(crew), inputs, draws, values));
    }

    fn readings(&self, operation: usize, characteristic: usize) -> Option<&Readings> {
        let binding = self.binding(operation)?;
        Some(&binding.model.outputs[binding.outputs[characteristic].ok()?].readings)
    }

    /// The possible reading of a characteristic that is nearest to its mean: a pass, if that is likelier.
    pub fn nearest_reading(&self, operation: usize, characteristic: usize, mean: f64) -> f64 {
        self.readings(operation, characteristic).map_or(mean, |own| own.nearest(mean))
    }

    /// The least distance between two possible readings of a characteristic, or 0.
    pub fn resolution(&self, operation: usize, characteristic: usize) -> f64 {
        self.readings(operation, characteristic).map_or(0.0, Readings::resolution)
    }

    /// A warning for each operation with a crew of which the history says little or nothing.
    pub fn cautions<'c, C: Iterator<Item = &'c [usize]>>(
        &self,
        crews: impl Fn(usize) -> C,
    ) -> Vec<String> {
        let open = (0..self.operations.len())
            .filter(|&at| self.station.operations[at].awaits_inspection());
        let caution = |index: usize| {
            let binding = self.binding(index)?;
            crews(index).find_map(|crew| binding.caution(&self.abilities(index, crew, &[])))
        };
        once_each(open.filter_map(caution))
    }
}
