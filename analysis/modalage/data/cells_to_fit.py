"""The cells of a block that a curve is fitted to."""

from typing import NamedTuple

import numpy as np

from modalage.data.arrays import Array, from_here_on
from modalage.data.labelled_tables import Block
from modalage.data.labels import Span, time_span

FEWEST_AGES = 5


class Cells(NamedTuple):
    """The counts that a model is fitted to. A cell that is left out has no deaths and no exposure."""

    age: Array  # the first age of each group
    n: Array
    time: Array  # the middle of each table's period
    deaths: Array  # tables x groups
    used: Array
    x: Array  # the middle of each single year of age
    exposure: Array  # tables x single ages
    groups: (
        Array | None
    )  # which single ages add up to which group, unless they are the same

    def take(self, rows: Array) -> "Cells":
        deaths, used, exposure = self.deaths[rows], self.used[rows], self.exposure[rows]
        return Cells(
            self.age,
            self.n,
            self.time[rows],
            deaths,
            used,
            self.x,
            exposure,
            self.groups,
        )

    def total(self, by_single_age: Array) -> Array:
        return by_single_age if self.groups is None else by_single_age @ self.groups.T

    def expected(self, log_hazard: Array) -> Array:
        """The deaths that a hazard gives at each single age."""
        return self.exposure * np.exp(np.minimum(np.maximum(log_hazard, -100), 100))

    @property
    def first(self) -> Array:
        """Each table's youngest age in the fit."""
        return self.age[self.used.argmax(axis=1)]

    @property
    def last(self) -> Array:
        """Each table's oldest age in the fit."""
        oldest = np.max(self.used * (self.age + self.n - 1), axis=1)
        return np.where(self.used.any(axis=1), oldest, oldest.max())

    @property
    def enough(self) -> Array:
        """Which tables can be fitted on their own."""
        return (self.used.sum(axis=1) >= FEWEST_AGES) & (
            (self.deaths > 0).sum(axis=1) >= 3
        )

    def log_rates(self) -> Array:
        """Observed log rates, kept finite, to start a fit from."""
        return np.log(
            (self.deaths + 1e-4 * self.deaths.mean(axis=1, keepdims=True) + 1e-9)
            / (self.total(self.exposure) + ~self.used)
        )


def cells_to_fit(
    block: Block, ages: Span, min_deaths: float | None, mode_from: float
) -> Cells:
    """Choose the closed age groups within `ages` that have exposure, and split their exposure by age."""
    closed = block.at_ages(block.aged(ages) & np.isfinite(block.n))
    age, n, deaths, exposure = (
        closed.age,
        closed.n,
        closed["deaths"],
        closed["exposure"],
    )
    used = np.isfinite(deaths) & (exposure > 0)
    if min_deaths is not None and len(age):
        # Only past the heap of deaths: a small population has as few in childhood.
        heap = np.where(used & (age >= mode_from), deaths, 0).argmax(axis=1)[:, None]
        few = (deaths <= min_deaths) & (np.arange(len(age)) > heap)
        used &= ~np.logical_or.accumulate(few, axis=1)
    deaths, time = np.where(used, deaths, 0), np.add(*time_span(block.labels)) / 2
    if (n == 1).all():
        return Cells(
            age, n, time, deaths, used, age + 0.5, np.where(used, exposure, 0), None
        )
    x = np.arange(age[0], age[-1] + n[-1]) + 0.5
    groups = ((x > age[:, None]) & (x < (age + n)[:, None])).astype(float)
    return Cells(
        age,
        n,
        time,
        deaths,
        used,
        x,
        _by_single_age(block, x) * (used @ groups),
        groups,
    )


def _by_single_age(block: Block, x: Array) -> Array:
    """Spread grouped exposure smoothly over single ages, keeping each group's total."""
    from scipy.interpolate import PchipInterpolator

    # The person-years above an age fall about exponentially, so their logarithm interpolates well.
    exposure = np.nan_to_num(block["exposure"])
    edges = np.append(block.age, block.age[-1] + min(block.n[-1], 20))
    above = np.pad(from_here_on(exposure), [(0, 0), (0, 1)])
    smallest = np.min(exposure, axis=1, where=exposure > 0, initial=1e12, keepdims=True)
    beyond = (
        smallest / 10
    )  # stands for the ages past the data, and cancels out of every total
    curve = PchipInterpolator(edges, np.log(above + beyond), axis=1)
    return np.maximum(np.exp(curve(x - 0.5)) - np.exp(curve(x + 0.5)), 0)
