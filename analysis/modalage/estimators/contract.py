"""What an estimator is: a function from one `Table` and `Options` to an `Estimate`.

The splines and the laws are also written for a `Batch` of tables, which is many times
as fast. The tests hold each batch to the plain form beside it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import ndtri

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells, cells_to_fit
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.labels import Span, listed
from modalage.demography.curve import Parametric
from modalage.demography.laws import Law
from modalage.demography.spliced import FIRST_AGE
from modalage.estimators.prior import Prior

CHOICES: dict[str, list[Any]] = {
    "age_at": ["midpoint", "start"],
    "criterion": ["bic", "aic"],
    "differences": ["centred", "forward", "backward"],
    "tail": [True, False],
}


@dataclass(frozen=True)
class Options:
    """The choices that `fit` documents."""

    ages: Span | None = None
    age_at: str = "midpoint"
    lambdas: float | tuple[float, float] | None = None
    min_deaths: float | None = None
    mode_from: float = 40
    tail: bool = True
    knot_spacing: float = 5
    criterion: str = "bic"
    differences: str = "centred"
    level: float = 0.95
    together: str | None = None
    prior: Prior | None = None  # to test the method on populations left out of its own

    def __post_init__(self) -> None:
        for name, valid in CHOICES.items():
            value = getattr(self, name)
            if not (np.isscalar(value) and value in valid):
                _refuse(name, f"be one of {listed(valid)}", value)
        for name, least in {"min_deaths": 0, "mode_from": 0, "knot_spacing": 1}.items():
            value = getattr(self, name)
            if not (_between(value, least) or (name == "min_deaths" and value is None)):
                _refuse(name, f"be a number, at least {least}", value)
        lambdas = np.array(1 if self.lambdas is None else self.lambdas, object).ravel()
        if len(lambdas) not in (1, 2) or not all(_between(v, 1e-8) for v in lambdas):
            _refuse("lambda", "be one or two numbers from 1e-8 to 1e12", self.lambdas)
        if not _between(self.level, 1e-6, 1 - 1e-6):
            _refuse("level", "lie between 0 and 1, such as 0.95", self.level)

    @property
    def has_pspline_settings(self) -> bool:
        """Whether an option is set that only P-splines have."""
        usual = (Options.knot_spacing, Options.criterion)
        return self.lambdas is not None or (self.knot_spacing, self.criterion) != usual

    @property
    def shift(self) -> float:
        """How far below the exact ages of the fit its results are shown."""
        return 0.5 if self.age_at == "start" else 0

    @property
    def quantiles(self) -> tuple[float, float]:
        """Those that bound an interval."""
        return (1 - self.level) / 2, (1 + self.level) / 2

    @property
    def z(self) -> float:
        """The standard errors that a normal interval reaches on each side."""
        return ndtri(self.quantiles[1])

    def cells(self, block: Block, first_age: int = FIRST_AGE) -> Cells:
        """The cells to fit: by default, all from `first_age` on."""
        ages = (first_age, 1000) if self.ages is None else self.ages
        return cells_to_fit(block, ages, self.min_deaths, self.mode_from)


def _between(value: Any, low: float, high: float = 1e12) -> bool:
    return isinstance(value, Real) and low <= float(value) <= high


def _refuse(name: str, rule: str, value: object) -> None:
    raise InputError(f"{name} must {rule}, not {value!r}")


class Table(NamedTuple):
    """One table, with a value for each age group.

    A spline or a law gets the closed groups that have exposure. A method of the kind
    "life table" gets every group, the open one too, with dx as deaths and Lx as
    exposure, and no `x` or `E`.
    """

    age: Array  # where each group starts
    n: Array  # its width
    deaths: Array
    exposure: Array
    mx: Array
    x: Array = np.empty(0)  # the middle of each single year of age
    E: Array = np.empty(0)  # exposure by group and x: a hazard gives E @ mu(x) deaths


class Estimate(NamedTuple):
    """What an estimator makes of one table: a hazard, or else a mode."""

    hazard: Callable[[Array, Array], Array] | None = None  # mu(x, theta), at any age
    theta: Array | None = None  # as many parameters for every table
    covariance: Array | None = None  # of theta. Every interval follows from it
    mode: float = np.nan  # an exact age
    columns: Mapping[str, float] = {}  # for the table of estimates
    flags: tuple[str, ...] = ()
    evidence: Mapping[str, Mapping[str, Array]] = {}  # tables that `Fit` can show


class Posterior(NamedTuple):
    """A normal distribution of each table's theta, centred on that of `curve`."""

    curve: Parametric
    covariance: Array  # tables x parameters x parameters


class Batch(NamedTuple):
    """The estimates of many tables. Every array has a row for each."""

    curve: Parametric | None
    posterior: Posterior | None
    fitted: Array | None  # deaths by age group
    columns: Mapping[str, Array]
    flags: Mapping[str, Array]
    evidence: Array | None = None

    def take(self, tables: Array) -> "Batch":
        """Keep the tables at these positions."""
        posterior = self.posterior and Posterior(
            self.posterior.curve.take(tables), self.posterior.covariance[tables]
        )
        return Batch(
            self.curve and self.curve.take(tables),
            posterior,
            None if self.fitted is None else self.fitted[tables],
            {name: values[tables] for name, values in self.columns.items()},
            {word: raised[tables] for word, raised in self.flags.items()},
            None if self.evidence is None else self.evidence[tables],
        )

    def padded(self, rows: Array) -> "Batch":
        """These tables at the `rows` that are true, and empty ones between them."""
        if rows.all():
            return self
        # An empty table takes a neighbour's knots, and NaN for every number.
        batch = self.take(np.maximum(np.cumsum(rows) - 1, 0))

        def emptied(values: Array) -> Array:
            return np.where(rows, values.T, np.nan).T

        curve = batch.curve
        return batch._replace(
            curve=curve and curve.varied(np.arange(len(rows)), emptied(curve.theta)),
            fitted=None if batch.fitted is None else emptied(batch.fitted),
            columns={name: emptied(values) for name, values in batch.columns.items()},
            flags={word: raised & rows for word, raised in batch.flags.items()},
        )


class Method(NamedTuple):
    """A row of the table of methods."""

    name: str
    kind: Literal["spline", "law", "life table"]
    summary: str  # completes "M was estimated by ..."
    citation: str
    estimator: Callable[[Table, Options], Estimate] | None = None
    batch: Callable[[Cells, Options], Batch] | None = None
    first_age: int = FIRST_AGE
    borrows_posterior: bool = False  # its intervals are those of `calibrated`
    fewest_years: int = 1  # if more than one, a series is fitted as a whole
    exact_age: bool = False  # it has no other convention than `age_at="midpoint"`
    law: Callable[..., Law] | None = None  # makes `Fit.law` of the fitted parameters
    needs_counts: bool = True  # else a spline or a law may be fitted to dx and Lx

    @property
    def is_surface(self) -> bool:
        return self.fewest_years > 1

    @property
    def takes_life_tables(self) -> bool:
        return self.kind == "life table" or not self.needs_counts
