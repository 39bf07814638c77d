//! The flags that say how an index is built.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use xcde_core::{BuildOptions, WordRules};

use crate::report::Result;
use crate::{rules, size};

/// The word rules that are read from the current folder, unless others are named.
const LOCAL_CONFIGURATION: &str = "xcde_build.conf";

/// The flags that `build` and `collection add` share.
#[derive(Default, clap::Args)]
pub(crate) struct IndexArgs {
    /// Word rules [default: xcde_build.conf in the current folder, else the built-in ones]
    #[arg(short, long, value_name = "CONF")]
    config: Option<PathBuf>,
    /// Leave out word numbers: a smaller index with no --proximity or --phrase
    #[arg(short = 'p', long)]
    no_proximity: bool,
    /// Leave out the tagstruct: a smaller index with no snippets or element paths
    #[arg(long, overrides_with = "tagstruct")]
    no_tagstruct: bool,
    /// Build the tagstruct (the default)
    #[arg(short = 't')]
    tagstruct: bool,
    /// Accept elements nested in others of the same name (always on)
    #[arg(short = 'f')]
    self_nesting: bool,
    /// Read the external DTD and external entities from local files
    #[arg(long)]
    load_dtd: bool,
    /// Read the sources in this encoding, whatever they declare
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Use this many threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Spill to disk beyond this much, such as 64M or 2G. The distinct tokens come on top [default: 256M]
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    memory: Option<usize>,
}

impl IndexArgs {
    /// The options for a new index or collection.
    pub(crate) fn options(&self) -> Result<BuildOptions> {
        let mut options = BuildOptions::default();
        let local = Path::new(LOCAL_CONFIGURATION);
        if self.config.is_none() && local.exists() {
            options.rules = WordRules::read(local)?;
        }
        self.applied_to(options)
    }

    /// Some options as the flags change them. The configuration in the current folder does not count.
    pub(crate) fn applied_to(&self, mut options: BuildOptions) -> Result<BuildOptions> {
        if let Some(path) = &self.config {
            options.rules = rules::load(path)?;
        }
        if self.no_proximity {
            options.proximity = false;
        }
        if self.no_tagstruct {
            options.tagstruct = false;
        }
        if let Some(memory) = self.memory {
            options.memory = memory;
        }
        options.load_dtd = self.load_dtd;
        options.encoding.clone_from(&self.encoding);
        options.threads = self.jobs;
        Ok(options)
    }
}
