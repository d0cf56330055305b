"""From tidy rows to a `LifeTable`: check a published table, and add the columns that it lacks.

The arithmetic is in `identities`. Here are the faults, the repairs, and the doubts that the user is told of.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from modalage.data import life_table_identities as identities
from modalage.data.arrays import Array, first_known, from_here_on, ratio
from modalage.data.count_checks import expectancy_at_60, gompertz_rate, implausible
from modalage.data.errors import InputError, note
from modalage.data.faulty_tables import Fault, age_faults, bad_tables, emptied, per_row, refuse_rows
from modalage.data.labelled_tables import Block, Origin
from modalage.data.life_table_identities import COLUMNS, NEGLIGIBLE, RADIX
from modalage.data.life_tables import LifeTable, warn_of
from modalage.data.tidy_rows import sort_rows, split_into_blocks

Table = dict[str, Array]  # the eight columns, each tables x ages


def life_table_from_frame(frame: pd.DataFrame, origins: tuple[Origin, ...] = ()) -> LifeTable:
    """Check published life tables, rescale them to the radix and add the columns that they lack.

    `frame` has the labels, ``age, n`` and any of the eight columns, among them dx, qx, mx or lx. An
    `InputError` carries the index label of the faulty row.
    """
    basic = [name for name in ["dx", "qx", "mx", "lx"] if name in frame]
    if not basic or frame[basic].isna().all(axis=None):
        raise InputError("a life table needs values in one of the columns dx, qx, mx and lx")
    rows, starts = sort_rows(frame)
    for name in COLUMNS:
        values = (
            pd.to_numeric(rows[name], errors="coerce").to_numpy(float, na_value=np.nan)
            if name in rows
            else np.nan
        )
        if name in rows:
            refuse_rows(rows, np.isnan(values) & rows[name].notna().to_numpy(), f"{name} is not a number")
        rows = rows.assign(**{name: values})
    rows = _per_person(rows, starts)
    rows = emptied(rows, starts, bad_tables(rows, starts, _faults(rows, starts), [_hole(rows, starts)]))
    completed = [_completed(block) for block in split_into_blocks(rows, COLUMNS)]
    warn_of(completed)
    return LifeTable(tuple(block for block, _ in completed), tuple(origins))


def _faults(rows: pd.DataFrame, starts: Array) -> list[Fault]:
    """The rows that no life table could hold."""
    age, n, mx, qx, ax, lx = (rows[name].to_numpy(float) for name in ["age", "n", "mx", "qx", "ax", "lx"])
    follows = ~np.isin(np.arange(len(rows)), starts)
    # The rates of a real table reach 1 only among its last few survivors.
    judged = np.isfinite(mx) & np.isnan(first_known(qx, lx)) & (age < 90) & ((age >= 60) | (age.max() < 70))
    too_high = np.add.reduceat(np.where(judged, np.minimum(mx, 5) - 1, 0), starts) > 0

    return [
        *age_faults(rows, starts),
        *((rows[name].to_numpy() < 0, f"{name} is negative") for name in COLUMNS),
        *((np.isinf(rows[name].to_numpy()), f"{name} is infinite") for name in COLUMNS),
        (qx > 1, f"qx is above 1, but must be a probability. {_unit_advice(age, ratio(qx, n))}"),
        (
            per_row(rows, starts, too_high) & (mx > 1),
            f"mx is {{mx:g}}, too high for a death rate. {_unit_advice(age, mx)}",
        ),
        (ax > n, "ax is longer than the age group"),
        (follows & (lx > np.roll(lx, 1)), "lx rises, but survivors can only fall"),
        (~follows & (lx == 0), "lx starts at zero"),
    ]


def _unit_advice(age: Array, rates: Array) -> str:
    """Old-age rates are within a factor of 3 of the typical ones, which tells their power of ten."""
    times = (rates / gompertz_rate(age, mode=80))[(age >= 50) & (age < 90) & (rates > 0) & np.isfinite(rates)]
    per = 10 ** round(np.median(np.log10(times))) if len(times) else 1000
    return f"If it is per {per:,}, add --rates-per {per}" if per > 10 else "Is it a misprint?"


def _hole(rows: pd.DataFrame, starts: Array) -> Fault:
    blank = np.isnan(first_known(*(rows[name].to_numpy() for name in ["dx", "qx", "mx", "lx"])))
    resumes = np.roll(~np.isin(np.arange(len(rows)), starts) & ~blank, -1)
    return blank & resumes, "dx, qx, mx and lx are all missing, though older ages have values"


def _per_person(rows: pd.DataFrame, starts: Array) -> pd.DataFrame:
    """Repair a qx or mx that the other columns show to be per 100, 1,000 or 100,000."""
    lx, n = rows["lx"].to_numpy(), rows["n"].to_numpy(float)
    qx = 1 - ratio(np.roll(lx, -1), lx)
    qx[starts - 1] = np.nan
    for name, other in [("qx", "lx"), ("mx", "qx" if rows["qx"].notna().any() else "lx")]:
        qx = qx if name == "qx" else first_known(rows["qx"].to_numpy(), qx)
        telling = (qx > 0.005) & (qx < 0.3) & np.isfinite(n) & (rows[name].to_numpy() > 0)
        expected = qx[telling] if name == "qx" else -np.log1p(-qx[telling]) / n[telling]
        power = np.median(np.log10(rows[name].to_numpy()[telling] / expected)) if telling.any() else 0
        if power > 1.5 and abs(power - round(power)) < 0.05:
            per = 10 ** round(power)
            note(f"{name} is {per:,} times what {other} implies, so it was taken as per {per:,}")
            rows = rows.assign(**{name: rows[name] / per})
    return rows


def _completed(block: Block) -> tuple[Block, dict[str, Array]]:
    """Tables with all eight columns and, for each assumption or doubt, the tables that it is true of."""
    age, n, given, sex = block.age, block.n, dict(block.columns), block.labels["sex"].to_numpy()
    qx, radix_guessed = _with_qx_of_dx(n, identities.probabilities(given), given)
    ax = first_known(given["ax"], identities.implied_ax(n, given["lx"], qx, given["Lx"]))
    mx, rate_guessed = _with_open_rate(
        n, first_known(identities.rates_of(age, n, qx, ax, sex), given["mx"]), given
    )
    own = identities.from_rates(n, mx, first_known(ax, identities.usual_ax(age, n, mx, sex)))
    for name in ["lx", "dx", "Lx", "Tx"]:  # once all have died these are zero, whatever the rates
        own[name][np.cumsum(own["lx"] == 0, axis=1) > 0] = 0

    kept = _at_radix(given, own) | {"qx": np.where(np.isinf(n), np.nan, given["qx"])}
    table = {name: first_known(kept[name], own[name]) for name in COLUMNS}
    table["Tx"] = first_known(kept["Tx"], kept["ex"] * table["lx"], own["Tx"])
    table["ex"] = first_known(kept["ex"], ratio(kept["Tx"], table["lx"]), own["ex"])
    assumed = {
        "with dx alone and no open group, the radix was taken to be the next power of ten above the sum of "
        "dx (or that sum, if under half of it); add lx or qx to be sure": radix_guessed,
        "the open group has no mx or ex, so e(x) assumes that the hazard goes on rising by 10% a year": (
            rate_guessed & (own["lx"][:, -1] > NEGLIGIBLE * RADIX)
        ),
    }
    return replace(block, columns=table), assumed | _contradictions(table, own) | implausible(
        expectancy_at_60(age, n, mx)
    )


def _with_qx_of_dx(n: Array, qx: Array, given: Table) -> tuple[Array, Array]:
    """Deaths alone do not say how many outlive a table that has no open group, so its radix is guessed."""
    dx = given["dx"]
    only_dx = np.isnan(first_known(qx, given["mx"])).all(axis=1) & (np.nansum(dx, axis=1) > 0)
    total = np.where(only_dx, np.nansum(dx, axis=1), 1)
    unclosed = only_dx & ~(np.isinf(n[-1]) & np.isfinite(dx[:, -1]))
    radix = 10 ** np.ceil(np.log10(total) - 0.001)
    survivors = np.where(unclosed & (total > radix / 2), np.maximum(radix - total, 0), 0)
    return np.where(
        only_dx[:, None], ratio(dx, from_here_on(np.nan_to_num(dx)) + survivors[:, None]), qx
    ), unclosed


def _with_open_rate(n: Array, mx: Array, given: Table) -> tuple[Array, Array]:
    """The rates with that of the open group, which is extrapolated where no column gives it."""
    if np.isfinite(n[-1]):
        return mx, np.zeros(len(mx), bool)
    stated = identities.stated_open_rate(given)
    last = np.where(stated > 0, stated, identities.open_rate(n, mx) if len(n) > 1 else np.nan)
    return np.column_stack([mx[:, :-1], last]), ~(stated > 0)


def _at_radix(given: Table, own: Table) -> Table:
    """The given columns at our radix, which without lx their sums tell."""
    scale = ratio(RADIX, given["lx"][:, 0])
    for name in ["dx", "Lx", "Tx"]:
        both = np.isfinite(own[name] + given[name])
        factor = ratio(own[name].sum(axis=1, where=both), given[name].sum(axis=1, where=both))
        round_factor = 10 ** np.round(np.log10(np.where(factor > 0, factor, np.nan)))
        scale = first_known(scale, np.where(abs(factor / round_factor - 1) < 0.002, round_factor, factor))
    return given | {name: given[name] * first_known(scale, 1)[:, None] for name in ["lx", "dx", "Lx", "Tx"]}


def _contradictions(table: Table, own: Table) -> dict[str, Array]:
    """Compare the columns as published with those that follow from the probabilities of dying."""
    apart = np.fmax(abs(table["lx"] - own["lx"]), abs(table["dx"] - own["dx"]))
    mx_apart = np.nansum((own["dx"] * np.minimum(abs(ratio(table["mx"], own["mx"]) - 1), 1))[:, :-1], axis=1)
    # The years lived before the last age, on which no assumption about older ages bears.
    lived = table["ex"][:, 0] - table["ex"][:, -1] * own["lx"][:, -1] / RADIX
    ex_apart = abs(lived - own["Lx"][:, :-1].sum(axis=1) / RADIX)
    likely = "Is one mislabelled, in other units, or of another table? They were kept as given"
    return {
        f"the columns contradict each other: lx or dx is off by over 1% of the radix. {likely}": (
            apart > 0.01 * RADIX
        ).any(axis=1),
        f"the columns contradict each other: mx is off by over 15% from what qx implies. {likely}": mx_apart
        > 0.15 * RADIX,
        "the columns contradict each other: ex is off by over a year from what qx or mx implies. "
        f"{likely}": ex_apart > 1,
    }
