//! The words of every reading of an outline.
//!
//! A **strand** is the main text, an aside, or a reading that a mode does not take. Each is walked once
//! in each mode, which visits every node at most twice. A reading's walk goes on a little way into the
//! text around it, to finish its first and last word.

use std::ops::Range;

use foldhash::HashMap;

use super::outline::{Mode, Node, Outline};
use super::queue::Group;
use crate::text::gap::{Gap, Junction};
use crate::text::words::Run;

/// Loose gaps cut a run of letters into parts, and up to this many neighbours are a word together. A
/// Hebrew word has up to five morphemes.
const MAX_PARTS: usize = 6;
/// A word that is preferably read as one may have more, as a chemical formula does.
const MAX_COUNTED_PARTS: usize = 64;
/// How far a reading's walk goes into the text on each side, in pieces and in nodes. Without a bound, a
/// word with thousands of variants would cost their square.
const MAX_OUTER_PIECES: usize = 64;
const MAX_OUTER_NODES: usize = 16 * MAX_OUTER_PIECES;

pub(super) struct Word {
    /// In [`Words::pieces`].
    pieces: Range<usize>,
    /// It is the one that the preferred reading, as seen from its first piece, begins there.
    pub is_counted: bool,
}

/// One piece of a walk.
#[derive(Clone, Copy)]
struct Link {
    piece: usize,
    /// With the piece before.
    junction: Junction,
    /// It is in the strand itself, and no earlier walk has had it so.
    is_new: bool,
}

#[derive(Default)]
pub(super) struct Words {
    pub words: Vec<Word>,
    /// The pieces of all the words, end to end.
    pieces: Vec<usize>,
    /// By piece: the word that it is alone, and whether a walk has had it inside its strand.
    alone: Vec<Option<usize>>,
    is_walked: Vec<bool>,
    /// The words of several pieces. It is not needed where there is only one walk.
    known: HashMap<Vec<usize>, usize>,
    /// The walk in progress, as nodes and then as pieces.
    path: Vec<usize>,
    links: Vec<Link>,
}

impl Words {
    pub(super) fn pieces_of(&self, word: &Word) -> &[usize] {
        &self.pieces[word.pieces.clone()]
    }

    /// `text` is that of the queue.
    pub(super) fn find(&mut self, outline: &Outline, text: &str) {
        self.words.clear();
        self.pieces.clear();
        self.known.clear();
        self.alone.clear();
        self.alone.resize(outline.pieces.len(), None);
        self.is_walked.clear();
        self.is_walked.resize(outline.pieces.len(), false);
        self.walk_strands(outline, text, Mode::Preferred);
        if outline.has_places {
            self.walk_strands(outline, text, Mode::Source);
        }
    }

    fn walk_strands(&mut self, outline: &Outline, text: &str, mode: Mode) {
        self.path.clear();
        self.follow(outline, 0..outline.nodes.len(), mode);
        self.cut_words(outline, text, 0..outline.nodes.len());
        for (number, group) in outline.groups.iter().enumerate() {
            let outer_mode = match group.group {
                Group::Aside => None,
                Group::Place { .. } => continue,
                Group::Reading(_) if group.is_void || outline.is_chosen(number, mode) => continue,
                // It has been read with its own mode, and mixing the two would make words that nobody wrote.
                Group::Reading(_) if outline.is_chosen(number, mode.other()) => {
                    if !group.has_places {
                        continue;
                    }
                    Some(mode.other())
                }
                Group::Reading(_) => Some(mode),
            };
            self.path.clear();
            if let Some(outer_mode) = outer_mode {
                self.reach_out(outline, group.open, |at| outline.before(at, outer_mode));
                self.path.reverse();
            }
            self.follow(outline, group.open + 1..group.close, mode);
            if let Some(outer_mode) = outer_mode {
                self.reach_out(outline, group.close, |at| outline.after(at, outer_mode));
            }
            self.cut_words(outline, text, group.open..group.close);
        }
    }

    fn follow(&mut self, outline: &Outline, nodes: Range<usize>, mode: Mode) {
        let mut next = Some(nodes.start);
        while let Some(at) = next.filter(|&at| at < nodes.end) {
            self.path.push(at);
            next = outline.after(at, mode);
        }
    }

