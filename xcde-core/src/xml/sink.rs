//! What the parser tells its caller.

use super::dtd::declared::Dtd;
use super::entities::UnreadEntity;
use super::line_counter::LineCounter;
use super::tag::StartTag;
use crate::error::Result;

/// Receives a document in order. The `raw` arguments and the text, taken outside any entity,
/// concatenate to the decoded source. Line ends are as written there, and normalised in entities.
pub(crate) trait Sink {
    /// A byte-order mark, the XML or document type declaration, or space outside the root.
    fn prolog(&mut self, raw: &str);

    /// No `end_tag` follows an empty-element tag.
    fn start_tag(&mut self, tag: &StartTag<'_>);

    fn end_tag(&mut self, raw: &str, name: &str);

    /// Character data with no references. A long text comes in several calls.
    fn text(&mut self, text: &str);

    /// A reference that stands for one character.
    fn character(&mut self, raw: &str, c: char);

    /// What follows, up to the matching `entity_end`, is replacement text.
    fn entity_start(&mut self);

    /// `raw` is the reference.
    fn entity_end(&mut self, raw: &str) -> Result<()>;

    /// `<![CDATA[` or `]]>`. What lies between comes as `text`.
    fn cdata_marker(&mut self, raw: &str);

    fn comment(&mut self, raw: &str);

    fn instruction(&mut self, raw: &str);

    /// Called between windows of input, outside any entity, with the source bytes just read.
    fn checkpoint(&mut self, bytes_read: u64) -> Result<()>;

    /// A sink that wants to know where each construct starts lends a counter, which the parser moves
    /// on after each one. Only such a sink gets the two calls below.
    fn line_counter(&mut self) -> Option<&mut LineCounter> {
        None
    }

    /// All that the DTD declares. It comes before the `prolog` call with the declaration's text.
    fn doctype(&mut self, _dtd: &Dtd) {}

    /// It comes before the calls for the reference, or for the tag that holds it.
    fn unread_entity(&mut self, _entity: &UnreadEntity) {}
}
