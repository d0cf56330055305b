"""A spline that is penalised for what real schedules do not do, after Schmertmann's (2021) D-splines.

    log mu(x) = B(x) theta,    theta ~ N(theta0, tau S),    Var(D) = m + k m^2,

where theta0 and S are the mean and covariance of HMD's schedules. Each step of Fisher scoring also renews the
overdispersion k, and the factor by which a table unlike those schedules widens the prior (MacKay 1992):

    tau = max[1, (nu + (theta - theta0)' S^-1 (theta - theta0)) / (nu + effective dimension)].
"""

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.data.errors import InputError
from modalage.estimators.poisson import (
    goodness,
    linearise,
    overdispersion,
    times,
    weighted_square,
)
from modalage.estimators.prior import (
    YOUNGEST,
    Calibration,
    Schedules,
    common_basis,
    curve_of,
    shipped,
)
from modalage.estimators.registry import Method, Options, Smooth, register

NU = 4  # the prior's own width counts as much as this many effective parameters
OLD = 50  # k is estimated apart below this age, where wars make spikes
GROUP_ERROR = 0.005  # in a rate, for each further year in its group, since the exposure's spread is a guess


def calibrate(cells: Cells, prior: Schedules, widen: bool = True) -> Calibration:
    """Fit each table under the prior, which knows nothing of ages below 10 and so leaves them out."""
    B, P, known = common_basis(cells.x), prior.precision, cells.age >= YOUNGEST
    least_k = (GROUP_ERROR * (cells.n - 1)) ** 2

    # Start from a weighted least-squares fit to the observed log rates.
    X = B if cells.groups is None else cells.groups @ B / cells.n[:, None]
    w = known * cells.deaths / (1 + 1e-3 * cells.deaths)
    F, score = weighted_square(X, w), (w * (cells.log_rates() - X @ prior.mean)) @ X
    theta = prior.mean + np.linalg.solve(F + P, score[..., None])[..., 0]

    V, tau, k = np.empty_like(F), np.ones(len(F)), np.tile(least_k, (len(F), 1))
    active = np.arange(len(F))
    for turn in range(60):
        own, precision = cells.take(active), P / tau[active, None, None]
        m, X = linearise(own, theta[active] @ B.T, B)
        trust = known / (
            1 + k[active] * m
        )  # the Poisson variance as a share of the whole
        F[active] = information = weighted_square(X, trust * m)
        V[active] = covariance = np.linalg.inv(information + precision)
        score = times(X.mT, trust * (own.deaths - m)) - times(
            precision, theta[active] - prior.mean
        )
        step = times(covariance, score)
        step /= np.maximum(
            np.abs(step).max(axis=1, keepdims=True) / 2, 1
        )  # a long one would overshoot
        theta[active] += step

        moving = ~(np.vecdot(score, step) < 0.02) | (turn == 0)
        if turn < 12:  # by then they have settled, or circle closely
            leverage, m = (
                trust * m * np.vecdot(X @ covariance, X),
                m * np.exp(times(X, step)),
            )
            k[active] = np.maximum(_overdispersion(own, m, leverage, known), least_k)
            distance = np.vecdot(
                (theta[active] - prior.mean) @ P, theta[active] - prior.mean
            )
            widened = np.maximum(
                (NU + widen * distance) / (NU + leverage.sum(axis=1)), 1
            )
            tau[active[moving]] = widened[moving]
        active = active[moving]
        if not len(active):
            break
    return Calibration(theta, V, F, tau, np.bincount(active, minlength=len(F)) == 0)


def _overdispersion(cells: Cells, m: Array, leverage: Array, known: Array) -> Array:
    """k at each age: one value for the young, and one for the old."""
    old = cells.age >= OLD
    k_young, k_old = (
        overdispersion(cells.deaths[:, ages], m[:, ages], leverage[:, ages])
        for ages in (known & ~old, old)
    )
    return np.where(old, k_old[:, None], k_young[:, None])


def fit_calibrated(cells: Cells, options: Options) -> Smooth:
    if cells.age[0] < YOUNGEST:
        raise InputError(
            f"calibrated knows mortality from age {YOUNGEST} on: start the ages there, or later"
        )
    fit = calibrate(cells, options.prior or shipped())
    m = cells.total(cells.expected(fit.theta @ common_basis(cells.x).T))
    columns = goodness(cells, m, np.sum(fit.V * fit.F, axis=(1, 2)))
    curve = curve_of(fit.theta, cells.age[0], options.mode_from)
    return Smooth(curve, None, m, fit.converged, columns, fit)


register(
    Method(
        "calibrated",
        "spline",
        fit_calibrated,
        summary="fitting each year's death rates with a spline whose prior was learned from the Human "
        "Mortality Database",
        citation="Schmertmann 2021",
    )
)
