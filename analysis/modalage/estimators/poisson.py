"""Poisson regression of deaths on exposure, for many tables at once: the solver of splines and laws.

Deaths D are Poisson with mean m = E mu(theta). With a Gaussian prior of mean zero and precision P, the
estimate minimises

    deviance(D, m) + theta' P theta.

With X = d log m / d theta, the score X'(D - m) and the information F = X' diag(m) X, Fisher
scoring (IRLS) repeats the step

    (F + P)^-1 (score - P theta).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells

# Given some tables' theta and their positions: log mu at each single age, and its derivatives.
Model = Callable[[Array, Array], tuple[Array, Array]]


class Prior(NamedTuple):
    """What is believed of theta before the data. A penalty is a prior with mean zero."""

    precision: Array  # tables x parameters x parameters

    def pull(self, theta: Array) -> Array:
        """P theta."""
        return times(self.precision, theta)

    def penalty(self, theta: Array) -> Array:
        return np.vecdot(theta, self.pull(theta))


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


def weighted_square(X: Array, w: Array) -> Array:
    """X' diag(w) X for each table."""
    return (X.mT * w[:, None, :]) @ X


def invertible(matrices: Array) -> Array:
    """With the diagonal raised just above rounding error."""
    raised, diagonal = matrices.copy(), np.arange(matrices.shape[-1])
    raised[..., diagonal, diagonal] = (
        raised[..., diagonal, diagonal] * (1 + 1e-13) + 1e-30
    )
    return raised


def deviance(D: Array, m: Array) -> Array:
    """2 sum[D log(D / m) - (D - m)] over the last axis."""
    ratio = np.divide(D, m, out=np.ones(m.shape), where=D > 0)
    return 2 * (D * np.log(ratio) - (D - m)).sum(axis=-1)


def design(cells: Cells, expected: Array, derivatives: Array) -> Array:
    """X, from the deaths expected at single ages and the derivatives of the log hazard there."""
    if cells.groups is None:
        return derivatives
    # A composite link: a group's deaths are the sum of its single ages'.
    return (
        cells.groups
        @ (expected[..., None] * derivatives)
        / (cells.total(expected) + ~cells.used)[..., None]
    )


def linearise(cells: Cells, log_mu: Array, derivatives: Array) -> tuple[Array, Array]:
    """m and X, from the log hazard and its derivatives at single ages."""
    expected = cells.expected(log_mu)
    return cells.total(expected), design(cells, expected, derivatives)


def maximise(
    model: Model,
    cells: Cells,
    tables: Array,
    theta: Array,
    prior: Prior,
    lowest: Array | None = None,
    tolerance: float = 1e-3,
) -> tuple[Solution, Array]:
    """Fit the `tables` at these positions, starting from `theta`, which may not fall below `lowest`.

    The last step is the first that is predicted to gain less than `tolerance`. Also return which
    tables got that far.
    """

    def at(theta: Array, some: Array) -> Solution:
        own = cells.take(some)
        m, X = linearise(own, *model(theta, some))
        return Solution(
            theta,
            m,
            deviance(own.deaths, m),
            times(X.mT, own.deaths - m),
            weighted_square(X, m),
        )

    best = now = at(theta.copy(), tables)
    loss, stride = now.deviance + prior.penalty(theta), np.ones(len(tables))
    active, converged = np.arange(len(tables)), np.zeros(len(tables), bool)
    for _ in range(200):
        slope, curvature = now.score - prior.pull(now.theta), now.F + prior.precision
        if lowest is not None:  # a parameter held by its bound stays fixed in this step
            free = (now.theta > lowest) | (slope > 0)
            curvature = curvature * (
                free[:, None] & free[..., None] | np.eye(len(lowest), dtype=bool)
            )
            slope = slope * free
        step = np.linalg.solve(invertible(curvature), slope[..., None])[..., 0]
        theta = now.theta + stride[:, None] * step
        trial = at(
            theta if lowest is None else np.maximum(theta, lowest), tables[active]
        )
        trial_loss = trial.deviance + prior.penalty(trial.theta)

        # A full step can overshoot on a sparse table: take it only if it helps, else try a quarter of it.
        done = converged[active] = np.vecdot(slope, step) < tolerance
        helps = trial_loss <= loss + 1e-3 * done
        best.put(active[helps], trial.take(helps))
        loss = np.where(helps, trial_loss, loss)
        stride = np.where(helps, np.minimum(2 * stride, 1), stride / 4)
        going = ~done & (stride > 1e-9)
        if not going.any():
            break
        active, loss, stride = active[going], loss[going], stride[going]
        now, prior = best.take(active), Prior(prior.precision[going])
    return best, converged


def overdispersion(D: Array, m: Array, leverage: Array) -> Array:
    """k in Var(D) = m + k m^2. The excess of real tables grows with the count, unlike a plain factor."""
    excess = (D - m) ** 2 / np.maximum(1 - leverage, 1e-6) - m
    return np.maximum(excess.sum(axis=-1), 0) / ((m**2).sum(axis=-1) + 1e-300)


def covariance(D: Array, m: Array, X: Array) -> Array:
    """The covariance of theta without a prior: V + k V X'W^2X V, with V = (X'WX)^-1."""
    V = np.linalg.inv(invertible(weighted_square(X, m)))
    influence = X @ V
    leverage = m * np.vecdot(influence, X)
    # A cell that a parameter fits almost alone, like age 0 under Siler's law, says little of k.
    k = overdispersion(D, m, np.minimum(leverage, 0.9))
    return V + k[:, None, None] * weighted_square(influence, m**2)


def goodness(
    cells: Cells, m: Array, dimension: Array | float, together: bool = False
) -> dict[str, Array]:
    """Deviance, BIC and adjusted R-squared: of each table or, if fitted `together`, of them all."""
    D, E, axis = cells.deaths, cells.total(cells.exposure), None if together else 1
    at_constant_rate = E * D.sum(axis, keepdims=True) / E.sum(axis, keepdims=True)
    misfit, null = (
        deviance(D, fitted)[:, None].sum(axis) for fitted in (m, at_constant_rate)
    )
    columns = {
        "effective_dimension": dimension,
        "deviance": misfit,
        "bic": misfit + np.log(cells.used.sum(axis)) * dimension,
        "r_squared": 1 - (misfit + dimension) / (null + 1),
    }
    return {name: np.broadcast_to(values, len(D)) for name, values in columns.items()}
