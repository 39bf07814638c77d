//! A change to a collection that many processes prepare, and one commits.

use std::collections::{BTreeSet, HashSet};
use std::fmt;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::folder::{self, JOB_PREFIX, LOCK};
use super::intake::{self, JobReport};
use super::job_files::{self, OUTPUT_PREFIX, SETTINGS};
use super::policy;
use super::snapshot::Snapshot;
use super::writer::CollectionWriter;
use crate::access::Access;
use crate::build::BuildOptions;
use crate::error::{Error, Result, excerpt};
use crate::format::files::folder_of;
use crate::format::lock::Lock;
use crate::format::store::Tolerance;
use crate::sources::{SourceReport, Sources};

/// Work on a collection for processes that share its file system. Each runs a [`Task`](super::Task), and the job commits
/// their outputs at once, by renaming their files.
///
/// Until then it holds up no reader, no writer and no other job. If it is dropped or its process is killed, the collection
/// stays as it was, and the next writer deletes what it left.
///
/// ```no_run
/// use xcde_core::{CollectionWriter, SourceFilter, Sources, Task};
///
/// let writer = CollectionWriter::open_or_create("library")?;
/// let options = writer.build_options();
/// let mut job = writer.into_job(&options)?;
/// let mut sources = Sources::default();
/// sources.add_path("articles");
/// job.plan_addition(sources, 8.try_into().unwrap(), 256 << 20)?;
/// let mut outputs = Vec::new();
/// for number in 0..job.tasks() {
///     // This much can run anywhere.
///     let mut task = Task::begin(job.path())?;
///     task.run(number, SourceFilter::default(), &task.build_options())?;
///     outputs.push(task.finish()?);
/// }
/// job.commit(&outputs)?;
/// # Ok::<(), xcde_core::Error>(())
/// ```
pub struct Job {
    folder: PathBuf,
    access: Access,
    tasks: usize,
    /// It tells writers that the job is alive.
    lock: Option<Lock>,
}

impl fmt::Debug for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Job").field(&self.folder).finish()
    }
}

impl CollectionWriter {
    /// Starts a job with the options' word rules, proximity and tagstruct, and drops any change that is not committed.
    pub fn into_job(mut self, options: &BuildOptions) -> Result<Job> {
        let collection = std::path::absolute(&self.snapshot.path).map_err(Error::io(&self.snapshot.path))?;
        options.xml()?;
        self.adopt(&options.settings(), &options.rules, &collection)?;
        // No other writer can see the folder before it is locked, and take it for a leftover.
        let folder = folder::make_inside(&collection, JOB_PREFIX)?;
        let lock = Some(Lock::acquire(folder.join(LOCK))?);
        let job = Job { folder, access: self.access, tasks: 0, lock };
        job_files::write(
            &job.folder.join(SETTINGS),
            &self.snapshot.manifest.with_only(&[]).to_bytes(),
            job.access,
        )?;
        Ok(job)
    }
}

impl Job {
    /// Its folder, which is in the collection's.
    pub fn path(&self) -> &Path {
        &self.folder
    }

    /// How many have been planned. They are numbered from 0.
    pub fn tasks(&self) -> usize {
        self.tasks
    }

    /// Plans tasks of about equal size, which keep so many workers busy and have about `size` bytes of XML at most. An
    /// archive is never cut. It reports what was passed over, and what could not be listed.
    pub fn plan_addition(
        &mut self,
        sources: Sources,
        workers: NonZeroUsize,
        size: u64,
    ) -> Result<SourceReport> {
        let (shares, report) = sources.into_shares(workers, size);
        for share in shares {
            job_files::write(&job_files::sources_of(&self.folder, self.tasks), &share, self.access)?;
            self.tasks += 1;
        }
        Ok(report)
    }

    /// Plans tasks that each make one segment of up to 256, with `size` bytes of codewords at most, or rid one of its
    /// removed documents. So it may take another job before there is nothing left to plan.
    pub fn plan_compaction(&mut self, size: u64) -> Result<()> {
        let snapshot = Snapshot::open(folder_of(&self.folder), Tolerance::Strict)?;
        for group in policy::neighbours(&snapshot, size) {
            if group.len() > 1 || !snapshot.removed(group[0]).is_empty() {
                let segments = snapshot.manifest.with_only(&group).to_bytes();
                job_files::write(&job_files::segments_of(&self.folder, self.tasks), &segments, self.access)?;
                self.tasks += 1;
            }
        }
        Ok(())
    }

    /// Takes some outputs into the collection, all or none, and deletes the others. It waits for any writer.
    ///
    /// Their documents replace those of the same name. If two outputs have one name, the earlier keeps it. It reads only
    /// the names in the segments, and merges none, so an addition deletes nothing that a reader needs.
    pub fn commit(self, outputs: &[impl AsRef<str>]) -> Result<JobReport> {
        let known: BTreeSet<_> = fs::read_dir(&self.folder)
            .map_err(Error::io(&self.folder))?
            .flatten()
            .map(|entry| entry.file_name())
            .collect();
        let mut folders = Vec::new();
        let mut seen = HashSet::new();
        for output in outputs.iter().map(AsRef::as_ref).filter(|&output| seen.insert(output)) {
            if !output.starts_with(OUTPUT_PREFIX) || !known.contains(std::ffi::OsStr::new(output)) {
                return Err(Error::collection(
                    &self.folder,
                    format!("it has no output {:?}", excerpt(output)),
                    None,
                ));
            }
            folders.push(self.folder.join(output));
        }
        let path = self.folder.join(SETTINGS);
        let settings = job_files::read_manifest(&path)?
            .ok_or_else(|| Error::damaged(&path, "the file is missing"))?
            .settings;
        intake::commit(CollectionWriter::open_or_create(folder_of(&self.folder))?, &settings, &folders)
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        // Over NFS, a folder cannot go while a file in it is open.
        self.lock = None;
        // What cannot be deleted now is deleted by the next writer.
        let _ = fs::remove_dir_all(&self.folder);
    }
}
