"""The labels that tell tables apart, and the ways to choose among them.

The labels are ``population`` and ``sex``, any others that the data have, and the
table's place in time: a period from ``year`` to ``last_year``, or a ``cohort``. Tables
that differ in time alone make a series.
"""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, note

Span = int | Sequence[int] | set[int] | Array
Names = str | Iterable[str]

SEXES = ("female", "male", "total")
ALL_CAUSES = "all"
TIME = ("cohort", "year", "last_year")


class TimeAxis(NamedTuple):
    """What a table's time is: the years of a period, or the year of birth."""

    is_cohort: bool
    column: str
    last_column: str  # where a result that spans several tables ends
    title: str
    prefix: str  # stands before a year in words


PERIODS = TimeAxis(False, "year", "last_year", "Year", "")
COHORTS = TimeAxis(True, "cohort", "last_cohort", "Year of birth", "born ")


def time_axis(labels: pd.DataFrame | pd.Series) -> TimeAxis:
    """The time axis of some tables, or of one."""
    return COHORTS if "cohort" in labels else PERIODS


def time_span(labels: pd.DataFrame) -> tuple[Array, Array]:
    """Each table's first and last year, which for a cohort are one. NaN if unknown."""
    axis = time_axis(labels)
    first = labels[axis.column].array.to_numpy(float, na_value=np.nan)
    if axis.is_cohort:
        return first, first
    return first, labels["last_year"].array.to_numpy(float, na_value=np.nan)


def period_name(year: float, last_year: float) -> str:
    """A period as people write it, or "" if it has no year."""
    if pd.isna(year):
        return ""
    return f"{year:g}" if year == last_year else f"{year:g}-{last_year:g}"


def series_name(labels: pd.Series) -> str:
    """A table's labels in words, without its time."""
    return " ".join(str(value) for name, value in labels.items() if name not in TIME)


def table_name(labels: pd.Series) -> str:
    """A table's labels in words, for messages."""
    axis = time_axis(labels)
    first = labels[axis.column]
    last = first if axis.is_cohort else labels["last_year"]
    words = f"{series_name(labels)} {axis.prefix}{period_name(first, last)}"
    return " ".join(words.split())


def listed(values: Iterable[object], most: int = 60) -> str:
    """The distinct values, for messages."""
    names = list(dict.fromkeys(map(str, values)))
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def number_groups(
    columns: Iterable[pd.Series | pd.Categorical | Array], length: int
) -> Array:
    """Number each row's combination of these columns, in order of first appearance."""
    numbers = list(map(_as_numbers, columns))
    # Labels mostly repeat from row to row, so only the first of each run is looked up.
    changes = np.arange(length) == 0
    for values in numbers:
        changes[1:] |= values[1:] != values[:-1]
    heads = np.flatnonzero(changes)
    group = np.zeros(len(heads), np.intp)
    for values in numbers:
        codes, distinct = pd.factorize(values[heads], use_na_sentinel=False)
        group = pd.factorize(group.astype(np.int64) * len(distinct) + codes)[0]
    return group.repeat(np.diff(heads, append=length))


def _as_numbers(column: pd.Series | pd.Categorical | Array) -> Array:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return np.asarray(getattr(column, "array", column).codes)
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf"
    return np.asarray(column) if is_plain else pd.factorize(column)[0]


def series_number(labels: pd.DataFrame, but: Iterable[str] = ()) -> Array:
    """The number of each table's series. The labels in `but` are not looked at."""
    if len(labels) == 1:  # looking at them would add a tenth to the time of a lone fit
        return np.zeros(1, int)
    ignored = {*TIME, *but}
    columns = (labels[name] for name in labels.columns if name not in ignored)
    return number_groups(columns, len(labels))


def peers(labels: pd.DataFrame, varying: Iterable[str]) -> Array:
    """Number the sets of tables that differ only in these labels.

    A population may be spelt out in further labels, such as its county, and these vary
    along with it.
    """
    varying = set(varying)
    further = labels.columns.difference(["population", "sex", "cause", *TIME])
    of_place = labels.groupby("population")[list(further)].nunique().max() == 1
    place = {"population", *of_place.index[of_place]}
    if "population" in varying:
        varying |= place
    elif varying & place:
        varying.add("population")
    return number_groups((labels[n] for n in labels if n not in varying), len(labels))


def is_all_causes(labels: pd.DataFrame) -> Array:
    """Which rows or tables have the deaths of all causes."""
    if "cause" not in labels:
        return np.ones(len(labels), bool)
    return (labels["cause"] == ALL_CAUSES).to_numpy()


def has_sexes(labels: pd.DataFrame) -> dict[str, Array]:
    """For each sex and table, whether the table's population has that sex."""
    population = series_number(labels, but=["sex"])
    sex = labels["sex"].to_numpy()
    return {one: np.isin(population, population[sex == one]) for one in SEXES}


def tidy(labels: pd.DataFrame) -> pd.DataFrame:
    """Labels in the order and of the types that every output has."""
    columns = {}
    for name in ["population", "sex", *labels]:
        if name not in TIME and name not in columns:
            columns[name] = labels[name].astype(object).fillna("").astype(str)
    for name in TIME:
        if name in labels:
            kind: Any = "Int64" if labels[name].hasnans else "int64"
            columns[name] = labels[name].astype(kind)
    if time_axis(labels).is_cohort and columns["year"].notna().any():
        raise InputError("periods and cohorts cannot be mixed: read them separately")
    return pd.DataFrame(columns)


