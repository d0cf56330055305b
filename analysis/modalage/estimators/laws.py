"""Laws of mortality, fitted by Poisson likelihood with M as a parameter.

    Gompertz                    mu(x) = c + b z,    z = exp(b (x - M))
    gamma-Gompertz, logistic    mu(x) = c + b z / (1 + gamma z)
    Weibull                     mu(x) = c + (b / M) (x / M)^b

These are the forms of Horiuchi et al. (2013). theta is (M, b), and then the variance of
frailty gamma or Makeham's constant c if the law has them. These last start from zero,
and may not fall below it.
"""

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.demography.curve import TINY
from modalage.demography.laws import Formula, Law, Logistic, Weibull
from modalage.estimators import poisson
from modalage.estimators.contract import Batch, Estimate, Options, Posterior, Table

# A fit that ends on one of these has found no mortality that rises with age.
LOWEST = {"mode": 1, "b": 1e-3}


def fit_law(
    law: type[Law], names: tuple[str, ...], table: Table, options: Options
) -> Estimate:
    """Fit the named parameters of a law to one table, by minimising the deviance."""
    from scipy.optimize import least_squares

    def mu(x: Array, theta: Array) -> Array:
        return law.mu(x, **dict(zip(names, theta, strict=True)))

    def residuals(theta: Array) -> Array:
        return poisson.residuals(table.deaths, table.E @ mu(table.x, theta))

    usual = {"mode": 80, "b": 8 if law is Weibull else 0.1}
    start = [usual.get(name, 1e-4) for name in names]
    best = least_squares(residuals, start, bounds=(0, np.inf), x_scale="jac")
    return Estimate(mu, best.x, covariance=np.linalg.inv(best.jac.T @ best.jac))


def _line(cells: Cells, covariate: Array) -> Array:
    """Intercept and slope of each table's log rates, weighted by deaths."""
    X = np.column_stack([np.ones_like(covariate), covariate])
    sums = (cells.deaths * cells.log_rates()) @ X
    return poisson.solve(poisson.weighted_square(X[None], cells.deaths), sums).T


def starting_values(law: type[Law], cells: Cells) -> dict[str, Array]:
    """M and b, from a straight line through the log rates."""
    x = cells.age + cells.n / 2
    if law is Weibull:  # log mu = log a + b log x
        log_a, b = _line(cells, np.log(x))
        b = np.maximum(b, 0.1)
        M = np.exp((np.log(b) - log_a) / (b + 1))
    else:  # log mu = log a + b x
        log_a, b = _line(cells, x)
        b = np.maximum(b, 0.01)
        M = (np.log(b) - log_a) / b
    return {"mode": np.clip(M, 20, 150), "b": b}


def law_batch(
    law: type[Law],
    names: tuple[str, ...],
    cells: Cells,
    options: Options,
    start: dict[str, Array] | None = None,
) -> Batch:
    tables = np.arange(len(cells.deaths))
    start = start or starting_values(law, cells)
    theta = np.column_stack([start.get(name, np.zeros(len(tables))) for name in names])
    lowest = np.array([LOWEST.get(name, 0) for name in names])
    no_penalty = np.zeros((len(tables), len(names), len(names)))

    def log_mu(theta: Array, _: Array) -> tuple[Array, Array]:
        curve = Formula(law, names, theta)
        x = cells.x[None]
        return np.log(curve.hazard(x) + TINY**2), curve.gradient(x)

    # Scoring closes in on a law more slowly than on a spline: hence the fine tolerance.
    best, converged = poisson.maximise(
        log_mu, cells, tables, theta, no_penalty, lowest, tolerance=1e-6
    )
    rises = ((best.theta > lowest) | (lowest == 0)).all(axis=1)
    columns = poisson.goodness(cells, best.m, len(names))
    if "c" in names:
        columns["senescent_mode"] = best.theta[:, names.index("mode")]
    curve = Formula(law, names, best.theta)
    m, X = poisson.linearise(cells, *log_mu(best.theta, tables))
    posterior = Posterior(curve, _covariance(cells.deaths, m, X))
    return Batch(curve, posterior, m, columns, {"no-convergence": ~(converged & rises)})


def _covariance(D: Array, m: Array, X: Array) -> Array:
    """That of theta under overdispersion: V + k V X'W^2X V, with V = (X'WX)^-1."""
    V = np.linalg.inv(poisson.invertible(poisson.weighted_square(X, m)))
    influence = X @ V
    leverage = m * np.vecdot(influence, X)
    # A cell that a parameter fits almost alone, like Siler's age 0, says little of k.
    k = poisson.overdispersion(D, m, np.minimum(leverage, 0.9), np.ones(m.shape[1]))
    return V + k[:, None, None] * poisson.weighted_square(influence, m**2)


def as_logistic(mode: Array, b: Array, gamma: Array, c: Array | float = 0) -> Logistic:
    # The ceiling g is infinite if the rates never level off, so b / g is fitted.
    return Logistic(mode, b, b / np.maximum(gamma, TINY), c)
