"""What counts and life tables share: columns by age, for tables that are told apart by their labels."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd

from modalage.data.arrays import Array, ratio
from modalage.data.errors import InputError
from modalage.data.labels import (
    TIME,
    Names,
    Span,
    choose,
    has_sexes,
    in_table_order,
    listed,
    names_in,
    period_name,
    series_number,
    tidy,
    time_span,
    within,
)

OLDEST_AGE = 150


@dataclass(frozen=True)
class Origin:
    """The file that some data came from."""

    file: str
    populations: tuple[str, ...]
    date: (
        str  # when the publisher last revised it (ISO), or "" if the file does not say
    )
    sha256: str


@dataclass(frozen=True, eq=False)
class Block:
    """Tables that share their age groups, and so can be computed together."""

    labels: (
        pd.DataFrame
    )  # a row for each table; the index is its place among the tables of all blocks
    age: Array  # where each group starts
    n: Array  # its width in years, infinite if it is open
    columns: Mapping[str, Array]  # each tables x ages, NaN where missing

    def __getitem__(self, column: str) -> Array:
        return self.columns[column]

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def rates(self) -> Array:
        """m(x): a life table's own, else deaths over exposure. NaN where there is no exposure."""
        return (
            self["mx"]
            if "mx" in self.columns
            else ratio(self["deaths"], self["exposure"])
        )

    def take(self, tables: Array | slice) -> Self:
        """Keep the tables at these positions."""
        columns = {name: values[tables] for name, values in self.columns.items()}
        return replace(self, labels=self.labels.iloc[tables], columns=columns)

    def at_ages(self, groups: Array) -> Self:
        """Keep the age groups at these positions."""
        columns = {name: values[:, groups] for name, values in self.columns.items()}
        return replace(self, age=self.age[groups], n=self.n[groups], columns=columns)

    def aged(self, ages: Span | None) -> Array:
        """Which age groups lie within a span."""
        return within(
            self.age, self.age + np.where(np.isinf(self.n), 0, self.n - 1), ages, "ages"
        )

    def batches(self, size: int) -> Iterator[Self]:
        """The tables, so many at a time."""
        return (
            self.take(slice(first, first + size)) for first in range(0, len(self), size)
        )

    def series(self) -> list[Self]:
        """The tables, a series at a time."""
        edges = np.flatnonzero(
            np.diff(series_number(self.labels), prepend=-1, append=-1)
        )
        return (
            [self.take(slice(first, end)) for first, end in pairwise(edges)]
            if len(edges) > 2
            else [self]
        )

    def find(self, **other: str) -> Array:
        """For each table, the position of the one whose labels differ only in these, or -1."""
        known = self.labels.assign(**{" position": np.arange(len(self))})
        return (
            self.labels.assign(**other)
            .merge(known, how="left")[" position"]
            .fillna(-1)
            .to_numpy(int)
        )

    def counterpart(self, **other: str) -> Self:
        """For each table, the one whose labels differ only in these; NaN where there is none."""
        at = self.find(**other)
        columns = {
            name: np.where(at[:, None] < 0, np.nan, self[name][at])
            for name in self.columns
        }
        return replace(self, labels=self.labels.assign(**other), columns=columns)

    def to_frame(self) -> pd.DataFrame:
        """A row for each table and age, under the table's index."""
        labels = self.labels.iloc[np.arange(len(self)).repeat(len(self.age))]
        ages = {
            "age": np.tile(self.age.astype(int), len(self)),
            "n": np.tile(self.n, len(self)),
        }
        return labels.assign(
            **ages, **{name: values.ravel() for name, values in self.columns.items()}
        )


