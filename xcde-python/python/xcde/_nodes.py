"""What XPath selects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._arguments import needed_module
from ._table import Values

Atom = str | float | bool


@dataclass(frozen=True, kw_only=True)
class Bindings:
    """What an expression may refer to. The native module reads it by these names."""

    namespaces: Mapping[str, str]
    variables: Mapping[str, Atom]
    strict_namespaces: bool
    id_attributes: Sequence[str]
    reference_attributes: Sequence[str]
    learnt_prefixes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For one share of a collection, what all of it says of the prefixes."""


@dataclass(frozen=True, slots=True)
class Node:
    """A node, with its entities expanded."""

    document: str
    """The name of its document."""
    kind: str
    """One of root, element, attribute, text, comment, processing-instruction and namespace."""
    name: str
    """As it is written, or empty if it has none."""
    text: str = field(repr=False)
    """All the text inside it."""
    xml: str = field(repr=False)
    """An element declares the namespaces that it inherits, so this is a document of its own."""
    line: int
    """The line of the source, from 1."""
    _span: tuple[int, int, int, int] = field(repr=False)
    _corpus: _native.Corpus = field(repr=False, compare=False)

    def to_lxml(self) -> Any:
        """A copy of an element, a comment or an instruction. The root gives its element."""
        if self.kind in ("root", "element"):
            return parsed(self.xml)
        if self.kind in ("comment", "processing-instruction"):
            return parsed(f"<holder>{self.xml}</holder>")[0]
        raise TypeError(f"lxml has no element for a node of the kind {self.kind}; use its text")

    def snippet(self, context: int = 10, *, mark: bool = True) -> str:
        """Well-formed XML of it and so many words on each side, with it marked by ``xml_hit``."""
        return self._corpus.snippet(self.document, self._span, context, mark)

    def __str__(self) -> str:
        return self.text


def parsed(xml: str) -> Any:
    etree = needed_module("lxml.etree")
    # It has no entities for lxml's limits to guard against, and real editions repeat an xml:id.
    return etree.fromstring(xml.encode(), etree.XMLParser(huge_tree=True, collect_ids=False))


def as_result(corpus: _native.Corpus, columns: Sequence[str], values: Values) -> Node | Atom:
    document, kind, name, text, xml, line, start, end, start_in_entity, end_in_entity = values
    match kind:
        case "string":
            return str(text)
        case "number":
            return float(text)
        case "boolean":
            return bool(text == "true")
    return Node(document, kind, name, text, xml, line, (start, start_in_entity, end, end_in_entity), corpus)
