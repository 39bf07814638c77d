//! What `build -v` writes: the index as text, read back from the files just built.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use xcde_core::{BuildReport, Displacement, Document, Location, Occurrence, Position, Rank};

use crate::info;
use crate::report::Result;

/// Writes the three files and returns the text of the last.
pub(super) fn write(report: &BuildReport) -> Result<String> {
    let document = Document::open(&report.document)?;
    let mut figures = Vec::new();
    info::describe_document(&document, &mut figures)?;
    writeln!(figures, "\n  Stages")?;
    for (stage, time) in &report.stages {
        let milliseconds = time.as_secs_f64() * 1e3;
        writeln!(figures, "    {stage:<38}{milliseconds:>10.1} ms")?;
    }
    save(&document, ".debug.index", |out| write_lists(&document, out))?;
    save(&document, ".debug.physic", |out| write_body(&document, out))?;
    save(&document, ".debug.stats", |out| Ok(out.write_all(&figures)?))?;
    Ok(String::from_utf8_lossy(&figures).into_owned())
}

/// Writes the file whose name is the document's and then `suffix`.
fn save(document: &Document, suffix: &str, content: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut name = document.path().as_os_str().to_owned();
    name.push(suffix);
    let path = PathBuf::from(name);
    let written = document.access().write_file(&path, |file| -> Result<()> {
        let mut out = BufWriter::new(file);
        content(&mut out)?;
        Ok(out.flush()?)
    });
    written.map_err(|failure| failure.writing(&path))
}

fn write_lists(document: &Document, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "# rank, dictionary, token, then each entry: position[+displacement][-end][#word number]")?;
    let mut reader = document.reader();
    for rank in (0..document.token_count()).map(Rank) {
        let (dictionary, _) = document.to_dictionary(rank)?;
        write!(out, "{rank}\t{}\t{:?}\t", dictionary as u8, reader.token(rank)?)?;
        for occurrence in document.occurrences(rank)? {
            write_occurrence(&occurrence?, out)?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn write_occurrence(occurrence: &Occurrence, out: &mut dyn Write) -> io::Result<()> {
    let span = occurrence.span;
    write!(out, " {}", place(span.start))?;
    if span.end != span.start {
        write!(out, "-{}", place(span.end))?;
    }
    if let Some(word) = occurrence.word {
        write!(out, "#{word}")?;
    }
    Ok(())
}

fn place(location: Location) -> String {
    match location.displacement {
        Displacement(0) => location.position.to_string(),
        Displacement(displacement) => format!("{}+{displacement}", location.position),
    }
}

/// The tokens of the body end to end, which is the source in UTF-8.
fn write_body(document: &Document, out: &mut dyn Write) -> Result<()> {
    let mut reader = document.reader();
    let mut position = Position(0);
    while position < document.end() {
        let codeword = reader.codeword_at(position)?;
        out.write_all(reader.token(document.rank_of(codeword)?)?.as_bytes())?;
        position.0 += u64::from(codeword.length);
    }
    Ok(())
}
