//! What the commands print: results on standard output, all else on standard error.

use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::Context;
use console::{Alignment, measure_text_width, pad_str};
use serde::Serialize;

/// A user's text without the control characters that would command the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn warn(warnings: &[String]) {
    for warning in warnings {
        eprintln!("warning: {}", printable(warning));
    }
}

/// A reader that leaves early, as `head` does, is no error.
pub fn print(text: &str) -> anyhow::Result<()> {
    match writeln!(std::io::stdout().lock(), "{}", text.trim_end()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

pub fn print_json(document: &impl Serialize) -> anyhow::Result<()> {
    print(&serde_json::to_string_pretty(document)?)
}

pub fn save(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    std::fs::write(path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
    eprintln!("wrote {}", path.display());
    Ok(())
}

/// A file's extension in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

/// Lines up columns, those of numbers on the right. An empty column is left out.
pub fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let rows: Vec<[String; N]> = rows.into_iter().map(|row| row.map(|it| printable(&it))).collect();
    let mut lines = vec![String::new(); rows.len() + 1];
    for (column, heading) in headings.into_iter().enumerate() {
        let cells = || rows.iter().map(|row| row[column].as_str());
        if cells().all(str::is_empty) {
            continue;
        }
        let is_number =
            |cell: &str| cell.is_empty() || cell.trim_end_matches('%').parse::<f64>().is_ok();
        let side = if cells().all(is_number) { Alignment::Right } else { Alignment::Left };
        let width = cells().chain([heading]).map(measure_text_width).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip([heading].into_iter().chain(cells())) {
            line.extend([&pad_str(cell, width, side, None), "  "]);
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}
