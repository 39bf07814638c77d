//! The grammar of the four kinds of declaration, and what each one declares.

use std::path::Path;
use std::rc::Rc;

use super::attribute_lists::{AttributeLists, UNTOKENIZED_TYPE, collapse_spaces};
use super::declared::{DtdAttribute, DtdDefault, DtdElement, DtdEntity, DtdOrigin};
use super::models;
use super::stream::Stream;
use super::tokens::{
    declaration_end, element_name, entity_name, enumeration, external_id, keyword, name_token, notation_id,
    notation_name, qualified_name,
};
use crate::error::excerpt;
use crate::xml::entities::{Definition, Entity, normalize_value};
use crate::xml::fault::Step;

#[derive(Clone, Copy)]
enum DeclarationKind {
    Element,
    AttributeList,
    Entity,
    Notation,
}

const OPENINGS: [(&str, DeclarationKind); 4] = [
    ("<!ELEMENT", DeclarationKind::Element),
    ("<!ATTLIST", DeclarationKind::AttributeList),
    ("<!ENTITY", DeclarationKind::Entity),
    ("<!NOTATION", DeclarationKind::Notation),
];

const ATTRIBUTE_TYPES: [&str; 9] =
    ["CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS", "NOTATION"];

/// Where a declaration starts. It is noted then, because it may end in another entity.
struct DeclarationStart {
    /// There is one just if declarations are collected.
    origin: Option<DtdOrigin>,
    /// It is in the external subset or in a parameter entity.
    is_outside_document: bool,
    /// The file that a system identifier in it is relative to.
    base: Rc<Path>,
}

/// Reads one declaration, from its `<!` to its `>`.
pub(super) fn declaration(stream: &mut Stream<'_>, lists: &mut AttributeLists) -> Step<()> {
    let opened_in = stream.frame_id();
    let start = DeclarationStart {
        origin: stream.origin(),
        is_outside_document: !stream.is_in_document(),
        base: stream.base(),
    };
    let kind = opening(stream)?;
    stream.expect_space()?;
    match kind {
        DeclarationKind::Element => element(stream, start)?,
        DeclarationKind::AttributeList => attribute_list(stream, &start, lists)?,
        DeclarationKind::Entity => entity(stream, start)?,
        DeclarationKind::Notation => notation(stream, start)?,
    }
    declaration_end(stream)?;
    stream.check_nesting(opened_in, "a declaration");
    Ok(())
}

fn opening(stream: &mut Stream<'_>) -> Step<DeclarationKind> {
    for (opening, kind) in OPENINGS {
        if stream.eat(opening) {
            return Ok(kind);
        }
    }
    stream.expected("an ELEMENT, ATTLIST, ENTITY or NOTATION declaration")
}

fn element(stream: &mut Stream<'_>, start: DeclarationStart) -> Step<()> {
    let name = element_name(stream)?;
    stream.expect_space()?;
    let content = models::content(stream)?;
    if let Some(dtd) = &mut stream.declared
        && let Some(origin) = start.origin
    {
        dtd.elements.push(DtdElement { name, content, origin });
    }
    Ok(())
}

fn notation(stream: &mut Stream<'_>, start: DeclarationStart) -> Step<()> {
    let name = notation_name(stream)?;
    stream.expect_space()?;
    notation_id(stream)?;
    if let Some(dtd) = &mut stream.declared
        && let Some(origin) = start.origin
    {
        dtd.notations.push((name, origin));
    }
    Ok(())
}

fn attribute_list(stream: &mut Stream<'_>, start: &DeclarationStart, lists: &mut AttributeLists) -> Step<()> {
    let element = element_name(stream)?;
    while stream.space()? && stream.peek() != Some(b'>') {
        let name = qualified_name(stream, "an attribute name or `>`")?;
        stream.expect_space()?;
        let AttributeType { keyword, values } = attribute_type(stream)?;
        stream.expect_space()?;
        let default = attribute_default(stream, keyword)?;
        if stream.ignores_declarations {
            continue;
        }
        let default_value = match &default {
            DtdDefault::Value(value) | DtdDefault::Fixed(value) => Some(value.as_str()),
            DtdDefault::Required | DtdDefault::Implied => None,
        };
        let is_first = lists.declare(&element, &name, keyword, default_value);
        if is_first
            && let Some(dtd) = &mut stream.declared
            && let Some(origin) = start.origin.clone()
        {
            let element = element.clone();
            let keyword = keyword.to_owned();
            dtd.attributes.push(DtdAttribute { element, name, keyword, values, default, origin });
        }
    }
    Ok(())
}

