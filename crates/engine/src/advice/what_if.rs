//! The caller's own ideas.

use serde_json::{Value, json};

use super::idea::{Idea, Subject};
use super::trial::Question;
use crate::document::{AdviceOptions, Plan, StationDocument};
use crate::fault::{Faults, step};
use crate::station::Station;

/// Each `what_if` with the station that it makes, once all have been found sound.
pub(crate) fn what_ifs(
    stated: &Station,
    plan: Option<&Plan>,
    options: &AdviceOptions,
) -> Result<Vec<(Idea, StationDocument)>, Faults> {
    let (mut read, mut faults) = (Vec::new(), Faults::default());
    for (index, fields) in options.what_if.iter().enumerate() {
        let mut at = format!("/what_if/{index}");
        let (mut title, mut patch) = (format!("What if {}", index + 1), json!(fields));
        if let Some(inner) = fields.get("patch") {
            for (key, value) in fields {
                match (key.as_str(), value) {
                    ("patch", _) | ("title", Value::Null) => {}
                    ("title", Value::String(given)) => title.clone_from(given),
                    ("title", _) => {
                        faults.add("wrong_type", format!("{at}/title"), "expected text")
                    }
                    _ => faults.add(
                        "unknown_field",
                        format!("{at}/{}", step(key)),
                        "beside `patch` there may only be a `title`",
                    ),
                }
            }
            (patch, at) = (inner.clone(), format!("{at}/patch"));
        }
        let made = Station::patched(&stated.document, patch.clone()).and_then(|own| {
            let unplaced = |mut faults: Faults| {
                faults.0.iter_mut().for_each(|fault| fault.pointer = None);
                faults
            };
            let going_on =
                plan.map(|plan| Question { stated, model: None, plan }.situation(&own.1));
            going_on.transpose().map_err(unplaced).map(|_| own.0)
        });
        match made {
            Ok(document) => {
                read.push((
                    Idea { subject: Subject::WhatIf, title, patch, promise: 1.0 },
                    document,
                ));
            }
            Err(found) => found.0.into_iter().for_each(|fault| {
                let pointer = format!("{at}{}", fault.pointer.as_deref().unwrap_or_default());
                faults.push(fault.at(pointer));
            }),
        }
    }
    faults.or(read)
}
