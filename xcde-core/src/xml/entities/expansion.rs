//! The entities being expanded, and the limits that keep a small document from expanding without end.

use std::rc::Rc;

use crate::error::excerpt;
use crate::xml::fault::Cause;

/// Expansion up to this many bytes is always allowed, so that the ratio below spares small documents.
const FREE_EXPANSION: u64 = 8 << 20;
/// Beyond that, it may be this many times the source read so far, which keeps the work linear.
const MAX_AMPLIFICATION: u64 = 100;
/// The deepest nesting of references. It also bounds the parser's recursion.
const MAX_NESTING: usize = 40;

/// The state of the line ends in a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::xml) enum LineEnds {
    /// It is the document's own text, where CR LF is one line end.
    AsWritten,
    /// It is an entity's, where a CR comes from a character reference and stands for itself.
    Normalized,
}

#[derive(Default)]
pub(in crate::xml) struct Expansion {
    /// Bytes of the document before the construct being parsed.
    pub document_read: u64,
    /// Bytes of the external entities read so far, each counted once.
    pub files_read: u64,
    /// Bytes of replacement text and defaults so far.
    expanded: u64,
    /// The texts being expanded, innermost last. Each is known by its address.
    active: Vec<Rc<str>>,
}

impl Expansion {
    #[inline]
    pub(in crate::xml) fn expanded(&self) -> u64 {
        self.expanded
    }

    /// The state of the line ends in the text being read.
    pub(in crate::xml) fn line_ends(&self) -> LineEnds {
        if self.active.is_empty() { LineEnds::AsWritten } else { LineEnds::Normalized }
    }

    /// Counts text that the document produces without containing it.
    pub(in crate::xml) fn charge(&mut self, len: usize) -> Result<(), Cause> {
        self.expanded += len as u64;
        let source_read = self.document_read + self.files_read;
        let allowed = FREE_EXPANSION.max(source_read * MAX_AMPLIFICATION);
        if self.expanded > allowed {
            let mebibytes = FREE_EXPANSION >> 20;
            let message = format!(
                "entities and attribute defaults expand to more than {mebibytes} MiB and more than \
                 {MAX_AMPLIFICATION} times the source read so far"
            );
            return Err(message.into());
        }
        Ok(())
    }

    /// Starts expanding the `text` of the entity `name`. Call [`Self::leave`] at its end.
    pub(in crate::xml) fn enter(&mut self, name: &str, text: &Rc<str>) -> Result<(), Cause> {
        if self.active.iter().any(|active| Rc::ptr_eq(active, text)) {
            return Err(format!("the entity `{}` refers to itself", excerpt(name)).into());
        }
        if self.active.len() == MAX_NESTING {
            return Err(format!("entities are nested more than {MAX_NESTING} deep").into());
        }
        self.active.push(text.clone());
        self.charge(text.len())
    }

    pub(in crate::xml) fn leave(&mut self) {
        self.active.pop();
    }

    /// Goes back to a moment outside any entity, when [`Self::expanded`] gave this.
    pub(super) fn rewind(&mut self, expanded: u64) {
        self.expanded = expanded;
        self.active.clear();
    }
}
