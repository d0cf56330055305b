"""What the data leave unknown about a fitted curve. Every interval comes from here."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.demography.curve import Parametric
from modalage.estimators.calibrated import calibrate
from modalage.estimators.poisson import times
from modalage.estimators.prior import curve_of, shipped
from modalage.estimators.registry import Options, Smooth

DRAWS = 200
# The SD of a further error in each coefficient. The learned prior is right on average, but a few schedules
# bend far more than most, and an interval should hold for those too.
ROUGHNESS = 0.025


@dataclass(frozen=True, eq=False)
class Posterior:
    """A normal distribution of each table's theta, centred on that of `curve`."""

    curve: Parametric
    covariance: Array  # tables x parameters x parameters

    def draw(self, tables: Array, draws: int = DRAWS, seed: int = 0) -> Parametric:
        """So many curves for each of the tables at these positions, one table after another.

        Every table gets the same random numbers, so that its result does not depend on what was fitted
        beside it. Where two tables must be independent, as in a difference, draw each with its own `seed`.
        """
        V = self.covariance[tables]
        normal = np.random.default_rng(seed).standard_normal((V.shape[1], draws // 2))
        if draws // 2 >= len(
            normal
        ):  # give them exactly the right covariance, so that few draws will do
            normal = np.linalg.qr(normal.T)[0].T * np.sqrt(draws // 2)
        noise = (
            np.linalg.cholesky((V + V.mT) / 2 * (1 + 1e-9 * np.eye(V.shape[1])))
            @ normal
        ).mT
        theta = self.curve.theta[tables, None] + np.concatenate([noise, -noise], axis=1)
        return self.curve.varied(
            tables.repeat(theta.shape[1]), theta.reshape(-1, V.shape[1])
        )

    def standard_error(self, gradient: Array) -> Array:
        """Of a measure with these derivatives with respect to theta: the delta method."""
        return np.sqrt(np.abs(np.vecdot(gradient, times(self.covariance, gradient))))


def posterior_of(
    smooth: Smooth, cells: Cells, options: Options, together: bool = False
) -> Posterior:
    """The posterior behind a fit's intervals. A P-spline's is not centred on the P-spline.

    A penalty on curvature says that hazards are straighter than they are, so a posterior under it is narrow
    and, with few deaths, in the wrong place. The learned prior knows the bends that the data may be hiding.
    """
    if smooth.covariance is not None:
        return Posterior(smooth.curve, smooth.covariance)
    prior = options.prior or shipped()
    fit = smooth.calibration or calibrate(cells, prior)
    # Near that fit the likelihood is exp(h'theta - theta'F theta / 2), and is kept as [F | h].
    h = (
        times(fit.F, fit.theta)
        + (fit.theta - prior.mean) @ prior.precision / fit.tau[:, None]
    )
    known = np.dstack([fit.F, h])
    if together:  # the tables are the years of a surface
        known += _from_other_years(known, cells.time, prior.yearly)
    P = np.linalg.inv(prior.covariance + ROUGHNESS**2 * np.eye(len(prior.mean)))
    known += np.column_stack([P, P @ prior.mean]) / fit.tau[:, None, None]
    V = np.linalg.inv(known[..., :-1])
    return Posterior(
        curve_of(times(V, known[..., -1]), cells.age[0], options.mode_from), V
    )


def _from_other_years(own: Array, time: Array, Q: Array) -> Array:
    """What the other years' likelihoods tell of each year, if theta takes a random walk with covariance Q.

    Carried over t years, [F | h] becomes (I + t F Q)^-1 [F | h]. One pass each way gathers all the years.
    """
    others = np.zeros_like(own)
    for years in (np.argsort(time), np.argsort(time)[::-1]):
        carried = np.zeros_like(own[0])
        for before, year in pairwise(years):
            carried += own[before]
            blur = np.eye(len(Q)) + abs(time[year] - time[before]) * carried[:, :-1] @ Q
            carried = np.linalg.solve(blur, carried)
            others[year] += carried
    return others
