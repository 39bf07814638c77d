//! The stack of elements whose end tags are still to come.

#[derive(Default)]
pub(super) struct OpenElements {
    /// Their names, end to end, so that opening one allocates nothing.
    names: String,
    /// Where each name starts.
    starts: Vec<usize>,
    /// The depth at which the innermost entity began. An entity cannot close an element from outside it.
    pub floor: usize,
}

impl OpenElements {
    #[inline]
    pub(super) fn depth(&self) -> usize {
        self.starts.len()
    }

    /// Whether the entity being read, or the document if none is, has an element to close.
    #[inline]
    pub(super) fn has_closable(&self) -> bool {
        self.depth() > self.floor
    }

    /// The name of the last one opened. It is empty if none is open.
    #[inline]
    pub(super) fn innermost(&self) -> &str {
        let start = self.starts.last().copied().unwrap_or(0);
        &self.names[start..]
    }

    #[inline]
    pub(super) fn push(&mut self, name: &str) {
        self.starts.push(self.names.len());
        self.names.push_str(name);
    }

    #[inline]
    pub(super) fn pop(&mut self) {
        let start = self.starts.pop().unwrap_or(0);
        self.names.truncate(start);
    }
}
