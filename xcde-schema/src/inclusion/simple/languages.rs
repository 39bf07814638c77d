//! The texts of a simple type as patterns, so that automata can search them. Such a *language* may have more
//! texts than the type, and never fewer.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use foldhash::HashMap;

use crate::budget::OverBudget;
use crate::pattern::{self, Pattern};
use crate::simple::{Calendar, Lengths, Primitive, Simple, Syntax, WhiteSpace};

pub(super) const DECIMAL: &str = r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)";
const FLOAT: &str = r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+\-]?[0-9]+)?|-?INF|NaN";
const DURATION: &str = r"-?P([0-9]+Y)?([0-9]+M)?([0-9]+D)?(T([0-9]+H)?([0-9]+M)?([0-9]+(\.[0-9]+)?S)?)?";
const DATE: &str =
    r"-?[1-9]?[0-9]*[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])(Z|[+\-][01][0-9]:[0-5][0-9])?";

/// A text of a type's language that some pattern does not match, with a length in a range.
pub(super) fn search(
    simple: &Simple,
    unwanted: Option<&Pattern>,
    wanted: Lengths,
) -> Result<Option<String>, OverBudget> {
    let own = text_lengths(simple);
    let lengths = wanted.min.max(own.min)..=wanted.max.min(own.max);
    if lengths.is_empty() {
        return Ok(None);
    }
    let language = language(simple);
    pattern::find(&Vec::from_iter(language.iter().map(|pattern| &**pattern)), unwanted, lengths)
}

/// The lengths that a type's texts can have, as far as its facets say. Those of other types count no
/// characters.
pub(super) fn text_lengths(simple: &Simple) -> Lengths {
    if matches!(simple.primitive(), Some(Primitive::String | Primitive::Uri)) {
        simple.lengths
    } else {
        Lengths::ANY
    }
}

/// Patterns that all of a type's texts match, once their white space is normalised.
fn language(simple: &Simple) -> Vec<Arc<Pattern>> {
    let built_in = [
        simple.primitive().and_then(of_primitive),
        simple.syntax.map(of_syntax),
        normal_form(simple.white_space),
    ];
    built_in.into_iter().flatten().map(compiled).chain(simple.patterns.iter().cloned()).collect()
}

fn of_primitive(primitive: Primitive) -> Option<&'static str> {
    match primitive {
        Primitive::Boolean => Some("true|false|1|0"),
        Primitive::Decimal => Some(DECIMAL),
        Primitive::Float | Primitive::Double => Some(FLOAT),
        Primitive::Duration => Some(DURATION),
        Primitive::Moment(Calendar::Date) => Some(DATE),
        Primitive::Moment(_) => Some(r"[0-9TZ:.+\-]+"),
        Primitive::Hex => Some("([0-9a-fA-F]{2})*"),
        Primitive::QName | Primitive::Notation => Some(of_syntax(Syntax::Name)),
        Primitive::String | Primitive::Base64 | Primitive::Uri => None,
    }
}

pub(super) fn of_syntax(syntax: Syntax) -> &'static str {
    match syntax {
        Syntax::Integer => r"[+\-]?[0-9]+",
        Syntax::Language => "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
        Syntax::NameToken => r"\c+",
        Syntax::Name => r"\i\c*",
        Syntax::NcName => r"[\i-[:]][\c-[:]]*",
    }
}

/// The texts that a treatment of white space leaves as they are, unless that is all.
pub(super) fn normal_form(white_space: WhiteSpace) -> Option<&'static str> {
    match white_space {
        WhiteSpace::Preserve => None,
        WhiteSpace::Replace => Some(r"[^\t\n\r]*"),
        WhiteSpace::Collapse => Some(r"(\S+( \S+)*)?"),
    }
}

/// One of the crate's own patterns. Each is compiled once in a process.
pub(super) fn compiled(source: &'static str) -> Arc<Pattern> {
    static KNOWN: LazyLock<Mutex<HashMap<&str, Arc<Pattern>>>> = LazyLock::new(Mutex::default);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    let compile = || Arc::new(Pattern::new(&[source]).expect("the pattern is sound"));
    known.entry(source).or_insert_with(compile).clone()
}
