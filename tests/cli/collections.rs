//! The commands on collections.

use crate::support::{Folder, SAMPLE};

fn shelf() -> Folder {
    let folder = Folder::new();
    folder.write("in/plays/the light.xml", SAMPLE);
    folder.write("in/two\nlines.xml", "<a>bell</a>");
    folder.write("note.xml", "<note>one bell, two bell</note>");
    folder.ok("xcde collection add shelf in note.xml");
    folder
}

#[test]
fn documents_are_added_replaced_and_removed_by_name() {
    let folder = shelf();
    assert_eq!(
        folder.ok("xcde collection list shelf"),
        "note.xml\nplays/the light.xml\n\"two\\x0alines.xml\"\n"
    );
    let manifest = folder.read("shelf/xcde-manifest");
    folder.ok("xcde collection add shelf in note.xml");
    folder.fails("xcde collection remove shelf note.xml absent.xml", "no document named absent.xml");
    folder.fails("xcde collection add shelf -p note.xml", "proximity (-p)");
    folder.write("note.xml", "<note>");
    folder.fails("xcde collection add shelf note.xml", "note.xml:1:7: ");
    assert_eq!(folder.read("shelf/xcde-manifest"), manifest);

    folder.write("note.xml", "<note>gong</note>");
    folder.ok("xcde collection add shelf note.xml");
    folder.ok("xcde collection remove shelf 'two\nlines.xml'");
    assert_eq!(
        folder.ok("xcde search shelf --word --xml_regexp bell|gong --count-by doc"),
        "1\tshelf/note.xml\n5\tshelf/plays/the light.xml\n"
    );
    assert!(folder.ok("xcde info shelf").contains("2, holding 2 removed documents"));
    std::fs::remove_dir_all(folder.path("in")).unwrap();
    folder.ok("xcde collection compact shelf");
    assert!(folder.ok("xcde info shelf --format json").ends_with("\"segments\":1,\"removed\":0}\n"));
    assert_eq!(folder.ok("xcde extract shelf 'plays/the light.xml'"), SAMPLE);
    assert_eq!(folder.ok("xcde verify shelf"), "shelf: ok\n");
    folder.fails("xcde extract shelf", "this is a collection");
    folder.fails("xcde collection compact absent", "no collection found");
    folder.fails("xcde collection add . note.xml", "holds other files");
}

#[test]
fn hit_lines_name_their_documents_for_view() {
    let folder = shelf();
    let hits = folder.ok("xcde search shelf --tag --xml_regexp a|l|note --word bell");
    assert_eq!(hits.lines().count(), 6);
    let snippets = folder.ok("xcde search shelf --tag --xml_regexp a|l|note --word bell --snippets");
    assert_eq!(folder.run_with_input("xcde_view -", hits.as_bytes()).text(), snippets);
    let lines = folder.ok("xcde search shelf --word bell --kwic");
    assert!(lines.lines().all(|line| line.find('[') == lines.find('[')), "{lines}");
}

#[test]
fn a_glob_narrows_collections_and_folders_alike() {
    let folder = shelf();
    folder.ok("xcde build in");
    for target in ["shelf", "in"] {
        assert_eq!(folder.ok(&format!("xcde search {target} --doc 'plays/*' --word bell --count")), "5\n");
        assert_eq!(
            folder.ok(&format!("xcde search {target} --doc '*light*' --doc 'two*' --word bell --count")),
            "6\n"
        );
        assert_eq!(folder.ok(&format!("xcde info {target} --doc 'two*' --words")), "1\tbell\n");
    }
}

#[test]
#[cfg(unix)]
fn extraction_follows_no_link_out_of_its_folder() {
    let folder = shelf();
    folder.ok("xcde extract shelf --all -o out");
    assert_eq!(folder.read("out/plays/the light.xml"), SAMPLE.as_bytes());
    folder.write("outside/kept", "kept");
    std::fs::create_dir(folder.path("trap")).unwrap();
    std::os::unix::fs::symlink("../outside", folder.path("trap/plays")).unwrap();
    std::os::unix::fs::symlink("../outside/kept", folder.path("trap/note.xml")).unwrap();
    folder.fails("xcde extract shelf --all -o trap", "trap/plays: not a real folder");
    assert_eq!(
        (folder.read("outside/kept"), folder.read("trap/note.xml")),
        (b"kept".into(), folder.read("note.xml"))
    );
    assert_eq!(std::fs::read_dir(folder.path("outside")).unwrap().count(), 1);
}

#[test]
fn segments_built_apart_are_joined_as_they_are() {
    let folder = shelf();
    folder.write("note.xml", "<note>gong</note>");
    folder.ok("xcde collection add other note.xml");
    folder.write("alone.xml", "<a>gong</a>");
    folder.ok("xcde build alone.xml");
    folder.ok("xcde collection merge all shelf other alone.xml");
    assert_eq!(folder.read("all/xcde-segment-1.body"), folder.read("shelf/xcde-segment-1.body"));
    assert_eq!(folder.read("all/xcde-segment-3.il"), folder.read("alone.xml.il"));
    assert_eq!(
        folder.ok("xcde search all --word gong --count-by doc"),
        "1\tall/alone.xml\n1\tall/note.xml\n"
    );
    assert_eq!(folder.ok("xcde search all --word bell --count"), "6\n");
    folder.ok("xcde verify all");
    folder.ok("xcde build -p alone.xml");
    folder.fails("xcde collection merge all alone.xml", "must agree in their proximity");
}

#[test]
fn a_damaged_collection_names_the_file_and_loses_nothing_more() {
    for name in ["xcde-manifest", "xcde-segment-1.head", "xcde-segment-1.il"] {
        let folder = shelf();
        let path = format!("shelf/{name}");
        let sound = folder.read(&path);
        for damaged in [Some(&sound[..sound.len() - 1]), None] {
            folder.write_or_remove(&path, damaged);
            for line in [
                "verify shelf",
                "search shelf --word bell",
                "collection add shelf note.xml",
                "view shelf/note.xml 0 0 1",
            ] {
                folder.fails(&format!("xcde {line}"), &path);
            }
        }
        folder.write(&path, sound);
        folder.ok("xcde verify shelf");
    }
}
