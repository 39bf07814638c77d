"""What a worker does for a build or a compaction."""

import json
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import pyarrow
from pyspark import TaskContext

from .. import _native, errors
from ..errors import CollectionError, XcdeError, XcdeWarning

# The bytes of a DataFrame's documents that are indexed together.
_BATCH_SIZE = 64 << 20


class Problem(NamedTuple):
    """A row of a report's errors or warnings."""

    path: str | None
    line: int | None
    column: int | None
    kind: str
    message: str

    @classmethod
    def of(cls, problem: XcdeError | XcdeWarning) -> "Problem":
        # A file's name need not be UTF-8, and Spark's strings must.
        path = problem.path and problem.path.encode(errors="surrogateescape").decode(errors="replace")
        return cls(path, problem.line, problem.column, type(problem).__name__, str(problem))

    def exception(self) -> XcdeError:
        error: XcdeError = getattr(errors, self.kind)(self.message, self.path, self.line, self.column)
        return error


@dataclass
class Outcome:
    """What some work came to. A task sends it to the driver as its one row."""

    outputs: list[str] = field(default_factory=list)
    unchanged: int = 0
    skipped: int = 0
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    SCHEMA = "task long, outcome string"

    def note(self, unchanged: int, skipped: int, failures: Iterable[XcdeError]) -> None:
        self.unchanged += unchanged
        self.skipped += skipped
        self.errors += map(Problem.of, failures)

    @contextmanager
    def taking_warnings(self) -> Iterator[None]:
        """Nobody reads a worker's log."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", XcdeWarning)
            yield
        self.warnings += [Problem.of(one.message) for one in caught if isinstance(one.message, XcdeWarning)]

    def to_batch(self, task: int) -> pyarrow.RecordBatch:
        return pyarrow.record_batch({"task": [task], "outcome": [json.dumps(asdict(self))]})

    def merge(self, text: str) -> None:
        other = json.loads(text)
        self.outputs += other["outputs"]
        self.unchanged += other["unchanged"]
        self.skipped += other["skipped"]
        self.errors += map(Problem._make, other["errors"])
        self.warnings += map(Problem._make, other["warnings"])


def run_planned(
    job: str, options: dict[str, Any], numbers: Iterable[pyarrow.RecordBatch]
) -> Iterator[pyarrow.RecordBatch]:
    for batch in numbers:
        for number in batch.column(0).to_pylist():
            outcome = Outcome()
            with outcome.taking_warnings():
                task = _native.Task(job)
                outcome.note(*task.run(number, _on_own_cores(options)))
                outcome.outputs.append(task.finish())
            yield outcome.to_batch(number)


def run_rows(
    job: str, options: dict[str, Any], rows: Iterable[pyarrow.RecordBatch]
) -> Iterator[pyarrow.RecordBatch]:
    """Each row is a name and a document."""
    outcome = Outcome()
    with outcome.taking_warnings():
        task = _native.Task(job)
        for documents in _in_batches(rows, outcome):
            outcome.note(*task.add(documents, _on_own_cores(options)))
        outcome.outputs.append(task.finish())
    yield outcome.to_batch(_context().partitionId())


def _in_batches(rows: Iterable[pyarrow.RecordBatch], outcome: Outcome) -> Iterator[list[tuple[str, bytes]]]:
    documents: list[tuple[str, bytes]] = []
    size = 0
    for batch in rows:
        for name, content in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            if name is None or content is None:
                lack = "a row has no name" if name is None else f"{name}: its content is null"
                outcome.note(0, 0, [CollectionError(lack, name)])
                continue
            documents.append((name, content))
            size += len(content)
            if size >= _BATCH_SIZE:
                yield documents
                documents = []
                size = 0
    if documents:
        yield documents


def _context() -> TaskContext:
    context = TaskContext.get()
    assert context is not None
    return context


def _on_own_cores(options: dict[str, Any]) -> dict[str, Any]:
    return {**options, "threads": options["threads"] or max(1, int(_context().cpus()))}
