"""`modalage report`: one self-contained page on the user's data."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd

from modalage.data.counts import Counts
from modalage.data.errors import DataWarning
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
        found = contents(data, options)
    return (
        templates(__name__)
        .get_template("page.html")
        .render(
            found,
            notes=dict.fromkeys([*notes, *own_notes]),
            with_interval=parts.with_interval,
            when=parts.when,
            known=pd.notna,
        )
    )


@contextmanager
def recorded_notes() -> Iterator[list[str]]:
    """A list that gets the notes given meanwhile. The user is still told of them."""
    notes: list[str] = []
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            yield notes
    finally:
        texts = (str(one.message) for one in caught if one.category is DataWarning)
        notes += dict.fromkeys(texts)
        for note in notes:
            warnings.warn(note, DataWarning, stacklevel=3)


def without_folders(note: str, files: Iterable[str]) -> str:
    """A report gets passed on, so it must not tell where the user keeps these files."""
    paths = [Path(file) for file in files]
    paths += [path.expanduser().resolve() for path in paths]
    folders = {str(path.parent) for path in paths if path.parent.name}
    for folder in sorted(folders, key=len, reverse=True):
        note = note.replace(folder + os.sep, "")
    return note
