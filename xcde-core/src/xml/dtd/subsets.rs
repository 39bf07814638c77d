//! The grammar of a whole DTD: the document type declaration, its two subsets, and the conditional
//! sections in them. Each open [`Section`] waits on an explicit stack.

use std::io::Read;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::attribute_lists::AttributeLists;
use super::declarations::declaration;
use super::declared::{Dtd, DtdEntity};
use super::stream::{FrameId, Inclusion, Stream};
use super::tokens::{declaration_end, external_id, keyword, qualified_name};
use crate::error::{Remedy, Result};
use crate::xml::catalogs::XmlCatalogs;
use crate::xml::entities::{Entities, ExternalId, Replacement};
use crate::xml::fault::Step;
use crate::xml::given_dtd::{Contents, GivenDtd};
use crate::xml::input::xml_error;
use crate::xml::line_counter::{LineCounter, locate_in_file};
use crate::xml::markup::{self, COMMENT_START, DOCTYPE_START, INSTRUCTION_START};
use crate::xml::options::Options;

const SECTION_START: &str = "<![";
const SECTION_END: &str = "]]>";

/// The depths, in a stream, of the document type declaration and of the external subset.
const DOCUMENT_DEPTH: usize = 0;
const EXTERNAL_SUBSET_DEPTH: usize = 1;

/// A document type declaration that has been read.
pub(in crate::xml) struct Doctype {
    /// Its length in the document.
    pub len: usize,
    /// All that it declares, if that was collected.
    pub declared: Option<Dtd>,
}

/// Parses the declaration that opens `text`, with its subsets, into `entities` and `lists`. Given where it
/// starts in the file `path`, it also collects all that is declared.
pub(in crate::xml) fn parse_doctype(
    text: &str,
    path: &Rc<Path>,
    start: Option<LineCounter>,
    entities: &mut Entities,
    lists: &mut AttributeLists,
) -> Step<Doctype> {
    let mut stream = Stream::new(text, path.clone(), start, entities);
    match doctype(&mut stream, lists) {
        Ok(len) => Ok(Doctype { len, declared: stream.declared }),
        Err(fault) => Err(stream.blame(fault, DOCUMENT_DEPTH)),
    }
}

/// Parses an external subset that belongs to no document.
pub(crate) fn parse_subset(source: &mut dyn Read, path: &Path, catalogs: XmlCatalogs) -> Result<GivenDtd> {
    let mut entities =
        Entities::new(Options { load_dtd: true, catalogs: catalogs.clone(), ..Options::default() });
    let file = entities.read_entity(source, path)?;
    entities.notes_unread = true;
    entities.may_be_incomplete = true;
    entities.expansion.document_read = file.text.len() as u64;

    // It is read as the subset of an empty declaration.
    let mut stream = Stream::new("", path.into(), Some(LineCounter::default()), &mut entities);
    let mut read = || {
        stream.enter_subset(file.clone())?;
        subset(&mut stream, &mut AttributeLists::default())
    };
    if let Err(fault) = read() {
        let fault = stream.blame(fault, EXTERNAL_SUBSET_DEPTH);
        return Err(xml_error(locate_in_file(&file.text, path, fault)));
    }
    let mut dtd = stream.declared.unwrap_or_default();
    // This is the schema, so it is no use to advise giving one.
    dtd.unread = dtd.unread.map(|unread| unread.with_remedy(Remedy::UseCatalog));
    let file_of = |entity: &DtdEntity| {
        catalogs.locate(entity.public_id.as_deref(), entity.system_id.as_ref()?, &entity.origin.path)
    };
    Ok(GivenDtd(Arc::new(Contents {
        files: entities.files.into_keys().chain(dtd.entities.iter().filter_map(file_of)).collect(),
        entities: dtd.entities.iter().map(|entity| entity.name.clone()).zip(0..).collect(),
        dtd,
        path: path.to_owned(),
        text: file.text.to_string(),
        start: file.start,
        catalogs,
    })))
}

/// Gives the length of the declaration.
fn doctype(stream: &mut Stream<'_>, lists: &mut AttributeLists) -> Step<usize> {
    stream.expect(DOCTYPE_START)?;
    stream.expect_space()?;
    let root = qualified_name(stream, "the name of the root element")?;
    if let Some(dtd) = &mut stream.declared {
        dtd.root = Some(root);
    }

    let has_external_id = stream.space()? && !matches!(stream.peek(), Some(b'[' | b'>'));
    let id = if has_external_id { Some(external_id(stream)?) } else { None };
    stream.entities.may_be_incomplete = has_external_id;

    // The internal subset is read first, so that its declarations are the ones that bind.
    stream.space()?;
    let has_internal_subset = stream.eat("[");
    if has_internal_subset {
        subset(stream, lists)?;
        stream.expect("]")?;
    }
    declaration_end(stream)?;
    let len = stream.here().at;

    stream.entities.has_doctype = true;
    let Some(given) = stream.entities.options.given_dtd.clone() else {
        external_subset(stream, id, lists)?;
        return Ok(len);
    };
    if has_internal_subset && !stream.ignores_declarations {
        amend(stream, &given, lists)?;
    }
    if stream.entities.options.load_dtd {
        // The document's own gives only entities and defaults.
        let declared = stream.declared.take();
        external_subset(stream, id, lists)?;
        stream.declared = declared;
    }
    Ok(len)
}

