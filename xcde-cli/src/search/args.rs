//! The flags of `xcde search`, apart from the classic query.

use std::path::PathBuf;

use xcde_core::CatalogConfig;

use super::plain::PlainArgs;
use crate::any_file::AnyFileArgs;
use crate::counting::{CountingArgs, Format};
use crate::document_args::DocumentArgs;
use crate::hit_fields::{Extras, assignment};
use crate::hit_format::Form;
use crate::kwic::KwicLayout;
use crate::report::{Failure, Result};
use crate::snippet_args::SnippetArgs;
use crate::targets::Target;
use crate::terminal::Colour;

/// The words on each side of a hit, without `--context`. A concordance line must fit a terminal.
const DEFAULT_CONTEXT: u64 = 10;
const KWIC_CONTEXT: u64 = 5;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Grouping {
    /// Document
    Doc,
}

/// Find words and elements
///
/// The last argument is a plain query, whose hits are printed as a concordance with citations. A query of
/// flags takes its place, and prints DOC START END for each hit, which `xcde view -` reads.
#[derive(clap::Args)]
#[command(override_usage = "xcde search [OPTIONS] <DOC>... <QUERY>")]
#[command(group = clap::ArgGroup::new("form").multiple(false))]
#[command(after_help = "\
A plain query ignores case and accents. Put it in single quotes.
  word, \"a phrase\"         The word, or those words in a row
  lov*, m?n                Any letters, or one
  colour~1, /colou?r/      With one error, or by a regular expression
  =Rose                    In this case, with these accents
  a b, a NEAR/3 b          Within 10 words, or 3
  a AND b                  In one unit: a paragraph, verse, speech or entry
  a NOT b, a -b            In a unit without b
  a OR b, (a OR b) c       Either

