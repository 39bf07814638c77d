//! Telling whether the file that a flag names is one to write to as it is.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// As many links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// A writer for a path that is not to be replaced: a device, a pipe, or a file that the caller has opened, as in
/// `/dev/stdout`. It adds to what is there.
pub(crate) fn stream(path: &Path) -> io::Result<Option<Box<dyn Write>>> {
    let descriptor = descriptor(path);
    // These two share their offset with the shell, which a file that is opened again would not.
    Ok(match descriptor.as_deref().and_then(Path::to_str) {
        Some("1") => Some(Box::new(io::stdout().lock())),
        Some("2") => Some(Box::new(io::stderr())),
        None if !path.metadata().is_ok_and(|found| !found.is_file()) => None,
        _ => Some(Box::new(File::options().append(true).open(path)?)),
    })
}

/// The number of the open file that a path leads to through `/dev/fd` or `/proc`, if it does.
fn descriptor(path: &Path) -> Option<PathBuf> {
    let lists =
        ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].map(|list| Path::new(list).canonicalize().ok());
    let mut path = std::path::absolute(path).ok()?;
    for _ in 0..MAX_LINKS {
        let folder = path.parent()?.canonicalize().ok()?;
        if lists.iter().flatten().any(|list| *list == folder) {
            return path.file_name().map(PathBuf::from);
        }
        path = folder.join(path.read_link().ok()?);
    }
    None
}
