"""What a reader of each corpus sees, worked out from the tree. It knows nothing of the engine's rules.

A `Vocabulary` gives each element a `Role`. `passages` then writes a document out in one `Reading`, as
strings in which one of `MARKUP` stands wherever there was markup.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from lxml import etree

Element = etree._Element

# XML allows none of these, so no document has them.
TAG = "\x01"
# An aside, or a place that has several readings.
EDITORIAL = "\x02"
JOIN = "\x03"
PASSAGE_END = "\x04"
MARKUP = TAG + EDITORIAL

AROUND_JOIN = re.compile(f"-?[\\s{MARKUP}]*{JOIN}[\\s{MARKUP}]*")
LINE_HYPHEN = re.compile(f"(?<=\\w)[-¬⸗\xad][ {MARKUP}]*\n[\\s{MARKUP}]*(?=\\w)")


class Reading(Enum):
    EDITED = "edited"
    SOURCE = "source"


class Role(Enum):
    BLOCK = auto()  # No phrase is drawn across its tags.
    INLINE = auto()
    SPACED = auto()  # Its tags are like a space.
    LINE = auto()  # Its tags are like a line feed.
    VERSE = auto()  # It ends a word even after a hyphen, which is then a dash.
    JOINING = auto()  # The word goes on after it.
    ASIDE = auto()
    LACUNA = auto()  # It ends a word, and what it holds is no part of the text.
    UNREAD = auto()
    CHOICE = auto()
    EDITED_ONLY = auto()
    SOURCE_ONLY = auto()


EDGES = {
    Role.BLOCK: PASSAGE_END,
    Role.SPACED: TAG + " ",
    Role.LINE: TAG + "\n",
    Role.VERSE: TAG + " / ",
    Role.JOINING: JOIN,
    Role.INLINE: TAG,
    Role.UNREAD: TAG,
    Role.LACUNA: TAG + "…",
}
CHOSEN = {
    Reading.EDITED: {"corr", "reg", "expan", "lem", "add"},
    Reading.SOURCE: {"sic", "orig", "abbr", "rdg", "del"},
}


def name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def roles(**names: str) -> dict[str, Role]:
    """From the names that have each role."""
    return {element: Role[role.upper()] for role, listed in names.items() for element in listed.split()}


TEI = roles(
    inline="hi seg c g emph foreign q supplied unclear add abbr expan sic corr orig reg num date ref title "
    "name persName placeName roleName rs certainty",
    spaced="w pc s space milestone",
    line="lb pb cb",
    verse="l",
    aside="note fw",
    lacuna="gap",
    unread="teiHeader facsimile",
    choice="choice app subst",
    edited_only="ex",
    source_only="del surplus am",
)
JATS = roles(
    inline="italic bold underline sc monospace sub sup xref ext-link named-content email",
    spaced="surname given-names name institution addr-line country break",
    aside="fn",
)
OSIS = roles(spaced="w verse", inline="seg", aside="note", unread="header")
USLM = roles(
    inline="inline i b sub sup term ref date quotedText headingText shortTitle amendingAction addedText "
    "sponsor cosponsor committee",
    spaced="num heading chapeau content quotedContent",
    aside="footnote sidenote page",
    source_only="deletedText",
    unread="meta",
)
ALTO = roles(line="TextLine", spaced="String SP", unread="Description Tags Shape")


def touches(element: Element, other: str) -> bool:
    """Whether an element of the other name is just before or after it, with no text between."""
    before = element.getprevious()
    after = element.getnext()
    if before is not None and not before.tail and name(before) == other:
        return True
    return after is not None and not element.tail and name(after) == other


def tei_role(element: Element) -> Role:
    if name(element) == "add" and touches(element, "del"):
        return Role.EDITED_ONLY
    if element.get("break") == "no" or element.get("ref") == "char:EOLhyphen":
        return Role.JOINING
    return TEI.get(name(element), Role.BLOCK)


def jats_role(element: Element) -> Role:
    if name(element) == "xref" and element.get("ref-type") in {"fn", "table-fn"}:
        return Role.ASIDE
    return JATS.get(name(element), Role.BLOCK)


def uslm_role(element: Element) -> Role:
    if name(element) == "addedText" and touches(element, "deletedText"):
        return Role.EDITED_ONLY
    return USLM.get(name(element), Role.BLOCK)


def listed_role(table: dict[str, Role]) -> Callable[[Element], Role]:
    return lambda element: table.get(name(element), Role.BLOCK)


@dataclass(frozen=True)
class Vocabulary:
    role: Callable[[Element], Role]
    # The attribute that holds the text, if one does.
    text_attribute: str | None = None
    # A character that the editors put between the morphemes of a word.
    divider: str | None = None


VOCABULARIES = {
    "alto": Vocabulary(listed_role(ALTO), text_attribute="CONTENT"),
    "eebo": Vocabulary(tei_role),
    "eltec-slv": Vocabulary(tei_role),
    "isicily": Vocabulary(tei_role),
    "jats": Vocabulary(jats_role),
    "morphhb": Vocabulary(listed_role(OSIS), divider="/"),
    "perseus": Vocabulary(tei_role),
    "uslm": Vocabulary(uslm_role),
}


class Writer:
    """Writes the main text of a document, and collects its asides."""

    def __init__(self, vocabulary: Vocabulary, reading: Reading) -> None:
        self.vocabulary = vocabulary
        self.reading = reading
        self.asides: list[str] = []

    def element(self, element: Element) -> str:
        if not isinstance(element.tag, str):
            return TAG  # A comment or a processing instruction.
        role = self.vocabulary.role(element)
        edge = EDGES.get(role, EDITORIAL)
        left_out = Role.SOURCE_ONLY if self.reading is Reading.EDITED else Role.EDITED_ONLY
        if role in {Role.UNREAD, Role.LACUNA, left_out}:
            return edge
        if role is Role.ASIDE:
            self.asides.append(self.content(element))
            return edge
        inside = self.choice(element) if role is Role.CHOICE else self.content(element)
        return edge + inside + edge

    def content(self, element: Element) -> str:
        parts = [element.text or ""]
        if self.vocabulary.text_attribute:
            parts.append(element.get(self.vocabulary.text_attribute, ""))
        for child in element:
            parts += [self.element(child), child.tail or ""]
        return "".join(parts)

    def choice(self, element: Element) -> str:
        readings = []
        for child in element.iterchildren("*"):
            if self.vocabulary.role(child) is Role.ASIDE:
                self.element(child)
            else:
                readings.append(child)
        readings.sort(key=lambda child: name(child) not in CHOSEN[self.reading])
        return self.content(readings[0]) if readings else ""


def passages(root: Element, vocabulary: Vocabulary, reading: Reading) -> list[str]:
    """The paragraphs, headings, notes and so on of a document."""
    writer = Writer(vocabulary, reading)
    main_text = writer.element(root)
    text = PASSAGE_END.join([main_text, *writer.asides])
    if JOIN in text:
        text = AROUND_JOIN.sub(TAG, text)
    # The source has the halves of a word on two lines, and a reader puts them together.
    if reading is Reading.EDITED:
        text = LINE_HYPHEN.sub(TAG, text)
    if vocabulary.divider:
        text = text.replace(vocabulary.divider, TAG)
    return text.split(PASSAGE_END)
