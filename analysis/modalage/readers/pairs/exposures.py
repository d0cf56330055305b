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
from modalage.readers.rows.open_groups import with_common_end


def as_counts(part: Part, options: ReadOptions, hint: str = "") -> Part:
    """Deaths and person-years, from a part with an exposure and deaths or rates."""
    rows = part.rows
    if "deaths" in rows:
        rows = with_common_end(rows, part.place)
    if not (part.people or options.exposure or "mx" in rows):
        return replace(part, kind="counts", rows=rows)
    years = _years(rows, part)
    if "mx" in rows and "deaths" in rows:
        note(
            f"{part.place}: the rates are not deaths over {part.people}, so the "
            "exposure is taken as deaths over rate"
        )
        implied = ratio(rows["deaths"].to_numpy(), rows["mx"].to_numpy())
        rows = rows.assign(exposure=np.where(implied > 0, implied, rows["exposure"]))
    elif options.exposure in ("mid-year", *STOCKS):
        rows = rows.assign(exposure=rows["exposure"] * years)
    elif part.people and not options.exposure:
        refuse_stock(part)
        if "deaths" in rows:
            pooled = rows.assign(exposure=rows["exposure"] * years)[years > 1]
            _refuse_pooled_deaths(pooled, part)
        whose = "the sum of each year's" if (years > 1).any() else "one year's"
        if hint or "exposure" not in options.columns:
            note(
                f"{part.place}: took {part.people} as person-years, which is right "
                f"for {whose} mid-year population{hint}"
            )
    if "deaths" not in rows:
        deaths = (rows["mx"] * rows["exposure"]).mask(rows["exposure"] == 0, 0)
        rows = rows.assign(deaths=deaths)
    return replace(part, kind="counts", rows=rows.drop(columns="mx", errors="ignore"))


def _years(rows: pd.DataFrame, part: Part) -> Array:
    """Of how many years each row's deaths are."""
    years = np.nan_to_num(rows["last_year"].to_numpy() - rows["year"].to_numpy()) + 1
    if part.about.years_pooled != 1:
        return np.maximum(years, part.about.years_pooled)
    note(
        f"{part.place}: took a period such as 2018/19 as twelve months. If it is two "
        "years, write it as 2018-2019"
    )
    return np.where(years == 2, 1, years)


def refuse_stock(part: Part) -> None:
    month = part.about.reference_date
    if part.people and month in STOCKS:
        raise InputError(
            f"{part.place}: a population stock (people alive on {STOCKS[month]}), "
            f"which is no exposure. Add --exposure {month} to average it over each "
            "year, or --exposure mid-year to take it for the whole year"
        )


def _refuse_pooled_deaths(rows: pd.DataFrame, part: Part) -> None:
    """Several years' deaths may stand beside one year's people, or beside their sum."""
    rows = rows[rows["age"] >= 60].dropna(subset="exposure")
    rows = rows[rows["cause"] == "all"] if "cause" in rows else rows
    sums = rows.groupby("age")[["deaths", "exposure"]].sum()
    # The numbers settle it only if one year's people would outlive any real population.
    lowest_rates = gompertz_rate(sums.index.to_numpy() + 2, mode=98)
    if sums["deaths"].sum() > (sums["exposure"] * lowest_rates).sum():
        raise InputError(
            f"{part.place}: the deaths are of several years, and {part.people} may be "
            "that of one. If it is, add --exposure mid-year. If it is the sum of those "
            "years, or the deaths are a yearly mean, add --exposure person-years"
        )


def hint(deaths: Part, people: Part) -> str:
    """One more year of people than of deaths suggests counts at the turn of a year."""
    ours = np.unique(deaths.rows["year"])
    theirs = np.unique(people.rows["year"])
    for month, rest in [("january", theirs[:-1]), ("december", theirs[1:])]:
        if np.array_equal(ours, rest):
            suggested = f"Its years suggest counts on {STOCKS[month]}"
            return f". {suggested}: if so, add --exposure {month}"
    return ""


def averaged(stock: Part, deaths: pd.DataFrame, month: str) -> Part:
    """The mean population in the periods of these deaths, from that at both ends."""
    periods = deaths[["year", "last_year"]].dropna().drop_duplicates()
    if stock.about.reference_date in STOCKS:
        month = stock.about.reference_date
    instant = stock.rows["year"].to_numpy() + (month == "december")
    undated = stock.rows.drop(columns=["year", "last_year"])
    # At a period's end, a count on the eve of new borders goes before the one after.
    order = np.argsort(instant, kind="stable")
    halves = []
    for edge, at in [
        (periods["year"], instant),
        (periods["last_year"] + 1, np.ceil(instant)),
    ]:
        rows = undated.assign(edge=at).iloc[order]
        if (instant % 1 > 0).any():
            rows = rows.drop_duplicates([*labels_of(rows), "age"])
        rows = rows.reset_index(names=" row").merge(periods.assign(edge=edge))
        halves.append(replace(stock, rows=rows.set_index(" row").drop(columns="edge")))
    if not set(halves[0].rows["year"]) & set(halves[1].rows["year"]):
        raise InputError(
            f"{stock.place}: --exposure {month} needs the population at both the start "
            "and the end of a year of deaths. To take one count for the whole year, "
            "use --exposure mid-year"
        )
    start, end = matched(halves[0], halves[1], is_quiet=True)
    mean = (start["exposure"].to_numpy() + end["exposure"].to_numpy()) / 2
    n = np.fmax(start["n"].to_numpy(), end["n"].to_numpy())
    rows = start.assign(n=n, exposure=mean)
    return replace(stock, rows=rows, people="the population")
