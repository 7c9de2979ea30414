//! How a crew enters the model, and how much an operation's history says about it.

use serde::{Deserialize, Serialize};

/// A crew is hardly seen below this many rows.
pub(super) const FAMILIAR: u32 = 5;
pub(crate) const TOP_LEVEL: u8 = 9;
/// How many terms of the trend depend on the crew alone.
pub(super) const CREW_TERMS: usize = 6;
/// How many terms the logarithm of the residual variance has.
pub(super) const NOISE_TERMS: usize = 4;

/// Rows of history by level.
type Counts = [u32; TOP_LEVEL as usize + 1];

/// The levels that the station's history spans. All operations measure levels on it, so that
/// what one shows carries over to the others.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Ladder {
    pub lowest: u8,
    pub highest: u8,
}

impl Ladder {
    fn half(self) -> f32 {
        (f32::from(self.highest) - f32::from(self.lowest)) / 2.0
    }

    /// How many levels make one unit of position.
    pub fn step(self) -> f32 {
        self.half().max(1.0)
    }

    /// From −1 to 1 over the levels seen.
    pub fn position(self, level: f32) -> f32 {
        (level - f32::from(self.lowest) - self.half()) / self.step()
    }

    /// A square that stops growing beyond the levels seen, where a curve would be a guess.
    fn curve(self, position: f32) -> f32 {
        let edge = (self.half() / self.step()).powi(2);
        (position * position).min(edge) - edge / 2.0
    }

    pub fn trend_terms(self, crew: Crew) -> [f32; CREW_TERMS] {
        let Crew { highest, mean, lowest } = crew;
        [1.0, highest, mean, lowest, self.curve(highest), self.curve(lowest)]
    }

    pub fn noise_terms(self, crew: Crew) -> [f32; NOISE_TERMS] {
        [1.0, crew.strength(), crew.highest - crew.mean, self.curve(crew.strength())]
    }
}

/// A crew's levels as positions on the ladder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Crew {
    pub highest: f32,
    pub mean: f32,
    pub lowest: f32,
}

impl Crew {
    /// Nothing when there are no levels.
    pub fn new(ladder: Ladder, levels: impl IntoIterator<Item = f32>) -> Option<Self> {
        let (mut highest, mut lowest, mut sum, mut seats) = (f32::MIN, f32::MAX, 0.0, 0.0);
        for level in levels {
            (highest, lowest) = (highest.max(level), lowest.min(level));
            (sum, seats) = (sum + level, seats + 1.0);
        }
        (seats > 0.0).then(|| Self {
            highest: ladder.position(highest),
            mean: ladder.position(sum / seats),
            lowest: ladder.position(lowest),
        })
    }

    /// The crew in one number.
    pub fn strength(self) -> f32 {
        (self.highest + self.mean) / 2.0
    }
}

/// A worker as the model sees them in one skill.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ability {
    pub level: u8,
    /// Their own effect, or the rest of a blend, in eighths of a level. Coarse steps keep the searches' tables few.
    pub eighths: i8,
}

impl Ability {
    pub fn of_level(level: u8) -> Self {
        Self { level, eighths: 0 }
    }

    /// Those who take turns in a seat, as one: their mean, weighted by their shares of the work.
    /// `level` is the rounded mean of the levels, and `eighths` the rest. With no work it is level 0.
    pub fn blend(parts: impl IntoIterator<Item = (Ability, f32)>) -> Ability {
        let (mut levels, mut eighths, mut work) = (0.0, 0.0, 0.0);
        for (ability, share) in parts {
            let share = f64::from(share);
            levels += share * f64::from(ability.level);
            eighths += share * f64::from(ability.eighths);
            work += share;
        }
        if work <= 0.0 {
            return Self::of_level(0);
        }
        // A half goes up however its shares were rounded, so that percents and times agree.
        let rounded = |value: f64| (value + 1e-4).round();
        let level = rounded(levels / work);
        let rest = 8.0 * (levels / work - level) + eighths / work;
        Self { level: level as u8, eighths: rounded(rest) as i8 }
    }

    /// The level that they work at, if their stated one counts only up to `ceiling`. What they fall
    /// short of it comes off the stated one, so that a blend just above the ceiling is not below it.
    pub(super) fn effective(self, ceiling: u8) -> f32 {
        let rest = f32::from(self.eighths) / 8.0;
        (f32::from(self.level) + rest).min(f32::from(ceiling) + rest.max(0.0))
    }

    /// The ability `near` if it is within a quarter of a level, and else the nearest half level.
    #[must_use]
    pub fn coarsely(self, near: Self) -> Self {
        let [own, other] =
            [self, near].map(|own| 8 * i32::from(own.level) + i32::from(own.eighths));
        if own.abs_diff(other) <= 2 {
            near
        } else {
            Self { eighths: (self.eighths + 2).div_euclid(4) * 4, ..self }
        }
    }

