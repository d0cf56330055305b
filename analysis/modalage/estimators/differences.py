"""Finite differences over the age groups of a life table, which Kannisto's formula and DDT both take."""

from typing import NamedTuple

import numpy as np

from modalage.data.arrays import Array, from_here_on


def shift(values: Array, by: int) -> Array:
    """The value `by` age groups on (-1, 0 or 1), NaN past the ends."""
    padded = np.pad(
        values.astype(float),
        [(0, 0)] * (values.ndim - 1) + [(1, 1)],
        constant_values=np.nan,
    )
    return padded[..., 1 + by : 1 + by + values.shape[-1]]


def slope(x: Array, y: Array, first: int, last: int) -> Array:
    """The slope of y between two groups, counted from each x."""
    return (shift(y, last) - shift(y, first)) / (shift(x, last) - shift(x, first))


class Ends(NamedTuple):
    """Positions, in each table, among the searched ages that have data."""

    higher: (
        Array  # the end with more deaths, which serves as the mode if there is no peak
    )
    last: Array


def ends(d: Array, searched: Array) -> Ends:
    known, table = searched & np.isfinite(d), np.arange(len(d))
    first, last = (
        known.argmax(axis=1),
        known.shape[1] - 1 - known[:, ::-1].argmax(axis=1),
    )
    return Ends(np.where(d[table, last] >= d[table, first], last, first), last)


def has_data(d: Array, searched: Array) -> Array:
    """The tables with deaths at the searched ages, and no hole that could hide the mode."""
    hole = searched & np.isnan(d) & (from_here_on(np.isfinite(d)) > 0)
    return np.asarray((searched & (d > 0)).any(axis=1) & ~hole.any(axis=1))
