//! Source files on disk, plain or gzipped.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use crate::error::{Error, Result};

fn is_gzipped(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// The name a source is indexed under: `doc.xml.gz` is `doc.xml`.
pub(crate) fn document_path(source: &Path) -> PathBuf {
    if is_gzipped(source) { source.with_extension("") } else { source.to_owned() }
}

/// The XML bytes of a source.
pub(crate) fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    let file = File::open(path).map_err(Error::io(path))?;
    Ok(if is_gzipped(path) { Box::new(flate2::read::MultiGzDecoder::new(file)) } else { Box::new(file) })
}

/// The checksum of a source, as its index records it.
pub(crate) fn checksum(path: &Path) -> Result<u128> {
    let mut reader = open(path)?;
    let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
    let mut buffer = vec![0; 128 << 10];
    loop {
        match reader.read(&mut buffer) {
            Ok(0) => return Ok(hasher.digest128()),
            Ok(len) => hasher.update(&buffer[..len]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::io(path)(error)),
        }
    }
}

/// A document's name as it is stored, unless the path is empty, is absolute or goes upwards.
pub(crate) fn name_bytes(name: &Path) -> Option<Vec<u8>> {
    let parts = name.components().filter(|part| *part != Component::CurDir).map(|part| match part {
        Component::Normal(part) => Some(part.as_encoded_bytes()),
        _ => None,
    });
    Some(parts.collect::<Option<Vec<_>>>()?.join(&b'/')).filter(|name| !name.is_empty() && !name.contains(&0))
}

pub(crate) fn name_path(name: &[u8]) -> Cow<'_, Path> {
    #[cfg(unix)]
    return Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name)).into();
    #[cfg(not(unix))]
    return PathBuf::from(String::from_utf8_lossy(name).into_owned()).into();
}
