//! Simple types, and the checking of a text against one.
//!
//! A [`Simple`] has all the `facets` of its ancestors, so a `check` never walks a chain of restrictions. The
//! check applies the `lexical` rules, reads a [`Value`] of a [`Primitive`] (with `decimal` and `time`), and
//! may end in a [`Rejection`]. `restriction` derives one type from another, and `builtin` has the standard's
//! own.

mod builtin;
mod check;
mod decimal;
mod facets;
mod lexical;
mod rejection;
mod restriction;
mod simple_type;
mod time;
mod value;

pub(crate) use builtin::{BUILTINS, builtin};
pub(crate) use check::Links;
pub(crate) use decimal::{Decimal, I128_DIGITS};
pub(crate) use facets::{Bound, Digits, End, Enumeration, Lengths};
pub(crate) use lexical::{Syntax, WhiteSpace, is_space};
pub(crate) use rejection::Rejection;
pub(crate) use restriction::{Facet, FacetKind};
pub(crate) use simple_type::{Link, Simple, Variety};
pub(crate) use time::Calendar;
pub(crate) use value::{Primitive, Value, parse_boolean, push_key};
