//! Predictions for a client's own rows, and scores on rows held back from training.

use std::borrow::Cow;

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Model;
use super::binding::Binding;
use super::crew::{Ability, TOP_LEVEL};
use super::forecast::{Forecast, with_learnt_rework};
use super::normal::even_draws;
use super::parts::code_of;
use super::stored::OperationModel;
use crate::fault::{Fault, Faults, step, suggestion};
use crate::station::{Inspection, Station};

/// Rows to predict for one operation.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PredictionRequest {
    #[schema(example = "A10")]
    pub operation: String,
    /// At most 100,000.
    pub rows: Vec<PredictionRow>,
}

/// A crew and what it is given to work with.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PredictionRow {
    /// From 1 to 9, in the order of the operation's seats. Default: the history's average crew.
    #[serde(default)]
    #[schema(example = json!([3, 1]))]
    pub crew_levels: Vec<i64>,
    /// Part measurements by name. Default: each part's `mean` in the station, or else the history's.
    #[serde(default)]
    pub parts: IndexMap<String, f64>,
    /// The parts that are categories, by name. Default: the history's mix.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub categories: IndexMap<String, String>,
    /// Characteristics by upstream operation and name, which are clamped to their limits as
    /// rework would. Default: the mean of what was delivered in the history.
    #[serde(default)]
    pub upstream: IndexMap<String, IndexMap<String, f64>>,
}

/// A prediction for each row.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Predictions {
    pub predictions: Vec<Prediction>,
    /// Names the crews that the history says little about, and parts that are beyond belief.
    pub warnings: Vec<String>,
}

/// What to expect at first inspection.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Prediction {
    /// The mean of each characteristic; of a `pass_fail` one, the chance that it fails.
    pub values: IndexMap<String, f64>,
    /// The rework that the possible readings nearest to those values would take.
    pub rework: i64,
    /// The chance of any rework, given the residual scatter around those values.
    pub rework_probability: f64,
    /// The mean time of rework, given that scatter.
    pub mean_rework: f64,
}

const MOST_WARNINGS: usize = 100;
const MAX_ROWS: usize = 100_000;
/// Draws behind the chance and the mean of rework.
const DRAWS: usize = 512;

/// One operation, ready to answer rows.
struct Asked<'a> {
    station: &'a Station,
    forecast: &'a Forecast<'a>,
    operation: usize,
    binding: &'a Binding<'a>,
    inspection: &'a Inspection,
}

impl Model {
    /// Predicts rows. Takes the station that the model was trained on.
    pub fn predict(
        &self,
        station: &Station,
        request: &PredictionRequest,
    ) -> Result<Predictions, Faults> {
        let station = &*with_learnt_rework(Cow::Borrowed(station), Some(self));
        let forecast = Forecast::new(station, Some(self));
        let asked = Asked::new(station, &forecast, &request.operation)?;
        let mut faults = Faults::default();
        if request.rows.len() > MAX_ROWS {
            let detail = format!("at most {MAX_ROWS} rows are predicted at once");
            faults.add("too_many_rows", "/rows", detail);
        }
        for (at, row) in request.rows.iter().enumerate() {
            asked.check(row, &format!("/rows/{at}"), &mut faults);
        }
        faults.or(())?;
        let mut warnings = IndexSet::new();
        let answer = |row: &PredictionRow| {
            let crew: Vec<Ability> =
                row.crew_levels.iter().map(|&own| Ability::of_level(own as u8)).collect();
            let inputs = asked.inputs(row);
            warnings.extend(
                asked
                    .binding
                    .caution(&crew)
                    .into_iter()
                    .chain(asked.binding.disbelieved(&inputs))
                    .chain(asked.unknown_categories(row))
                    .take(MOST_WARNINGS.saturating_sub(warnings.len())),
            );
            asked.answer(&crew, &inputs)
        };
        let predictions = request.rows.iter().map(answer).collect();
        Ok(Predictions { predictions, warnings: warnings.into_iter().collect() })
    }
}

impl<'a> Asked<'a> {
    fn new(station: &'a Station, forecast: &'a Forecast<'a>, id: &str) -> Result<Self, Faults> {
        let ids = station.operations.iter().map(|operation| operation.id.as_str());
        let fault = |code, detail: String| Faults::from(Fault::new(code, detail).at("/operation"));
        let operation = ids.clone().position(|own| own == id).ok_or_else(|| {
            fault(
                "unknown_operation",
                format!("there is no operation {id:?}{}", suggestion(id, ids)),
            )
        })?;
        let inspection = station.operations[operation].inspection.as_ref();
        let inspection =
            inspection.ok_or_else(|| fault("no_model", format!("{id} has no quality section")))?;
        let binding = forecast.binding(operation).ok_or_else(|| {
            let why = "it had too little history, or has changed since; train again";
            fault("no_model", format!("{id} has no model: {why}"))
        })?;
        Ok(Self { station, forecast, operation, binding, inspection })
    }

