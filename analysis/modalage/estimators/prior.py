"""What real schedules of mortality look like: a normal distribution of their spline coefficients.

It is learned from the Human Mortality Database by `compendium.learning`, and kept in prior.json.
"""

import json
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modalage.data.arrays import Array
from modalage.demography.spline import Spline, basis

FILE = Path(__file__).with_name("prior.json")
# Knots closer than a P-spline's five years can follow one wherever its own knots fall.
YOUNGEST, OLDEST, SPACING = 10, 110, 4
SIZE = (OLDEST - YOUNGEST) // SPACING + 3


@dataclass(frozen=True, eq=False)
class Schedules:
    """The distribution of theta over populations and years."""

    mean: Array
    covariance: Array
    yearly: Array  # the covariance of its change from one year to the next

    @cached_property
    def precision(self) -> Array:
        return np.linalg.inv(self.covariance)


class Calibration(NamedTuple):
    """Each table's fit under such a prior, widened by a factor tau."""

    theta: Array
    V: Array  # its covariance, the inverse of F + the prior's precision
    F: Array  # X'WX, the information in the data
    tau: Array
    converged: Array


@cache
def shipped() -> Schedules:
    stored = json.loads(FILE.read_text("utf-8"))
    return Schedules(
        *(np.array(stored[name]) for name in ["mean", "covariance", "yearly"])
    )


def common_basis(x: Array) -> Array:
    """B(x), the same for every table. Past the last knot it goes on as a straight line."""
    return _common_basis(tuple(x.tolist()))


@lru_cache(maxsize=16)
def _common_basis(ages: tuple[float, ...]) -> Array:
    x = np.array(ages)
    last, before = basis(np.array([OLDEST, OLDEST - 1e-6]), YOUNGEST, SPACING, SIZE)
    return (
        basis(x, YOUNGEST, SPACING, SIZE)
        + np.maximum(x - OLDEST, 0)[:, None] * (last - before) / 1e-6
    )


def curve_of(theta: Array, first_age: float, mode_from: float) -> Spline:
    left, width, last = (
        np.full((len(theta), 1), float(value)) for value in (YOUNGEST, SPACING, OLDEST)
    )
    return Spline(theta, left, width, last, float(max(first_age, YOUNGEST)), mode_from)
