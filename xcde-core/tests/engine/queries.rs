//! Random queries, as command-line arguments and as a brute-force evaluation over a tree.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::generate::{ATTRIBUTES, NAMES, Random, VALUES, WORDS};
use crate::reference::{Element, Tree};

#[derive(Clone, Debug)]
struct Pattern {
    mode: &'static str,
    text: String,
    errors: usize,
    no_case: bool,
    no_accent: bool,
}

#[derive(Debug)]
struct Attribute {
    wanted: bool,
    name: Option<Pattern>,
    value: Option<Pattern>,
}

#[derive(Debug)]
struct Tag {
    name: Pattern,
    attributes: Vec<Attribute>,
    distance: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct RandomQuery {
    tags: Vec<Tag>,
    /// Consecutive words. More than one make a phrase.
    terms: Vec<Vec<Pattern>>,
    proximity: Option<usize>,
}

pub(crate) enum Answer {
    Elements(Vec<usize>),
    Windows(Vec<(usize, usize)>),
}

const MODES: [&str; 9] =
    ["exact", "exact", "exact", "exact", "prefix", "suffix", "contained", "regexp", "error"];

impl Pattern {
    fn random(random: &mut Random, texts: &[&str], modes: &[&'static str]) -> Self {
        let mode = *modes.choose(random).unwrap();
        let whole: Vec<char> =
            texts.choose(random).unwrap().replace("a\u{300}", "à").replace('\u{ad}', "").chars().collect();
        let cut = random.random_range(0..=whole.len());
        let text = match mode {
            "prefix" | "token_prefix" => whole[..cut].iter().collect(),
            "suffix" | "token_suffix" => whole[cut..].iter().collect(),
            "contained" => whole[cut / 2..cut].iter().collect(),
            "regexp" => ["[a-c].*", "x|y|p", "(il|la|div)", ".*l+e?", "[0-9]+", "(belle|bell|beo)"]
                .choose(random)
                .unwrap()
                .to_string(),
            _ => whole.iter().collect(),
        };
        Self {
            mode,
            text,
            errors: random.random_range(0..3),
            no_case: random.random_bool(0.3),
            no_accent: random.random_bool(0.3),
        }
    }

    fn arguments(&self) -> Vec<String> {
        let mode = [format!("--xml_{}", self.mode)]
            .into_iter()
            .chain((self.mode == "error").then(|| self.errors.to_string()));
        mode.chain([self.text.clone()]).chain(self.flags()).collect()
    }

    fn flags(&self) -> impl Iterator<Item = String> + use<> {
        [(self.no_case, "--xml_nocase"), (self.no_accent, "--xml_noaccent")]
            .into_iter()
            .filter(|flag| flag.0)
            .map(|flag| flag.1.into())
    }

    fn fold(&self, text: &str) -> String {
        let mut text = text.to_owned();
        if self.no_case || self.mode == "error" {
            text = text.to_lowercase().replace('ß', "ss");
        }
        if self.no_accent {
            text = text.replace('à', "a").replace('À', "A").replace(['è', 'é'], "e").replace(['È', 'É'], "E");
        }
        text
    }

    fn matches(&self, token: &str) -> bool {
        let text = self.fold(&self.text);
        let folded = self.fold(token);
        match self.mode {
            "exact" => folded == text,
            "prefix" => folded.starts_with(&text),
            "suffix" => folded.ends_with(&text),
            "contained" => folded.contains(&text),
            "error" => strsim::levenshtein(&folded, &text) <= self.errors,
            "regexp" => match &*text {
                "[a-c].*" => folded.starts_with(['a', 'b', 'c']) && !folded.contains('\n'),
                ".*l+e?" => folded.ends_with('l') || folded.ends_with("le"),
                "[0-9]+" => !folded.is_empty() && folded.bytes().all(|byte| byte.is_ascii_digit()),
                choices => choices.trim_matches(['(', ')']).split('|').any(|choice| choice == folded),
            },
            by_token => {
                let whole = Self { mode: &by_token["token_".len()..], ..self.clone() };
                token
                    .split([' ', '\t', '\n', '\r', ',', ';', '|'])
                    .any(|token| !token.is_empty() && whole.matches(token))
            }
        }
    }
}

impl RandomQuery {
    pub(crate) fn new(random: &mut Random, has_proximity: bool) -> Self {
        let value_modes =
            [&MODES[..], &["token_exact", "token_exact", "token_prefix", "token_suffix"]].concat();
        let mut query = Self { tags: Vec::new(), terms: Vec::new(), proximity: None };
        for i in 0..random.random_range(0..4) {
            let mut attributes = Vec::new();
            while random.random_bool(0.25) {
                let name = random.random_bool(0.7).then(|| Pattern::random(random, &ATTRIBUTES, &MODES));
                let value = (name.is_none() || random.random_bool(0.6))
                    .then(|| Pattern::random(random, &VALUES, &value_modes));
                attributes.push(Attribute { wanted: random.random_bool(0.6), name, value });
            }
            let distance = (i > 0 && random.random_bool(0.4)).then(|| random.random_range(1..4));
            query.tags.push(Tag { name: Pattern::random(random, &NAMES, &MODES), attributes, distance });
        }
        for _ in 0..random.random_range(usize::from(query.tags.is_empty())..4) {
            let is_phrase = has_proximity && random.random_bool(0.2);
            let first = Pattern::random(random, &WORDS, if is_phrase { &["exact"] } else { &MODES });
            let more = (0..if is_phrase { random.random_range(1..3) } else { 0 })
                .map(|_| Pattern { text: Pattern::random(random, &WORDS, &["exact"]).text, ..first.clone() });
            query.terms.push([first.clone()].into_iter().chain(more).collect());
        }
        query.proximity = (has_proximity && random.random_bool(0.5)).then(|| random.random_range(0..12));
        query
    }

