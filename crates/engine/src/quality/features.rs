//! What an operation's model reads, and the terms of its trend.
//!
//! A row of features is the crew's highest, mean and lowest position, then each input in standard
//! deviations from its mean. An input that is not known is at its mean.

use serde::{Deserialize, Serialize};

use super::crew::{CREW_TERMS, Crew, Ladder, Seat, TOP_LEVEL};

pub(super) const CREW_FEATURES: usize = 3;
/// Rows fit on the stack because a model reads no more inputs than this.
pub(super) const MAX_INPUTS: usize = 48;
pub(super) const MAX_FEATURES: usize = CREW_FEATURES + MAX_INPUTS;
/// The leading terms, which mean the same in every operation.
pub(super) const SHARED_TERMS: usize = CREW_TERMS + 2;
/// Products are taken among this many parts.
const PAIRED: usize = 6;
pub(super) const MAX_TERMS: usize = SHARED_TERMS + 3 * MAX_INPUTS + PAIRED * (PAIRED - 1) / 2;
/// The straight part of the trend carries on for this share of an input's span beyond either end.
const REACH: f32 = 0.25;
/// Kinds of the other terms: three for each kind of source, and products of parts.
pub(super) const FAMILIES: usize = 10;

/// Where an input comes from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Source {
    Part(String),
    /// Whether a part that is a category has the value with this code.
    Category {
        part: String,
        code: usize,
        value: String,
    },
    /// With the middle and the scale of its tolerance.
    Upstream {
        operation: String,
        name: String,
        nominal: f64,
        scale: f64,
    },
    /// How far the seats of one of the operation's skills are above the crew's mean level.
    Skill(usize),
    Seats,
}

impl Source {
    /// The name of the part that it reads.
    pub fn part(&self) -> Option<&String> {
        match self {
            Self::Part(part) | Self::Category { part, .. } => Some(part),
            _ => None,
        }
    }

    /// A value as a number: for a category's code, whether it is this one.
    pub fn number(&self, value: f64) -> f64 {
        match self {
            Self::Category { code, .. } if !value.is_nan() => f64::from(value == *code as f64),
            _ => value,
        }
    }

