"""Poisson P-splines over age and year (Currie, Durban and Eilers 2004).

    log mu = B_year A B_age',    penalty = lambda_age |A D'|^2 + lambda_year |D A|^2,

where D takes second differences. A fit's theta is the matrix A. The design matrix B,
the Kronecker product of the two bases, is never formed, and F = B'WB is kept as a band.
As in Ouellette and Bourbeau (2011), the two lambdas minimise BIC.
"""

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.demography.spline import Spline, basis
from modalage.estimators import poisson, pspline
from modalage.estimators.contract import Batch, Options
from modalage.estimators.poisson import Solution

SCAN_STEP = 1.25  # in log10(lambda), as are the next two
STENCIL = 0.05  # of the differences that give the slope and the curvature of BIC
SETTLED = 0.05  # Newton's next step would be about the square of this
WITHIN_REACH = 50  # a minimum of the scan with a BIC this much higher could still win


def _neighbours(size: int, reach: int) -> tuple[Array, ...]:
    """The pairs of splines that lie within reach of each other."""
    return np.nonzero(np.abs(np.subtract.outer(range(size), range(size))) <= reach)


class Surface:
    """The likelihood of one population's deaths by year and age."""

    def __init__(self, cells: Cells, B_age: Array, B_year: Array) -> None:
        self.cells = cells
        self.B_age = B_age
        self.B_year = B_year
        years = B_year.shape[1]
        ages = B_age.shape[1]
        # A cubic B-spline overlaps three neighbours on each side, so B'WB has these
        # entries and no others. A group of ages ties more splines together.
        t, s = _neighbours(years, 3)
        t, s = t[t >= s], s[t >= s]
        i, j = self.age_pairs = _neighbours(ages, 3 if cells.groups is None else ages)
        # Each coefficient's row in F. Counting along A's shorter side narrows the band.
        self.row = np.arange(years * ages).reshape(years, ages)
        if years < ages and cells.groups is None:
            self.row = self.row.reshape(ages, years).T
        row = self.row[t[:, None], i]
        column = self.row[s[:, None], j]
        self.place = np.abs(row - column), np.minimum(row, column)
        self.year_products = B_year[:, t] * B_year[:, s]
        self.age_products = B_age[:, i] * B_age[:, j]
        self.P_year = pspline.roughness(years)
        self.P_age = pspline.roughness(ages)
        over_age = self.band(np.outer(t == s, self.P_age[i, j]))
        over_year = self.band(np.outer(self.P_year[t, s], i == j))
        self.in_penalty = over_age.any(axis=1) | over_year.any(axis=1)  # band rows
        self.penalties = np.dstack([over_age, over_year])[self.in_penalty]

    def band(self, entries: Array) -> Array:
        band = np.zeros((self.place[0].max() + 1, self.row.size), order="F")
        band[self.place] = entries
        return band

    def solve(self, factor: Array, side: Array) -> Array:
        """The coefficients that a band, given by its factor, turns into `side`."""
        in_rows = np.empty(side.size)
        in_rows[self.row] = side
        return dpbtrs(factor, in_rows, lower=True)[0][self.row]

    def sums(self, expected: Array, w: Array, r: Array) -> tuple[Array, Array]:
        """B'r and B'WB. Within a group, each age counts as its `expected` deaths."""
        if self.cells.groups is None:
            sums = r @ self.B_age
            squares = w @ self.age_products
        else:
            X = poisson.design(self.cells, expected, self.B_age)
            sums = poisson.times(X.mT, r)
            i, j = self.age_pairs
            squares = poisson.weighted_square(X, w)[:, i, j]
        return self.B_year.T @ sums, self.band(self.year_products.T @ squares)

    def at(self, A: Array) -> Solution:
        log_mu = self.B_year @ A @ self.B_age.T
        expected = self.cells.expected(log_mu)
        D = self.cells.deaths
        m = self.cells.total(expected)
        score, F = self.sums(expected, m, D - m)
        return Solution(A, m, poisson.deviance(D, m).sum(), score, F)

    def pull(self, A: Array, lambdas: Array) -> Array:
        """The penalty matrix times the coefficients."""
        return lambdas[0] * A @ self.P_age + lambdas[1] * self.P_year @ A

    def factor(self, F: Array, lambdas: Array, scale: float = 1) -> Array:
        """The Cholesky factor of `scale` times F, plus the penalty."""
        information = scale * F
        information[self.in_penalty] += self.penalties @ lambdas
        information[0] *= 1 + 1e-13
        factor, failed = dpbtrf(information, lower=True, overwrite_ab=True)
        if failed:
            raise np.linalg.LinAlgError("the information is not positive definite")
        return factor

    def newton(self, fit: Solution, lambdas: Array) -> tuple[Array, float, Array]:
        """The step to the maximum, what it should gain, and the factor that gave it."""
        factor = self.factor(fit.F, lambdas)
        slope = fit.score - self.pull(fit.theta, lambdas)
        step = self.solve(factor, slope)
        return step, np.vdot(step, slope), factor

    def dimension(self, fit: Solution, lambdas: Array, factor: Array) -> float:
        """The trace of the hat matrix, as the slope of log det(sF + P) at s = 1."""
        h = 1e-4
        moved = self.factor(fit.F, lambdas, 1 + h)
        return 2 * np.log(moved[0] / factor[0]).sum() / np.log1p(h)

    def start(self, lambdas: Array) -> Solution:
        """A weighted least-squares fit to the observed log rates."""
        w = self.cells.deaths + 0.01 * self.cells.used
        sums, F = self.sums(self.cells.exposure, w, w * self.cells.log_rates())
        factor = self.factor(F, np.maximum(lambdas, 1))
        return self.at(self.solve(factor, sums))

    def maximise(
        self, fit: Solution, lambdas: Array, tolerance: float
    ) -> tuple[Solution, Array, bool]:
        """IRLS with step halving, until a step would gain less than `tolerance`."""

        def loss(fit: Solution) -> Array:
            bends = [np.sum(np.diff(fit.theta, 2, axis) ** 2) for axis in (1, 0)]
            return fit.deviance + lambdas @ bends

        for _ in range(200):
            step, gain, factor = self.newton(fit, lambdas)
            if gain < tolerance:
                return fit, factor, True
            for halvings in range(30):
                trial = self.at(fit.theta + step / 2**halvings)
                if loss(trial) <= loss(fit):
                    break
            else:  # rounding can hide the last small gain
                return fit, factor, gain < 1e-3
            fit = trial
        return fit, factor, False

    def predict(self, fit: Solution, lambdas: Array) -> tuple[float, Array]:
        """The deviance at any lambdas, by a quadratic around a fit, and the factor."""
        step, _, factor = self.newton(fit, lambdas)
        change = -np.vdot(step, fit.score + self.pull(fit.theta + step, lambdas))
        return fit.deviance + change, factor


