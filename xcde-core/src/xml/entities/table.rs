//! The declared entities, and what a reference to one means.
//!
//! [`Entities`] maps each name to an [`Entity`], whose [`Definition`] says where its text is to be found.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::expansion::Expansion;
use super::replacement::Replacement;
use crate::access::Access;
use crate::error::{Remedy, excerpt};
use crate::text::standard_entity;
use crate::xml::fault::{Cause, Step};
use crate::xml::lapse::Lapse;
use crate::xml::markup::{self, Reference};
use crate::xml::options::Options;
use crate::xml::scanner::Scanner;
use crate::xml::xml_declaration::Version;

pub(in crate::xml) struct ExternalId {
    pub public: Option<String>,
    pub system: String,
}

#[derive(Clone)]
pub(in crate::xml) enum Definition {
    Internal(Rc<str>),
    External {
        id: Rc<ExternalId>,
        /// The file that the identifier is relative to.
        base: Rc<Path>,
    },
    /// Declared with `NDATA`. It has no text.
    Unparsed,
}

#[derive(Clone)]
pub(in crate::xml) struct Entity {
    pub definition: Definition,
    /// In the external subset or in a parameter entity.
    pub is_declared_outside: bool,
}

/// Where a general reference stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::xml) enum Context {
    Content,
    AttributeValue,
}

/// What a general reference stands for.
pub(in crate::xml) enum Meaning {
    Character(char),
    /// To be parsed. It has been entered, and the caller must call [`Expansion::leave`] afterwards.
    Replacement(Replacement),
    /// A standard entity of several characters.
    Literal(&'static str),
    /// Nothing was read for it, so the reference stands as its own text.
    Unknown,
}

impl Meaning {
    fn of_standard_entity(text: &'static str) -> Self {
        match text.parse() {
            Ok(only_character) => Self::Character(only_character),
            Err(_) => Self::Literal(text),
        }
    }
}

/// A reference to an entity whose text was not read.
pub(crate) struct UnreadEntity {
    pub name: String,
    pub is_declared: bool,
    /// It stands for the character of that name in HTML.
    pub is_guessed: bool,
}

#[derive(Default)]
pub(in crate::xml) struct Entities {
    /// The general entities. Parameter entities matter only in the DTD, whose stream keeps them.
    pub general: HashMap<Box<str>, Entity>,
    pub options: Options,
    /// What is allowed by the private files that have been read.
    pub access: Access,
    /// References to entities that were not read are kept for [`Self::pop_unread`].
    pub notes_unread: bool,
    /// The document says `standalone="yes"`.
    pub is_standalone: bool,
    pub document_version: Version,
    pub has_doctype: bool,
    /// There is an external subset or a parameter entity, so a missing declaration is no error.
    pub may_be_incomplete: bool,
    pub expansion: Expansion,
    /// For the caller to take and place.
    pub warnings: Vec<Cause>,
    /// The names and system identifiers that have had their one warning.
    warned: HashSet<Box<str>>,
    /// The same for lapses.
    excused: Vec<Lapse>,
    unread: Vec<UnreadEntity>,
    /// Each file is read once, so that its text has one address, by which recursion is seen.
    pub(in crate::xml) files: HashMap<PathBuf, Replacement>,
}

impl Entities {
    pub(in crate::xml) fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    pub(in crate::xml) fn resolve(
        &mut self,
        reference: Reference<'_>,
        context: Context,
    ) -> Result<Meaning, Cause> {
        let name = match reference {
            Reference::Character(c) => return Ok(Meaning::Character(c)),
            Reference::Entity(name) => name,
        };
        if let Some(predefined) = quick_xml::escape::resolve_xml_entity(name) {
            return Ok(Meaning::of_standard_entity(predefined));
        }
        match self.general.get(name).cloned() {
            Some(entity) => self.resolve_declared(name, &entity, context),
            None => match self.given_entity(name) {
                Some(entity) => {
                    self.general.insert(name.into(), entity.clone());
                    self.resolve_declared(name, &entity, context)
                }
                None => self.resolve_undeclared(name),
            },
        }
    }

    /// Few documents amend the DTD that is given for them. The others need only the entities that they use.
    fn given_entity(&self, name: &str) -> Option<Entity> {
        let declared = self.options.given_dtd.as_ref().filter(|_| self.has_doctype)?.entity(name)?;
        let definition = match (&declared.text, &declared.system_id) {
            _ if declared.notation.is_some() => Definition::Unparsed,
            (Some(text), _) => Definition::Internal(text.as_str().into()),
            (None, system) => Definition::External {
                id: Rc::new(ExternalId { public: declared.public_id.clone(), system: system.clone()? }),
                base: (*declared.origin.path).into(),
            },
        };
        Some(Entity { definition, is_declared_outside: true })
    }

