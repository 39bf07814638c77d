//! Whether every document that is valid under one schema is valid under another.
//!
//! Each schema is a [`Side`]. From the roots down, a [`Comparison`] pairs each element that the old one
//! allows with what the new one makes of it, and compares the pair once: `elements`, with their `attributes`,
//! `children`, `texts` and `keys`. That either proves its part or raises a `suspicion`. A suspicion becomes a
//! no only when a `witness`, made from `words` and from samples of `simple` types, has been validated under
//! both schemas. Otherwise the `answer` is left open. The `findings` gather all those as `breaks`.
//!
//! Throughout, "ours" is of the old schema and "theirs" is of the new.

mod answer;
mod attributes;
mod breaks;
mod children;
mod comparison;
mod costs;
mod elements;
mod findings;
mod keys;
mod renamings;
mod side;
mod simple;
mod strangers;
mod suspicion;
mod texts;
mod witness;
mod words;

pub use answer::{Inclusion, InclusionOptions};
pub use breaks::{Break, BreakClass, Differences, Waiver};
pub(crate) use renamings::likely_renamings;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::grammar::Grammar;
use crate::wording::excerpt;
use comparison::{Comparison, MAX_STEPS};
use findings::Findings;
use side::Side;
use strangers::Strangers;

pub(crate) fn compare(old: &Grammar, new: &Grammar, options: &InclusionOptions) -> Result<Differences> {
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
    let mut findings = Findings::new(options);
    if findings.is_thorough() && old.is_dtd() != new.is_dtd() && [old, new].into_iter().any(has_namespaces) {
        let reason = "a DTD sees no namespaces, so against this XSD every element would be a break; compare two of a kind";
        return Err(Error::Setting(reason.into()));
    }
    // A witness without `xsi:type` is the more telling, so that is looked for first.
    let passes: &[bool] = if options.no_xsi_type || old.is_dtd() { &[false] } else { &[false, true] };
    for &uses_xsi_type in passes {
        ours.uses_xsi_type = uses_xsi_type;
        if ours.find_costs(&mut budget).is_err() {
            findings.doubt_all(
                BreakClass::Unchecked,
                "/".into(),
                "the old schema is too large to compare".into(),
            );
            return Ok(findings.finish());
        }
        let earlier = findings.doubts().len();
        let outcome = Comparison::new(&ours, &theirs, &strangers, &mut budget, &mut findings)
            .compare_roots(&options.roots);
        for doubt in findings.doubts().iter_mut().skip(earlier).filter(|_| uses_xsi_type) {
            doubt.reason += "; this concerns only documents that use xsi:type";
        }
        if outcome.is_err() {
            return Ok(findings.finish());
        }
    }
    compare_beyond_elements(old, new, &mut findings);
    Ok(findings.finish())
}

fn has_namespaces(grammar: &Grammar) -> bool {
    grammar.global_elements.keys().any(|&name| !grammar.names.label(name).namespace.is_empty())
}

fn compare_beyond_elements(old: &Grammar, new: &Grammar, findings: &mut Findings<'_>) {
    if old.is_dtd() != new.is_dtd() {
        let reason = "no witness was found, but a DTD and an XSD see namespaces differently, so that proves \
                      nothing";
        findings.doubt_all(BreakClass::Unchecked, "/".into(), reason.into());
    }
    let (Some(old), Some(new)) = (&old.dtd, &new.dtd) else { return };
    for (name, entity) in &old.entities {
        let successor = new.entities.get(name);
        if successor.is_none_or(|successor| !successor.means_the_same(entity)) {
            let doubt = Break {
                class: BreakClass::Entity,
                sites: vec![name.clone()],
                path: "/".into(),
                reason: format!(
                    "the entity `&{};` is removed or changed, which matters to a document that uses it",
                    excerpt(name)
                ),
                old: Some(entity.place.clone()),
                new: successor.map(|successor| successor.place.clone()),
                witness: None,
            };
            findings.add(doubt, None);
        }
    }
}
