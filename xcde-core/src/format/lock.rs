//! One writer at a time. A [`Lock`] is the file system's own or, where that has none, a [`Claim`].

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::files::{if_exists, is_still_at, is_unsupported, remove_if_exists, with_suffix};
use crate::error::{Error, Notice, Result};

/// Ends the name of a claim, after that of the lock.
const CLAIM_SUFFIX: &str = "-held";
const PAUSE: Duration = Duration::from_millis(50);
/// A claim that names nobody after this many pauses was left by a writer that died as it made it.
const PAUSES_FOR_NAME: u32 = 100;

/// An exclusive lock that lasts until it is dropped, or until its process ends.
pub(crate) struct Lock {
    path: PathBuf,
    file: File,
    is_claim: bool,
}

impl Lock {
    /// Waits for the lock.
    pub(crate) fn acquire(path: PathBuf) -> Result<Self> {
        loop {
            let file = match open(&path) {
                Ok(file) => file,
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied && path.exists() => {
                    // Ours are open to all, so this is another user's leftover.
                    if remove_if_exists(&path).is_ok() {
                        continue;
                    }
                    return Self::claim(&path);
                }
                Err(error) => return Err(Error::io(&path)(error)),
            };
            match file.lock() {
                Ok(()) => {}
                Err(error) if is_unsupported(&error) => {
                    let _ = fs::remove_file(&path);
                    return Self::claim(&path);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(Error::io(&path)(error)),
            }
            // The previous holder deletes the file, and a lock on a deleted file excludes nobody.
            if is_still_at(&file, &path)? {
                return Ok(Self { path, file, is_claim: false });
            }
        }
    }

    /// Whether it is certain that nobody holds the lock, on any machine. It does not wait.
    pub(crate) fn is_free(path: &Path) -> bool {
        let is_missing = |error: io::Error| error.kind() == io::ErrorKind::NotFound;
        let is_unlocked = match File::options().write(true).open(path) {
            Ok(file) => file.try_lock().is_ok(),
            Err(error) => is_missing(error),
        };
        let is_unclaimed = match fs::read_to_string(with_suffix(path, CLAIM_SUFFIX)) {
            Ok(text) => Claim::parse(&text).is_some_and(|claim| claim.has_ended(&Claim::own()) == Some(true)),
            Err(error) => is_missing(error),
        };
        is_unlocked && is_unclaimed
    }

    fn claim(lock: &Path) -> Result<Self> {
        let path = with_suffix(lock, CLAIM_SUFFIX);
        let own = Claim::own();
        let mut pauses_while_unnamed = 0;
        loop {
            match File::create_new(&path) {
                Ok(file) => {
                    open_to_all(&file);
                    let lock = Self { path, file, is_claim: true };
                    (&lock.file).write_all(own.line().as_bytes()).map_err(Error::io(&lock.path))?;
                    return Ok(lock);
                }
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(Error::io(&path)(error)),
            }
            let Some(text) = if_exists(fs::read_to_string(&path), &path)? else { continue };
            let is_abandoned = match Claim::parse(&text) {
                Some(other) => {
                    pauses_while_unnamed = 0;
                    other.is_abandoned(&path, &own)?
                }
                None => {
                    pauses_while_unnamed += 1;
                    pauses_while_unnamed > PAUSES_FOR_NAME
                }
            };
            if is_abandoned {
                remove_if_exists(&path)?;
                pauses_while_unnamed = 0;
            } else {
                std::thread::sleep(PAUSE);
            }
        }
    }

    /// When its file was made, by the file system's clock.
    pub(super) fn created(&self) -> Result<SystemTime> {
        self.file.metadata().and_then(|metadata| metadata.modified()).map_err(Error::io(&self.path))
    }

    /// What is not promised, if this is only a claim.
    pub(crate) fn shortfall(&self, folder: &Path) -> Option<Notice> {
        let message = "files cannot be locked here, so writers take turns by a marker file; \
                       after one has crashed, do not start two at once";
        self.is_claim.then(|| Notice::new(folder, message, None))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // If this fails, the next holder uses the same file.
        let _ = fs::remove_file(&self.path);
    }
}

fn open(path: &Path) -> io::Result<File> {
    loop {
        match File::create_new(path) {
            Ok(file) => {
                open_to_all(&file);
                return Ok(file);
            }
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            Err(error) => return Err(error),
        }
        // Another user's may be only readable, which is enough on a local disk.
        let to_read = |error: io::Error| {
            if error.kind() == io::ErrorKind::PermissionDenied { File::open(path) } else { Err(error) }
        };
        match File::options().write(true).open(path).or_else(to_read) {
            // Its holder has just finished, unless it is a link that leads nowhere.
            Err(error) if error.kind() == io::ErrorKind::NotFound && !path.is_symlink() => {}
            opened => return opened,
        }
    }
}

/// It holds no secret, and the next writer may be another user.
fn open_to_all(file: &File) {
    #[cfg(unix)]
    let _ = file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    #[cfg(not(unix))]
    let _ = file;
}

/// The writer that a marker file names. Making that file is atomic on any file system, but it outlives a crash.
struct Claim {
    process: u32,
    host: String,
}

impl Claim {
    fn own() -> Self {
        #[cfg(unix)]
        let host = rustix::system::uname().nodename().to_string_lossy().into_owned();
        #[cfg(not(unix))]
        let host = std::env::var("COMPUTERNAME").unwrap_or_default();
        Self { process: std::process::id(), host }
    }

