"""Summaries of the whole length of life: its mean, its middle and its inequality.

Each is a function of the survival curve l(x) on a fine grid, so it works for every method. They describe
those alive at the grid's first age, x0. A measure's docstring is its row in the manual.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modalage.data.arrays import Array
from modalage.demography.curve import Curve


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """The survivors of each table, at equally spaced ages."""

    x: Array
    lx: Array  # tables x ages, from 1 down
    mode: (
        Array | Callable[[], Array]
    )  # or the search for it, which runs only if a measure asks for M

    @classmethod
    def of(
        cls, curve: Curve, mode: Array | Callable[[], Array], step: float = 0.1
    ) -> "Lifetimes":
        x = curve.start + step * np.arange(
            (min(curve.end.max(), 200) - curve.start) // step + 1
        )
        mu = curve.hazard(
            np.broadcast_to(x[:-1] + step / 2, (len(curve.end), len(x) - 1))
        )
        return cls(
            x, np.exp(-step * np.pad(np.cumsum(mu, axis=1), [(0, 0), (1, 0)])), mode
        )

    @cached_property
    def M(self) -> Array:
        """The mode, as a column."""
        return self.mode() if callable(self.mode) else self.mode

    def integral(self, values: Array) -> Array:
        return np.trapezoid(values, dx=self.x[1] - self.x[0])

    def age_at(self, alive: Array | float) -> Array:
        """The ages at which these shares of each table are still alive."""
        shares = np.broadcast_to(alive, (len(self.lx), *np.shape(alive)[1:]))
        return np.array(
            [
                np.interp(-share, -lx, self.x)
                for share, lx in zip(shares, self.lx, strict=True)
            ]
        )


Measure = Callable[[Lifetimes], Array]
MEASURES: dict[str, Measure] = {}


def measure(function: Measure) -> Measure:
    """Offer a function to `--measures`, under its own name."""
    MEASURES[function.__name__] = function
    return function


@measure
def expectancy(life: Lifetimes) -> Array:
    r"""Remaining life expectancy, $e(x_0) = \int l(x) dx$."""
    return life.integral(life.lx)


@measure
def median(life: Lifetimes) -> Array:
    """The age by which half have died."""
    return life.age_at(0.5)


@measure
def sd(life: Lifetimes) -> Array:
    r"""The standard deviation of the age at death, $\sqrt{2 \int (x - x_0) l(x) dx - e(x_0)^2}$."""
    return np.sqrt(
        2 * life.integral((life.x - life.x[0]) * life.lx) - expectancy(life) ** 2
    )


@measure
def sd_below_mode(life: Lifetimes) -> Array:
    """$SD(M-)$: the root mean square distance from $M$ of the deaths before it."""
    before = np.maximum(life.M - life.x, 0)
    dead = 1 - np.array(
        [np.interp(M, life.x, lx) for M, lx in zip(life.M[:, 0], life.lx, strict=True)]
    )
    return np.sqrt(
        2 * life.integral(before * (1 - life.lx)) / np.where(dead > 0, dead, np.nan)
    )


@measure
def iqr(life: Lifetimes) -> Array:
    """The interquartile range of the age at death."""
    return np.diff(life.age_at(np.array([[0.75, 0.25]])))[:, 0]


@measure
def shortest_half(life: Lifetimes) -> Array:
    """The length of the shortest span of ages that holds half of the deaths: Kannisto's C50."""
    first = (life.lx > 0.5).any(axis=0)  # the ages at which such a span can start
    spans = life.age_at(life.lx[:, first] - 0.5) - life.x[first]
    return np.min(spans, axis=1, initial=np.inf, where=~(life.lx[:, first] <= 0.5))


@measure
def e_dagger(life: Lifetimes) -> Array:
    r"""The life expectancy lost at death (Vaupel 1986), $e^\dagger = -\int l(x) \ln l(x) dx$."""
    return -life.integral(life.lx * np.log(np.maximum(life.lx, 1e-300)))


@measure
def gini(life: Lifetimes) -> Array:
    r"""The Gini coefficient of remaining life (Hanada 1983), $G = 1 - \int l(x)^2 dx / e(x_0)$."""
    return 1 - life.integral(life.lx**2) / expectancy(life)
