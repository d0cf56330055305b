"""What real mortality looks like: a normal distribution of a spline's coefficients.

`compendium.learning` learns it from the Human Mortality Database, for prior.json.
"""

import json
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from modalage.data.arrays import Array
from modalage.demography.spline import Spline

FILE = Path(__file__).with_name("prior.json")
YOUNGEST = 10
LAST_KNOT = 110
SPACING = 4  # knots closer than a P-spline's can follow one wherever its own knots fall
SIZE = (LAST_KNOT - YOUNGEST) // SPACING + 3
AGES = YOUNGEST + SPACING * np.arange(-1, SIZE - 1)  # where each coefficient acts most


@dataclass(frozen=True, eq=False)
class Prior:
    """The distribution of theta over populations and years."""

    mean: Array
    covariance: Array
    yearly: Array  # the covariance of its change from one year to the next

    @cached_property
    def precision(self) -> Array:
        return np.linalg.inv(self.covariance)


@cache
def shipped() -> Prior:
    stored = json.loads(FILE.read_text("utf-8"))
    return Prior(*(np.array(stored[name]) for name in ["mean", "covariance", "yearly"]))


def curve_of(
    theta: Array, first_age: float = YOUNGEST, mode_from: float = 40
) -> Spline:
    """The hazards that these rows of coefficients stand for."""
    left, width, last = np.array([YOUNGEST, SPACING, LAST_KNOT], float)[:, None, None]
    return Spline(theta, left, width, last, float(max(first_age, YOUNGEST)), mode_from)


def common_basis(x: Array) -> Array:
    """B(x), the same for every table. Past the last knot it goes on in a line."""
    return curve_of(np.zeros((1, SIZE))).gradient(x[None])[0]
