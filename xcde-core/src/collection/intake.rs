//! The commit of a job: the segments that its tasks wrote are renamed into the collection, and listed.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use super::add::name_clash;
use super::job_files::{self, CLAIMS, Claim, REPLACED};
use super::snapshot::{Address, Snapshot};
use super::writer::CollectionWriter;
use crate::codec::cb;
use crate::error::{Error, Notice, Result};
use crate::format::files::{IndexFile, if_exists};
use crate::format::header::Settings;
use crate::format::manifest::{self, MANIFEST, Manifest, SegmentRecord};
use crate::format::store::Tolerance;
use crate::source::name_path;

/// What [`Job::commit`](super::Job::commit) did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct JobReport {
    /// Documents under a new name.
    pub added: u64,
    /// Documents that took the place of another.
    pub replaced: u64,
    /// Segments that were rewritten. Those that another writer had rewritten meanwhile are not among them.
    pub compacted: u64,
    /// For each source that was left out because an earlier output has its name.
    pub failures: Vec<Error>,
    /// The warnings.
    pub notices: Vec<Notice>,
}

pub(super) fn commit(
    mut writer: CollectionWriter,
    settings: &Settings,
    outputs: &[PathBuf],
) -> Result<JobReport> {
    let mut report = JobReport::default();
    let mut additions = Vec::new();
    let places = writer.snapshot.manifest.segments.iter().enumerate();
    let mut listed: HashMap<u64, usize> = places.map(|(segment, record)| (record.number, segment)).collect();
    let mut rewritten = BTreeSet::new();
    let mut successors = Vec::new();
    for output in outputs {
        if let Some(old) = job_files::read_manifest(&output.join(REPLACED))?
            && let Some(removed) = removed_since(&old, &writer.snapshot, &mut listed)?
        {
            rewritten.extend(old.segments.iter().map(|record| record.number));
            successors.append(&mut move_in(
                &mut writer,
                output,
                &Vec::from_iter(removed.iter().map(Vec::as_slice)),
            )?);
        }
        additions.extend(job_files::read(&output.join(CLAIMS))?.map(|claims| (output.as_path(), claims)));
    }
    report.compacted = rewritten.len() as u64;
    writer.replace(&rewritten, successors);

    if !additions.is_empty() || writer.is_new() {
        let collection = writer.snapshot.path.clone();
        writer.adopt(settings, &settings.word_rules()?, &collection)?;
    }
    add(&mut writer, &additions, &mut report)?;
    report.notices = writer.take_notices();
    writer.commit()?;
    Ok(report)
}

/// The names that have been removed from some segments since they were as in `old`, in order. `None` if one of the segments
/// is no longer `listed`; otherwise they are struck from that.
fn removed_since(
    old: &Manifest,
    now: &Snapshot,
    listed: &mut HashMap<u64, usize>,
) -> Result<Option<Vec<Vec<u8>>>> {
    let mut names = Vec::new();
    for record in &old.segments {
        let Some(&segment) = listed.get(&record.number) else { return Ok(None) };
        for &index in now.removed(segment).difference(&record.removed) {
            names.push(now.segment(segment)?.documents().name(index)?.to_vec());
        }
    }
    for record in &old.segments {
        listed.remove(&record.number);
    }
    names.sort();
    Ok(Some(names))
}

/// Each addition is an output and the bytes of its claims.
fn add(writer: &mut CollectionWriter, additions: &[(&Path, Vec<u8>)], report: &mut JobReport) -> Result<()> {
    let mut claims = Vec::new();
    for (place, (output, bytes)) in additions.iter().enumerate() {
        let mut reader = cb::Reader(bytes);
        while !reader.is_empty() {
            let claim = Claim::read(&mut reader)
                .ok_or_else(|| Error::damaged(&output.join(CLAIMS), "malformed list"))?;
            claims.push((place, claim));
        }
    }
    claims.sort_by_key(|(_, claim)| claim.name);
    let mut lost = vec![Vec::new(); additions.len()];
    for rivals in claims.chunk_by(|(_, a), (_, b)| a.name == b.name) {
        let (_, first) = &rivals[0];
        writer.origins.set(first.name, first.label, &writer.snapshot);

        for (place, claim) in &rivals[1..] {
            lost[*place].push(claim.name);
            let reason = name_clash(&name_path(claim.name), &name_path(first.path));
            report.failures.push(Error::collection(&name_path(claim.path), reason, None));
        }
    }
    drop(claims);

    let mut records = Vec::new();
    for ((output, _), lost) in additions.iter().zip(lost) {
        records.append(&mut move_in(writer, output, &lost)?);
    }
    let arrivals = writer.list(records)?;
    report.replaced = arrivals.iter().filter(|arrival| arrival.replaced.is_some()).count() as u64;
    report.added = arrivals.len() as u64 - report.replaced;
    Ok(())
}

/// Renames the segments of an output as the collection's, and gives their records. The names, which are in order, are of
/// documents that are to count as removed.
fn move_in(writer: &mut CollectionWriter, output: &Path, unwanted: &[&[u8]]) -> Result<Vec<SegmentRecord>> {
    if !output.join(MANIFEST).exists() {
        return Err(Error::collection(output, "its task has not finished", None));
    }
    let own = Snapshot::open(output, Tolerance::Strict)?;
    writer.restrict(own.pool.access(&own.manifest.segments), Path::new("the new documents"));
    let mut records = own.manifest.segments.clone();
    for Address { segment, index } in own.find_all(unwanted)?.into_iter().flatten() {
        records[segment].removed.insert(index);
    }
    drop(own);
    records.retain(|record| (record.removed.len() as u64) < record.outline.documents);
    for record in &mut records {
        let old = manifest::segment_path(output, record.number);
        record.number = writer.take_number();
        let new = manifest::segment_path(&writer.snapshot.path, record.number);
        for file in std::iter::once(IndexFile::Header).chain(IndexFile::PARTS) {
            // A segment need not have a tagstruct.
            if_exists(fs::rename(file.path(&old), file.path(&new)), &file.path(&old))?;
        }
    }
    Ok(records)
}
