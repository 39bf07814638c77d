//! Finding where character data ends, in a window that may end sooner.

use super::fault::{Step, fault};

pub(super) const CDATA_START: &str = "<![CDATA[";
pub(crate) const CDATA_END: &str = "]]>";

/// Most texts between tags end within this many bytes, too soon to repay a vectorised search.
const SHORT_TEXT: usize = 8;

/// Text shorter than this waits for its end, so that words are seldom cut by the window's edge.
const LONG_TEXT: usize = 64 << 10;

/// The length of the text before the first tag or reference in `rest`, if there is one.
#[inline]
pub(super) fn text_len(rest: &str) -> Step<Option<usize>> {
    let bytes = rest.as_bytes();
    let near = bytes.iter().take(SHORT_TEXT).position(|byte| matches!(byte, b'<' | b'&' | b']'));
    if let Some(at) = near
        && bytes[at] != b']'
    {
        return Ok(Some(at));
    }
    for at in memchr::memchr3_iter(b'<', b'&', b']', bytes) {
        if bytes[at] != b']' {
            return Ok(Some(at));
        }
        if rest[at..].starts_with(CDATA_END) {
            return fault(at, "`]]>` is not allowed in text; write `]]&gt;`");
        }
    }
    Ok(None)
}

/// The length of the text before the end of the CDATA section that `rest` is in, if it ends there.
pub(super) fn cdata_len(rest: &str) -> Option<usize> {
    memchr::memmem::find(rest.as_bytes(), CDATA_END.as_bytes())
}

/// How much can be passed on of a text that runs to the window's edge. `None` if it should all wait.
pub(crate) fn partial_len(rest: &str) -> Option<usize> {
    if rest.len() < LONG_TEXT {
        return None;
    }
    // Neither `]]>` nor CR LF may be cut in two, so what could be the start of one is held back.
    let len = rest.floor_char_boundary(rest.len() - "]]".len());
    Some(if rest[..len].ends_with('\r') { len - 1 } else { len })
}
