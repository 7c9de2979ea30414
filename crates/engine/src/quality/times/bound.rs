//! How long each operation of a station may take, from what is learnt and from stated ranges.

use indexmap::IndexSet;
use rand_distr::Pert;
use smallvec::SmallVec;

use super::aircraft_pace::{Aircraft, Clue};
use super::crews::widening;
use super::range::Range;
use super::stored::{OtherRework, TimeModel, WorkTime};
use crate::fault::listing;
use crate::quality::crew::Ability;
use crate::random::Random;
use crate::station::{Begun, Stage, Station, Time};

/// A reported `remaining` is off by at least this, as the standard deviation of a logarithm.
const LEAST_DOUBT: f64 = 0.15;
/// Work that has outlasted this many draws is overdue, and its history says little more.
const TRIES: usize = 24;
/// The excess that rework of which nobody has told is taken to have had.
const USUAL_EXCESS: f64 = 0.3;

/// What one scenario holds for one operation, whoever does it.
#[derive(Clone, Copy)]
pub(crate) struct Luck {
    /// The part of its working time that a crew's scatter leaves alone, and the rest.
    pub work: f32,
    pub swing: f32,
    /// A factor on the rework that its inspection calls for.
    pub rework: f32,
    pub other_rework: Time,
}

/// What a crew does to a working time, and to its swing.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Pace {
    factor: f32,
    scatter: f32,
}

impl Pace {
    pub const EVEN: Self = Self { factor: 1.0, scatter: 1.0 };

    /// A working time, with a half added so that it can be rounded down.
    #[inline(always)]
    pub fn of(self, work: f32, swing: f32) -> f32 {
        self.factor * (work + self.scatter * swing) + 0.5
    }
}

#[derive(Default)]
struct Law {
    work: Option<WorkTime>,
    /// Stands in for the scatter of `work`, which then knows nothing of crews.
    range: Option<Pert<f64>>,
    rework_sd: f64,
    other_rework: Option<OtherRework>,
}

pub(crate) struct Times<'a> {
    station: &'a Station,
    model: Option<&'a TimeModel>,
    laws: Vec<Law>,
    /// What each worker adds to the logarithm of a time.
    people: Vec<f64>,
    aircraft: Vec<Aircraft>,
}

impl<'a> Times<'a> {
    pub(in crate::quality) fn new(station: &'a Station, model: Option<&'a TimeModel>) -> Self {
        let people = station.workers.iter().map(|worker| {
            let known = model.filter(|_| station.learns_workers);
            known.and_then(|own| own.people.get(&worker.id).copied()).unwrap_or(0.0)
        });
        let laws = (0..station.operations.len()).map(|at| law(station, at, model)).collect();
        let times = Self { station, model, laws, people: people.collect(), aircraft: Vec::new() };
        let curve = model.map(|own| own.curve).unwrap_or_default();
        let aircraft = station.units.iter().map(|unit| {
            let clues = unit.operations.clone().filter_map(|index| times.clue(index));
            Aircraft::new(curve.doubt_ahead(unit.built_before.into()), &Vec::from_iter(clues))
        });
        Self { aircraft: aircraft.collect(), ..times }
    }

    fn aircraft_of(&self, index: usize) -> &Aircraft {
        &self.aircraft[self.station.operations[index].unit]
    }

    fn clue(&self, index: usize) -> Option<Clue> {
        let operation = &self.station.operations[index];
        let (time, clocked) = (self.laws[index].work?, operation.news.begun.as_ref()?.clocked?);
        let miss =
            |work: Time| f64::from(work.max(1)).ln() - time.centre - self.of_past_crews(index);
        let untold = operation.inspection.as_ref().filter(|_| clocked.may_hold_rework);
        Some(Clue {
            miss: miss(clocked.work),
            miss_after_rework: untold.map(|own| miss(clocked.work - own.rework(USUAL_EXCESS))),
            sd: time.sd,
            loading: time.loading,
        })
    }

    /// The factor on an aircraft's work to come that its finished work suggests, if any was clocked.
    pub fn pace_so_far(&self, unit: usize) -> Option<f64> {
        self.aircraft[unit].has_clues.then(|| self.aircraft[unit].mean.exp())
    }

