"""Arithmetic on arrays of tables x ages, in which NaN stands for an unknown value."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def ratio(top: Array | float, bottom: Array) -> Array:
    """Divide, giving NaN where the divisor is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def first_known(*choices: Array | float) -> Array:
    """Take each cell from the first choice that has it."""
    known = np.asarray(choices[0])
    for choice in choices[1:]:
        known = np.where(np.isnan(known), choice, known)
    return known


def only_where_known(other: Array, values: Array | float) -> Array:
    """These values, but NaN wherever the other array is."""
    return np.where(np.isnan(other), np.nan, values)


def from_here_on(values: Array) -> Array:
    """Sum over each age and all older ones."""
    return np.cumsum(values[:, ::-1], axis=1)[:, ::-1]


def sum_before(values: Array) -> Array:
    """At each age, the sum over all younger ones."""
    sums = np.zeros(values.shape)
    values[:, :-1].cumsum(axis=1, out=sums[:, 1:])
    return sums
