"""Period life tables, from counts or as published."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from modalage import rates
from modalage.counts import Counts
from modalage.errors import DataWarning, InputError
from modalage.lifecolumns import COLUMNS, RADIX, complete, first_known, from_rates, infant_ax, ratio, usual_ax
from modalage.tables import (
    Array,
    Block,
    Origin,
    Tables,
    check_ages,
    refuse_rows,
    sort_rows,
    split_into_blocks,
)

Notes = list[tuple[Block, Mapping[str, Array]]]  # for each block and assumption, the periods that needed it


class LifeTable(Tables):
    """Life tables by population, sex and period: mx, qx, ax, lx, dx, Lx, Tx and ex.

    The radix is 100,000 at the first age. A value that the data do not determine is NaN.
    """

    def expectancy(self, age: float = 0) -> pd.DataFrame:
        """Return the remaining life expectancy at an age.

        Parameters
        ----------
        age : int
            The start of an age group.

        Returns
        -------
        DataFrame
            ``population, sex, year, last_year, ex``.

        Examples
        --------
        >>> import modalage
        >>> table = modalage.life_table(modalage.load_sample().select(years=2000))
        >>> table.select(sex="female").expectancy(65).ex.round().tolist()
        [18.0]
        """

        def at_age(block: Block) -> Array:
            if age not in block.age:
                raise InputError(
                    f"no age group of {block.population} starts at {age!r}: "
                    f"the first starts at {block.age[0]:g} and the last at {block.age[-1]:g}"
                )
            return block["ex"][:, block.age == age][:, 0]

        return self._summary("ex", at_age)

    def median(self) -> pd.DataFrame:
        """Return the age by which half of the radix have died, interpolating lx linearly.

        Returns
        -------
        DataFrame
            ``population, sex, year, last_year, median``; NaN if over half outlive the closed age groups.

        Examples
        --------
        >>> import modalage
        >>> table = modalage.life_table(modalage.load_sample().select(years=2000))
        >>> table.select(sex="female").median()["median"].round().tolist()
        [82.0]
        """

        def halfway(block: Block) -> Array:
            lx = block["lx"]
            next_lx = np.column_stack([lx[:, 1:], lx[:, -1] - block["dx"][:, -1]])
            crosses = (lx > RADIX / 2) & (next_lx <= RADIX / 2) & np.isfinite(block.n)
            part = np.where(crosses, ratio(lx - RADIX / 2, lx - next_lx), np.nan)
            return np.fmin.reduce(block.age + block.n * part, axis=1)

        return self._summary("median", halfway)

    def _summary(self, name: str, measure: Callable[[Block], Array]) -> pd.DataFrame:
        frames = [pd.DataFrame(block.labels() | {name: measure(block)}) for block in self.blocks]
        return pd.concat(frames, ignore_index=True)


def life_table(counts: Counts, *, old_age: str = "hmd") -> LifeTable:
    """Compute a period life table for each population, sex and period.

    Parameters
    ----------
    counts : Counts
        To match HMD's tables, keep both sexes and select one afterwards: they share the age Y below.
    old_age : {"hmd", "raw"}
        ``"hmd"`` follows HMD's Methods Protocol, version 6. From Y, the first age in 80-95 with at most 100
        deaths in either sex, the rates are a logistic curve fitted to ages 80 and over. Groups of several
        ages, and an open group below 110, keep their own rates. ``"raw"`` uses observed rates at all ages.

    Returns
    -------
    LifeTable
        A period without data has a table of NaN.

    Notes
    -----
    A single age has q = m / (1 + (1 - a) m), at most 1, with a = 0.5 except in infancy. A group n years
    wide has q = 1 - exp(-n m).

    Where exposure runs out with under a tenth of those aged 40 still alive, the ages without a rate take
    that of the oldest ages which together hold ten deaths (or 1% of all deaths, if that is less).

    Other holes raise a `DataWarning`. If the rates end sooner, or the last group is not open, e(x) is NaN
    wherever over one in 1,000 outlive them. A lone missing age takes the mean of its neighbours' rates, and
    a longer gap empties the table.

    Examples
    --------
    >>> import modalage
    >>> table = modalage.life_table(modalage.load_sample().select(years=2000))
    >>> table.select(sex="male").expectancy().ex.round().tolist()
    [74.0]
    """
    if not isinstance(counts, Counts):
        raise InputError(f"life_table needs deaths and exposures from read(), not a {type(counts).__name__}")
    if old_age not in ("hmd", "raw"):
        raise InputError(f"old_age must be 'hmd' or 'raw', not {old_age!r}")
    blocks, notes = [], Notes()
    for block in counts.blocks:
        female, male = (_counterpart(block, counts, sex) for sex in ["female", "male"])
        # A total is made of the two sexes only where it really is their sum.
        summed = np.isclose(female["deaths"] + male["deaths"], block["deaths"], rtol=0.01, atol=1)
        summed = (summed | np.isnan(block["deaths"])).all(axis=1) & (block.sex == "total")

        mx, unsmoothed = rates.observed(block), np.zeros(len(block), bool)
        if old_age == "hmd":
            others = [] if block.sex == "total" else [female, male]
            mx, unsmoothed = rates.smoothed(block, rates.smoothed_ages(block, others))
            if summed.any():
                mx[summed] = first_known(rates.both_sexes(female, male), mx)[summed]
        mx, assumed = rates.fill_gaps(block, mx)

        ax = usual_ax(block.age, block.n, mx, block.sex)
        if summed.any() and block.age[0] == 0 and block.n[0] == 1:
            lived = sum(infant_ax(rates.observed(b)[:, 0], b.sex) * b["deaths"][:, 0] for b in (female, male))
            a0 = ratio(lived, female["deaths"][:, 0] + male["deaths"][:, 0])
            ax[summed, 0] = first_known(a0, ax[:, 0])[summed]
        blocks.append(replace(block, columns=from_rates(block.n, mx, ax)))
        assumed["too few deaths at ages 80 and over to smooth, so the rates there are raw"] = unsmoothed
        notes.append((blocks[-1], assumed))
    _warn(notes)
    return LifeTable(tuple(blocks), counts.origins)


def _counterpart(block: Block, counts: Counts, sex: str) -> Block:
    """One sex's counts for the block's population, ages and periods; NaN where there are none."""
    columns = {name: np.full(block[name].shape, np.nan) for name in ["deaths", "exposure"]}
    for other in counts.blocks:
        if (other.population, other.sex) != (block.population, sex):
            continue
        if np.array_equal(other.age, block.age) and np.array_equal(other.n, block.n):
            periods = (np.nan_to_num(b.year * 10_000 + b.last_year) for b in (block, other))
            here, there = np.nonzero(np.equal.outer(*periods))
            for name, values in columns.items():
                values[here] = other[name][there]
    return replace(block, sex=sex, columns=columns)


def _warn(notes: Notes) -> None:
    """Give one warning for each assumption, however many tables needed it."""
    tables: dict[str, list[str]] = {}
    for block, assumed in notes:
        no_ex = np.isnan(block["ex"][:, 0]) & np.isfinite(block["lx"][:, 0])
        died_out = ((block["qx"] == 1) & (block.age < 60) & np.isfinite(block.n)).any(axis=1)
        for message, periods in {
            **assumed,
            "the rates end before an open age group, with many still alive, so Tx and ex are empty": no_ex,
            "everyone dies before age 60; are the rates per person-year, and not per 1,000?": died_out,
        }.items():
            for year in block.year[periods]:
                name = f"{block.population} {block.sex}" + ("" if np.isnan(year) else f" {year:g}")
                tables.setdefault(message, []).append(name.strip())
    for message, names in tables.items():
        more = f" and {len(names) - 3} more" if len(names) > 3 else ""
        warnings.warn(f"{', '.join(names[:3])}{more}: {message}", DataWarning, stacklevel=3)


def life_table_from_frame(frame: pd.DataFrame, origins: tuple[Origin, ...] = ()) -> LifeTable:
    """Check published life tables, rescale them to the radix and add the columns that they lack.

    `frame` has ``population, sex, year, last_year, age, n`` and any of the eight columns, among them dx, qx,
    mx or lx. An `InputError` carries the index label of the faulty row.
    """
    basic = [name for name in ["dx", "qx", "mx", "lx"] if name in frame]
    if not basic or frame[basic].isna().all(axis=None):
        raise InputError("a life table needs values in one of the columns dx, qx, mx and lx")
    frame = frame.assign(**{name: np.nan for name in COLUMNS if name not in frame})
    _check(frame)
    blocks, notes = [], Notes()
    for block in split_into_blocks(frame, COLUMNS):
        columns, assumed = complete(block.age, block.n, block.sex, block.columns)
        blocks.append(replace(block, columns=columns))
        notes.append((blocks[-1], assumed))
    _warn(notes)
    return LifeTable(tuple(blocks), tuple(origins))


def _check(frame: pd.DataFrame) -> None:
    """Refuse the first row that no life table could hold."""
    rows, starts = sort_rows(frame)
    check_ages(rows, starts)
    column = {}
    for name in COLUMNS:
        values = column[name] = pd.to_numeric(rows[name], errors="coerce").to_numpy(float, na_value=np.nan)
        refuse_rows(rows, np.isnan(values) & rows[name].notna().to_numpy(), f"{name} is not a number")
        refuse_rows(rows, values < 0, f"{name} is negative")
        refuse_rows(rows, np.isinf(values), f"{name} is infinite")
    follows, lx = ~np.isin(np.arange(len(rows)), starts), column["lx"]
    refuse_rows(rows, column["qx"] > 1, "qx is above 1, but must be a probability (not per 1,000)")
    refuse_rows(rows, column["ax"] > rows["n"].to_numpy(float), "ax is longer than the age group")
    refuse_rows(rows, follows & (lx > np.roll(lx, 1)), "lx rises, but survivors can only fall")
    refuse_rows(rows, ~follows & (lx == 0), "lx starts at zero")
    blank = np.isnan(first_known(column["dx"], column["qx"], column["mx"], lx))
    resumes = np.roll(follows & ~blank, -1)
    refuse_rows(rows, blank & resumes, "dx, qx, mx and lx are all missing, though older ages have values")
