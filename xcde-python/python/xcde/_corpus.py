"""Documents that are open for reading."""

import io
import os
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import IO, Any, overload

from . import _native
from ._arguments import Names, PathLike, Period, names, period
from ._nodes import Node
from ._outputs import is_replaced, opened
from ._searchable import Searchable
from ._table import Row, Table, table_of
from .errors import NoDocumentError


class Document(Searchable):
    """One document of a :class:`Corpus`."""

    @cached_property
    def _facts(self) -> dict[str, Any]:
        return self._native.facts()

    @cached_property
    def _description(self) -> tuple[str | None, dict[str, list[str]]]:
        return self._native.describe()

    @property
    def name(self) -> str:
        """Its name in its corpus."""
        return str(self._facts["name"])

    @property
    def size(self) -> int:
        """The bytes of its source."""
        return int(self._facts["size"])

    @property
    def vocabulary(self) -> str | None:
        """The word rules that applied to it, such as ``tei``."""
        vocabulary: str | None = self._facts["vocabulary"]
        return vocabulary

    @property
    def title(self) -> str | None:
        """Its title, where the vocabulary or the configuration says."""
        return self._description[0]

    @property
    def facets(self) -> Mapping[str, list[str]]:
        """Its values of each facet, such as ``author``."""
        return self._description[1]

    def contents(self) -> Table[Row]:
        """Its chapters, scenes or sections."""
        return table_of(self._native.contents)

    @overload
    def extract(self) -> bytes: ...
    @overload
    def extract(self, file: PathLike | IO[bytes]) -> None: ...
    def extract(self, file: PathLike | IO[bytes] | None = None) -> bytes | None:
        """Its source, byte for byte. A file at a path appears only once it is complete and checked."""
        if file is None:
            out = io.BytesIO()
            self._native.extract(out)
            return out.getvalue()
        if isinstance(file, str | os.PathLike) and is_replaced(file):
            self._native.extract_to(os.fspath(file))
        else:
            with opened(file) as stream:
                self._native.extract(stream)
        return None

    def slice(
        self,
        *,
        profile: PathLike = "legislative",
        valid: Period = None,
        efficacy: Period = None,
        transaction: Period = None,
        published: Period = None,
        allow_reversed: bool = False,
    ) -> bytes | None:
        """The document as it stood in a window of time, in UTF-8, or ``None`` if nothing of it did."""
        window = (period(valid), period(efficacy), period(transaction), period(published))
        out = io.BytesIO()
        return (
            out.getvalue() if self._native.slice((os.fspath(profile), allow_reversed), window, out) else None
        )

    def to_lxml(self) -> Any:
        """Its root element, with entities expanded."""
        root = self.xpath("/")[0]
        assert isinstance(root, Node)
        return root.to_lxml()

    def __repr__(self) -> str:
        return f"<xcde.Document {self.name!r}>"


class Corpus(Searchable):
    """Some documents as they stood when they were opened. Later changes on disk do not disturb it.

    Iterating gives each :class:`Document`, and indexing gives one by its name or its place.
    """

    def __len__(self) -> int:
        return self._native.count()

    def __iter__(self) -> Iterator[Document]:
        return map(Document, map(self._native.at, self._native.places()))

    def __getitem__(self, name: PathLike | int) -> Document:
        if isinstance(name, int):
            return Document(self._native.at(self._native.places()[name]))
        return Document(self._native.document(os.fspath(name)))

    def __contains__(self, name: PathLike) -> bool:
        try:
            self[name]
        except NoDocumentError:
            return False
        return True

    def select(self, *patterns: str, **facets: Names) -> "Corpus":
        """The documents whose name matches any shell pattern, and that have a value of each facet."""
        wanted = [(facet, names(values)) for facet, values in facets.items()]
        return Corpus(self._native.select(patterns, wanted))

    def catalog(self, *, join: str | None = " | ") -> Table[Row]:
        """Each document's title, facets, words and bytes. With ``join=None`` the facets are lists."""
        return table_of(partial(self._native.catalog, join))

    def close(self) -> None:
        """Lets go of its files. Tables and documents that came from it keep them until they are dropped."""
        self._opened = None

    def __enter__(self) -> "Corpus":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        if self._opened is None:
            return "<xcde.Corpus, closed>"
        count = len(self)
        return f"<xcde.Corpus of {count:,} {'document' if count == 1 else 'documents'}>"


def open(path: PathLike, *, config: PathLike | None = None) -> Corpus:
    """Opens a collection, the index of one document by its source's path, or all those in a folder.

    ``config`` is a TOML file that says where documents have their titles, facets and citations.
    """
    return Corpus(_native.open([os.fspath(path)], None, None if config is None else os.fspath(config)))
