//! One or more documents on their way into one set of files.

use std::io::Read;
use std::path::Path;

use super::BuildOptions;
use super::encoder::Replay;
use super::ranking::Ranking;
use super::stream::TokenStream;
use super::tokenizer::Tokenizer;
use crate::error::{Diagnostic, Result};
use crate::format::dictionary::DictionaryWriter;
use crate::format::documents::{self, Source};
use crate::format::header::{self, Header, Settings};
use crate::format::spool::Scratch;
use crate::format::store::{IndexFile, Staging};
use crate::parallel::Threads;
use crate::units::Dictionary;
use crate::xml;

/// A shorter stream is done before more threads would have started.
const WORTH_THREADS: u64 = 64 << 10;

impl BuildOptions {
    /// Spools overflow into `folder`.
    pub(crate) fn scratch(&self, folder: &Path) -> Scratch {
        Scratch {
            folder: folder.into(),
            limit: self.memory / 8,
            sorting: self.memory / 2,
            threads: Threads::new(self.threads),
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings {
            has_proximity: self.proximity,
            has_tagstruct: self.tagstruct,
            rules: self.rules.to_string(),
        }
    }

    pub(crate) fn xml(&self) -> Result<xml::Options> {
        xml::Options::new(self.load_dtd, self.encoding.as_deref())
    }
}

/// One source after the first pass. Sources can be read side by side, and fail one by one.
pub(crate) struct Tokenized {
    stream: TokenStream,
    source: Source<Vec<u8>>,
    pub warnings: Vec<Diagnostic>,
}

impl Tokenized {
    pub(crate) fn read(
        reader: &mut dyn Read,
        path: &Path,
        name: Vec<u8>,
        options: &BuildOptions,
        scratch: &Scratch,
    ) -> Result<Self> {
        let progress = |bytes: u64| options.progress.iter().for_each(|report| report(bytes));
        let mut tokenizer = Tokenizer::new(&options.rules, path, &progress, scratch);
        let parsed = xml::parse(reader, path, options.xml()?, &mut tokenizer)?;
        let source = Source {
            name,
            size: parsed.size,
            checksum: parsed.checksum,
            encoding: parsed.recipe.name,
            encoding_was_given: options.encoding.is_some(),
            loaded_dtd: options.load_dtd,
            blobs: [parsed.recipe.edits, documents::encode_attribute_types(&parsed.typed_attributes)],
        };
        Ok(Self { stream: tokenizer.finish()?, source, warnings: parsed.warnings })
    }
}

/// Documents must come in the order of their names.
pub(crate) struct Batch {
    pub stream: TokenStream,
    sources: Vec<Source<Vec<u8>>>,
    /// The length of the stream after each document.
    ends: Vec<u64>,
    scratch: Scratch,
}

impl Batch {
    pub(crate) fn new(scratch: &Scratch) -> Self {
        Self {
            stream: TokenStream::new(scratch),
            sources: Vec::new(),
            ends: Vec::new(),
            scratch: scratch.clone(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.sources.is_empty()
    }

    /// Roughly the bytes that cannot spill to disk.
    pub(crate) fn weight(&self) -> usize {
        self.stream.interner.tokens.weight() + 256 * self.sources.len()
    }

    pub(crate) fn push(&mut self, document: Tokenized) -> Result<()> {
        self.stream.append(document.stream, &self.scratch.folder)?;
        self.end_document(document.source)
    }

    /// Ends a document whose entries were put straight into the stream.
    pub(crate) fn end_document(&mut self, source: Source<Vec<u8>>) -> Result<()> {
        self.stream.flush(&self.scratch.folder)?;
        self.ends.push(self.stream.flushed.len());
        self.sources.push(source);
        Ok(())
    }

    /// Writes and commits the files, calling `lap` with the name of each stage as it ends.
    pub(crate) fn write(
        self,
        staging: Staging,
        settings: Settings,
        lap: &mut dyn FnMut(&'static str),
    ) -> Result<()> {
        let Self { stream: TokenStream { interner, frequencies, flushed, .. }, sources, ends, mut scratch } =
            self;
        if flushed.len() < WORTH_THREADS {
            scratch.threads = Threads::ONE;
        }
        let tokens = interner.into_tokens();
        let ranking = Ranking::new(&tokens, &frequencies, scratch.threads);
        drop(frequencies);
        lap("derive the code and sort the tokens");

        let mut head = staging.create(IndexFile::Header)?;
        head.write(&header::preamble())?;
        let mut header = Header { settings, counts: ranking.counts, ..Header::default() };
        let write_dictionary = |dictionary: Dictionary| {
            let ranks = ranking.layout.of_dictionary(dictionary).flat_map(|section| section.ranks.clone());
            let ids = ranks.map(|rank| ranking.ids[rank as usize]);
            let texts = ids.map(|id| (tokens.kinds[id as usize], tokens.text(id)));
            DictionaryWriter::write(staging.create(IndexFile::Dictionary(dictionary))?, texts, &scratch)
        };
        let replay = Replay {
            stream: &flushed,
            ends: &ends,
            tokens: &tokens,
            ranking: &ranking,
            staging: &staging,
            scratch: &scratch,
        };
        let (indexed, (body, dictionaries)) = scratch.threads.join(
            || replay.index(&mut head, &mut header),
            || (replay.write_body(), Dictionary::ALL.map(write_dictionary)),
        );
        let mut indexed = indexed?;
        let (body, line_ends) = body?;
        indexed.edges[1..].iter_mut().zip(line_ends).for_each(|(edge, line_ends)| edge.line_ends = line_ends);
        let (body, directory) = body.finish(&mut head)?;
        header.body = directory;
        let mut parts = vec![body];
        for (writer, slot) in dictionaries.into_iter().zip(&mut header.dictionaries) {
            let (part, directory) = writer?.finish(&mut head)?;
            *slot = directory;
            parts.push(part);
        }
        parts.push(indexed.lists);
        parts.extend(indexed.tagstruct);
        header.documents = documents::write(&mut head, sources, &indexed.edges, &scratch)?;
        lap("encode and compress");

        staging.commit(header, head, parts)?;
        lap("sync and commit");
        Ok(())
    }
}
