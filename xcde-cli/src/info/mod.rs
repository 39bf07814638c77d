//! `xcde info`. An index is described as `text` or as `json`, and both use its `figures`.

mod annotations;
mod figures;
mod json;
mod text;

use std::collections::HashMap;
use std::io::Write;

use serde_json::json;
use xcde_core::{CountOptions, Dictionary, Index};

pub(crate) use text::describe_document;

use crate::document_args::DocumentArgs;
use crate::report::{Outcome, Result, Status};
use crate::targets::Target;
use crate::terminal::{self, Stdout};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// For reading
    Text,
    /// One JSON object a line: for each document, or for each token of a list
    Json,
}

/// Describe an index, or list its words, tags or attributes
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("list").multiple(false))]
#[command(after_help = "\
Examples:
  xcde info play.xml
  xcde info novels/ --words | head -20
  xcde info play.xml --format json")]
pub(crate) struct Args {
    #[command(flatten)]
    documents: DocumentArgs,
    /// How to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// List the words of all the documents, the most frequent first
    #[arg(long, group = "list")]
    words: bool,
    /// List their element names
    #[arg(long, group = "list")]
    tags: bool,
    /// List their attributes
    #[arg(long, group = "list")]
    attrs: bool,
    /// List the annotations of their tokens, such as lemma, with the commonest values
    #[arg(long, group = "list")]
    annotations: bool,
    /// With --words, count those that differ only in case as one
    #[arg(long, requires = "words")]
    fold_case: bool,
    /// The same for accents
    #[arg(long, requires = "words")]
    fold_accents: bool,
    /// Both of those
    #[arg(short = 'i', long, requires = "words")]
    ignore_case: bool,
}

impl Args {
    /// The dictionary to list, if one is asked for.
    fn listed(&self) -> Option<Dictionary> {
        if self.tags {
            Some(Dictionary::Tags)
        } else if self.attrs {
            Some(Dictionary::Attributes)
        } else if self.words {
            Some(Dictionary::Words)
        } else {
            None
        }
    }
}

pub(crate) fn run(args: &Args) -> Outcome {
    let targets = args.documents.targets()?;
    let mut out = terminal::stdout();
    let status = match args.listed() {
        Some(dictionary) => list_tokens(&targets, dictionary, args, &mut out)?,
        None if args.annotations => annotations::list(&targets, args.format, &mut out)?,
        None => describe_all(&targets, args.format, &mut out)?,
    };
    out.flush()?;
    Ok(status)
}

fn describe_all(targets: &[Target], format: Format, out: &mut Stdout) -> Outcome {
    let mut status = Status::Success;
    for (index, target) in targets.iter().enumerate() {
        let Some(opened) = status.carry_on(target.open())? else { continue };
        if index > 0 && format == Format::Text {
            writeln!(out)?;
        }
        status.carry_on(describe(&opened, format, out))?;
    }
    Ok(status)
}

fn describe(opened: &Index, format: Format, out: &mut Stdout) -> Result<()> {
    match (opened, format) {
        (Index::Document(document), Format::Text) => text::describe_document(document, out)?,
        (Index::Document(document), Format::Json) => writeln!(out, "{}", json::of_document(document))?,
        (Index::Collection(collection), Format::Text) => text::describe_collection(collection, out)?,
        (Index::Collection(collection), Format::Json) => {
            writeln!(out, "{}", json::of_collection(collection)?)?;
        }
    }
    Ok(())
}

fn list_tokens(targets: &[Target], dictionary: Dictionary, args: &Args, out: &mut Stdout) -> Outcome {
    let mut options = CountOptions::default();
    options.fold_case = args.fold_case || args.ignore_case;
    options.fold_accents = args.fold_accents || args.ignore_case;
    let folds = options.fold_case || options.fold_accents;
    let mut status = Status::Success;
    let mut totals: HashMap<String, u64> = HashMap::new();
    for target in targets {
        let counted = target.open().and_then(|opened| Ok(opened.frequencies(dictionary)?));
        let Some(frequencies) = status.carry_on(counted)? else { continue };
        for (token, count) in frequencies {
            *totals.entry(if folds { options.fold(&token) } else { token }).or_default() += count;
        }
    }
    if status != Status::Success {
        // Totals that lack a document would be wrong.
        return Ok(status);
    }
    let mut tokens = Vec::from_iter(totals);
    // The most frequent first, and equals in byte order.
    tokens.sort_unstable_by(|(token, count), (other_token, other_count)| {
        other_count.cmp(count).then_with(|| token.cmp(other_token))
    });
    for (token, count) in tokens {
        match args.format {
            Format::Json => writeln!(out, "{}", json!({ "token": token, "count": count }))?,
            Format::Text => writeln!(out, "{count}\t{}", token.replace(char::is_control, " "))?,
        }
    }
    Ok(status)
}
