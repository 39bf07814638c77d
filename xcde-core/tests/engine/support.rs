//! Building and querying small documents in a temporary folder.

use tempfile::TempDir;
use xcde_core::{
    BuildOptions, BuildReport, Collection, Document, Position, Query, SnippetOptions, Span, XPath,
    XPathOptions, XPathValue, build_from,
};

/// An open document, whose files last as long as this does.
pub(crate) struct Built {
    pub document: Document,
    pub report: BuildReport,
    _folder: TempDir,
}

impl std::ops::Deref for Built {
    type Target = Document;

    fn deref(&self) -> &Document {
        &self.document
    }
}

/// A folder in memory where there is one, since these tests sync thousands of files.
pub(crate) fn folder() -> TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

/// The default options, changed.
pub(crate) fn options(change: impl FnOnce(&mut BuildOptions)) -> BuildOptions {
    let mut options = BuildOptions::default();
    change(&mut options);
    options
}

pub(crate) fn try_build(source: impl AsRef<[u8]>, options: &BuildOptions) -> xcde_core::Result<Built> {
    let folder = folder();
    let report = build_from(source.as_ref(), folder.path().join("doc.xml"), options)?;
    Ok(Built { document: Document::open(&report.document)?, report, _folder: folder })
}

/// Writes files in a new folder.
pub(crate) fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = folder();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

/// Builds `doc.xml` of a folder.
pub(crate) fn try_build_in(folder: TempDir, options: &BuildOptions) -> xcde_core::Result<Built> {
    let report = xcde_core::build(folder.path().join("doc.xml"), options)?;
    Ok(Built { document: Document::open(&report.document)?, report, _folder: folder })
}

/// The root element in the logical view.
pub(crate) fn logical_xml(document: &Document) -> String {
    let root = XPath::new("/*", &XPathOptions::default()).unwrap();
    let XPathValue::Nodes(mut nodes) = document.xpath(&root).unwrap() else { panic!() };
    let mut xml = Vec::new();
    nodes.write_xml(0, &mut xml).unwrap();
    let xml = String::from_utf8(xml).unwrap();
    assert_eq!(nodes.xml_and_text(0).unwrap(), (xml.clone(), nodes.text(0).unwrap()));
    xml
}

/// However a collection is cut, its parts must have its hits between them, in the same order.
pub(crate) fn check_parts(collection: &Collection, query: &Query) {
    let hits_in = |view: &Collection| {
        let hits = view.search(query).unwrap().map(Result::unwrap);
        Vec::from_iter(hits.map(|(document, span)| (document.number(), span)))
    };
    let whole = hits_in(collection);
    for count in [2, 50] {
        let parts = collection.parts(count.try_into().unwrap()).unwrap();
        assert!(parts.len() <= count);
        assert_eq!(Vec::from_iter(parts.iter().flat_map(hits_in)), whole, "{query:?}");
        assert_eq!(parts.iter().map(|part| part.count(query).unwrap()).sum::<u64>(), whole.len() as u64);
    }
}

pub(crate) fn build(source: impl AsRef<[u8]>) -> Built {
    try_build(source, &BuildOptions::default()).unwrap()
}

pub(crate) fn extract(document: &Document) -> Vec<u8> {
    let mut bytes = Vec::new();
    document.extract(&mut bytes).unwrap();
    bytes
}

pub(crate) fn hits(document: &Document, query: &str) -> Vec<Span> {
    document.search(&query.parse().unwrap()).unwrap().map(Result::unwrap).collect()
}

/// The text of each hit.
pub(crate) fn found(document: &Document, query: &str) -> Vec<String> {
    hits(document, query).into_iter().map(|hit| document.concordance(hit, 0).unwrap().text).collect()
}

pub(crate) fn snippet(document: &Document, span: Span, context: u64, mark: bool) -> String {
    let mut options = SnippetOptions::default();
    options.context = context;
    options.mark = mark;
    document.snippet(span, &options).unwrap()
}

/// What stands between the `xml_text` tags.
pub(crate) fn inner(snippet: &str) -> &str {
    let (_, rest) = snippet.split_once("<xml_text>\n").unwrap();
    let (text, _) = rest.rsplit_once("\n</xml_text>").unwrap();
    text
}

/// The position, codeword length and text of each physical token.
pub(crate) fn tokens(document: &Document) -> Vec<(Position, u8, String)> {
    let mut reader = document.reader();
    let mut position = Position(0);
    let mut tokens = Vec::new();
    while position < document.end() {
        let codeword = reader.codeword_at(position).unwrap();
        let rank = document.rank_of(codeword).unwrap();
        let text = reader.token(rank).unwrap().to_owned();
        tokens.push((position, codeword.length, text));
        position.0 += u64::from(codeword.length);
        assert_eq!(reader.codeword_before(position).unwrap(), codeword);
    }
    tokens
}

/// The position of each physical token.
pub(crate) fn positions(document: &Document) -> Vec<Position> {
    tokens(document).into_iter().map(|(position, _, _)| position).collect()
}

/// The content of each file of an index.
pub(crate) fn file_bytes(document: &Document) -> Vec<Vec<u8>> {
    document.info().files.iter().map(|file| std::fs::read(&file.path).unwrap()).collect()
}

/// The message with which a source is refused, from `doc.xml:` on.
pub(crate) fn refusal(source: impl AsRef<[u8]>, options: &BuildOptions) -> String {
    let message = try_build(source, options).map(drop).unwrap_err().to_string();
    let start = message.find("doc.xml:").unwrap_or(0);
    message[start..].to_owned()
}
