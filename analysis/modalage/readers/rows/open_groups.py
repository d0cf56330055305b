"""Find an open group in the deaths or the people where the other column goes on."""

import numpy as np
import pandas as pd

from modalage.data.errors import note
from modalage.data.tidy_rows import sort_rows, table_numbers
from modalage.readers.grids import Place

AGEING = 0.12  # how fast death rates rise with age, per year


def with_common_end(rows: pd.DataFrame, place: Place) -> pd.DataFrame:
    """Where one column ends with an open group, add up the other's older rows."""
    for short, long in [("exposure", "deaths"), ("deaths", "exposure")]:
        is_alone = rows[short].isna().to_numpy() & (rows[long].to_numpy() > 0)
        if is_alone.any():
            rows = _closed(rows, short, long, place)
    return rows


def _closed(rows: pd.DataFrame, short: str, long: str, place: Place) -> pd.DataFrame:
    rows, starts = sort_rows(rows)
    table = table_numbers(rows, starts)
    age = rows["age"].to_numpy()
    ends = np.fmax.reduceat(np.where(rows[short].notna(), age, np.nan), starts)[table]
    goes_on = np.logical_or.reduceat((age > ends) & (rows[long].to_numpy() > 0), starts)
    is_open = np.zeros(len(rows), bool)
    for end in np.unique(ends[goes_on[table]]):  # those that end alike go together
        alike = goes_on[table] & (ends == end)
        sums = rows[alike].groupby("age")[[short, long]].sum()
        if _holds_the_rest(sums, end, short, long):
            is_open |= alike & (age >= end)
            note(
                f"{place}: took the last number under {short} as the open group "
                f"{end:g}+, and added up the {long} of those ages"
            )
    rest = np.add.reduceat(np.where(is_open, rows[long].fillna(0), 0), starts)[table]
    rows = rows.assign(
        n=np.where(is_open, np.inf, rows["n"]),
        **{long: np.where(is_open, rest, rows[long])},
    )
    return rows[~is_open | (age == ends)]


def _holds_the_rest(sums: pd.DataFrame, end: float, short: str, long: str) -> bool:
    """Whether the last number is too large for its own ages, at the rates expected."""
    younger = sums[(sums.index < end) & (sums[long] > 0)]
    if younger.empty:
        return False
    older = sums[long][sums.index >= end]
    years_on = older.index.to_numpy() - younger.index[-1]
    rise = np.exp(AGEING * years_on * (1 if short == "deaths" else -1))
    expected = older * rise * younger[short].iloc[-1] / younger[long].iloc[-1]
    # A third of the way from a closed group to an open one, as rates are not exact.
    return bool(sums[short][end] ** 3 > expected[end] ** 2 * expected.sum())
