//! `xcde schema includes`.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;
use xcde_core::XmlCatalogs;
use xcde_schema::{BreakClass, Differences, Inclusion, InclusionOptions, Schema, Waiver};

use super::files::{NamespaceArgs, read_schema};
use super::{Format, breaks};
use crate::output_file;
use crate::report::{self, Failure, Outcome, Result, Status};
use crate::terminal::Stdout;

/// Tell whether every document valid under OLD is still valid under NEW
///
/// A no comes with the place, the reason, and a witness: a document that OLD accepts and NEW rejects.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde schema includes log-1.xsd log-2.xsd
  xcde schema includes old.dtd new.dtd --root book --witness breaks.xml
  xcde schema includes old.dtd new.dtd --all --waive fixed-value

To see which of your own documents NEW rejects: xcde schema validate --schema NEW --by-cause DOC...")]
pub(super) struct Args {
    /// An XSD, or a *.dtd
    old: PathBuf,
    /// The same after the change
    new: PathBuf,
    /// Write the witness to this file, and not to standard output. With --all it is a folder, for 1.xml and so on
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
    /// Find DTDs, entities and imports through this XML catalog, before XML_CATALOG_FILES or the system's. It can
    /// be repeated
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
    /// List every independent break, each with its class, its places in both schemas and a witness
    #[arg(long)]
    all: bool,
    /// Accept some breaks: CLASS, CLASS:SITE or any:SITE, as --all shows those. It can be repeated
    #[arg(long, value_name = "WHAT")]
    waive: Vec<Waiver>,
    #[command(flatten)]
    namespaces: NamespaceArgs,
    /// How to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

impl Args {
    fn refuse_input(&self, file: &Path) -> Result<()> {
        let mut inputs = [&self.old, &self.new].into_iter().chain(&self.schema);
        if inputs.any(|input| same_file::is_same_file(input, file).unwrap_or(false)) {
            return Err(Failure::at(file, "this is one of the schemas; name another file for the witness"));
        }
        Ok(())
    }
}

pub(super) fn run(args: &Args, out: &mut Stdout) -> Outcome {
    if let Some(file) = &args.witness {
        args.refuse_input(file)?;
    }
    let catalogs = XmlCatalogs::new(&args.catalog)?;
    let old = read_schema(&args.old, &args.schema, &catalogs, &[])?;
    let new = read_schema(&args.new, &args.schema, &catalogs, &args.namespaces.pairs())?;
    let mut options = InclusionOptions::default();
    options.roots.clone_from(&args.root);
    options.no_xsi_type = args.no_xsi_type;
    options.waivers.clone_from(&args.waive);
    options.all = args.all;
    let differences = old.differences(&new, &options)?;

    let files = save_witnesses(args, &differences)?;
    let (answer, status) = match differences.answer() {
        Inclusion::Yes => ("yes", Status::Success),
        Inclusion::No { .. } => ("no", Status::Negative),
        Inclusion::Undecided { .. } => ("undecided", Status::Undecided),
    };
    match args.format {
        Format::Text => write_text(args, answer, &differences, &files, out)?,
        Format::Jsonl => write_records(args, answer, &differences, out)?,
    }
    out.flush()?;
    advise(args, &differences, &old, &new);
    Ok(status)
}

/// Gives the file of each, if they are to have any.
fn save_witnesses(args: &Args, differences: &Differences) -> Result<Vec<PathBuf>> {
    let Some(path) = &args.witness else { return Ok(Vec::new()) };
    let mut files = Vec::new();
    for (number, found) in (1..).zip(&differences.breaks) {
        let file = if args.all { path.join(format!("{number}.xml")) } else { path.clone() };
        if args.all {
            std::fs::create_dir_all(path).map_err(|error| Failure::at(path, error))?;
            args.refuse_input(&file)?;
        }
        write_witness(&file, found.witness.as_deref().unwrap_or_default())
            .map_err(|error| Failure::at(&file, error))?;
        files.push(file);
    }
    Ok(files)
}

fn write_text(
    args: &Args,
    answer: &str,
    differences: &Differences,
    files: &[PathBuf],
    out: &mut Stdout,
) -> std::io::Result<()> {
    let Differences { breaks, doubts, .. } = differences;
    match breaks.first().or(doubts.first()) {
        None => writeln!(out, "{answer}")?,
        Some(_) if args.all => {
            let noun = if breaks.len() == 1 { "break" } else { "breaks" };
            writeln!(out, "{answer}: {} {noun}, {} undecided", breaks.len(), doubts.len())?;
        }
        Some(first) => {
            let witness = first.witness.as_deref().filter(|_| files.is_empty()).unwrap_or_default();
            return write!(out, "{answer}: {}: {}\n{witness}", first.path, first.reason);
        }
    }
    // Without the newer flags, a yes is one word.
    if args.all || !args.waive.is_empty() || !args.namespaces.pairs().is_empty() {
        for assumption in assumptions(args, differences) {
            writeln!(out, "assuming {assumption}")?;
        }
    }
    for (place, found) in breaks.iter().enumerate() {
        breaks::write(&format!("break {}", place + 1), found, files.get(place).map(PathBuf::as_path), out)?;
    }
    doubts.iter().try_for_each(|doubt| breaks::write("undecided", doubt, None, out))
}

fn write_records(
    args: &Args,
    answer: &str,
    differences: &Differences,
    out: &mut Stdout,
) -> std::io::Result<()> {
    for (kind, list) in
        [("break", &differences.breaks), ("doubt", &differences.doubts), ("waived", &differences.waived)]
    {
        for found in list {
            writeln!(out, "{}", breaks::record(kind, found))?;
        }
    }
    writeln!(
        out,
        "{}",
        json!({ "type": "verdict", "verdict": answer, "assuming": assumptions(args, differences) })
    )
}

fn assumptions(args: &Args, differences: &Differences) -> Vec<String> {
    let mut all = Vec::new();
    if !args.root.is_empty() {
        all.push(format!("that the root is {}", args.root.join(" or ")));
    }
    if args.no_xsi_type {
        all.push("that xsi:type is used only where a type is abstract".into());
    }
    for (old, new) in args.namespaces.pairs() {
        all.push(format!("that documents move from the namespace {old:?} to {new:?}"));
    }
    for found in &differences.waived {
        all.push(format!("that this does not matter: {}: {}", breaks::title(found), found.reason));
    }
    all
}

fn advise(args: &Args, differences: &Differences, old: &Schema, new: &Schema) {
    let Some(first) = differences.breaks.first() else { return warn_of_idle_waivers(args, differences) };
    if args.all {
        warn_of_idle_waivers(args, differences);
    }
    let note = |hint: &str| report::note(format_args!("xcde: note: {hint}"));
    let renamings = old.likely_renamings(new);
    if !renamings.is_empty() {
        // It is quoted for a shell, and a namespace may hold anything.
        let word = |namespace: &String| {
            format!("'{}'", namespace.replace(char::is_control, " ").replace('\'', r"'\''"))
        };
        let flags =
            renamings.iter().map(|(old, new)| format!(" --map-namespace {} {}", word(old), word(new)));
        note(&format!("the namespace has changed; to compare the rest, pass{}", String::from_iter(flags)));
    } else if args.all || args.format == Format::Jsonl {
        // The classes are there to be read.
    } else if !args.no_xsi_type && (first.reason.contains("xsi:type") || first.class == BreakClass::XsiType) {
        note("the witness uses xsi:type; if your documents do not, pass --no-xsi-type");
    } else if matches!(first.class, BreakClass::FixedValue | BreakClass::NewlyChecked) {
        note(&format!("to look past this break, pass --waive {}, or --all", first.class));
    }
}

/// It may be a slip, or left over from an earlier version.
fn warn_of_idle_waivers(args: &Args, differences: &Differences) {
    for waiver in &args.waive {
        let mut waived = differences.waived.iter();
        if !waived.any(|found| found.sites.iter().any(|site| waiver.covers(found.class, site))) {
            report::warning(format_args!("the waiver {waiver} was not needed"));
        }
    }
}

fn write_witness(file: &Path, witness: &str) -> std::io::Result<()> {
    match output_file::stream(file)? {
        Some(mut stream) => stream.write_all(witness.as_bytes()),
        None => std::fs::write(file, witness),
    }
}
