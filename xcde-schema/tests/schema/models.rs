//! Content models with repeated names and nested counters, against the `regex` crate.

use fastrand::Rng;
use regex::Regex;
use xcde_schema::Inclusion;

use crate::support::{Occurs, compare, is_valid, root, schema};

const LETTERS: [char; 3] = ['a', 'b', 'c'];

const OCCURS: [Occurs; 12] = [
    Occurs::between(1, 1),
    Occurs::between(1, 1),
    Occurs::between(1, 1),
    Occurs::between(0, 1),
    Occurs::at_least(0),
    Occurs::at_least(1),
    Occurs::between(2, 2),
    Occurs::between(1, 2),
    Occurs::between(2, 3),
    Occurs::between(0, 2),
    Occurs::at_least(2),
    Occurs::between(0, 0),
];

/// Models of one seed have one shape. With a `twist`, a few of their bounds, letters and operators differ.
struct Generator {
    random: Rng,
    twist: Option<Rng>,
}

impl Generator {
    fn pick(&mut self, count: usize) -> usize {
        let usual = self.random.usize(..count);
        if let Some(twist) = &mut self.twist
            && twist.u8(0..8) == 0
        {
            return twist.usize(..count);
        }
        usual
    }

    /// A particle of XML Schema, and the same as a regular expression.
    fn particle(&mut self, depth: u32) -> (String, String) {
        let occurs = OCCURS[self.pick(OCCURS.len())];
        let letter = LETTERS[self.pick(LETTERS.len())];
        let is_choice = self.pick(2) == 0;
        let bounds = occurs.xsd();
        let count =
            format!("{{{},{}}}", occurs.min, occurs.max.map(|max| max.to_string()).unwrap_or_default());
        if depth == 0 || (depth < 3 && self.random.bool()) {
            return (format!("<xs:element name='{letter}' {bounds}/>"), format!("{letter}{count}"));
        }
        let members = self.random.usize(1..4);
        let (xsd, regexes): (String, Vec<String>) = (0..members).map(|_| self.particle(depth - 1)).unzip();
        let tag = if is_choice { "choice" } else { "sequence" };
        let regex = regexes.join(if is_choice { "|" } else { "" });
        (format!("<xs:{tag} {bounds}>{xsd}</xs:{tag}>"), format!("(?:{regex}){count}"))
    }
}

fn model(seed: u64, twist: Option<u64>) -> (String, Regex) {
    let mut generator = Generator { random: Rng::with_seed(seed), twist: twist.map(Rng::with_seed) };
    let (xsd, regex) = generator.particle(2 + (seed % 2) as u32);
    (root(&format!("<xs:sequence>{xsd}</xs:sequence>")), Regex::new(&format!("^{regex}$")).unwrap())
}

/// Every word up to a length.
fn words(longest: u32) -> Vec<String> {
    let mut all = vec![String::new()];
    let mut last = all.clone();
    for _ in 0..longest {
        last = last.iter().flat_map(|word| LETTERS.map(|letter| format!("{letter}{word}"))).collect();
        all.extend_from_slice(&last);
    }
    all
}

/// The children of a witness's root.
fn word_in(witness: &str) -> String {
    let initials = witness.split('<').filter_map(|tag| tag.chars().next());
    initials.filter(|initial| LETTERS.contains(initial)).collect()
}

#[test]
fn any_model_accepts_what_its_regular_expression_does() {
    let mut words = words(4);
    for count in 5..14 {
        words.extend(["a", "b", "ab", "ca", "bbc"].map(|piece| piece.repeat(count)));
    }
    for seed in 0..300 {
        let (text, regex) = model(seed, None);
        let compiled = schema(&text);
        for word in &words {
            let document =
                format!("<r>{}</r>", String::from_iter(word.chars().map(|letter| format!("<{letter}/>"))));
            assert_eq!(is_valid(&compiled, &document), regex.is_match(word), "{word} in {regex}");
        }
    }
}

#[test]
fn inclusion_of_any_two_models_is_decided_rightly() {
    let words = words(7);
    let mut included = 0;
    for seed in 0..600 {
        let (old, ours) = model(seed, None);
        let (new, theirs) = model(seed, Some(seed));
        match compare(&old, &new) {
            Inclusion::Yes => {
                assert!(
                    words.iter().all(|word| !ours.is_match(word) || theirs.is_match(word)),
                    "{ours} in {theirs}"
                );
                included += usize::from(old != new);
            }
            Inclusion::No { witness, .. } => {
                let word = word_in(&witness);
                assert!(ours.is_match(&word) && !theirs.is_match(&word), "{word}: {ours} in {theirs}");
            }
            open => panic!("{ours} in {theirs}: {open:?}"),
        }
    }
    assert!(included > 60, "{included}");
}
