//! An answer is lines of text, each with a marker:
//!
//! | Line | Meaning |
//! |---|---|
//! | `\| TEXT` | A line of standard output, or of a body |
//! | `~ TEXT` | The same with escapes and its own line end, if it is not plain text that ends in a line feed |
//! | `! PREFIX` | How a line of standard error starts |
//! | `: NAME: VALUE` | A header |
//! | `= STATUS` | The exit status, or the HTTP status |

use serde_json::Value;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// Output as `|` and `~` lines. Different bytes never give the same lines.
pub(super) fn output_lines(output: &[u8]) -> Vec<String> {
    output.split_inclusive(|&byte| byte == b'\n').map(output_line).collect()
}

fn output_line(line: &[u8]) -> String {
    let is_invisible = |c: char| (c.is_control() && c != '\t') || c == BYTE_ORDER_MARK;
    let text = str::from_utf8(line).ok().and_then(|text| text.strip_suffix('\n'));
    match text {
        Some("") => "|".into(),
        Some(text) if !text.contains(is_invisible) => format!("| {text}"),
        _ => format!("~ {}", line.escape_ascii()),
    }
}

/// The lines must be the same, except that JSON objects may have gained keys.
pub(super) fn agrees(released: &[String], todays: &[String]) -> bool {
    released.len() == todays.len() && released.iter().zip(todays).all(|(old, new)| line_agrees(old, new))
}

fn line_agrees(released: &str, todays: &str) -> bool {
    match (json_object(released), json_object(todays)) {
        (Some(released), Some(todays)) => is_kept(&released, &todays),
        _ => released == todays,
    }
}

fn json_object(line: &str) -> Option<Value> {
    serde_json::from_str(line.strip_prefix("| ")?).ok().filter(Value::is_object)
}

fn is_kept(released: &Value, todays: &Value) -> bool {
    match (released, todays) {
        (Value::Object(released), Value::Object(todays)) => {
            released.iter().all(|(key, old)| todays.get(key).is_some_and(|new| is_kept(old, new)))
        }
        (Value::Array(released), Value::Array(todays)) => {
            released.len() == todays.len() && released.iter().zip(todays).all(|(old, new)| is_kept(old, new))
        }
        _ => released == todays,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outputs_agree(released: &str, todays: &str) -> bool {
        agrees(&output_lines(released.as_bytes()), &output_lines(todays.as_bytes()))
    }

    #[test]
    fn json_may_gain_keys_and_change_in_no_other_way() {
        let agrees_with = |todays: &str| outputs_agree("{\"a\":[{\"b\":null}]}\n", &format!("{todays}\n"));
        assert!(agrees_with(r#"{"new":1,"a":[{"b":null,"new":2}]}"#));
        for changed in [r#"{}"#, r#"{"a":[{}]}"#, r#"{"a":[{"b":0}]}"#, r#"{"a":[{"b":null},{}]}"#, "text"] {
            assert!(!agrees_with(changed), "{changed}");
        }
    }

    #[test]
    fn text_may_not_change_by_a_byte() {
        assert!(outputs_agree("1\n", "1\n"));
        for changed in ["", "1", "1 \n", "1.0\n", "1\r\n", "1\n\n", "\u{feff}1\n"] {
            assert!(!outputs_agree("1\n", changed), "{changed:?}");
        }
    }
}
