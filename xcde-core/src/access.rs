//! Who may read a file. Whatever is made from a source is as private as that source.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// The bits that let each class read and write. No index is a program.
const READ_AND_WRITE: u32 = 0o666;
const OWNER_READS: u32 = 0o400;
const OWNER_WRITES: u32 = 0o200;
const OWNER: u32 = 0o700;
const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;
const OTHERS_READ: u32 = 0o004;
const GROUP_AND_OTHERS_READ: u32 = 0o044;

/// The permissions, owner and group for a new file. The default leaves them to the system, as for any file.
///
/// Only Unix has them. Elsewhere a new file inherits the permissions of its folder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Access(Option<Rights>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Rights {
    mode: u32,
    /// `None` for whoever makes the file.
    user: Option<u32>,
    group: u32,
}

impl Access {
    /// That of a regular file. A pipe or a device says nothing of what comes through it.
    pub(crate) fn of(file: &Metadata) -> Self {
        Self(Rights::of(file).map(|rights| Rights { mode: rights.mode & READ_AND_WRITE, ..rights }))
    }

    /// What all the files that are at some paths allow.
    pub(crate) fn of_all(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let files = paths.into_iter().filter_map(|path| path.as_ref().metadata().ok());
        files.map(|file| Self::of(&file)).fold(Self::default(), Self::and)
    }

    /// What both allow.
    pub(crate) fn and(self, other: Self) -> Self {
        match (self.0, other.0) {
            (Some(one), Some(other)) => Self(Some(one.and(other))),
            (one, other) => Self(one.or(other)),
        }
    }

    /// For one source of many, which should not make them all read-only.
    pub(crate) fn writable(self) -> Self {
        Self(self.0.map(|rights| Rights { mode: rights.mode | OWNER_WRITES, ..rights }))
    }

    /// For a file that a source brings in. One that anyone can read has no bearing on the source's index.
    pub(crate) fn if_private(self) -> Self {
        Self(self.0.filter(|rights| !rights.is_public())).writable()
    }

    /// Whether it shuts out some reader whom another lets in.
    pub(crate) fn is_narrower_than(self, other: Self) -> bool {
        let (Some(own), Some(other)) = (self.0, other.0) else { return false };
        other.mode & !own.mode & GROUP_AND_OTHERS_READ != 0
    }

    /// For a file that takes the place of another. It is as that one was, but has no more readers than this
    /// allows.
    #[must_use]
    pub fn replacing(self, existing: &Metadata) -> Self {
        let Some(existing) = Rights::of(existing) else { return self };
        let Some(own) = self.0 else { return Self(Some(existing)) };
        // A class that may read keeps all its bits.
        let readers = own.mode & GROUP_AND_OTHERS_READ;
        let allowed = OWNER | readers | readers >> 1 | readers >> 2;
        Self(Some(existing.and(Rights { mode: allowed, ..own })))
    }

    /// Writes a file under another name and then renames it, which follows no link. It is no more open than this allows,
    /// or than the file that it replaces.
    pub fn write_file<E: From<io::Error>>(
        self,
        path: impl AsRef<Path>,
        write: impl FnOnce(&File) -> Result<(), E>,
    ) -> Result<(), E> {
        let path = std::path::absolute(path)?;
        let access = path.symlink_metadata().map_or(self, |existing| self.replacing(&existing));
        let folder = path.parent().unwrap_or(&path);
        let staged =
            tempfile::Builder::new().prefix(".xcde-").make_in(folder, |path| access.create_new(path))?;
        write(staged.as_file())?;
        staged.persist(&path).map_err(|error| error.error)?;
        Ok(())
    }

    /// Makes a file that must not exist. At no moment is it open to more people than this allows.
    pub fn create_new(self, path: impl AsRef<Path>) -> io::Result<File> {
        match self.0 {
            Some(rights) => rights.create_new(path.as_ref()),
            None => File::create_new(path),
        }
    }
}

impl Rights {
    fn and(self, other: Self) -> Self {
        let mut mode = self.mode & other.mode;
        let mut group = self.group;
        if other.group != self.group && other.favours_group() {
            if self.favours_group() {
                // Neither group is trusted with both.
                mode = without_favour(mode);
            } else {
                group = other.group;
            }
        }
        let user = match (self.is_public(), other.is_public()) {
            (_, true) => self.user,
            (true, false) => other.user,
            (false, false) => self.user.filter(|_| self.user == other.user),
        };
        Self { mode, user, group }
    }

    fn is_public(self) -> bool {
        self.mode & OTHERS_READ != 0
    }

    fn favours_group(self) -> bool {
        without_favour(self.mode) != self.mode
    }
}

/// A mode in which the group may do no more than everyone.
fn without_favour(mode: u32) -> u32 {
    mode & (!GROUP | (mode & OTHERS) << 3)
}

#[cfg(unix)]
impl Rights {
    fn of(file: &Metadata) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;

        let mode = file.mode() & (OWNER | GROUP | OTHERS);
        file.is_file().then(|| Self { mode, user: Some(file.uid()), group: file.gid() })
    }

    /// Some file systems have no owners or modes, and only root can give a file away. So each change may fail,
    /// and the file then stays more private.
    fn create_new(self, path: &Path) -> io::Result<File> {
        use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};

        let mut options = File::options();
        let file =
            options.read(true).write(true).create_new(true).mode(OWNER_READS | OWNER_WRITES).open(path)?;
        let made = file.metadata()?;
        let has_group = made.gid() == self.group || fchown(&file, None, Some(self.group)).is_ok();
        let mode = if has_group { self.mode } else { without_favour(self.mode) };
        let _ = file.set_permissions(std::fs::Permissions::from_mode(mode | OWNER_READS));
        if self.user.is_some_and(|user| user != made.uid()) {
            let _ = fchown(&file, self.user, None);
        }
        Ok(file)
    }
}

#[cfg(not(unix))]
impl Rights {
    fn of(_: &Metadata) -> Option<Self> {
        None
    }

    fn create_new(self, path: &Path) -> io::Result<File> {
        File::create_new(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_files_together_have_no_reader_that_one_lacks() {
        let rights = |mode, user, group| Rights { mode, user: Some(user), group };
        assert_eq!(rights(0o644, 1, 1).and(rights(0o640, 2, 2)), rights(0o640, 2, 2));
        assert_eq!(rights(0o640, 1, 1).and(rights(0o644, 2, 2)), rights(0o640, 1, 1));
        assert_eq!(rights(0o640, 1, 1).and(rights(0o660, 1, 1)), rights(0o640, 1, 1));
        assert_eq!(
            rights(0o640, 1, 1).and(rights(0o640, 2, 2)),
            Rights { mode: 0o600, user: None, group: 1 }
        );
    }
}
