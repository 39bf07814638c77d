//! What a caller can change to put an error right.

/// A setting or a step that may put an error or a warning right. Messages leave the advice to the
/// program, which knows what its users call the setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// Index the document, with [`build`](crate::build).
    BuildIndex,
    /// Make the collection, with a [`CollectionWriter`](crate::CollectionWriter).
    MakeCollection,
    /// Build the index again with [`BuildOptions::proximity`](crate::BuildOptions::proximity).
    RebuildWithProximity,
    /// Build the index again with [`BuildOptions::tagstruct`](crate::BuildOptions::tagstruct).
    RebuildWithTagstruct,
    /// Use the word rules that the collection has.
    MatchWordRules,
    /// Keep word numbers, or leave them out, as the collection does.
    MatchProximity,
    /// Keep the tagstruct, or leave it out, as the collection does.
    MatchTagstruct,
    /// If the file is in another encoding, name it in
    /// [`BuildOptions::encoding`](crate::BuildOptions::encoding).
    NameEncoding,
    /// If the file is in this encoding, as it seems to be, name it there.
    UseEncoding(&'static str),
    /// Let local DTDs and entities be read, with [`BuildOptions::load_dtd`](crate::BuildOptions::load_dtd).
    LoadDtd,
    /// Let what XInclude names be read, with [`BuildOptions::xinclude`](crate::BuildOptions::xinclude).
    Xinclude,
    /// Take the files, with [`SourceFilter::include`](crate::SourceFilter::include).
    IncludeFiles,
    /// Keep the names apart, with [`Sources::set_prefix`](crate::Sources::set_prefix).
    UsePrefix,
    /// Give the document of a stream a name, in [`Sources::add_reader`](crate::Sources::add_reader).
    NameInput,
    /// Give the prefix a namespace in [`XPathOptions::namespaces`](crate::XPathOptions::namespaces).
    BindPrefix,
    /// Give the variable a value in [`XPathOptions::variables`](crate::XPathOptions::variables).
    BindVariable,
    /// Supply the schema, or a local copy of the one that could not be read.
    GiveSchema,
    /// Re-index the whole collection, with [`CollectionWriter::reindex`](crate::CollectionWriter::reindex).
    ReindexCollection,
    /// Use [`TimeProfile::allowing_reversed`](crate::TimeProfile::allowing_reversed).
    AllowReversed,
    /// Give an [XML catalog](crate::XmlCatalogs) that leads to a local copy.
    UseCatalog,
}
