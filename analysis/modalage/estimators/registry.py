"""The methods of estimation. Each file of this package registers its own, and all else finds them here."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells, cells_to_fit
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.labels import Span, listed
from modalage.demography.curve import Parametric
from modalage.demography.laws import Law
from modalage.estimators.prior import Calibration, Schedules

FIRST_AGE = 10
KINDS = ("spline", "life table", "law")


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
    prior: Schedules | None = (
        None  # in place of the shipped one, to test it on populations left out
    )

    def __post_init__(self) -> None:
        choices: dict[str, list[Any]] = {
            "age_at": ["midpoint", "start"],
            "criterion": ["bic", "aic"],
            "differences": ["centred", "forward", "backward"],
        }
        for name, valid in choices.items():
            if getattr(self, name) not in valid:
                raise InputError(
                    f"{name} must be one of {listed(valid)}, not {getattr(self, name)!r}"
                )
        lambdas = np.array(1 if self.lambdas is None else self.lambdas, object).ravel()
        if len(lambdas) not in (1, 2) or not all(
            _between(value, 1e-8, 1e12) for value in lambdas
        ):
            raise InputError(
                f"lambda must be one or two numbers from 1e-8 to 1e12, not {self.lambdas!r}"
            )
        if not _between(self.level, 1e-6, 1 - 1e-6):
            raise InputError(
                f"level must lie between 0 and 1, such as 0.95, not {self.level!r}"
            )
        for name, lowest in {
            "min_deaths": 0,
            "mode_from": 0,
            "knot_spacing": 1,
        }.items():
            value = getattr(self, name)
            if not (
                _between(value, lowest, 1e12)
                or (name == "min_deaths" and value is None)
            ):
                raise InputError(
                    f"{name} must be a number, at least {lowest}, not {value!r}"
                )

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


def _between(value: Any, low: float, high: float) -> bool:
    return isinstance(value, Real) and low <= float(value) <= high


class Smooth(NamedTuple):
    """What a method that fits a curve to counts returns, with a row for each table."""

    curve: Parametric
    covariance: (
        Array | None
    )  # of a law's theta. A spline's intervals come from the learned prior
    fitted: Array  # deaths, by age group
    converged: Array
    columns: Mapping[str, Array]  # of the table of estimates, such as `bic`
    calibration: Calibration | None = (
        None  # the fit under that prior, if the method has made it already
    )


class Reading(NamedTuple):
    """What a method that reads M off a life table returns. A table without data has NaN."""

    mode: Array  # exact age
    edge: Array  # there is no peak, or deaths are higher still at the last closed age
    columns: Mapping[
        str, Array
    ]  # of the table of estimates, with densities in the units of dx
    evidence: Mapping[str, pd.DataFrame]  # indexed by each table's position


@dataclass(frozen=True)
class Method:
    """A way to estimate M."""

    name: str
    kind: str  # one of KINDS. A "life table" method takes a Block of them, and the others Cells of counts
    fit: Callable[[Any, Options], Any]
    summary: str  # completes "M was estimated by ..."
    citation: str
    first_age: int = FIRST_AGE
    fewest_years: int = 1  # if more than one, a series is fitted as a whole
    exact_age: bool = False  # it has no other convention than `age_at="midpoint"`
    law: Callable[..., Law] | None = field(
        default=None, repr=False
    )  # from the fitted parameters

    @property
    def needs_counts(self) -> bool:
        return self.kind != "life table"


_registered: dict[str, Method] = {}


def register(method: Method) -> None:
    _registered[method.name] = method


@cache
def _load() -> None:
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        import_module(f"{__package__}.{module.name}")


def methods() -> dict[str, Method]:
    """Every method, by name."""
    _load()
    return dict(
        sorted(
            _registered.items(), key=lambda item: (KINDS.index(item[1].kind), item[0])
        )
    )