    fn line(&self) -> String {
        format!("{} {}\n", self.process, self.host)
    }

    /// `None` until the whole line is there: a waiter may read it while it is being written.
    fn parse(text: &str) -> Option<Self> {
        let (process, host) = text.strip_suffix('\n')?.split_once(' ')?;
        Some(Self { process: process.parse().ok()?, host: host.into() })
    }

    /// Whether this writer, read from `path`, has ended and left its file there.
    fn is_abandoned(&self, path: &Path, own: &Self) -> Result<bool> {
        if !self.has_ended(own).ok_or_else(|| self.refusal(path))? {
            return Ok(false);
        }
        // It may have finished in good order since it was read, and the file be its successor's.
        let text = if_exists(fs::read_to_string(path), path)?;
        Ok(text.is_some_and(|text| text == self.line()))
    }

    /// `None` if that cannot be told from here.
    fn has_ended(&self, own: &Self) -> Option<bool> {
        if self.host != own.host {
            return None;
        }
        #[cfg(unix)]
        {
            let process = rustix::process::Pid::from_raw(self.process.try_into().ok()?)?;
            Some(rustix::process::test_kill_process(process) == Err(rustix::io::Errno::SRCH))
        }
        #[cfg(not(unix))]
        (self.process == own.process).then_some(false)
    }

    fn refusal(&self, path: &Path) -> Error {
        let host = crate::error::excerpt(&self.host);
        let message =
            format!("process {} on {host} is writing here; if it has ended, delete this file", self.process);
        Error::io(path)(io::Error::new(io::ErrorKind::ResourceBusy, message))
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_claim_that_is_half_written_names_nobody() {
        let line = Claim::own().line();
        for end in 0..line.len() {
            assert!(Claim::parse(&line[..end]).is_none(), "{end}");
        }
        assert_eq!(Claim::parse(&line).unwrap().line(), line);
    }

    #[test]
    fn the_successor_of_a_writer_that_has_ended_keeps_its_claim() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("claim");
        let own = Claim::own();
        // No process has so high a number.
        let ended = Claim { process: i32::MAX as u32, host: own.host.clone() };
        fs::write(&path, ended.line()).unwrap();
        assert!(ended.is_abandoned(&path, &own).unwrap());
        fs::write(&path, own.line()).unwrap();
        assert!(!ended.is_abandoned(&path, &own).unwrap());
    }
}
