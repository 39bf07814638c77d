//! The configuration file: [`WordRules`] to and from text.

use std::fmt;
use std::path::Path;

use super::entities::standard_entity;
use super::words::{Directives, Join, WordRules};
use crate::error::{Diagnostic, Error, Result, TextPosition, excerpt};
use crate::lines::normalize_line_ends;

const DEFAULT: &str = include_str!("../../conf/xcde_build.conf");

impl Default for WordRules {
    fn default() -> Self {
        Self::parse(DEFAULT).expect("the built-in configuration is valid")
    }
}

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
        Self::parse_from(text, Path::new("configuration"))
    }

    fn parse_from(text: &str, path: &Path) -> Result<Self> {
        let mut directives = Directives::default();
        for (line, number) in normalize_line_ends(text).lines().zip(1..) {
            if let Err(message) = parse_line(line, &mut directives) {
                let position = TextPosition { line: number, column: 1 };
                return Err(Error::Config(Box::new(Diagnostic::new(path, position, message))));
            }
        }
        // With no separator at all, a whole paragraph would be one word.
        if directives.text_separators.is_empty() && directives.value_separators.is_empty() {
            directives.unicode = true;
        }
        Ok(Self::new(directives))
    }
}

fn parse_line(line: &str, directives: &mut Directives) -> Result<(), String> {
    if line.starts_with('#') || line.trim().is_empty() {
        return Ok(());
    }
    if let Some(directive) = line.trim_start().strip_prefix('%') {
        return parse_directive(directive, directives);
    }
    // `E` limits a separator to text, and `A` to attribute values.
    let code = line.strip_prefix(['E', 'A']).unwrap_or(line);
    let separator = character(code.trim_start())?;
    if !line.starts_with('A') {
        directives.text_separators.insert(as_line_feed(separator));
    }
    if !line.starts_with('E') {
        directives.value_separators.insert(separator);
    }
    Ok(())
}

/// Text has no carriage returns once line ends are normalised.
fn as_line_feed(c: char) -> char {
    if c == '\r' { '\n' } else { c }
}

fn parse_directive(directive: &str, directives: &mut Directives) -> Result<(), String> {
    if directive.contains('\u{fffd}') {
        return Err("this line is not UTF-8; save the file as UTF-8".into());
    }
    let fields: Vec<&str> = directive.split_whitespace().take_while(|f| !f.starts_with('#')).collect();
    match fields[..] {
        ["unicode"] => directives.unicode = true,
        ["word", first, ref more @ ..] => {
            // As on a separator line, what follows the code points is a remark.
            let more = more.iter().map_while(|field| character(field).ok());
            let all = std::iter::once(character(first)?).chain(more);
            directives.word_characters.extend(all.map(as_line_feed));
        }
        ["inline", ref names @ ..] if !names.is_empty() => {
            directives.inline.extend(names.iter().map(|&name| name.to_owned()));
        }
        ["join", element, ref condition @ ..] if condition.len() <= 1 => {
            let attribute = condition.first().map(|text| parse_condition(text)).transpose()?;
            directives.joins.insert(Join { element: element.to_owned(), attribute });
        }
        _ => {
            return Err(format!(
                "cannot read `%{}`; the directives are %unicode, %word CODE, %inline ELEMENT... \
                 and %join ELEMENT [NAME=VALUE]",
                excerpt(directive)
            ));
        }
    }
    Ok(())
}

/// An attribute's name and value.
fn parse_condition(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("%join takes NAME=VALUE after the element")?;
    Ok((name.to_owned(), value.trim_matches(['"', '\'']).to_owned()))
}

/// The character named at the start of `text`, by a decimal number or a reference.
fn character(text: &str) -> Result<char, String> {
    let found = if let Some((name, _)) = text.strip_prefix('&').and_then(|rest| rest.split_once(';')) {
        referenced(name)
    } else if text.starts_with("0x") {
        // Read as decimal, it would be code point 0 and a remark.
        None
    } else {
        let digits = text.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
        numbered(digits, 10)
    };
    found.ok_or_else(|| {
        format!("expected a decimal code point or an entity such as &excl;, found `{}`", excerpt(text))
    })
}

/// The character of a reference, given what stands between its `&` and its `;`.
fn referenced(name: &str) -> Option<char> {
    if let Some(digits) = name.strip_prefix("#x") {
        return numbered(digits, 16);
    }
    if let Some(digits) = name.strip_prefix('#') {
        return numbered(digits, 10);
    }
    standard_entity(name)?.parse().ok()
}

fn numbered(digits: &str, radix: u32) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}

impl fmt::Display for WordRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let directives = &self.directives;
        if directives.unicode {
            writeln!(f, "%unicode")?;
        }
        for (prefix, characters) in [
            ("E", &directives.text_separators),
            ("A", &directives.value_separators),
            ("%word ", &directives.word_characters),
        ] {
            for &c in characters {
                writeln!(f, "{prefix}{}", u32::from(c))?;
            }
        }
        for name in &directives.inline {
            writeln!(f, "%inline {name}")?;
        }
        for Join { element, attribute } in &directives.joins {
            match attribute {
                Some((name, value)) => writeln!(f, "%join {element} {name}={value}")?,
                None => writeln!(f, "%join {element}")?,
            }
        }
        Ok(())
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
