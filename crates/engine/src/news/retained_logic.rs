//! The links of the work that is left. Work done out of sequence stands, and what follows it still
//! waits for whatever it should have waited for (retained logic).

use std::cmp::Reverse;

use crate::station::{Link, Stage, Station, Time};

pub(super) fn relink(station: &mut Station, now: Time) {
    // For each begun operation, the links into it whose predecessor has not yet come that far.
    let mut unmet: Vec<Vec<Link>> = vec![Vec::new(); station.operations.len()];
    for place in 0..station.order.len() {
        let index = station.order[place];
        let (mut links, mut release) = (with_inherited(station, index, &unmet), Time::MIN);
        if station.operations[index].has_begun() {
            unmet[index] = links.iter().copied().filter(|link| !is_known(station, *link)).collect();
        }
        links.retain(|&link| {
            if !is_known(station, link) {
                return true;
            }
            let predecessor = &station.operations[link.other];
            let bound = station.bound(link, (predecessor.release, predecessor.release));
            // A start that lies in the past must not tie its successor to when the work resumes.
            let is_release = !link.holds_end() && predecessor.is_paused();
            release = if is_release { release.max(bound) } else { release };
            bound > now && !is_release
        });
        let operation = &mut station.operations[index];
        match operation.stage() {
            Some(Stage::Finished) => links.clear(),
            Some(Stage::Running { .. }) => links.retain(|link| link.holds_end()),
            Some(Stage::Paused { .. }) | None => operation.release = operation.release.max(release),
        }
        operation.links = links;
    }
}

/// Whether the start or end that a link counts from is a fact.
fn is_known(station: &Station, link: Link) -> bool {
    let stage = station.operations[link.other].stage();
    link.origin((stage.is_some(), stage == Some(&Stage::Finished)))
}

/// An operation's own links, and the unmet ones that its begun predecessors no longer carry.
fn with_inherited(station: &Station, index: usize, unmet: &[Vec<Link>]) -> Vec<Link> {
    let own = &station.operations[index].links;
    let inherited = own.iter().flat_map(|link| {
        let stage = station.operations[link.other].stage();
        let passes = move |further: &&Link| match (link.follows_end(), stage) {
            (true, Some(Stage::Finished)) => true,
            (true, Some(Stage::Paused { .. })) => false,
            _ => !further.holds_end(),
        };
        unmet[link.other].iter().filter(passes).map(|further| Link {
            kind: Link::kind_joining(further.follows_end(), link.holds_end()),
            ..*further
        })
    });
    let mut links: Vec<Link> = own.iter().copied().chain(inherited).collect();
    if links.len() > own.len() {
        let key = |link: &Link| (link.other, link.kind as u8, link.calendar);
        links.sort_by_key(|link| (key(link), Reverse(link.lag)));
        links.dedup_by_key(|link| key(link));
    }
    links
}
