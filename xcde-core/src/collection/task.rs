//! One process's part of a [`Job`](super::Job).

use std::fmt;
use std::path::{Path, PathBuf};

use super::add::{AddReport, Taken};
use super::folder;
use super::job_files::{self, CLAIMS, Claim, OUTPUT_PREFIX, REPLACED, SETTINGS};
use super::origins::Origins;
use super::snapshot::Snapshot;
use super::transfer;
use super::writer::CollectionWriter;
use crate::build::BuildOptions;
use crate::error::{Error, Result};
use crate::format::files::folder_of;
use crate::format::manifest::{MANIFEST, Manifest};
use crate::format::store::Tolerance;
use crate::sources::{SourceFilter, Sources};

/// Writes segments for a [`Job`](super::Job), in a folder of its own. They count for nothing unless the job commits them,
/// so the same work may be done any number of times, even at once.
pub struct Task {
    job: PathBuf,
    writer: CollectionWriter,
    /// The collection as it stands, once it has been needed.
    base: Option<Snapshot>,
    taken: Taken,
}

impl fmt::Debug for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Task").field(&self.writer).finish()
    }
}

impl Task {
    /// `job` is the [`Job::path`](super::Job::path).
    pub fn begin(job: impl AsRef<Path>) -> Result<Self> {
        let job = job.as_ref();
        let Some(Manifest { settings, .. }) = job_files::read_manifest(&job.join(SETTINGS))? else {
            let reason =
                "no job found; it has ended, or this machine does not have its file system at this path";
            return Err(Error::collection(job, reason, None));
        };
        let mut writer = CollectionWriter::open_or_create(folder::make_inside(job, OUTPUT_PREFIX)?)?;
        writer.adopt(&settings, &settings.word_rules()?, job)?;
        writer.origins = Origins::new(folder_of(job));
        Ok(Self { job: job.to_owned(), writer, base: None, taken: Taken::new() })
    }

    /// The default options, with the job's word rules, proximity and tagstruct.
    pub fn build_options(&self) -> BuildOptions {
        self.writer.build_options()
    }

    /// Does the work that the job has planned under a number. The filter is for the members of archives.
    pub fn run(&mut self, number: usize, filter: SourceFilter, options: &BuildOptions) -> Result<AddReport> {
        if let Some(segments) = job_files::read_manifest(&job_files::segments_of(&self.job, number))? {
            self.compact(segments, options)?;
            return Ok(AddReport::default());
        }
        let path = job_files::sources_of(&self.job, number);
        let share = job_files::read(&path)?
            .ok_or_else(|| Error::collection(&self.job, format!("it has no task {number}"), None))?;
        let sources =
            Sources::from_share(&share, filter).ok_or_else(|| Error::damaged(&path, "malformed list"))?;
        self.add_sources(sources, options)
    }

    /// As [`CollectionWriter::add_sources`], for sources that reach this process in another way. No name may come twice.
    pub fn add_sources(&mut self, sources: Sources, options: &BuildOptions) -> Result<AddReport> {
        let collection = folder_of(&self.job);
        if self.base.is_none() {
            let base = if collection.join(MANIFEST).exists() {
                Snapshot::open(collection, Tolerance::Strict)?
            } else {
                Snapshot::unopened(collection, self.writer.snapshot.manifest.with_only(&[]))?
            };
            self.writer.access = base.pool.access(&base.manifest.segments);
            self.base = Some(base);
        }
        self.writer.add_beside(self.base.as_ref(), sources, &mut self.taken, options)
    }

    fn compact(&mut self, segments: Manifest, options: &BuildOptions) -> Result<()> {
        let Self { job, writer, .. } = self;
        let old = Snapshot::open_earlier(folder_of(job), segments)?;
        writer.access = old.pool.access(&old.manifest.segments);
        writer.workspace = options.workspace(&writer.snapshot.path);
        writer.write(transfer::gather(&old, &Vec::from_iter(0..old.len()), &writer.workspace)?)?;
        job_files::write(&writer.snapshot.path.join(REPLACED), &old.manifest.to_bytes(), writer.access)
    }

    /// Makes its segments durable, and gives the name of its output for [`Job::commit`](super::Job::commit).
    pub fn finish(self) -> Result<String> {
        let Self { mut writer, base, taken, .. } = self;
        let output = writer.snapshot.path.clone();
        if let Some(base) = base {
            let mut claims = Vec::new();
            for (name, path) in &taken {
                let label = writer.origins.label(name, &base.manifest.origins);
                Claim { name, label, path: path.as_os_str().as_encoded_bytes() }.put(&mut claims);
            }
            job_files::write(&output.join(CLAIMS), &claims, writer.access)?;
        }
        // The claims have told them.
        writer.origins = Origins::new(&output);
        writer.commit()?;
        Ok(output.file_name().unwrap_or_default().to_string_lossy().into_owned())
    }
}
