"""A spline that is penalised for what real mortality does not do (Schmertmann 2021).

    log mu(x) = B(x) theta,    theta ~ N(theta0, tau S),    Var(D) = m + k m^2,

where theta0 and S are the mean and covariance of HMD's schedules. The overdispersion k
is estimated along with theta. So is the factor by which a table unlike those schedules
widens the prior (MacKay 1992):

    tau = max[1, (nu + q) / (nu + effective dimension)],
    q = (theta - theta0)' S^-1 (theta - theta0).
"""

from functools import lru_cache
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
    bands = (cells.age[:, None] >= [YOUNGEST, OLD]) & (cells.age[:, None] < [OLD, 1000])
    k = poisson.overdispersion(cells.deaths, m, leverage, bands) @ bands.T
    return np.maximum(k, (GROUP_ERROR * (cells.n - 1)) ** 2)


def _widening(theta: Array, leverage: Array, prior: Prior) -> Array:
    """tau."""
    departure = theta - prior.mean
    q = np.vecdot(departure @ prior.precision, departure)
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
    k = (GROUP_ERROR * (cells.n - 1)) ** 2 + np.zeros_like(w)
    active = np.arange(len(F))
    for turn in range(60):
        P = prior.precision / tau[active, None, None]
        now = theta[active]
        m, X = poisson.linearise(cells, now @ B.T, B)
        trust = known / (1 + k * m)  # Poisson's share of the whole variance
        w = trust * m
        F[active] = information = weighted_square(X, w)
        V[active] = covariance = poisson.inverse(information + P)
        score = times(X.mT, trust * (cells.deaths - m)) - times(P, now - prior.mean)
        step = times(covariance, score)
        longest = np.abs(step).max(axis=1, keepdims=True)
        step /= np.maximum(longest / 2, 1)  # a long step would overshoot
        theta[active] = now = now + step

        moving = (turn == 0) | ~(np.vecdot(score, step) < TOLERANCE)
        active = active[moving]
        if not len(active):
            break
        if turn < RENEWALS:
            leverage = w * np.vecdot(X @ covariance, X)
            k = _overdispersion(cells, m * np.exp(times(X, step)), leverage)
            if widen:
                tau[active] = _widening(now, leverage, prior)[moving]
        if not moving.all():
            cells = cells.take(moving)
            k = k[moving]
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


@lru_cache(maxsize=1)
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
    F_h = np.concatenate([fit.F, fit.h[..., None]], axis=2)
    if are_years:
        F_h += _from_other_years(F_h, cells.time, prior.yearly)
    P = rough_precision(prior) / fit.tau[:, None, None]
    V = poisson.inverse(F_h[..., :-1] + P)
    theta = times(V, F_h[..., -1] + P @ prior.mean)
    return Posterior(curve_of(theta, cells.age[0], options.mode_from), V)


def _from_other_years(F_h: Array, time: Array, Q: Array) -> Array:
    """What the other years tell of each, if theta takes random steps of covariance Q.

    Carried over t years, [F | h] becomes R (R + t F)^-1 [F | h], with R = Q^-1. One
    pass each way gathers all the years, and the two are made side by side.
    """
    forward = np.argsort(time)
    passes = np.column_stack([forward, forward[::-1]])
    gaps = np.abs(np.diff(time[passes], axis=0))[..., None, None]
    R = np.linalg.inv(Q)
    others = np.zeros_like(F_h)
    carried = np.zeros((2, *F_h[0].shape))
    for (before, year), t in zip(pairwise(passes), gaps, strict=True):
        carried += F_h[before]
        carried = R @ poisson.solve(R + t * carried[..., :-1], carried)
        others[year[0]] += carried[0]
        others[year[1]] += carried[1]
    return others
