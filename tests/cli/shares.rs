//! File systems that can neither sync nor lock, and locks that others have left.

use crate::crashes::preloaded;
use crate::support::{Folder, Run, SAMPLE};

fn on_share(folder: &Folder, line: &str) -> Run {
    Run::of(preloaded(folder, line).env("FAULT_SHARE", "1"), b"")
}

#[test]
fn everything_can_be_written_there_and_says_once_what_is_not_promised() {
    let folder = Folder::new();
    folder.write("a.xml", SAMPLE);
    folder.write("b.xml", "<b/>");
    for line in [
        "build a.xml b.xml",
        "reindex a.xml",
        "collection add shelf a.xml",
        "collection merge shelf b.xml",
        "collection compact shelf",
    ] {
        let run = on_share(&folder, line);
        assert_eq!(run.status, Some(0), "{line}: {run:?}");
        if !line.starts_with("reindex") {
            let counts =
                ["cannot be synced", "cannot be locked"].map(|lack| run.errors.matches(lack).count());
            assert_eq!(counts, [1, 1], "{line}: {}", run.errors);
        }
    }
    assert_eq!(on_share(&folder, "extract shelf a.xml -o copy").status, Some(0));
    assert_eq!(folder.read("copy"), SAMPLE.as_bytes());
    folder.ok("xcde verify .");
    assert!(!folder.names().iter().any(|name| name.contains("lock")), "{:?}", folder.names());
}

#[test]
fn writers_still_take_turns() {
    let folder = Folder::new();
    std::thread::scope(|scope| {
        for number in 0..6 {
            folder.write(format!("{number}.xml"), SAMPLE);
            let folder = &folder;
            scope.spawn(move || {
                let run = on_share(folder, &format!("collection add shelf {number}.xml"));
                assert_eq!(run.status, Some(0), "{run:?}");
            });
        }
    });
    assert_eq!(folder.ok("xcde collection list shelf").lines().count(), 6);
}

#[test]
fn a_dead_writer_is_succeeded_and_one_on_another_machine_is_named() {
    let folder = Folder::new();
    folder.write("a.xml", "<a/>");
    // No process has so high a number.
    let host = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap();
    folder.write("a.xml.xcde-lock-held", format!("{} {host}", i32::MAX));
    assert_eq!(on_share(&folder, "build a.xml").status, Some(0));

    folder.write("a.xml.xcde-lock-held", "7 elsewhere\n");
    let run = on_share(&folder, "build a.xml");
    assert!(run.status == Some(2) && run.errors.contains("process 7 on elsewhere"), "{run:?}");
}
