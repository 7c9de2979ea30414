//! The part of the fit that explains times by crews: their levels, their people, and who among them
//! sets the pace.

use indexmap::IndexSet;
use smallvec::SmallVec;

use super::clocked::{Clocked, ClockedSeat, Row};
use super::crews::{CrewEffect, Members, widening};
use super::effect::{Effect, Left};
use crate::quality::linear::{mean, moments};

/// Guesses at standard deviations, which decide only while there is little history.
const LEVEL_SDS: [f64; 2] = [0.15, 0.03];
const LEAD_SD: f64 = 0.4;
const SLOPE_SD: f64 = 0.04;
const PERSON_SD: f64 = 0.06;
const WIDENING_SD: f64 = 1.0;
/// A row counts for no more than this many variances in the last.
const WILDEST_SQUARE: f64 = 5.0;
const WIDENING_STEPS: usize = 20;

pub(super) struct CrewFit<'a> {
    rows: &'a [Row<'a>],
    pub effect: CrewEffect,
    levels: [Effect; 2],
    leads: [Effect; 2],
    pub slopes: Effect,
    pub ids: IndexSet<&'a str>,
    pub people: Effect,
    /// For each row, what its crew adds, and the terms of its levels.
    pub added: Vec<f64>,
    pub terms: Vec<[f64; 2]>,
}

impl<'a> CrewFit<'a> {
    pub fn new(clocked: &'a Clocked<'a>) -> Self {
        let rows = &clocked.rows[..];
        let named = |row: &'a Row| row.seats.iter().flat_map(|seat| &seat.people).map(|own| own.0);
        let ids: IndexSet<&str> = rows.iter().flat_map(named).collect();
        let people = rows.iter().map(|row| {
            IndexSet::<usize>::from_iter(named(row).filter_map(|id| ids.get_index_of(id)))
        });
        let levels = rows.iter().flat_map(|row| &row.seats).map(|seat| seat.level);
        let (usual, sd) = moments(levels.clone());
        let [lowest, highest] =
            [f64::min, f64::max].map(|end| levels.clone().reduce(end).unwrap_or_default());
        let operations = rows.iter().map(|row| [row.operation]);
        Self {
            rows,
            effect: CrewEffect { usual, variance: sd * sd, lowest, highest, ..Default::default() },
            levels: LEVEL_SDS.map(|sd| Effect::common(rows.len(), sd)),
            leads: [LEAD_SD; 2].map(|sd| Effect::common(rows.len(), sd)),
            slopes: Effect::new(clocked.operations.len(), operations, SLOPE_SD),
            people: Effect::new(ids.len(), people, PERSON_SD),
            ids,
            added: vec![0.0; rows.len()],
            terms: Vec::new(),
        }
    }

    /// What each seat of a row would add alone.
    fn alone(&self, row: &Row) -> SmallVec<[f64; 4]> {
        let person = |id: &str| self.ids.get_index_of(id).map(|at| self.people.values[at]);
        let seat =
            |seat: &ClockedSeat| seat.adds(&self.effect, self.slopes.values[row.operation], person);
        row.seats.iter().map(seat).collect()
    }

    /// By how much each seat of a row moves what the crew adds.
    fn sway(&self, row: &Row) -> SmallVec<[f64; 4]> {
        let (alone, [slow, fast]) = (self.alone(row), self.effect.leads);
        let mut sway = SmallVec::from_elem((1.0 - slow - fast) / alone.len() as f64, alone.len());
        for (lead, end) in [(slow, f64::max as fn(f64, f64) -> f64), (fast, f64::min)] {
            let end = alone.iter().copied().reduce(end);
            let tied = || (0..alone.len()).filter(|&seat| Some(alone[seat]) == end);
            tied().for_each(|seat| sway[seat] += lead / tied().count() as f64);
        }
        sway
    }

    /// One step of Gauss and Newton for each effect in turn.
    pub fn refit(&mut self, left: &mut Left, with_people: bool) {
        let rows = self.rows;
        let bare =
            Vec::from_iter(left.values.iter().zip(&self.added).map(|(left, added)| left + added));
        let sways = Vec::from_iter(rows.iter().map(|row| self.sway(row)));
        let seats = |row: usize| rows[row].seats.iter().zip(&sways[row]);
        let term = |row: usize, term: usize| -> f64 {
            seats(row).map(|(seat, sway)| sway * self.effect.terms(seat.level)[term]).sum()
        };
        self.terms = (0..rows.len()).map(|row| [term(row, 0), term(row, 1)]).collect();
        for (term, effect) in self.levels.iter_mut().enumerate() {
            effect.refit(left, |_, row| self.terms[row][term]);
            self.effect.weights[term] = effect.values[0];
        }
        self.slopes.refit_and_pool(left, |_, row| self.terms[row][0]);
        if with_people {
            self.people.refit_and_pool(left, |person, row| {
                let turns = seats(row).flat_map(|(seat, sway)| {
                    seat.people.iter().map(move |own| (own.0, own.1 * sway))
                });
                turns.filter(|own| own.0 == self.ids[person]).map(|own| own.1).sum()
            });
        }
        let members = Vec::from_iter(rows.iter().map(|row| Members::of(self.alone(row))));
        for (row, Members { mean, gaps }) in members.iter().enumerate() {
            let [slow, fast] = self.effect.leads;
            left.values[row] = bare[row] - mean - slow * gaps[0] - fast * gaps[1];
        }
        for (end, effect) in self.leads.iter_mut().enumerate() {
            effect.refit(left, |_, row| members[row].gaps[end]);
            self.effect.leads[end] = effect.values[0];
        }
        self.added = bare.iter().zip(&left.values).map(|(bare, left)| bare - left).collect();
    }

    /// How the logarithm of the scatter goes with what a crew adds beyond `usual` for its operation:
    /// a gamma regression of the squares.
    pub fn widening(&self, left: &Left, usual: &[f64]) -> f64 {
        let rows = self.rows.iter().enumerate().map(|(at, row)| {
            let square = left.values[at].powi(2) * left.weights[at];
            (self.added[at] - usual[row.operation], square.min(WILDEST_SQUARE))
        });
        let (rows, prior, mut slope) = (Vec::from_iter(rows), WIDENING_SD.powi(-2), 0.0);
        let precision: f64 = rows.iter().map(|own| 2.0 * own.0 * own.0).sum();
        for _ in 0..WIDENING_STEPS {
            let seen = |&(added, square): &(f64, f64)| square / widening(slope, added).powi(2);
            let level = mean(rows.iter().map(seen)).max(1e-9);
            let pull: f64 = rows.iter().map(|own| own.0 * (seen(own) / level - 1.0)).sum();
            slope += (pull - prior * slope) / (precision + prior) / 2.0;
        }
        slope
    }
}