def best_lambdas(
    surface: Surface, cost: float, lowest: Array
) -> tuple[Solution, Array]:
    """Scan the whole range for the local minima of BIC, and refine those."""
    ages = np.arange(lowest[0] + 0.5, 5.6, SCAN_STEP)
    years = np.arange(-1, 5.6, SCAN_STEP)
    grid = np.stack(np.meshgrid(ages, years, indexing="ij"), axis=-1)
    pilot = np.array([max(0.0, lowest[0]), 2.0])
    fit = surface.maximise(surface.start(10**pilot), 10**pilot, 1)[0]

    # A larger lambda gives a higher deviance and a lower dimension. So each point puts
    # a floor under the BIC of the others, and many need no look.
    bic = np.full(grid.shape[:2], np.inf)
    least_deviance = np.zeros_like(bic)
    least_dimension = np.zeros_like(bic)
    distance = np.linalg.norm(grid - pilot, axis=-1)
    for i, j in sorted(np.ndindex(bic.shape), key=lambda place: distance[place]):
        reach = bic.min() + WITHIN_REACH - cost * least_dimension[i, j]
        if least_deviance[i, j] > reach:
            continue
        lambdas = 10 ** grid[i, j]
        deviance, factor = surface.predict(fit, lambdas)
        larger = least_deviance[i:, j:]
        np.maximum(larger, deviance, out=larger)
        if deviance > reach:
            continue
        dimension = surface.dimension(fit, lambdas, factor)
        smaller = least_dimension[: i + 1, : j + 1]
        np.maximum(smaller, dimension, out=smaller)
        bic[i, j] = deviance + cost * dimension

    edged = np.pad(bic, 1, constant_values=np.inf)
    around = [edged[:-2, 1:-1], edged[2:, 1:-1], edged[1:-1, :-2], edged[1:-1, 2:]]
    is_minimum = (bic <= np.min(around, axis=0)) & (bic < bic.min() + WITHIN_REACH)
    found = [_descend(surface, fit, at, cost, lowest) for at in grid[is_minimum]]
    _, fit, log_lambdas = min(found, key=lambda one: one[0])
    return fit, 10**log_lambdas


