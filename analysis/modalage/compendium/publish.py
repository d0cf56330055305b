"""Inside a notebook: show figures and tables, and put numbers into the prose."""

import ast
import base64
import io
import itertools
import math
import os
import pickle
import re
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.core.formatters import HTMLFormatter
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

from modalage.compendium.counts import MissingCountsError
from modalage.compendium.graph import FIELD
from modalage.compendium.settings import run
from modalage.compendium.store import Facts
from modalage.data.files import write_atomically
from modalage.plotting import points, style
from modalage.plotting.panels import NARROW
from modalage.plotting.style import colour, label, label_lines, lines

__all__ = ["colour", "label", "label_lines", "lines", "show"]

_numbers = itertools.count(1)
_postponed: list[tuple[Callable[[str], Any], str]] = []
_captions: dict[str, dict[str, str]] = {}
_warnings: list[str] = []


def _shell() -> Any:
    return get_ipython()


def _cell(value: Any, spec: str | None = None) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if spec is None and isinstance(value, float):
        spec = ",.0f" if abs(value) >= 1e5 else ".5g"
    text = value if isinstance(value, str) else format(value, spec or "")
    return " ".join(text.replace("|", r"\|").split())


def _own_format(column: pd.Series) -> str | None:
    """Numbers that were rounded keep their decimals, so that 3.0 is not shown as 3."""
    if column.dtype.kind == "f" and column.abs().max() < 1000:
        for decimals in range(4):
            if column.equals(column.round(decimals)):
                return f".{decimals}f"
    return None


def _markdown(table: pd.DataFrame, formats: dict[Any, str]) -> str:
    header = ["" if name == "index" else _cell(str(name)) for name in table.columns]
    rule = ["--:" if dtype.kind in "fiu" else ":--" for dtype in table.dtypes]
    specs = [formats.get(name, _own_format(column)) for name, column in table.items()]
    body = [list(map(_cell, row, specs)) for row in table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *body])


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    """A table with one row of names, whose index is a column if it says anything."""
    if table.columns.nlevels > 1:
        names = [" ".join(map(str, parts)) for parts in table.columns]
        table = table.set_axis(names, axis=1)
    only_counts_rows = not any(table.index.names) and table.index.dtype.kind == "i"
    return table.reset_index(drop=only_counts_rows)


def _kept_images(id: str) -> dict[str, bytes]:
    """The stored picture of raw counts that this build lacks."""
    run.tables[id]["status"] = "kept"
    images = {end: run.settings.stored(id, end).read_bytes() for end in ("svg", "png")}
    if "pdf" in run.settings.formats:
        pdf = io.BytesIO()
        picture = Image.open(io.BytesIO(images["png"])).convert("RGB")
        picture.save(pdf, "pdf", resolution=300, creationDate=None, modDate=None)
        images["pdf"] = pdf.getvalue()
    return images


def _images(what: Any, name: str) -> dict[str, bytes]:
    """A figure, or what a function draws from raw counts, in each format."""
    formats = set(run.settings.formats)
    if not isinstance(what, Figure):
        run.tables[name]["raw_cells"] = True
        if run.tables[name]["status"] == "redrawn" or not run.settings.hmd:
            return _kept_images(name)
        what = what()
        formats.add("png")  # which the PDF needs when the image is kept
    plt.close(what)
    return style.render(what, formats)


