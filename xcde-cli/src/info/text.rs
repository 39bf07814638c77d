//! Descriptions for people.

use std::io::{self, Write};

use xcde_core::{Collection, Dictionary, Document, Info, TimeIndexInfo, WordRules};

use super::figures;
use crate::hit_line::quote;
use crate::report::Result;

pub(crate) fn describe_document(document: &Document, out: &mut impl Write) -> io::Result<()> {
    let info = document.info();
    let source_name = quote(info.source_name.as_ref());
    writeln!(out, "{}", quote(document.path()))?;
    writeln!(out, "  Source            {source_name}, {} bytes, {}", info.source_size, info.encoding)?;
    writeln!(out, "  Content           {} elements, {} words", info.elements, document.word_count())?;
    writeln!(out, "  Format version    {}", info.format_version)?;
    writeln!(out, "  Proximity         {}", yes_or_no(document.has_proximity()))?;
    writeln!(out, "  Tagstruct         {}", yes_or_no(document.has_tagstruct()))?;
    writeln!(out, "  Word rules        {}", kind_of_rules(document.word_rules()))?;
    if let Some(vocabulary) = document.vocabulary() {
        writeln!(out, "  Vocabulary        {}", quote(vocabulary.as_ref()))?;
    }
    writeln!(out, "  External DTD      {}", if info.loaded_dtd { "read, if any" } else { "not read" })?;
    if info.xincluded {
        writeln!(out, "  XInclude          followed")?;
    }
    if info.lenient {
        writeln!(out, "  Parsing           lenient")?;
    }
    match document.time_index() {
        Ok(None) => {}
        Ok(Some(times)) => {
            writeln!(out, "  Time index        {}, {}", quote(&times.path), describe_times(&times))?
        }
        Err(error) => writeln!(out, "  Time index        cannot be read: {error}")?,
    }
    writeln!(out, "  Longest codeword  {} bytes", document.longest_codeword())?;
    writeln!(out)?;
    write_files(&info, out)?;
    writeln!(out)?;
    write_dictionaries(document, out)
}

pub(super) fn describe_collection(collection: &Collection, out: &mut impl Write) -> Result<()> {
    let info = collection.info()?;
    let percent = 100.0 * figures::collection_share(&info);
    writeln!(out, "{}", quote(collection.path()))?;
    writeln!(out, "  Collection        {} documents, {} bytes", info.documents, info.source_size)?;
    writeln!(out, "  Content           {} elements, {} words", info.elements, info.words)?;
    writeln!(out, "  Proximity         {}", yes_or_no(collection.has_proximity()))?;
    writeln!(out, "  Tagstruct         {}", yes_or_no(collection.has_tagstruct()))?;
    writeln!(out, "  Word rules        {}", kind_of_rules(collection.word_rules()))?;
    writeln!(out, "  Segments          {}, holding {} removed documents", info.segments, info.removed)?;
    writeln!(out, "  Size              {} bytes, {percent:.1}% of the sources", info.size)?;
    match collection.time_indexes() {
        Ok(all) => {
            for times in figures::by_profile(all) {
                writeln!(
                    out,
                    "  Time index        {} of {} segments, {}",
                    times.segments,
                    info.segments,
                    describe_times(&times.total)
                )?;
            }
        }
        Err(error) => writeln!(out, "  Time index        cannot be read: {error}")?,
    }
    Ok(())
}

fn describe_times(times: &TimeIndexInfo) -> String {
    let state = if times.is_current { "" } else { ", from an earlier build and not used" };
    format!("{} bytes, profile {}{state}", times.size, figures::profile_name(times))
}

fn yes_or_no(is_so: bool) -> &'static str {
    if is_so { "yes" } else { "no" }
}

fn kind_of_rules(rules: &WordRules) -> &'static str {
    match rules.built_in().map(|set| set.name()) {
        // Scripts know the plain rules by this word, and they are the library's default.
        Some("plain") => "default",
        Some(name) => name,
        None => "custom (see --format json)",
    }
}

fn write_files(info: &Info, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "  {:>14}  {:>9}  File", "Bytes", "Of source")?;
    let mut write_row = |size: u64, name: &str| {
        let percent = 100.0 * size as f64 / info.source_size as f64;
        writeln!(out, "  {size:>14}  {percent:>8.1}%  {name}")
    };
    for file in &info.files {
        write_row(file.size, &quote(&file.path))?;
    }
    write_row(figures::index_size(info), "all files")
}

fn write_dictionaries(document: &Document, out: &mut impl Write) -> io::Result<()> {
    write!(out, "  {:<12}{:>10}", "Tokens", "all")?;
    for level in 1..=document.longest_codeword() {
        write!(out, "{:>10}", format!("level {level}"))?;
    }
    writeln!(out)?;
    for dictionary in Dictionary::ALL {
        let name = figures::dictionary_name(dictionary);
        write!(out, "  {name:<12}{:>10}", document.dictionary_len(dictionary))?;
        for count in figures::levels(document, dictionary) {
            write!(out, "{count:>10}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}
