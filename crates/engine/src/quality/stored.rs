//! An operation's trained model, as it is stored and predicted from.

use serde::{Deserialize, Serialize};

use super::crew::{CREW_TERMS, Crew, Experience, Novelty, Seat};
use super::features::{
    Axis, CREW_FEATURES, FeatureSpace, MAX_FEATURES, MAX_INPUTS, MAX_TERMS, SHARED_TERMS, Source,
    put_crew,
};
use super::kernel::Expansion;
use super::noise::LogVariance;
use super::normal::normal;
use super::parts::{PartColumn, PartDraw};
use super::readings::Readings;
use super::shape::{QuantileShift, Shapes};
use super::signature::Signature;
use super::trees::Ensemble;
use crate::station::Operation;

/// The least doubt about a crew weaker than any seen, in scales for each step of the ladder.
/// The other operations cannot settle it: juniors are kept from the hard ones for a reason.
const DOUBT_PER_STEP: f64 = 0.25;
/// What is added to the variance of a crew never seen, as a share of it.
const UNSEEN_VARIANCE: f64 = 0.5;

/// A trend and the SVR on top of it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Curve {
    pub trend: Vec<f32>,
    pub axes: Vec<Axis>,
    pub svr: Expansion,
}

/// Room for one row's terms and its point in the kernel's space.
pub(super) struct Scratch {
    pub terms: [f32; MAX_TERMS],
    point: [f32; MAX_FEATURES],
}

impl Scratch {
    pub fn new() -> Self {
        Self { terms: [0.0; MAX_TERMS], point: [0.0; MAX_FEATURES] }
    }
}

impl Curve {
    pub fn at(&self, layout: &FeatureSpace, features: &[f32]) -> f32 {
        let mut scratch = Scratch::new();
        layout.terms(features, &mut scratch.terms);
        self.with_terms(layout, features, &mut scratch)
    }

    /// The same, with the row's terms already in `scratch`.
    pub fn with_terms(
        &self,
        layout: &FeatureSpace,
        features: &[f32],
        scratch: &mut Scratch,
    ) -> f32 {
        for (coordinate, axis) in scratch.point.iter_mut().zip(&self.axes) {
            *coordinate = axis.of(layout, features);
        }
        weigh(&self.trend, &scratch.terms) + self.svr.at(&scratch.point)
    }
}

fn weigh(weights: &[f32], terms: &[f32]) -> f32 {
    weights.iter().zip(terms).map(|(weight, term)| weight * term).sum()
}

/// The model of one characteristic. Its numbers are in `unit`s from `origin`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Output {
    pub name: String,
    pub origin: f64,
    pub unit: f64,
    /// The tolerance's scale.
    pub scale: f32,
    /// 1 when the upper limit is the one at risk, −1 for the lower.
    pub outward: f32,
    pub curve: Curve,
    /// The covariance of the trend's crew terms.
    pub uncertainty: [[f32; CREW_TERMS]; CREW_TERMS],
    /// None for a characteristic that never varied.
    pub noise: Option<LogVariance>,
    pub shape: QuantileShift,
    /// Mixes independent draws, one for each output up to this one, into a correlated one.
    pub mixing: Vec<f32>,
    /// Boosted trees, and their share of the prediction. The curve has the rest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trees: Option<(Ensemble, f32)>,
    /// A factor on the scatter, from the features and then the prediction.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scatter_trees: Option<Ensemble>,
    #[serde(default)]
    pub readings: Readings,
    /// For each kept row of parts, what takes back the learners' memory of it: its prediction out of
    /// fold, less that of the final fit. Residuals were learnt out of fold, and would count twice.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub forgetting: Vec<f32>,
}

/// A factor from `scatter_trees` is held within these.
pub(super) const SCATTER_FACTORS: (f32, f32) = (0.1, 6.0);

impl Output {
    /// What the learners predict for a row whose terms are in `scratch`.
    pub fn learnt(&self, layout: &FeatureSpace, features: &[f32], scratch: &mut Scratch) -> f32 {
        let Some((trees, share)) = &self.trees else {
            return self.curve.with_terms(layout, features, scratch);
        };
        let curve =
            if *share < 1.0 { self.curve.with_terms(layout, features, scratch) } else { 0.0 };
        curve + share * (trees.at(|at| features[at]) - curve)
    }

