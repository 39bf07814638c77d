//! The crate `xcde-schema`.

use std::fmt::{Debug, Display};
use std::ops::ControlFlow;
use std::path::Path;
use std::str::FromStr;

use xcde_core::{Diagnostic, XmlOptions, XmlSource};
use xcde_schema::{
    Counterexample, Error, Inclusion, InclusionOptions, Mismatch, Result, Schema, Type, Violation,
    validate_by_doctype,
};

use super::pins::{AutoTraits, fields, items, traits};

items! {
    [P: AsRef<Path>] Schema::read: fn(P) -> Result<Schema>;
    ['a, I: IntoIterator<Item = XmlSource<'a>>] Schema::xsd: fn(I) -> Result<Schema>;
    Schema::dtd: fn(XmlSource<'_>) -> Result<Schema>;
    [F: FnMut(Violation) -> ControlFlow<()>] Schema::validate:
        fn(&Schema, XmlSource<'_>, &XmlOptions, F) -> Result<u64>;
    Schema::is_included_in: fn(&Schema, &Schema, &InclusionOptions) -> Result<Inclusion>;

    [F: FnMut(Violation) -> ControlFlow<()>] validate_by_doctype:
        fn(XmlSource<'_>, &XmlOptions, F) -> Result<u64>;

    Inclusion::Yes: Inclusion;

    [S: AsRef<str>, I: IntoIterator<Item = S>] Type::check::<S>: fn(&Type, I) -> Result<(), Mismatch>;
    [S: AsRef<str>, I: IntoIterator<Item = (S, u64)>] Type::check_runs::<S>:
        fn(&Type, I) -> Result<(), Mismatch>;
    Type::counterexample: fn(&Type, &Type) -> Option<Counterexample>;
    Type::counterexample_by_constraints: fn(&Type, &Type) -> Option<Counterexample>;

    Error::Read: fn(xcde_core::Error) -> Error;
    Error::Schema: fn(Box<Diagnostic>) -> Error;
    Error::Unsupported: fn(Box<Diagnostic>) -> Error;
    Error::NoSuchRoot: fn(String) -> Error;
}

fields! {
    Violation { diagnostic: Diagnostic, element_path: String }
    InclusionOptions { roots: Vec<String>, no_xsi_type: bool }
    Inclusion::No { path: String, reason: String, witness: String }
    Inclusion::Undecided { path: String, reason: String }
    Mismatch { index: usize, message: String }
    Counterexample { runs: Vec<(String, u64)>, reason: String }
    Error::Syntax { column: u64, message: String }
}

traits! {
    Schema: Debug, AutoTraits;
    Violation: Clone, Debug, Display, PartialEq, Eq, AutoTraits;
    InclusionOptions: Clone, Debug, Default, PartialEq, Eq, AutoTraits;
    Inclusion: Clone, Debug, PartialEq, Eq, AutoTraits;
    Type: Clone, Debug, FromStr<Err = Error>, AutoTraits;
    Mismatch: Clone, Debug, Display, PartialEq, Eq, std::error::Error, AutoTraits;
    Counterexample: Clone, Debug, Display, PartialEq, Eq, AutoTraits;
    Error: Debug, Display, std::error::Error, From<xcde_core::Error>, Send, Sync, Unpin;
}

fn inclusion_is_exhaustive(value: Inclusion) {
    match value {
        Inclusion::Yes => {}
        Inclusion::No { .. } => {}
        Inclusion::Undecided { .. } => {}
    }
}

fn result_is_the_standard_one<T, E>(plain: Result<T>, other: Result<T, E>) {
    let _: std::result::Result<T, Error> = plain;
    let _: std::result::Result<T, E> = other;
}

#[test]
fn a_counterexample_prints_as_a_word() {
    let shuffled: Type = "a & b".parse().unwrap();
    let ordered: Type = "a, b".parse().unwrap();
    assert_eq!(shuffled.counterexample(&ordered).unwrap().to_string(), "b a");
}
