"""Building and searching a collection on Apache Spark. Every machine must have it at the same path."""

from .._arguments import needed_module

needed_module("pyspark")

from ._building import Report, build, compact  # noqa: E402
from ._source import read, register  # noqa: E402
from ._totals import count, group_by, rank  # noqa: E402

__all__ = ["Report", "build", "compact", "count", "group_by", "rank", "read", "register"]
