//! What the searches ask of a station about one operation's crew, which is a worker for each seat.
//! Where it can change hands, that is a relay: such a crew for each leg, one after another.

use super::{Station, Team, Time, fill_seats};
use crate::document::Seat;
use crate::random::Random;

impl Station {
    /// The team with the longest stretches among those that hold all of `crew`.
    pub(crate) fn team_of(&self, operation: usize, crew: &[usize]) -> Option<&Team> {
        let teams = self.crewings[self.operations[operation].crewing].teams.iter();
        teams.filter(|team| team.holds(crew)).max_by_key(|team| team.longest)
    }

    /// Whether a search may give the operation more than one crew, or seat one in more than one way.
    pub(crate) fn has_choice_of_crew(&self, index: usize) -> bool {
        let operation = &self.operations[index];
        let teams = &self.crewings[operation.crewing].teams;
        let has_spare = teams.len() > 1
            || teams.iter().any(|team| team.workers.len() > operation.seats().count());
        self.fixed_seats(index) < self.crew_size(index) && (has_spare || operation.needs.len() > 1)
    }

    /// The seats of all its legs.
    pub(crate) fn crew_size(&self, index: usize) -> usize {
        let operation = &self.operations[index];
        operation.seat_count()
            * if operation.is_relay { self.crewings[operation.crewing].legs.len() } else { 1 }
    }

    /// How many of those, from the first, news has settled.
    pub(crate) fn fixed_seats(&self, index: usize) -> usize {
        let operation = &self.operations[index];
        if operation.news.crew.is_some() { operation.seat_count() } else { 0 }
    }

    /// Whether a worker may be given a part in an operation, their skills and hours aside.
    pub(crate) fn may_join(&self, index: usize, worker: usize) -> bool {
        self.operations[index].news.begun.as_ref().is_none_or(|own| !own.barred.contains(&worker))
    }

    /// Whether there is more than one order, or more than one crew for any operation.
    pub(crate) fn has_alternatives(&self) -> bool {
        let follows = |pair: &[usize]| {
            let mut links = self.operations[pair[1]].links.iter();
            links.any(|link| link.other == pair[0] && !link.lets_overtake())
        };
        !self.order.windows(2).all(follows)
            || self.order.iter().any(|&index| self.has_choice_of_crew(index))
    }

    /// Any valid crew or relay that keeps to the news.
    pub(crate) fn random_crew(&self, index: usize, random: &mut Random) -> Vec<usize> {
        let mut crew = self.operations[index]
            .news
            .crew
            .clone()
            .unwrap_or_else(|| self.random_leg(index, random));
        self.complete_relay(index, &mut crew, |_| random.bits(), |_| true);
        crew
    }

    /// One crew from any team, and from an ordinary one if there are such.
    pub(crate) fn random_leg(&self, index: usize, random: &mut Random) -> Vec<usize> {
        let operation = &self.operations[index];
        let teams = &self.crewings[operation.crewing].teams;
        let ordinary = &teams[..teams.partition_point(|team| team.is_ordinary)];
        let mut candidates =
            random.pick(if ordinary.is_empty() { teams } else { ordinary }).workers.clone();
        random.shuffle(&mut candidates);
        fill_seats(&operation.needs, &candidates, &self.workers).unwrap_or_default()
    }

    /// Makes some legs a full relay. Each team that none of them is from gets a leg, of the workers
    /// with the least `key`, if the relay `suits` with it. The first leg fills what room is left.
    pub(crate) fn complete_relay<K: Ord>(
        &self,
        index: usize,
        crew: &mut Vec<usize>,
        mut key: impl FnMut(usize) -> K,
        suits: impl Fn(&[usize]) -> bool,
    ) {
        let (operation, size) = (&self.operations[index], self.crew_size(index));
        if !operation.is_relay {
            return;
        }
        let (crewing, seats) = (&self.crewings[operation.crewing], operation.seat_count());
        let mut legs: Vec<&[usize]> = Vec::new();
        for leg in crew.chunks(seats) {
            legs.extend((!legs.contains(&leg)).then_some(leg));
        }
        *crew = legs.concat();
        crew.truncate(size);
        for slot in &crewing.legs {
            let Some(team) =
                slot.map(|at| &crewing.teams[at]).or_else(|| self.team_of(index, &crew[..seats]))
            else {
                continue;
            };
            let from_team = crew.chunks(seats).filter(|leg| team.holds(leg)).count();
            if crew.len() == size || from_team > usize::from(slot.is_none()) {
                continue;
            }
            // Those who can stay with the work do, but a stand-in must be someone else.
            let mut candidates: Vec<usize> =
                team.workers.iter().copied().filter(|&at| self.may_join(index, at)).collect();
            candidates.sort_by_cached_key(|&at| (crew.contains(&at) == slot.is_none(), key(at)));
            let before = crew.len();
            crew.extend(
                fill_seats(&operation.needs, &candidates, &self.workers).unwrap_or_default(),
            );
            if crew[..before].chunks(seats).any(|leg| *leg == crew[before..]) || !suits(crew) {
                crew.truncate(before);
            }
        }
        while crew.len() < size {
            crew.extend_from_within(..seats);
        }
    }

