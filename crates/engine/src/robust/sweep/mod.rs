//! Local search for large stations, where a pass over the whole plan for each move costs too much
//! and says nothing of the many moves that leave the last end alone.
//!
//! One pass forwards and one backwards give every operation's times and latest times in each lane.
//! A move is then judged by timing only the few operations that it touches, and by a price that
//! rises smoothly as their slack runs out. Most changes of crew fail a rough estimate, and are never timed.

mod axis;
mod chains;
mod judge;
mod price;
mod proposals;
mod rounds;
mod screen;
mod slack;
mod strain;
#[cfg(test)]
mod tests;
mod units;

pub(super) use rounds::Sweeps;
