"""Split spells of follow-up into deaths and person-years, by age and by time.

A spell runs from the exact age `entry` to the exact age `exit`, where the person `died`
or was censored. `birth` is in calendar years: 1950.5 is the middle of 1950. As in R's
survSplit, a death at exactly 85 ends age 84.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block, Origin, arrange
from modalage.data.labels import TIME, series_number

SPELL = ["birth", "entry", "exit", "died"]
DECIMALS = 9  # of an age, so that rounding leaves no sliver past a birthday
END_OF_LIFE = 95
SLIVER = 0.001  # years. Ages with three decimals may overrun New Year by this much


@dataclass(frozen=True, eq=False, repr=False)
class Records(Counts):
    """Each group's whole follow-up as one table, with the spells that it came from.

    Choosing years, pooling them or making cohorts splits the spells anew, by their
    dates, and gives plain counts.
    """

    spells: pd.DataFrame = field(default_factory=pd.DataFrame)

    @classmethod
    def of(cls, spells: pd.DataFrame, origins: tuple[Origin, ...]) -> Self:
        """The counts of some spells, whose other columns are their labels."""
        first, last = _years(spells)
        time = {"year": first, "last_year": last}
        if "year" in spells:  # a label, by the user's choice
            time = {}
        return cls(_tables(spells, [(time, spells)]), origins, spells)

    def select(
        self,
        population: Any = None,
        sex: Any = None,
        years: Any = None,
        ages: Any = None,
        where: Mapping[str, Any] | None = None,
    ) -> Any:
        counts = self if years is None else self.by_year()
        return Counts.select(counts, population, sex, years, ages, where)

    def with_totals(self) -> Self:
        return replace(super().with_totals(), spells=self.spells)

    def pool_years(self, n: int | None = None) -> Any:
        return self.by_year().pool_years(n)

    def cohorts(self) -> Any:
        born = self._dated().groupby(np.floor(self.spells["birth"]))
        no_period = {"year": np.nan, "last_year": np.nan}
        return self._split(({"cohort": year} | no_period, own) for year, own in born)

    def by_year(self) -> Counts:
        if "year" in self.spells:
            return Counts(self.blocks, self.origins, places=self.places)
        spells = self._dated()
        first, last = map(int, _years(spells))
        starts = [-np.inf, *range(first + 1, last + 1)]
        ends = [*starts[1:], np.inf]
        return self._split(
            ({"year": year, "last_year": year}, _between(spells, start, end))
            for year, start, end in zip(
                range(first, last + 1), starts, ends, strict=True
            )
        )

    def _dated(self) -> pd.DataFrame:
        if self.spells["birth"].isna().any():
            raise InputError(
                "records can be split into years or cohorts only with a date of birth "
                "in every row. Name its column with --columns birth=..."
            )
        return self.spells

    def _split(self, parts: Iterable[tuple[dict[str, Any], pd.DataFrame]]) -> Counts:
        """The tables of these parts, for the groups and ages that are selected."""
        counts = Counts(_tables(self.spells, parts), self.origins).with_totals()
        names = self.labels.columns.drop(list(TIME), errors="ignore")
        chosen = pd.MultiIndex.from_frame(self.labels[names])
        (block,) = counts.blocks
        block = block.take(pd.MultiIndex.from_frame(block.labels[names]).isin(chosen))
        block = block.at_ages(np.isin(block.age, self.blocks[0].age))
        return replace(counts, blocks=arrange([block]), places=self.places)


def _years(spells: pd.DataFrame) -> tuple[float, float]:
    """The first and the last calendar year of the follow-up, or NaN without dates."""
    start = (spells["birth"] + spells["entry"]).min(skipna=False)
    end = (spells["birth"] + spells["exit"]).max(skipna=False)
    first = np.floor(start + SLIVER)
    return first, np.maximum(first, np.floor(end - SLIVER))


def _between(spells: pd.DataFrame, start: float, end: float) -> pd.DataFrame:
    """The part of each spell that lies between two instants of calendar time."""
    age_at_start = (start - spells["birth"]).round(DECIMALS)
    age_at_end = (end - spells["birth"]).round(DECIMALS)
    part = spells[SPELL].assign(
        entry=np.maximum(spells["entry"], age_at_start),
        exit=np.minimum(spells["exit"], age_at_end),
        died=spells["died"] & (spells["exit"] <= age_at_end),
    )
    return part[part["entry"] < part["exit"]]


def _tables(
    spells: pd.DataFrame, parts: Iterable[tuple[dict[str, Any], pd.DataFrame]]
) -> tuple[Block, ...]:
    """A table for each group of `spells` in each part, which has a time and spells."""
    labels = spells.drop(columns=SPELL)
    group = series_number(labels.rename(columns={"year": " year"})).astype(int)
    groups = labels.iloc[np.unique(group, return_index=True)[1]].reset_index(drop=True)
    both_sexes = series_number(groups, but=["sex"]).astype(int)
    age = np.arange(np.floor(spells["entry"].min()), np.ceil(spells["exit"].max()))
    n = np.ones(len(age))
    if spells["died"].all() or age[-1] >= END_OF_LIFE:
        n[-1] = np.inf  # a life table needs an open group
    blocks = []
    for time, part in parts:
        columns = _by_age(part, group[part.index], len(groups), age)
        block = Block(groups.assign(**time), age, n, columns)
        # One sex keeps its empty table beside the other's, so that they can be added.
        followed = np.bincount(both_sexes, columns["exposure"].sum(axis=1)) > 0
        blocks.append(block.take(followed[both_sexes]))
    return arrange(blocks)


def _by_age(
    spells: pd.DataFrame, group: Array, groups: int, age: Array
) -> dict[str, Array]:
    """Deaths and person-years, as groups x ages."""

    def sums(whole_age: Array, weights: Any = None) -> Array:
        width = len(age) + 1
        cell = group * width + (whole_age - age[0]).astype(int)
        return np.bincount(cell, weights, groups * width).reshape(groups, width)[:, :-1]

    entry = spells["entry"].to_numpy()
    exit = spells["exit"].to_numpy()
    entry_age, entry_part = np.divmod(entry, 1)
    exit_age, exit_part = np.divmod(exit, 1)
    # Whoever is followed at the end of an age lived all of it, but for the part before
    # their entry. Whoever leaves during it lived the part before their exit.
    at_end = np.cumsum(sums(entry_age) - sums(exit_age), axis=1)
    exposure = at_end - sums(entry_age, entry_part) + sums(exit_age, exit_part)
    age_at_death = np.maximum(np.ceil(exit) - 1, entry_age)
    deaths = sums(age_at_death, spells["died"].to_numpy(float))
    return {"deaths": deaths, "exposure": np.maximum(exposure, 0)}
