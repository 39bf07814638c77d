//! The configuration file: [`WordRules`] to and from text. A [`Parser`] takes it line by line.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use super::element_rules::ElementRule;
use super::fields::{character, fields, misuse};
use super::section::Section;
use super::vocabularies::{MAX_TEXT, Vocabularies};
use super::words::{Directives, Join, WordRules};
use crate::error::{Diagnostic, Error, Result, TextPosition, excerpt};
use crate::lines::normalize_line_ends;

/// What errors call a configuration that is not a file.
const UNNAMED: &str = "configuration";
const GENERAL_ONLY: &str = "rules about characters hold for all vocabularies alike; \
                            move this line before the first %vocabulary";
const ALL_DIRECTIVES: &str = "%unicode, %word, %inline, %join, %boundary, %loose, %break, %line, %hyphen, \
                              %aside, %alternatives, %optional, %restates, %edited, %source, %revision, \
                              %text, %edited-text, %second-part, %drop, %line-hyphen, %unspaced, \
                              %no-lone-marks, %loose-character, %vocabulary, %namespace, %doctype and %root";

impl WordRules {
    /// Reads a configuration file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        // Follows a byte-order mark. Without one, stray bytes in remarks do no harm.
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        Self::parse_from(&text, path)
    }

    /// Parses the text of a configuration file.
    pub fn parse(text: &str) -> Result<Self> {
        Self::parse_from(text, Path::new(UNNAMED))
    }

    fn parse_from(text: &str, path: &Path) -> Result<Self> {
        let parse = || {
            let mut parser = Parser::read(text)?;
            parser.honour_selectors();
            let vocabularies = Vocabularies::from_text(parser.text_of_sections()?);
            parser.finish(vocabularies)
        };
        parse().map_err(|fault| fault.in_file(path))
    }

    /// The general part as text, and the packed sections, which are empty if there are none.
    pub(crate) fn to_stored(&self) -> (String, Vec<u8>) {
        (self.directives.to_string(), self.vocabularies.packed().to_vec())
    }

    /// Reads what [`WordRules::to_stored`] gave. The sections are not looked at until they are needed,
    /// and count as none if they are damaged, which [`WordRules::is_intact`] tells.
    pub(crate) fn from_stored(general: &str, packed: &[u8]) -> Result<Self> {
        let parse = || {
            let mut parser = Parser::read(general)?;
            if let Some(&(line, _)) = parser.sections.first() {
                return Err(Fault { line, message: "the general part has a section".into() });
            }
            parser.general.has_readings |= !packed.is_empty();
            parser.finish(Vocabularies::from_packed(packed))
        };
        parse().map_err(|fault| fault.in_file(Path::new(UNNAMED)))
    }

    /// Whether stored sections can all be read.
    pub(crate) fn is_intact(&self) -> bool {
        self.vocabularies.is_intact()
    }
}

/// What is wrong with a line.
struct Fault {
    line: u64,
    message: String,
}

impl Fault {
    fn in_file(self, path: &Path) -> Error {
        let position = TextPosition { line: self.line, column: 1 };
        Error::Config(Box::new(Diagnostic::new(path, position, self.message)))
    }
}

/// `%inline` and `%join` mean one thing in rules with readings and another in rules without, and a later
/// line may decide which these are. So they are read both ways, and `finish` keeps one.
#[derive(Default)]
struct Parser {
    general: Directives,
    /// Each with the number of its first line.
    sections: Vec<(u64, Section)>,
    section_names: BTreeSet<String>,
    /// The number of the line being read.
    line: u64,
    /// The first `%inline` or `%join` that has something other than selectors.
    bad_selector: Option<Fault>,
    /// The first directive that needs the Unicode classes.
    needs_unicode: Option<Fault>,
}

impl Parser {
    fn read(text: &str) -> Result<Self, Fault> {
        let mut parser = Self::default();
        for line in normalize_line_ends(text).lines() {
            parser.line += 1;
            parser.take_line(line).map_err(|message| parser.fault(message))?;
        }
        Ok(parser)
    }

    fn fault(&self, message: String) -> Fault {
        Fault { line: self.line, message }
    }

    fn take_line(&mut self, line: &str) -> Result<(), String> {
        if line.starts_with('#') || line.trim().is_empty() {
            return Ok(());
        }
        if let Some(directive) = line.trim_start().strip_prefix('%') {
            return self.take_directive(directive);
        }
        // `E` limits a separator to text, and `A` to attribute values.
        let code = line.strip_prefix(['E', 'A']).unwrap_or(line);
        let separator = character(code.trim_start())?;
        if !self.sections.is_empty() {
            return Err(GENERAL_ONLY.into());
        }
        if !line.starts_with('A') {
            self.general.text_separators.insert(as_line_feed(separator));
        }
        if !line.starts_with('E') {
            self.general.value_separators.insert(separator);
        }
        Ok(())
    }

