//! Source files on disk, plain or gzipped, and the names that their documents are stored under.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use flate2::read::MultiGzDecoder;
use xxhash_rust::xxh3::Xxh3Default;

use crate::error::{Error, Result};

/// Bytes read at a time for a checksum, which needs no more of a source in memory than this.
const CHECKSUM_CHUNK: usize = 128 << 10;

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
    if is_gzipped(path) { Ok(Box::new(MultiGzDecoder::new(file))) } else { Ok(Box::new(file)) }
}

/// The checksum of a source, as its index records it.
pub(crate) fn checksum(path: &Path) -> Result<u128> {
    let mut reader = open(path)?;
    let mut hasher = Xxh3Default::new();
    let mut buffer = vec![0; CHECKSUM_CHUNK];
    loop {
        match reader.read(&mut buffer) {
            Ok(0) => return Ok(hasher.digest128()),
            Ok(len) => hasher.update(&buffer[..len]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::io(path)(error)),
        }
    }
}

/// A document's name as it is stored, with `/` between its parts on every system. `None` if the path is
/// empty, is absolute, goes upwards or holds a NUL.
pub(crate) fn name_bytes(name: &Path) -> Option<Vec<u8>> {
    let mut parts = Vec::new();
    for component in name.components() {
        match component {
            Component::Normal(part) => parts.push(part.as_encoded_bytes()),
            Component::CurDir => {}
            Component::Prefix(_) | Component::RootDir | Component::ParentDir => return None,
        }
    }
    let bytes = parts.join(&b'/');
    if bytes.is_empty() || bytes.contains(&0) { None } else { Some(bytes) }
}

/// The path that a stored name stands for.
#[cfg(unix)]
pub(crate) fn name_path(name: &[u8]) -> Cow<'_, Path> {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    Path::new(OsStr::from_bytes(name)).into()
}

/// The path that a stored name stands for. Here not all bytes make a path, so the name is taken as UTF-8.
#[cfg(not(unix))]
pub(crate) fn name_path(name: &[u8]) -> Cow<'_, Path> {
    PathBuf::from(String::from_utf8_lossy(name).into_owned()).into()
}
