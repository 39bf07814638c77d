//! The same questions to every tool, cold and warm. All ignore case and heed accents.

use std::collections::HashSet;
use std::hint::black_box;
use std::path::Path;

use rand::{Rng, SeedableRng};
use xcde_core::{Collection, Document, Query, Span, WordNumber};

use crate::measure::{Task, against, heading, output, process, race, row, time};
use crate::tantivy_peer::{self, Question, Tantivy};
use crate::workspace::Workspace;
use crate::{Result, basex, fts5};

struct Case {
    name: &'static str,
    xcde: &'static str,
    ripgrep: Option<&'static str>,
    fts5: Option<&'static str>,
    tantivy: Option<Question>,
    /// What follows `contains text`.
    basex: Option<&'static str>,
}

const fn case(
    name: &'static str,
    xcde: &'static str,
    peers: [&'static str; 3],
    tantivy: Option<Question>,
) -> Case {
    const fn some(text: &'static str) -> Option<&'static str> {
        if text.is_empty() { None } else { Some(text) }
    }
    Case { name, xcde, ripgrep: some(peers[0]), fts5: some(peers[1]), tantivy, basex: some(peers[2]) }
}

const RARE: &str = "provvidenza";
const ATTRIBUTE: &str = "--tag div --withattr type --value chapter";
const ATTRIBUTE_XPATH: &str = "count(//*:div[@type='chapter'])";
#[rustfmt::skip]
const CASES: [Case; 11] = [
    case("Rare word", "--word provvidenza --xml_nocase", ["provvidenza", "provvidenza", "'provvidenza'"], Some(Question::Word(RARE))),
    case("Common word", "--word che --xml_nocase", ["che", "che", "'che'"], Some(Question::Word("che"))),
    case("Prefix", "--word --xml_prefix lagrim --xml_nocase", [r"lagrim\w*", "lagrim*", "'lagrim.*' using wildcards"], Some(Question::Regex("lagrim.*"))),
    case("Substring", "--word --xml_contained città --xml_nocase", [r"\w*città\w*", "", "'.*città.*' using wildcards"], Some(Question::Regex(".*città.*"))),
    case("One error", "--word --xml_error 1 immediatamente", ["", "", "'immediatamente' using fuzzy"], Some(Question::Errors("immediatamente", 1))),
    case("Two errors", "--word --xml_error 2 immediatamente", ["", "", "'immediatamente' using fuzzy"], Some(Question::Errors("immediatamente", 2))),
    case("Regex", "--word --xml_regexp 'pian[gs]\\w*o' --xml_nocase", [r"pian[gs]\w*o", "", ""], Some(Question::Regex("pian[gs].*o"))),
    case("Phrase", "--phrase 'gli occhi' --xml_nocase", [r"gli\s+occhi", "\"gli occhi\"", "'gli occhi'"], Some(Question::Phrase("gli occhi"))),
    case("Proximity in a tag", "--proximity 5 --word occhi --xml_nocase --word lagrime --xml_nocase",
        ["occhi", "NEAR(occhi lagrime, 4)", "{'occhi', 'lagrime'} all words distance at most 4 words"], Some(Question::Near("occhi", "lagrime", 4))),
    case("Tag with attribute", ATTRIBUTE, [""; 3], None),
    case("Snippets of the rare word", "--word provvidenza --xml_nocase", ["", RARE, ""], Some(Question::Word(RARE))),
];

impl Case {
    fn shows_snippets(&self) -> bool {
        self.name.starts_with("Snippets")
    }

    /// Word queries are confined to paragraphs, as the peers' are, unless `anywhere`.
    fn query(&self, anywhere: bool) -> String {
        let is_plain = anywhere && !self.name.starts_with("Proximity");
        format!("{}{}", if is_plain || self.xcde == ATTRIBUTE { "" } else { "--tag p " }, self.xcde)
    }

    fn sql(&self) -> Option<String> {
        self.fts5.map(if self.shows_snippets() { fts5::snippet_sql } else { fts5::count_sql })
    }

    fn xquery(&self) -> Option<(u8, String)> {
        let text = self.basex.map(|selection| {
            format!("count(//text()[. contains text ({selection}) using diacritics sensitive]/ancestor::*:p)")
        });
        let errors = if let Some(Question::Errors(_, errors)) = self.tantivy { errors } else { 0 };
        text.or((self.xcde == ATTRIBUTE).then(|| ATTRIBUTE_XPATH.into())).map(|query| (errors, query))
    }

    fn ask_tantivy(&self, tantivy: &Tantivy, query: &dyn tantivy::query::Query) -> Result<usize> {
        if self.shows_snippets() { Ok(tantivy.snippets(query)?.len()) } else { tantivy.count(query) }
    }

    /// What the peers count: the paragraphs that hold a hit, or the elements.
    fn expected(&self, collection: &Collection) -> Result<usize> {
        let query: Query = self.query(false).parse()?;
        let paragraph: Query = "--tag p".parse()?;
        if self.xcde == ATTRIBUTE {
            return Ok(collection.count(&query)? as usize);
        }
        let mut holders = HashSet::new();
        for document in collection.documents()? {
            let document = document?;
            let hits = document.search(&query)?.collect::<xcde_core::Result<Vec<Span>>>()?;
            for element in document.search(&paragraph)? {
                let element = element?;
                let first = hits.get(hits.partition_point(|hit| hit.start < element.start));
                holders
                    .extend(first.filter(|hit| hit.end <= element.end).map(|_| (document.number(), element)));
            }
        }
        Ok(holders.len())
    }

    /// FTS5 and tantivy must agree exactly. BaseX matches within one text node and has its own idea of
    /// a word and of an error, so it may be a little off, and the table says by how much.
    fn check(&self, peer: &str, theirs: usize, ours: usize) -> Result<String> {
        match theirs.abs_diff(ours) {
            0 => Ok(String::new()),
            off if peer == "BaseX" && off * 20 <= ours => Ok(format!(", finds {theirs}")),
            _ => Err(format!("{}: {peer} finds {theirs} and XCDE {ours}", self.name).into()),
        }
    }
}

pub fn tantivy_process(folder: &Path, case: usize) -> Result<()> {
    let tantivy = Tantivy::open(folder)?;
    let case = &CASES[case];
    println!("{}", case.ask_tantivy(&tantivy, &*tantivy.compile(case.tantivy.ok_or("no such question")?)?)?);
    Ok(())
}

pub fn cold(workspace: &Workspace) -> Result<()> {
    workspace.prepare()?;
    let collection = Collection::open("collection")?;
    heading(
        "Cold queries on the novels",
        &["Query", "XCDE, collection", "XCDE, 70 indexes", "ripgrep", "SQLite FTS5", "tantivy", "BaseX"],
    );
    for (i, case) in CASES.iter().enumerate() {
        let form = if case.shows_snippets() { "--snippets" } else { "--count" };
        let ours = ["collection", "separate"]
            .map(|index| format!("xcde search {index} {} {form}", case.query(true)));
        if !case.shows_snippets() && output(&ours[0])? != output(&ours[1])? {
            return Err(format!("{}: the collection and the indexes disagree", case.name).into());
        }
        let flags = if case.name.starts_with("Proximity") { "-c -w" } else { "-c -w -i" };
        let peers = [
            ("ripgrep", case.ripgrep.map(|regex| format!("rg {flags} '{regex}' novels/"))),
            (
                "SQLite FTS5",
                case.sql().map(|sql| shlex::try_join(["sqlite3", fts5::FILE, &sql])).transpose()?,
            ),
            (
                "tantivy",
                case.tantivy.map(|_| {
                    format!("/proc/{}/exe tantivy {} {i}", std::process::id(), tantivy_peer::FOLDER)
                }),
            ),
        ];
        let lines = ours.iter().chain(peers.iter().flat_map(|(_, line)| line));
        let times = race(41, &mut Vec::from_iter(lines.map(|line| process(line))), |_| {})?;
        let mut cells = vec![case.name.into(), time(times[0]), time(times[1])];
        let mut theirs = times[2..].iter();
        let expected = case.expected(&collection)?;
        for (peer, line) in peers {
            let Some((line, seconds)) = line.and_then(|line| theirs.next().map(|seconds| (line, seconds)))
            else {
                cells.push(String::new());
                continue;
            };
            // ripgrep counts lines of XML, which is another question.
            if peer != "ripgrep" && !(peer != "tantivy" && case.shows_snippets()) {
                case.check(peer, output(&line)?.trim().parse()?, expected)?;
            }
            cells.push(against(times[0], *seconds));
        }
        cells.push(match case.xquery() {
            Some((errors, query)) => {
                let line = basex::query_command("novels", errors, &query)?;
                let mut found = 0;
                let seconds = crate::measure::seconds(|| {
                    Ok(output(&line)?.trim().parse().map(|count| found = count)?)
                })?;
                against(times[0], seconds) + &case.check("BaseX", found, expected)?
            }
            None => String::new(),
        });
        row(cells);
    }

    let xpath = "count(//*[local-name()='div'][@type='chapter'])";
    let lines = [
        format!("xcde search collection {ATTRIBUTE} --count"),
        format!("xmllint --xpath \"{xpath}\" joined.xml"),
    ];
    CASES[9].check("xmllint", output(&lines[1])?.trim().parse()?, output(&lines[0])?.trim().parse()?)?;
    let times = race(7, &mut lines.map(|line| process(&line)), |_| {})?;
    println!("\nxmllint takes {} for the tag with an attribute.", against(times[0], times[1]));
    Ok(())
}

pub fn warm(workspace: &Workspace) -> Result<()> {
    workspace.prepare()?;
    let collection = Collection::open("collection")?;
    let database = rusqlite::Connection::open(fts5::FILE)?;
    let tantivy = Tantivy::open(tantivy_peer::FOLDER.as_ref())?;
    heading(
        "Warm queries on the novels",
        &["Query", "Hits", "XCDE, collection", "SQLite FTS5", "tantivy", "BaseX"],
    );
    for case in &CASES {
        let query: Query = case.query(true).parse()?;
        let expected = case.expected(&collection)?;
        let mut tasks: Vec<Task<'_>> = vec![Box::new(|| {
            if !case.shows_snippets() {
                return Ok(collection.count(&query).map(|count| _ = black_box(count))?);
            }
            let show =
                |(document, hit): (Document, Span)| document.snippet(hit, &Default::default()).map(drop);
            Ok(collection.search(&query)?.try_for_each(|hit| hit.and_then(show))?)
        })];
        if let Some(sql) = case.sql() {
            let mut statement = database.prepare(&sql)?;
            tasks.push(Box::new(move || {
                let found = match case.shows_snippets() {
                    true => statement.query_map([], |row| row.get::<_, String>(0))?.count(),
                    false => statement.query_row([], |row| row.get::<_, u32>(0))? as usize,
                };
                case.check("SQLite FTS5", found, expected).map(drop)
            }));
        }
        if let Some(question) = case.tantivy {
            let query = tantivy.compile(question)?;
            let tantivy = &tantivy;
            tasks.push(Box::new(move || {
                case.check("tantivy", case.ask_tantivy(tantivy, &*query)?, expected).map(drop)
            }));
        }
        if let Some(Question::Near(a, b, slop)) = case.tantivy {
            let query = tantivy.compile_one_way(a, b, slop);
            let tantivy = &tantivy;
            tasks.push(Box::new(move || tantivy.count(&*query).map(drop)));
        }
        let times = race(41, &mut tasks, |_| {})?;
        let mut theirs = times[1..].iter().map(|&seconds| against(times[0], seconds));
        let fts5 = case.fts5.and_then(|_| theirs.next()).unwrap_or_default();
        let tantivy = Vec::from_iter(theirs).join("; one order only, ");
        let basex =
            case.xquery().map(|(errors, query)| basex::warm("novels", errors, &query, 40)).transpose()?;
        let basex = basex.map(|seconds| against(times[0], seconds)).unwrap_or_default();
        row([case.name.into(), collection.count(&query)?.to_string(), time(times[0]), fts5, tantivy, basex]);
    }
    random_snippets()
}