    fn resolve_declared(&mut self, name: &str, entity: &Entity, context: Context) -> Result<Meaning, Cause> {
        let refuse = |problem: &str| Err(about_entity(name, problem).into());
        if self.is_standalone && entity.is_declared_outside {
            return refuse("is declared outside the document, which says standalone=\"yes\"");
        }
        match entity.definition {
            Definition::Unparsed => return refuse("is unparsed (NDATA) and cannot be referred to"),
            Definition::External { .. } if context == Context::AttributeValue => {
                return refuse("is external and cannot be used in an attribute");
            }
            Definition::External { .. } | Definition::Internal(_) => {}
        }
        if let Some(replacement) = self.replacement_of(&entity.definition)? {
            self.expansion.enter(name, &replacement.text)?;
            return Ok(Meaning::Replacement(replacement));
        }
        if self.notes_unread {
            self.unread.push(UnreadEntity { name: name.into(), is_declared: true, is_guessed: false });
        }
        self.warn_once(name, || {
            Cause::new(about_entity(name, "is external and stays as written"), Remedy::LoadDtd)
        });
        Ok(Meaning::Unknown)
    }

    fn resolve_undeclared(&mut self, name: &str) -> Result<Meaning, Cause> {
        // Namespaces lets no entity have a colon in its name, wherever it is declared.
        let may_be_declared_elsewhere = self.may_be_incomplete && !self.is_standalone && !name.contains(':');
        if !may_be_declared_elsewhere && !self.excuses(Lapse::UndeclaredEntity, name) {
            return Err(Cause::from(about_entity(name, "is not declared")).excusable());
        }
        let guess = standard_entity(name);
        if self.notes_unread {
            let is_guessed = guess.is_some();
            self.unread.push(UnreadEntity { name: name.into(), is_declared: false, is_guessed });
        }
        if let Some(text) = guess {
            return Ok(Meaning::of_standard_entity(text));
        }
        if may_be_declared_elsewhere {
            self.warn_once(name, || {
                about_entity(name, "has no declaration that was read, and stays as written").into()
            });
        }
        Ok(Meaning::Unknown)
    }

    /// The text of an entity, or `None` for an external one that is not to be read.
    pub(in crate::xml) fn replacement_of(
        &mut self,
        definition: &Definition,
    ) -> Result<Option<Replacement>, Cause> {
        match definition {
            Definition::Internal(text) => Ok(Some(Replacement::internal(text.clone()))),
            Definition::External { id, base } if self.options.load_dtd => self.load(id, base),
            Definition::External { id, base } if self.options.given_dtd.is_some() => {
                self.load_if_given(id, base)
            }
            Definition::External { .. } | Definition::Unparsed => Ok(None),
        }
    }

    /// Reads what starts with `&`.
    #[inline]
    pub(in crate::xml) fn reference<'a>(&mut self, scanner: &mut Scanner<'a>) -> Step<Reference<'a>> {
        let start = scanner.at;
        markup::reference(scanner).or_else(|bad| {
            scanner.at = bad.end;
            if self.excuses(bad.lapse, scanner.since(start)) {
                Ok(Reference::Character(bad.reading))
            } else {
                Err(bad.fault.excusable())
            }
        })
    }

    /// Whether the parser is lenient. If so, the first lapse of each kind gets a warning.
    pub(in crate::xml) fn excuses(&mut self, lapse: Lapse, subject: &str) -> bool {
        if self.options.lenient && !self.excused.contains(&lapse) {
            self.excused.push(lapse);
            self.warnings.push(lapse.warning(&excerpt(subject)));
        }
        self.options.lenient
    }

    pub(in crate::xml) fn warn_once(&mut self, subject: &str, cause: impl FnOnce() -> Cause) {
        if !self.warned.contains(subject) {
            self.warned.insert(subject.into());
            self.warnings.push(cause());
        }
    }

    /// Takes the latest reference that was noted as unread.
    #[inline]
    pub(in crate::xml) fn pop_unread(&mut self) -> Option<UnreadEntity> {
        self.unread.pop()
    }

    /// Forgets an attempt, begun outside any entity when [`Expansion::expanded`] gave this.
    pub(in crate::xml) fn rewind(&mut self, expanded: u64) {
        self.expansion.rewind(expanded);
        self.unread.clear();
    }
}

fn about_entity(name: &str, problem: &str) -> String {
    format!("the entity `&{};` {problem}", excerpt(name))
}
