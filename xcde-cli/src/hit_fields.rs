//! What is printed of a hit on request: its citation, its score, and fields.

use serde_json::Value;
use xcde_core::{CatalogConfig, Document, Hit, HitField, XPath};
use xcde_serve::table::FIELDS;

use crate::report::{Failure, Result};

const CITATION: &str = "citation";
const SCORE: &str = "score";

/// Reads `NAME=VALUE`.
pub(crate) fn assignment(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("it needs an equals sign")?;
    Ok((name.to_owned(), value.to_owned()))
}

#[derive(Default)]
pub(crate) struct Extras {
    citations: Option<CatalogConfig>,
    fields: Vec<(String, HitField)>,
    has_score: bool,
}

impl Extras {
    /// Each field is a name and an expression.
    pub(crate) fn new(config: CatalogConfig, cites: bool, fields: &[(String, String)]) -> Result<Self> {
        let options = config.xpath_options();
        let mut extras = Self { citations: cites.then_some(config), fields: Vec::new(), has_score: false };
        for (name, expression) in fields {
            if name.is_empty()
                || FIELDS.into_iter().chain([SCORE]).chain(extras.names()).any(|taken| taken == name)
            {
                return Err(Failure::Message(format!(
                    "--field needs a name of its own, and {name:?} is not one"
                )));
            }
            extras.fields.push((name.clone(), HitField::new(XPath::new(expression, &options)?)));
        }
        Ok(extras)
    }

    pub(crate) fn with_score(self) -> Self {
        Self { has_score: true, ..self }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let fields = self.fields.iter().map(|(name, _)| name.as_str());
        self.citations.iter().map(|_| CITATION).chain(self.has_score.then_some(SCORE)).chain(fields)
    }

    /// `None` if none was asked for. It is empty if the document or its index cannot say.
    pub(crate) fn citation(&self, document: &Document, hit: &Hit) -> Result<Option<String>> {
        let Some(config) = &self.citations else { return Ok(None) };
        let citation = if document.has_tagstruct() { config.cite(document, hit.span.start)? } else { None };
        Ok(Some(citation.unwrap_or_default()))
    }

    /// One for each of the names.
    pub(crate) fn values(&self, document: &Document, hit: &Hit, score: Option<f64>) -> Result<Vec<Value>> {
        let mut values = Vec::from_iter(self.citation(document, hit)?.map(Value::from));
        values.extend(score.map(Value::from));
        for (_, field) in &self.fields {
            values.push(field.value(document, hit.span.start)?.into());
        }
        Ok(values)
    }
}
