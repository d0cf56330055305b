"""What the studies share: tables of estimates, their flags, and series of years."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from modalage.api.batches import map_fits, require_tables
from modalage.api.result import Fit
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import (
    ALL_CAUSES,
    TIME,
    Span,
    in_table_order,
    listed,
    series_number,
    time_span,
)
from modalage.data.life_tables import LifeTable
from modalage.demography.measures import MEASURES, measure_names
from modalage.readers.records.follow_up import Records

ADULT_AGES = (30, 1000)
FROM_ANY_AGE = {"mode", "sd_above_mode", "hazard_at_mode"}  # the rest need young ages


def table_of(result: Fit | pd.DataFrame, measures: Iterable[str] = ()) -> pd.DataFrame:
    """The rows of a fit, or those of a table that the user may have reworked."""
    if isinstance(result, Fit):
        result = result.rows([name for name in measures if name in MEASURES])
    if not isinstance(result, pd.DataFrame):
        raise InputError(
            f"this takes what estimate() or fit() gives, not a {type(result).__name__}"
        )
    if not result.columns.is_unique:
        repeated = result.columns[result.columns.duplicated()]
        raise InputError(f"the table repeats a column: {listed(repeated)}")
    return result.reset_index(drop=True).infer_objects()


def values_of(
    data: Counts | LifeTable, names: list[str], method: str | None, **options: Any
) -> pd.DataFrame:
    """The rows of `estimate` with these measures, but not their costly intervals."""

    def rows(fit: Fit) -> pd.DataFrame:
        if set(names) - FROM_ANY_AGE:
            fit.note_missing_rates()
        return fit.rows([]).assign(**{name: fit.lifetimes[name] for name in names})

    return in_table_order(map_fits(rows, data, one_method(method), **options))


def as_is(data: Counts | LifeTable) -> dict[str, Any]:
    """The options of `estimate` that keep every table, even a total of the sexes."""
    has_totals = len(data.without_totals().labels) < len(data.labels)
    return {"sex": list(data.labels["sex"].unique()) if has_totals else None}


def label_of(data: Counts | LifeTable, word: str) -> str:
    """The label that a user means. It may be that of cohorts yet to be made."""
    require_tables(data)
    return word if word in TIME else data.label(word)


def yearly(data: Any, cohorts: bool | None = False) -> Any:
    """The data for a question about time. Records of people are cut into years."""
    require_tables(data)
    if isinstance(data, Records):
        return data if cohorts else data.by_year()
    if np.isnan(time_span(data.labels)[0]).all():
        raise InputError("this needs several years, and the data name no year")
    return data


def one_name(of: str) -> list[str]:
    if not isinstance(of, str):
        raise InputError(f"of must be the name of one measure, not {of!r}")
    return [of]


def one_measure(of: str) -> list[str]:
    return measure_names(one_name(of))


def one_method(methods: str | Iterable[str] | None) -> str | None:
    names = [methods] if isinstance(methods, str | None) else list(methods)
    if len(names) != 1:
        raise InputError(f"a comparison takes one method, not {listed(names)}")
    return names[0]


def with_its_ends(*names: str) -> list[str]:
    """Each column's name, followed by those of the two ends of its interval."""
    return [name + end for name in names for end in ["", "_low", "_high"]]


def with_margin(name: str, value: Any, margin: Any) -> dict[str, Any]:
    """The columns of a value and of the two ends of its interval."""
    return {name: value, f"{name}_low": value - margin, f"{name}_high": value + margin}


def require_numbers(table: pd.DataFrame, names: Iterable[str]) -> None:
    numeric = table.select_dtypes("number").columns
    for name in names:
        if name not in numeric:
            raise InputError(
                f"no column of numbers {name!r} in the table, "
                f"which has: {listed(numeric)}"
            )


def require_years(longest: int, fewest: int, study: str) -> None:
    if longest < fewest:
        raise InputError(
            f"{study} needs at least {fewest} years, and the selection has {longest}"
        )


def require_same_start(starts: Iterable[float], measures: Iterable[str]) -> None:
    """Refuse to compare a measure that counts from one age with one from another."""
    ages = sorted(set(starts))
    for name in measures:
        if len(ages) > 1 and name not in FROM_ANY_AGE:
            raise InputError(
                f"{name} counts from a table's first age, and these tables start at "
                f"unequal ages ({listed(f'{age:g}' for age in ages)}): "
                f"keep the ages from {ages[-1]:g} on, in the data or with .select()"
            )


def require_comparable(fits: list[Fit], measures: list[str]) -> None:
    """Refuse unequal first ages, and say if some tables lack the rates they need."""
    require_same_start([fit.curve.start for fit in fits], measures)
    for fit in fits if set(measures) - FROM_ANY_AGE else []:
        fit.note_missing_rates()


def merged(flags: Iterable[object]) -> str:
    """Every word of these flags, once."""
    words = ";".join(text for text in flags if isinstance(text, str)).split(";")
    return ";".join(dict.fromkeys(filter(None, words)))


def series_flags(flags: pd.Series, used: pd.Series, fewest: int) -> str:
    """The flags of the years `used`. If these are too few, the flags of all say why."""
    if used.sum() < fewest:
        return merged([*flags, "no-data"])
    return merged([*flags[used], "" if used.all() else "years-left-out"])


def first_ages(counts: Counts, ages: Span | None) -> pd.Series:
    """For each table, the youngest of `ages` that every year of its series has."""
    youngest = pd.Series(0, counts.labels.index)
    for block in counts.blocks:
        first = np.min(block.age, where=block.aged(ages), initial=block.age[-1])
        youngest[block.labels.index] = int(first)
    return youngest.groupby(series_number(counts.labels)).transform("max")


def all_deaths(data: Counts | LifeTable, study: str, fewest: int) -> Counts:
    """The counts of all causes together, if some series of them is long enough."""
    if not isinstance(data, Counts):
        raise InputError(
            f"{study} needs deaths and exposures, which a life table lacks"
        )
    require_years(np.bincount(series_number(data.labels)).max(), fewest, study)
    return data.select(where={"cause": ALL_CAUSES}) if "cause" in data.labels else data
