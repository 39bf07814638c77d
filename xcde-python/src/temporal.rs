//! Temporal queries, slices and time indexes.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use xcde_core::{Document, Error, Period, TemporalHit, TemporalQuery, TimeBox, TimeProfile, TimeWindow};

use crate::columns::{BatchBuilder, Cell, Kind};
use crate::errors::{Report, Result};
use crate::hits::{place_columns, push_place};
use crate::opened::Opened;
use crate::plan::Plan;
use crate::work::Status;
use crate::{files, work};

/// The periods of valid, efficacy and transaction time and of publication, as the commands write them.
pub(crate) type Window = [String; 4];

/// Its name or its file, and whether reversed intervals are allowed.
pub(crate) type Profile = (PathBuf, bool);

const DIMENSIONS: [&str; 3] = ["valid", "efficacy", "transaction"];

fn load((name, allows_reversed): &Profile) -> Result<TimeProfile> {
    let profile = TimeProfile::load(name)?;
    Ok(if *allows_reversed { profile.allowing_reversed() } else { profile })
}

fn heard_by(profile: &TimeProfile, status: &Arc<Status>) -> TimeProfile {
    let status = status.clone();
    profile.clone().with_warnings(move |warning| status.warn(warning))
}

fn parse([valid, efficacy, transaction, published]: &Window) -> Result<TimeWindow> {
    let mut window = TimeWindow::default();
    window.valid = valid.parse()?;
    window.efficacy = efficacy.parse()?;
    window.transaction = transaction.parse()?;
    window.published = published.parse()?;
    Ok(window)
}

/// In the order of [`DIMENSIONS`].
fn periods(time: &TimeBox) -> [Period; 3] {
    [time.valid, time.efficacy, time.transaction]
}

fn check_profile(opened: &Opened, profile: &TimeProfile, status: &Status) -> Result<()> {
    if !opened.any(|index| index.has_times(profile))? {
        status.warn(Report::warning(
            "nothing here is dated under the profile, so everything always holds; see profile=",
        ));
    }
    Ok(())
}

pub(crate) fn plan(opened: Arc<Opened>, pattern: &str, profile: &Profile, window: &Window) -> Result<Plan> {
    let profile = load(profile)?;
    let window = parse(window)?;
    // A bad pattern is refused now.
    TemporalQuery::new(pattern, &profile, &window)?;
    let pattern = pattern.to_owned();
    let dimensions = DIMENSIONS.into_iter().filter(|name| profile.has(name));
    let ends = dimensions.flat_map(|name| [format!("{name}_from"), format!("{name}_to")]);
    let layout = place_columns().with(Kind::Text, ["name", "text"]).with(Kind::Text, ends);
    Plan::new(layout, move |output| {
        check_profile(&opened, &profile, output.status)?;
        let query = TemporalQuery::new(&pattern, &heard_by(&profile, output.status), &window)?;
        for index in opened.indexes() {
            for found in index.temporal_search(&query)? {
                let (document, hits) = match found {
                    Ok(found) => found,
                    Err(error @ Error::Time(_)) if opened.document().is_err() => {
                        output.status.warn(Report::from(&error).into_warning());
                        continue;
                    }
                    Err(error) => return Err(error.into()),
                };
                for (hit, time) in hits.iter().flat_map(|hit| hit.times.iter().map(move |time| (hit, time))) {
                    output.row(|row| {
                        push_version(&opened, &document, hit, row)?;
                        push_time(&profile, time, row);
                        Ok(())
                    })?;
                }
            }
        }
        Ok(())
    })
}

fn push_version(
    opened: &Opened,
    document: &Document,
    hit: &TemporalHit,
    row: &mut BatchBuilder,
) -> Result<()> {
    push_place(opened, document, hit.span, row)?;
    let path = document.has_tagstruct().then(|| document.element_path(hit.element.start)).transpose()?;
    row.push(path.as_deref().and_then(|path| path.rsplit('/').next()).into());
    row.push(Cell::Text(&document.concordance(hit.span, 0)?.text));
    Ok(())
}

fn push_time(profile: &TimeProfile, time: &TimeBox, row: &mut BatchBuilder) {
    for (_, period) in DIMENSIONS.into_iter().zip(periods(time)).filter(|(name, _)| profile.has(name)) {
        for end in [period.from(), period.to()] {
            row.push(end.map(|date| date.to_string()).as_deref().into());
        }
    }
}

pub(crate) fn index_times(py: Python<'_>, opened: Arc<Opened>, profile: &Profile) -> Result<()> {
    let profile = load(profile)?;
    work::run(py, "reading times", move |status| {
        check_profile(&opened, &profile, status)?;
        for index in opened.indexes() {
            let only_missing = false;
            let failures = index.index_times(&heard_by(&profile, status), only_missing)?.failures;
            status.warn_of_all(failures.iter().map(|error| Report::from(error).into_warning()));
        }
        Ok(())
    })
}

/// Tells whether the root was there.
pub(crate) fn slice(
    py: Python<'_>,
    opened: Arc<Opened>,
    profile: &Profile,
    window: &Window,
    file: Py<PyAny>,
) -> Result<bool> {
    let profile = load(profile)?;
    let window = parse(window)?;
    work::run(py, "slicing", move |status| {
        check_profile(&opened, &profile, status)?;
        let mut out = files::writer(file, status);
        let has_root = opened.document()?.slice(&heard_by(&profile, status), &window, &mut out)?;
        out.flush()?;
        Ok(has_root)
    })
}
