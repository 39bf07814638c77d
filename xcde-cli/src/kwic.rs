//! Concordance lines, aligned on their match. Widths are in the cells of a terminal.

use std::io::Write;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};
use xcde_core::{Document, Hit, Index};

use crate::hit_line::quote;
use crate::report::Result;
use crate::targets::Target;
use crate::terminal::Colour;

/// The left column has this many cells for each word of context.
const CELLS_PER_WORD: u64 = 9;
/// Every line is padded to the left column, so a huge `--context` must not widen it without end.
const MAX_LEFT_CELLS: u64 = 400;
/// A longer match, such as a whole chapter, is cut.
const MAX_MATCH_CELLS: usize = 240;
/// The cells between the longest name and the left column.
const GAP: usize = 2;
/// The room for a citation, with the space before it. A longer one is cut.
const CITATION_CELLS: usize = 22;
/// The same for a line number with its colon.
const LINE_CELLS: usize = 7;

/// The escape sequences that go before a name, a citation and a match, and after each.
struct Palette {
    name: &'static str,
    citation: &'static str,
    hit: &'static str,
    reset: &'static str,
}

/// Magenta, green and bold red.
const COLOURS: Palette =
    Palette { name: "\x1b[35m", citation: "\x1b[32m", hit: "\x1b[1;31m", reset: "\x1b[0m" };
const NO_COLOURS: Palette = Palette { name: "", citation: "", hit: "", reset: "" };

pub(crate) struct KwicLayout {
    name_width: usize,
    palette: Palette,
    has_line_numbers: bool,
}

impl KwicLayout {
    /// A layout with room for the name of any document of the targets.
    pub(crate) fn new(targets: &[Target], colour: Colour, has_line_numbers: bool) -> Self {
        let name_width = targets.iter().map(widest_name).max().unwrap_or(0)
            + if has_line_numbers { LINE_CELLS } else { 0 };
        let palette = if colour.is_on() { COLOURS } else { NO_COLOURS };
        Self { name_width, palette, has_line_numbers }
    }

    pub(crate) fn print(
        &self,
        document: &Document,
        hit: &Hit,
        citation: Option<String>,
        context: u64,
        out: &mut dyn Write,
    ) -> Result<()> {
        let line = document.hit_concordance(hit, context)?;
        let mut name = quote(document.path());
        if self.has_line_numbers {
            name = format!("{name}:{}", document.line(hit.span.start.position)?).into();
        }
        let left_width = context.saturating_mul(CELLS_PER_WORD).min(MAX_LEFT_CELLS) as usize;
        // The left context loses its start, so it is cut backwards.
        let cut_left = cut(line.left.chars().rev(), left_width).map(|cut| cut.chars().rev().collect());
        let left = cut_left.unwrap_or(line.left);
        let text = cut(line.text.chars(), MAX_MATCH_CELLS).unwrap_or(line.text);
        let mut padding = (self.name_width + GAP + left_width).saturating_sub(name.width() + left.width());

        let Palette { name: name_colour, citation: citation_colour, hit: hit_colour, reset } = self.palette;
        write!(out, "{name_colour}{name}{reset}")?;
        if let Some(citation) = citation {
            let citation = cut(citation.chars(), CITATION_CELLS - 1).unwrap_or(citation);
            write!(out, " {citation_colour}{citation}{reset}")?;
            padding += (CITATION_CELLS - 1).saturating_sub(citation.width());
        }
        write!(out, "{}", " ".repeat(padding))?;
        writeln!(out, "{left}[{hit_colour}{text}{reset}]{}", line.right)?;
        Ok(())
    }
}

/// Errors are passed over here, since they are reported when the target is searched.
fn widest_name(target: &Target) -> usize {
    if let Target::Collection { .. } = target
        && let Ok(Index::Collection(collection)) = target.open()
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