    /// Adds the nodes beyond an end of a reading, as far as the word there can go.
    fn reach_out(&mut self, outline: &Outline, from: usize, step: impl Fn(usize) -> Option<usize>) {
        let mut at = from;
        let mut pieces = 0;
        let mut gap = Gap::default();
        let mut may_bridge = false;
        for _ in 0..MAX_OUTER_NODES {
            let Some(next) = step(at) else { return };
            at = next;
            match outline.nodes[at] {
                Node::Piece(_) => {
                    // The nearest piece is always taken: this reading may be what ends its word.
                    // The signs may have come in reverse, so a gap with a bridge is left for later.
                    if pieces == MAX_OUTER_PIECES || (pieces > 0 && !may_bridge && gap.is_apart()) {
                        return;
                    }
                    pieces += 1;
                    gap = Gap::default();
                    may_bridge = false;
                }
                Node::Sign(sign) => {
                    gap.push(sign);
                    may_bridge |= sign.may_bridge();
                }
                Node::Open(_) | Node::Close(_) => {}
            }
            self.path.push(at);
        }
    }

    /// Adds the words of the path. `strand` is the nodes of the strand itself.
    fn cut_words(&mut self, outline: &Outline, text: &str, strand: Range<usize>) {
        let mut links = std::mem::take(&mut self.links);
        links.clear();
        let mut gap = Gap::default();
        for &at in &self.path {
            match outline.nodes[at] {
                Node::Sign(sign) => gap.push(sign),
                Node::Piece(piece) => {
                    let junction = links
                        .last()
                        .map_or(Junction::Apart, |last| junction(outline, text, last.piece, gap, piece));
                    let is_new = strand.contains(&at) && !std::mem::replace(&mut self.is_walked[piece], true);
                    links.push(Link { piece, junction, is_new });
                    gap = Gap::default();
                }
                Node::Open(_) | Node::Close(_) => {}
            }
        }
        for run in links.chunk_by(|_, next| next.junction != Junction::Apart) {
            self.add_run(run, outline.has_places);
        }
        self.links = links;
    }

    /// Adds every stretch of up to [`MAX_PARTS`] parts, and the words that the run is preferably read as.
    fn add_run(&mut self, run: &[Link], may_repeat: bool) {
        let starts_part = |at: usize| at == 0 || at == run.len() || run[at].junction != Junction::Joined;
        let ends_after = |start: usize| (start + 1..=run.len()).filter(|&at| starts_part(at));
        // Where the last counted word ended.
        let mut counted_end = 0;
        for start in (0..run.len()).filter(|&at| starts_part(at)) {
            let is_counted = start == counted_end;
            if is_counted {
                let mut ends = (1..).zip(ends_after(start));
                let is_last = |&(parts, end): &(usize, usize)| {
                    parts == MAX_COUNTED_PARTS
                        || run.get(end).is_none_or(|next| !next.junction.prefers_joined())
                };
                counted_end = ends.find(is_last).map_or(run.len(), |(_, end)| end);
            }
            let shorter = ends_after(start).take(MAX_PARTS);
            let is_longer = is_counted && shorter.clone().all(|end| end < counted_end);
            for end in shorter.chain(is_longer.then_some(counted_end)) {
                let word = self.add(&run[start..end], may_repeat);
                self.words[word].is_counted |= is_counted && end == counted_end && run[start].is_new;
            }
        }
    }

    /// The number of the word of some pieces.
    fn add(&mut self, links: &[Link], may_repeat: bool) -> usize {
        let start = self.pieces.len();
        self.pieces.extend(links.iter().map(|link| link.piece));
        let new = self.words.len();
        let number = match links {
            [only] => *self.alone[only.piece].get_or_insert(new),
            _ if may_repeat => *self.known.entry(self.pieces[start..].to_vec()).or_insert(new),
            _ => new,
        };
        if number == new {
            self.words.push(Word { pieces: start..self.pieces.len(), is_counted: false });
        } else {
            self.pieces.truncate(start);
        }
        number
    }
}

fn junction(outline: &Outline, text: &str, before: usize, gap: Gap, after: usize) -> Junction {
    let before = &outline.pieces[before].letters;
    let after = &outline.pieces[after].letters;
    let can_go_on = match after.run {
        Run::Letters => before.run == Run::Letters,
        // They belong to whatever letter comes before them in this reading.
        Run::Marks => true,
        _ => false,
    };
    if !can_go_on || gap.is_apart() {
        return Junction::Apart;
    }
    gap.between(&text[before.text.clone()], &text[after.text.clone()])
}
