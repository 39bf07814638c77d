"""The driver's part of a build or a compaction: it plans the tasks, and commits what they wrote."""

import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import BinaryType, StringType

from .. import _native
from .._arguments import NativeSource, PathLike
from .._building import BuildOptions, native_options
from ..errors import MissingFileError, XcdeWarning, _warn
from ._paths import shared_path
from ._shares import codewords_in, numbers
from ._tasks import Outcome, run_planned, run_rows

if TYPE_CHECKING:
    from typing_extensions import Unpack

_SEGMENT_SIZE = 256 << 20
_PROBLEMS = "path string, line long, column long, kind string, message string"


@dataclass(frozen=True)
class Report:
    """What a build did."""

    added: int
    replaced: int
    unchanged: int
    skipped: int
    """The files of folders and archives that were not taken for documents."""
    errors: DataFrame
    """Why each bad document was left out: its ``path``, ``line``, ``column``, ``kind`` and ``message``."""
    warnings: DataFrame
    """The same columns, for what may not be as it was meant."""


def build(
    spark: SparkSession,
    sources: PathLike | Iterable[PathLike] | Mapping[str, PathLike] | DataFrame,
    collection: PathLike,
    *,
    segment_size: int = _SEGMENT_SIZE,
    **options: "Unpack[BuildOptions]",
) -> Report:
    """Adds documents to a collection, which is made if need be. All of them appear at once.

    ``sources`` is a file, a folder or an archive, a list of those, or a dictionary of them by the names that
    they are to have. Each task has about ``segment_size`` bytes of XML at most, or one archive. Or it is a
    DataFrame with the columns ``name`` and ``content``, each partition of which is a task.
    """
    native = native_options(options)
    native["catalogs"] = list(map(shared_path, native["catalogs"]))
    # The tasks have the rules from the job, so their file need not be on the workers.
    for_tasks = {**native, "rules": None}
    if isinstance(sources, DataFrame):
        given: DataFrame | list[tuple[str | None, NativeSource]] = _rows(sources, for_tasks)
    else:
        given = _files(sources)
    outcome = Outcome()
    with closing(_native.Job(shared_path(collection), native)) as job:
        if isinstance(given, DataFrame):
            _collect(given.mapInArrow(partial(run_rows, job.path, for_tasks), Outcome.SCHEMA), outcome)
        else:
            with outcome.taking_warnings():
                workers = spark.sparkContext.defaultParallelism
                tasks, skipped, errors = job.plan_addition(given, native, workers, segment_size)
            outcome.note(0, skipped, errors)
            _run(spark, job, tasks, for_tasks, outcome)
        if outcome.errors and options.get("errors") == "raise":
            raise outcome.errors[0].exception()
        with outcome.taking_warnings():
            added, replaced, _, errors = job.commit(outcome.outputs)
    outcome.note(0, 0, errors)
    for problems, table in (outcome.errors, "errors"), (outcome.warnings, "warnings"):
        if problems:
            _warn(XcdeWarning(f"{problems[0].message}; the report's {table} have {len(problems):,} in all"))
    tables = (spark.createDataFrame(problems, _PROBLEMS) for problems in (outcome.errors, outcome.warnings))
    return Report(added, replaced, outcome.unchanged, outcome.skipped, *tables)


def compact(spark: SparkSession, collection: PathLike, *, segment_size: int = _SEGMENT_SIZE) -> int:
    """Merges small segments, up to about ``segment_size`` bytes of XML, and drops removed documents.

    It gives the number of segments that were rewritten.
    """
    path = shared_path(collection)
    # A job would make a collection where there is none.
    _native.snapshot(path)
    options = native_options({})
    rewritten = 0
    while True:
        with closing(_native.Job(path, options)) as job:
            tasks = job.plan_compaction(codewords_in(segment_size))
            if tasks == 0:
                return rewritten
            outcome = Outcome()
            _run(spark, job, tasks, options, outcome)
            rewritten += job.commit(outcome.outputs)[2]


def _files(sources: Any) -> list[tuple[str | None, NativeSource]]:
    named: list[tuple[str | None, PathLike]]
    if isinstance(sources, Mapping):
        named = [(os.fspath(name), source) for name, source in sources.items()]
    else:
        named = [
            (None, source) for source in ([sources] if isinstance(sources, str | os.PathLike) else sources)
        ]
    files: list[tuple[str | None, NativeSource]] = []
    for name, source in named:
        path = shared_path(source)
        if not os.path.exists(path):
            raise MissingFileError(f"{path}: no such file or folder", path)
        files.append((name, (path, None)))
    return files


def _rows(frame: DataFrame, options: dict[str, Any]) -> DataFrame:
    """Text has lost the encoding that it may declare, so then the options say that it is UTF-8."""
    types = {column.name: column.dataType for column in frame.schema}
    is_text = isinstance(types.get("content"), StringType)
    if not isinstance(types.get("name"), StringType) or not (is_text or types.get("content") == BinaryType()):
        raise ValueError(
            "the DataFrame needs a string column `name`, and a binary or string column `content`"
        )
    if is_text:
        options["encoding"] = "UTF-8"
    return frame.select("name", frame["content"].cast("binary"))


def _run(
    spark: SparkSession, job: _native.Job, tasks: int, options: dict[str, Any], outcome: Outcome
) -> None:
    _collect(
        numbers(spark, tasks).mapInArrow(partial(run_planned, job.path, options), Outcome.SCHEMA), outcome
    )


def _collect(rows: DataFrame, outcome: Outcome) -> None:
    """Spark gives one row for each task, however often that ran."""
    for _, text in sorted(rows.collect()):
        outcome.merge(text)
