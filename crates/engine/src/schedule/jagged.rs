//! Rows of different lengths in one allocation.

use std::ops::{Index, IndexMut, Range};

#[derive(Debug, PartialEq)]
pub(crate) struct Jagged<T> {
    items: Vec<T>,
    ends: Vec<u32>,
}

impl<T> Jagged<T> {
    pub fn new<R: IntoIterator<Item = T>>(rows: impl IntoIterator<Item = R>) -> Self {
        let (mut items, mut ends) = (Vec::new(), vec![0]);
        for row in rows {
            items.extend(row);
            ends.push(items.len() as u32);
        }
        Self { items, ends }
    }

    #[inline(always)]
    fn span(&self, row: usize) -> Range<usize> {
        self.ends[row] as usize..self.ends[row + 1] as usize
    }

    pub fn rows(&self) -> impl Iterator<Item = &[T]> {
        (1..self.ends.len()).map(|row| &self[row - 1])
    }

    /// Every item of every row.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T: Clone> Clone for Jagged<T> {
    fn clone(&self) -> Self {
        Self { items: self.items.clone(), ends: self.ends.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.items.clone_from(&source.items);
        self.ends.clone_from(&source.ends);
    }
}

impl<T> Index<usize> for Jagged<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, row: usize) -> &[T] {
        &self.items[self.span(row)]
    }
}

impl<T> IndexMut<usize> for Jagged<T> {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        let span = self.span(row);
        &mut self.items[span]
    }
}
