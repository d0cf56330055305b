"""`modalage report`: one self-contained page on the user's data."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl

from modalage.data.errors import DataWarning
from modalage.data.output import write_output
from modalage.plotting import style
from modalage.readers import read
from modalage.report import parts
from modalage.report.sections import Report


def write_report(
    sources: Sequence[str],
    reading: dict[str, Any],
    options: dict[str, Any],
    output: Path,
) -> None:
    """Write the report on `sources`. `reading` is for `modalage.read`, and `options` for `estimate`."""
    mpl.use("svg")
    style.use()
    with warnings.catch_warnings(
        record=True, action="always", category=DataWarning
    ) as caught:
        data = read(*sources, **reading)
        body = list(Report(data, options).sections())

    notes = dict.fromkeys(
        str(one.message) for one in caught if one.category is DataWarning
    )
    for note in notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    files = [*sources, *(origin.file for origin in data.origins)]
    shown = [
        parts.text(f"Note on the data: {_without_folders(note, files)}", kind="note")
        for note in notes
    ]
    head, foot = (
        Path(__file__).with_name("page.html").read_text("utf-8").split("<!-- body -->")
    )
    write_output("\n".join([head, *shown, *body, foot]).encode(), output)


def _without_folders(text: str, files: list[str]) -> str:
    """A report gets passed on, so it must not tell where the user keeps these files."""
    folders = {
        path.parent
        for file in files
        for path in (Path(file), Path(file).expanduser().resolve())
    }
    for folder in sorted(
        (str(folder) for folder in folders if folder.name), key=len, reverse=True
    ):
        text = text.replace(folder + os.sep, "")
    return text
