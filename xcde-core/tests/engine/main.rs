//! The engine through its public API, mostly by agreement with slow and obvious code.

mod budgets;
mod catalog;
mod collections;
mod damage;
mod encodings;
mod entities;
mod generate;
mod histories;
mod letters;
mod limits;
mod passages;
mod patterns;
mod plain;
mod queries;
mod readings_in_time;
mod reference;
mod reindex;
mod round_trip;
mod search;
mod snippets;
mod support;
mod temporal;
mod words;
mod xpath;
mod xpath_peer;
