//! What is known of the structure of each vocabulary: its units, headings, divisions and tokens.

use crate::console::{Document, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::Rank;

pub(crate) struct Vocabulary {
    /// As in the word rules. It is empty for a document of no known vocabulary.
    pub name: &'static str,
    /// By these it is known in an index whose rules tell none.
    roots: &'static str,
    units: &'static str,
    /// Headings and headwords, in which a match weighs more.
    headings: &'static str,
    /// The elements whose attributes annotate a word.
    pub tokens: &'static str,
    /// What describes the text, and is no part of it.
    pub header: &'static str,
    /// What a table of contents lists.
    pub divisions: &'static str,
    /// The children that name a division. With none, a division is its own heading, and its name ends with its level.
    pub labels: &'static str,
}

/// The last is for any other document, where each child of the root is a unit too.
pub(super) const VOCABULARIES: [Vocabulary; 12] = [
    Vocabulary {
        name: "tei",
        headings: "head orth",
        tokens: "w pc",
        header: "teiHeader",
        divisions: "div div1 div2 div3 div4 div5 div6 div7",
        labels: "head",
        roots: "TEI TEI.2 teiCorpus teiCorpus.2",
        units: "p ab l sp u head item cell entry entryFree opener closer trailer person place biblStruct teiHeader",
    },
    Vocabulary {
        name: "ets",
        headings: "HEAD",
        tokens: "W PC",
        header: "HEADER",
        divisions: "DIV1 DIV2 DIV3 DIV4 DIV5 DIV6 DIV7",
        labels: "HEAD",
        roots: "ETS",
        units: "P L SP HEAD ITEM CELL OPENER CLOSER TRAILER HEADER",
    },
    Vocabulary {
        name: "jats",
        headings: "title title-group",
        tokens: "",
        header: "",
        divisions: "sec abstract ack app ref-list",
        labels: "label title",
        roots: "article book-part-wrapper pmc-articleset",
        units: "p title title-group verse-line td th ref contrib aff term kwd-group",
    },
    Vocabulary {
        name: "xhtml",
        headings: "h1 h2 h3 h4 h5 h6 dt title",
        tokens: "",
        header: "",
        divisions: "h1 h2 h3 h4 h5 h6",
        labels: "",
        roots: "html",
        units: "p h1 h2 h3 h4 h5 h6 li dt dd td th pre caption figcaption title",
    },
    Vocabulary {
        name: "docbook",
        headings: "title glossterm",
        tokens: "",
        header: "",
        divisions: "part chapter appendix preface section sect1 sect2 sect3 sect4 sect5 refsect1 refsection",
        labels: "title",
        roots: "book chapter appendix preface refentry section sect1",
        units: "para simpara title entry term glossentry biblioentry programlisting screen literallayout",
    },
    Vocabulary {
        name: "osis",
        headings: "title",
        tokens: "w",
        header: "header",
        divisions: "div chapter",
        labels: "title",
        roots: "osis",
        units: "verse p title header",
    },
    Vocabulary {
        name: "alto",
        headings: "",
        tokens: "",
        header: "",
        divisions: "",
        labels: "",
        roots: "alto",
        units: "TextBlock",
    },
    Vocabulary {
        name: "page",
        headings: "",
        tokens: "",
        header: "",
        divisions: "",
        labels: "",
        roots: "PcGts",
        units: "TextRegion",
    },
    Vocabulary {
        name: "proiel",
        headings: "",
        tokens: "token",
        header: "",
        divisions: "div",
        labels: "title",
        roots: "proiel",
        units: "sentence",
    },
    Vocabulary {
        name: "akn",
        headings: "heading",
        tokens: "",
        header: "",
        divisions: "book part title chapter division section article",
        labels: "num heading",
        roots: "akomaNtoso",
        units: "p heading subheading listIntroduction listWrapUp meta",
    },
    Vocabulary {
        name: "uslm",
        headings: "heading",
        tokens: "",
        header: "",
        divisions: "division title subtitle part subpart chapter subchapter section",
        labels: "num heading",
        roots: "lawDoc uscDoc pLaw statutesAtLarge bill resolution engrossedAmendment",
        units: "section subsection paragraph subparagraph clause subclause item subitem recital p longTitle referenceItem meta",
    },
    Vocabulary {
        name: "",
        headings: "head heading headword title",
        tokens: "w pc token tok",
        header: "",
        divisions: "div part chapter section",
        labels: "head heading title",
        roots: "",
        units: "p para paragraph verse entry record item",
    },
];
pub(super) const UNKNOWN: usize = VOCABULARIES.len() - 1;

pub(crate) fn local_name(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// The names have spaces between them, and count with or without a prefix.
pub(crate) fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|known| known == name || known == local_name(name))
}

impl Vocabulary {
    pub(crate) fn of(document: &Document) -> Result<&'static Self> {
        Ok(&VOCABULARIES[Self::place_of(document)?])
    }

    pub(super) fn place_of(document: &Document) -> Result<usize> {
        let known = &document.portion().vocabulary;
        if let Some(&place) = known.get() {
            return Ok(place);
        }
        let place = Self::find(document)?;
        Ok(*known.get_or_init(|| place))
    }

    fn find(document: &Document) -> Result<usize> {
        let stored = document.source().vocabulary.split('+');
        let mut known =
            stored.filter_map(|name| VOCABULARIES[..UNKNOWN].iter().position(|known| known.name == name));
        if let Some(place) = known.next() {
            return Ok(place);
        }
        let Some(root) = root_name(document)? else { return Ok(UNKNOWN) };
        let has_root = |known: &Self| is_among(&root, known.roots);
        Ok(VOCABULARIES.iter().position(has_root).unwrap_or(UNKNOWN))
    }

    pub(super) fn has_heading(&self, name: &str) -> bool {
        is_among(name, self.headings)
    }

    pub(super) fn has_unit(&self, name: &str) -> bool {
        is_among(name, self.units)
    }
}

fn root_name(document: &Document) -> Result<Option<String>> {
    let mut walker = Walker::new(document);
    let tag = walker.find_next(|kind| kind == Kind::Tag)?;
    tag.map(|tag| walker.reader.token(Rank(tag.rank)).map(str::to_owned)).transpose()
}
