//! The built-in simple types of XML Schema 1.0.

use std::sync::{Arc, LazyLock};

use super::value::Primitive;
use super::{Facet, Link, Simple, Syntax, Variety, WhiteSpace};
use crate::names::Scope;

/// The name and the base of each, and the type. A base comes before what is derived from it.
pub(crate) static BUILTINS: LazyLock<Vec<(&str, &str, Arc<Simple>)>> = LazyLock::new(|| {
    let mut table = Table(Vec::new());
    table.primitives();
    table.strings();
    table.integers();
    table.0
});

/// # Panics
/// If there is no such type.
pub(crate) fn builtin(name: &str) -> Arc<Simple> {
    find(&BUILTINS, name)
}

type Row = (&'static str, &'static str, Arc<Simple>);

fn find(rows: &[Row], name: &str) -> Arc<Simple> {
    rows.iter().find(|row| row.0 == name).expect("the type is built in").2.clone()
}

struct Table(Vec<Row>);

impl Table {
    fn derive(&mut self, name: &'static str, base: &'static str, change: impl FnOnce(&mut Simple)) {
        let mut simple = Simple { name, ..Simple::clone(&find(&self.0, base)) };
        change(&mut simple);
        self.0.push((name, base, Arc::new(simple)));
    }

    fn primitives(&mut self) {
        let moment =
            |fields: &str| Primitive::Moment(['y', 'm', 'd', 't'].map(|field| fields.contains(field)));
        for (name, primitive) in [
            ("anySimpleType", Primitive::String),
            ("string", Primitive::String),
            ("boolean", Primitive::Boolean),
            ("decimal", Primitive::Decimal),
            ("float", Primitive::Float),
            ("double", Primitive::Double),
            ("duration", Primitive::Duration),
            ("dateTime", moment("ymdt")),
            ("time", moment("t")),
            ("date", moment("ymd")),
            ("gYearMonth", moment("ym")),
            ("gYear", moment("y")),
            ("gMonthDay", moment("md")),
            ("gDay", moment("d")),
            ("gMonth", moment("m")),
            ("hexBinary", Primitive::Hex),
            ("base64Binary", Primitive::Base64),
            ("anyURI", Primitive::Uri),
            ("QName", Primitive::QName),
            ("NOTATION", Primitive::Notation),
        ] {
            let base = if self.0.is_empty() { "anyType" } else { "anySimpleType" };
            self.0.push((name, base, Arc::new(Simple::new(Variety::Atomic(primitive), name))));
        }
    }

    fn strings(&mut self) {
        self.derive("normalizedString", "string", |simple| simple.white_space = WhiteSpace::Replace);
        self.derive("token", "normalizedString", |simple| simple.white_space = WhiteSpace::Collapse);
        for (name, base, syntax) in [
            ("language", "token", Syntax::Language),
            ("NMTOKEN", "token", Syntax::NameToken),
            ("Name", "token", Syntax::Name),
            ("NCName", "Name", Syntax::NcName),
        ] {
            self.derive(name, base, |simple| simple.syntax = Some(syntax));
        }
        for (name, link) in [("ID", Link::Id), ("IDREF", Link::IdRef), ("ENTITY", Link::Entity)] {
            self.derive(name, "NCName", |simple| simple.link = Some(link));
        }
        for (name, item) in [("NMTOKENS", "NMTOKEN"), ("IDREFS", "IDREF"), ("ENTITIES", "ENTITY")] {
            let list =
                Simple { lengths: [1, u64::MAX], ..Simple::new(Variety::List(find(&self.0, item)), name) };
            self.0.push((name, "anySimpleType", Arc::new(list)));
        }
    }

    fn integers(&mut self) {
        self.derive("integer", "decimal", |simple| {
            (simple.syntax, simple.digits[1]) = (Some(Syntax::Integer), 0)
        });
        let signed = |bits: u32| [Some(-1 << (bits - 1)), Some((1 << (bits - 1)) - 1)];
        let unsigned = |bits: u32| [None, Some((1 << bits) - 1)];
        let ranges: [(&str, &str, [Option<i128>; 2]); 12] = [
            ("nonPositiveInteger", "integer", [None, Some(0)]),
            ("negativeInteger", "nonPositiveInteger", [None, Some(-1)]),
            ("long", "integer", signed(64)),
            ("int", "long", signed(32)),
            ("short", "int", signed(16)),
            ("byte", "short", signed(8)),
            ("nonNegativeInteger", "integer", [Some(0), None]),
            ("positiveInteger", "nonNegativeInteger", [Some(1), None]),
            ("unsignedLong", "nonNegativeInteger", unsigned(64)),
            ("unsignedInt", "unsignedLong", unsigned(32)),
            ("unsignedShort", "unsignedInt", unsigned(16)),
            ("unsignedByte", "unsignedShort", unsigned(8)),
        ];
        for (name, base, range) in ranges {
            let texts = range.map(|bound| bound.map(|bound| bound.to_string()));
            let prefixes = Scope::default();
            let facets = ["minInclusive", "maxInclusive"].into_iter().zip(&texts);
            let facets =
                Vec::from_iter(facets.filter_map(|(name, text)| {
                    Some(Facet { name, value: text.as_ref()?, prefixes: &prefixes })
                }));
            self.derive(name, base, |simple| {
                *simple = simple.restrict(&facets).expect("the range is inside its base's")
            });
        }
    }
}
