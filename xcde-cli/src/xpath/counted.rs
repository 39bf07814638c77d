//! `xcde xpath` with the flags that count or arrange its nodes, which are then hits as those of a search are.

use xcde_core::{CatalogConfig, Index, XPath, XPathBatch};

use super::args::Args;
use crate::counting::{Counting, Format, Visit};
use crate::hit_fields::Extras;
use crate::hit_format::{Form, Shown};
use crate::hit_output::Printer;
use crate::kwic::KwicLayout;
use crate::report::{Outcome, Result, Status};
use crate::targets::Target;

pub(super) fn run(args: &Args, xpath: &XPath, targets: &[Target], mut status: Status) -> Outcome {
    let each_hit = |opened: &Index, visit: Visit<'_>| -> Result<()> {
        opened.each_document(|document| {
            let mut results = document.xpath_results(xpath)?;
            while let Some(XPathBatch::Nodes(nodes)) = results.next_batch()? {
                (0..nodes.len()).try_for_each(|index| visit(document, nodes.span(index)?.into()))?;
            }
            Ok(())
        })
    };
    let counting =
        Counting { args: &args.counting, config: CatalogConfig::default(), targets, each_hit: &each_hit };
    if args.counting.gives_table() {
        let has_rows = counting.tabulate(args.format, args.limit, &mut status)?;
        return Ok(status.max(Status::success_if(has_rows)));
    }
    let form = match args.format {
        Some(Format::Jsonl) => Form::Jsonl,
        Some(Format::Csv) => Form::Csv,
        Some(Format::Tsv) => Form::Tsv,
        None => Form::Kwic(KwicLayout::new(targets, args.color, false)),
    };
    let mut printer = Printer::with_extras(form, Extras::new(counting.config.clone(), true, &[])?)?;
    let mut hits = 0;
    counting.arrange(&mut status, &mut |document, hit| {
        if Some(hits) == args.limit {
            return Ok(());
        }
        hits += 1;
        printer.queue(document, Shown { hit, context: args.context, score: None })
    })?;
    status.worsen(printer.finish()?);
    Ok(status.max(Status::success_if(hits > 0)))
}
