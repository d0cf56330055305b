"""Intervals for M and SD(M+). Every table gets these, so they draw no curves."""

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.demography.curve import Curve, follow
from modalage.demography.laws import Formula
from modalage.demography.modal_measures import Peaks, spread
from modalage.estimators.registry import Options, Smooth
from modalage.inference.fieller import spline_bounds
from modalage.inference.posterior import Posterior


def with_ends(names: list[str], values: Array) -> dict[str, Array]:
    """The columns NAME, NAME_low and NAME_high for each name, from values that are 3 x names x any."""
    return {
        name + end: values[row, column]
        for column, name in enumerate(names)
        for row, end in enumerate(["", "_low", "_high"])
    }


def sd_above_mode(
    curve: Curve, M: Array, last: Array, options: Options
) -> tuple[Array, Array]:
    """SD(M+), and the age up to which it is summed: without the tail, the middle of the `last` fitted one."""
    end = curve.end if options.tail else np.maximum(last[:, None] + 0.5, M)
    return spread(curve, M, M, end), end


def gradients(curve: Formula, M: Array, sd: Array, end: Array) -> tuple[Array, Array]:
    """The derivatives, with respect to a law's theta, of M and of SD(M+) summed up to the age `end`."""
    # M solves ageing rate = hazard, so it moves by the change in their difference over its slope.
    h = 1e-3
    around = M + np.array([-h, 0, h])
    mu = curve.hazard(around)
    rise = curve.ageing_rate(around) - mu
    bend = np.minimum((rise[:, [2]] - rise[:, [0]]) / (2 * h), -1e-12)
    of_M = (
        -curve.gradient(around, np.array([-1, 0, 1]) / (2 * h) - mu * [0, 1, 0]) / bend
    )

    # A higher hazard at x takes its extra deaths from all later ages in proportion.
    x, weight, hazard, alive, left = follow(curve, M, end)
    dying, excess = weight * hazard * alive, (x - M) ** 2 - sd**2
    later = np.cumsum((dying * excess)[:, ::-1], axis=1)[:, ::-1] - dying * excess / 2
    direct = curve.gradient(
        x, np.where(alive > 1e-9, dying * excess - weight * hazard * later, 0)
    )
    through_M = mu[:, [1]] * sd**2 - 2 * np.sum(
        weight * (alive - left), axis=1, keepdims=True
    )
    return of_M, (direct + through_M * of_M) / np.maximum(2 * sd * (1 - left), 1e-12)


def mode_and_spread(
    smooth: Smooth, posterior: Posterior, peak: Peaks, cells: Cells, options: Options
) -> dict[str, Array]:
    """M and SD(M+), each between its `_low` and `_high`."""
    M, z = peak.mode, options.z
    sd, end = sd_above_mode(smooth.curve, M, cells.last, options)
    if isinstance(
        posterior.curve, Formula
    ):  # a law has one smooth peak, so the delta method holds
        errors = [
            posterior.standard_error(g) for g in gradients(posterior.curve, M, sd, end)
        ]
        bounds = np.hstack([M, sd]) + np.multiply.outer(
            [-z, z], np.column_stack(errors)
        )
    else:
        bounds = spline_bounds(posterior, M, end, options.mode_from, z)
    bounds[:, peak.at_end | ~smooth.converged] = np.nan
    # A P-spline can lie outside the posterior's interval, above all on a surface. Stretch it just past.
    estimates, margin = np.hstack([M, sd]), (bounds[1] - bounds[0]) / 20
    low, high = (
        np.minimum(bounds[0], estimates - margin),
        np.maximum(bounds[1], estimates + margin),
    )
    low[:, 1] = np.maximum(low[:, 1], 0)
    return with_ends(["mode", "sd_above_mode"], np.array([estimates.T, low.T, high.T]))
