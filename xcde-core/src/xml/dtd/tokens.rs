//! The smallest parts of a DTD's grammar: names, keywords, lists and identifiers.
//!
//! Where a function takes `what`, that describes the thing expected, for the message if it is missing.

use super::stream::Stream;
use crate::error::excerpt;
use crate::xml::chars::split_qualified_name;
use crate::xml::entities::ExternalId;
use crate::xml::fault::{Step, fault};

/// What a public identifier may hold besides ASCII letters and digits.
const PUBLIC_ID_PUNCTUATION: &str = " \r\n-'()+,./:=?;!*#@$_%";

/// Reads one item of a list.
type ReadItem = fn(&mut Stream<'_>) -> Step<String>;

/// The name of an element or an attribute.
pub(super) fn qualified_name(stream: &mut Stream<'_>, what: &str) -> Step<String> {
    stream.scan(|scanner| {
        let start = scanner.at;
        let name = scanner.name(what)?;
        split_qualified_name(name).map_err(|cause| cause.at(start))?;
        Ok(name.to_owned())
    })
}

pub(super) fn element_name(stream: &mut Stream<'_>) -> Step<String> {
    qualified_name(stream, "an element name")
}

pub(super) fn entity_name(stream: &mut Stream<'_>) -> Step<String> {
    stream.scan(|scanner| scanner.colonless_name("an entity name").map(str::to_owned))
}

pub(super) fn notation_name(stream: &mut Stream<'_>) -> Step<String> {
    stream.scan(|scanner| scanner.colonless_name("a notation name").map(str::to_owned))
}

/// One value of an enumerated attribute.
pub(super) fn name_token(stream: &mut Stream<'_>) -> Step<String> {
    stream.scan(|scanner| scanner.name_token("a value").map(str::to_owned))
}

/// Reads one of the keywords in `choices`, and gives the meaning that stands beside it.
pub(super) fn keyword<T: Clone>(stream: &mut Stream<'_>, choices: &[(&str, T)]) -> Step<T> {
    let expected = || Vec::from_iter(choices.iter().map(|(keyword, _)| *keyword)).join(" or ");
    stream.scan(|scanner| {
        let start = scanner.at;
        let Ok(word) = scanner.name("a keyword") else { return scanner.expected(&expected()) };
        match choices.iter().find(|(keyword, _)| *keyword == word) {
            Some((_, meaning)) => Ok(meaning.clone()),
            None => fault(start, format!("expected {}, found `{}`", expected(), excerpt(word))),
        }
    })
}

/// Reads `( item | item )`.
pub(super) fn enumeration(stream: &mut Stream<'_>, read_item: ReadItem) -> Step<Vec<String>> {
    stream.expect("(")?;
    stream.space()?;
    let mut items = vec![read_item(stream)?];
    items.append(&mut further_alternatives(stream, read_item)?);
    Ok(items)
}

/// Reads `| item | item )`, or `)` alone.
pub(super) fn further_alternatives(stream: &mut Stream<'_>, read_item: ReadItem) -> Step<Vec<String>> {
    let mut items = Vec::new();
    loop {
        stream.space()?;
        if stream.eat(")") {
            return Ok(items);
        }
        if !stream.eat("|") {
            return stream.expected("`|` or `)`");
        }
        stream.space()?;
        items.push(read_item(stream)?);
    }
}

/// Reads the `>` that ends a declaration, after any white space.
pub(super) fn declaration_end(stream: &mut Stream<'_>) -> Step<()> {
    stream.space()?;
    if stream.peek() == Some(b'-') {
        return stream.expected("`>` (a comment inside a declaration is SGML, not XML)");
    }
    stream.expect(">")
}

/// Reads `SYSTEM "uri"` or `PUBLIC "id" "uri"`.
pub(super) fn external_id(stream: &mut Stream<'_>) -> Step<ExternalId> {
    let IdStart { public, is_spaced } = up_to_system_id(stream)?;
    Ok(ExternalId { public, system: system_id(stream, is_spaced)? })
}

/// Reads the same for a notation, which may also have `PUBLIC "id"` alone.
pub(super) fn notation_id(stream: &mut Stream<'_>) -> Step<()> {
    let IdStart { public, is_spaced } = up_to_system_id(stream)?;
    let ends_here = public.is_some() && stream.peek() == Some(b'>');
    if !ends_here {
        system_id(stream, is_spaced)?;
    }
    Ok(())
}

/// What came before the place of a system identifier.
struct IdStart {
    public: Option<String>,
    /// It ended with white space.
    is_spaced: bool,
}

/// Reads `SYSTEM` or `PUBLIC "id"`, and the white space after it.
fn up_to_system_id(stream: &mut Stream<'_>) -> Step<IdStart> {
    let is_public = keyword(stream, &[("SYSTEM", false), ("PUBLIC", true)])?;
    stream.expect_space()?;
    if !is_public {
        return Ok(IdStart { public: None, is_spaced: true });
    }
    let id = stream.literal("a public identifier")?;
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || PUBLIC_ID_PUNCTUATION.contains(c);
    if let Some(at) = id.text.find(|c| !is_allowed(c)) {
        return fault(id.start + at, "this character is not allowed in a public identifier");
    }
    Ok(IdStart { public: Some(id.text), is_spaced: stream.space()? })
}

fn system_id(stream: &mut Stream<'_>, is_spaced: bool) -> Step<String> {
    if !is_spaced {
        return stream.expected("white space and a system identifier");
    }
    Ok(stream.literal("a system identifier")?.text)
}
