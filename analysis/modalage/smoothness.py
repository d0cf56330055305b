"""The search for the lambda with the lowest BIC, which often has several local minima."""

from collections.abc import Callable

import numpy as np

from modalage.poisson import Solution, deviance, times, weighted_square
from modalage.tables import Array

DOUBT = 1.0  # BIC points by which a forecast may be wrong, for each power of ten between it and its fit
# At a small lambda the fit can plunge at old ages without deaths, which no forecast foresees: so look.
PROBES = [-4, -3, -2, -1]
WORTH_A_FIT = 0.05  # BIC points


def best_lambda(
    solve: Callable[[Array, Array, Array], Solution],
    fit: Solution,
    log_lambda: Array,
    deaths: Array,
    P: Array,
    price: Array,
    grid: Array,
) -> tuple[Array, Solution]:
    """From a first fit of each table, find its best log10(lambda) on the grid, and the fit there.

    Each fit forecasts the whole BIC curve. Every valley or probe that might beat the best fit so far is
    fitted in turn, until none is left.
    """
    best, chosen = Solution(*(part.copy() for part in fit)), log_lambda.copy()
    lowest, tried = np.full(len(chosen), np.inf), np.zeros((len(chosen), len(grid)), bool)
    rows = np.arange(len(chosen))
    while True:
        at = np.searchsorted(grid, log_lambda - 1e-9)
        tried[rows, at] = True
        curve, directions, shrink = forecast(fit, log_lambda, deaths[rows], P, price[rows], grid)
        bic = curve[np.arange(len(rows)), at]
        np.fmin.at(lowest, rows, bic)
        won = bic == lowest[rows]
        for kept, new in zip((chosen, *best), (log_lambda, *fit), strict=True):
            kept[rows[won]] = new[won]

        padded = np.pad(curve, [(0, 0), (1, 1)], constant_values=np.inf)
        valley = (curve < padded[:, :-2]) & (curve <= padded[:, 2:])
        valley |= np.isin(grid.round(2), PROBES)
        hope = curve - DOUBT * np.abs(grid - log_lambda[:, None])
        source, at = np.nonzero(valley & (hope < lowest[rows, None] - WORTH_A_FIT) & ~tried[rows])
        if not len(source):
            return chosen, best
        rows, log_lambda = rows[source], grid[at]
        fit = solve(rows, log_lambda, times(directions[source], shrink[source, at]))


def forecast(
    fit: Solution, log_lambda: Array, deaths: Array, P: Array, price: Array, grid: Array
) -> tuple[Array, Array, Array]:
    """BIC at every lambda of the grid, and the coefficients there as `directions @ shrink`.

    Near a fit the deviance is quadratic, so one eigendecomposition solves for every lambda at once.
    """
    F = weighted_square(fit.design, fit.fitted)
    information = (F + 10 ** log_lambda[:, None, None] * P) * (1 + 1e-13 * np.eye(len(P)))
    root = np.linalg.inv(np.linalg.cholesky(information))
    # In these directions the data hold a `share` of the information, and the penalty the rest.
    share, rotation = np.linalg.eigh(root @ F @ root.mT)
    share, directions = np.clip(share, 1e-14, 1), root.mT @ rotation
    now = times(directions.mT, times(information, fit.theta))
    target = share * now + times(directions.mT, times(fit.design.mT, deaths - fit.fitted))
    shrink = 10 ** (grid - log_lambda[:, None])[..., None] * (1 - share[:, None])
    shrink += share[:, None]
    np.reciprocal(shrink, out=shrink)  # at each lambda, the coefficients are target * shrink
    here = deviance(deaths, fit.fitted) + np.vecdot(now, 2 * target - share * now)
    bic = times(shrink**2, share * target**2) + times(shrink, price[:, None] * share - 2 * target**2)
    return here[:, None] + bic, directions * target[:, None], shrink
