"""The curve of a fit: the fitted one where there is one, and the observed rates elsewhere."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modalage.data.arrays import Array
from modalage.data.labelled_tables import Block
from modalage.data.life_table_identities import infant_ax
from modalage.demography.curve import Curve, Stepwise
from modalage.estimators.registry import FIRST_AGE


def scatter(values: Array, rows: Array, empty: float = np.nan) -> Array:
    """Put the values of the tables that were fitted among those that were not."""
    everyone = np.full((len(rows), *values.shape[1:]), empty)
    everyone[rows] = values
    return everyone


def observed_rates(block: Block) -> Stepwise:
    """The constant hazard in each age group that gives its observed survival. Survival counts from age 10."""
    if "deaths" in block.columns:
        mx = block.rates
        if (
            block.age[0] == 0 and block.n[0] == 1
        ):  # infants die early in the year, so fewer than m0 suggests
            m0, a0 = mx[:, 0], infant_ax(mx[:, 0], block.labels["sex"].to_numpy())
            mx[:, 0] = _cumulative_hazard(m0 / (1 + (1 - a0) * m0))
    else:
        mx = np.where(
            np.isinf(block.n), block["mx"], _cumulative_hazard(block["qx"]) / block.n
        )
    start = np.min(block.age, where=block.age >= FIRST_AGE, initial=block.age[-1])
    return Stepwise(block.age, block.n, mx, float(start))


def _cumulative_hazard(q: Array) -> Array:
    return -np.log1p(-np.minimum(q, 1 - 1e-9))


@dataclass(frozen=True, eq=False)
class Spliced(Curve):
    """Observed rates, and from its first age on the fitted curve."""

    observed: Stepwise
    empty: Array  # the tables without an estimate, which get NaN
    rows: Array  # the tables with a fitted curve. The next two hold only those
    fitted: Curve | None
    first_age: Array  # a column
    bridges: bool  # whether the fitted curve also stands in for missing rates below its first age
    shift: float  # everything is fitted on exact ages, and `age_at="start"` only relabels the axis

    @cached_property
    def start(self) -> float:  # type: ignore[override]
        return self.observed.start

    @cached_property
    def end(self) -> Array:
        if not self.fitted:
            return self.observed.end
        return scatter(self.fitted.end - self.shift, self.rows, self.start)

    def hazard(self, x: Array) -> Array:
        return self._splice("hazard", x + self.shift)

    def ageing_rate(self, x: Array) -> Array:
        return self._splice("ageing_rate", x + self.shift)

    def _splice(self, function: str, x: Array) -> Array:
        values = getattr(self.observed, function)(x)
        if self.fitted:
            x, observed = x[self.rows], values[self.rows]
            on_curve = (x >= self.first_age) | (np.isnan(observed) & self.bridges)
            values[self.rows] = np.where(
                on_curve, getattr(self.fitted, function)(x), observed
            )
        values[self.empty] = np.nan
        return values
