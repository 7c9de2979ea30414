//! Resources and assignments as a file states them.

use std::collections::HashMap;

use chrono::NaiveDateTime;

use super::task::Task;
use crate::formats::outline::label;
use crate::formats::report::Report;

#[derive(Default)]
pub struct Resource {
    pub key: String,
    pub id: String,
    pub name: Option<String>,
    /// From each date on, in order; the first also holds before its date. 1 is one person or
    /// machine at full time. With none, no limit is stated.
    pub units: Vec<(NaiveDateTime, f64)>,
    pub calendar: Option<String>,
    /// Materials and costs are used up, not held.
    pub is_held: bool,
    /// Whether the file lets its own program delay tasks for it.
    pub is_levelled: bool,
}

pub struct Assignment {
    pub task: String,
    pub resource: String,
    pub units: f64,
    /// Whether its work is spread evenly, from the task's start.
    pub is_flat: bool,
    /// Whether the task's dates may follow it.
    pub sets_dates: bool,
    /// The working minutes that all its work takes, and that the rest does.
    pub length: Option<i64>,
    pub remaining: Option<i64>,
    pub dates: Option<(NaiveDateTime, NaiveDateTime)>,
}

/// An assignment that holds a resource.
#[derive(Clone, Copy)]
pub struct Demand<'a> {
    pub resource: &'a Resource,
    pub assignment: &'a Assignment,
}

/// Those of each task. A finished one holds nothing.
pub fn demands<'a>(
    tasks: &[Task],
    resources: &'a [Resource],
    assignments: &'a [Assignment],
    report: &mut Report,
) -> Vec<Vec<Demand<'a>>> {
    let positions: HashMap<&str, usize> =
        tasks.iter().enumerate().map(|(at, task)| (task.key.as_str(), at)).collect();
    let resources: HashMap<&str, &Resource> =
        resources.iter().map(|resource| (resource.key.as_str(), resource)).collect();
    let mut demands = vec![Vec::new(); tasks.len()];
    for assignment in assignments.iter().filter(|it| it.units > 0.0) {
        let Some(&at) = positions.get(assignment.task.as_str()) else { continue };
        match resources.get(assignment.resource.as_str()) {
            Some(resource) if resource.is_held && !tasks[at].is_finished() => {
                demands[at].push(Demand { resource, assignment });
                if !assignment.is_flat {
                    let warning = "delayed or contoured assignments hold their resource throughout";
                    report.list(warning, label(&tasks[at].operation));
                }
            }
            Some(_) => {}
            None => report.list(
                "assignments of resources that the file does not list are left out of",
                label(&tasks[at].operation),
            ),
        }
    }
    demands
}
