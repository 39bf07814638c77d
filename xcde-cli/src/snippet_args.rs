//! The flags of every command that prints snippets.

use crate::report::{Failure, Result};

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct SnippetArgs {
    /// Wrap the hit's text in <xml_hit> in each snippet
    #[arg(long)]
    pub mark: bool,
    /// Put all the snippets under one <xml_snippets> root
    #[arg(long)]
    pub wrap: bool,
}

impl SnippetArgs {
    /// Refuses these flags where no snippets are printed.
    pub(crate) fn expect_snippets(self, has_snippets: bool) -> Result<()> {
        if (self.mark || self.wrap) && !has_snippets {
            return Err(Failure::Message("--mark and --wrap go with --snippets".into()));
        }
        Ok(())
    }
}
