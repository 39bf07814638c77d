//! Concordance lines, aligned on their match. Widths are in the cells of a terminal.

use std::io::Write;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};
use xcde_core::{Document, Hit};

use crate::hit_line::quote;
use crate::report::Result;
use crate::targets::{Opened, Target};
use crate::terminal::{self, Stdout};

/// The left column has this many cells for each word of context.
const CELLS_PER_WORD: u64 = 9;
/// Every line is padded to the left column, so a huge `--context` must not widen it without end.
const MAX_LEFT_CELLS: u64 = 400;
/// A longer match, such as a whole chapter, is cut.
const MAX_MATCH_CELLS: usize = 240;
/// The cells between the longest name and the left column.
const GAP: usize = 2;

/// The escape sequences that go before a name, before a match, and after each.
struct Palette {
    name: &'static str,
    hit: &'static str,
    reset: &'static str,
}

/// Magenta and bold red.
const COLOURS: Palette = Palette { name: "\x1b[35m", hit: "\x1b[1;31m", reset: "\x1b[0m" };
const NO_COLOURS: Palette = Palette { name: "", hit: "", reset: "" };

pub(crate) struct KwicLayout {
    name_width: usize,
    palette: Palette,
}

impl KwicLayout {
    /// A layout with room for the name of any document of the targets.
    pub(crate) fn new(targets: &[Target]) -> Self {
        let name_width = targets.iter().map(widest_name).max().unwrap_or(0);
        let palette = if terminal::use_colour() { COLOURS } else { NO_COLOURS };
        Self { name_width, palette }
    }

    pub(crate) fn print(&self, document: &Document, hit: &Hit, context: u64, out: &mut Stdout) -> Result<()> {
        let line = document.hit_concordance(hit, context)?;
        let name = quote(document.path());
        let left_width = context.saturating_mul(CELLS_PER_WORD).min(MAX_LEFT_CELLS) as usize;
        // The left context loses its start, so it is cut backwards.
        let cut_left = cut(line.left.chars().rev(), left_width).map(|cut| cut.chars().rev().collect());
        let left = cut_left.unwrap_or(line.left);
        let text = cut(line.text.chars(), MAX_MATCH_CELLS).unwrap_or(line.text);
        let padding = (self.name_width + GAP + left_width).saturating_sub(name.width() + left.width());

        let Palette { name: name_colour, hit: hit_colour, reset } = self.palette;
        write!(out, "{name_colour}{name}{reset}{}", " ".repeat(padding))?;
        writeln!(out, "{left}[{hit_colour}{text}{reset}]{}", line.right)?;
        Ok(())
    }
}

/// Errors are passed over here, since they are reported when the target is searched.
fn widest_name(target: &Target) -> usize {
    if let Target::Collection { .. } = target
        && let Ok(Opened::Collection(collection)) = target.open()
    {
        let Ok(documents) = collection.documents() else { return 0 };
        return documents.flatten().map(|document| quote(document.path()).width()).max().unwrap_or(0);
    }
    quote(target.path()).width()
}

/// The characters that fit in `cells` with an ellipsis after them, or `None` if they all fit.
fn cut(characters: impl Iterator<Item = char> + Clone, cells: usize) -> Option<String> {
    let width = |c: char| c.width().unwrap_or(0);
    if characters.clone().map(width).sum::<usize>() <= cells {
        return None;
    }
    // One cell is kept for the ellipsis.
    let room = cells.saturating_sub(1);
    let mut fitted = String::new();
    let mut used = 0;
    for c in characters {
        used += width(c);
        if used > room {
            break;
        }
        fitted.push(c);
    }
    fitted.push('…');
    Some(fitted)
}
