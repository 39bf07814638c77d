"""The questions that can be put to one document or to many."""

import os
from collections.abc import Mapping, Sequence
from functools import partial

from . import _native
from ._arguments import Names, PathLike, Period, names, period
from ._hits import Counting, Hits, Search, Searched
from ._nodes import Atom, Bindings, Node, as_result
from ._table import Row, Table, table_of


class Searchable:
    """What a :class:`Corpus` and a :class:`Document` have in common."""

    def __init__(self, native: _native.Corpus) -> None:
        self._opened: _native.Corpus | None = native

    @property
    def _native(self) -> _native.Corpus:
        opened = self._opened
        if opened is None:
            raise ValueError("the corpus is closed")
        return opened

    def search(
        self,
        query: str,
        *,
        unit: Names = (),
        inside: Names = (),
        not_inside: Names = (),
        stem: str | None = None,
        match_case: bool = False,
        match_accents: bool = False,
        same_letters: Names = (),
        tokens: Names = (),
        context: int = 5,
        fields: Mapping[str, str] | None = None,
    ) -> Hits:
        """The hits of a plain query, such as ``'"dear sir" OR mad?m*'``.

        ``unit`` names the elements within which AND and NOT work, and ``inside`` and ``not_inside`` limit the
        words to some elements. ``stem`` is a language, or ``"auto"``. ``same_letters`` has groups such as
        ``"uv"``. ``tokens`` names the elements that have annotations, where the vocabulary does not.

        Each hit has ``context`` words on each side, and a column for each name and XPath in ``fields``.
        """
        search = Search(
            language="plain",
            query=query,
            unit=names(unit),
            inside=names(inside),
            not_inside=names(not_inside),
            stem=stem,
            match_case=match_case,
            match_accents=match_accents,
            same_letters=names(same_letters),
            tokens=names(tokens),
            context=context,
            fields=_pairs(fields),
        )
        return Hits(self._native, search)

    def rank(
        self,
        query: str,
        *,
        unit: Names = (),
        inside: Names = (),
        not_inside: Names = (),
        stem: str | None = None,
        match_case: bool = False,
        match_accents: bool = False,
        same_letters: Names = (),
        even_weights: bool = False,
        context: int = 5,
        fields: Mapping[str, str] | None = None,
    ) -> Searched:
        """The units that match a plain query, the best first by BM25, each by its best passage.

        With ``even_weights`` a heading weighs no more than other text. The rest is as for :meth:`search`.
        """
        search = Search(
            language="ranked",
            query=query,
            unit=names(unit),
            inside=names(inside),
            not_inside=names(not_inside),
            stem=stem,
            match_case=match_case,
            match_accents=match_accents,
            same_letters=names(same_letters),
            even_weights=even_weights,
            context=context,
            fields=_pairs(fields),
        )
        return Searched(self._native, search)

    def cql(
        self, query: str, *, tokens: Names = (), context: int = 5, fields: Mapping[str, str] | None = None
    ) -> Hits:
        """The hits of a query in the Corpus Query Language, such as ``'[pos="ADJ"] [lemma="ship"]'``."""
        search = Search(
            language="cql", query=query, tokens=names(tokens), context=context, fields=_pairs(fields)
        )
        return Hits(self._native, search)

    def classic(
        self,
        query: str | Sequence[str],
        *,
        tokens: Names = (),
        context: int = 5,
        fields: Mapping[str, str] | None = None,
    ) -> Hits:
        """The hits of the classic flags, such as ``"--tag l --word bell -i"``. A list needs no quoting."""
        flags = query if isinstance(query, str) else list(query)
        search = Search(
            language="classic", query=flags, tokens=names(tokens), context=context, fields=_pairs(fields)
        )
        return Hits(self._native, search)

    def xpath(
        self,
        expression: str,
        /,
        *,
        namespaces: Mapping[str, str] | None = None,
        variables: Mapping[str, Atom] | None = None,
        strict_namespaces: bool = False,
        id_attributes: Names = (),
        reference_attributes: Names = (),
        **more_variables: Atom,
    ) -> Table[Node | Atom]:
        """The nodes or values of an expression, in each document in turn. Other keywords are variables.

        A name without a prefix is in the root element's namespace, unless ``strict_namespaces`` is set.
        """
        bindings = Bindings(
            namespaces=dict(namespaces or {}),
            variables={**(variables or {}), **more_variables},
            strict_namespaces=strict_namespaces,
            id_attributes=names(id_attributes),
            reference_attributes=names(reference_attributes),
        )
        return Table(partial(self._native.xpath, expression, bindings), partial(as_result, self._native))

    def table(
        self,
        rows: str,
        columns: Mapping[str, str] | None = None,
        /,
        *,
        with_document: bool = False,
        join: str | None = " | ",
        keep_space: bool = False,
        namespaces: Mapping[str, str] | None = None,
        variables: Mapping[str, Atom] | None = None,
        strict_namespaces: bool = False,
        id_attributes: Names = (),
        reference_attributes: Names = (),
        **more_columns: str,
    ) -> Table[Row]:
        """A row for each node of ``rows``. Each column, given by keyword, is an XPath from that node.

        A missing value is ``None``, and several are joined. With ``join=None`` a column of nodes has lists.
        """
        bindings = Bindings(
            namespaces=dict(namespaces or {}),
            variables=dict(variables or {}),
            strict_namespaces=strict_namespaces,
            id_attributes=names(id_attributes),
            reference_attributes=names(reference_attributes),
        )
        named = _pairs(columns) + _pairs(more_columns)
        form = {"with_document": with_document, "join": join, "keep_space": keep_space}
        return table_of(partial(self._native.table, rows, named, bindings, form))

    def units(self, *elements: str) -> Table[Row]:
        """The text as a reader sees it, by paragraph, verse or entry, or else by ``elements``.

        A unit inside another has a row of its own, and is left out of the other's text.
        """
        return table_of(partial(self._native.units, elements))

    def words(
        self, of: str = "word", *, tokens: Names = (), fold_case: bool = False, fold_accents: bool = False
    ) -> Table[Row]:
        """The frequency of each word, or of each value of an annotation, the most frequent first."""
        counting = Counting(of=of, tokens=names(tokens), fold_case=fold_case, fold_accents=fold_accents)
        return table_of(partial(self._native.words, counting))

    def keywords(
        self,
        against: "Searchable",
        of: str = "word",
        *,
        min_count: int = 3,
        tokens: Names = (),
        fold_case: bool = False,
        fold_accents: bool = False,
    ) -> Table[Row]:
        """The words that tell these documents from the others in ``against``, the most typical first."""
        counting = Counting(
            of=of, min_count=min_count, tokens=names(tokens), fold_case=fold_case, fold_accents=fold_accents
        )
        return table_of(partial(self._native.keywords, against._native, counting))

    def temporal(
        self,
        pattern: str,
        *,
        profile: PathLike = "legislative",
        valid: Period = None,
        efficacy: Period = None,
        transaction: Period = None,
        published: Period = None,
        allow_reversed: bool = False,
    ) -> Table[Row]:
        """The versions that match a pattern in a window, with a row for each stretch of time.

        A period is a date, a year, a pair of those or ``None``, or text such as ``"2004-06..today"``. With
        ``allow_reversed``, an interval that ends before it starts is never in force, and only a warning.
        """
        window = (period(valid), period(efficacy), period(transaction), period(published))
        return table_of(partial(self._native.temporal, pattern, (os.fspath(profile), allow_reversed), window))

    def index_times(self, profile: PathLike = "legislative", *, allow_reversed: bool = False) -> None:
        """Checks all the dates and writes a time index, which makes :meth:`temporal` quick."""
        self._native.index_times((os.fspath(profile), allow_reversed))

    def verify(self) -> None:
        """Reads the whole index, and raises :class:`DamagedIndexError` if anything is wrong with it."""
        self._native.verify()


def _pairs(named: Mapping[str, str] | None) -> list[tuple[str, str]]:
    return list((named or {}).items())
