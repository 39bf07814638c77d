//! A [`Case`] is one question in the language of each tool, and its [`Kind`] says what is asked for. All
//! ignore case and heed accents.

use std::collections::HashSet;

use xcde_core::{Collection, Query, Span};

use crate::error::Result;
use crate::peers::basex::XQuery;
use crate::peers::fts5;
use crate::peers::tantivy::{Question, Tantivy};

/// BaseX matches within one text node and has its own idea of a word and of an error, so its count may
/// be off by one in this many.
const BASEX_TOLERANCE: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// The number of hits of a word or a phrase.
    Count,
    /// The number of places where words are near each other within one paragraph.
    Proximity,
    /// The number of elements.
    Elements,
    /// A snippet of each hit.
    Snippets,
}

/// A peer with `None` is not given the question.
pub struct Case {
    pub name: &'static str,
    pub kind: Kind,
    xcde: &'static str,
    ripgrep: Option<&'static str>,
    fts5: Option<&'static str>,
    pub tantivy: Option<Question>,
    /// What follows `contains text`, or for elements the whole path.
    basex: Option<&'static str>,
}

pub const TAG_WITH_ATTRIBUTE: Case = Case {
    name: "Tag with attribute",
    kind: Kind::Elements,
    xcde: "--tag div --withattr type --value chapter",
    ripgrep: None,
    fts5: None,
    tantivy: None,
    basex: Some("//*:div[@type='chapter']"),
};

pub const CASES: [Case; 11] = [
    Case {
        name: "Rare word",
        kind: Kind::Count,
        xcde: "--word provvidenza --xml_nocase",
        ripgrep: Some("provvidenza"),
        fts5: Some("provvidenza"),
        tantivy: Some(Question::Word("provvidenza")),
        basex: Some("'provvidenza'"),
    },
    Case {
        name: "Common word",
        kind: Kind::Count,
        xcde: "--word che --xml_nocase",
        ripgrep: Some("che"),
        fts5: Some("che"),
        tantivy: Some(Question::Word("che")),
        basex: Some("'che'"),
    },
    Case {
        name: "Prefix",
        kind: Kind::Count,
        xcde: "--word --xml_prefix lagrim --xml_nocase",
        ripgrep: Some(r"lagrim\w*"),
        fts5: Some("lagrim*"),
        tantivy: Some(Question::Regex("lagrim.*")),
        basex: Some("'lagrim.*' using wildcards"),
    },
    Case {
        name: "Substring",
        kind: Kind::Count,
        xcde: "--word --xml_contained città --xml_nocase",
        ripgrep: Some(r"\w*città\w*"),
        fts5: None,
        tantivy: Some(Question::Regex(".*città.*")),
        basex: Some("'.*città.*' using wildcards"),
    },
    Case {
        name: "One error",
        kind: Kind::Count,
        xcde: "--word --xml_error 1 immediatamente",
        ripgrep: None,
        fts5: None,
        tantivy: Some(Question::Fuzzy { word: "immediatamente", errors: 1 }),
        basex: Some("'immediatamente' using fuzzy"),
    },
    Case {
        name: "Two errors",
        kind: Kind::Count,
        xcde: "--word --xml_error 2 immediatamente",
        ripgrep: None,
        fts5: None,
        tantivy: Some(Question::Fuzzy { word: "immediatamente", errors: 2 }),
        basex: Some("'immediatamente' using fuzzy"),
    },
    Case {
        name: "Regex",
        kind: Kind::Count,
        xcde: r"--word --xml_regexp 'pian[gs]\w*o' --xml_nocase",
        ripgrep: Some(r"pian[gs]\w*o"),
        fts5: None,
        tantivy: Some(Question::Regex("pian[gs].*o")),
        basex: None,
    },
    Case {
        name: "Phrase",
        kind: Kind::Count,
        xcde: "--phrase 'gli occhi' --xml_nocase",
        ripgrep: Some(r"gli\s+occhi"),
        fts5: Some("\"gli occhi\""),
        tantivy: Some(Question::Phrase("gli occhi")),
        basex: Some("'gli occhi'"),
    },
    // XCDE's proximity is a difference of word numbers, and the peers count the words between.
    Case {
        name: "Proximity in a tag",
        kind: Kind::Proximity,
        xcde: "--proximity 5 --word occhi --xml_nocase --word lagrime --xml_nocase",
        ripgrep: Some("occhi"),
        fts5: Some("NEAR(occhi lagrime, 4)"),
        tantivy: Some(Question::Near { first: "occhi", second: "lagrime", slop: 4 }),
        basex: Some("{'occhi', 'lagrime'} all words distance at most 4 words"),
    },
    TAG_WITH_ATTRIBUTE,
    Case {
        name: "Snippets of the rare word",
        kind: Kind::Snippets,
        xcde: "--word provvidenza --xml_nocase",
        ripgrep: None,
        fts5: Some("provvidenza"),
        tantivy: Some(Question::Word("provvidenza")),
        basex: None,
    },
];

