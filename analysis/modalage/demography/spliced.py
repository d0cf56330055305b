"""The curve of a fit: the fitted one where there is one, else the observed rates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modalage.data.arrays import Array
from modalage.data.labelled_tables import Block
from modalage.data.life_table_identities import infant_ax
from modalage.demography.curve import Curve, Parametric, Stepwise

FIRST_AGE = 10  # survival, and every measure, counts from here


def start_age(block: Block) -> float:
    """Age 10, or the data's first age if that is later."""
    return float(np.min(block.age, where=block.age >= FIRST_AGE, initial=block.age[-1]))


def observed_rates(block: Block) -> Stepwise:
    """The constant hazard in each age group that gives its observed survival."""
    if block.has_counts:
        mx = block.rates
        if block.age[0] == 0 and block.n[0] == 1:
            # Infants die early in the year, so fewer of them die than m0 suggests.
            m0 = mx[:, 0]
            a0 = infant_ax(m0, block.labels["sex"].to_numpy())
            mx[:, 0] = _cumulative_hazard(m0 / (1 + (1 - a0) * m0))
    else:
        closed = _cumulative_hazard(block["qx"]) / block.n
        mx = np.where(np.isinf(block.n), block["mx"], closed)
    return Stepwise(block.age, block.n, mx, start_age(block))


def _cumulative_hazard(q: Array) -> Array:
    return -np.log1p(-np.minimum(q, 1 - 1e-9))


@dataclass(frozen=True, eq=False)
class Spliced(Curve):
    """Observed rates, and from its first age on the fitted curve."""

    observed: Stepwise
    fitted: Parametric | None
    first_age: Array  # a column, NaN for a table without an estimate
    bridges: bool  # the fitted curve also stands in for missing rates at younger ages
    shift: float  # all is fitted on exact ages: `age_at="start"` only relabels the axis

    @cached_property
    def start(self) -> float:  # type: ignore[override]
        return self.observed.start

    @cached_property
    def end(self) -> Array:
        return self.fitted.end - self.shift if self.fitted else self.observed.end

    def hazard(self, x: Array) -> Array:
        return self._splice("hazard", x + self.shift)

    def ageing_rate(self, x: Array) -> Array:
        return self._splice("ageing_rate", x + self.shift)

    def _splice(self, function: str, x: Array) -> Array:
        if self.fitted and x.min() >= self.first_age.max():
            return getattr(self.fitted, function)(x)
        values = getattr(self.observed, function)(x)
        if self.fitted:
            on_curve = (x >= self.first_age) | (np.isnan(values) & self.bridges)
            values = np.where(on_curve, getattr(self.fitted, function)(x), values)
        return np.where(np.isnan(self.first_age), np.nan, values)
