"""From the forms in which people give names, files and dates to those that the native module takes."""

import datetime
import importlib
import io
import os
from collections.abc import Iterable
from types import ModuleType
from typing import IO, TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Iterable[str]
Paths: TypeAlias = PathLike | Iterable[PathLike]
Source: TypeAlias = PathLike | bytes | IO[bytes]
Period: TypeAlias = str | int | datetime.date | tuple[str | int | datetime.date | None, ...] | None

NativeSource: TypeAlias = tuple[str | None, IO[bytes] | None]
"""A path, or a file object with the name that it may have."""


def names(given: Names) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def paths(given: Paths) -> list[str]:
    return [os.fspath(path) for path in ([given] if isinstance(given, str | os.PathLike) else given)]


def source(given: Source) -> NativeSource:
    if isinstance(given, str) and given.lstrip().startswith("<") and not os.path.exists(given):
        raise TypeError("a str is taken for a path; give XML itself as bytes")
    if isinstance(given, str | os.PathLike):
        return os.fspath(given), None
    if isinstance(given, bytes):
        return None, io.BytesIO(given)
    if not hasattr(given, "read"):
        raise TypeError(f"a source is a path, bytes or a binary file, not {type(given).__name__}")
    if not isinstance(given.read(0), bytes):
        raise TypeError("open the file in binary mode, since XML declares its own encoding")
    name = getattr(given, "name", None)
    return name if isinstance(name, str) else None, given


def period(given: Period) -> str:
    """As the commands write one."""
    if isinstance(given, tuple):
        first, last = given
        return f"{_date(first)}..{_date(last)}"
    return ".." if given is None else _date(given)


def _date(given: str | int | datetime.date | None) -> str:
    if isinstance(given, datetime.date):
        return f"{given.year:04}-{given.month:02}-{given.day:02}"
    if isinstance(given, int):
        return f"{given:04}" if given >= 0 else f"{given:05}"
    return given or ""


def optional_module(name: str) -> ModuleType | None:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        # One that is there and lacks something itself should say so.
        if error.name not in (name, name.split(".")[0]):
            raise
        return None


def needed_module(name: str) -> ModuleType:
    module = optional_module(name)
    if module is None:
        package = name.split(".")[0]
        raise ModuleNotFoundError(f"this needs {package}: pip install {package}", name=package)
    return module
