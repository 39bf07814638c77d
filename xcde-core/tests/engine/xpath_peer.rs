//! XPath against libxml2, on generated expressions and on real ones.
//!
//! The generator keeps clear of five places where libxml2 departs from XPath 1.0, each tested in `xpath`
//! with the standard's answer: the following axis from an attribute, the preceding axis from after a root
//! that has nothing before it, a namespace node for `xmlns=""`, the value of an instruction with no data,
//! and exponents in numbers.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use rand::Rng;
use rand::seq::IndexedRandom;
use xcde_core::{Document, XPath, XPathOptions, XPathValue};

use crate::generate::{self, Random};
use crate::support::{build, folder};

const PREFIXES: [(&str, &str); 4] =
    [("n", "urn:n"), ("m", "urn:n2"), ("o", "urn:other"), ("t", "http://www.tei-c.org/ns/1.0")];

static PEER: LazyLock<PathBuf> = LazyLock::new(|| {
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join("libxml2");
    let script = "cc -Wall -Wextra -Werror \"$0\" $(pkg-config --cflags --libs libxml-2.0) -o \"$1.$$\" && mv \"$1.$$\" \"$1\"";
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/engine/libxml2.c");
    let status = Command::new("sh").args(["-c", script, source]).arg(&program).status().unwrap();
    assert!(status.success());
    program
});

/// The peer ends each answer with this. An answer is a letter for its type, and then its items.
const END_OF_ANSWER: char = '\x1e';
/// It ends each item with this: a node, or the one value of any other type.
const END_OF_ITEM: char = '\x1f';

/// Gives how many of the answers were not empty, zero or false.
fn agree(document: &Document, source: &Path, expressions: &[String]) -> usize {
    let answers = ask_peer(source, expressions);
    assert_eq!(answers.matches(END_OF_ANSWER).count(), expressions.len());
    let mut options = XPathOptions::default();
    options.strict_namespaces = true;
    options.namespaces = PREFIXES.map(|(prefix, uri)| (prefix.into(), uri.into())).into();
    let mut telling = 0;
    for (expression, theirs) in expressions.iter().zip(answers.split(END_OF_ANSWER)) {
        let xpath = XPath::new(expression, &options).unwrap_or_else(|error| panic!("{expression}: {error}"));
        let is_telling = check_answer(expression, document.xpath(&xpath).unwrap(), theirs);
        telling += usize::from(is_telling);
    }
    telling
}

fn ask_peer(source: &Path, expressions: &[String]) -> String {
    let input = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&input, expressions.join("\n")).unwrap();
    let output = Command::new(&*PEER)
        .arg(source)
        .args(PREFIXES.iter().flat_map(|&(prefix, uri)| [prefix, uri]))
        .stdin(input.reopen().unwrap())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Asserts that a value is the peer's answer, and tells whether that is other than empty, zero or false.
fn check_answer(expression: &str, value: XPathValue<'_>, theirs: &str) -> bool {
    let ours = match value {
        XPathValue::Number(number) => {
            let theirs: f64 = theirs[1..].trim_end_matches(END_OF_ITEM).parse().unwrap();
            assert!(
                number == theirs || number.is_nan() && theirs.is_nan(),
                "{expression}: {number} for {theirs}"
            );
            return number != 0.0 && !number.is_nan();
        }
        XPathValue::Nodes(mut nodes) => {
            let mut all = "N".to_owned();
            for index in 0..nodes.len() {
                let name = nodes.name(index).unwrap();
                let local = name.rsplit(':').next().unwrap();
                all += &format!("{local}={}{END_OF_ITEM}", nodes.text(index).unwrap());
            }
            all
        }
        mut value => format!("S{}{END_OF_ITEM}", value.string().unwrap()),
    };
    let items = ours.split(END_OF_ITEM).zip(theirs.split(END_OF_ITEM));
    let difference = items.enumerate().find(|(_, (a, b))| a != b);
    assert!(ours == theirs, "{expression}: {difference:?}");
    !matches!(theirs, "N" | "S\x1f" | "Sfalse\x1f")
}

/// A choice that is listed more than once is made more often. The last two axes are never taken from an
/// attribute.
const AXES: [&str; 14] = [
    "",
    "",
    "",
    "@",
    "descendant::",
    "descendant-or-self::",
    "parent::",
    "ancestor::",
    "ancestor-or-self::",
    "self::",
    "following-sibling::",
    "preceding-sibling::",
    "following::",
    "preceding::",
];
const ATTRIBUTE_TESTS: [&str; 8] = ["*", "k", "k", "kind", "n:k", "m:*", "xml:lang", "node()"];
const OTHER_TESTS: [&str; 15] = [
    "*",
    "*",
    "*",
    "node()",
    "node()",
    "a",
    "b",
    "p",
    "div",
    "n:p",
    "o:*",
    "né",
    "text()",
    "comment()",
    "processing-instruction('pi')",
];

