"""Validation, and the comparison of two schemas."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _native
from ._arguments import Names, PathLike, Paths, Source, names, paths, source
from ._searchable import Searchable
from .errors import XcdeWarning, _warn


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
    cause: str
    """What it has in common with others of its kind, in any document."""

    def __str__(self) -> str:
        element = f"{self.element}: " if self.element else ""
        return f"{self.path}:{self.line}:{self.column}: {element}{self.message}"


@dataclass(frozen=True)
class Break:
    """One change that refuses old documents, or that may."""

    kind: str
    """Its class, such as ``fixed-value``."""
    sites: list[str]
    """Where it is, as a waiver writes that, such as ``p/@rend``."""
    element: str
    reason: str
    old: str | None
    """The declaration in the old schema, as ``file:line:column``."""
    new: str | None
    witness: str | None


@dataclass(frozen=True)
class Inclusion:
    """Whether every document of one schema is valid under another. It is true only for a yes."""

    answer: Literal["yes", "no", "undecided"]
    element: str | None
    """Where the new schema refuses the witness, or what was left open."""
    reason: str | None
    witness: str | None
    """For a no, a document that the old schema accepts and the new one rejects."""
    breaks: list[Break] = field(repr=False)
    doubts: list[Break] = field(repr=False)
    waived: list[Break] = field(repr=False)
    """A yes assumes that these do not matter."""

    def __bool__(self) -> bool:
        return self.answer == "yes"


class Schema:
    """A compiled XML Schema, or a DTD if the file's name ends in ``.dtd``.

    Further XML Schemas supply the namespaces that it imports, and so can ``catalogs``. ``namespaces``
    maps each namespace that documents have to the one that this version has in its place.
    """

    def __init__(
        self,
        file: Source,
        /,
        *imports: PathLike,
        catalogs: Paths = (),
        namespaces: Mapping[str, str] | None = None,
    ) -> None:
        path, stream = source(file)
        self._namespaces = dict(namespaces or {})
        self._native = _native.Schema(
            (path, stream), paths(imports), paths(catalogs), list(self._namespaces.items())
        )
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

    def is_included_in(
        self,
        new: "Schema",
        *,
        roots: Names = (),
        xsi_type: bool = True,
        waive: Names = (),
        all_breaks: bool = False,
    ) -> Inclusion:
        """Whether every document that is valid under this schema is valid under ``new``.

        ``roots`` limits the root elements. Without ``xsi_type``, documents are taken not to name types.
        ``waive`` accepts breaks by class or site, and ``all_breaks`` goes on after the first.
        """
        found = self._native.differences(new._native, names(roots), xsi_type, names(waive), all_breaks)
        breaks, doubts, waived = ([Break(*fields) for fields in entries] for entries in found)
        if breaks and (renamings := dict(self._native.likely_renamings(new._native))):
            _warn(
                XcdeWarning(f"the namespace has changed; read the new schema with namespaces={renamings!r}")
            )
        if not breaks and not doubts:
            return Inclusion("yes", None, None, None, breaks, doubts, waived)
        first = (breaks or doubts)[0]
        answer: Literal["no", "undecided"] = "no" if breaks else "undecided"
        return Inclusion(answer, first.element, first.reason, first.witness, breaks, doubts, waived)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._files is None:
            raise TypeError("a schema is pickled by its path, and this one was not read from a path")
        return _reread, (self._files, self._catalogs, self._namespaces)


def _reread(files: list[str], catalogs: list[str], namespaces: dict[str, str]) -> Schema:
    return Schema(*files, catalogs=catalogs, namespaces=namespaces)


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

    Without a schema each document's own DTD or ``xsi:schemaLocation`` is read, from any local file.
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
