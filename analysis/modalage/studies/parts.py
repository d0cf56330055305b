"""Three ways to turn one hazard into another, a part at a time.

Each returns a function of the parts' weights w, which are 0 at side B and 1 at side A.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from modalage.data.arrays import Array, ratio, sum_before
from modalage.demography.curve import Curve

STEP = 0.5  # years of age
END_OF_GRID = 125  # the age up to which hazards are tabulated
LEAST_HAZARD = 1e-8  # stands for a rate that is zero, or missing at young ages


@dataclass(frozen=True, eq=False)
class Tabulated(Curve):
    """A hazard mu and an ageing rate k at the ages x, with straight lines between."""

    x: Array  # the middles of the steps
    mu: Array
    k: Array

    @classmethod
    def of(cls, curve: Curve, start: float) -> "Tabulated":
        x = np.arange(start, END_OF_GRID, STEP) + STEP / 2
        mu = np.fmax(curve.hazard(x[None]), LEAST_HAZARD)
        return cls(x, mu, np.nan_to_num(curve.ageing_rate(x[None])))

    @property
    def start(self) -> float:  # type: ignore[override]
        return self.x[0] - STEP / 2

    @property
    def end(self) -> Array:
        return np.full((len(self.mu), 1), self.x[-1])

    @property
    def density(self) -> Array:
        return self.mu * np.exp(-STEP * (sum_before(self.mu) + self.mu / 2))

    def hazard(self, x: Array) -> Array:
        return self._at(self.mu, x)

    def ageing_rate(self, x: Array) -> Array:
        return self._at(self.k, x)

    def _at(self, values: Array, x: Array) -> Array:
        if np.array_equal(x, self.x[None, : x.shape[1]]):  # as most measures ask
            return values[:, : x.shape[1]]
        place = np.clip(np.nan_to_num(x - self.x[0]) / STEP, 0, len(self.x) - 1.001)
        below = place.astype(int)
        low = np.take_along_axis(values, below, axis=1)
        high = np.take_along_axis(values, below + 1, axis=1)
        return low + (place - below) * (high - low)


Path = Callable[[Array], Tabulated]


def by_age(a: Tabulated, b: Tabulated, first_ages: Array) -> Path:
    """Each age group's log hazard moves on its own."""
    group = np.searchsorted(first_ages, a.x) - 1
    mixed = _mixture(a, b)
    return lambda w: mixed(w[group], w[group])


def by_shape(a: Tabulated, b: Tabulated) -> Path:
    """M solves mu(x) = k(x). The level mu moves apart from the slope k."""
    mixed = _mixture(a, b)
    return lambda w: mixed(w[0], w[1])


def by_cause(x: Array, a: Array, b: Array) -> Path:
    """The hazard is the sum of the causes' hazards, which are causes x rows x ages."""
    at_b = b.sum(axis=0)
    change = a - b

    def path(w: Array) -> Tabulated:
        mu = at_b + np.tensordot(w, change, 1)
        return Tabulated(x, mu, np.gradient(np.log(mu), STEP, axis=1))

    return path


def cause_hazards(
    everyone: Tabulated, causes: list[Tabulated], shares: Array, with_rest: bool
) -> Array:
    """Split the hazard of all causes in proportion to each cause's deaths at each age.

    A cause's curve is that of those who die of it, who are its share of all.
    """
    deaths = shares[..., None] * [cause.density for cause in causes]
    if with_rest:
        rest = np.maximum(everyone.density - deaths.sum(axis=0), 0)
        deaths = np.concatenate([deaths, rest[None]])
    deaths += 1e-300  # where nobody is left
    return everyone.mu * ratio(deaths, deaths.sum(axis=0))


def _mixture(a: Tabulated, b: Tabulated) -> Callable[[Array, Array], Tabulated]:
    """The curves between B and A, given A's weight in log mu and its weight in k."""
    log_ratio = np.log(a.mu / b.mu)
    k_gap = a.k - b.k
    return lambda u, v: Tabulated(a.x, b.mu * np.exp(u * log_ratio), b.k + v * k_gap)
