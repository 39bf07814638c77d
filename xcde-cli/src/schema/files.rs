//! Reading a schema from the files that a command names.

use std::path::{Path, PathBuf};

use xcde_core::{XmlCatalogs, XmlSource};
use xcde_schema::Schema;

use crate::report::Result;

/// One file may be an XSD or a DTD. With `imports`, all are XSDs.
pub(super) fn read_schema(main: &Path, imports: &[PathBuf], catalogs: &XmlCatalogs) -> Result<Schema> {
    Ok(Schema::with_imports(XmlSource::file(main).with_catalogs(catalogs.clone()), imports)?)
}
