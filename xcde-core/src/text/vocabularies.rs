//! [`Vocabularies`] is all the [`Section`]s of some rules, and the [`Roles`] made from them so far.
//!
//! Every index stores the sections, and a search needs none of them. So they are kept as packed text,
//! and each step from there is taken only when something asks for it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::element_rules::ElementRules;
use super::roles::Roles;
use super::section::{HEADING, Section, doctype_identity};
use crate::codec::zlib;

/// The most canonical text that the sections may have, which bounds what a damaged index can inflate to.
pub(super) const MAX_TEXT: usize = 1 << 20;
/// Lists of names shrink to about a third.
const USUAL_RATIO: usize = 3;
/// What stands between the names of sections that apply together.
const NAME_JOINER: &str = "+";

/// At least one of `packed` and `text` is set from the start.
#[derive(Debug, Default)]
pub(super) struct Vocabularies {
    packed: OnceLock<Vec<u8>>,
    /// The canonical text, or none if the packed bytes are damaged.
    text: OnceLock<Option<String>>,
    sections: OnceLock<Vec<Section>>,
    roles: Mutex<BTreeMap<String, Arc<Roles>>>,
}

impl Vocabularies {
    pub(super) fn from_text(text: String) -> Self {
        Self { text: Some(text).into(), ..Self::default() }
    }

    pub(super) fn from_packed(packed: &[u8]) -> Self {
        if packed.is_empty() {
            return Self::from_text(String::new());
        }
        Self { packed: packed.to_vec().into(), ..Self::default() }
    }

    /// Empty if there are no sections.
    pub(super) fn packed(&self) -> &[u8] {
        self.packed.get_or_init(|| match self.text() {
            "" => Vec::new(),
            text => zlib::compress_tightly(text.as_bytes()),
        })
    }

    pub(super) fn text(&self) -> &str {
        self.intact_text().unwrap_or_default()
    }

    fn intact_text(&self) -> Option<&str> {
        let unpack = || {
            let packed = self.packed.get()?;
            let expected = MAX_TEXT.min(packed.len() * USUAL_RATIO);
            String::from_utf8(zlib::decompress(packed, expected, MAX_TEXT)?).ok()
        };
        self.text.get_or_init(unpack).as_deref()
    }

    /// Whether the packed bytes hold sections and nothing else.
    pub(super) fn is_intact(&self) -> bool {
        let read: String = self.sections().iter().map(Section::to_string).collect();
        self.intact_text() == Some(&read)
    }

    /// The text of each section.
    fn section_texts(&self) -> impl Iterator<Item = &str> {
        let mut rest = self.text();
        let boundary = format!("\n{HEADING}");
        std::iter::from_fn(move || {
            let len = rest.find(&boundary).map_or(rest.len(), |line_feed| line_feed + 1);
            let (section, after) = rest.split_at(len);
            rest = after;
            (!section.is_empty()).then_some(section)
        })
    }

    fn sections(&self) -> &[Section] {
        self.sections.get_or_init(|| self.section_texts().filter_map(Section::from_canonical).collect())
    }

    /// The names of the sections that fit a document best.
    pub(super) fn choose<'v>(
        &self,
        root: &str,
        namespace: Option<&str>,
        doctype: &str,
        attribute: impl Fn(&str) -> Option<&'v str>,
    ) -> String {
        let identity = doctype_identity(doctype);
        let fit = |section: &Section| section.fit(root, namespace, &identity, &attribute);
        let Some(best) = self.sections().iter().filter_map(fit).max() else { return String::new() };
        let chosen = self.sections().iter().filter(|section| fit(section) == Some(best));
        chosen.map(|section| section.name.as_str()).collect::<Vec<_>>().join(NAME_JOINER)
    }

    /// The roles under the named sections. `general` must be the same in every call.
    pub(super) fn roles(&self, general: &ElementRules, names: &str) -> Arc<Roles> {
        let mut known = self.roles.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(roles) = known.get(names) {
            return Arc::clone(roles);
        }
        let sections = self.sections_named(names);
        let special = sections.iter().flat_map(|section| section.elements.iter());
        let roles = Arc::new(Roles::new(general.iter().chain(special)));
        known.insert(names.to_owned(), Arc::clone(&roles));
        roles
    }

    /// Parses only those sections.
    fn sections_named(&self, names: &str) -> Vec<Section> {
        if names.is_empty() {
            return Vec::new();
        }
        let is_named = |text: &&str| {
            let name = text.lines().next().and_then(|line| line.strip_prefix(HEADING));
            names.split(NAME_JOINER).any(|wanted| Some(wanted) == name)
        };
        self.section_texts().filter(is_named).filter_map(Section::from_canonical).collect()
    }
}

/// Another zlib may pack the same text differently, so unequal bytes prove nothing.
impl PartialEq for Vocabularies {
    fn eq(&self, other: &Self) -> bool {
        let has_same_bytes = self.packed.get().is_some_and(|packed| Some(packed) == other.packed.get());
        has_same_bytes || self.text() == other.text()
    }
}

impl Eq for Vocabularies {}