    /// Whether anything but the result of its inspection makes its length differ from the stated one.
    pub fn varies(&self, index: usize) -> bool {
        let (law, operation) = (&self.laws[index], &self.station.operations[index]);
        operation.stage() != Some(&Stage::Finished)
            && (law.work.is_some()
                || law.other_rework.is_some()
                || (law.rework_sd > 0.0 && operation.awaits_inspection()))
    }

    /// Its time, if that is learnt.
    fn learnt(&self, index: usize) -> Option<(WorkTime, &'a TimeModel)> {
        self.laws[index].work.filter(|_| self.laws[index].range.is_none()).zip(self.model)
    }

    /// Whether it can matter who does the work that is left.
    #[inline]
    pub fn depends_on_crew(&self, index: usize) -> bool {
        self.learnt(index).is_some() && !self.station.operations[index].has_begun()
    }

    /// What one crew adds to the logarithm of its time.
    #[inline]
    fn of_crew(&self, index: usize, crew: &[usize]) -> f64 {
        let Some((time, model)) = self.learnt(index) else { return 0.0 };
        if model.crews.highest == 0.0 || crew.is_empty() {
            return time.usual_crew;
        }
        let seats = self.station.operations[index].seats().zip(crew);
        model.crews.together(seats.map(|(need, &at)| {
            let level = self.station.workers[at].levels[need.skill].max(1);
            model.crews.of_level(level.into(), time.slope) + self.people[at]
        }))
    }

    /// The same for crews that share the work so, or else for `only`.
    #[inline]
    fn of_crews<'c>(
        &self,
        index: usize,
        shares: impl Iterator<Item = (&'c [usize], Time)>,
        only: &[usize],
    ) -> f64 {
        let (sum, all) = shares.filter(|own| own.1 > 0).fold((0.0, 0.0), |sums, (crew, work)| {
            (sums.0 + f64::from(work) * self.of_crew(index, crew), sums.1 + f64::from(work))
        });
        if all > 0.0 { sum / all } else { self.of_crew(index, only) }
    }

    fn of_past_crews(&self, index: usize) -> f64 {
        let operation = &self.station.operations[index];
        let shares = operation.turns().iter().map(|turn| (&turn.crew[..], turn.work));
        self.of_crews(index, shares, operation.news.crew.as_deref().unwrap_or_default())
    }

    /// That of a crew. `work` is that of each leg of a relay, or empty if the first does all of it.
    #[inline]
    pub fn pace(&self, index: usize, crew: &[usize], work: &[Time]) -> Pace {
        let Some((time, model)) = self.learnt(index).filter(|_| self.depends_on_crew(index)) else {
            return Pace::EVEN;
        };
        let operation = &self.station.operations[index];
        let shares = operation.legs(crew).zip(work.iter().copied());
        let added = self.of_crews(index, shares, operation.leg(crew, 0));
        let scatter = widening(model.widening, added - time.usual_crew) as f32;
        Pace { factor: (added as f32).exp(), scatter }
    }

    /// The factor on its time if its crew had other levels, and nothing else changed.
    pub fn with_levels(&self, index: usize, from: &[Ability], to: &[Ability]) -> f64 {
        let Some((time, model)) = self.learnt(index) else { return 1.0 };
        let alone = |own: &Ability| model.crews.of_level(own.level.into(), time.slope);
        let [from, to] = [from, to].map(|crew| model.crews.together(crew.iter().map(alone)));
        (to - from).exp()
    }

    /// The highest level whose pace on it has been learnt.
    pub(in crate::quality) fn best_seen(&self, index: usize) -> Option<u8> {
        let learnt = self.learnt(index).filter(|_| self.depends_on_crew(index));
        learnt.map(|(_, model)| model.crews.highest.round() as u8)
    }

    /// The chance and the mean time of the rework that no inspection accounts for.
    pub fn other_rework(&self, index: usize) -> (f64, f64) {
        let mean = |own: OtherRework| own.chance * (own.centre + own.sd * own.sd / 2.0).exp();
        self.laws[index].other_rework.map_or((0.0, 0.0), |own| (own.chance, mean(own)))
    }

