"""Compressed XML that answers word, proximity and structure queries.

Start with :func:`index`, :func:`open` or :func:`read`, each of which gives a :class:`Corpus`.
"""

import importlib

# The names are loaded on first use, since the ``xcde`` command needs none and should start at once.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if not name.startswith("_") or name in ("__all__", "__version__"):
            api = importlib.import_module("._api", __name__)
            globals().update({public: getattr(api, public) for public in ["__all__", *api.__all__]})
        if name not in globals():
            raise AttributeError(f"module 'xcde' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return list(importlib.import_module("._api", __name__).__all__)
