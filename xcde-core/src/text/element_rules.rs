//! The directives that give roles to elements. [`ElementRules`] is a list of [`ElementRule`]s, each of
//! which is one line: an [`Effect`] and the elements that it is for.

use std::fmt;

use super::fields::{character, misuse};
use super::selector::{Selector, is_name};

/// What an element's tags do to a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    /// They end it.
    Boundary,
    /// Nothing.
    Inline,
    /// Both the pieces and the joined word are found.
    Loose,
    /// Loose, with the pieces preferred, and a line end for a hyphen.
    Break,
    /// They end it, unless a hyphen comes before.
    Line,
    /// They join it, across white space.
    Join,
    /// They stand for a hyphen at a line's end.
    Hyphen,
}

/// How an element's content relates to the text around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Structure {
    /// The text around it reads on as if it were absent.
    Aside,
    /// Each child is a reading of one place.
    Alternatives,
    /// The text is read both with it and without it.
    Optional,
    /// A parent named in `%restates`.
    Restated,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    Edge(Edge),
    Aside,
    Alternatives,
    Optional,
    Restates,
    Edited,
    Source,
    /// Its two selectors are the old reading and the new.
    Revision,
    /// The attributes that hold the text.
    Text(Vec<String>),
    /// The attribute that holds the preferred reading.
    EditedText(String),
    SecondPart,
    /// With no selector, it is loose everywhere.
    LooseCharacter(char),
}

/// The directives that take nothing but a list of selectors.
const LISTS: [(&str, Effect); 13] = [
    ("boundary", Effect::Edge(Edge::Boundary)),
    ("inline", Effect::Edge(Edge::Inline)),
    ("loose", Effect::Edge(Edge::Loose)),
    ("break", Effect::Edge(Edge::Break)),
    ("line", Effect::Edge(Edge::Line)),
    ("hyphen", Effect::Edge(Edge::Hyphen)),
    ("aside", Effect::Aside),
    ("alternatives", Effect::Alternatives),
    ("optional", Effect::Optional),
    ("restates", Effect::Restates),
    ("edited", Effect::Edited),
    ("source", Effect::Source),
    ("second-part", Effect::SecondPart),
];

impl Effect {
    fn of_list(directive: &str) -> Option<Self> {
        LISTS.into_iter().find(|(name, _)| *name == directive).map(|(_, effect)| effect)
    }

    fn list_name(&self) -> Option<&'static str> {
        LISTS.iter().find(|(_, effect)| effect == self).map(|(name, _)| *name)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct ElementRule {
    pub effect: Effect,
    pub selectors: Vec<Selector>,
}

impl ElementRule {
    /// Reads a directive's fields. There is no rule if it is not a directive about elements.
    pub(super) fn parse(fields: &[&str]) -> Result<Option<Self>, String> {
        let rule = match *fields {
            ["join", selector] => Self::new(Effect::Edge(Edge::Join), &[selector])?,
            ["join", element, condition] if condition.contains('=') => {
                Self::new(Effect::Edge(Edge::Join), &[&format!("{element}[{condition}]")])?
            }
            ["join", ..] => return Err(misuse(fields, "ELEMENT [NAME=VALUE]")),
            ["revision", old, new] => Self::new(Effect::Revision, &[old, new])?,
            ["revision", ..] => return Err(misuse(fields, "OLD NEW")),
            ["text", selector, ref names @ ..]
                if !names.is_empty() && names.iter().all(|name| is_name(name)) =>
            {
                let names = names.iter().map(|&name| name.to_owned()).collect();
                Self::new(Effect::Text(names), &[selector])?
            }
            ["text", ..] => return Err(misuse(fields, "SELECTOR ATTRIBUTE...")),
            ["edited-text", selector, name] if is_name(name) => {
                Self::new(Effect::EditedText(name.to_owned()), &[selector])?
            }
            ["edited-text", ..] => return Err(misuse(fields, "SELECTOR ATTRIBUTE")),
            ["loose-character", code, ref selectors @ ..] => {
                Self::new(Effect::LooseCharacter(character(code)?), selectors)?
            }
            ["loose-character"] => return Err(misuse(fields, "CODE [SELECTOR...]")),
            _ => return Self::parse_list(fields),
        };
        Ok(Some(rule))
    }

    fn parse_list(fields: &[&str]) -> Result<Option<Self>, String> {
        let Some((directive, selectors)) = fields.split_first() else { return Ok(None) };
        let Some(effect) = Effect::of_list(directive) else { return Ok(None) };
        let rule = Self::new(effect, selectors)?;
        let lacks_parent = rule.selectors.iter().any(|selector| selector.parent.is_none());
        if rule.effect == Effect::Restates && (selectors.is_empty() || lacks_parent) {
            return Err(misuse(fields, "PARENT/NAME..."));
        }
        if selectors.is_empty() {
            return Err(misuse(fields, "SELECTOR..."));
        }
        Ok(Some(rule))
    }

    fn new(effect: Effect, selectors: &[&str]) -> Result<Self, String> {
        let selectors = selectors.iter().map(|text| Selector::parse(text)).collect::<Result<_, _>>()?;
        Ok(Self { effect, selectors })
    }
}

impl fmt::Display for ElementRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.effect {
            Effect::Edge(Edge::Join) => f.write_str("%join")?,
            Effect::Revision => f.write_str("%revision")?,
            Effect::Text(_) => f.write_str("%text")?,
            Effect::EditedText(_) => f.write_str("%edited-text")?,
            Effect::LooseCharacter(c) => write!(f, "%loose-character {}", u32::from(*c))?,
            list => write!(f, "%{}", list.list_name().expect("every other effect is in LISTS"))?,
        }
        for selector in &self.selectors {
            write!(f, " {selector}")?;
        }
        match &self.effect {
            Effect::Text(names) => write!(f, " {}", names.join(" ")),
            Effect::EditedText(name) => write!(f, " {name}"),
            _ => Ok(()),
        }
    }
}

/// Rules in the order of their lines, which settles ties between selectors.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct ElementRules(Vec<ElementRule>);

impl ElementRules {
    /// A list that goes on over several lines becomes one rule, so that its layout does not count.
    pub(super) fn push(&mut self, rule: ElementRule) {
        match self.0.last_mut() {
            Some(last) if last.effect == rule.effect && rule.effect.list_name().is_some() => {
                last.selectors.extend(rule.selectors);
            }
            _ => self.0.push(rule),
        }
    }

    /// Puts `%boundary *` first, which only says what holds anyway.
    pub(super) fn state_the_default(&mut self) {
        let rule = ElementRule { effect: Effect::Edge(Edge::Boundary), selectors: vec![Selector::default()] };
        self.0.insert(0, rule);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &ElementRule> {
        self.0.iter()
    }
}

impl fmt::Display for ElementRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for rule in &self.0 {
            writeln!(f, "{rule}")?;
        }
        Ok(())
    }
}
