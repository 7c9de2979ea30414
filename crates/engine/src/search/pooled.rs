//! A stand-in for a station whose work changes hands: labour is anonymous, and the hours in which
//! nobody is at work are cut out. It decodes several times faster, and its orders carry over.

use indexmap::{IndexMap, IndexSet};

use super::Instance;
use crate::document::{
    Continuity, LinkDocument, OperationDocument, OutageDocument, Predecessor, ResourceDocument,
    StationDocument, TimePoint,
};
use crate::station::{
    Calendar, Link, Need, Operation, Outage, Station, Time, Unit, Worker, merged, stacked, without,
};

/// A smaller station decodes fast enough as it is.
const LEAST_OPERATIONS: usize = 150;
/// The share of the work that must be free to change hands, with no hours of its own.
const LEAST_RELAYED: f64 = 0.95;

/// Whether a stand-in is true enough, and worth its while. Where people have several roles, its
/// orders cannot all be staffed, and it measures worse than the station itself.
pub(super) fn suits(instance: &Instance) -> bool {
    let (station, lengths) = (instance.station, &instance.kinds.lengths);
    let is_relayed = |own: &Operation| {
        own.continuity == Continuity::HandOver && !own.uninterrupted && own.calendar.is_none()
    };
    let work = || station.operations.iter().zip(lengths.iter().copied().map(f64::from));
    let relayed: f64 = work().filter(|own| is_relayed(own.0)).map(|own| own.1).sum();
    let roles = roles(station);
    let has_one_role = |own: &Worker| roles.iter().filter(|role| own.can_fill(**role)).count() <= 1;
    lengths.len() >= LEAST_OPERATIONS
        && station.has_relays()
        && station.windows.is_empty()
        && relayed > LEAST_RELAYED * work().map(|own| own.1).sum::<f64>()
        && station.workers.iter().all(has_one_role)
}

/// The kinds of seat.
fn roles(station: &Station) -> IndexSet<Need> {
    let needs = station.operations.iter().flat_map(|own| &own.needs);
    needs.map(|need| Need { count: 1, ..*need }).collect()
}

/// The stand-in, with the shifts that begin before `until`.
pub(super) fn stand_in(instance: &Instance, until: Time) -> Option<Station> {
    let station = instance.station;
    let away = |worker: usize| station.calendars[station.workers[worker].presence].closed(until);
    let at_work = (0..station.workers.len())
        .flat_map(|worker| without(&[(0, until)], &Vec::from_iter(away(worker))));
    let hours = Calendar::new(&merged(at_work.collect()), until);
    let cut = |time: Time| hours.work(time) - hours.work(0);
    let point = |time: Time| TimePoint::Elapsed(cut(time).into());

    let link = |link: &Link| {
        let share = if link.calendar.is_some() { 1.0 } else { cut(until) as f64 / until as f64 };
        let (id, lag) = (link.other.to_string(), (share * f64::from(link.lag)) as i64);
        Predecessor::Link(LinkDocument { id, kind: link.kind, lag, ..LinkDocument::default() })
    };
    let operations = station.operations.iter().enumerate().map(|(index, own)| OperationDocument {
        id: index.to_string(),
        duration: instance.kinds.lengths[index].into(),
        predecessors: own.links.iter().map(link).collect(),
        release: Some(point(own.release)),
        due: own.due.map(point),
        resources: demands(own),
        ..OperationDocument::default()
    });
    let mut document = StationDocument {
        name: "stand-in".into(),
        operations: operations.collect(),
        ..StationDocument::default()
    };
    let mut add = |id: String, capacity: i32, blocks: &mut dyn Iterator<Item = Outage>| {
        let blocks = blocks.map(|own| Outage { from: cut(own.from), to: cut(own.to), ..own });
        let (capacity, outages) = supply(capacity, stacked(blocks, capacity), cut(until));
        document.resources.push(ResourceDocument { id, capacity, outages, ..Default::default() });
    };
    for (at, own) in station.resources.iter().enumerate() {
        add(resource_id(at), own.capacity, &mut own.outages.iter().copied());
    }
    for role in roles(station) {
        let able = (0..station.workers.len()).filter(|&at| station.workers[at].can_fill(role));
        let mut blocks =
            able.clone().flat_map(away).map(|(from, to)| Outage { from, to, units: 1 });
        add(role_id(role), able.count() as i32, &mut blocks);
    }
    let mut pooled = Station::new(&document).ok()?;
    pooled.late_weight = station.late_weight;
    let unit =
        |own: &Unit| Unit { release: cut(own.release), due: own.due.map(cut), ..own.clone() };
    pooled.units = station.units.iter().map(unit).collect();
    pooled.operations.iter_mut().zip(&station.operations).for_each(|own| own.0.unit = own.1.unit);
    Some(pooled)
}

