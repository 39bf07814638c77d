//! `xcde serve`: its arguments, the socket and the documents. The server itself is `xcde-serve`.

use std::collections::BTreeSet;
use std::io::{ErrorKind, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use xcde_core::{Catalog, CatalogConfig, Index};
use xcde_serve::advice::advised;
use xcde_serve::{Corpus, Options};

use crate::document_args::DocumentArgs;
use crate::hit_line::quote;
use crate::report::{self, Failure, Outcome, Result, Status};
use crate::targets::Target;
use crate::{build, size, terminal};

/// Without `--port`, the first of these that is free.
const PORTS: RangeInclusive<u16> = 8470..=8489;
/// From a millisecond to a day, so that the multiples which the server takes cannot overflow.
const TIMEOUT_SECONDS: RangeInclusive<f64> = 0.001..=86_400.0;

/// Search documents from a web browser
///
/// It prints the address to open, and runs until it is interrupted. The page needs no internet.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde serve --build novels/
  xcde serve library --config facets.toml --port 8080
  xcde serve library --listen 0.0.0.0 --allow-host corpus.example.org")]
pub(crate) struct Args {
    #[command(flatten)]
    documents: DocumentArgs,
    /// First build the indexes that are missing or older than their source
    #[arg(long)]
    build: bool,
    /// Titles and facets [default: those of the TEI header]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The address to listen on. Any other than loopback lets other machines read the documents
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    listen: String,
    /// The port, or 0 for any free one [default: the first free one from 8470]
    #[arg(long)]
    port: Option<u16>,
    /// Answer to this host name too, besides localhost and IP addresses; with :PORT, only at that port. It can
    /// be repeated
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Stop a query after this many seconds
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    timeout: Duration,
    /// Stop a query that needs more memory than this
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = size::parse)]
    query_memory: usize,
}

fn parse_seconds(text: &str) -> std::result::Result<Duration, String> {
    match text.parse() {
        Ok(seconds) if TIMEOUT_SECONDS.contains(&seconds) => Ok(Duration::from_secs_f64(seconds)),
        _ => {
            let (least, most) = TIMEOUT_SECONDS.into_inner();
            Err(format!("give a number of seconds from {least} to {most}"))
        }
    }
}

impl Args {
    fn options(&self) -> Options {
        let mut hosts = self.allow_host.clone();
        hosts.push(self.listen.clone());
        Options {
            hosts,
            query_time: self.timeout,
            query_memory: self.query_memory,
            report_failure: |message| report::note(format_args!("xcde: {message}")),
        }
    }
}

pub(crate) fn run(args: &Args) -> Outcome {
    // These two fail quickly, so they come before any building.
    let config = match &args.config {
        Some(path) => CatalogConfig::read(path)?,
        None => CatalogConfig::default(),
    };
    let listener = listen(args)?;
    if args.build {
        // A source that fails has been reported, and the others are still served.
        build::refresh(&args.documents.paths, &Default::default())?;
    }
    let corpus = Corpus {
        catalog: open_catalog(&args.documents, config)?,
        paths: args.documents.paths.clone(),
        globs: args.documents.globs.clone(),
    };
    announce(listener.local_addr()?, corpus.catalog.entries().len())?;
    let Err(error) = xcde_serve::serve(listener, corpus, args.options());
    Err(Failure::Message(format!("cannot serve: {error}")))
}

fn listen(args: &Args) -> Result<TcpListener> {
    let host = args.listen.trim_matches(['[', ']']);
    let mut port = args.port.unwrap_or(*PORTS.start());
    let last_port = args.port.unwrap_or(*PORTS.end());
    loop {
        match TcpListener::bind((host, port)) {
            Ok(listener) => return Ok(listener),
            Err(error) if error.kind() == ErrorKind::AddrInUse && port < last_port => port += 1,
            Err(error) => {
                let message =
                    format!("cannot listen on {host:?}, port {port}: {error}; see --listen and --port");
                return Err(Failure::Message(message));
            }
        }
    }
}

/// A document that cannot be opened is reported and left out.
fn open_catalog(documents: &DocumentArgs, config: CatalogConfig) -> Result<Catalog> {
    let targets = documents.targets()?;
    let _spinner = terminal::spinner("reading titles");
    let mut catalog = Catalog::new(config, &documents.paths);
    let mut added = BTreeSet::new();
    // The status is not used, since the server runs until it is interrupted.
    let mut status = Status::Success;
    for target in &targets {
        if added.insert(target.path()) {
            status.carry_on(add_target(&mut catalog, target))?;
        }
    }
    if catalog.entries().is_empty() {
        return Err(Failure::Message("there is no document to serve".into()));
    }
    Ok(catalog)
}

fn add_target(catalog: &mut Catalog, target: &Target) -> Result<()> {
    let index = match target.open()? {
        // The server shares the cores among its requests.
        Index::Collection(collection) => Index::Collection(collection.with_threads(NonZeroUsize::MIN)),
        document => document,
    };
    for warning in catalog.add(&index)? {
        // The warning's own text would not quote an odd name as a hit line does.
        let lacking = warning.facet.as_deref().unwrap_or("title");
        let cause = advised(&warning.cause, warning.cause.remedy());
        report::warning(format_args!("{} gets no {lacking}: {cause}", quote(&warning.path)));
    }
    Ok(())
}

/// Prints the address to open, alone on standard output.
fn announce(mut address: SocketAddr, documents: usize) -> Result<()> {
    if !address.ip().is_loopback() {
        report::warning("there is no login; whoever can reach this machine can read the documents");
    }
    // A browser cannot open the address that stands for all of them.
    if address.ip().is_unspecified() {
        let loopback =
            if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() };
        address.set_ip(loopback);
    }
    writeln!(std::io::stdout(), "http://{address}/")?;
    let noun = if documents == 1 { "document" } else { "documents" };
    report::note(format_args!("Serving {documents} {noun}. Open that address in a browser; Ctrl-C stops."));
    Ok(())
}
