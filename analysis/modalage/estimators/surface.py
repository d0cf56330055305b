"""Poisson P-splines over age and year (Currie, Durban and Eilers 2004; Ouellette and Bourbeau 2011).

    log mu = B_year A B_age',    penalty = lambda_age |A D'|^2 + lambda_year |D A|^2,

where D takes second differences, and theta is the matrix A row by row. The design
matrix B, the Kronecker product of the two bases, is never formed, and F = B'WB is kept
as a band. The two lambdas minimise BIC.
"""

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.optimize import minimize

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.demography.spline import Spline, basis
from modalage.estimators.contract import Batch, Options
from modalage.estimators.poisson import (
    Solution,
    design,
    deviance,
    goodness,
    weighted_square,
)
from modalage.estimators.pspline import (
    LOG_LAMBDAS,
    candidates,
    cost_of_dimension,
    knots,
    roughness,
)


class Surface:
    """The likelihood of one population's deaths by year and age."""

    def __init__(self, cells: Cells, B_age: Array, B_year: Array) -> None:
        self.cells, self.B_age, self.B_year = cells, B_age, B_year
        self.shape = years, ages = B_year.shape[1], B_age.shape[1]
        # A cubic B-spline overlaps three neighbours on each side, so B'WB has these
        # entries and no others.
        t, s = np.nonzero(np.abs(np.subtract.outer(range(years), range(years))) <= 3)
        t, s = t[t >= s], s[t >= s]
        overlap = (
            3 if cells.groups is None else ages
        )  # a group of ages ties more splines together
        self.age_pairs = i, j = np.nonzero(
            np.abs(np.subtract.outer(range(ages), range(ages))) <= overlap
        )
        row, column = t[:, None] * ages + i, s[:, None] * ages + j
        self.lower = row >= column
        self.place = (row - column)[self.lower], column[self.lower]
        self.year_products, self.age_products = (
            B_year[:, t] * B_year[:, s],
            B_age[:, i] * B_age[:, j],
        )
        self.P_year, self.P_age = roughness(years), roughness(ages)
        self.penalties = [
            self.band(np.outer(t == s, self.P_age[i, j])),
            self.band(np.outer(self.P_year[t, s], i == j)),
        ]

    def band(self, entries: Array) -> Array:
        band = np.zeros(
            (self.place[0].max() + 1, self.shape[0] * self.shape[1]), order="F"
        )
        band[self.place] = entries[self.lower]
        return band

    def normal_equations(
        self, expected: Array, w: Array, r: Array
    ) -> tuple[Array, Array]:
        """B'r and B'WB, with W = diag(w). Within a group, each age counts as its `expected` deaths."""
        if self.cells.groups is None:
            sums, squares = r @ self.B_age, w @ self.age_products
        else:
            X, (i, j) = design(self.cells, expected, self.B_age), self.age_pairs
            sums, squares = (r[:, None] @ X)[:, 0], weighted_square(X, w)[:, i, j]
        return (self.B_year.T @ sums).ravel(), self.band(self.year_products.T @ squares)

    def at(self, theta: Array) -> Solution:
        expected = self.cells.expected(
            self.B_year @ theta.reshape(self.shape) @ self.B_age.T
        )
        deaths, m = self.cells.deaths, self.cells.total(expected)
        score, F = self.normal_equations(expected, m, deaths - m)
        return Solution(theta, m, deviance(deaths, m).sum(), score, F)

    def pull(self, theta: Array, lambdas: Array) -> Array:
        """The penalty matrix times the coefficients."""
        A = theta.reshape(self.shape)
        return (lambdas[0] * A @ self.P_age + lambdas[1] * self.P_year @ A).ravel()

    def factor(self, F: Array, lambdas: Array) -> Array:
        information = (
            F + lambdas[0] * self.penalties[0] + lambdas[1] * self.penalties[1]
        )
        information[0] *= 1 + 1e-13
        return cholesky_banded(
            information, lower=True, overwrite_ab=True, check_finite=False
        )

    def newton(self, point: Solution, lambdas: Array) -> tuple[Array, float, Array]:
        """The step towards the maximum, what it should gain, and the Cholesky factor that gave it."""
        factor, slope = (
            self.factor(point.F, lambdas),
            point.score - self.pull(point.theta, lambdas),
        )
        step = cho_solve_banded((factor, True), slope, check_finite=False)
        return step, step @ slope, factor

    def dimension(self, point: Solution, lambdas: Array, factor: Array) -> float:
        """The trace of the hat matrix: the slope of log det(sF + P) at s = 1, which needs no inverse."""
        h = 1e-5
        return (
            2
            * np.log(self.factor(point.F * (1 + h), lambdas)[0] / factor[0]).sum()
            / np.log1p(h)
        )

    def start(self, lambdas: Array) -> Solution:
        """A weighted least-squares fit to the observed log rates."""
        w = self.cells.deaths + 0.01 * self.cells.used
        sums, F = self.normal_equations(
            self.cells.exposure, w, w * self.cells.log_rates()
        )
        return self.at(
            cho_solve_banded((self.factor(F, np.maximum(lambdas, 1)), True), sums)
        )

    def maximise(
        self, point: Solution, lambdas: Array, tolerance: float
    ) -> tuple[Solution, Array, bool]:
        """IRLS with step halving, until a step would gain less than `tolerance`."""

        def loss(point: Solution) -> float:
            A = point.theta.reshape(self.shape)
            return point.deviance + lambdas @ [
                np.sum(np.diff(A, 2, axis) ** 2) for axis in (1, 0)
            ]

        for _ in range(200):
            step, gain, factor = self.newton(point, lambdas)
            if gain < tolerance:
                return point, factor, True
            trials = (
                self.at(point.theta + step / 2**halvings) for halvings in range(30)
            )
            better = next(
                (trial for trial in trials if loss(trial) <= loss(point)), None
            )
            if better is None:  # rounding can hide the last small gain
                return point, factor, gain < 1e-3
            point = better
        return point, factor, False

    def predict(self, point: Solution, lambdas: Array, cost: float) -> float:
        """BIC at other lambdas, taking the deviance as quadratic around a fit."""
        step, _, factor = self.newton(point, lambdas)
        change = -step @ (point.score + self.pull(point.theta + step, lambdas))
        return point.deviance + change + cost * self.dimension(point, lambdas, factor)

    def best_lambdas(
        self, cost: float, lowest_for_age: float
    ) -> tuple[Solution, Array]:
        """Scan the whole range for the local minima of BIC, then refine those that may be the lowest."""
        bounds = [(lowest_for_age, LOG_LAMBDAS[-1]), (LOG_LAMBDAS[0], LOG_LAMBDAS[-1])]
        pilot = np.array([max(0.0, lowest_for_age), 2.0])
        first = self.maximise(self.start(10**pilot), 10**pilot, 1)[0]

        def predict(log_lambdas: Array, point: Solution = first) -> float:
            return self.predict(point, 10**log_lambdas, cost)

        ages, years = (
            np.arange(lowest_for_age + 0.5, 5.6, 1.25),
            np.arange(-1, 5.6, 1.25),
        )
        starts = np.stack(np.meshgrid(ages, years, indexing="ij"), axis=-1)
        scan = np.apply_along_axis(predict, -1, starts)
        around = np.pad(scan, 1, constant_values=np.inf)
        neighbours = [
            around[:-2, 1:-1],
            around[2:, 1:-1],
            around[1:-1, :-2],
            around[1:-1, 2:],
        ]
        minima = (scan <= np.min(neighbours, axis=0)) & (scan < scan.min() + 50)

        fits = []
        for at in starts[minima]:
            point, stride = first, 0.5
            for _ in range(
                10
            ):  # follow the prediction to its lowest point, and fit there, until it holds
                options = {
                    "initial_simplex": at + stride * np.eye(3, 2),
                    "xatol": 0.1,
                    "fatol": 0.05,
                }
                lowest = minimize(
                    predict, at, (point,), "Nelder-Mead", bounds=bounds, options=options
                )
                at, stride = lowest.x, 0.1
                point = self.maximise(point, 10**at, 1e-3)[0]
                fits.append((predict(at, point), point, 10**at))
                if abs(fits[-1][0] - lowest.fun) < 0.05:
                    break
        return min(fits, key=lambda fit: fit[0])[1:]


