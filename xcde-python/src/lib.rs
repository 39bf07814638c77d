//! `xcde._native`, over the public Rust API. The package in `python/xcde` is what people use, and
//! `_native.pyi` there lists all that this module gives it.
//!
//! A `corpus` is some indexes that are `opened`. Its methods give a `plan` for a table of `hits`, `figures`, `xpath`
//! results, `reading` or `temporal` hits, which writes `columns` to an `output`. `building` and `schemas` have the other
//! calls, and `jobs` and `shares` those for a cluster. All that can take long is `work` on a thread of its own, which reads and writes Python's `files`. `errors`
//! become its exceptions and warnings.

mod building;
mod columns;
mod corpus;
mod errors;
mod figures;
mod files;
mod hits;
mod jobs;
mod opened;
mod output;
mod plan;
mod reading;
mod repeats;
mod schemas;
mod shares;
mod slot;
mod temporal;
mod work;
mod xpath;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::building::{Editor, build, edit, read};
    #[pymodule_export]
    use crate::corpus::{Corpus, open, reopen};
    #[pymodule_export]
    use crate::jobs::{Job, Task};
    #[pymodule_export]
    use crate::plan::{Batches, Cursor, Plan};
    #[pymodule_export]
    use crate::schemas::{Schema, validate};
    #[pymodule_export]
    use crate::shares::{open_snapshot, shares, snapshot};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", xcde_core::VERSION)
    }

    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| xcde_cli::run_with(arguments))
    }
}
