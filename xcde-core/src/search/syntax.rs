//! The query language of the command line.

use std::ffi::OsStr;
use std::str::FromStr;

use super::query::{AttributeCondition, Query, QueryBuilder, TagCondition};
use crate::error::{Error, Result, excerpt};
use crate::text::fold::Folding;
use crate::text::pattern::{Mode, Pattern};

impl Query {
    /// Parses a query given as separate arguments, such as `["--tag", "p", "--word", "bell"]`.
    /// `docs/queries.md` describes the language.
    pub fn parse<S: AsRef<OsStr>>(arguments: impl IntoIterator<Item = S>) -> Result<Self> {
        let arguments: Vec<S> = arguments.into_iter().collect();
        let (query, others) = QueryBuilder::parse_known(&arguments)?;
        match others.first() {
            Some(stray) => refuse(format!(
                "`{}` is not part of the query language",
                excerpt(&stray.as_ref().to_string_lossy())
            )),
            None => query.build(),
        }
    }
}

impl FromStr for Query {
    type Err = Error;

    /// Splits the text as a POSIX shell would, then does [`Query::parse`].
    fn from_str(text: &str) -> Result<Self> {
        shlex::split(text).map_or_else(|| refuse("a quote is not closed".into()), Self::parse)
    }
}

impl QueryBuilder {
    /// Takes a query out of a command line that has other arguments too, and returns those in order.
    /// Everything from a lone `--` on is among them.
    pub fn parse_known<S: AsRef<OsStr>>(arguments: &[S]) -> Result<(Self, Vec<&S>)> {
        let mut parser = Parser {
            arguments: arguments.iter().map(|argument| argument.as_ref().to_str()).collect(),
            at: 0,
        };
        let mut query = Self::default();
        let mut others = Vec::new();
        let mut loose = false;
        while let Some(argument) = arguments.get(parser.at) {
            parser.at += 1;
            match argument.as_ref().to_str().unwrap_or_default() {
                "--" => {
                    others.extend(&arguments[parser.at - 1..]);
                    break;
                }
                "-i" => loose = true,
                keyword if parser.clause(keyword, &mut query)? => {}
                _ => others.push(argument),
            }
        }
        for (pattern, _) in query.terms.iter_mut().filter(|_| loose) {
            pattern.folding = Folding { case: true, accents: true };
        }
        Ok((query, others))
    }
}

fn refuse<T>(cause: String) -> Result<T> {
    Err(Error::Query(cause))
}

/// The mode that a keyword names, and whether it tests the tokens of a value.
fn mode(keyword: &str) -> Option<(Mode, bool)> {
    Some(match keyword.strip_prefix("--xml_")? {
        "exact" => (Mode::Exact, false),
        "prefix" => (Mode::Prefix, false),
        "suffix" => (Mode::Suffix, false),
        "contained" => (Mode::Contained, false),
        "regexp" => (Mode::Regex, false),
        "error" => (Mode::Errors(0), false),
        "token_exact" => (Mode::Exact, true),
        "token_prefix" => (Mode::Prefix, true),
        "token_suffix" => (Mode::Suffix, true),
        _ => return None,
    })
}

/// The keywords that start a part of a query, so that none is taken for a missing pattern.
fn is_clause(argument: &str) -> bool {
    matches!(
        argument,
        "--tag" | "--word" | "--phrase" | "--proximity" | "--withattr" | "--withoutattr" | "--value"
    ) || argument.starts_with("--xml_")
}

