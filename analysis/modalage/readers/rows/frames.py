"""Take a DataFrame that is tidy already, so that nothing in it need be guessed."""

from typing import Any

import numpy as np
import pandas as pd

from modalage.data.labels import SEXES
from modalage.readers.grids import Place
from modalage.readers.rows import Part, ages

_UNSTATED: dict[str, Any] = {
    "population": "data",
    "sex": "total",
    "year": np.nan,
    "n": np.nan,
}
_NUMBERS = ["year", "last_year", "age", "n", "deaths", "exposure"]


def tidy_part(frame: pd.DataFrame) -> Part | None:
    """The rows of a DataFrame like that of `Counts.to_frame`. None for any other."""
    absent = {name: _UNSTATED[name] for name in _UNSTATED if name not in frame}
    names = frame.columns
    if not names.is_unique or names.nlevels > 1 or any(frame.index.names):
        return None
    rows = frame.reset_index(drop=True).assign(**absent)
    rows["last_year"] = rows.get("last_year", rows["year"])
    if rows.empty or set(rows) != {*_UNSTATED, *_NUMBERS}:
        return None
    if not all(kind.kind in "iuf" for kind in rows.dtypes[_NUMBERS]):
        return None
    rows = rows.astype(dict.fromkeys(_NUMBERS, float))
    # Ages from 0 or 5 are first ages, and a width such as -1 or 99 is a code.
    is_plain = (
        rows["sex"].isin(SEXES).all()
        and all(isinstance(name, str) for name in rows["population"].unique())
        and rows["year"].isna().nunique() == 1
        and (rows["age"] % 1 == 0).all()
        and (rows["age"] % 5 == 0).mean() > 0.15
        and (rows["n"].isna() | rows["n"].between(1, 25) | np.isinf(rows["n"])).all()
    )
    if not is_plain:
        return None
    place = Place("the DataFrame", lambda row: f"the DataFrame, row {frame.index[row]}")
    return Part("counts", ages.without_subtotals(ages.with_open_groups(rows)), place)
