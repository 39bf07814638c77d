//! The grammar of a DTD. Nothing here recurses: groups and sections nest on explicit stacks.

use std::path::Path;
use std::rc::Rc;

use super::AttributeLists;
use super::stream::Stream;
use crate::error::excerpt;
use crate::xml::entities::{Entities, Entity, Value};
use crate::xml::{Step, fault, markup, namespaces};

/// Parses the declaration that opens `text`, with its subsets, and returns its length.
pub(in crate::xml) fn parse(
    text: &str,
    path: &Rc<Path>,
    entities: &mut Entities,
    lists: &mut AttributeLists,
) -> Step<usize> {
    let mut grammar = Grammar { stream: Stream::new(text, path, entities), lists };
    grammar.doctype().map_err(|fault| grammar.stream.blame(fault))
}

struct Grammar<'a> {
    stream: Stream<'a>,
    lists: &'a mut AttributeLists,
}

impl Grammar<'_> {
    fn doctype(&mut self) -> Step<usize> {
        self.stream.eat("<!DOCTYPE");
        self.stream.expect_space()?;
        self.qualified_name("the name of the root element")?;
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
        // For each open INCLUDE section, the depth of the frame it must close in.
        let mut sections: Vec<usize> = Vec::new();
        loop {
            self.stream.scan(|scanner| scanner.space());
            let (here, depth) = (self.stream.here(), self.stream.depth());
            let rest = here.rest();
            let in_section =
                sections.last().is_some_and(|&opened| opened == depth || !self.stream.is_whole());
            if depth == 0 && (rest.is_empty() || rest.starts_with(']')) {
                return Ok(());
            } else if rest.is_empty()
                && self.stream.is_whole()
                && sections.last().is_some_and(|&opened| opened >= depth)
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
                sections.pop();
            } else if depth > 0 && self.stream.eat("<![") {
                sections.extend(self.conditional_section()?.then_some(depth));
            } else {
                self.declaration()?;
            }
        }
    }

    fn declaration(&mut self) -> Step<()> {
        let keywords = ["<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION"];
        let Some(keyword) = keywords.into_iter().find(|keyword| self.stream.eat(keyword)) else {
            return self.stream.here().expected("an ELEMENT, ATTLIST, ENTITY or NOTATION declaration");
        };
        // Taken now: the declaration may end in another entity than the one it starts in.
        let (declared_outside, base) = (self.stream.depth() > 0, self.stream.base());
        self.stream.expect_space()?;
        match keyword {
            "<!ELEMENT" => self.element()?,
            "<!ATTLIST" => self.attribute_list()?,
            "<!ENTITY" => self.entity(declared_outside, base)?,
            _ => {
                self.plain_name("a notation name")?;
                self.stream.expect_space()?;
                self.system_id(true)?;
            }
        }
        self.end()
    }

    /// Reads the start of an INCLUDE section and gives `true`, or skips all of an IGNORE section.
    fn conditional_section(&mut self) -> Step<bool> {
        self.stream.space()?;
        let include = self.keyword(&["INCLUDE", "IGNORE"])? == "INCLUDE";
        self.stream.space()?;
        self.expect("[")?;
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

    fn element(&mut self) -> Step<()> {
        self.qualified_name("an element name")?;
        self.stream.expect_space()?;
        if !self.stream.eat("(") {
            return self.keyword(&["EMPTY", "ANY"]).map(drop);
        }
        self.stream.space()?;
        if !self.stream.eat("#PCDATA") {
            return self.children();
        }
        let names = self.alternatives(|grammar| grammar.qualified_name("an element name"))?;
        if !self.stream.eat("*") && names > 0 {
            return self.stream.here().expected("`*` after mixed content");
        }
        Ok(())
    }

    /// The rest of an element content model, after its first `(`.
    fn children(&mut self) -> Step<()> {
        // The connector of each open group, once it has one.
        let mut groups: Vec<Option<u8>> = vec![None];
        loop {
            self.stream.space()?;
            if self.stream.eat("(") {
                groups.push(None);
                continue;
            }
            self.qualified_name("an element name or `(`")?;
            loop {
                _ = ["?", "*", "+"].iter().any(|suffix| self.stream.eat(suffix));
                let Some(connector) = groups.last_mut() else { return Ok(()) };
                self.stream.space()?;
                match self.stream.here().peek() {
                    Some(b')') => _ = groups.pop(),
                    Some(next @ (b',' | b'|')) if *connector.get_or_insert(next) == next => {
                        self.stream.scan(|scanner| scanner.at += 1);
                        break;
                    }
                    _ => {
                        return self.stream.here().expected("`)`, or the group's one connector (`,` or `|`)");
                    }
                }
                self.stream.eat(")");
            }
        }
    }

    /// Reads `| item | item )` and counts the items.
    fn alternatives(&mut self, item: impl Fn(&mut Self) -> Step<String>) -> Step<usize> {
        for count in 0.. {
            self.stream.space()?;
            if self.stream.eat(")") {
                return Ok(count);
            } else if !self.stream.eat("|") {
                break;
            }
            self.stream.space()?;
            item(self)?;
        }
        self.stream.here().expected("`|` or `)`")
    }

    fn enumeration(&mut self, item: impl Fn(&mut Self) -> Step<String>) -> Step<()> {
        self.expect("(")?;
        self.stream.space()?;
        item(self)?;
        self.alternatives(item).map(drop)
    }

    fn attribute_list(&mut self) -> Step<()> {
        let element = self.qualified_name("an element name")?;
        while self.stream.space()? && self.stream.here().peek() != Some(b'>') {
            let name = self.qualified_name("an attribute name or `>`")?;
            self.stream.expect_space()?;
            let keyword = self.attribute_type()?;
            self.stream.expect_space()?;
            let default = self.default_value()?;
            if !self.stream.skipping {
                self.lists.declare(&element, name, keyword.to_owned(), default);
            }
        }
        Ok(())
    }

    fn attribute_type(&mut self) -> Step<&'static str> {
        if self.stream.here().peek() == Some(b'(') {
            self.enumeration(|grammar| {
                grammar.stream.scan(|scanner| scanner.name_token("a value").map(str::to_owned))
            })?;
            return Ok("NMTOKEN");
        }
        let keyword = self.keyword(&[
            "CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS", "NOTATION",
        ])?;
        if keyword == "NOTATION" {
            self.stream.expect_space()?;
            self.enumeration(|grammar| grammar.plain_name("a notation name"))?;
        }
        Ok(keyword)
    }

    fn default_value(&mut self) -> Step<Option<String>> {
        if self.stream.eat("#") {
            if self.keyword(&["REQUIRED", "IMPLIED", "FIXED"])? != "FIXED" {
                return Ok(None);
            }
            self.stream.expect_space()?;
        }
        let (start, in_document) = (self.stream.here().at + 1, self.stream.depth() == 0);
        let literal = self.stream.scan(|scanner| scanner.quoted("a default value").map(str::to_owned))?;
        let mut value = String::new();
        // standalone="yes" restricts only the references that stand in the document itself.
        let entities = &mut *self.stream.entities;
        let standalone = entities.standalone;
        entities.standalone &= in_document;
        entities.normalize_value(&literal, in_document, &mut value).map_err(|fault| fault.shifted(start))?;
        entities.standalone = standalone;
        Ok(Some(value))
    }

    fn entity(&mut self, declared_outside: bool, base: Rc<Path>) -> Step<()> {
        let is_parameter = self.stream.eat("%");
        if is_parameter {
            self.stream.expect_space()?;
        }
        let name = self.plain_name("an entity name")?;
        self.stream.expect_space()?;
        let mut value = match self.stream.here().peek() {
            Some(b'"' | b'\'') => Value::Internal(self.stream.entity_value()?.into()),
            _ => Value::External(self.system_id(false)?.unwrap_or_default().into(), base),
        };
        let may_be_unparsed = !is_parameter && matches!(value, Value::External(..));
        if may_be_unparsed && self.stream.space()? && self.stream.eat("NDATA") {
            self.stream.expect_space()?;
            self.plain_name("a notation name")?;
            value = Value::Unparsed;
        }
        // The first declaration of a name binds.
        if is_parameter && !self.stream.skipping {
            self.stream.parameters.entry(name.into()).or_insert(value);
        } else if !self.stream.skipping {
            self.stream.entities.general.entry(name.into()).or_insert(Entity { value, declared_outside });
        }
        Ok(())
    }

    /// Reads `SYSTEM "uri"` or `PUBLIC "id" "uri"`. A notation may leave out the second literal.
    fn system_id(&mut self, for_notation: bool) -> Step<Option<String>> {
        let is_public = self.keyword(&["SYSTEM", "PUBLIC"])? == "PUBLIC";
        self.stream.expect_space()?;
        if is_public {
            self.stream.scan(|scanner| {
                let (start, id) = (scanner.at + 1, scanner.quoted("a public identifier")?);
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

    fn keyword(&mut self, choices: &[&'static str]) -> Step<&'static str> {
        self.stream.scan(|scanner| {
            let (at, expected) = (scanner.at, || choices.join(" or "));
            let Ok(word) = scanner.name("") else { return scanner.expected(&expected()) };
            match choices.iter().find(|&&choice| choice == word) {
                Some(&choice) => Ok(choice),
                None => fault(at, format!("expected {}, found `{}`", expected(), excerpt(word))),
            }
        })
    }

    fn qualified_name(&mut self, what: &str) -> Step<String> {
        self.stream.scan(|scanner| {
            let (at, name) = (scanner.at, scanner.name(what)?);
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
