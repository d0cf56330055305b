"""From tidy rows to a `LifeTable`: check a published table, and add what it lacks.

Here are the faults, the repairs, and the doubts that the user is told of. The
arithmetic is in `life_table_identities`.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from modalage.data import life_table_identities as identities
from modalage.data.arrays import Array, first_known, from_here_on, ratio
from modalage.data.count_checks import expectancy_at_60, gompertz_rate, implausible
from modalage.data.errors import InputError, note
from modalage.data.faulty_tables import (
    Fault,
    age_faults,
    bad_tables,
    emptied,
    note_tables,
    refuse_rows,
)
from modalage.data.labelled_tables import Block, Origin
from modalage.data.life_table_identities import COLUMNS, NEGLIGIBLE, RADIX, YEARS_AHEAD
from modalage.data.life_tables import LifeTable
from modalage.data.tidy_rows import sort_rows, split_into_blocks, table_numbers

Table = dict[str, Array]  # the eight columns, each tables x ages
Notes = dict[str, Array]  # for each assumption or doubt, the tables that it is true of
BASIC = ["dx", "qx", "mx", "lx"]  # any one of them determines a life table


def life_table_from_frame(
    frame: pd.DataFrame, origins: tuple[Origin, ...] = ()
) -> LifeTable:
    """Check published life tables, rescale them to the radix and complete them.

    `frame` has the labels, ``age, n`` and any of the eight columns, among them dx, qx,
    mx or lx. With ``share``, a cause's table is already that of those who will die of
    it. An `InputError` carries the index label of the faulty row.
    """
    if frame.filter(BASIC).isna().all(axis=None):
        raise InputError(
            "a life table needs values in one of the columns dx, qx, mx and lx"
        )
    rows, starts = sort_rows(frame)
    names = [*COLUMNS, "share"] if "cause" in rows and "share" in rows else COLUMNS
    for name in names:
        given = rows.get(name, pd.Series(np.nan, rows.index))
        values = pd.to_numeric(given, errors="coerce").to_numpy(float, na_value=np.nan)
        is_text = np.isnan(values) & given.notna().to_numpy()
        refuse_rows(rows, is_text, f"{name} is not a number")
        if name == "share":
            is_outside = (values < 0) | (values > 1.001)
            refuse_rows(rows, is_outside, "share must lie between 0 and 1")
        rows = rows.assign(**{name: values})
    rows = _per_person(rows, starts)
    bad = bad_tables(rows, starts, _faults(rows, starts), [_hole(rows, starts)])
    blocks = split_into_blocks(emptied(rows, starts, bad), names)
    return with_warnings(list(map(_completed, blocks)), origins)


def with_warnings(
    made: list[tuple[Block, Notes]], origins: tuple[Origin, ...]
) -> LifeTable:
    """The life tables of these blocks, after one warning for each assumption."""
    no_ex = (
        "the rates end before an open age group, with many still alive, so Tx and ex "
        "are empty"
    )
    died_out = (
        "everyone dies before age 60; are the rates per person-year, and not per 1,000?"
    )
    for block, notes in made:
        notes[no_ex] = np.isnan(block["ex"][:, 0]) & np.isfinite(block["lx"][:, 0])
        all_die = (block["qx"] == 1) & (block.age < 60) & np.isfinite(block.n)
        notes[died_out] = all_die.any(axis=1)
    note_tables(made)
    return LifeTable(tuple(block for block, _ in made), tuple(origins))


def _faults(rows: pd.DataFrame, starts: Array) -> list[Fault]:
    """The rows that no life table could hold."""
    age, n, mx, qx, ax, lx = (
        rows[name].to_numpy(float) for name in ["age", "n", "mx", "qx", "ax", "lx"]
    )
    follows = ~np.isin(np.arange(len(rows)), starts)
    # The rates of a real table reach 1 only among its last few survivors.
    judged = (
        np.isfinite(mx)
        & np.isnan(first_known(qx, lx))
        & (age < 90)
        & ((age >= 60) | (age.max() < 70))
    )
    too_high = np.add.reduceat(np.where(judged, np.minimum(mx, 5) - 1, 0), starts) > 0

    return [
        *age_faults(rows, starts),
        *((rows[name].to_numpy() < 0, f"{name} is negative") for name in COLUMNS),
        *((np.isinf(rows[name].to_numpy()), f"{name} is infinite") for name in COLUMNS),
        (
            qx > 1,
            "qx is above 1, but must be a probability. "
            + _unit_advice(age, ratio(qx, n)),
        ),
        (
            too_high[table_numbers(rows, starts)] & (mx > 1),
            "mx is {mx:g}, too high for a death rate. " + _unit_advice(age, mx),
        ),
        (ax > n, "ax is longer than the age group"),
        (follows & (lx > np.roll(lx, 1)), "lx rises, but survivors can only fall"),
        (~follows & (lx == 0), "lx starts at zero"),
    ]


def _unit_advice(age: Array, rates: Array) -> str:
    """Old-age rates are within a factor of 3 of typical ones. That tells their unit."""
    telling = (age >= 50) & (age < 90) & (rates > 0) & np.isfinite(rates)
    times = (rates / gompertz_rate(age, mode=80))[telling]
    per = 10 ** round(np.median(np.log10(times))) if len(times) else 1000
    if per > 10:
        return f"If it is per {per:,}, add --rates-per {per}"
    return "Is it a misprint?"


def _hole(rows: pd.DataFrame, starts: Array) -> Fault:
    """The blank rows in the middle of a table."""
    blank = np.isnan(first_known(*(rows[name].to_numpy() for name in BASIC)))
    resumes = np.roll(~np.isin(np.arange(len(rows)), starts) & ~blank, -1)
    return (
        blank & resumes,
        "dx, qx, mx and lx are all missing, though older ages have values",
    )


def _per_person(rows: pd.DataFrame, starts: Array) -> pd.DataFrame:
    """Repair a qx or mx that the other columns show to be per 100, 1,000 or 100,000."""
    lx = rows["lx"].to_numpy()
    n = rows["n"].to_numpy(float)
    qx = 1 - ratio(np.roll(lx, -1), lx)
    qx[starts - 1] = np.nan
    for name, other in [
        ("qx", "lx"),
        ("mx", "qx" if rows["qx"].notna().any() else "lx"),
    ]:
        given = rows[name].to_numpy()
        telling = (qx > 0.005) & (qx < 0.3) & np.isfinite(n) & (given > 0)
        expected = qx[telling] if name == "qx" else -np.log1p(-qx[telling]) / n[telling]
        power = np.median(np.log10(given[telling] / expected)) if telling.any() else 0
        if power > 1.5 and abs(power - round(power)) < 0.05:
            per = 10 ** round(power)
            note(
                f"{name} is {per:,} times what {other} implies, so it was taken as per "
                f"{per:,}"
            )
            rows = rows.assign(**{name: given / per})
        qx = first_known(rows["qx"].to_numpy(), qx)  # in the right unit, to judge mx by
    return rows


def _completed(block: Block) -> tuple[Block, Notes]:
    """Fill in the columns that are not given, from the probabilities of dying."""
    age = block.age
    n = block.n
    given = dict(block.columns)
    sex = block.labels["sex"].to_numpy()
    qx, radix_guessed = _with_qx_of_dx(n, identities.probabilities(given), given)
    ax = first_known(
        given["ax"], identities.implied_ax(n, given["lx"], qx, given["Lx"])
    )
    closed_mx = first_known(identities.rates_of(age, n, qx, ax, sex), given["mx"])
    mx, rate_guessed = _with_open_rate(n, closed_mx, given)
    ax = first_known(ax, identities.usual_ax(age, n, mx, sex))
    own = identities.from_rates(n, mx, ax)
    all_dead = np.cumsum(own["lx"] == 0, axis=1) > 0
    for name in ["lx", "dx", "Lx", "Tx"]:
        own[name][all_dead] = 0  # whatever the rates

    kept = _at_radix(given, own) | {"qx": np.where(np.isinf(n), np.nan, given["qx"])}
    table = {name: first_known(kept[name], own[name]) for name in COLUMNS}
    table["Tx"] = first_known(kept["Tx"], kept["ex"] * table["lx"], own["Tx"])
    table["ex"] = first_known(kept["ex"], ratio(kept["Tx"], table["lx"]), own["ex"])
    many_reach_it = own["lx"][:, -1] > NEGLIGIBLE * RADIX
    assumed = {
        "with dx alone and no open group, the radix was taken to be the next power of "
        "ten above the sum of dx (or that sum, if under half of it); add lx or qx to "
        "be sure": radix_guessed,
        "the open group has no mx or ex, so e(x) assumes that the hazard goes on "
        "rising by 10% a year": rate_guessed & many_reach_it,
    }
    doubts = _contradictions(table, own) | implausible(expectancy_at_60(age, n, mx))
    return replace(block, columns=given | table), assumed | doubts


def _with_qx_of_dx(n: Array, qx: Array, given: Table) -> tuple[Array, Array]:
    """Without an open group, dx does not say how many outlive it: guess the radix."""
    dx = given["dx"]
    has_no_rates = np.isnan(first_known(qx, given["mx"])).all(axis=1)
    only_dx = has_no_rates & (np.nansum(dx, axis=1) > 0)
    total = np.where(only_dx, np.nansum(dx, axis=1), 1)
    unclosed = only_dx & ~(np.isinf(n[-1]) & np.isfinite(dx[:, -1]))
    radix = 10 ** np.ceil(np.log10(total) - 0.001)
    survivors = np.where(
        unclosed & (total > radix / 2), np.maximum(radix - total, 0), 0
    )
    lx = from_here_on(np.nan_to_num(dx)) + survivors[:, None]
    return np.where(only_dx[:, None], ratio(dx, lx), qx), unclosed


def _with_open_rate(n: Array, mx: Array, given: Table) -> tuple[Array, Array]:
    """The rates with that of the open group, extrapolated where no column gives it."""
    if np.isfinite(n[-1]):
        return mx, np.zeros(len(mx), bool)
    stated = identities.stated_open_rate(given)
    guessed = np.full(len(mx), np.nan)
    if len(n) > 1:  # as if the last closed group's hazard went on rising by 10% a year
        hazard = mx[:, -2:-1] * np.exp(0.1 * (n[-2] / 2 + YEARS_AHEAD))
        guessed = ratio(1, identities.remaining_life(hazard))
    is_stated = stated > 0
    last = np.where(is_stated, stated, guessed)
    return np.column_stack([mx[:, :-1], last]), ~is_stated


def _at_radix(given: Table, own: Table) -> Table:
    """The given columns at our radix, which without lx their sums tell."""
    scale = ratio(RADIX, given["lx"][:, 0])
    for name in ["dx", "Lx", "Tx"]:
        both = np.isfinite(own[name] + given[name])
        factor = ratio(
            own[name].sum(axis=1, where=both), given[name].sum(axis=1, where=both)
        )
        round_factor = 10 ** np.round(np.log10(np.where(factor > 0, factor, np.nan)))
        scale = first_known(
            scale,
            np.where(abs(factor / round_factor - 1) < 0.002, round_factor, factor),
        )
    return given | {
        name: given[name] * first_known(scale, 1)[:, None]
        for name in ["lx", "dx", "Lx", "Tx"]
    }


def _contradictions(table: Table, own: Table) -> Notes:
    """Compare the columns as published with those that follow from qx."""
    apart = np.fmax(abs(table["lx"] - own["lx"]), abs(table["dx"] - own["dx"]))
    mx_off = np.minimum(abs(ratio(table["mx"], own["mx"]) - 1), 1)
    mx_apart = np.nansum((own["dx"] * mx_off)[:, :-1], axis=1)
    # The years lived before the last age, which need no assumption about older ages.
    lived = table["ex"][:, 0] - table["ex"][:, -1] * own["lx"][:, -1] / RADIX
    ex_apart = abs(lived - own["Lx"][:, :-1].sum(axis=1) / RADIX)
    found = {
        "lx or dx is off by over 1% of the radix": (apart > 0.01 * RADIX).any(axis=1),
        "mx is off by over 15% from what qx implies": mx_apart > 0.15 * RADIX,
        "ex is off by over a year from what qx or mx implies": ex_apart > 1,
    }
    likely = (
        "Is one mislabelled, in other units, or of another table? They were kept as "
        "given"
    )
    return {
        f"the columns contradict each other: {how}. {likely}": tables
        for how, tables in found.items()
    }
