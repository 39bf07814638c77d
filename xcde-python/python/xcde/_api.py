"""All the public names."""

from ._building import Editor, Report, build, edit, index, read
from ._corpus import Corpus, Document, open
from ._hits import Concordance, Hit, Hits
from ._native import __version__
from ._nodes import Node
from ._progress import set_progress
from ._schemas import Break, Inclusion, Schema, Violation, validate
from ._searchable import Searchable
from ._table import Table
from .errors import (
    CollectionError,
    ConfigError,
    DamagedIndexError,
    FileError,
    LimitError,
    MissingFeatureError,
    MissingFileError,
    NoDocumentError,
    NoIndexError,
    ParseError,
    QueryError,
    SchemaError,
    SnapshotError,
    TimeError,
    XcdeError,
    XcdeWarning,
)

__all__ = [
    "Break",
    "CollectionError",
    "Concordance",
    "ConfigError",
    "Corpus",
    "DamagedIndexError",
    "Document",
    "Editor",
    "FileError",
    "Hit",
    "Hits",
    "Inclusion",
    "LimitError",
    "MissingFeatureError",
    "MissingFileError",
    "NoDocumentError",
    "NoIndexError",
    "Node",
    "ParseError",
    "QueryError",
    "Report",
    "Schema",
    "SchemaError",
    "Searchable",
    "SnapshotError",
    "Table",
    "TimeError",
    "Violation",
    "XcdeError",
    "XcdeWarning",
    "__version__",
    "build",
    "edit",
    "index",
    "open",
    "read",
    "set_progress",
    "validate",
]
