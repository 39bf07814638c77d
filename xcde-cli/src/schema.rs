//! `xcde schema`.

use std::io::{Read, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use xcde_core::{XmlOptions, XmlSource};
use xcde_schema::{Inclusion, InclusionOptions, Schema, Type, Violation};

use crate::hit_line::quote;
use crate::report::{self, Failure, Outcome, Result, Status, Stdout};
use crate::targets::{self, Contents, Target};

/// Validate documents, and check that a schema change is safe
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde schema validate --schema log.xsd logs/
  xcde schema includes log-1.xsd log-2.xsd --witness breaks.xml
  xcde schema member 'h, (p[1..3] & q?)' 'h q p'
  xcde schema subtype 'a, b[2..3]' 'a? & b[1..*]'

Exit status: 0 valid or yes, 1 invalid or no, 2 error, 3 undecided.")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Validate(ValidateArgs),
    Includes(IncludesArgs),
    /// Tell whether a word is in a conflict-free type
    #[command(
        after_help = "Examples:\n  xcde schema member 'h, (p[1..3] & q?), (x | y[2..*])?' 'h p q p y y'"
    )]
    Member {
        /// Names with , (sequence), & (interleaving), | (choice), ?, !, a[2..*] and (). - reads it from standard input
        #[arg(value_name = "TYPE")]
        expression: String,
        /// Names with spaces between them; a[1000] is a run. - reads it from standard input
        word: String,
    },
    /// Tell whether every word of one conflict-free type is in another
    #[command(after_help = "Examples:\n  xcde schema subtype 'a | b' 'b?, a?'")]
    Subtype {
        /// The smaller type, or - for standard input
        #[arg(value_name = "TYPE")]
        smaller: String,
        /// The larger type, or - for standard input
        #[arg(value_name = "TYPE")]
        larger: String,
    },
}

/// Validate against an XML Schema or a DTD
///
/// Each violation is a line FILE:LINE:COLUMN: PATH: MESSAGE, and each document ends with its verdict.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde schema validate dictionary.xml
  xcde schema validate --schema tei_all.xsd novels/
  xcde schema validate --schema order.xsd --schema xlink.xsd - < order.xml")]
struct ValidateArgs {
    /// XML files, indexed documents, folders of either, collections, or - for standard input
    #[arg(required = true, value_name = "DOC")]
    documents: Vec<PathBuf>,
    /// An XSD, or a *.dtd. More XSDs supply imported namespaces [default: each document's own DTD, read
    /// from local files]
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
    /// Stop reading a document after this many violations
    #[arg(long, value_name = "N")]
    limit: Option<std::num::NonZeroU64>,
    /// With --schema, also read each document's external DTD and entities, from local files
    #[arg(long)]
    load_dtd: bool,
    /// Read the documents in this encoding, whatever they declare
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

/// Tell whether every document valid under OLD is still valid under NEW
///
/// A no comes with the place, the reason, and a witness: a document that OLD accepts and NEW rejects.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde schema includes log-1.xsd log-2.xsd
  xcde schema includes old.dtd new.dtd --root book --witness breaks.xml")]
struct IncludesArgs {
    /// An XSD, or a *.dtd
    old: PathBuf,
    /// The same after the change
    new: PathBuf,
    /// Write the witness to this file, and not to standard output
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,
    /// Only documents whose root has this local name. It can be repeated [default: any global element]
    #[arg(long, value_name = "NAME")]
    root: Vec<String>,
    /// Assume that documents have xsi:type only where a type is abstract, so that types can be renamed
    #[arg(long)]
    no_xsi_type: bool,
    /// A further XSD for both, to supply an imported namespace. It can be repeated
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let mut out = report::stdout();
    let outcome = match &args.command {
        Command::Validate(args) => validate(args, &mut out),
        Command::Includes(args) => includes(args, &mut out),
        Command::Member { expression, word } => {
            let expression = argument(expression)?.parse::<Type>()?;
            let word = argument(word)?;
            verdict(
                expression
                    .check_runs(word.split_whitespace().filter(|name| *name != "()").map(run_of))
                    .err()
                    .map(|mismatch| mismatch.message),
                &mut out,
            )
        }
        Command::Subtype { smaller, larger } => {
            let word = argument(smaller)?.parse::<Type>()?.counterexample(&argument(larger)?.parse()?);
            verdict(word.map(|word| format!("{}\n{word}", word.reason)), &mut out)
        }
    };
    out.flush().map_err(Failure::from).and(outcome)
}

/// An argument may not be longer than 128 KiB on Linux.
fn argument(text: &str) -> Result<String> {
    let mut read = String::new();
    if text != "-" {
        return Ok(text.into());
    }
    std::io::stdin()
        .read_to_string(&mut read)
        .map_err(|error| Failure::Message(format!("standard input: {error}")))?;
    Ok(read.trim_start_matches('\u{feff}').into())
}

fn run_of(text: &str) -> (&str, u64) {
    let counted = text
        .strip_suffix(']')
        .and_then(|text| text.split_once('['))
        .and_then(|(name, count)| Some((name, count.parse().ok()?)));
    counted.unwrap_or((text, 1))
}

fn verdict(objection: Option<String>, out: &mut Stdout) -> Outcome {
    writeln!(out, "{}", objection.as_ref().map_or("yes".into(), |reason| format!("no: {reason}")))?;
    Ok(if objection.is_some() { Status::NoHit } else { Status::Success })
}

fn read_schema(first: &Path, more: &[PathBuf]) -> Result<Schema> {
    Ok(if more.is_empty() {
        Schema::read(first)?
    } else {
        Schema::xsd([first].into_iter().chain(more.iter().map(PathBuf::as_path)).map(XmlSource::file))?
    })
}

fn includes(args: &IncludesArgs, out: &mut Stdout) -> Outcome {
    let mut options = InclusionOptions::default();
    (options.roots, options.no_xsi_type) = (args.root.clone(), args.no_xsi_type);
    let is_input = |file: &&PathBuf| {
        [&args.old, &args.new]
            .into_iter()
            .chain(&args.schema)
            .any(|input| same_file::is_same_file(input, file).unwrap_or(false))
    };
    if let Some(file) = args.witness.as_ref().filter(is_input) {
        return Err(Failure::at(file, "this is one of the schemas; name another file for the witness"));
    }
    match read_schema(&args.old, &args.schema)?
        .is_included_in(&read_schema(&args.new, &args.schema)?, &options)?
    {
        Inclusion::Yes => verdict(None, out),
        Inclusion::Undecided { path, reason, .. } => {
            Ok(writeln!(out, "undecided: {path}: {reason}").map(|()| Status::Undecided)?)
        }
        Inclusion::No { path, reason, witness, .. } => {
            if let Some(file) = &args.witness {
                std::fs::write(file, &witness).map_err(|error| Failure::at(file, error))?;
            }
            writeln!(out, "no: {path}: {reason}")?;
            out.write_all(if args.witness.is_some() { b"" } else { witness.as_bytes() })?;
            if reason.contains("xsi:type") && !args.no_xsi_type {
                report::note(
                    "xcde: note: the witness uses xsi:type; if your documents do not, pass --no-xsi-type",
                );
            }
            Ok(Status::NoHit)
        }
    }
}

struct Validation<'a> {
    schema: Option<Schema>,
    options: XmlOptions,
    limit: u64,
    out: &'a mut Stdout,
    status: Status,
}

