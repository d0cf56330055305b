"""The two sides of a comparison, and which table of one meets which of the other."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from modalage.api.batches import SELECTION, fit_all, selected
from modalage.api.result import Fit
from modalage.data.arrays import Array
from modalage.data.counts import Counts
from modalage.data.errors import InputError, note
from modalage.data.labels import (
    ALL_CAUSES,
    TIME,
    in_table_order,
    labelled,
    listed,
    period_name,
    require_label,
    table_name,
    time_span,
)
from modalage.data.life_tables import LifeTable
from modalage.estimators.methods import METHODS
from modalage.studies.series import as_is, label_of, merged, one_method, yearly

Between = Mapping[str, Sequence[Any]]
WHO = ["population", "sex"]
WHEN = ["year", "last_year"]


@dataclass(frozen=True)
class Pairs:
    """Rows of estimates, with each row of `a` set against the same row of `b`."""

    a: pd.DataFrame
    b: pd.DataFrame
    keys: list[str]  # the columns that tell rows apart on both sides
    compared: set[str]  # those of them on which rows are not matched

    @classmethod
    def of(cls, a: pd.DataFrame, b: pd.DataFrame) -> Self:
        """Match rows on every key but those that have a single value on each side."""
        shared = [label for label in further_labels(a) if label in further_labels(b)]
        keys = [*WHO, *shared, *WHEN, "method"]
        compared = {
            key
            for key in keys
            if a[key].nunique(dropna=False) == b[key].nunique(dropna=False) == 1
        }
        if not compared.issuperset(WHEN):
            compared -= set(WHEN)
        if _spelt_out(a, b, shared):
            compared.add("population")
        on = [key for key in keys if key not in compared]

        # Columns are numbered, so that no label's name matters.
        numbers = list(range(len(on)))
        left, right = (
            side[on].astype(object).set_axis(numbers, axis=1).assign(row=side.index)
            for side in [a, b]
        )
        met = left.merge(right, on=numbers) if on else left.merge(right, how="cross")
        if met.empty:
            raise InputError(
                f"the two sides have no {' and '.join(map(str, on))} in common"
            )
        return cls(a.loc[met["row_x"]], b.loc[met["row_y"]], keys, compared)

    def places(self) -> list[list[int]]:
        """For each pair, the places of its two tables."""
        return np.column_stack([self.a.index, self.b.index]).tolist()

    def labelled(self, results: pd.DataFrame) -> pd.DataFrame:
        """Results, indexed by the number of their pair, with who is compared.

        What the sides have in common comes before the results, what else differs after
        them, and the flags last.
        """
        a = self.a.iloc[results.index].reset_index(drop=True)
        b = self.b.iloc[results.index].reset_index(drop=True)
        sides = {"a": a, "b": b}
        others = [key for key in self.keys if key not in WHO]
        differing = [key for key in others if not a[key].equals(b[key])]
        differing = [key for key in differing if key in self.compared]
        common = [k for k in others if k not in differing or k in (*TIME, "method")]

        who = {f"{key}_{end}": sides[end][key] for end in sides for key in WHO}
        after = {f"{key}_{end}": sides[end][key] for key in differing for end in sides}
        for end, side in sides.items():
            own = [key for key in further_labels(side) if key not in self.keys]
            after |= {f"{key}_{end}": side[key] for key in own}
        results = results.reset_index(drop=True)
        if "flags" not in results:
            both = zip(a["flags"], b["flags"], strict=True)
            results["flags"] = list(map(merged, both))
        results = results.assign(**who, **after)
        table = labelled(a[common], results)
        return table[[*who, *table.columns.drop([*who, "flags"]), "flags"]]


def _spelt_out(a: pd.DataFrame, b: pd.DataFrame, labels: list[str]) -> bool:
    """Whether other labels, such as state and county, can stand for the population."""
    if not labels or a["population"].isin(b["population"]).any():
        return False
    places = pd.concat([a, b])[["population", *labels]].drop_duplicates()
    return not places.duplicated(labels).any()


def further_labels(table: pd.DataFrame) -> list[str]:
    """The labels that stand between the population and the year."""
    names = table.loc[:, "population":"year"].columns
    return [name for name in names if name not in [*WHO, *WHEN, "method"]]


def fitted_sides(
    data: Counts | LifeTable,
    between: Between,
    methods: str | None,
    options: dict[str, Any],
) -> tuple[list[Fit], pd.DataFrame, pd.DataFrame]:
    """The fits, all by one method, and the rows of each side. Rows keep their place."""
    _check(between)
    method = one_method(methods)
    words = {label_of(data, word): word for word in between}
    between = {label: between[word] for label, word in words.items()}
    if between.keys() & set(TIME):
        data = yearly(data, options.get("cohorts"))
    choice = {name: options.pop(name) for name in SELECTION if name in options}
    if "sex" in between and choice.get("sex") is None:  # so that it may be the total
        choice["sex"] = list(between["sex"])
    data = selected(data, **choice)

    is_surface = method in METHODS and METHODS[method].is_surface
    if not (is_surface or options.get("together")):  # these borrow from other tables
        needed = np.logical_or(*_sides(data.labels, between, words))
        if "cause" in between:
            needed |= (data.labels["cause"] == ALL_CAUSES).to_numpy()
        data = data.take(data.labels.index[needed])
    fits = fit_all(data, method, **as_is(data), **options)
    rows = in_table_order(fit.rows([]) for fit in fits)
    on_a, on_b = _sides(rows.loc[:, :"last_year"], between, words)
    return fits, rows[on_a], rows[on_b]


def note_unpaired(pairs: Pairs, a: pd.DataFrame, b: pd.DataFrame) -> None:
    alone = pd.concat([a.drop(pairs.a.index), b.drop(pairs.b.index)])
    if len(alone):
        names = [table_name(row) for _, row in alone.loc[:, :"last_year"].iterrows()]
        note(f"left out, as the other side has no such table: {listed(names, 6)}")


def fits_at(fits: list[Fit], places: Iterable[int]) -> list[Fit]:
    """The fit of the table at each of these places, out of batches of them."""
    return [
        fit.take(np.flatnonzero(fit.tables.labels.index == place))
        for place in places
        for fit in fits
        if place in fit.tables.labels.index
    ]


def _check(between: Between) -> None:
    example = "as in {'sex': ('female', 'male')}"
    if not (isinstance(between, Mapping) and between):
        raise InputError(f"between must name a label and two of its values, {example}")
    for label, values in between.items():
        if not pd.api.types.is_list_like(values, allow_sets=False) or len(values) != 2:
            raise InputError(f"between takes two values of {label}, not {values!r}")
    if all(str(a) == str(b) for a, b in between.values()):
        raise InputError(f"both sides have the same {' and '.join(between)}")


def _sides(
    labels: pd.DataFrame, between: Between, words: dict[str, str]
) -> tuple[Array, Array]:
    """Which tables are on each side. A period goes by its first year, or its name.

    `words` has what the user called each label.
    """
    on_side = np.ones((2, len(labels)), bool)
    for label, values in between.items():
        require_label(labels, label)
        names = short_names = labels[label].astype(str).to_numpy()
        if label in TIME:
            first, last = time_span(labels)
            names = np.array(list(map(period_name, first, last)))
            short_names = np.array(list(map(period_name, first, first)))
        for side, value in enumerate(map(str, values)):
            has_value = (names == value) | (short_names == value)
            if not has_value.any():
                raise InputError(
                    f"no {words[label]} {value!r} in the selection, "
                    f"which has: {listed(names)}"
                )
            on_side[side] &= has_value
    if not on_side.any(axis=1).all():
        raise InputError(f"no table has one side's {' and '.join(between)} together")
    return on_side[0], on_side[1]
