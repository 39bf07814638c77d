//! `xcde search`. Its `args` and a `plain` or classic query make a request, whose targets facets may narrow.
//! Hits come in document order, unless they are `ranked` or `counted`.

mod args;
mod counted;
mod plain;
mod ranked;

use std::io::IsTerminal;

use xcde_core::{Dictionary, Document, Hit, Index, Query, QueryBuilder, Spellings};

pub(crate) use args::Args;

use crate::hit_format::Shown;
use crate::hit_output::Printer;
use crate::report::{self, Outcome, Result, Status};
use crate::targets::{Target, at_most, side_by_side};
use crate::{counting, facets, progress, terminal};
use plain::Request;

/// Documents that are opened and searched side by side before their hits are printed.
const AT_ONCE: usize = 128;
/// Fewer hits than this are kept from a search ahead, which bounds what those documents hold.
const FEW_HITS: u64 = 2048;

pub(crate) fn run(args: &Args, classic: QueryBuilder) -> Outcome {
    let classic = if args.ignores_case { classic.ignoring_case_and_accents() } else { classic };
    let mut request = args.plain.request(&args.documents, classic, &args.counting.tokens.token)?;
    let (mut targets, mut status) = args.any_file.targets(&request.documents)?;
    let _progress = progress::start("hits");
    if !args.facet.is_empty() {
        targets = facets::narrow(targets, args.config()?, &args.facet, &mut status)?;
    }
    counting::warn_of_absent_annotations(request.query.annotations().iter().map(String::as_str), &targets);
    let hits = if let Some(ranking) = request.ranking.take() {
        ranked::run(ranking, &targets, args, &mut status)?
    } else if args.counting.gives_table() || args.counting.arranges() {
        counted::run(&targets, &request, args, &mut status)?
    } else if args.count || args.quiet {
        count(&targets, &request.query, if args.quiet { Some(1) } else { args.limit }, &mut status)?
    } else {
        list(&targets, &request, args, &mut status)?
    };
    if hits == 0 && status == Status::Success {
        warn_of_absent_elements(args, &request.query, &targets);
        let has_reader = !args.quiet && (request.is_plain || std::io::stderr().is_terminal());
        if has_reader {
            suggest_spellings(&request.query, &targets);
        }
    }
    // A total that lacks a document would be wrong.
    if args.count && status == Status::Success {
        terminal::print_verdict(hits)?;
    }
    Ok(status.max(Status::success_if(hits > 0)))
}

/// It is only a help, so an error ends it without a word.
fn suggest_spellings(query: &Query, targets: &[Target]) {
    let mut spellings = Spellings::new(query);
    for target in targets {
        if target.open_quietly().and_then(|index| Ok(spellings.add(&index)?)).is_err() {
            return;
        }
    }
    for (word, others) in spellings.suggestions() {
        report::note(format_args!("xcde: no document has {word:?}; near spellings: {}", others.join(", ")));
    }
}

/// A slip in the name of an element would otherwise pass for there being no hit.
fn warn_of_absent_elements(args: &Args, query: &Query, targets: &[Target]) {
    let mut absent: Vec<&str> = args
        .plain
        .elements()
        .chain(args.counting.tokens.token.iter().map(String::as_str))
        .chain(query.elements())
        .collect();
    for target in targets {
        if absent.is_empty() {
            return;
        }
        let Ok(tags) = target.open_quietly().and_then(|opened| Ok(opened.frequencies(Dictionary::Tags)?))
        else {
            return;
        };
        absent.retain(|name| !tags.keys().any(|tag| tag == name || tag.rsplit(':').next() == Some(name)));
    }
    for name in absent {
        report::warning(format_args!(
            "no document has an element named {name:?}; `xcde info --tags` lists them"
        ));
    }
}

fn count(targets: &[Target], query: &Query, limit: Option<u64>, status: &mut Status) -> Result<u64> {
    let mut total = 0;
    for counted in side_by_side(targets, |target| count_in(target, query, limit)) {
        if let Some(count) = status.carry_on(counted)? {
            total += count;
        }
    }
    Ok(total.min(limit.unwrap_or(u64::MAX)))
}

fn count_in(target: &Target, query: &Query, limit: Option<u64>) -> Result<u64> {
    let opened = target.open()?;
    let Some(limit) = limit else { return Ok(opened.count(query)?) };
    // Unlike a count, a search can stop at the limit.
    let mut count = 0;
    opened.each_hit(query, limit, |_, _| -> Result<()> {
        count += 1;
        Ok(())
    })?;
    Ok(count)
}

/// Prints the hits, and gives their number.
fn list(targets: &[Target], request: &Request, args: &Args, status: &mut Status) -> Result<u64> {
    args.snippet.expect_snippets(args.snippets)?;
    let Request { query, is_plain, .. } = request;
    let mut printer = Printer::with_extras(args.form(targets, *is_plain), args.extras(*is_plain)?)?;
    let context = args.context(*is_plain);
    let limit = args.limit.unwrap_or(u64::MAX);
    let mut hits = 0;
    for batch in targets.chunks(AT_ONCE) {
        let started = side_by_side(batch, |target| Started::new(target, query, limit - hits));
        for (target, started) in batch.iter().zip(started) {
            if hits == limit {
                break;
            }
            let remaining = limit - hits;
            let print = |document: &Document, hit: Hit| {
                printer.queue(document, Shown { hit, context, score: None })?;
                hits += 1;
                Ok(())
            };
            let outcome = started.and_then(|started| started.each_hit(query, remaining, print));
            printer.end_target(target, outcome.is_err())?;
            status.carry_on(outcome)?;
        }
        if hits == limit {
            break;
        }
    }
    status.worsen(printer.finish()?);
    Ok(hits)
}

/// What is done for a target ahead of its turn to be printed.
enum Started {
    /// A document with few hits, and all of those.
    Searched(Document, Vec<Hit>),
    /// Anything else, whose hits are streamed.
    Unsearched(Index),
}

impl Started {
    fn new(target: &Target, query: &Query, limit: u64) -> Result<Self> {
        let document = match target.open()? {
            Index::Document(document) => document,
            collection => return Ok(Self::Unsearched(collection)),
        };
        let first_hits = at_most(limit.min(FEW_HITS), document.search(query)?.detailed());
        let found: Vec<Hit> = first_hits.collect::<xcde_core::Result<_>>()?;
        if found.len() as u64 == FEW_HITS {
            return Ok(Self::Unsearched(Index::Document(document)));
        }
        Ok(Self::Searched(document, found))
    }

    fn each_hit(
        self,
        query: &Query,
        limit: u64,
        mut visit: impl FnMut(&Document, Hit) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Searched(document, found) => {
                for hit in at_most(limit, found) {
                    visit(&document, hit)?;
                }
                Ok(())
            }
            Self::Unsearched(opened) => opened.each_hit(query, limit, visit),
        }
    }
}
