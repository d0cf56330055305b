"""Cohorts from period counts, and how far a cohort has been followed."""

from dataclasses import replace

import numpy as np

from modalage.data.arrays import Array
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.labels import time_span

# At the mode, over 30% of those who reached 40 are still alive, even where mortality is high.
MOST_ALIVE = 0.2
FEWEST_YEARS_BEFORE_MODE = 10


def cohorts_of(series: list[Block]) -> Block:
    """The cohorts of one series, whose years may lie in several blocks.

    Those born in year c pass age x partly in the year c + x and partly in the next. So their deaths and
    their exposure are each the mean of those two cells. The open group holds many cohorts, and is left out.
    """
    periods = [block.at_ages(np.isfinite(block.n)) for block in series]
    years = [time_span(block.labels) for block in periods]
    single_ages = all(set(block.n) == {1} for block in periods)
    if not single_ages or any((first != last).any() for first, last in years):
        raise InputError(
            "cohorts can be made only from counts by single age and single year"
        )
    first, last = (
        int(min(a.min() for a, _ in years)),
        int(max(a.max() for a, _ in years)),
    )
    age = np.arange(
        int(min(b.age[0] for b in periods)), int(max(b.age[-1] for b in periods)) + 1
    )
    born = np.arange(first - age[-1], last - age[0])

    columns = {}
    for name in ["deaths", "exposure"]:
        lexis = np.full(
            (len(born) + 2, len(age)), np.nan
        )  # by year less age, from born[0] on
        for block, (year, _) in zip(periods, years, strict=True):
            x = block.age.astype(int)
            lexis[year.astype(int)[:, None] - x - born[0], x - age[0]] = block[name]
        columns[name] = (lexis[:-2] + lexis[1:-1]) / 2
    labels = (
        series[0]
        .labels.iloc[[0] * len(born)]
        .assign(cohort=born, year=np.nan, last_year=np.nan)
    )
    cohorts = replace(
        series[0], labels=labels, age=age * 1.0, n=np.ones(len(age)), columns=columns
    )
    return cohorts.take(np.isfinite(columns["deaths"]).any(axis=1))


def not_followed(block: Block, M: Array, mode_from: float) -> Array:
    """The cohorts that were not seen from well before their mode until well past it."""
    mx = block.rates
    seen = np.isfinite(mx) & np.isfinite(block.n)
    alive = np.exp(
        -np.sum(
            mx * np.where(seen, block.n, 0),
            axis=1,
            where=seen & (block.age >= mode_from),
        )
    )
    first_seen = block.age[seen.argmax(axis=1)]
    return (alive > MOST_ALIVE) | (first_seen > M - FEWEST_YEARS_BEFORE_MODE)
