//! The commands, end to end, as a user runs them.

#[cfg(target_os = "linux")]
mod access;
mod advice;
mod breaks;
mod citations;
mod collections;
mod commands;
mod conformance;
mod corpora;
mod counts;
#[cfg(target_os = "linux")]
mod crashes;
mod files;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(target_os = "linux")]
mod manual;
mod other_files;
mod own_schemas;
#[cfg(target_os = "linux")]
mod pipes;
mod plain;
mod reading;
mod reindex;
mod rules;
mod schema;
mod serve;
#[cfg(target_os = "linux")]
mod shares;
mod sources;
mod support;
#[cfg(target_os = "linux")]
mod tables;
mod temporal;
mod time_profiles;
#[cfg(target_os = "linux")]
mod unindexed;
