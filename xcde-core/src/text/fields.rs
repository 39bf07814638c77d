//! The parts of a line of a configuration file: its fields, and the characters that they name.

use super::entities::standard_entity;
use crate::error::excerpt;

/// The fields of a directive, given what follows its `%`. One that starts with `#` starts a remark.
pub(super) fn fields(directive: &str) -> Vec<&str> {
    directive.split_whitespace().take_while(|field| !field.starts_with('#')).collect()
}

/// The message for a directive that is not written as `usage` says.
pub(super) fn misuse(fields: &[&str], usage: &str) -> String {
    format!("cannot read `%{}`; write `%{} {usage}`", excerpt(&fields.join(" ")), fields[0])
}

/// The character named at the start of `text`, by a decimal number or a reference.
pub(super) fn character(text: &str) -> Result<char, String> {
    let found = if let Some((name, _)) = text.strip_prefix('&').and_then(|rest| rest.split_once(';')) {
        referenced(name)
    } else if text.starts_with("0x") {
        // Read as decimal, it would be code point 0 and a remark.
        None
    } else {
        let digits = text.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
        numbered(digits, 10)
    };
    found.ok_or_else(|| {
        format!("expected a decimal code point or an entity such as &excl;, found `{}`", excerpt(text))
    })
}

/// The character of a reference, given what stands between its `&` and its `;`.
fn referenced(name: &str) -> Option<char> {
    if let Some(digits) = name.strip_prefix("#x") {
        return numbered(digits, 16);
    }
    if let Some(digits) = name.strip_prefix('#') {
        return numbered(digits, 10);
    }
    standard_entity(name)?.parse().ok()
}

fn numbered(digits: &str, radix: u32) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}
