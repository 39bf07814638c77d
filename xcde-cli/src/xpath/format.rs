//! How the results in one document are printed, and what is learnt from them.

use std::io::{self, Write};
use std::num::NonZeroU64;

use xcde_core::{CatalogConfig, Document, XPath};

use super::args::{Args, Output};
use crate::hit_line::quote;
use crate::kwic::KwicLayout;
use crate::report::Result;
use crate::targets::Target;

pub(super) struct Format {
    pub xpath: XPath,
    pub output: Output,
    pub with_filename: bool,
    pub joiner: String,
    /// For a concordance.
    pub kwic: Option<(KwicLayout, CatalogConfig)>,
    pub context: u64,
}

#[derive(Default)]
pub(super) struct Printed {
    pub results: u64,
    /// Some result was not `false`.
    pub is_positive: bool,
    /// For a count or a total.
    pub sum: f64,
    pub doubts: Vec<String>,
}

/// Which of a document's results are wanted.
#[derive(Clone, Copy)]
pub(super) enum Share {
    AtMost(u64),
    /// All of them, unless they come in portions.
    Undivided,
    Turn {
        turn: u64,
        turns: NonZeroU64,
    },
}

impl Share {
    pub(super) fn limit(self) -> u64 {
        if let Self::AtMost(limit) = self { limit } else { u64::MAX }
    }
}

/// Output that is told which portion of the results each part is for.
pub(super) trait Portioned: Write {
    fn begin(&mut self, portion: u64) -> io::Result<()>;
}

impl Portioned for &mut dyn Write {
    fn begin(&mut self, _: u64) -> io::Result<()> {
        Ok(())
    }
}

impl Format {
    pub(super) fn new(args: &Args, xpath: XPath, targets: &[Target]) -> Self {
        let output = args.output();
        let kwic = (output == Output::Kwic)
            .then(|| (KwicLayout::new(targets, args.color, false), CatalogConfig::default()));
        Self {
            xpath,
            output,
            with_filename: args.with_filename,
            joiner: args.join.clone(),
            kwic,
            context: args.context,
        }
    }

    pub(super) fn has_rows(&self) -> bool {
        matches!(self.output, Output::Table(_) | Output::JsonRows)
    }

    pub(super) fn only_sums(&self) -> bool {
        matches!(self.output, Output::Count | Output::Total)
    }

    pub(super) fn start_line(&self, document: &Document, out: &mut dyn Write) -> io::Result<()> {
        if self.with_filename {
            write!(out, "{}\t", quote(document.path()))?;
        }
        Ok(())
    }

    /// `None` if only undivided results were wanted, and these have portions.
    pub(super) fn print(
        &self,
        document: &Document,
        share: Share,
        out: &mut dyn Portioned,
    ) -> Result<Option<Printed>> {
        match self.output {
            Output::Explanation => {
                write!(out, "{}\n{}", quote(document.path()), document.explain_xpath(&self.xpath)?)?;
                Ok(Some(Printed { is_positive: true, ..Printed::default() }))
            }
            _ if self.has_rows() => self.print_rows(document, share, out),
            _ => self.print_items(document, share, out),
        }
    }
}
