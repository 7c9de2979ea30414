//! The paper's lower level: crews for a fixed list, from the highest-quality-level rule (HQL) and
//! a tabu search over exchanges of workers.

use std::cmp::Reverse;

use super::pricing::Pricer;
use super::tabu_list::{TabuList, TabuSettings};
use crate::quality::Forecast;
use crate::random::Random;
use crate::schedule::{
    AnyShape, Decoder, Jagged, Named, OneWord, Patience, Preference, Ready, Schedule, Shape,
    Unbroken,
};
use crate::station::{ByLeg, Time};

/// The share of moves that change one seat. The rest are exchanges.
const ONE_SEAT: f64 = 0.4;
/// Draws of a move that may fail before an iteration does without that neighbour.
const TRIES: usize = 24;
/// Asking the time costs about as much as placing a few operations, so only a list longer than this does
/// so for every neighbour.
const LONG_LIST: usize = 200;

/// Lower is better: the makespan with its penalty, and then how near the predictions are to their limits.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Score {
    pub cost: f64,
    strain: f32,
    pub makespan: Time,
}

impl Score {
    pub const WORST: Self = Self { cost: f64::INFINITY, strain: 0.0, makespan: Time::MAX };
}

/// What every thread of a tabu search shares.
pub(crate) struct CrewOptions<'a> {
    pub named: Named<'a>,
    pub forecast: &'a Forecast<'a>,
    /// For each skill, a mask of the workers at each level, highest first.
    by_level: Vec<Vec<u64>>,
    /// The operations that have a choice of crew.
    choices: Vec<usize>,
    has_relays: bool,
}

impl<'a> CrewOptions<'a> {
    pub fn new(named: Named<'a>, forecast: &'a Forecast<'a>) -> Self {
        let station = named.station;
        let at_level = |skill: usize, level: u8| {
            named.packing.mask(
                (0..station.workers.len())
                    .filter(|&worker| station.workers[worker].levels[skill] == level),
            )
        };
        let tiers = |skill: usize| {
            (1..=9)
                .rev()
                .map(|level| at_level(skill, level))
                .filter(|mask| mask.iter().any(|bits| *bits != 0))
                .flatten()
                .collect()
        };
        let choices = (0..station.operations.len())
            .filter(|&index| station.has_choice_of_crew(index))
            .collect();
        Self {
            by_level: (0..station.skills.len()).map(tiers).collect(),
            choices,
            has_relays: station.has_relays(),
            named,
            forecast,
        }
    }

    pub fn has_choices(&self) -> bool {
        !self.choices.is_empty()
    }

    /// A list and its crews in full, with predicted rework.
    pub fn schedule(&self, list: &[u32], crews: Jagged<usize>) -> Schedule {
        let mut search =
            LowerTabu::new(self, TabuSettings { iterations: 0, neighbours: 0, tenures: (0, 0) });
        search.crews = crews;
        search.score(list, false, f64::INFINITY);
        Schedule::new(
            self.named.station,
            (search.decoder.start, search.decoder.end),
            search.lengths,
            search.crews,
        )
    }
}

/// Puts `worker` in a seat.
#[derive(Clone, Copy)]
struct Change {
    operation: usize,
    seat: usize,
    worker: usize,
}

/// One seat given to another worker, or the two halves of an exchange.
type Move = [Option<Change>; 2];

/// The working memory of one thread.
pub(crate) struct LowerTabu<'a> {
    crew_options: &'a CrewOptions<'a>,
    settings: TabuSettings,
    decoder: Decoder<'a>,
    pricer: Pricer<'a>,
    tabu: TabuList,
    crews: Jagged<usize>,
    /// The crews of the best score of the last search.
    pub best_crews: Jagged<usize>,
    /// The starts and ends under `crews`.
    times: [Vec<Time>; 2],
    mask: Vec<u64>,
    pool: Vec<u64>,
    /// As last placed.
    lengths: Vec<Time>,
    strains: Vec<f32>,
    /// The schedules decoded since this was last taken.
    pub decoded: usize,
}

