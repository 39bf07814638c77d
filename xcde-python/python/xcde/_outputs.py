"""Writing to a path or to a file object."""

import contextlib
import os
import secrets
import stat
from collections.abc import Iterator
from typing import IO

from ._arguments import PathLike


def is_replaced(path: PathLike) -> bool:
    """A device or a pipe is written to as it is."""
    return os.path.isfile(path) or not os.path.exists(path)


@contextlib.contextmanager
def opened(file: PathLike | IO[bytes]) -> Iterator[IO[bytes]]:
    """A file at a path appears only when it is complete."""
    if not isinstance(file, str | os.PathLike):
        yield file
    elif not is_replaced(file):
        with open(file, "ab") as out:
            yield out
    else:
        with _staged(os.path.realpath(file)) as out:
            yield out


@contextlib.contextmanager
def _staged(path: str) -> Iterator[IO[bytes]]:
    staged = os.path.join(os.path.dirname(path), f".xcde-{secrets.token_hex(6)}")
    mode = stat.S_IMODE(os.stat(path).st_mode) if os.path.exists(path) else 0o666
    try:
        with open(staged, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as out:
            yield out
        os.replace(staged, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.remove(staged)
