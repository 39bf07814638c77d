//! The `.tagstruct` file: which elements enclose a point, by Chazelle's filtering search.
//!
//! The axis of points is cut into windows. Each lists the elements that meet it, and no more than
//! [`DELTA`] times as many as enclose any one of its points, so scanning a window costs in proportion
//! to the answer. A window is closed only when that bound forces it, which keeps the total linear.

use super::part::{Part, PartWriter};
use super::spool::Workspace;
use super::table::{Table, TableWriter};
use crate::codec::{cb, zlib};
use crate::error::Result;
use crate::parallel::Threads;
use crate::units::Point;

/// At 64 the file doubles on tag-heavy data. At 1000 it saves under 1% of the source, and every
/// query scans four times as much.
pub(crate) const DELTA: u64 = 256;

/// A guess at how much a window grows when it is inflated. It only sizes the first buffer.
const USUAL_RATIO: usize = 4;

/// Bytes of windows gathered before they are compressed, in parallel.
const BATCH: usize = 1 << 20;
const WINDOWS_PER_TASK: usize = 16;

/// An element that encloses a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ancestor {
    /// Its name's place in the tag dictionary.
    pub entry: u32,
    pub start: Point,
}

/// From a point on, one more element is open, or one fewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Event {
    pub point: Point,
    /// The name's place in the tag dictionary, or `None` if the innermost element is closed.
    pub opened: Option<u32>,
}

impl Event {
    pub(crate) fn opening(element: Ancestor) -> Self {
        Self { point: element.start, opened: Some(element.entry) }
    }

    /// An element still encloses its own end.
    pub(crate) fn closing(end: Point) -> Self {
        Self { point: end + 1, opened: None }
    }
}

pub(crate) struct TagstructWriter {
    part: PartWriter,
    /// Each window's first point and offset; the last row only ends the last window.
    directory: TableWriter<2>,
    open: Vec<Ancestor>,
    /// The window being written, its first point, and that of its latest event.
    window: Vec<u8>,
    first: Point,
    latest: Point,
    /// The elements that meet the window, and the fewest that enclose a point of it.
    listed: u64,
    fewest: u64,
    /// The windows that have not been compressed yet, each with its first point, and their bytes.
    finished: Vec<(Point, Vec<u8>)>,
    finished_len: usize,
    threads: Threads,
}

impl TagstructWriter {
    pub(crate) fn new(part: PartWriter, workspace: &Workspace) -> Self {
        let directory = TableWriter::new(workspace);
        // The first window begins with nothing open.
        let window = vec![0];
        Self {
            part,
            directory,
            open: Vec::new(),
            window,
            first: 0,
            latest: 0,
            listed: 0,
            fewest: 0,
            finished: Vec::new(),
            finished_len: 0,
            threads: workspace.threads,
        }
    }

    #[inline]
    pub(crate) fn open(&mut self, element: Ancestor) -> Result<()> {
        self.open.push(element);
        self.listed += 1;
        self.record(Event::opening(element))
    }

    #[inline]
    pub(crate) fn close(&mut self, end: Point) -> Result<()> {
        self.open.pop();
        self.fewest = self.fewest.min(self.open.len() as u64);
        self.record(Event::closing(end))
    }

    #[inline]
    fn record(&mut self, Event { point, opened }: Event) -> Result<()> {
        // A window begins with its open elements, so the event that starts one need not be listed.
        if self.listed > DELTA * self.fewest.max(1) {
            return self.start_window(point);
        }
        cb::put(&mut self.window, (point - self.latest) << 1 | u64::from(opened.is_some()));
        if let Some(entry) = opened {
            cb::put(&mut self.window, entry.into());
        }
        self.latest = point;
        Ok(())
    }

    fn start_window(&mut self, point: Point) -> Result<()> {
        self.end_window();
        if self.finished_len >= BATCH {
            self.flush()?;
        }
        cb::put(&mut self.window, self.open.len() as u64);
        let mut previous = 0;
        for ancestor in &self.open {
            cb::put(&mut self.window, ancestor.start - previous);
            cb::put(&mut self.window, ancestor.entry.into());
            previous = ancestor.start;
        }
        self.first = point;
        self.latest = point;
        self.listed = self.open.len() as u64;
        self.fewest = self.listed;
        Ok(())
    }

    fn end_window(&mut self) {
        let next = Vec::with_capacity(self.window.len());
        self.finished_len += self.window.len();
        self.finished.push((self.first, std::mem::replace(&mut self.window, next)));
    }

    fn flush(&mut self) -> Result<()> {
        let finished = std::mem::take(&mut self.finished);
        self.finished_len = 0;
        let tasks = Vec::from_iter(finished.chunks(WINDOWS_PER_TASK));
        let compress = |task: usize| {
            Vec::from_iter(tasks[task].iter().map(|(first, window)| (*first, zlib::compress(window))))
        };
        self.threads.ordered(tasks.len(), compress, |windows| {
            windows
                .into_iter()
                .try_for_each(|(first, packed)| self.directory.push([first, self.part.put(&packed)?.offset]))
        })
    }

