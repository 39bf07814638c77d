//! The names that HTML gives to characters.

use std::sync::LazyLock;

use entities::ENTITIES;

const TABLE_LEN: usize = {
    let mut len = 0;
    let mut index = 0;
    while index < ENTITIES.len() {
        len += ENTITIES[index].entity.len() + ENTITIES[index].characters.len() + 2;
        index += 1;
    }
    len
};

/// Each reference and then its text, each followed by a NUL. The crate's own table is of pointers, which the loader
/// would have to relocate at every start of a program.
static TABLE: [u8; TABLE_LEN] = {
    let mut table = [0; TABLE_LEN];
    let mut end = 0;
    let mut index = 0;
    while index < ENTITIES.len() {
        end = append(&mut table, end, ENTITIES[index].entity);
        end = append(&mut table, end, ENTITIES[index].characters);
        index += 1;
    }
    table
};

const fn append(table: &mut [u8], end: usize, text: &str) -> usize {
    let (_, free) = table.split_at_mut(end);
    let (place, _) = free.split_at_mut(text.len());
    place.copy_from_slice(text.as_bytes());
    end + text.len() + 1
}

/// The text of a standard HTML entity such as `uuml`. These include the common ISO sets.
pub(crate) fn standard_entity(name: &str) -> Option<&'static str> {
    static SORTED: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
        let mut fields = str::from_utf8(&TABLE).expect("it was made of strings").split('\0');
        let mut sorted = Vec::new();
        while let (Some(reference), Some(text)) = (fields.next(), fields.next()) {
            // The table also has the few names that HTML accepts without a semicolon.
            if let Some(name) = reference.strip_prefix('&').and_then(|rest| rest.strip_suffix(';')) {
                sorted.push((name, text));
            }
        }
        sorted.sort_unstable();
        sorted
    });
    let index = SORTED.binary_search_by_key(&name, |&(name, _)| name).ok()?;
    let (_, text) = SORTED[index];
    Some(text)
}
