//! The words that a breadth-first search has tried. A [`Trail`] stores each as one letter after an earlier
//! word, and a [`Mark`] names one of them.

/// One word of a trail. The default is the empty word.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    last_entry: Option<usize>,
}

struct Entry<T> {
    before: Mark,
    letter: T,
}

pub(crate) struct Trail<T> {
    entries: Vec<Entry<T>>,
}

impl<T: Copy> Trail<T> {
    pub(crate) fn new() -> Self {
        Self { entries: Vec::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Adds the word that is an earlier one and one more letter.
    pub(crate) fn push(&mut self, before: Mark, letter: T) -> Mark {
        self.entries.push(Entry { before, letter });
        Mark { last_entry: Some(self.entries.len() - 1) }
    }

    pub(crate) fn word(&self, mut mark: Mark) -> Vec<T> {
        let mut letters = Vec::new();
        while let Some(index) = mark.last_entry {
            letters.push(self.entries[index].letter);
            mark = self.entries[index].before;
        }
        letters.reverse();
        letters
    }
}
