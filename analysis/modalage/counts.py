"""Deaths and exposures by age and year, validated once."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from modalage.errors import DataWarning, InputError
from modalage.tables import (
    SEXES,
    Array,
    Block,
    Origin,
    Span,
    Tables,
    check_ages,
    period_name,
    refuse_rows,
    sort_rows,
    split_into_blocks,
    table_name,
)


class Counts(Tables):
    """Deaths and person-years of exposure by population, sex, period and age.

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
        population: str | Iterable[str] | None = None,
        sex: str | Iterable[str] | None = None,
        years: Span | None = None,
        ages: Span | None = None,
    ) -> Self:
        """Keep some of the tables, or some of their ages.

        Parameters
        ----------
        population, sex : str or list of str, optional
            The sexes are ``"female"``, ``"male"`` and ``"total"``. Where the data have no total, it is the
            sum of females and males.
        years, ages : int, (first, last) or set, optional
            A pair is a range and includes both ends. A set, such as ``{1950, 2000}``, picks single years.

        Returns
        -------
        Counts

        Examples
        --------
        >>> import modalage
        >>> modalage.load_sample().select(sex="total", years=(2000, 2009), ages=(60, 89))
        <Counts: DNK; total; 2000-2009; ages 60-89>
        """
        population, sex = (x if x is None or isinstance(x, str) else list(x) for x in [population, sex])
        counts = self
        if sex is not None and "total" in ([sex] if isinstance(sex, str) else sex):
            counts = Tables.select(self, population, None, years)
            counts = replace(counts, blocks=counts.blocks + _missing_totals(counts.blocks))
        return Tables.select(counts, population, sex, years, ages)

    def pool_years(self) -> Self:
        """Add up all the years of each population and sex into one period.

        Missing cells are left out of both sums. The period is labelled with its first and last year.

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
        >>> pooled = modalage.load_sample().select(sex="male", years=(2000, 2004), ages=80).pool_years()
        >>> pooled.to_frame()[["year", "last_year", "age"]]
           year  last_year  age
        0  2000       2004   80
        """
        series: dict[tuple[str, str], list[Block]] = {}
        for block in join_blocks(self.blocks):
            series.setdefault((block.population, block.sex), []).append(block)
        return replace(self, blocks=tuple(_pool(*blocks) for blocks in series.values()))


def _period(block: Block, at: int = 0) -> str:
    return period_name(block.year[at], block.last_year[at]) or "the table without a year"


def _pool(block: Block, *others: Block) -> Block:
    refusal = f"cannot pool the years of {block.population} {block.sex}"
    if others:
        raise InputError(f"{refusal}: {_period(block)} and {_period(others[0])} have different age groups")
    if (overlap := ~(block.year[1:] > block.last_year[:-1])).any():
        at = int(overlap.argmax())
        raise InputError(f"{refusal}: {_period(block, at)} and {_period(block, at + 1)} overlap")
    known = np.isfinite(block["deaths"] + block["exposure"])
    totals = {
        name: np.where(known.any(axis=0), values.sum(axis=0, where=known), np.nan)[None]
        for name, values in block.columns.items()
    }
    return replace(block, year=block.year[:1], last_year=block.last_year[-1:], columns=totals)


def _periods(block: Block) -> Array:
    return np.asarray(np.nan_to_num(block.year) * 10_000 + np.nan_to_num(block.last_year))


def _missing_totals(blocks: tuple[Block, ...]) -> tuple[Block, ...]:
    """Females plus males, for each population that has those and no total."""
    totals = []
    for name in dict.fromkeys(block.population for block in blocks):
        females, males, given = ([b for b in blocks if (b.population, b.sex) == (name, s)] for s in SEXES)
        if given or not (females and males):
            continue
        sums = []
        for female in females:
            for male in males:
                if np.array_equal(female.age, male.age) and np.array_equal(female.n, male.n):
                    _, hers, his = np.intersect1d(_periods(female), _periods(male), return_indices=True)
                    both = {key: female[key][hers] + male[key][his] for key in female.columns}
                    sums.append(replace(female.take(hers), sex="total", columns=both))
        if 2 * sum(map(len, sums)) != sum(map(len, females + males)):
            raise InputError(f"cannot add up the females and males of {name}: their years or ages differ")
        totals += [block for block in sums if len(block)]
    return tuple(totals)


def join_blocks(blocks: Iterable[Block]) -> tuple[Block, ...]:
    """Join the blocks that share population, sex and age groups, with their periods in order."""
    alike: dict[tuple[object, ...], list[Block]] = {}
    for block in blocks:
        alike.setdefault((block.population, block.sex, *block.age, *block.n), []).append(block)
    joined = []
    for block, *others in alike.values():
        if others:
            parts = [block, *others]
            block = replace(
                block,
                year=np.concatenate([part.year for part in parts]),
                last_year=np.concatenate([part.last_year for part in parts]),
                columns={name: np.vstack([part[name] for part in parts]) for name in block.columns},
            )
            block = block.take(np.argsort(_periods(block)))
        joined.append(block)
    return tuple(joined)


