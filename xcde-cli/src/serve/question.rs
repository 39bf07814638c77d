//! From parameters to a query. It is written as the arguments of a command and parsed from those, so the
//! command that the page shows is the one that ran.

use xcde_core::{Query, XPath};

use super::catalog::Catalog;
use super::config::xpath_options;
use super::params::{self, Params};
use super::refusal::{Answer, Refusal};
use super::search_box;
use super::selection::{Chosen, FACET_PREFIX};

/// The parameters that choose documents and elements, and the rest of those of a question.
pub(super) const SCOPE_KEYS: &[&str] =
    &["doc", FACET_PREFIX, "in", "tag", "depth", "with", "without", "value", "mode"];
pub(super) const WORD_KEYS: &[&str] = &["q", "xpath", "word", "near", "match_case", "match_accents"];

/// Each may take 10 MiB.
const MAX_REGEXES: usize = 8;
/// A command that named more would be of no use.
const MAX_NAMED_DOCUMENTS: usize = 200;

pub(super) enum Compiled {
    Search(Query),
    XPath(XPath),
}

pub(super) struct Question {
    pub compiled: Compiled,
    pub near: Option<u64>,
    arguments: Vec<String>,
}

/// An option of the query language with its pattern or number.
#[derive(Clone)]
pub(super) struct Clause {
    option: &'static str,
    mode: &'static [&'static str],
    text: String,
}

impl Clause {
    pub(super) fn new(option: &'static str, text: impl ToString) -> Self {
        Self { option, mode: &[], text: text.to_string() }
    }

    pub(super) fn is_tag(&self) -> bool {
        self.option == "--tag"
    }

    fn is_word(&self) -> bool {
        matches!(self.option, "--word" | "--phrase")
    }

    fn set_mode(&mut self, name: &str) -> Answer<()> {
        self.mode = match (name, self.option) {
            ("exact", "--word" | "--value") => &[],
            ("prefix", "--word" | "--value") => &["--xml_prefix"],
            ("suffix", "--word" | "--value") => &["--xml_suffix"],
            ("contains", "--word" | "--value") => &["--xml_contained"],
            ("regex", "--word" | "--value") => &["--xml_regexp"],
            ("token", "--value") => &["--xml_token_exact"],
            ("fuzzy1", "--word") => &["--xml_error", "1"],
            ("fuzzy2", "--word") => &["--xml_error", "2"],
            ("phrase", "--word") => {
                self.option = "--phrase";
                &[]
            }
            _ => return Err(Refusal::bad_request(format!("{name:?} is no `mode` for what comes before it"))),
        };
        Ok(())
    }
}

/// The tags and then the words of the guided form, inside the part of the document that `in` names.
pub(super) fn clauses(catalog: &Catalog, params: &Params) -> Answer<Vec<Clause>> {
    let mut clauses: Vec<Clause> = Vec::new();
    for (key, text) in params.pairs() {
        match (key, clauses.last_mut()) {
            ("tag", _) => clauses.push(Clause::new("--tag", text)),
            ("depth", _) => clauses.push(Clause::new("--xml_dist", params::number(key, text, u64::MAX)?)),
            ("with", _) => clauses.push(Clause::new("--withattr", text)),
            ("without", _) => clauses.push(Clause::new("--withoutattr", text)),
            ("value", _) => clauses.push(Clause::new("--value", text)),
            ("word", _) => clauses.push(Clause::new("--word", text)),
            ("mode", Some(last)) => last.set_mode(text)?,
            ("mode", None) => return Err(Refusal::bad_request("`mode` must follow a `word` or a `value`")),
            _ => {}
        }
    }
    if let Some(part) = params.get("in")? {
        let element = catalog.config.parts.iter().find(|(name, _)| *name == part).map(|(_, element)| element);
        let element = element
            .ok_or_else(|| Refusal::bad_request(format!("these documents have no {part:?} to search in")))?;
        if !clauses.iter().any(|clause| clause.is_tag() && clause.text == *element) {
            // The part is inside the root element, and around any other.
            let at = match clauses
                .first()
                .is_some_and(|first| first.is_tag() && catalog.roots.contains(&first.text))
            {
                true => {
                    1 + clauses[1..].iter().take_while(|clause| !clause.is_tag() && !clause.is_word()).count()
                }
                false => 0,
            };
            clauses.insert(at, Clause::new("--tag", element));
        }
    }
    Ok(clauses)
}

