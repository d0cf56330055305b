"""Poisson regression of deaths on exposure: the solver of the splines and the laws.

Deaths D are Poisson with mean m = E mu(theta). Under a penalty or a normal prior with
the precision P, the estimate minimises

    deviance(D, m) + theta' P theta.

With X = d log m / d theta, the score X'(D - m) and the information F = X' diag(m) X,
Fisher scoring (IRLS) repeats the step

    (F + P)^-1 (score - P theta).

`fit_spline` does this for one table, and `maximise` for a batch.
"""

from collections.abc import Callable, Iterable
from itertools import repeat
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.special import kl_div

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.estimators.contract import Table

MOST_STEPS = 200

# From some tables' theta and positions to log mu at each single age, and its gradient.
Model = Callable[[Array, Array], tuple[Array, Array]]


def deviance(D: Array, m: Array) -> Array:
    """2 sum[D log(D / m) - (D - m)] over the last axis."""
    return 2 * kl_div(D, m).sum(axis=-1)


def residuals(D: Array, m: Array) -> Array:
    """The signed root of each cell's deviance."""
    return np.sign(D - m) * np.sqrt(np.maximum(deviance(D[..., None], m[..., None]), 0))


def overdispersion(D: Array, m: Array, leverage: Array, bands: Array) -> Array:
    """k in Var(D) = m + k m^2, for each column of `bands`, which marks some ages.

    The excess of real tables grows with the count.
    """
    excess = (D - m) ** 2 / np.maximum(1 - leverage, 1e-6) - m
    return np.maximum(excess @ bands, 0) / (m**2 @ bands + 1e-300)


def fit_spline(
    table: Table,
    B: Array,
    P: Array,
    theta: Array,
    mean: Array | float = 0,
    k: Array | float = 0,
) -> tuple[Array, Array, Array]:
    """Fit log mu = B theta to one table. Return theta, m and each cell's leverage.

    `theta` is the start, `mean` that of the prior, and `k` the overdispersion.
    """
    for _ in range(MOST_STEPS):
        mu = np.exp(B @ theta)
        m = table.E @ mu
        X = table.E @ (mu[:, None] * B) / m[:, None]
        w = m / (1 + k * m)
        V = np.linalg.inv(X.T * w @ X + P)
        step = V @ (X.T @ (w * (table.deaths - m) / m) - P @ (theta - mean))
        longest = np.abs(step).max()
        if longest < 1e-6:
            break
        theta = theta + step / max(longest, 1)  # a long step would overshoot
    return theta, m, w * np.vecdot(X @ V, X)


class Solution(NamedTuple):
    """Each table's theta, and the likelihood there."""

    theta: Array
    m: Array
    deviance: Array
    score: Array
    F: Array

    def take(self, tables: Array) -> "Solution":
        return Solution(*[part[tables] for part in self])

    def put(self, tables: Array, other: "Solution") -> None:
        for part, new in zip(self, other, strict=True):
            part[tables] = new


def times(matrices: Array, vectors: Array) -> Array:
    """Each table's matrix times its vector."""
    return (matrices @ vectors[..., None])[..., 0]


def solve(matrices: Array, sides: Iterable[Array]) -> Array:
    """Each table's A^-1 b, or NaN unless its matrix A is positive definite."""
    # By Cholesky's method, which numpy's solver lacks, and which is twice as fast.
    found = map(dposv, matrices, sides)
    return np.array([x * np.nan if failed else x for _, x, failed in found])


def inverse(matrices: Array) -> Array:
    return solve(matrices, repeat(np.eye(matrices.shape[-1])))


def weighted_square(X: Array, w: Array) -> Array:
    """X' diag(w) X for each table."""
    return (X.mT * w[:, None, :]) @ X


def invertible(matrices: Array) -> Array:
    """With the diagonal raised just above rounding error."""
    raised = matrices.copy()
    diagonal = np.einsum("...ii->...i", raised)
    diagonal += 1e-13 * diagonal + 1e-30
    return raised


