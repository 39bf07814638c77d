"""Times one way to get a data frame, after its imports. It prints the seconds, the rows and a hash of them.

Usage: frames.py table|lxml|hits PATH
"""

import importlib
import sys
import time
from collections.abc import Callable
from typing import Any

from lxml import etree

import xcde

pandas = importlib.import_module("pandas")
importlib.import_module("pyarrow")
# The package loads its modules when a name is first used.
open_corpus = xcde.open


def table(path: str) -> Any:
    columns = {
        "kanji": "literal",
        "code": "codepoint/cp_value[@cp_type='ucs']",
        "grade": "misc/grade",
        "strokes": "misc/stroke_count[1]",
        "meanings": "count(reading_meaning/rmgroup/meaning)",
    }
    return open_corpus(path).table("//character", columns).to_pandas()


def lxml(path: str) -> Any:
    rows = [
        (
            node.findtext("literal"),
            node.findtext("codepoint/cp_value[@cp_type='ucs']"),
            node.findtext("misc/grade"),
            node.findtext("misc/stroke_count"),
            len(node.findall("reading_meaning/rmgroup/meaning")),
        )
        for node in etree.parse(path).iter("character")
    ]
    return pandas.DataFrame(rows, columns=["kanji", "code", "grade", "strokes", "meanings"])


def hits(path: str) -> Any:
    return open_corpus(path).classic("--word che -i").to_arrow()


def main() -> None:
    way, path = sys.argv[1:]
    ways: dict[str, Callable[[str], Any]] = {"table": table, "lxml": lxml, "hits": hits}
    start = time.perf_counter()
    frame = ways[way](path)
    seconds = time.perf_counter() - start
    print(seconds, len(frame), 0 if way == "hits" else pandas.util.hash_pandas_object(frame).sum())


if __name__ == "__main__":
    main()
