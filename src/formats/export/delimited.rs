//! A plan as CSV.

use firstpass_engine::Fault;
use firstpass_engine::document::Stint;

use super::work::planned_work;
use super::{Step, crew, joined, lateness, predicted, relay, resources, team};

const HEADINGS: [&str; 31] = [
    "id",
    "name",
    "start",
    "end",
    "duration",
    "rework",
    "start_at",
    "end_at",
    "crew",
    "resources",
    "buffer",
    "critical",
    "predicted",
    "resume",
    "resume_at",
    "due",
    "due_at",
    "lateness",
    "stints",
    "relay",
    "status",
    "percent_complete",
    "actual_start",
    "actual_start_at",
    "actual_end",
    "actual_end_at",
    "work_done",
    "work_left",
    "work",
    "serial",
    "operation",
];

/// A spreadsheet runs a cell that begins like a formula, unless an apostrophe stands before it.
fn inert(text: &str) -> String {
    let is_live = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_live { format!("'{text}") } else { text.into() }
}

/// Where semicolons part the cells, a spreadsheet splits at these too.
fn inert_throughout(text: &str) -> String {
    text.split(';').map(inert).collect::<Vec<_>>().join(";")
}

/// `W1 + W2 (0 to 480)`, with timestamps where the plan has them.
fn stint(stint: &Stint) -> String {
    let [from, to] = [(stint.from, &stint.from_at), (stint.to, &stint.to_at)]
        .map(|(time, stamp)| stamp.clone().unwrap_or_else(|| time.to_string()));
    format!("{} ({from} to {to})", team(&stint.crew))
}

pub fn write(steps: &[Step]) -> Result<Vec<u8>, Fault> {
    let failed = |cause: String| Fault::new("cannot_export", cause);
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    let row = |step @ Step { planned, stated, work, .. }: &Step| {
        let began = Some(planned).filter(|_| work.has_begun());
        let ended = Some(planned).filter(|_| work.is_finished());
        [
            inert_throughout(&planned.id),
            inert_throughout(stated.name.as_deref().unwrap_or_default()),
            planned.start.to_string(),
            planned.end.to_string(),
            stated.duration.to_string(),
            planned.rework.to_string(),
            planned.start_at.clone().unwrap_or_default(),
            planned.end_at.clone().unwrap_or_default(),
            inert_throughout(&crew(planned)),
            inert_throughout(&resources(step)),
            planned.buffer.to_string(),
            planned.critical.to_string(),
            inert_throughout(&predicted(planned)),
            planned.resume.map(|time| time.to_string()).unwrap_or_default(),
            planned.resume_at.clone().unwrap_or_default(),
            planned.due.map(|time| time.to_string()).unwrap_or_default(),
            planned.due_at.clone().unwrap_or_default(),
            lateness(planned).map(|time| time.to_string()).unwrap_or_default(),
            inert_throughout(&joined(planned.stints.iter().map(stint))),
            inert_throughout(&relay(planned)),
            work.stage.name().into(),
            work.percent().to_string(),
            began.map(|it| it.start.to_string()).unwrap_or_default(),
            began.and_then(|it| it.start_at.clone()).unwrap_or_default(),
            ended.map(|it| it.end.to_string()).unwrap_or_default(),
            ended.and_then(|it| it.end_at.clone()).unwrap_or_default(),
            work.done().to_string(),
            work.left().to_string(),
            planned_work(stated, planned).to_string(),
            inert_throughout(planned.serial.as_deref().unwrap_or_default()),
            inert_throughout(planned.operation.as_deref().unwrap_or_default()),
        ]
    };
    // The last two are a line's.
    let is_line = steps.iter().any(|step| step.planned.serial.is_some());
    let columns = HEADINGS.len() - if is_line { 0 } else { 2 };
    for row in std::iter::once(HEADINGS.map(String::from)).chain(steps.iter().map(row)) {
        writer.write_record(&row[..columns]).map_err(|error| failed(error.to_string()))?;
    }
    let bytes = writer.into_inner().map_err(|error| failed(error.to_string()))?;
    // Excel needs the mark to see UTF-8, and scripts are better off without it.
    let mark = if bytes.is_ascii() { "" } else { "\u{feff}" };
    Ok([mark.as_bytes(), &bytes].concat())
}
