//! The order in which right shift settles the starts and ends of a plan.
//!
//! It is by planned start, or in the plan's own order if it has one, with whatever an event waits for drawn ahead of it. A link can put a
//! successor ahead of its predecessor on the same worker or resource; then the hand-over stands, and
//! the link that closes the circle is left out, as if its predecessor kept to the plan.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::schedule::Jagged;
use crate::station::{Station, Time};

/// An operation's start, or its end where a link holds that back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Start(usize),
    End(usize),
}

impl Event {
    /// An operation's index stands for its start, and that plus their number for its end.
    #[inline(always)]
    pub fn of(number: u32, operations: usize) -> Self {
        (number as usize).checked_sub(operations).map_or(Self::Start(number as usize), Self::End)
    }
}

/// What an event waits for.
#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    /// Its place among the links of its operation, unless it is a hand-over.
    link: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    New,
    Open,
    Done,
}

/// The planned starts and ends, and the crews.
type Planned<'a> = (&'a [Time], &'a [Time], &'a Jagged<usize>);

/// Its memory is reused from one plan of a station to the next.
pub(crate) struct Sequence<'a> {
    station: &'a Station,
    /// The operations by planned start, or in the order of the plan.
    pub list: Vec<u32>,
    /// Numbered as for [`Event::of`].
    pub events: Vec<u32>,
    /// For each link into each operation, whether it is left out.
    pub left_out: Jagged<bool>,
    /// For each operation, the event after which its end is known.
    pub end_event: Vec<u32>,
    edges: Vec<Edge>,
    edges_of: Vec<Range<usize>>,
    last_of_worker: Vec<Option<u32>>,
    /// For each resource, its last operation, and the held ones that none has followed yet.
    queues: Vec<(Option<u32>, Vec<usize>)>,
    visits: Vec<Visit>,
    /// The events being visited, each with the edge in hand.
    stack: Vec<(usize, usize)>,
}

impl<'a> Sequence<'a> {
    pub fn new(station: &'a Station) -> Self {
        let (operations, count) = (&station.operations, station.operations.len());
        let end_event =
            |index: usize| (index + usize::from(operations[index].is_held()) * count) as u32;
        Self {
            station,
            list: (0..count as u32).collect(),
            events: Vec::new(),
            left_out: Jagged::new(operations.iter().map(|own| own.links.iter().map(|_| false))),
            end_event: (0..count).map(end_event).collect(),
            edges: Vec::new(),
            edges_of: vec![0..0; 2 * count],
            last_of_worker: vec![None; station.workers.len()],
            queues: vec![(None, Vec::new()); station.resources.len()],
            visits: vec![Visit::New; 2 * count],
            stack: Vec::new(),
        }
    }

    /// Becomes the sequence of a plan. `order` is empty if that goes by start.
    pub fn follow(&mut self, plan: Planned, order: &[u32]) {
        if order.is_empty() {
            self.sort(plan)
        } else {
            self.list.copy_from_slice(order)
        }
        self.find_edges(plan);
        self.left_out.items_mut().fill(false);
        self.visits.fill(Visit::New);
        self.events.clear();
        for place in 0..self.list.len() {
            let index = self.list[place] as usize;
            self.visit(index, plan);
            self.visit(self.end_event[index] as usize, plan);
        }
    }

    /// Of those that start together, work that has begun comes first, then predecessors, and then
    /// the order of the document.
    fn sort(&mut self, (start, end, _): Planned) {
        let operations = &self.station.operations;
        let key = |index: usize| {
            let rank = match &operations[index] {
                own if own.is_fixed() => Time::MIN + own.rank() as Time,
                own if own.has_begun() => end[index],
                _ => Time::MAX,
            };
            (start[index], rank, index)
        };
        self.list.sort_by_key(|&index| key(index as usize));
        for tied in self.list.chunk_by_mut(|&a, &b| start[a as usize] == start[b as usize]) {
            let before = |index: usize| {
                let links = operations[index].links.iter().filter(|link| !link.lets_overtake());
                links.map(|link| link.other).filter(move |&other| start[other] == start[index])
            };
            let is_early =
                |&index: &u32| before(index as usize).any(|other| key(other) > key(index as usize));
            if tied.len() < 2 || !tied.iter().any(is_early) {
                continue;
            }
            let place =
                |index: usize| tied.partition_point(|&other| key(other as usize) < key(index));
            let (mut waiting, mut after) = (vec![0; tied.len()], vec![Vec::new(); tied.len()]);
            for (at, &index) in tied.iter().enumerate() {
                for other in before(index as usize) {
                    waiting[at] += 1;
                    after[place(other)].push(at);
                }
            }
            let mut ready: BinaryHeap<_> =
                (0..tied.len()).filter(|&at| waiting[at] == 0).map(Reverse).collect();
            let mut sorted = Vec::with_capacity(tied.len());
            while let Some(Reverse(at)) = ready.pop() {
                sorted.push(tied[at]);
                for &next in &after[at] {
                    waiting[next] -= 1;
                    ready.extend((waiting[next] == 0).then_some(Reverse(next)));
                }
            }
            tied.copy_from_slice(&sorted);
        }
    }

