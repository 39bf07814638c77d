//! Searches, and their hits as rows.

use std::sync::Arc;

use pyo3::prelude::*;
use xcde_core::{
    Arrangement, CountOptions, Document, Hit, HitField, HitKey, Index, PlainOptions, PlainQuery, Query,
    QueryBuilder, Ranking, RankingStatistics, Span, Spellings, XPath,
};

use crate::columns::{BatchBuilder, Cell, Kind, Layout};
use crate::errors::{Failure, Report, Result};
use crate::opened::Opened;
use crate::output::Output;
use crate::plan::Plan;
use crate::work::Status;

/// The `Search` of `_hits.py`.
#[derive(FromPyObject)]
pub(crate) struct Search {
    language: Language,
    query: Text,
    context: u64,
    fields: Vec<(String, String)>,
    unit: Vec<String>,
    inside: Vec<String>,
    not_inside: Vec<String>,
    stem: Option<String>,
    match_case: bool,
    match_accents: bool,
    same_letters: Vec<String>,
    even_weights: bool,
    tokens: Vec<String>,
    conditions: Vec<(String, String)>,
    order: Vec<String>,
    collation: Option<String>,
    sample: Option<(u64, u64)>,
    fold_case: bool,
    fold_accents: bool,
    statistics: Option<Statistics>,
}

