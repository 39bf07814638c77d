//! `xcde temporal index`, and the indexing that `xcde temporal query --build` does.

use xcde_core::{Index, TimeIndexReport, TimeProfile};

use super::time_args::ProfileArg;
use crate::document_args::DocumentArgs;
use crate::report::{Outcome, Result, Status};
use crate::targets::Target;
use crate::terminal;

/// Check all the dates, and write a time index, which makes queries quick
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  xcde temporal index acts")]
pub(super) struct Args {
    #[command(flatten)]
    documents: DocumentArgs,
    #[command(flatten)]
    profile: ProfileArg,
}

pub(super) fn run(args: &Args) -> Outcome {
    let profile = args.profile.load()?;
    let mut status = Status::Success;
    for target in args.documents.targets()? {
        match write_all(&target, &profile) {
            Ok(report) => {
                for error in report.failures {
                    status.report(&error.into());
                }
            }
            Err(failure) => status.report(&failure),
        }
    }
    Ok(status)
}

fn write_all(target: &Target, profile: &TimeProfile) -> Result<TimeIndexReport> {
    let _spinner = terminal::spinner("reading times");
    let only_missing = false;
    Ok(target.open()?.index_times(profile, only_missing)?)
}

/// The faults of documents are not reported here, since the query meets them again.
pub(super) fn write_missing(opened: &Index, profile: &TimeProfile) -> Result<()> {
    let only_missing = true;
    opened.index_times(profile, only_missing)?;
    Ok(())
}
