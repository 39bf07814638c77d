//! The grammar of a DTD. Nothing here recurses: groups and sections nest on explicit stacks.

use std::io::Read;
use std::path::Path;
use std::rc::Rc;

use super::declared::{Dtd, DtdAttribute, DtdDefault, DtdElement, DtdEntity, DtdOrigin};
use super::stream::Stream;
use super::{AttributeLists, collapse_spaces};
use crate::error::{Error, excerpt};
use crate::xml::entities::{Entities, Entity, Value, read_entity};
use crate::xml::input::locate_in;
use crate::xml::{Place, Step, fault, markup, namespaces};

/// Parses the declaration that opens `text`, with its subsets, and returns its length. Given its place in the
/// file, it also returns all that it declares.
pub(in crate::xml) fn parse(
    text: &str,
    start: (&Rc<Path>, Option<Place>),
    entities: &mut Entities,
    lists: &mut AttributeLists,
) -> Step<(usize, Option<Dtd>)> {
    let mut grammar = Grammar { stream: Stream::new(text, start, entities), lists };
    let len = grammar.doctype().map_err(|fault| grammar.stream.blame(fault, 0))?;
    Ok((len, grammar.stream.declared))
}

/// Parses an external subset that belongs to no document.
pub(crate) fn parse_subset(source: &mut dyn Read, path: &Path) -> crate::Result<Dtd> {
    let text = read_entity(source, path, false)?;
    let mut entities = Entities::default();
    (entities.load, entities.may_be_incomplete) = (true, true);
    (entities.source_read, entities.unread) = (text.text.len() as u64, Some(Vec::new()));
    let stream = Stream::new("", (&path.into(), Some(Place::default())), &mut entities);
    let mut grammar = Grammar { stream, lists: &mut AttributeLists::default() };
    match grammar.stream.open_subset(text.clone()).and_then(|()| grammar.subset()) {
        Ok(()) => Ok(grammar.stream.declared.unwrap_or_default()),
        Err(fault) => Err(Error::Xml(Box::new(locate_in(&text.text, path, grammar.stream.blame(fault, 1))))),
    }
}

pub(super) struct Grammar<'a> {
    pub stream: Stream<'a>,
    lists: &'a mut AttributeLists,
}

