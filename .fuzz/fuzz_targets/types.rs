//! The syntax of types, and both algorithms for inclusion. The input is two types, with a semicolon
//! between them.
#![no_main]

use xcde_schema::Type;

fn parse(text: &str) -> Option<Type> {
    match text.parse() {
        Ok(parsed) => Some(parsed),
        Err(error) => {
            xcde_fuzz::expect_one_line(&error);
            None
        }
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (first, second) = text.split_once(';').unwrap_or((text, "()"));
    // Both are parsed, even if the first is refused.
    let (Some(smaller), Some(larger)) = (parse(first), parse(second)) else { return };
    let words = [smaller.counterexample(&larger), smaller.counterexample_by_constraints(&larger)];
    assert_eq!(words[0].is_some(), words[1].is_some());
    for word in words.iter().flatten() {
        let runs = || word.runs.iter().map(|(name, count)| (name, *count));
        assert!(smaller.check_runs(runs()).is_ok() && larger.check_runs(runs()).is_err());
    }
});
