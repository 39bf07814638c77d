//! Temporal queries on generated acts, beside parsing every document and beside BaseX. Each of the
//! `questions` is put to a [`Shelf`] of acts, which gives its [`Figures`].

mod parsing;
mod questions;
mod xquery;

use std::fs;

use xcde_core::{Collection, TemporalQuery, TimeProfile, TimeWindow};

use self::parsing::parse_and_filter;
use self::questions::{QUESTIONS, Question};
use crate::acts::act;
use crate::command::output;
use crate::error::Result;
use crate::files::{remove, size};
use crate::measure::{Task, process, race, seconds, timed};
use crate::peers::basex;
use crate::table::{against, heading, row, time};
use crate::workspace::Workspace;

/// The numbers of acts. The second table says how the time grows for four times as many.
const SIZES: [u64; 2] = [5_000, 20_000];
/// Few, because parsing and BaseX each take up to seconds for an answer.
const ROUNDS: usize = 7;
const BASEX_RUNS: u32 = 10;

pub fn run(_: &Workspace) -> Result<()> {
    let mut smaller: Vec<Figures> = Vec::new();
    for acts in SIZES {
        let shelf = Shelf::build(acts)?;
        let mut columns = vec![
            "Question",
            "Hits",
            "XCDE",
            "Parse and filter",
            "BaseX, warm",
            "XCDE as a process",
            "BaseX as a process",
        ];
        if !smaller.is_empty() {
            columns.push("Growth");
        }
        heading(&format!("Temporal queries on {acts} acts"), &columns);
        let mut measured = Vec::new();
        for (number, question) in QUESTIONS.iter().enumerate() {
            let figures = shelf.measure(question)?;
            figures.print(question, smaller.get(number));
            measured.push(figures);
        }
        shelf.print_costs();
        smaller = measured;
    }
    Ok(())
}

/// Some acts as files, as a collection with its time index, and as a database of BaseX.
struct Shelf {
    /// The folder of the files, and the name of the database.
    sources: String,
    collection: String,
    size_without_time_index: u64,
    seconds_to_add: f64,
    seconds_to_index: f64,
}

impl Shelf {
    fn build(acts: u64) -> Result<Self> {
        let sources = format!("acts{acts}");
        let collection = format!("acts{acts}.collection");
        remove(&sources);
        remove(&collection);
        fs::create_dir(&sources)?;
        for number in 0..acts {
            fs::write(format!("{sources}/{number}.xml"), act(number))?;
        }
        let seconds_to_add = seconds(process(&format!("xcde collection add {collection} {sources}")))?;
        let size_without_time_index = size(&collection);
        let seconds_to_index = seconds(process(&format!("xcde temporal index {collection}")))?;
        output(&basex::build_command(&sources)?)?;
        Ok(Self { sources, collection, size_without_time_index, seconds_to_add, seconds_to_index })
    }

    /// Fails unless all three tools agree.
    fn measure(&self, question: &Question) -> Result<Figures> {
        let hits = parse_and_filter(question, &self.sources)?;
        let line = self.command(question);
        let mut answers = vec![output(&line)?];
        // BaseX gets the better of its formulations.
        let mut basex_cold = f64::MAX;
        let mut basex_warm = f64::MAX;
        for xquery in xquery::formulations(question, &self.sources) {
            let (answer, seconds) = timed(|| output(&xquery.command()?))?;
            answers.push(answer);
            basex_cold = basex_cold.min(seconds);
            basex_warm = basex_warm.min(xquery.warm_seconds(BASEX_RUNS)?);
        }
        if answers.iter().any(|answer| answer.trim() != hits.to_string()) {
            return Err(format!("{}: parsing finds {hits}, and the others {answers:?}", question.name).into());
        }

        let by_parsing: Task<'_> = Box::new(|| {
            parse_and_filter(question, &self.sources)?;
            Ok(())
        });
        let by_library: Task<'_> = Box::new(|| self.search(question));
        let [ours_cold, parsing, ours] = race(ROUNDS, [process(&line), by_parsing, by_library])?;
        Ok(Figures { hits, ours, ours_cold, parsing, basex_warm, basex_cold })
    }

    fn command(&self, question: &Question) -> String {
        let [valid, efficacy, transaction] = question.periods();
        let window = format!("--valid {valid} --efficacy {efficacy} --transaction {transaction}");
        format!("xcde temporal query {} '{}' --count {window}", self.collection, question.pattern())
    }

    /// It opens the collection afresh, so no page is mapped or checked yet.
    fn search(&self, question: &Question) -> Result<()> {
        let collection = Collection::open(&self.collection)?;
        let [valid, efficacy, transaction] = question.periods();
        let mut window = TimeWindow::default();
        window.valid = valid.parse()?;
        window.efficacy = efficacy.parse()?;
        window.transaction = transaction.parse()?;
        let query = TemporalQuery::new(&question.pattern(), &TimeProfile::legislative(), &window)?;
        for found in collection.temporal_search(&query)? {
            found?;
        }
        Ok(())
    }

    fn print_costs(&self) {
        let source_size = size(&self.sources);
        let time_index_size = size(&self.collection) - self.size_without_time_index;
        let share = |bytes: u64| bytes as f64 / source_size as f64;
        println!(
            "\nThe acts are {} MB. The collection is {:.2} of that and takes {} to make; \
             its time index is {:.3} and takes {}.",
            source_size / 1_000_000,
            share(self.size_without_time_index),
            time(self.seconds_to_add),
            share(time_index_size),
            time(self.seconds_to_index)
        );
    }
}

/// The answer to a question, and the seconds of each way to it. A cold time is of a whole process.
struct Figures {
    hits: usize,
    ours: f64,
    ours_cold: f64,
    parsing: f64,
    basex_warm: f64,
    basex_cold: f64,
}

impl Figures {
    /// `smaller` are those of the same question on fewer acts.
    fn print(&self, question: &Question, smaller: Option<&Self>) {
        let mut cells = vec![
            question.name.into(),
            self.hits.to_string(),
            time(self.ours),
            against(self.ours, self.parsing),
            against(self.ours, self.basex_warm),
            time(self.ours_cold),
            against(self.ours_cold, self.basex_cold),
        ];
        if let Some(smaller) = smaller {
            cells.push(format!("× {:.1}", self.ours / smaller.ours));
        }
        row(&cells);
    }
}
