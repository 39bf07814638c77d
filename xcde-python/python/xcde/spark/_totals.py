"""Answers that need something of every share: counts, groups, and the statistics of a ranking."""

import dataclasses
from functools import partial
from itertools import zip_longest
from typing import Any

import pyarrow
from pyspark.sql import DataFrame, SparkSession, functions
from pyspark.sql.types import ArrayType, LongType, StructType

from .._arguments import Names, PathLike, names
from .._corpus import Corpus
from .._hits import Search, Searched
from .._table import table_of
from ._questions import HitsOf, check_keywords, question_of
from ._shares import Batches, Snapshot, batches_of, schema_of


def count(spark: SparkSession, collection: PathLike, **options: Any) -> int:
    """The number of hits of a ``query``, ``cql`` or ``classic``. It makes no rows, as a DataFrame would."""
    snapshot = Snapshot.take(collection, options)
    question = _hits_of(options).prepared(snapshot.open())

    def read(share: Corpus) -> Batches:
        yield pyarrow.record_batch({"hits": [len(question.table(share))]})

    counts = snapshot.scan(spark, StructType().add("hits", LongType()), read)
    return sum(row[0] for row in counts.collect())


def group_by(
    spark: SparkSession,
    collection: PathLike,
    keys: Names,
    *,
    fold_case: bool = False,
    fold_accents: bool = False,
    **options: Any,
) -> DataFrame:
    """As :meth:`xcde.Hits.group_by`: the keys, ``hits`` and ``per_million``, the most frequent first."""
    snapshot = Snapshot.take(collection, options)
    whole = snapshot.open()
    question = _hits_of(options)
    asked = names(keys)
    whole._native.check_names(question.table(whole)._search, asked)

    def groups(corpus: Corpus) -> Any:
        return question.table(corpus).group_by(*asked, fold_case=fold_case, fold_accents=fold_accents)

    def sizes(corpus: Corpus) -> Any:
        return table_of(partial(corpus._native.group_sizes, asked))

    # A key may have dots and quotes, which mean something in the name of a column.
    columns = groups(whole).columns
    plain = {name: f"key{place}" for place, name in enumerate(columns[: len(asked)])}
    of_documents = [plain[name] for name in sizes(whole).columns[:-1]]

    def scan(table: Any, headings: list[str]) -> DataFrame:
        return snapshot.scan(
            spark, _renamed(schema_of(table(whole)), headings), lambda share: batches_of(table(share))
        )

    hits = scan(groups, [*plain.values(), "hits", "share"]).groupBy(*plain.values()).agg(_total("hits"))
    words = scan(sizes, [*of_documents, "words"]).groupBy(*of_documents).agg(_total("words"))
    both = hits.join(words, of_documents, "left") if of_documents else hits.crossJoin(words)
    rate = functions.when(both["words"] > 0, both["hits"] * 1e6 / both["words"]).otherwise(0.0)
    rows = both.select(*plain.values(), "hits", rate)
    return rows.orderBy(functions.desc("hits"), *plain.values()).toDF(*columns)


def rank(
    spark: SparkSession,
    collection: PathLike,
    query: str,
    *,
    limit: int = 10,
    **options: Any,
) -> DataFrame:
    """As :meth:`xcde.Searchable.rank`: the best units, with the scores that one machine would give them.

    It runs a job at once, for the statistics of the whole collection.
    """
    snapshot = Snapshot.take(collection, options)
    check_keywords(options, Corpus.rank, "rank")
    whole = snapshot.open()
    units = whole.rank(query, **options)
    whole._native.check_names(units._search, [])
    search = dataclasses.replace(units._search, statistics=_statistics(spark, snapshot, units._search))

    def read(share: Corpus) -> Batches:
        passed = 0
        for batch in batches_of(Searched(share._native, search)[:limit]):
            yield batch.append_column("", pyarrow.array(range(passed, passed + len(batch)), pyarrow.int64()))
            passed += len(batch)

    # Equals go by name, and within a document as its own task had them.
    best = snapshot.scan(spark, schema_of(units).add("__place", LongType()), read)
    return best.orderBy(functions.desc("score"), "document", "__place").limit(limit).drop("__place")


def _statistics(spark: SparkSession, snapshot: Snapshot, search: Search) -> tuple[int, int, list[int]]:
    def read(share: Corpus) -> Batches:
        units, words, frequencies = share._native.statistics(search)
        yield pyarrow.record_batch({"totals": [[units, words, *frequencies]]})

    rows = snapshot.scan(spark, StructType().add("totals", ArrayType(LongType())), read).collect()
    units, words, *frequencies = map(sum, zip_longest([0, 0], *(row[0] for row in rows), fillvalue=0))
    return units, words, frequencies


def _hits_of(options: dict[str, Any]) -> HitsOf:
    question = question_of(options)
    if not isinstance(question, HitsOf):
        raise ValueError("give a query, cql or classic")
    return question


def _renamed(schema: StructType, headings: list[str]) -> StructType:
    renamed = StructType()
    for column, heading in zip(schema, headings, strict=True):
        renamed.add(heading, column.dataType)
    return renamed


def _total(column: str) -> Any:
    return functions.sum(column).alias(column)