With --cql, a query is a pattern of tokens, whose annotations are their attributes.
  [lemma=\"be\" & pos!=\"AUX\"]   Values are regular expressions. %c ignores case, and %d accents
  \"the\" []{0,2} \"sea\"%c         Words, any token, and repetition with ? * + {N,M}
  (\"a\" | \"an\") [] within <s/>   Alternatives, and within or containing an element

A query of flags has tags, outermost first, and then words in any order.
  --tag PATTERN            An element, inside the one before
    --xml_dist N             exactly N levels below it (1 is a child)
    --withattr ATTRIBUTE     that has this attribute
    --withoutattr ATTRIBUTE  that has no such attribute
  --word PATTERN           A word. A hit is a smallest window that holds all the words
  --phrase TEXT            Consecutive words, in order
  --proximity N            The first and last word of a hit are at most N words apart
  -i                       Ignore case and accents in all the words
  --same-letters uv,ij     Take the letters of each group for one another in all the words

  PATTERN    [MODE] TEXT [--xml_nocase] [--xml_noaccent]
  MODE       --xml_exact (the default), --xml_prefix, --xml_suffix, --xml_contained,
             --xml_regexp, --xml_error K (up to K wrong characters); for a value also
             --xml_token_exact, --xml_token_prefix, --xml_token_suffix
  ATTRIBUTE  PATTERN [--value PATTERN], or --xml_anyvalue PATTERN for a value under any name

Examples:
  xcde search novels/ '(temple OR chapel) -dome'
  xcde search plays/ love --stem en --not-in stage --format csv --field who=ancestor::sp/@who
  xcde search novels/ --cql '[pos=\"ADJ\"] [lemma=\"ship\"]' --group-by lemma
  xcde search novels/ sea --collocates --fold-case --limit 20
  xcde search novels/ --tag p --proximity 5 --word eyes --word --xml_prefix tear -i --count
  xcde search play.xml --tag sp --withattr who --value --xml_token_exact '#keeper' --tag l --snippets
  xcde search --build corpus/ --phrase 'rings the bell' --format csv > hits.csv")]
pub(crate) struct Args {
    #[command(flatten)]
    pub documents: DocumentArgs,
    #[command(flatten)]
    pub(super) plain: PlainArgs,
    /// Only the documents with this value of a facet, such as author=Austen. It can be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub facet: Vec<(String, String)>,
    /// Print only the total number of hits
    #[arg(short, long, group = "form")]
    pub count: bool,
    /// Print nothing, and only give the exit status
    #[arg(short, long, group = "form")]
    pub quiet: bool,
    /// Print only the names of the documents that have hits
    #[arg(short = 'l', long, group = "form")]
    files_with_matches: bool,
    /// Print each hit as DOC START END
    #[arg(long, group = "form")]
    positions: bool,
    /// Print the number of hits in each document that has some
    #[arg(long, group = "form", value_enum, value_name = "WHAT")]
    count_by: Option<Grouping>,
    /// Print each hit as an aligned concordance line
    #[arg(long, group = "form")]
    kwic: bool,
    /// Print each hit as a well-formed snippet
    #[arg(long, group = "form")]
    pub snippets: bool,
    /// Print each hit with its positions, source line, element path and context
    #[arg(long, group = "form", value_enum)]
    pub(super) format: Option<Format>,
    /// Say how each hit would be cited, such as 2.3.14
    #[arg(long)]
    cite: bool,
    /// Add a value to --format, by an XPath from the hit's element. It can be repeated
    #[arg(long, value_name = "NAME=XPATH", value_parser = assignment)]
    field: Vec<(String, String)>,
    /// Citations and facets, as for `xcde serve`
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// In a concordance, give each hit's line in its source
    #[arg(short = 'n', long)]
    line_number: bool,
    /// When to colour a concordance
    #[arg(long, alias = "colour", value_enum, value_name = "WHEN", default_value_t, num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    color: Colour,
    /// As in grep. Folders are always searched, words are whole, and documents are named
    #[arg(short = 'r', long = "recursive", short_aliases = ['R', 'w', 'H'], aliases = ["word-regexp", "with-filename"], action = clap::ArgAction::Count, hide = true)]
    as_always: u8,
    /// For `-i` in a cluster such as `-ri`. By itself it belongs to the query
    #[arg(short = 'i', hide = true)]
    pub ignores_case: bool,
    /// Stop after this many hits
    #[arg(short = 'm', long, alias = "max-count", value_name = "N")]
    pub limit: Option<u64>,
    /// Words to show on each side of a hit [default: 10, and 5 for --kwic]
    #[arg(short = 'C', long, value_name = "N")]
    context: Option<u64>,
    #[command(flatten)]
    pub snippet: SnippetArgs,
    #[command(flatten)]
    pub(super) counting: CountingArgs,
    #[command(flatten)]
    pub any_file: AnyFileArgs,
}

impl Args {
    pub(super) fn config(&self) -> Result<CatalogConfig> {
        Ok(self.config.as_ref().map(CatalogConfig::read).transpose()?.unwrap_or_default())
    }

    /// Whether the form is one that only hits can have.
    pub(super) fn has_form_for_hits(&self) -> bool {
        self.count
            || self.kwic
            || self.snippets
            || self.positions
            || self.files_with_matches
            || self.count_by.is_some()
            || !self.field.is_empty()
    }

    /// Whether it needs the hits of each document together.
    pub(super) fn lists_documents(&self) -> bool {
        self.files_with_matches || self.count_by.is_some()
    }

    /// A plain query gets a concordance, unless another form is asked for.
    fn is_kwic(&self, is_plain: bool) -> bool {
        let has_other_form = self.format.is_some()
            || self.count_by.is_some()
            || self.snippets
            || self.positions
            || self.files_with_matches;
        self.kwic || is_plain && !has_other_form
    }

    pub(super) fn form(&self, targets: &[Target], is_plain: bool) -> Form {
        match self.format {
            Some(Format::Jsonl) => Form::Jsonl,
            Some(Format::Csv) => Form::Csv,
            Some(Format::Tsv) => Form::Tsv,
            None if self.count_by.is_some() => Form::Counts,
            None if self.files_with_matches => Form::Names,
            None if self.is_kwic(is_plain) => {
                Form::Kwic(KwicLayout::new(targets, self.color, self.line_number))
            }
            None if self.snippets => Form::Snippets(self.snippet),
            None => Form::Positions,
        }
    }

    pub(super) fn extras(&self, is_plain: bool) -> Result<Extras> {
        if !self.field.is_empty() && self.format.is_none() {
            return Err(Failure::Message("--field needs --format csv or --format jsonl".into()));
        }
        let cites = self.cite || is_plain && (self.is_kwic(is_plain) || self.format.is_some());
        if !cites && self.field.is_empty() && self.config.is_none() {
            return Ok(Extras::default());
        }
        Extras::new(self.config()?, cites, &self.field)
    }

    pub(super) fn context(&self, is_plain: bool) -> u64 {
        self.context.unwrap_or(if self.is_kwic(is_plain) { KWIC_CONTEXT } else { DEFAULT_CONTEXT })
    }
}