fn validate(args: &ValidateArgs, out: &mut Stdout) -> Outcome {
    let schema = args.schema.split_first().map(|(first, more)| read_schema(first, more)).transpose()?;
    let mut options = XmlOptions::default();
    (options.load_dtd, options.encoding) = (args.load_dtd, args.encoding.clone());
    let mut validation = Validation {
        schema,
        options,
        limit: args.limit.map_or(u64::MAX, u64::from),
        out,
        status: Status::Success,
    };
    for path in &args.documents {
        let outcome = validation.path(path);
        validation.carry_on(outcome)?;
    }
    Ok(validation.status)
}

impl Validation<'_> {
    fn carry_on(&mut self, outcome: Result<()>) -> Result<()> {
        // So that an error comes after the violations before it.
        self.out.flush()?;
        report::carry_on(outcome).map(|status| self.status = self.status.max(status))
    }

    /// A source that is there is what counts, and otherwise its index.
    fn path(&mut self, path: &Path) -> Result<()> {
        if path == Path::new("-") {
            return self.source(XmlSource::reader(std::io::stdin().lock(), "-"));
        } else if path.exists() && !path.is_dir() && path.extension().is_none_or(|end| end != "head") {
            return self.source(XmlSource::file(path));
        } else if !path.is_dir() {
            return match targets::open(path) {
                Err(Failure::Engine(xcde_core::Error::NoIndex { .. })) => {
                    Err(Failure::at(path, "there is no such file, and no index of it"))
                }
                document => self.source(XmlSource::document(&document?)),
            };
        }
        let (sources, indexes) = Contents::of(path)?.into_documents();
        if sources.is_empty() && indexes.is_empty() {
            return Err(Failure::at(path, "no *.xml file and no index found in this folder"));
        }
        for source in sources {
            let outcome = self.source(XmlSource::file(source));
            self.carry_on(outcome)?;
        }
        indexes.iter().try_for_each(|target| {
            let outcome = self.target(target);
            self.carry_on(outcome)
        })
    }

    fn target(&mut self, target: &Target) -> Result<()> {
        target.open()?.each_document(|document| {
            let outcome = self.source(XmlSource::document(document));
            self.carry_on(outcome)
        })
    }

    fn source(&mut self, source: XmlSource<'_>) -> Result<()> {
        let name = quote(source.path()).into_owned();
        let mut left = self.limit;
        let mut written = Ok(());
        let print = |violation: Violation| {
            (written, left) = (
                writeln!(self.out, "{}", crate::advice::advised(&violation, violation.diagnostic.remedy)),
                left - 1,
            );
            if written.is_ok() && left > 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let violations = match &self.schema {
            Some(schema) => schema.validate(source, &self.options, print),
            None => xcde_schema::validate_by_doctype(source, &self.options, print),
        };
        written?;
        let is_valid = violations? == 0;
        self.status = self.status.max(if is_valid { Status::Success } else { Status::NoHit });
        Ok(writeln!(self.out, "{name}: {}", if is_valid { "valid" } else { "invalid" })?)
    }
}