def in_table_order(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Join results that are each indexed like their labels, in the tables' order."""
    joined = pd.concat(frames)
    if not joined.index.is_monotonic_increasing:
        joined = joined.sort_index(kind="stable")
    return joined.reset_index(drop=True)


def labelled(labels: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """Each row of labels, then its results. A label with a result's name is renamed."""
    for label in labels.columns.intersection(results.columns):
        name = label
        while name in labels or name in results:
            name += "_label"
        note(
            f"the label {label!r} is called {name}, "
            "as the results have a column of that name"
        )
        labels = labels.rename(columns={label: name})
    return labels.reset_index(drop=True).join(results.reset_index(drop=True))


def within(first: Array, last: Array, span: Span | None, what: str) -> Array:
    """Which of the groups `first` to `last` lie in a span of years or ages."""
    if span is None:
        return np.ones(len(first), bool)
    given: Any = [span, span] if isinstance(span, Real) else span
    is_set = isinstance(span, set | frozenset | range) or getattr(span, "ndim", 0) == 1
    is_pair = isinstance(given, list | tuple)
    if not (is_set or is_pair) or not all(isinstance(one, Real) for one in given):
        raise InputError(
            f"{what} must be one number, a pair (first, last) or a set, not {span!r}"
        )
    if is_set:
        # Survival cannot be followed across a gap.
        if what == "ages" and np.any(np.diff(sorted(given)) > 1):
            raise InputError(
                f"ages must follow one another, as in (60, 95), but {span!r} has gaps"
            )
        return np.isin(first, list(given))
    if len(given) != 2:
        raise InputError(
            f"a list of {what} is a pair (first, last). "
            f"To pick some, give a set: {{{listed(given)}}}"
        )
    if given[0] > given[1]:
        raise InputError(f"{what} {given[0]} to {given[1]} run backwards")
    return (first >= given[0]) & (last <= given[1])


def in_years(labels: pd.DataFrame, years: Span | str | None) -> Array:
    """Which tables lie in these years, or are the "latest" of their series."""
    first, last = time_span(labels)
    if isinstance(years, str):
        if years != "latest":
            raise InputError(f'years must be numbers or "latest", not {years!r}')
        end = pd.Series(last).fillna(0)
        return (end == end.groupby(series_number(labels)).transform("max")).to_numpy()
    inside = within(first, last, years, "years")
    if isinstance(years, Real | tuple | list) and not inside.any():
        # Such as 2018, where the data have 2017-2019.
        return (first <= np.min(years)) & (last >= np.max(years))
    return inside


def note_left_out(labels: pd.DataFrame, years: Span | str | None) -> None:
    """Name the series that have no table in these years, or in one of a set."""
    series = series_number(labels)
    spans: list[Any] = sorted(years) if isinstance(years, set) else [years]
    for span in spans:
        is_lost = ~np.isin(series, series[in_years(labels, span)])
        if not is_lost.any():
            continue
        who = labels.drop(columns=list(TIME), errors="ignore")
        # A label that tells none of the lost from the kept would only be noise.
        telling = [n for n in who if set(who[n][is_lost]) != set(who[n][~is_lost])]
        lost = who.loc[is_lost, telling or list(who)].drop_duplicates()
        names = listed(map(" ".join, lost.to_numpy()))
        when = period_name(np.min(span), np.max(span))
        note(f"left out, as they have no table for {when}: {names}")


def names_in(wanted: Names, what: str) -> list[str]:
    """One name or several, as a list."""
    is_several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    names: list[Any] = list(wanted) if is_several else [wanted]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{what} must be a name or a list of names, not {wanted!r}")
    return list(dict.fromkeys(names))


def choose(
    labels: pd.DataFrame,
    population: list[str] | None,
    sex: list[str] | None,
    where: Mapping[str, Any],
) -> pd.DataFrame:
    """The labels of the tables that `select` asks for, in the order of asking."""
    for name, value in where.items():
        values = value if pd.api.types.is_list_like(value) else [value]
        if name == "cause":
            values = [*values, ALL_CAUSES]
        labels = _having(labels, name, names_in(map(str, values), name))
    if population is not None:
        labels = _having(labels, "population", population)
    if sex is None:
        return labels

    populations = pd.Index(labels["population"].unique())
    for one in sex:
        with_sex = labels["population"][labels["sex"] == one]
        lacking = populations.difference(with_sex, sort=False)
        if len(lacking):
            have = listed(labels["sex"][labels["population"] == lacking[0]])
            raise InputError(
                f"no {lacking[0]} table for sex {one!r} in the data, which have: {have}"
            )
    labels = _having(labels, "sex", sex)
    place = populations.get_indexer(pd.Index(labels["population"]))
    return labels.iloc[np.argsort(place, kind="stable")]


def require_label(labels: pd.DataFrame, name: str) -> None:
    if not isinstance(name, str) or name not in labels:
        raise InputError(f"no label {name!r} in the data, which have: {listed(labels)}")


def _having(labels: pd.DataFrame, name: str, wanted: list[str]) -> pd.DataFrame:
    """The tables that have one of these values of a label, in the values' order."""
    require_label(labels, name)
    values = labels[name].astype(str)
    unknown = set(wanted) - set(values)
    if unknown:
        raise InputError(
            f"no {name} {min(unknown)!r} in the data, which have: {listed(values)}"
        )
    rank = pd.Index(wanted).get_indexer(pd.Index(values))
    order = np.argsort(rank, kind="stable")
    return labels.iloc[order[rank[order] >= 0]]