    pub(crate) fn arguments(&self) -> Vec<String> {
        let mut out: Vec<String> = Vec::new();
        for tag in &self.tags {
            out.push("--tag".into());
            out.extend(tag.name.arguments());
            for attribute in &tag.attributes {
                out.push(if attribute.wanted { "--withattr" } else { "--withoutattr" }.into());
                out.extend(attribute.name.as_ref().map_or(vec!["--xml_anyvalue".into()], Pattern::arguments));
                out.extend(
                    attribute
                        .value
                        .iter()
                        .flat_map(|value| [vec!["--value".into()], value.arguments()].concat()),
                );
            }
            out.extend(tag.distance.iter().flat_map(|levels| ["--xml_dist".into(), levels.to_string()]));
        }
        out.extend(self.proximity.iter().flat_map(|words| ["--proximity".into(), words.to_string()]));
        for term in &self.terms {
            match &term[..] {
                [word] => out.extend([vec!["--word".into()], word.arguments()].concat()),
                words => {
                    out.extend([
                        "--phrase".into(),
                        Vec::from_iter(words.iter().map(|word| &*word.text)).join(", "),
                    ]);
                    out.extend(words[0].flags());
                }
            }
        }
        out
    }

    fn element_matches(tags: &[Tag], tree: &Tree, element: usize) -> bool {
        let Some((tag, outer)) = tags.split_last() else { return true };
        let Element { name, attributes, .. } = &tree.elements[element];
        let passes =
            |pattern: &Option<Pattern>, text| pattern.as_ref().is_none_or(|pattern| pattern.matches(text));
        let has = |test: &Attribute| {
            attributes.iter().any(|(name, value)| passes(&test.name, name) && passes(&test.value, value))
        };
        let mut above = tree
            .lineage(element)
            .enumerate()
            .skip(1)
            .filter(|(levels, _)| tag.distance.is_none_or(|wanted| wanted == *levels));
        tag.name.matches(name)
            && tag.attributes.iter().all(|test| has(test) == test.wanted)
            && (outer.is_empty() || above.any(|(_, ancestor)| Self::element_matches(outer, tree, ancestor)))
    }

    pub(crate) fn answer(&self, tree: &Tree) -> Answer {
        let elements =
            (0..tree.elements.len()).filter(|&element| Self::element_matches(&self.tags, tree, element));
        if self.terms.is_empty() {
            return Answer::Elements(elements.collect());
        }
        // For each term, its length and the number of its matches that start before each word.
        let tally = |term: &Vec<Pattern>| {
            let mut before = vec![0];
            for start in 0..tree.words.len() {
                let is_match = term
                    .iter()
                    .zip(start..)
                    .all(|(pattern, i)| tree.words.get(i).is_some_and(|word| pattern.matches(word)));
                before.push(before[start] + usize::from(is_match));
            }
            (term.len(), before)
        };
        let tallies: Vec<_> = self.terms.iter().map(tally).collect();
        let holds_all = |start: usize, end: usize| {
            tallies.iter().all(|(len, before)| end >= start + len && before[end + 1 - len] > before[start])
        };
        let mut windows = Vec::new();
        for element in elements {
            let words = tree.elements[element].words.clone();
            let mut end = words.start;
            for start in words.clone() {
                while end <= words.end && !holds_all(start, end) {
                    end += 1;
                }
                if end <= words.end
                    && !holds_all(start + 1, end)
                    && self.proximity.is_none_or(|most| end - 1 - start <= most)
                {
                    windows.push((start, end - 1));
                }
            }
        }
        windows.sort();
        windows.dedup();
        Answer::Windows(windows)
    }
}
