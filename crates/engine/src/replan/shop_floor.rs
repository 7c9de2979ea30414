//! The station as the shop floor has left it.

use indexmap::IndexMap;

use crate::document::{CrewMember, ShopFloor, TimePoint};
use crate::fault::Faults;
use crate::station::{FAR, Hours, Ids, Operation, Outage, Station, Time, merged, stacked};

/// Finds a station's parts by id.
pub(super) struct Directory<'a> {
    pub operations: Ids<'a>,
    pub workers: Ids<'a>,
    pub resources: Ids<'a>,
}

impl<'a> Directory<'a> {
    pub fn new(station: &'a Station) -> Self {
        let none = &mut Faults::default();
        Self {
            operations: Ids::new("operation", station.operations.iter().map(|one| &one.id), none),
            workers: Ids::new("worker", station.workers.iter().map(|one| &one.id), none),
            resources: Ids::new("resource", station.resources.iter().map(|one| &one.id), none),
        }
    }

    pub fn worker(
        &self,
        member: &CrewMember,
        pointer: impl FnOnce() -> String,
        faults: &mut Faults,
    ) -> Option<usize> {
        let id = match member {
            CrewMember::Id(id) => id,
            CrewMember::Seat(seat) => &seat.worker,
        };
        self.workers.find(id, pointer, faults)
    }
}

pub(super) fn elapsed(time: Time) -> TimePoint {
    TimePoint::Elapsed(time.into())
}

struct Applier<'a> {
    original: &'a Station,
    directory: Directory<'a>,
    station: Station,
    faults: Faults,
}

/// Begun operations get their actual times and lose their links and demands. What the running ones
/// still hold becomes absences and outages, and nothing else is released before now.
pub(crate) fn with_shop_floor(
    original: &Station,
    shop_floor: &ShopFloor,
) -> Result<Station, Faults> {
    let mut applier = Applier {
        original,
        directory: Directory::new(original),
        station: original.clone(),
        faults: Faults::default(),
    };
    let now = applier.time(Some(&TimePoint::Elapsed(shop_floor.now)));
    applier
        .station
        .operations
        .iter_mut()
        .for_each(|operation| operation.release = operation.release.max(now));
    applier.add_blocks(shop_floor);
    for report in &shop_floor.finished {
        let times = (applier.time(report.start.as_ref()), applier.time(report.end.as_ref()));
        if let Some(index) = applier.begin(&report.id, report.crew.as_deref(), &report.values) {
            let operation = &mut applier.station.operations[index];
            (operation.news.actual, operation.news.finished) = (Some(times), true);
        }
    }
    let mut running = Vec::new();
    for report in &shop_floor.running {
        let Some(index) = applier.begin(&report.id, report.crew.as_deref(), &report.values) else {
            continue;
        };
        let remaining = applier.time(report.remaining.map(TimePoint::Elapsed).as_ref());
        let times =
            (applier.time(report.start.as_ref()), applier.end_of_running(index, now, remaining));
        applier.station.operations[index].news.actual = Some(times);
        running.push((index, times.1));
    }
    for (index, end) in running {
        let Station { operations, workers, resources, .. } = &mut applier.station;
        operations[index]
            .news
            .crew
            .iter()
            .flatten()
            .for_each(|&worker| workers[worker].absences.push((now, end)));
        for &(resource, units) in &original.operations[index].demands {
            resources[resource].outages.push(Outage { from: now, to: end, units });
        }
    }
    applier.tidy_blocks();
    for pin in &shop_floor.pins {
        let Some(index) =
            applier.directory.operations.find(&pin.id, String::new, &mut applier.faults)
        else {
            continue;
        };
        applier.station.operations[index].news.pinned_start =
            pin.start.as_ref().map(|start| applier.time(Some(start)));
        applier.station.operations[index].news.crew =
            pin.crew.as_deref().map(|crew| applier.crew(crew));
    }
    let Applier { mut station, mut faults, .. } = applier;
    station.bound_times(&mut faults);
    faults.0.iter_mut().for_each(|fault| fault.pointer = Some(String::new()));
    faults.or(station)
}

impl Applier<'_> {
    fn time(&mut self, point: Option<&TimePoint>) -> Time {
        point.and_then(|point| self.original.clock.read(point, "", &mut self.faults)).unwrap_or(0)
    }

    fn crew(&mut self, members: &[CrewMember]) -> Vec<usize> {
        members
            .iter()
            .filter_map(|member| self.directory.worker(member, String::new, &mut self.faults))
            .collect()
    }

    fn add_blocks(&mut self, shop_floor: &ShopFloor) {
        for absence in &shop_floor.absences {
            let span = (self.time(Some(&absence.from)), self.time(Some(&absence.to)));
            if let Some(worker) =
                self.directory.workers.find(&absence.worker, String::new, &mut self.faults)
            {
                self.station.workers[worker].absences.push(span);
            }
        }
        for outage in &shop_floor.outages {
            let (from, to) = (self.time(Some(&outage.from)), self.time(Some(&outage.to)));
            if let Some(index) =
                self.directory.resources.find(&outage.resource, String::new, &mut self.faults)
            {
                let resource = &mut self.station.resources[index];
                resource.outages.push(Outage {
                    from,
                    to,
                    units: outage.units.map_or(resource.capacity, |units| units as i32),
                });
            }
        }
        self.tidy_blocks();
    }

    fn tidy_blocks(&mut self) {
        for worker in &mut self.station.workers {
            worker.absences = merged(std::mem::take(&mut worker.absences));
        }
        for resource in &mut self.station.resources {
            resource.outages = stacked(std::mem::take(&mut resource.outages), resource.capacity);
        }
    }

    fn begin(
        &mut self,
        id: &str,
        crew: Option<&[CrewMember]>,
        values: &IndexMap<String, f64>,
    ) -> Option<usize> {
        let index = self.directory.operations.find(id, String::new, &mut self.faults)?;
        let crew = self.crew(crew.unwrap_or_default());
        let Operation { links, demands, inspection, news, .. } =
            &mut self.station.operations[index];
        links.clear();
        demands.clear();
        news.crew = Some(crew);
        if let Some(inspection) = inspection {
            news.measured = inspection
                .characteristics
                .iter()
                .map(|limits| values.get(&limits.name).copied())
                .collect();
            for part in &mut inspection.parts {
                (part.mean, part.sd) =
                    values.get(&part.name).map_or((part.mean, part.sd), |value| (*value, 0.0));
            }
        }
        Some(index)
    }

    /// The work left pauses over closed time and its crew's absences.
    fn end_of_running(&self, index: usize, now: Time, remaining: Time) -> Time {
        let station = &self.station;
        let crew = station.operations[index].news.crew.as_deref().unwrap_or_default();
        let absences = merged(
            crew.iter()
                .flat_map(|&worker| &station.workers[worker].absences)
                .filter(|span| span.1 > now)
                .copied()
                .collect(),
        );
        let mut calendars = Vec::new();
        station.calendars_of(crew, &mut calendars);
        let end = |calendars: &[usize]| {
            Hours::new(&station.calendars, calendars).finish_around(now, remaining, &absences)
        };
        if i64::from(absences.last().map_or(now, |span| span.1).max(now)) + i64::from(remaining)
            > i64::from(FAR)
        {
            return FAR;
        }
        // A crew that shares no hours is at work all the same, so the project's hours stand in.
        Some(end(&calendars))
            .filter(|end| *end <= station.horizon)
            .unwrap_or_else(|| end(&[]))
            .min(FAR)
    }
}
