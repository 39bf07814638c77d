//! Reading a schema from the files that a command names.

use std::path::{Path, PathBuf};

use xcde_core::{XmlCatalogs, XmlSource};
use xcde_schema::Schema;

use crate::report::Result;

#[derive(clap::Args)]
pub(super) struct NamespaceArgs {
    /// Read the new schema as if its namespace NEW_URI were OLD_URI, which the documents have. It can be repeated
    #[arg(long, num_args = 2, value_names = ["OLD_URI", "NEW_URI"])]
    map_namespace: Vec<String>,
}

impl NamespaceArgs {
    pub(super) fn pairs(&self) -> Vec<(String, String)> {
        let (pairs, _) = self.map_namespace.as_chunks();
        pairs.iter().map(|[old, new]| (old.clone(), new.clone())).collect()
    }
}

/// One file may be an XSD or a DTD. With `imports`, all are XSDs.
pub(super) fn read_schema(
    main: &Path,
    imports: &[PathBuf],
    catalogs: &XmlCatalogs,
    namespaces: &[(String, String)],
) -> Result<Schema> {
    Ok(Schema::with_namespaces(XmlSource::file(main).with_catalogs(catalogs.clone()), imports, namespaces)?)
}
