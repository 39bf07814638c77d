//! `xcde keywords`.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use xcde_core::{CatalogConfig, TokenCounts};
use xcde_serve::figures::{Figures, LEAST_COUNT};

use super::args::TokenArgs;
use super::output::{self, Format};
use super::{each_opened, warn_of_absent_annotations};
use crate::any_file::AnyFileArgs;
use crate::document_args::DocumentArgs;
use crate::facets;
use crate::hit_fields::assignment;
use crate::report::{Failure, Outcome, Result, Status};
use crate::targets::{Target, keep};

/// List the words that tell some documents from others
///
/// The most typical come first, and those that are typical of the others last. No document counts on both sides.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde keywords tragedies/ --against comedies/ --fold-case --limit 20
  xcde keywords library --facet 'author=Austen, Jane' --of lemma")]
pub(crate) struct Args {
    #[command(flatten)]
    documents: DocumentArgs,
    /// Only the documents with this value of a facet. It can be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    facet: Vec<(String, String)>,
    /// The documents to compare with [default: those that --doc and --facet leave out]
    #[arg(long, value_name = "DOC", num_args = 1..)]
    against: Vec<PathBuf>,
    /// As --doc, for those
    #[arg(long, value_name = "GLOB", value_parser = crate::source_args::glob)]
    against_doc: Vec<String>,
    /// As --facet, for those
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    against_facet: Vec<(String, String)>,
    /// Facets, as for `xcde serve`
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Compare an annotation, such as lemma
    #[arg(long, value_name = "NAME", default_value = "word")]
    of: String,
    /// Only the words that occur so often on one side
    #[arg(long, value_name = "N", default_value_t = LEAST_COUNT)]
    min_count: u64,
    /// Stop after this many rows
    #[arg(short = 'm', long, value_name = "N")]
    limit: Option<u64>,
    /// How to print [default: in columns]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    tokens: TokenArgs,
    #[command(flatten)]
    any_file: AnyFileArgs,
}

impl Args {
    fn targets(
        &self,
        documents: &DocumentArgs,
        facets: &[(String, String)],
        status: &mut Status,
    ) -> Result<Vec<Target>> {
        let (targets, found) = self.any_file.targets(documents)?;
        status.worsen(found);
        if facets.is_empty() {
            return Ok(targets);
        }
        let config = self.config.as_ref().map(CatalogConfig::read).transpose()?.unwrap_or_default();
        facets::narrow(targets, config, facets, status)
    }
}

pub(crate) fn run(args: &Args) -> Outcome {
    let mut status = Status::Success;
    let mut own = TokenCounts::new(&args.of, &args.tokens.options())?;
    let mut others = own.clone();
    let mut studied = HashSet::new();
    let targets = args.targets(&args.documents, &args.facet, &mut status)?;
    warn_of_absent_annotations((args.of != "word").then_some(args.of.as_str()), &targets);
    each_opened(&targets, &mut status, |opened| {
        opened.each_document(|document| -> Result<()> {
            studied.insert(document.path().to_owned());
            Ok(())
        })?;
        Ok(own.add(opened)?)
    })?;
    let paths = if args.against.is_empty() { &args.documents.paths } else { &args.against };
    let against = DocumentArgs { paths: paths.clone(), globs: args.against_doc.clone() };
    let targets = keep(
        args.targets(&against, &args.against_facet, &mut status)?,
        Arc::new(move |path| !studied.contains(path)),
    );
    each_opened(&targets, &mut status, |opened| Ok(others.add(opened)?))?;
    // Figures that lack a document would be wrong.
    if status != Status::Success {
        return Ok(status);
    }
    if own.tokens() == 0 || others.tokens() == 0 {
        let message = "keywords needs words on both sides; choose some documents with --doc or --facet, or name others with --against";
        return Err(Failure::Message(message.into()));
    }
    let figures = Figures::of_keywords(&args.of, own.keywords(&others, args.min_count));
    Ok(Status::success_if(output::print(figures, args.format, args.limit)?))
}
