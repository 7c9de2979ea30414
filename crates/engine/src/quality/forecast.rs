//! A model bound to a station: what planning and simulation ask of quality.

use std::collections::HashMap;

use super::Model;
use super::crew::Seat;
use super::features::{CREW_FEATURES, Source};
use super::shape::{QuantileShift, Shapes, normal};
use super::signature::Signature;
use super::stored::{OperationModel, Scratch};
use super::training_set::nominal;
use crate::station::Station;

/// A model bound to a station.
///
/// Batches are columns laid end to end: column `k` of `rows` rows is `[k * rows..][..rows]`.
pub(crate) struct Forecast<'a> {
    station: &'a Station,
    operations: Vec<Option<Binding<'a>>>,
    warnings: Vec<String>,
}

/// One operation's model, with its names turned into the station's indices.
pub(super) struct Binding<'a> {
    pub model: &'a OperationModel,
    shapes: &'a Shapes,
    /// For each need, its skill in the model and its number of seats.
    needs: Vec<(Option<usize>, usize)>,
    /// For each measured input, its place in the model and its column in a batch.
    columns: Vec<(usize, usize)>,
    upstream: Vec<(usize, usize)>,
    typical_upstream: Vec<f64>,
    /// For each of the station's characteristics, its output, or else the value that stands in.
    pub outputs: Vec<Result<usize, f64>>,
}

impl<'a> Binding<'a> {
    /// Fails with what has changed since the model was trained.
    pub fn new(
        station: &Station,
        operation: usize,
        model: &'a OperationModel,
        shapes: &'a Shapes,
    ) -> Result<Self, &'static str> {
        let inspection = station.operations[operation].inspection.as_ref().ok_or("inspection")?;
        let (now, then) = (Signature::of(station, operation, inspection), &model.signature);
        let known = now.characteristics.iter().all(|name| then.characteristics.contains(name));
        for (same, what) in [
            (known, "characteristics"),
            (now.parts == then.parts, "parts"),
            (now.upstream == then.upstream, "upstream operations"),
            (now.skills == then.skills, "crew's skills"),
        ] {
            same.then_some(()).ok_or(what)?;
        }
        let (mut columns, mut upstream, mut typical_upstream) = (vec![], vec![], vec![]);
        for (at, input) in model.layout.inputs.iter().enumerate() {
            match &input.source {
                Source::Part(name) => {
                    let column = inspection.parts.iter().position(|part| part.name == *name);
                    columns.push((at, column.ok_or("parts")?));
                }
                Source::Upstream { operation, name, .. } => {
                    columns.push((at, inspection.parts.len() + upstream.len()));
                    let found = find_upstream(station, &inspection.upstream, operation, name);
                    upstream.push(found.ok_or("upstream characteristics")?);
                    typical_upstream.push(input.mean);
                }
                Source::Skill(_) | Source::Seats => {}
            }
        }
        let skill = |at: usize| then.skills.iter().position(|name| *name == station.skills[at]);
        let needs = station.operations[operation].needs.iter();
        let outputs = inspection.characteristics.iter().map(|limits| {
            let output = model.outputs.iter().position(|output| output.name == limits.name);
            output.ok_or(nominal(limits))
        });
        let needs = needs.map(|need| (skill(need.skill), need.count)).collect();
        let outputs = outputs.collect();
        Ok(Self { model, shapes, needs, columns, upstream, typical_upstream, outputs })
    }

    /// Levels beyond the operation's seats have no skill.
    pub fn seats(&self, levels: &[u8]) -> impl Iterator<Item = Seat> + Clone {
        let skills =
            self.needs.iter().flat_map(|&(skill, count)| std::iter::repeat_n(skill, count));
        skills.chain(std::iter::repeat(None)).zip(levels.iter().copied())
    }

    fn predict(&self, levels: &[u8], rows: usize, inputs: &[f64], values: &mut [f64]) {
        let (model, layout) = (self.model, &self.model.layout);
        let profile = model.profile(self.seats(levels));
        for (column, output) in self.outputs.iter().enumerate() {
            let start = output.map(|at| &model.outputs[at]).map_or_else(
                |stand_in| stand_in,
                |output| output.origin + output.unit * model.caution(output, profile),
            );
            values[column * rows..][..rows].fill(start);
        }
        let mut features = model.features(profile.crew, self.seats(levels));
        let mut scratch = Scratch::new();
        for row in 0..rows {
            for &(at, column) in &self.columns {
                features[CREW_FEATURES + at] =
                    layout.inputs[at].feature(inputs[column * rows + row]);
            }
            layout.terms(&features, &mut scratch.terms);
            for (column, output) in self.outputs.iter().enumerate() {
                let Ok(output) = output.map(|at| &model.outputs[at]) else { continue };
                let scaled = output.curve.with_terms(layout, &features, &mut scratch);
                values[column * rows + row] += output.unit * f64::from(scaled);
            }
        }
    }

    fn add_scatter(&self, levels: &[u8], draws: &[u64], values: &mut [f64]) {
        let profile = self.model.profile(self.seats(levels));
        let straight = QuantileShift::default();
        let of_level = profile.led_by.and_then(|level| self.shapes.by_level.get(level as usize));
        for (column, output) in self.outputs.iter().enumerate() {
            let Ok(output) = output.map(|at| &self.model.outputs[at]) else { continue };
            let facing = self.shapes.facing(output.outward.into());
            let size = facing * self.model.scatter(output, profile);
            let of_level = of_level.unwrap_or(&straight);
            for (value, &draw) in values[column * draws.len()..].iter_mut().zip(draws) {
                let mixed = output.mixing.iter().enumerate();
                let score: f64 =
                    mixed.map(|(at, &share)| f64::from(share) * normal(draw, at)).sum();
                let score = facing * score;
                *value += size * (score + output.shape.at(score) + of_level.at(score));
            }
        }
    }

    pub fn caution(&self, levels: &[u8]) -> Option<String> {
        let OperationModel { id, experience, signature, .. } = self.model;
        if let Some(seen) = experience.other_sizes(levels.len()) {
            return Some(format!(
                "{id} has no history with a crew of {}, only with {seen}; its prediction takes no account of that",
                levels.len()
            ));
        }
        let Some(novelty) = experience.novelty(self.seats(levels)) else {
            let (best, ceiling) = (*levels.iter().max()?, experience.ceiling()?);
            return (best > ceiling).then(|| {
                format!(
                    "{id} has no history with level {best}, which is predicted as level {ceiling}"
                )
            });
        };
        let crew = match novelty.skill {
            Some(skill) => format!("a {} of level {}", signature.skills[skill], novelty.level),
            None => format!("a crew led by level {}", novelty.level),
        };
        let rows = match novelty.rows {
            0 => "no history".to_owned(),
            1 => "only 1 row of history".to_owned(),
            rows => format!("only {rows} rows of history"),
        };
        Some(format!("{id} has {rows} with {crew}, so its prediction is a cautious guess"))
    }
}

