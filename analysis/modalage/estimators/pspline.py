"""Poisson P-splines over age (Eilers and Marx 1996; Ouellette and Bourbeau 2011).

    log mu(x) = B(x) theta,    penalty = lambda theta' P theta,    P = D'D,

where B holds cubic B-splines and D takes second differences. lambda minimises

    BIC = deviance + log(cells) x effective dimension.

The knots and the range of lambda are those of R's MortalitySmooth (Camarda 2012).
"""

from functools import cache

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.demography.spline import Spline, basis
from modalage.estimators import poisson
from modalage.estimators.contract import Batch, Estimate, Options, Table
from modalage.estimators.lambda_search import best_lambda

LOG_LAMBDAS = np.linspace(-4, 6, 201)


def knots(first: Array, last: Array, spacing: float) -> tuple[Array, Array, Array]:
    """The start, width and number of equal segments over a range widened by 1%."""
    segments = np.maximum((last - first + 1) // spacing, 1).astype(int)
    return first - 0.01 * (last - first), 1.02 * (last - first) / segments, segments


@cache
def roughness(size: int) -> Array:
    """P = D'D."""
    D = np.diff(np.eye(size), 2, axis=0)
    return D.T @ D


def candidates(n: Array, options: Options) -> Array:
    """The values of log10(lambda) to choose from, for age groups of the widths n."""
    if options.lambdas is not None:
        return np.log10(np.ravel(options.lambdas)[:1])
    # Groups hold fewer counts than there are coefficients, so BIC would chase them.
    return LOG_LAMBDAS if (n == 1).all() else LOG_LAMBDAS[LOG_LAMBDAS > 2.49]


def cost_of_dimension(criterion: str, cells: Array | int) -> Array:
    """What BIC or AIC adds to the deviance for each effective parameter."""
    return np.log(cells) if criterion == "bic" else np.full(np.shape(cells), 2.0)


def pspline(table: Table, options: Options) -> Estimate:
    """Fit one table at every lambda, and keep the fit with the lowest criterion."""
    last = table.x[None, -1:]
    left, width, segments = knots(table.x[0], last, options.knot_spacing)
    B = basis(table.x, left, width, segments.item() + 3)[0]
    P = roughness(B.shape[1])
    cost = cost_of_dimension(options.criterion, len(table.age))

    theta = np.full(len(P), np.log(table.deaths.sum() / table.exposure.sum()))
    fits = []
    for log_lambda in candidates(table.n, options)[::-1]:  # each starts from the last
        theta, m, leverage = poisson.fit_spline(table, B, 10**log_lambda * P, theta)
        criterion = poisson.deviance(table.deaths, m) + cost * leverage.sum()
        fits.append((criterion, 10**log_lambda, leverage.sum(), theta))
    _, lambda_age, dimension, theta = min(fits)

    curve = Spline(theta[None], left, width, last, table.age[0], options.mode_from)
    columns = {"lambda_age": lambda_age, "effective_dimension": dimension}
    return Estimate(curve.mu, theta, columns=columns)


def pspline_batch(cells: Cells, options: Options) -> Batch:
    last = cells.last[:, None] + 0.5
    left, width, segments = knots(cells.x[0], last, options.knot_spacing)
    # A table with fewer ages needs fewer splines. The spare ones meet no data, so they
    # change nothing.
    B = basis(cells.x, left, width, segments.max() + 3)
    P = roughness(B.shape[2])

    def log_mu(theta: Array, tables: Array) -> tuple[Array, Array]:
        own = B[tables]
        return poisson.times(own, theta), own

    def fit_at(
        tables: Array, log_lambda: Array, start: Array
    ) -> tuple[poisson.Solution, Array]:
        penalty = 10 ** log_lambda[:, None, None] * P
        return poisson.maximise(log_mu, cells, tables, start, penalty)

    # Start from a weighted least-squares fit to the observed log rates.
    X = cells.mean(B)
    w = cells.deaths + 0.01 * cells.used
    sums = poisson.times(X.mT, w * cells.log_rates())
    start = poisson.solve(poisson.weighted_square(X, w) + 10 * P, sums)
    cost = cost_of_dimension(options.criterion, cells.used.sum(axis=1))
    best = best_lambda(fit_at, start, P, cost, candidates(cells.n, options))

    curve = Spline(best.fit.theta, left, width, last, cells.age[0], options.mode_from)
    columns = poisson.goodness(cells, best.fit.m, best.dimension)
    columns["lambda_age"] = 10**best.log_lambda
    return Batch(curve, None, best.fit.m, columns, {"no-convergence": ~best.converged})
