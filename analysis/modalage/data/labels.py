"""The labels that tell tables apart, and the ways to choose among them.

The labels are ``population`` and ``sex``, any others that the data have, and the table's place in time: a
period from ``year`` to ``last_year``, or a ``cohort``. Tables that differ in time alone make a series.
"""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError

Span = int | Sequence[int] | set[int] | Array
Names = str | Iterable[str]

SEXES = ("female", "male", "total")
ALL_CAUSES = "all"
TIME = ("cohort", "year", "last_year")


def number_groups(
    columns: Iterable[pd.Series | pd.Categorical | Array], length: int
) -> Array:
    """For each row, the number of its combination of these columns, in order of first appearance."""
    numbers = list(map(_as_numbers, columns))
    # Labels mostly repeat from row to row, so only the first row of each run is looked up.
    changes = np.arange(length) == 0
    for values in numbers:
        changes[1:] |= values[1:] != values[:-1]
    heads = np.flatnonzero(changes)
    group = np.zeros(len(heads), np.int64)
    for values in numbers:
        codes, distinct = pd.factorize(values[heads], use_na_sentinel=False)
        group = pd.factorize(group * len(distinct) + codes)[0]
    return group.repeat(np.diff(heads, append=length))


def _as_numbers(column: pd.Series | pd.Categorical | Array) -> Array:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return np.asarray(getattr(column, "array", column).codes)
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf"
    return np.asarray(column) if is_plain else pd.factorize(column)[0]


def series_number(labels: pd.DataFrame, but: Iterable[str] = ()) -> Array:
    """For each row of labels, the number of its series. The labels named in `but` are not looked at."""
    if (
        len(labels) == 1
    ):  # looking at its labels would add a tenth to the time of a lone fit
        return np.zeros(1, int)
    ignored = {*TIME, *but}
    return number_groups(
        (labels[name] for name in labels.columns if name not in ignored), len(labels)
    )


def is_all_causes(labels: pd.DataFrame) -> Array:
    """Which rows or tables have the deaths of all causes."""
    return (
        (labels["cause"] == ALL_CAUSES).to_numpy()
        if "cause" in labels
        else np.ones(len(labels), bool)
    )


def has_sexes(labels: pd.DataFrame) -> dict[str, Array]:
    """For each sex and table, whether the table's population has any table of that sex."""
    population, sex = series_number(labels, but=["sex"]), labels["sex"].to_numpy()
    return {one: np.isin(population, population[sex == one]) for one in SEXES}


def time_span(labels: pd.DataFrame) -> tuple[Array, Array]:
    """Each table's first and last year or, for a cohort, its year of birth twice. NaN if it has none."""
    names = ["cohort", "cohort"] if "cohort" in labels else ["year", "last_year"]
    first, last = (
        labels[name].array.to_numpy(float, na_value=np.nan) for name in names
    )
    return first, last


def period_name(year: float, last_year: float) -> str:
    """A period as people write it, or "" if it has no year."""
    if pd.isna(year):
        return ""
    return f"{year:g}" if year == last_year else f"{year:g}-{last_year:g}"


def table_name(labels: pd.Series) -> str:
    """A table's labels in words, for messages."""
    words = [str(value) for name, value in labels.items() if name not in TIME]
    born = f"born {labels['cohort']:g}" if "cohort" in labels else ""
    return " ".join(
        filter(None, [*words, born, period_name(labels["year"], labels["last_year"])])
    )


def tidy(labels: pd.DataFrame) -> pd.DataFrame:
    """Labels in the order and of the types that every output has."""
    names = dict.fromkeys(
        ["population", "sex", *(name for name in labels if name not in TIME)]
    )
    text = {name: labels[name].astype(object).fillna("").astype(str) for name in names}
    time = {
        t: labels[t].astype("Int64" if labels[t].hasnans else "int64")
        for t in TIME
        if t in labels
    }
    if "cohort" in time and time["year"].notna().any():
        raise InputError("periods and cohorts cannot be mixed: read them separately")
    return pd.DataFrame(text | time)


