"""From tidy rows to `Counts`, with the checks that deaths and exposures must pass."""

import numpy as np
import pandas as pd

from modalage.data.arrays import Array, first_known, ratio
from modalage.data.counts import Counts
from modalage.data.errors import InputError, note
from modalage.data.faulty_tables import (
    Fault,
    age_faults,
    bad_tables,
    emptied,
    note_tables,
    refuse_rows,
)
from modalage.data.labelled_tables import Block, Origin
from modalage.data.labels import SEXES, TIME, is_all_causes, time_span
from modalage.data.tidy_rows import name_of, sort_rows, split_into_blocks, table_numbers

# Years of life expectancy at 60. In HMD it runs from 6.3 (Iceland, 1843) to 30.
SHORTEST = 6
LONGEST = 34
_NEEDED = ["population", "sex", "year", "last_year", "age", "n", "deaths", "exposure"]


def counts_from_frame(frame: pd.DataFrame, origins: tuple[Origin, ...] = ()) -> Counts:
    """Validate tidy rows, as `to_frame` writes them, and make counts of them.

    Parameters
    ----------
    frame : DataFrame
        With the columns ``population, sex, year, last_year, age, n, deaths, exposure``
        and any further labels, in any row order.
    origins : tuple of Origin, optional
        The files that the rows came from.

    Raises
    ------
    InputError
        With the label of the faulty row as its ``row``. A bad table among many is only
        left empty.

    Examples
    --------
    >>> rows = pd.DataFrame({"age": [80, 81], "deaths": [5, 6], "exposure": 90, "n": 1})
    >>> labels = {"population": "X", "sex": "total", "year": 2000, "last_year": 2000}
    >>> counts_from_frame(rows.assign(**labels))
    <Counts: X; total; 2000; ages 80-81>
    """
    absent = [name for name in _NEEDED if name not in frame]
    if absent:
        raise InputError(f"no column {', '.join(absent)}")
    if frame.empty:
        raise InputError("no rows of data")
    rows, starts = sort_rows(frame)
    has_no_sex = ~rows["sex"].isin(SEXES).to_numpy()
    refuse_rows(rows, has_no_sex, "the sex must be female, male or total")
    year = rows["year"].to_numpy(float, na_value=np.nan)
    last_year = rows["last_year"].to_numpy(float, na_value=np.nan)
    is_half_dated = np.isnan(year) != np.isnan(last_year)
    refuse_rows(rows, (last_year < year) | is_half_dated, "not a span of years")
    deaths = rows["deaths"].to_numpy(float)
    exposure = rows["exposure"].to_numpy(float)

    # Among the last few survivors a death can fall where the exposure is put at zero.
    younger = np.roll(exposure, 1)
    younger[starts] = np.nan
    unexposed = (deaths > 0) & (exposure == 0)
    last_survivors = (rows["age"].to_numpy() >= 80) & (younger < 25) & (deaths <= 10)
    faults = [
        *age_faults(rows, starts),
        (
            (deaths < 0) | np.isinf(deaths),
            "deaths cannot be negative or infinite ({deaths:g})",
        ),
        (
            (exposure < 0) | np.isinf(exposure),
            "exposure cannot be negative or infinite ({exposure:g})",
        ),
        (unexposed & ~last_survivors, "{deaths:g} deaths but no exposure"),
        *_impossible_rates(rows, starts, deaths, exposure),
        _leap_at_the_end(rows, starts, deaths, exposure),
    ]
    rows = _without_unusable(emptied(rows, starts, bad_tables(rows, starts, faults)))
    blocks = split_into_blocks(rows, ["deaths", "exposure"])
    note_tables((block, _doubts(block)) for block in blocks)
    return Counts(blocks, origins)


def _without_unusable(rows: pd.DataFrame) -> pd.DataFrame:
    """Blank the cells that give no rate."""
    deaths = rows["deaths"].to_numpy(float)
    exposure = rows["exposure"].to_numpy(float)
    unexposed = (deaths > 0) & (exposure == 0)
    halves = np.isnan(deaths) != np.isnan(exposure)
    if not (unexposed | halves).any():
        return rows
    for cells, what in [
        (unexposed, "deaths but no exposure at the oldest ages"),
        (halves, "only one of deaths and exposure"),
    ]:
        if cells.any():
            first = rows.iloc[int(cells.argmax())]
            note(
                f"left out {cells.sum()} cell(s) with {what}, first {name_of(first)}, "
                f"age {first['age']:g}"
            )
    deaths = np.where(unexposed, 0, deaths)
    return rows.assign(
        deaths=np.where(halves, np.nan, deaths),
        exposure=np.where(halves, np.nan, exposure),
    )


