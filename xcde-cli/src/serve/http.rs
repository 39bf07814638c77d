//! Connections, and the checks and headers that every request gets.

use std::convert::Infallible;
use std::io;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use hyper::body::{Body, Incoming};
use hyper::header::{self, HeaderValue};
use hyper::http::uri::Authority;
use hyper::server::conn::http1;
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use serde_json::json;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio_io_timeout::TimeoutStream;

use super::refusal::{Answer, Refusal};
use super::routes::{JSON, Response, Server, respond};

/// More wait in the system's backlog. With the lanes' files it stays under the usual 1,024 descriptors.
const MAX_CONNECTIONS: usize = 512;
const MAX_ADDRESS: usize = 32 << 10;
/// The request line and the headers together.
const MAX_HEAD: usize = 64 << 10;
/// For a client to send a request, or to take any more of an answer.
const PATIENCE: Duration = Duration::from_secs(30);

const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
         base-uri 'none'; form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    ),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "no-referrer"),
    // Another corpus may be at this address tomorrow.
    ("cache-control", "no-cache"),
];

/// It returns only if it cannot start.
pub(super) fn serve(listener: std::net::TcpListener, server: Arc<Server>) -> io::Error {
    let run = || -> io::Result<Infallible> {
        listener.set_nonblocking(true)?;
        // A query recurses once for each of its tags, so workers get the stack of a main thread.
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().thread_stack_size(8 << 20).build()?;
        runtime.block_on(accept(listener, server))
    };
    let Err(error) = run();
    error
}

async fn accept(listener: std::net::TcpListener, server: Arc<Server>) -> io::Result<Infallible> {
    let listener = TcpListener::from_std(listener)?;
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    loop {
        let place = places.clone().acquire_owned().await;
        let server = server.clone();
        match listener.accept().await {
            Ok((stream, _)) => drop(tokio::spawn(async move {
                converse(stream, server).await;
                drop(place);
            })),
            // Out of descriptors, most likely, until some connection closes.
            Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
        }
    }
}

async fn converse(stream: TcpStream, server: Arc<Server>) {
    let _ = stream.set_nodelay(true);
    let mut stream = TimeoutStream::new(stream);
    stream.set_write_timeout(Some(PATIENCE));
    let service = hyper::service::service_fn(|request: Request<Incoming>| {
        let server = server.clone();
        async move { Ok::<_, Infallible>(handle(&server, request).await) }
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(PATIENCE).max_buf_size(MAX_HEAD);
    // A broken connection is the client's affair.
    let _ = builder.serve_connection(TokioIo::new(Box::pin(stream)), service).await;
}

async fn handle(server: &Server, request: Request<Incoming>) -> Response {
    let uri = request.uri();
    let outcome = match admit(server, &request) {
        Ok(()) => server.answer(uri.path(), uri.query().unwrap_or_default()).await,
        Err(refusal) => Err(refusal),
    };
    let mut response = outcome.unwrap_or_else(|Refusal { status, code, message }| {
        if status == StatusCode::INTERNAL_SERVER_ERROR {
            crate::report::note(format_args!("xcde: {message}"));
        }
        let mut response =
            respond(JSON, json!({ "error": { "code": code, "message": message } }).to_string());
        *response.status_mut() = status;
        let hint = match status {
            StatusCode::METHOD_NOT_ALLOWED => Some((header::ALLOW, "GET, HEAD")),
            StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, "5")),
            _ => None,
        };
        response.headers_mut().extend(hint.map(|(name, value)| (name, HeaderValue::from_static(value))));
        response
    });
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

fn admit(server: &Server, request: &Request<Incoming>) -> Answer<()> {
    let refuse =
        |status: StatusCode, code: &'static str, message: &str| Err(Refusal::new(status, code, message));
    let has = |name: &str, value: &str| request.headers().get(name).is_some_and(|found| found == value);
    let is_foreign = has("sec-fetch-site", "cross-site") || has("sec-fetch-site", "same-site");
    if !has_known_host(server, request) {
        refuse(
            StatusCode::FORBIDDEN,
            "forbidden",
            "the server does not answer to this host name; see --allow-host",
        )
    } else if is_foreign && !has("sec-fetch-dest", "document") {
        refuse(
            StatusCode::FORBIDDEN,
            "forbidden",
            "pages of other sites may link here, but not make requests",
        )
    } else if !matches!(*request.method(), Method::GET | Method::HEAD) {
        refuse(StatusCode::METHOD_NOT_ALLOWED, "bad_method", "every route takes GET")
    } else if !request.body().is_end_stream() {
        refuse(StatusCode::PAYLOAD_TOO_LARGE, "too_large", "a request has no body")
    } else if request.uri().path_and_query().is_some_and(|address| address.as_str().len() > MAX_ADDRESS) {
        refuse(
            StatusCode::URI_TOO_LONG,
            "too_large",
            "the address is longer than 32 KiB; shorten the query or name fewer documents",
        )
    } else {
        Ok(())
    }
}

/// A page elsewhere can point a name of its own at this machine, and would then count as our origin.
/// It cannot do that with an address.
fn has_known_host(server: &Server, request: &Request<Incoming>) -> bool {
    let mut headers = request.headers().get_all(header::HOST).iter();
    let (Some(header), None) = (headers.next(), headers.next()) else { return false };
    let is_known = |authority: &Authority| {
        let host = authority.host();
        !authority.as_str().contains('@')
            && (host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
                || host.eq_ignore_ascii_case("localhost")
                || server.hosts.iter().any(|name| host.eq_ignore_ascii_case(name)))
    };
    Authority::try_from(header.as_bytes()).is_ok_and(|authority| is_known(&authority))
        && request.uri().authority().is_none_or(is_known)
}
