//! Writing a document of the old schema around one element that the new schema may refuse.
//!
//! The [`Writer`] follows a *way* of [`Step`]s from a root down to that element, and gives it a [`Feature`].
//! It takes texts from `values`, and writes to an `output`.
//!
//! The first attempt is as small as it can be. That can break the old schema's own IDs and keys, so later
//! attempts vary the values and add optional parts at random. The caller validates each.

mod output;
mod values;
mod writer;

pub(super) use values::{FIRST_ID, id_value};
pub(super) use writer::{Feature, MAX_SIZE, Step, Writer};
