//! The library's remedies, in terms of the header's functions, flags and arguments.

use std::fmt::Display;

use xcde_core::{Error, Remedy};

/// A message of the library, followed by what a C program can do to put it right.
pub(crate) fn advised(message: impl Display, remedy: Option<Remedy>) -> String {
    let advice = match remedy {
        Some(Remedy::BuildIndex) => "; make one with XCDE_Build",
        Some(Remedy::MakeCollection) => "; make one with XCDE_Collection_Add",
        Some(Remedy::RebuildWithProximity) => "; rebuild it without XCDE_BUILD_NO_PROXIMITY",
        Some(Remedy::RebuildWithTagstruct) => "; rebuild it without XCDE_BUILD_NO_TAGSTRUCT",
        Some(Remedy::MatchWordRules) => " (the `configuration` argument)",
        Some(Remedy::MatchProximity) => " (XCDE_BUILD_NO_PROXIMITY)",
        Some(Remedy::MatchTagstruct) => " (XCDE_BUILD_NO_TAGSTRUCT)",
        Some(Remedy::NameEncoding) => {
            "; if the file is in another encoding, name it in the `encoding` argument"
        }
        // The message has just named the encoding.
        Some(Remedy::UseEncoding(name)) => &format!("; if it is, pass \"{name}\" as the `encoding` argument"),
        Some(Remedy::LoadDtd) => "; XCDE_BUILD_LOAD_DTD reads local files",
        Some(Remedy::Xinclude) => "; XCDE_BUILD_XINCLUDE reads local files",
        Some(Remedy::UsePrefix) => "; give the two different names to keep both",
        Some(Remedy::BindPrefix) => "; bind it with \"xmlns:PREFIX=URI\" in `bindings`",
        Some(Remedy::BindVariable) => "; give it one with \"$NAME=VALUE\" in `bindings`",
        Some(Remedy::GiveSchema) => "; a schema can be given with XCDE_Read_Schema",
        Some(Remedy::AllowReversed) => "; `reversed = \"never\"` in a profile takes it as never in force",
        // C has no re-indexing, and the enum is open to other remedies that it cannot apply.
        Some(_) | None => "",
    };
    format!("{message}{advice}")
}

/// The same for an error, which may have a second way out.
pub(crate) fn advised_error(error: &Error) -> String {
    match error.remedy() {
        None if error.is_excusable() => format!("{error}; XCDE_BUILD_LENIENT accepts it"),
        remedy => advised(error, remedy),
    }
}
