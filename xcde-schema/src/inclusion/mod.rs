//! Whether every document that is valid under one schema is valid under another.
//!
//! Each schema is a [`Side`]. From the roots down, a [`Comparison`] pairs each element that the old one
//! allows with what the new one makes of it, and compares the pair once: `elements`, with their `attributes`,
//! `children`, `texts` and `keys`. That either proves its part or raises a suspicion. A suspicion becomes a
//! no only when a `witness`, made from `words` and from samples of `simple` types, has been validated under
//! both schemas. Otherwise the `answer` is left open.
//!
//! Throughout, "ours" is of the old schema and "theirs" is of the new.

mod answer;
mod attributes;
mod children;
mod comparison;
mod costs;
mod elements;
mod keys;
mod side;
mod simple;
mod strangers;
mod texts;
mod witness;
mod words;

pub use answer::{Inclusion, InclusionOptions};

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::grammar::Grammar;
use crate::wording::excerpt;
use comparison::{Comparison, MAX_STEPS};
use side::Side;
use strangers::Strangers;

pub(crate) fn compare(old: &Grammar, new: &Grammar, options: &InclusionOptions) -> Result<Inclusion> {
    old.missing.check_all()?;
    new.missing.check_all()?;
    let mut ours = Side::new(old);
    let theirs = Side::new(new);
    for root in &options.roots {
        if !ours.globals.iter().any(|global| global.label.local == root) {
            return Err(Error::NoSuchRoot(excerpt(root)));
        }
    }
    let strangers = Strangers::new(old, new);
    let mut budget = Budget::new(MAX_STEPS);
    let mut undecided = None;
    // A witness without `xsi:type` is the more telling, so that is looked for first.
    let passes: &[bool] = if options.no_xsi_type || old.is_dtd() { &[false] } else { &[false, true] };
    for &uses_xsi_type in passes {
        ours.uses_xsi_type = uses_xsi_type;
        if ours.find_costs(&mut budget).is_err() {
            return Ok(undecided_as_a_whole("the old schema is too large to compare".into()));
        }
        match Comparison::new(&ours, &theirs, &strangers, &mut budget).run(&options.roots) {
            Inclusion::Yes => {}
            no @ Inclusion::No { .. } => return Ok(no),
            Inclusion::Undecided { path, mut reason } => {
                if uses_xsi_type {
                    reason += "; this concerns only documents that use xsi:type";
                }
                undecided.get_or_insert(Inclusion::Undecided { path, reason });
            }
        }
    }
    Ok(undecided.unwrap_or_else(|| compare_beyond_elements(old, new)))
}

/// The answer once every element has been proved.
fn compare_beyond_elements(old: &Grammar, new: &Grammar) -> Inclusion {
    if old.is_dtd() != new.is_dtd() {
        let reason = "no witness was found, but a DTD and an XSD see namespaces differently, so that proves \
                      nothing";
        return undecided_as_a_whole(reason.into());
    }
    let (Some(old), Some(new)) = (&old.dtd, &new.dtd) else { return Inclusion::Yes };
    for (name, entity) in &old.entities {
        if new.entities.get(name) != Some(entity) {
            let name = excerpt(name);
            return undecided_as_a_whole(format!(
                "the entity `&{name};` is removed or changed, which matters to a document that uses it"
            ));
        }
    }
    Inclusion::Yes
}

fn undecided_as_a_whole(reason: String) -> Inclusion {
    Inclusion::Undecided { path: "/".into(), reason }
}
