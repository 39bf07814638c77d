//! A span as a well-formed document, inside the elements that enclose it.

use std::io::Write;

use super::stretch::{Stretch, View, open_before};
use crate::console::{Document, Item, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::{Location, Rank, Span};
use crate::xml::XmlWriter;

/// Stands where content of an open element is left out.
const OMISSION: &str = " ... ";

/// How to write a snippet. Start from `SnippetOptions::default()` and set the fields you need.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SnippetOptions {
    /// Words to show on each side of the span. The default is 10.
    pub context: u64,
    /// Wrap the span's text in `<xml_hit>`, in pieces where it crosses tags. An empty element whose
    /// attributes are read as text is wrapped whole.
    pub mark: bool,
}

impl Default for SnippetOptions {
    fn default() -> Self {
        Self { context: 10, mark: false }
    }
}

pub(crate) fn to_string(document: &Document, span: Span, options: &SnippetOptions) -> Result<String> {
    let mut bytes = Vec::new();
    write(document, span, options, &mut bytes)?;
    Ok(String::from_utf8(bytes).expect("the writer is given only text"))
}

pub(crate) fn write(
    document: &Document,
    span: Span,
    options: &SnippetOptions,
    out: &mut dyn Write,
) -> Result<()> {
    let stretch = Stretch::new(document, span, options.context, View::Xml)?;
    let mut renderer =
        Renderer { document, xml: XmlWriter::new(out), open: Vec::new(), tag_start: span.start };
    renderer.snippet(stretch, options)
}

struct Renderer<'a> {
    document: &'a Document,
    xml: XmlWriter<'a>,
    open: Vec<OpenElement>,
    /// Of the last start tag begun.
    tag_start: Location,
}

#[derive(Clone, Copy)]
struct OpenElement {
    name: u32,
    start: Location,
}

impl Renderer<'_> {
    fn snippet(&mut self, mut stretch: Stretch, options: &SnippetOptions) -> Result<()> {
        self.xml.raw("<xml_snippet>\n<xml_filename>")?;
        self.xml.text(&self.document.path().to_string_lossy())?;
        self.xml.raw("</xml_filename>\n<xml_text>\n")?;
        self.reopen(&mut stretch.walker)?;
        let mut is_marking = false;
        let mut is_in_read_tag = false;
        while let Some(item) = stretch.next()? {
            let in_hit = stretch.hit.contains(&item.place);
            // Context does not run on into the comments around the root.
            let is_around_root =
                self.open.is_empty() && matches!(item.kind, Kind::Comment | Kind::Instruction);
            if item.kind == Kind::CdataMarker || (is_around_root && !in_hit) {
                continue;
            }
            if item.kind == Kind::Open {
                is_in_read_tag = options.mark && in_hit && is_empty_with_words(&mut stretch.walker)?;
            }
            let should_mark = options.mark && in_hit && (item.kind.is_text() || is_in_read_tag);
            is_in_read_tag &= item.kind != Kind::EmptyClose;
            if should_mark != is_marking {
                self.xml.raw(if should_mark { "<xml_hit>" } else { "</xml_hit>" })?;
                is_marking = should_mark;
            }
            self.item(&mut stretch.walker, item)?;
        }
        if is_marking {
            self.xml.raw("</xml_hit>")?;
        }
        self.close(&mut stretch.walker)?;
        self.xml.raw("\n</xml_text>\n</xml_snippet>\n")?;
        self.xml.flush()
    }

    fn item(&mut self, walker: &mut Walker, item: Item) -> Result<()> {
        match item.kind {
            Kind::Open => self.tag_start = item.location,
            Kind::Tag => self.open.push(OpenElement { name: item.rank, start: self.tag_start }),
            Kind::EndTag => return self.end_tag(walker),
            Kind::EmptyClose => {
                self.open.pop();
            }
            _ => {}
        }
        walker.write(item, &mut self.xml)
    }

    fn end_tag(&mut self, walker: &mut Walker) -> Result<()> {
        let element = self.open.pop().ok_or_else(|| self.document.store().body.malformed("nesting"))?;
        let name = walker.reader.token(Rank(element.name))?;
        self.xml.raw("</")?;
        self.xml.raw(name)?;
        self.xml.raw(">")
    }

    /// Writes the start tags of the elements that are open where the walker stands. It is left there.
    fn reopen(&mut self, walker: &mut Walker) -> Result<()> {
        let here = walker.cursor.clone();
        let Some(first) = walker.peek()? else {
            // Even an empty snippet is refused without a tagstruct.
            self.document.ancestors(0)?;
            return Ok(());
        };
        // Where the content of the last element written starts.
        let mut content = None;
        for start in open_before(self.document, first, walker)? {
            walker.seek(start)?;
            if content.is_some_and(|content| content < walker.place()) {
                self.xml.raw(OMISSION)?;
            }
            self.start_tag(walker)?;
            content = next_content(walker)?.map(|item| item.place);
            walker.previous()?;
        }
        walker.cursor = here;
        if content.is_some_and(|content| content < first.place) {
            self.xml.raw(OMISSION)?;
        }
        Ok(())
    }

    fn start_tag(&mut self, walker: &mut Walker) -> Result<()> {
        while let Some(item) = walker.next()? {
            self.item(walker, item)?;
            if !item.kind.leaves_tag_open() {
                break;
            }
        }
        Ok(())
    }

    /// Writes the end tags of the elements that are still open.
    fn close(&mut self, walker: &mut Walker) -> Result<()> {
        while let Some(&element) = self.open.last() {
            let ends_here = next_content(walker)?.is_some_and(|item| item.kind == Kind::EndTag);
            if !ends_here {
                self.xml.raw(OMISSION)?;
                // What follows it tells whether anything of its parent is left out too.
                if self.open.len() > 1 {
                    self.go_past(element, walker)?;
                }
            }
            self.end_tag(walker)?;
        }
        Ok(())
    }

    /// Moves past an element's end, which its list knows.
    fn go_past(&self, element: OpenElement, walker: &mut Walker) -> Result<()> {
        let start = self.document.point(element.start)?;
        let listed = self.document.list(element.name)?.elements()?.next(start, 0)?;
        let listed = listed.ok_or_else(|| self.document.store().lists.malformed("list"))?;
        walker.seek(self.document.location(listed.end)?)?;
        walker.next()?;
        Ok(())
    }
}

/// Whether the tag just opened is an empty element with text in its attributes. The walker stays.
fn is_empty_with_words(walker: &mut Walker) -> Result<bool> {
    if !walker.reader.document().word_rules().has_readings() {
        return Ok(false);
    }
    walker.look(|walker| {
        let first = walker.find_next(|kind| kind.is_piece() || kind.closes_tag())?;
        if !first.is_some_and(|item| item.kind.is_piece()) {
            return Ok(false);
        }
        Ok(walker.find_next(Kind::closes_tag)?.is_some_and(|item| item.kind == Kind::EmptyClose))
    })
}

/// The next token that shows in a snippet.
fn next_content(walker: &mut Walker) -> Result<Option<Item>> {
    walker.find_next(|kind| kind != Kind::CdataMarker && !kind.is_silent())
}