/// `flags` follow each word.
fn arguments(clauses: &[Clause], flags: &[&str]) -> Answer<Vec<String>> {
    if clauses.iter().filter(|clause| clause.mode == ["--xml_regexp"]).count() > MAX_REGEXES {
        return Err(Refusal::bad_request(format!(
            "a search may have {MAX_REGEXES} regular expressions at most"
        )));
    }
    let mut arguments: Vec<&str> = Vec::new();
    for clause in clauses {
        arguments.push(clause.option);
        arguments.extend(clause.mode);
        arguments.extend(clause.text.starts_with('-').then_some("--xml_literal"));
        arguments.push(&clause.text);
        arguments.extend(if clause.is_word() { flags } else { &[] });
    }
    Ok(arguments.into_iter().map(str::to_owned).collect())
}

/// For clauses without words.
pub(super) fn compile(clauses: &[Clause]) -> Answer<Query> {
    Ok(Query::parse(arguments(clauses, &[])?)?)
}

impl Question {
    pub(super) fn new(catalog: &Catalog, params: &Params) -> Answer<Self> {
        let mut clauses = clauses(catalog, params)?;
        let mut near = params.number("near", u64::MAX)?;
        if let Some(expression) = params.get("xpath")? {
            if !clauses.is_empty() || near.is_some() || params.get("q")?.is_some() {
                return Err(Refusal::bad_request("`xpath` cannot be combined with words or elements"));
            }
            return Self::of_xpath(catalog, expression);
        }
        let typed = search_box::terms(params.get("q")?.unwrap_or_default());
        near = near.or(search_box::proximity(&typed));
        for (mode, text) in typed {
            let mut clause = Clause::new("--word", text);
            clause.set_mode(mode).map(|()| clauses.push(clause))?;
        }
        let has_words = clauses.iter().any(Clause::is_word);
        if !has_words && params.all("tag").next().is_none() {
            return Err(Refusal::bad_request("there is nothing to look for; give a word or an element"));
        }
        let (flags, is_loose): (&[&str], _) =
            match (params.flag("match_case")?, params.flag("match_accents")?) {
                (true, false) => (&["--xml_noaccent"], false),
                (false, true) => (&["--xml_nocase"], false),
                (both, _) => (&[], !both),
            };
        let mut arguments = arguments(&clauses, flags)?;
        near = near.filter(|_| has_words);
        arguments.extend(near.into_iter().flat_map(|words| ["--proximity".into(), words.to_string()]));
        arguments.extend((is_loose && has_words).then(|| "-i".into()));
        let compiled = Compiled::Search(Query::parse(&arguments)?);
        arguments.push("--kwic".into());
        Ok(Self { compiled, near, arguments })
    }

    fn of_xpath(catalog: &Catalog, expression: &str) -> Answer<Self> {
        let namespaces = &catalog.config.namespaces;
        let used = namespaces.iter().filter(|(prefix, _)| expression.contains(&format!("{prefix}:")));
        let mut arguments =
            Vec::from_iter(used.flat_map(|(prefix, uri)| ["--ns".into(), format!("{prefix}={uri}")]));
        arguments.extend(expression.starts_with('-').then(|| "--".into()));
        arguments.push(expression.into());
        let compiled = Compiled::XPath(XPath::new(expression, &xpath_options(namespaces))?);
        Ok(Self { compiled, near: None, arguments })
    }

    /// The same question for a POSIX shell, in the folder where the server was started.
    pub(super) fn command(&self, chosen: &Chosen<'_>) -> Option<String> {
        let catalog = chosen.catalog;
        let (paths, globs): (Vec<_>, &[String]) = match chosen.entries.len() {
            _ if chosen.is_all() => (catalog.paths.iter().collect(), &catalog.globs),
            1..=MAX_NAMED_DOCUMENTS => {
                (chosen.entries.iter().map(|&index| &catalog.entries[index].path).collect(), &[])
            }
            _ => return None,
        };
        let verb = if matches!(self.compiled, Compiled::Search(_)) { "search" } else { "xpath" };
        let mut words = vec!["xcde".to_owned(), verb.to_owned()];
        for path in paths {
            let path = path.to_str()?;
            words.push(if path.starts_with('-') { format!("./{path}") } else { path.to_owned() });
        }
        words.extend(globs.iter().map(|glob| format!("--doc={glob}")));
        shlex::try_join(words.iter().chain(&self.arguments).map(String::as_str)).ok()
    }
}
