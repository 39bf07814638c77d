//! Start tags: their attributes as written, normalised and defaulted.

use std::ops::Range;

use foldhash::HashSet;

use super::chars::Scanner;
use super::dtd::{AttributeLists, collapse_spaces};
use super::entities::Entities;
use super::{Step, fault};
use crate::error::excerpt;

/// Up to this many attributes, comparing names pairwise beats hashing them.
const FEW: usize = 8;

pub(crate) struct StartTag<'a> {
    pub name: &'a str,
    /// The white space before the closing `>` or `/>`.
    pub trailing_space: &'a str,
    pub is_empty: bool,
    /// If not, no name in it has a prefix and it declares no namespace.
    pub may_use_namespaces: bool,
    text: &'a str,
    buffer: &'a TagBuffer,
}

#[derive(Clone, Copy)]
pub(crate) struct Attribute<'a> {
    /// The white space before it. Empty for a default from the DTD.
    pub space: &'a str,
    /// As written. Empty for a default.
    pub raw: &'a str,
    /// `name="value"`, with the value normalised and nothing escaped.
    pub canonical: &'a str,
    /// It is written in its canonical form.
    pub is_verbatim: bool,
    /// Its declared type took spaces out of the value.
    pub was_collapsed: bool,
    name_len: usize,
}

/// The name and value of an attribute in canonical form.
pub(crate) fn split_attribute(canonical: &str) -> Option<(&str, &str)> {
    let (name, quoted) = canonical.split_once('=')?;
    Some((name, quoted.strip_prefix('"')?.strip_suffix('"')?))
}

impl<'a> Attribute<'a> {
    #[inline]
    pub(crate) fn name(&self) -> &'a str {
        &self.canonical[..self.name_len]
    }

    #[inline]
    pub(crate) fn value(&self) -> &'a str {
        &self.canonical[self.name_len + 2..self.canonical.len() - 1]
    }

    #[inline]
    pub(crate) fn is_namespace(&self) -> bool {
        self.name().strip_prefix("xmlns").is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
    }
}

impl<'a> StartTag<'a> {
    /// Those written, in order, and then the defaults.
    #[inline]
    pub(crate) fn attributes(&self) -> impl ExactSizeIterator<Item = Attribute<'a>> + use<'a> {
        let text = self.text;
        let buffer = self.buffer;
        buffer.spans.iter().map(
            #[inline(always)]
            move |span| {
                let raw = &text[span.raw.clone()];
                Attribute {
                    space: &text[span.space..span.raw.start],
                    raw,
                    canonical: span.rewritten.clone().map_or(raw, |range| &buffer.rewritten[range]),
                    is_verbatim: span.rewritten.is_none(),
                    was_collapsed: span.was_collapsed,
                    name_len: span.name_len,
                }
            },
        )
    }
}

/// Storage that is reused from tag to tag.
#[derive(Default)]
pub(super) struct TagBuffer {
    spans: Vec<Span>,
    rewritten: String,
}

struct Span {
    space: usize,
    raw: Range<usize>,
    name_len: usize,
    /// The canonical form in [`TagBuffer::rewritten`], if it is not `raw`.
    rewritten: Option<Range<usize>>,
    was_collapsed: bool,
}

/// The attribute names of one tag.
#[derive(Default)]
struct Names<'a> {
    few: [&'a str; FEW],
    len: usize,
    more: Option<HashSet<&'a str>>,
}

impl<'a> Names<'a> {
    #[inline]
    fn contains(&self, name: &str) -> bool {
        self.few[..self.len].contains(&name) || self.more.as_ref().is_some_and(|more| more.contains(name))
    }

    /// Tells whether the name is new.
    #[inline]
    fn insert(&mut self, name: &'a str) -> bool {
        if self.contains(name) {
            return false;
        } else if self.len == FEW {
            return self.more.get_or_insert_default().insert(name);
        }
        self.few[self.len] = name;
        self.len += 1;
        true
    }
}

impl TagBuffer {
    pub(super) fn parse<'a, 't: 'a>(
        &'a mut self,
        scanner: &mut Scanner<'t>,
        lists: &AttributeLists,
        entities: &mut Entities,
    ) -> Step<StartTag<'a>> {
        let text = scanner.text;
        let start = scanner.at;
        scanner.at += 1;
        let mut is_special = false;
        let name = scanner
            .tag_name("an element name after `<` (write `&lt;` for a less-than sign)", &mut is_special)?;
        let list = lists.get(name);
        self.spans.clear();
        self.rewritten.clear();
        let mut names = Names::default();
        let (trailing_space, is_empty) = loop {
            let space = scanner.at;
            let spaced = scanner.space();
            let at = scanner.at;
            if scanner.eat(">") || scanner.eat("/>") {
                break (&text[space..at], scanner.at - at == 2);
            } else if !spaced {
                return scanner.expected("white space, `>` or `/>`");
            }
            let name = scanner.tag_name("an attribute name, `>` or `/>`", &mut is_special)?;
            is_special |= name == "xmlns";
            if !names.insert(name) {
                return fault(at, format!("the attribute `{}` is given twice", excerpt(name)));
            }
            scanner.equals()?;
            let value_at = scanner.at + 1;
            let value = scanner.quoted("an attribute value")?;
            let tokenized = list.is_some_and(|list| list.is_tokenized(name));
            let is_plain =
                |byte: u8| byte >= b' ' && byte != b'&' && byte != b'<' && !(tokenized && byte == b' ');
            let raw = &text[at..scanner.at];
            let mut rewritten = None;
            let mut was_collapsed = false;
            if value_at != at + name.len() + 2 || !raw.ends_with('"') || !value.bytes().all(is_plain) {
                let range = self.rewrite(name, |out| {
                    let from = out.len();
                    entities
                        .normalize_value(value, entities.depth() == 0, out)
                        .map_err(|f| f.shifted(value_at))?;
                    if tokenized {
                        let before = out.len();
                        collapse_spaces(out, from);
                        was_collapsed = out.len() < before;
                    }
                    Ok(())
                })?;
                rewritten = Some(range).filter(|range| self.rewritten[range.clone()] != *raw);
            }
            self.spans.push(Span {
                space,
                raw: at..scanner.at,
                name_len: name.len(),
                rewritten,
                was_collapsed,
            });
        };
        for (name, value) in list.iter().flat_map(|list| &list.defaults) {
            if !names.contains(name) {
                is_special = true;
                entities.charge(name.len() + value.len()).or_else(|message| fault(start, message))?;
                let rewritten = Some(self.rewrite(name, |out| {
                    out.push_str(value);
                    Ok(())
                })?);
                self.spans.push(Span {
                    space: 0,
                    raw: 0..0,
                    name_len: name.len(),
                    rewritten,
                    was_collapsed: false,
                });
            }
        }
        Ok(StartTag { name, trailing_space, is_empty, may_use_namespaces: is_special, text, buffer: self })
    }

    fn rewrite(&mut self, name: &str, value: impl FnOnce(&mut String) -> Step<()>) -> Step<Range<usize>> {
        let start = self.rewritten.len();
        self.rewritten.extend([name, "=\""]);
        value(&mut self.rewritten)?;
        self.rewritten.push('"');
        Ok(start..self.rewritten.len())
    }
}