    fn check(&self, row: &PredictionRow, place: &str, faults: &mut Faults) {
        for (seat, level) in row.crew_levels.iter().enumerate() {
            if !(1..=i64::from(TOP_LEVEL)).contains(level) {
                let detail = format!("a level is from 1 to {TOP_LEVEL}, not {level}");
                faults.add("out_of_range", format!("{place}/crew_levels/{seat}"), detail);
            }
        }
        let (id, signature) = (&self.binding.model.id, &self.binding.model.signature);
        for name in row.categories.keys().filter(|name| !signature.categories.contains(name)) {
            let hint = suggestion(name, signature.categories.iter().map(String::as_str));
            faults.add(
                "unknown_part",
                format!("{place}/categories/{}", step(name)),
                format!("{id} has no category {name:?}{hint}"),
            );
        }
        let parts = signature
            .parts
            .iter()
            .filter(|own| !signature.categories.contains(own))
            .map(String::as_str)
            .collect();
        check_values(&row.parts, (id, "part", parts), &format!("{place}/parts"), faults);
        for (name, values) in &row.upstream {
            let place = format!("{place}/upstream/{}", step(name));
            let mut upstream =
                self.inspection.upstream.iter().map(|&at| &self.station.operations[at]);
            if let Some(source) = upstream.find(|operation| operation.id == *name) {
                let known = source.inspection.iter().flat_map(|theirs| &theirs.characteristics);
                let known = known.map(|limits| limits.name.as_str()).collect();
                check_values(values, (name, "characteristic", known), &place, faults);
            } else {
                let hint = suggestion(name, signature.upstream.iter().map(String::as_str));
                let detail = format!("{name:?} is not upstream of {id}{hint}");
                faults.add("unknown_upstream", place, detail);
            }
        }
    }

    /// A warning for each of a row's categories that the model cannot tell from other rare ones.
    fn unknown_categories(&self, row: &PredictionRow) -> impl Iterator<Item = String> {
        let OperationModel { id, layout, .. } = self.binding.model;
        let unknown = row
            .categories
            .iter()
            .filter(|(name, value)| code_of(&layout.inputs, name, value) < 0.0);
        unknown.map(move |(name, value)| {
            format!("{id}: the history says too little of {name} {value:?} to learn its effect")
        })
    }

    fn inputs(&self, row: &PredictionRow) -> Vec<f64> {
        let parts = self.inspection.parts.iter().zip(&self.binding.parts).map(|(part, draw)| {
            let code =
                |value: &String| code_of(&self.binding.model.layout.inputs, &part.name, value);
            row.parts
                .get(&part.name)
                .copied()
                .or(row.categories.get(&part.name).map(code))
                .unwrap_or(draw.typical())
        });
        let upstream = self.forecast.upstream_inputs(self.operation).iter().enumerate();
        let upstream = upstream.map(|(input, &(source, characteristic))| {
            let source = &self.station.operations[source];
            let given = source.inspection.as_ref().and_then(|theirs| {
                let limits = &theirs.characteristics[characteristic];
                Some(limits.delivered(*row.upstream.get(&source.id)?.get(&limits.name)?))
            });
            given.unwrap_or_else(|| self.forecast.typical_upstream(self.operation, input))
        });
        parts.chain(upstream).collect()
    }

    fn answer(&self, crew: &[Ability], inputs: &[f64]) -> Prediction {
        let (inspection, binding, seats) =
            (self.inspection, self.binding, self.binding.seats(crew));
        let mut values = vec![0.0; inspection.characteristics.len()];
        binding.predict(&seats, inputs, &mut values);
        let readings = binding.sample_row(&seats, inputs, &even_draws(DRAWS));
        let (mut failed, mut total) = (0.0, 0.0);
        for draw in 0..DRAWS {
            let each = binding.modelled().zip(&readings);
            let excess = each
                .map(|((at, _), own)| inspection.characteristics[at].excess(own[draw]))
                .fold(0.0, f64::max);
            failed += f64::from(excess > 0.0);
            total += f64::from(inspection.rework(excess));
        }
        let likeliest = values
            .iter()
            .enumerate()
            .map(|(at, &own)| self.forecast.nearest_reading(self.operation, at, own));
        Prediction {
            rework: inspection.rework(inspection.excess(likeliest)).into(),
            values: binding
                .modelled()
                .map(|(at, output)| (output.name.clone(), values[at]))
                .collect(),
            rework_probability: failed / DRAWS as f64,
            mean_rework: total / DRAWS as f64,
        }
    }
}

/// `known` is the operation that the names belong to, what kind they are, and those it has.
fn check_values(
    values: &IndexMap<String, f64>,
    (owner, kind, known): (&str, &str, Vec<&str>),
    place: &str,
    faults: &mut Faults,
) {
    for (name, value) in values {
        let place = format!("{place}/{}", step(name));
        if !known.contains(&name.as_str()) {
            let hint = suggestion(name, known.iter().copied());
            let detail = format!("{owner} has no {kind} {name:?}{hint}");
            faults.add(&format!("unknown_{kind}"), place, detail);
        } else if !value.is_finite() {
            faults.add("not_finite", place, format!("{name} must be a finite number"));
        }
    }
}
