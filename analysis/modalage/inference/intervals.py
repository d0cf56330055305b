"""Intervals for M and SD(M+). Every table gets these, so they draw no curves."""

import numpy as np
from scipy.special import ndtri

from modalage.data.arrays import Array
from modalage.demography.curve import Curve, follow
from modalage.demography.laws import Formula
from modalage.demography.modal_measures import Peaks, spread
from modalage.estimators.registry import Options, Smooth
from modalage.inference.fieller import spline_bounds
from modalage.inference.posterior import Posterior


def sd_above_mode(curve: Curve, M: Array, last: Array, options: Options) -> tuple[Array, Array]:
    """SD(M+), and the age up to which it is summed: without the tail, the `last` fitted one."""
    end = curve.end if options.tail else np.maximum(last, M)
    return spread(curve, M, M, end), end


def gradients(curve: Formula, M: Array, sd: Array, end: Array) -> tuple[Array, Array]:
    """The derivatives, with respect to a law's theta, of M and of SD(M+) summed up to the age `end`."""
    # M solves ageing rate = hazard, so it moves by the change in their difference over its slope.
    h = 1e-3
    around = M + np.array([-h, 0, h])
    mu = curve.hazard(around)
    rise = curve.ageing_rate(around) - mu
    bend = np.minimum((rise[:, [2]] - rise[:, [0]]) / (2 * h), -1e-12)
    of_M = -curve.gradient(around, np.array([-1, 0, 1]) / (2 * h) - mu * [0, 1, 0]) / bend

    # A higher hazard at x takes its extra deaths from all later ages in proportion.
    x, weight, hazard, alive, left = follow(curve, M, end)
    dying, excess = weight * hazard * alive, (x - M) ** 2 - sd**2
    later = np.cumsum((dying * excess)[:, ::-1], axis=1)[:, ::-1] - dying * excess / 2
    direct = curve.gradient(x, np.where(alive > 1e-9, dying * excess - weight * hazard * later, 0))
    through_M = mu[:, [1]] * sd**2 - 2 * np.sum(weight * (alive - left), axis=1, keepdims=True)
    return of_M, (direct + through_M * of_M) / np.maximum(2 * sd * (1 - left), 1e-12)


def mode_and_spread(
    smooth: Smooth, posterior: Posterior, found: Peaks, last: Array, options: Options
) -> dict[str, Array]:
    """M and SD(M+), each between its `_low` and `_high`. `last` is a column of the last fitted ages."""
    M, z = found.mode, ndtri((1 + options.level) / 2)
    sd, end = sd_above_mode(smooth.curve, M, last, options)
    if isinstance(posterior.curve, Formula):  # a law has one smooth peak, so the delta method holds
        errors = [posterior.standard_error(g) for g in gradients(posterior.curve, M, sd, end)]
        bounds = np.hstack([M, sd]) + np.multiply.outer([-z, z], np.column_stack(errors))
    else:
        bounds = spline_bounds(posterior, M, end, options.mode_from, z)
    bounds[:, found.at_end | ~smooth.converged] = np.nan
    # A P-spline can lie outside the posterior's interval, above all on a surface. Stretch it just past.
    estimates, margin = np.hstack([M, sd]), (bounds[1] - bounds[0]) / 20
    M_low, sd_low = np.minimum(bounds[0], estimates - margin).T
    M_high, sd_high = np.maximum(bounds[1], estimates + margin).T
    return {
        "mode": M[:, 0],
        "mode_low": M_low,
        "mode_high": M_high,
        "sd_above_mode": sd[:, 0],
        "sd_above_mode_low": np.maximum(sd_low, 0),
        "sd_above_mode_high": sd_high,
    }
