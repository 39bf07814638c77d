//! The library's remedies, in terms of commands and flags.

use std::fmt::Display;

use xcde_core::Remedy;

/// A message of the library, followed by what to type to put it right.
pub fn advised(message: impl Display, remedy: Option<Remedy>) -> String {
    let advice = match remedy {
        Some(Remedy::BuildIndex) => "; make one with `xcde build`",
        Some(Remedy::MakeCollection) => "; make one with `xcde collection add`",
        Some(Remedy::RebuildWithProximity) => "; rebuild it without -p, or use `xcde reindex --proximity`",
        Some(Remedy::RebuildWithTagstruct) => "; rebuild it without --no-tagstruct, or use `xcde reindex -t`",
        Some(Remedy::MatchWordRules) => " (-c); `xcde reindex` can change those",
        Some(Remedy::MatchProximity) => " (-p); `xcde reindex` can change that",
        Some(Remedy::MatchTagstruct) => " (--no-tagstruct); `xcde reindex` can change that",
        Some(Remedy::NameEncoding) => "; if the file is in another encoding, name it with --encoding",
        Some(Remedy::UseEncoding(name)) => &format!("; if it is, use --encoding {name}"),
        Some(Remedy::LoadDtd) => "; --load-dtd reads local files",
        Some(Remedy::Xinclude) => "; --xinclude reads local files",
        Some(Remedy::IncludeFiles) => "; --include takes files of any name",
        Some(Remedy::UsePrefix) => "; --prefix keeps names apart",
        Some(Remedy::NameInput) => "; give it one with --name",
        Some(Remedy::BindPrefix) => "; bind it with --ns",
        Some(Remedy::BindVariable) => "; give it one with --var",
        Some(Remedy::GiveSchema) => "; a schema can be given with --schema",
        Some(Remedy::AllowReversed) => "; --allow-reversed takes it as never in force",
        Some(Remedy::UseCatalog) => "; --catalog can lead to a local copy",
        Some(Remedy::ReindexCollection) => "; give `xcde reindex` the collection's folder",
        // The enum is open, so a later library may have remedies that have no flag.
        Some(_) | None => "",
    };
    format!("{message}{advice}")
}