def _impossible_rates(
    rows: pd.DataFrame, starts: Array, deaths: Array, exposure: Array
) -> list[Fault]:
    """The tables whose two columns cannot be deaths and their person-years."""
    age = rows["age"].to_numpy(float)
    n = rows["n"].to_numpy(float)
    usable = (exposure > 0) & np.isfinite(deaths + exposure)

    def sums(first: int, last: int) -> list[Array]:
        inside = (age >= first) & (age + n <= last + 1) & usable
        return [
            np.add.reduceat(np.where(inside, values, 0), starts)
            for values in [deaths, exposure, n]
        ]

    young_deaths, young, young_span = sums(0, 69)
    old_deaths, old, old_span = sums(70, 99)
    # The worst years in HMD stay under 0.2 deaths per person-year below age 70.
    too_deadly = (young_deaths > 0.5 * young + 5) | (old_deaths > 2 * old + 5)
    # A rate per 100,000 passes that test, but grows with age: mortality seems to fall.
    grows = old * young_span > 5 * young * old_span
    inverted = grows & (old_deaths * young < young_deaths * old)
    are_all = is_all_causes(rows.iloc[starts])
    table = table_numbers(rows, starts)
    return [
        (
            (are_all & (old_deaths > 0) & (old_deaths < old / 5000))[table],
            "hardly anyone dies at ages 70-99 of this table. Are the deaths a rate, or "
            "in thousands?",
        ),
        (
            (too_deadly | (are_all & inverted & (young_deaths > 10)))[table],
            "from here on the exposure cannot be the person-years of these deaths. Is "
            "it a rate, in thousands, from another population, or swapped with the "
            "deaths? For rates, give their unit with --rates-per",
        ),
    ]


def _leap_at_the_end(
    rows: pd.DataFrame, starts: Array, deaths: Array, exposure: Array
) -> Fault:
    """The last rows whose rate shows that a number has lost a digit or more."""
    last = np.append(starts[1:], len(rows)) - 1
    last = last[last > starts]
    rate = ratio(deaths[last], exposure[last])
    rate_before = ratio(deaths[last - 1], exposure[last - 1])
    # An open group may reach far older ages, but even there a rate stays under 1.
    is_open = np.isinf(rows["n"].to_numpy(float)[last])
    leaps = rate > np.where(is_open & (rate < 1), 100, 8) * rate_before
    drops = (rate < rate_before / 8) & (rate_before * exposure[last] >= 30)
    is_sure = (deaths[last - 1] >= 20) & (rows["age"].to_numpy()[last] >= 30)
    faulty = np.zeros(len(rows), bool)
    faulty[last] = is_sure & ((leaps & (deaths[last] >= 20)) | drops)
    return (
        faulty & is_all_causes(rows),
        "{deaths:g} deaths in {exposure:g} person-years are out of all proportion to "
        "the row before. Is the file truncated in the middle of a number?",
    )


def _doubts(block: Block) -> dict[str, Array]:
    """Check counts that are large enough against their life expectancy."""
    rates = np.where(np.isinf(block.n) & (block["deaths"] < 10), np.nan, block.rates)
    enough = np.nansum(block["deaths"][:, block.age >= 60], axis=1) >= 100
    e60 = np.where(enough, expectancy_at_60(block.age, block.n, rates), np.nan)
    first, last = time_span(block.labels)
    like_causes = enough & _look_like_causes(block)
    pooled_deaths = (e60 >= SHORTEST) & (e60 < 11.5) & (first >= 1960) & (last > first)
    return implausible(e60) | {
        "these differ in their deaths but share their exposure, as causes of death do. "
        "If they are causes, their modes are wrong unless you name their column with "
        "--columns cause=...": like_causes,
        "life expectancy at 60 is under 11.5 years, unheard of since 1960. If the "
        "deaths are of several years and the exposure of one, add --exposure "
        "mid-year": pooled_deaths,
    }


def _look_like_causes(block: Block) -> Array:
    """Groups of people have exposures of their own, while causes of death share one."""
    usual = [name for name in block.labels if name in ("population", "sex", *TIME)]
    if "cause" in block.labels or len(usual) == block.labels.shape[1]:
        return np.zeros(len(block), bool)
    shared = block.labels[usual].assign(exposure=np.nansum(block["exposure"], axis=1))
    both = shared.assign(deaths=np.nansum(block["deaths"], axis=1))
    return (shared.duplicated(keep=False) & ~both.duplicated(keep=False)).to_numpy()


def implausible(e60: Array) -> dict[str, Array]:
    """Notes on the tables whose life expectancy at 60 no population has had."""
    return {
        f"life expectancy at 60 is over {LONGEST} years, beyond any real population's. "
        "Are some deaths missing, such as those of other causes, or is the exposure "
        "too large?": e60 > LONGEST,
        f"life expectancy at 60 is under {SHORTEST} years, below that of any famine or "
        "epidemic. Are the deaths those of several years, or is the exposure too "
        "small?": e60 < SHORTEST,
    }


def gompertz_rate(age: Array, mode: float) -> Array:
    """The death rate of a typical population with this M."""
    return np.minimum(0.11 * np.exp(0.11 * (age - mode)), 0.7)


def expectancy_at_60(age: Array, n: Array, rates: Array) -> Array:
    """Roughly, for tables x ages. Where a rate is unknown, a typical one stands in."""
    years = np.arange(60, 130) + 0.5
    group = np.searchsorted(age, years, "right") - 1
    known = np.where((group >= 0) & (years < (age + n)[group]), rates[:, group], np.nan)
    hazard = first_known(known, gompertz_rate(years, mode=82))
    return np.exp(hazard / 2 - np.cumsum(hazard, axis=1)).sum(axis=1)
