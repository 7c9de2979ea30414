//! Serial schedule generation on a grid of time slots, sixteen to a block, with vector instructions.
//!
//! It serves the stations that are only short operations, finish-to-start links and a few
//! resources. Times are divided by their greatest common divisor, so the unit does not matter.

use std::arch::x86_64::*;

use super::relaxation::common_step;
use super::{Direction, Frame, Jagged, Packing};
use crate::station::{Station, Time};

const BLOCK: usize = 16;
/// An operation's slots must fit a 64-bit mask wherever in two blocks it begins.
const LONGEST: Time = 32;

/// The [`Packing`] resource word of sixteen slots.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Block([u32; BLOCK]);

#[derive(Clone, Copy)]
struct Task {
    demand: u32,
    length: u8,
    /// Shifting and ANDing a mask by these leaves the starts of runs of `length` ones.
    shifts: [u8; 5],
}

#[derive(Clone)]
pub(crate) struct Grid {
    step: Time,
    tasks: Vec<Task>,
    /// By direction, the predecessors in fours, padded with an index whose end is always 0.
    before: [Jagged<[u32; 4]>; 2],
    empty: Block,
    guards: u32,
    /// The blocks that one operation can touch.
    reach: usize,
    wide: bool,
}

/// The working memory of one thread.
pub(crate) struct Sheet {
    blocks: Vec<Block>,
    used: usize,
    ends: Vec<u32>,
}

