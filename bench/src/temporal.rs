//! Temporal queries on generated acts, beside parsing every document and beside BaseX.

use std::fs;

use roxmltree::Node;
use xcde_core::{Collection, TemporalQuery, TimeProfile, TimeWindow};

use crate::acts::{act, word};
use crate::measure::{against, heading, output, process, race, row, seconds, time};
use crate::workspace::{Workspace, remove, size};
use crate::{Result, basex};

/// The first and last day of valid, efficacy and transaction time. Such dates compare as text.
type Window<'a> = [[&'a str; 2]; 3];

const FOREVER: &str = "9999-12-31";
const ALWAYS: Window<'static> = [["0001-01-01", FOREVER]; 3];
const ATTRIBUTES: [[&str; 2]; 3] = [["vt_start", "vt_end"], ["et_start", "et_end"], ["tt_start", "tt_end"]];

const fn known_on(day: &str) -> Window<'_> {
    [["1970-01-01", "2000-12-31"], ["1970-01-01", "2000-12-31"], [day, day]]
}

/// The paragraphs in a window that have some words, in the acts whose title has others. Words go by rank.
struct Question(&'static str, &'static [u32], &'static [u32], Window<'static>);

const QUESTIONS: [Question; 6] = [
    Question("Three words", &[44, 60, 64], &[], ALWAYS),
    Question("Two words", &[60, 64], &[], ALWAYS),
    Question("A window", &[], &[], known_on("1980-01-01")),
    Question("Two words, a window", &[60, 64], &[], known_on("1980-01-01")),
    Question("Two words in each of two branches, a window", &[12, 14], &[1, 2], known_on("1980-01-01")),
    Question("A window that half the acts reach", &[], &[], known_on("2000-01-01")),
];

fn words(ranks: &[u32]) -> Vec<String> {
    ranks.iter().map(|&rank| word(rank)).collect()
}

impl Question {
    fn pattern(&self) -> String {
        let test = |ranks: &[u32]| format!("[ft:contains(., \"{}\")]", words(ranks).join(" "));
        let title = if self.2.is_empty() { String::new() } else { format!("[.//titolo{}]", test(self.2)) };
        format!("//legge{title}//comma{}", if self.1.is_empty() { String::new() } else { test(self.1) })
    }

    fn periods(&self) -> [String; 3] {
        self.3.map(|[from, to]| format!("{from}..{to}"))
    }

    /// It opens the collection afresh, so no page is mapped or checked yet.
    fn count(&self, shelf: &str) -> Result<usize> {
        let collection = Collection::open(shelf)?;
        let [valid, efficacy, transaction] = self.periods();
        let mut window = TimeWindow::default();
        (window.valid, window.efficacy, window.transaction) =
            (valid.parse()?, efficacy.parse()?, transaction.parse()?);
        let query = TemporalQuery::new(&self.pattern(), &TimeProfile::legislative(), &window)?;
        collection.temporal_search(&query)?.map(|found| Ok(found?.1.len())).sum()
    }

    /// Reads and parses each file. Words are only looked for in what is in the window.
    fn parse_and_filter(&self, folder: &str) -> Result<usize> {
        fn has_words(node: Node<'_, '_>, wanted: &[String]) -> bool {
            let text = node.text().unwrap_or_default();
            wanted.iter().all(|word| text.contains(word) && text.split(' ').any(|other| other == word))
        }
        fn count<'a>(node: Node<'a, '_>, boxes: &[Window<'a>], wanted: &[String]) -> usize {
            let stamps = node
                .children()
                .filter(|child| child.has_tag_name("ta"))
                .chain(node.has_tag_name("articolato").then_some(node));
            let narrowed: Vec<Window<'a>>;
            let mut boxes = boxes;
            if stamps.clone().next().is_some() {
                let cut = |stamp: Node<'a, '_>, outer: &Window<'a>| {
                    let get = |name: &str| stamp.attribute(name).unwrap_or(FOREVER);
                    [0, 1, 2].map(|i| {
                        [outer[i][0].max(get(ATTRIBUTES[i][0])), outer[i][1].min(get(ATTRIBUTES[i][1]))]
                    })
                };
                let all = stamps.flat_map(|stamp| boxes.iter().map(move |outer| cut(stamp, outer)));
                narrowed = all.filter(|cut| cut.iter().all(|[from, to]| from <= to)).collect();
                boxes = &narrowed;
            }
            match node.parent().is_some_and(|parent| parent.has_tag_name("comma")) {
                _ if boxes.is_empty() => 0,
                true => usize::from(has_words(node, wanted)),
                false => {
                    node.children().filter(Node::is_element).map(|child| count(child, boxes, wanted)).sum()
                }
            }
        }
        let mut total = 0;
        let in_text = words(self.1);
        let in_title = words(self.2);
        for entry in fs::read_dir(folder)? {
            let text = fs::read_to_string(entry?.path())?;
            let tree = roxmltree::Document::parse(&text)?;
            if tree.root_element().first_element_child().is_some_and(|title| has_words(title, &in_title)) {
                total += count(tree.root_element(), &[self.3], &in_text);
            }
        }
        Ok(total)
    }

    /// One way for each index that BaseX can start from. That of attributes relies on no provision being
    /// older than its act, which is true of these acts.
    fn xqueries(&self, database: &str) -> Vec<String> {
        let bounds = ATTRIBUTES.iter().enumerate().map(|(i, [start, end])| {
            format!(
                "max(($b[{}], string($t/@{start}))), min(($b[{}], $t/@{end}/string()))",
                2 * i + 1,
                2 * i + 2
            )
        });
        let function = format!(
            "declare function local:holds($above, $b) {{ empty($above) or (some $t in head($above)/(self::articolato | ta) \
             satisfies let $n := ({}) return $n[1] <= $n[2] and $n[3] <= $n[4] and $n[5] <= $n[6] and local:holds(tail($above), $n)) }};",
            Vec::from_iter(bounds).join(", ")
        );
        let test = |ranks: &[u32]| {
            if ranks.is_empty() {
                String::new()
            } else {
                format!("[text() contains text '{}' all words]", words(ranks).join(" "))
            }
        };
        let holds = format!(
            "[local:holds(ancestor-or-self::*[self::articolato or ta], ('{}'))]",
            self.3.as_flattened().join("', '")
        );
        let text = test(self.1);
        let title = if self.2.is_empty() { String::new() } else { format!("[titolo{}]", test(self.2)) };
        let by_words = format!("//comma/ver{text}[ancestor::legge{title}]{holds}");
        let by_date = format!(
            "db:attribute-range('{database}', '0', '{}', 'tt_start')/parent::articolato/parent::legge{title}//comma/ver{text}{holds}",
            self.3[2][1]
        );
        let paths = [(!self.1.is_empty()).then_some(by_words), (self.3 != ALWAYS).then_some(by_date)];
        paths.into_iter().flatten().map(|path| format!("{function} count({path})")).collect()
    }
}

