//! What a terminal is told of the rules that new documents were read by.

use std::collections::BTreeMap;

/// The end of a summary: how many documents had each vocabulary. It is empty if none had any.
pub(crate) fn vocabularies_met(counts: &BTreeMap<String, u64>) -> String {
    if counts.is_empty() {
        return String::new();
    }
    let each: Vec<String> = counts.iter().map(|(name, count)| format!("{count} {name}")).collect();
    format!("; vocabularies: {}", each.join(", "))
}

/// What the builds of one command came to.
#[derive(Default)]
pub(super) struct Summary {
    built: u64,
    vocabularies: BTreeMap<String, u64>,
    /// Those that kept the plain rules of the index before them, which is easy to overlook.
    kept_plain: u64,
}

impl Summary {
    pub(super) fn count(&mut self, vocabulary: Option<String>, kept_plain: bool) {
        self.built += 1;
        self.kept_plain += u64::from(kept_plain);
        if let Some(vocabulary) = vocabulary {
            *self.vocabularies.entry(vocabulary).or_default() += 1;
        }
    }

    /// There is no line if nothing was built.
    pub(super) fn line(&self) -> Option<String> {
        let mut line = format!("{} built{}", self.built, vocabularies_met(&self.vocabularies));
        if self.kept_plain > 0 {
            line +=
                &format!("; {} kept the plain rules (`xcde reindex -c auto` changes them)", self.kept_plain);
        }
        (self.built > 0).then_some(line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_summary_names_the_vocabularies_and_the_plain_rules_that_were_kept() {
        let mut summary = Summary::default();
        assert_eq!(summary.line(), None);
        summary.count(None, false);
        assert_eq!(summary.line().unwrap(), "1 built");
        for name in ["tei", "jats", "tei"] {
            summary.count(Some(name.into()), false);
        }
        summary.count(None, true);
        assert!(
            summary.line().unwrap().starts_with("5 built; vocabularies: 1 jats, 2 tei; 1 kept the plain")
        );
    }
}
