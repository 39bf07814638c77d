//! The engine through its public API, mostly by agreement with slow and obvious code.

mod generate;
mod queries;
mod reference;
mod round_trip;
mod search;
mod snippets;
mod support;
