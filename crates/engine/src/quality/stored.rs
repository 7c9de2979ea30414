//! An operation's trained model, as it is stored and predicted from.

use serde::{Deserialize, Serialize};

use super::crew::{CREW_TERMS, Crew, Experience, Novelty, Seat};
use super::features::{
    Axis, CREW_FEATURES, FeatureSpace, MAX_FEATURES, MAX_INPUTS, MAX_TERMS, SHARED_TERMS, Source,
    put_crew,
};
use super::kernel::Expansion;
use super::noise::Noise;
use super::shape::QuantileShift;
use super::signature::Signature;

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
    pub noise: Option<Noise>,
    pub shape: QuantileShift,
    /// Mixes independent draws, one for each output up to this one, into a correlated one.
    pub mixing: Vec<f32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct OperationModel {
    pub id: String,
    pub signature: Signature,
    pub layout: FeatureSpace,
    pub experience: Experience,
    pub outputs: Vec<Output>,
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
        let levels = seats.clone().filter_map(|seat| Some(seat.1.min(ceiling?)));
        CrewProfile {
            crew: Crew::new(self.layout.ladder, levels.clone()).unwrap_or(self.experience.typical),
            led_by: levels.max(),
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

    /// The standard deviation of the residual scatter, in the characteristic's own unit.
    pub fn scatter(&self, output: &Output, profile: CrewProfile) -> f64 {
        let noise = output.noise.map_or(0.0, |noise| noise.sd(self.layout.ladder, profile.crew));
        let widening = 1.0 + UNSEEN_VARIANCE * profile.novelty.map_or(0.0, Novelty::degree);
        output.unit * (widening * noise * noise + self.doubt(output, profile).powi(2)).sqrt()
    }

    /// One characteristic on one row, in its own unit.
    pub fn value(&self, output: &Output, profile: CrewProfile, features: &[f32]) -> f64 {
        let scaled = f64::from(output.curve.at(&self.layout, features));
        output.origin + output.unit * (scaled + self.caution(output, profile))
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
                && output.origin.is_finite()
                && output.unit.is_finite()
                && output.noise.is_none_or(|noise| finite(&noise.0))
                && finite(output.uncertainty.as_flattened())
                && [&trend[..], &output.mixing, &output.shape.0, &[output.scale]]
                    .into_iter()
                    .all(finite)
        };
        let skills = self.signature.skills.len();
        inputs.len() <= MAX_INPUTS
            && inputs.iter().all(|input| !matches!(input.source, Source::Skill(at) if at >= skills))
            && self.experience.weakest_in.len() == skills
            && ranges.len() == self.layout.width()
            && self.outputs.iter().enumerate().all(sound)
    }
}
