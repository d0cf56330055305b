"""The intervals of M and SD(M+). Every table gets these, so they draw no curves.

An age could be the mode if the slope of log d(x) could be zero there (Fieller 1954),
and d(x) could be as high as at the posterior's peak. Unlike a standard error, this
holds where the density has a flat top or a second peak. SD(M+) takes the delta method,
and also the values that the two ends for M would give.
"""

import numpy as np

from modalage.data.arrays import Array, sum_before
from modalage.demography.curve import TINY
from modalage.estimators.contract import Options, Posterior

OLDEST = 130


class Density:
    """d(x) under a posterior, at every year of age, scaled to 1 at its peak.

    J is the gradient of log d(x) with respect to theta, and V the covariance of theta.
    """

    def __init__(self, posterior: Posterior, M: Array, mode_from: float) -> None:
        curve = posterior.curve
        tables = np.arange(len(M))
        self.x = x = np.arange(np.clip(mode_from, curve.start, OLDEST - 2), OLDEST + 1)
        whole_and_half = np.append(x, x + 0.5)[None]
        mu, mu_between = np.split(curve.hazard(whole_and_half), 2, axis=1)
        G, G_between = np.split(curve.gradient(whole_and_half), 2, axis=1)
        log_d = np.log(mu + TINY**3) - sum_before(mu_between)
        J = G - sum_before(mu_between[..., None] * G_between)

        self.slope = np.diff(log_d)
        peaks = self.falls_through_zero(self.slope)
        heights = np.where(np.isnan(peaks), -np.inf, log_d[:, 1:-1])
        peak = peaks[tables, heights.argmax(axis=1), None]
        self.peak = np.clip(np.where(np.isnan(peak), M, peak), x[0], x[-2])
        top = np.round(self.peak[:, 0] - x[0]).astype(int)
        self.d = np.exp(np.minimum(log_d - log_d[tables, top, None], 50))
        self.J = J - J[tables, top, None]
        self.JV = self.J @ posterior.covariance

    def falls_through_zero(self, slope: Array) -> Array:
        """Where a slope turns negative within half a year of each inner age, or NaN."""
        before = slope[:, :-1]
        after = slope[:, 1:]
        falls = (before > 0) & (after <= 0)
        return self.x[1:-1] - 0.5 + before / np.where(falls, before - after, np.nan)

    def mode_bounds(self, z: float) -> tuple[Array, Array]:
        """The youngest and the oldest age that could be the mode."""
        margin = z * _error(np.diff(self.J, axis=1), np.diff(self.JV, axis=1))
        least = self.slope - margin
        most = self.slope + margin
        could_fall = np.minimum(least[:, :-1], least[:, 1:]) <= 0
        could_rise = np.maximum(most[:, :-1], most[:, 1:]) >= 0
        # Test d(x) itself: the error of its logarithm is huge where nobody is left.
        could_be_highest = self.d * (1 + z * _error(self.J, self.JV)) >= 1
        could_be = could_fall & could_rise & could_be_highest[:, 1:-1]
        first = np.fmax(self.falls_through_zero(least), self.x[1:-1] - 0.5)
        last = np.fmin(self.falls_through_zero(most), self.x[1:-1] + 0.5)
        return (
            np.where(could_be, first, self.peak).min(axis=1, keepdims=True),
            np.where(could_be, last, self.peak).max(axis=1, keepdims=True),
        )

    def shares(self, M: Array, end: Array) -> Array:
        """The deaths at each x, as a share of those between M and `end`."""
        upper = np.minimum(self.x + 0.5, np.maximum(end, M + 1))
        deaths = self.d * np.maximum(upper - np.maximum(self.x - 0.5, M), 0)
        return deaths / (deaths.sum(axis=1, keepdims=True) + TINY**3)

    def spread(self, M: Array, end: Array) -> Array:
        """SD(M+), if the mode were M."""
        return np.sqrt(np.vecdot(self.shares(M, end), (self.x - M) ** 2))[:, None]

    def spread_error(self, sd: Array, end: Array) -> Array:
        """SD(M+) moves with d(x) above M, and with M, which follows the slope there."""
        M = self.peak  # the gradients here are with respect to log d(x)
        at_M = np.maximum(1 - np.abs(self.x[:-1] + 0.5 - M), 0)  # these interpolate
        bend = np.minimum(np.vecdot(at_M, np.gradient(self.slope, axis=1)), -1e-4)
        gradient_of_M = np.diff(at_M, prepend=0, append=0) / bend[:, None]
        sd_per_year_of_M = self.spread(M + 0.5, end) - self.spread(M - 0.5, end)
        direct = self.shares(M, end) * ((self.x - M) ** 2 - sd**2) / (2 * sd + 1e-9)
        of_sd = (direct + sd_per_year_of_M * gradient_of_M)[:, None]
        return _error(of_sd @ self.J, of_sd @ self.JV)


def _error(gradient: Array, times_V: Array) -> Array:
    return np.sqrt(np.abs(np.vecdot(gradient, times_V)))


def mode_and_sd_bounds(
    estimates: Array, end: Array, posterior: Posterior, is_own: bool, options: Options
) -> tuple[Array, Array]:
    """The lower and upper ends for the two columns of `estimates`: M and SD(M+).

    SD(M+) is summed up to the age `end`. The posterior `is_own` if it is centred on the
    curve that gave the estimates.
    """
    density = Density(posterior, estimates[:, :1], options.mode_from)
    youngest, oldest = density.mode_bounds(options.z)
    sd = density.spread(density.peak, end)
    reach = options.z * density.spread_error(sd, end)
    on_other_peaks = [density.spread(youngest, end), density.spread(oldest, end)]
    sds = np.hstack([sd - reach, sd + reach, *on_other_peaks])
    low = np.column_stack([youngest, sds.min(axis=1)])
    high = np.column_stack([oldest, sds.max(axis=1)])
    if is_own:  # take out the error of working in whole years
        error = np.hstack([density.peak, sd]) - estimates
        low -= error
        high -= error
    # A P-spline can lie outside a borrowed interval. Stretch that just past it.
    margin = (high - low) / 20
    low = np.minimum(low, estimates - margin)
    return np.maximum(low, 0), np.maximum(high, estimates + margin)