/// Writes random expressions. `depth` is how much further they may nest, and at 0 the choices that recurse,
/// which come first, are left out.
struct Writer {
    random: Random,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.random).unwrap()
    }

    /// `on_attribute` says whether the context may be an attribute, and is updated.
    fn path(&mut self, depth: u32, on_attribute: &mut bool) -> String {
        let mut steps = Vec::new();
        for _ in 0..self.random.random_range(1..=if depth > 1 { 3 } else { 2 }) {
            let axis = self.pick(if *on_attribute { &AXES[..AXES.len() - 2] } else { &AXES });
            let test = self.pick(if axis == "@" { &ATTRIBUTE_TESTS } else { &OTHER_TESTS });
            let mut step = format!("{axis}{test}");
            *on_attribute = axis == "@" || *on_attribute && axis.contains("self");
            while depth > 0 && self.random.random_bool(0.3) {
                step += &format!("[{}]", self.predicate(depth - 1, *on_attribute));
            }
            steps.push(step);
        }
        steps.join(self.pick(&["/", "/", "//"]))
    }

    fn nodes(&mut self, depth: u32, mut on_attribute: bool) -> String {
        match self.random.random_range(0..12) {
            0 => ".".into(),
            1 => format!("//{}", self.path(depth, &mut false)),
            2 if depth > 0 => {
                format!("({} | {})", self.nodes(depth - 1, on_attribute), self.nodes(depth - 1, on_attribute))
            }
            3 if depth > 0 => format!(
                "({})[{}]",
                self.path(depth - 1, &mut on_attribute),
                self.predicate(depth - 1, on_attribute)
            ),
            _ => self.path(depth, &mut on_attribute),
        }
    }

    fn predicate(&mut self, depth: u32, on_attribute: bool) -> String {
        match self.random.random_range(0..10) {
            0..3 => self
                .pick(&["1", "2", "last()", "position() > 1", "position() mod 2 = 0", "last() - 1"])
                .into(),
            3 => self.number(depth, on_attribute),
            _ => self.boolean(depth, on_attribute),
        }
    }

    fn boolean(&mut self, depth: u32, on_attribute: bool) -> String {
        let comparison = self.pick(&["=", "=", "!=", "<", ">="]);
        let inner = depth.saturating_sub(1);
        match self.random.random_range(if depth > 0 { 0 } else { 3 }..13) {
            0 => format!(
                "({} {} {})",
                self.boolean(inner, on_attribute),
                self.pick(&["and", "or", "="]),
                self.boolean(inner, on_attribute)
            ),
            1 => format!("not({})", self.boolean(inner, on_attribute)),
            2 => format!(
                "{} {comparison} {}",
                self.nodes(inner, on_attribute),
                self.nodes(inner, on_attribute)
            ),
            3 | 4 => format!(
                "{} {comparison} {}",
                self.nodes(depth, on_attribute),
                self.pick(&["'x'", "''", "'x y'", "'É'", "'bell'", "16", "true()", "'16'"])
            ),
            5 => format!(
                "{} {comparison} {}",
                self.number(inner, on_attribute),
                self.nodes(inner, on_attribute)
            ),
            6 => format!("{} {comparison} {}", self.number(inner, on_attribute), self.pick(&["0", "1", "3"])),
            7 => format!(
                "{}({}, {})",
                self.pick(&["contains", "starts-with"]),
                self.text(inner, on_attribute),
                self.pick(&["'e'", "'ll'", "'urn'", "''"])
            ),
            8 => format!("lang({})", self.pick(&["'x'", "'XY'"])),
            _ => self.nodes(depth, on_attribute),
        }
    }

    fn number(&mut self, depth: u32, on_attribute: bool) -> String {
        match self.random.random_range(if depth > 0 { 0 } else { 2 }..7) {
            0 => format!(
                "({} {} {})",
                self.number(depth - 1, on_attribute),
                self.pick(&["+", "-", "*", "div", "mod"]),
                self.number(depth - 1, on_attribute)
            ),
            1 => format!(
                "{}({} div -2)",
                self.pick(&["round", "floor", "ceiling"]),
                self.number(depth - 1, on_attribute)
            ),
            2 => format!("string-length({})", self.text(depth.saturating_sub(1), on_attribute)),
            3 => self
                .pick(&[
                    "1",
                    "2.5",
                    "count(namespace::*[. != ''])",
                    "count(ancestor-or-self::*/namespace::n[. = 'urn:n2'])",
                    "sum(.//text()[. = 16])",
                ])
                .into(),
            _ => format!("count({})", self.nodes(depth, on_attribute)),
        }
    }

    fn text(&mut self, depth: u32, on_attribute: bool) -> String {
        match self.random.random_range(if depth > 0 { 0 } else { 3 }..7) {
            0 => format!(
                "substring({}, {}, 3)",
                self.text(depth - 1, on_attribute),
                self.number(depth - 1, on_attribute)
            ),
            1 => format!(
                "{}({}, 'e')",
                self.pick(&["substring-before", "substring-after", "concat"]),
                self.text(depth - 1, on_attribute)
            ),
            2 => format!("translate({}, 'aèl', 'X東')", self.text(depth - 1, on_attribute)),
            _ => format!(
                "{}({})",
                self.pick(&["string", "normalize-space", "name", "local-name", "namespace-uri"]),
                self.nodes(depth, on_attribute)
            ),
        }
    }
}