def design(cells: Cells, expected: Array, gradient: Array) -> Array:
    """X, from the deaths expected at single ages and the gradient of log mu there."""
    if cells.groups is None:
        return gradient
    # A composite link: a group's deaths are the sum of its single ages'.
    m = cells.total(expected) + ~cells.used
    return cells.groups @ (expected[..., None] * gradient) / m[..., None]


def linearise(cells: Cells, log_mu: Array, gradient: Array) -> tuple[Array, Array]:
    """m and X, from the log hazard and its gradient at single ages."""
    expected = cells.expected(log_mu)
    return cells.total(expected), design(cells, expected, gradient)


def maximise(
    model: Model,
    cells: Cells,
    tables: Array,
    theta: Array,
    P: Array,
    lowest: Array | None = None,
    tolerance: float = 1e-3,
) -> tuple[Solution, Array]:
    """Fit the `tables` at these positions from `theta`, never going below `lowest`.

    The last step is the first that is predicted to gain less than `tolerance`. Also
    return which tables got that far.
    """

    def at(theta: Array) -> Solution:
        m, X = linearise(cells, *model(theta, tables))
        D = cells.deaths
        score = times(X.mT, D - m)
        return Solution(theta, m, deviance(D, m), score, weighted_square(X, m))

    cells = cells.take(tables)
    best = now = at(theta.copy())
    loss = now.deviance + np.vecdot(theta, times(P, theta))
    stride = np.ones(len(tables))
    active = np.arange(len(tables))
    converged = np.zeros(len(tables), bool)
    for turn in range(1, MOST_STEPS + 1):
        slope = now.score - times(P, now.theta)
        curvature = now.F + P
        if lowest is not None:  # a parameter held by its bound stays fixed in this step
            free = (now.theta > lowest) | (slope > 0)
            is_diagonal = np.eye(len(lowest), dtype=bool)
            curvature *= free[:, None] & free[..., None] | is_diagonal
            slope *= free
        step = solve(invertible(curvature), slope)
        theta = now.theta + stride[:, None] * step
        if lowest is not None:
            theta = np.maximum(theta, lowest)
        trial = at(theta)
        trial_loss = trial.deviance + np.vecdot(theta, times(P, theta))

        # A step can overshoot on a sparse table. If it does not help, try a quarter.
        done = np.vecdot(slope, step) < tolerance
        helps = trial_loss <= loss + 1e-3 * done
        if helps.all():
            now = trial
        else:
            now.put(helps, trial.take(helps))
        loss = np.where(helps, trial_loss, loss)
        stride = np.where(helps, np.minimum(2 * stride, 1), stride / 4)

        going = ~done & (stride > 1e-9) & (turn < MOST_STEPS)
        if going.all():
            continue
        best.put(active, now)
        converged[active] = done
        if not going.any():
            break
        active, tables, loss, stride, P = (
            each[going] for each in (active, tables, loss, stride, P)
        )
        cells = cells.take(going)
        now = now.take(going)
    return best, converged


def goodness(
    cells: Cells, m: Array, dimension: Array | float, axis: int | None = 1
) -> dict[str, Array]:
    """Deviance, BIC and adjusted R-squared of each table or, with no `axis`, of all."""
    D = cells.deaths
    E = cells.total(cells.exposure)
    constant_rate = D.sum(axis, keepdims=True) / E.sum(axis, keepdims=True)
    misfit = deviance(D, m)[:, None].sum(axis)
    null = deviance(D, E * constant_rate)[:, None].sum(axis)
    columns = {
        "effective_dimension": dimension,
        "deviance": misfit,
        "bic": misfit + np.log(cells.used.sum(axis)) * dimension,
        "r_squared": 1 - (misfit + dimension) / (null + 1),
    }
    return {name: values + np.zeros(len(D)) for name, values in columns.items()}