    /// Whether one crew fills the operation's seats and shares enough hours.
    pub(crate) fn is_valid_crew(&self, index: usize, crew: &[usize]) -> bool {
        self.fills_seats(index, crew) && self.team_of(index, crew).is_some()
    }

    pub(crate) fn fills_seats(&self, index: usize, crew: &[usize]) -> bool {
        let seats = || self.operations[index].seats();
        seats().count() == crew.len()
            && seats().zip(crew).all(|(need, &worker)| self.workers[worker].can_fill(need))
    }

    /// Whether `worker` may take a seat of `crew` from whoever has it.
    #[inline]
    pub(crate) fn may_replace(
        &self,
        operation: usize,
        crew: &mut [usize],
        seat: usize,
        worker: usize,
    ) -> bool {
        let own = &self.operations[operation];
        let (crew, seat) = if own.is_relay {
            // Work that may not be interrupted needs each leg to keep its hours.
            let keeps_hours = !own.uninterrupted
                || self.workers[worker].shifts == self.workers[crew[seat]].shifts;
            if seat < self.fixed_seats(operation)
                || !keeps_hours
                || !self.may_join(operation, worker)
            {
                return false;
            }
            let seats = own.seat_count();
            (&mut crew[seat - seat % seats..][..seats], seat % seats)
        } else {
            (crew, seat)
        };
        let need = own.seats().nth(seat);
        if crew.contains(&worker) || !need.is_some_and(|need| self.workers[worker].can_fill(need)) {
            return false;
        }
        let old = std::mem::replace(&mut crew[seat], worker);
        let has_hours = self.calendars.len() == 1 || self.team_of(operation, crew).is_some();
        crew[seat] = old;
        has_hours
    }

    /// The seat that a worker has in the same leg as `seat`.
    #[inline]
    pub(crate) fn seat_beside(
        &self,
        operation: usize,
        crew: &[usize],
        seat: usize,
        worker: usize,
    ) -> Option<usize> {
        let own = &self.operations[operation];
        let seats = if own.is_relay { own.seat_count() } else { crew.len() };
        let first = seat - seat % seats;
        (first..first + seats).find(|&at| crew[at] == worker)
    }

    /// Whether two members of one crew may change seats, and it would make a difference.
    pub(crate) fn may_swap_seats(
        &self,
        operation: usize,
        crew: &[usize],
        a: usize,
        b: usize,
    ) -> bool {
        let own = &self.operations[operation];
        let need = |seat: usize| own.seats().nth(seat % own.seat_count());
        let able = |seat: usize, other: usize| {
            need(seat).is_some_and(|need| self.workers[crew[other]].can_fill(need))
        };
        a >= self.fixed_seats(operation) && need(a) != need(b) && able(a, b) && able(b, a)
    }

    /// `length`, cut so that an uninterrupted operation still fits a stretch of its crew's hours.
    #[inline]
    pub(crate) fn plannable(&self, index: usize, crew: &[usize], length: Time) -> Time {
        let (operation, least) = (&self.operations[index], self.length(index, 0));
        if !operation.uninterrupted || length == least {
            return length;
        }
        let team = self.team_of(index, crew).filter(|_| !operation.is_relay);
        length.min(team.map_or(least, |team| team.longest.max(least)))
    }

    /// A crew as documents show it. Members beyond the seats are shown in the last.
    pub(crate) fn seats_of<'a>(
        &'a self,
        index: usize,
        crew: &'a [usize],
    ) -> impl Iterator<Item = Seat> + 'a {
        let operation = &self.operations[index];
        let needs =
            operation.seats().map(Some).chain(std::iter::repeat(operation.needs.last().copied()));
        needs.zip(crew).map(|(need, &worker)| Seat {
            worker: self.workers[worker].id.clone(),
            skill: need.map_or_else(String::new, |need| self.skills[need.skill].clone()),
            level: need.map_or(0, |need| self.workers[worker].levels[need.skill]),
        })
    }
}
