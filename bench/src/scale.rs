//! Generated documents of 50 MB, 500 MB and 5 GiB.

use std::fs::File;
use std::io::{BufWriter, Write};

use rand::{Rng, SeedableRng};

use crate::Result;
use crate::measure::{heading, median, output, process, profile, race, row, time};
use crate::workspace::{Workspace, remove, size};

/// The commonest word, and one that is only in the last paragraph.
const COMMON: &str = "ba";
const LAST: &str = "finis";

/// Word frequencies follow Zipf's law, and the vocabulary grows with the text by Heaps' law.
fn generate(path: &str, bytes: u64) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 20, File::create(path)?);
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(bytes);
    let mut written = 0;
    let mut words = 0u64;
    let mut paragraph = Vec::new();
    out.write_all(b"<book><div n=\"0\">")?;
    for number in 1u64.. {
        let vocabulary = (2000.0 + 40.0 * (words as f32).powf(0.55)).log2();
        paragraph.clear();
        paragraph.extend(b"<p>");
        for i in 0..random.random_range(20..120) {
            let mut rank = (random.random::<f32>() * vocabulary).exp2() as usize;
            while let Some(syllable) = rank.checked_sub(1) {
                paragraph.extend([b"bcdfglmnprst"[syllable % 60 / 5], b"aeiou"[syllable % 5]]);
                rank = syllable / 60;
            }
            paragraph.extend(if i % 11 == 10 { &b", "[..] } else { b" " });
            words += 1;
        }
        paragraph.extend(b"</p>\n");
        if number % 200 == 0 {
            write!(paragraph, "</div><div n=\"{}\">", number / 200)?;
        }
        out.write_all(&paragraph)?;
        written += paragraph.len() as u64;
        if written >= bytes {
            break;
        }
    }
    write!(out, "<p>{COMMON} {LAST}</p></div></book>")?;
    Ok(out.into_inner()?.sync_all()?)
}

pub fn run(_: &Workspace) -> Result<()> {
    let sizes: [(&str, u64, usize); 3] =
        [("50 MB", 50_000_000, 1), ("500 MB", 500_000_000, 3), ("5 GiB", 5 << 30, 1)];
    let mut rows = Vec::new();
    for (i, (name, bytes, rounds)) in sizes.into_iter().enumerate() {
        let source = format!("large-{i}.xml");
        let folder = format!("large-{i}");
        generate(&source, bytes)?;
        // The machine's speed drifts, so the smallest is built again just before and after each run.
        let smallest = || {
            (0..3).map(|_| Ok(profile("xcde build -o large-0 large-0.xml")?.0)).collect::<Result<Vec<f64>>>()
        };
        let mut runs = Vec::new();
        let mut bases = smallest()?;
        for _ in 0..rounds {
            runs.push(profile(&format!("xcde build -o {folder} {source}"))?);
            bases.extend(smallest()?);
        }
        let base = median(bases) / sizes[0].1 as f64;
        let per_byte =
            if i == 0 { base } else { median(runs.iter().map(|run| run.0).collect()) / bytes as f64 };
        output(&format!(
            "sh -c '{}/xcde extract {folder}/{source} | cmp - {source}'",
            std::env::var("XCDE_RELEASE")?
        ))?;
        let snippet = output(&format!(
            "xcde search {folder} --tag p --phrase '{COMMON} {LAST}' --snippets --context 0"
        ))?;
        if !snippet.contains(&format!("<p>{COMMON} {LAST}</p></div></book>")) {
            return Err(format!("the end of {name} is not found").into());
        }
        let tokens = xcde_core::Document::open(format!("{folder}/{source}"))?.token_count();
        let share = size(&folder) as f64 / size(&source) as f64;
        rows.push((name, tokens, share, (per_byte, base), runs[0].1));
        if i > 0 {
            remove(&source);
        }
    }
    let each = |query: String| [0, 1, 2].map(|i| format!("xcde search large-{i} {query}"));
    let rare = each(format!("--tag p --word {LAST}"));
    let common = each(format!("--word {COMMON} --limit 10"));
    let paths = [0, 1, 2].map(|i| format!("xcde xpath large-{i} '//div[p[ft:contains(., \"{LAST}\")]]/@n'"));
    let times = race(
        101,
        &mut Vec::from_iter(rare.iter().chain(&common).chain(&paths).map(|line| process(line))),
        |_| {},
    )?;
    heading(
        "Scale",
        &[
            "Source",
            "Distinct tokens",
            "Size",
            "Build, per MB",
            "Peak memory",
            "Cold rare word",
            "First ten hits of the commonest",
            "Selective XPath",
        ],
    );
    for (i, &(name, tokens, share, (per_byte, base), peak)) in rows.iter().enumerate() {
        let growth = |value: f64, base: f64| format!("{} ({:.2})", time(value), value / base);
        let first_ten = format!("{}, {} MiB", time(times[3 + i]), profile(&common[i])?.1);
        row([
            name.into(),
            tokens.to_string(),
            format!("{share:.3}"),
            growth(per_byte * 1e6, base * 1e6),
            format!("{peak} MiB"),
            growth(times[i], times[0]),
            first_ten,
            growth(times[6 + i], times[6]),
        ]);
        remove(&format!("large-{i}"));
    }
    Ok(())
}
