//! Who filled each seat of a past crew. Work that is handed over has several in a seat, in turn.

use super::crew::{Ability, Seat};

/// One person's time in a seat.
#[derive(Clone, Copy)]
pub(super) struct Turn<'a> {
    pub worker: Option<&'a str>,
    pub level: u8,
    pub percent: Option<u8>,
}

/// A seat, and those who filled it.
pub(super) struct Turns<'a> {
    /// Its place among the skills of the operation, if it is one of them.
    skill: Option<usize>,
    turns: Vec<Turn<'a>>,
}

impl<'a> Turns<'a> {
    /// Seats a record's members, each with their skill. Where `seats` gives a number for a skill,
    /// its members go round that many seats. Any other member has a seat alone.
    pub fn deal(
        members: impl Iterator<Item = (Option<usize>, Turn<'a>)>,
        seats: impl Fn(usize) -> Option<usize>,
    ) -> Vec<Self> {
        let mut crew: Vec<Self> = Vec::new();
        for (skill, turn) in members {
            let shared = skill.and_then(&seats).and_then(|seats| {
                let of_skill = || (0..crew.len()).filter(|&at| crew[at].skill == skill);
                let seated: usize = of_skill().map(|at| crew[at].turns.len()).sum();
                of_skill().nth(seated.checked_sub(seats)?.checked_rem(seats)?)
            });
            match shared {
                Some(at) => crew[at].turns.push(turn),
                None => crew.push(Self { skill, turns: vec![turn] }),
            }
        }
        crew
    }

    /// Each turn with its share of the seat's work. They are equal unless all state one.
    pub fn shares(&self) -> impl Iterator<Item = (Turn<'a>, f32)> {
        let stated: Option<u32> = self.turns.iter().map(|turn| turn.percent.map(u32::from)).sum();
        self.turns.iter().map(move |turn| match stated.zip(turn.percent) {
            Some((total @ 1.., percent)) => (*turn, f32::from(percent) / total as f32),
            _ => (*turn, (self.turns.len() as f32).recip()),
        })
    }

    /// The seat as the model sees it, given each named worker's own effect in eighths of a level.
    pub fn credited(&self, eighths: impl Fn(&str) -> i8) -> Seat {
        let parts = self.shares().map(|(Turn { worker, level, .. }, share)| {
            (Ability { level, eighths: worker.map_or(0, &eighths) }, share)
        });
        Seat { skill: self.skill, ability: Ability::blend(parts) }
    }

    /// The seat by its levels alone.
    pub fn seat(&self) -> Seat {
        self.credited(|_| 0)
    }
}
