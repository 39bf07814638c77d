"""What can go wrong. Each message names the cause and the place, and the place is in attributes too."""

import os
import sys
import warnings
from types import FrameType
from typing import Any


class _Placed(Exception):
    path: str | None
    """The file that it is about."""
    line: int | None
    """The line in that file, from 1."""
    column: int | None
    """The column in that line, or in a query, in characters from 1."""

    def __init__(
        self,
        message: str,
        path: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.path = path
        self.line = line
        self.column = column

    # KeyError and OSError would each show it in their own way.
    def __str__(self) -> str:
        return str(self.args[0])

    def __reduce__(self) -> tuple[Any, ...]:
        state = {**self.__dict__, "errno": self.errno} if isinstance(self, OSError) else self.__dict__
        return type(self), self.args, state


class XcdeError(_Placed):
    """The base of all the errors."""


class XcdeWarning(_Placed, UserWarning):
    """Something was left out, or is probably not what was meant."""


class FileError(XcdeError, OSError):
    """A file cannot be read or written."""


class MissingFileError(FileError, FileNotFoundError):
    """There is no such file."""


class NoIndexError(MissingFileError):
    """There is no index or collection at a path."""


class NoDocumentError(XcdeError, KeyError):
    """A corpus has no document of a name."""


class ParseError(XcdeError, ValueError):
    """A document is not well-formed, or not in its encoding."""


class ConfigError(XcdeError, ValueError):
    """Word rules, facets, a time profile or the name of an encoding cannot be understood."""


class QueryError(XcdeError, ValueError):
    """A query, an XPath expression or one of their options cannot be understood."""


class TimeError(XcdeError, ValueError):
    """A document has a malformed date or a reversed interval."""


class SchemaError(XcdeError, ValueError):
    """A schema is wrong, or needs something that is not supported."""


class CollectionError(XcdeError):
    """A collection cannot take what it was given."""


class DamagedIndexError(XcdeError):
    """A file of an index is missing or altered, or is from a newer release."""


class MissingFeatureError(XcdeError):
    """The index was built without the proximity or the tagstruct that a call needs."""


class SnapshotError(XcdeError):
    """What a pickle refers to has been rebuilt or compacted since."""


class LimitError(XcdeError):
    """A document is beyond what the format can hold."""


def _warn(warning: XcdeWarning) -> None:
    """Attributes it to the first caller outside this package."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
        level += 1
    warnings.warn(warning, stacklevel=level)
