//! The rules of a profile as a time index stores them, in the form that `docs/format.md` gives.

use super::days::Precision;
use super::region::DIMENSIONS;
use super::rules::{Attributes, Ends, Outside, Periods, Reversed, Rules, Starts};

pub(super) fn of(rules: &Rules) -> Vec<u8> {
    let mut bytes = vec![
        u8::from(rules.outside == Outside::Hull),
        u8::from(rules.ends == Ends::HalfOpen),
        u8::from(rules.starts == Starts::Required),
        u8::from(rules.precision == Precision::Day),
    ];
    let none = Attributes::default();
    let dimensions = rules.dimensions().map(|attributes| attributes.unwrap_or(&none));
    let mut lines = vec![
        rules.version.as_slice(),
        rules.timestamp.as_slice(),
        rules.default.as_slice(),
        &rules.ignore,
        &rules.published,
    ];
    lines.extend(dimensions.iter().flat_map(|attributes| [&attributes.start[..], &attributes.end]));

    // Format 1 ends there, and so does a profile that has none of the later keys.
    let reversed = Vec::from_iter((rules.reversed == Reversed::Never).then(|| "never".to_owned()));
    let pending = rules
        .pending
        .iter()
        .flat_map(|(name, values)| values.iter().map(move |value| format!("{name}={value}")));
    let pending = Vec::from_iter(pending);
    if !reversed.is_empty() || !pending.is_empty() || rules.has_indirect_times() {
        lines.extend([&reversed[..], &pending]);
        lines.extend(
            dimensions.iter().flat_map(|attributes| [&attributes.start_text[..], &attributes.end_text]),
        );
        lines.extend(rules.periods.iter().flat_map(Periods::lists));
    }
    for names in lines {
        bytes.extend(names.join(" ").as_bytes());
        bytes.push(b'\n');
    }
    bytes
}

/// The rules that have a signature, if any have.
pub(super) fn parse(bytes: &[u8]) -> Option<Rules> {
    let (&[outside, ends, starts, precision], text) = bytes.split_first_chunk()?;
    let mut lines = str::from_utf8(text).ok()?.split('\n');
    let mut list = || match lines.next() {
        None | Some("") => Vec::new(),
        Some(line) => Vec::from_iter(line.split(' ').map(String::from)),
    };
    let name = |names: Vec<String>| (!names.is_empty()).then(|| names.join(" "));
    // The fields are in the order of the lines.
    let mut rules = Rules {
        outside: if outside == 1 { Outside::Hull } else { Outside::Always },
        ends: if ends == 1 { Ends::HalfOpen } else { Ends::Closed },
        starts: if starts == 1 { Starts::Required } else { Starts::Optional },
        precision: if precision == 1 { Precision::Day } else { Precision::Any },
        version: name(list()),
        timestamp: name(list()),
        default: name(list()),
        ignore: list(),
        published: list(),
        ..Rules::default()
    };
    let mut dimensions: [Attributes; DIMENSIONS] = Default::default();
    for attributes in &mut dimensions {
        attributes.start = list();
        attributes.end = list();
    }
    rules.reversed = if list().is_empty() { Reversed::Error } else { Reversed::Never };
    for pair in list() {
        let (name, value) = pair.split_once('=')?;
        rules.pending.entry(name.into()).or_default().push(value.into());
    }
    for attributes in &mut dimensions {
        attributes.start_text = list();
        attributes.end_text = list();
    }
    [rules.transaction, rules.valid, rules.efficacy] =
        dimensions.map(|attributes| Some(attributes).filter(|given| *given != Attributes::default()));
    let periods = Periods {
        attribute: list(),
        id: list(),
        interval: list().join(" "),
        start: list(),
        end: list(),
        duration: list(),
        date: list(),
        kind: list(),
        efficacy: list(),
        transaction: list(),
    };
    rules.periods = Some(periods).filter(|given| !given.attribute.is_empty());
    Some(rules).filter(|rules| of(rules) == bytes)
}
