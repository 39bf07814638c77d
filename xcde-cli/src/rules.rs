//! `xcde rules`, and the word rules that `-c` names.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use xcde_core::{BuiltInRules, Error, WordRules};

use crate::report::{Failure, Outcome, Result, Status};
use crate::terminal;

/// List the built-in word rules, or print one set as a file to edit
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde rules
  xcde rules tei > edition.conf
  xcde build -c edition.conf letters/")]
pub(crate) struct Args {
    /// The set to print
    #[arg(value_name = "NAME", value_parser = set_by_name())]
    set: Option<BuiltInRules>,
}

fn set_by_name() -> impl TypedValueParser<Value = BuiltInRules> {
    let names = PossibleValuesParser::new(BuiltInRules::all().map(|set| set.name()));
    names.try_map(|name| BuiltInRules::named(&name).ok_or("there is no such set"))
}

pub(crate) fn run(args: &Args) -> Outcome {
    let mut out = terminal::stdout();
    match args.set {
        Some(set) => out.write_all(set.text().as_bytes())?,
        None => list(&mut out)?,
    }
    out.flush()?;
    Ok(Status::Success)
}

fn list(out: &mut impl Write) -> io::Result<()> {
    let width = BuiltInRules::all().map(|set| set.name().len()).max().unwrap_or(0);
    for set in BuiltInRules::all() {
        writeln!(out, "{:width$}  {}", set.name(), set.summary())?;
    }
    Ok(())
}

/// The rules in a file, or else the built-in set of that name.
pub(crate) fn load(name_or_path: &Path) -> Result<WordRules> {
    let looks_like_a_name = name_or_path.to_str().is_some_and(|text| text.chars().all(char::is_alphanumeric));
    match WordRules::load(name_or_path) {
        Err(Error::Io { source, .. }) if looks_like_a_name && source.kind() == ErrorKind::NotFound => {
            let names: Vec<&str> = BuiltInRules::all().map(|set| set.name()).collect();
            let cause = format!("{source}, and the built-in rules are {}", names.join(", "));
            Err(Failure::at(name_or_path, cause))
        }
        loaded => Ok(loaded?),
    }
}
