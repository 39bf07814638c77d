//! The guided form and the search box, in the query language of the command line.
//!
//! A [`Clause`] is a [`Keyword`] with its text, and the [`Matching`] of that text.

use xcde_core::{Mode, PlainTerm, Query};

use crate::corpus::Corpus;
use crate::params::{Key, Params, parse_number};
use crate::refusal::{Answer, Refusal};

/// Each may take 10 MiB.
const MAX_REGEXES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    Tag,
    Distance,
    With,
    Without,
    Value,
    Word,
    Phrase,
}

impl Keyword {
    fn argument(self) -> &'static str {
        match self {
            Self::Tag => "--tag",
            Self::Distance => "--xml_dist",
            Self::With => "--withattr",
            Self::Without => "--withoutattr",
            Self::Value => "--value",
            Self::Word => "--word",
            Self::Phrase => "--phrase",
        }
    }
}

/// A value of the parameter `mode`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Matching {
    Exact,
    Prefix,
    Suffix,
    Contains,
    Regex,
    Token,
    OneError,
    TwoErrors,
    Phrase,
}

impl Matching {
    fn named(name: &str) -> Option<Self> {
        match name {
            "exact" => Some(Self::Exact),
            "prefix" => Some(Self::Prefix),
            "suffix" => Some(Self::Suffix),
            "contains" => Some(Self::Contains),
            "regex" => Some(Self::Regex),
            "token" => Some(Self::Token),
            "fuzzy1" => Some(Self::OneError),
            "fuzzy2" => Some(Self::TwoErrors),
            "phrase" => Some(Self::Phrase),
            _ => None,
        }
    }

    fn can_follow(self, keyword: Keyword) -> bool {
        match self {
            Self::Exact | Self::Prefix | Self::Suffix | Self::Contains | Self::Regex => {
                matches!(keyword, Keyword::Word | Keyword::Value)
            }
            Self::Token => keyword == Keyword::Value,
            Self::OneError | Self::TwoErrors | Self::Phrase => keyword == Keyword::Word,
        }
    }

    fn arguments(self) -> &'static [&'static str] {
        match self {
            // A phrase has a keyword of its own.
            Self::Exact | Self::Phrase => &[],
            Self::Prefix => &["--xml_prefix"],
            Self::Suffix => &["--xml_suffix"],
            Self::Contains => &["--xml_contained"],
            Self::Regex => &["--xml_regexp"],
            Self::Token => &["--xml_token_exact"],
            Self::OneError => &["--xml_error", "1"],
            Self::TwoErrors => &["--xml_error", "2"],
        }
    }
}

#[derive(Clone)]
pub(crate) struct Clause {
    keyword: Keyword,
    matching: Matching,
    /// A pattern or a number.
    text: String,
}

impl Clause {
    fn new(keyword: Keyword, text: impl ToString) -> Self {
        Self { keyword, matching: Matching::Exact, text: text.to_string() }
    }

    pub(crate) fn tag(name: &str) -> Self {
        Self::new(Keyword::Tag, name)
    }

    /// For a term from the search box.
    pub(crate) fn of_term(term: &PlainTerm) -> Answer<Self> {
        let matching = match term.mode() {
            Mode::Exact if term.is_phrase() => Matching::Phrase,
            Mode::Exact => Matching::Exact,
            Mode::Prefix => Matching::Prefix,
            Mode::Suffix => Matching::Suffix,
            Mode::Contained => Matching::Contains,
            Mode::Regex => Matching::Regex,
            // The enum is open, and a term must not be taken for what it is not.
            other => return Err(Refusal::bad_request(format!("`q` cannot have the mode {other:?}"))),
        };
        let mut clause = Self::new(Keyword::Word, term.text());
        clause.set_matching(matching);
        Ok(clause)
    }

    pub(crate) fn is_tag(&self) -> bool {
        self.keyword == Keyword::Tag
    }

