"""A spline that is penalised for what real mortality does not do (Schmertmann 2021).

    log mu(x) = B(x) theta,    theta ~ N(theta0, tau S),    Var(D) = m + k m^2,

where theta0 and S are the mean and covariance of HMD's schedules. The overdispersion k
is estimated along with theta. So is the factor by which a table unlike those schedules
widens the prior (MacKay 1992):

    tau = max[1, (nu + q) / (nu + effective dimension)],
    q = (theta - theta0)' S^-1 (theta - theta0).
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.estimators import poisson
from modalage.estimators.contract import Batch, Estimate, Options, Posterior, Table
from modalage.estimators.poisson import times, weighted_square
from modalage.estimators.prior import (
    SIZE,
    YOUNGEST,
    Prior,
    common_basis,
    curve_of,
    shipped,
)

NU = 4  # the prior's own width counts as much as this many effective parameters
OLD = 50  # k is estimated apart below this age, where wars make spikes
# The error of a rate for each further year in its group, whose exposure by single age
# is a guess.
GROUP_ERROR = 0.005
RENEWALS = 12  # of k and tau, which by then have settled or circle closely
TOLERANCE = 0.02  # the gain in deviance below which a step is the last
UNLIKE = 4  # a table is flagged if tau is larger, so that the prior's SDs have doubled
# The SD of a further error in each coefficient, for intervals. The prior is right on
# average, but a few schedules bend more than most, and should be covered too.
ROUGHNESS = 0.012


def calibrated(table: Table, options: Options) -> Estimate:
    """Fit one table, and renew k and tau from the fit, until they have settled."""
    prior = options.prior or shipped()
    B = common_basis(table.x)
    theta = prior.mean
    tau = np.ones(())
    k = np.zeros(len(table.age))
    for _ in range(RENEWALS):
        P = prior.precision / tau
        theta, m, leverage = poisson.fit_spline(table, B, P, theta, prior.mean, k)
        k = _overdispersion(table, m, leverage)
        tau = _widening(theta, leverage, prior)
    return Estimate(
        curve_of(theta[None], table.age[0], options.mode_from).mu,
        theta,
        columns={"effective_dimension": leverage.sum()},
        flags=("unlike-prior",) if tau > UNLIKE else (),
    )


def _overdispersion(cells: Table | Cells, m: Array, leverage: Array) -> Array:
    """k at each age: one value for the young, and one for the old."""
    k = np.zeros(m.shape)
    for ages in [(cells.age >= YOUNGEST) & (cells.age < OLD), cells.age >= OLD]:
        parts = (values[..., ages] for values in (cells.deaths, m, leverage))
        k[..., ages] = poisson.overdispersion(*parts)[..., None]
    return np.maximum(k, (GROUP_ERROR * (cells.n - 1)) ** 2)


def _widening(theta: Array, leverage: Array, prior: Prior) -> Array:
    """tau."""
    q = np.vecdot((theta - prior.mean) @ prior.precision, theta - prior.mean)
    return np.maximum((NU + q) / (NU + leverage.sum(axis=-1)), 1)


class Calibration(NamedTuple):
    """Each table's fit. Near it, the log-likelihood is h'theta - theta'F theta / 2."""

    theta: Array
    V: Array  # its covariance, the inverse of F + the prior's precision
    F: Array
    h: Array
    tau: Array
    converged: Array

    @property
    def dimension(self) -> Array:
        return np.sum(self.V * self.F, axis=(1, 2))


