"""Where a difference comes from: ages, causes of death, or the shape of the hazard."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from modalage.api.result import Fit
from modalage.data.arrays import Array
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import ALL_CAUSES, is_all_causes, table_name
from modalage.data.life_tables import LifeTable
from modalage.demography.measures import Lifetimes
from modalage.demography.modal_measures import peaks
from modalage.inference.intervals import interval, with_ends
from modalage.studies import parts
from modalage.studies.horiuchi import horiuchi
from modalage.studies.pairs import (
    Between,
    Pairs,
    fits_at,
    fitted_sides,
    note_unpaired,
)
from modalage.studies.parts import Tabulated
from modalage.studies.series import merged, one_measure, require_comparable

GROUP = 5  # years of age in a part
OPEN_AGE = 100
REST = "other causes"  # the part of the deaths that the named causes leave
PLACE = " place"  # a column's name that no label has


def contributions(
    data: Counts | LifeTable,
    *,
    between: Between,
    of: str = "mode",
    over: str | None = None,
    methods: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Split the difference A - B in a measure into parts that add up to it.

    Parameters
    ----------
    data : Counts or LifeTable
    between : dict
        A label, with its values on sides A and B, as in `difference`.
    of : str
        A measure.
    over : {"age", "cause", "shape"}, optional
        The parts: five-year age groups, causes of death, or the level and the slope of
        the hazard at M. The default is ``"shape"`` for M, and otherwise ``"age"``.
    methods, **options
        As in `estimate`, with one method.

    Returns
    -------
    DataFrame
        A row for each pair of tables and part. It has the labels and ``flags`` of
        `difference`, and between them ``measure, part`` and ``contribution``, with its
        ``_low`` and ``_high``.

    Examples
    --------
    >>> import modalage
    >>> men = modalage.load_sample().select(sex="male")
    >>> modalage.contributions(men, between={"year": (2010, 1980)})["part"].tolist()
    ['level', 'slope']
    """
    over = over or ("shape" if of == "mode" else "age")
    _check(of, over)
    if "mode" in of and isinstance(data, LifeTable):
        methods = methods or "calibrated"  # the only one that gives it a smooth hazard
    fits, a, b = fitted_sides(data, between, methods, options)
    if "mode" in of and not fits[0].curve.fitted:
        raise InputError(
            f"the parts of {of} need a smooth hazard, and {fits[0].method} fits none: "
            "choose a method such as calibrated"
        )
    rows = pd.concat([a, b])
    if over == "cause":
        a, b = (side[is_all_causes(side)] for side in [a, b])
        if is_all_causes(rows).all() or "cause" in between:
            raise InputError("parts by cause need both sides' deaths by cause")
    pairs = Pairs.of(a, b)
    note_unpaired(pairs, a, b)

    found = []
    for number, places in enumerate(pairs.places()):
        names = ["level", "slope"]
        if over == "cause":
            names, of_causes = _causes(rows, places)
            places += of_causes
        sides = fits_at(fits, places)
        require_comparable(sides, [of])
        start = max(fit.curve.start for fit in sides)
        if over == "age":
            names = _age_groups(start)
        values = _split(sides, of, over, len(names), start)
        columns = with_ends(["contribution"], values.round(12) + 0)  # zero, not 1e-16
        table = pd.DataFrame({"measure": of, "part": names} | columns)
        table["flags"] = merged(rows.loc[places, "flags"])
        found.append(table.set_axis([number] * len(names)))
    return pairs.labelled(pd.concat(found))


def _split(sides: list[Fit], of: str, over: str, count: int, start: float) -> Array:
    """The parts of one pair, with their ends: 3 x 1 x parts."""

    def split(a: Lifetimes, b: Lifetimes, *causes: Lifetimes) -> Array:
        A, B, *fates = (Tabulated.of(life.curve, start) for life in [a, b, *causes])
        if over == "age":
            path = parts.by_age(A, B, _first_ages(start))
        elif over == "shape":
            path = parts.by_shape(A, B)
        else:
            n = len(fates) // 2
            shares = _shares(sides[2:], len(A.mu))
            at_a = parts.cause_hazards(A, fates[:n], shares[:n], count > n)
            at_b = parts.cause_hazards(B, fates[n:], shares[n:], count > n)
            path = parts.by_cause(A.x, at_a, at_b)

        def measure(w: Array) -> Array:
            curve = path(w)
            # The path's hazard has steps, which only `peaks` tells from a peak.
            M = {"mode": peaks(curve, a.mode_from).mode[:, 0]} if "mode" in of else {}
            return replace(a, curve=curve, known=M, step=parts.STEP, smooth=None)[of]

        steps = max(3, 12 // count)
        found = horiuchi(measure, np.zeros(count), np.ones(count), np.eye(count), steps)
        # What the steps miss is shared out by size, so that the parts add up exactly.
        missed = a[of] - b[of] - found.sum(axis=1)
        size = np.abs(found) + 1e-12
        return found + missed[:, None] * size / size.sum(axis=1, keepdims=True)

    return interval(split, *sides)


def _shares(causes: list[Fit], rows: int) -> Array:
    """Each cause's share of all deaths, as causes x rows. Draws add Poisson error."""
    shares = np.array([fit.rows([])["share"] for fit in causes])
    if rows == 1:
        return shares
    deaths = np.array([np.nansum(fit.tables["deaths"], axis=1) for fit in causes])
    noise = np.random.default_rng([0, 2]).standard_normal((len(causes), rows))
    return shares * np.exp(noise / np.sqrt(deaths))


def _first_ages(start: float) -> Array:
    later = np.arange(0, OPEN_AGE + 1, GROUP)
    return np.append(int(start), later[later > start])


def _age_groups(start: float) -> list[str]:
    ages = _first_ages(start)
    closed = [f"{first}-{end - 1}" for first, end in zip(ages, ages[1:], strict=False)]
    return [*closed, f"{ages[-1]}+"]


def _causes(rows: pd.DataFrame, totals: list[int]) -> tuple[list[str], list[int]]:
    """The parts of one pair, and the places of A's causes and then of B's."""
    labels = rows.loc[:, :"last_year"].drop(columns="cause")
    of_causes = rows[~is_all_causes(rows)].reset_index(names=PLACE)
    wholes = [labels.loc[[total]] for total in totals]
    sides = [whole.merge(of_causes) for whole in wholes]
    causes = list(pd.concat(sides)["cause"].unique())
    places = []
    for whole, side in zip(wholes, sides, strict=True):
        lacking = set(causes) - set(side["cause"])
        if lacking:
            raise InputError(
                f"{table_name(whole.iloc[0])} has no cause {min(lacking)!r}: "
                "both sides need the same causes"
            )
        places += side.set_index("cause").loc[causes, PLACE].tolist()

    shares = np.array([side["share"].sum(skipna=False) for side in sides])
    if (shares > 1.02).any():
        raise InputError(
            f"the causes overlap, since together they exceed {ALL_CAUSES!r}: "
            "choose separate ones with `where`"
        )
    return causes + [REST] * bool((shares < 0.995).any()), places


def _check(of: str, over: str) -> None:
    one_measure(of)
    if over not in ["age", "cause", "shape"]:
        raise InputError(f"over must be age, cause or shape, not {over!r}")
    if of == "mode" and over == "age":
        raise InputError(
            "M depends on the hazard at M alone, so by age it would be one spike: "
            "ask for M over shape or cause, or for expectancy over age"
        )
    if of != "mode" and over == "shape":
        raise InputError(
            f"only M splits into level and slope: ask for {of} over age or cause"
        )