    /// How much wider than usual the scatter is on a row of `features` with this prediction.
    pub fn scatter_factor(&self, features: &[f32], predicted: f32) -> f64 {
        let factor =
            |trees: &Ensemble| trees.at(|at| features.get(at).copied().unwrap_or(predicted));
        self.scatter_trees
            .as_ref()
            .map_or(1.0, |trees| factor(trees).clamp(SCATTER_FACTORS.0, SCATTER_FACTORS.1).into())
    }

    /// The mean reading at a prediction for a crew of this strength, in the characteristic's own unit.
    pub fn expected(&self, predicted: f64, strength: f32) -> f64 {
        self.readings.expected(self.origin + self.unit * predicted, strength)
    }

    /// The standard normal score that a draw has for it, correlated with those of the other outputs.
    pub fn score(&self, draw: u64) -> f64 {
        self.mixing.iter().enumerate().map(|(at, &share)| f64::from(share) * normal(draw, at)).sum()
    }

    /// The residual at a score, in standard deviations, for a crew with this highest level.
    pub fn residual(&self, score: f64, shapes: &Shapes, led_by: Option<u8>) -> f64 {
        let facing = shapes.facing(self.outward.into());
        let (score, of_level) =
            (facing * score, led_by.and_then(|own| shapes.by_level.get(usize::from(own))));
        facing * (score + self.shape.at(score) + of_level.map_or(0.0, |own| own.at(score)))
    }

