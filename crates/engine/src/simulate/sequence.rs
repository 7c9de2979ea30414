//! The order in which right shift settles the starts and ends of a plan.
//!
//! It is by planned start, with predecessors first. A negative lag can put a successor ahead of
//! its predecessor on the same worker or resource; then the hand-over stands, and the link that
//! closes the circle is left out, as if its predecessor kept to the plan.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexSet;

use crate::schedule::{Jagged, Schedule};
use crate::station::{Link, Station};

pub(super) struct Sequence {
    /// Twice an operation's index for its start, plus one for an end that links hold back.
    pub events: Vec<u32>,
    /// The links into each operation that are followed.
    pub links: Jagged<Link>,
}

#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    /// Its place among the links of its operation, unless it is a hand-over.
    link: Option<usize>,
    cut: bool,
}

impl Sequence {
    pub fn new(station: &Station, schedule: &Schedule) -> Self {
        let operations = &station.operations;
        let count = operations.len();
        let is_held = |index: usize| {
            !operations[index].is_milestone()
                && operations[index].links.iter().any(|link| link.holds_end())
        };
        let held: Vec<bool> = (0..count).map(is_held).collect();
        let end_of = |index: usize| 2 * index + usize::from(held[index]);
        let mut edges = Vec::new();
        for (index, operation) in operations.iter().enumerate() {
            edges.push(Edge { from: 2 * index, to: 2 * index + 1, link: None, cut: false });
            for (place, link) in operation.links.iter().enumerate() {
                let from = if link.follows_end() && link.lag >= 0 {
                    end_of(link.other)
                } else {
                    2 * link.other
                };
                let to = if link.holds_end() { end_of(index) } else { 2 * index };
                edges.push(Edge { from, to, link: Some(place), cut: false });
            }
        }
        let by_links = sort(&mut edges, schedule, &(0..count).collect::<Vec<_>>());
        let mut by_start: Vec<usize> =
            by_links.iter().filter(|event| *event % 2 == 0).map(|event| event / 2).collect();
        by_start.sort_by_key(|&index| schedule.start[index]);
        let mut rank = vec![0; count];
        let mut of_worker = vec![Vec::new(); station.workers.len()];
        let mut of_resource = vec![Vec::new(); station.resources.len()];
        for (place, &index) in by_start.iter().enumerate() {
            rank[index] = place;
            if !operations[index].has_begun() {
                schedule.crews[index].iter().for_each(|&worker| of_worker[worker].push(index));
                operations[index]
                    .demands
                    .iter()
                    .for_each(|&(resource, _)| of_resource[resource].push(index));
            }
        }
        let mut hand_over =
            |from: usize, to: usize| edges.push(Edge { from, to: 2 * to, link: None, cut: false });
        of_worker
            .iter()
            .flat_map(|queue| queue.windows(2))
            .for_each(|pair| hand_over(end_of(pair[0]), pair[1]));
        for queue in &of_resource {
            queue.windows(2).for_each(|pair| hand_over(2 * pair[0], pair[1]));
            for &index in queue.iter().filter(|&&index| held[index]) {
                if let Some(&next) = queue.get(
                    queue.partition_point(|&other| schedule.start[other] < schedule.end[index]),
                ) {
                    hand_over(end_of(index), next);
                }
            }
        }
        let events = sort(&mut edges, schedule, &rank);
        let cut: IndexSet<_> =
            edges.iter().filter(|edge| edge.cut).map(|edge| (edge.to / 2, edge.link)).collect();
        let followed = |index: usize| {
            let links = operations[index].links.iter().enumerate();
            links
                .filter(|(place, _)| !cut.contains(&(index, Some(*place))))
                .map(|(_, link)| *link)
                .collect::<Vec<_>>()
        };
        Self {
            events: events
                .into_iter()
                .filter(|event| event % 2 == 0 || held[event / 2])
                .map(|event| event as u32)
                .collect(),
            links: Jagged::new((0..count).map(followed)),
        }
    }
}

/// All events by planned start and then by `rank`, as far as the edges allow. Cuts circles.
fn sort(edges: &mut [Edge], schedule: &Schedule, rank: &[usize]) -> Vec<usize> {
    let count = 2 * rank.len();
    let (mut outgoing, mut incoming) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (at, edge) in edges.iter().enumerate() {
        outgoing[edge.from].push(at);
        incoming[edge.to].push(at);
    }
    let key = |event: usize| Reverse((schedule.start[event / 2], rank[event / 2], event));
    let mut waiting: Vec<usize> = incoming.iter().map(Vec::len).collect();
    let mut ready: BinaryHeap<_> =
        (0..count).filter(|&event| waiting[event] == 0).map(key).collect();
    let (mut order, mut stuck) = (Vec::with_capacity(count), 0);
    while order.len() < count {
        let release = |event: usize, waiting: &mut [usize], ready: &mut BinaryHeap<_>| {
            waiting[event] -= 1;
            ready.extend((waiting[event] == 0).then(|| key(event)));
        };
        if let Some(Reverse((_, _, event))) = ready.pop() {
            order.push(event);
            for edge in outgoing[event].iter().map(|&at| edges[at]).filter(|edge| !edge.cut) {
                release(edge.to, &mut waiting, &mut ready);
            }
            continue;
        }
        stuck = (stuck..count).find(|&event| waiting[event] > 0).unwrap_or(stuck);
        let blocker = |event: usize| {
            incoming[event]
                .iter()
                .copied()
                .find(|&at| !edges[at].cut && waiting[edges[at].from] > 0)
        };
        let mut path = IndexSet::new();
        let again = std::iter::successors(blocker(stuck), |&at| blocker(edges[at].from))
            .find(|&at| !path.insert(at));
        let circle = path.into_iter().skip_while(|&at| Some(at) != again);
        let time = |event: usize| {
            if event.is_multiple_of(2) {
                schedule.start[event / 2]
            } else {
                schedule.end[event / 2]
            }
        };
        let backward =
            |&at: &usize| (edges[at].link.is_some(), time(edges[at].from) - time(edges[at].to));
        let at = circle.max_by_key(backward).expect("an event that waits has a circle behind it");
        edges[at].cut = true;
        release(edges[at].to, &mut waiting, &mut ready);
    }
    order
}
