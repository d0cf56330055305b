"""What the studies of a series of years share."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from modalage.data.arrays import Array
from modalage.data.causes import by_fate
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.labels import ALL_CAUSES, TIME, Span, series_number
from modalage.estimators.registry import Options

ADULT_AGES = (30, 1000)
Series = list[Block]  # one population's years: a block for each set of age groups that it has had


def ends(level: float) -> Array:
    """The two quantiles that bound an interval of this level."""
    return (1 + Options(level=level).level * np.array([-1, 1])) / 2


def with_ends(names: list[str], values: Array) -> dict[str, Any]:
    """Each name with its `_low` and `_high`, from values that are 3 x names."""
    return {
        name + end: values[row, column]
        for column, name in enumerate(names)
        for row, end in enumerate(["", "_low", "_high"])
    }


def merged(flags: Iterable[Any]) -> str:
    """Every word of these flags, once."""
    words = (word for text in flags if isinstance(text, str) for word in text.split(";"))
    return ";".join(dict.fromkeys(filter(None, words)))


def series_flags(years: pd.DataFrame, used: Any, fewest: int) -> str:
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
    return int(max(np.min(part.age, where=part.aged(ages), initial=part.age[-1]) for part in series))


def require_years(longest: int, fewest: int, study: str) -> None:
    if longest < fewest:
        raise InputError(f"{study} needs at least {fewest} years, and the selection has {longest}")


def all_deaths(data: Any, study: str, fewest: int) -> Counts:
    """The counts of all causes together, if some series of them is long enough."""
    if not isinstance(data, Counts):
        raise InputError(f"{study} needs deaths and exposures, which a life table lacks")
    require_years(np.bincount(series_number(data.labels)).max(), fewest, study)
    return data.select(where={"cause": ALL_CAUSES}) if "cause" in data.labels else data


def of_each_series(study: Callable[[Series], pd.DataFrame], counts: Counts, progress: bool) -> pd.DataFrame:
    """A study's rows for every series, after its labels."""
    number, every, frames = series_number(counts.labels), defaultdict(list), []
    for part in (part for block in counts.blocks for part in by_fate(block).series()):
        every[number[part.labels.index[0]]].append(part)
    for _, series in tqdm(sorted(every.items()), unit=" series", disable=not progress, delay=2):
        labels = series[0].labels.iloc[:1].drop(columns=list(TIME), errors="ignore")
        frames.append(labels.merge(study(series), how="cross"))
    return pd.concat(frames, ignore_index=True)
