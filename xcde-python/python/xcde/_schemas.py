"""Validation, and the comparison of two schemas."""

import os
from dataclasses import dataclass
from typing import Any, Literal

from . import _native
from ._arguments import Names, PathLike, Paths, Source, names, paths, source
from ._searchable import Searchable


@dataclass(frozen=True)
class Violation:
    """One way in which a document is invalid."""

    path: str
    """The file."""
    line: int
    column: int
    element: str
    """The names of the element and of those around it. It is empty outside the root."""
    message: str

    def __str__(self) -> str:
        element = f"{self.element}: " if self.element else ""
        return f"{self.path}:{self.line}:{self.column}: {element}{self.message}"


@dataclass(frozen=True)
class Inclusion:
    """Whether every document of one schema is valid under another. It is true only for a yes."""

    answer: Literal["yes", "no", "undecided"]
    element: str | None
    """Where the new schema refuses the witness, or what was left open."""
    reason: str | None
    witness: str | None
    """For a no, a document that the old schema accepts and the new one rejects."""

    def __bool__(self) -> bool:
        return self.answer == "yes"


class Schema:
    """A compiled XML Schema, or a DTD if the file's name ends in ``.dtd``.

    Further XML Schemas supply the namespaces that it imports, and so can ``catalogs``.
    """

    def __init__(self, file: Source, /, *imports: PathLike, catalogs: Paths = ()) -> None:
        path, stream = source(file)
        self._native = _native.Schema((path, stream), paths(imports), paths(catalogs))
        self._files = None if path is None or stream else [os.path.abspath(f) for f in (path, *imports)]
        self._catalogs = [os.path.abspath(catalog) for catalog in paths(catalogs)]

    def validate(
        self,
        documents: Source | Searchable,
        *,
        limit: int | None = None,
        load_dtd: bool = False,
        xinclude: bool = False,
        encoding: str | None = None,
    ) -> list[Violation]:
        """As :func:`validate` with this schema."""
        return validate(
            documents,
            self,
            limit=limit,
            load_dtd=load_dtd,
            xinclude=xinclude,
            encoding=encoding,
            catalogs=self._catalogs,
        )

    def is_included_in(self, new: "Schema", *, roots: Names = (), xsi_type: bool = True) -> Inclusion:
        """Whether every document that is valid under this schema is valid under ``new``.

        ``roots`` limits the root elements. Without ``xsi_type``, documents are taken not to name types.
        """
        return Inclusion(*self._native.is_included_in(new._native, names(roots), xsi_type))

    def __reduce__(self) -> tuple[Any, ...]:
        if self._files is None:
            raise TypeError("a schema is pickled by its path, and this one was not read from a path")
        return _reread, (self._files, self._catalogs)


def _reread(files: list[str], catalogs: list[str]) -> Schema:
    return Schema(*files, catalogs=catalogs)


def validate(
    documents: Source | Searchable,
    schema: Schema | PathLike | None = None,
    *,
    limit: int | None = None,
    load_dtd: bool = False,
    xinclude: bool = False,
    encoding: str | None = None,
    catalogs: Paths = (),
) -> list[Violation]:
    """The violations of a file, or of each document of a corpus, up to ``limit`` for each. Valid is none.

    Without a schema each document's own DTD is read, from any local file that the document names.
    """
    if isinstance(schema, str | os.PathLike):
        schema = Schema(schema, catalogs=catalogs)
    subject = documents._native if isinstance(documents, Searchable) else source(documents)
    options = {
        "limit": limit,
        "load_dtd": load_dtd,
        "xinclude": xinclude,
        "encoding": encoding,
        "catalogs": paths(catalogs),
    }
    found = _native.validate(subject, None if schema is None else schema._native, options)
    return [Violation(*violation) for violation in found]
