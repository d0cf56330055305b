"""What a user asks of a law or a fit: its curve's measures, as numbers or arrays."""

from collections.abc import Callable
from numbers import Real
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from modalage.data.arrays import Array
from modalage.data.errors import InputError
from modalage.demography.curve import Curve
from modalage.demography.modal_measures import (
    age_reached_by,
    density,
    expectancy,
    shortest_interval,
    spread,
)

# A number for one table at one age, else a row for each table.
Values = float | NDArray[np.float64]


class Distribution:
    """The ages at death that follow from a curve."""

    curve: Curve
    _M: Array  # the mode, as a column
    _shape: tuple[int, ...]  # () for one table, else (tables,)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def hazard(self, x: ArrayLike) -> Values:
        r"""The force of mortality :math:`\mu(x)` at the ages `x`."""
        return self._at(self.curve.hazard, x)

    def survival(self, x: ArrayLike) -> Values:
        r"""The share :math:`l(x) = \exp(-\int^x \mu)` who live to the ages `x`."""
        return self._at(self.curve.survival, x)

    def density(self, x: ArrayLike) -> Values:
        r"""The share :math:`d(x) = \mu(x) l(x)` who die per year of age, at `x`."""
        return self._at(lambda ages: density(self.curve, ages), x)

    def ageing_rate(self, x: ArrayLike) -> Values:
        r"""The ageing rate :math:`k(x) = d \ln \mu / dx` (Horiuchi and Coale 1990)."""
        return self._at(self.curve.ageing_rate, x)

    def expectancy(self, x: ArrayLike) -> Values:
        r"""Remaining life expectancy :math:`e(x) = \int_x^\infty l(u) du / l(x)`."""
        return self._at(self._expectancies, x)

    def _expectancies(self, x: Array) -> Array:
        return np.hstack([expectancy(self.curve, age[:, None]) for age in x.T])

    @property
    def mode(self) -> Values:
        r"""The modal age at death, M, at which :math:`\mu(M) = k(M)`."""
        return self._each(self._M)

    @property
    def hazard_at_mode(self) -> Values:
        """The force of mortality at M."""
        return self._each(self.curve.hazard(self._M))

    @property
    def survival_at_mode(self) -> Values:
        """The share who live to M."""
        return self._each(self.curve.survival(self._M))

    @property
    def density_at_mode(self) -> Values:
        """The share who die per year of age at M."""
        return self._each(density(self.curve, self._M))

    @property
    def expectancy_at_mode(self) -> Values:
        """Remaining life expectancy at the mode, :math:`e(M)`."""
        return self._each(expectancy(self.curve, self._M))

    @property
    def sd_above_mode(self) -> Values:
        """SD(M+): the root mean square distance from M of the deaths beyond it."""
        return self._each(self._spread_from(self._M))

    @property
    def sd_about_mode(self) -> Values:
        """The root mean square distance from M of the deaths at all ages."""
        return self._each(self._spread_from(np.full_like(self._M, self.curve.start)))

    def survival_interval(self, share: float) -> Values:
        """How many years before M a `share` of people is still alive."""
        return self._each(self._M - age_reached_by(self.curve, _proportion(share)))

    def shortest_interval(self, share: float = 0.5) -> tuple[Values, Values]:
        """The first age and length of the shortest span with a `share` of deaths."""
        span = np.where(
            np.isnan(self._M), np.nan, shortest_interval(self.curve, _proportion(share))
        )
        return self._each(span[0]), self._each(span[1])

    def _spread_from(self, age: Array) -> Array:
        return spread(self.curve, self._M, age, self.curve.end)

    def _at(
        self,
        function: Callable[[Array], Array],
        x: ArrayLike,
        first: float | None = None,
    ) -> Values:
        """A function of age, in the shape of `x`. NaN below `first`, or the start."""
        try:
            ages = np.asarray(x, float)
        except (TypeError, ValueError):
            raise InputError(f"ages must be numbers, not {x!r}") from None
        grid = np.broadcast_to(ages.ravel(), (len(self.curve.end), ages.size))
        values = function(grid) if ages.size else grid
        first = self.curve.start if first is None else first
        values = np.where(ages.ravel() >= first, values, np.nan)
        values = values.reshape(self._shape + ages.shape)
        return values if values.ndim else float(values)

    def _each(self, values: Array) -> Values:
        return values.ravel().copy() if self._shape else float(values.item())


def _proportion(share: float) -> float:
    if not (isinstance(share, Real) and 0 < share < 1):
        raise InputError(f"a share must lie between 0 and 1, such as 0.5, not {share}")
    return share
