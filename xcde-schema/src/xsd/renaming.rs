//! Reading a schema as if it had the namespaces of another version.

use super::tag::Tag;

/// Pairs of a namespace that documents have and the one that the schema writes for it.
#[derive(Clone, Default)]
pub(crate) struct Renaming(pub Vec<(String, String)>);

impl Renaming {
    pub(super) fn apply<'a>(&'a self, written: &'a str) -> &'a str {
        self.0.iter().find(|(_, own)| own == written).map_or(written, |(other, _)| other)
    }

    pub(super) fn as_written<'a>(&'a self, renamed: &'a str) -> &'a str {
        self.0.iter().find(|(other, _)| other == renamed).map_or(renamed, |(_, own)| own)
    }

    /// The value of an attribute of a schema's element.
    pub(super) fn in_attribute(&self, tag: Tag, name: &str, value: &str) -> String {
        if self.0.is_empty() || !matches!(name, "targetNamespace" | "namespace") {
            return value.into();
        }
        if matches!(tag, Tag::Schema | Tag::Import) {
            return self.apply(value.trim_ascii()).into();
        }
        let words = value.split_ascii_whitespace().map(|word| self.apply(word));
        Vec::from_iter(words.map(|word| if word.is_empty() { "##local" } else { word })).join(" ")
    }
}
