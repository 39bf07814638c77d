//! Finding and reading the files of external entities. Nothing here can reach the network.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::replacement::Replacement;
use crate::error::{Error, Result};
use crate::lines::normalize_line_ends;
use crate::xml::chars::BYTE_ORDER_MARK;
use crate::xml::fault::{Step, fault};
use crate::xml::input::{Input, xml_error};
use crate::xml::line_counter::locate_in_file;
use crate::xml::scanner::Scanner;
use crate::xml::xml_declaration::{FileKind, Version, XmlDeclaration};

/// The file that a system identifier or a schema location names, relative to the file `base`. It is `None` for
/// a URL or a host, which this library never contacts.
pub fn local_path(system: &str, base: &Path) -> Option<PathBuf> {
    let escaped = match system.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => without_local_host(rest),
        Some((scheme, _)) if is_url_scheme(scheme) => return None,
        _ => system,
    };
    let path = percent_encoding::percent_decode_str(escaped).decode_utf8_lossy();
    // Two leading slashes name a host, and Windows would go and ask it.
    if matches!(path.as_bytes(), [b'/' | b'\\', b'/' | b'\\', ..]) {
        return None;
    }
    let folder = base.parent().unwrap_or(base);
    Some(folder.join(&*path))
}

/// A single letter is no scheme, but a Windows drive.
fn is_url_scheme(text: &str) -> bool {
    text.len() > 1 && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
}

/// What follows `file:`, without a host that is `localhost` or empty. Any other host stays.
fn without_local_host(url: &str) -> &str {
    let url = url.strip_prefix("//localhost").unwrap_or(url);
    match url.strip_prefix("//") {
        Some(path) if path.starts_with('/') => path,
        _ => url,
    }
}

pub(super) fn read_file(path: &Path, document_version: Version) -> Result<Replacement> {
    let io_error = Error::io(path);
    // A device or a pipe could block, or never end.
    if !path.metadata().map_err(&io_error)?.is_file() {
        return Err(io_error(io::Error::other("not a regular file")));
    }
    let mut file = File::open(path).map_err(&io_error)?;
    read_entity(&mut file, path, document_version)
}

/// Reads all of an external entity, in the encoding that it declares itself.
pub(in crate::xml) fn read_entity(
    source: &mut dyn Read,
    path: &Path,
    document_version: Version,
) -> Result<Replacement> {
    let mut input = Input::open(source, path, None, FileKind::ExternalEntity)?;
    while !input.is_finished() {
        input.refill()?;
    }
    let text: Rc<str> = normalize_line_ends(input.text()).into();
    match content_start(&text, document_version) {
        Ok(start) => Ok(Replacement { text, start, file: Some(path.into()) }),
        Err(fault) => Err(xml_error(locate_in_file(&text, path, fault))),
    }
}

/// Checks the declaration that may open an external entity, and gives the offset after it.
fn content_start(text: &str, document_version: Version) -> Step<usize> {
    let mut scanner = Scanner::new(text, 0);
    scanner.eat(BYTE_ORDER_MARK);
    if XmlDeclaration::starts(scanner.rest()) {
        let declaration = XmlDeclaration::parse(&mut scanner, FileKind::ExternalEntity)?;
        if declaration.version == Version::OnePointOne && document_version != Version::OnePointOne {
            return fault(0, "an XML 1.0 document cannot use an XML 1.1 entity");
        }
    }
    Ok(scanner.at)
}
