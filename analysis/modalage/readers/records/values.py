"""Read the ages, dates and events of records."""

import re
from datetime import date

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError
from modalage.readers.words import cells
from modalage.readers.words.cells import Cells
from modalage.readers.words.statements import legend_in
from modalage.readers.words.vocabulary import any_of, entries, fold

DAY = 1 / 366

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_CLOCK = r"[.日일]?(?:[ t:]\d\d?:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})(?:\D+(\d\d?)\D+(\d\d?)|(\d\d)(\d\d)){_CLOCK}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{{4}}){_CLOCK}")
_NAMED_MONTH = re.compile(
    rf"(\d\d?)[- ]?({'|'.join(_MONTHS)})[a-z]*[- ]?(\d{{4}}){_CLOCK}"
)


def died(column: Cells, name: str, remarks: list[str]) -> Array:
    """Whether each spell ended in death, by the words or by a legend in `remarks`."""
    states = {state: any_of(state, "records") for state in ["dead", "alive"]}
    meant = {word: state for state in states for word in entries(state, "records")}
    # Under a name such as "censored", a 1 stands for death in some files only.
    if fold(name) not in entries("alive", "records"):
        meant |= dict.fromkeys(entries("yes", "records"), "dead")
        meant |= dict.fromkeys(entries("no", "records"), "alive")
    legend = dict(legend_in("; ".join([name, *remarks]), states))
    if legend.get("0") == "dead" or legend.get("1") == "alive":
        meant |= {"0": "dead", "1": "alive"}
    meant |= legend

    def is_death(cell: object) -> bool:
        code = fold(cells.written(cell)).removesuffix(".0")
        if code not in meant:
            raise InputError(
                f"the event {cells.written(cell)!r} is not plainly yes or no. Write "
                "dead or alive, or a line above the table that says what each code "
                "means, as in '1 = dead; 2 = alive'"
            )
        return meant[code] == "dead"

    return cells.parsed(column, is_death)


def _calendar(year: int, month: int, day: int) -> float:
    """The start of a day, in years. Every year has the days of a leap year, so that a
    birthday is a whole age. NaN if there is no such day."""
    try:
        date(year, month, day)
    except ValueError:
        return np.nan
    return year + (date(2000, month, day) - date(2000, 1, 1)).days * DAY


def time_of(cell: object) -> tuple[float, float, bool]:
    """A number or a date, read day first and month first, and whether it is a date."""
    text = cells.written(cell).lower()
    if text[:1].isalpha():  # Apr 3, 1950
        text = re.sub(r"^([a-z]+)\.? (\d\d?)\b,?", r"\2 \1", text)
    if found := _YEAR_FIRST.fullmatch(text):
        readings = [_calendar(*map(int, filter(None, found.groups())))] * 2
    elif found := _YEAR_LAST.fullmatch(text):
        first, second, year = map(int, found.groups())
        readings = [_calendar(year, second, first), _calendar(year, first, second)]
    elif found := _NAMED_MONTH.fullmatch(text):
        month = _MONTHS.index(found[2]) + 1
        readings = [_calendar(int(found[3]), month, int(found[1]))] * 2
    else:
        try:
            number = float(text.replace(",", "."))
        except ValueError:
            if text != "nat" and cells.text(cell):
                raise InputError(
                    f"{text!r} is neither an age nor a date with its century and its "
                    "day, such as 1950-04-03"
                ) from None
            number = np.nan
        return number, number, False
    if np.isnan(readings).all():
        raise InputError(f"there is no such date as {text}")
    return readings[0], readings[1], True


def _are_serial_numbers(times: Array, is_date: Array, roles: list[str]) -> Array:
    """Which times are Excel's days since 1900, given a row of them for each role."""
    numbers = np.where(is_date, np.nan, times)
    are_days = (numbers > 3000).any(axis=1, keepdims=True) & np.isfinite(numbers)
    days = numbers[are_days]
    if "birth" in roles and are_days[roles.index("birth")].any():
        # Stata and R count from 1960 and 1970: their days are under 30,000, and
        # negative for the births of the old.
        is_late = ((days > 30_000) & (days < 60_000)).any()
        is_excel = is_late or (is_date.any() and days.min() > 0)
    else:  # they could be ages in days, but few of those pass 100 years
        is_excel = 2 * (days > 36_500).sum() > len(days)
    return np.asarray(are_days & is_excel)


def _from_serial_numbers(days: Array) -> Array:
    """Excel's days in the years of `_calendar`."""
    days = days.clip(-70_000, 70_000)  # within the range of pandas
    dates = pd.to_datetime(days, unit="D", origin="1899-12-30")
    lacks_leap_day = (dates.month > 2) & ~dates.is_leap_year
    return np.asarray(dates.year + (dates.day_of_year - 1 + lacks_leap_day) * DAY)


def times(columns: dict[str, Cells]) -> dict[str, tuple[Array, Array]]:
    """Each column's numbers, with dates in calendar years, and which were dates.

    Whether the day or the month comes first is settled once for all the columns.
    """
    read = {}
    for role, column in columns.items():
        if column.dtype.kind in "iuf" and not (column > 1e7).any():  # not 19500403
            numbers = column.to_numpy(float, na_value=np.nan)
            read[role] = np.array([numbers, numbers, np.zeros(len(column))])
        else:
            read[role] = cells.parsed(column, time_of).T
    by_day, by_month, is_date = np.stack(list(read.values()), axis=1)
    is_date = is_date > 0
    is_serial = _are_serial_numbers(by_day, is_date, list(read))
    by_day[is_serial] = by_month[is_serial] = _from_serial_numbers(by_day[is_serial])
    is_date |= is_serial

    def refuse(faulty: Array, cause: str) -> None:
        for column, own in zip(columns.values(), faulty, strict=True):
            cells.refuse(column, own, f"{column.iloc[own.argmax()]} {cause}")

    day_first = is_date & np.isnan(by_month)
    month_first = is_date & np.isnan(by_day)
    if day_first.any():
        refuse(month_first, "has its month first, and other dates their day")
    elif not month_first.any():
        refuse(
            is_date & (by_day != by_month),
            "is ambiguous, and no other date shows whether the day or the month comes "
            "first. Write the dates as year-month-day",
        )
    numbers = by_month if month_first.any() else by_day
    return dict(zip(columns, zip(numbers, is_date, strict=True), strict=True))