    /// The reading at a prediction and a score, whose residual is `residual` in the same scale.
    pub fn reading(&self, (predicted, strength): (f64, f32), score: f64, residual: f64) -> f64 {
        match self.readings.two_valued {
            Some(two) => two.draw(self.origin + self.unit * predicted, strength, score),
            None => self.readings.nearest(self.origin + self.unit * (predicted + residual)),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct OperationModel {
    pub id: String,
    pub signature: Signature,
    pub layout: FeatureSpace,
    pub experience: Experience,
    pub outputs: Vec<Output>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<PartColumn>,
    /// The logarithm of a factor on all its scatter, which makes its failures add up.
    #[serde(default)]
    pub calibration: f32,
}

/// A crew as one operation's model sees it.
#[derive(Clone, Copy)]
pub(super) struct CrewProfile {
    pub crew: Crew,
    pub led_by: Option<u8>,
    pub novelty: Option<Novelty>,
}

impl OperationModel {
    pub fn profile(&self, seats: impl Iterator<Item = Seat> + Clone) -> CrewProfile {
        let ceiling = self.experience.ceiling();
        let levels = seats.clone().filter_map(|seat| Some(seat.ability.effective(ceiling?)));
        CrewProfile {
            crew: Crew::new(self.layout.ladder, levels).unwrap_or(self.experience.typical),
            led_by: seats.clone().filter_map(|seat| Some(seat.ability.level.min(ceiling?))).max(),
            novelty: self.experience.novelty(seats),
        }
    }

    /// The features of a crew, with every measured input at its mean.
    pub fn features(
        &self,
        crew: Crew,
        seats: impl Iterator<Item = Seat> + Clone,
    ) -> [f32; MAX_FEATURES] {
        let mut features = [0.0; MAX_FEATURES];
        put_crew(&mut features, crew);
        for (at, input) in (CREW_FEATURES..).zip(&self.layout.inputs) {
            if let Some(value) = input.source.of_crew(seats.clone()) {
                features[at] = input.feature(value);
                features[at] = self.layout.held(&features, at);
            }
        }
        features
    }

    /// A warning that names the parts whose stated mean or sd is far from the history's.
    pub fn contradiction(&self, operation: &Operation) -> Option<String> {
        let mut far = operation.inspection.iter().flat_map(|own| &own.parts).filter_map(|part| {
            let draw = PartDraw::new(part, &self.parts, &self.layout.inputs);
            let (mean, sd) = draw.contradicted?;
            let short = |value: f64| format!("{value:.4e}").parse().unwrap_or(value);
            Some((&part.name, [draw.mean, draw.sd, mean, sd].map(short)))
        });
        let (name, [stated_mean, stated_sd, mean, sd]) = far.next()?;
        let others = match Vec::from_iter(far.map(|own| own.0.as_str())).join(", ") {
            names if names.is_empty() => names,
            names => format!(". Also far from their history: {names}"),
        };
        Some(format!(
            "{}: {name} is stated with mean {stated_mean} and sd {stated_sd}, and the history has {mean} and {sd}; forecasts follow what is stated{others}",
            self.id
        ))
    }

    /// How many rows of parts it keeps.
    pub fn part_rows(&self) -> usize {
        self.parts.first().map_or(0, |column| column.rows.len())
    }

    /// How unsure the prediction is for a crew that the history hardly shows.
    fn doubt(&self, output: &Output, profile: CrewProfile) -> f64 {
        let Some(novelty) = profile.novelty else { return 0.0 };
        let terms = self.layout.ladder.trend_terms(profile.crew);
        let variance = weigh(&output.uncertainty.map(|row| weigh(&row, &terms)), &terms);
        let steps = novelty.shortfall / self.layout.ladder.step();
        let unseen = DOUBT_PER_STEP * f64::from(steps * output.scale);
        novelty.degree() * (f64::from(variance.max(0.0)) + unseen * unseen).sqrt()
    }

    /// What caution adds to a prediction: the doubt, towards the limit at risk, and whatever the
    /// trend would have a crew gain by being weaker than any seen.
    pub fn caution(&self, output: &Output, profile: CrewProfile) -> f64 {
        let Some(novelty) = profile.novelty else { return 0.0 };
        let effect = |crew| weigh(&output.curve.trend, &self.layout.ladder.trend_terms(crew));
        let gain = output.outward * (effect(self.experience.weakest) - effect(profile.crew));
        let unearned = if novelty.shortfall > 0.0 { gain.max(0.0) } else { 0.0 };
        f64::from(output.outward) * (self.doubt(output, profile) + f64::from(unearned))
    }

    /// The standard deviation of the residual scatter for usual inputs, scaled.
    pub fn scatter(&self, output: &Output, profile: CrewProfile) -> f64 {
        let noise = output.noise.map_or(0.0, |noise| noise.sd(self.layout.ladder, profile.crew));
        let noise = noise * f64::from(self.calibration.exp());
        let widening = 1.0 + UNSEEN_VARIANCE * profile.novelty.map_or(0.0, Novelty::degree);
        (widening * noise * noise + self.doubt(output, profile).powi(2)).sqrt()
    }

    /// What is predicted of one characteristic on one row, and its scatter, both scaled.
    pub fn outlook(&self, output: &Output, profile: CrewProfile, features: &[f32]) -> (f64, f64) {
        let (mut scratch, features) = (Scratch::new(), &features[..self.layout.width()]);
        self.layout.terms(features, &mut scratch.terms);
        let learnt = output.learnt(&self.layout, features, &mut scratch);
        (
            f64::from(learnt) + self.caution(output, profile),
            self.scatter(output, profile) * output.scatter_factor(features, learnt),
        )
    }

    /// Whether every index is in range and every number finite, so that predicting cannot fail.
    pub fn is_sound(&self) -> bool {
        let FeatureSpace { inputs, ranges, .. } = &self.layout;
        let finite = |values: &[f32]| values.iter().all(|value| value.is_finite());
        let terms = SHARED_TERMS + self.layout.families().len();
        let sound = |(at, output): (usize, &Output)| {
            let Curve { trend, axes, svr } = &output.curve;
            trend.len() <= terms
                && (svr.dimensions..=MAX_FEATURES).contains(&axes.len())
                && axes.iter().all(|axis| axis.0 < ranges.len() && axis.1.is_finite())
                && svr.is_finite()
                && output.mixing.len() == at + 1
                && output
                    .trees
                    .as_ref()
                    .is_none_or(|own| own.0.is_sound(ranges.len()) && own.1.is_finite())
                && output.scatter_trees.as_ref().is_none_or(|own| own.is_sound(ranges.len() + 1))
                && output.readings.is_sound()
                && output.origin.is_finite()
                && output.unit.is_finite()
                && output.noise.is_none_or(|noise| finite(&noise.0))
                && finite(output.uncertainty.as_flattened())
                && [
                    &trend[..],
                    &output.mixing,
                    &output.shape.0,
                    &output.forgetting,
                    &[output.scale, self.calibration],
                ]
                .into_iter()
                .all(finite)
        };
        let skills = self.signature.skills.len();
        inputs.len() <= MAX_INPUTS
            && inputs.iter().all(|input| !matches!(input.source, Source::Skill(at) if at >= skills))
            && self.experience.weakest_in.len() == skills
            && self.parts.iter().all(|own| own.rows.len() == self.part_rows())
            && ranges.len() == self.layout.width()
            && self.outputs.iter().enumerate().all(sound)
    }
}
