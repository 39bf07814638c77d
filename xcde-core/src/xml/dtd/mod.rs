//! The document type declaration: checked in full, and kept as far as it changes what the document
//! means. That is its general entities, and the types and defaults in its [`AttributeLists`]. For a
//! validator, all that is `declared` is collected as well.
//!
//! A `stream` reads through parameter entities. The grammar on top of it goes, from small to large,
//! `tokens`, `models`, `declarations` and `subsets`. None of that recurses: groups and sections nest on
//! explicit stacks.

mod attribute_lists;
mod declarations;
pub(super) mod declared;
mod models;
mod stream;
mod subsets;
mod tokens;

pub(crate) use attribute_lists::TypedAttribute;
pub(super) use attribute_lists::{AttributeList, AttributeLists, collapse_spaces};
pub(super) use subsets::parse_doctype;
pub(crate) use subsets::parse_subset;