struct AttributeType {
    keyword: &'static str,
    /// Those of an enumeration, or the notations of a `NOTATION`.
    values: Vec<String>,
}

fn attribute_type(stream: &mut Stream<'_>) -> Step<AttributeType> {
    if stream.peek() == Some(b'(') {
        return Ok(AttributeType { keyword: "NMTOKEN", values: enumeration(stream, name_token)? });
    }
    let keyword = keyword(stream, &ATTRIBUTE_TYPES.map(|name| (name, name)))?;
    let mut values = Vec::new();
    if keyword == "NOTATION" {
        stream.expect_space()?;
        values = enumeration(stream, notation_name)?;
    }
    Ok(AttributeType { keyword, values })
}

fn attribute_default(stream: &mut Stream<'_>, type_keyword: &str) -> Step<DtdDefault> {
    #[derive(Clone, Copy)]
    enum Presence {
        Required,
        Implied,
        Fixed,
    }
    const PRESENCES: [(&str, Presence); 3] =
        [("REQUIRED", Presence::Required), ("IMPLIED", Presence::Implied), ("FIXED", Presence::Fixed)];

    if !stream.eat("#") {
        return default_value(stream, type_keyword).map(DtdDefault::Value);
    }
    match keyword(stream, &PRESENCES)? {
        Presence::Required => Ok(DtdDefault::Required),
        Presence::Implied => Ok(DtdDefault::Implied),
        Presence::Fixed => {
            stream.expect_space()?;
            default_value(stream, type_keyword).map(DtdDefault::Fixed)
        }
    }
}

/// Reads a quoted default, and normalises it as a value of its type.
fn default_value(stream: &mut Stream<'_>, type_keyword: &str) -> Step<String> {
    let literal = stream.literal("a default value")?;
    let mut value = String::new();

    // standalone="yes" restricts only the references that stand in the document itself.
    let is_standalone = stream.entities.is_standalone;
    stream.entities.is_standalone = is_standalone && stream.is_in_document();
    let outcome = normalize_value(&literal.text, stream.line_ends(), stream.entities, &mut value);
    stream.entities.is_standalone = is_standalone;
    outcome.map_err(|fault| fault.shifted(literal.start))?;

    while let Some(unread) = stream.entities.pop_unread() {
        let name = excerpt(&unread.name);
        stream.note_invalid(format!("the entity `&{name};` is not declared before this default"));
    }
    if type_keyword != UNTOKENIZED_TYPE {
        collapse_spaces(&mut value, 0);
    }
    Ok(value)
}

fn entity(stream: &mut Stream<'_>, start: DeclarationStart) -> Step<()> {
    let is_parameter = stream.eat("%");
    if is_parameter {
        stream.expect_space()?;
    }
    let name = entity_name(stream)?;
    stream.expect_space()?;
    let definition = match stream.peek() {
        Some(b'"' | b'\'') => Definition::Internal(stream.entity_value()?.into()),
        _ => Definition::External { id: external_id(stream)?.into(), base: start.base.clone() },
    };
    if !is_parameter {
        return general_entity(stream, start, name, definition);
    }
    if !stream.ignores_declarations {
        // The first declaration of a name binds.
        stream.parameter_entities.entry(name.into()).or_insert(definition);
    }
    Ok(())
}

/// Reads the `NDATA` that may follow the definition of a general entity, and declares the entity.
fn general_entity(
    stream: &mut Stream<'_>,
    start: DeclarationStart,
    name: String,
    definition: Definition,
) -> Step<()> {
    let mut notation = None;
    let is_external = matches!(definition, Definition::External { .. });
    if is_external && stream.space()? && stream.eat("NDATA") {
        stream.expect_space()?;
        notation = Some(notation_name(stream)?);
    }
    // The first declaration of a name binds.
    if stream.ignores_declarations || stream.entities.general.contains_key(name.as_str()) {
        return Ok(());
    }
    let entity = Entity {
        definition: if notation.is_some() { Definition::Unparsed } else { definition.clone() },
        is_declared_outside: start.is_outside_document,
    };
    stream.entities.general.insert(name.as_str().into(), entity);

    if let Some(dtd) = &mut stream.declared
        && let Some(origin) = start.origin
    {
        let mut entity = DtdEntity { name, text: None, system_id: None, public_id: None, notation, origin };
        match definition {
            Definition::Internal(text) => entity.text = Some(text.to_string()),
            Definition::External { id, .. } => {
                entity.system_id = Some(id.system.clone());
                entity.public_id.clone_from(&id.public);
            }
            Definition::Unparsed => {}
        }
        dtd.entities.push(entity);
    }
    Ok(())
}