    pub(crate) fn is_word(&self) -> bool {
        matches!(self.keyword, Keyword::Word | Keyword::Phrase)
    }

    fn set_matching(&mut self, matching: Matching) {
        self.matching = matching;
        if matching == Matching::Phrase {
            self.keyword = Keyword::Phrase;
        }
    }
}

/// The tags and then the words of the guided form, inside the part of the document that `in` names.
pub(crate) fn of_form(corpus: &Corpus, params: &Params) -> Answer<Vec<Clause>> {
    let mut clauses = Vec::new();
    for (key, text) in params.pairs() {
        match key {
            Key::Tag => clauses.push(Clause::tag(text)),
            Key::Depth => clauses.push(Clause::new(Keyword::Distance, parse_number(key, text, u64::MAX)?)),
            Key::With => clauses.push(Clause::new(Keyword::With, text)),
            Key::Without => clauses.push(Clause::new(Keyword::Without, text)),
            Key::Value => clauses.push(Clause::new(Keyword::Value, text)),
            Key::Word => clauses.push(Clause::new(Keyword::Word, text)),
            Key::Mode => apply_mode(&mut clauses, text)?,
            // The others are read by name, wherever they stand.
            _ => {}
        }
    }
    if let Some(part) = params.get(Key::In)? {
        limit_to_part(&mut clauses, corpus, part)?;
    }
    Ok(clauses)
}

fn apply_mode(clauses: &mut [Clause], name: &str) -> Answer<()> {
    let Some(last) = clauses.last_mut() else {
        return Err(Refusal::bad_request("`mode` must follow a `word` or a `value`"));
    };
    let Some(matching) = Matching::named(name).filter(|matching| matching.can_follow(last.keyword)) else {
        return Err(Refusal::bad_request(format!("{name:?} is no `mode` for what comes before it")));
    };
    last.set_matching(matching);
    Ok(())
}

/// Adds the part's element to the tags, unless it is among them.
fn limit_to_part(clauses: &mut Vec<Clause>, corpus: &Corpus, name: &str) -> Answer<()> {
    let Some((_, element)) = corpus.parts().find(|(part, _)| part.name() == name) else {
        return Err(Refusal::bad_request(format!("these documents have no {name:?} to search in")));
    };
    if clauses.iter().any(|clause| clause.is_tag() && clause.text == element) {
        return Ok(());
    }
    // The part is inside the root element, and around any other.
    let mut place = 0;
    if let Some((first, rest)) = clauses.split_first()
        && first.is_tag()
        && corpus.catalog.has_root(&first.text)
    {
        let root_conditions = rest.iter().take_while(|clause| !clause.is_tag() && !clause.is_word());
        place = 1 + root_conditions.count();
    }
    clauses.insert(place, Clause::tag(element));
    Ok(())
}

/// The clauses as the arguments of a command. `word_flag` follows each word and phrase.
pub(crate) fn arguments(clauses: &[Clause], word_flag: Option<&str>) -> Answer<Vec<String>> {
    let regexes = clauses.iter().filter(|clause| clause.matching == Matching::Regex).count();
    if regexes > MAX_REGEXES {
        let message = format!("a search may have {MAX_REGEXES} regular expressions at most");
        return Err(Refusal::bad_request(message));
    }
    let mut arguments: Vec<&str> = Vec::new();
    for clause in clauses {
        arguments.push(clause.keyword.argument());
        arguments.extend(clause.matching.arguments());
        if clause.text.starts_with('-') {
            // Otherwise the text could be taken for a keyword.
            arguments.push("--xml_literal");
        }
        arguments.push(&clause.text);
        if let Some(flag) = word_flag
            && clause.is_word()
        {
            arguments.push(flag);
        }
    }
    Ok(arguments.into_iter().map(str::to_owned).collect())
}

/// The query for clauses that have no words.
pub(crate) fn compile(clauses: &[Clause]) -> Answer<Query> {
    Ok(Query::parse(arguments(clauses, None)?)?)
}
