//! The wording that messages share.

/// Enough of a text to recognise it by, on one line.
const MAX_EXCERPT_CHARS: usize = 80;
/// A model or an enumeration can have thousands of alternatives, so the rest are only counted.
const MAX_ALTERNATIVES: usize = 12;

/// Users' text on one line, cut to a length that suits a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut shown = String::new();
    let mut chars = text.chars();
    for c in chars.by_ref().take(MAX_EXCERPT_CHARS) {
        if c.is_control() {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    if chars.next().is_some() {
        shown.push('…');
    }
    shown
}

/// An excerpt in double quotes, which is how messages show a value.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", excerpt(text))
}

/// `a, b or c`. A long list is cut.
pub(crate) fn alternatives(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let mut shown = Vec::from_iter(items.by_ref().take(MAX_ALTERNATIVES));
    let more = items.count();
    if more > 0 {
        shown.push(format!("{more} more"));
    }
    match shown.split_last() {
        None => "nothing".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}
