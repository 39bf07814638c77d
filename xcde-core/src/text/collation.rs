//! Holds the folding of case and accents to Unicode's root collation at primary strength. Each difference
//! that is listed here is explained in `docs/letters.md`.

use std::collections::BTreeMap;

use icu_collator::options::{CollatorOptions, Strength};
use icu_collator::{Collator, CollatorPreferences};
use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup, Script};

use super::fold::Folding;

struct Differences {
    scripts: &'static [Script],
    /// The characters whose folded form the collation tells from them.
    only_folded: &'static str,
    /// Those that it ignores, or takes for an earlier letter or two ASCII ones, and that do not fold so.
    only_collated: &'static str,
}

const DIFFERENCES: [Differences; 15] = [
    Differences {
        scripts: &[Script::Latin],
        only_folded: "131 166-167 180 197 19a 19f 1b5-1b6 1e4-1e5 237 23a-23e 243-244 246-249 24c-24f \
            25f 268 275 289 1d4c 1d7d 1da1 1da4 1db1 1db6 1e9a 1e9c-1e9d 2c60-2c61 2c63 \
            2c65-2c66 a740-a745 a748-a74b a750-a751 a756-a759 a75e-a75f a764-a767 a792-a793 \
            a798-a799 a7b8-a7b9 a7c7-a7ca ab33",
        only_collated: "13f-140 1d4e",
    },
    Differences {
        scripts: &[Script::Inherited],
        only_folded: "363-36f 1abf-1ac0 1acc-1ace 1dca 1dd2-1df4",
        only_collated: "3099-309a",
    },
    Differences { scripts: &[Script::Greek, Script::Coptic], only_folded: "37a", only_collated: "" },
    Differences {
        scripts: &[Script::Cyrillic],
        only_folded: "2de0-2dff a674-a67b a69e-a69f",
        only_collated: "",
    },
    Differences {
        scripts: &[Script::Armenian, Script::Georgian, Script::Ethiopic],
        only_folded: "",
        only_collated: "",
    },
    Differences { scripts: &[Script::Hebrew], only_folded: "", only_collated: "" },
    Differences {
        scripts: &[Script::Arabic],
        only_folded: "622-626 649 671-673 675-678 6a9 6cc 8c9",
        only_collated: "",
    },
    Differences { scripts: &[Script::Syriac, Script::Thaana], only_folded: "", only_collated: "" },
    Differences { scripts: &[Script::Devanagari], only_folded: "", only_collated: "900-903 a8f3-a8f7" },
    Differences {
        scripts: &[Script::Bengali, Script::Gurmukhi, Script::Gujarati, Script::Oriya],
        only_folded: "a51",
        only_collated: "981-983 9fe a01-a03 a70-a71 a81-a83 afb b01-b03 b53-b55",
    },
    Differences {
        scripts: &[Script::Tamil, Script::Telugu, Script::Kannada, Script::Malayalam, Script::Sinhala],
        only_folded: "",
        only_collated: "b82 c00-c04 c81-c83 cf3 d00-d03 d3c d4d d7c d81-d83",
    },
    Differences {
        scripts: &[Script::Tibetan],
        only_folded: "",
        only_collated: "f18-f19 f35 f37 f3e-f3f f6a f7e-f7f f82-f83 f86-f87 fba-fbc fc6",
    },
    Differences {
        scripts: &[Script::Thai, Script::Lao, Script::Khmer, Script::Myanmar],
        only_folded: "",
        only_collated: "e47-e4e ec8-ece 102c 1036-1038 17b4-17b5 17c6-17d1 17d3 17dd",
    },
    Differences {
        scripts: &[Script::Hiragana],
        only_folded: "",
        only_collated: "3042 3044 3046 3048 304a 304c 304e 3050 3052 3054 3056 3058 305a 305c 305e 3060 \
            3062 3064-3065 3067 3069 3070-3071 3073-3074 3076-3077 3079-307a 307c-307d 3084 \
            3086 3088 308f 3094-3096 309e",
    },
    Differences {
        scripts: &[Script::Katakana],
        only_folded: "",
        only_collated: "30a2 30a4 30a6 30a8 30aa 30ac 30ae 30b0 30b2 30b4 30b6 30b8 30ba 30bc 30be 30c0 \
            30c2 30c4-30c5 30c7 30c9 30d0-30d1 30d3-30d4 30d6-30d7 30d9-30da 30dc-30dd 30e4 \
            30e6 30e8 30ef 30f4-30fa 30fe 31f0-31ff ff71-ff75 ff82 ff94-ff96 ff9c",
    },
];

fn primary_key(text: &str) -> Vec<u8> {
    let mut options = CollatorOptions::default();
    options.strength = Some(Strength::Primary);
    let collator = Collator::try_new(CollatorPreferences::default(), options).unwrap();
    let mut key = Vec::new();
    let Ok(()) = collator.write_sort_key_to(text, &mut key);
    key
}

/// The letters and marks of some scripts in the Basic Multilingual Plane, without the presentation forms of
/// Hebrew and Arabic, which only repeat the differences of the letters that they stand for.
fn characters(scripts: &[Script]) -> impl Iterator<Item = char> {
    let wanted = GeneralCategoryGroup::Letter.union(GeneralCategoryGroup::Mark);
    ('\0'..'\u{fb1d}').chain('\u{ff00}'..='\u{ffff}').filter(move |&c| {
        scripts.contains(&CodePointMapData::<Script>::new().get(c))
            && wanted.contains(CodePointMapData::<GeneralCategory>::new().get(c))
    })
}

/// Code points in hexadecimal, with runs as `first-last`.
fn listed(characters: &[char]) -> String {
    let runs = characters.chunk_by(|&a, &b| u32::from(a) + 1 == u32::from(b)).map(|run| match *run {
        [first, .., last] => format!("{:x}-{:x}", u32::from(first), u32::from(last)),
        _ => format!("{:x}", u32::from(run[0])),
    });
    runs.collect::<Vec<_>>().join(" ")
}

#[test]
fn folding_differs_from_the_root_collation_only_where_documented() {
    // For each primary key, the folded form of the first text that had it.
    let mut plain = BTreeMap::from([(primary_key(""), String::new())]);
    for first in 'a'..='z' {
        for second in 'a'..='z' {
            let pair = format!("{first}{second}");
            plain.insert(primary_key(&pair), pair);
        }
    }
    for expected in DIFFERENCES {
        let mut firsts = plain.clone();
        let mut only_folded = Vec::new();
        let mut only_collated = Vec::new();
        for c in characters(expected.scripts) {
            let key = primary_key(&c.to_string());
            let folded = Folding::ALL.to_string(&c.to_string());
            if primary_key(&folded) != key {
                only_folded.push(c);
            } else if *firsts.entry(key).or_insert_with(|| folded.clone()) != folded {
                only_collated.push(c);
            }
        }
        assert_eq!(listed(&only_folded), expected.only_folded, "{:?}", expected.scripts);
        assert_eq!(listed(&only_collated), expected.only_collated, "{:?}", expected.scripts);
    }
}
