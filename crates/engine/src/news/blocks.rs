//! Reported absences, overtime and outages. Each replaces an earlier one of the same worker or resource that
//! begins at the same time, be that news or the station's own.

use super::departed::Departed;
use super::directory::{Directory, elapsed};
use crate::document::{NewAbsence, NewOutage, NewOvertime, ReplanRequest, ShopFloor, TimePoint};
use crate::fault::Faults;
use crate::station::{Operation, Outage, Station, Time, merged, outage_units, stacked};

/// Adds a request's absences, overtime and outages to those that are known.
pub(super) fn read(
    station: &Station,
    request: &ReplanRequest,
    known: &mut ShopFloor,
    departed: &mut Departed,
    faults: &mut Faults,
) {
    let directory = Directory::new(station);
    let read_span = |from: &TimePoint, to: &TimePoint, pointer: String, faults: &mut Faults| {
        let (from, to) = station.clock.for_news().read_span(from, to, &pointer, faults)?;
        Some((elapsed(from), elapsed(to)))
    };
    let absences = request.absences.iter().enumerate().filter_map(|(at, absence)| {
        directory.workers.find(&absence.worker, || format!("/absences/{at}/worker"), faults);
        let (from, to) = read_span(&absence.from, &absence.to, format!("/absences/{at}"), faults)?;
        Some(NewAbsence { from, to, ..absence.clone() })
    });
    let absences: Vec<NewAbsence> = absences.collect();
    known.absences.retain(|old| {
        !absences.iter().any(|new| (&new.worker, &new.from) == (&old.worker, &old.from))
    });
    known.absences.extend(absences);

    let overtime = request.overtime.iter().enumerate().filter_map(|(at, own)| {
        directory.workers.find(&own.worker, || format!("/overtime/{at}/worker"), faults);
        let (from, to) = read_span(&own.from, &own.to, format!("/overtime/{at}"), faults)?;
        Some(NewOvertime { from, to, ..own.clone() })
    });
    let overtime: Vec<NewOvertime> = overtime.collect();
    known.overtime.retain(|old| {
        !overtime.iter().any(|new| (&new.worker, &new.from) == (&old.worker, &old.from))
    });
    known.overtime.extend(overtime);

    let outages = request.outages.iter().enumerate().filter_map(|(at, outage)| {
        let (id, pointer) = (&outage.resource, format!("/outages/{at}"));
        if departed.took(id, &directory.resources) {
            return None;
        }
        if let Some(own) = directory.resources.find(id, || format!("{pointer}/resource"), faults) {
            outage_units(outage.units, (id, station.resources[own].capacity), &pointer, faults);
        }
        let (from, to) = read_span(&outage.from, &outage.to, pointer, faults)?;
        Some(NewOutage { from, to, ..outage.clone() })
    });
    let outages: Vec<NewOutage> = outages.collect();
    known.outages.retain(|old| {
        !outages.iter().any(|new| (&new.resource, &new.from) == (&old.resource, &old.from))
    });
    known.outages.extend(outages);
}

impl Station {
    /// The station with a replan's absences, overtime and outages. Any that cannot be read are passed
    /// over, since the replan has refused them.
    pub fn with_reported_hours(&self, shop_floor: &ShopFloor) -> Result<Station, Faults> {
        let (directory, mut station) = (Directory::new(self), self.clone());
        let span = |from: &TimePoint, to: &TimePoint| {
            self.clock.read_span(from, to, "", &mut Faults::default())
        };
        let mut absences: Vec<Vec<(Time, Time)>> = vec![Vec::new(); station.workers.len()];
        for absence in &shop_floor.absences {
            if let Some(worker) = directory.workers.get(&absence.worker) {
                absences[worker].extend(span(&absence.from, &absence.to));
            }
        }
        for (worker, news) in station.workers.iter_mut().zip(absences) {
            let stated =
                worker.stated_absences.iter().filter(|old| news.iter().all(|new| new.0 != old.0));
            worker.absences = merged(stated.chain(&news).copied().collect());
        }
        for (at, worker) in
            station.workers.iter_mut().enumerate().filter(|_| !shop_floor.overtime.is_empty())
        {
            let news = shop_floor
                .overtime
                .iter()
                .filter(|own| directory.workers.get(&own.worker) == Some(at));
            let news: Vec<(Time, Time)> = news.filter_map(|own| span(&own.from, &own.to)).collect();
            worker.overtime.retain(|old| news.iter().all(|new| new.0 != old.0));
            worker.overtime.extend(news);
        }
        let mut outages: Vec<Vec<Outage>> = vec![Vec::new(); station.resources.len()];
        for outage in &shop_floor.outages {
            if let Some(at) = directory.resources.get(&outage.resource) {
                let units =
                    outage.units.map_or(station.resources[at].capacity, |units| units as i32);
                outages[at].extend(span(&outage.from, &outage.to).map(|(from, to)| Outage {
                    from,
                    to,
                    units,
                }));
            }
        }
        for (resource, news) in station.resources.iter_mut().zip(outages) {
            let stated = resource
                .stated_outages
                .iter()
                .filter(|old| news.iter().all(|new| new.from != old.from));
            resource.outages = stacked(stated.chain(&news).copied(), resource.capacity);
        }
        let mut faults = Faults::default();
        if !shop_floor.overtime.is_empty() || station.operations.iter().any(Operation::pauses) {
            for (index, _) in station.work_out_availability() {
                let id = &station.operations[index].id;
                faults.add(
                    "no_common_hours",
                    "/overtime",
                    format!("without that overtime, no crew has the hours for operation {id}"),
                );
            }
        }
        faults.or(station)
    }
}

/// Whether some worker or unit that was away in `before` is there in `after`.
pub(super) fn frees_anything(before: &Station, after: &Station) -> bool {
    let mut workers = before.workers.iter().zip(&after.workers);
    let mut resources = before.resources.iter().zip(&after.resources);
    workers.any(|(old, new)| {
        let stays = |span: &(Time, Time)| {
            new.absences_after(span.0).first().is_some_and(|own| own.0 <= span.0 && span.1 <= own.1)
        };
        !old.absences.iter().all(stays)
    }) || resources.any(|(old, new)| {
        let stays = |outage: &Outage| {
            let during =
                new.outages_after(outage.from).iter().take_while(|own| own.from < outage.to);
            let as_large = during.filter(|own| own.units >= outage.units);
            as_large.map(|own| own.to.min(outage.to) - own.from.max(outage.from)).sum::<Time>()
                == outage.to - outage.from
        };
        !old.outages.iter().all(stays)
    })
}
