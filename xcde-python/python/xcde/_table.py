"""Results, which are found when they are read."""

from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any, Generic, TypeVar, overload

from . import _display, _native
from ._arguments import PathLike, needed_module, optional_module
from ._outputs import opened

Item = TypeVar("Item")
Row = dict[str, Any]
Values = tuple[Any, ...]

_ENDLESS = 2**63 - 1


class Table(Generic[Item]):
    """Rows that are found as they are read. It can be read any number of times, and from any thread.

    Iterate, index or slice it as a list, or give it to anything that takes an Arrow stream.
    """

    def __init__(
        self,
        prepare: Callable[[], _native.Plan],
        make_item: Callable[[Sequence[str], Values], Item],
        window: range = range(_ENDLESS),
        plan: _native.Plan | None = None,
    ) -> None:
        # A plan cannot be pickled, but the way to make it can.
        self._prepare = prepare
        self._plan = plan or prepare()
        self._make_item = make_item
        self._window = window
        self._length: int | None = None

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return self._plan.columns

    def __iter__(self) -> Iterator[Item]:
        return _Items(self._plan.cursor(*self._bounds), self.columns, self._make_item)

    def __len__(self) -> int:
        if self._length is None:
            self._length = max(self._plan.count(self._window.stop) - self._window.start, 0)
        return self._length

    def __bool__(self) -> bool:
        return self._plan.count(min(self._window.start + 1, self._window.stop)) > self._window.start

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> "Table[Item]": ...
    def __getitem__(self, index: int | slice) -> "Item | Table[Item]":
        if isinstance(index, slice):
            if index.step not in (None, 1):
                raise ValueError("a table is sliced without a step")
            counts_from_end = (index.start or 0) < 0 or (index.stop or 0) < 0
            window = self._window[: len(self)] if counts_from_end else self._window
            return self._within(window[index])
        if isinstance(index, str):
            raise TypeError("a table is indexed by row; for columns, use to_pandas() or to_polars()")
        start = index + len(self) if index < 0 else index
        if start >= 0:
            for item in self[start : start + 1]:
                return item
        raise IndexError("the table has no such row")

    def head(self, rows: int = 10) -> "Table[Item]":
        """Its first rows."""
        return self[:rows]

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._plan.stream(*self._bounds)

    def to_arrow(self) -> Any:
        """A ``pyarrow.Table``."""
        return needed_module("pyarrow").table(self._collected())

    def to_pandas(self) -> Any:
        """A ``pandas.DataFrame``. It is quicker if pyarrow is installed."""
        pandas = needed_module("pandas")
        if optional_module("pyarrow"):
            return self.to_arrow().to_pandas()
        width = len(self.columns)
        return pandas.DataFrame([row[:width] for row in self._collected().rows()], columns=self.columns)

    def to_polars(self) -> Any:
        """A ``polars.DataFrame``."""
        return needed_module("polars").DataFrame(self._collected())

    def to_parquet(self, file: PathLike | IO[bytes]) -> None:
        """Writes a Parquet file: in bounded memory with pyarrow, or else with Polars."""
        if not optional_module("pyarrow") and optional_module("polars"):
            with opened(file) as out:
                self.to_polars().write_parquet(out)
            return
        arrow = needed_module("pyarrow")
        schema = self[:0].to_arrow().schema
        with opened(file) as out, needed_module("pyarrow.parquet").ParquetWriter(out, schema) as writer:
            self._plan.each(*self._bounds, lambda batch: writer.write_table(arrow.table(batch)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._prepare, self._make_item, self._window)

    def __repr__(self) -> str:
        return _display.as_text(*self._preview())

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        preview = self._preview()
        return {"text/html": _display.as_html(*preview), "text/plain": _display.as_text(*preview)}

    @property
    def _bounds(self) -> tuple[int, int]:
        return self._window.start, max(self._window.start, self._window.stop)

    def _within(self, window: range) -> "Table[Item]":
        return Table(self._prepare, self._make_item, window, self._plan)

    def _collected(self) -> _native.Batches:
        """Read here, an error keeps its type. Through a stream, the reader would give it one of its own."""
        return self._plan.collect(*self._bounds)

    def _preview(self) -> tuple[list[_display.Column], str]:
        rows = self[: _display.ROWS + 1]._collected().rows()
        shown = rows[: _display.ROWS]
        cells = {name: [row[place] for row in shown] for place, name in enumerate(self.columns)}
        count = f"{len(rows)} {'row' if len(rows) == 1 else 'rows'}"
        return self._shown(cells), f"The first {len(shown)} rows" if len(rows) > len(shown) else count

    def _shown(self, cells: dict[str, list[Any]]) -> list[_display.Column]:
        def style(values: list[Any]) -> _display.Style:
            return "number" if any(type(value) in (int, float) for value in values) else "plain"

        return [_display.Column(name, style(values), values) for name, values in cells.items()]


class _Items(Iterator[Item]):
    """Unlike a generator, it can be shared between threads. Each item goes to one of them."""

    def __init__(
        self,
        cursor: _native.Cursor,
        columns: Sequence[str],
        make_item: Callable[[Sequence[str], Values], Item],
    ) -> None:
        self._cursor = cursor
        self._columns = columns
        self._make_item = make_item

    def __next__(self) -> Item:
        values = self._cursor.next_row()
        if values is None:
            raise StopIteration
        return self._make_item(self._columns, values)


def as_row(columns: Sequence[str], values: Values) -> Row:
    return dict(zip(columns, values, strict=False))


def table_of(prepare: Callable[[], _native.Plan]) -> Table[Row]:
    return Table(prepare, as_row)
