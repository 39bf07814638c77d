//! Plain text: what a word is, how spellings are folded together, and how patterns match tokens.

mod config;
pub(crate) mod fold;
pub(crate) mod matcher;
pub(crate) mod pattern;
pub(crate) mod words;

use std::collections::HashMap;
use std::sync::LazyLock;

/// The text of a standard HTML entity such as `uuml`. These include the common ISO sets.
pub(crate) fn standard_entity(name: &str) -> Option<&'static str> {
    static BY_NAME: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
        let named = |entity: &entities::Entity| {
            let name = entity.entity.strip_prefix('&')?.strip_suffix(';')?;
            Some((name, entity.characters))
        };
        entities::ENTITIES.iter().filter_map(named).collect()
    });
    BY_NAME.get(name).copied()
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
