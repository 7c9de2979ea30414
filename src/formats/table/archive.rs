//! The zip archive around a workbook: its size is checked before anything is parsed.

use std::fmt::Display;
use std::io::{self, Cursor, Read, Write};

use firstpass_engine::Fault;
use zip::ZipArchive;

use crate::formats::detect::unsupported;
use crate::formats::xml;

const MAX_PARTS: usize = 10_000;
const MAX_UNPACKED: u64 = 1 << 30;
/// Parts other than sheets are held in memory.
const MAX_HELD_PART: u64 = 128 << 20;
/// Real sheets pack about 10 to 1. Small files may pack as well as they like.
const MAX_RATIO: u64 = 200;
const SMALL: u64 = 16 << 20;

pub fn damaged(cause: impl Display) -> Fault {
    Fault::new("invalid_workbook", format!("the workbook is damaged or cut short: {cause}"))
}

/// What a workbook may have. Each takes a further pass over a sheet, which most are spared.
#[derive(Default)]
pub struct Features {
    pub has_merges: bool,
    pub has_formulas: bool,
    /// Whether it asks to be computed when it is opened.
    pub is_stale: bool,
    /// The end of what was seen last, since a tag may lie across two pieces.
    tail: Vec<u8>,
}

impl Write for Features {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const MERGE: &str = "mergeCell";
        self.tail.extend(bytes);
        let text = String::from_utf8_lossy(&self.tail);
        self.has_merges = self.has_merges || text.contains(MERGE);
        self.has_formulas = self.has_formulas || text.contains("/f>") || text.contains(":f>");
        self.tail.drain(..self.tail.len().saturating_sub(MERGE.len()));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn is_stale(workbook: &[u8]) -> bool {
    let text = String::from_utf8_lossy(workbook);
    let root = xml::parse(&text, "workbook calcPr fullCalcOnLoad", |_| None).unwrap_or_default();
    matches!(root.child("calcPr").and_then(|it| it.attribute("fullCalcOnLoad")), Some("1" | "true"))
}

pub fn check(bytes: &[u8]) -> Result<Features, Fault> {
    let too_large =
        |what: String| Err(Fault::new("archive_too_large", format!("the workbook {what}")));
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MAX_PARTS {
        return too_large(format!("has more than {MAX_PARTS} parts"));
    }
    let (mut unpacked, mut workbook) = (0_u64, None);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_ascii_lowercase();
        workbook = workbook.or(name.ends_with("workbook.xml").then_some(index));
        unpacked = unpacked.saturating_add(part.size());
        if part.size() > MAX_HELD_PART && !name.contains("worksheets") {
            return too_large(format!(
                "has a part that unpacks to over {} MiB",
                MAX_HELD_PART >> 20
            ));
        }
    }
    if unpacked > MAX_UNPACKED {
        return too_large(format!("unpacks to more than {} MiB", MAX_UNPACKED >> 20));
    }
    if unpacked > SMALL.max(bytes.len() as u64 * MAX_RATIO) {
        return too_large(format!("unpacks to more than {MAX_RATIO} times its size"));
    }
    let Some(workbook) = workbook else {
        let what = "a zip archive or a spreadsheet other than xlsx (such as .ods or .xlsb)";
        return Err(unsupported(
            what,
            "unpack it, or save it as an Excel workbook (.xlsx) or as CSV",
        ));
    };
    let mut features = Features::default();
    // The sizes so far are only what the archive claims.
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let claimed = part.size();
        if io::copy(&mut part.take(claimed + 1), &mut features).map_err(damaged)? > claimed {
            return too_large("unpacks to more than it states".into());
        }
    }
    let mut part = Vec::new();
    let workbook = archive.by_index(workbook).map_err(damaged)?;
    workbook.take(MAX_HELD_PART).read_to_end(&mut part).map_err(damaged)?;
    Ok(Features { is_stale: is_stale(&part), ..features })
}
