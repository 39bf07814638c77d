//! From the paths and globs on a command line to targets.

use std::path::{Path, PathBuf};

use globset::{Glob, GlobSet};

use crate::folder::FolderContents;
use crate::report::{Failure, Result};
use crate::targets::Target;

/// The documents that a command is to read.
#[derive(clap::Args)]
pub(crate) struct DocumentArgs {
    /// Indexed documents by their source's path, folders of them, and collections
    #[arg(required = true, value_name = "DOC")]
    pub paths: Vec<PathBuf>,
    /// Only the documents whose name, below their folder or collection, matches. It can be repeated
    #[arg(long = "doc", value_name = "GLOB")]
    pub globs: Vec<Glob>,
}

impl DocumentArgs {
    /// Splits the arguments of a `command` that takes documents and then an expression.
    pub(crate) fn with_expression<'a>(
        command: &str,
        arguments: &'a [PathBuf],
        globs: &[Glob],
    ) -> Result<(Self, &'a str)> {
        let Some((expression, paths @ [_, ..])) = arguments.split_last() else {
            let message = format!("{command} needs a document and then an expression; see --help");
            return Err(Failure::Message(message));
        };
        let Some(expression) = expression.to_str() else {
            return Err(Failure::Message("the expression is not UTF-8".into()));
        };
        Ok((Self { paths: paths.to_vec(), globs: globs.to_vec() }, expression))
    }

    pub(crate) fn targets(&self) -> Result<Vec<Target>> {
        let globs = self.glob_set()?;
        let is_wanted = |name: &Path| globs.as_ref().is_none_or(|globs| globs.is_match(name));
        let mut targets = Vec::new();
        for path in &self.paths {
            if !path.is_dir() {
                if is_wanted(path) || path.file_name().is_some_and(|name| is_wanted(name.as_ref())) {
                    targets.push(Target::Document(path.clone()));
                }
                continue;
            }
            let contents = FolderContents::of(path)?;
            if contents.has_no_index() {
                return Err(Failure::at(path, "no index found in this folder; make some with `xcde build`"));
            }
            contents.warn_of_unindexed();
            for document in contents.indexed {
                if is_wanted(document.strip_prefix(path).unwrap_or(&document)) {
                    targets.push(Target::Document(document));
                }
            }
            for folder in contents.collections {
                targets.push(Target::Collection { folder, globs: globs.clone() });
            }
        }
        Ok(targets)
    }

    /// `None` if every name is wanted.
    fn glob_set(&self) -> Result<Option<GlobSet>> {
        if self.globs.is_empty() {
            return Ok(None);
        }
        let globs = GlobSet::new(&self.globs).map_err(|error| Failure::Message(error.to_string()))?;
        Ok(Some(globs))
    }
}
