"""Laws of mortality, fitted by Poisson likelihood with M as a parameter (Horiuchi et al. 2013).

    Gompertz                    mu(x) = c + b z,    z = exp(b (x - M))
    gamma-Gompertz, logistic    mu(x) = c + b z / (1 + gamma z)
    Weibull                     mu(x) = c + (b / M) (x / M)^b

theta is (M, b), and then the variance of frailty gamma or Makeham's constant c if the law has them. These
last start from zero and may not fall below it. Laws start at age 60, since they do not describe younger ages.
"""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.demography.laws import (
    TINY,
    Formula,
    GammaGompertz,
    Gompertz,
    Law,
    Logistic,
    Weibull,
)
from modalage.estimators.poisson import (
    Prior,
    covariance,
    goodness,
    linearise,
    maximise,
    weighted_square,
)
from modalage.estimators.registry import Method, Options, Smooth, register

LOWEST = {
    "mode": 1,
    "b": 1e-3,
}  # a fit that ends on these has found no mortality that rises with age

Start = Callable[[Cells], dict[str, Array]]


def _line(cells: Cells, covariate: Array) -> Array:
    """Intercept and slope of each table's log rates, by least squares weighted by deaths."""
    X = np.column_stack([np.ones_like(covariate), covariate])
    sums = (cells.deaths * cells.log_rates()) @ X
    return np.linalg.solve(weighted_square(X[None], cells.deaths), sums[..., None])[
        ..., 0
    ].T


def line_in_age(cells: Cells) -> dict[str, Array]:
    """Starting values from log mu = log a + b x, for which M = log(b / a) / b."""
    log_a, b = _line(cells, cells.age + cells.n / 2)
    b = np.maximum(b, 0.01)
    return {"mode": np.clip((np.log(b) - log_a) / b, 20, 150), "b": b}


def line_in_log_age(cells: Cells) -> dict[str, Array]:
    """Starting values from log mu = log a + b log x, for which M = (b / a)^(1 / (b + 1))."""
    log_a, b = _line(cells, np.log(cells.age + cells.n / 2))
    b = np.maximum(b, 0.1)
    return {"mode": np.clip(np.exp((np.log(b) - log_a) / (b + 1)), 20, 150), "b": b}


def fit_law(
    law: type[Law], names: tuple[str, ...], start: Start, cells: Cells, options: Options
) -> Smooth:
    """Fit the named parameters of a law to each table."""
    tables, given = np.arange(len(cells.deaths)), start(cells)
    theta = np.column_stack([given.get(name, np.zeros(len(tables))) for name in names])
    lowest = np.array([LOWEST.get(name, 0) for name in names])
    flat = Prior(np.zeros((len(tables), len(names), len(names))))

    def log_mu(theta: Array, _: Array) -> tuple[Array, Array]:
        return Formula(law, names, theta).log_hazard(cells.x[None])

    # Scoring closes in on a law more slowly than on a spline, hence the fine tolerance.
    best, converged = maximise(
        log_mu, cells, tables, theta, flat, lowest, tolerance=1e-6
    )
    V = covariance(cells.deaths, *linearise(cells, *log_mu(best.theta, tables)))
    rises = ((best.theta > lowest) | (lowest == 0)).all(axis=1)
    columns = goodness(cells, best.m, len(names))
    if "c" in names:
        columns["senescent_mode"] = best.theta[:, names.index("mode")]
    return Smooth(
        Formula(law, names, best.theta), V, best.m, converged & rises, columns
    )


def register_law(
    name: str,
    law: type[Law],
    parameters: str,
    start: Start = line_in_age,
    shown_as: Callable[..., Law] | None = None,
) -> None:
    """Make a method of a law. `shown_as` builds `Fit.law`, if that has other parameters than those fitted."""
    fit = partial(fit_law, law, tuple(parameters.split()), start)
    title = re.sub("gompertz|makeham|weibull", lambda person: person[0].title(), name)
    summary = f"fitting the {title} law by Poisson likelihood"
    register(
        Method(
            name,
            "law",
            fit,
            summary,
            "Horiuchi et al. 2013",
            first_age=60,
            law=shown_as or law,
        )
    )


def _logistic(mode: Array, b: Array, gamma: Array, c: Array | float = 0) -> Logistic:
    # The ceiling g is infinite when the data show no levelling off, so gamma = b / g is what is fitted.
    return Logistic(mode, b, b / np.maximum(gamma, TINY), c)


register_law("gompertz", Gompertz, "mode b")
register_law("gompertz-makeham", Gompertz, "mode b c")
register_law("gamma-gompertz", GammaGompertz, "mode b gamma")
register_law("logistic", GammaGompertz, "mode b gamma", shown_as=_logistic)
register_law("logistic-makeham", GammaGompertz, "mode b gamma c", shown_as=_logistic)
register_law("weibull", Weibull, "mode b", line_in_log_age)
register_law("weibull-makeham", Weibull, "mode b c", line_in_log_age)
