//! The rules that need no file.

use std::sync::LazyLock;

use super::words::WordRules;

const PLAIN: &str = include_str!("../../conf/xcde_build.conf");
const AUTO: &str = include_str!("../../conf/auto.conf");

impl Default for WordRules {
    fn default() -> Self {
        Self::parse(PLAIN).expect("the built-in rules are valid")
    }
}

impl WordRules {
    /// The rules that find what a reader sees, in whichever known vocabulary a document has.
    pub fn auto() -> Self {
        static RULES: LazyLock<WordRules> =
            LazyLock::new(|| WordRules::parse(AUTO).expect("the built-in rules are valid"));
        RULES.clone()
    }
}
