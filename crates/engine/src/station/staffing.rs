//! What the searches ask of a station about one operation's crew, which is a worker for each seat.

use super::{Station, Team, Time, fill_seats};
use crate::document::Seat;
use crate::random::Random;

impl Station {
    /// The team with the longest stretches among those that hold all of `crew`.
    pub(crate) fn team_of(&self, operation: usize, crew: &[usize]) -> Option<&Team> {
        let teams = self.crewings[self.operations[operation].crewing].teams.iter();
        let holds =
            |team: &&Team| crew.iter().all(|worker| team.workers.binary_search(worker).is_ok());
        teams.filter(holds).max_by_key(|team| team.longest)
    }

    /// Whether a search may give the operation more than one crew, or seat one in more than one way.
    pub(crate) fn has_choice_of_crew(&self, index: usize) -> bool {
        let operation = &self.operations[index];
        let teams = &self.crewings[operation.crewing].teams;
        let has_spare = teams.len() > 1
            || teams.iter().any(|team| team.workers.len() > operation.seats().count());
        operation.news.crew.is_none()
            && !operation.needs.is_empty()
            && (has_spare || operation.needs.len() > 1)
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

    /// Its fixed crew if it has one, else any valid crew.
    pub(crate) fn random_crew(&self, index: usize, random: &mut Random) -> Vec<usize> {
        let operation = &self.operations[index];
        operation.news.crew.clone().unwrap_or_else(|| {
            let mut candidates =
                random.pick(&self.crewings[operation.crewing].teams).workers.clone();
            random.shuffle(&mut candidates);
            fill_seats(&operation.needs, &candidates, &self.workers).unwrap_or_default()
        })
    }

    /// Whether a crew fills the operation's seats and shares enough hours.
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
        let need = self.operations[operation].seats().nth(seat);
        if crew.contains(&worker) || !need.is_some_and(|need| self.workers[worker].can_fill(need)) {
            return false;
        }
        let old = std::mem::replace(&mut crew[seat], worker);
        let has_hours = self.calendars.len() == 1 || self.team_of(operation, crew).is_some();
        crew[seat] = old;
        has_hours
    }

    /// Whether two members of a crew may change seats, and it would make a difference.
    pub(crate) fn may_swap_seats(
        &self,
        operation: usize,
        crew: &[usize],
        a: usize,
        b: usize,
    ) -> bool {
        let need = |seat: usize| self.operations[operation].seats().nth(seat);
        let able = |seat: usize, other: usize| {
            need(seat).is_some_and(|need| self.workers[crew[other]].can_fill(need))
        };
        need(a) != need(b) && able(a, b) && able(b, a)
    }

    /// `length`, cut so that an uninterrupted operation still fits a stretch of its crew's hours.
    #[inline]
    pub(crate) fn plannable(&self, index: usize, crew: &[usize], length: Time) -> Time {
        let (operation, least) = (&self.operations[index], self.length(index, 0));
        if !operation.uninterrupted || length == least {
            return length;
        }
        length.min(self.team_of(index, crew).map_or(least, |team| team.longest))
    }

    /// Each seat's worker and skill, as the quality model takes them. A crew that has begun may be of
    /// another size; its members then fill the seats in turn.
    pub(crate) fn seated<'a>(
        &'a self,
        operation: usize,
        crew: &'a [usize],
    ) -> impl Iterator<Item = (Option<usize>, usize)> + 'a {
        let seats = self.operations[operation].seats().enumerate();
        seats.map(|(seat, need)| (crew.get(seat % crew.len().max(1)).copied(), need.skill))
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
