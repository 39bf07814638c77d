//! The wording that messages share.

/// Enough of a text to recognise it by, on one line.
const MAX_EXCERPT_CHARS: usize = 80;
/// A model or an enumeration can have thousands of alternatives, so the rest are only counted.
pub(crate) const MAX_ALTERNATIVES: usize = 12;

/// Users' text on one line, cut to a length that suits a message.
pub(crate) fn excerpt(text: &str) -> String {
    let kept = text.char_indices().nth(MAX_EXCERPT_CHARS).map_or(text.len(), |(end, _)| end);
    one_line(&text[..kept]) + if kept < text.len() { "…" } else { "" }
}

pub(crate) fn one_line(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        if c.is_control() {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// A namespace or a location. Those of one standard differ near their end, so a very long one loses its middle.
pub(crate) fn address(text: &str) -> String {
    let starts = || text.char_indices().map(|(start, _)| start);
    match (starts().nth(MAX_EXCERPT_CHARS), starts().nth_back(MAX_EXCERPT_CHARS)) {
        (Some(head), Some(tail)) if head < tail => {
            format!("{}…{}", one_line(&text[..head]), one_line(&text[tail..]))
        }
        _ => one_line(text),
    }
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
