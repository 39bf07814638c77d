//! The small constructs that appear in both content and DTDs. Each function starts at the first
//! character of its construct and leaves the scanner after the last.

use quick_xml::parser::{CommentParser, Parser, PiParser};

use super::chars::{Scanner, is_char, is_name_start, is_space};
use super::{Step, fault};
use crate::error::excerpt;

/// The length of the comment at the start of `text`, if it ends there.
pub(super) fn comment_len(text: &str) -> Option<usize> {
    CommentParser::default().feed(&text.as_bytes()[4..]).map(|len| len + 4)
}

/// The length of the processing instruction at the start of `text`, if it ends there.
pub(super) fn instruction_len(text: &str) -> Option<usize> {
    PiParser::default().feed(&text.as_bytes()[2..]).map(|at| at + 3)
}

pub(super) fn comment(scanner: &mut Scanner<'_>) -> Step<()> {
    let Some(len) = comment_len(scanner.rest()) else {
        return fault(scanner.at, "this comment is never closed with `-->`");
    };
    // The slice keeps the first hyphen of `-->`, to catch a comment that ends in `--->`.
    if let Some(at) = memchr::memmem::find(&scanner.rest().as_bytes()[4..len - 2], b"--") {
        return fault(scanner.at + 4 + at, "`--` is not allowed inside a comment");
    }
    scanner.at += len;
    Ok(())
}

pub(super) fn instruction(scanner: &mut Scanner<'_>) -> Step<()> {
    let start = scanner.at;
    let Some(len) = instruction_len(scanner.rest()) else {
        return fault(start, "this processing instruction is never closed with `?>`");
    };
    scanner.at += 2;
    if scanner.plain_name("the target of a processing instruction")?.eq_ignore_ascii_case("xml") {
        return fault(
            start,
            "the XML declaration must be written `<?xml` and come first in the file, before any white space",
        );
    }
    if scanner.at != start + len - 2 && !scanner.space() {
        return scanner.expected("white space or `?>`");
    }
    scanner.at = start + len;
    Ok(())
}

pub(super) enum Reference<'a> {
    Character(char),
    Entity(&'a str),
}

pub(super) fn reference<'a>(scanner: &mut Scanner<'a>) -> Step<Reference<'a>> {
    let start = scanner.at;
    scanner.at += 1;
    if !scanner.eat("#") {
        let named = scanner.rest().starts_with(is_name_start);
        return match scanner.name_token("a name") {
            Ok(name) if named && scanner.eat(";") => Ok(Reference::Entity(name)),
            _ => {
                fault(start, "`&` must start a reference that ends with `;`; write `&amp;` for an ampersand")
            }
        };
    }
    let radix = if scanner.eat("x") { 16 } else { 10 };
    let len = scanner.rest().chars().take_while(|c| c.is_digit(radix)).count();
    if len == 0 {
        return scanner.expected("the digits of a character reference");
    }
    let code = u32::from_str_radix(&scanner.rest()[..len], radix).ok();
    scanner.at += len;
    scanner.expect(";")?;
    match code.and_then(char::from_u32).filter(|&c| is_char(c)) {
        Some(c) => Ok(Reference::Character(c)),
        None => {
            let raw = excerpt(&scanner.text[start..scanner.at]);
            fault(start, format!("`{raw}` refers to a character that XML 1.0 does not allow"))
        }
    }
}

/// Which `<?xml ...?>` a file may open with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Declaration {
    Document,
    /// That of an external entity: the version is optional and the encoding is not.
    Text,
}

#[derive(Default)]
pub(super) struct Declared<'a> {
    pub version: Option<&'a str>,
    /// The name, and its offset.
    pub encoding: Option<(&'a str, usize)>,
    pub standalone: bool,
}

pub(super) fn starts_declaration(text: &str) -> bool {
    text.starts_with("<?xml") && text.as_bytes().get(5).is_some_and(|&byte| is_space(byte) || byte == b'?')
}

pub(super) fn declaration<'a>(scanner: &mut Scanner<'a>, kind: Declaration) -> Step<Declared<'a>> {
    scanner.at += "<?xml".len();
    let version = setting(scanner, "version", "1.0", |value| {
        let minor = value.strip_prefix("1.");
        minor.is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit()))
    })?;
    if version.is_none() && kind == Declaration::Document {
        scanner.space();
        return scanner.expected("`version` first in the XML declaration");
    }
    let encoding = setting(scanner, "encoding", "UTF-8", |value| {
        value.starts_with(|c: char| c.is_ascii_alphabetic())
            && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
    })?;
    let standalone = match kind {
        Declaration::Document => {
            setting(scanner, "standalone", "yes", |value| matches!(value, "yes" | "no"))?
        }
        Declaration::Text if encoding.is_none() => {
            return fault(scanner.at, "the declaration of an external entity must name its encoding");
        }
        Declaration::Text => None,
    };
    scanner.space();
    scanner.expect("?>")?;
    Ok(Declared {
        version: version.map(|(value, _)| value),
        encoding,
        standalone: standalone.is_some_and(|(value, _)| value == "yes"),
    })
}

/// An optional ` name="value"` of a declaration: the value and its offset.
fn setting<'a>(
    scanner: &mut Scanner<'a>,
    name: &str,
    example: &str,
    is_valid: impl Fn(&str) -> bool,
) -> Step<Option<(&'a str, usize)>> {
    let mut ahead = *scanner;
    if !(ahead.space() && ahead.eat(name)) {
        return Ok(None);
    }
    ahead.equals()?;
    let at = ahead.at + 1;
    let value = ahead.quoted("a value")?;
    if !is_valid(value) {
        return fault(at, format!("`{}` is not a valid {name} value, such as `{example}`", excerpt(value)));
    }
    *scanner = ahead;
    Ok(Some((value, at)))
}
