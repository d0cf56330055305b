"""Step 4: a sheet becomes tidy rows, one for each table and age.

`tidy` does it, with the `labels` and the `values` of the sheet's body. `measures` tells
counts from life tables, and `ages`, `widths`, `open_groups` and `causes` settle what a
table leaves unsaid. `frames` takes a DataFrame that is tidy already.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from modalage.data.labelled_tables import Origin
from modalage.data.tidy_rows import NOT_LABELS
from modalage.readers.grids import Place
from modalage.readers.words.statements import About, Statement


@dataclass
class Finding:
    """How one sheet was understood."""

    place: Place
    format: str
    statements: list[Statement]
    roles: dict[str, str] = field(default_factory=dict)  # of its columns, by name
    in_columns: set[str] = field(default_factory=set)  # topics that these settle


@dataclass(frozen=True, eq=False)
class Part:
    """A sheet's tidy rows, and where they came from. `n` is NaN where not stated."""

    # "counts", LIFE_TABLE, or one column alone: "deaths", "exposure", "mx" or "value".
    kind: str
    rows: pd.DataFrame
    place: Place
    about: About = About()
    guessed_name: bool = False  # the population is only called after the file
    people: str = ""  # the name of the exposure, if it is a number of people
    advice: str = ""  # on how to name its columns
    origins: tuple[Origin, ...] = ()
    named: bool = True  # by the user, rather than found in a folder

    @property
    def populations(self) -> list[str]:
        return list(self.rows["population"].unique())


def measures_of(rows: pd.DataFrame) -> list[str]:
    """The columns of numbers, such as the deaths."""
    return [name for name in rows.columns if name in NOT_LABELS - {"age", "n"}]


def stacked(parts: Sequence[Part]) -> Part:
    """Parts of one kind as one, as when each year has a file."""
    if len(parts) == 1:
        return parts[0]
    starts = np.cumsum([0, *(len(part.rows) for part in parts)])
    rows = pd.concat([part.rows for part in parts], ignore_index=True)
    for name in rows.columns:
        if name not in NOT_LABELS and rows[name].dtype.kind != "f":
            rows[name] = rows[name].astype(object).fillna("").astype("category")

    def line(row: int) -> str:
        at = int(np.searchsorted(starts, row, "right")) - 1
        return parts[at].place.at(parts[at].rows.index[row - starts[at]])

    place = Place(f"{parts[0].place} and {len(parts) - 1} more", line)
    origins = tuple(origin for part in parts for origin in part.origins)
    return replace(parts[0], rows=rows, place=place, origins=origins)