    pub(crate) fn finish(mut self, head: &mut PartWriter) -> Result<(PartWriter, Table<2>)> {
        self.end_window();
        self.flush()?;
        self.directory.push([0, self.part.len()])?;
        Ok((self.part, self.directory.finish(head)?))
    }
}

/// The number of the window that holds a point.
pub(crate) fn window_of(head: &Part, directory: &Table<2>, point: Point) -> Result<u64> {
    let windows = directory.rows.saturating_sub(1);
    let begun = directory.partition(head, 1..windows, |[first, _]| first <= point)?;
    Ok(begun - 1)
}

/// The point at which the window after this one begins, or the greatest point if there is none.
pub(crate) fn window_end(head: &Part, directory: &Table<2>, index: u64) -> Result<Point> {
    let windows = directory.rows.saturating_sub(1);
    if index + 1 >= windows {
        return Ok(Point::MAX);
    }
    let [first, _] = directory.get(head, index + 1)?;
    Ok(first)
}

/// An inflated window.
pub(crate) struct Window {
    /// The elements that are open at its first point, outermost first.
    pub open: Vec<Ancestor>,
    pub events: Vec<Event>,
}

impl Window {
    pub(crate) fn read(head: &Part, directory: &Table<2>, part: &Part, index: u64) -> Result<Self> {
        let ([first, start], [_, end]) = directory.pair(head, index)?;
        let packed = part.get(start..end)?;
        let bytes = zlib::decompress(packed, USUAL_RATIO * packed.len(), usize::MAX);
        bytes.and_then(|bytes| Self::parse(cb::Reader(&bytes), first)).ok_or_else(|| part.malformed("window"))
    }

    fn parse(mut reader: cb::Reader<'_>, mut point: Point) -> Option<Self> {
        let mut window = Self { open: Vec::new(), events: Vec::new() };
        let mut start = 0u64;
        for _ in 0..reader.u64()? {
            start = start.checked_add(reader.u64()?)?;
            window.open.push(Ancestor { entry: reader.int()?, start });
        }
        while !reader.is_empty() {
            let event = reader.u64()?;
            point = point.checked_add(event >> 1)?;
            let opened = if event & 1 == 1 { Some(reader.int()?) } else { None };
            window.events.push(Event { point, opened });
        }
        Some(window)
    }

    pub(crate) fn weight(&self) -> usize {
        size_of_val(&self.open[..]) + size_of_val(&self.events[..])
    }

    /// Applies the events from index `first` up to and including a point, and tells how many they were.
    pub(crate) fn apply(&self, first: usize, point: Point, open: &mut Vec<Ancestor>) -> usize {
        let mut count = 0;
        for event in self.events[first..].iter().take_while(|event| event.point <= point) {
            if let Some(entry) = event.opened {
                open.push(Ancestor { entry, start: event.point });
            } else {
                open.pop();
            }
            count += 1;
        }
        count
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{BuildOptions, Document, build_from};
    use rand::{Rng, SeedableRng};

    /// A random walk in depth that drifts down and up again, `period` steps at a time.
    fn nested(seed: u64, steps: usize, period: usize, drift: f64) -> String {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let mut xml = String::from("<!-- before --><r>");
        let mut depth = 0;
        for step in 0..steps {
            let opens = depth == 0
                || rng.random_bool(if (step / period).is_multiple_of(2) { drift } else { 1.0 - drift });
            depth = if opens { depth + 1 } else { depth - 1 };
            xml += if opens { "<a>" } else { "</a>" };
        }
        xml + &"</a>".repeat(depth) + "</r> "
    }

    #[test]
    fn windows_keep_within_chazelles_bounds() {
        for (seed, (period, drift)) in (0..).zip([(1, 1.0), (9, 0.5), (300, 0.9), (5000, 0.6), (90_000, 1.0)])
        {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("doc.xml");
            build_from(nested(seed, 60_000, period, drift).as_bytes(), &path, &BuildOptions::default())
                .unwrap();
            let document = Document::open(&path).unwrap();
            let store = document.store();
            let directory = &store.header.windows;
            let mut total = 0;
            assert!(directory.rows > 2);
            for index in 0..directory.rows - 1 {
                let window =
                    Window::read(&store.head, directory, store.tagstruct.as_ref().unwrap(), index).unwrap();
                let mut depth = window.open.len() as u64;
                let mut listed = window.open.len() as u64;
                let mut fewest = depth;
                for event in &window.events {
                    if event.opened.is_some() {
                        depth += 1;
                        listed += 1;
                    } else {
                        depth -= 1;
                    }
                    fewest = fewest.min(depth);
                }
                assert!(listed <= DELTA * fewest.max(1), "a query would scan too much");
                total += listed;
            }
            assert!(total <= 2 * DELTA * document.info().elements / (DELTA - 1), "space is not linear");
        }
    }
}
