//! From a request to its answer.

use std::io;
use std::path::Path;
use std::sync::Arc;

use http_body_util::channel::Channel;
use http_body_util::{Either, Full};
use hyper::body::Bytes;
use hyper::header::{self, HeaderValue};
use serde_json::{Value, json};

use super::catalog::Catalog;
use super::lanes::Lanes;
use super::params::Params;
use super::question::{SCOPE_KEYS, WORD_KEYS};
use super::refusal::{Answer, Refusal};
use super::{assets, choices, reading, results, transfer};

pub(super) type Body = Either<Full<Bytes>, Channel<Bytes, io::Error>>;
pub(super) type Response = hyper::Response<Body>;
type Handler = fn(&Catalog, &Params) -> Answer<Value>;

pub(super) const JSON: &str = "application/json";

pub(super) struct Server {
    /// The names that the `Host` header may have, besides localhost and addresses.
    pub hosts: Vec<String>,
    catalog: Arc<Catalog>,
    lanes: Lanes,
    corpus: Bytes,
}

pub(super) fn respond(media_type: &'static str, content: impl Into<Bytes>) -> Response {
    with_type(media_type, Either::Left(Full::new(content.into())))
}

fn with_type(media_type: &'static str, body: Body) -> Response {
    let mut response = Response::new(body);
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(media_type));
    response
}

fn file(media_type: &'static str, name: &str, body: Channel<Bytes, io::Error>) -> Response {
    let mut response = with_type(media_type, Either::Right(body));
    response.headers_mut().insert(header::CONTENT_DISPOSITION, transfer::attachment(name));
    response
}

impl Server {
    pub(super) fn new(catalog: Catalog, lanes: Lanes, hosts: Vec<String>) -> Self {
        let mut corpus = catalog.to_json();
        corpus["limits"] = json!({
            "page": results::MAX_PAGE,
            "context": reading::MAX_CONTEXT,
            "export": transfer::MAX_EXPORT,
            "seconds": lanes.time.as_secs_f64(),
        });
        Self { hosts, catalog: Arc::new(catalog), lanes, corpus: corpus.to_string().into() }
    }

    pub(super) async fn answer(&self, path: &str, query: &str) -> Answer<Response> {
        let (handler, keys): (Handler, &[&[&str]]) = match path {
            "/api/search" => (results::search, &[SCOPE_KEYS, WORD_KEYS, &["offset", "limit", "context"]]),
            "/api/tags" => (choices::tags, &[SCOPE_KEYS]),
            "/api/attributes" => (choices::attributes, &[SCOPE_KEYS]),
            "/api/snippet" => (reading::snippet, &[&["doc", "start", "end", "context"]]),
            "/api/piece" => (reading::piece, &[&["doc", "start", "end", "piece"]]),
            "/api/corpus" => return Params::parse(query, &[]).map(|_| respond(JSON, self.corpus.clone())),
            "/api/export" => {
                return self.export(Params::parse(query, &[SCOPE_KEYS, WORD_KEYS, &["context"]])?).await;
            }
            "/api/original" => return self.original(Params::parse(query, &[&["doc"]])?).await,
            _ => {
                let asset = assets::find(path).map(|(media_type, content)| respond(media_type, content));
                return asset.ok_or_else(|| Refusal::not_found("there is nothing at this address"));
            }
        };
        let catalog = self.catalog.clone();
        let params = Params::parse(query, keys)?;
        let json = self.lanes.run(move || handler(&catalog, &params).map(|value| value.to_string())).await?;
        Ok(respond(JSON, json))
    }

    async fn export(&self, params: Params) -> Answer<Response> {
        let request = Arc::new((self.catalog.clone(), params));
        let checked = request.clone();
        self.lanes.run(move || transfer::check_export(&checked.0, &checked.1)).await?;
        let body = self.lanes.stream(move |out| transfer::export(&request.0, &request.1, out)).await?;
        Ok(file("text/csv; charset=utf-8", "hits.csv", body))
    }

    async fn original(&self, params: Params) -> Answer<Response> {
        let catalog = self.catalog.clone();
        let index = self.catalog.find(params.required("doc")?)?;
        let document = self.lanes.run(move || catalog.document(index)).await?;
        let name = Path::new(document.path().file_name().unwrap_or_default()).to_string_lossy().into_owned();
        let size = document.info().source_size;
        // Not as XML, in which a browser would run the document's scripts.
        let body = self.lanes.stream(move |out| transfer::original(document, out)).await?;
        let mut response = file("application/octet-stream", &name, body);
        response.headers_mut().insert(header::CONTENT_LENGTH, size.into());
        Ok(response)
    }
}