    /// The logarithm of each aircraft's pace in one scenario.
    pub fn draw_aircraft(&self, random: &mut Random) -> SmallVec<[f64; 1]> {
        let shared = random.normal();
        match &self.aircraft[..] {
            [only] => [only.at(shared)].into(),
            all => all.iter().map(|own| own.beside_others(shared, random.normal())).collect(),
        }
    }

    /// An operation's luck, given the pace of each aircraft.
    #[inline]
    pub fn draw(&self, index: usize, aircraft: &[f64], random: &mut Random) -> Luck {
        let (law, operation) = (&self.laws[index], &self.station.operations[index]);
        let aircraft = aircraft[operation.unit];
        let work = match (law.work, &operation.news.begun) {
            (None, _) => operation.duration.into(),
            (Some(time), None) => self.draw_whole(index, time, aircraft, random),
            (Some(time), Some(begun)) => self.draw_rest(index, (time, begun), aircraft, random),
        };
        let steady = law.work.filter(|_| self.depends_on_crew(index));
        let steady = steady.map_or(work, |time| self.at_score(time, aircraft, 0.0));
        let sd = law.rework_sd;
        let rework = if sd > 0.0 { (sd * (random.normal() - sd / 2.0)).exp() } else { 1.0 };
        let other = law.other_rework.filter(|own| random.chance(own.chance));
        let other = other.map_or(0.0, |own| (own.centre + own.sd * random.normal()).exp());
        let other_rework = (other.round() as Time).min(self.station.leeway / 2);
        Luck {
            work: steady as f32,
            swing: (work - steady) as f32,
            rework: rework as f32,
            other_rework,
        }
    }

    #[inline]
    fn draw_whole(&self, index: usize, time: WorkTime, aircraft: f64, random: &mut Random) -> f64 {
        match &self.laws[index].range {
            Some(range) => random.sample(range) * (time.loading * aircraft).exp(),
            None => self.at_score(time, aircraft, random.normal()),
        }
    }

    #[inline]
    fn at_score(&self, time: WorkTime, aircraft: f64, score: f64) -> f64 {
        let residual = self.model.map_or(score, |own| own.residual(time, score));
        (time.centre + time.loading * aircraft + time.sd * residual).exp()
    }

    /// What is left of begun work: near the estimate if there is one, and else as much as such work
    /// takes once it has lasted so long.
    fn draw_rest(
        &self,
        index: usize,
        (time, begun): (WorkTime, &Begun),
        aircraft: f64,
        random: &mut Random,
    ) -> f64 {
        let (worked, doubt) = (f64::from(begun.worked), time.sd.max(LEAST_DOUBT));
        if begun.is_estimated {
            let left = self.station.operations[index].duration;
            return f64::from(left) * (doubt * random.normal()).exp();
        }
        let pace = self.of_past_crews(index).exp();
        let mut wholes = (0..TRIES).map(|_| pace * self.draw_whole(index, time, aircraft, random));
        let found = wholes.find(|whole| *whole > worked);
        found.unwrap_or_else(|| worked * (doubt * random.normal().abs() / 2.0).exp()) - worked
    }

    /// Its luck when nothing scatters: the median, or the most likely time of a range.
    pub fn usual(&self, index: usize) -> Luck {
        let operation = &self.station.operations[index];
        let learnt = self.learnt(index).filter(|_| !operation.has_begun());
        let stated = if operation.has_begun() { operation.duration } else { operation.stated };
        let work = learnt
            .map_or(stated.into(), |own| self.at_score(own.0, self.aircraft_of(index).mean, 0.0));
        Luck { work: work as f32, swing: 0.0, rework: 1.0, other_rework: 0 }
    }

    /// The least and the most that its work may take, which keeps every sum of times within range.
    #[inline]
    pub fn limits(&self, index: usize) -> (Time, Time) {
        let operation = &self.station.operations[index];
        (operation.duration.min(1), operation.longest_stated() + self.station.leeway / 2)
    }

