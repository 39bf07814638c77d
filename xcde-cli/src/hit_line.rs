//! The `DOC START END` lines that search prints and view reads.
//!
//! The numbers are the last two fields, so spaces in a name need no care. A name with a control
//! character or bytes that are not UTF-8, or that starts with a quote, is written in quotes with
//! `\xNN` for each such byte and for `"` and `\`.

use std::borrow::Cow;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use xcde_core::{Position, Span};

pub(crate) fn quote(path: &Path) -> Cow<'_, str> {
    if let Some(plain) =
        path.to_str().filter(|name| !name.starts_with('"') && !name.contains(char::is_control))
    {
        return plain.into();
    }
    let mut out = String::from('"');
    let escape =
        |out: &mut String, bytes: &[u8]| bytes.iter().for_each(|byte| _ = write!(out, "\\x{byte:02x}"));
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for c in chunk.valid().chars() {
            match c.is_control() || matches!(c, '"' | '\\') {
                true => escape(&mut out, c.encode_utf8(&mut [0; 4]).as_bytes()),
                false => out.push(c),
            }
        }
        escape(&mut out, chunk.invalid());
    }
    (out + "\"").into()
}

fn unquote(name: &str) -> Option<PathBuf> {
    let Some(quoted) = name.strip_prefix('"') else { return Some(name.into()) };
    let mut pieces = quoted.strip_suffix('"')?.split("\\x");
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (hex, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(hex, 16).ok()?);
        bytes.extend_from_slice(rest.as_bytes());
    }
    #[cfg(unix)]
    return Some(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into());
    #[cfg(not(unix))]
    return String::from_utf8(bytes).ok().map(PathBuf::from);
}

pub(crate) fn parse(line: &str) -> Option<(PathBuf, Span)> {
    // A temporal query adds times after a tab. One in a name is escaped.
    let mut fields = line.split('\t').next()?.trim_end().rsplitn(3, ' ');
    let mut position = || fields.next()?.parse().ok().map(Position);
    let end = position()?;
    let start = position()?;
    Some((unquote(fields.next()?)?, Span::new(start, end)))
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
