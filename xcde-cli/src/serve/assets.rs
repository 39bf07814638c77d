//! The files of the page, embedded.

macro_rules! assets {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../../xcde-serve/web/", $name)))),*] };
}

const ASSETS: &[(&str, &str)] = assets![
    "index.html",
    "icon.svg",
    "base.css",
    "search.css",
    "text.css",
    "api.js",
    "app.js",
    "chart.js",
    "dom.js",
    "filters.js",
    "guided.js",
    "library.js",
    "passage.js",
    "reader.js",
    "results.js",
    "snippet.js",
    "state.js"
];

/// The media type and content of a path.
pub(super) fn find(path: &str) -> Option<(&'static str, &'static str)> {
    let wanted = if path == "/" { "index.html" } else { path.strip_prefix('/')? };
    let &(name, content) = ASSETS.iter().find(|(name, _)| *name == wanted)?;
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((media_type, content))
}
