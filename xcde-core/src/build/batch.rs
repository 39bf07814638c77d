//! One or more documents on their way into one set of files.

use std::io::Read;
use std::path::Path;

use super::feed::{Feed, Parsing};
use super::indexer;
use super::options::BuildOptions;
use super::ranking::Ranking;
use super::reading::ReadingTokenizer;
use super::replay::Replay;
use super::stream::TokenStream;
use super::tokenizer::Tokenizer;
use crate::access::Access;
use crate::budget;
use crate::error::{Diagnostic, Notice, Result};
use crate::format::destination::{Destination, Unsealed};
use crate::format::documents::{self, Source};
use crate::format::files::IndexFile;
use crate::format::header::{self, Header, Settings};
use crate::format::spool::Workspace;
use crate::format::staging::Staging;
use crate::parallel::Threads;
use crate::units::Dictionary;

/// A shorter stream is done before more threads would have started.
const WORTH_THREADS: u64 = 64 << 10;
/// Roughly the bytes of a document's record while it waits.
const SOURCE_WEIGHT: usize = 256;

/// One source after the first pass. Sources can be read side by side, and fail one by one.
pub(crate) struct Tokenized {
    stream: TokenStream,
    source: Source<Vec<u8>>,
    pub warnings: Vec<Diagnostic>,
}

impl Tokenized {
    /// It narrows `access` to the other files that the document brings in.
    pub(crate) fn read(
        reader: &mut dyn Read,
        access: &mut Access,
        path: &Path,
        name: Vec<u8>,
        options: &BuildOptions,
        workspace: &Workspace,
    ) -> Result<Self> {
        Self::new(Parsing { reader, path, name, options, access }, path, options, workspace)
    }

    /// `path` names the document in messages.
    pub(crate) fn new(
        feed: impl Feed,
        path: &Path,
        options: &BuildOptions,
        workspace: &Workspace,
    ) -> Result<Self> {
        let progress = |bytes: u64| options.report_progress(bytes);
        if options.rules.has_readings() {
            let mut tokenizer = ReadingTokenizer::new(&options.rules, path, &progress, workspace);
            let (source, warnings) = feed.feed(&mut tokenizer)?;
            let (stream, vocabulary) = tokenizer.finish()?;
            return Ok(Self { stream, source: Source { vocabulary, ..source }, warnings });
        }
        let mut tokenizer = Tokenizer::new(&options.rules, path, &progress, workspace);
        let (source, warnings) = feed.feed(&mut tokenizer)?;
        let source = Source { vocabulary: String::new(), ..source };
        Ok(Self { stream: tokenizer.finish()?, source, warnings })
    }

    pub(crate) fn source(&self) -> &Source<Vec<u8>> {
        &self.source
    }

    pub(crate) fn vocabulary(&self) -> Option<&str> {
        Some(self.source.vocabulary.as_str()).filter(|name| !name.is_empty())
    }
}

/// Documents must come in the order of their names.
pub(crate) struct Batch {
    pub stream: TokenStream,
    sources: Vec<Source<Vec<u8>>>,
    /// The length of the stream after each document.
    ends: Vec<u64>,
    workspace: Workspace,
}

impl Batch {
    pub(crate) fn new(workspace: &Workspace) -> Self {
        Self {
            stream: TokenStream::new(workspace),
            sources: Vec::new(),
            ends: Vec::new(),
            workspace: workspace.clone(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.sources.is_empty()
    }

    /// Roughly the bytes that cannot spill to disk.
    pub(crate) fn weight(&self) -> usize {
        self.stream.interner.tokens.weight() + SOURCE_WEIGHT * self.sources.len()
    }

    pub(crate) fn push(&mut self, document: Tokenized) -> Result<()> {
        self.stream.append(document.stream, &self.workspace.folder)?;
        self.end_document(document.source)
    }

    /// Ends a document whose entries were put straight into the stream.
    pub(crate) fn end_document(&mut self, source: Source<Vec<u8>>) -> Result<()> {
        self.stream.flush(&self.workspace.folder)?;
        self.ends.push(self.stream.flushed.len());
        self.sources.push(source);
        Ok(())
    }

    /// Writes and commits the files, calling `lap` with the name of each stage as it ends. It gives what
    /// the file system does not let it promise.
    pub(crate) fn write(
        self,
        staging: Staging,
        settings: Settings,
        lap: &mut dyn FnMut(&'static str),
    ) -> Result<Vec<Notice>> {
        let index = self.encode(&staging, settings, lap)?;
        budget::heed_cancellation()?;
        let shortfalls = staging.commit(index)?;
        lap("sync and commit");
        Ok(shortfalls)
    }

    pub(super) fn encode(
        self,
        destination: &dyn Destination,
        settings: Settings,
        lap: &mut dyn FnMut(&'static str),
    ) -> Result<Unsealed> {
        let Self { stream, sources, ends, mut workspace } = self;
        let TokenStream { interner, frequencies, flushed, .. } = stream;
        if flushed.len() < WORTH_THREADS {
            workspace.threads = Threads::ONE;
        }
        let tokens = interner.into_tokens();
        let ranking = Ranking::new(&tokens, &frequencies, workspace.threads);
        drop(frequencies);
        lap("derive the code and sort the tokens");

        let mut head = destination.create(IndexFile::Header)?;
        head.write(&header::preamble())?;
        let mut header = Header { settings, counts: ranking.counts, ..Header::default() };
        let replay = Replay {
            stream: &flushed,
            ends: &ends,
            tokens: &tokens,
            ranking: &ranking,
            destination,
            workspace: &workspace,
        };
        // Only indexing writes to the header meanwhile, so its bytes do not depend on the threads.
        let (indexed, (body, dictionaries)) = workspace.threads.join(
            || indexer::index(&replay, &mut head, &mut header),
            || (replay.write_body(), Dictionary::ALL.map(|dictionary| replay.write_dictionary(dictionary))),
        );
        let mut indexed = indexed?;
        let (body, line_ends) = body?;
        for (edge, line_ends) in indexed.edges[1..].iter_mut().zip(line_ends) {
            edge.line_ends = line_ends;
        }
        let (body, directory) = body.finish(&mut head)?;
        header.body = directory;
        let mut parts = vec![body];
        for (writer, slot) in dictionaries.into_iter().zip(&mut header.dictionaries) {
            let (part, directory) = writer?.finish(&mut head)?;
            *slot = directory;
            parts.push(part);
        }
        parts.push(indexed.lists);
        if let Some(tagstruct) = indexed.tagstruct {
            parts.push(tagstruct);
        }
        header.documents = documents::write(&mut head, sources, &indexed.edges, &workspace)?;
        lap("encode and compress");
        Ok(Unsealed { header, head, parts })
    }
}
