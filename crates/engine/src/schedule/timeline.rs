//! What is free over time, as a linked list of segments. Its cost does not depend on the time unit.

use super::Packing;
use crate::station::{Station, Time};

/// Partial outages are cut at this many changes of shift at most. Beyond that, work that pauses for
/// part of a segment counts as being at work in all of it.
const MOST_SHIFT_CHANGES: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub from: Time,
    pub to: Time,
    pub next: u32,
    /// Its place in [`Timeline::absent`], if work may pause in it while someone or something is away.
    /// Otherwise 0.
    pub block: u32,
}

/// Segment 0 is the first. A segment keeps its index and its `from` when it is split.
#[derive(Clone)]
pub(super) struct Timeline {
    pub segments: Vec<Segment>,
    /// A [`Packing`] row for each segment: the crew words, then the resource words.
    rows: Vec<u64>,
    stride: usize,
    /// For each block, the crew words of those who are absent.
    pub absent: Vec<u64>,
    used: usize,
    /// While a journal is kept: segments as they were before a change, with their indices, and their rows.
    pub keeps_journal: bool,
    journal: Vec<(usize, Segment)>,
    journal_rows: Vec<u64>,
}

/// A state to which a timeline can go back.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    used: usize,
    entries: usize,
}

impl Timeline {
    /// An empty plan: everything is free but for absences and outages. `sign` is -1 for a mirror.
    pub fn new(station: &Station, packing: &Packing, sign: Time) -> Self {
        let stride = packing.crew_words + packing.resource_words;
        let mut row = vec![0u64; stride];
        // Each is a time, a word and what to add to it.
        let mut changes: Vec<(Time, usize, u64)> = Vec::new();
        let mut block = |from: Time, to: Time, word: usize, amount: u64| {
            let (from, to) = if sign < 0 { (-to, -from) } else { (from, to) };
            changes.extend([(from, word, amount.wrapping_neg()), (to, word, amount)]);
        };
        for class in &packing.classes {
            row[class.word] |= class.mask;
            for &(from, to) in &station.workers[class.workers[0]].absences {
                block(from, to, class.word, class.mask);
            }
        }
        for (at, resource) in station.resources.iter().enumerate() {
            for field in [packing.fields[at], packing.held_fields[at]].into_iter().flatten() {
                row[packing.crew_words + field.word] |=
                    field.guard | (resource.capacity as u64) << field.shift;
            }
            let Some(field) = packing.fields[at] else { continue };
            let word = packing.crew_words + field.word;
            for outage in &resource.outages {
                block(outage.from, outage.to, word, (outage.units as u64) << field.shift);
            }
        }
        changes.extend(shift_changes(station).map(|time| (sign * time, 0, 0)));
        changes.sort_unstable();
        let (whole, pauses) = (row.clone(), station.has_calendars());
        let mut absent = vec![0; packing.crew_words];
        let (mut segments, mut rows, mut from) = (Vec::new(), Vec::new(), Time::MIN);
        for (to, word, amount) in changes.into_iter().chain([(Time::MAX, 0, 0)]) {
            if to > from {
                let mut block = 0;
                if pauses && row != whole {
                    block = (absent.len() / packing.crew_words) as u32;
                    absent.extend((0..packing.crew_words).map(|word| whole[word] & !row[word]));
                }
                segments.push(Segment { from, to, next: segments.len() as u32 + 1, block });
                rows.extend_from_slice(&row);
                from = to;
            }
            row[word] = row[word].wrapping_add(amount);
        }
        Self {
            used: segments.len(),
            segments,
            rows,
            stride,
            absent,
            keeps_journal: false,
            journal: Vec::new(),
            journal_rows: Vec::new(),
        }
    }

    /// A copy with room for this many splits.
    pub fn with_room(&self, splits: usize) -> Self {
        let mut roomy = self.clone();
        roomy.segments.resize(self.used + splits, self.segments[0]);
        roomy.rows.resize(roomy.segments.len() * self.stride, 0);
        roomy
    }

