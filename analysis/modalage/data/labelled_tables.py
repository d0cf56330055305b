"""What counts and life tables share: columns by age, for tables with labels."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from itertools import pairwise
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
    in_years,
    listed,
    names_in,
    note_left_out,
    period_name,
    require_label,
    series_number,
    tidy,
    time_axis,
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
    deaths_only: bool = False  # it gave ages at death, and nobody at risk


@dataclass(frozen=True, eq=False)
class Block:
    """Tables that share their age groups, and so can be computed together."""

    labels: pd.DataFrame  # indexed by each table's place among those of all blocks
    age: Array  # where each group starts
    n: Array  # its width in years, infinite if it is open
    columns: Mapping[str, Array]  # each tables x ages, NaN where missing

    def __getitem__(self, column: str) -> Array:
        return self.columns[column]

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def rates(self) -> Array:
        """m(x): a life table's own, else deaths over exposure. NaN without exposure."""
        if "mx" in self.columns:
            return self["mx"]
        return ratio(self["deaths"], self["exposure"])

    @property
    def has_counts(self) -> bool:
        return "deaths" in self.columns

    def as_counts(self) -> Self:
        """These counts or, for life tables, those of their stationary populations."""
        if self.has_counts:
            return self
        return replace(self, columns={"deaths": self["dx"], "exposure": self["Lx"]})

    def outliving(self, age: float) -> Array:
        """Of those alive at an age, the share who outlive the last closed rate."""
        adult = (self.age >= age) & np.isfinite(self.n)
        return np.exp(-np.nansum(self.rates[:, adult] * self.n[adult], axis=1))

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
        last = self.age + np.where(np.isinf(self.n), 0, self.n - 1)
        return within(self.age, last, ages, "ages")

    def batches(self, size: int) -> Iterator[Self]:
        """The tables, so many at a time."""
        for first in range(0, len(self), size):
            yield self.take(slice(first, first + size))

    def series(self) -> list[Self]:
        """The tables, a series at a time."""
        number = series_number(self.labels)
        if not number.any():
            return [self]
        edges = np.flatnonzero(np.diff(number, prepend=-1, append=-1))
        return [self.take(slice(first, end)) for first, end in pairwise(edges)]

    def find(self, **other: str) -> Array:
        """The position of each table's twin with these other labels, or -1."""
        known = self.labels.assign(**{" position": np.arange(len(self))})
        twins = self.labels.assign(**other).merge(known, how="left")
        return twins[" position"].fillna(-1).to_numpy(int)

    def counterpart(self, **other: str) -> Self:
        """Each table's twin with these other labels; NaN where there is none."""
        at = self.find(**other)
        columns = {
            name: np.where(at[:, None] < 0, np.nan, values[at])
            for name, values in self.columns.items()
        }
        return replace(self, labels=self.labels.assign(**other), columns=columns)

    def to_frame(self) -> pd.DataFrame:
        """A row for each table and age, under the table's index."""
        labels = self.labels.iloc[np.arange(len(self)).repeat(len(self.age))]
        return labels.assign(
            age=np.tile(self.age.astype(int), len(self)),
            n=np.tile(self.n, len(self)),
            **{name: values.ravel() for name, values in self.columns.items()},
        )


