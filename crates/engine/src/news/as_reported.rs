//! The hours in which reported work has gone on.

use crate::station::{
    Assignment, Calendar, FAR, Hours, StartRule, Station, Time, Turn, merged, without,
};

/// The calendars on which a reported crew works on an operation. One that shares no hours was at work
/// all the same, so the project's stand in.
pub(super) fn calendars_of(station: &Station, index: usize, crew: &[usize]) -> Vec<usize> {
    let operation = &station.operations[index];
    let theirs =
        crew.iter().map(|&worker| station.workers[worker].calendar_for(operation.pauses()));
    let mut all: Vec<usize> = theirs
        .chain(crew.is_empty().then(|| operation.calendar.unwrap_or(0)))
        .chain(operation.usable)
        .collect();
    all.sort_unstable();
    all.dedup();
    let first_hour = Hours::of(&station.calendars, all.iter().copied()).stretch_from(0).0;
    if first_hour >= station.horizon { vec![0] } else { all }
}

/// An operation of a station on which nothing has begun, with the crew that was reported.
pub(super) fn with_crew<'a>(
    station: &'a Station,
    index: usize,
    crew: &'a [usize],
) -> Assignment<'a> {
    station
        .assign(index, crew)
        .on_calendars(&station.calendars, &calendars_of(station, index, crew))
}

/// The same for work that may have changed hands.
pub(super) struct AsReported<'a> {
    station: &'a Station,
    index: usize,
    crew: &'a [usize],
    /// Open while one of its stints was at work, if it has any.
    turns: Option<Calendar>,
}

impl<'a> AsReported<'a> {
    pub fn new(station: &'a Station, index: usize, crew: &'a [usize], turns: &[Turn]) -> Self {
        let stretches = |turn: &Turn| -> Vec<(Time, Time)> {
            with_crew(station, index, &turn.crew).stretches(turn.from, turn.to).collect()
        };
        let calendar = |first: &Turn| {
            Calendar::closed_during(&without(
                &[(first.from, FAR - 1)],
                &merged(turns.iter().flat_map(stretches).collect()),
            ))
        };
        Self { station, index, crew, turns: turns.first().map(calendar) }
    }

    pub fn assignment(&self) -> Assignment<'_> {
        let Self { station, index, crew, .. } = *self;
        match &self.turns {
            Some(calendar) => Assignment::unblocked(
                StartRule::of(&station.operations[index]),
                Hours::One(calendar),
                station.length(index, 0),
            ),
            None => with_crew(station, index, crew),
        }
    }
}
