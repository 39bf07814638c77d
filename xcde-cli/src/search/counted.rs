//! `xcde search` with the flags that count or arrange its hits.

use super::args::Args;
use super::plain::Request;
use crate::counting::Counting;
use crate::hit_format::Shown;
use crate::hit_output::Printer;
use crate::report::{Failure, Result, Status};
use crate::targets::Target;

/// Gives the number of hits, or for a table 1 if it has any row.
pub(super) fn run(targets: &[Target], request: &Request, args: &Args, status: &mut Status) -> Result<u64> {
    let counting = Counting {
        args: &args.counting,
        config: args.config()?,
        targets,
        each_hit: &|opened, visit| opened.each_hit(&request.query, u64::MAX, visit),
    };
    if args.counting.gives_table() {
        if args.has_form_for_hits() || args.quiet {
            return Err(Failure::Message(
                "--group-by and --collocates print a table, whose only other forms are those of --format"
                    .into(),
            ));
        }
        return Ok(counting.tabulate(args.format, args.limit, status)?.into());
    }
    if args.lists_documents() && args.counting.sorts() {
        return Err(Failure::Message("--sort orders hits, and not documents".into()));
    }
    args.snippet.expect_snippets(args.snippets)?;
    let is_plain = request.is_plain;
    let mut printer = None;
    if !args.count && !args.quiet {
        printer = Some(Printer::with_extras(args.form(targets, is_plain), args.extras(is_plain)?)?);
    }
    let mut hits = 0;
    counting.arrange(status, &mut |document, hit| {
        if Some(hits) == args.limit {
            return Ok(());
        }
        hits += 1;
        printer.as_mut().map_or(Ok(()), |printer| {
            printer.queue(document, Shown { hit, context: args.context(is_plain), score: None })
        })
    })?;
    if let Some(printer) = printer {
        status.worsen(printer.finish()?);
    }
    Ok(hits)
}
