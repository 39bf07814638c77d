//! The tokens of a start tag, for either tokenizer.

use crate::format::layout::Kind;
use crate::xml::StartTag;

pub(super) trait Emit: Sized {
    fn emit(&mut self, kind: Kind, text: &str);

    /// Emits `raw` as a token that stands for whatever `meaning` emits. Inside an entity nothing is
    /// physical, so the meaning is enough.
    fn alias(&mut self, kind: Kind, raw: &str, meaning: impl FnOnce(&mut Self));

    /// All that is written before the tag's `>` or `/>`. Tells whether defaults are still to come.
    #[inline(always)]
    fn open_tag(&mut self, tag: &StartTag<'_>) -> bool {
        self.emit(Kind::Open, "<");
        self.emit(Kind::Tag, tag.name);
        let mut has_defaults = false;
        for attribute in tag.attributes() {
            if attribute.is_default() {
                has_defaults = true;
                break;
            }
            let kind = attribute_kind(attribute.is_namespace());
            self.emit(Kind::TagSpace, attribute.space);
            if attribute.is_verbatim {
                self.emit(kind, attribute.raw);
            } else {
                let raw_kind = if kind == Kind::Attribute { Kind::RawAttribute } else { Kind::Alias };
                self.alias(raw_kind, attribute.raw, |this| this.emit(kind, attribute.canonical));
            }
        }
        if !tag.trailing_space.is_empty() {
            self.emit(Kind::TagSpace, tag.trailing_space);
        }
        has_defaults
    }

    /// The `>` or `/>`, which also stands for the attributes that the DTD supplies.
    #[inline(always)]
    fn close_tag(&mut self, tag: &StartTag<'_>, has_defaults: bool) {
        let (close, raw) = if tag.is_empty { (Kind::EmptyClose, "/>") } else { (Kind::Close, ">") };
        if !has_defaults {
            return self.emit(close, raw);
        }
        self.alias(Kind::Alias, raw, |this| {
            for default in tag.attributes().filter(|attribute| attribute.is_default()) {
                this.emit(attribute_kind(default.is_namespace()), default.canonical);
            }
            this.emit(close, raw);
        });
    }
}

fn attribute_kind(is_namespace: bool) -> Kind {
    if is_namespace { Kind::Namespace } else { Kind::Attribute }
}
