//! The `DOC START END` lines that search prints and view reads.
//!
//! The numbers are the last two fields, so spaces in a name need no care. A name with a control
//! character or bytes that are not UTF-8, or that starts with a quote, is written in quotes with
//! `\xNN` for each such byte and for `"` and `\`.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use xcde_core::{Position, Span};

/// A name as it is written in a hit line or a message.
pub(crate) fn quote(path: &Path) -> Cow<'_, str> {
    if let Some(name) = path.to_str()
        && !name.starts_with('"')
        && !name.contains(char::is_control)
    {
        return name.into();
    }
    let mut quoted = String::from('"');
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_control() || matches!(c, '"' | '\\') {
                push_escaped(&mut quoted, c.to_string().as_bytes());
            } else {
                quoted.push(c);
            }
        }
        push_escaped(&mut quoted, chunk.invalid());
    }
    quoted.push('"');
    quoted.into()
}

fn push_escaped(quoted: &mut String, bytes: &[u8]) {
    for byte in bytes {
        quoted.push_str(&format!("\\x{byte:02x}"));
    }
}

fn unquote(name: &str) -> Option<PathBuf> {
    let Some(quoted) = name.strip_prefix('"') else { return Some(name.into()) };
    // Every piece but the first starts with the two digits of an escape.
    let mut pieces = quoted.strip_suffix('"')?.split("\\x");
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (hex, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(hex, 16).ok()?);
        bytes.extend_from_slice(rest.as_bytes());
    }
    path_from_bytes(bytes)
}

#[cfg(unix)]
fn path_from_bytes(bytes: Vec<u8>) -> Option<PathBuf> {
    use std::os::unix::ffi::OsStringExt;
    Some(std::ffi::OsString::from_vec(bytes).into())
}

#[cfg(not(unix))]
fn path_from_bytes(bytes: Vec<u8>) -> Option<PathBuf> {
    String::from_utf8(bytes).ok().map(PathBuf::from)
}

/// The document and the span of a line.
pub(crate) fn parse(line: &str) -> Option<(PathBuf, Span)> {
    // A temporal query adds times after a tab. One in a name is escaped.
    let hit = line.split('\t').next()?.trim_end();
    let (rest, end) = hit.rsplit_once(' ')?;
    let (name, start) = rest.rsplit_once(' ')?;
    let span = Span::new(Position(start.parse().ok()?), Position(end.parse().ok()?));
    Some((unquote(name)?, span))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_survives_a_hit_line() {
        for name in ["a.xml", " my 12 34 ", "é\n\\x41.xml", "\"quoted\"", "back\\x41slash"] {
            let line = format!("{} 5 70", quote(Path::new(name)));
            assert!(!line.contains('\n'));
            assert_eq!(parse(&line), Some((name.into(), Span::new(Position(5), Position(70)))));
        }
        assert_eq!(parse("a.xml 5"), None);
    }
}
