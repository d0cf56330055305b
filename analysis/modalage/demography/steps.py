"""A law worked out as a life table in one-year steps, as in Canudas-Romo (2008)."""

import numpy as np
from numpy.typing import ArrayLike

from modalage.data.arrays import Array
from modalage.demography.curve import Curve, Stepwise
from modalage.demography.distribution import Distribution, Values


class Steps(Distribution):
    """A law with deaths at whole ages only: l(x + 1) = l(x) exp(-mu(x))."""

    curve: Stepwise
    _dx: Array

    def __init__(self, law: Curve, shape: tuple[int, ...]) -> None:
        age = np.arange(law.end.max() + 1)
        curve = Stepwise(
            age, np.diff(age, append=np.inf), law.hazard(age[None]), start=0
        )
        dx = -np.diff(np.exp(-np.cumsum(curve.mx, axis=1)), axis=1, prepend=1)
        rose = np.diff(dx, axis=1, prepend=np.inf) > 0  # which leaves out infancy
        M = age[np.where(rose, dx, 0).argmax(axis=1)][:, None]
        vars(self).update(curve=curve, _dx=dx, _M=M, _shape=shape)

    def ageing_rate(self, x: ArrayLike) -> Values:
        return self._at(lambda ages: self.curve.ageing_rate(ages + 1), x)

    def density(self, x: ArrayLike) -> Values:
        return self._at(lambda ages: self.curve.in_group(self._dx, ages), x)

    @property
    def density_at_mode(self) -> Values:
        return self._each(self.curve.in_group(self._dx, self._M))

    def _spread_from(self, age: Array) -> Array:
        dx = self._dx * (self.curve.age >= age)
        return np.sqrt(np.average((self.curve.age - self._M) ** 2, axis=1, weights=dx))