    #[inline(always)]
    pub fn reset(&mut self, empty: &Self) {
        (self.used, self.keeps_journal) = (empty.used, false);
        self.journal.clear();
        self.journal_rows.clear();
        self.segments[..empty.used].copy_from_slice(&empty.segments);
        self.rows[..empty.rows.len()].copy_from_slice(&empty.rows);
    }

    pub fn mark(&self) -> Mark {
        Mark { used: self.used, entries: self.journal.len() }
    }

    /// Notes the segments from one up to `until` in the journal, before they are changed.
    pub fn note(&mut self, mut at: usize, until: Time) {
        while self.segments[at].from < until {
            self.journal.push((at, self.segments[at]));
            self.journal_rows.extend_from_slice(&self.rows[at * self.stride..][..self.stride]);
            if self.segments[at].to >= until {
                break;
            }
            at = self.segments[at].next as usize;
        }
    }

    pub fn go_back(&mut self, mark: Mark) {
        let rows = self.journal_rows[mark.entries * self.stride..].chunks_exact(self.stride);
        for ((at, segment), row) in self.journal.drain(mark.entries..).zip(rows).rev() {
            self.segments[at] = segment;
            self.rows[at * self.stride..][..self.stride].copy_from_slice(row);
        }
        self.journal_rows.truncate(mark.entries * self.stride);
        self.used = mark.used;
    }

    /// A segment, split so that it ends by `until`. `None` if it does not begin before that.
    #[inline(always)]
    pub fn cut_at(&mut self, segment: usize, until: Time) -> Option<Segment> {
        if self.segments[segment].from >= until {
            return None;
        }
        if self.segments[segment].to > until {
            self.split(segment, until);
        }
        Some(self.segments[segment])
    }

    #[inline(always)]
    pub fn row_mut(&mut self, segment: usize) -> &mut [u64] {
        &mut self.rows[segment * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn row(&self, segment: usize) -> &[u64] {
        &self.rows[segment * self.stride..][..self.stride]
    }

    /// The segment that holds `time`, sought from one that begins no later.
    #[inline(always)]
    pub fn seek(&self, mut segment: usize, time: Time) -> usize {
        while self.segments[segment].to <= time {
            segment = self.segments[segment].next as usize;
        }
        segment
    }

    /// The segment that begins at `time`, which lies in `segment`.
    #[inline(always)]
    pub fn split(&mut self, segment: usize, time: Time) -> usize {
        let old = self.segments[segment];
        if old.from == time {
            return segment;
        }
        let new = self.used;
        self.used += 1;
        self.segments[new] = Segment { from: time, ..old };
        self.segments[segment] = Segment { to: time, next: new as u32, ..old };
        let (old_rows, new_rows) = self.rows.split_at_mut(new * self.stride);
        match self.stride {
            // A call to `memcpy` would cost more than these short copies.
            1 => new_rows[0] = old_rows[segment],
            2 => new_rows[..2].copy_from_slice(&old_rows[2 * segment..][..2]),
            3 => new_rows[..3].copy_from_slice(&old_rows[3 * segment..][..3]),
            stride => new_rows[..stride].copy_from_slice(&old_rows[segment * stride..][..stride]),
        }
        new
    }
}

/// The times within partial outages at which one crew may stop work and another begin.
fn shift_changes(station: &Station) -> impl Iterator<Item = Time> + '_ {
    let calendars = if station.calendars.len() > 1 { &station.calendars[..] } else { &[] };
    let partial = station.resources.iter().flat_map(|resource| {
        resource.outages.iter().filter(|outage| outage.units < resource.capacity)
    });
    let changes = partial.flat_map(move |outage| {
        let edges =
            calendars.iter().flat_map(|own| own.closed(outage.to)).flat_map(<[Time; 2]>::from);
        edges.filter(|time| (outage.from..outage.to).contains(time))
    });
    changes.take(MOST_SHIFT_CHANGES)
}
