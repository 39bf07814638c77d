"""One state of a collection, and its shares: the segments that one task reads."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.datasource import InputPartition
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema
from pyspark.sql.types import StructType

from .. import _native
from .._arguments import PathLike, names
from .._corpus import Corpus
from .._table import Table
from ..errors import XcdeWarning, _warn
from ._paths import shared_path

Batches = Iterator[pyarrow.RecordBatch]

# Smaller segments go together, up to so many bytes of XML. A task takes longer to start than to search those.
_SHARE_SIZE = 128 << 20


@dataclass(frozen=True)
class Share(InputPartition):
    collection: str
    config: str | None
    patterns: list[str]
    snapshot: bytes
    first_name: str
    last_name: str

    def open(self) -> Corpus:
        corpus = Corpus(_native.open_snapshot(self.collection, self.snapshot, self.config, True))
        return corpus.select(*self.patterns) if self.patterns else corpus

    def may_have(self, start: str) -> bool:
        """Whether a name that starts so can be in it."""
        return self.first_name[: len(start)] <= start <= self.last_name


@dataclass(frozen=True)
class Snapshot:
    collection: str
    config: str | None
    patterns: list[str]
    """If there are any, only the documents whose name matches one count."""
    share_size: int
    manifest: bytes

    @classmethod
    def take(cls, collection: PathLike, options: dict[str, Any]) -> "Snapshot":
        """It removes its own options, which leaves those of the question."""
        path = shared_path(collection)
        config = options.pop("config", None)
        patterns = names(options.pop("documents", ()))
        share_size = options.pop("share_size", _SHARE_SIZE)
        snapshot = cls(path, config and shared_path(config), patterns, share_size, _native.snapshot(path))
        if patterns and not any(len(share.open()) for share in snapshot.shares()):
            _warn(XcdeWarning(f"no document has a name that matches {patterns!r}"))
        return snapshot

    def open(self) -> Corpus:
        """All of the collection, whatever the patterns."""
        return Corpus(_native.open_snapshot(self.collection, self.manifest, self.config, False))

    def shares(self) -> list[Share]:
        """Those that may have a document that counts."""
        starts = [_literal_start(pattern) for pattern in self.patterns] or [""]
        found = _native.shares(self.collection, self.manifest, codewords_in(self.share_size))
        shares = (Share(self.collection, self.config, self.patterns, *share) for share in found)
        return [share for share in shares if any(map(share.may_have, starts))]

    def scan(self, spark: SparkSession, schema: StructType, read: Callable[[Corpus], Batches]) -> DataFrame:
        """The rows that each share gives."""
        shares = self.shares()

        def read_all(places: Iterable[pyarrow.RecordBatch]) -> Batches:
            for batch in places:
                for place in batch.column(0).to_pylist():
                    yield from conformed(read(shares[place].open()), schema)

        return numbers(spark, len(shares)).mapInArrow(read_all, schema)


def _literal_start(pattern: str) -> str:
    """What every name that matches starts with. Names are matched in NFC, which can give K, ; and `."""
    return re.split(r"[*?\[{\\K;`\x80-\U0010ffff]", unicodedata.normalize("NFC", pattern), maxsplit=1)[0]


def codewords_in(xml_size: int) -> int:
    """Roughly their bytes, by which the library measures segments."""
    return xml_size * 2 // 5


def numbers(spark: SparkSession, count: int) -> DataFrame:
    """From 0, each in a task of its own."""
    return spark.range(0, count, 1, max(count, 1))


def batches_of(table: Table[Any]) -> Batches:
    yield from pyarrow.RecordBatchReader.from_stream(table)


def schema_of(table: Table[Any]) -> StructType:
    return from_arrow_schema(table[:0].to_arrow().schema)


def conformed(batches: Batches, schema: StructType) -> Batches:
    """With Spark's own Arrow types, and the schema's names in place of theirs."""
    arrow = to_arrow_schema(schema)
    for batch in batches:
        columns = [column.cast(kind) for column, kind in zip(batch.columns, arrow.types, strict=True)]
        yield pyarrow.record_batch(columns, schema=arrow)