fn resource_id(resource: usize) -> String {
    resource.to_string()
}

fn role_id(need: Need) -> String {
    format!("{} from {}", need.skill, need.min_level)
}

fn demands(operation: &Operation) -> IndexMap<String, i64> {
    let units = operation.demands.iter().map(|&(at, units)| (resource_id(at), units.into()));
    let mut demands: IndexMap<String, i64> = units.collect();
    operation.seats().for_each(|need| *demands.entry(role_id(need)).or_default() += 1);
    demands
}

/// The most units that are ever there before `until`, and the outages that leave fewer.
fn supply(capacity: i32, outages: Vec<Outage>, until: Time) -> (i64, Vec<OutageDocument>) {
    let spans = Vec::from_iter(outages.iter().map(|own| (own.from, own.to)));
    let is_ever_whole = !without(&[(0, until)], &merged(spans)).is_empty();
    let least = outages.iter().map(|own| own.units).min().filter(|_| !is_ever_whole).unwrap_or(0);
    let outages = outages.iter().filter(|own| own.units > least).map(|own| OutageDocument {
        from: TimePoint::Elapsed(own.from.into()),
        to: TimePoint::Elapsed(own.to.into()),
        units: Some((own.units - least).into()),
    });
    ((capacity - least).into(), outages.collect())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::tests::{plan, station};

    /// 160 operations in 8 chains. Three fitters work early, and one late, with these skills.
    fn two_shifts(skills: Value) -> Station {
        let shift = |id: &str, from: &str, to: &str| {
            let days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
            json!({"id": id, "shifts": [{"days": days, "from": from, "to": to}]})
        };
        let workers = ["early", "early", "early", "late"].into_iter().enumerate().map(
            |(at, calendar)| json!({"id": format!("W{at}"), "skills": skills, "calendar": calendar}),
        );
        let operations = (0..160usize).map(|at| {
            let before = Vec::from_iter(at.checked_sub(8).map(|own| own.to_string()));
            let skill = if at % 2 == 0 || skills["sealer"].is_null() { "fitter" } else { "sealer" };
            let (id, duration) = (at.to_string(), 30 + at * 37 % 200);
            json!({"id": id, "duration": duration, "predecessors": before, "crew": [{"skill": skill}]})
        });
        station(json!({
            "start": "2027-03-01T06:00:00Z", "continuity": "hand_over",
            "calendars": [shift("early", "06:00", "14:00"), shift("late", "14:00", "22:00")],
            "workers": Vec::from_iter(workers), "operations": Vec::from_iter(operations),
        }))
    }

    #[test]
    fn shifts_become_a_pool_with_no_nights() {
        let station = two_shifts(json!({"fitter": 2}));
        let instance = Instance::new(&station, station.standard_lengths());
        assert!(suits(&instance));
        let pooled = stand_in(&instance, 2 * 1440).unwrap();
        let late = |from| Outage { from, to: from + 480, units: 2 };
        assert_eq!(pooled.resources[0].capacity, 3);
        assert_eq!(pooled.resources[0].outages, [late(480), late(1440)]);
        let found = plan(&station, None, json!({"iterations": 40}));
        assert!(found.makespan < found.lower_bound + 120, "{found:?}");
    }

    #[test]
    fn workers_with_two_roles_are_not_pooled() {
        let station = two_shifts(json!({"fitter": 2, "sealer": 2}));
        assert!(!suits(&Instance::new(&station, station.standard_lengths())));
    }
}
