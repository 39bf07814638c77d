//! The configuration file: [`WordRules`] to and from text.

use std::fmt;
use std::path::Path;

use super::standard_entity;
use super::words::{Join, Settings, WordRules};
use crate::error::{Diagnostic, Error, Result, excerpt};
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
        let mut settings = Settings::default();
        for (line, number) in normalize_line_ends(text).lines().zip(1..) {
            parse_line(line, &mut settings).map_err(|message| {
                let path = path.to_owned();
                let line = number;
                let column = 1;
                Error::Config(Box::new(Diagnostic { path, line, column, message, remedy: None }))
            })?;
        }
        // With no separator at all, a whole paragraph would be one word.
        settings.unicode |= settings.text_separators.is_empty() && settings.value_separators.is_empty();
        Ok(Self::new(settings))
    }
}

fn parse_line(line: &str, settings: &mut Settings) -> Result<(), String> {
    if line.starts_with('#') || line.trim().is_empty() {
        return Ok(());
    } else if let Some(directive) = line.trim_start().strip_prefix('%') {
        return parse_directive(directive, settings);
    }
    let (in_text, in_values, rest) = match line.split_at_checked(1) {
        Some(("E", rest)) => (true, false, rest),
        Some(("A", rest)) => (false, true, rest),
        _ => (true, true, line),
    };
    let c = character(rest.trim_start())?;
    settings.text_separators.extend(in_text.then_some(as_line_feed(c)));
    settings.value_separators.extend(in_values.then_some(c));
    Ok(())
}

/// Text has no carriage returns once line ends are normalised.
fn as_line_feed(c: char) -> char {
    if c == '\r' { '\n' } else { c }
}

fn parse_directive(directive: &str, settings: &mut Settings) -> Result<(), String> {
    if directive.contains('\u{fffd}') {
        return Err("this line is not UTF-8; save the file as UTF-8".into());
    }
    let fields: Vec<&str> = directive.split_whitespace().take_while(|f| !f.starts_with('#')).collect();
    match fields[..] {
        ["unicode"] => settings.unicode = true,
        ["word", first, ref more @ ..] => {
            // As on a separator line, what follows the code points is a remark.
            let more = more.iter().map_while(|field| character(field).ok());
            let all = std::iter::once(character(first)?).chain(more);
            settings.word_characters.extend(all.map(as_line_feed));
        }
        ["inline", ref names @ ..] if !names.is_empty() => {
            settings.inline.extend(names.iter().map(|&name| name.to_owned()));
        }
        ["join", element, ref condition @ ..] if condition.len() <= 1 => {
            let attribute = condition.first().map(|condition| {
                let (name, value) =
                    condition.split_once('=').ok_or("%join takes NAME=VALUE after the element")?;
                Ok::<_, &str>((name.to_owned(), value.trim_matches(['"', '\'']).to_owned()))
            });
            let element = element.to_owned();
            let attribute = attribute.transpose()?;
            settings.joins.insert(Join { element, attribute });
        }
        _ => {
            return Err(format!(
                "cannot read `%{}`; the directives are %unicode, %word CODE, %inline ELEMENT... and %join ELEMENT [NAME=VALUE]",
                excerpt(directive)
            ));
        }
    }
    Ok(())
}

/// The character named at the start of `text`, by a decimal number or a reference.
fn character(text: &str) -> Result<char, String> {
    let number = |digits: &str, radix: u32| u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
    let found = match text.strip_prefix('&').and_then(|rest| rest.split_once(';')) {
        Some((name, _)) => match (name.strip_prefix("#x"), name.strip_prefix('#')) {
            (Some(hex), _) => number(hex, 16),
            (_, Some(decimal)) => number(decimal, 10),
            _ => standard_entity(name).and_then(|text| text.parse().ok()),
        },
        None if text.starts_with("0x") => None,
        None => text.split(|c: char| !c.is_ascii_digit()).next().and_then(|digits| number(digits, 10)),
    };
    found.ok_or_else(|| {
        format!("expected a decimal code point or an entity such as &excl;, found `{}`", excerpt(text))
    })
}

impl fmt::Display for WordRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings = &self.settings;
        if settings.unicode {
            writeln!(f, "%unicode")?;
        }
        for (prefix, characters) in [
            ("E", &settings.text_separators),
            ("A", &settings.value_separators),
            ("%word ", &settings.word_characters),
        ] {
            characters.iter().try_for_each(|&c| writeln!(f, "{prefix}{}", u32::from(c)))?;
        }
        settings.inline.iter().try_for_each(|name| writeln!(f, "%inline {name}"))?;
        settings.joins.iter().try_for_each(|Join { element, attribute }| match attribute {
            Some((name, value)) => writeln!(f, "%join {element} {name}={value}"),
            None => writeln!(f, "%join {element}"),
        })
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
