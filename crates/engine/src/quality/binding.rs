//! One operation's model, bound to a station.
//!
//! Batches are columns laid end to end: column `k` of `rows` rows is `[k * rows..][..rows]`. Inputs
//! have a column for each part and then each upstream input, and values one for each characteristic.

use smallvec::SmallVec;

use super::crew::{Ability, Seat};
use super::features::{CREW_FEATURES, Source};
use super::history::{History, Record};
use super::parts::{PartDraw, row_of};
use super::shape::Shapes;
use super::signature::Signature;
use super::stored::{OperationModel, Output, Scratch};
use super::target::nominal;
use crate::station::Station;

/// One operation's model, with its names turned into the station's indices.
pub(super) struct Binding<'a> {
    pub model: &'a OperationModel,
    shapes: &'a Shapes,
    /// For each need, its skill in the model and its number of seats.
    needs: Vec<(Option<usize>, usize)>,
    /// For each measured input, its place in the model and its column in a batch.
    columns: Vec<(usize, usize)>,
    /// For each of the station's parts, how it is drawn.
    pub parts: Vec<PartDraw<'a>>,
    pub upstream: Vec<(usize, usize)>,
    pub typical_upstream: Vec<f64>,
    /// For each of the station's characteristics, its output, or else the value that stands in.
    pub outputs: Vec<Result<usize, f64>>,
}

/// What is predicted of one characteristic on one row, scaled.
struct Outlook<'a> {
    features: &'a [f32],
    learnt: f32,
    caution: f64,
    scatter: f64,
    led_by: Option<u8>,
    strength: f32,
}

