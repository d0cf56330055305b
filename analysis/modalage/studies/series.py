"""What the studies of a series of years share."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from tqdm import tqdm

from modalage.api.labelled import labelled
from modalage.api.result import Fit
from modalage.data.arrays import Array
from modalage.data.causes import by_fate
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.labels import ALL_CAUSES, TIME, Span, listed, series_number
from modalage.data.life_tables import LifeTable

ADULT_AGES = (30, 1000)
Series = list[
    Block
]  # one population's years: a block for each set of age groups that it has had


def table_of(result: Fit | pd.DataFrame) -> pd.DataFrame:
    """The rows of a fit, or those of a table that the user may have reworked."""
    if isinstance(result, Fit):
        return result.to_frame()
    if not result.columns.is_unique:
        raise InputError(
            f"the table repeats a column: {listed(result.columns[result.columns.duplicated()])}"
        )
    return result.reset_index(drop=True).infer_objects()


def require_numbers(table: pd.DataFrame, names: Iterable[str]) -> None:
    numeric = table.select_dtypes("number").columns
    for name in names:
        if name not in numeric:
            raise InputError(
                f"no column of numbers {name!r} in the table, which has: {listed(numeric)}"
            )


def merged(flags: Iterable[object]) -> str:
    """Every word of these flags, once."""
    words = (
        word for text in flags if isinstance(text, str) for word in text.split(";")
    )
    return ";".join(dict.fromkeys(filter(None, words)))


def series_flags(years: pd.DataFrame, used: Array | pd.Series, fewest: int) -> str:
    """The flags of a result that rests on the years `used`. If they are too few, those of all say why."""
    flags = years.get("flags", pd.Series("", years.index))
    if used.sum() < fewest:
        return merged([*flags, "no-data"])
    return merged([*flags[used], "" if used.all() else "years-left-out"])


def time_columns(labels: pd.DataFrame) -> list[str]:
    """The names of a span's first and last year or, for cohorts, year of birth."""
    return ["cohort", "last_cohort"] if "cohort" in labels else ["year", "last_year"]


def first_age(series: Series, ages: Span | None) -> int:
    """The youngest of `ages` that every year has."""
    return int(
        max(
            np.min(part.age, where=part.aged(ages), initial=part.age[-1])
            for part in series
        )
    )


def require_years(longest: int, fewest: int, study: str) -> None:
    if longest < fewest:
        raise InputError(
            f"{study} needs at least {fewest} years, and the selection has {longest}"
        )


def all_deaths(data: Counts | LifeTable, study: str, fewest: int) -> Counts:
    """The counts of all causes together, if some series of them is long enough."""
    if not isinstance(data, Counts):
        raise InputError(
            f"{study} needs deaths and exposures, which a life table lacks"
        )
    require_years(np.bincount(series_number(data.labels)).max(), fewest, study)
    return data.select(where={"cause": ALL_CAUSES}) if "cause" in data.labels else data


def of_each_series(
    study: Callable[[Series], pd.DataFrame], counts: Counts, progress: bool
) -> pd.DataFrame:
    """A study's rows for every series, after its labels."""
    number, every = series_number(counts.labels), defaultdict(list)
    for block in counts.blocks:
        for part in by_fate(block).series():
            every[number[part.labels.index[0]]].append(part)
    frames = []
    for _, series in tqdm(
        sorted(every.items()), unit=" series", disable=not progress, delay=2
    ):
        rows, labels = (
            study(series),
            series[0].labels.drop(columns=list(TIME), errors="ignore"),
        )
        frames.append(labelled(labels.iloc[[0] * len(rows)], rows))
    return pd.concat(frames, ignore_index=True)