def arrange(blocks: Iterable[Block]) -> tuple[Block, ...]:
    """Merge the blocks with the same ages and columns, and number the tables by population, series and time.

    Populations and series stay in the order in which the blocks' indexes have them.
    """
    blocks = [block for block in blocks if len(block) and len(block.age)]
    if not blocks:
        return ()
    labels = pd.concat(block.labels for block in blocks)
    given = np.argsort(labels.index, kind="stable")
    labels = tidy(labels.iloc[given])
    first, last = time_span(labels)
    order = np.lexsort(
        [last, first, series_number(labels), pd.factorize(labels["population"])[0]]
    )
    labels, place = labels.iloc[order].reset_index(drop=True), np.argsort(given[order])

    # `place` is each table's new number, with the tables taken block by block.
    alike = defaultdict(list)
    for block, places in zip(
        blocks, np.split(place, np.cumsum([len(b) for b in blocks])), strict=False
    ):
        alike[
            np.array([block.age, block.n], float).tobytes(), *sorted(block.columns)
        ].append((block, places))
    merged = []
    for parts in alike.values():
        block, places = parts[0][0], np.concatenate([places for _, places in parts])
        columns = {
            name: np.vstack([b[name] for b, _ in parts])[np.argsort(places)]
            for name in block.columns
        }
        merged.append(
            replace(block, labels=labels.iloc[np.sort(places)], columns=columns)
        )
    return tuple(merged)


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    """Any number of tables by age."""

    blocks: tuple[Block, ...]
    origins: tuple[Origin, ...] = ()

    @classmethod
    def join(cls, parts: Iterable["Tables"], origins: tuple[Origin, ...] = ()) -> Self:
        """The tables of several sources, one after another."""
        blocks: list[Block] = []
        for part in parts:
            before = sum(map(len, blocks))
            blocks += [
                replace(b, labels=b.labels.set_axis(b.labels.index + before))
                for b in part.blocks
            ]
        return cls(arrange(blocks), origins)

    @cached_property
    def labels(self) -> pd.DataFrame:
        """A row for each table: its population, sex, other labels and years."""
        return in_table_order(block.labels for block in self.blocks)

    def select(
        self,
        population: Names | None = None,
        sex: Names | None = None,
        years: Span | None = None,
        ages: Span | None = None,
        where: Mapping[str, Any] | None = None,
    ) -> Self:
        """Keep some of the tables, or some of their ages.

        Parameters
        ----------
        population, sex : str or list of str, optional
            The sexes are ``"female"``, ``"male"`` and ``"total"``. Where counts have no total, it is the
            sum of females and males.
        years, ages : int, (first, last), set or array, optional
            A pair is a range and includes both ends. A set, such as ``{1950, 2000}``, or an array picks
            single years. For cohorts, these are years of birth.
        where : dict, optional
            The value, or list of values, of any other label, such as ``{"state": "Ohio"}``. A cause
            keeps the table of all causes beside it, which its mode needs.

        Returns
        -------
        Counts or LifeTable
            Of the same kind as this one.

        Examples
        --------
        >>> import modalage
        >>> modalage.load_sample().select(sex="total", years=(2000, 2009), ages=(60, 89))
        <Counts: DNK; total; 2000-2009; ages 60-89>
        """
        if not isinstance(where, Mapping | None):
            raise InputError(
                f"where must be a dict such as {{'state': 'Ohio'}}, not {where!r}"
            )
        if all(choice is None for choice in (population, sex, years, ages, where)):
            return self
        named = None if population is None else names_in(population, "population")
        labels = choose(
            self.labels,
            named,
            None if sex is None else names_in(sex, "sex"),
            where or {},
        )
        first, last = time_span(labels)
        in_time = within(first, last, years, "years")
        if (
            isinstance(years, Real | tuple | list) and not in_time.any()
        ):  # such as 2018, of 2017-19
            in_time = (first <= np.min(years)) & (last >= np.max(years))
        kept = self._keep(labels.index[in_time], ages)

        # Populations cover different years, so only one that was asked for by name must have some.
        left = set(kept.labels["population"].unique()) if kept.blocks else set()
        lost = [name for name in named or [] if name not in left]
        if lost or not left:
            asked = [
                f"{k} {span}"
                for k, span in {"years": years, "ages": ages}.items()
                if span is not None
            ]
            have = (self.select(lost[0]) if lost else self).extent(periods=True)
            raise InputError(
                f"nothing for {' and '.join(asked) or 'that selection'} in the data, which have: {have}"
            )
        return kept

    def without_totals(self) -> Self:
        """Leave out the total wherever there are females and males."""
        has = has_sexes(self.labels)
        redundant = (
            (self.labels["sex"].to_numpy() == "total") & has["female"] & has["male"]
        )
        return self._keep(self.labels.index[~redundant]) if redundant.any() else self

    def _keep(self, tables: pd.Index, ages: Span | None = None) -> Self:
        """These tables, in this order."""
        blocks = []
        for block in self.blocks:
            place = tables.get_indexer(block.labels.index)
            part = replace(block, labels=block.labels.set_axis(place)).take(place >= 0)
            blocks.append(part if ages is None else part.at_ages(part.aged(ages)))
        return replace(self, blocks=arrange(blocks))

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each table and age.

        Returns
        -------
        DataFrame
            The labels (``population, sex``, any others, ``year, last_year``), then ``age, n`` and the
            tables' own columns. ``n`` is the width of the age group, infinite if it is open.

        Examples
        --------
        >>> import modalage
        >>> modalage.load_sample().select(sex="male", years=2000, ages=80).to_frame().shape
        (1, 8)
        """
        return in_table_order(block.to_frame() for block in self.blocks)

    def in_parts(self, size: int) -> Iterator[pd.DataFrame]:
        """The rows of `to_frame`, for so many tables at a time."""
        for first in range(0, len(self.labels), size):
            parts = (
                b.take(slice(*b.labels.index.searchsorted([first, first + size])))
                for b in self.blocks
            )
            yield in_table_order(part.to_frame() for part in parts if len(part))

    def extent(self, periods: bool = False) -> str:
        """What the tables cover, in words. With `periods`, those of several years are listed one by one."""
        labels, parts = self.labels, []
        for name in [name for name in labels if name not in TIME]:
            values = labels[name].unique()
            many = (
                f"{len(values)} populations"
                if name == "population"
                else f"{len(values)} of {name}"
            )
            parts.append(listed(values) if len(values) < 6 else many)
        first, last = time_span(labels)
        years = period_name(first.min(), last.max()) or "no year"
        if periods and (first < last).any():
            years = listed(map(period_name, first, last))
        youngest, oldest = (
            min(b.age[0] for b in self.blocks),
            max(self.blocks, key=lambda b: b.age[-1]),
        )
        top = (
            f"{oldest.age[-1]:g}+"
            if np.isinf(oldest.n[-1])
            else f"{oldest.age[-1] + oldest.n[-1] - 1:g}"
        )
        when = f"born {years}" if "cohort" in labels else years
        return "; ".join([*parts, when, f"ages {youngest:g}-{top}"])

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.extent()}>"
