"""The curve of a fit: the fitted one where there is one, and the observed rates elsewhere."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from modalage.data.arrays import Array
from modalage.demography.curve import Curve, Stepwise


def scatter(values: Array, rows: Array, empty: Any = np.nan) -> Array:
    """Put the values of the tables that were fitted among those that were not."""
    everyone = np.full((len(rows), *values.shape[1:]), empty)
    everyone[rows] = values
    return everyone


@dataclass(frozen=True, eq=False)
class Spliced(Curve):
    """Observed rates, and from its first age on the fitted curve. A table without an estimate has NaN."""

    observed: Stepwise
    rows: Array  # which tables have an estimate. The next two hold only those
    fitted: Curve | None = None
    first_age: Array | float = 0
    shift: float = 0  # everything is fitted on exact ages, and `age_at="start"` only relabels the axis
    bridges: bool = True  # missing young ages. A cohort may lack too many for that
    empty: Array | None = None  # the tables whose estimate is withheld

    @cached_property
    def start(self) -> float:  # type: ignore[override]
        return self.observed.start

    @cached_property
    def end(self) -> Array:
        return (
            scatter(self.fitted.end - self.shift, self.rows, self.start) if self.fitted else self.observed.end
        )

    def hazard(self, x: Array) -> Array:
        return self._splice("hazard", x + self.shift)

    def ageing_rate(self, x: Array) -> Array:
        return self._splice("ageing_rate", x + self.shift)

    def _splice(self, function: str, x: Array) -> Array:
        values, x = getattr(self.observed, function)(x)[self.rows], x[self.rows]
        if self.fitted:
            # A spline bridges missing young ages, so it serves wherever there is no observed rate.
            on_curve = (x >= self.first_age) | (np.isnan(values) & self.bridges)
            values = np.where(on_curve, getattr(self.fitted, function)(x), values)
        values = values if self.rows.all() else scatter(values, self.rows)
        return values if self.empty is None else np.where(self.empty[:, None], np.nan, values)
