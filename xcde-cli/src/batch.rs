//! The items of one job, each with its document.

use xcde_core::Document;

/// The jobs that wait keep their segments open, and a process can map only some thousands.
const MAX_SEGMENTS: usize = 16;

pub(crate) struct Batch<T> {
    pub items: Vec<(Document, T)>,
    /// How often an item was in other files than the one before. That is no less than their number.
    segments: usize,
}

impl<T> Default for Batch<T> {
    fn default() -> Self {
        Self { items: Vec::new(), segments: 0 }
    }
}

impl<T> Batch<T> {
    pub(crate) fn push(&mut self, document: &Document, item: T) {
        let is_near = self.items.last().is_some_and(|(last, _)| last.shares_files_with(document));
        self.segments += usize::from(!is_near);
        self.items.push((document.clone(), item));
    }

    pub(crate) fn holds_too_many_files(&self) -> bool {
        self.segments >= MAX_SEGMENTS
    }
}