    fn find_edges(&mut self, (start, end, crews): Planned) {
        let Self { station, edges, end_event, .. } = self;
        edges.clear();
        self.last_of_worker.fill(None);
        for queue in &mut self.queues {
            queue.0 = None;
            queue.1.clear();
        }
        let hand_over = |from: u32| Edge { from, link: None };
        for &event in &self.list {
            let (index, first) = (event as usize, edges.len());
            let operation = &station.operations[index];
            let links = |on_end: bool| {
                let links =
                    (0..).zip(&operation.links).filter(move |own| own.1.holds_end() == on_end);
                links.map(|(place, link)| Edge {
                    from: if link.awaits_end() { end_event[link.other] } else { link.other as u32 },
                    link: Some(place),
                })
            };
            edges.extend(links(false));
            let released = if operation.is_running() { event } else { end_event[index] };
            for &worker in operation.held_workers(&crews[index]) {
                // A worker may be in several legs of one relay.
                let last =
                    self.last_of_worker[worker].replace(released).filter(|last| *last != released);
                edges.extend(last.map(hand_over));
            }
            for &(resource, _) in &operation.demands {
                let (last, held) = &mut self.queues[resource];
                edges.extend(last.replace(event).map(hand_over));
                let over = held.extract_if(.., |other| end[*other] <= start[index]);
                edges.extend(over.map(|other| hand_over(end_event[other])));
                held.extend((released != event).then_some(index));
            }
            self.edges_of[index] = first..edges.len();
            if end_event[index] != event {
                let first = edges.len();
                edges.push(hand_over(event));
                edges.extend(links(true));
                self.edges_of[end_event[index] as usize] = first..edges.len();
            }
        }
    }

    /// Lists an event after all that it waits for, depth first.
    fn visit(&mut self, root: usize, plan: Planned) {
        let count = self.list.len();
        if self.visits[root] == Visit::New {
            self.open(root);
        }
        while let Some((event, at)) = self.stack.last_mut() {
            if *at == self.edges_of[*event].end {
                self.visits[*event] = Visit::Done;
                self.events.push(*event as u32);
                self.stack.pop();
                continue;
            }
            let Edge { from, link } = self.edges[*at];
            let is_left_out = |place: u32| self.left_out[*event % count][place as usize];
            match self.visits[from as usize] {
                Visit::Done => *at += 1,
                _ if link.is_some_and(is_left_out) => *at += 1,
                Visit::New => self.open(from as usize),
                Visit::Open => self.cut_circle(from as usize, plan),
            }
        }
    }

    fn open(&mut self, event: usize) {
        self.visits[event] = Visit::Open;
        self.stack.push((event, self.edges_of[event].start));
    }

    /// The stack from `first` up is a circle. Leaves out the link in it that points furthest back.
    fn cut_circle(&mut self, first: usize, (start, end, _): Planned) {
        let count = self.list.len();
        let time = |event: usize| if event < count { start[event] } else { end[event - count] };
        let bottom = self.stack.iter().rposition(|frame| frame.0 == first).unwrap_or(0);
        let links = (bottom..self.stack.len()).filter_map(|depth| {
            let (event, at) = self.stack[depth];
            let place = self.edges[at].link? as usize;
            let overtakes = self.station.operations[event % count].links[place].lets_overtake();
            Some((overtakes, time(self.edges[at].from as usize) - time(event), depth, place))
        });
        let (.., depth, place) = links.max().expect("hand-overs alone go forward in time");
        self.left_out[self.stack[depth].0 % count][place] = true;
        for (event, _) in self.stack.drain(depth + 1..) {
            self.visits[event] = Visit::New;
        }
    }
}