fn external_subset(stream: &mut Stream<'_>, id: Option<ExternalId>, lists: &mut AttributeLists) -> Step<()> {
    let Some(id) = id else { return Ok(()) };
    stream.load_subset(id)?;
    subset(stream, lists)
}

/// Reads a given DTD after the internal subset.
fn amend(stream: &mut Stream<'_>, given: &GivenDtd, lists: &mut AttributeLists) -> Step<()> {
    let Contents { text, start, path, .. } = &*given.0;
    let own_parameters = stream.parameter_entities.clone();
    stream.entities.may_be_incomplete = true;
    stream.entities.expansion.files_read += text.len() as u64;
    stream.enter_subset(Replacement {
        text: text.as_str().into(),
        start: *start,
        file: Some(path.as_path().into()),
    })?;
    subset(stream, lists)?;
    // Another DTD may follow, which has other meanings for the same names.
    stream.parameter_entities = own_parameters;
    if let Some(dtd) = &mut stream.declared {
        dtd.amends_given = true;
    }
    Ok(())
}

/// An INCLUDE section whose `]]>` is still to come.
struct Section {
    /// The depth of the stream at its `<![`. To be well-formed, it must close there.
    depth: usize,
    /// To be valid, it must also close in this very entity.
    opened_in: FrameId,
}

/// Reads declarations up to the `]` of the internal subset, or the end of the external one.
fn subset(stream: &mut Stream<'_>, lists: &mut AttributeLists) -> Step<()> {
    loop {
        match declarations(stream, lists) {
            Err(_) if stream.abandon_files() => {}
            outcome => return outcome,
        }
    }
}

fn declarations(stream: &mut Stream<'_>, lists: &mut AttributeLists) -> Step<()> {
    let mut sections: Vec<Section> = Vec::new();
    loop {
        // Not `Stream::space`, which would take a reference as one inside a declaration.
        stream.scan(|scanner| scanner.space());
        let rest = stream.here().rest();
        if stream.is_in_document() && (rest.is_empty() || rest.starts_with(']')) {
            return Ok(());
        }
        if rest.is_empty() {
            leave_entity(stream, sections.last())?;
        } else if rest.starts_with('%') {
            stream.include(Inclusion::BetweenDeclarations)?;
        } else if rest.starts_with(COMMENT_START) {
            stream.scan(markup::comment)?;
        } else if rest.starts_with(INSTRUCTION_START) {
            stream.scan(markup::instruction)?;
        } else if rest.starts_with(SECTION_END)
            && let Some(section) = sections.pop_if(|section| may_close_here(stream, section))
        {
            stream.expect(SECTION_END)?;
            stream.check_nesting(section.opened_in, "a conditional section");
        } else if rest.starts_with(SECTION_START) && !stream.is_in_document() {
            open_section(stream, &mut sections)?;
        } else {
            declaration(stream, lists)?;
        }
    }
}

/// An entity that stands between declarations must hold whole sections. Any other may hold a part of one.
fn may_close_here(stream: &Stream<'_>, section: &Section) -> bool {
    section.depth == stream.depth() || stream.inclusion() == Inclusion::InsideDeclaration
}

/// At the end of an entity's text, goes back to the reference.
fn leave_entity(stream: &mut Stream<'_>, innermost: Option<&Section>) -> Step<()> {
    let leaves_section_open = innermost.is_some_and(|section| section.depth >= stream.depth());
    if leaves_section_open && stream.inclusion() == Inclusion::BetweenDeclarations {
        return stream.expected("`]]>` to close a conditional section");
    }
    stream.leave();
    Ok(())
}

/// Reads the start of an INCLUDE section and adds it to `sections`, or skips all of an IGNORE section.
fn open_section(stream: &mut Stream<'_>, sections: &mut Vec<Section>) -> Step<()> {
    let section = Section { depth: stream.depth(), opened_in: stream.frame_id() };
    stream.expect(SECTION_START)?;
    stream.space()?;
    let is_included = keyword(stream, &[("INCLUDE", true), ("IGNORE", false)])?;
    stream.space()?;
    stream.expect("[")?;
    stream.check_nesting(section.opened_in, "a conditional section");
    if is_included {
        sections.push(section);
        Ok(())
    } else {
        skip_ignored(stream)
    }
}

/// Skips past the end of an IGNORE section. Nothing in it counts but the brackets of other sections.
fn skip_ignored(stream: &mut Stream<'_>) -> Step<()> {
    let mut unclosed: usize = 1;
    while unclosed > 0 {
        if stream.eat(SECTION_START) {
            unclosed += 1;
        } else if stream.eat(SECTION_END) {
            unclosed -= 1;
        } else if let Some(c) = stream.here().rest().chars().next() {
            stream.scan(|scanner| scanner.at += c.len_utf8());
        } else if stream.inclusion() == Inclusion::InsideDeclaration {
            stream.leave();
        } else {
            return stream.expected("`]]>` to close an IGNORE section");
        }
    }
    Ok(())
}
