//! The file that says how documents get their titles and facets.

use std::collections::BTreeMap;
use std::num::NonZeroU16;
use std::path::Path;

use serde::Deserialize;
use xcde_core::{Document, XPath, XPathOptions, XPathValue};

use crate::report::{Failure, Result};
use crate::settings::{self, OneOrMany};

const DEFAULTS: &str = include_str!("../../conf/serve.toml");
/// Bounds on what one document can put in the catalog, which every visitor loads.
const MAX_VALUES: usize = 32;
const MAX_CHARACTERS: usize = 200;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: Option<String>,
    title: Option<OneOrMany>,
    header: Option<String>,
    body: Option<String>,
    namespaces: Option<BTreeMap<String, String>>,
    facet: Option<Vec<FacetEntry>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FacetEntry {
    name: String,
    label: Option<String>,
    xpath: OneOrMany,
    years: Option<NonZeroU16>,
}

pub(super) struct Config {
    pub name: Option<String>,
    pub title: Field,
    /// The parts that a search can be limited to, each with its element.
    pub parts: Vec<(&'static str, String)>,
    pub namespaces: BTreeMap<String, String>,
    pub facets: Vec<Facet>,
}

pub(super) struct Facet {
    pub name: String,
    pub label: String,
    pub field: Field,
}

/// Expressions to try in turn.
pub(super) struct Field {
    expressions: Vec<XPath>,
    /// The length of the periods that years are grouped into.
    pub years: Option<NonZeroU16>,
}

impl Config {
    pub(super) fn load(path: Option<&Path>) -> Result<Self> {
        let defaults: File = toml::from_str(DEFAULTS).expect("the defaults are valid");
        let file: File = path.map(settings::read).transpose()?.unwrap_or_default();
        let refuse = |cause: String| Failure::at(path.unwrap_or(Path::new("serve.toml")), cause);
        let namespaces = file.namespaces.or(defaults.namespaces).unwrap_or_default();
        let options = xpath_options(&namespaces);
        let field = |what: &str, sources: OneOrMany, years: Option<NonZeroU16>| {
            let compile = |source: &String| {
                XPath::new(source, &options).map_err(|error| refuse(format!("{what}, {source:?}: {error}")))
            };
            sources
                .0
                .iter()
                .map(compile)
                .collect::<Result<_>>()
                .map(|expressions| Field { expressions, years })
        };
        let mut facets: Vec<Facet> = Vec::new();
        for FacetEntry { name, label, xpath, years } in file.facet.or(defaults.facet).unwrap_or_default() {
            if name.is_empty() || facets.iter().any(|facet| facet.name == name) {
                return Err(refuse(format!("each facet needs a name of its own, and {name:?} is not one")));
            }
            let field = field(&format!("the facet {name:?}"), xpath, years)?;
            facets.push(Facet { label: label.unwrap_or_else(|| name.clone()), name, field });
        }
        let parts = [("body", file.body.or(defaults.body)), ("header", file.header.or(defaults.header))];
        Ok(Self {
            name: file.name,
            title: field("the title", file.title.or(defaults.title).unwrap_or_default(), None)?,
            parts: parts.into_iter().filter_map(|(part, element)| Some((part, element?))).collect(),
            namespaces,
            facets,
        })
    }
}

pub(super) fn xpath_options(namespaces: &BTreeMap<String, String>) -> XPathOptions {
    let mut options = XPathOptions::default();
    options.namespaces.extend(namespaces.clone());
    options
}

impl Field {
    /// The distinct values of the first expression that has any.
    pub(super) fn values(&self, document: &Document) -> xcde_core::Result<Vec<String>> {
        let mut values = Vec::new();
        for expression in &self.expressions {
            let texts = match document.xpath(expression)? {
                XPathValue::Nodes(mut nodes) => {
                    (0..nodes.len().min(MAX_VALUES)).map(|index| nodes.text(index)).collect()
                }
                mut value => value.string().map(|text| vec![text]),
            };
            for text in texts? {
                let value = self.years.map_or_else(|| Some(tidy(&text)), |years| period(&text, years));
                let is_new = |value: &String| !value.is_empty() && !values.contains(value);
                values.extend(value.filter(is_new));
            }
            if !values.is_empty() {
                break;
            }
        }
        Ok(values)
    }
}

fn tidy(text: &str) -> String {
    super::results::shorten(Vec::from_iter(text.split_whitespace()).join(" "), MAX_CHARACTERS)
}

/// The period that holds the first number of four digits in a text, or else the first of three.
fn period(text: &str, years: NonZeroU16) -> Option<String> {
    let of_length = |digits: usize| text.split(|c: char| !c.is_ascii_digit()).find(|run| run.len() == digits);
    let year = of_length(4).or(of_length(3))?.parse::<u32>().ok()?;
    let length = u32::from(years.get());
    let first = year - year % length;
    Some(if length == 1 { first.to_string() } else { format!("{first}–{}", first + length - 1) })
}
