//! Finds windows that cannot hold even with every worker and resource free, and names their links.
//!
//! Starts and ends are the nodes of a network whose arcs are least distances on the clock. The rules
//! contradict each other where a cycle has a positive length (Bartusch, Möhring and Radermacher, 1988).

use std::collections::HashMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{Link, Station, Time, Window};
use crate::document::StationDocument;
use crate::fault::Faults;

/// A longer chain is spelled out only this far.
const LONGEST_SPELLED: usize = 30;

/// Node `to` is at least `least` after node `from`. An operation's start is twice its index, and its
/// end the next.
#[derive(Clone, Copy)]
struct Arc {
    from: usize,
    to: usize,
    least: i64,
    window: Option<Window>,
}

pub(super) fn find(document: &StationDocument, station: &Station, faults: &mut Faults) {
    if station.windows.is_empty() {
        return;
    }
    let arcs = arcs(station);
    let graph = DiGraph::<(), (), usize>::from_edges(arcs.iter().map(|arc| (arc.from, arc.to)));
    let mut structure = vec![0; graph.node_count()];
    for (number, nodes) in kosaraju_scc(&graph).into_iter().enumerate() {
        nodes.into_iter().for_each(|node| structure[node.index()] = number);
    }
    let mut inside: indexmap::IndexMap<usize, Vec<Arc>> = indexmap::IndexMap::new();
    for arc in arcs.into_iter().filter(|arc| structure[arc.from] == structure[arc.to]) {
        inside.entry(structure[arc.from]).or_default().push(arc);
    }
    for cycle in inside.values().filter_map(|arcs| positive_cycle(arcs)) {
        refuse(document, station, cycle, faults);
    }
}

/// In the order of the links, so that one round of relaxation carries a distance all the way forward.
fn arcs(station: &Station) -> Vec<Arc> {
    let arc = |link: Link, index: usize, least: Time, window| Arc {
        from: 2 * link.other + link.origin((0, 1)),
        to: 2 * index + link.target((0, 1)),
        least: least.into(),
        window,
    };
    let (mut forward, mut backward) = (Vec::new(), Vec::new());
    for &index in &station.order {
        let (operation, start) = (&station.operations[index], 2 * index);
        // A negative lag on a calendar can reach back over any amount of closed time.
        let links = operation.links.iter().filter(|link| link.lag >= 0 || link.calendar.is_none());
        forward.extend(links.map(|&link| arc(link, index, link.lag, None)));
        let length = i64::from(operation.least_length());
        forward.push(Arc { from: start, to: start + 1, least: length, window: None });
        let is_unbroken = operation.uninterrupted || length == 0 || !station.has_calendars();
        if is_unbroken && operation.inspection.is_none() {
            backward.push(Arc { from: start + 1, to: start, least: -length, window: None });
        }
    }
    let windows = station
        .windows
        .iter()
        .map(|&own| arc(own.reversed(), own.link.other, -own.max_lag, Some(own)));
    forward.into_iter().chain(backward).chain(windows).collect()
}

/// By Bellman and Ford. Any cycle among the arcs that last raised each node is positive.
fn positive_cycle(arcs: &[Arc]) -> Option<Vec<Arc>> {
    let mut reached: HashMap<usize, (i64, Arc)> = HashMap::new();
    loop {
        let mut raised = None;
        for &arc in arcs {
            let distance = |node: usize| reached.get(&node).map_or(0, |own| own.0);
            let further = distance(arc.from) + arc.least;
            if further > distance(arc.to) {
                reached.insert(arc.to, (further, arc));
                raised = Some(arc.to);
            }
        }
        let (mut node, mut path) = (raised?, indexmap::IndexMap::new());
        while let Some(&(_, arc)) = reached.get(&node) {
            if path.insert(node, arc).is_some() {
                return Some(path.into_values().skip_while(|arc| arc.to != node).collect());
            }
            node = arc.from;
        }
    }
}

/// `cycle` runs against its arcs.
fn refuse(document: &StationDocument, station: &Station, mut cycle: Vec<Arc>, faults: &mut Faults) {
    cycle.reverse();
    let last = cycle.iter().rposition(|arc| arc.window.is_some()).unwrap_or(0);
    cycle.rotate_left(last + 1);
    let windows: Vec<Window> = cycle.iter().filter_map(|arc| arc.window).collect();
    let Some(&first) = windows.first() else { return };
    let id = |index: usize| station.operations[index].id.as_str();
    let mut chain: Vec<&str> = cycle.iter().map(|arc| id(arc.from / 2)).collect();
    chain.dedup();
    if chain.len() > LONGEST_SPELLED {
        chain.splice(LONGEST_SPELLED - 1..chain.len() - 1, ["..."]);
    }
    let names: Vec<String> =
        windows.iter().take(LONGEST_SPELLED).map(|&own| station.describe(own)).collect();
    let detail = format!(
        "the window {} cannot hold: the lags and durations along {} take at least {} more than that allows",
        names.join(" with the window "),
        chain.join(" -> "),
        cycle.iter().map(|arc| arc.least).sum::<i64>(),
    );
    let stated = document.operations[first.successor].predecessors.iter().map(|own| own.link());
    let place = stated.into_iter().position(|own| {
        own.id == id(first.link.other) && own.max_lag == Some(first.max_lag.into())
    });
    let pointer =
        format!("/operations/{}/predecessors/{}/max_lag", first.successor, place.unwrap_or(0));
    faults.add("window_cannot_hold", pointer, detail);
}