impl Outlook<'_> {
    /// The reading that each draw stands for.
    fn readings<'s>(
        &self,
        output: &'s Output,
        shapes: &'s Shapes,
    ) -> impl Fn(u64) -> f64 + use<'s> {
        let predicted = (f64::from(self.learnt) + self.caution, self.strength);
        let led_by = self.led_by;
        let scatter = self.scatter * output.scatter_factor(self.features, self.learnt);
        move |draw| {
            let score = output.score(draw);
            output.reading(predicted, score, scatter * output.residual(score, shapes, led_by))
        }
    }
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
            (now.parts == then.parts && now.categories == then.categories, "parts"),
            (now.upstream == then.upstream, "upstream operations"),
            (now.skills == then.skills, "crew's skills"),
        ] {
            same.then_some(()).ok_or(what)?;
        }
        let (mut columns, mut upstream, mut typical_upstream) = (vec![], vec![], vec![]);
        for (at, input) in model.layout.inputs.iter().enumerate() {
            match &input.source {
                Source::Part(name) | Source::Category { part: name, .. } => {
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
        let parts = inspection
            .parts
            .iter()
            .map(|own| PartDraw::new(own, &model.parts, &model.layout.inputs))
            .collect();
        Ok(Self { model, shapes, needs, columns, parts, upstream, typical_upstream, outputs })
    }

    /// A crew in the order of the operation's seats. Those beyond them have no skill.
    pub fn seats(&self, crew: &[Ability]) -> SmallVec<[Seat; 8]> {
        let skills =
            self.needs.iter().flat_map(|&(skill, count)| std::iter::repeat_n(skill, count));
        skills
            .chain(std::iter::repeat(None))
            .zip(crew)
            .map(|(skill, &ability)| Seat { skill, ability })
            .collect()
    }

    /// The station's characteristics that have a model, each with its column.
    pub fn modelled(&self) -> impl Iterator<Item = (usize, &'a Output)> {
        let outputs = self.outputs.iter().enumerate();
        outputs.filter_map(|(column, output)| Some((column, &self.model.outputs[(*output).ok()?])))
    }

    /// Appends a column for each part, with the row that each draw stands for.
    pub fn draw_parts(&self, draws: &[u64], inputs: &mut Vec<f64>) {
        let rows: Vec<usize> =
            draws.iter().map(|&draw| row_of(draw, self.model.part_rows())).collect();
        for (number, part) in self.parts.iter().enumerate() {
            inputs
                .extend(rows.iter().zip(draws).map(|(&row, &draw)| part.value(row, draw, number)));
        }
    }

    /// The inputs whose value on one row is beyond belief, in words.
    pub fn disbelieved(&self, inputs: &[f64]) -> impl Iterator<Item = String> {
        let each = self
            .columns
            .iter()
            .map(|&(at, column)| (&self.model.layout.inputs[at], inputs[column]));
        each.filter(|(input, value)| !input.believes(*value)).filter_map(|(input, value)| {
            let (id, part) = (&self.model.id, input.source.part()?);
            Some(format!("{id}: {part} {value} is too far from all of its history to be believed, so its mean stands in"))
        })
    }

    /// Fills `values` with what `value` makes of each row and output, given their [`Outlook`].
    fn fill(
        &self,
        seats: &[Seat],
        inputs: &[f64],
        values: &mut [f64],
        mut value: impl FnMut(usize, &Output, Outlook) -> f64,
    ) {
        let (model, layout, rows) =
            (self.model, &self.model.layout, values.len() / self.outputs.len());
        for (column, output) in self.outputs.iter().enumerate() {
            output
                .err()
                .into_iter()
                .for_each(|stand_in| values[column * rows..][..rows].fill(stand_in));
        }
        let profile = model.profile(seats.iter().copied());
        let of_crew =
            |(_, output)| (model.caution(output, profile), model.scatter(output, profile));
        let of_crew: SmallVec<[(f64, f64); 8]> = self.modelled().map(of_crew).collect();
        let (mut features, mut scratch) =
            (model.features(profile.crew, seats.iter().copied()), Scratch::new());
        let features = &mut features[..layout.width()];
        let (led_by, strength) = (profile.led_by, layout.held_strength(features));
        for row in 0..rows {
            for &(at, column) in &self.columns {
                features[CREW_FEATURES + at] =
                    layout.inputs[at].feature(inputs[column * rows + row]);
            }
            layout.terms(features, &mut scratch.terms);
            for ((column, output), &(caution, scatter)) in self.modelled().zip(&of_crew) {
                let learnt = output.learnt(layout, features, &mut scratch);
                let outlook = Outlook { features, learnt, caution, scatter, led_by, strength };
                values[column * rows + row] = value(row, output, outlook);
            }
        }
    }

    /// The mean of each characteristic.
    pub fn predict(&self, seats: &[Seat], inputs: &[f64], values: &mut [f64]) {
        self.fill(seats, inputs, values, |_, output, own| {
            output.expected(f64::from(own.learnt) + own.caution, own.strength)
        });
    }

    /// A reading of each characteristic, on parts that [`Self::draw_parts`] took from the same draws.
    pub fn sample(&self, seats: &[Seat], inputs: &[f64], draws: &[u64], values: &mut [f64]) {
        let is_as_learnt = self.parts.iter().all(|part| part.is_as_learnt);
        self.fill(seats, inputs, values, |row, output, mut own| {
            if is_as_learnt && !output.forgetting.is_empty() {
                own.learnt += output.forgetting[row_of(draws[row], output.forgetting.len())];
            }
            own.readings(output, self.shapes)(draws[row])
        });
    }

    /// For each characteristic that has a model, in order, its readings on one row at some draws.
    pub fn sample_row(&self, seats: &[Seat], inputs: &[f64], draws: &[u64]) -> Vec<Vec<f64>> {
        let mut columns = Vec::new();
        self.fill(seats, inputs, &mut vec![0.0; self.outputs.len()], |_, output, own| {
            columns.push(draws.iter().copied().map(own.readings(output, self.shapes)).collect());
            0.0
        });
        columns
    }

    /// A record's parts and upstream values, as one row of inputs.
    pub fn inputs_of(&self, history: &History, record: Record) -> Vec<f64> {
        let mut inputs = vec![f64::NAN; self.parts.len() + self.upstream.len()];
        for &(at, column) in &self.columns {
            // The inputs of one category share a column, and at most one has more than −1 to say.
            let value = history.input(&self.model.layout.inputs[at].source, record, &[]);
            inputs[column] = value.map_or(inputs[column], |value| value.max(inputs[column]));
        }
        inputs
    }

    pub fn caution(&self, crew: &[Ability]) -> Option<String> {
        let OperationModel { id, experience, signature, .. } = self.model;
        if let Some(seen) = experience.other_sizes(crew.len()) {
            return Some(format!(
                "{id} has no history with a crew of {}, only with {seen}; its prediction takes no account of that",
                crew.len()
            ));
        }
        let Some(novelty) = experience.novelty(self.seats(crew).iter().copied()) else {
            let (best, ceiling) = (crew.iter().max()?.level, experience.ceiling()?);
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
    let operation = *upstream.iter().find(|&&at| station.own_id(at) == id)?;
    let characteristics = &station.operations[operation].inspection.as_ref()?.characteristics;
    Some((operation, characteristics.iter().position(|own| own.name == name)?))
}
