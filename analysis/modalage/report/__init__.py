"""`modalage report`: one self-contained page on the user's data."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd

from modalage.data.counts import Counts
from modalage.data.errors import DataWarning, note
from modalage.data.life_tables import LifeTable
from modalage.plotting import style
from modalage.plotting.templates import templates
from modalage.report import parts
from modalage.report.contents import contents


def report_html(
    data: Counts | LifeTable, notes: Iterable[str] = (), **options: Any
) -> str:
    """A whole web page on some data, which needs no other file.

    Parameters
    ----------
    data : Counts or LifeTable
    notes : list of str, optional
        What was assumed in reading the data. The notes of the fit are added.
    **options
        Those of `estimate`. The page leads with the first of several `methods`.

    Examples
    --------
    >>> import modalage
    >>> page = report_html(modalage.load_sample(), sex="male", years=2010)
    >>> "<h2>Denmark: men</h2>" in page
    True
    """
    with mpl.rc_context(), recorded_notes() as own_notes:
        style.use()
        found = contents(data, **options)
    template = templates(__name__).get_template("page.html")
    return template.render(
        found,
        notes=dict.fromkeys([*notes, *own_notes]),
        version=version("modalage"),
        parts=parts,
        known=pd.notna,
        Path=Path,
    )


@contextmanager
def recorded_notes(files: Iterable[str] = ()) -> Iterator[list[str]]:
    """A list that gets the notes given meanwhile. The user is still told of them.

    A page gets passed on, so the list does not tell in which folders these files lie.
    """
    notes: list[str] = []
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield notes
    finally:
        texts = (str(one.message) for one in caught if one.category is DataWarning)
        for text in dict.fromkeys(texts):
            note(text)
            notes.append(_without_folders(text, files))


def _without_folders(text: str, files: Iterable[str]) -> str:
    paths = [Path(file) for file in files]
    paths += [path.expanduser().resolve() for path in paths]
    folders = {str(path.parent) for path in paths if path.parent.name}
    for folder in sorted(folders, key=len, reverse=True):
        text = text.replace(folder + os.sep, "")
    return text
