//! A collection dealt out to other processes, for `xcde.spark`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::prelude::*;
use xcde_core::{Collection, Index};

use crate::corpus::Corpus;
use crate::errors::Result;
use crate::opened::{Opened, Setting};

#[pyfunction]
pub(crate) fn snapshot(py: Python<'_>, collection: PathBuf) -> Result<Vec<u8>> {
    py.detach(|| Ok(Index::Collection(Collection::open(collection)?).snapshot().unwrap_or_default()))
}

/// Each is a snapshot, with the first and the last name that it may have.
#[pyfunction]
pub(crate) fn shares(
    py: Python<'_>,
    collection: PathBuf,
    snapshot: &[u8],
    size: u64,
) -> Result<Vec<(Vec<u8>, String, String)>> {
    let Index::Collection(collection) = py.detach(|| Index::open_snapshot(collection, snapshot))? else {
        return Ok(Vec::new());
    };
    let label = |name: PathBuf| name.to_string_lossy().into_owned();
    let shares = collection.shares(size).into_iter();
    Ok(shares.map(|share| (share.snapshot, label(share.first_name), label(share.last_name))).collect())
}

#[pyfunction]
pub(crate) fn open_snapshot(
    py: Python<'_>,
    collection: PathBuf,
    snapshot: &[u8],
    config: Option<PathBuf>,
    is_share: bool,
) -> Result<Corpus> {
    py.detach(|| {
        let index = match Index::open_snapshot(&collection, snapshot)? {
            Index::Collection(share) if is_share => Index::Collection(share.with_threads(NonZeroUsize::MIN)),
            index => index,
        };
        Ok(Opened { is_share, ..Opened::new(Setting::new(Some(collection), config)?, [index]) }.into())
    })
}