def _descend(
    surface: Surface, fit: Solution, at: Array, cost: float, lowest: Array
) -> tuple[float, Solution, Array]:
    """Newton's method in the log lambdas. Return the lowest BIC, its fit and place."""

    def bic(at: Array) -> float:
        deviance, factor = surface.predict(fit, 10**at)
        return deviance + cost * surface.dimension(fit, 10**at, factor)

    highest = pspline.LOG_LAMBDAS[-1]
    directions = np.array([[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1]])
    for _ in range(30):
        fit = surface.maximise(fit, 10**at, 1e-2)[0]
        here = bic(at)
        rise = [bic(at + STENCIL * d) - here for d in directions]
        forward = np.array(rise[:2])
        backward = np.array(rise[2:4])
        slope = (forward - backward) / (2 * STENCIL)
        curvature = np.full((2, 2), rise[4] - forward.sum())
        np.fill_diagonal(curvature, forward + backward)

        # A lambda that presses against its bound stays there.
        free = np.where(slope > 0, at > lowest, at < highest)
        curvature *= np.outer(free, free) / STENCIL**2
        # Where BIC is flat or concave, go downhill by at most one power of ten.
        bends, axes = np.linalg.eigh(curvature)
        along = (free * slope) @ axes
        step = -axes @ (along / np.maximum(np.maximum(bends, np.abs(along)), 1e-3))
        step = np.clip(at + step, lowest, highest) - at
        while np.abs(step).max() > 2 * STENCIL and bic(at + step) > here:
            step /= 2
        at = at + step
        if np.abs(step).max() < SETTLED:
            break
    return here + slope @ step / 2, fit, at


def surface_batch(cells: Cells, options: Options) -> Batch:
    """Fit all years together, at the given lambdas (age, year) or at the best."""
    last = cells.last[:, None] + 0.5
    spacing = options.knot_spacing
    time = cells.time
    left, width, segments = pspline.knots(time.min(), time.max(), spacing)
    B_year = basis(time, left, width, int(segments) + 3)
    left, width, segments = pspline.knots(cells.x[0], last.max(), spacing)
    surface = Surface(cells, basis(cells.x, left, width, int(segments) + 3), B_year)

    if options.lambdas is None:
        cost = float(pspline.cost_of_dimension(options.criterion, cells.used.sum()))
        lowest = [pspline.candidates(cells.n, options)[0], pspline.LOG_LAMBDAS[0]]
        fit, lambdas = best_lambdas(surface, cost, np.array(lowest))
    else:
        lambdas = np.resize(options.lambdas, 2).astype(float)
        fit = surface.start(lambdas)
    fit, factor, converged = surface.maximise(fit, lambdas, 1e-7)

    theta = B_year @ fit.theta
    each = np.ones_like(last)
    curve = Spline(
        theta, left * each, width * each, last, cells.age[0], options.mode_from
    )
    dimension = surface.dimension(fit, lambdas, factor)
    columns = poisson.goodness(cells, fit.m, dimension, axis=None)
    columns["lambda_age"], columns["lambda_year"] = (lambdas * each).T
    flags = {"no-convergence": np.full(len(theta), not converged)}
    return Batch(curve, None, fit.m, columns, flags)
