"""Poisson regression of deaths on exposure: the solver of the splines and the laws.

Deaths D are Poisson with mean m = E mu(theta). Under a penalty or a normal prior with
the precision P, the estimate minimises

    deviance(D, m) + theta' P theta.

With X = d log m / d theta, the score X'(D - m) and the information F = X' diag(m) X,
Fisher scoring (IRLS) repeats the step

    (F + P)^-1 (score - P theta).

`fit_spline` does this for one table, and `maximise` for a batch.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.estimators.contract import Table

# From some tables' theta and positions to log mu at each single age, and its gradient.
Model = Callable[[Array, Array], tuple[Array, Array]]


def deviance(D: Array, m: Array) -> Array:
    """2 sum[D log(D / m) - (D - m)] over the last axis."""
    ratio = np.divide(D, m, out=np.ones(m.shape), where=D > 0)
    return 2 * (D * np.log(ratio) - (D - m)).sum(axis=-1)


def residuals(D: Array, m: Array) -> Array:
    """The signed root of each cell's deviance."""
    return np.sign(D - m) * np.sqrt(np.maximum(deviance(D[..., None], m[..., None]), 0))


def overdispersion(D: Array, m: Array, leverage: Array) -> Array:
    """k in Var(D) = m + k m^2. The excess of real tables grows with the count."""
    excess = (D - m) ** 2 / np.maximum(1 - leverage, 1e-6) - m
    return np.maximum(excess.sum(axis=-1), 0) / ((m**2).sum(axis=-1) + 1e-300)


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
    for _ in range(200):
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
        return Solution(*(part[tables] for part in self))

    def put(self, tables: Array, other: "Solution") -> None:
        for part, new in zip(self, other, strict=True):
            part[tables] = new


def times(matrices: Array, vectors: Array) -> Array:
    """Each table's matrix times its vector."""
    return (matrices @ vectors[..., None])[..., 0]


def solve(matrices: Array, vectors: Array) -> Array:
    """The inverse of each table's matrix times its vector."""
    return np.linalg.solve(matrices, vectors[..., None])[..., 0]


def weighted_square(X: Array, w: Array) -> Array:
    """X' diag(w) X for each table."""
    return (X.mT * w[:, None, :]) @ X


def invertible(matrices: Array) -> Array:
    """With the diagonal raised just above rounding error."""
    identity = np.eye(matrices.shape[-1])
    return matrices * (1 + 1e-13 * identity) + 1e-30 * identity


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

    def at(theta: Array, some: Array) -> Solution:
        own = cells.take(some)
        m, X = linearise(own, *model(theta, some))
        score = times(X.mT, own.deaths - m)
        return Solution(theta, m, deviance(own.deaths, m), score, weighted_square(X, m))

    best = now = at(theta.copy(), tables)
    loss = now.deviance + np.vecdot(theta, times(P, theta))
    stride = np.ones(len(tables))
    active = np.arange(len(tables))
    converged = np.zeros(len(tables), bool)
    for _ in range(200):
        slope = now.score - times(P, now.theta)
        curvature = now.F + P
        if lowest is not None:  # a parameter held by its bound stays fixed in this step
            free = (now.theta > lowest) | (slope > 0)
            curvature *= free[:, None] & free[..., None] | np.eye(
                len(lowest), dtype=bool
            )
            slope *= free
        step = solve(invertible(curvature), slope)
        theta = now.theta + stride[:, None] * step
        if lowest is not None:
            theta = np.maximum(theta, lowest)
        trial = at(theta, tables[active])
        trial_loss = trial.deviance + np.vecdot(theta, times(P, theta))

        # A step can overshoot on a sparse table. If it does not help, try a quarter.
        done = np.vecdot(slope, step) < tolerance
        converged[active] = done
        helps = trial_loss <= loss + 1e-3 * done
        best.put(active[helps], trial.take(helps))
        stride = np.where(helps, np.minimum(2 * stride, 1), stride / 4)
        going = ~done & (stride > 1e-9)
        if not going.any():
            break
        active = active[going]
        loss = np.where(helps, trial_loss, loss)[going]
        stride = stride[going]
        P = P[going]
        now = best.take(active)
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