impl Grid {
    /// `None` when the station or the processor does not suit.
    pub fn new(
        station: &Station,
        packing: &Packing,
        frames: &[Frame; 2],
        lengths: &[Time],
    ) -> Option<Self> {
        let fields = || {
            station
                .resources
                .iter()
                .zip(&packing.fields)
                .filter_map(|(resource, field)| Some((resource, (*field)?)))
        };
        let step = common_step(lengths.iter().copied());
        let longest = lengths.iter().max()? / step;
        let suits = packing.classes.is_empty()
            && !station.has_calendars()
            && frames[0].is_sequential
            && station.windows.is_empty()
            && station.due.is_empty()
            && !station.has_several_units()
            && longest <= LONGEST
            && fields().all(|(resource, field)| {
                resource.outages.is_empty() && field.word == 0 && field.guard < 1 << 32
            })
            && station.operations.iter().all(|operation| {
                operation.release == 0 && operation.links.iter().all(|link| link.lag == 0)
            });
        if !(suits
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2"))
        {
            return None;
        }
        let tasks = lengths.iter().enumerate().map(|(operation, length)| {
            let (length, mut run) = ((length / step) as u8, 1);
            let shifts = [0; 5].map(|_| {
                let shift = length.saturating_sub(run).min(run);
                run += shift;
                shift
            });
            Task {
                demand: packing.demands[operation].first().map_or(0, |demand| demand.amount as u32),
                length,
                shifts,
            }
        });
        let padding = lengths.len() as u32;
        let fours = |frame: &Frame| {
            let four =
                |some: &[u32]| std::array::from_fn(|at| some.get(at).copied().unwrap_or(padding));
            Jagged::new(
                (0..lengths.len()).map(|operation| frame.before[operation].chunks(4).map(four)),
            )
        };
        let guards: u32 = fields().map(|(_, field)| field.guard as u32).sum();
        let capacities: u32 =
            fields().map(|(resource, field)| (resource.capacity as u32) << field.shift).sum();
        Some(Self {
            step,
            tasks: tasks.collect(),
            before: [fours(&frames[0]), fours(&frames[1])],
            empty: Block([guards | capacities; BLOCK]),
            guards,
            reach: if longest <= 16 { 2 } else { 3 },
            wide: is_x86_feature_detected!("avx512f"),
        })
    }

    /// The same grid held to AVX2.
    #[cfg(test)]
    pub fn narrowed(&self) -> Self {
        Self { wide: false, ..self.clone() }
    }

    pub fn sheet(&self) -> Sheet {
        let slots: usize = self.tasks.iter().map(|task| usize::from(task.length)).sum();
        Sheet {
            blocks: vec![self.empty; slots / BLOCK + 8],
            used: 0,
            ends: vec![0; self.tasks.len() + 1],
        }
    }

    /// Places a list from `origin`, writes the ends, and gives the latest.
    pub fn decode(
        &self,
        sheet: &mut Sheet,
        direction: Direction,
        order: &[u32],
        origin: Time,
        end: &mut [Time],
    ) -> Time {
        sheet.blocks[..sheet.used].fill(self.empty);
        let before = &self.before[direction as usize];
        // SAFETY: `new` has detected the features that each of these enables.
        let latest = unsafe {
            match (self.wide, self.reach) {
                (true, 2) => place_avx512::<2>(self, sheet, before, order),
                (true, _) => place_avx512::<3>(self, sheet, before, order),
                (false, 2) => place_avx2::<2>(self, sheet, before, order),
                (false, _) => place_avx2::<3>(self, sheet, before, order),
            }
        };
        sheet.used = latest as usize / BLOCK + 1;
        end.iter_mut()
            .zip(&sheet.ends)
            .for_each(|(end, slot)| *end = origin + *slot as Time * self.step);
        origin + latest as Time * self.step
    }

    /// `free` gives a bit for each slot of a block that can meet a demand, and `take` subtracts a
    /// demand from the slots of a mask.
    #[inline(always)]
    fn place<const REACH: usize>(
        &self,
        sheet: &mut Sheet,
        before: &Jagged<[u32; 4]>,
        order: &[u32],
        free: impl Fn(&Block, u32) -> u64,
        take: impl Fn(&mut Block, u32, u16),
    ) -> u32 {
        let (blocks, ends) = (&mut sheet.blocks[..], &mut sheet.ends[..]);
        let mut latest = 0;
        for &operation in order {
            let task = self.tasks[operation as usize];
            let mut earliest = 0;
            for four in &before[operation as usize] {
                let [a, b, c, d] = four.map(|other| ends[other as usize]);
                earliest = earliest.max(a.max(b).max(c.max(d)));
            }
            let mut block = earliest as usize / BLOCK;
            let mut allowed = u64::MAX << (earliest as usize % BLOCK);
            let start = loop {
                let window = &blocks[block..block + 4];
                let mut runs = allowed
                    & (0..4)
                        .fold(0, |mask, at| mask | free(&window[at], task.demand) << (BLOCK * at));
                for shift in &task.shifts[..REACH + 2] {
                    runs &= runs >> shift;
                }
                if runs != 0 {
                    break block * BLOCK + runs.trailing_zeros() as usize;
                }
                (block, allowed) = (block + 5 - REACH, u64::MAX);
            };
            let slots = ((1u64 << task.length) - 1) << (start % BLOCK);
            for (at, block) in blocks[start / BLOCK..][..REACH].iter_mut().enumerate() {
                take(block, task.demand, (slots >> (BLOCK * at)) as u16);
            }
            ends[operation as usize] = start as u32 + u32::from(task.length);
            latest = latest.max(ends[operation as usize]);
        }
        latest
    }
}

#[target_feature(enable = "avx512f,avx2,bmi1,bmi2")]
fn place_avx512<const REACH: usize>(
    grid: &Grid,
    sheet: &mut Sheet,
    before: &Jagged<[u32; 4]>,
    order: &[u32],
) -> u32 {
    let guards = _mm512_set1_epi32(grid.guards as i32);
    let free = |block: &Block, demand: u32| {
        let left = _mm512_sub_epi32(bytemuck::cast(block.0), _mm512_set1_epi32(demand as i32));
        u64::from(_mm512_cmpeq_epi32_mask(_mm512_and_si512(left, guards), guards))
    };
    let take = |block: &mut Block, demand: u32, slots: u16| {
        let old = bytemuck::cast(block.0);
        block.0 = bytemuck::cast(_mm512_mask_sub_epi32(
            old,
            slots,
            old,
            _mm512_set1_epi32(demand as i32),
        ));
    };
    grid.place::<REACH>(sheet, before, order, free, take)
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn place_avx2<const REACH: usize>(
    grid: &Grid,
    sheet: &mut Sheet,
    before: &Jagged<[u32; 4]>,
    order: &[u32],
) -> u32 {
    let guards = _mm256_set1_epi32(grid.guards as i32);
    let bits = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
    let free = |block: &Block, demand: u32| {
        let half = |slots: __m256i| {
            let left =
                _mm256_and_si256(_mm256_sub_epi32(slots, _mm256_set1_epi32(demand as i32)), guards);
            _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(left, guards))) as u64
        };
        let [low, high]: [__m256i; 2] = bytemuck::cast(block.0);
        half(low) | half(high) << 8
    };
    let take = |block: &mut Block, demand: u32, slots: u16| {
        let half = |old: __m256i, slots: u16| {
            let chosen =
                _mm256_cmpeq_epi32(_mm256_and_si256(_mm256_set1_epi32(slots.into()), bits), bits);
            _mm256_sub_epi32(old, _mm256_and_si256(chosen, _mm256_set1_epi32(demand as i32)))
        };
        let [low, high]: [__m256i; 2] = bytemuck::cast(block.0);
        block.0 = bytemuck::cast([half(low, slots), half(high, slots >> 8)]);
    };
    grid.place::<REACH>(sheet, before, order, free, take)
}
