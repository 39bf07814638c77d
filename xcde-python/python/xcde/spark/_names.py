"""Spark's filters on the ``document`` column, which are applied before any search."""

from collections.abc import Callable
from typing import Any

from pyspark.sql import datasource
from pyspark.sql.datasource import Filter

from ._shares import Share

_TESTS: dict[type[Filter], Callable[[str, Any], bool]] = {
    datasource.EqualTo: str.__eq__,
    datasource.EqualNullSafe: str.__eq__,
    datasource.GreaterThan: str.__gt__,
    datasource.GreaterThanOrEqual: str.__ge__,
    datasource.LessThan: str.__lt__,
    datasource.LessThanOrEqual: str.__le__,
    datasource.StringStartsWith: str.startswith,
    datasource.StringEndsWith: str.endswith,
    datasource.StringContains: str.__contains__,
    datasource.In: lambda name, values: name in values,
}


def is_of_names(condition: Any) -> bool:
    if isinstance(condition, datasource.Not):
        return is_of_names(condition.child)
    if type(condition) not in _TESTS or condition.attribute != ("document",):
        return False
    # A null makes a comparison neither true nor false, which is left to Spark.
    return all(isinstance(value, str) for value in _values(condition))


def admits(condition: Any, name: str) -> bool:
    if isinstance(condition, datasource.Not):
        return not admits(condition.child, name)
    return _TESTS[type(condition)](name, condition.value)


def may_admit_any(condition: Any, share: Share) -> bool:
    """Whether the share has to be opened."""
    if isinstance(condition, datasource.Not):
        return True
    first = share.first_name
    last = share.last_name
    # A name that is not UTF-8 is shown with U+FFFD, and may then be out of order.
    if "\ufffd" in "".join([first, last, *_values(condition)]):
        return True
    match condition:
        case datasource.EqualTo() | datasource.EqualNullSafe() | datasource.In():
            return any(first <= value <= last for value in _values(condition))
        case datasource.StringStartsWith(value=start):
            return share.may_have(start)
        case datasource.GreaterThan(value=bound) | datasource.GreaterThanOrEqual(value=bound) if (
            bound.isascii()
        ):
            return admits(condition, last)
        case datasource.LessThan(value=bound) | datasource.LessThanOrEqual(value=bound) if bound.isascii():
            return admits(condition, first)
    return True


def _values(condition: Any) -> tuple[Any, ...]:
    return tuple(condition.value) if isinstance(condition, datasource.In) else (condition.value,)
