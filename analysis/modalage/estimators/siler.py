"""Siler's law from birth, in terms of its senescent mode M (Bergeron-Boucher et al. 2015).

    mu(x) = h b1 exp(-b1 x) + c + b exp(b (x - M)).

theta is (M, b, c, h, r). The infant term adds up to h over a lifetime, and the share r = exp(-b1) of it is
left after the first birthday. Deaths pin these two down even where they say little of b1.
"""

import numpy as np
from numpy.polynomial.legendre import leggauss

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.demography.laws import TINY, Formula, Gompertz, Law, Siler
from modalage.estimators.laws import fit_law, line_in_age
from modalage.estimators.registry import Method, Options, Smooth, register

NAMES = ("mode", "b", "c", "h", "r")
STEEPEST = 8  # b1 at r = 0. Yearly ages cannot tell a steeper fall from this one
NODES, WEIGHTS = leggauss(5)


def _b1(r: Array) -> Array:
    return -np.log(np.minimum(r + np.exp(-STEEPEST), 0.99))


class SilerByMode(Law):
    @staticmethod
    def mu(x: Array, h: Array, r: Array, **adult: Array) -> Array:
        return h * _b1(r) * np.exp(-_b1(r) * x) + Gompertz.mu(x, **adult)

    @staticmethod
    def H(x: Array, h: Array, r: Array, **adult: Array) -> Array:
        return h * -np.expm1(-_b1(r) * x) + Gompertz.H(x, **adult)


class YearlyRates(Law):
    """A child's hazard falls too fast for mid-year to stand for the year, so its rate is d(x) / L(x)."""

    @staticmethod
    def mu(x: Array, **theta: Array) -> Array:
        rates, young = SilerByMode.mu(x, **theta), x[:, x[0] < 10]
        first, *inside, last = (
            SilerByMode.H(young + u / 2, **theta) for u in [-1, *NODES, 1]
        )
        lived = sum(
            w / 2 * np.exp(first - H) for w, H in zip(WEIGHTS, inside, strict=True)
        )
        rates[:, : young.size] = -np.expm1(first - last) / (lived + TINY)
        return rates


def _start(cells: Cells) -> dict[str, Array]:
    rates = np.exp(cells.log_rates())
    adults = cells._replace(deaths=cells.deaths * np.where(cells.age >= 50, 1, 1e-6))
    lowest = np.min(rates, axis=1, where=cells.deaths > 0, initial=1)
    return line_in_age(adults) | {
        "c": lowest,
        "h": rates[:, 0] * cells.n[0],
        "r": np.full(len(rates), 0.1),
    }


def fit_siler(cells: Cells, options: Options) -> Smooth:
    smooth = fit_law(YearlyRates, NAMES, _start, cells, options)
    return smooth._replace(curve=Formula(SilerByMode, NAMES, smooth.curve.theta))


def _classical(mode: Array, b: Array, c: Array, h: Array, r: Array) -> Siler:
    return Siler(h * _b1(r), _b1(r), c, np.maximum(b * np.exp(-b * mode), TINY), b)


summary = "fitting Siler's law from birth by Poisson likelihood"
register(
    Method(
        "siler", "law", fit_siler, summary, "Siler 1979", first_age=0, law=_classical
    )
)
