"""The hits of a search, and what can be made of them."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from . import _display, _native
from ._table import Row, Table, Values, table_of

_NOT_SHOWN = ("start", "end", "line", "path")


@dataclass(frozen=True, kw_only=True)
class Search:
    """All that is asked of a search. The native module reads it by these names."""

    language: Literal["plain", "ranked", "classic", "cql"]
    query: str | list[str]
    context: int
    fields: list[tuple[str, str]]
    unit: Sequence[str] = ()
    inside: Sequence[str] = ()
    not_inside: Sequence[str] = ()
    stem: str | None = None
    match_case: bool = False
    match_accents: bool = False
    same_letters: Sequence[str] = ()
    even_weights: bool = False
    tokens: Sequence[str] = ()
    conditions: Sequence[tuple[str, str]] = ()
    order: Sequence[str] = ()
    collation: str | None = None
    sample: tuple[int, int] | None = None
    fold_case: bool = False
    fold_accents: bool = False
    statistics: tuple[int, int, list[int]] | None = None
    """For ranking one share of a collection, the totals of all of it."""


@dataclass(frozen=True, kw_only=True)
class Counting:
    """What is counted. The native module reads it by these names."""

    of: str = "word"
    min_count: int = 1
    tokens: Sequence[str]
    fold_case: bool
    fold_accents: bool


@dataclass(frozen=True, slots=True)
class Hit:
    """One line of a concordance."""

    document: str
    """The name of its document."""
    start: int
    """The position of its first word in the index. It is no offset in the source."""
    end: int
    """The position of its last word."""
    line: int
    """The line of the source, from 1."""
    path: str | None
    """The elements around it, such as ``/TEI/text/body/p``."""
    left: str
    match: str
    right: str
    citation: str | None
    """How a scholar would cite it, if the document says."""
    score: float | None
    """Its unit's BM25 score, if it was ranked."""
    fields: Mapping[str, str] = field(hash=False)
    """The values that the search's ``fields`` asked for."""
    _span: tuple[int, int, int, int] = field(repr=False)
    _corpus: _native.Corpus = field(repr=False, compare=False)

    def snippet(self, context: int = 10, *, mark: bool = True) -> str:
        """Well-formed XML of it and so many words on each side, with it marked by ``xml_hit``."""
        return self._corpus.snippet(self.document, self._span, context, mark)

    def __str__(self) -> str:
        return f"{self.left}[{self.match}]{self.right}"


def _as_hit(corpus: _native.Corpus, is_ranked: bool, columns: Sequence[str], values: Values) -> Hit:
    document, start, end, line, path, left, match, right, citation, *rest = values
    score = rest.pop(0) if is_ranked else None
    *fields, start_in_entity, end_in_entity = rest
    named = dict(zip(columns[len(columns) - len(fields) :], fields, strict=True))
    span = (start, start_in_entity, end, end_in_entity)
    return Hit(document, start, end, line, path, left, match, right, citation, score, named, span, corpus)


class Concordance(Table[Hit]):
    """A table of hits, which shows each in its context."""

    def _within(self, window: range) -> "Concordance":
        return Concordance(self._prepare, self._make_item, window, self._plan)

    def _shown(self, cells: dict[str, list[Any]]) -> list[_display.Column]:
        styles: dict[str, _display.Style] = {"left": "before", "match": "match"}
        first = ["document", "citation"] if any(cells["citation"]) else ["document"]
        others = [name for name in cells if name not in (*_NOT_SHOWN, "document", "citation")]
        columns = super()._shown({name: cells[name] for name in first + others})
        return [column._replace(style=styles.get(column.name, column.style)) for column in columns]


class Searched(Concordance):
    """All that a search gives."""

    def __init__(self, corpus: _native.Corpus, search: Search) -> None:
        super().__init__(partial(corpus.hits, search), partial(_as_hit, corpus, search.language == "ranked"))
        self._corpus = corpus
        self._search = search

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._corpus, self._search)


class Hits(Searched):
    """The hits of a query, by document and then in document order.

    A key, for the methods that take one, is ``match``, ``left``, ``right2``, ``around5``, an annotation such
    as ``lemma`` or ``right@lemma``, ``doc``, a facet such as ``author``, or ``xpath:EXPRESSION``.
    """

    def where(
        self,
        conditions: Mapping[str, str] | None = None,
        /,
        *,
        fold_case: bool = False,
        fold_accents: bool = False,
        **named: str,
    ) -> "Hits":
        """Those that have these values of keys, as :meth:`group_by` gives them with the same folding."""
        self._refuse_sample("where")
        earlier = self._search
        if earlier.conditions and (earlier.fold_case, earlier.fold_accents) != (fold_case, fold_accents):
            raise ValueError("all the conditions of a search have the same folding")
        added = {**(conditions or {}), **named}.items()
        return self._with(
            conditions=[*earlier.conditions, *added], fold_case=fold_case, fold_accents=fold_accents
        )

    def sample(self, size: int, *, seed: int = 0) -> "Hits":
        """At most so many, at random and in their order. The same seed gives the same sample."""
        self._refuse_sample("sample")
        return self._with(sample=(size, seed))

    def sort(self, key: str, /, *more_keys: str, language: str | None = None) -> "Hits":
        """In the order of some keys, as a language sorts. By default it is that of the first hit."""
        return self._with(order=[key, *more_keys], collation=language)

    def group_by(
        self, key: str, /, *more_keys: str, fold_case: bool = False, fold_accents: bool = False
    ) -> Table[Row]:
        """A frequency list: the keys, ``hits`` and ``per_million``, the most frequent first."""
        search = dataclasses.replace(self._search, order=())
        counting = Counting(tokens=search.tokens, fold_case=fold_case, fold_accents=fold_accents)
        return table_of(partial(self._corpus.groups, search, [key, *more_keys], counting))

    def collocates(
        self,
        of: str = "word",
        *,
        span: int | tuple[int, int] = 5,
        min_count: int = 3,
        score: Literal["log_dice", "mi", "log_likelihood", "count"] = "log_dice",
        fold_case: bool = False,
        fold_accents: bool = False,
    ) -> Table[Row]:
        """The words or annotations within ``span`` tokens, or ``(left, right)``, the best first."""
        left, right = span if isinstance(span, tuple) else (span, span)
        search = dataclasses.replace(self._search, order=())
        counting = Counting(
            of=of, min_count=min_count, tokens=search.tokens, fold_case=fold_case, fold_accents=fold_accents
        )
        return table_of(partial(self._corpus.collocates, search, f"{left},{right}", score, counting))

    def suggestions(self) -> dict[str, list[str]]:
        """For each word of the query that no document has, the near spellings that they have."""
        return dict(self._corpus.suggestions(self._search))

    def _preview(self) -> tuple[list[_display.Column], str]:
        columns, footer = super()._preview()
        if not columns[0].cells:
            for word, others in self.suggestions().items():
                footer += f"; no document has {word!r}, but near it are {', '.join(others)}"
        return columns, footer

    def _with(self, **changes: Any) -> "Hits":
        return Hits(self._corpus, dataclasses.replace(self._search, **changes))

    def _refuse_sample(self, method: str) -> None:
        if self._search.sample is not None:
            raise ValueError(f"{method}() cannot follow sample()")
