//! Names and namespaces.
//!
//! [`Prefixes`] turn a name as it is written into a [`Label`], which is a namespace and a local name. The
//! [`Names`] of a schema number the labels that it mentions, each as a [`Name`]. A [`Wildcard`] matches by
//! namespace alone.

mod label;
mod prefixes;
mod table;
mod wildcard;

pub(crate) use label::{Label, XML, XS, XSI};
pub(crate) use prefixes::{Bindings, Prefixes, Scope, declared_prefix, is_ncname, split};
pub(crate) use table::{Name, Names};
pub(crate) use wildcard::{Namespaces, Process, Wildcard};