/// The fields of [`RankingStatistics`].
pub(crate) type Statistics = (u64, u64, Vec<u64>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Language {
    Plain,
    Ranked,
    Classic,
    Cql,
}

impl FromPyObject<'_, '_> for Language {
    type Error = PyErr;

    fn extract(name: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match &*name.extract::<String>()? {
            "plain" => Ok(Self::Plain),
            "ranked" => Ok(Self::Ranked),
            "classic" => Ok(Self::Classic),
            "cql" => Ok(Self::Cql),
            other => Err(Failure::bad_value(format_args!("{other:?} is no query language")).into()),
        }
    }
}

#[derive(FromPyObject)]
enum Text {
    #[pyo3(annotation = "str")]
    Line(String),
    #[pyo3(annotation = "list[str]")]
    Arguments(Vec<String>),
}

pub(crate) struct Compiled {
    search: Search,
    query: Query,
    ranked: Option<(PlainQuery, PlainOptions)>,
    conditions: Vec<(HitKey, String)>,
    order: Vec<HitKey>,
}

impl Search {
    pub(crate) fn compile(self, py: Python<'_>, opened: &Opened) -> Result<Compiled> {
        let mut ranked = None;
        let query = match (self.language, &self.query) {
            (Language::Classic, flags) => classic(py, flags)?,
            (_, Text::Arguments(_)) => return Err(Failure::bad_value("a query is one string")),
            (Language::Cql, Text::Line(text)) => Query::cql(text, &self.tokens)?,
            (Language::Plain, Text::Line(text)) => {
                PlainQuery::parse(text)?.compile(&self.plain_options()?)?
            }
            (Language::Ranked, Text::Line(text)) => {
                let (typed, options) = ranked.insert((PlainQuery::parse(text)?, self.plain_options()?));
                typed.compile(options)?
            }
        };
        let key = |text: &String| HitKey::parse(text, opened.config());
        let mut conditions = Vec::new();
        for (name, value) in &self.conditions {
            // The library knows a document by its path.
            let path = (name == DOCUMENT_KEY).then(|| opened.named(value.as_ref())).transpose()?;
            let path = path
                .as_ref()
                .map(Opened::document)
                .transpose()?
                .map(|document| document.path().to_string_lossy());
            conditions.push((key(name)?, path.map_or_else(|| value.clone(), String::from)));
        }
        let order = self.order.iter().map(key).collect::<xcde_core::Result<_>>()?;
        let compiled = Compiled { search: self, query, ranked, conditions, order };
        // A bad language is refused now.
        let _ = compiled.arrangement(opened)?;
        Ok(compiled)
    }

    fn plain_options(&self) -> Result<PlainOptions> {
        let mut options = PlainOptions::default();
        options.units.clone_from(&self.unit);
        options.inside.clone_from(&self.inside);
        options.outside.clone_from(&self.not_inside);
        options.stemming = self.stem.as_deref().map(str::parse).transpose()?.unwrap_or_default();
        options.match_case = self.match_case;
        options.match_accents = self.match_accents;
        options.same_letters.clone_from(&self.same_letters);
        options.even_weights = self.even_weights;
        Ok(options)
    }
}

pub(crate) const DOCUMENT_KEY: &str = "doc";

fn classic(py: Python<'_>, flags: &Text) -> Result<Query> {
    let (query, arguments) = match flags {
        Text::Line(line) => (line.parse()?, py.import("shlex")?.call_method1("split", (line,))?.extract()?),
        Text::Arguments(arguments) => (Query::parse(arguments)?, arguments.clone()),
    };
    for doubt in QueryBuilder::parse_known(&arguments)?.0.doubts() {
        Report::warning(doubt).warn(py)?;
    }
    Ok(query)
}

impl Compiled {
    fn arrangement<'a>(&self, opened: &'a Opened) -> Result<Arrangement<'a>> {
        let mut options = CountOptions::default();
        options.tokens.clone_from(&self.search.tokens);
        options.fold_case = self.search.fold_case;
        options.fold_accents = self.search.fold_accents;
        let mut arrangement = Arrangement::new(opened.config(), &options);
        for (key, value) in &self.conditions {
            arrangement = arrangement.only(key.clone(), value);
        }
        for key in &self.order {
            arrangement = arrangement.sort_by(key.clone());
        }
        if let Some((size, seed)) = self.search.sample {
            arrangement = arrangement.sample(size, seed);
        }
        Ok(match &self.search.collation {
            Some(language) => arrangement.language(language)?,
            None => arrangement,
        })
    }

    /// Whether one of its hits can be had only after all have been seen.
    pub(crate) fn needs_all(&self) -> bool {
        self.search.sample.is_some() || !self.order.is_empty()
    }

    /// Visits the hits that it keeps of some indexes, in its order.
    pub(crate) fn each_hit<'a>(
        &self,
        opened: &Opened,
        indexes: impl IntoIterator<Item = &'a Index>,
        mut visit: impl FnMut(&Document, Hit) -> Result<()>,
    ) -> Result<()> {
        let mut arrangement = self.arrangement(opened)?;
        for index in indexes {
            index.each_hit(&self.query, u64::MAX, |document, hit| {
                if self.needs_all() {
                    arrangement.add(document, hit)?;
                } else if arrangement.admits(document, &hit)? {
                    visit(document, hit)?;
                }
                Ok::<(), Failure>(())
            })?;
        }
        for line in arrangement.finish()? {
            let (document, hit) = line?;
            visit(&document, hit)?;
        }
        Ok(())
    }

    /// Warns of the names in it that no document has.
    pub(crate) fn check_names(&self, opened: &Opened, status: &Status) -> Result<()> {
        let keys = self.conditions.iter().map(|(key, _)| key).chain(&self.order);
        let annotations = self.query.annotations().iter().map(String::as_str);
        opened.check_annotations(annotations.chain(keys.filter_map(HitKey::annotation)), status)?;
        let Search { unit, inside, not_inside, tokens, .. } = &self.search;
        let elements = [unit, inside, not_inside, tokens].into_iter().flatten().map(String::as_str);
        opened.check_elements(elements.chain(self.query.elements()), status)
    }

    fn ranking(&self, opened: &Opened) -> Result<Ranking> {
        let (typed, options) =
            self.ranked.as_ref().ok_or_else(|| Failure::bad_value("the search is not ranked"))?;
        let mut ranking = Ranking::new(typed, options)?;
        opened.indexes().try_for_each(|index| ranking.add(index))?;
        if let Some(given) = &self.search.statistics {
            let mut totals = RankingStatistics::default();
            (totals.units, totals.words, totals.frequencies) = given.clone();
            ranking.set_statistics(totals)?;
        }
        Ok(ranking)
    }

    pub(crate) fn statistics(&self, opened: &Opened) -> Result<Statistics> {
        let RankingStatistics { units, words, frequencies, .. } = self.ranking(opened)?.statistics().clone();
        Ok((units, words, frequencies))
    }

    pub(crate) fn suggestions(&self, opened: &Opened) -> Result<Vec<(String, Vec<String>)>> {
        let mut spellings = Spellings::new(&self.query);
        opened.indexes().try_for_each(|index| spellings.add(index))?;
        let owned = |(word, others): (&str, Vec<&str>)| {
            (word.to_owned(), others.into_iter().map(str::to_owned).collect())
        };
        Ok(spellings.suggestions().into_iter().map(owned).collect())
    }
}