    /// The value of an input that the crew decides.
    pub fn of_crew(&self, seats: impl Iterator<Item = Seat> + Clone) -> Option<f64> {
        let mean = |only: Option<usize>| {
            let chosen = seats.clone().filter(|seat| only.is_none() || seat.skill == only);
            let (sum, count) = chosen.fold((0.0, 0.0), |(s, n), seat| {
                (s + f64::from(seat.ability.effective(TOP_LEVEL)), n + 1.0)
            });
            (count > 0.0).then_some(sum / count)
        };
        match self {
            Self::Skill(skill) => Some(mean(Some(*skill))? - mean(None)?),
            Self::Seats => mean(None).map(|_| seats.count() as f64),
            Self::Part(_) | Self::Category { .. } | Self::Upstream { .. } => None,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Input {
    pub source: Source,
    pub mean: f64,
    pub sd: f64,
    /// Values beyond these were set aside as mistyped, and are not believed in predicting either.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fences: Option<(f64, f64)>,
}

impl Input {
    pub fn believes(&self, value: f64) -> bool {
        self.fences.is_none_or(|(low, high)| !(value < low || value > high))
    }

    /// A category's value is its code. What is not known, or not believed, is NaN or at its mean.
    pub fn feature(&self, value: f64) -> f32 {
        let value = if self.believes(value) { self.source.number(value) } else { self.mean };
        let feature = ((value - self.mean) / self.sd).clamp(-1e6, 1e6) as f32;
        if feature.is_nan() { 0.0 } else { feature }
    }
}

/// The features of one operation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct FeatureSpace {
    pub ladder: Ladder,
    /// Parts come first.
    pub inputs: Vec<Input>,
    /// The least and the most of each feature in the history.
    pub ranges: Vec<(f32, f32)>,
    /// The history's mean of [`Self::inherited`].
    pub usually_inherited: f32,
}

impl FeatureSpace {
    pub fn width(&self) -> usize {
        CREW_FEATURES + self.inputs.len()
    }

    /// Writes all the features that a crew decides. `unknown` stands in for one with no seats.
    pub fn put_seats(&self, features: &mut [f32], seats: &[Seat], unknown: Crew) {
        put_crew(features, placed(self.ladder, seats).unwrap_or(unknown));
        for (feature, input) in features[CREW_FEATURES..].iter_mut().zip(&self.inputs) {
            if let Some(value) = input.source.of_crew(seats.iter().copied()) {
                *feature = input.feature(value);
            }
        }
    }

    /// A feature held to what the history spans. Curves and kernels read this, so that only the
    /// straight part of the trend reaches a little beyond.
    pub fn held(&self, features: &[f32], at: usize) -> f32 {
        let (least, most) = self.ranges[at];
        features[at].max(least).min(most)
    }

    /// The strength of a row's crew, within the levels that the operation has seen.
    pub fn held_strength(&self, features: &[f32]) -> f32 {
        crew_of(&[0, 1, 2].map(|at| self.held(features, at))).strength()
    }

    /// The mean square of how much of their tolerance the upstream values use up. Unlike the
    /// values themselves, it can be compared between operations.
    pub fn inherited(&self, features: &[f32]) -> f32 {
        let (mut sum, mut count) = (0.0, 0.0);
        for (at, input) in (CREW_FEATURES..).zip(&self.inputs) {
            if let Source::Upstream { nominal, scale, .. } = input.source {
                let value = input.mean + input.sd * f64::from(self.held(features, at));
                sum += ((value - nominal) / scale).powi(2).min(4.0);
                count += 1.0;
            }
        }
        (sum / f64::max(count, 1.0)) as f32
    }

    fn paired(&self) -> usize {
        let parts = self.inputs.iter().take(PAIRED);
        parts.take_while(|input| matches!(input.source, Source::Part(_))).count()
    }

    /// The family of each term after the shared ones.
    pub fn families(&self) -> Vec<usize> {
        let first = |input: &Input| match input.source {
            Source::Part(_) | Source::Category { .. } => 0,
            Source::Upstream { .. } => 3,
            Source::Skill(_) | Source::Seats => 6,
        };
        let own = self.inputs.iter().flat_map(|input| first(input)..first(input) + 3);
        let products = (0..self.paired()).flat_map(|part| std::iter::repeat_n(FAMILIES - 1, part));
        own.chain(products).collect()
    }

    /// Writes the trend's terms and gives their number. Each input has three: itself, its product
    /// with the crew's strength, and its square.
    pub fn terms(&self, features: &[f32], terms: &mut [f32; MAX_TERMS]) -> usize {
        let crew = crew_of(features);
        let inherited = self.inherited(features) - self.usually_inherited;
        terms[..CREW_TERMS].copy_from_slice(&self.ladder.trend_terms(crew));
        terms[CREW_TERMS] = inherited;
        terms[CREW_TERMS + 1] = inherited * crew.strength();
        let mut next = SHARED_TERMS;
        for at in CREW_FEATURES..self.width() {
            let held = self.held(features, at);
            let (least, most) = self.ranges[at];
            let beyond = REACH * (most - least);
            let own = [
                features[at].max(least - beyond).min(most + beyond),
                held * crew.strength(),
                held * held - 1.0,
            ];
            terms[next..next + 3].copy_from_slice(&own);
            next += 3;
        }
        for one in CREW_FEATURES..CREW_FEATURES + self.paired() {
            for other in CREW_FEATURES..one {
                terms[next] = self.held(features, one) * self.held(features, other);
                next += 1;
            }
        }
        next
    }
}

pub(super) fn crew_of(features: &[f32]) -> Crew {
    Crew { highest: features[0], mean: features[1], lowest: features[2] }
}

pub(super) fn placed(ladder: Ladder, seats: &[Seat]) -> Option<Crew> {
    Crew::new(ladder, seats.iter().map(|seat| seat.ability.effective(TOP_LEVEL)))
}

pub(super) fn put_crew(features: &mut [f32], crew: Crew) {
    features[..CREW_FEATURES].copy_from_slice(&[crew.highest, crew.mean, crew.lowest]);
}

/// One coordinate of the kernel's space: a feature, and the root of its own γ.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Axis(pub usize, pub f32);

impl Axis {
    pub fn of(self, layout: &FeatureSpace, features: &[f32]) -> f32 {
        layout.held(features, self.0) * self.1
    }
}
