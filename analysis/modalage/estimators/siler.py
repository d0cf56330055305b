"""Siler's law from birth, with its senescent mode M (Bergeron-Boucher et al. 2015).

    mu(x) = h b1 exp(-b1 x) + c + b exp(b (x - M)).

theta is (M, b, c, h, r). The infant term adds up to h over a lifetime, and the share
r = exp(-b1) of it is left after the first birthday. Deaths pin these two down even
where they say little of b1.
"""

import numpy as np
from numpy.polynomial.legendre import leggauss

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.demography.curve import TINY
from modalage.demography.laws import Formula, Gompertz, Law, Siler
from modalage.estimators.contract import Batch, Options, Posterior
from modalage.estimators.laws import law_batch, starting_values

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
    """A child's hazard falls too fast for mid-year to stand for it, so take dx / Lx."""

    @staticmethod
    def mu(x: Array, **theta: Array) -> Array:
        young = x[:, x[0] < 10]
        H = [SilerByMode.H(young + u / 2, **theta) for u in [-1, *NODES, 1]]
        dx = -np.expm1(H[0] - H[-1])
        Lx = np.tensordot(WEIGHTS / 2, np.exp(H[0] - np.array(H[1:-1])), 1)
        rates = SilerByMode.mu(x, **theta)
        rates[:, : young.size] = dx / (Lx + TINY)
        return rates


def siler_batch(cells: Cells, options: Options) -> Batch:
    rates = np.exp(cells.log_rates())
    adults = cells._replace(deaths=cells.deaths * np.where(cells.age >= 50, 1, 1e-6))
    start = starting_values(Gompertz, adults)
    start["c"] = np.min(rates, axis=1, where=cells.deaths > 0, initial=1)
    start["h"] = rates[:, 0] * cells.n[0]
    start["r"] = np.full(len(rates), 0.1)
    batch = law_batch(YearlyRates, NAMES, cells, options, start)

    assert batch.posterior
    curve = Formula(SilerByMode, NAMES, batch.posterior.curve.theta)
    posterior = Posterior(curve, batch.posterior.covariance)
    return batch._replace(curve=curve, posterior=posterior)


def as_siler(mode: Array, b: Array, c: Array, h: Array, r: Array) -> Siler:
    """The same law, with its classical parameters."""
    return Siler(h * _b1(r), _b1(r), c, np.maximum(b * np.exp(-b * mode), TINY), b)
