"""The data source ``xcde``."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.datasource import DataSource, DataSourceReader, Filter, InputPartition
from pyspark.sql.types import StructType

from .._arguments import PathLike
from .._corpus import Corpus
from . import _names
from ._paths import shared_path
from ._questions import Question, from_option, question_of, to_option
from ._shares import Share, Snapshot, conformed


class Source(DataSource):
    @classmethod
    def name(cls) -> str:
        return "xcde"

    @cached_property
    def _reader(self) -> "Reader":
        """``load()`` makes it and pickles it with the source, so a DataFrame has one snapshot."""
        options = {name: from_option(name, text) for name, text in self.options.items()}
        if "path" not in options:
            raise ValueError("give load() the path of one collection")
        return _reader_of(options.pop("path"), options)

    def schema(self) -> StructType:
        return self._reader.schema

    def reader(self, schema: StructType) -> "Reader":
        if schema != self.schema():
            raise ValueError("the columns follow from the options; select() some in place of giving a schema")
        return self._reader


class Reader(DataSourceReader):
    def __init__(self, snapshot: Snapshot, question: Question) -> None:
        whole = snapshot.open()
        self._snapshot = snapshot
        self._question = question.prepared(whole)
        self.schema = self._question.schema(whole)

    def partitions(self) -> Sequence[InputPartition]:
        return self._shares()

    def read(self, partition: InputPartition) -> Iterator[Any]:
        # Where there is no partition, Spark makes one of its own.
        if isinstance(partition, Share):
            yield from conformed(self._question.batches(self._open(partition)), self.schema)

    def _shares(self) -> list[Share]:
        return self._snapshot.shares()

    def _open(self, share: Share) -> Corpus:
        return share.open()


class FilteringReader(Reader):
    """Spark keeps one plan for all that is made from one ``load()``: the last that had a filter.

    So another query from it would silently lose rows, and this reader is used only when it is asked for.
    """

    _conditions: Sequence[Filter] = ()

    def pushFilters(self, filters: list[Filter]) -> Iterable[Filter]:
        self._conditions = list(filter(_names.is_of_names, filters))
        return [condition for condition in filters if not _names.is_of_names(condition)]

    def _shares(self) -> list[Share]:
        def is_needed(share: Share) -> bool:
            return all(_names.may_admit_any(condition, share) for condition in self._conditions)

        return list(filter(is_needed, super()._shares()))

    def _open(self, share: Share) -> Corpus:
        corpus = share.open()._native
        wanted = {
            name for name in corpus.labels() if all(_names.admits(one, name) for one in self._conditions)
        }
        return Corpus(corpus.only(wanted))


def _reader_of(collection: PathLike, options: dict[str, Any]) -> Reader:
    kind = FilteringReader if options.pop("push_filters", False) else Reader
    snapshot = Snapshot.take(collection, options)
    return kind(snapshot, question_of(options))


def register(spark: SparkSession) -> None:
    """Lets ``spark.read.format("xcde")`` be used."""
    spark.dataSource.register(Source)


def read(spark: SparkSession, collection: PathLike, **options: Any) -> DataFrame:
    """As ``spark.read.format("xcde")``, with Python's own values, errors and warnings."""
    given = {
        name: to_option(name, value) for name, value in options.items() if value is not None or name == "join"
    }
    # Spark would do the same in a process of its own, whose warnings go to its log.
    _reader_of(collection, {name: from_option(name, text) for name, text in given.items()})
    register(spark)
    return spark.read.format("xcde").options(**given).load(shared_path(collection))