impl<'a> LowerTabu<'a> {
    pub fn new(crew_options: &'a CrewOptions<'a>, settings: TabuSettings) -> Self {
        let station = crew_options.named.station;
        let crews = Jagged::new(
            (0..station.operations.len()).map(|index| vec![0; station.crew_size(index)]),
        );
        let mask = vec![0; crew_options.named.packing.stride];
        Self {
            crew_options,
            settings,
            decoder: crew_options.named.decoder(),
            pricer: Pricer::new(station, crew_options.forecast),
            tabu: TabuList::new(settings),
            best_crews: crews.clone(),
            crews,
            times: [0, 1].map(|_| vec![0; station.operations.len()]),
            pool: mask.clone(),
            lengths: vec![0; station.operations.len()],
            strains: vec![0.0; station.operations.len()],
            mask,
            decoded: 0,
        }
    }

    /// The best score for `list`. The HQL crews are always scored, whatever `give_up` says.
    pub fn search(
        &mut self,
        list: &[u32],
        least_cost: f64,
        random: &mut Random,
        give_up: &dyn Fn() -> bool,
    ) -> Score {
        let mut best = self.score(list, true, f64::INFINITY);
        // HQL sees only some of a relay, and may seat an operation again after a window has been placed.
        if self.crew_options.has_relays || !self.crew_options.named.station.windows.is_empty() {
            best = self.score(list, false, f64::INFINITY);
        }
        self.keep_times();
        self.best_crews.clone_from(&self.crews);
        self.tabu.clear();
        let poll = |neighbour: u32| (neighbour == 0 || list.len() > LONG_LIST) && give_up();
        for _ in 0..if self.crew_options.has_choices() { self.settings.iterations } else { 0 } {
            let mut chosen: Option<(Score, Move)> = None;
            for neighbour in 0..self.settings.neighbours {
                // At the bound, only a model can still tell one crew from another.
                if (best.cost <= least_cost && best.strain == 0.0) || poll(neighbour) {
                    return best;
                }
                let Some(change) = (0..TRIES).find_map(|_| self.draw_move(random)) else {
                    continue;
                };
                let is_tabu = change
                    .iter()
                    .flatten()
                    .any(|change| self.tabu.forbids((change.operation, change.worker)));
                let to_beat = if is_tabu { best } else { Score::WORST };
                let to_beat = chosen
                    .map(|chosen| chosen.0)
                    .filter(|score| *score < to_beat)
                    .unwrap_or(to_beat);
                let undo = self.apply(change);
                let score = self.score(list, false, to_beat.cost);
                self.apply(undo);
                if score < to_beat {
                    chosen = Some((score, change));
                }
            }
            let undo = self.apply(chosen.map_or([None; 2], |chosen| chosen.1));
            self.tabu.advance(
                undo.iter().flatten().map(|change| (change.operation, change.worker)),
                random,
            );
            let score = self.score(list, false, f64::INFINITY);
            self.keep_times();
            if score < best {
                best = score;
                self.best_crews.clone_from(&self.crews);
            }
        }
        best
    }

    fn keep_times(&mut self) {
        self.times[0].copy_from_slice(&self.decoder.start);
        self.times[1].copy_from_slice(&self.decoder.end);
    }

    /// Makes a move and gives the one that undoes it.
    fn apply(&mut self, changes: Move) -> Move {
        changes.map(|change| {
            change.map(|change| Change {
                worker: std::mem::replace(
                    &mut self.crews[change.operation][change.seat],
                    change.worker,
                ),
                ..change
            })
        })
    }

    /// Puts any qualified worker in a seat, or exchanges workers with an overlapping operation.
    fn draw_move(&mut self, random: &mut Random) -> Option<Move> {
        let station = self.crew_options.named.station;
        let operation = *random.pick(&self.crew_options.choices);
        let seat = random.below(self.crews[operation].len());
        let team = random.pick(&station.crewings[station.operations[operation].crewing].teams);
        let (leaving, worker) = (self.crews[operation][seat], *random.pick(&team.workers));
        let change = Some(Change { operation, seat, worker });
        if let Some(other) = station.seat_beside(operation, &self.crews[operation], seat, worker) {
            let swap = [change, Some(Change { operation, seat: other, worker: leaving })];
            return station
                .may_swap_seats(operation, &self.crews[operation], seat, other)
                .then_some(swap);
        }
        if !station.may_replace(operation, &mut self.crews[operation], seat, worker) {
            return None;
        }
        if random.chance(ONE_SEAT) {
            return Some([change, None]);
        }
        let [start, end] = &self.times;
        let mut overlapping = self
            .crew_options
            .choices
            .iter()
            .filter(|&&other| start[other] < end[operation] && start[operation] < end[other]);
        let (other, seat) = overlapping.find_map(|&other| {
            Some((other, self.crews[other].iter().position(|&member| member == worker)?))
        })?;
        let exchange = Change { operation: other, seat, worker: leaving };
        station
            .may_replace(other, &mut self.crews[other], seat, leaving)
            .then_some([change, Some(exchange)])
    }

