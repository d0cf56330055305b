"""The cells of a block that a curve is fitted to."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from modalage.data.arrays import Array, from_here_on
from modalage.data.labelled_tables import Block
from modalage.data.labels import Span, time_span

FEWEST_AGES = 5


class Cells(NamedTuple):
    """The counts of many tables. A cell that is left out has no deaths or exposure."""

    age: Array  # the first age of each group
    n: Array
    labels: pd.DataFrame  # of the whole block
    rows: Array  # each table's position in it
    deaths: Array  # tables x groups
    used: Array
    x: Array  # the middle of each single year of age
    exposure: Array  # tables x single ages
    groups: Array | None  # which single ages make up which group, unless they are alike
    has_counts: bool  # else the deaths and exposure are a life table's dx and Lx

    def take(self, tables: Array) -> "Cells":
        return self._replace(
            rows=self.rows[tables],
            deaths=self.deaths[tables],
            used=self.used[tables],
            exposure=self.exposure[tables],
        )

    def total(self, by_single_age: Array) -> Array:
        """The sum over each group's single ages."""
        return by_single_age if self.groups is None else by_single_age @ self.groups.T

    def mean(self, B: Array) -> Array:
        """The mean of a basis over each group's single ages."""
        return B if self.groups is None else self.groups @ B / self.n[:, None]

    def expected(self, log_mu: Array) -> Array:
        """The deaths that a hazard gives at each single age."""
        return self.exposure * np.exp(np.minimum(np.maximum(log_mu, -100), 100))

    @property
    def time(self) -> Array:
        """The middle of each table's period."""
        first, last = time_span(self.labels)
        return (first + last)[self.rows] / 2

    @property
    def first(self) -> Array:
        """Each table's youngest age in the fit."""
        return self.age[self.used.argmax(axis=1)]

    @property
    def last(self) -> Array:
        """Each table's oldest age in the fit."""
        oldest = (self.used * (self.age + self.n - 1)).max(axis=1)
        return np.where(self.used.any(axis=1), oldest, oldest.max())

    @property
    def enough(self) -> Array:
        """Which tables can be fitted on their own."""
        ages_with_deaths = (self.deaths > 0).sum(axis=1)
        return (self.used.sum(axis=1) >= FEWEST_AGES) & (ages_with_deaths >= 3)

    def log_rates(self) -> Array:
        """Observed log rates, kept finite, to start a fit from."""
        a_few = 1e-4 * self.deaths.sum(axis=1, keepdims=True) / len(self.age) + 1e-9
        return np.log((self.deaths + a_few) / (self.total(self.exposure) + ~self.used))


def cells_to_fit(
    block: Block, ages: Span, min_deaths: float | None, mode_from: float
) -> Cells:
    """The closed age groups within `ages` that have exposure."""
    has_counts = block.has_counts
    block = block.as_counts()
    closed = block.aged(ages) & np.isfinite(block.n)
    age = block.age[closed]
    n = block.n[closed]
    deaths = block["deaths"][:, closed]
    exposure = block["exposure"][:, closed]
    used = np.isfinite(deaths) & (exposure > 0)
    if min_deaths is not None and len(age):
        # Only past the heap of deaths: a small population has as few in childhood.
        heap = np.where(used & (age >= mode_from), deaths, 0).argmax(axis=1)
        few = (deaths <= min_deaths) & (np.arange(len(age)) > heap[:, None])
        used &= ~np.logical_or.accumulate(few, axis=1)
    deaths = np.where(used, deaths, 0)

    x = age + 0.5
    groups = None
    exposure = np.where(used, exposure, 0)
    if (n != 1).any():
        x = np.arange(age[0], age[-1] + n[-1]) + 0.5
        groups = ((x > age[:, None]) & (x < (age + n)[:, None])).astype(float)
        exposure = _by_single_age(block, x) * (used @ groups)
    rows = np.arange(len(deaths))
    return Cells(
        age, n, block.labels, rows, deaths, used, x, exposure, groups, has_counts
    )


def _by_single_age(block: Block, x: Array) -> Array:
    """Spread grouped exposure smoothly over single ages, keeping each group's total."""
    from scipy.interpolate import PchipInterpolator

    # The person-years above an age fall about exponentially, so their logarithm
    # interpolates well.
    exposure = np.nan_to_num(block["exposure"])
    edges = np.append(block.age, block.age[-1] + min(block.n[-1], 20))
    above = np.pad(from_here_on(exposure), [(0, 0), (0, 1)])
    smallest = np.min(exposure, axis=1, where=exposure > 0, initial=1e12, keepdims=True)
    beyond = smallest / 10  # for the ages past the data. It cancels out of every total
    curve = PchipInterpolator(edges, np.log(above + beyond), axis=1)
    return np.maximum(np.exp(curve(x - 0.5)) - np.exp(curve(x + 0.5)), 0)
