"""Small areas fitted together, so that each borrows the curve that they share.

As in TOPALS, and in Alexander, Zagheni and Barbieri (2017), each area's spline strays
from the family's, whose own prior is the one that `calibrated` learned:

    theta ~ N(theta_f, tau C),    C = a S + b (level)(level)' + c (tilt)(tilt)'.

a, b and c say how far the areas differ in shape, level and slope. They maximise the
marginal likelihood, times the product of their roots, which keeps a small family from
concluding that its areas do not differ at all (Chung et al. 2013). An area that does
not belong widens its own prior by tau, as in `calibrated`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.estimators.calibrated import (
    ROUGHNESS,
    as_batch,
    calibrate,
    rough_precision,
)
from modalage.estimators.contract import Batch, Options, Posterior
from modalage.estimators.poisson import times
from modalage.estimators.prior import AGES, SIZE, Prior, shipped

TILT = (AGES - 75) / 25
MOST_AREAS = 400  # so many are enough to learn a, b and c from
STRANGER = 2.5  # an area is flagged if its tau is larger


class Family(NamedTuple):
    """What some areas have in common."""

    prior: Prior  # of an area, around theta_f
    error: Array  # the covariance of theta_f


def learn_family(parts: list[Cells], options: Options) -> Family:
    """From the areas' cells, which come in a part for each set of age groups."""
    prior = options.prior or shipped()
    kinds = np.array([prior.covariance, np.ones((SIZE, SIZE)), np.outer(TILT, TILT)])
    variances = np.array([0.02, 0.02, 0.005])  # a, b and c

    # Each round takes the areas' likelihoods as quadratic around their last fits.
    area_prior = prior
    for _ in range(3):
        fits = [calibrate(cells, area_prior) for cells in parts]
        F = np.concatenate([fit.F for fit in fits])
        h = np.concatenate([fit.h for fit in fits])
        tau = np.concatenate([fit.tau for fit in fits])
        some = slice(None, None, len(F) // MOST_AREAS + 1)
        for _ in range(10):  # MacKay's (1992) steps towards the maximum
            C = np.tensordot(variances, kinds, 1)
            _, error, W, u = _shared_curve(F[some], h[some], tau[some], C, prior)
            # For each kind K, compare the sum of u'Ku with what chance would give.
            seen = np.sum(kinds * (u.T * tau[some] @ u), axis=(1, 2))
            by_chance = np.tensordot(tau[some], W - W @ error @ W, 1)
            expected = np.sum(kinds * by_chance, axis=(1, 2))
            variances = np.minimum((variances * seen + 1) / expected, 1)
        C = np.tensordot(variances, kinds, 1)
        theta_f, error, _, _ = _shared_curve(F, h, tau, C, prior)
        area_prior = replace(prior, mean=theta_f, covariance=C)
    return Family(area_prior, error)


def _shared_curve(
    F: Array, h: Array, tau: Array, C: Array, prior: Prior
) -> tuple[Array, Array, Array, Array]:
    """theta_f and its covariance; and each area's information W and score u for it.

    An area says less of theta_f than of its own theta, since it strays by tau C:

        W = (I + tau F C)^-1 F,    u = (I + tau F C)^-1 (h - F theta_f).
    """
    blur = np.eye(SIZE) + tau[:, None, None] * F @ C
    W_h = np.linalg.solve(blur, np.dstack([F, h]))
    W = W_h[..., :-1]
    P = rough_precision(prior)
    error = np.linalg.inv(W.sum(axis=0) + P)
    theta_f = error @ (W_h[..., -1].sum(axis=0) + P @ prior.mean)
    return theta_f, error, W, W_h[..., -1] - times(W, theta_f)


def family_batch(family: Family, cells: Cells, options: Options) -> Batch:
    fit = calibrate(cells, family.prior)
    # The family's error reaches an area as far as the area leans on the family.
    leaning = np.eye(SIZE) - fit.V @ fit.F
    shared_error = family.error + ROUGHNESS**2 * np.eye(SIZE)
    V = fit.V + leaning @ shared_error @ leaning.mT
    batch = as_batch(fit, cells, options, None)
    assert batch.curve
    flags = {"no-convergence": ~fit.converged, "unlike-family": fit.tau > STRANGER}
    return batch._replace(posterior=Posterior(batch.curve, V), flags=flags)
