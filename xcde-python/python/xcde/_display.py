"""The first rows of a table, as HTML for a notebook and as text for a terminal."""

import html
import unicodedata
from collections.abc import Sequence
from typing import Literal, NamedTuple

ROWS = 20
_HTML_CHARACTERS = 300
_TEXT_CHARACTERS = 40

Style = Literal["plain", "number", "before", "match"]

_CSS: dict[Style, str] = {
    "plain": "text-align:start",
    "number": "text-align:right",
    "before": "text-align:right",
    "match": "text-align:center;font-weight:bold",
}


class Column(NamedTuple):
    name: str
    style: Style
    cells: Sequence[object]


def as_html(columns: Sequence[Column], footer: str) -> str:
    def cell(tag: str, value: object, style: Style) -> str:
        text = html.escape(_shortened(value, style, _HTML_CHARACTERS))
        # Right-to-left text must not move its neighbours.
        return f'<{tag} style="{_CSS[style]}"><bdi>{text}</bdi></{tag}>'

    head = "".join(cell("th", column.name, column.style) for column in columns)
    cells = [[cell("td", value, column.style) for value in column.cells] for column in columns]
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    # The classes keep MathJax from taking the text between two dollar signs for a formula.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table><p>{html.escape(footer)}</p></div>"
    )


def as_text(columns: Sequence[Column], footer: str) -> str:
    padded = []
    for column in columns:
        texts = [_shortened(value, column.style, _TEXT_CHARACTERS) for value in (column.name, *column.cells)]
        width = max(map(_width, texts))
        is_flush_right = column.style in ("number", "before")
        padded.append([_padded(text, width, is_flush_right) for text in texts])
    lines = ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]
    return "\n".join([*lines, footer])


def _shortened(value: object, style: Style, most: int) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else f"{value:.2f}"
    whole = str(value)
    # Enough for the white space that is dropped, without going through a whole book.
    part = whole[-8 * most :] if style == "before" else whole[: 8 * most]
    # A control character would move a terminal's cursor.
    text = " ".join("".join(" " if unicodedata.category(c) == "Cc" else c for c in part).split())
    if len(text) <= most and len(part) == len(whole):
        return text
    return "…" + text[1 - most :] if style == "before" else text[: most - 1] + "…"


def _width(text: str) -> int:
    visible = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)


def _padded(text: str, width: int, is_flush_right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if is_flush_right else text + padding