fn find_upstream(
    station: &Station,
    upstream: &[usize],
    id: &str,
    name: &str,
) -> Option<(usize, usize)> {
    let operation = *upstream.iter().find(|&&at| station.operations[at].id == id)?;
    let characteristics = &station.operations[operation].inspection.as_ref()?.characteristics;
    Some((operation, characteristics.iter().position(|own| own.name == name)?))
}

impl<'a> Forecast<'a> {
    pub fn new(station: &'a Station, model: Option<&'a Model>) -> Self {
        let trained = model.into_iter().flat_map(|model| {
            model.operations().iter().map(|own| (own.id.as_str(), (own, model.shapes())))
        });
        let trained: HashMap<_, _> = trained.collect();
        let mut forecast = Self { station, operations: Vec::new(), warnings: Vec::new() };
        let mut untrained = Vec::new();
        for (at, operation) in station.operations.iter().enumerate() {
            let id = operation.id.as_str();
            let binding = operation.inspection.as_ref().and_then(|_| {
                let Some(&(own, shapes)) = trained.get(id) else {
                    untrained.push(id);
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
            let names = untrained.join(", ");
            forecast.warnings.push(format!("planned without rework ({why}): {names}"));
        }
        forecast
    }

    /// Names each inspected operation that has no model, or one that no longer fits.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings.clone();
        for (operation, binding) in self.station.operations.iter().zip(&self.operations) {
            let (Some(inspection), Some(binding)) = (&operation.inspection, binding) else {
                continue;
            };
            let pairs = inspection.characteristics.iter().zip(&binding.outputs);
            warnings.extend(pairs.filter(|pair| pair.1.is_err()).map(|(limits, _)| {
                let (id, name) = (&operation.id, &limits.name);
                format!("{id}: {name} had too little history and is taken to be within tolerance")
            }));
        }
        warnings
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

    /// Writes one column per characteristic into `values`. `levels` follows the seats, and
    /// `inputs` holds a column per part and then one per upstream input. Does not allocate, and
    /// is fast for one row as for many.
    pub fn predict(
        &self,
        operation: usize,
        levels: &[u8],
        rows: usize,
        inputs: &[f64],
        values: &mut [f64],
    ) {
        if let Some(binding) = self.binding(operation) {
            binding.predict(levels, rows, inputs, values);
        }
    }

    /// Adds residual scatter to predicted `values`. Row `r` is a pure function of `draws[r]`,
    /// which is uniform over all of `u64`. Like draws give like residuals whatever the crew.
    pub fn add_scatter(&self, operation: usize, levels: &[u8], draws: &[u64], values: &mut [f64]) {
        if let Some(binding) = self.binding(operation) {
            binding.add_scatter(levels, draws, values);
        }
    }

    /// A warning for each of a plan's crews of which the history says little or nothing.
    pub fn cautions<'c>(&self, crews: impl Iterator<Item = &'c [usize]>) -> Vec<String> {
        let open =
            crews.enumerate().filter(|own| self.station.operations[own.0].awaits_inspection());
        let caution = |(index, crew)| {
            self.binding(index)?.caution(&self.station.levels_of(index, crew).collect::<Vec<_>>())
        };
        open.filter_map(caution).collect()
    }
}
