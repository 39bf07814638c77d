//! `xcde search --rank`.

use xcde_core::Ranking;

use super::args::Args;
use crate::hit_format::Shown;
use crate::hit_output::Printer;
use crate::report::{Result, Status};
use crate::targets::Target;

/// Prints the best units, unless only their number is wanted, and gives that number.
pub(super) fn run(mut ranking: Ranking, targets: &[Target], args: &Args, status: &mut Status) -> Result<u64> {
    args.snippet.expect_snippets(args.snippets)?;
    for target in targets {
        status.carry_on(target.open().and_then(|index| Ok(ranking.add(&index)?)))?;
    }
    let limit = args.limit.unwrap_or(u64::MAX);
    if args.count || args.quiet {
        return Ok(limit.min(ranking.counts()?.iter().map(|(_, count)| count).sum()));
    }
    let is_plain = true;
    let mut printer =
        Printer::with_extras(args.form(targets, is_plain), args.extras(is_plain)?.with_score())?;
    let mut printed = 0;
    for unit in ranking.best(limit.try_into().unwrap_or(usize::MAX))? {
        let (document, passage) = unit.passage()?;
        printer.queue(
            &document,
            Shown { hit: passage, context: args.context(is_plain), score: Some(unit.score()) },
        )?;
        printed += 1;
    }
    status.worsen(printer.finish()?);
    Ok(printed)
}
