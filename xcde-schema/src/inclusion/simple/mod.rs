//! Whether one simple type accepts every text that another does.
//!
//! A yes comes from the [`Prover`], which goes by facets and `ranges`, and by `languages` for patterns. A no
//! is a text from `samples` that has been checked. Anything else is left open.

mod languages;
mod prover;
mod ranges;
mod samples;

pub(super) use prover::keeps_values;
pub(super) use samples::samples;

use crate::simple::Simple;
use prover::Prover;
use samples::candidates;

/// Other spellings are tried for only this many texts, which are the plainest.
const MAX_RESPELLED: usize = 8;

pub(super) enum Verdict {
    Included,
    Refused(String),
    Unknown,
}

pub(super) fn compare(old: &Simple, new: &Simple) -> Verdict {
    let mut prover = Prover::default();
    if prover.implies(old, new) {
        return Verdict::Included;
    }
    let mut texts = candidates(old, new);
    texts.append(&mut prover.leads);
    texts.retain(|text| old.accepts(text));
    let mut respelled =
        Vec::from_iter(texts.iter().take(MAX_RESPELLED).flat_map(|text| other_spellings(text)));
    respelled.retain(|text| old.accepts(text));
    match texts.into_iter().chain(respelled).find(|text| !new.accepts(text)) {
        Some(refused) => Verdict::Refused(refused),
        None => Verdict::Unknown,
    }
}

/// Texts that have the same value in some types.
fn other_spellings(text: &str) -> [String; 6] {
    [
        format!("+{text}"),
        format!("0{text}"),
        format!("{text}.0"),
        format!(" {text}"),
        format!("{text}  "),
        text.replace(' ', "\t"),
    ]
}