#[test]
#[ignore = "needs libxml2"]
fn generated_expressions_agree_with_libxml2() {
    let home = folder();
    let mut telling = 0;
    for seed in 0..120 {
        let mut source =
            generate::document(seed, if seed % 20 == 0 { 400 } else { 20 + seed as usize }).source;
        source = source.replace("<root ", "<!--before--><root ").replace("<?last?>", "<?last one?>");
        if seed % 2 == 0 {
            // With every declaration on the root, names are resolved without reading the body.
            for declaration in [
                " xmlns:d CDATA 'urn:d'",
                " xmlns=\"urn:other\"",
                " xmlns=&#34;urn:other&#34;",
                " xmlns:n='urn:n2'",
                " xmlns=''",
            ] {
                source = source.replace(declaration, "");
            }
        }
        // libxml2 loses the namespaces of elements in entities, so it gets the document expanded.
        let built = build(source);
        let path = home.path().join("expanded.xml");
        let root = "/".parse().unwrap();
        let XPathValue::Nodes(mut nodes) = built.xpath(&root).unwrap() else { panic!() };
        nodes.write_xml(0, std::fs::File::create(&path).unwrap()).unwrap();
        let mut writer = Writer { random: generate::random(seed) };
        let write = |i: usize| match i % 8 {
            0 => writer.number(2, false),
            1 => writer.text(2, false),
            2 | 3 => format!("//node()[{}]", writer.predicate(2, false)),
            _ => format!("//{}", writer.path(2, &mut false)),
        };
        telling += agree(&built, &path, &Vec::from_iter((0..160).map(write)));
    }
    assert!(telling > 120 * 160 / 4, "{telling}");
}

/// Large enough for several windows of the tagstruct, and for steps that look nearby first.
#[test]
#[ignore = "needs libxml2"]
fn generated_expressions_agree_with_libxml2_on_a_large_document() {
    let mut random = generate::random(7);
    let mut source = String::from("<r>");
    let mut open = Vec::new();
    for number in 0..2500 {
        while open.len() > 5 || !open.is_empty() && random.random_bool(0.5) {
            source += &format!("</{}>", open.pop().unwrap());
        }
        let name =
            if number % 700 == 300 { "div" } else { ["a", "b", "p", "né"].choose(&mut random).unwrap() };
        let language = ["", "", "", " xml:lang='x'", " xml:lang='y'"].choose(&mut random).unwrap();
        source += &format!("<{name} k='{number}'{language}>{}", "w ".repeat(random.random_range(0..30)));
        open.push(name);
    }
    source.extend(open.iter().rev().map(|name| format!("</{name}>")));
    source += "</r>";
    let built = build(&source);
    assert!(built.end().0 > 1 << 16);
    let mut expressions =
        vec!["//*[lang('x')]/@k".to_owned(), "//a//*/@k".into(), "//*[string-length() mod 7 = 0]/@k".into()];
    for axis in AXES.iter().filter(|axis| axis.ends_with("::")) {
        for test in ["*[1]", "div[1]", "b[2][@k mod 2 = 0]", "a[@xml:lang][1][last()]", "div"] {
            expressions.push(format!("//p[@k mod 5 = 0]/{axis}{test}/@k"));
            expressions.push(format!(
                "//p[@k mod 5 = 0][(count({axis}{test}) + sum({axis}{test}/@k)) mod 3 = 1]/@k"
            ));
        }
    }
    let home = folder();
    std::fs::write(home.path().join("large.xml"), source).unwrap();
    assert!(agree(&built, &home.path().join("large.xml"), &expressions) > expressions.len() / 2);
}

#[test]
#[ignore = "needs libxml2 and XCDE_SUITES"]
fn real_queries_agree_with_libxml2() {
    let suites = PathBuf::from(std::env::var_os("XCDE_SUITES").unwrap());
    // Gives the percentage of the answers that were telling.
    let run = |source: &Path, list: &str| {
        let expressions = Vec::from_iter(list.lines().map(str::to_owned));
        agree(&build(std::fs::read(source).unwrap()), source, &expressions) * 100 / expressions.len()
    };
    assert_eq!(run(&suites.join("kanjidic2.xml"), include_str!("kanjidic2.xpath")), 100);
    for novel in std::fs::read_dir(suites.join("eltec-ita")).unwrap() {
        assert!(run(&novel.unwrap().path(), include_str!("novels.xpath")) > 60);
    }
}
