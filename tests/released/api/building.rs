//! Building an index.

use std::fmt::{Debug, Display};
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use xcde_core::{BuildOptions, BuildReport, Diagnostic, Result, VERSION, WordRules, build, build_from};

use super::pins::{AutoTraits, fields, items, traits};

items! {
    [P: AsRef<Path>] build: fn(P, &BuildOptions) -> Result<BuildReport>;
    [R: Read, P: AsRef<Path>] build_from: fn(R, P, &BuildOptions) -> Result<BuildReport>;

    [P: AsRef<Path>] BuildOptions::document_path: fn(&BuildOptions, P) -> PathBuf;

    [P: AsRef<Path>] WordRules::read: fn(P) -> Result<WordRules>;
    WordRules::parse: fn(&str) -> Result<WordRules>;
    WordRules::words: fn(&WordRules, &str) -> Vec<String>;
}

fields! {
    BuildOptions {
        rules: WordRules,
        proximity: bool,
        tagstruct: bool,
        load_dtd: bool,
        encoding: Option<String>,
        output_folder: Option<PathBuf>,
        memory: usize,
        threads: Option<NonZeroUsize>,
        progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
    }
    BuildReport {
        document: PathBuf,
        warnings: Vec<Diagnostic>,
        stages: Vec<(&'static str, Duration)>,
    }
}

traits! {
    BuildOptions: Clone, Debug, Default, Send, Sync, Unpin;
    BuildReport: Clone, Debug, AutoTraits;
    WordRules: Clone, Debug, Display, Default, PartialEq, Eq, AutoTraits;
}

const _: &str = VERSION;

#[test]
fn a_default_build_is_complete_and_reads_no_other_file() {
    let options = BuildOptions::default();
    assert!(options.proximity);
    assert!(options.tagstruct);
    assert!(!options.load_dtd);
    assert_eq!(options.encoding, None);
    assert_eq!(options.output_folder, None);
}

#[test]
fn the_default_word_rules_are_the_unicode_ones() {
    assert_eq!(BuildOptions::default().rules, WordRules::default());
    assert_eq!(WordRules::default().to_string(), "%unicode\n");
    assert_eq!(WordRules::default().words("l'anima, 東京"), ["l", "anima", "東", "京"]);
}
