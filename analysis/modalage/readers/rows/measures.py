"""Decide whether a sheet holds counts or a life table, and which columns serve that."""

from collections.abc import Collection, Mapping

import numpy as np

from modalage.data.arrays import Array, ratio
from modalage.data.errors import InputError, NotATable, note
from modalage.data.life_table_identities import COLUMNS
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet
from modalage.readers.sheets.advice import columns_advice
from modalage.readers.sheets.body import Body
from modalage.readers.sheets.headers import Column
from modalage.readers.words.vocabulary import COUNTS, LIFE_TABLE, squashed

ENOUGH = {"mx", "qx", "lx", "dx"}  # any of these gives a life table


def settle(
    columns: Mapping[Column, Array], body: Body, options: ReadOptions
) -> dict[str, str]:
    """The measure that each role is read as, by these columns and their numbers."""
    found: dict[str, Array] = {}  # for each role, the first column that is not empty
    for column, numbers in columns.items():
        if not np.isnan(numbers).all():
            found.setdefault(column.role, numbers)
    for column in columns:
        if not found or (column.role in COUNTS and column.role not in found):
            cause = f"the column of {column.role} is empty from here on"
            raise InputError(cause, row=body.cells.index[0])
    given = set(options.columns) & set(found)
    ages = body[body.keys["age"]].nunique() if "age" in body.keys else 0
    has_small_letters = any(
        one.name[:1].islower() for one in columns if one.role in ENOUGH
    )
    may_be_lx = not has_small_letters and any(
        one.role == "Lx" and squashed(one.name).endswith("lx") for one in columns
    )
    role_of = _homonyms(found, given, ages, may_be_lx)
    has = set(role_of)

    def only(*measures: str) -> dict[str, str]:
        return {role_of[measure]: measure for measure in role_of if measure in measures}

    if given & set(COUNTS) or (set(COUNTS) <= has and not given & set(COLUMNS)):
        if "deaths" not in has:
            return only("mx", "exposure")
        may_differ = "mx" in has and role_of.get("exposure") == "people"
        if may_differ and not options.exposure:
            deaths, people, mx = (found[role_of[one]] for one in [*COUNTS, "mx"])
            if _rates_differ(deaths, people, mx):
                return only(*COUNTS, "mx")
        return only(*COUNTS)
    if {"mx", "exposure"} <= has and not has & {"lx", "qx", "deaths"}:
        return only("mx", "exposure")
    if has & ENOUGH:
        if not has & {"lx", "qx"} and not given:
            _beware_of_counts(found, role_of, body, ages)
        return only(*COLUMNS, "share")
    meant = only(*COUNTS, "value")
    if not meant:
        raise NotATable(too_little(body.sheet, has or set(found)))
    return meant


def _homonyms(
    found: Mapping[str, Array], given: set[str], ages: int, may_be_lx: bool
) -> dict[str, str]:
    """The role that gives each measure. Case is a weak guide to Lx, Dx and Ex."""
    plain = (*COUNTS, *COLUMNS, "share", "value")
    role_of = {role: role for role in found if role in plain}

    def top(role: str) -> float:
        return float(np.nanmax(found[role])) if role in found else np.nan

    def take(measure: str, role: str, when: object = True) -> None:
        """Read a role as a measure, unless another gives that already."""
        if when and role in found and measure not in role_of and role not in given:
            role_of.pop(role, None)
            role_of[measure] = role

    take("lx", "sx", _is_radix(top("sx")))
    take("lx", "Lx", may_be_lx and (_is_radix(top("Lx")) or "qx" in found))
    is_life_table = "lx" in role_of or "qx" in role_of
    take("exposure", "people")
    take("exposure", "px", top("px") > 1 and not is_life_table)
    take("exposure", "Lx", "deaths" in found and not is_life_table)
    take("exposure", "Ex", "ex" in found)
    if not is_life_table:
        for role in ["Ex", "ex"]:
            take("exposure", role, top(role) > 150)  # no life expectancy
        if "Dx" in found and "Ex" in found and "mx" not in found:
            are_few = np.nansum(found["Dx"]) < np.nansum(found["Ex"]) / 4
            take("exposure", "Ex", are_few and not _adds_to_radix(found["Dx"], ages))
    take("deaths", "Dx", "exposure" in role_of)
    take("deaths", "dx", "exposure" in role_of and not is_life_table)
    if is_life_table and "deaths" in role_of and not given & set(COUNTS):
        deaths = found[role_of["deaths"]]
        lx = found.get(role_of.get("lx", ""))
        if _adds_to_radix(deaths, ages) if lx is None else _are_drops(deaths, lx):
            role_of.setdefault("dx", role_of.pop("deaths"))  # so they are no counts
    if "Dx" in found and "Dx" not in role_of.values():
        is_dx = is_life_table or bool(found.keys() & {"Ex", "ex", "Lx", "Tx"})
        is_dx |= _adds_to_radix(found["Dx"], ages, 0.05)
        take("dx" if is_dx else "deaths", "Dx")
    take("ex", "Ex", "Ex" not in role_of.values())
    # "Mortality rate" can mean qx too, so it yields to symbols.
    if not is_life_table and "dx" not in role_of:
        take("mx", "rate", "deaths" not in found or top("rate") < 10)
    return role_of


