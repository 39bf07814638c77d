//! Plain text: what a word is, how spellings are folded together, and how patterns match tokens.

mod config;
pub(crate) mod fold;
pub(crate) mod matcher;
pub(crate) mod pattern;
pub(crate) mod words;

use std::sync::LazyLock;

/// The text of a standard HTML entity such as `uuml`. These include the common ISO sets.
pub(crate) fn standard_entity(name: &str) -> Option<&'static str> {
    static SORTED: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
        let named = |entity: &entities::Entity| {
            Some((entity.entity.strip_prefix('&')?.strip_suffix(';')?, entity.characters))
        };
        let mut sorted: Vec<_> = entities::ENTITIES.iter().filter_map(named).collect();
        sorted.sort_unstable();
        sorted
    });
    SORTED.binary_search_by_key(&name, |&(name, _)| name).ok().map(|index| SORTED[index].1)
}
