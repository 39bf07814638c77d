//! Plain text: what a word is, how spellings are folded together, and how patterns match tokens.

mod built_in;
mod config;
mod element_rules;
mod entities;
mod fields;
pub(crate) mod fold;
pub(crate) mod matcher;
pub(crate) mod pattern;
mod regex;
#[allow(dead_code)]
pub(crate) mod roles;
mod section;
mod selector;
pub(crate) mod sort_key;
#[cfg(test)]
mod tests;
mod vocabularies;
pub(crate) mod words;

pub(crate) use entities::standard_entity;
