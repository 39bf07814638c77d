//! tantivy, with a stored document for each paragraph, in one segment.

use std::path::Path;

use tantivy::collector::{Count, DocSetCollector};
use tantivy::query::{BooleanQuery, FuzzyTermQuery, PhraseQuery, Query, RegexQuery, TermQuery};
use tantivy::schema::{Field, IndexRecordOption, STORED, Schema, TEXT};
use tantivy::snippet::SnippetGenerator;
use tantivy::{Index, ReloadPolicy, Searcher, TantivyDocument, Term, doc};

use crate::Result;

pub const FOLDER: &str = "tantivy";

#[derive(Clone, Copy)]
pub enum Question {
    Word(&'static str),
    Regex(&'static str),
    Errors(&'static str, u8),
    Phrase(&'static str),
    /// In either order, with at most this many words between.
    Near(&'static str, &'static str, u32),
}

pub fn build(paragraphs: &[String]) -> Result<()> {
    crate::workspace::remove(FOLDER);
    std::fs::create_dir(FOLDER)?;
    let mut schema = Schema::builder();
    let field = schema.add_text_field("text", TEXT | STORED);
    let index = Index::create_in_dir(FOLDER, schema.build())?;
    let mut writer = index.writer(512 << 20)?;
    paragraphs.iter().try_for_each(|text| writer.add_document(doc!(field => text.as_str())).map(drop))?;
    writer.commit()?;
    writer.merge(&index.searchable_segment_ids()?).wait()?;
    writer.garbage_collect_files().wait()?;
    Ok(writer.wait_merging_threads()?)
}

pub struct Tantivy {
    searcher: Searcher,
    field: Field,
}

impl Tantivy {
    pub fn open(folder: &Path) -> Result<Self> {
        let index = Index::open_in_dir(folder)?;
        let searcher = index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?.searcher();
        Ok(Self { searcher, field: index.schema().get_field("text")? })
    }

    pub fn compile(&self, question: Question) -> Result<Box<dyn Query>> {
        let term = |word: &str| Term::from_field_text(self.field, word);
        let sloppy = |first: &str, second: &str, slop: u32| -> Box<dyn Query> {
            Box::new(PhraseQuery::new_with_offset_and_slop(vec![(0, term(first)), (1, term(second))], slop))
        };
        Ok(match question {
            Question::Word(word) => Box::new(TermQuery::new(term(word), IndexRecordOption::Basic)),
            Question::Regex(regex) => Box::new(RegexQuery::from_pattern(regex, self.field)?),
            Question::Errors(word, errors) => Box::new(FuzzyTermQuery::new(term(word), errors, false)),
            Question::Phrase(words) => Box::new(PhraseQuery::new(words.split(' ').map(term).collect())),
            // Swapping the words uses up slop, so one sloppy phrase does not find the same.
            Question::Near(a, b, slop) => {
                Box::new(BooleanQuery::union(vec![sloppy(a, b, slop), sloppy(b, a, slop)]))
            }
        })
    }

    /// One sloppy phrase, which does less than [`Question::Near`].
    pub fn compile_one_way(&self, a: &str, b: &str, slop: u32) -> Box<dyn Query> {
        Box::new(PhraseQuery::new_with_offset_and_slop(
            [a, b].map(|word| Term::from_field_text(self.field, word)).into_iter().enumerate().collect(),
            slop,
        ))
    }

    pub fn count(&self, query: &dyn Query) -> Result<usize> {
        Ok(self.searcher.search(query, &Count)?)
    }

    pub fn snippets(&self, query: &dyn Query) -> Result<Vec<String>> {
        let generator = SnippetGenerator::create(&self.searcher, query, self.field)?;
        let mut addresses = Vec::from_iter(self.searcher.search(query, &DocSetCollector)?);
        addresses.sort();
        addresses
            .into_iter()
            .map(|address| {
                Ok(generator.snippet_from_doc(&self.searcher.doc::<TantivyDocument>(address)?).to_html())
            })
            .collect()
    }
}
