"""What a long call shows while it runs."""

import html
import sys
from collections.abc import Callable
from typing import Any

Callback = Callable[[str, int, int | None], object]

_choice: bool | Callback = True


def set_progress(show: bool | Callback) -> None:
    """Says what a call does once it has run for half a second.

    ``True``, the default, shows its progress in a notebook or on a terminal, and ``False`` shows nothing.
    A function is called several times a second with what is counted, the count, and the total or ``None``.
    """
    global _choice
    _choice = show


class Display:
    """The native module makes one for each long call."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._output: Any = None
        self._width = 0

    def update(self, done: int, total: int | None) -> None:
        if callable(_choice):
            _choice(self._label, done, total)
        elif _choice and _is_in_notebook():
            self._show_in_notebook(done, total)
        elif _choice and sys.stderr is not None and sys.stderr.isatty():
            self._write_line(self._text(done, total))

    def close(self) -> None:
        if self._output is not None:
            self._output.update({"text/html": "", "text/plain": ""}, raw=True)
        if self._width:
            self._write_line("")

    def _text(self, done: int, total: int | None) -> str:
        if total:
            return f"{self._label}: {done / total:.0%}"
        return f"{self._label}: {done:,}" if done else f"{self._label}…"

    def _show_in_notebook(self, done: int, total: int | None) -> None:
        text = self._text(done, total)
        extent = f' value="{done}" max="{total}"' if total else ""
        bundle = {"text/html": f"<progress{extent}></progress> {html.escape(text)}", "text/plain": text}
        if self._output is None:
            self._output = sys.modules["IPython.display"].display(bundle, raw=True, display_id=True)
        else:
            self._output.update(bundle, raw=True)

    def _write_line(self, text: str) -> None:
        print(f"\r{text:{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(text)


def _is_in_notebook() -> bool:
    # A kernel has imported both, and nothing else should wait for them to load.
    if "IPython" not in sys.modules or "IPython.display" not in sys.modules:
        return False
    return hasattr(sys.modules["IPython"].get_ipython(), "kernel")
