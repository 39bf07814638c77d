//! A span as plain text in its context.

use super::hit::Hit;
use super::line::{Concordance, Line, side_of};
use super::signs::Signs;
use super::stretch::{Stretch, View};
use super::{prose, reading, spacing};
use crate::console::Document;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::Span;

/// After this many choices of readings, the letters that clash with the hit are simply left out.
const MAX_TRIES: usize = 8;

pub(crate) fn concordance(document: &Document, hit: &Hit, context: u64) -> Result<Concordance> {
    if !document.word_rules().has_readings() {
        return all_the_text(document, hit.span, context);
    }
    match prose::line(document, hit, context)? {
        Some(line) => Ok(line),
        None => best_reading(document, hit, context),
    }
}

fn best_reading(document: &Document, hit: &Hit, context: u64) -> Result<Concordance> {
    let rules = document.word_rules();
    // A hit can depend on a reading in which it has no letters, and only a try at another shows that.
    let mut avoided = Vec::new();
    let mut tries = 1;
    loop {
        let mut signs = Signs::new(document);
        let reading = reading::read(document, hit, context, &avoided, &mut signs)?;
        let (line, clashing) = spacing::line(&reading, &signs, rules, context, hit.is_exact);
        if clashing.is_empty() || tries == MAX_TRIES {
            return Ok(line);
        }
        tries += 1;
        avoided.extend(clashing);
        avoided.sort_unstable();
    }
}

/// Under rules without roles, no text is left out.
fn all_the_text(document: &Document, span: Span, context: u64) -> Result<Concordance> {
    let mut stretch = Stretch::new(document, span, context, View::Reading)?;
    let mut line = Line::default();
    let mut is_after_markup = false;
    while let Some(item) = stretch.next()? {
        if item.kind == Kind::CdataMarker {
            continue;
        }
        if !item.kind.is_text() {
            is_after_markup = true;
            continue;
        }
        if is_after_markup && item.kind.starts_word() {
            line.owe_space();
        }
        is_after_markup = false;
        line.push_all(side_of(item.place, &stretch.hit), &stretch.walker.text(item)?);
    }
    Ok(line.finish())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simple_prose_gives_what_the_whole_method_does() {
        const BITS: [&str; 20] = [
            "sea ",
            "the ",
            "Ship ",
            "è ",
            "a",
            " ",
            ", ",
            ".\n  ",
            "-\n",
            "-",
            "\u{ad}",
            "東",
            "&amp;",
            "</p>\n<p>",
            "<pb/>",
            "<pc>.</pc>\n",
            "<!--c-->",
            "<![CDATA[ (]]>",
            "<note>n</note>",
            " <hi>«</hi>",
        ];
        let mut random = fastrand::Rng::with_seed(6);
        let text = String::from_iter(
            (0..6000).map(|_| BITS[random.usize(..BITS.len()).min(random.usize(..BITS.len()))]),
        );
        let source = format!("<TEI xmlns='http://www.tei-c.org/ns/1.0'><p>{text}</p></TEI>");
        let folder = tempfile::tempdir().unwrap();
        let options = crate::BuildOptions { rules: crate::WordRules::auto(), ..Default::default() };
        let report = crate::build_from(source.as_bytes(), folder.path().join("a.xml"), &options).unwrap();
        let document = Document::open(report.document).unwrap();
        let mut simple = 0;
        for query in ["--word --xml_regexp .*", "--phrase 'the sea'", "--tag pb"] {
            for hit in document.search(&query.parse().unwrap()).unwrap().detailed() {
                let hit = hit.unwrap();
                let context = random.u64(..4);
                if let Some(line) = prose::line(&document, &hit, context).unwrap() {
                    assert_eq!(line, best_reading(&document, &hit, context).unwrap());
                    simple += 1;
                }
            }
        }
        assert!(simple > 500, "{simple}");
    }
}