def arrange(blocks: Iterable[Block]) -> tuple[Block, ...]:
    """Merge the blocks that have the same ages and columns, and number their tables.

    The order is by population, series and time. Populations and series stay in the
    order in which the blocks' indexes have them.
    """
    blocks = [block for block in blocks if len(block) and len(block.age)]
    if not blocks:
        return ()
    labels = pd.concat(block.labels for block in blocks)
    given = np.argsort(labels.index, kind="stable")
    labels = tidy(labels.iloc[given])
    first, last = time_span(labels)
    population = pd.factorize(labels["population"])[0]
    order = np.lexsort([last, first, series_number(labels), population])
    labels = labels.iloc[order].reset_index(drop=True)

    ends = np.cumsum([len(block) for block in blocks])
    new_numbers = np.split(np.argsort(given[order]), ends[:-1])
    alike = defaultdict(list)
    for block, numbers in zip(blocks, new_numbers, strict=True):
        groups = np.array([block.age, block.n], float).tobytes()
        alike[groups, *sorted(block.columns)].append((block, numbers))

    merged = []
    for pairs in alike.values():
        parts = [block for block, _ in pairs]
        numbers = np.concatenate([numbers for _, numbers in pairs])
        order = np.argsort(numbers)
        columns = {
            name: np.vstack([part[name] for part in parts])[order]
            for name in parts[0].columns
        }
        own_labels = labels.iloc[numbers[order]]
        merged.append(replace(parts[0], labels=own_labels, columns=columns))
    return tuple(merged)


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    """Any number of tables by age."""

    blocks: tuple[Block, ...]
    origins: tuple[Origin, ...] = ()
    # What the source calls the label ``population``, such as "district".
    places: frozenset[str] = field(default=frozenset(), kw_only=True)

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

    def label(self, name: str) -> str:
        """The label that a user means, who may call it by its column in the source."""
        for label in self.labels.columns:
            if str(name).lower() == label.lower():
                return label
        if str(name).lower() in map(str.lower, self.places):
            return "population"
        require_label(self.labels, name)
        return name

    def select(
        self,
        population: Names | None = None,
        sex: Names | None = None,
        years: Span | str | None = None,
        ages: Span | None = None,
        where: Mapping[str, Any] | None = None,
    ) -> Self:
        """Keep some of the tables, or some of their ages.

        Parameters
        ----------
        population, sex : str or list of str, optional
            The sexes are ``"female"``, ``"male"`` and ``"total"``. Where counts have no
            total, it is the sum of females and males.
        years, ages : int, (first, last), set or array, optional
            A pair is a range and includes both ends. A set, such as ``{1950, 2000}``,
            or an array picks single years, and ``"latest"`` the last of each series.
            For cohorts, these are years of birth. A note names the populations that
            lack the years.
        where : dict, optional
            The value, or list of values, of any other label, such as ``{"state":
            "Ohio"}``. A cause keeps the table of all causes beside it, which its mode
            needs.

        Returns
        -------
        Counts or LifeTable
            Of the same kind as this one.

        Examples
        --------
        >>> import modalage
        >>> counts = modalage.load_sample()
        >>> counts.select(sex="total", years=(2000, 2009), ages=(60, 89))
        <Counts: DNK; total; 2000-2009; ages 60-89>
        """
        if not isinstance(where, Mapping | None):
            raise InputError(
                f"where must be a dict such as {{'state': 'Ohio'}}, not {where!r}"
            )
        if all(choice is None for choice in (population, sex, years, ages, where)):
            return self
        named = None if population is None else names_in(population, "population")
        sexes = None if sex is None else names_in(sex, "sex")
        labels = choose(self.labels, named, sexes, where or {})
        kept = self.take(labels.index[in_years(labels, years)], ages)

        # Populations cover different years, so only one that was named must have some.
        left = set(kept.labels["population"].unique()) if kept.blocks else set()
        lost = [name for name in named or [] if name not in left]
        if lost or not left:
            spans = {"years": years, "ages": ages}
            asked = [f"{k} {span}" for k, span in spans.items() if span is not None]
            have = (self.select(lost[0]) if lost else self).extent(periods=True)
            raise InputError(
                f"nothing for {' and '.join(asked) or 'that selection'} in the data, "
                f"which have: {have}"
            )
        if years is not None:
            note_left_out(labels, years)
        return kept

    def without_totals(self) -> Self:
        """Leave out the total wherever there are females and males."""
        has = has_sexes(self.labels)
        is_total = self.labels["sex"].to_numpy() == "total"
        redundant = is_total & has["female"] & has["male"]
        return self.take(self.labels.index[~redundant]) if redundant.any() else self

    def take(self, tables: pd.Index, ages: Span | None = None) -> Self:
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
            The labels (``population, sex``, any others, ``year, last_year``), then
            ``age, n`` and the tables' own columns. ``n`` is the width of the age group,
            infinite if it is open.

        Examples
        --------
        >>> import modalage
        >>> men = modalage.load_sample().select(sex="male")
        >>> men.select(years=2000, ages=80).to_frame().shape
        (1, 8)
        """
        return in_table_order(block.to_frame() for block in self.blocks)

    def in_parts(self, size: int) -> Iterator[pd.DataFrame]:
        """The rows of `to_frame`, for so many tables at a time."""
        for first in range(0, len(self.labels), size):
            frames = []
            for block in self.blocks:
                start, stop = block.labels.index.searchsorted([first, first + size])
                if stop > start:
                    frames.append(block.take(slice(start, stop)).to_frame())
            yield in_table_order(frames)

    def extent(self, periods: bool = False) -> str:
        """What the tables cover, in words. `periods` lists those of several years."""
        parts = []
        for name in self.labels.columns.drop(list(TIME), errors="ignore"):
            values = self.labels[name].unique()
            kind = "populations" if name == "population" else f"of {name}"
            parts.append(listed(values) if len(values) < 6 else f"{len(values)} {kind}")

        first, last = time_span(self.labels)
        years = period_name(first.min(), last.max()) or "no year"
        if periods and (first < last).any():
            years = listed(map(period_name, first, last))
        parts.append(time_axis(self.labels).prefix + years)

        youngest = min(block.age[0] for block in self.blocks)
        age, n = max((block.age[-1], block.n[-1]) for block in self.blocks)
        oldest = f"{age:g}+" if np.isinf(n) else f"{age + n - 1:g}"
        return "; ".join([*parts, f"ages {youngest:g}-{oldest}"])

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.extent()}>"

    def _repr_html_(self) -> str:
        """In Jupyter: what the tables cover, and their first and last rows."""
        rows = self.to_frame().to_html(index=False, max_rows=10, na_rep="")
        return f"<p>{type(self).__name__}: {escape(self.extent())}</p>{rows}"
