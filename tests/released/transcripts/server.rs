//! A running `xcde serve` on loopback, and the answer to a request: status, some headers, and body.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::process::{Child, Stdio};
use std::time::Duration;

use serde_json::Value;

use super::answer::output_lines;
use crate::support::Sandbox;

/// The headers that a client acts on.
const PINNED_HEADERS: [&str; 4] = ["allow", "content-disposition", "content-type", "retry-after"];

/// In a request, it stands for more letters than the 32 KiB that an address may have.
const LONG_TEXT: &str = "{long}";
const LONG_TEXT_LENGTH: usize = 33_000;

/// So that a server that never answers fails the test, and does not hang it.
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) struct Server {
    process: Child,
    port: u16,
    /// They are closed with the server.
    open_connections: Vec<BufReader<TcpStream>>,
}

impl Server {
    /// Also gives the answer, which is the address that it prints. The port varies, and is masked.
    pub(super) fn start(sandbox: &Sandbox, line: &str) -> (Self, Vec<String>) {
        // With `exec` the child is the server itself, so killing it leaves nothing behind.
        let mut command = sandbox.shell(&format!("exec {line}"));
        let process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut server = Self { process, port: 0, open_connections: Vec::new() };

        let mut address = String::new();
        BufReader::new(server.process.stdout.take().unwrap()).read_line(&mut address).unwrap();
        let Some(port) = address.strip_prefix("http://127.0.0.1:") else {
            panic!("{line}: expected an address on loopback, found {address:?}");
        };
        let port = port.trim_end_matches(['/', '\n']);
        server.port = port.parse().unwrap();

        let masked = address.replace(&format!(":{port}"), ":PORT");
        (server, output_lines(masked.as_bytes()))
    }

    pub(super) fn ask(&self, request: &str) -> Vec<String> {
        let mut connection = self.send(request);
        let mut answer = read_head(&mut connection);
        let mut body = Vec::new();
        connection.read_to_end(&mut body).unwrap();
        answer.extend(body_lines(&body));
        answer
    }

    pub(super) fn ask_and_leave_open(&mut self, request: &str) -> Vec<String> {
        let mut connection = self.send(request);
        let answer = read_head(&mut connection);
        self.open_connections.push(connection);
        answer
    }

    fn send(&self, request: &str) -> BufReader<TcpStream> {
        let request = request.replace(LONG_TEXT, &"a".repeat(LONG_TEXT_LENGTH));
        let mut parts = request.split(" | ");
        // HTTP/1.0, so that no body is chunked and each ends with its connection.
        let mut head = format!("{} HTTP/1.0\r\n", parts.next().unwrap());
        for header in parts {
            head += &format!("{header}\r\n");
        }
        if !head.contains("\nHost:") {
            head += "Host: localhost\r\n";
        }
        head += "\r\n";

        let mut connection = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).unwrap();
        connection.set_read_timeout(Some(PATIENCE)).unwrap();
        connection.write_all(head.as_bytes()).unwrap();
        BufReader::new(connection)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // It may have ended by itself, and then its requests have failed already.
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

fn read_head(connection: &mut impl BufRead) -> Vec<String> {
    let mut lines = connection.lines().map(Result::unwrap).take_while(|line| !line.is_empty());
    let status_line = lines.next().expect("the server answers");
    let status = status_line.split(' ').nth(1).unwrap();

    let mut headers = Vec::new();
    for line in lines {
        let (name, value) = line.split_once(": ").unwrap();
        let name = name.to_ascii_lowercase();
        if PINNED_HEADERS.contains(&name.as_str()) {
            headers.push(format!(": {name}: {value}"));
        }
    }
    headers.sort();

    let mut answer = vec![format!("= {status}")];
    answer.extend(headers);
    answer
}

/// JSON becomes one line, without the wording of an error's message.
fn body_lines(body: &[u8]) -> Vec<String> {
    let Ok(mut json) = serde_json::from_slice::<Value>(body) else {
        return output_lines(body);
    };
    if let Some(Value::String(message)) = json.pointer_mut("/error/message") {
        *message = "…".into();
    }
    output_lines(format!("{json}\n").as_bytes())
}
