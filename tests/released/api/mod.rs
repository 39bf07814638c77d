//! Every public item of `xcde-core` and `xcde-schema` in release 0.1.0, used so that a break does not compile.
//!
//! Each area lists its items with the macros of [`pins`]. Plain functions follow for what those cannot say:
//! a literal of each exhaustive struct, a full match on each exhaustive enum, and each `impl Trait` result.
//! Its tests hold the defaults, orders and printed forms that no type shows.
#![allow(dead_code, reason = "a pin has done its work once it compiles")]
#![allow(clippy::type_complexity, reason = "signatures are spelled out as they were released")]

mod building;
mod collections;
mod documents;
mod errors;
mod pins;
mod schema;
mod searching;
mod temporal;
mod units;
mod xml;
mod xpath;
