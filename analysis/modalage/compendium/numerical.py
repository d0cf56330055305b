"""Brute force, to check a paper's formulas without using them or the estimators."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq


def derivative(f: Callable[[Any], Any], x: Any, h: Any = 1e-3) -> Any:
    """The slope of `f` at `x`, by central differences."""
    return (f(x + h) - f(x - h)) / (2 * h)


def highest(f: Callable[[Any], Any], h: float = 1e-3) -> float:
    """The age of a curve's one adult peak, found from its values alone.

    Examples
    --------
    >>> round(highest(lambda x: -((x - 87.25) ** 2)), 6)
    87.25
    """
    near = max(range(40, 400, 10), key=f)
    return float(brentq(lambda x: derivative(f, x, h), near - 10, near + 10))


@dataclass(frozen=True)
class Integrated:
    """Survival, density and the adult mode, from nothing but a hazard."""

    hazard: Callable[[float], float]

    def survival(self, x: float) -> float:
        return float(np.exp(-quad(self.hazard, 0, x, epsabs=1e-12)[0]))

    def density(self, x: float) -> float:
        return self.hazard(x) * self.survival(x)

    @property
    def mode(self) -> float:
        return highest(self.density)
