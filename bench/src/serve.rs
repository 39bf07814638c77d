//! `xcde serve` under load from clients on loopback.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::Result;
use crate::measure::{command, heading, output, row, time};
use crate::workspace::Workspace;

const CLIENTS: usize = 64;
const SECONDS: u64 = 60;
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
const COSTLY: &str = "xpath=//p[count(following::p[count(following::p)%3Eposition()])%3E0]";

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn agent() -> ureq::Agent {
    ureq::Agent::config_builder().proxy(None).build().into()
}

/// The searches, and for each the snippet of its first hit and a piece of that document.
fn requests(base: &str) -> Result<Vec<String>> {
    let mut requests = Vec::new();
    for search in SEARCHES {
        requests.push(format!("{base}api/search?{search}"));
        let text = agent().get(&requests[requests.len() - 1]).call()?.body_mut().read_to_string()?;
        let answer: serde_json::Value = serde_json::from_str(&text)?;
        let [document, start, end] =
            ["document", "start", "end"].map(|key| answer["hits"][0][key].as_str().unwrap_or_default());
        requests.extend(
            ["snippet", "piece"]
                .map(|route| format!("{base}api/{route}?doc={document}&start={start}&end={end}")),
        );
    }
    Ok(requests)
}

/// The seconds of each answer until a deadline, and the number of failures.
fn client(requests: &[String], first: usize, until: Instant) -> (Vec<f64>, usize) {
    let agent = agent();
    let mut times = Vec::new();
    let mut errors = 0;
    for request in requests.iter().cycle().skip(first).take_while(|_| Instant::now() < until) {
        let start = Instant::now();
        match agent.get(request).call().and_then(|mut answer| answer.body_mut().read_to_vec()) {
            Ok(_) => times.push(start.elapsed().as_secs_f64()),
            Err(_) => errors += 1,
        }
    }
    (times, errors)
}

fn resident_mib(server: &Server) -> Result<String> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.0.id()))?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).ok_or("no VmRSS")?;
    Ok((line.trim_end_matches("kB").trim().parse::<u64>()? >> 10).to_string())
}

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
    for (served, clients, costly, seconds) in [
        ("collection", 1, 0, SECONDS / 3),
        ("collection", CLIENTS, 0, SECONDS),
        ("separate", CLIENTS, 0, SECONDS),
        ("collection", CLIENTS, 2, SECONDS),
    ] {
        let mut command = command(&format!("xcde serve --port 0 {served}"))?;
        let mut server = Server(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?);
        let mut base = String::new();
        BufReader::new(server.0.stdout.take().ok_or("no output")?).read_line(&mut base)?;
        let requests = requests(base.trim())?;
        let hard = [format!("{}api/search?{COSTLY}", base.trim())];
        let length = Duration::from_secs(seconds);
        let mut memory = Vec::new();
        let until = Instant::now() + length;
        let requests = &requests;
        let outcomes = std::thread::scope(|scope| -> Result<Vec<(Vec<f64>, usize)>> {
            (0..costly).for_each(|_| _ = scope.spawn(|| client(&hard, 0, until)));
            let threads =
                Vec::from_iter((0..clients).map(|first| scope.spawn(move || client(requests, first, until))));
            for _ in 0..4 {
                std::thread::sleep(length / 4);
                memory.push(resident_mib(&server)?);
            }
            threads.into_iter().map(|thread| thread.join().map_err(|_| "a client failed".into())).collect()
        })?;
        let mut times = Vec::from_iter(outcomes.iter().flat_map(|(times, _)| times.iter().copied()));
        times.sort_by(f64::total_cmp);
        row([
            if served == "separate" { "70 indexes".into() } else { "A collection".into() },
            if costly > 0 {
                format!("{clients}, and {costly} with endless XPath")
            } else {
                clients.to_string()
            },
            (times.len() as u64 / seconds).to_string(),
            time(times[times.len() / 2]),
            time(times[times.len() * 99 / 100]),
            outcomes.iter().map(|(_, errors)| errors).sum::<usize>().to_string(),
            memory.join(", "),
        ]);
    }
    Ok(())
}