def _is_radix(number: float, short: float = 1e-9) -> bool:
    """Whether a number is a power of ten, or short of one by at most this share."""
    if not 0 < number < np.inf:
        return False
    return 1 - short <= number / 10.0 ** round(np.log10(number)) <= 1.0005


def _adds_to_radix(deaths: Array, ages: int, short: float = 0.001) -> bool:
    tables = max(1, round(len(deaths) / (ages or len(deaths))))
    return _is_radix(np.nansum(deaths) / tables, short)


def _are_drops(deaths: Array, lx: Array) -> bool:
    """Whether deaths are the differences of lx."""
    if not len(deaths) == len(lx) > 1:
        return False
    agree = np.isclose(-np.diff(lx), deaths[:-1], 0.01, 1e-5 * np.nanmax(lx))
    return bool(agree.mean() > 0.8)


def _rates_differ(deaths: Array, people: Array, mx: Array) -> bool:
    """Whether rates with enough decimals have another denominator than these people."""
    are_rough = np.nanmax(mx) > 20 or np.nanmax(abs(mx - mx.round(3))) < 1e-9
    if are_rough or not len(deaths) == len(people) == len(mx):
        return False
    apart = abs(ratio(deaths, people * mx) - 1)[(mx > 0.02) & (deaths > 50)]
    return len(apart) > 0 and 0.01 < np.median(np.nan_to_num(apart)) < 0.1


def _beware_of_counts(
    found: Mapping[str, Array], role_of: dict[str, str], body: Body, ages: int
) -> None:
    """Observed deaths look like dx, and an unknown column may be their exposure."""
    unknown = (one for one in body.others if one.is_numeric and len(one.sample) > 5)
    name = next((one.name for one in unknown if one.name), "")
    dx = role_of.get("dx")
    if role_of.get("mx") == "rate":
        note(
            f"{body.place}: took the rates as deaths per person-year. If they are "
            "probabilities of dying, name them with --columns qx=..."
        )
    if dx and not _adds_to_radix(found[dx], ages):
        if name:
            raise InputError(
                f"{dx} does not add up to a radix, so it may be observed deaths, and "
                f"{name!r} their exposure. If so, add --columns exposure={name}. If it "
                f"is a life table's, add --columns dx={dx}"
            )
        if set(role_of) == {"dx"}:
            note(
                f"{body.place}: took dx as a life table's, though it adds up to no "
                "radix. Observed deaths need exposure"
            )
    elif name and not dx:
        note(
            f"{body.place}: ignored the numbers in {name!r}. If they are the exposure, "
            f"add --columns exposure={name}"
        )


def too_little(sheet: Sheet, has: Collection[str]) -> str:
    """Why a sheet's columns do not give M."""
    if "Lx" in has:
        return (
            "only Lx, the years lived, which do not give the deaths at each age. Add "
            "lx, qx, mx or dx. If the column holds the survivors, call it lx"
        )
    if has:
        what = "life expectancies, e(x)" if "ex" in has else ", ".join(has)
        return f"only {what}, which is too little for M. Export qx, mx, lx or dx too"
    return (
        "no columns of deaths and exposure, nor one of a life table's mx, qx, lx or "
        f"dx. {columns_advice(sheet.grid)}"
    )


def kind_of(measures: set[str]) -> str:
    """The kind of a `Part` that has these measures."""
    if len(measures) == 1 and measures <= {*COUNTS, "mx", "value"}:
        return min(measures)
    return "counts" if "exposure" in measures else LIFE_TABLE
