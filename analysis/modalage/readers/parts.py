"""The tidy rows of a sheet, and where they came from."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from modalage.data.errors import InputError
from modalage.data.labelled_tables import Origin
from modalage.data.tidy_rows import NOT_LABELS
from modalage.readers.titles import About

LIFE_TABLE = "life table"


@dataclass(frozen=True)
class Part:
    """A row for each table and age. `n` is NaN where the sheet does not state it."""

    kind: str  # "counts" or LIFE_TABLE, or one column alone: "deaths", "exposure", "mx" or an unnamed "value"
    rows: pd.DataFrame
    place: str  # for messages: the file, and the sheet of a workbook
    line: Callable[[Any], str]  # the place of the row with this index
    about: About
    guessed_name: bool = False  # the population is only called after the file
    people: str = ""  # the name of the exposure, if it is a number of people
    header: str = ""
    origins: tuple[Origin, ...] = ()
    named: bool = True  # by the user, rather than found in a folder

    @property
    def populations(self) -> list[str]:
        return list(self.rows["population"].unique())

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file and the line before the message of an InputError."""
        try:
            yield
        except InputError as error:
            raise InputError(
                f"{self.place if error.row is None else self.line(error.row)}: {error}"
            ) from None


def stacked(parts: Sequence[Part]) -> Part:
    """Parts of one kind as one, as when each year has a file."""
    if len(parts) == 1:
        return parts[0]
    starts = np.cumsum([0, *(len(part.rows) for part in parts)])
    rows = pd.concat([part.rows for part in parts], ignore_index=True)
    text = [name for name in rows if name not in NOT_LABELS and rows[name].dtype.kind != "f"]

    def line(row: int) -> str:
        at = int(np.searchsorted(starts, row, "right")) - 1
        return parts[at].line(parts[at].rows.index[row - starts[at]])

    return replace(
        parts[0],
        rows=rows.assign(
            **{str(name): rows[name].astype(object).fillna("").astype("category") for name in text}
        ),
        place=f"{parts[0].place} and {len(parts) - 1} more",
        line=line,
        origins=tuple(origin for part in parts for origin in part.origins),
    )
