//! What `build -v` writes: the index as text, read back from the files just built.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use xcde_core::{BuildReport, Document, Location, Position, Rank};

use crate::report::{Failure, Result};

/// Writes the three files and returns the text of the last.
pub(crate) fn write(report: &BuildReport) -> Result<String> {
    let document = Document::open(&report.document)?;
    let mut figures = Vec::new();
    crate::info::describe(&document, &mut figures)?;
    writeln!(figures, "\n  Stages")?;
    for (stage, time) in &report.stages {
        writeln!(figures, "    {stage:<38}{:>10.1} ms", time.as_secs_f64() * 1e3)?;
    }
    let save = |suffix: &str, content: &dyn Fn(&mut dyn Write) -> Result<()>| {
        let mut path = report.document.clone().into_os_string();
        path.push(suffix);
        let path = PathBuf::from(path);
        let written = File::create(&path).map_err(Failure::from).and_then(|file| {
            let mut out = BufWriter::new(file);
            content(&mut out).and_then(|()| Ok(out.flush()?))
        });
        written.map_err(|failure| failure.writing(&path))
    };
    save(".debug.index", &|out| lists(&document, out))?;
    save(".debug.physic", &|out| body(&document, out))?;
    save(".debug.stats", &|out| Ok(out.write_all(&figures)?))?;
    Ok(String::from_utf8_lossy(&figures).into_owned())
}

fn lists(document: &Document, out: &mut dyn Write) -> Result<()> {
    let place = |location: Location| match location.displacement.0 {
        0 => location.position.to_string(),
        displacement => format!("{}+{displacement}", location.position),
    };
    let mut reader = document.reader();
    writeln!(out, "# rank, dictionary, token, then each entry: position[+displacement][-end][#word number]")?;
    for rank in (0..document.token_count()).map(Rank) {
        write!(out, "{rank}\t{}\t{:?}\t", document.to_dictionary(rank)?.0 as u8, reader.token(rank)?)?;
        for occurrence in document.occurrences(rank)? {
            let occurrence = occurrence?;
            write!(out, " {}", place(occurrence.span.start))?;
            if occurrence.span.end != occurrence.span.start {
                write!(out, "-{}", place(occurrence.span.end))?;
            }
            occurrence.word.iter().try_for_each(|word| write!(out, "#{word}"))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// The tokens of the body end to end, which is the source in UTF-8.
fn body(document: &Document, out: &mut dyn Write) -> Result<()> {
    let mut reader = document.reader();
    let mut position = Position(0);
    while position < document.end() {
        let codeword = reader.codeword_at(position)?;
        out.write_all(reader.token(document.rank_of(codeword)?)?.as_bytes())?;
        position.0 += u64::from(codeword.length);
    }
    Ok(())
}
