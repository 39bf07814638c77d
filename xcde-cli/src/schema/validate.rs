//! `xcde schema validate`.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use xcde_core::{Error, Source, SourceFilter, Sources, XmlCatalogs, XmlOptions, XmlSource};
use xcde_schema::{OwnSchemas, Schema, Violation};

use super::Format;
use super::files::{NamespaceArgs, read_schema};
use super::verdicts::Verdicts;
use crate::document_args::read_folder;
use crate::hit_line::quote;
use crate::report::{self, Failure, Outcome, Result, Status};
use crate::source_args::FilterArgs;
use crate::targets::{self, Target};
use crate::terminal::Stdout;

/// Bytes for the members of an archive that wait their turn.
const MEMORY: usize = 4 << 20;

/// Validate against an XML Schema or a DTD
///
/// Each violation is a line FILE:LINE:COLUMN: PATH: MESSAGE, and each document ends with its verdict.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde schema validate dictionary.xml
  xcde schema validate --schema tei_all.xsd novels/
  xcde schema validate --schema next-version.xsd --by-cause corpus/
  xcde schema validate --schema order.xsd --schema xlink.xsd - < order.xml")]
pub(super) struct Args {
    /// XML files, indexed documents, folders of either, archives, collections, or - for standard input
    #[arg(required = true, value_name = "DOC")]
    documents: Vec<PathBuf>,
    /// An XSD, or a *.dtd. More XSDs supply imported namespaces [default: each document's own DTD or
    /// xsi:schemaLocation, read from local files]
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
    /// Stop reading a document after this many violations
    #[arg(long, value_name = "N")]
    limit: Option<std::num::NonZeroU64>,
    /// With --schema, also read each document's external DTD and entities, from local files
    #[arg(long)]
    load_dtd: bool,
    /// Validate what XInclude names in its place, from local files
    #[arg(long)]
    xinclude: bool,
    /// Find DTDs, entities and imports through this XML catalog, before XML_CATALOG_FILES or the system's. It can
    /// be repeated
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
    #[command(flatten)]
    filter: FilterArgs,
    /// Read the documents in this encoding, whatever they declare
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Group the violations of all the documents by their cause, the most widespread first
    #[arg(long)]
    by_cause: bool,
    #[command(flatten)]
    namespaces: NamespaceArgs,
    /// How to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

/// One run of the command, over all its documents.
struct Validation<'a> {
    /// `None` for each document's own.
    schema: Option<Schema>,
    own_schemas: OwnSchemas,
    verdicts: Verdicts,
    options: XmlOptions,
    catalogs: XmlCatalogs,
    filter: SourceFilter,
    /// The violations to print for each document, which is at least 1.
    limit: u64,
    out: &'a mut Stdout,
    status: Status,
}

pub(super) fn run(args: &Args, out: &mut Stdout) -> Outcome {
    let catalogs = XmlCatalogs::new(&args.catalog)?;
    let namespaces = args.namespaces.pairs();
    let schema = match args.schema.split_first() {
        Some((main, imports)) => Some(read_schema(main, imports, &catalogs, &namespaces)?),
        None if !namespaces.is_empty() => {
            return Err(Failure::Message("--map-namespace needs --schema".into()));
        }
        None => None,
    };
    let mut options = XmlOptions::default();
    options.load_dtd = args.load_dtd;
    options.xinclude = args.xinclude;
    options.encoding.clone_from(&args.encoding);
    let limit = args.limit.map_or(u64::MAX, u64::from);
    let filter = args.filter.filter()?;
    let mut validation = Validation {
        schema,
        own_schemas: OwnSchemas::default(),
        verdicts: Verdicts::new(args.format, args.by_cause),
        options,
        catalogs,
        filter,
        limit,
        out,
        status: Status::Success,
    };
    for path in &args.documents {
        let outcome = validation.check_path(path);
        validation.carry_on(outcome)?;
    }
    validation.verdicts.finish(validation.out)?;
    Ok(validation.status)
}

