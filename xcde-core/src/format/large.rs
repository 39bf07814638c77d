//! The structures at positions past 2^32, which no document in a test can reach.

use super::lists::{Element, List, ListsWriter};
use super::part::{Contents, Part, PartWriter};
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
    Part::new(Contents::of(&file, file.metadata().unwrap().len()).unwrap(), path, None)
}

#[test]
fn every_structure_holds_positions_past_32_bits() {
    let scratch = crate::BuildOptions::default().scratch(&std::env::temp_dir());
    let [mut head, mut lists, windows] =
        [(); 3].map(|()| PartWriter::new(tempfile::tempfile().unwrap(), "part".into(), &scratch));
    let element = |i: u64| Element { start: point(i), end: point(i + 1) - 2, depth: 1 };
    let mut map = WordMapWriter::new(&scratch);
    let mut windows = TagstructWriter::new(windows, &scratch);
    let mut shifts = TableWriter::new(&scratch);
    for i in 0..COUNT {
        map.push(point(i), &mut lists).unwrap();
        windows
            .open(Ancestor { entry: 7, start: point(i) })
            .and_then(|()| windows.close(element(i).end))
            .unwrap();
        shifts.push([point(i), 3 * (i + 1)]).unwrap();
    }
    let map = map.finish(&mut lists, &mut head).unwrap();
    let shifts = shifts.finish(&mut head).unwrap();
    let (windows, window_table) = windows.finish(&mut head).unwrap();
    let mut writer = ListsWriter::new(lists, &scratch);
    (0..COUNT).try_for_each(|i| writer.push_key(point(i))).and_then(|()| writer.end_list()).unwrap();
    (0..COUNT).try_for_each(|i| writer.push_element(element(i))).and_then(|()| writer.end_list()).unwrap();
    let directory = writer.directory.finish(&mut head).unwrap();
    let [head, lists, windows] = [head, writer.part, windows].map(seal);

    let map = WordMap { head: &head, lists: &lists, directory: &map, words: COUNT };
    let shifts = Shifts { head: &head, table: &shifts };
    let list = |number| List::find(&head, &directory, &lists, number).unwrap();
    for i in 0..COUNT {
        assert_eq!((map.point(i).unwrap(), map.words_before(point(i)).unwrap()), (point(i), i));
        let mut keys = list(0).keys().unwrap();
        assert_eq!(keys.seek(point(i) - 1).map(|()| keys.current).unwrap(), point(i));
        assert_eq!(list(1).elements().unwrap().next(0, element(i).end).unwrap(), Some(element(i)));
        let window = tagstruct::window_of(&head, &window_table, point(i) + 1)
            .and_then(|index| Window::read(&head, &window_table, &windows, index));
        assert_eq!(window.unwrap().stab(point(i) + 1), [Ancestor { entry: 7, start: point(i) }]);
        let location = shifts.location(shifts.token(point(i)).unwrap().0 + 2).unwrap();
        assert_eq!((location.position.0, location.displacement.0), (point(i), 2));
    }
}
