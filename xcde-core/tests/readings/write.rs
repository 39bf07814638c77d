//! A generated tree as XML, and as what a parser would report of it, with the bytes of each part.

use std::ops::Range;

use crate::generate::{Node, Scene, Spelling, Tag};

/// More words than any phrase or proximity spans. No query asks for a word with a `z`.
const PADDING: &str = ". z z z z z z. ";

pub(crate) struct Written {
    pub source: String,
    pub scenes: Vec<Vec<Part>>,
}

/// Entities are expanded. All that comes from one has the bytes of the reference.
pub(crate) struct Part {
    pub content: Content,
    /// Counted from the root's start tag.
    pub bytes: Range<usize>,
}

pub(crate) enum Content {
    Text(String),
    /// Or a processing instruction.
    Comment,
    Element(Tag, Vec<Part>),
}

impl Written {
    /// Where the root starts.
    pub(crate) fn prolog_len(&self) -> usize {
        self.source.find("<doc>").unwrap()
    }
}

pub(crate) fn write(document: &[Scene]) -> Written {
    let mut entities = Vec::new();
    let mut body = String::from("<doc>");
    let mut scenes = Vec::new();
    for (i, scene) in document.iter().enumerate() {
        let mut nodes = scene.clone();
        if i > 0 {
            nodes.insert(0, Node::Text(PADDING.into(), Spelling::Literal));
        }
        if i + 1 < document.len() {
            nodes.push(Node::Text(PADDING.into(), Spelling::Literal));
        }
        scenes.push(write_nodes(&nodes, &mut body, &mut entities));
    }
    let mut prolog = String::new();
    for (i, value) in entities.iter().enumerate() {
        prolog += &format!("<!ENTITY e{i} \"{value}\">");
    }
    if !prolog.is_empty() {
        prolog = format!("<!DOCTYPE doc [{prolog}]>");
    }
    Written { source: format!("{prolog}{body}</doc>"), scenes }
}

fn write_nodes(nodes: &[Node], out: &mut String, entities: &mut Vec<String>) -> Vec<Part> {
    let mut parts = Vec::new();
    for node in nodes {
        let start = out.len();
        let content = match node {
            Node::Text(text, spelling) => {
                *out += &spelled(text, *spelling);
                Content::Text(text.clone())
            }
            Node::Comment => {
                *out += "<!--a-->";
                Content::Comment
            }
            Node::Instruction => {
                *out += "<?a b?>";
                Content::Comment
            }
            Node::Element(tag, children) => {
                Content::Element(tag.clone(), write_element(tag, children, out, entities))
            }
            Node::Entity(children) => {
                let mut value = String::new();
                let mut inner = write_nodes(children, &mut value, entities);
                *out += &format!("&e{};", entities.len());
                entities.push(value);
                move_to(&mut inner, &(start..out.len()));
                parts.append(&mut inner);
                continue;
            }
        };
        parts.push(Part { content, bytes: start..out.len() });
    }
    parts
}

fn write_element(tag: &Tag, children: &[Node], out: &mut String, entities: &mut Vec<String>) -> Vec<Part> {
    *out += &format!("<{}", tag.name);
    for (name, value) in &tag.attributes {
        *out += &format!(" {name}='{value}'");
    }
    // An empty element is written in both ways.
    if children.is_empty() && !out.len().is_multiple_of(4) {
        *out += "/>";
        return Vec::new();
    }
    *out += ">";
    let parts = write_nodes(children, out, entities);
    *out += &format!("</{}>", tag.name);
    parts
}

fn spelled(text: &str, spelling: Spelling) -> String {
    match spelling {
        Spelling::Literal => text.into(),
        Spelling::References => text.chars().map(|c| format!("&#{};", u32::from(c))).collect(),
        Spelling::Cdata => format!("<![CDATA[{text}]]>"),
        Spelling::CarriageReturns => text.replace('\n', "\r\n"),
    }
}

fn move_to(parts: &mut [Part], bytes: &Range<usize>) {
    for part in parts {
        part.bytes = bytes.clone();
        if let Content::Element(_, children) = &mut part.content {
            move_to(children, bytes);
        }
    }
}
