//! The rules that need no file. A [`BuiltInRules`] names a set, and gives it as [`WordRules`] or as text.
//! The set for one vocabulary is cut from the text of `auto`.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use super::section::HEADING;
use super::vocabularies::Vocabularies;
use super::words::WordRules;
use crate::error::Result;

const PLAIN: &str = include_str!("../../conf/xcde_build.conf");
const AUTO: &str = include_str!("../../conf/auto.conf");
/// The lines by which `auto` chooses a section.
const CHOOSERS: [&str; 3] = ["%namespace ", "%doctype ", "%root "];

/// A set of word rules that comes with the library: `auto`, `plain`, or that of one vocabulary, such as
/// `tei`, which it applies to every document.
///
/// A later release may improve a set. An index stores the rules themselves, so that never affects it.
///
/// ```
/// use xcde_core::BuiltInRules;
///
/// let tei = BuiltInRules::named("tei").unwrap();
/// assert!(tei.text().contains("%alternatives choice"));
/// assert_eq!(tei.rules().built_in(), Some(tei));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BuiltInRules {
    name: &'static str,
    summary: &'static str,
    origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    Auto,
    Plain,
    /// What follows the section's heading in `auto`.
    Section(&'static str),
}

impl BuiltInRules {
    const AUTO: Self = Self {
        name: "auto",
        summary: "What a reader sees, in whichever known vocabulary each document has",
        origin: Origin::Auto,
    };
    const PLAIN: Self = Self {
        name: "plain",
        summary: "Runs of letters and digits, ended by every tag",
        origin: Origin::Plain,
    };

    /// Every set: `auto`, `plain`, and then the vocabularies.
    pub fn all() -> impl Iterator<Item = Self> {
        let vocabularies = AUTO.split(HEADING).skip(1).filter_map(|section| {
            let (heading, body) = section.split_once('\n')?;
            let (name, summary) = heading.split_once(" # ")?;
            Some(Self { name, summary: summary.trim_end(), origin: Origin::Section(body) })
        });
        [Self::AUTO, Self::PLAIN].into_iter().chain(vocabularies)
    }

    /// The set of this name, if there is one.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|set| set.name == name)
    }

    /// Its name, in small letters.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it is for, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// The set as a configuration file to edit, with its comments.
    pub fn text(&self) -> String {
        match self.origin {
            Origin::Auto => AUTO.to_owned(),
            Origin::Plain => PLAIN.to_owned(),
            Origin::Section(body) => self.text_with_one_section(body),
        }
    }

    fn text_with_one_section(&self, body: &str) -> String {
        let Self { name, summary, .. } = self;
        let mut text = format!("# {summary}.\n# An element that is not named ends a word.\n");
        let general = AUTO.lines().take_while(|line| !line.starts_with(HEADING));
        // The first paragraph is about `auto` as a whole.
        for line in general.skip_while(|line| !line.is_empty()) {
            text.extend([line, "\n"]);
        }
        text += &format!("{HEADING}{name}\n%root * # whatever the document's root is\n");
        for line in body.trim_end().lines() {
            if !CHOOSERS.iter().any(|chooser| line.starts_with(chooser)) {
                text.extend([line, "\n"]);
            }
        }
        text
    }

    /// The set, ready for a build.
    pub fn rules(&self) -> WordRules {
        static AUTO_RULES: LazyLock<WordRules> = LazyLock::new(|| parse(AUTO));
        if self.origin != Origin::Auto {
            return parse(&self.text());
        }
        // The caches are the caller's own. A hash table that outlived it would be a leak to valgrind.
        let mut rules = AUTO_RULES.clone();
        rules.vocabularies = Arc::new(Vocabularies::from_text(rules.vocabularies.text().to_owned()));
        rules
    }
}

fn parse(text: &str) -> WordRules {
    WordRules::parse(text).expect("the built-in rules are valid")
}

/// The `plain` rules.
impl Default for WordRules {
    fn default() -> Self {
        parse(PLAIN)
    }
}

impl WordRules {
    /// The rules that find what a reader sees, in whichever known vocabulary a document has.
    pub fn auto() -> Self {
        BuiltInRules::AUTO.rules()
    }

    /// Reads a configuration file or, if there is no such file, takes the built-in set of that name. So a
    /// set that a later release adds can never hide a file.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self> {
        let path = name_or_path.as_ref();
        // A folder of sources may well be called `tei`.
        let is_file = path.metadata().is_ok_and(|found| !found.is_dir());
        match path.to_str().and_then(BuiltInRules::named) {
            Some(set) if !is_file => Ok(set.rules()),
            _ => Self::read(path),
        }
    }

    /// The built-in set that these rules equal, if any.
    pub fn built_in(&self) -> Option<BuiltInRules> {
        // `plain` is tried without parsing the others.
        if !self.has_readings() {
            return (*self == Self::default()).then_some(BuiltInRules::PLAIN);
        }
        BuiltInRules::all().find(|set| set.rules() == *self)
    }
}