/// On one document whose body is larger than the block cache.
fn random_snippets() -> Result<()> {
    output("xcde build -o joined joined.xml")?;
    let document = Document::open("joined/joined.xml")?;
    let body = std::fs::read("joined/joined.xml.body")?;
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut options = xcde_core::SnippetOptions::default();
    options.context = 5;
    let mut inflater = flate2::Decompress::new(true);
    let mut block = vec![0; 65 << 10];
    let mut tasks: [Task<'_>; 2] = [
        // Many to a turn, or the median would leave out those whose block is not in the cache.
        Box::new(|| {
            (0..100).try_for_each(|_| {
                let place = document
                    .word_location(WordNumber(random.random_range(0..document.word_count())))?
                    .ok_or("no such word")?;
                Ok(document.snippet(Span::new(place, place), &options).map(drop)?)
            })
        }),
        Box::new(|| {
            inflater.reset(true);
            Ok(inflater.decompress(&body, &mut block, flate2::FlushDecompress::Finish).map(drop)?)
        }),
    ];
    let mut times = race(101, &mut tasks, |_| {})?;
    times[0] /= 100.0;
    println!(
        "\nA ten-word snippet at a random place in the joined novels takes {}, and inflating one block of the body {}.",
        time(times[0]),
        against(times[0], times[1])
    );
    Ok(())
}
