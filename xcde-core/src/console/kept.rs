//! A document that is wanted again later, among more of them than can be open at once.

use std::panic::RefUnwindSafe;
use std::sync::{Arc, Weak};

use super::handle::Document;
use crate::error::Result;

/// A collection that does not hold all its segments open.
pub(crate) trait Keeper: Send + Sync + RefUnwindSafe {
    fn open(&self, number: u64) -> Result<Document>;
}

#[derive(Clone)]
pub(crate) enum Kept {
    Open(Document),
    /// With its [`Document::number`].
    Closed(Arc<dyn Keeper>, u64),
}

impl Kept {
    pub(crate) fn of(document: &Document) -> Self {
        let portion = document.portion();
        match portion.keeper.as_ref().and_then(Weak::upgrade) {
            Some(keeper) => Self::Closed(keeper, portion.number),
            None => Self::Open(document.clone()),
        }
    }

    pub(crate) fn open(&self) -> Result<Document> {
        match self {
            Self::Open(document) => Ok(document.clone()),
            Self::Closed(keeper, number) => keeper.open(*number),
        }
    }

    pub(crate) fn number(&self) -> u64 {
        match self {
            Self::Open(document) => document.portion().number,
            Self::Closed(_, number) => *number,
        }
    }
}

impl std::fmt::Debug for Kept {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Kept").field(&self.number()).finish()
    }
}
