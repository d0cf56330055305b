"""Deaths and exposures by age, and the ways to add them up."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.cohorts import cohorts_of
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block, Tables, arrange
from modalage.data.labels import (
    TIME,
    Names,
    Span,
    has_sexes,
    names_in,
    period_name,
    series_number,
    time_span,
)


class Counts(Tables):
    """Deaths and person-years of exposure by age, for any number of populations, sexes and periods.

    `read` and `load_sample` make them. Counts may be fractional, and a missing cell is NaN in both columns.

    Examples
    --------
    >>> import modalage
    >>> counts = modalage.load_sample()
    >>> counts
    <Counts: DNK; female, male; 1974-2012; ages 0-99+>
    >>> counts.select(sex="female", years=1974, ages=0).to_frame().round()
      population     sex  year  last_year  age    n  deaths  exposure
    0        DNK  female  1974       1974    0  1.0   303.0   34383.0
    """

    def select(
        self,
        population: Names | None = None,
        sex: Names | None = None,
        years: Span | None = None,
        ages: Span | None = None,
        where: Mapping[str, Any] | None = None,
    ) -> Self:
        sexes = None if sex is None else names_in(sex, "sex")
        if "total" not in (sexes or ()):
            return Tables.select(self, population, sexes, years, ages, where)
        named = None if population is None else names_in(population, "population")
        both = Tables.select(self, named, None, years, None, where).with_totals()
        return Tables.select(both, named, sexes, None, ages)

    select.__doc__ = Tables.select.__doc__

    def with_totals(self) -> Self:
        """These counts and, wherever they have females and males but no total, the sum of the two."""
        has = has_sexes(self.labels)
        to_add, totals = has["female"] & has["male"] & ~has["total"], []
        for block in self.blocks:
            block = block.take(to_add[block.labels.index])
            female, male = block.find(sex="female"), block.find(sex="male")
            if (lone := (female < 0) | (male < 0)).any():
                name = block.labels["population"][lone].iloc[0]
                raise InputError(
                    f"cannot add up the females and males of {name}: their years or ages differ"
                )
            hers = female == np.arange(len(block))
            both = {
                name: values[hers] + values[male[hers]]
                for name, values in block.columns.items()
            }
            totals.append(
                replace(
                    block, labels=block.labels[hers].assign(sex="total"), columns=both
                )
            )
        return self.join([self, Tables(tuple(totals))], self.origins)

    def cohorts(self) -> Self:
        """Turn counts by single age and year into those of birth cohorts.

        A cohort's deaths and exposure at age x are each the mean of the two years in which it had that age.

        Returns
        -------
        Counts
            With the year of birth in ``cohort``, and an empty ``year``. Ages outside the years are missing.

        Examples
        --------
        >>> import modalage
        >>> modalage.load_sample().cohorts().select(years=(1900, 1910))
        <Counts: DNK; female, male; born 1900-1910; ages 0-98>
        """
        if "cohort" in self.labels:
            return self
        number, series = series_number(self.labels), defaultdict(list)
        for block in self.blocks:
            for part in block.series():
                series[number[part.labels.index[0]]].append(part)
        if not (blocks := arrange(map(cohorts_of, series.values()))):
            raise InputError(
                "cohorts can be made only from counts for several years in a row"
            )
        return replace(self, blocks=blocks)

    def pool_years(self, n: int | None = None) -> Self:
        """Add up the years of each population and sex into periods.

        Missing cells are left out of both sums. A period is labelled with its first and last year.

        Parameters
        ----------
        n : int, optional
            The years in a period, counted from the data's first year, so that the last period may be
            shorter. By default all years make one period.

        Returns
        -------
        Counts

        Raises
        ------
        InputError
            If the periods overlap, or have different age groups.

        Examples
        --------
        >>> import modalage
        >>> men = modalage.load_sample().select(sex="male", years=(2000, 2009))
        >>> men.pool_years(5).labels
          population   sex  year  last_year
        0        DNK  male  2000       2004
        1        DNK  male  2005       2009
        """
        if not (n is None or (isinstance(n, Integral) and n >= 1)):
            raise InputError(
                f"the years to pool must be a whole number, at least 1, not {n!r}"
            )
        if "cohort" in self.labels:
            raise InputError("only periods can be pooled, not cohorts")
        first, _ = time_span(self.labels)
        period = np.nan_to_num((first - first.min()) // (n or np.inf))
        pool = series_number(self.labels.assign(**{" period": period}))
        self._check_pools(pool)
        return replace(
            self, blocks=arrange(_add_up(b, pool[b.labels.index]) for b in self.blocks)
        )

    def _check_pools(self, pool: Array) -> None:
        """Refuse a table that does not follow the one before it in its pool, with the same age groups."""
        first, last = time_span(self.labels)
        layout = pd.concat(
            pd.Series(i, b.labels.index) for i, b in enumerate(self.blocks)
        ).sort_index()
        faults = {
            "have different age groups": np.diff(layout) != 0,
            "overlap": ~(first[1:] > last[:-1]),
        }
        for cause, faulty in faults.items():
            if (faulty := faulty & (np.diff(pool) == 0)).any():
                at = int(faulty.argmax())
                name = " ".join(self.labels.iloc[at].drop(list(TIME), errors="ignore"))
                a, b = (
                    period_name(first[i], last[i]) or "the table without a year"
                    for i in (at, at + 1)
                )
                raise InputError(
                    f"cannot pool the years of {name}: {a} and {b} {cause}"
                )


def _add_up(block: Block, pool: Array) -> Block:
    """One table for each run of tables that have the same number in `pool`."""
    starts = np.flatnonzero(np.diff(pool, prepend=-1))
    known = np.isfinite(block["deaths"] + block["exposure"])
    any_known = np.logical_or.reduceat(known, starts)
    sums = {
        name: np.where(
            any_known, np.add.reduceat(np.where(known, values, 0), starts), np.nan
        )
        for name, values in block.columns.items()
    }
    last_year = block.labels["last_year"].array[np.append(starts[1:], len(block)) - 1]
    return replace(
        block,
        labels=block.labels.iloc[starts].assign(last_year=last_year),
        columns=sums,
    )