impl Case {
    pub fn shows_snippets(&self) -> bool {
        self.kind == Kind::Snippets
    }

    /// The query on which XCDE is timed.
    pub fn query(&self) -> String {
        if self.kind == Kind::Proximity { self.query_in_paragraphs() } else { self.xcde.into() }
    }

    /// Confined to paragraphs, as the peers' queries for words are.
    fn query_in_paragraphs(&self) -> String {
        format!("--tag p {}", self.xcde)
    }

    pub fn ripgrep_command(&self) -> Option<String> {
        let regex = self.ripgrep?;
        let flags = if self.kind == Kind::Proximity { "-c -w" } else { "-c -w -i" };
        Some(format!("rg {flags} '{regex}' novels/"))
    }

    pub fn sql(&self) -> Option<String> {
        let expression = self.fts5?;
        Some(if self.shows_snippets() { fts5::snippet_sql(expression) } else { fts5::count_sql(expression) })
    }

    pub fn xquery(&self) -> Option<XQuery> {
        let selection = self.basex?;
        let path = if self.kind == Kind::Elements {
            selection.into()
        } else {
            format!("//text()[. contains text ({selection}) using diacritics sensitive]/ancestor::*:p")
        };
        // BaseX takes the number of errors as a setting, not in the query.
        let errors = match self.tantivy {
            Some(Question::Fuzzy { errors, .. }) => errors,
            _ => 0,
        };
        Some(XQuery { database: "novels".into(), errors, text: format!("count({path})") })
    }

    /// The number of paragraphs that tantivy counts or shows.
    pub fn ask_tantivy(&self, tantivy: &Tantivy, query: &dyn tantivy::query::Query) -> Result<usize> {
        if self.shows_snippets() { Ok(tantivy.snippets(query)?.len()) } else { tantivy.count(query) }
    }

    /// What the peers count: the paragraphs that hold a hit, or the elements.
    pub fn expected(&self, collection: &Collection) -> Result<usize> {
        if self.kind == Kind::Elements {
            return Ok(collection.count(&self.query().parse()?)? as usize);
        }
        let query: Query = self.query_in_paragraphs().parse()?;
        let paragraphs: Query = "--tag p".parse()?;
        let mut holders = HashSet::new();
        for document in collection.documents()? {
            let document = document?;
            let hits = document.search(&query)?.collect::<xcde_core::Result<Vec<Span>>>()?;
            for paragraph in document.search(&paragraphs)? {
                let paragraph = paragraph?;
                // No hit holds another, so the first to start in the paragraph is also the first to end.
                let first = hits.partition_point(|hit| hit.start < paragraph.start);
                if hits.get(first).is_some_and(|hit| hit.end <= paragraph.end) {
                    holders.insert((document.number(), paragraph));
                }
            }
        }
        Ok(holders.len())
    }

    /// Fails unless a peer's count is exactly ours.
    pub fn check(&self, peer: &str, theirs: usize, ours: usize) -> Result<()> {
        if theirs != ours {
            return Err(format!("{}: {peer} finds {theirs} and XCDE {ours}", self.name).into());
        }
        Ok(())
    }

    /// BaseX may be a little off. Then this gives the note for the table that says by how much.
    pub fn check_basex(&self, theirs: usize, ours: usize) -> Result<String> {
        if theirs != ours && theirs.abs_diff(ours) * BASEX_TOLERANCE <= ours {
            return Ok(format!(", finds {theirs}"));
        }
        self.check("BaseX", theirs, ours)?;
        Ok(String::new())
    }
}
