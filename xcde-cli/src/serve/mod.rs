//! `xcde serve`: a web page, and the JSON API behind it.
//!
//! `http` accepts connections and `routes` answers them, on one thread. All engine work runs in `lanes`,
//! which bound it. `catalog` holds what is served, as `config` describes it. A request's `params` become a
//! `question`, and `results`, `choices`, `reading` and `transfer` each answer some of the routes.

mod assets;
mod catalog;
mod choices;
mod config;
mod http;
mod lanes;
mod params;
mod question;
mod reading;
mod refusal;
mod results;
mod routes;
mod search_box;
mod selection;
mod transfer;

use std::io::{ErrorKind, Write};
use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crate::build;
use crate::report::{self, Failure, Outcome, Result};
use crate::targets::Selection;
use catalog::Catalog;
use config::Config;
use lanes::Lanes;
use routes::Server;

/// Without `--port`, the first of these that is free.
const PORTS: std::ops::Range<u16> = 8470..8490;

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
    selection: Selection,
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
    /// Answer to this host name too, besides localhost and IP addresses. It can be repeated
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Stop a query after this many seconds
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    timeout: Duration,
    /// Stop a query that needs more memory than this
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = build::parse_size)]
    query_memory: usize,
}

fn parse_seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds from 0.001 to 86400")
}

pub(crate) fn run(args: &Args) -> Outcome {
    let config = Config::load(args.config.as_deref())?;
    let listener = listen(args)?;
    if args.build {
        // A source that fails has been reported, and the others are still served.
        build::refresh(&args.selection.paths)?;
    }
    let catalog = Catalog::open(&args.selection, config)?;
    let mut address = listener.local_addr()?;
    let count = catalog.entries.len();
    if !address.ip().is_loopback() {
        report::note(
            "xcde: warning: there is no login; whoever can reach this machine can read the documents",
        );
    }
    if address.ip().is_unspecified() {
        address.set_ip(match address.is_ipv4() {
            true => std::net::Ipv4Addr::LOCALHOST.into(),
            false => std::net::Ipv6Addr::LOCALHOST.into(),
        });
    }
    let hosts = args.allow_host.iter().chain([&args.listen]).cloned().collect();
    let server = Server::new(catalog, Lanes::new(args.timeout, args.query_memory), hosts);
    writeln!(std::io::stdout(), "http://{address}/")?;
    report::note(format_args!(
        "Serving {count} document{}. Open that address in a browser; Ctrl-C stops.",
        if count == 1 { "" } else { "s" }
    ));
    let error = http::serve(listener, Arc::new(server));
    Err(Failure::Message(format!("cannot serve: {error}")))
}

fn listen(args: &Args) -> Result<TcpListener> {
    let host = args.listen.trim_matches(['[', ']']);
    let mut port = args.port.unwrap_or(PORTS.start);
    loop {
        match TcpListener::bind((host, port)) {
            Err(error)
                if error.kind() == ErrorKind::AddrInUse && args.port.is_none() && port + 1 < PORTS.end =>
            {
                port += 1
            }
            outcome => {
                return outcome.map_err(|error| {
                    Failure::Message(format!(
                        "cannot listen on {host:?}, port {port}: {error}; see --listen and --port"
                    ))
                });
            }
        }
    }
}
