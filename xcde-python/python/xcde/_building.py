"""Making and changing indexes."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

from . import _native
from ._arguments import Names, NativeSource, PathLike, Paths, Source, names, paths, source
from ._corpus import Corpus, open
from .errors import XcdeError, XcdeWarning, _warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

Sources: TypeAlias = Source | Iterable[Source] | Mapping[str, Source]


class BuildOptions(TypedDict, total=False):
    """The keywords of :func:`index`, :func:`build`, :func:`read` and :meth:`Editor.add`."""

    rules: PathLike
    """Word rules: a file, or a built-in set. By default the collection's, or else ``auto``."""
    include: Names
    """Patterns for the files to take from folders and archives, in place of the usual extensions."""
    exclude: Names
    """Patterns for the files and folders to leave out."""
    prefix: str
    """A folder to put the names under."""
    encoding: str
    """The encoding of the sources, whatever they declare."""
    lenient: bool
    """Accept a bare ``&``, undeclared entities and other small faults."""
    load_dtd: bool
    """Read external DTDs and entities, from local files."""
    xinclude: bool
    """Read what XInclude names, from local files."""
    catalogs: Paths
    """XML catalogs through which those files are found."""
    proximity: bool
    """Keep word numbers, which phrases, ranking and CQL need. It is on by default."""
    tagstruct: bool
    """Keep the structure that snippets, citations and most of XPath need. It is on by default."""
    threads: int
    """By default there is one for each core."""
    memory: int
    """The bytes of buffers, beyond which a build spills to disk."""
    errors: Literal["warn", "raise"]
    """What a bad document does. By default it is left out with a warning, unless all are bad."""


@dataclass(frozen=True)
class Report:
    """What an addition did."""

    added: int
    replaced: int
    unchanged: int
    skipped: int
    """The files of folders and archives that were not taken for documents."""
    errors: list[XcdeError]
    """Why each bad document was left out."""


class Editor:
    """Changes to a collection, which take effect together if the ``with`` block ends without an error."""

    def __init__(self, native: _native.Editor) -> None:
        self._native = native
        self._has_ended = False

    def add(self, sources: Sources, **options: "Unpack[BuildOptions]") -> Report:
        """Adds documents, in place of those of the same name. One that has not changed is passed over."""
        report = Report(*self._native.add(_sources(sources), native_options(options)))
        _judge(report.errors, report.added + report.replaced + report.unchanged, options)
        return report

    def remove(self, *documents: PathLike) -> None:
        """Removes documents by their names."""
        self._native.remove(paths(documents))

    def merge(self, *others: PathLike) -> int:
        """Copies in other collections or indexed documents, and gives the number of their documents."""
        return self._native.merge(paths(others))

    def compact(self) -> None:
        """Rewrites the collection as one segment, which frees the space of removed documents."""
        self._native.compact()

    def commit(self) -> None:
        """Makes the changes, and ends the editing."""
        self._has_ended = True
        self._native.commit()

    def close(self) -> None:
        """Ends the editing without them."""
        self._has_ended = True
        self._native.close()

    def __enter__(self) -> "Editor":
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        # If an interruption was caught inside the block, this says that the changes are lost.
        if kind is None and not self._has_ended:
            self.commit()
        self.close()


def edit(collection: PathLike) -> Editor:
    """Starts changing a collection, or making one. It waits for any other writer, and holds up no reader."""
    return Editor(_native.edit(os.fspath(collection)))


def index(
    sources: Sources,
    collection: PathLike,
    *,
    config: PathLike | None = None,
    **options: "Unpack[BuildOptions]",
) -> Corpus:
    """Adds documents to a collection, which is made if need be, and opens it.

    ``sources`` is a file, a folder, an archive, bytes or a binary file object. It may be a list of those,
    or a dictionary of them by the names that they are to have.
    """
    with edit(collection) as editor:
        editor.add(sources, **options)
    return open(collection, config=config)


def build(
    sources: Sources,
    folder: PathLike | None = None,
    *,
    config: PathLike | None = None,
    **options: "Unpack[BuildOptions]",
) -> Corpus:
    """Gives each document an index of its own, beside its source or under a folder, and opens those."""
    root = None if folder is None else os.fspath(folder)
    if root is None and options.get("prefix"):
        raise ValueError("a prefix needs a folder, since an index is otherwise put beside its source")
    built, errors = _native.build(_sources(sources), root, native_options(options))
    _judge(errors, len(built), options)
    if root is None and built:
        root = os.path.commonpath([os.path.dirname(os.path.abspath(path)) for path in built])
    return Corpus(_native.open(built, root, None if config is None else os.fspath(config)))


def read(sources: Sources, *, config: PathLike | None = None, **options: "Unpack[BuildOptions]") -> Corpus:
    """Opens documents that have no index. It makes temporary ones, and leaves nothing behind."""
    configuration = None if config is None else os.fspath(config)
    corpus, errors = _native.read(_sources(sources), native_options(options), configuration)
    _judge(errors, corpus.count(), options)
    return Corpus(corpus)


def _sources(given: Sources) -> list[tuple[str | None, NativeSource]]:
    """Each with the name that the caller gave it."""
    if isinstance(given, Mapping):
        return [(os.fspath(name), source(each)) for name, each in given.items()]
    several: Any = given
    is_one = isinstance(given, str | os.PathLike | bytes) or hasattr(given, "read")
    return [(None, source(each)) for each in ([several] if is_one else several)]


def native_options(given: BuildOptions) -> dict[str, Any]:
    for name in given:
        if name not in BuildOptions.__annotations__:
            raise TypeError(f"unexpected keyword argument {name!r}")
    if given.get("errors", "warn") not in ("warn", "raise"):
        raise ValueError('errors is "warn" or "raise"')
    return {
        **dict.fromkeys(BuildOptions.__annotations__),
        **given,
        "include": names(given.get("include", ())),
        "exclude": names(given.get("exclude", ())),
        "catalogs": paths(given.get("catalogs", ())),
    }


def _judge(errors: list[XcdeError], successes: int, options: BuildOptions) -> None:
    if errors and (successes == 0 or options.get("errors") == "raise"):
        raise errors[0]
    for error in errors:
        _warn(XcdeWarning(f"left out: {error}", error.path, error.line, error.column))