    fn take_directive(&mut self, directive: &str) -> Result<(), String> {
        if directive.contains('\u{fffd}') {
            return Err("this line is not UTF-8; save the file as UTF-8".into());
        }
        let fields = fields(directive);
        if fields.first() == Some(&"vocabulary") {
            return self.start_section(&fields);
        }
        let is_known = if self.take_character_rule(&fields)? {
            if !self.sections.is_empty() {
                return Err(GENERAL_ONLY.into());
            }
            true
        } else if let Some((_, section)) = self.sections.last_mut() {
            section.take(&fields)?
        } else {
            self.take_general_rule(&fields)?
        };
        if !is_known {
            return Err(format!(
                "cannot read `%{}`; the directives are {ALL_DIRECTIVES}",
                excerpt(directive)
            ));
        }
        Ok(())
    }

    fn start_section(&mut self, fields: &[&str]) -> Result<(), String> {
        let section = Section::new(fields)?;
        if !self.section_names.insert(section.name.clone()) {
            return Err(format!("there is already a vocabulary called `{}`", excerpt(&section.name)));
        }
        self.general.has_readings = true;
        self.sections.push((self.line, section));
        Ok(())
    }

    /// Tells whether the directive is one of those about characters that only the general part can have.
    fn take_character_rule(&mut self, fields: &[&str]) -> Result<bool, String> {
        let general = &mut self.general;
        match *fields {
            ["unicode"] => general.unicode = true,
            ["word" | "drop" | "line-hyphen"] => return Err(misuse(fields, "CODE...")),
            ["word", first, ref more @ ..] => {
                // As on a separator line, what follows the code points is a remark.
                let more = more.iter().map_while(|field| character(field).ok());
                let all = std::iter::once(character(first)?).chain(more);
                general.word_characters.extend(all.map(as_line_feed));
            }
            ["drop", ref codes @ ..] => general.dropped.extend(characters(codes)?),
            ["line-hyphen", ref codes @ ..] => general.line_hyphens.extend(characters(codes)?),
            ["unspaced"] => general.splits_unspaced = true,
            ["no-lone-marks"] => general.drops_lone_marks = true,
            [name @ ("unicode" | "unspaced" | "no-lone-marks"), ..] => {
                return Err(format!("%{name} takes nothing after it"));
            }
            _ => return Ok(false),
        }
        general.has_readings |= !matches!(fields[0], "unicode" | "word");
        if let [name @ ("unspaced" | "no-lone-marks")] = *fields {
            let fault = self.fault(format!("%{name} needs %unicode in a file that names separators"));
            self.needs_unicode.get_or_insert(fault);
        }
        Ok(true)
    }

    /// Tells whether the directive is one about elements.
    fn take_general_rule(&mut self, fields: &[&str]) -> Result<bool, String> {
        match *fields {
            [name @ ("namespace" | "doctype" | "root"), ..] => {
                return Err(format!("%{name} chooses a section, so it must follow a %vocabulary"));
            }
            ["inline", ref names @ ..] if !names.is_empty() => {
                self.general.inline.extend(names.iter().map(|&name| name.to_owned()));
            }
            ["join", element, ref condition @ ..] if condition.len() <= 1 => {
                let attribute = condition.first().map(|text| parse_condition(text)).transpose()?;
                self.general.joins.insert(Join { element: element.to_owned(), attribute });
            }
            _ => {
                let Some(rule) = ElementRule::parse(fields)? else { return Ok(false) };
                self.general.elements.push(rule);
                self.general.has_readings = true;
                return Ok(true);
            }
        }
        match ElementRule::parse(fields) {
            Ok(Some(rule)) => self.general.elements.push(rule),
            Err(message) if self.bad_selector.is_none() => self.bad_selector = Some(self.fault(message)),
            Ok(None) | Err(_) => {}
        }
        Ok(true)
    }

    /// Without readings, `%inline hi[rend=i]` would name an element that cannot exist, and do nothing.
    /// Stored rules are spared this, since an index must be read as it was built.
    fn honour_selectors(&mut self) {
        let general = &mut self.general;
        let mut names = general.inline.iter().chain(general.joins.iter().map(|join| &join.element));
        let has_selector = names.any(|name| name.contains(['/', '[', '*']));
        if has_selector && !general.has_readings && self.bad_selector.is_none() {
            general.elements.state_the_default();
            general.has_readings = true;
        }
    }

