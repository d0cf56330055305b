"""From the columns of records to spells: exact ages at entry and exit, and deaths."""

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, note
from modalage.data.labelled_tables import OLDEST_AGE
from modalage.data.labels import number_groups
from modalage.readers.records import values
from modalage.readers.records.columns import Header
from modalage.readers.records.follow_up import DECIMALS, SLIVER
from modalage.readers.words.cells import Cells, refuse, written

NEVER_EXACT = 20  # so many deaths at whole ages cannot all have fallen on birthdays


def spells_of(
    header: Header, rows: pd.DataFrame, remarks: list[str]
) -> dict[str, Array]:
    """Each row's `birth`, `entry`, `exit` and `died`."""
    roles = _roles(header)
    event = roles.pop("event", None)
    columns = {role: rows[at] for role, at in roles.items()}
    times = values.times(columns)
    unknown = np.full(len(rows), np.nan)
    birth, birth_is_date = times.pop("birth", (unknown, np.isfinite(unknown)))
    is_no_year = (birth < 1000) | (birth > 3000)
    refuse(
        rows, is_no_year, "the birth is not a date or a year. Write it as 1950-04-03"
    )
    only_year = _all_whole(birth) and not birth_is_date.any()
    if only_year:
        note(f"{header.grid.place}: took each birth as in the middle of its year")
        birth = birth + 0.5

    ages = {}
    for role, (time, _) in times.items():
        in_calendar = time > OLDEST_AGE
        refuse(
            rows,
            in_calendar & (np.isnan(birth) | only_year),
            f"the {role} is no age in years. If it is a date, it needs a full date of "
            "birth: name that column with --columns birth=...",
        )
        ages[role] = np.where(in_calendar, time - birth, time).round(DECIMALS)
    exit = np.fmin(ages.get("exit", unknown), ages.get("death", unknown))
    refuse(rows, np.isnan(exit), "the exit is missing: when was this person last seen?")
    refuse(rows, exit < 0, "the exit is before the birth")
    refuse(rows, exit > OLDEST_AGE, f"the age at exit is over {OLDEST_AGE}")
    if event is None:
        died = ages["death"] == exit
    else:
        died = values.died(rows[event], header.names[event], remarks)
    if "age" in header.roles and "birth" not in roles:
        _refuse_durations(header, rows, exit)
    if "entry" not in ages:
        _refuse_unnamed_entry(header, rows, columns, birth, exit)
    # With no entry, all were followed from birth, or from the youngest age listed.
    entry = ages.get("entry", np.full(len(rows), np.floor(exit.min())))
    refuse(rows, np.isnan(entry), "the entry is missing")
    refuse(rows, entry < 0, "the entry is before the birth")
    refuse(rows, exit < entry, "the exit is before the entry")
    if "id" in header.roles:
        _refuse_overlaps(header, rows, entry, np.where(died, np.inf, exit))

    if any(times[role][1].any() for role in times.keys() - {"entry"}):
        exit = exit + died * values.DAY / 2  # at noon, and so within its day's year
    elif _all_whole(exit) and (died.sum() >= NEVER_EXACT or "entry" not in ages):
        note(f"{header.grid.place}: took whole ages as completed years: 85 as 85.5")
        exit = exit + 0.5
        if _all_whole(entry) and np.ptp(entry) > 0:
            entry = entry + 0.5
    # A death at the instant of entry still needs a spell to end.
    exit = np.where(died & (exit == entry), exit + 1e-6, exit)
    return {"birth": birth, "entry": entry, "exit": exit, "died": died}


def _refuse_durations(header: Header, rows: pd.DataFrame, exit: Array) -> None:
    """Survival data often count the time since entry, beside the age at entry."""
    age = pd.to_numeric(rows[header.roles["age"]], errors="coerce")
    if (exit < age - 1).mean() > 0.9:
        raise InputError(
            "the exits are below the ages, so they seem to be times since the start of "
            "a study. Add each person's age to them, as entry and exit must be ages"
        )


def _refuse_overlaps(
    header: Header, rows: pd.DataFrame, entry: Array, end: Array
) -> None:
    """A person's spell starts after the one before has ended, and not in death."""
    ids = rows[header.roles["id"]]
    keys = [at for role, at in header.roles.items() if role in ("id", "population")]
    person = number_groups((rows[at] for at in keys), len(rows))
    order = np.lexsort([end, entry, person])
    earlier = order[:-1]
    later = order[1:]
    overlaps = person[earlier] == person[later]
    overlaps &= entry[later] < end[earlier] - SLIVER
    overlaps &= ~ids.isin(["", "NA", np.nan]).to_numpy()[later]
    if overlaps.any():
        at = overlaps.argmax()
        other = header.grid.place.at(rows.index[earlier[at]]).rpartition(", ")[2]
        how = "follows the death" if np.isinf(end[earlier[at]]) else "overlaps that"
        name = header.names[header.roles["id"]]
        raise InputError(
            f"this spell of {name} {written(ids.iloc[later[at]])} {how} in {other}. If "
            f"the rows are of different people, remove the column {name!r}",
            row=rows.index[later[at]],
        )


def _refuse_unnamed_entry(
    header: Header,
    rows: pd.DataFrame,
    named: dict[str, Cells],
    birth: Array,
    exit: Array,
) -> None:
    """Late entry that is passed over gives too high an M. An age at entry comes before
    the exit, and rises with it."""
    for at in header.unused:
        try:
            time, _ = values.times(named | {"entry": rows[at]})["entry"]
        except InputError:
            continue
        age = np.where(time > OLDEST_AGE, time - birth, time)
        is_before = (age <= exit).all() and np.median(exit - age) > 1
        varies = len(age) > 20 and np.ptp(age) > 1 and np.ptp(exit) > 0
        if is_before and varies and np.corrcoef(age, exit)[0, 1] > 0.3:
            name = header.names[at]
            raise InputError(
                f"no column says when follow-up starts, but {name!r} may. If so, add "
                f"--columns entry={name}. If all were followed from birth, remove it"
            )


def _all_whole(numbers: Array) -> bool:
    known = numbers[np.isfinite(numbers)]
    return len(known) > 0 and not (known % 1).any()


def _roles(header: Header) -> dict[str, int]:
    """The columns of the spells, if they leave no doubt about who died and when."""
    roles = dict(header.roles)
    if roles.keys().isdisjoint(["exit", "death"]):
        if not header.is_bare_list():
            name = header.names[roles["age"]]
            raise InputError(
                f"is {name!r} the age at entry, at exit or at death? Say so with "
                f"--columns, as in exit={name},event=... or death={name}"
            )
        roles["death"] = roles["age"]
    if roles.keys().isdisjoint(["event", "death"]):
        raise InputError(
            "no column says who died. Name it with --columns event=..., or if "
            f"everyone did, write --columns death={header.names[roles['exit']]}"
        )
    wanted = ["birth", "entry", "exit", "death", "event"]
    return {role: roles[role] for role in wanted if role in roles}
