"""Cohorts from period counts, and how far a cohort has been followed."""

from dataclasses import replace

import numpy as np

from modalage.data.arrays import Array
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.labels import time_span

# At the mode, over 30% of those who reached 40 are alive, even where mortality is high.
MOST_ALIVE = 0.2
FEWEST_YEARS_BEFORE_MODE = 10


def cohorts_of(series: list[Block]) -> Block:
    """The cohorts of one series, whose years may lie in several blocks.

    Those born in year c pass age x partly in the year c + x and partly in the next. So
    their deaths and their exposure are each the mean of those two cells. The open group
    holds many cohorts, and is left out.
    """
    periods = [block.at_ages(np.isfinite(block.n)) for block in series]
    years = []
    for block in periods:
        first, last = time_span(block.labels)
        if set(block.n) != {1} or (first != last).any():
            raise InputError(
                "cohorts can be made only from counts by single age and single year"
            )
        years.append(first.astype(int))
    youngest = int(min(block.age[0] for block in periods))
    oldest = int(max(block.age[-1] for block in periods))
    age = np.arange(youngest, oldest + 1.0)
    born = np.arange(min(map(min, years)) - oldest, max(map(max, years)) - youngest)

    columns = {}
    for name in ["deaths", "exposure"]:
        lexis = np.full((len(born) + 2, len(age)), np.nan)  # by year less age
        for block, year in zip(periods, years, strict=True):
            x = block.age.astype(int)
            lexis[year[:, None] - x - born[0], x - youngest] = block[name]
        columns[name] = (lexis[:-2] + lexis[1:-1]) / 2
    labels = series[0].labels.iloc[[0] * len(born)]
    labels = labels.assign(cohort=born, year=np.nan, last_year=np.nan)
    cohorts = replace(
        series[0], labels=labels, age=age, n=np.ones(len(age)), columns=columns
    )
    return cohorts.take(np.isfinite(columns["deaths"]).any(axis=1))


def not_followed(block: Block, M: Array, mode_from: float) -> Array:
    """The cohorts that were not seen from well before their mode until well past it."""
    seen = np.isfinite(block.rates) & np.isfinite(block.n)
    first_seen = block.age[seen.argmax(axis=1)]
    too_late = first_seen > M - FEWEST_YEARS_BEFORE_MODE
    return too_late | (block.outliving(mode_from) > MOST_ALIVE)
