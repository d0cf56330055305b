"""The intervals of M and SD(M+). Every table gets these, so they draw no curves.

An age could be the mode if the slope of log d(x) could be zero there (Fieller 1954),
and d(x) could be as high as at the posterior's peak. Unlike a standard error, this
holds where the density has a flat top or a second peak. SD(M+) takes the delta method,
and also the values that the two ends for M would give.
"""

import numpy as np

from modalage.data.arrays import Array, first_known, sum_before
from modalage.demography.curve import TINY
from modalage.estimators.contract import Options, Posterior
from modalage.estimators.poisson import times

LAST_TESTED = 130  # the oldest age that could be found to be the mode


class Density:
    """d(x) under a posterior, at every year of age, scaled to 1 at its peak.

    J is the gradient of log d(x) with respect to theta, and V the covariance of theta.
    """

    def __init__(self, posterior: Posterior, M: Array, mode_from: float) -> None:
        curve = posterior.curve
        tables = np.arange(len(M))
        first = min(max(mode_from, curve.start), LAST_TESTED - 2)
        self.x = x = np.arange(first, LAST_TESTED + 1)
        whole_and_half = np.arange(first, x[-1] + 1, 0.5)[None]
        mu = curve.hazard(whole_and_half)
        G = curve.gradient(whole_and_half)
        log_d = np.log(mu[:, ::2] + TINY**3) - sum_before(mu[:, 1::2])
        J = G[:, ::2] - sum_before(mu[:, 1::2, None] * G[:, 1::2])

        self.slope = log_d[:, 1:] - log_d[:, :-1]
        peaks = self.falls_through_zero(self.slope)
        heights = np.where(np.isnan(peaks), -np.inf, log_d[:, 1:-1])
        peak = peaks[tables, heights.argmax(axis=1), None]
        self.peak = first_known(peak, M).clip(x[0], x[-2])
        top = np.rint(self.peak[:, 0] - x[0]).astype(int)
        self.d = np.exp(np.minimum(log_d - log_d[tables, top, None], 50))
        J -= J[tables, top, None]
        self.J = J
        self.JV = J @ posterior.covariance

    def falls_through_zero(self, slope: Array) -> Array:
        """Where a slope turns negative within half a year of each inner age, or NaN."""
        before = slope[:, :-1]
        after = slope[:, 1:]
        falls = (before > 0) & (after <= 0)
        return self.x[1:-1] - 0.5 + before / np.where(falls, before - after, np.nan)

    def mode_bounds(self, z: float) -> tuple[Array, Array]:
        """The youngest and the oldest age that could be the mode."""
        variance = np.vecdot(self.J, self.JV)
        with_next = np.vecdot(self.J[:, 1:], self.JV[:, :-1])
        margin = z * np.abs(variance[:, 1:] + variance[:, :-1] - 2 * with_next) ** 0.5
        least = self.slope - margin
        most = self.slope + margin
        could_fall = np.minimum(least[:, :-1], least[:, 1:]) <= 0
        could_rise = np.maximum(most[:, :-1], most[:, 1:]) >= 0
        # Test d(x) itself: the error of its logarithm is huge where nobody is left.
        could_be_highest = self.d * (1 + z * np.abs(variance) ** 0.5) >= 1
        could_be = could_fall & could_rise & could_be_highest[:, 1:-1]
        first = np.fmax(self.falls_through_zero(least), self.x[1:-1] - 0.5)
        last = np.fmin(self.falls_through_zero(most), self.x[1:-1] + 0.5)
        return (
            np.where(could_be, first, self.peak).min(axis=1),
            np.where(could_be, last, self.peak).max(axis=1),
        )

    def spreads(self, M: Array, end: Array) -> tuple[Array, Array]:
        """SD(M+) if the mode were each of the ages M, and its gradient in log d(x)."""
        M = M[..., None]
        upper = np.minimum(self.x + 0.5, np.maximum(end, M + 1))
        deaths = self.d * np.maximum(upper - np.maximum(self.x - 0.5, M), 0)
        shares = deaths / (deaths.sum(axis=-1, keepdims=True) + TINY**3)
        squares = (self.x - M) ** 2
        sd = np.sqrt(np.vecdot(shares, squares))[..., None]
        return sd[..., 0], shares * (squares - sd**2) / (2 * sd + 1e-9)

    def gradient_of_peak(self) -> Array:
        """In log d(x). The peak moves by the change of the slope, over its bend."""
        between = self.x[:-1] + 0.5
        at_peak = np.maximum(1 - np.abs(between - self.peak), 0)  # these interpolate
        bend = np.minimum(np.vecdot(at_peak, np.gradient(self.slope, axis=1)), -1e-4)
        gradient = np.zeros(self.d.shape)
        gradient[:, :-1] += at_peak
        gradient[:, 1:] -= at_peak
        return gradient / bend[:, None]

    def spread_bounds(
        self, youngest: Array, oldest: Array, end: Array, z: float
    ) -> Array:
        """SD(M+), and its two ends. It moves with d(x) above M, and with M itself."""
        M = self.peak[:, 0]
        ages = np.array([M, M - 0.5, M + 0.5, youngest, oldest])
        (sd, before, after, *on_other_peaks), (direct, *_) = self.spreads(ages, end)
        gradient = direct + (after - before)[:, None] * self.gradient_of_peak()
        variance = np.vecdot(times(self.J.mT, gradient), times(self.JV.mT, gradient))
        reach = z * np.abs(variance) ** 0.5
        ends = np.array([sd - reach, sd + reach, *on_other_peaks])
        return np.array([sd, ends.min(axis=0), ends.max(axis=0)])


def mode_and_sd_bounds(
    estimates: Array, end: Array, posterior: Posterior, is_own: bool, options: Options
) -> tuple[Array, Array]:
    """The lower and upper ends for the two columns of `estimates`: M and SD(M+).

    SD(M+) is summed up to the age `end`. The posterior `is_own` if it is centred on the
    curve that gave the estimates.
    """
    density = Density(posterior, estimates[:, :1], options.mode_from)
    youngest, oldest = density.mode_bounds(options.z)
    of_sd = density.spread_bounds(youngest, oldest, end, options.z)
    of_mode = [density.peak[:, 0], youngest, oldest]
    centre, low, high = np.array([of_mode, of_sd]).transpose(1, 2, 0)
    if is_own:  # take out the error of working in whole years
        error = centre - estimates
        low -= error
        high -= error
    # A P-spline can lie outside a borrowed interval. Stretch that just past it.
    margin = (high - low) / 20
    low = np.minimum(low, estimates - margin)
    return np.maximum(low, 0), np.maximum(high, estimates + margin)
