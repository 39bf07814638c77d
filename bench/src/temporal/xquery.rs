//! A question in XQuery, for BaseX. There a window is a sequence of six dates: the first and the last day
//! on each axis.

use super::questions::{ALWAYS, AXES, Axis, Question, words};
use crate::peers::basex::XQuery;

/// One way for each index that BaseX can start from.
pub fn formulations(question: &Question, database: &str) -> Vec<XQuery> {
    let text = has_words(question.in_text);
    let title = if question.in_title.is_empty() {
        String::new()
    } else {
        format!("[titolo{}]", has_words(question.in_title))
    };
    let dates = question.window.map(|period| format!("'{}', '{}'", period.first, period.last)).join(", ");
    let in_window = format!("[local:holds(ancestor-or-self::*[self::articolato or ta], ({dates}))]");

    let mut paths = Vec::new();
    if !question.in_text.is_empty() {
        paths.push(format!("//comma/ver{text}[ancestor::legge{title}]{in_window}"));
    }
    if question.window != ALWAYS {
        // This relies on no provision being older than its act, which is true of these acts.
        let [_, _, known] = question.window;
        let starts = format!("db:attribute-range('{database}', '0', '{}', 'tt_start')", known.last);
        paths.push(format!("{starts}/parent::articolato/parent::legge{title}//comma/ver{text}{in_window}"));
    }
    let function = holds_function();
    let counting =
        |path| XQuery { database: database.into(), errors: 0, text: format!("{function} count({path})") };
    paths.into_iter().map(counting).collect()
}

/// A predicate, or nothing if there are no words.
fn has_words(ranks: &[u32]) -> String {
    if ranks.is_empty() {
        return String::new();
    }
    format!("[text() contains text '{}' all words]", words(ranks).join(" "))
}

/// `local:holds` says whether one stamp `$t` of each element of `$above` can be chosen so that some of the
/// window `$b` is left. `$n` is what is left after the first element's.
fn holds_function() -> String {
    let mut periods = Vec::new();
    for (i, Axis { start, end }) in AXES.iter().enumerate() {
        // XQuery counts from 1.
        let first = 2 * i + 1;
        let last = first + 1;
        periods
            .push(format!("max(($b[{first}], string($t/@{start}))), min(($b[{last}], $t/@{end}/string()))"));
    }
    format!(
        "declare function local:holds($above, $b) {{ \
         empty($above) or (some $t in head($above)/(self::articolato | ta) satisfies \
         let $n := ({}) \
         return $n[1] <= $n[2] and $n[3] <= $n[4] and $n[5] <= $n[6] and local:holds(tail($above), $n)) }};",
        periods.join(", ")
    )
}
