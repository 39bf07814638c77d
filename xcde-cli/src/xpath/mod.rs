//! `xcde xpath`. Its results are `counted`, or else a `printer` shares the documents out. Those of a large one are found
//! in several `lanes`. Their `format` is `items` or the `rows` of a table.

mod args;
mod counted;
mod format;
mod items;
mod lanes;
mod printer;
mod rows;

use xcde_core::XPath;

pub(crate) use args::Args;

use crate::progress;
use crate::report::Outcome;
use crate::targets::{Target, side_by_side};
use format::Format;
use printer::Printer;

/// Targets that are opened side by side. For one with no index, that is most of the work.
const AT_ONCE: usize = 16;

pub(crate) fn run(args: &Args) -> Outcome {
    let (documents, mut xpath) = args.request()?;
    let (targets, status) = args.any_file.targets(&documents)?;
    let is_counted = args.counting.gives_table() || args.counting.arranges();
    let _progress = progress::start(if is_counted { "nodes" } else { "documents" });
    learn_prefixes(&mut xpath, &targets);
    if is_counted {
        return counted::run(args, &xpath, &targets, status);
    }
    let mut printer = Printer::new(Format::new(args, xpath, &targets), args.limit, status)?;
    for batch in targets.chunks(if args.limit.is_some() { 1 } else { AT_ONCE }) {
        if printer.remaining == Some(0) {
            break;
        }
        for opened in side_by_side(batch, Target::open) {
            let outcome = opened.and_then(|opened| opened.each_document(|document| printer.print(document)));
            printer.end_target(outcome)?;
        }
    }
    printer.finish()
}

/// Errors are passed over here, since they are reported when the target is evaluated.
fn learn_prefixes(xpath: &mut XPath, targets: &[Target]) {
    for target in targets {
        if !xpath.has_unbound_prefixes() {
            return;
        }
        let Ok(opened) = target.open_quietly() else { continue };
        let _ = opened.each_document(|document| xpath.learn_prefixes(document));
    }
}
