//! The tokens that one pattern matches, for programs that read the lists themselves.

use super::builder::AttributeCondition;
use crate::console::{self, Document};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::text::matcher::Matcher;
use crate::text::pattern::Pattern;
use crate::units::Rank;

pub(crate) fn find_tokens(document: &Document, kind: Kind, pattern: &Pattern) -> Result<Vec<Rank>> {
    let ranks = console::matching(document, kind, &Matcher::new(pattern)?)?;
    Ok(ranks.into_iter().map(Rank).collect())
}

pub(crate) fn find_attributes(document: &Document, condition: &AttributeCondition) -> Result<Vec<Rank>> {
    let ranks = condition.compile()?.ranks(document)?;
    Ok(ranks.into_iter().map(Rank).collect())
}
