//! Changes that tasks prepare and a job commits, against the same changes by one writer.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::Path;

use xcde_core::{Collection, CollectionWriter, Job, JobReport, SourceFilter, Sources, Task};

use crate::collections::{add_and_commit, contents};
use crate::support::{folder, folder_with};

pub(crate) fn begin(home: &Path) -> Job {
    let writer = CollectionWriter::open_or_create(home).unwrap();
    let options = writer.build_options();
    writer.into_job(&options).unwrap()
}

/// The output of a task that is given some documents.
pub(crate) fn output_of(job: &Job, documents: &[(&str, &str)]) -> String {
    let mut sources = Sources::default();
    for (name, xml) in documents {
        sources.add_bytes(xml.as_bytes().into(), name);
    }
    let mut task = Task::begin(job.path()).unwrap();
    task.add_sources(sources, &task.build_options()).unwrap();
    task.finish().unwrap()
}

/// Also gives the numbers of unchanged and bad sources.
fn run(job: &Job) -> (Vec<String>, u64, usize) {
    let mut outputs = Vec::new();
    let mut unchanged = 0;
    let mut bad = 0;
    for number in 0..job.tasks() {
        let mut task = Task::begin(job.path()).unwrap();
        let report = task.run(number, SourceFilter::default(), &task.build_options()).unwrap();
        unchanged += report.unchanged;
        bad += report.failures.len();
        outputs.push(task.finish().unwrap());
    }
    (outputs, unchanged, bad)
}

fn add_folder(home: &Path, source: &Path) -> (JobReport, u64, usize) {
    let mut job = begin(home);
    let mut sources = Sources::default();
    sources.add_path(source);
    job.plan_addition(sources, NonZeroUsize::MIN, 30).unwrap();
    let (outputs, unchanged, bad) = run(&job);
    (job.commit(&outputs).unwrap(), unchanged, bad)
}

fn texts(home: &Path) -> Vec<String> {
    let collection = Collection::open(home).unwrap();
    collection.verify().unwrap();
    contents(&collection)
        .into_iter()
        .map(|(name, xml)| format!("{name} {}", String::from_utf8(xml).unwrap()))
        .collect()
}

fn job_folders(home: &Path) -> usize {
    std::fs::read_dir(home).unwrap().filter(|entry| entry.as_ref().unwrap().path().is_dir()).count()
}

#[test]
fn a_job_adds_what_one_writer_would_and_skips_what_is_unchanged() {
    let files =
        BTreeMap::from_iter((0..12).map(|i| (format!("{}/{i}.xml", i % 3), format!("<a>word {i}</a>"))));
    let source = folder_with(&Vec::from_iter(files.iter().map(|(name, xml)| (name.as_str(), xml.as_str()))));
    std::fs::write(source.path().join("bad.xml"), "<a>").unwrap();
    let home = folder();
    let (report, unchanged, bad) = add_folder(home.path(), source.path());
    assert_eq!((report.added, report.replaced, unchanged, bad), (12, 0, 0, 1));
    assert!(Collection::open(home.path()).unwrap().info().unwrap().segments >= 5);

    std::fs::write(source.path().join("1/4.xml"), "<b/>").unwrap();
    std::fs::write(source.path().join("new.xml"), "<c/>").unwrap();
    let (report, unchanged, _) = add_folder(home.path(), source.path());
    assert_eq!((report.added, report.replaced, unchanged), (1, 1, 11));
    assert_eq!(job_folders(home.path()), 0);

    let alone = folder();
    let mut writer = CollectionWriter::open_or_create(alone.path()).unwrap();
    writer.add([("", source.path())], &writer.build_options()).unwrap();
    writer.commit().unwrap();
    assert_eq!(texts(home.path()), texts(alone.path()));

    // The job has recorded where they came from.
    let elsewhere = folder_with(&[("1/7.xml", "<d/>"), ("new.xml", "<d/>")]);
    let mut writer = CollectionWriter::open(home.path()).unwrap();
    assert_eq!(writer.add([("", elsewhere.path())], &writer.build_options()).unwrap().notices.len(), 2);
    writer.commit().unwrap();
    std::fs::write(source.path().join("1/4.xml"), "<e/>").unwrap();
    std::fs::write(source.path().join("2/5.xml"), "<e/>").unwrap();
    let mut writer = CollectionWriter::open(home.path()).unwrap();
    let notices = writer.add([("", source.path())], &writer.build_options()).unwrap().notices;
    assert_eq!(
        Vec::from_iter(notices.iter().map(|notice| &notice.path)),
        [&home.path().join("1/7.xml"), &home.path().join("new.xml")]
    );
}