def surface_batch(cells: Cells, options: Options) -> Batch:
    """Fit all years together, at the given lambdas (age, year) or at those that minimise the criterion."""
    last, each = cells.last[:, None] + 0.5, np.ones((len(cells.time), 1))
    left, width, segments = knots(cells.x[0], last.max(), options.knot_spacing)
    year_left, year_width, year_segments = knots(
        cells.time.min(), cells.time.max(), options.knot_spacing
    )
    B_year = basis(cells.time, year_left, year_width, int(year_segments) + 3)
    surface = Surface(cells, basis(cells.x, left, width, int(segments) + 3), B_year)

    if options.lambdas is None:
        cost = float(cost_of_dimension(options.criterion, cells.used.sum()))
        point, lambdas = surface.best_lambdas(cost, candidates(cells.n, options)[0])
    else:
        lambdas = np.resize(options.lambdas, 2).astype(float)
        point = surface.start(lambdas)
    point, factor, converged = surface.maximise(point, lambdas, 1e-7)

    theta = B_year @ point.theta.reshape(surface.shape)
    curve = Spline(
        theta, left * each, width * each, last, float(cells.age[0]), options.mode_from
    )
    columns = goodness(
        cells, point.m, surface.dimension(point, lambdas, factor), axis=None
    )
    columns["lambda_age"], columns["lambda_year"] = (lambdas * each).T
    flags = {"no-convergence": np.full(len(theta), not converged)}
    return Batch(curve, None, point.m, columns, flags)
