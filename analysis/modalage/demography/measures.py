"""The measures that a user can ask for: of the mode, and of the whole length of life.

Each is a function of the hazard and survival on a fine grid of ages, so it works for
every method. They describe those alive at the grid's first age, x0. A measure's
docstring is its row in the manual.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from modalage.data.arrays import Array, only_where_known, ratio, sum_before
from modalage.data.errors import InputError
from modalage.data.labels import Names, listed, names_in
from modalage.demography.curve import TINY, Curve

NOBODY_LEFT = 200  # the age at which every sum over ages stops


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """Some curves, with the measures of each: `life["e_dagger"]` has one for a row."""

    curve: Curve
    known: Mapping[str, Array] = field(default_factory=dict)  # measures found otherwise
    step: float = 0.1
    smooth: Curve | None = None  # the part of `curve` in which to look for the mode
    mode_from: float = 40
    mode_to: float = 130
    last: Array | float = NOBODY_LEFT  # the age at which the sum of SD(M+) stops

    def __getitem__(self, name: str) -> Array:
        return self.known[name] if name in self.known else MEASURES[name](self)

    @cached_property
    def x(self) -> Array:
        years = min(self.curve.end.max(), NOBODY_LEFT) - self.curve.start
        return self.curve.start + self.step * np.arange(years // self.step + 1)

    @cached_property
    def mu(self) -> Array:
        """The hazard in the step that starts at each x."""
        return self.curve.hazard(self.x[None] + self.step / 2)

    @cached_property
    def lx(self) -> Array:
        """Survival from x0 to each x."""
        return np.exp(-self.step * sum_before(self.mu))

    @cached_property
    def M(self) -> Array:
        """The mode, as a column."""
        return self["mode"][:, None]

    def integral(self, values: Array) -> Array:
        """Over all ages, by the trapezoid rule."""
        return self.step * (values.sum(axis=1) - (values[:, 0] + values[:, -1]) / 2)

    def age_at(self, alive: Array | float) -> Array:
        """The ages at which these shares are still alive: rows x shares."""
        # Set end to end, all rows make one rising curve, which one call can search.
        offset = 2 * np.arange(len(self.lx))[:, None]
        rising = offset - np.nan_to_num(self.lx)
        wanted = np.clip(offset - alive, rising[:, :1], rising[:, -1:])
        ages = np.interp(wanted, rising.ravel(), np.tile(self.x, len(offset)))
        return np.where(np.isnan(self.lx[:, -1:]), np.nan, ages)


def mode(life: Lifetimes) -> Array:
    """The modal age at death, $M$."""
    # A parabola through the highest peak of log d(x) at whole years. That is quick
    # enough for draws, and within about 0.01 year of the root that `peaks` finds.
    curve = life.smooth or life.curve
    x = np.arange(max(life.mode_from, curve.start), life.mode_to)
    mu = curve.hazard(x[None])
    slope = np.diff(np.log(mu + TINY)) - np.sqrt(mu[:, 1:] * mu[:, :-1])
    is_peak = (slope[:, :-1] > 0) & (slope[:, 1:] <= 0)
    top = is_peak.argmax(axis=1)
    several = is_peak.sum(axis=1) > 1
    log_d = slope[several, :-1].cumsum(axis=1)
    top[several] = np.where(is_peak[several], log_d, -np.inf).argmax(axis=1)
    rise, fall = np.take_along_axis(slope, top[:, None] + [0, 1], axis=1).T
    M = x[top] + 0.5 + ratio(rise, rise - fall)
    higher_end = np.where(slope[:, 0] > 0, x[-1], only_where_known(slope[:, 0], x[0]))
    return np.where(is_peak.any(axis=1), M, higher_end)


def sd_above_mode(life: Lifetimes) -> Array:
    """$SD(M+)$: the root mean square distance from $M$ of the deaths after it."""
    old = life.x + life.step > np.fmin.reduce(life.M, axis=None, initial=life.x[-1])
    start = np.maximum(life.x[old], life.M)
    width = np.maximum(np.minimum(life.x[old] + life.step, life.last) - start, 0)
    risk = np.where(width > 0, width * life.mu[:, old], 0)
    deaths = np.exp(-sum_before(risk)) * -np.expm1(-risk)
    squares = (start + width / 2 - life.M) ** 2
    return np.sqrt(np.vecdot(deaths, squares) / (deaths.sum(axis=1) + TINY))


def hazard_at_mode(life: Lifetimes) -> Array:
    r"""The force of mortality at the mode, $\mu(M)$."""
    return life.curve.hazard(life.M)[:, 0]


def survival_at_mode(life: Lifetimes) -> Array:
    """The share of those alive at $x_0$ who live to $M$, $l(M)$."""
    lived = np.clip(life.M - life.x, 0, life.step)
    return np.exp(-np.sum(lived * life.mu, axis=1, where=~(lived == 0)))


def density_at_mode(life: Lifetimes) -> Array:
    r"""The share of those alive at $x_0$ who die per year of age at $M$."""
    return life["hazard_at_mode"] * life["survival_at_mode"]


def expectancy(life: Lifetimes) -> Array:
    r"""Remaining life expectancy at $x_0$, not at birth: $e(x_0) = \int l(x) dx$."""
    return life.integral(life.lx)


def median(life: Lifetimes) -> Array:
    """The age by which half of those alive at $x_0$ have died."""
    return life.age_at(0.5)[:, 0]


def sd(life: Lifetimes) -> Array:
    """The standard deviation of the ages at death from $x_0$ on."""
    mean_square = 2 * life.integral((life.x - life.x[0]) * life.lx)
    return np.sqrt(mean_square - expectancy(life) ** 2)


def sd_below_mode(life: Lifetimes) -> Array:
    """$SD(M-)$: the root mean square distance from $M$ of the deaths since $x_0$."""
    squares = 2 * life.integral(np.maximum(life.M - life.x, 0) * (1 - life.lx))
    return np.sqrt(ratio(squares, 1 - survival_at_mode(life)))


def iqr(life: Lifetimes) -> Array:
    """The interquartile range of the ages at death from $x_0$ on."""
    return np.diff(life.age_at(np.array([0.75, 0.25])))[:, 0]


def shortest_half(life: Lifetimes) -> Array:
    """The shortest span of ages that holds half of the deaths from $x_0$ on.

    Kannisto's C50 counts from birth, and is far longer where many children die.
    """
    alive = np.linspace(0.5, 1, 101)[1:]  # at the span's start
    return np.min(life.age_at(alive - 0.5) - life.age_at(alive), axis=1)


def e_dagger(life: Lifetimes) -> Array:
    r"""The life expectancy lost at death (Vaupel 1986), from $x_0$ on.

    $e^\dagger = -\int l(x) \ln l(x) dx$.
    """
    return life.integral(life.lx * life.step * sum_before(life.mu))


def gini(life: Lifetimes) -> Array:
    r"""The Gini coefficient (Hanada 1983) of the life that remains at $x_0$.

    $G = 1 - \int l(x)^2 dx / e(x_0)$.
    """
    return 1 - life.integral(life.lx**2) / expectancy(life)


MEASURES: dict[str, Callable[[Lifetimes], Array]] = {
    "mode": mode,
    "sd_above_mode": sd_above_mode,
    "hazard_at_mode": hazard_at_mode,
    "survival_at_mode": survival_at_mode,
    "density_at_mode": density_at_mode,
    "expectancy": expectancy,
    "median": median,
    "sd": sd,
    "sd_below_mode": sd_below_mode,
    "iqr": iqr,
    "shortest_half": shortest_half,
    "e_dagger": e_dagger,
    "gini": gini,
}


def measure_names(wanted: Names) -> list[str]:
    """One measure's name or several, as a list."""
    names = names_in(wanted, "measures")
    for name in names:
        if name not in MEASURES:
            raise InputError(
                f"there is no measure {name!r}; the measures are {listed(MEASURES)}"
            )
    return names