def in_table_order(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Join the results of several blocks, each indexed like its labels, in the order of the tables."""
    joined = pd.concat(frames)
    ordered = (
        joined
        if joined.index.is_monotonic_increasing
        else joined.sort_index(kind="stable")
    )
    return ordered.reset_index(drop=True)


def within(first: Array, last: Array, span: Span | None, what: str) -> Array:
    """Which of the groups `first` to `last` lie in a span of years or ages."""
    if span is None:
        return np.ones(len(first), bool)
    several = isinstance(span, set | frozenset | range) or getattr(span, "ndim", 0) == 1
    given: Any = [span, span] if isinstance(span, Real) else span
    if not (several or isinstance(given, list | tuple)) or not all(
        isinstance(e, Real) for e in given
    ):
        raise InputError(
            f"{what} must be one number, a pair (first, last) or a set, not {span!r}"
        )
    if several:
        if what == "ages" and np.any(
            np.diff(sorted(given)) > 1
        ):  # survival cannot be followed across a gap
            raise InputError(
                f"ages must follow one another, as in (60, 95), but {span!r} has gaps"
            )
        return np.isin(first, list(given))
    if len(given) != 2:
        as_set = ", ".join(map(str, given))
        raise InputError(
            f"a list of {what} is a pair (first, last). To pick some, give a set: {{{as_set}}}"
        )
    if given[0] > given[1]:
        raise InputError(f"{what} {given[0]} to {given[1]} run backwards")
    return (first >= given[0]) & (last <= given[1])


def names_in(wanted: Names, what: str) -> list[str]:
    """One name or several, as a list."""
    names = (
        list(wanted)
        if isinstance(wanted, Iterable) and not isinstance(wanted, str)
        else [wanted]
    )
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{what} must be a name or a list of names, not {wanted!r}")
    return list(dict.fromkeys(names))


def listed(values: Iterable[object], most: int = 60) -> str:
    """The distinct values, for messages."""
    names = list(dict.fromkeys(map(str, values)))
    return ", ".join(names[:most]) + (
        f" and {len(names) - most} more" if len(names) > most else ""
    )


def choose(
    labels: pd.DataFrame,
    population: list[str] | None,
    sex: list[str] | None,
    where: Mapping[str, Any],
) -> pd.DataFrame:
    """The labels of the tables that `select` asks for, in the order of asking."""
    for name, value in where.items():
        values = value if pd.api.types.is_list_like(value) else [value]
        values = [*values, ALL_CAUSES] if name == "cause" else values
        labels = _having(labels, name, names_in(map(str, values), name))
    if population is not None:
        labels = _having(labels, "population", population)
    if sex is None:
        return labels
    populations = pd.Index(labels["population"].unique())
    for one in sex:
        lacking = populations.difference(
            labels["population"][labels["sex"] == one], sort=False
        )
        if len(lacking):
            have = listed(labels["sex"][labels["population"] == lacking[0]])
            raise InputError(
                f"no {lacking[0]} table for sex {one!r} in the data, which have: {have}"
            )
    labels = _having(labels, "sex", sex)
    return labels.iloc[
        np.argsort(populations.get_indexer(labels["population"]), kind="stable")
    ]


def _having(labels: pd.DataFrame, name: str, wanted: list[str]) -> pd.DataFrame:
    """The tables that have one of these values of a label, in the order of the values."""
    if name not in labels:
        raise InputError(f"no label {name!r} in the data, which have: {listed(labels)}")
    values = labels[name].astype(str)
    if unknown := set(wanted) - set(values):
        raise InputError(
            f"no {name} {min(unknown)!r} in the data, which have: {listed(values)}"
        )
    rank = pd.Index(wanted).get_indexer(pd.Index(values))
    order = np.argsort(rank, kind="stable")
    return labels.iloc[order[rank[order] >= 0]]