impl Grammar<'_> {
    fn doctype(&mut self) -> Step<usize> {
        self.stream.eat("<!DOCTYPE");
        self.stream.expect_space()?;
        let root = self.qualified_name("the name of the root element")?;
        self.stream.declared.iter_mut().for_each(|declared| declared.root = Some(root.clone()));
        let has_id = self.stream.space()? && !matches!(self.stream.here().peek(), Some(b'[' | b'>'));
        let subset = if has_id { self.system_id(false)? } else { None };
        self.stream.entities.may_be_incomplete = subset.is_some();
        self.stream.space()?;
        if self.stream.eat("[") {
            self.subset()?;
            self.expect("]")?;
        }
        self.end()?;
        let len = self.stream.here().at;
        if let Some(subset) = subset {
            self.stream.include_subset(&Value::External(subset.into(), self.stream.base()))?;
            self.subset()?;
        }
        Ok(len)
    }

    /// Reads declarations up to the `]` of the internal subset, or the end of the external one.
    fn subset(&mut self) -> Step<()> {
        // For each open INCLUDE section, the depth of the frame it must close in, and the frame it should.
        let mut sections: Vec<(usize, usize)> = Vec::new();
        loop {
            self.stream.scan(|scanner| scanner.space());
            let here = self.stream.here();
            let depth = self.stream.depth();
            let rest = here.rest();
            let in_section =
                sections.last().is_some_and(|&(opened, _)| opened == depth || !self.stream.is_whole());
            if depth == 0 && (rest.is_empty() || rest.starts_with(']')) {
                return Ok(());
            } else if rest.is_empty()
                && self.stream.is_whole()
                && sections.last().is_some_and(|&(opened, _)| opened >= depth)
            {
                return here.expected("`]]>` to close a conditional section");
            } else if rest.is_empty() {
                self.stream.pop();
            } else if rest.starts_with('%') {
                self.stream.include(true)?;
            } else if rest.starts_with("<!--") {
                self.stream.scan(markup::comment)?;
            } else if rest.starts_with("<?") {
                self.stream.scan(markup::instruction)?;
            } else if in_section && self.stream.eat("]]>") {
                sections
                    .pop()
                    .into_iter()
                    .for_each(|(_, serial)| self.stream.expect_nested(serial, "a conditional section"));
            } else if depth > 0 && self.stream.eat("<![") {
                let serial = self.stream.serial();
                sections.extend(self.conditional_section(serial)?.then_some((depth, serial)));
            } else {
                self.declaration()?;
            }
        }
    }

    fn declaration(&mut self) -> Step<()> {
        let origin = self.stream.origin();
        let serial = self.stream.serial();
        let keywords = ["<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION"];
        let Some(keyword) = keywords.into_iter().find(|keyword| self.stream.eat(keyword)) else {
            return self.stream.here().expected("an ELEMENT, ATTLIST, ENTITY or NOTATION declaration");
        };
        // Taken now: the declaration may end in another entity than the one it starts in.
        let declared_outside = self.stream.depth() > 0;
        let base = self.stream.base();
        self.stream.expect_space()?;
        match keyword {
            "<!ELEMENT" => {
                let name = self.qualified_name("an element name")?;
                self.stream.expect_space()?;
                let content = self.content()?;
                self.collect(origin, |dtd, origin| dtd.elements.push(DtdElement { name, content, origin }));
            }
            "<!ATTLIST" => self.attribute_list(origin)?,
            "<!ENTITY" => self.entity(declared_outside, base, origin)?,
            _ => {
                let name = self.plain_name("a notation name")?;
                self.stream.expect_space()?;
                self.system_id(true)?;
                self.collect(origin, |dtd, origin| dtd.notations.push((name, origin)));
            }
        }
        self.end().map(|()| self.stream.expect_nested(serial, "a declaration"))
    }

    /// There is an origin just if declarations are collected.
    fn collect(&mut self, origin: Option<DtdOrigin>, add: impl FnOnce(&mut Dtd, DtdOrigin)) {
        if let Some((declared, origin)) = self.stream.declared.as_mut().zip(origin) {
            add(declared, origin);
        }
    }

    /// Reads the start of an INCLUDE section and gives `true`, or skips all of an IGNORE section.
    fn conditional_section(&mut self, serial: usize) -> Step<bool> {
        self.stream.space()?;
        let include = self.keyword(&["INCLUDE", "IGNORE"])? == "INCLUDE";
        self.stream.space()?;
        self.expect("[")?;
        self.stream.expect_nested(serial, "a conditional section");
        let mut open = usize::from(!include);
        while open > 0 {
            if self.stream.eat("<![") {
                open += 1;
            } else if self.stream.eat("]]>") {
                open -= 1;
            } else if let Some(c) = self.stream.here().rest().chars().next() {
                self.stream.scan(|scanner| scanner.at += c.len_utf8());
            } else if self.stream.is_whole() {
                return self.stream.here().expected("`]]>` to close an IGNORE section");
            } else {
                self.stream.pop();
            }
        }
        Ok(include)
    }

    /// Reads `| item | item )`.
    pub(super) fn alternatives(&mut self, item: impl Fn(&mut Self) -> Step<String>) -> Step<Vec<String>> {
        let mut items = Vec::new();
        loop {
            self.stream.space()?;
            if self.stream.eat(")") {
                return Ok(items);
            } else if !self.stream.eat("|") {
                return self.stream.here().expected("`|` or `)`");
            }
            self.stream.space()?;
            items.push(item(self)?);
        }
    }

    fn enumeration(&mut self, item: impl Fn(&mut Self) -> Step<String>) -> Step<Vec<String>> {
        self.expect("(")?;
        self.stream.space()?;
        Ok([vec![item(self)?], self.alternatives(item)?].concat())
    }

    fn attribute_list(&mut self, origin: Option<DtdOrigin>) -> Step<()> {
        let element = self.qualified_name("an element name")?;
        while self.stream.space()? && self.stream.here().peek() != Some(b'>') {
            let name = self.qualified_name("an attribute name or `>`")?;
            self.stream.expect_space()?;
            let (keyword, values) = self.attribute_type()?;
            self.stream.expect_space()?;
            let mut default = self.default_value()?;
            let mut value = None;
            if let DtdDefault::Value(text) | DtdDefault::Fixed(text) = &mut default {
                if keyword != "CDATA" {
                    collapse_spaces(text, 0);
                }
                value = Some(text.clone());
            }
            if !self.stream.skipping && self.lists.declare(&element, name.clone(), keyword.into(), value) {
                self.collect(origin.clone(), |dtd, origin| {
                    dtd.attributes.push(DtdAttribute {
                        element: element.clone(),
                        name,
                        keyword: keyword.into(),
                        values,
                        default,
                        origin,
                    })
                });
            }
        }
        Ok(())
    }

    fn attribute_type(&mut self) -> Step<(&'static str, Vec<String>)> {
        if self.stream.here().peek() == Some(b'(') {
            let value = |grammar: &mut Self| {
                grammar.stream.scan(|scanner| scanner.name_token("a value").map(str::to_owned))
            };
            return Ok(("NMTOKEN", self.enumeration(value)?));
        }
        let keyword = self.keyword(&[
            "CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS", "NOTATION",
        ])?;
        if keyword != "NOTATION" {
            return Ok((keyword, Vec::new()));
        }
        self.stream.expect_space()?;
        Ok((keyword, self.enumeration(|grammar| grammar.plain_name("a notation name"))?))
    }

    fn default_value(&mut self) -> Step<DtdDefault> {
        let is_fixed = self.stream.eat("#");
        if is_fixed {
            match self.keyword(&["REQUIRED", "IMPLIED", "FIXED"])? {
                "REQUIRED" => return Ok(DtdDefault::Required),
                "IMPLIED" => return Ok(DtdDefault::Implied),
                _ => self.stream.expect_space()?,
            }
        }
        let start = self.stream.here().at + 1;
        let in_document = self.stream.depth() == 0;
        let literal = self.stream.scan(|scanner| scanner.quoted("a default value").map(str::to_owned))?;
        let mut value = String::new();
        // standalone="yes" restricts only the references that stand in the document itself.
        let entities = &mut *self.stream.entities;
        let standalone = entities.standalone;
        entities.standalone &= in_document;
        entities.normalize_value(&literal, in_document, &mut value).map_err(|fault| fault.shifted(start))?;
        entities.standalone = standalone;
        while let Some(unread) = self.stream.entities.unread.as_mut().and_then(Vec::pop) {
            self.stream.invalid(format!(
                "the entity `&{};` is not declared before this default",
                excerpt(&unread.name)
            ));
        }
        Ok(if is_fixed { DtdDefault::Fixed(value) } else { DtdDefault::Value(value) })
    }

    fn entity(&mut self, declared_outside: bool, base: Rc<Path>, origin: Option<DtdOrigin>) -> Step<()> {
        let is_parameter = self.stream.eat("%");
        if is_parameter {
            self.stream.expect_space()?;
        }
        let name = self.plain_name("an entity name")?;
        self.stream.expect_space()?;
        let mut notation = None;
        let value = match self.stream.here().peek() {
            Some(b'"' | b'\'') => Value::Internal(self.stream.entity_value()?.into()),
            _ => Value::External(self.system_id(false)?.unwrap_or_default().into(), base),
        };
        let may_be_unparsed = !is_parameter && matches!(value, Value::External(..));
        if may_be_unparsed && self.stream.space()? && self.stream.eat("NDATA") {
            self.stream.expect_space()?;
            notation = Some(self.plain_name("a notation name")?);
        }
        // The first declaration of a name binds.
        if is_parameter && !self.stream.skipping {
            self.stream.parameters.entry(name.into()).or_insert(value);
        } else if !self.stream.skipping && !self.stream.entities.general.contains_key(&*name) {
            let entity = Entity {
                value: if notation.is_some() { Value::Unparsed } else { value.clone() },
                declared_outside,
            };
            self.stream.entities.general.insert(name.as_str().into(), entity);
            self.collect(origin, |dtd, origin| {
                let text = if let Value::Internal(text) = &value { Some(text.to_string()) } else { None };
                let system_id =
                    if let Value::External(system, _) = &value { Some(system.to_string()) } else { None };
                dtd.entities.push(DtdEntity { name, text, system_id, notation, origin })
            });
        }
        Ok(())
    }

    /// Reads `SYSTEM "uri"` or `PUBLIC "id" "uri"`. A notation may leave out the second literal.
    fn system_id(&mut self, for_notation: bool) -> Step<Option<String>> {
        let is_public = self.keyword(&["SYSTEM", "PUBLIC"])? == "PUBLIC";
        self.stream.expect_space()?;
        if is_public {
            self.stream.scan(|scanner| {
                let start = scanner.at + 1;
                let id = scanner.quoted("a public identifier")?;
                match id.find(|c: char| !c.is_ascii_alphanumeric() && !" \r\n-'()+,./:=?;!*#@$_%".contains(c))
                {
                    Some(at) => fault(start + at, "this character is not allowed in a public identifier"),
                    None => Ok(()),
                }
            })?;
            let spaced = self.stream.space()?;
            if for_notation && self.stream.here().peek() == Some(b'>') {
                return Ok(None);
            } else if !spaced {
                return self.stream.here().expected("white space and a system identifier");
            }
        }
        self.stream.scan(|scanner| scanner.quoted("a system identifier").map(|id| Some(id.to_owned())))
    }

    pub(super) fn keyword(&mut self, choices: &[&'static str]) -> Step<&'static str> {
        self.stream.scan(|scanner| {
            let at = scanner.at;
            let expected = || choices.join(" or ");
            let Ok(word) = scanner.name("") else { return scanner.expected(&expected()) };
            match choices.iter().find(|&&choice| choice == word) {
                Some(&choice) => Ok(choice),
                None => fault(at, format!("expected {}, found `{}`", expected(), excerpt(word))),
            }
        })
    }

    pub(super) fn qualified_name(&mut self, what: &str) -> Step<String> {
        self.stream.scan(|scanner| {
            let at = scanner.at;
            let name = scanner.name(what)?;
            namespaces::split(name).or_else(|message| fault(at, message))?;
            Ok(name.to_owned())
        })
    }

    fn plain_name(&mut self, what: &str) -> Step<String> {
        self.stream.scan(|scanner| scanner.plain_name(what).map(str::to_owned))
    }

    fn expect(&mut self, literal: &str) -> Step<()> {
        self.stream.scan(|scanner| scanner.expect(literal))
    }

    fn end(&mut self) -> Step<()> {
        self.stream.space()?;
        self.expect(">")
    }
}