def counts_from_frame(frame: pd.DataFrame, origins: tuple[Origin, ...] = ()) -> Counts:
    """Validate tidy rows, as `to_frame` writes them, and make counts of them.

    Parameters
    ----------
    frame : DataFrame
        With the columns ``population, sex, year, last_year, age, n, deaths, exposure``, in any row order.
    origins : tuple of Origin, optional
        The files that the rows came from.

    Raises
    ------
    InputError
        With the label of the faulty row as its ``row``.

    Examples
    --------
    >>> labels = {"population": "X", "sex": "total", "year": 2000, "last_year": 2000, "n": 1}
    >>> counts_from_frame(pd.DataFrame(labels | {"age": [80, 81], "deaths": [5, -6], "exposure": 90}))
    Traceback (most recent call last):
    modalage.errors.InputError: X total 2000, age 81: deaths cannot be negative or infinite (-6)
    """
    needed = ["population", "sex", "year", "last_year", "age", "n", "deaths", "exposure"]
    if absent := [name for name in needed if name not in frame]:
        raise InputError(f"no column {', '.join(absent)}")
    if frame.empty:
        raise InputError("no rows of data")
    rows, starts = sort_rows(frame)
    refuse_rows(rows, ~rows["sex"].isin(SEXES).to_numpy(), "the sex must be female, male or total")
    year, last_year = (rows[name].to_numpy(float) for name in ["year", "last_year"])
    refuse_rows(rows, (last_year < year) | (np.isnan(year) != np.isnan(last_year)), "not a span of years")
    check_ages(rows, starts)
    deaths, exposure = (rows[name].to_numpy(float, copy=True) for name in ["deaths", "exposure"])
    for name, values in [("deaths", deaths), ("exposure", exposure)]:
        refuse_rows(
            rows, (values < 0) | np.isinf(values), f"{name} cannot be negative or infinite ({{{name}:g}})"
        )
    _leave_out_unusable(rows, starts, deaths, exposure)
    _check_rates(rows, starts, np.nan_to_num(deaths), np.nan_to_num(exposure))
    blocks = split_into_blocks(rows.assign(deaths=deaths, exposure=exposure), ["deaths", "exposure"])
    return Counts(blocks, origins)


def _leave_out_unusable(rows: pd.DataFrame, starts: Array, deaths: Array, exposure: Array) -> None:
    """Blank, in place, the cells that give no rate."""
    # Among the last few survivors a death can fall in a cell whose estimated exposure is zero.
    younger = np.roll(exposure, 1)
    younger[starts] = np.nan
    last_survivors = (rows["age"].to_numpy() >= 80) & (younger < 25) & (deaths <= 10)
    unexposed = (deaths > 0) & (exposure == 0)
    refuse_rows(rows, unexposed & ~last_survivors, "{deaths:g} deaths but no exposure")
    halves = np.isnan(deaths) != np.isnan(exposure)
    for cells, what in [
        (unexposed, "deaths but no exposure at the oldest ages"),
        (halves, "only one of deaths and exposure"),
    ]:
        if cells.any():
            first = rows.iloc[int(cells.argmax())]
            note = (
                f"left out {cells.sum()} cell(s) with {what}, first {table_name(first)}, age {first['age']:g}"
            )
            warnings.warn(note, DataWarning, stacklevel=3)
    deaths[unexposed] = 0
    deaths[halves] = exposure[halves] = np.nan


def _check_rates(rows: pd.DataFrame, starts: Array, deaths: Array, exposure: Array) -> None:
    """Refuse tables whose two columns cannot be deaths and their person-years."""
    age, n = rows["age"].to_numpy(float), rows["n"].to_numpy(float)

    def sums(first: int, last: int) -> list[Array]:
        inside = (age >= first) & (age + n <= last + 1) & (exposure > 0)
        return [np.add.reduceat(np.where(inside, values, 0), starts) for values in [deaths, exposure, n]]

    (young_deaths, young, young_span), (old_deaths, old, old_span) = sums(0, 69), sums(70, 99)
    # The worst years in HMD stay under 0.2 deaths per person-year below age 70.
    too_deadly = (young_deaths > 0.5 * young + 5) | (old_deaths > 2 * old + 5)
    # A rate per 100,000 passes that test, but grows with age, so that mortality seems to fall.
    inverted = (old * young_span > 5 * young * old_span) & (old_deaths * young < young_deaths * old)
    refuse_rows(
        rows.iloc[starts],
        (old_deaths > 0) & (old_deaths < old / 5000),
        "hardly anyone dies at ages 70-99 of this table. Are the deaths a rate, or in thousands?",
    )
    refuse_rows(
        rows.iloc[starts],
        too_deadly | (inverted & (young_deaths > 10)),
        "from here on the exposure cannot be the person-years of these deaths. "
        "Is it a rate, in thousands, from another population, or swapped with the deaths?",
    )
