//! The names that HTML gives to characters.

use std::sync::LazyLock;

/// The text of a standard HTML entity such as `uuml`. These include the common ISO sets.
pub(crate) fn standard_entity(name: &str) -> Option<&'static str> {
    static SORTED: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
        let named = |entity: &entities::Entity| {
            // The table also has the few names that HTML accepts without a semicolon.
            let name = entity.entity.strip_prefix('&')?.strip_suffix(';')?;
            Some((name, entity.characters))
        };
        let mut sorted: Vec<_> = entities::ENTITIES.iter().filter_map(named).collect();
        sorted.sort_unstable();
        sorted
    });
    let index = SORTED.binary_search_by_key(&name, |&(name, _)| name).ok()?;
    let (_, text) = SORTED[index];
    Some(text)
}
