//! The grammar of what an element may hold. Each open [`Group`] waits on an explicit stack.

use super::declared::{DtdContent, DtdItem};
use super::stream::{FrameId, Stream};
use super::tokens::{element_name, further_alternatives, keyword, qualified_name};
use crate::xml::fault::Step;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Connector {
    Sequence,
    Choice,
}

/// A `(` whose `)` is still to come.
struct Group {
    /// `None` until its first member has been followed by one.
    connector: Option<Connector>,
    members: usize,
    opened_in: FrameId,
}

impl Group {
    fn new(opened_in: FrameId) -> Self {
        Self { connector: None, members: 0, opened_in }
    }

    /// Reads the `,` or `|` after a member. All those of one group must be the same.
    fn read_connector(&mut self, stream: &mut Stream<'_>) -> Step<()> {
        for (symbol, connector) in [(",", Connector::Sequence), ("|", Connector::Choice)] {
            if self.connector.is_none_or(|earlier| earlier == connector) && stream.eat(symbol) {
                self.connector = Some(connector);
                return Ok(());
            }
        }
        stream.expected("`)`, or the group's one connector (`,` or `|`)")
    }

    fn to_item(&self) -> DtdItem {
        match self.connector {
            Some(Connector::Choice) => DtdItem::Choice(self.members),
            Some(Connector::Sequence) | None => DtdItem::Sequence(self.members),
        }
    }
}

/// Reads what follows the name in an element declaration.
pub(super) fn content(stream: &mut Stream<'_>) -> Step<DtdContent> {
    if !stream.eat("(") {
        return keyword(stream, &[("EMPTY", DtdContent::Empty), ("ANY", DtdContent::Any)]);
    }
    let opened_in = stream.frame_id();
    stream.space()?;
    if stream.eat("#PCDATA") {
        mixed(stream, opened_in).map(DtdContent::Mixed)
    } else {
        children(stream, opened_in).map(DtdContent::Children)
    }
}

/// The rest of a mixed content model, after `(#PCDATA`.
fn mixed(stream: &mut Stream<'_>, opened_in: FrameId) -> Step<Vec<String>> {
    let names = further_alternatives(stream, element_name)?;
    stream.check_nesting(opened_in, "a group");
    let is_repeated = stream.eat("*");
    if !is_repeated && !names.is_empty() {
        return stream.expected("`*` after mixed content");
    }
    Ok(names)
}

/// The rest of an element content model, after its first `(`, in postfix order.
fn children(stream: &mut Stream<'_>, opened_in: FrameId) -> Step<Vec<DtdItem>> {
    let mut groups = vec![Group::new(opened_in)];
    let mut items = Vec::new();
    while !groups.is_empty() {
        stream.space()?;
        if stream.eat("(") {
            groups.push(Group::new(stream.frame_id()));
        } else {
            items.push(DtdItem::Name(qualified_name(stream, "an element name or `(`")?));
            finish_members(stream, &mut groups, &mut items)?;
        }
    }
    Ok(items)
}

/// Reads from the end of a name up to the next member, or to the end of the model. Each `)` on the way
/// makes its group a finished member of the one around it.
fn finish_members(stream: &mut Stream<'_>, groups: &mut Vec<Group>, items: &mut Vec<DtdItem>) -> Step<()> {
    loop {
        if let Some(suffix) = occurrence_suffix(stream) {
            items.push(suffix);
        }
        let Some(group) = groups.last_mut() else { return Ok(()) };
        group.members += 1;
        stream.space()?;
        if stream.peek() != Some(b')') {
            return group.read_connector(stream);
        }
        items.push(group.to_item());
        stream.check_nesting(group.opened_in, "a group");
        stream.expect(")")?;
        groups.pop();
    }
}

fn occurrence_suffix(stream: &mut Stream<'_>) -> Option<DtdItem> {
    if stream.eat("?") {
        Some(DtdItem::Optional)
    } else if stream.eat("*") {
        Some(DtdItem::ZeroOrMore)
    } else if stream.eat("+") {
        Some(DtdItem::OneOrMore)
    } else {
        None
    }
}
