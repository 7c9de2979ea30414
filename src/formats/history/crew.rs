//! A past crew as a cell writes it: `3|1`, `senior, junior` or `W1|W2`.

use firstpass_engine::Fault;

use super::collector::Collector;
use crate::formats::names::{level, stated_level};

const SEPARATORS: [char; 10] = ['|', ';', ',', '/', '+', '\n', '、', '，', '；', '｜'];

/// What a cell names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Crew {
    Levels,
    Workers,
}

/// Appends the level of each seat in `text`.
pub fn read(
    text: &str,
    crew: Crew,
    operation: usize,
    collector: &mut Collector,
    levels: &mut Vec<u8>,
) -> Result<(), Fault> {
    let is_seat = |text: &str| match crew {
        Crew::Levels => !text.contains(SEPARATORS) && level(text).is_some(),
        Crew::Workers => collector.is_worker(text),
    };
    for seat in seats(text, is_seat) {
        // A column called "crew" may hold words such as "senior". A number there is a badge.
        let is_word = || {
            !collector.is_worker(seat) && !seat.contains(char::is_numeric) && level(seat).is_some()
        };
        levels.push(match crew == Crew::Levels || is_word() {
            true => stated_level(seat)?,
            false => collector.level_of(seat, operation, levels.len())?,
        });
    }
    Ok(())
}

/// Spaces part seats only where the words are not one seat together.
fn seats(text: &str, is_seat: impl Fn(&str) -> bool) -> Vec<&str> {
    if is_seat(text) {
        return vec![text];
    }
    let mut seats = Vec::new();
    for part in text.trim_matches(['[', ']']).split(SEPARATORS) {
        let part = part.trim_matches([' ', '\r', '\'', '"']);
        if !is_seat(part) && part.split_whitespace().all(&is_seat) {
            seats.extend(part.split_whitespace());
        } else {
            seats.push(part);
        }
    }
    seats
}
