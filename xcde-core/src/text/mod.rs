//! Plain text: what a word is, how spellings are folded together, and how patterns match tokens.

pub(crate) mod built_in;
#[cfg(test)]
mod collation;
mod config;
mod element_rules;
mod entities;
mod fields;
pub(crate) mod fold;
pub(crate) mod gap;
pub(crate) mod key_range;
pub(crate) mod matcher;
pub(crate) mod near_keys;
pub(crate) mod pattern;
mod regex;
pub(crate) mod roles;
mod same_letters;
mod section;
mod selector;
pub(crate) mod sort_key;
mod splitting;
pub(crate) mod stem;
#[cfg(test)]
mod tests;
mod variants;
mod vocabularies;
pub(crate) mod words;

pub(crate) use entities::standard_entity;
