//! The text of a witness. The [`Output`] escapes values, and declares each prefix on the tag that uses it. An
//! [`OpenElement`] is what it needs to end an element.

use crate::names::{Label, XML, XSI};

const INDENT: &str = "  ";
/// Deeper elements are indented no further, or a deep document would be quadratic.
const MAX_INDENTS: usize = 30;

pub(super) struct OpenElement<'a> {
    name: String,
    /// The default namespace inside it.
    pub default_namespace: &'a str,
}

#[derive(Default)]
pub(super) struct Output<'a> {
    text: String,
    /// The namespaces that the last start tag has given prefixes. That at index N is `pN`, unless it is
    /// `xsi`.
    declared: Vec<&'a str>,
    /// The length of the text just after the last start tag.
    after_start_tag: usize,
}

impl<'a> Output<'a> {
    pub(super) fn new() -> Self {
        Self { text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".into(), ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.text.len()
    }

    pub(super) fn finish(self) -> String {
        self.text + "\n"
    }

    /// Writes a start tag up to its attributes. `outer_default` is the default namespace around it.
    pub(super) fn open(
        &mut self,
        label: Label<'a>,
        xsi_type: Option<Label<'_>>,
        outer_default: &'a str,
    ) -> OpenElement<'a> {
        // A type in no namespace can only be named where there is no default one.
        let must_clear_default = xsi_type.is_some_and(|named| named.namespace.is_empty());
        let needs_prefix = must_clear_default && !matches!(label.namespace, "" | XML);
        let element = if label.namespace == XML {
            OpenElement { name: format!("xml:{}", label.local), default_namespace: outer_default }
        } else if needs_prefix {
            OpenElement { name: format!("p0:{}", label.local), default_namespace: "" }
        } else {
            OpenElement { name: label.local.into(), default_namespace: label.namespace }
        };
        self.declared.clear();
        self.text.push('<');
        self.text += &element.name;
        if needs_prefix {
            // It is the tag's first prefix, and so is `p0`.
            self.qualify(label);
        }
        if element.default_namespace != outer_default {
            self.write_attribute("xmlns", element.default_namespace);
        }
        element
    }

    /// A name with its prefix, which it declares on the start tag being written if that does not have it yet.
    pub(super) fn qualify(&mut self, Label { namespace, local }: Label<'a>) -> String {
        let known = self.declared.iter().position(|known| *known == namespace);
        let prefix = match namespace {
            "" => return local.into(),
            XML => return format!("xml:{local}"),
            XSI => "xsi".into(),
            _ => format!("p{}", known.unwrap_or(self.declared.len())),
        };
        if known.is_none() {
            self.declared.push(namespace);
            self.write_attribute(&format!("xmlns:{prefix}"), namespace);
        }
        format!("{prefix}:{local}")
    }

    pub(super) fn attribute(&mut self, label: Label<'a>, value: &str) {
        let name = self.qualify(label);
        self.write_attribute(&name, value);
    }

    fn write_attribute(&mut self, name: &str, value: &str) {
        self.text += &format!(" {name}=\"");
        self.escaped(value);
        self.text.push('"');
    }

    pub(super) fn end_start_tag(&mut self) {
        self.text.push('>');
        self.after_start_tag = self.text.len();
    }

    /// Tabs and line ends become references, which the parser does not normalise.
    pub(super) fn escaped(&mut self, text: &str) {
        for c in text.chars() {
            match c {
                '&' => self.text += "&amp;",
                '<' => self.text += "&lt;",
                '>' => self.text += "&gt;",
                '"' => self.text += "&quot;",
                '\t' => self.text += "&#9;",
                '\n' => self.text += "&#10;",
                '\r' => self.text += "&#13;",
                c => self.text.push(c),
            }
        }
    }

    pub(super) fn verbatim(&mut self, text: &str) {
        self.text += text;
    }

    pub(super) fn new_line(&mut self, depth: usize) {
        self.text.push('\n');
        self.text += &INDENT.repeat(depth.min(MAX_INDENTS));
    }

    /// An element with nothing in it becomes an empty-element tag.
    pub(super) fn close(&mut self, element: OpenElement<'a>) {
        if self.text.len() == self.after_start_tag {
            self.text.pop();
            self.text += "/>";
        } else {
            self.text += &format!("</{}>", element.name);
        }
    }
}
