//! `xcde info` and `xcde verify`.

use std::collections::HashMap;
use std::io::Write;

use serde_json::json;
use xcde_core::{Collection, Dictionary, Document};

use crate::hit_line::quote;
use crate::report::{self, Outcome, Result, Status};
use crate::targets::{Opened, Selection};

const DICTIONARY_NAMES: [&str; 3] = ["tags", "attributes", "words"];

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// For reading
    Text,
    /// One JSON object a line: for each document, or for each token of a list
    Json,
}

/// Describe an index, or list its words, tags or attributes
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("list").multiple(false))]
#[command(after_help = "\
Examples:
  xcde info play.xml
  xcde info novels/ --words | head -20
  xcde info play.xml --format json")]
pub(crate) struct Args {
    #[command(flatten)]
    selection: Selection,
    /// How to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// List the words of all the documents, the most frequent first
    #[arg(long, group = "list")]
    words: bool,
    /// List their element names
    #[arg(long, group = "list")]
    tags: bool,
    /// List their attributes
    #[arg(long, group = "list")]
    attrs: bool,
}

/// Check every byte of an index, and that its parts agree
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde verify play.xml
  xcde verify novels/")]
pub(crate) struct VerifyArgs {
    #[command(flatten)]
    selection: Selection,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let listed =
        Dictionary::ALL.into_iter().zip([args.tags, args.attrs, args.words]).find(|&(_, asked)| asked);
    let mut out = report::stdout();
    let mut status = Status::Success;
    let mut frequencies = HashMap::new();
    for (i, target) in args.selection.targets()?.iter().enumerate() {
        let outcome = target.open().and_then(|opened| {
            if let Some((dictionary, _)) = listed {
                let counts = match opened {
                    Opened::Document(document) => document.frequencies(dictionary)?,
                    Opened::Collection(collection) => collection.frequencies(dictionary)?,
                };
                counts.into_iter().for_each(|(token, count)| *frequencies.entry(token).or_default() += count);
                return Ok(());
            } else if i > 0 && args.format == Format::Text {
                writeln!(out)?;
            }
            match opened {
                Opened::Document(document) if args.format == Format::Json => {
                    Ok(writeln!(out, "{}", to_json(&document))?)
                }
                Opened::Document(document) => describe(&document, &mut out),
                Opened::Collection(collection) => describe_collection(&collection, args.format, &mut out),
            }
        });
        status = status.max(report::carry_on(outcome)?);
    }
    // Totals that lack a document would be wrong.
    let mut tokens: Vec<(String, u64)> =
        frequencies.into_iter().filter(|_| status == Status::Success).collect();
    tokens.sort_unstable_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    for (token, count) in tokens {
        match args.format {
            Format::Json => writeln!(out, "{}", json!({ "token": token, "count": count }))?,
            Format::Text => writeln!(out, "{count}\t{}", token.replace(char::is_control, " "))?,
        }
    }
    out.flush()?;
    Ok(status)
}

fn describe_collection(collection: &Collection, format: Format, out: &mut impl Write) -> Result<()> {
    let info = collection.info()?;
    let rules = collection.word_rules().to_string();
    let share = info.size as f64 / info.source_size.max(1) as f64;
    if format == Format::Json {
        let description = json!({
            "collection": collection.path().to_string_lossy(),
            "documents": info.documents,
            "source": { "size": info.source_size },
            "options": { "proximity": collection.has_proximity(), "tagstruct": collection.has_tagstruct(), "word_rules": rules },
            "elements": info.elements,
            "words": info.words,
            "size": info.size,
            "share": share,
            "segments": info.segments,
            "removed": info.removed,
        });
        return Ok(writeln!(out, "{description}")?);
    }
    writeln!(out, "{}", quote(collection.path()))?;
    writeln!(out, "  Collection        {} documents, {} bytes", info.documents, info.source_size)?;
    writeln!(out, "  Content           {} elements, {} words", info.elements, info.words)?;
    describe_options(collection.has_proximity(), collection.has_tagstruct(), &rules, out)?;
    writeln!(out, "  Segments          {}, holding {} removed documents", info.segments, info.removed)?;
    Ok(writeln!(out, "  Size              {} bytes, {:.1}% of the sources", info.size, 100.0 * share)?)
}

