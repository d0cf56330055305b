"""Intervals for a spline's M and SD(M+), which hold where the density has a flat top or a second peak.

An age could be the mode if the slope of log d(x) could be zero there (Fieller 1954), and d(x) could be as
high as at the posterior's peak. Both are tested at every year of age, so no curve need be drawn.
"""

import numpy as np

from modalage.data.arrays import Array, sum_before
from modalage.estimators.prior import common_basis
from modalage.inference.posterior import Posterior

OLDEST = 130


class Density:
    """log d(x) under a posterior, at every year of age, with its errors. It is scaled to 1 at its peak."""

    def __init__(self, posterior: Posterior, M: Array, mode_from: float) -> None:
        curve, tables = posterior.curve, np.arange(len(M))
        self.x = x = np.arange(
            np.clip(mode_from, curve.start, OLDEST - 2), OLDEST + 1.0
        )
        both = curve.hazard(np.append(x, x + 0.5) + np.zeros_like(M))
        mu, mu_between = both[:, : len(x)], both[:, len(x) :]
        log_d = np.log(mu + 1e-300) - sum_before(mu_between)
        J = common_basis(x) - sum_before(
            mu_between[..., None] * common_basis(x + 0.5)
        )  # its derivatives

        self.slope = np.diff(log_d)
        peaks = self.falls_through_zero(self.slope)
        peak = peaks[
            tables,
            np.where(np.isnan(peaks), -np.inf, log_d[:, 1:-1]).argmax(axis=1),
            None,
        ]
        self.peak = np.clip(
            np.where(np.isnan(peak), M, peak), x[0], x[-2]
        )  # without a peak, M stands in
        top = np.round(self.peak[:, 0] - x[0]).astype(int)
        self.d = np.exp(np.minimum(log_d - log_d[tables, top, None], 50))
        self.J = J - J[tables, top, None]
        self.JV = self.J @ posterior.covariance

    def falls_through_zero(self, slope: Array) -> Array:
        """Within half a year of each inner age, where a slope goes from positive to negative; else NaN."""
        before, after = slope[:, :-1], slope[:, 1:]
        falls = (before > 0) & (after <= 0)
        return self.x[1:-1] - 0.5 + before / np.where(falls, before - after, np.nan)

    def mode_bounds(self, z: float) -> tuple[Array, Array]:
        """The youngest and the oldest age that could be the mode."""
        margin = z * _error(np.diff(self.J, axis=1), np.diff(self.JV, axis=1))
        least, most = self.slope - margin, self.slope + margin
        level = (np.minimum(least[:, :-1], least[:, 1:]) <= 0) & (
            np.maximum(most[:, :-1], most[:, 1:]) >= 0
        )
        # Test d(x) itself: the error of its logarithm is huge at ages that nobody reaches.
        could_be = level & (self.d * (1 + z * _error(self.J, self.JV)) >= 1)[:, 1:-1]
        first = np.fmax(self.falls_through_zero(least), self.x[1:-1] - 0.5)
        last = np.fmin(self.falls_through_zero(most), self.x[1:-1] + 0.5)
        return (
            np.where(could_be, first, self.peak).min(axis=1, keepdims=True),
            np.where(could_be, last, self.peak).max(axis=1, keepdims=True),
        )

    def shares(self, M: Array, end: Array) -> Array:
        """The deaths at each x, as a share of those between M and `end`."""
        inside = np.minimum(self.x + 0.5, np.maximum(end, M + 1)) - np.maximum(
            self.x - 0.5, M
        )
        deaths = self.d * np.maximum(inside, 0)
        return deaths / (deaths.sum(axis=1, keepdims=True) + 1e-300)

    def spread(self, M: Array, end: Array) -> Array:
        """SD(M+), if the mode were M."""
        return np.sqrt(np.vecdot(self.shares(M, end), (self.x - M) ** 2))[:, None]

    def spread_error(self, end: Array) -> Array:
        """The delta method: SD(M+) moves with log d(x) above M, and with M, which follows the slope there."""
        M, sd = self.peak, self.spread(self.peak, end)
        at_M = np.maximum(
            1 - np.abs(self.x[:-1] + 0.5 - M), 0
        )  # weights that interpolate the slope
        bend = np.minimum(np.vecdot(at_M, np.gradient(self.slope, axis=1)), -1e-4)[
            :, None
        ]
        of_M = np.diff(at_M, prepend=0, append=0) / bend
        direct = self.shares(M, end) * ((self.x - M) ** 2 - sd**2) / (2 * sd + 1e-9)
        of_sd = (
            direct + of_M * (self.spread(M + 0.5, end) - self.spread(M - 0.5, end))
        )[:, None]
        return _error(of_sd @ self.J, of_sd @ self.JV)


def _error(gradient: Array, times_V: Array) -> Array:
    return np.sqrt(np.abs(np.vecdot(gradient, times_V)))


def spline_bounds(
    posterior: Posterior, M: Array, end: Array, mode_from: float, z: float
) -> Array:
    """The lower and the upper ends, each with a column for M and one for SD(M+) summed up to `end`."""
    density = Density(posterior, M, mode_from)
    low, high = density.mode_bounds(z)
    around = density.spread(density.peak, end) + np.array(
        [-z, z]
    ) * density.spread_error(end)
    sds = np.hstack(
        [around, density.spread(low, end), density.spread(high, end)]
    )  # M may be on another peak
    return np.array(
        [
            np.column_stack([low, sds.min(axis=1)]),
            np.column_stack([high, sds.max(axis=1)]),
        ]
    )
