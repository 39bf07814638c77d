//! The grammar of what an element may hold. Groups nest on an explicit stack.

use super::declarations::Grammar;
use super::declared::{DtdContent, DtdItem};
use crate::xml::Step;

/// An open group: its connector once it has one, its members so far, and the entity that its `(` is in.
struct Group(Option<u8>, usize, usize);

impl Grammar<'_> {
    pub(super) fn content(&mut self) -> Step<DtdContent> {
        if !self.stream.eat("(") {
            return Ok(if self.keyword(&["EMPTY", "ANY"])? == "ANY" {
                DtdContent::Any
            } else {
                DtdContent::Empty
            });
        }
        let serial = self.stream.serial();
        self.stream.space()?;
        if !self.stream.eat("#PCDATA") {
            return self.children(serial).map(DtdContent::Children);
        }
        let names = self.alternatives(|grammar| grammar.qualified_name("an element name"))?;
        self.stream.expect_nested(serial, "a group");
        if !self.stream.eat("*") && !names.is_empty() {
            return self.stream.here().expected("`*` after mixed content");
        }
        Ok(DtdContent::Mixed(names))
    }

    /// The rest of an element content model, after its first `(`.
    fn children(&mut self, serial: usize) -> Step<Vec<DtdItem>> {
        let mut groups = vec![Group(None, 0, serial)];
        let mut items = Vec::new();
        loop {
            self.stream.space()?;
            if self.stream.eat("(") {
                groups.push(Group(None, 0, self.stream.serial()));
                continue;
            }
            items.push(DtdItem::Name(self.qualified_name("an element name or `(`")?));
            loop {
                let suffixes =
                    [("?", DtdItem::Optional), ("*", DtdItem::ZeroOrMore), ("+", DtdItem::OneOrMore)];
                items.extend(
                    suffixes.into_iter().find(|(suffix, _)| self.stream.eat(suffix)).map(|(_, item)| item),
                );
                let Some(Group(connector, members, serial)) = groups.last_mut() else { return Ok(items) };
                *members += 1;
                self.stream.space()?;
                match self.stream.here().peek() {
                    Some(b')') => {
                        items.push(if *connector == Some(b'|') {
                            DtdItem::Choice(*members)
                        } else {
                            DtdItem::Sequence(*members)
                        });
                        self.stream.expect_nested(*serial, "a group");
                        self.stream.eat(")");
                        groups.pop();
                    }
                    Some(next @ (b',' | b'|')) if *connector.get_or_insert(next) == next => {
                        self.stream.scan(|scanner| scanner.at += 1);
                        break;
                    }
                    _ => {
                        return self.stream.here().expected("`)`, or the group's one connector (`,` or `|`)");
                    }
                }
            }
        }
    }
}
