"""The search for the lambda with the lowest BIC, which often has several local minima.

The plain `pspline` fits every lambda of the grid and keeps the best. The search of a
batch needs a few fits only. Near a fit the deviance is quadratic in theta, so one fit
predicts BIC at every other lambda. Each local minimum of that prediction which could
beat the best fit so far is fitted in turn, and predicts again, until none is left.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modalage.data.arrays import Array
from modalage.estimators.poisson import Solution, invertible, solve, times

# Allowed for, in BIC points, for each power of ten between a lambda and the fit.
PREDICTION_ERROR = 1.0
TOLERANCE = 0.05  # the smallest gain in BIC that is worth a fit

# From some tables' positions, log10(lambda) and start, to their fits and convergence.
FitAt = Callable[[Array, Array, Array], tuple[Solution, Array]]


class Best(NamedTuple):
    """The fit with the lowest BIC, for each table."""

    log_lambda: Array
    dimension: Array
    converged: Array
    fit: Solution


def best_lambda(
    fit_at: FitAt, start: Array, P: Array, cost: Array, grid: Array
) -> Best:
    """Find each table's best log10(lambda) on the grid, starting at lambda = 10."""
    # Each fit of a round is for one table, at one position of the grid.
    table = np.arange(len(start))
    at = np.full(len(start), np.abs(grid - 1).argmin())
    fit, converged = fit_at(table, grid[at], start)
    best = Best(grid[at], np.zeros(len(table)), converged.copy(), fit.take(table))
    best_bic = np.full(len(table), np.inf)
    predicted = np.full(len(table), np.inf)
    tried = np.zeros((len(table), len(grid)), bool)
    # At a small lambda the fit can plunge at old ages without deaths, which no
    # prediction foresees. So the whole powers of ten below 1 are always candidates.
    always = (grid < 0) & (np.abs(grid - np.rint(grid)) < 0.005)
    while True:
        tried[table, at] = True
        information = invertible(fit.F + 10 ** grid[at, None, None] * P)
        dimension = solve(information, fit.F).trace(axis1=1, axis2=2)
        bic = fit.deviance + cost[table] * dimension
        np.fmin.at(best_bic, table, bic)
        won = bic == best_bic[table]
        winners = table[won]
        best.fit.put(winners, fit.take(won))
        best.log_lambda[winners] = grid[at[won]]
        best.dimension[winners] = dimension[won]
        best.converged[winners] = converged[won]

        # Predict again only from a fit that is near the best, and was a surprise.
        is_surprise = np.abs(bic - predicted) > 3 * TOLERANCE
        keep = is_surprise & (bic < best_bic[table] + PREDICTION_ERROR)
        if len(grid) == 1 or not keep.any():
            return best
        table = table[keep]
        distance = grid - grid[at[keep], None]
        prediction, directions, shrinkage = predict(
            fit.take(keep), information[keep], distance, cost[table]
        )

        falls = prediction[:, 1:] < prediction[:, :-1]
        is_minimum = np.ones(prediction.shape, bool)
        is_minimum[:, 1:] &= falls
        is_minimum[:, :-1] &= ~falls
        is_candidate = (is_minimum | always) & ~tried[table]
        at_best = prediction - PREDICTION_ERROR * np.abs(distance)
        could_win = at_best < best_bic[table, None] - TOLERANCE
        source, at = np.nonzero(is_candidate & could_win)
        if not len(source):
            return best
        table = table[source]
        predicted = prediction[source, at]
        start = times(directions[source], shrinkage[source, at])
        fit, converged = fit_at(table, grid[at], start)


def predict(
    fit: Solution, information: Array, distance: Array, cost: Array
) -> tuple[Array, Array, Array]:
    """BIC at `distance` powers of ten from a fit's lambda, and theta in two factors.

    In the basis of Demmler and Reinsch, F and the penalty are both diagonal: s and 1 -
    s. There, with the working response z = s theta + score and lambda multiplied by r,
    each coordinate on its own has

        theta = z / (s + r (1 - s)),    effective dimension = s / (s + r (1 - s)).
    """
    root = np.linalg.inv(np.linalg.cholesky(information))
    s, rotation = np.linalg.eigh(root @ fit.F @ root.mT)
    s = s.clip(1e-14, 1)
    directions = root.mT @ rotation
    theta = times(directions.mT, times(information, fit.theta))
    z = s * theta + times(directions.mT, fit.score)
    shrinkage = 10 ** distance[..., None] * (1 - s[:, None])
    shrinkage += s[:, None]
    np.reciprocal(shrinkage, out=shrinkage)  # in place, since it is large
    change = times(shrinkage**2, s * z**2)
    change += times(shrinkage, cost[:, None] * s - 2 * z**2)
    at_zero = fit.deviance + np.vecdot(theta, 2 * z - s * theta)
    return at_zero[:, None] + change, directions * z[:, None], shrinkage
