//! The built-in simple types of XML Schema 1.0, each a [`Builtin`].

use std::sync::{Arc, LazyLock};

use super::facets::Lengths;
use super::lexical::{Syntax, WhiteSpace};
use super::restriction::{Facet, FacetKind};
use super::simple_type::{Link, Simple, Variety};
use super::time::Calendar;
use super::value::Primitive;
use crate::names::Scope;

pub(crate) struct Builtin {
    /// The name of the type that it is derived from.
    pub base: &'static str,
    pub simple: Arc<Simple>,
}

/// A base comes before what is derived from it.
pub(crate) static BUILTINS: LazyLock<Vec<Builtin>> = LazyLock::new(|| {
    let mut table = Table::default();
    table.add_primitives();
    table.add_strings();
    table.add_integers();
    table.rows
});

/// # Panics
/// If there is no such type.
pub(crate) fn builtin(name: &str) -> Arc<Simple> {
    find(&BUILTINS, name)
}

fn find(rows: &[Builtin], name: &str) -> Arc<Simple> {
    rows.iter().find(|row| row.simple.name == name).expect("the type is built in").simple.clone()
}

#[derive(Default)]
struct Table {
    rows: Vec<Builtin>,
}

impl Table {
    fn add(&mut self, base: &'static str, simple: Simple) {
        self.rows.push(Builtin { base, simple: Arc::new(simple) });
    }

    fn derive(&mut self, name: &'static str, base: &'static str, change: impl FnOnce(&mut Simple)) {
        let mut simple = Simple { name, ..Simple::clone(&find(&self.rows, base)) };
        change(&mut simple);
        self.add(base, simple);
    }

    fn add_primitives(&mut self) {
        self.add("anyType", Simple::new(Variety::Atomic(Primitive::String), "anySimpleType"));
        for (name, primitive) in [
            ("string", Primitive::String),
            ("boolean", Primitive::Boolean),
            ("decimal", Primitive::Decimal),
            ("float", Primitive::Float),
            ("double", Primitive::Double),
            ("duration", Primitive::Duration),
            ("dateTime", Primitive::Moment(Calendar::DateTime)),
            ("time", Primitive::Moment(Calendar::Time)),
            ("date", Primitive::Moment(Calendar::Date)),
            ("gYearMonth", Primitive::Moment(Calendar::YearMonth)),
            ("gYear", Primitive::Moment(Calendar::Year)),
            ("gMonthDay", Primitive::Moment(Calendar::MonthDay)),
            ("gDay", Primitive::Moment(Calendar::Day)),
            ("gMonth", Primitive::Moment(Calendar::Month)),
            ("hexBinary", Primitive::Hex),
            ("base64Binary", Primitive::Base64),
            ("anyURI", Primitive::Uri),
            ("QName", Primitive::QName),
            ("NOTATION", Primitive::Notation),
        ] {
            self.add("anySimpleType", Simple::new(Variety::Atomic(primitive), name));
        }
    }

    fn add_strings(&mut self) {
        self.derive("normalizedString", "string", |simple| simple.white_space = WhiteSpace::Replace);
        self.derive("token", "normalizedString", |simple| simple.white_space = WhiteSpace::Collapse);
        self.derive("language", "token", |simple| simple.syntax = Some(Syntax::Language));
        self.derive("NMTOKEN", "token", |simple| simple.syntax = Some(Syntax::NameToken));
        self.derive("Name", "token", |simple| simple.syntax = Some(Syntax::Name));
        self.derive("NCName", "Name", |simple| simple.syntax = Some(Syntax::NcName));
        self.derive("ID", "NCName", |simple| simple.link = Some(Link::Id));
        self.derive("IDREF", "NCName", |simple| simple.link = Some(Link::IdRef));
        self.derive("ENTITY", "NCName", |simple| simple.link = Some(Link::Entity));
        for (name, item) in [("NMTOKENS", "NMTOKEN"), ("IDREFS", "IDREF"), ("ENTITIES", "ENTITY")] {
            let list = Simple::new(Variety::List(find(&self.rows, item)), name);
            self.add("anySimpleType", Simple { lengths: Lengths::at_least(1), ..list });
        }
    }

    fn add_integers(&mut self) {
        self.derive("integer", "decimal", |simple| {
            simple.syntax = Some(Syntax::Integer);
            simple.digits.fraction = 0;
        });
        self.add_range("nonPositiveInteger", "integer", None, Some(0));
        self.add_range("negativeInteger", "nonPositiveInteger", None, Some(-1));
        self.add_range("long", "integer", Some(i64::MIN.into()), Some(i64::MAX.into()));
        self.add_range("int", "long", Some(i32::MIN.into()), Some(i32::MAX.into()));
        self.add_range("short", "int", Some(i16::MIN.into()), Some(i16::MAX.into()));
        self.add_range("byte", "short", Some(i8::MIN.into()), Some(i8::MAX.into()));
        self.add_range("nonNegativeInteger", "integer", Some(0), None);
        self.add_range("positiveInteger", "nonNegativeInteger", Some(1), None);
        self.add_range("unsignedLong", "nonNegativeInteger", None, Some(u64::MAX.into()));
        self.add_range("unsignedInt", "unsignedLong", None, Some(u32::MAX.into()));
        self.add_range("unsignedShort", "unsignedInt", None, Some(u16::MAX.into()));
        self.add_range("unsignedByte", "unsignedShort", None, Some(u8::MAX.into()));
    }

    /// A bound that is not given is the base's.
    fn add_range(&mut self, name: &'static str, base: &'static str, min: Option<i128>, max: Option<i128>) {
        self.derive(name, base, |simple| {
            for (kind, bound) in [(FacetKind::MinInclusive, min), (FacetKind::MaxInclusive, max)] {
                let Some(bound) = bound else { continue };
                let facet = Facet { kind, value: &bound.to_string(), prefixes: &Scope::default() };
                *simple = simple.restrict(&[facet]).expect("the range is inside its base's");
            }
        });
    }
}
