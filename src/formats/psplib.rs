//! The research formats: PSPLIB `.sm` and Patterson `.rcp`. A period is an hour, and the ids are
//! the job numbers.

use firstpass_engine::Fault;
use firstpass_engine::document::{
    OperationDocument, Predecessor, ResourceDocument, StationDocument, TimePoint, TimeUnit,
};

use super::report::{Report, on_line, quoted};
use super::text::lines;

struct Job {
    duration: i64,
    demands: Vec<i64>,
    /// Job numbers, each with its line.
    successors: Vec<(usize, i64)>,
}

/// The whole numbers of a run of lines.
struct Numbers<'a> {
    words: Box<dyn Iterator<Item = (usize, &'a str)> + 'a>,
    line: usize,
}

impl<'a> Numbers<'a> {
    fn new(lines: impl Iterator<Item = (usize, &'a str)> + 'a) -> Self {
        let words =
            lines.flat_map(|(number, line)| line.split_whitespace().map(move |it| (number, it)));
        Self { words: Box::new(words), line: 1 }
    }

    /// The numbers of the `.sm` section under `title`, past its column headings.
    fn section(text: &'a str, title: &str) -> Result<Self, Fault> {
        let plain = |line: &str| line.replace(' ', "").to_ascii_uppercase();
        let (first, _) =
            lines(text).find(|(_, line)| plain(line).starts_with(&plain(title))).ok_or_else(
                || Fault::new("missing_section", format!("the section {title} is missing")),
            )?;
        let body = lines(text)
            .skip(first)
            .take_while(|(_, line)| !line.trim_start().starts_with('*'))
            .skip_while(|(_, line)| !line.trim_start().starts_with(|c: char| c.is_ascii_digit()));
        Ok(Self { line: first, ..Self::new(body) })
    }

    fn next(&mut self, what: &str) -> Result<i64, Fault> {
        let Some((line, word)) = self.words.next() else {
            return Err(self.fault("truncated_file", format!("the numbers end before {what}")));
        };
        self.line = line;
        let number = word.parse().ok().filter(|number| *number >= 0);
        number.ok_or_else(|| {
            self.fault("not_a_number", format!("expected {what}, found {}", quoted(word)))
        })
    }

    fn list(&mut self, count: i64, what: &str) -> Result<Vec<i64>, Fault> {
        (0..count).map(|_| self.next(what)).collect()
    }

    fn successors(&mut self) -> Result<Vec<(usize, i64)>, Fault> {
        let count = self.next("the number of successors")?;
        (0..count).map(|_| self.next("a successor").map(|job| (self.line, job))).collect()
    }

    fn job(&mut self, job: i64) -> Result<(), Fault> {
        let found = self.next(&format!("job {job}"))?;
        if found != job {
            return Err(self.fault("invalid_value", format!("expected job {job}, found {found}")));
        }
        if self.next("its mode")? != 1 {
            let detail = format!("job {job} has several modes; only single-mode files can be read");
            return Err(self.fault("unsupported_format", detail));
        }
        Ok(())
    }

    fn end(mut self) -> Result<(), Fault> {
        match self.words.next() {
            Some((line, word)) => {
                let detail = format!("{} is more than the counts at the top allow", quoted(word));
                Err(on_line(Fault::new("invalid_value", detail), line))
            }
            None => Ok(()),
        }
    }

    fn fault(&self, code: &str, detail: String) -> Fault {
        on_line(Fault::new(code, detail), self.line)
    }
}

pub fn read_sm(text: &str, report: &mut Report) -> Result<StationDocument, Fault> {
    let count = |label: &str| {
        let line = lines(text).find(|(_, line)| line.trim_start().starts_with(label))?.1;
        line.split_once(':')?.1.split_whitespace().next()?.parse::<u32>().ok().map(i64::from)
    };
    let needed = |label: &str| {
        let detail = format!("the header has no count of {:?}", label.trim_start_matches("- "));
        count(label).ok_or_else(|| Fault::new("missing_section", detail))
    };
    let (job_count, renewable) = (needed("jobs")?, needed("- renewable")?);
    let others = count("- nonrenewable").unwrap_or(0) + count("- doubly").unwrap_or(0);
    if others > 0 {
        report.warn("resources that are not renewable do not affect a schedule and are left out");
    }
    let mut links = Numbers::section(text, "PRECEDENCE RELATIONS")?;
    let mut requests = Numbers::section(text, "REQUESTS/DURATIONS")?;
    let mut jobs = Vec::new();
    for job in 1..=job_count {
        links.job(job)?;
        requests.job(job)?;
        let duration = requests.next("a duration")?;
        let demands = requests.list(renewable, "a demand")?;
        requests.list(others, "a demand")?;
        jobs.push(Job { duration, demands, successors: links.successors()? });
    }
    links.end()?;
    requests.end()?;
    let capacities =
        Numbers::section(text, "RESOURCE AVAILABILITIES")?.list(renewable, "a capacity")?;
    let mut document = station(&capacities, &jobs)?;
    if let Ok(mut project) = Numbers::section(text, "PROJECT INFORMATION")
        && let [_, _, release @ 1..=i64::MAX] = project.list(3, "the release date")?[..]
    {
        let firsts = document.operations.iter_mut().filter(|it| it.predecessors.is_empty());
        firsts.for_each(|first| first.release = Some(TimePoint::Elapsed(release)));
    }
    Ok(document)
}

pub fn read_rcp(text: &str) -> Result<StationDocument, Fault> {
    // Old files end with the DOS end-of-file mark.
    let mut numbers = Numbers::new(lines(text.trim_end().trim_end_matches('\u{1a}')));
    let job_count = numbers.next("the number of jobs")?;
    let resources = numbers.next("the number of resources")?;
    let capacities = numbers.list(resources, "a capacity")?;
    let mut jobs = Vec::new();
    for job in 1..=job_count {
        let duration = numbers.next(&format!("the duration of job {job}"))?;
        let demands = numbers.list(resources, "a demand")?;
        jobs.push(Job { duration, demands, successors: numbers.successors()? });
    }
    numbers.end()?;
    station(&capacities, &jobs)
}

fn station(capacities: &[i64], jobs: &[Job]) -> Result<StationDocument, Fault> {
    let resource = |(number, &capacity): (usize, &i64)| ResourceDocument {
        id: format!("R{number}"),
        capacity,
        ..ResourceDocument::default()
    };
    let resources: Vec<ResourceDocument> = (1..).zip(capacities).map(resource).collect();
    let operation = |(number, job): (usize, &Job)| OperationDocument {
        id: number.to_string(),
        duration: job.duration,
        resources: (resources.iter().zip(&job.demands))
            .filter(|(_, units)| **units > 0)
            .map(|(resource, units)| (resource.id.clone(), *units))
            .collect(),
        ..OperationDocument::default()
    };
    let mut operations: Vec<OperationDocument> = (1..).zip(jobs).map(operation).collect();
    for (number, job) in (1_usize..).zip(jobs) {
        for &(line, successor) in &job.successors {
            let found = usize::try_from(successor - 1).ok().and_then(|at| operations.get_mut(at));
            let detail = || format!("job {number} has the successor {successor}, which is no job");
            let found =
                found.ok_or_else(|| on_line(Fault::new("unknown_operation", detail()), line))?;
            found.predecessors.push(Predecessor::Id(number.to_string()));
        }
    }
    Ok(StationDocument { time_unit: TimeUnit::Hour, resources, operations, ..Default::default() })
}
