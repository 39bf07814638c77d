//! A span as a well-formed document, inside the elements that enclose it.

use std::io::Write;

use super::extent::Extent;

use crate::console::{Document, Item, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::{Location, Rank, Span};
use crate::xml::XmlWriter;

const OMISSION: &str = " ... ";

/// How to write a snippet. Start from `SnippetOptions::default()` and set the fields you need.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SnippetOptions {
    /// Words to show on each side of the span. The default is 10.
    pub context: u64,
    /// Wrap the span's text in `<xml_hit>`, in pieces where it crosses tags.
    pub mark: bool,
}

impl Default for SnippetOptions {
    fn default() -> Self {
        Self { context: 10, mark: false }
    }
}

impl Document {
    /// A span and its context as a well-formed `<xml_snippet>` document.
    ///
    /// The enclosing elements are reopened with their attributes and closed again, ` ... ` marks what
    /// was left out, and entities appear expanded. The span may be any two positions that start
    /// codewords: it is widened to whole tags and words, and an end with displacement 0 takes in all
    /// of an entity. The index must have a tagstruct.
    pub fn snippet(&self, span: Span, options: &SnippetOptions) -> Result<String> {
        let mut bytes = Vec::new();
        self.write_snippet(span, options, &mut bytes)?;
        Ok(String::from_utf8(bytes).expect("the writer is given only text"))
    }

    /// Streams what [`Document::snippet`] returns. Nothing is written for a bad span.
    pub fn write_snippet(&self, span: Span, options: &SnippetOptions, mut out: impl Write) -> Result<()> {
        let mut renderer = Renderer {
            document: self,
            xml: XmlWriter::new(&mut out),
            open: Vec::new(),
            tag_start: span.start,
        };
        renderer.snippet(Extent::new(self, span, options.context)?, options.mark)
    }
}

struct Renderer<'a> {
    document: &'a Document,
    xml: XmlWriter<'a>,
    /// The name and start of each open element.
    open: Vec<(u32, Location)>,
    tag_start: Location,
}

impl Renderer<'_> {
    fn snippet(&mut self, mut extent: Extent, mark: bool) -> Result<()> {
        self.xml.raw("<xml_snippet>\n<xml_filename>")?;
        self.xml.text(&self.document.path().to_string_lossy())?;
        self.xml.raw("</xml_filename>\n<xml_text>\n")?;
        self.reopen(&mut extent.walker)?;
        let mut is_marking = false;
        while let Some(item) = extent.next()? {
            let in_hit = extent.hit.contains(&item.place);
            // Context does not run on into the comments around the root.
            if item.kind == Kind::CdataMarker
                || self.open.is_empty() && !in_hit && matches!(item.kind, Kind::Comment | Kind::Instruction)
            {
                continue;
            }
            let should_mark = mark && in_hit && item.kind.is_text();
            if should_mark != std::mem::replace(&mut is_marking, should_mark) {
                self.xml.raw(if should_mark { "<xml_hit>" } else { "</xml_hit>" })?;
            }
            self.item(&mut extent.walker, item)?;
        }
        if is_marking {
            self.xml.raw("</xml_hit>")?;
        }
        self.close(&mut extent.walker)?;
        self.xml.raw("\n</xml_text>\n</xml_snippet>\n")?;
        self.xml.flush()
    }

    fn item(&mut self, walker: &mut Walker, item: Item) -> Result<()> {
        match item.kind {
            Kind::Open => self.tag_start = item.location,
            Kind::Tag => self.open.push((item.rank, self.tag_start)),
            Kind::EndTag => return self.end_tag(walker),
            Kind::EmptyClose => _ = self.open.pop(),
            _ => {}
        }
        walker.write(item, &mut self.xml)
    }

    fn end_tag(&mut self, walker: &mut Walker) -> Result<()> {
        let (name, _) = self.open.pop().ok_or_else(|| self.document.store().body.malformed("nesting"))?;
        ["</", walker.reader.token(Rank(name))?, ">"].into_iter().try_for_each(|piece| self.xml.raw(piece))
    }

    /// Writes the start tags of the elements that are open where the walker stands.
    fn reopen(&mut self, walker: &mut Walker) -> Result<()> {
        let here = walker.cursor.clone();
        let Some(first) = walker.peek()? else { return self.document.ancestors(0).map(drop) };
        let point = self.document.point(first.location)?;
        let mut following = None;
        for (_, start) in self.document.ancestors(point)?.into_iter().filter(|&(_, start)| start < point) {
            walker.seek(self.document.location(start)?)?;
            if following.is_some_and(|following| following < walker.place()) {
                self.xml.raw(OMISSION)?;
            }
            while let Some(item) = walker.next()? {
                self.item(walker, item)?;
                if !matches!(
                    item.kind,
                    Kind::Open | Kind::Tag | Kind::TagSpace | Kind::Attribute | Kind::Namespace
                ) {
                    break;
                }
            }
            following = next_content(walker)?.map(|item| item.place);
            walker.previous()?;
        }
        walker.cursor = here;
        if following.is_some_and(|following| following < first.place) {
            self.xml.raw(OMISSION)
        } else {
            Ok(())
        }
    }

    /// Writes the end tags of the elements that are still open.
    fn close(&mut self, walker: &mut Walker) -> Result<()> {
        while let Some(&(name, start)) = self.open.last() {
            if next_content(walker)?.is_none_or(|item| item.kind != Kind::EndTag) {
                self.xml.raw(OMISSION)?;
                if self.open.len() > 1 {
                    let element =
                        self.document.list(name)?.elements()?.next(self.document.point(start)?, 0)?;
                    let element = element.ok_or_else(|| self.document.store().lists.malformed("list"))?;
                    walker.seek(self.document.location(element.end)?)?;
                    walker.next()?;
                }
            }
            self.end_tag(walker)?;
        }
        Ok(())
    }
}

/// The next token that shows in a snippet.
fn next_content(walker: &mut Walker) -> Result<Option<Item>> {
    super::extent::find(|| walker.next(), |kind| kind != Kind::CdataMarker)
}
