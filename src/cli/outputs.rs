//! What becomes of a plan: printed, evaluated and exported.

use std::path::PathBuf;

use clap::Args;
use firstpass_engine::document::{EvaluationOptions, Noise, Plan, Starts, UnitDocument};
use firstpass_engine::quality::Model;

use super::progress::Watch;
use super::terminal::{extension, print, print_json, save, warn};
use super::{flags, plan_view};
use crate::formats::{self, ImportedStation, PlanFormat};

#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct Outputs {
    /// Print the plan document instead of a table
    #[arg(long)]
    json: bool,
    /// Also write the plan as .csv, .xlsx, MS Project .xml or .json; may be repeated
    #[arg(long, value_name = "FILE", value_parser = export)]
    export: Vec<Export>,
    /// Evaluate the plan by right shift, and print the report below the table
    #[arg(long, conflicts_with = "json")]
    evaluate: bool,
    /// Evaluate the plan, and write the report to this file as JSON
    #[arg(long, value_name = "FILE", value_parser = in_a_folder)]
    report: Option<PathBuf>,
    /// Scenarios of the evaluation [default: 2000]
    #[arg(long, value_name = "N", value_parser = flags::count::<u32>(100_000_000))]
    scenarios: Option<u32>,
    /// What scatters in the evaluation
    #[arg(long, default_value = "all", value_parser = flags::keyword::<Noise>(vec!["all", "parts"]))]
    noise: Noise,
    /// Whether work waits for its planned start in the evaluation
    #[arg(long, default_value = "planned", value_parser = flags::keyword::<Starts>(vec!["planned", "asap"]))]
    starts: Starts,
    /// Export only this aircraft of a line, except as JSON
    #[arg(long, value_name = "SERIAL", requires = "export")]
    export_unit: Option<String>,
}

#[derive(Clone)]
struct Export {
    path: PathBuf,
    /// `None` for JSON.
    format: Option<PlanFormat>,
}

/// Checked before the search, so that a typing slip does not cost its result.
fn in_a_folder(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(format!("there is no folder {}", folder.display())),
        None => Ok(path),
    }
}

fn export(text: &str) -> Result<Export, String> {
    let path = in_a_folder(text)?;
    let extension = extension(&path);
    let formats = [PlanFormat::Csv, PlanFormat::Xlsx, PlanFormat::Xml];
    let format = formats.into_iter().find(|format| format.extension() == extension);
    if format.is_none() && extension != "json" {
        return Err("the name must end with .csv, .xlsx, .xml or .json".into());
    }
    Ok(Export { path, format })
}

impl Outputs {
    /// Refuses before the search what could only fail after it.
    pub fn check<'a>(
        &self,
        mut units: impl Iterator<Item = &'a UnitDocument>,
    ) -> anyhow::Result<()> {
        let unknown =
            self.export_unit.as_ref().filter(|asked| !units.any(|own| own.serial == **asked));
        unknown.map_or(Ok(()), |serial| anyhow::bail!("--export-unit: there is no unit {serial:?}"))
    }

    pub fn write(
        &self,
        read: &ImportedStation,
        model: Option<&Model>,
        plan: &Plan,
        (seed, threads): (u64, Option<u32>),
    ) -> anyhow::Result<()> {
        warn(&plan.warnings);
        if self.json {
            print_json(plan)?;
        } else {
            print(&plan_view::plan(&read.document, plan))?;
        }

        let has_risk_sheet = self.export.iter().any(|it| it.format == Some(PlanFormat::Xlsx));
        let mut evaluation = None;
        if self.evaluate || self.report.is_some() || has_risk_sheet {
            let Self { scenarios, noise, starts, .. } = *self;
            let options = EvaluationOptions { scenarios, seed, noise, starts, threads };
            let watch = Watch::new("evaluating");
            evaluation =
                Some(firstpass_engine::evaluate(&read.station, model, plan, &options, &watch)?);
        }
        if let Some(evaluation) = evaluation.as_ref().filter(|_| self.evaluate) {
            print(&plan_view::evaluation(evaluation))?;
        }
        if let Some(path) = &self.report {
            save(path, &serde_json::to_vec_pretty(&evaluation)?)?;
        }
        for Export { path, format } in &self.export {
            let bytes = match format {
                Some(format) => {
                    let serial = self.export_unit.as_deref();
                    formats::write_plan(*format, &read.document, plan, evaluation.as_ref(), serial)?
                }
                None => serde_json::to_vec_pretty(plan)?,
            };
            save(path, &bytes)?;
        }
        Ok(())
    }
}