struct Parser<'a> {
    /// `None` for one that is not UTF-8, which can only be a path.
    arguments: Vec<Option<&'a str>>,
    at: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<&'a str> {
        self.arguments.get(self.at).copied().flatten()
    }

    fn eat(&mut self, keyword: &str) -> bool {
        let found = self.peek() == Some(keyword);
        self.at += usize::from(found);
        found
    }

    /// Reads what follows a keyword. `false` if it is no keyword of the language.
    fn clause(&mut self, keyword: &str, query: &mut QueryBuilder) -> Result<bool> {
        match keyword {
            "--tag" if !query.terms.is_empty() => {
                return refuse("every --tag must come before the words".into());
            }
            "--tag" => query.tags.push(TagCondition::new(self.plain_pattern(keyword)?)),
            "--word" | "--phrase" => query.terms.push((self.plain_pattern(keyword)?, keyword == "--phrase")),
            "--proximity" => once(&mut query.proximity, self.number(keyword)?, keyword)?,
            "--xml_dist" | "--withattr" | "--xml_withattr" | "--withoutattr" | "--xml_withoutattr" => {
                let Some(tag) = query.tags.last_mut().filter(|_| query.terms.is_empty()) else {
                    return refuse(format!("{keyword} must follow a --tag"));
                };
                match keyword {
                    "--xml_dist" => once(&mut tag.distance, self.number(keyword)?, keyword)?,
                    _ => tag.attributes.push((self.attribute(keyword)?, !keyword.contains("without"))),
                }
            }
            "--value" | "--xml_anyvalue" => {
                return refuse(format!("{keyword} belongs to a --withattr or --withoutattr"));
            }
            "--xml_nocase" | "--xml_noaccent" => return refuse(format!("{keyword} must follow a pattern")),
            _ if mode(keyword).is_some() || keyword == "--xml_literal" => {
                return refuse(format!(
                    "{keyword} must come before the text it applies to, as in `--word {keyword} TEXT`"
                ));
            }
            _ if keyword.starts_with("--xml_") => {
                return refuse(format!("`{}` is not a keyword", excerpt(keyword)));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn number<T: FromStr>(&mut self, after: &str) -> Result<T> {
        let text = self.peek();
        self.at += 1;
        text.and_then(|text| text.parse().ok())
            .map_or_else(|| refuse(format!("{after} needs a whole number, {}", found(text))), Ok)
    }

    fn attribute(&mut self, keyword: &str) -> Result<AttributeCondition> {
        let condition = if self.eat("--xml_anyvalue") {
            self.eat("--value");
            AttributeCondition::any()
        } else {
            let named = AttributeCondition::named(self.plain_pattern(keyword)?);
            if !self.eat("--value") {
                return Ok(named);
            }
            named
        };
        Ok(match self.pattern("--value")? {
            (pattern, true) => condition.value_token(pattern),
            (pattern, false) => condition.value(pattern),
        })
    }

    fn plain_pattern(&mut self, after: &str) -> Result<Pattern> {
        match self.pattern(after)? {
            (pattern, false) => Ok(pattern),
            _ => refuse(format!("the --xml_token modes are for attribute values, and cannot follow {after}")),
        }
    }

    /// A pattern, and whether it tests the tokens of a value.
    fn pattern(&mut self, after: &str) -> Result<(Pattern, bool)> {
        let mut folding = Folding::default();
        self.foldings(&mut folding);
        let named = self.peek().and_then(mode);
        self.at += usize::from(named.is_some());
        let (mut mode, by_token) = named.unwrap_or_default();
        if let Mode::Errors(errors) = &mut mode {
            *errors = self.number("--xml_error")?;
        }
        self.foldings(&mut folding);
        let is_literal = self.eat("--xml_literal");
        // After an explicit mode, the text may look like one of the command's own options.
        let is_text = |text: &&str| {
            is_literal || !is_clause(text) && (named.is_some() || !text.starts_with("--") && *text != "-i")
        };
        let Some(text) = self.peek().filter(is_text) else {
            return refuse(format!("{after} needs a pattern, {}", found(self.peek())));
        };
        self.at += 1;
        self.foldings(&mut folding);
        Ok((Pattern { mode, text: text.to_owned(), folding }, by_token))
    }

    fn foldings(&mut self, folding: &mut Folding) {
        loop {
            match self.peek() {
                Some("--xml_nocase") => folding.case = true,
                Some("--xml_noaccent") => folding.accents = true,
                _ => return,
            }
            self.at += 1;
        }
    }
}

fn found(argument: Option<&str>) -> String {
    argument.map_or("and no UTF-8 text follows it".into(), |text| format!("not `{}`", excerpt(text)))
}

fn once(slot: &mut Option<u64>, value: u64, keyword: &str) -> Result<()> {
    slot.replace(value).map_or(Ok(()), |_| refuse(format!("{keyword} is given twice")))
}
