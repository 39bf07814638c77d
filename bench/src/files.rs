//! Removing and measuring what the tools write, be it a file or a folder.

use std::fs;

/// It is no fault if there is nothing to remove.
pub fn remove(path: &str) {
    if fs::remove_dir_all(path).is_err() {
        _ = fs::remove_file(path);
    }
}

/// The bytes of a file, or of all below a folder.
pub fn size(path: &str) -> u64 {
    let mut bytes = 0;
    for entry in walkdir::WalkDir::new(path).into_iter().flatten() {
        // Asked of the path and not of the entry, so that a link counts as its target.
        if let Ok(metadata) = entry.path().metadata()
            && metadata.is_file()
        {
            bytes += metadata.len();
        }
    }
    bytes
}

/// The size of what was made, as a share of its source's.
pub fn share(made: &str, source: &str) -> f64 {
    size(made) as f64 / size(source) as f64
}
