"""What the book's notebooks use: `exhibit` stores a table, `show` publishes it, the rest help to draw."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from modalage.compendium.exhibits import exhibit
    from modalage.compendium.publish import show
    from modalage.plotting.style import colour, label, label_lines, lines

__all__ = ["colour", "exhibit", "label", "label_lines", "lines", "show"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, because the process that runs the notebooks needs neither pandas nor matplotlib.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = {"exhibit": "compendium.exhibits", "show": "compendium.publish"}.get(
        name, "plotting.style"
    )
    return getattr(import_module(f"modalage.{module}"), name)
