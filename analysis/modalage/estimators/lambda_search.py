"""The search for the lambda with the lowest BIC, which often has several local minima.

The plain search would fit every lambda of the grid and keep the best; a test checks that the two agree.
This one needs a few fits only. Near a fit the deviance is quadratic in theta, so one fit predicts BIC at
every other lambda. Each local minimum of that prediction which could beat the best fit so far is fitted in
turn, and predicts again, until none is left.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modalage.data.arrays import Array
from modalage.estimators.poisson import Solution, invertible, times

PREDICTION_ERROR = 1.0  # allowed for, in BIC points, for each power of ten between a lambda and the fit
TOLERANCE = 0.05  # the smallest gain in BIC that is worth a fit

# From the tables at some positions, their log10(lambda) and a start: their fits, and whether they converged.
Solve = Callable[[Array, Array, Array], tuple[Solution, Array]]


class Best(NamedTuple):
    """The fit with the lowest BIC, for each table."""

    log_lambda: Array
    dimension: Array
    converged: Array
    fit: Solution


def best_lambda(
    solve: Solve, start: Array, first: float, P: Array, cost: Array, grid: Array
) -> Best:
    """Find each table's best log10(lambda) on the grid. The first fit is at `first`, from theta = `start`."""
    # Each fit of a round is for one table, at one position of the grid.
    table, at = (
        np.arange(len(start)),
        np.full(len(start), np.searchsorted(grid, first - 1e-9)),
    )
    fit, converged = solve(table, grid[at], start)
    best = Best(grid[at], np.zeros(len(table)), converged.copy(), fit.take(table))
    best_bic, predicted = np.full((2, len(table)), np.inf)
    tried = np.zeros((len(table), len(grid)), bool)
    # At a small lambda the fit can plunge at old ages without deaths, which no prediction foresees. So the
    # whole powers of ten below 1 are always candidates.
    always = (grid < 0) & (grid.round(2) % 1 == 0)
    while True:
        tried[table, at] = True
        information = invertible(fit.F + 10 ** grid[at, None, None] * P)
        dimension = (np.linalg.inv(information) * fit.F).sum(
            axis=(1, 2)
        )  # the trace of (F + lambda P)^-1 F
        bic = fit.deviance + cost[table] * dimension
        np.fmin.at(best_bic, table, bic)
        won = bic == best_bic[table]
        best.fit.put(table[won], fit.take(won))
        for kept, new in zip(best[:3], (grid[at], dimension, converged), strict=True):
            kept[table[won]] = new[won]

        # Predict again only from a fit that is near the best, and did not come out as predicted.
        keep = (np.abs(bic - predicted) > 3 * TOLERANCE) & (
            bic < best_bic[table] + PREDICTION_ERROR
        )
        if len(grid) == 1 or not keep.any():
            return best
        table, distance = table[keep], grid - grid[at[keep], None]
        prediction, directions, shrinkage = predict(
            fit.take(keep), information[keep], distance, cost[table]
        )

        falls = np.diff(prediction, prepend=np.inf, append=np.inf) < 0
        is_minimum = falls[:, :-1] & ~falls[:, 1:]
        is_candidate = (is_minimum | always) & ~tried[table]
        could_win = (
            prediction - PREDICTION_ERROR * np.abs(distance)
            < best_bic[table, None] - TOLERANCE
        )
        source, at = np.nonzero(is_candidate & could_win)
        if not len(source):
            return best
        table, predicted = table[source], prediction[source, at]
        fit, converged = solve(
            table, grid[at], times(directions[source], shrinkage[source, at])
        )


def predict(
    fit: Solution, information: Array, distance: Array, cost: Array
) -> tuple[Array, Array, Array]:
    """BIC at lambdas `distance` powers of ten from a fit's, and theta there, in two factors.

    In the basis of Demmler and Reinsch, F and the penalty are both diagonal: s and 1 - s. There, with
    the working response z = s theta + score and lambda multiplied by r, each coordinate on its own has

        theta = z / (s + r (1 - s)),    effective dimension = s / (s + r (1 - s)).
    """
    root = np.linalg.inv(np.linalg.cholesky(information))
    s, rotation = np.linalg.eigh(root @ fit.F @ root.mT)
    s, directions = s.clip(1e-14, 1), root.mT @ rotation
    theta = times(directions.mT, times(information, fit.theta))
    z = s * theta + times(directions.mT, fit.score)
    shrinkage = 10 ** distance[..., None] * (1 - s[:, None])
    shrinkage += s[:, None]
    np.reciprocal(
        shrinkage, out=shrinkage
    )  # in place, since it is tables x lambdas x coefficients
    change = times(shrinkage**2, s * z**2) + times(
        shrinkage, cost[:, None] * s - 2 * z**2
    )
    at_zero = fit.deviance + np.vecdot(theta, 2 * z - s * theta)
    return at_zero[:, None] + change, directions * z[:, None], shrinkage