impl Validation<'_> {
    fn carry_on(&mut self, outcome: Result<()>) -> Result<()> {
        // So that an error comes after the violations before it.
        self.out.flush()?;
        self.status.carry_on(outcome)?;
        Ok(())
    }

    /// A source that is there is what counts, and otherwise its index.
    fn check_path(&mut self, path: &Path) -> Result<()> {
        let mut sources = Sources::new(self.filter.clone());
        if path == Path::new("-") {
            sources.add_standard_input(None);
        } else if path.is_dir() {
            return self.check_folder(path);
        } else if path.exists() && !targets::is_header(path) {
            sources.add_path(path);
        } else {
            return self.check_index(path);
        }
        self.check_sources(sources, |_| {})
    }

    /// It tells `note` of each one that it validates.
    fn check_sources(&mut self, sources: Sources, mut note: impl FnMut(&Source)) -> Result<()> {
        let mut has_xml_files = false;
        let found = sources.each_batch(MEMORY, |batch| -> Result<()> {
            // Beside `*.xml`, other kinds of XML are seldom meant for the same schema.
            has_xml_files |= batch.iter().any(|source| !source.is_optional());
            let (others, wanted): (Vec<&Source>, Vec<&Source>) =
                batch.iter().partition(|source| has_xml_files && source.is_optional());
            if let Some(first) = others.first() {
                let first = quote(first.path());
                report::warning(format_args!(
                    "{first} and any others like it are passed over for their extension; see --include"
                ));
            }
            for source in wanted {
                note(source);
                let outcome = self.check(XmlSource::found(source));
                self.carry_on(outcome)?;
            }
            Ok(())
        })?;
        report::notices(&found.notices);
        found.failures.into_iter().try_for_each(|error| self.carry_on(Err(error.into())))
    }

    fn check_index(&mut self, path: &Path) -> Result<()> {
        match targets::open_document(path) {
            Ok(document) => self.check(XmlSource::document(&document)),
            Err(Failure::Engine(Error::NoIndex { .. })) => {
                Err(Failure::at(path, "there is no such file, and no index of it"))
            }
            Err(failure) => Err(failure),
        }
    }

    fn check_folder(&mut self, path: &Path) -> Result<()> {
        let mut contents = read_folder(path)?;
        let mut sources = Sources::new(self.filter.clone());
        sources.add_folder(&contents);
        let mut has_sources = false;
        self.check_sources(sources, |source| {
            has_sources = true;
            if let Some(document) = contents.index_of(source.path()) {
                contents.indexed.remove(&document);
            }
        })?;
        contents
            .indexed
            .retain(|document| self.filter.allows(document.strip_prefix(path).unwrap_or(document)));
        if !has_sources && contents.indexed.is_empty() && contents.collections.is_empty() {
            return Err(Failure::at(path, "no *.xml file and no index found in this folder"));
        }
        let documents = contents.indexed.into_iter().map(Target::Document);
        let collections =
            contents.collections.into_iter().map(|folder| Target::Collection { folder, names: None });
        for target in documents.chain(collections) {
            let outcome = self.check_target(&target);
            self.carry_on(outcome)?;
        }
        Ok(())
    }

    fn check_target(&mut self, target: &Target) -> Result<()> {
        target.open()?.each_document(|document| {
            let outcome = self.check(XmlSource::document(document));
            self.carry_on(outcome)
        })
    }

    /// Prints one document's violations, and then its verdict.
    fn check(&mut self, source: XmlSource<'_>) -> Result<()> {
        // Nobody reads on, and the verdict is known.
        if self.out.is_closed() && self.status != Status::Success {
            return Ok(());
        }
        let source = source.with_catalogs(self.catalogs.clone());
        let document = source.path().to_owned();
        let mut printed = 0;
        // The callback cannot fail, so a failure to write is kept here while it stops the validation.
        let mut written = Ok(());
        let print = |violation: Violation| {
            written = self.verdicts.violation(&document, violation, self.out);
            printed += 1;
            let goes_on = written.is_ok() && !self.out.is_closed() && printed < self.limit;
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let violations = match &self.schema {
            Some(schema) => schema.validate(source, &self.options, print),
            None => self.own_schemas.validate(source, &self.options, print),
        };
        written?;
        if let Err(error) = &violations {
            self.verdicts.error(&document, error, self.out)?;
        }
        let violations = violations?;
        self.status.worsen(Status::success_if(violations == 0));
        Ok(self.verdicts.verdict(&document, violations, self.out)?)
    }
}