fn describe_options(
    proximity: bool,
    tagstruct: bool,
    rules: &str,
    out: &mut impl Write,
) -> std::io::Result<()> {
    let yes_no = |flag: bool| if flag { "yes" } else { "no" };
    writeln!(out, "  Proximity         {}", yes_no(proximity))?;
    writeln!(out, "  Tagstruct         {}", yes_no(tagstruct))?;
    writeln!(
        out,
        "  Word rules        {}",
        if rules == "%unicode\n" { "default" } else { "custom (see --format json)" }
    )
}

fn levels(document: &Document, dictionary: Dictionary) -> Vec<u32> {
    (1..=document.longest_codeword()).map(|level| document.level_len(dictionary, level)).collect()
}

pub(crate) fn describe(document: &Document, out: &mut impl Write) -> Result<()> {
    let info = document.info();
    writeln!(out, "{}", quote(document.path()))?;
    writeln!(
        out,
        "  Source            {}, {} bytes, {}",
        quote(info.source_name.as_ref()),
        info.source_size,
        info.encoding
    )?;
    writeln!(out, "  Content           {} elements, {} words", info.elements, document.word_count())?;
    writeln!(out, "  Format version    {}", info.format_version)?;
    describe_options(
        document.has_proximity(),
        document.has_tagstruct(),
        &document.word_rules().to_string(),
        out,
    )?;
    writeln!(out, "  External DTD      {}", if info.loaded_dtd { "read, if any" } else { "not read" })?;
    writeln!(out, "  Longest codeword  {} bytes", document.longest_codeword())?;

    writeln!(out, "\n  {:>14}  {:>9}  File", "Bytes", "Of source")?;
    let total = ("all files".into(), info.files.iter().map(|file| file.size).sum());
    for (name, size) in info.files.iter().map(|file| (quote(&file.path), file.size)).chain([total]) {
        writeln!(out, "  {size:>14}  {:>8.1}%  {name}", 100.0 * size as f64 / info.source_size as f64)?;
    }

    write!(out, "\n  {:<12}{:>10}", "Tokens", "all")?;
    (1..=document.longest_codeword())
        .try_for_each(|level| write!(out, "{:>10}", format!("level {level}")))?;
    for (dictionary, name) in Dictionary::ALL.into_iter().zip(DICTIONARY_NAMES) {
        write!(out, "\n  {name:<12}{:>10}", document.dictionary_len(dictionary))?;
        levels(document, dictionary).iter().try_for_each(|count| write!(out, "{count:>10}"))?;
    }
    Ok(writeln!(out)?)
}

fn to_json(document: &Document) -> serde_json::Value {
    let info = document.info();
    let share = |size: u64| size as f64 / info.source_size as f64;
    let total: u64 = info.files.iter().map(|file| file.size).sum();
    let files = info.files.iter().map(
        |file| json!({ "name": file.path.to_string_lossy(), "size": file.size, "share": share(file.size) }),
    );
    let dictionaries = Dictionary::ALL.into_iter().zip(DICTIONARY_NAMES).map(|(dictionary, name)| {
        (
            name,
            json!({ "tokens": document.dictionary_len(dictionary), "levels": levels(document, dictionary) }),
        )
    });
    json!({
        "document": document.path().to_string_lossy(),
        "format_version": info.format_version,
        "build_id": format!("{:032x}", info.build_id),
        "source": {
            "name": info.source_name,
            "size": info.source_size,
            "encoding": info.encoding,
            "checksum": format!("{:032x}", info.source_checksum),
        },
        "options": {
            "proximity": document.has_proximity(),
            "tagstruct": document.has_tagstruct(),
            "load_dtd": info.loaded_dtd,
            "word_rules": document.word_rules().to_string(),
        },
        "elements": info.elements,
        "words": document.word_count(),
        "size": total,
        "share": share(total),
        "files": Vec::from_iter(files),
        "longest_codeword": document.longest_codeword(),
        "dictionaries": serde_json::Value::from_iter(dictionaries),
    })
}

pub(crate) fn verify(args: &VerifyArgs) -> Outcome {
    let spinner = report::progress("verifying", 0);
    let mut status = Status::Success;
    for target in args.selection.targets()? {
        let outcome = spinner.suspend(|| target.open()).and_then(|opened| match opened {
            Opened::Document(document) => Ok(document.verify()?),
            Opened::Collection(collection) => Ok(collection.verify()?),
        });
        let print = |()| Ok(writeln!(std::io::stdout(), "{}: ok", quote(target.path()))?);
        status = status.max(spinner.suspend(|| report::carry_on(outcome.and_then(print)))?);
    }
    Ok(status)
}
