"""Inside a notebook: publish figures and tables, and put computed numbers into the prose."""

import ast
import base64
import itertools
import math
import os
import pickle
import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.core.formatters import HTMLFormatter
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

from modalage.compendium.counts import MissingCountsError, hmd_source
from modalage.compendium.graph import FIELD
from modalage.compendium.settings import run
from modalage.compendium.store import Facts
from modalage.data.files import write_atomically
from modalage.plotting import points, style
from modalage.plotting.style import colour, label, label_lines, lines

__all__ = ["colour", "label", "label_lines", "lines", "show"]

_numbers = itertools.count(1)
_postponed: list[tuple[Callable[[str], Any], str]] = []
_captions: dict[str, dict[str, str]] = {}
_warnings: list[str] = []


def _markdown(table: pd.DataFrame, formats: dict[str, str]) -> str:
    def cell(value: Any, spec: str | None) -> str:
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return ""
        if spec is None:
            spec = (
                (",.0f" if abs(value) >= 1e5 else ".5g")
                if isinstance(value, float)
                else ""
            )
        return " ".join(
            format(value, "" if isinstance(value, str) else spec)
            .replace("|", r"\|")
            .split()
        )

    header = ["" if name == "index" else cell(str(name), "") for name in table.columns]
    rule = ["--:" if dtype.kind in "fiu" else ":--" for dtype in table.dtypes]
    specs = [formats.get(name) for name in table.columns]
    body = [list(map(cell, row, specs)) for row in table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *body])


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    if table.columns.nlevels > 1:
        table = table.set_axis(
            [" ".join(map(str, names)) for names in table.columns], axis=1
        )
    return table.reset_index(
        drop=not any(table.index.names) and table.index.dtype.kind == "i"
    )


def _images(what: Any, name: str, stem: Path) -> dict[str, bytes]:
    """The picture in each format."""
    formats = set(run.settings.formats)
    if not isinstance(what, Figure):
        facts = run.tables[name]
        facts["raw_cells"] = True
        formats.add("png")  # which print needs when the image is kept
        if facts["status"] == "redrawn" or not run.settings.hmd:
            facts["status"] = "kept"
            if "pdf" in formats:
                with Image.open(run.settings.stored(name, "png")) as image:
                    image.convert("RGB").save(
                        f"{stem}.pdf", resolution=300, creationDate=None, modDate=None
                    )
            return {
                suffix: run.settings.stored(name, suffix).read_bytes()
                for suffix in ("svg", "png")
            }
        what = what(*[hmd_source()][: what.__code__.co_argcount])  # OLD FORM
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
        That of the table which this shows. Any other name is only a label for cross-references.
    caption, alt : str
        What it shows, and how it looks to someone who cannot see it. Both are prose,
        and may hold ``{{ fields }}``.
    formats : dict, optional
        For a table, the format of each column, such as ``{"M": ".1f"}``.
    interactive : object with `_repr_html_`, optional
        Takes the place of `what` on the web page.
    table : DataFrame, optional
        The numbers to offer with a figure whose `id` is not a table's. By default, the points that it plots.
    """
    if not run.settings.formats:
        return plt.close("all")
    page = run.notebook.page if run.notebook else "notebook"
    name = id or f"{page.replace('/', '-')}-{next(_numbers)}"
    file = f"figures/{name}" if id in run.tables else f"illustrations/{page}/{name}"
    stem, is_table = run.settings.out / file, isinstance(what, pd.DataFrame)
    shown: Facts = {
        "name": name,
        "label": id,
        "file": file,
        "kind": "table" if is_table else "figure",
    }
    if run.prose and caption:
        words = _captions.setdefault(name, {})
        _fill(partial(words.__setitem__, "caption"), caption)
        _fill(partial(words.__setitem__, "alt"), alt)
    if id not in run.tables:
        if is_table or table is None:
            table = what if is_table else points.plotted(what)
        write_atomically(
            Path(f"{stem}.csv"), _flat(table).to_csv(index=False, float_format="%.6g")
        )
        shown["columns"] = (
            [] if is_table else list(map(str, _flat(table)))
        )  # a table shows its own
    if is_table:
        data = {"text/markdown": _markdown(_flat(what), formats or {})}
    else:
        images = _images(what, name, stem)
        for suffix, image in images.items():
            write_atomically(Path(f"{stem}.{suffix}"), image)
        if (
            "png" in images
        ):  # JupyterLab shows no SVG of a notebook that it has not run itself
            data = {"image/png": base64.b64encode(images["png"]).decode()}
        else:
            data = {"image/svg+xml": images["svg"].decode()}
    if interactive is not None:
        data["text/html"] = HTMLFormatter()(interactive)
    display(data, raw=True, metadata={"modalage": shown, "image/png": {"width": 750}})


def fill(text: str, names: dict[str, Any]) -> str:
    """Replace each `{{ expression:format }}` by its value."""

    def value(field: re.Match[str]) -> str:
        result = eval(f"({field['code']})", names)
        result = result.item() if hasattr(result, "item") else result
        if (
            result is None
            or isinstance(result, float)
            and not (field["format"] and math.isfinite(result))
        ):
            raise ValueError(
                f"{field[0]} is {result}: a number in prose must be finite and have a format"
            )
        return format(result, field["format"] or "")

    return FIELD.sub(value, text)


def _fill(deliver: Callable[[str], Any], text: str) -> None:
    """Fill the text now or, if it uses a name that is set further down, at the end."""
    try:
        deliver(fill(text, _shell().user_ns))
    except NameError:
        _postponed.append((deliver, text))


def _shell() -> Any:
    return get_ipython()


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


def start(state: bytes) -> None:
    """Prepare a kernel of the build. Plain matplotlib figures and displayed tables get published too."""
    vars(run).update(pickle.loads(state))
    os.chdir(run.notebook.path.parent if run.notebook else ".")
    style.use(run.settings.style)
    shell: Any = get_ipython()
    for kind in (Figure, pd.DataFrame):
        shell.display_formatter.ipython_display_formatter.for_type(kind, show)
    warnings.showwarning = lambda message, kind, *_, **__: _warnings.append(
        f"{kind.__name__}: {message}"
    )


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
