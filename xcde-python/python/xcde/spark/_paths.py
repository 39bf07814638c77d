"""From Spark's ways to name a place to a path that every machine can open."""

import os
import re

from .._arguments import PathLike

# A single letter before the colon is a drive.
_URL = re.compile(r"(?P<scheme>[a-z][a-z0-9+.-]+):(?://(?P<host>[^/]*)|(?=/))(?P<path>.*)", re.I | re.S)


def shared_path(given: PathLike) -> str:
    path = os.fspath(given)
    url = _URL.fullmatch(path)
    if url is None:
        return os.path.abspath(path)
    if url["scheme"].lower() != "file" or url["host"] not in (None, "", "localhost"):
        raise ValueError(
            f"{path}: XCDE maps its files, so it needs a file system that the driver and all the workers "
            "mount at one path, and no other URL"
        )
    return os.path.abspath(url["path"])
