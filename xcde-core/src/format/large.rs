//! The structures at positions past 2^32, which no document in a test can reach.

use super::lists::{Element, List, ListsWriter};
use super::part::{Checksums, FileBytes, Part, PartWriter};
use super::points::Shifts;
use super::table::TableWriter;
use super::tagstruct::{self, Ancestor, TagstructWriter, Window};
use super::word_map::{WordMap, WordMapWriter};

const COUNT: u64 = 1000;

/// From below 2^32 to past 2^40.
fn point(i: u64) -> u64 {
    (1 << 32) - 50 + 1500 * i * i * i + 9 * i
}

fn seal(mut writer: PartWriter) -> Part {
    writer.close().unwrap();
    let (mut file, path) = writer.stamp(0).unwrap();
    std::io::Seek::rewind(&mut file).unwrap();
    Part::new(FileBytes::of(&file, file.metadata().unwrap().len()).unwrap(), path, Checksums::Own)
}

#[test]
fn every_structure_holds_positions_past_32_bits() {
    let workspace = crate::BuildOptions::default().workspace(&std::env::temp_dir());
    let new_part = || PartWriter::new(tempfile::tempfile().unwrap(), "part".into(), &workspace);
    let mut head = new_part();
    let mut lists = new_part();
    let element = |i: u64| Element { start: point(i), end: point(i + 1) - 2, depth: 1 };
    let mut map = WordMapWriter::new(&workspace);
    let mut windows = TagstructWriter::new(new_part(), &workspace);
    let mut shifts = TableWriter::new(&workspace);
    for i in 0..COUNT {
        map.push(point(i), &mut lists).unwrap();
        windows.open(Ancestor { entry: 7, start: point(i) }).unwrap();
        windows.close(element(i).end).unwrap();
        shifts.push([point(i), 3 * (i + 1)]).unwrap();
    }
    let map = map.finish(&mut lists, &mut head).unwrap();
    let shifts = shifts.finish(&mut head).unwrap();
    let (windows, window_table) = windows.finish(&mut head).unwrap();
    let mut writer = ListsWriter::new(lists, &workspace);
    for i in 0..COUNT {
        writer.push_key(point(i)).unwrap();
    }
    writer.end_list().unwrap();
    for i in 0..COUNT {
        writer.push_element(element(i)).unwrap();
    }
    writer.end_list().unwrap();
    let (lists, directory) = writer.finish(&mut head).unwrap();
    let [head, lists, windows] = [head, lists, windows].map(seal);

    let map = WordMap { head: &head, lists: &lists, directory: &map, words: COUNT };
    let shifts = Shifts { head: &head, table: &shifts };
    let list =
        |number| List::find(&head, &directory, &lists, number, super::header::Version::NEWEST).unwrap();
    for i in 0..COUNT {
        assert_eq!((map.point(i).unwrap(), map.words_before(point(i)).unwrap()), (point(i), i));
        let mut keys = list(0).keys().unwrap();
        keys.seek(point(i) - 1).unwrap();
        assert_eq!(keys.current, point(i));
        assert_eq!(list(1).elements().unwrap().next(0, element(i).end).unwrap(), Some(element(i)));
        let window = tagstruct::window_of(&head, &window_table, point(i) + 1)
            .and_then(|index| Window::read(&head, &window_table, &windows, index));
        let window = window.unwrap();
        let mut open = window.open.clone();
        window.apply(0, point(i) + 1, &mut open);
        assert_eq!(open, [Ancestor { entry: 7, start: point(i) }]);
        let location = shifts.location(shifts.token(point(i)).unwrap().point + 2).unwrap();
        assert_eq!((location.position.0, location.displacement.0), (point(i), 2));
    }
}
