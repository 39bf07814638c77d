//! The bytes of one source, whatever its `compression`, and the names that documents are stored under.

mod compression;
mod meter;
mod origin;
mod signature;

use std::borrow::Cow;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use xxhash_rust::xxh3::Xxh3Default;

pub(crate) use compression::{Bytes, decompress, is_compressed, peek, skip_zeros};
pub(crate) use meter::Meter;
pub(crate) use origin::{HERE, Origin};
pub(crate) use signature::{Archive, Likeness, SIGNATURE_LEN};

use crate::access::Access;
use crate::budget;
use crate::error::{Error, Result, Shown};

/// Bytes read at a time for a checksum, which needs no more of a source in memory than this.
const CHECKSUM_CHUNK: usize = 128 << 10;
/// The extensions that compressors add. They bear only on a document's name.
const COMPRESSED: [&str; 4] = ["gz", "bz2", "xz", "zst"];

/// The name a source is indexed under: `doc.xml.gz` is `doc.xml`.
pub(crate) fn document_path(source: &Path) -> PathBuf {
    let extension = source.extension().unwrap_or_default();
    let is_compressed = COMPRESSED.iter().any(|known| extension.eq_ignore_ascii_case(known));
    if is_compressed { source.with_extension("") } else { source.to_owned() }
}

/// The source that is beside a document's index, if any.
pub(crate) fn beside(document: &Path) -> Option<(PathBuf, Metadata)> {
    let compressed = COMPRESSED.iter().map(|extension| document.with_added_extension(extension));
    std::iter::once(document.to_owned()).chain(compressed).find_map(|path| {
        let metadata = path.metadata().ok().filter(Metadata::is_file)?;
        Some((path, metadata))
    })
}

/// The XML bytes of a file, and who may read them.
pub(crate) fn open(path: &Path) -> Result<(Bytes<'static>, Access)> {
    let (start, bytes, access) = open_any(path).map_err(Error::io(path))?;
    if Archive::of(&start).is_some() {
        return Err(Error::io(path)(io::Error::other("this is an archive, and one document is needed here")));
    }
    Ok((bytes, access))
}

fn open_any(path: &Path) -> io::Result<(Vec<u8>, Bytes<'static>, Access)> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    let meter = Meter::new(metadata.len());
    let bytes =
        if metadata.is_file() { decompress(file, &meter) } else { decompress(meter.packed(file), &meter) };
    let (start, bytes) = peek(bytes?, SIGNATURE_LEN)?;
    Ok((start, bytes, Access::of(&metadata)))
}

/// The first bytes of a regular file, decompressed. There are none if it cannot be read.
pub(crate) fn start_of(path: &Path) -> Vec<u8> {
    if !path.is_file() {
        return Vec::new();
    }
    open_any(path).map(|(start, ..)| start).unwrap_or_default()
}

/// The checksum of a source, as its index records it.
pub(crate) fn checksum(mut reader: impl Read, path: &Path) -> Result<u128> {
    let mut hasher = Xxh3Default::new();
    let mut buffer = vec![0; CHECKSUM_CHUNK];
    loop {
        budget::heed_cancellation()?;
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

/// Why a path has no [`name_bytes`].
pub(crate) fn bad_name(name: &Path) -> String {
    format!("{} cannot be a document's name, which is a relative path without `..`", Shown(name))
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
