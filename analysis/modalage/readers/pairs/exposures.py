"""Make person-years of a number of people, and deaths of rates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from modalage.data.arrays import Array, ratio
from modalage.data.count_checks import gompertz_rate
from modalage.data.errors import InputError, note
from modalage.data.tidy_rows import labels_of
from modalage.readers.options import STOCKS, ReadOptions
from modalage.readers.pairs.matching import matched
from modalage.readers.rows import Part


def as_counts(part: Part, options: ReadOptions, hint: str = "") -> Part:
    """Deaths and person-years, from a part that has an exposure and deaths or rates."""
    rows = part.rows
    if "mx" in rows and "deaths" in rows:
        taken = "so the exposure is taken as deaths over rate"
        note(f"{part.place}: the rates are not deaths over {part.people}, {taken}")
        implied = ratio(rows["deaths"].to_numpy(), rows["mx"].to_numpy())
        rows = rows.assign(exposure=np.where(implied > 0, implied, rows["exposure"]))
    elif options.exposure == "mid-year":
        rows = rows.assign(exposure=rows["exposure"] * _years(rows))
    elif part.people and not options.exposure:
        refuse_stock(part)
        _refuse_pooled_deaths(part)
        whose = "the sum of each year's" if (_years(rows) > 1).any() else "one year's"
        right = f"which is right for {whose} mid-year population"
        note(f"{part.place}: took {part.people} as person-years, {right}{hint}")
    if "deaths" not in rows:
        exposure = rows["exposure"].to_numpy()
        rows = rows.assign(
            deaths=np.where(exposure == 0, 0, rows["mx"].to_numpy() * exposure)
        )
    return replace(part, kind="counts", rows=rows.drop(columns="mx", errors="ignore"))


def _years(rows: pd.DataFrame) -> Array:
    return np.nan_to_num(rows["last_year"].to_numpy() - rows["year"].to_numpy()) + 1


def refuse_stock(part: Part) -> None:
    if part.people and (month := part.about.stock):
        raise InputError(
            f"{part.place}: a population stock (people alive on {STOCKS[month]}), which is no exposure. "
            f"Add --exposure {month} to average it over each year"
        )


def _refuse_pooled_deaths(part: Part) -> None:
    """Several years' deaths may stand beside one year's people, or beside their sum."""
    rows = part.rows[
        (_years(part.rows) > 1) & (part.rows["age"].to_numpy() >= 60)
    ].dropna(subset="exposure")
    if rows.empty or "deaths" not in rows:
        return
    rows = rows[rows["cause"] == "all"] if "cause" in rows else rows
    sums = (
        rows.assign(exposure=rows["exposure"] * _years(rows))
        .groupby("age")[["deaths", "exposure"]]
        .sum()
    )
    # The numbers settle it only if one year's people would outlive any real population.
    longest = gompertz_rate(sums.index.to_numpy() + 2, mode=98)
    if sums["deaths"].sum() > (sums["exposure"] * longest).sum():
        raise InputError(
            f"{part.place}: the deaths are of several years, and {part.people} may be that of one. If it "
            "is, add --exposure mid-year. If it is the sum of all those years, add --exposure person-years"
        )


def hint(deaths: Part, people: Part) -> str:
    """One year more of population than of deaths suggests counts at the turn of the year."""
    if not people.people:
        return ""
    ours, theirs = (np.unique(part.rows["year"]) for part in [deaths, people])
    for month, rest in [("january", theirs[:-1]), ("december", theirs[1:])]:
        if np.array_equal(ours, rest):
            return f". Its years suggest counts on {STOCKS[month]}: if so, add --exposure {month}"
    return ""


def averaged(stock: Part, deaths: pd.DataFrame, month: str) -> Part:
    """Person-years for the periods of these deaths, from the people at their start and their end."""
    periods = deaths[["year", "last_year"]].dropna().drop_duplicates()
    month = stock.about.stock or month
    instant = stock.rows["year"].to_numpy() + (month == "december")
    # At the end of a period, a count on the eve of a change of borders goes before the one after it.
    order, halves = np.argsort(instant, kind="stable"), []
    for edge, at in [
        (periods["year"], instant),
        (periods["last_year"] + 1, np.ceil(instant)),
    ]:
        rows = (
            stock.rows.drop(columns=["year", "last_year"]).assign(edge=at).iloc[order]
        )
        if (instant % 1 > 0).any():
            rows = rows.drop_duplicates([*labels_of(rows), "age"])
        rows = (
            rows.reset_index(names=" row")
            .merge(periods.assign(edge=edge))
            .set_index(" row")
        )
        halves.append(replace(stock, rows=rows.drop(columns="edge")))
    if not set(halves[0].rows["year"]) & set(halves[1].rows["year"]):
        raise InputError(
            f"{stock.place}: --exposure {month} needs the population at both the start and the end of a "
            "year of deaths. To take one count for the whole year, use --exposure mid-year"
        )
    start, end = matched(halves[0], halves[1], is_quiet=True)
    exposure = (
        (start["exposure"].to_numpy() + end["exposure"].to_numpy()) / 2 * _years(start)
    )
    n = np.fmax(start["n"].to_numpy(), end["n"].to_numpy())
    return replace(
        stock, rows=start.assign(n=n, exposure=exposure), people="the population"
    )
