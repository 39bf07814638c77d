//! Validation of a stream of events.
//!
//! Each open element has a [`Frame`], with the run of its content model. Runs are pooled by model, so memory
//! follows the depth. `attributes` and `values` check the rest, `identities` the keys, and `report` says where.

mod attributes;
mod identities;
mod report;
mod values;

use std::cell::OnceCell;
use std::ops::ControlFlow;

use xcde_core::{Remedy, TextPosition, XmlEvent, XmlOptions, XmlSource, XmlTag};

pub use report::Violation;

use crate::error::{Error, Result, alternatives, excerpt};
use crate::grammar::{Content, Definition, Element, Grammar};
use crate::model::{Leaf, Match, Model, Run, TooAmbiguous};
use crate::names::{self, Name, Prefixes, Process, Scope, declared_prefix, split};
use crate::simple::builtin;
use identities::Identities;
use report::Reporter;
use values::{Subject, Values};

struct Frame<'a> {
    element: Option<&'a Element>,
    definition: &'a Definition,
    /// It is taken from the pool at the first child.
    run: Option<Run>,
    position: TextPosition,
    /// The length of the path before its name.
    path_len: usize,
    is_nil: bool,
    is_field: bool,
    keeps_text: bool,
    has_text: bool,
    has_children: bool,
    /// One fault in the order of its children, and one in its text, are enough.
    has_wrong_child: bool,
    has_wrong_text: bool,
}

struct Validator<'a, 'r> {
    grammar: &'a Grammar,
    reporter: Reporter<'r>,
    frames: Vec<Frame<'a>>,
    /// The depth inside an element that is not checked.
    skipped: usize,
    scope: Scope,
    pools: Vec<Vec<Run>>,
    text: String,
    values: Values,
    identities: Identities<'a>,
    /// For each attribute of a definition, the number of the last start tag that had it.
    seen: Vec<u64>,
    tags: u64,
}

