//! Makes `table.rs` from the definition of the key of format 1.

use std::fmt::Write;

use icu_casemap::CaseMapper;
use icu_normalizer::DecomposingNormalizer;
use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup};

use super::HANGUL_SYLLABLES;
use super::tests::{FORMAT_1, digest};

/// The columns that a line of the table may take, without its indentation.
const LINE: usize = 106;
/// The columns that a row's keys may take, so that any row fits in a line.
const KEYS: usize = 72;

/// NFKD without marks, case-folded, and without iota.
fn defined_key(text: &str) -> String {
    let categories = CodePointMapData::<GeneralCategory>::new();
    let mut bare = DecomposingNormalizer::new_nfkd().normalize(text).into_owned();
    bare.retain(|c| !GeneralCategoryGroup::Mark.contains(categories.get(c)));
    CaseMapper::new().fold_string(&bare).replace('ι', "")
}

struct Draft {
    first: char,
    last: char,
    /// The bytes of each key.
    width: usize,
    /// With escapes.
    keys: String,
}

fn drafts() -> Vec<Draft> {
    let mut drafts: Vec<Draft> = Vec::new();
    for c in ('\u{80}'..=char::MAX).filter(|c| !HANGUL_SYLLABLES.contains(c)) {
        let key = defined_key(&c.to_string());
        let escaped = key.escape_default().to_string();
        let takes_it = |draft: &&mut Draft| {
            let is_next = u32::from(draft.last) + 1 == u32::from(c);
            is_next && draft.width == key.len() && draft.keys.len() + escaped.len() <= KEYS
        };
        // A character that is its own key is listed only if that saves starting a row after it.
        let changes = |c: char| defined_key(&c.to_string()) != c.to_string();
        if let Some(draft) = drafts.last_mut().filter(takes_it)
            && (changes(c) || (c..=char::MAX).nth(1).is_some_and(changes))
        {
            draft.last = c;
            draft.keys += &escaped;
        } else if changes(c) {
            drafts.push(Draft { first: c, last: c, width: key.len(), keys: escaped });
        }
    }
    drafts
}

#[test]
#[ignore = "writes table.rs, and needs the Unicode version that the table names"]
fn write_the_table() {
    assert_eq!(digest(|text| defined_key(text).into_bytes()), FORMAT_1, "the Unicode version is another");
    let drafts = drafts();
    let mut source = format!(
        "//! The sort keys of format 1, as `generator.rs` wrote them from the data of Unicode 18.0.\n\
         //! They are part of the file format, and never change.\n\n\
         use super::Row;\n\n\
         #[rustfmt::skip]\n\
         pub(super) static ROWS: [Row; {}] = [",
        drafts.len()
    );
    let mut column = LINE;
    for Draft { first, last, keys, .. } in drafts {
        let row = format!("Row('{}', '{}', \"{keys}\"),", first.escape_unicode(), last.escape_unicode());
        if column + row.len() > LINE {
            source += "\n   ";
            column = 0;
        }
        write!(source, " {row}").unwrap();
        column += row.len() + 1;
    }
    source += "\n];\n";
    std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/src/text/sort_key/table.rs"), source).unwrap();
}