pub fn run(_: &Workspace) -> Result<()> {
    let mut smaller: Vec<f64> = Vec::new();
    for acts in [5_000, 20_000] {
        let sources = format!("acts{acts}");
        let shelf = format!("acts{acts}.collection");
        [&sources, &shelf].into_iter().for_each(|folder| remove(folder));
        fs::create_dir(&sources)?;
        (0..acts).try_for_each(|number| fs::write(format!("{sources}/{number}.xml"), act(number)))?;
        let adding = seconds(process(&format!("xcde collection add {shelf} {sources}")))?;
        let plain = size(&shelf);
        let indexing = seconds(process(&format!("xcde temporal index {shelf}")))?;
        output(&basex::build_command(&sources)?)?;
        let columns = [
            "Question",
            "Hits",
            "XCDE",
            "Parse and filter",
            "BaseX, warm",
            "XCDE as a process",
            "BaseX as a process",
            "Growth",
        ];
        heading(
            &format!("Temporal queries on {acts} acts"),
            &columns[..7 + usize::from(!smaller.is_empty())],
        );
        let mut own_times = Vec::new();
        for (number, question) in QUESTIONS.iter().enumerate() {
            let [valid, efficacy, transaction] = question.periods();
            let line = format!(
                "xcde temporal query {shelf} '{}' --count --valid {valid} --efficacy {efficacy} --transaction {transaction}",
                question.pattern()
            );
            let hits = question.parse_and_filter(&sources)?;
            let mut answers = vec![output(&line)?];
            let mut theirs = [f64::MAX; 2];
            for xquery in question.xqueries(&sources) {
                let cold = seconds(|| {
                    output(&basex::query_command(&sources, 0, &xquery)?).map(|answer| answers.push(answer))
                })?;
                theirs = [theirs[0].min(cold), theirs[1].min(basex::warm(&sources, 0, &xquery, 10)?)];
            }
            if answers.iter().any(|answer| answer.trim() != hits.to_string()) {
                return Err(
                    format!("{}: parsing finds {hits}, and the others {answers:?}", question.0).into()
                );
            }
            let tasks = &mut [
                process(&line),
                Box::new(|| question.parse_and_filter(&sources).map(drop)),
                Box::new(|| question.count(&shelf).map(drop)),
            ];
            let [cold, parsing, ours] = race(7, tasks, |_| {})?[..] else { unreachable!() };
            let cells = [
                question.0.into(),
                hits.to_string(),
                time(ours),
                against(ours, parsing),
                against(ours, theirs[1]),
                time(cold),
                against(cold, theirs[0]),
            ];
            row(cells.into_iter().chain(smaller.get(number).map(|before| format!("× {:.1}", ours / before))));
            own_times.push(ours);
        }
        let share = |bytes: u64| bytes as f64 / size(&sources) as f64;
        println!(
            "\nThe acts are {} MB. The collection is {:.2} of that and takes {} to make; its time index is {:.3} and takes {}.",
            size(&sources) / 1_000_000,
            share(plain),
            time(adding),
            share(size(&shelf) - plain),
            time(indexing)
        );
        smaller = own_times;
    }
    Ok(())
}
