//! Finding and reading the files of external entities.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::replacement::Replacement;
use super::table::{Entities, ExternalId};
use crate::error::{Result, excerpt};
use crate::xml::chars::BYTE_ORDER_MARK;
use crate::xml::fault::{Cause, OtherFile, Step, fault};
use crate::xml::input::{Input, xml_error};
use crate::xml::lapse::Lapse;
use crate::xml::line_counter::locate_in_file;
use crate::xml::location::open_named;
use crate::xml::markup::MISPLACED_DECLARATION;
use crate::xml::scanner::Scanner;
use crate::xml::xml_declaration::{FileKind, Version, XmlDeclaration};

impl Entities {
    /// `None` if it is no local file.
    pub(super) fn load(&mut self, id: &ExternalId, base: &Path) -> Result<Option<Replacement>, Cause> {
        let Some(path) = self.options.catalogs.locate(id.public.as_deref(), &id.system, base) else {
            self.warn_once(&id.system, || {
                format!("`{}` is not a local file and was not read", excerpt(&id.system)).into()
            });
            return Ok(None);
        };
        self.load_file(path)
    }

    /// `None` unless it is one of the given DTD's own files.
    pub(super) fn load_if_given(
        &mut self,
        id: &ExternalId,
        base: &Path,
    ) -> Result<Option<Replacement>, Cause> {
        let Some(given) = &self.options.given_dtd else { return Ok(None) };
        match given.0.catalogs.locate(id.public.as_deref(), &id.system, base) {
            Some(path) if given.0.files.contains(&path) => self.load_file(path),
            _ => Ok(None),
        }
    }

    fn load_file(&mut self, path: PathBuf) -> Result<Option<Replacement>, Cause> {
        if let Some(replacement) = self.files.get(&path) {
            return Ok(Some(replacement.clone()));
        }
        let replacement = open_named(&path, &mut self.access)
            .and_then(|mut file| self.read_entity(&mut file, &path))
            .map_err(|error| Cause::failed_in(OtherFile::Entity, &error))?;
        self.expansion.files_read += replacement.text.len() as u64;
        self.files.insert(path, replacement.clone());
        Ok(Some(replacement))
    }

    /// Reads all of an external entity, in the encoding that it declares itself.
    pub(in crate::xml) fn read_entity(&mut self, source: &mut dyn Read, path: &Path) -> Result<Replacement> {
        let input = Input::open(source, path, None, self.options.lenient, FileKind::ExternalEntity)?;
        let (text, warnings) = input.read_all()?;
        self.warnings.extend(warnings.iter().map(|warning| Cause::located_in(OtherFile::Entity, warning)));
        match self.content_start(&text) {
            Ok(start) => Ok(Replacement { text: Rc::from(text), start, file: Some(path.into()) }),
            Err(fault) => Err(xml_error(locate_in_file(&text, path, fault))),
        }
    }

    /// Checks the declaration that may open an external entity, and gives the offset after it.
    fn content_start(&mut self, text: &str) -> Step<usize> {
        let mut scanner = Scanner::new(text, 0);
        scanner.eat(BYTE_ORDER_MARK);
        let start = scanner.at;
        let is_late = scanner.space();
        if !XmlDeclaration::starts(scanner.rest()) {
            return Ok(start);
        }
        if is_late && !self.excuses(Lapse::LateDeclaration, "") {
            return fault(scanner.at, Cause::from(MISPLACED_DECLARATION).excusable());
        }
        let declaration = XmlDeclaration::parse(&mut scanner, FileKind::ExternalEntity)?;
        if declaration.version == Version::OnePointOne && self.document_version != Version::OnePointOne {
            return fault(0, "an XML 1.0 document cannot use an XML 1.1 entity");
        }
        Ok(scanner.at)
    }
}