def show(
    what: Any,
    id: str | None = None,
    *,
    caption: str = "",
    alt: str = "",
    formats: dict[str, str] | None = None,
    interactive: Any = None,
    table: pd.DataFrame | None = None,
) -> None:
    """Put a figure or a table on the page.

    Parameters
    ----------
    what : Figure, DataFrame or function
        A figure of raw counts, which no stored table may hold, is given as a function
        that draws it. Without the counts, its stored image is kept.
    id : str, optional
        That of the stored table which this shows, or else a label for references.
    caption, alt : str
        What it shows, and how it looks to someone who cannot see it. Both are prose,
        and may hold ``{{ fields }}``.
    formats : dict, optional
        For a table, the format of each column, such as ``{"M": ".1f"}``.
    interactive : object with `_repr_html_`, optional
        Takes the place of `what` on the web page.
    table : DataFrame, optional
        The numbers to offer with a figure whose `id` is not a table's. By default,
        the points that it plots.
    """
    if not run.settings.formats:
        return plt.close("all")
    page = run.notebook.page if run.notebook else "notebook"
    name = id or f"{page.replace('/', '-')}-{next(_numbers)}"
    file = f"figures/{name}" if id in run.tables else f"illustrations/{page}/{name}"
    shown: Facts = {"name": name, "label": id, "file": file, "columns": []}
    files: dict[str, Any] = {}
    if isinstance(what, pd.DataFrame):
        shown["kind"] = "table"
        table = what
        data = {"text/markdown": _markdown(_flat(what), formats or {})}
    else:
        shown["kind"] = "figure"
        if id not in run.tables:
            table = points.plotted(what) if table is None else table
            shown["columns"] = list(map(str, _flat(table)))
        files = _images(what, name)
        # JupyterLab shows no SVG of a notebook that it has not run itself.
        if "png" in files:
            data = {"image/png": base64.b64encode(files["png"]).decode()}
        else:
            data = {"image/svg+xml": files["svg"].decode()}
    if table is not None and id not in run.tables:
        files["csv"] = _flat(table).to_csv(index=False, float_format="%.6g")
    for suffix, content in files.items():
        write_atomically(run.settings.out / f"{file}.{suffix}", content)

    if run.prose and caption:
        words = _captions.setdefault(name, {})
        _fill(partial(words.__setitem__, "caption"), caption)
        _fill(partial(words.__setitem__, "alt"), alt)
    if interactive is not None:
        data["text/html"] = HTMLFormatter()(interactive)
    inches = what.get_figwidth() if isinstance(what, Figure) else NARROW
    metadata = {"modalage": shown, "image/png": {"width": round(100 * inches)}}
    display(data, raw=True, metadata=metadata)


def fill(text: str, names: dict[str, Any]) -> str:
    """Replace each `{{ expression:format }}` by its value."""

    def value(field: re.Match[str]) -> str:
        result = eval(f"({field['code']})", names)
        result = result.item() if hasattr(result, "item") else result
        is_sound = result is not None
        if isinstance(result, float):
            is_sound = bool(field["format"]) and math.isfinite(result)
        if not is_sound:
            rule = "a number in prose must be finite and have a format"
            raise ValueError(f"{field[0]} is {result}: {rule}")
        return format(result, field["format"] or "")

    return FIELD.sub(value, text)


def _fill(deliver: Callable[[str], Any], text: str) -> None:
    """Fill the text now or, if it uses a name that is set further down, at the end."""
    try:
        deliver(fill(text, _shell().user_ns))
    except NameError:
        _postponed.append((deliver, text))


def prose(text: str) -> None:
    """Show a markdown cell with its fields filled."""
    place = display({"text/markdown": ""}, raw=True, display_id=True)
    _fill(lambda filled: place.update({"text/markdown": filled}, raw=True), text)


def opening(source: str) -> Any:
    """Run a chapter's opening lines by themselves, as a reader who pastes them does."""
    tree = ast.parse(source)
    last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
    names: dict[str, Any] = {}
    try:
        exec(compile(tree, "the opening lines", "exec"), names)
        return last and eval(ast.unparse(last), names)
    except MissingCountsError:
        print("Not run, since this build lacks these counts.")
        return None


def _note(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
    _warnings.append(f"{category.__name__}: {message}")


def start(state: bytes) -> None:
    """Prepare a kernel of the build. Any displayed figure or table goes to `show`."""
    vars(run).update(pickle.loads(state))
    os.chdir(run.notebook.path.parent if run.notebook else ".")
    style.use(run.settings.style)
    for kind in (Figure, pd.DataFrame):
        _shell().display_formatter.ipython_display_formatter.for_type(kind, show)
    warnings.showwarning = _note


def finish() -> None:
    """Hand the runner what this notebook made."""
    for deliver, text in _postponed:
        deliver(fill(text, _shell().user_ns))
    made = {
        "tables": run.tables,
        "captions": _captions,
        "annotations": run.annotations,
        "warnings": list(dict.fromkeys(_warnings)),
    }
    display({"application/json": made}, raw=True)