/// With no grammar, the document's own DTD is used. Gives the number of violations.
pub(crate) fn validate(
    given: Option<&Grammar>,
    source: XmlSource<'_>,
    options: &XmlOptions,
    visit: &mut dyn FnMut(Violation) -> ControlFlow<()>,
) -> Result<u64> {
    let path = source.path().to_owned();
    let own = OnceCell::new();
    let none = Grammar::default();
    let mut validator = Validator::new(given.unwrap_or(&none), Reporter::new(&path, visit));
    source.read(options, |event, position| {
        let reporter = &mut validator.reporter;
        match event {
            XmlEvent::Doctype(dtd) => {
                validator.values.unparsed_entities.extend(
                    dtd.entities
                        .iter()
                        .filter(|entity| entity.notation.is_some())
                        .map(|entity| entity.name.clone()),
                );
                match given.is_none().then(|| crate::dtd::compile(dtd)) {
                    Some(Ok((grammar, faults))) => {
                        faults.into_iter().for_each(|fault| reporter.send(fault, ""));
                        validator.grammar = own.get_or_init(|| grammar);
                    }
                    Some(Err(error)) => reporter.fail(error),
                    None => {}
                }
            }
            XmlEvent::Start(_) if given.is_none() && own.get().is_none() && validator.skipped == 0 => {
                let diagnostic =
                    reporter.diagnostic(position, "expected a DOCTYPE to validate against".into());
                reporter.send(diagnostic.with_remedy(Remedy::GiveSchema), "");
                validator.skipped = 1;
            }
            XmlEvent::UnreadEntity { name, is_declared: false, .. } if given.is_none() => {
                reporter.violation(position, format!("the entity `&{};` is not declared", excerpt(name)))
            }
            XmlEvent::UnreadEntity { name, is_guessed: false, .. } => {
                let message = format!(
                    "the text of the entity `&{};` was not read, and the network is never used",
                    excerpt(name)
                );
                let diagnostic = reporter.diagnostic(position, message).with_remedy(Remedy::LoadDtd);
                reporter.fail(Error::Unsupported(Box::new(diagnostic)));
            }
            event => validator.take(event, position),
        }
        if validator.reporter.is_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    validator.values.finish(&mut validator.reporter);
    validator.reporter.failure.map_or(Ok(validator.reporter.count), Err)
}

impl<'a, 'r> Validator<'a, 'r> {
    fn new(grammar: &'a Grammar, reporter: Reporter<'r>) -> Self {
        let mut values = Values::default();
        values.unparsed_entities.extend(grammar.dtd.iter().flat_map(|dtd| dtd.unparsed.iter().cloned()));
        let identities = Identities::new(grammar);
        Self {
            grammar,
            reporter,
            frames: Vec::new(),
            skipped: 0,
            scope: Scope::default(),
            pools: Vec::new(),
            text: String::new(),
            values,
            identities,
            seen: Vec::new(),
            tags: 0,
        }
    }

    #[inline(always)]
    fn take(&mut self, event: XmlEvent<'_>, position: TextPosition) {
        match event {
            XmlEvent::Start(_) if self.skipped > 0 => self.skipped += 1,
            XmlEvent::End if self.skipped > 0 => self.skipped -= 1,
            _ if self.skipped > 0 => {}
            XmlEvent::Start(tag) => self.start(tag, position),
            XmlEvent::End => self.end(position),
            XmlEvent::Text(text) => self.characters(text, position),
            XmlEvent::Character(c) => {
                self.characters(c.encode_utf8(&mut [0; 4]), position);
                self.markup("a character reference", true, position);
            }
            XmlEvent::Cdata => self.markup("a CDATA section", true, position),
            _ => self.markup("markup", false, position),
        }
    }

    #[inline]
    fn characters(&mut self, text: &str, position: TextPosition) {
        let Some(frame) = self.frames.last_mut() else { return };
        frame.has_text = true;
        let is_standalone = || {
            self.grammar.dtd.as_ref().is_some_and(|dtd| dtd.is_standalone)
                && frame.element.is_some_and(|element| element.is_external)
        };
        let expected = match frame.definition.content {
            _ if frame.is_nil => "no content, since it is nil",
            Content::Empty => "no content",
            Content::Elements { is_mixed: false, .. } if text.bytes().any(|byte| byte > b' ') => {
                "only elements"
            }
            Content::Elements { is_mixed: false, .. } if is_standalone() => {
                "no white space, since it is declared externally and the document is standalone"
            }
            _ if frame.keeps_text => return self.text.push_str(text),
            _ => return,
        };
        if !std::mem::replace(&mut frame.has_wrong_text, true) {
            let found = if text.trim_ascii().is_empty() {
                "white space".into()
            } else {
                format!("\"{}\"", excerpt(text.trim_ascii()))
            };
            self.reporter.violation(position, format!("expected {expected}, found {found}"));
        }
    }

    /// What a DTD counts as content although XML Schema does not.
    fn markup(&mut self, what: &str, is_text: bool, position: TextPosition) {
        let Some(frame) =
            self.frames.last_mut().filter(|frame| self.grammar.dtd.is_some() && !frame.has_wrong_text)
        else {
            return;
        };
        let expected = match frame.definition.content {
            Content::Empty => "no content",
            Content::Elements { is_mixed: false, .. } if is_text => "only elements",
            _ => return,
        };
        frame.has_wrong_text = true;
        self.reporter.violation(position, format!("expected {expected}, found {what}"));
    }

    #[inline(never)]
    fn start(&mut self, tag: XmlTag<'_>, position: TextPosition) {
        let grammar = self.grammar;
        let depth = self.frames.len();
        let path_len = self.reporter.path.len();
        let mut has_prefixes = false;
        let mut prefix = "";
        let mut local = tag.name();
        if tag.may_use_namespaces() && grammar.dtd.is_none() {
            (prefix, local) = split(tag.name());
            for attribute in tag.attributes() {
                match declared_prefix(attribute.name) {
                    Some(prefix) => self.scope.declare(depth, prefix, attribute.value),
                    None => has_prefixes |= attribute.name.contains(':'),
                }
            }
        }
        let name = grammar.names.get(self.scope.resolve(prefix).unwrap_or_default(), local);
        let instance_attribute =
            |wanted: &str| has_prefixes.then(|| self.instance_attribute(tag, wanted)).flatten();
        let xsi_type = instance_attribute("type");
        let xsi_nil = instance_attribute("nil");
        self.reporter.path.push('/');
        self.reporter.path.push_str(tag.name());
        let found = self.declaration(name, (prefix, local), xsi_type.is_some(), position);
        let Some((element, definition)) =
            found.and_then(|element| Some((element, self.definition(element, xsi_type, position)?)))
        else {
            self.skipped = 1;
            self.scope.leave(depth);
            return self.reporter.path.truncate(path_len);
        };
        let is_nil = xsi_nil.is_some_and(|written| self.is_nil(element, written, position));
        let is_field = !grammar.identities.is_empty()
            && self.identities.start(
                name,
                self.scope.resolve(prefix).unwrap_or_default(),
                element,
                position,
                &mut self.reporter,
            );
        if tag.attributes().len() > 0 || !definition.expected.is_empty() {
            self.attributes(tag, definition, position);
        }
        let keeps_text = is_field
            || element.is_some_and(|element| element.fixed().is_some())
            || matches!(&definition.content, Content::Text(simple) if !simple.is_any_text());
        self.text.clear();
        self.frames.push(Frame {
            element,
            definition,
            run: None,
            position,
            path_len,
            is_nil,
            is_field,
            keeps_text,
            has_text: false,
            has_children: false,
            has_wrong_child: false,
            has_wrong_text: false,
        });
    }

    /// Steps the parent's model. It gives `None` for an element that is not to be checked, and `Some(None)` for one
    /// that is checked without a declaration.
    #[inline]
    fn declaration(
        &mut self,
        name: Option<Name>,
        (prefix, local): (&str, &str),
        has_type: bool,
        position: TextPosition,
    ) -> Option<Option<&'a Element>> {
        let grammar = self.grammar;
        let global = || {
            name.and_then(|name| grammar.global_elements.get(&name))
                .map(|&element| &grammar.elements[element])
        };
        let (element, process) = match self.frames.is_empty() {
            true => (global(), Process::Strict),
            false => match self.child(name, prefix, local, position)? {
                Match::Element(element) => (Some(&grammar.elements[element]), Process::Strict),
                Match::Wildcard(wildcard) => {
                    (wildcard.process != Process::Skip).then(|| (global(), wildcard.process))?
                }
            },
        };
        if element.is_none() {
            self.reporter.need(grammar, self.scope.resolve(prefix).unwrap_or_default());
        }
        if let Some(root) = grammar
            .dtd
            .as_ref()
            .and_then(|dtd| dtd.root.as_ref())
            .filter(|root| self.frames.is_empty() && *root != local)
        {
            self.reporter.violation(
                position,
                format!("expected the root `{}`, which the DOCTYPE names", excerpt(root)),
            );
        }
        let shown = || names::show(self.scope.resolve(prefix).unwrap_or_default(), local, "");
        let message = match element {
            Some(element) if !element.is_abstract => return Some(Some(element)),
            None if has_type || process == Process::Lax => return Some(None),
            Some(_) if grammar.dtd.is_none() => {
                format!("{} is abstract; expected a member of its substitution group", shown())
            }
            None if grammar.dtd.is_none() && self.frames.is_empty() => {
                let mut roots =
                    Vec::from_iter(grammar.global_elements.keys().map(|&name| grammar.names.show(name, "")));
                roots.sort();
                format!("expected {}, found {}", alternatives(roots.into_iter()), shown())
            }
            _ => format!("expected a declared element, found {}", shown()),
        };
        self.reporter.violation(position, message);
        None
    }

    #[inline]
    fn child(
        &mut self,
        name: Option<Name>,
        prefix: &str,
        local: &str,
        position: TextPosition,
    ) -> Option<Match<'a>> {
        let grammar = self.grammar;
        let namespace = self.scope.resolve(prefix).unwrap_or_default();
        let parent = self.frames.last_mut()?;
        (parent.has_children, parent.keeps_text) = (true, false);
        let usual = || parent.element.map_or("", |element| grammar.names.namespace(element.name));
        let (expected, model) = match parent.definition.content {
            _ if parent.is_nil => ("no content, since the parent is nil".into(), None),
            Content::Elements { model: index, .. }
                if parent.element.is_none_or(|element| element.fixed().is_none()) =>
            {
                let model = &grammar.models[index];
                let run = parent.run.get_or_insert_with(|| {
                    self.pools.get_mut(index).and_then(Vec::pop).unwrap_or_else(|| model.start())
                });
                match (!parent.has_wrong_child).then(|| model.step(run, name, namespace)) {
                    Some(Ok(Some(found))) => return Some(found),
                    Some(Ok(None)) => (expectation(grammar, model, run, usual()), Some(model)),
                    Some(Err(TooAmbiguous)) => {
                        self.reporter
                            .give_up(position, "the content model is too ambiguous to follow here".into());
                        return None;
                    }
                    None => (String::new(), Some(model)),
                }
            }
            Content::Empty => ("no content".into(), None),
            _ => ("only text".into(), None),
        };
        self.reporter.need(grammar, namespace);
        // Once out of step, children are still checked if the model knows them.
        let known = model.and_then(|model| model.matches(name, namespace).next()).map(|(_, found)| found);
        match std::mem::replace(&mut parent.has_wrong_child, true) {
            false => self.reporter.violation(
                position,
                format!("expected {expected}, found {}", names::show(namespace, local, usual())),
            ),
            true if known.is_none() => self.reporter.violation(
                position,
                format!("{} is not allowed anywhere in its parent", names::show(namespace, local, usual())),
            ),
            true => {}
        }
        known
    }

    #[inline(never)]
    fn end(&mut self, position: TextPosition) {
        let (grammar, Some(mut frame)) = (self.grammar, self.frames.pop()) else { return };
        if let Content::Elements { model: index, .. } = frame.definition.content {
            let model = &grammar.models[index];
            if !frame.is_nil
                && !frame.has_wrong_child
                && !frame.run.as_ref().map_or(model.is_nullable(), |run| model.accepts(run))
            {
                let usual = frame.element.map_or("", |element| grammar.names.namespace(element.name));
                let expected =
                    expectation(grammar, model, frame.run.get_or_insert_with(|| model.start()), usual);
                self.reporter
                    .violation(position, format!("expected {expected}, found the end of the element"));
            }
            if let Some(mut run) = frame.run.take() {
                run.reset();
                self.pools.resize_with(grammar.models.len(), Vec::new);
                self.pools[index].push(run);
            }
        }
        if frame.keeps_text || frame.is_field {
            self.value(&frame);
        }
        if !grammar.identities.is_empty() {
            self.identities.end(&mut self.reporter);
        }
        self.scope.leave(self.frames.len());
        self.reporter.path.truncate(frame.path_len);
    }

    /// Checks the text that an element has kept.
    fn value(&mut self, frame: &Frame<'_>) {
        let mut subject =
            Subject { text: &self.text, prefixes: &self.scope, position: frame.position, attribute: None };
        if let Some(preset) =
            frame.element.and_then(|element| element.preset.as_ref()).filter(|_| !frame.has_text)
        {
            (subject.text, subject.prefixes) = (&preset.text, &*preset.prefixes);
        }
        let fixed = frame.element.and_then(Element::fixed);
        let key;
        let value = match &frame.definition.content {
            Content::Text(_) if frame.is_nil => Ok(None),
            Content::Text(_) if frame.has_children => Err(""),
            Content::Text(simple) => {
                key = self.values.check(&subject, simple, fixed, frame.is_field, &mut self.reporter);
                key.as_deref().map(|key| Some((key, subject.text))).ok_or("")
            }
            _ => {
                if fixed.is_some() && !frame.has_children {
                    self.values.check(&subject, &builtin("string"), fixed, false, &mut self.reporter);
                }
                Err("has no simple content")
            }
        };
        if frame.is_field {
            self.identities.text(
                value,
                frame.element.is_some_and(|element| element.is_nillable),
                &mut self.reporter,
            );
        }
    }
}

/// What could come next in a model.
#[cold]
fn expectation(grammar: &Grammar, model: &Model, run: &mut Run, usual: &str) -> String {
    let mut seen = foldhash::HashSet::default();
    let leaves = model.expected(run).into_iter().map(|leaf| match &model.leaves[leaf] {
        Leaf::Element(element) if grammar.elements[*element].is_abstract && grammar.dtd.is_none() => {
            format!("a stand-in for {}", grammar.names.show(grammar.elements[*element].name, usual))
        }
        Leaf::Element(element) => grammar.names.show(grammar.elements[*element].name, usual),
        Leaf::Wildcard(wildcard) => format!("an element {}", wildcard.namespaces.show()),
    });
    alternatives(
        leaves
            .filter(|shown| seen.insert(shown.clone()))
            .chain(model.accepts(run).then(|| "the end of the parent".into())),
    )
}
