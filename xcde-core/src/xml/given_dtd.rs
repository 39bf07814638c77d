//! A DTD that a caller gives, to stand in for the external subset that a document names.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::catalogs::XmlCatalogs;
use super::dtd::declared::{Dtd, DtdEntity};

/// A DTD that has been read on its own, for [`XmlSource::with_dtd`](crate::XmlSource::with_dtd). Clones are cheap.
#[derive(Clone)]
pub struct GivenDtd(pub(super) Arc<Contents>);

pub(super) struct Contents {
    pub dtd: Dtd,
    pub path: PathBuf,
    pub text: String,
    /// Where its declarations start in that.
    pub start: usize,
    pub catalogs: XmlCatalogs,
    /// Those of its modules and its entities. A document can make it name others, and those are not read.
    pub files: HashSet<PathBuf>,
    /// The place of each general entity in `dtd`.
    pub entities: HashMap<String, usize>,
}

impl fmt::Debug for GivenDtd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("GivenDtd").field(&self.0.path).finish()
    }
}

impl GivenDtd {
    /// What it declares by itself.
    pub fn declarations(&self) -> &Dtd {
        &self.0.dtd
    }

    pub(super) fn entity(&self, name: &str) -> Option<&DtdEntity> {
        self.0.entities.get(name).map(|&place| &self.0.dtd.entities[place])
    }
}