def calibrate(cells: Cells, prior: Prior, widen: bool = True) -> Calibration:
    """Fit a batch, renewing k and tau at each step. Ages below 10 are left out."""
    B = common_basis(cells.x)
    known = cells.age >= YOUNGEST

    # Start from a weighted least-squares fit to the observed log rates.
    X = cells.mean(B)
    w = known * cells.deaths / (1 + 1e-3 * cells.deaths)
    F = weighted_square(X, w)
    score = (w * (cells.log_rates() - X @ prior.mean)) @ X
    theta = prior.mean + poisson.solve(F + prior.precision, score)

    V = np.empty_like(F)
    tau = np.ones(len(F))
    k = np.tile((GROUP_ERROR * (cells.n - 1)) ** 2, (len(F), 1))
    active = np.arange(len(F))
    for turn in range(60):
        own = cells.take(active)
        P = prior.precision / tau[active, None, None]
        m, X = poisson.linearise(own, theta[active] @ B.T, B)
        trust = known / (1 + k[active] * m)  # Poisson's share of the whole variance
        F[active] = weighted_square(X, trust * m)
        V[active] = covariance = np.linalg.inv(F[active] + P)
        pull = times(P, theta[active] - prior.mean)
        score = times(X.mT, trust * (own.deaths - m)) - pull
        step = times(covariance, score)
        longest = np.abs(step).max(axis=1, keepdims=True)
        step /= np.maximum(longest / 2, 1)  # a long step would overshoot
        theta[active] += step

        has_settled = np.vecdot(score, step) < TOLERANCE
        moving = (turn == 0) | ~has_settled
        if turn < RENEWALS:
            leverage = trust * m * np.vecdot(X @ covariance, X)
            k[active] = _overdispersion(own, m * np.exp(times(X, step)), leverage)
            if widen:
                tau[active[moving]] = _widening(theta[active], leverage, prior)[moving]
        active = active[moving]
        if not len(active):
            break
    h = times(F, theta) + (theta - prior.mean) @ prior.precision / tau[:, None]
    converged = np.bincount(active, minlength=len(F)) == 0
    return Calibration(theta, V, F, h, tau, converged)


def as_batch(
    fit: Calibration, cells: Cells, options: Options, posterior: Posterior | None
) -> Batch:
    m = _fitted_deaths(fit, cells)
    return Batch(
        curve_of(fit.theta, cells.age[0], options.mode_from),
        posterior,
        m,
        poisson.goodness(cells, m, fit.dimension),
        {"no-convergence": ~fit.converged, "unlike-prior": fit.tau > UNLIKE},
    )


def _fitted_deaths(fit: Calibration, cells: Cells) -> Array:
    return cells.total(cells.expected(fit.theta @ common_basis(cells.x).T))


def calibrated_batch(cells: Cells, options: Options) -> Batch:
    prior = options.prior or shipped()
    fit = calibrate(cells, prior)
    if not cells.has_counts:
        # A life table's radix is not its number of deaths. If its dx scatter more than
        # so many deaths would, scale them down until they do not.
        m = _fitted_deaths(fit, cells)
        pearson = np.sum((cells.deaths - m) ** 2 / (m + ~cells.used), axis=1)
        freedom = np.maximum(cells.used.sum(axis=1) - fit.dimension, 1)
        scale = np.maximum(pearson / freedom, 1)[:, None]
        fewer = cells._replace(
            deaths=cells.deaths / scale, exposure=cells.exposure / scale
        )
        fit = calibrate(fewer, prior)
    return as_batch(fit, cells, options, learned_posterior(cells, options, fit=fit))


def rough_precision(prior: Prior) -> Array:
    """The prior's precision, as intervals take it."""
    return np.linalg.inv(prior.covariance + ROUGHNESS**2 * np.eye(SIZE))


def learned_posterior(
    cells: Cells,
    options: Options,
    are_years: bool = False,
    fit: Calibration | None = None,
) -> Posterior:
    """The posterior under the learned prior, which other splines may borrow.

    A penalty on curvature says that hazards are straighter than they are, so a
    posterior under it is narrow and, with few deaths, in the wrong place. The learned
    prior knows the bends that the data may be hiding. Tables that `are_years` of one
    series also learn from each other.
    """
    prior = options.prior or shipped()
    fit = fit or calibrate(cells, prior)
    F_h = np.dstack([fit.F, fit.h])
    if are_years:
        F_h += _from_other_years(F_h, cells.time, prior.yearly)
    P = rough_precision(prior) / fit.tau[:, None, None]
    V = np.linalg.inv(F_h[..., :-1] + P)
    theta = times(V, F_h[..., -1] + P @ prior.mean)
    return Posterior(curve_of(theta, cells.age[0], options.mode_from), V)


def _from_other_years(F_h: Array, time: Array, Q: Array) -> Array:
    """What the other years tell of each, if theta takes random steps of covariance Q.

    Carried over t years, [F | h] becomes (I + t F Q)^-1 [F | h]. One pass each way
    gathers all the years.
    """
    others = np.zeros_like(F_h)
    for years in (np.argsort(time), np.argsort(time)[::-1]):
        carried = np.zeros_like(F_h[0])
        for before, year in pairwise(years):
            carried += F_h[before]
            t = abs(time[year] - time[before])
            carried = np.linalg.solve(np.eye(SIZE) + t * carried[:, :-1] @ Q, carried)
            others[year] += carried
    return others
