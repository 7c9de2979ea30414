//! Merged cells. Each holds for all its rows, in its first column.

use std::cmp::Reverse;

use calamine::Dimensions;
use firstpass_engine::Fault;

use super::{Cell, Row};

/// A few bytes of a file can merge a million rows, so what they repeat is bounded.
const MAX_REPEATED: usize = 256 << 20;

struct Merge {
    first_row: u64,
    last_row: u64,
    first_column: usize,
    last_column: usize,
    value: Option<Cell>,
}

pub struct Merges {
    /// The next one is last.
    ahead: Vec<Merge>,
    /// Those that reach the current row, by column.
    open: Vec<Merge>,
    repeated: usize,
}

impl Merges {
    pub fn new(ranges: &[Dimensions]) -> Self {
        let merge = |range: &Dimensions| Merge {
            first_row: u64::from(range.start.0) + 1,
            last_row: u64::from(range.end.0) + 1,
            first_column: range.start.1 as usize,
            last_column: range.end.1 as usize,
            value: None,
        };
        let mut ahead: Vec<Merge> = ranges.iter().map(merge).collect();
        ahead.sort_by_key(|merge| Reverse(merge.first_row));
        Self { ahead, open: Vec::new(), repeated: 0 }
    }

    /// Gives a row the cells that reach down into it, unless it shows nothing of its own.
    pub fn fill(&mut self, row: &mut Row) -> Result<(), Fault> {
        self.advance(row);
        // LibreOffice keeps what the cells held before they were merged, which nobody sees.
        let is_hidden = |column: usize| {
            let merge =
                self.open[..self.open.partition_point(|it| it.first_column <= column)].last();
            merge.is_some_and(|it| {
                column <= it.last_column && (row.number, column) != (it.first_row, it.first_column)
            })
        };
        row.cells.retain(|cell| !is_hidden(cell.0));
        self.repeated += self.open.len() * size_of::<Cell>();
        let has_own = !row.cells.is_empty();
        for merge in self.open.iter().filter(|_| has_own) {
            let Some(value) = &merge.value else { continue };
            if merge.first_row < row.number {
                self.repeated += if let Cell::Text(text) = value { text.len() } else { 0 };
                row.cells.push((merge.first_column, value.clone()));
                row.form.inherited.push(merge.first_column);
            }
            if merge.first_column < merge.last_column {
                row.form.wide.push((merge.first_column, merge.last_column));
            }
        }
        row.cells.sort_by_key(|cell| cell.0);
        if self.repeated > MAX_REPEATED {
            let detail = format!("merged cells repeat more than {} MiB", MAX_REPEATED >> 20);
            return Err(Fault::new("too_large", detail));
        }
        Ok(())
    }

    fn advance(&mut self, row: &Row) {
        while let Some(mut merge) = self.ahead.pop_if(|it| it.first_row <= row.number) {
            let value = row.get(merge.first_column).filter(|_| merge.first_row == row.number);
            merge.value = value.cloned();
            self.open.push(merge);
        }
        self.open.retain(|merge| merge.last_row >= row.number);
        self.open.sort_by_key(|merge| merge.first_column);
        // Only a damaged workbook has merges that overlap.
        self.open.dedup_by(|next, kept| next.first_column <= kept.last_column);
    }
}