/// The columns that [`push_place`] fills.
pub(crate) fn place_columns() -> Layout {
    Layout::default()
        .with(Kind::Text, ["document"])
        .with(Kind::Integer, ["start", "end", "line"])
        .with(Kind::Text, ["path"])
}

pub(crate) fn push_place(
    opened: &Opened,
    document: &Document,
    span: Span,
    row: &mut BatchBuilder,
) -> Result<()> {
    let path = document.has_tagstruct().then(|| document.element_path(span.start)).transpose()?;
    row.push(Cell::Text(&opened.label(document)));
    row.extend(
        [span.start.position.0, span.end.position.0, document.line(span.start.position)?].map(Cell::Integer),
    );
    row.push(path.as_deref().into());
    Ok(())
}

pub(crate) fn push_citation(
    opened: &Opened,
    document: &Document,
    span: Span,
    row: &mut BatchBuilder,
) -> Result<()> {
    let citation = if document.has_tagstruct() { opened.config().cite(document, span.start)? } else { None };
    row.push(citation.as_deref().into());
    Ok(())
}

pub(crate) fn push_displacements(span: Span, row: &mut BatchBuilder) {
    row.extend([span.start, span.end].map(|location| Cell::Integer(location.displacement.0)));
}

struct Concordance {
    opened: Arc<Opened>,
    compiled: Compiled,
    fields: Vec<HitField>,
}

pub(crate) fn plan(opened: Arc<Opened>, compiled: Compiled) -> Result<Plan> {
    let named = &compiled.search.fields;
    let layout = place_columns()
        .with(Kind::Text, ["left", "match", "right", "citation"])
        .with(Kind::Number, compiled.ranked.iter().map(|_| "score"))
        .with(Kind::Text, named.iter().map(|(name, _)| name))
        .with_displacements();
    let options = opened.config().xpath_options();
    let fields = named.iter().map(|(_, expression)| Ok(HitField::new(XPath::new(expression, &options)?)));
    let concordance = Concordance { fields: fields.collect::<Result<_>>()?, opened, compiled };
    Plan::new(layout, move |output| concordance.produce(output))
}

impl Concordance {
    fn produce(&self, output: &mut Output<'_>) -> Result<()> {
        let Self { opened, compiled, .. } = self;
        compiled.check_names(opened, output.status)?;
        output.has_one_core = opened.is_share;
        if compiled.ranked.is_some() {
            return self.produce_ranked(&compiled.ranking(opened)?, output);
        }
        // A count has no limit, so it is no use for asking whether there are a few.
        let wants_number = output.only_counts() && output.window.end > u64::from(u32::MAX);
        if wants_number && compiled.conditions.is_empty() && compiled.search.sample.is_none() {
            return opened.indexes().try_for_each(|index| output.pass(index.count(&compiled.query)?));
        }
        output.rows(
            |take| compiled.each_hit(opened, opened.indexes(), |document, hit| take((document.clone(), hit))),
            |(document, hit), row| self.push(document, hit, None, row),
        )
    }

    fn produce_ranked(&self, ranking: &Ranking, output: &mut Output<'_>) -> Result<()> {
        if output.only_counts() {
            return output.pass(ranking.counts()?.iter().map(|(_, units)| units).sum());
        }
        for unit in ranking.best(output.window.end.try_into().unwrap_or(usize::MAX))? {
            output.row(|row| {
                let (document, passage) = unit.passage()?;
                self.push(&document, &passage, Some(unit.score()), row)
            })?;
        }
        Ok(())
    }

    fn push(&self, document: &Document, hit: &Hit, score: Option<f64>, row: &mut BatchBuilder) -> Result<()> {
        push_place(&self.opened, document, hit.span, row)?;
        let line = document.hit_concordance(hit, self.compiled.search.context)?;
        row.extend([&line.left, &line.text, &line.right].map(|part| Cell::Text(part)));
        push_citation(&self.opened, document, hit.span, row)?;
        row.extend(score.map(Cell::Number));
        for field in &self.fields {
            row.push(Cell::Text(&field.value(document, hit.span.start)?));
        }
        push_displacements(hit.span, row);
        Ok(())
    }
}
