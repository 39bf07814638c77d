//! The `<?xml ...?>` that may open a file. What it must hold depends on the [`FileKind`].

use super::chars::is_space;
use super::fault::{Step, fault};
use super::scanner::Scanner;
use crate::error::excerpt;

const START: &str = "<?xml";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FileKind {
    /// Its declaration must give the version.
    Document,
    /// Its declaration must give the encoding, and cannot say `standalone`.
    ExternalEntity,
}

/// Every version is read as 1.0. It matters only that 1.1 entities need a 1.1 document.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Version {
    OnePointOne,
    /// Any other `1.x`, or none given.
    #[default]
    Other,
}

pub(super) struct XmlDeclaration<'a> {
    pub version: Version,
    pub encoding: Option<Setting<'a>>,
    pub is_standalone: bool,
}

/// What one ` name="value"` of a declaration gives.
pub(super) struct Setting<'a> {
    pub value: &'a str,
    /// The offset of the value.
    pub at: usize,
}

impl<'a> XmlDeclaration<'a> {
    /// Whether `text` opens with one, and not with an instruction such as `<?xml-stylesheet`.
    pub(super) fn starts(text: &str) -> bool {
        let next = text.strip_prefix(START).and_then(|rest| rest.bytes().next());
        next.is_some_and(|byte| is_space(byte) || byte == b'?')
    }

    /// Reads the one that [`starts`](Self::starts) at the scanner.
    pub(super) fn parse(scanner: &mut Scanner<'a>, kind: FileKind) -> Step<Self> {
        scanner.at += START.len();

        let version = setting(scanner, "version", "1.0", is_version)?;
        if version.is_none() && kind == FileKind::Document {
            scanner.space();
            return scanner.expected("`version` first in the XML declaration");
        }
        let version = match version {
            Some(Setting { value: "1.1", .. }) => Version::OnePointOne,
            _ => Version::Other,
        };

        let encoding = setting(scanner, "encoding", "UTF-8", is_encoding_name)?;
        if encoding.is_none() && kind == FileKind::ExternalEntity {
            return fault(scanner.at, "the declaration of an external entity must name its encoding");
        }

        let standalone = match kind {
            FileKind::Document => setting(scanner, "standalone", "yes", is_yes_or_no)?,
            FileKind::ExternalEntity => None,
        };
        let is_standalone = standalone.is_some_and(|setting| setting.value == "yes");

        scanner.space();
        scanner.expect("?>")?;
        Ok(Self { version, encoding, is_standalone })
    }
}

/// Reads the setting of this name if it comes next, and otherwise leaves the scanner where it is.
fn setting<'a>(
    scanner: &mut Scanner<'a>,
    name: &str,
    example: &str,
    is_valid: fn(&str) -> bool,
) -> Step<Option<Setting<'a>>> {
    let mut ahead = *scanner;
    let is_next = ahead.space() && ahead.eat(name);
    if !is_next {
        return Ok(None);
    }
    ahead.equals()?;
    let at = ahead.at + "'".len();
    let value = ahead.quoted("a value")?;
    if !is_valid(value) {
        return fault(at, format!("`{}` is not a valid {name} value, such as `{example}`", excerpt(value)));
    }
    *scanner = ahead;
    Ok(Some(Setting { value, at }))
}

fn is_version(value: &str) -> bool {
    let Some(minor) = value.strip_prefix("1.") else { return false };
    !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_encoding_name(value: &str) -> bool {
    value.starts_with(|c: char| c.is_ascii_alphabetic())
        && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}

fn is_yes_or_no(value: &str) -> bool {
    matches!(value, "yes" | "no")
}
