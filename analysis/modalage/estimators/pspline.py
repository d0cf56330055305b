"""Poisson P-splines over age (Eilers and Marx 1996; Ouellette and Bourbeau 2011).

    log mu(x) = B(x) theta,    penalty = lambda theta' P theta,    P = D'D,

where B holds cubic B-splines and D takes second differences. lambda minimises

    BIC = deviance + log(cells) x effective dimension.

The knots and the range of lambda are those of R's MortalitySmooth (Camarda 2012).
"""

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.demography.spline import Spline, basis
from modalage.estimators.lambda_search import best_lambda
from modalage.estimators.poisson import (
    Prior,
    Solution,
    goodness,
    maximise,
    times,
    weighted_square,
)
from modalage.estimators.registry import Method, Options, Smooth, register

LOG_LAMBDAS = np.linspace(-4, 6, 201)
# Five-year groups hold fewer counts than there are coefficients, so BIC alone lets the curve chase them.
LOG_LAMBDAS_FOR_GROUPS = LOG_LAMBDAS[LOG_LAMBDAS > 2.49]


def knots(first: Array, last: Array, spacing: float) -> tuple[Array, Array, Array]:
    """The left end, width and number of the equal segments that cover a range, widened by 1% each side."""
    segments = np.maximum((last - first + 1) // spacing, 1)
    return (
        first - 0.01 * (last - first),
        1.02 * (last - first) / segments,
        segments.astype(int),
    )


def roughness(size: int) -> Array:
    """P = D'D."""
    D = np.diff(np.eye(size), 2, axis=0)
    return D.T @ D


def candidates(cells: Cells) -> Array:
    """The values of log10(lambda) over age from which one is chosen."""
    return LOG_LAMBDAS if cells.groups is None else LOG_LAMBDAS_FOR_GROUPS


def cost_of_dimension(criterion: str, cells_used: Array) -> Array:
    """What BIC or AIC adds to the deviance for each effective parameter."""
    return (
        np.log(cells_used) if criterion == "bic" else np.full(np.shape(cells_used), 2.0)
    )


def fit_pspline(cells: Cells, options: Options) -> Smooth:
    """Fit each table on its own, at the given lambda or at the one that minimises the criterion."""
    last = cells.last[:, None] + 0.5
    left, width, segments = knots(cells.x[0], last, options.knot_spacing)
    # A table with fewer ages needs fewer splines. The spare ones meet no data, so they change nothing.
    size = segments.max() + 3
    B, P = basis(cells.x, left, width, size), roughness(size)

    def log_mu(theta: Array, tables: Array) -> tuple[Array, Array]:
        own = B[tables]
        return times(own, theta), own

    def solve(tables: Array, log_lambda: Array, start: Array) -> tuple[Solution, Array]:
        return maximise(
            log_mu, cells, tables, start, Prior(10 ** log_lambda[:, None, None] * P)
        )

    # Start from a weighted least-squares fit to the observed log rates.
    X = B if cells.groups is None else cells.groups @ B / cells.n[:, None]
    w = cells.deaths + 0.01 * cells.used
    start = np.linalg.solve(
        weighted_square(X, w) + 10 * P, X.mT @ (w * cells.log_rates())[..., None]
    )[..., 0]
    grid = (
        candidates(cells)
        if options.lambdas is None
        else np.log10(np.ravel(options.lambdas)[:1])
    )
    cost = cost_of_dimension(options.criterion, cells.used.sum(axis=1))
    best = best_lambda(solve, start, np.clip(1, grid[0], grid[-1]), P, cost, grid)

    curve = Spline(
        best.fit.theta, left, width, last, float(cells.age[0]), options.mode_from
    )
    columns = {"lambda_age": 10**best.log_lambda} | goodness(
        cells, best.fit.m, best.dimension
    )
    return Smooth(curve, None, best.fit.m, best.converged, columns)


register(
    Method(
        "pspline",
        "spline",
        fit_pspline,
        summary="smoothing each year's death rates over age with Poisson P-splines",
        citation="Ouellette and Bourbeau 2011",
    )
)
