"""What a reader's options ask of a collection: hits, an XPath table, or its documents."""

import dataclasses
import inspect
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyarrow
from pyspark.sql.types import BinaryType, StructType

from .._arguments import names
from .._corpus import Corpus
from .._hits import Hits
from .._nodes import Bindings
from .._table import Row, Table, table_of
from ._paths import shared_path
from ._shares import Batches, batches_of, schema_of

SEARCHES: dict[str, Callable[..., Hits]] = {
    "query": Corpus.search,
    "cql": Corpus.cql,
    "classic": Corpus.classic,
}

_FLAGS = ("match_case", "match_accents", "keep_space", "strict_namespaces", "content", "push_filters")
_NUMBERS = ("context", "share_size")
_MAPPINGS = ("fields", "columns", "namespaces", "variables")
_LISTS = (
    "documents",
    "unit",
    "inside",
    "not_inside",
    "same_letters",
    "tokens",
    "id_attributes",
    "reference_attributes",
)
# The bytes of sources in one batch.
_CONTENT_BATCH = 16 << 20


class Question(ABC):
    """It is made on the driver, and pickled for the tasks."""

    @abstractmethod
    def table(self, corpus: Corpus) -> Table[Any]: ...

    def prepared(self, whole: Corpus) -> "Question":
        """With what a task cannot learn from its share. It warns of what is probably a slip."""
        return self

    def schema(self, whole: Corpus) -> StructType:
        return schema_of(self.table(whole))

    def batches(self, share: Corpus) -> Batches:
        return batches_of(self.table(share))


@dataclass(frozen=True)
class HitsOf(Question):
    language: str
    query: str
    keywords: dict[str, Any]

    def table(self, corpus: Corpus) -> Hits:
        return SEARCHES[self.language](corpus, self.query, **self.keywords)

    def prepared(self, whole: Corpus) -> "HitsOf":
        whole._native.check_names(self.table(whole)._search, [])
        return self


@dataclass(frozen=True)
class NodesOf(Question):
    expression: str
    columns: list[tuple[str, str]]
    bindings: Bindings
    form: dict[str, Any]

    def table(self, corpus: Corpus) -> Table[Row]:
        if not self.columns:
            return table_of(partial(corpus._native.xpath, self.expression, self.bindings))
        return table_of(
            partial(corpus._native.table, self.expression, self.columns, self.bindings, self.form)
        )

    def prepared(self, whole: Corpus) -> "NodesOf":
        # This refuses a bad expression, and names its column.
        self.table(whole)
        expressions = [self.expression, *(expression for _, expression in self.columns)]
        learnt = whole._native.learn_prefixes(expressions, self.bindings)
        return dataclasses.replace(self, bindings=dataclasses.replace(self.bindings, learnt_prefixes=learnt))


@dataclass(frozen=True)
class Documents(Question):
    content: bool = False
    join: str | None = " | "

    def table(self, corpus: Corpus) -> Table[Row]:
        return corpus.catalog(join=self.join)

    def schema(self, whole: Corpus) -> StructType:
        schema = super().schema(whole)
        return schema.add("content", BinaryType()) if self.content else schema

    def batches(self, share: Corpus) -> Batches:
        if not self.content:
            yield from super().batches(share)
            return
        documents = iter(share)
        for batch in super().batches(share):
            start = 0
            contents: list[bytes] = []
            size = 0
            for end in range(1, len(batch) + 1):
                contents.append(next(documents).extract())
                size += len(contents[-1])
                if size >= _CONTENT_BATCH or end == len(batch):
                    yield batch[start:end].append_column("content", pyarrow.array(contents, pyarrow.binary()))
                    start = end
                    contents = []
                    size = 0


def question_of(options: Mapping[str, Any]) -> Question:
    asked = [name for name in (*SEARCHES, "xpath") if name in options]
    if len(asked) > 1:
        raise ValueError(f"give only one of the options {' and '.join(asked)}")
    keywords = {name: value for name, value in options.items() if name not in asked}
    if not asked:
        check_keywords(keywords, Documents, "a list of documents", ", or a query, cql, classic or xpath")
        return Documents(**keywords)
    [kind] = asked
    if kind == "xpath":
        check_keywords(keywords, _nodes_of, kind)
        return _nodes_of(options[kind], **keywords)
    check_keywords(keywords, SEARCHES[kind], kind)
    return HitsOf(kind, options[kind], keywords)


def _nodes_of(
    expression: str,
    columns: Mapping[str, str] | None = None,
    join: str | None = " | ",
    keep_space: bool = False,
    namespaces: Mapping[str, str] | None = None,
    variables: Mapping[str, Any] | None = None,
    strict_namespaces: bool = False,
    id_attributes: tuple[str, ...] = (),
    reference_attributes: tuple[str, ...] = (),
) -> NodesOf:
    bindings = Bindings(
        namespaces=dict(namespaces or {}),
        variables=dict(variables or {}),
        strict_namespaces=strict_namespaces,
        id_attributes=names(id_attributes),
        reference_attributes=names(reference_attributes),
    )
    form = {"with_document": True, "join": join, "keep_space": keep_space}
    return NodesOf(expression, list((columns or {}).items()), bindings, form)


def check_keywords(given: Mapping[str, Any], function: Callable[..., Any], what: str, more: str = "") -> None:
    """Spark ignores an option that nothing reads, so a slip would go unseen."""
    parameters = inspect.signature(function).parameters.values()
    known = [parameter.name for parameter in parameters if parameter.default is not parameter.empty]
    for name in given:
        if name not in known:
            raise ValueError(f"{what} has no option {name!r}; it takes {', '.join(known)}{more}")


def to_option(name: str, value: Any) -> str:
    """Spark's options are strings."""
    if name in _LISTS:
        return json.dumps(names(value))
    if name in _MAPPINGS:
        return json.dumps(dict(value))
    if name == "join" and value is None:
        return "null"
    return shared_path(value) if name == "config" else str(value)


def from_option(name: str, text: str) -> Any:
    try:
        if name in _FLAGS:
            return {"true": True, "false": False}[text.lower()]
        if name in _MAPPINGS:
            return dict(json.loads(text))
        if name in _LISTS and text.startswith("["):
            return json.loads(text)
        if name in _NUMBERS:
            return int(text)
    except (KeyError, TypeError, ValueError):
        forms = {**dict.fromkeys(_FLAGS, "true or false"), **dict.fromkeys(_NUMBERS, "a number")}
        form = forms.get(name, "a JSON object" if name in _MAPPINGS else "a name, or a JSON list of them")
        raise ValueError(f"the option {name} is {form}, and not {text!r}") from None
    return None if name == "join" and text == "null" else text