    fn text_of_sections(&self) -> Result<String, Fault> {
        let mut text = String::new();
        for &(line, ref section) in &self.sections {
            if !section.can_be_chosen() {
                let message = "no document can have this vocabulary; give it a %namespace, %doctype or %root";
                return Err(Fault { line, message: message.into() });
            }
            text += &section.to_string();
            if text.len() > MAX_TEXT {
                let message = format!("the vocabularies have more than {MAX_TEXT} bytes of rules");
                return Err(Fault { line, message });
            }
        }
        Ok(text)
    }

    fn finish(self, vocabularies: Vocabularies) -> Result<WordRules, Fault> {
        let mut general = self.general;
        // With no separator at all, a whole paragraph would be one word.
        if general.text_separators.is_empty() && general.value_separators.is_empty() {
            general.unicode = true;
        }
        if let Some(fault) = self.needs_unicode.filter(|_| !general.unicode) {
            return Err(fault);
        }
        if !general.has_readings {
            general.elements = Default::default();
        } else if let Some(fault) = self.bad_selector {
            return Err(fault);
        } else {
            general.inline.clear();
            general.joins.clear();
        }
        Ok(WordRules::new(general, vocabularies))
    }
}

/// Text has no carriage returns once line ends are normalised.
fn as_line_feed(c: char) -> char {
    if c == '\r' { '\n' } else { c }
}

fn characters(codes: &[&str]) -> Result<Vec<char>, String> {
    codes.iter().map(|code| character(code).map(as_line_feed)).collect()
}

/// An attribute's name and value.
fn parse_condition(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("%join takes NAME=VALUE after the element")?;
    Ok((name.to_owned(), value.trim_matches(['"', '\'']).to_owned()))
}

impl fmt::Display for WordRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.directives, self.vocabularies.text())
    }
}

impl fmt::Display for Directives {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (directive, is_set) in [
            ("%unicode", self.unicode),
            ("%unspaced", self.splits_unspaced),
            ("%no-lone-marks", self.drops_lone_marks),
        ] {
            if is_set {
                writeln!(f, "{directive}")?;
            }
        }
        for (prefix, characters) in
            [("E", &self.text_separators), ("A", &self.value_separators), ("%word ", &self.word_characters)]
        {
            for &c in characters {
                writeln!(f, "{prefix}{}", u32::from(c))?;
            }
        }
        for (directive, characters) in [("%drop", &self.dropped), ("%line-hyphen", &self.line_hyphens)] {
            if !characters.is_empty() {
                let codes: Vec<String> = characters.iter().map(|&c| u32::from(c).to_string()).collect();
                writeln!(f, "{directive} {}", codes.join(" "))?;
            }
        }
        for name in &self.inline {
            writeln!(f, "%inline {name}")?;
        }
        for Join { element, attribute } in &self.joins {
            match attribute {
                Some((name, value)) => writeln!(f, "%join {element} {name}={value}")?,
                None => writeln!(f, "%join {element}")?,
            }
        }
        write!(f, "{}", self.elements)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classic_lines_alone_name_every_separator() {
        let rules = WordRules::parse("# remark\n 32 space\nE&excl; bang\r\nA47\n44comma\n").unwrap();
        assert_eq!(rules.words("l'anima!a/b,東京 x"), ["l'anima", "a/b", "東京", "x"]);
        assert_eq!(Vec::from_iter(rules.value_tokens("a/b!c,d;e")), ["a", "b!c", "d;e"]);
    }

    #[test]
    fn directives_amend_the_unicode_rules() {
        let rules = WordRules::parse("%unicode\n%word 39 apostrophe\nE120\n").unwrap();
        assert_eq!(rules.words("l'anima axb."), ["l'anima", "a", "b"]);
        assert_eq!(WordRules::parse("%inline hi").unwrap().words("a b"), ["a", "b"]);
    }

    #[test]
    fn rules_survive_being_written_out() {
        let text = "%word &#x27; 45\n%inline hi c\n%join lb break=\"no\"\n%join pb\nE13\nA&sol;\n";
        let rules = WordRules::parse(text).unwrap();
        assert_eq!(WordRules::parse(&rules.to_string()).unwrap(), rules);
    }

    #[test]
    fn a_bad_line_is_reported_by_number() {
        for bad in ["X12", "E", "E&nosuch;", "%word", "%wrod 39", "%join lb break", "55296", "0x27"] {
            let message = WordRules::parse(&format!("32\n{bad}\n")).unwrap_err().to_string();
            assert!(message.starts_with("configuration:2:1: "), "{message}");
        }
    }
}
