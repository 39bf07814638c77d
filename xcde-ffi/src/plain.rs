//! Queries as people type them, their ranking, and the citations of hits.

use std::ffi::{c_char, c_int};

use xcde_core::{CatalogConfig, PlainOptions, PlainQuery, Ranking};

use crate::additions::{XCDE_Cursor_Type, cursor_of, open_cursor};
use crate::boundary::{Handle, In, Out, Result, fail, string};
use crate::hits::{Search, to_span};
use crate::registry::ConsolePointer;
use crate::types::XCDE_Hit_Type;

/// Starts a search for what a person has typed, such as `(temple OR chapel) -dome`. Each of the `count` options is
/// "unit=NAME", "in=NAME", "not-in=NAME", "stem=LANGUAGE" or "same-letters=LETTERS".
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Search_Plain(
    query: In<c_char>,
    count: c_int,
    options: In<In<c_char>>,
    cursor: Out<Handle<XCDE_Cursor_Type>>,
    console: ConsolePointer,
) -> c_int {
    cursor
        .give(|| open_cursor(&PlainQuery::parse(query.text()?)?.compile(&parse(count, &options)?)?, console))
}

/// Like XCDE_Search_Plain, but its hits are the best passages of at most `limit` units, the best first. It also takes
/// the option "weights=even", by which a heading weighs no more than other text.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Search_Ranked(
    query: In<c_char>,
    count: c_int,
    options: In<In<c_char>>,
    limit: u64,
    cursor: Out<Handle<XCDE_Cursor_Type>>,
    console: ConsolePointer,
) -> c_int {
    cursor.give(|| {
        let ranking = Ranking::new(&PlainQuery::parse(query.text()?)?, &parse(count, &options)?)?;
        Ok(cursor_of(Search::rank(ranking, limit.try_into().unwrap_or(usize::MAX), console.get()?)?))
    })
}

/// The score of the last hit that a cursor from XCDE_Search_Ranked gave.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Score(score: Out<f64>, mut cursor: Handle<XCDE_Cursor_Type>) -> c_int {
    score.give(|| match cursor.get()?.score {
        Some(score) => Ok(score),
        None => fail("the cursor has given no ranked hit"),
    })
}

fn parse(count: c_int, options: &In<In<c_char>>) -> Result<PlainOptions> {
    let mut parsed = PlainOptions::default();
    for option in options.strings(count)? {
        apply(option.text()?, &mut parsed)?;
    }
    Ok(parsed)
}

fn apply(option: &str, options: &mut PlainOptions) -> Result<()> {
    match option.split_once('=') {
        Some(("unit", name)) => options.units.push(name.into()),
        Some(("in", name)) => options.inside.push(name.into()),
        Some(("not-in", name)) => options.outside.push(name.into()),
        Some(("stem", language)) => options.stemming = language.parse()?,
        Some(("same-letters", letters)) => options.same_letters.extend(letters.split(',').map(str::to_owned)),
        Some(("weights", "even")) => options.even_weights = true,
        _ => return fail(format_args!("the option {option:?} is unknown")),
    }
    Ok(())
}

/// How a scholar would cite the start of a hit, such as "2.3.14", or an empty string if the document does not say.
/// It is an error for an index without a tagstruct.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Citation(
    hit: In<XCDE_Hit_Type>,
    citation: Out<*mut c_char>,
    console: ConsolePointer,
) -> c_int {
    citation.give(|| {
        let hit = hit.get()?;
        let console = console.get()?;
        let document = console.document_by_number(hit.XCDE_Document)?;
        let config = console.citations.get_or_init(CatalogConfig::default);
        string(config.cite(&document, to_span(hit).start)?.unwrap_or_default())
    })
}
