//! The letters that count as others when accents are ignored, although Unicode does not decompose them.
//!
//! The list is part of the sort key of format 2, so to change it takes a new format.

/// Small letters in order, each with what it counts as. Nothing on the right is also on the left.
#[rustfmt::skip]
pub(super) static VARIANTS: [(char, &str); 150] = [
    // Latin, with the marks for hamza and ayn.
    ('æ', "ae"), ('ð', "d"), ('ø', "o"), ('đ', "d"), ('ħ', "h"), ('ı', "i"), ('ł', "l"), ('œ', "oe"),
    ('ŧ', "t"), ('ƀ', "b"), ('ƍ', "zw"), ('ƚ', "l"), ('ƶ', "z"), ('ƾ', "ts"), ('ǥ', "g"), ('ȷ', "j"),
    ('ȸ', "db"), ('ȹ', "qp"), ('ȼ', "c"), ('ɇ', "e"), ('ɉ', "j"), ('ɍ', "r"), ('ɏ', "y"), ('ɟ', "j"),
    ('ɨ', "i"), ('ɵ', "o"), ('ʉ', "u"), ('ʣ', "dz"), ('ʤ', "dʒ"), ('ʥ', "dʑ"), ('ʦ', "ts"), ('ʧ', "tʃ"),
    ('ʨ', "tɕ"), ('ʩ', "fŋ"), ('ʪ', "ls"), ('ʫ', "lz"), ('ʾ', ""), ('ʿ', ""),
    // Cyrillic.
    ('ґ', "г"),
    // Hebrew final forms.
    ('\u{5da}', "\u{5db}"), ('\u{5dd}', "\u{5de}"), ('\u{5df}', "\u{5e0}"), ('\u{5e3}', "\u{5e4}"),
    ('\u{5e5}', "\u{5e6}"),
    // Arabic: the tatweel, the forms of alef, hamza, waw and yeh, and the Persian kaf.
    ('\u{640}', ""), ('\u{649}', "\u{64a}"), ('\u{671}', "\u{627}"), ('\u{672}', "\u{627}"),
    ('\u{673}', "\u{627}"), ('\u{674}', "\u{621}"), ('\u{6a9}', "\u{643}"), ('\u{6cc}', "\u{64a}"),
    ('\u{6e5}', "\u{648}"), ('\u{6e6}', "\u{64a}"),
    // Syriac final and borrowed forms, and the tatweel of N'Ko.
    ('\u{714}', "\u{713}"), ('\u{71c}', "\u{71b}"), ('\u{724}', "\u{723}"), ('\u{727}', "\u{726}"),
    ('\u{72d}', "\u{712}"), ('\u{72e}', "\u{713}"), ('\u{72f}', "\u{715}"), ('\u{7fa}', ""),
    // Arabic forms of the Quran.
    ('\u{870}', "\u{627}"), ('\u{871}', "\u{627}"), ('\u{872}', "\u{627}"), ('\u{873}', "\u{627}"),
    ('\u{874}', "\u{627}"), ('\u{875}', "\u{627}"), ('\u{876}', "\u{627}"), ('\u{877}', "\u{627}"),
    ('\u{878}', "\u{627}"), ('\u{879}', "\u{627}"), ('\u{87a}', "\u{627}"), ('\u{87b}', "\u{627}"),
    ('\u{87c}', "\u{627}"), ('\u{87d}', "\u{627}"), ('\u{87e}', "\u{627}"), ('\u{87f}', "\u{627}"),
    ('\u{880}', "\u{627}"), ('\u{881}', "\u{627}"), ('\u{882}', "\u{627}"), ('\u{883}', "\u{621}"),
    ('\u{884}', "\u{648}"), ('\u{885}', "\u{64a}"), ('\u{886}', "\u{64a}"), ('\u{887}', "\u{621}"),
    ('\u{8ad}', "\u{627}"), ('\u{8c9}', "\u{64a}"),
    // Latin.
    ('ᵹ', "g"), ('ᵺ', "th"), ('ᵽ', "p"), ('ẜ', "s"), ('ẝ', "s"), ('ỻ', "ll"),
    // The zero-width non-joiner and joiner.
    ('\u{200c}', ""), ('\u{200d}', ""),
    // Latin.
    ('ⱡ', "l"), ('ⱥ', "a"), ('ⱦ', "t"),
    // Ornamental forms of the Cyrillic o.
    ('ꙩ', "о"), ('ꙫ', "о"), ('ꙭ', "о"), ('ꙮ', "о"), ('ꚙ', "о"), ('ꚛ', "о"),
    // Latin, mostly of medieval manuscripts.
    ('ꜩ', "tz"), ('ꜳ', "aa"), ('ꜵ', "ao"), ('ꜷ', "au"), ('ꜹ', "av"), ('ꜻ', "av"), ('ꜽ', "ay"), ('ꝁ', "k"),
    ('ꝃ', "k"), ('ꝅ', "k"), ('ꝉ', "l"), ('ꝋ', "o"), ('ꝏ', "oo"), ('ꝑ', "p"), ('ꝗ', "q"), ('ꝙ', "q"),
    ('ꝛ', "r"), ('ꝟ', "v"), ('ꝡ', "vy"), ('ꝥ', "þ"), ('ꝧ', "þ"), ('ꝺ', "d"), ('ꝼ', "f"), ('ꞃ', "r"),
    ('ꞅ', "s"), ('ꞇ', "t"), ('ꞓ', "c"), ('ꞙ', "f"), ('ꞛ', "a"), ('ꞝ', "o"), ('ꞟ', "u"), ('ꞡ', "g"),
    ('ꞣ', "k"), ('ꞥ', "n"), ('ꞧ', "r"), ('ꞩ', "s"), ('ꞹ', "u"), ('ꟁ', "a"), ('ꟃ', "w"), ('ꟈ', "d"),
    ('ꟊ', "s"), ('ꟙ', "s"), ('ꬳ', "e"), ('ꭦ', "dʐ"), ('ꭧ', "tʂ"),
];

/// What a letter without case or marks counts as, if not as itself.
pub(super) fn plain(letter: char) -> Option<&'static str> {
    let index = VARIANTS.binary_search_by_key(&letter, |&(variant, _)| variant).ok()?;
    let (_, plain) = VARIANTS[index];
    Some(plain)
}
