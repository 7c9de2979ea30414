//! A time in each of many scenarios, one to a vector lane.

use crate::station::{FAR, Time};

/// The lanes of a sweep.
pub(super) const SWEEP_LANES: usize = 128;
/// The lane with the planned lengths, which is a feasible plan.
pub(super) const NOMINAL: usize = 0;
/// The lane with mean lengths, which orders operations and hand-overs.
pub(super) const EXPECTED: usize = 1;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Lanes<const L: usize>(pub [Time; L]);

/// The mean over the lanes that hold scenarios.
#[inline(always)]
pub(super) fn mean<const L: usize>(lanes: &[Time; L]) -> f64 {
    let sum: i64 = lanes.iter().map(|&time| i64::from(time)).sum();
    (sum - i64::from(lanes[NOMINAL]) - i64::from(lanes[EXPECTED])) as f64 / (L - 2) as f64
}

#[inline(always)]
pub(super) fn raise<const L: usize>(times: &mut [Time; L], bounds: &[Time; L], lag: Time) {
    (0..L).for_each(|lane| times[lane] = times[lane].max(bounds[lane] + lag));
}

#[inline(always)]
pub(super) fn lower<const L: usize>(times: &mut [Time; L], bounds: &[Time; L]) {
    (0..L).for_each(|lane| times[lane] = times[lane].min(bounds[lane]));
}

#[inline(always)]
pub(super) fn latest<const L: usize>(times: &[Time; L]) -> Time {
    times.iter().copied().fold(Time::MIN, Time::max)
}

/// For a time that only rises, by `max`. A choice between its old and new value would become a branch,
/// or a masked store, which is very slow on some processors.
#[inline(always)]
pub(super) fn only_if(holds: bool, time: Time) -> Time {
    if holds { time } else { Time::MIN }
}

/// Moves the times that are at `done` to `end`.
#[inline(always)]
pub(super) fn extend<const L: usize>(times: &mut [Time; L], done: &[Time; L], end: &[Time; L]) {
    (0..L).for_each(|lane| {
        times[lane] = if times[lane] == done[lane] { end[lane] } else { times[lane] }
    });
}

/// The first `N` of more lanes.
#[inline(always)]
pub(super) fn first<const N: usize, const L: usize>(times: &[Time; L]) -> &[Time; N] {
    const { assert!(N <= L) };
    times.first_chunk().expect("there are that many")
}

/// One vector instruction, unlike `f32::max`.
#[inline(always)]
pub(super) fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Also of what is not a number.
#[inline(always)]
pub(super) fn within(value: f32, least: f32, most: f32) -> f32 {
    if value < most { greater(value, least) } else { most }
}

/// A time rounded down, within limits that are from 0 to [`FAR`].
#[inline(always)]
pub(super) fn whole(time: f32, least: Time, most: Time) -> Time {
    // SAFETY: the number is held to limits that fit a `Time`. A checked conversion would not be
    // vectorised.
    unsafe { within(time, least as f32, most.min(FAR) as f32).to_int_unchecked() }
}
