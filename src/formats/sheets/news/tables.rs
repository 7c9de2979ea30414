//! Finds the tables of news in a file, by their headings.

use firstpass_engine::Fault;

use super::Wanted;
use crate::formats::ReadOptions;
use crate::formats::names::key;
use crate::formats::report::{Report, listed};
use crate::formats::sheets::header::headings;
use crate::formats::sheets::layout::{Column, Heading, Kind, Layout};
use crate::formats::sheets::sheet::Sheet;
use crate::formats::table::{Book, Header, Row, header_at};

const MAX_ROWS: usize = 200_000;

const SERIAL: Column = (
    "serial",
    "serial serialnumber serialno msn aircraft unit airframe linenumber sn seriennummer 架次 序列号 机号",
);

static PROGRESS: Layout = Layout {
    kind: Kind::Progress,
    names: "progress status actuals fortschritt rückmeldungen 进度",
    columns: &[
        SERIAL,
        (
            "id",
            "id operation operationid op taskid activityid task activity job vorgang arbeitsgang 工序 \
             工序号 工序编号",
        ),
        ("operation", "operation operationid op"),
        ("name", "name taskname operationname activityname description 名称"),
        ("status", "status state stage activitystatus zustand statut estado 状态"),
        (
            "actual_start",
            "actualstart actualstartdate actualstarttime started startedat istbeginn iststart 实际开始",
        ),
        (
            "actual_end",
            "actualend actualfinish actualenddate actualendtime actualfinishdate finishedat endedat completedat istende 实际完成 实际结束",
        ),
        ("actual_start_at", "actualstartat"),
        ("actual_end_at", "actualendat"),
        (
            "start",
            "start starttime startdate startat begin from beginn anfang début inicio 开始 开始时间",
        ),
        (
            "end",
            "end finish endtime enddate endat finishtime finishdate to ende fin 结束 完成 结束时间",
        ),
        ("remaining", "remaining remainingwork remainingtime remainingduration restdauer 剩余工时"),
        (
            "crew",
            "crew workers worker workerids operators operator doneby mitarbeiter 班组 工人 操作者",
        ),
        ("rework_time", "reworktime actualrework nacharbeitszeit 返工时间"),
    ],
    needs: &[
        "id",
        "status actual_start actual_end actual_start_at actual_end_at start end remaining",
    ],
};

static UNITS: Layout = Layout {
    kind: Kind::Units,
    names: "units aircraft line serials flugzeuge 架次",
    columns: &[
        SERIAL,
        ("release", "release releasedate releasetime start startdate notbefore freigabe 开始"),
        ("due", "due duedate deadline delivery deliverydate liefertermin 交期 交付日期"),
        ("weight", "weight gewicht 权重"),
    ],
    needs: &["serial"],
};

pub fn is_heading(text: &str) -> bool {
    let heading = Heading::new(0, text);
    PROGRESS.columns.iter().chain(UNITS.columns).any(|column| heading.rank(*column).is_some())
}

/// What a sheet of this name may hold. The headings alone do not tell absences from overtime.
fn layout(wanted: Wanted, name: &str) -> &'static Layout {
    if matches!(wanted, Wanted::Units) || UNITS.is_called(name) {
        return &UNITS;
    }
    let periods = [Kind::Overtime, Kind::Absences, Kind::Outages].map(Layout::of);
    periods.into_iter().find(|own| own.is_called(name)).unwrap_or(&PROGRESS)
}

/// The table that begins among a sheet's first rows, and how many of them lie above its own.
fn find(wanted: Wanted, name: Option<&str>, top: &[Row]) -> Option<(Sheet, usize)> {
    let (name_key, mut at) = (key(name.unwrap_or_default()), 0);
    let layout = layout(wanted, &name_key);
    while at < top.len() {
        let (row, below) = header_at(top, at, &is_heading);
        let header = Header { sheet: name.map(Into::into), row };
        let sheet =
            Sheet::new(layout, layout.is_called(&name_key), header.clone(), &headings(&header.row));
        if layout.needs.iter().all(|group| group.split(' ').any(|field| sheet.has(field))) {
            return Some((sheet, below));
        }
        at = below;
    }
    None
}

/// The tables with their rows. Of several with the same kind, those count that are named so, or else
/// the first: an exported workbook has the same operations again in each worker's list.
pub fn load(
    book: &mut Book,
    wanted: Wanted,
    options: &ReadOptions,
    report: &mut Report,
) -> Result<Vec<Sheet>, Fault> {
    let (mut found, mut widest, mut left_out) = (Vec::new(), Row::default(), Vec::new());
    for name in book.sheets(options, report)? {
        let top = book.top(name.as_deref())?;
        match find(wanted, name.as_deref(), &top) {
            Some(table) => found.push(table),
            None => left_out.extend(name.filter(|_| !top.is_empty())),
        }
        widest = Row::widest([widest].into_iter().chain(top));
    }
    found.sort_by_key(|own| !own.0.is_named);
    let mut sheets: Vec<Sheet> = Vec::new();
    for (mut sheet, above) in found {
        let name = sheet.header.sheet.clone();
        if !sheet.is_named && sheets.iter().any(|own| own.kind == sheet.kind) {
            left_out.extend(name);
            continue;
        }
        book.doubt_formulas(name.as_deref(), report)?;
        for row in book.rows(name.as_deref())?.skip(above) {
            let row = row?;
            if sheet.rows.len() == MAX_ROWS {
                return Err(Fault::new(
                    "too_large",
                    format!("a table has at most {MAX_ROWS} rows"),
                ));
            }
            if !sheet.header.is_repeated_by(&row) && sheet.header.fits(&row, report) {
                sheet.rows.push(row);
            }
        }
        sheet.drop_asides(report);
        sheets.push(sheet);
    }
    left_out.into_iter().for_each(|name| report.list("these sheets are left out", name));
    if sheets.iter().all(|own| own.rows.is_empty()) {
        let expected = match wanted {
            Wanted::Units => "of units, with the column `serial`",
            Wanted::News(_) => "of progress, with the columns `id` and `status`, `start` or `end`",
        };
        let found = listed(widest.cells.iter().map(|cell| cell.1.text()));
        let detail = format!("found no rows {expected}; the likeliest header has: {found}");
        return Err(Fault::new("missing_column", detail));
    }
    Ok(sheets)
}
