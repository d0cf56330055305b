"""The gap in any measure between two populations, sexes, years or other groups."""

from typing import Any

import numpy as np
import pandas as pd

from modalage.api.result import Fit
from modalage.data.arrays import Array
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import Names, listed, names_in
from modalage.data.life_tables import LifeTable
from modalage.demography.measures import Lifetimes, measure_names
from modalage.inference.intervals import interval, with_ends
from modalage.studies.pairs import (
    WHEN,
    WHO,
    Between,
    Pairs,
    fits_at,
    fitted_sides,
    further_labels,
    note_unpaired,
)
from modalage.studies.series import (
    require_comparable,
    require_numbers,
    table_of,
    with_its_ends,
)

USAGE = "difference takes either data and `between`, or just two fits or tables"


def difference(
    a: Counts | LifeTable | Fit | pd.DataFrame,
    b: Fit | pd.DataFrame | None = None,
    *,
    between: Between | None = None,
    of: Names = ("mode", "sd_above_mode"),
    methods: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """The gap A - B between independent groups, with its interval.

    Give either the data and `between`, or the estimates of each side as `a` and `b`.
    A label, year or method that has one value on each side is what is being compared,
    and rows are matched on all the others. So women can be compared with men in every
    county and year, or one year with another.

    Parameters
    ----------
    a : Counts, LifeTable, Fit or DataFrame
        The data, or side A as `fit` or `estimate` gives it.
    b : Fit or DataFrame, optional
        Side B, at the same ``level``. A table has no curves to draw, so the margins of
        its intervals are added in quadrature.
    between : dict, optional
        A label, with its values on sides A and B: ``{"year": (2010, 1980)}``.
    of : str or list of str
        The measures.
    methods, **options
        As in `estimate`, with one method.

    Returns
    -------
    DataFrame
        ``population_a, sex_a, population_b, sex_b``, any other labels, ``year,
        last_year, method``; the gap in each measure under that measure's name, with its
        ``_low`` and ``_high``; and the ``flags`` of either side. Whatever else differs
        between the sides is named for both, as in ``year_a`` and ``year_b``. A label
        that only one side has is named for that side, as in ``cause_a``.

    Examples
    --------
    >>> import modalage
    >>> denmark = modalage.load_sample()
    >>> sexes = {"sex": ("female", "male")}
    >>> gap = modalage.difference(denmark, between=sexes, years=2010)
    >>> bool(0 < gap["mode_low"].item() < gap["mode"].item())
    True
    """
    names = names_in(of, "of")
    if not names:
        raise InputError("of must name a measure")
    if isinstance(a, Counts | LifeTable):
        if b is not None:
            raise InputError(USAGE)
        measure_names(names)
        fits, first, second = fitted_sides(a, between or {}, methods, options)
        pairs = Pairs.of(first, second)
        note_unpaired(pairs, first, second)
        gaps = np.dstack([_drawn(fits_at(fits, two), names) for two in pairs.places()])
    elif b is None or between or methods or options:
        raise InputError(USAGE)
    else:
        pairs, gaps = _of_estimates(a, b, names)
    return pairs.labelled(pd.DataFrame(with_ends(names, gaps)))


def _of_estimates(a: Any, b: Any, names: list[str]) -> tuple[Pairs, Array]:
    pairs = Pairs.of(_side(a, names), _side(b, names))
    if (pairs.a["age_at"].to_numpy() != pairs.b["age_at"].to_numpy()).any():
        raise InputError(
            "the two sides place ages differently (age_at), "
            "which would add half a year to the gap"
        )
    if isinstance(a, Fit) and isinstance(b, Fit):
        if a.options.level != b.options.level:
            raise InputError("the two sides have intervals of different levels")
        return pairs, _drawn([a.take(pairs.a.index), b.take(pairs.b.index)], names)

    # Each end takes the margins that widen the gap, so that a skewed interval stays so.
    A, A_low, A_high = _numbers(pairs.a, names)
    B, B_low, B_high = _numbers(pairs.b, names)
    below = np.hypot(A - A_low, B_high - B)
    above = np.hypot(A_high - A, B - B_low)
    return pairs, np.array([A - B, A - B - below, A - B + above])


def _drawn(sides: list[Fit], names: list[str]) -> Array:
    """The gaps, their lower ends and their upper ends: 3 x measures x pairs."""

    def gaps(a: Lifetimes, b: Lifetimes) -> Array:
        return np.column_stack([a[name] - b[name] for name in names])

    require_comparable(sides, names)
    return interval(gaps, *sides).mT


def _side(result: Fit | pd.DataFrame, names: list[str]) -> pd.DataFrame:
    table = table_of(result, names)
    numbers = with_its_ends(*names)
    lacking = {*WHO, *WHEN, "method", "age_at", *numbers, "flags"}.difference(table)
    if lacking:
        raise InputError(
            f"difference needs these columns of estimate(): {listed(sorted(lacking))}"
        )
    require_numbers(table, numbers)
    if table.duplicated([*WHO, *further_labels(table), *WHEN, "method"]).any():
        raise InputError("a side has two rows with the same labels, year and method")
    return table


def _numbers(table: pd.DataFrame, names: list[str]) -> Array:
    """The estimates, their lower ends and their upper ends: 3 x measures x rows."""
    numbers = table[with_its_ends(*names)].astype(float).to_numpy()
    return numbers.reshape(len(table), len(names), 3).T