#[test]
fn the_earlier_output_keeps_a_name_even_if_its_document_is_unchanged() {
    let home = folder();
    for _ in 0..2 {
        let job = begin(home.path());
        let outputs =
            [output_of(&job, &[("x", "<first/>")]), output_of(&job, &[("x", "<second/>"), ("y", "<y/>")])];
        let report = job.commit(&outputs).unwrap();
        assert_eq!(
            Vec::from_iter(report.failures.iter().map(ToString::to_string)),
            ["x: its name, x, is also that of x"]
        );
        assert_eq!(texts(home.path()), ["x <first/>", "y <y/>"]);
    }
}

#[test]
fn only_the_outputs_that_are_committed_count() {
    let home = folder();
    add_and_commit(home.path(), &[("old", b"<old/>")]);
    let job = begin(home.path());
    let _lost = output_of(&job, &[("a", "<a/>")]);
    let again = output_of(&job, &[("a", "<a/>")]);
    drop(Task::begin(job.path()).unwrap());
    assert_eq!(texts(home.path()), ["old <old/>"]);
    let report = job.commit(&[&again, &again]).unwrap();
    assert_eq!((report.added, report.failures.len()), (1, 0));
    assert_eq!(texts(home.path()), ["a <a/>", "old <old/>"]);

    let job = begin(home.path());
    let path = job.path().to_owned();
    let good = output_of(&job, &[("b", "<b/>")]);
    assert!(job.commit(&[&good, "../output-x"]).unwrap_err().to_string().contains("it has no output"));
    assert!(Task::begin(path).unwrap_err().to_string().contains("no job found"));
    assert_eq!((texts(home.path()).len(), job_folders(home.path())), (2, 0));
}

#[test]
fn a_writer_clears_the_jobs_that_have_ended_and_spares_those_that_run() {
    let home = folder();
    let running = begin(home.path());
    let output = output_of(&running, &[("a", "<job/>"), ("b", "<job/>")]);
    let ended = home.path().join(".xcde-job-ended");
    std::fs::create_dir_all(ended.join("output-1")).unwrap();
    std::fs::write(ended.join("xcde-lock"), "").unwrap();
    add_and_commit(home.path(), &[("a", b"<writer/>"), ("c", b"<writer/>")]);
    assert!(!ended.exists());
    assert_eq!(running.commit(&[output]).unwrap().replaced, 1);
    assert_eq!(texts(home.path()), ["a <job/>", "b <job/>", "c <writer/>"]);
}

#[test]
fn a_compaction_keeps_the_changes_that_came_while_it_ran() {
    let home = folder();
    let job = begin(home.path());
    let outputs = [
        output_of(&job, &[("a", "<a>some long text</a>"), ("c", "<c/>"), ("e", "<e/>")]),
        output_of(&job, &[("b", "<b>some long text</b>"), ("d", "<d/>")]),
    ];
    job.commit(&outputs).unwrap();
    let [mut first, mut second] = [begin(home.path()), begin(home.path())];
    first.plan_compaction(u64::MAX).unwrap();
    second.plan_compaction(u64::MAX).unwrap();
    let outputs = [run(&first).0, run(&second).0];

    let mut writer = CollectionWriter::open(home.path()).unwrap();
    writer.remove("c").unwrap();
    writer.commit().unwrap();
    add_and_commit(home.path(), &[("d", b"<newer/>")]);
    assert_eq!(first.commit(&outputs[0]).unwrap().compacted, 2);
    assert_eq!(second.commit(&outputs[1]).unwrap().compacted, 0);
    assert_eq!(
        texts(home.path()),
        ["a <a>some long text</a>", "b <b>some long text</b>", "d <newer/>", "e <e/>"]
    );
    assert_eq!(Collection::open(home.path()).unwrap().info().unwrap().segments, 2);
}
