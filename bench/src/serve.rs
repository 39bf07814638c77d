//! `xcde serve` under load from clients on loopback. Each [`Load`] gets a [`Server`] of its own, and each
//! of its clients keeps a [`Log`].

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::command::{command, output};
use crate::error::Result;
use crate::table::{heading, row, time};
use crate::workspace::Workspace;

const SEARCHES: [&str; 8] = [
    "q=luna",
    "q=che&offset=100000",
    "q=occhi+lagrim*",
    "q=%22chiaro+di+luna%22",
    "q=mare&facet.period=1880%E2%80%931889",
    "word=malinconia&mode=fuzzy1",
    "tag=div&with=type&value=chapter&tag=p&word=mare&word=luna&near=10&in=body",
    "xpath=//div/head",
];
/// It is cubic in the paragraphs, so it runs until the server's limit on time stops it.
const ENDLESS: &str = "xpath=//p[count(following::p[count(following::p)%3Eposition()])%3E0]";
/// The server's memory is read this many times, at even steps, to show whether it keeps growing.
const MEMORY_READINGS: u32 = 4;

struct Load {
    label: &'static str,
    /// The folder that is served.
    folder: &'static str,
    clients: usize,
    /// More clients, which keep asking for [`ENDLESS`] and are not in the figures.
    endless_clients: usize,
    seconds: u64,
}

const CROWD: Load =
    Load { label: "A collection", folder: "collection", clients: 64, endless_clients: 0, seconds: 60 };
const LOADS: [Load; 4] = [
    Load { clients: 1, seconds: 20, ..CROWD },
    CROWD,
    Load { label: "70 indexes", folder: "separate", ..CROWD },
    Load { endless_clients: 2, ..CROWD },
];

pub fn run(_: &Workspace) -> Result<()> {
    output("xcde build -o separate novels/")?;
    output("xcde collection add collection novels/")?;
    let columns = [
        "Served",
        "Clients",
        "Requests a second",
        "Median",
        "99th percentile",
        "Errors",
        "Resident MiB at each quarter",
    ];
    heading("The server under load", &columns);
    for load in LOADS {
        row(&load.measure()?);
    }
    Ok(())
}

impl Load {
    /// The cells of its row.
    fn measure(&self) -> Result<[String; 7]> {
        let mut server = Server::start(self.folder)?;
        let base = server.read_address()?;
        let requests = &requests(&base)?;
        let endless = [format!("{base}api/search?{ENDLESS}")];
        let length = Duration::from_secs(self.seconds);
        let until = Instant::now() + length;

        let mut all = Log::default();
        let mut memory = Vec::new();
        std::thread::scope(|scope| -> Result<()> {
            for _ in 0..self.endless_clients {
                scope.spawn(|| client(&endless, 0, until));
            }
            let mut threads = Vec::new();
            for first in 0..self.clients {
                threads.push(scope.spawn(move || client(requests, first, until)));
            }
            for _ in 0..MEMORY_READINGS {
                std::thread::sleep(length / MEMORY_READINGS);
                memory.push(server.resident_mib()?.to_string());
            }
            for thread in threads {
                let log = thread.join().map_err(|_| "a client failed")?;
                all.times.extend(log.times);
                all.errors += log.errors;
            }
            Ok(())
        })?;

        all.times.sort_by(f64::total_cmp);
        let answers = all.times.len();
        let mut clients = self.clients.to_string();
        if self.endless_clients > 0 {
            clients += &format!(", and {} with endless XPath", self.endless_clients);
        }
        Ok([
            self.label.into(),
            clients,
            (answers as u64 / self.seconds).to_string(),
            time(all.times[answers / 2]),
            time(all.times[answers * 99 / 100]),
            all.errors.to_string(),
            memory.join(", "),
        ])
    }
}

/// A process that ends when this is dropped.
struct Server {
    process: Child,
}

impl Server {
    fn start(folder: &str) -> Result<Self> {
        let mut serve = command(&format!("xcde serve --port 0 {folder}"))?;
        Ok(Self { process: serve.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()? })
    }

    /// Waits for the first line of its output, which says where it listens.
    fn read_address(&mut self) -> Result<String> {
        let stdout = self.process.stdout.take().ok_or("no output")?;
        let mut line = String::new();
        BufReader::new(stdout).read_line(&mut line)?;
        Ok(line.trim().into())
    }

    fn resident_mib(&self) -> Result<u64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).ok_or("no VmRSS")?;
        let kib: u64 = resident.trim_end_matches("kB").trim().parse()?;
        Ok(kib / 1024)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // It may have ended already.
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// It goes straight to the server, whatever proxy the environment names.
fn agent() -> ureq::Agent {
    ureq::Agent::config_builder().proxy(None).build().into()
}

/// The searches, and for each the snippet of its first hit and a piece of that document.
fn requests(base: &str) -> Result<Vec<String>> {
    let mut requests = Vec::new();
    for parameters in SEARCHES {
        let search = format!("{base}api/search?{parameters}");
        let text = agent().get(&search).call()?.body_mut().read_to_string()?;
        let answer: serde_json::Value = serde_json::from_str(&text)?;
        let field = |key: &str| answer["hits"][0][key].as_str().unwrap_or_default();
        let first_hit = format!("doc={}&start={}&end={}", field("document"), field("start"), field("end"));
        requests.push(search);
        requests.push(format!("{base}api/snippet?{first_hit}"));
        requests.push(format!("{base}api/piece?{first_hit}"));
    }
    Ok(requests)
}

#[derive(Default)]
struct Log {
    /// The seconds of each answer.
    times: Vec<f64>,
    errors: usize,
}

/// Goes round the requests until a deadline, starting with the one at index `first`.
fn client(requests: &[String], first: usize, until: Instant) -> Log {
    let agent = agent();
    let mut log = Log::default();
    for request in requests.iter().cycle().skip(first) {
        if Instant::now() >= until {
            break;
        }
        let start = Instant::now();
        match agent.get(request).call().and_then(|mut answer| answer.body_mut().read_to_vec()) {
            Ok(_) => log.times.push(start.elapsed().as_secs_f64()),
            Err(_) => log.errors += 1,
        }
    }
    log
}
