"""Deaths and exposures by age, and the ways to add them up."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, Self

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cohorts import cohorts_of
from modalage.data.errors import InputError, note
from modalage.data.labelled_tables import Block, Tables, arrange
from modalage.data.labels import (
    Names,
    Span,
    has_sexes,
    names_in,
    period_name,
    series_name,
    series_number,
    time_axis,
    time_span,
)


class Counts(Tables):
    """Deaths and person-years by age, for any populations, sexes and periods.

    `read` and `load_sample` make them. Counts may be fractional, and a missing cell is
    NaN in both columns.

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
        years: Span | str | None = None,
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
        """These counts and, where they lack it, the total of females and males."""
        has = has_sexes(self.labels)
        to_add = has["female"] & has["male"] & ~has["total"]
        totals = []
        for block in self.blocks:
            block = block.take(to_add[block.labels.index])
            female = block.find(sex="female")
            male = block.find(sex="male")
            is_lone = (female < 0) | (male < 0)
            if is_lone.any():
                name = block.labels["population"][is_lone].iloc[0]
                raise InputError(
                    f"cannot add up the females and males of {name}: "
                    "their years or ages differ"
                )
            is_female = female == np.arange(len(block))
            sums = {
                name: values[is_female] + values[male[is_female]]
                for name, values in block.columns.items()
            }
            labels = block.labels[is_female].assign(sex="total")
            totals.append(replace(block, labels=labels, columns=sums))
        joined = self.join([self, Tables(tuple(totals))], self.origins)
        return replace(joined, places=self.places)

    def series(self) -> list[list[Block]]:
        """Each series, as a block for each set of age groups that it has had."""
        number = series_number(self.labels)
        every = defaultdict(list)
        for block in self.blocks:
            for part in block.series():
                every[number[part.labels.index[0]]].append(part)
        return [every[key] for key in sorted(every)]

    def cohorts(self) -> Self:
        """Turn counts by single age and year into those of birth cohorts.

        A cohort's deaths and exposure at age x are each the mean of the two years in
        which it had that age.

        Returns
        -------
        Counts
            With the year of birth in ``cohort``, and an empty ``year``. Ages outside
            the years are missing.

        Examples
        --------
        >>> import modalage
        >>> modalage.load_sample().cohorts().select(years=(1900, 1910))
        <Counts: DNK; female, male; born 1900-1910; ages 0-98>
        """
        if time_axis(self.labels).is_cohort:
            return self
        blocks = arrange(map(cohorts_of, self.series()))
        if not blocks:
            raise InputError(
                "cohorts can be made only from counts for several years in a row"
            )
        return replace(self, blocks=blocks)

    def pool_years(self, n: int | None = None) -> Self:
        """Add up the years of each population and sex into periods.

        Missing cells are left out of both sums. A period is labelled with its first and
        last year.

        Parameters
        ----------
        n : int, optional
            The years in a period, counted from the data's first year, so that the last
            period may be shorter. By default all years make one period.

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
        if time_axis(self.labels).is_cohort:
            raise InputError("only periods can be pooled, not cohorts")
        first, _ = time_span(self.labels)
        period = np.nan_to_num((first - first.min()) // (n or np.inf))
        pool = series_number(self.labels.assign(**{" period": period}))
        self._check_pools(pool)
        pooled = (_add_up(block, pool[block.labels.index]) for block in self.blocks)
        return replace(self, blocks=arrange(pooled))

    def _check_pools(self, pool: Array) -> None:
        """The tables of a pool must follow one another, with the same age groups."""
        first, last = time_span(self.labels)
        block_number = np.zeros(len(self.labels))
        for number, block in enumerate(self.blocks):
            block_number[block.labels.index] = number
        faults = {
            "have different age groups": np.diff(block_number) != 0,
            "overlap": ~(first[1:] > last[:-1]),
        }
        if np.any((np.diff(pool) == 0) & (first[1:] > last[:-1] + 1)):
            note("some periods are pooled from only a part of the years that they span")
        for cause, is_faulty in faults.items():
            for at in np.flatnonzero(is_faulty & (np.diff(pool) == 0)):
                periods = [
                    period_name(first[i], last[i]) or "the table without a year"
                    for i in (at, at + 1)
                ]
                raise InputError(
                    f"cannot pool the years of {series_name(self.labels.iloc[at])}: "
                    f"{' and '.join(periods)} {cause}"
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
