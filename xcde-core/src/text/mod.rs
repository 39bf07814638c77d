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

/// The number of line ends in `bytes`, where CR LF counts once.
pub(crate) fn count_line_ends(bytes: &[u8]) -> u64 {
    let lone_returns = memchr::memchr_iter(b'\r', bytes).filter(|&i| bytes.get(i + 1) != Some(&b'\n'));
    (memchr::memchr_iter(b'\n', bytes).count() + lone_returns.count()) as u64
}

/// `text` with CR LF and CR turned into LF, as XML requires.
pub(crate) fn normalize_line_ends(text: &str) -> std::borrow::Cow<'_, str> {
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        false => text.into(),
    }
}