    /// Its working time with this luck and pace, before any rework.
    #[inline]
    pub fn work(&self, index: usize, luck: Luck, pace: Pace) -> Time {
        let (least, most) = self.limits(index);
        (pace.of(luck.work, luck.swing) as Time).clamp(least, most)
    }

    /// For learnt work that has not begun: its median with its usual crew, and its time at a score with
    /// the fastest crew that the station could give it.
    pub(super) fn usual_and_short(&self, index: usize, score: f64) -> Option<(Time, Time)> {
        let operation = &self.station.operations[index];
        let (time, model) = self.learnt(index).filter(|_| !operation.has_begun())?;
        let teams = &self.station.crewings[operation.crewing].teams;
        let able = || teams.iter().flat_map(|team| &team.workers);
        let best = operation.seats().map(|need| {
            let levels = able().map(|&at| (self.station.workers[at].levels[need.skill], at));
            let alone = |(level, at): (u8, usize)| {
                model.crews.of_level(level.into(), time.slope) + self.people[at]
            };
            levels.filter(|own| own.0 >= need.min_level).map(alone).fold(time.usual_crew, f64::min)
        });
        let fastest = model.crews.together(best).min(time.usual_crew);
        let aircraft = self.aircraft_of(index);
        let wide = WorkTime { sd: time.sd.hypot(time.loading * aircraft.sd), ..time };
        let at = |score: f64, crew: f64| {
            let work = (self.at_score(wide, aircraft.mean, score) * crew.exp()) as f32;
            self.work(index, Luck { work, ..self.usual(index) }, Pace::EVEN)
        };
        let usual = at(0.0, time.usual_crew);
        Some((usual, at(score, fastest).min(usual)))
    }

    /// Names the operations whose `duration` has moved away from their clocked times.
    pub fn warning(&self) -> Option<String> {
        let changed =
            self.station.operations.iter().enumerate().filter_map(|(index, operation)| {
                let id = self.station.own_id(index);
                let own = self.model?.operations.get(id).filter(|_| operation.stated > 0)?;
                let distance = |standard: Time| {
                    (f64::from(standard).ln() - own.time.centre - own.time.usual_crew).abs()
                };
                (distance(operation.stated) > distance(own.standard)).then(|| id.to_owned())
            });
        let cause = "the `duration` of these has changed since training, but their clocked times still hold; if the work itself has changed, give it a new id";
        listing(cause, IndexSet::<String>::from_iter(changed))
    }
}

/// Clocked times come before a range, and that before what the other operations suggest.
fn law(station: &Station, index: usize, model: Option<&TimeModel>) -> Law {
    let (operation, id) = (&station.operations[index], station.own_id(index));
    let later = station.unit_of(index).built_before;
    let learning = model.filter(|_| later > 0).map_or(0.0, |own| own.curve.ahead(later.into()));
    let moved = |time: WorkTime, by: f64| WorkTime {
        centre: time.centre + by + time.loading * learning,
        ..time
    };
    let rework = Law {
        rework_sd: model.and_then(|own| own.rules.get(id)).map_or(0.0, |rule| rule.sd),
        other_rework: model.and_then(|own| own.other_rework.get(id).copied()),
        ..Law::default()
    };
    if operation.stated == 0 {
        return Law { other_rework: None, ..rework };
    }
    if let Some(own) = model.and_then(|own| own.operations.get(id)) {
        return Law { work: Some(moved(own.time, 0.0)), ..rework };
    }
    // Among work that people do, work without a crew is a machine's or a cure.
    let is_manual = !operation.needs.is_empty() || station.workers.is_empty();
    if let Some(Range { law, centre, sd }) = Range::of(operation) {
        let time = WorkTime { centre, sd, loading: is_manual.into(), ..WorkTime::default() };
        return Law { work: Some(time), range: Some(law), ..rework };
    }
    let like_others =
        model.and_then(|own| own.unclocked).filter(|_| is_manual && operation.range.is_none());
    let stated = f64::from(operation.stated).ln();
    Law { work: like_others.map(|own| moved(own, stated)), ..rework }
}