    /// The nearest that is a whole number of `step` eighths from a level, of which it is a divisor.
    #[must_use]
    pub fn in_steps(self, step: i8) -> Self {
        let (own, step) = (8 * i32::from(self.level) + i32::from(self.eighths), i32::from(step));
        let near = (own + step / 2).div_euclid(step) * step;
        let level = ((near + 3) / 8).clamp(1, TOP_LEVEL.into());
        Self { level: level as u8, eighths: (near - 8 * level) as i8 }
    }

    /// A different number for each.
    pub fn code(self) -> u64 {
        u64::from(self.level) << 8 | u64::from(self.eighths as u8)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Seat {
    /// Its place among the skills of the operation, if it is one of them.
    pub skill: Option<usize>,
    pub ability: Ability,
}

/// The crews in an operation's history.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Experience {
    /// By the crew's highest level.
    pub led_by: Counts,
    /// For each skill of the operation, by the lowest level that worked in it.
    pub weakest_in: Vec<Counts>,
    /// Stands in for a crew that is not known.
    pub typical: Crew,
    pub weakest: Crew,
    /// The fewest and the most seats. Not known of a model that release 0.1 trained.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sizes: Option<(usize, usize)>,
}

/// How far a crew is from an operation's history.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Novelty {
    /// Rows with a crew like it.
    pub rows: u32,
    /// The level that those rows are counted for.
    pub level: u8,
    /// The skill that they are counted in; none when the level is the crew's highest.
    pub skill: Option<usize>,
    /// By how many levels it is weaker than any crew seen.
    pub shortfall: f32,
}

impl Novelty {
    /// From 1 for a crew never seen, down to 0 for a familiar one.
    pub fn degree(self) -> f64 {
        1.0 - f64::from(self.rows) / f64::from(FAMILIAR)
    }
}

impl Experience {
    pub fn count(&mut self, seats: &[Seat]) {
        let slot = |level: u8| usize::from(level.min(TOP_LEVEL));
        if let Some(highest) = seats.iter().map(|seat| seat.ability.level).max() {
            self.led_by[slot(highest)] += 1;
            let (fewest, most) = self.sizes.unwrap_or((usize::MAX, 0));
            self.sizes = Some((fewest.min(seats.len()), most.max(seats.len())));
        }
        for (skill, counts) in self.weakest_in.iter_mut().enumerate() {
            let levels = seats.iter().filter(|seat| seat.skill.is_none_or(|own| own == skill));
            if let Some(lowest) = levels.map(|seat| seat.ability.level).min() {
                counts[slot(lowest)] += 1;
            }
        }
    }

    /// The sizes of crew that it has seen, in words, if `seats` lies outside them.
    pub fn other_sizes(&self, seats: usize) -> Option<String> {
        let (fewest, most) =
            self.sizes.filter(|sizes| seats > 0 && !(sizes.0..=sizes.1).contains(&seats))?;
        Some(if fewest == most {
            format!("crews of {most}")
        } else {
            format!("crews of {fewest} to {most}")
        })
    }

    /// The best level seen. A better worker gets no credit beyond it.
    pub fn ceiling(&self) -> Option<u8> {
        self.led_by.iter().rposition(|&rows| rows > 0).map(|level| level as u8)
    }

    /// Nothing for a familiar crew, or when the history names no crew at all.
    pub fn novelty(&self, seats: impl Iterator<Item = Seat> + Clone) -> Option<Novelty> {
        let ceiling = self.ceiling()?;
        let below = |counts: &Counts, level: u8| {
            let floor = counts.iter().position(|&rows| rows > 0).unwrap_or(0);
            floor.saturating_sub(level.into()) as f32
        };
        let level = seats.clone().map(|seat| seat.ability.level).max()?.min(ceiling);
        let led = below(&self.led_by, level);
        let rows = self.led_by[usize::from(level)];
        let mut found = Novelty { rows, level, skill: None, shortfall: led / 2.0 };
        for Seat { skill, ability: Ability { level, .. } } in seats {
            let Some(counts) = skill.and_then(|skill| self.weakest_in.get(skill)) else { continue };
            let rows = counts[..=usize::from(level.min(TOP_LEVEL))].iter().sum();
            if rows < found.rows && counts.iter().any(|&rows| rows > 0) {
                found = Novelty { rows, level, skill, ..found };
            }
            found.shortfall = found.shortfall.max((led + below(counts, level)) / 2.0);
        }
        (found.rows < FAMILIAR).then_some(found)
    }
}
