//! Reading a schema from the files that a command names.

use std::path::{Path, PathBuf};

use xcde_core::XmlSource;
use xcde_schema::Schema;

use crate::report::Result;

/// One file may be an XSD or a DTD. With `imports`, all are XSDs.
pub(super) fn read_schema(main: &Path, imports: &[PathBuf]) -> Result<Schema> {
    if imports.is_empty() {
        return Ok(Schema::read(main)?);
    }
    let mut sources = vec![XmlSource::file(main)];
    sources.extend(imports.iter().map(XmlSource::file));
    Ok(Schema::xsd(sources)?)
}