    /// Decodes the list, after choosing crews by HQL if asked. Past `limit` it stops, with the worst score.
    fn score(&mut self, list: &[u32], by_hql: bool, limit: f64) -> Score {
        self.decoded += 1;
        match (self.crew_options.named.packing.crew_words, self.decoder.has_calendars) {
            (1, false) => score::<Unbroken>(self, list, by_hql, limit),
            (1, true) => score::<OneWord>(self, list, by_hql, limit),
            _ => score::<AnyShape>(self, list, by_hql, limit),
        }
    }
}

/// Seats the best workers among those free when an operation can first start, and in the other legs of
/// its relay those of the highest levels.
#[inline(always)]
fn seat_by_level<S: Shape>(
    options: &CrewOptions,
    decoder: &mut Decoder,
    (index, ready): (usize, Ready),
    [pool, mask]: [&mut [u64]; 2],
    crew: &mut [usize],
) {
    let CrewOptions { named: Named { station, packing, .. }, by_level, .. } = options;
    let operation = &station.operations[index];
    pool.fill(0);
    decoder.fit_any::<S>(index, ready, station.length(index, 0), pool, Some(by_level), &mut []);
    let mut seats = 0;
    for leg in packing.legs(pool) {
        let seated =
            decoder.seat::<S>(index, leg, Preference::ByLevel(by_level), mask).unwrap_or_default();
        for class in seated
            .chunks(leg.len())
            .take(operation.needs.len())
            .flat_map(|need| packing.classes_in(need))
        {
            crew[seats] = packing.classes[class].workers[0];
            seats += 1;
        }
    }
    if seats < crew.len() {
        let mut relay = crew[..seats].to_vec();
        let level = |worker: usize| {
            Reverse(
                operation.needs.iter().map(|need| station.workers[worker].levels[need.skill]).max(),
            )
        };
        station.complete_relay(index, &mut relay, level, |_| true);
        crew.copy_from_slice(&relay);
    }
}

#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt+lzcnt"))
)]
fn score<S: Shape>(search: &mut LowerTabu, list: &[u32], by_hql: bool, limit: f64) -> Score {
    let LowerTabu { crew_options, decoder, pricer, crews, mask, pool, lengths, strains, .. } =
        search;
    let station = crew_options.named.station;
    decoder.reset(&crew_options.named.frame, 0);
    let latest = decoder.follow(
        list,
        Patience::BRIEF,
        #[inline(always)]
        |decoder, index, ready| {
            if by_hql && !crews[index].is_empty() {
                seat_by_level::<S>(
                    crew_options,
                    decoder,
                    (index, ready),
                    [pool, mask],
                    &mut crews[index],
                );
            }
            let (crew, mut work) = (&crews[index], ByLeg::new());
            // Who does how much of a relay depends on when it starts.
            if S::MAY_PAUSE
                && station.operations[index].is_relay
                && crew_options.forecast.covers(index)
            {
                let start = decoder
                    .fit_named::<S>(index, ready, crew, station.length(index, 0), mask)
                    .start;
                work = station.work_by_leg(index, crew, &[start]);
            }
            let price = pricer.price(index, crew, &work);
            (lengths[index], strains[index]) = (price.length(station, index, crew), price.strain);
            decoder.place_named::<S>(index, ready, crew, lengths[index], mask);
            station.unit_of(index).share * f64::from(decoder.end[index]) <= limit
        },
    );
    let Some(makespan) = latest else { return Score::WORST };
    let cost = station.cost(&decoder.start, &decoder.end, makespan);
    Score { cost, strain: strains.iter().sum(), makespan }
}
