"""Rules for Canudas-Romo (2008) that a selection and a reducer cannot express."""

import math
from collections.abc import Mapping

import pandas as pd
from referee import Rounded, Tables, from_printed, select
from referee.reducers import ORDERED

from modalage import Gompertz

Claim = Mapping[str, str]


def _by_population(rows: pd.DataFrame, reducer: str, column: str) -> pd.Series:
    return rows.set_index("year").groupby("population")[column].apply(ORDERED[reducer])


def deaths_in_heaps(tables: Tables, claim: Claim) -> float:
    rows = tables.select("canudas2008-fig1", claim)
    return rows.loc[(rows["age"] < 5) | ((rows["age"] + 0.5 - rows["mode"]).abs() <= 10), "dx"].sum()


def deaths_at_e0(tables: Tables, claim: Claim) -> float:
    rows = tables.select("canudas2008-fig1", claim)
    return rows[rows["age"] == rows["e0"] // 1].eval("dx / density_at_mode").item()


def rank_of_sex_gap(tables: Tables, claim: Claim, column: str, first: str) -> float:
    by_sex = tables["canudas2008-tab1"].pivot(index="population", columns="sex", values=column)
    gaps = (by_sex["female"] - by_sex["male"]).drop("average")
    return gaps.rank(ascending=first == "narrowest", method="min")[claim["population"]]


def whole_age_of_mode(tables: Tables, claim: Claim) -> float:
    # Kannisto's formula stays within the year of age that has most deaths.
    return math.floor(tables.select("support-canudas2008-sweden", claim)["mode"].item())


def slope_ratio(
    tables: Tables, claim: Claim, table: str, along: str, late: str, early: str, population: str = ""
) -> dict[str, float]:
    """The slope of the claim's quantity in a late period over that in an early one."""

    def ratio(rows: pd.DataFrame) -> float:
        after, before = (select(rows, **{along: span}).set_index(along) for span in (late, early))
        return ORDERED["slope"](after[claim["quantity"]]) / ORDERED["slope"](before[claim["quantity"]])

    if not population:
        return {"": ratio(tables[table])}
    return {code: ratio(tables.select(table, population=code)) for code in population.split()}


def pace_beside(tables: Tables, claim: Claim, others: str, year: str) -> float:
    rows = tables.select("canudas2008-fig4a", population=[claim["population"], *others.split()], year=year)
    slopes = _by_population(rows, "slope", "mode")
    return slopes[claim["population"]] / slopes[others.split()].mean()


def steadiness_of_japan(tables: Tables, claim: Claim) -> float:
    fits = _by_population(
        tables.select("canudas2008-tab3", claim, method="life table"), "r2", "density_at_mode"
    )
    return fits["JPN"] / fits.drop("JPN").mean()


def over_next_widest(tables: Tables, claim: Claim, column: str) -> float:
    rows = tables.select("canudas2008-tab3", claim, population="any", method="life table")
    means = rows.groupby("population")[column].mean()
    return means[claim["population"]] / means.drop(claim["population"]).max()


def starred(tables: Tables, claim: Claim) -> Rounded:
    """A cell of a starred row of Table 3, from the alpha and beta printed above it."""

    def cell(alpha: float, beta: float) -> float:
        law = Gompertz.from_classical(math.exp(alpha), beta)
        return {
            "M_gompertz": law.mode,
            "density_at_mode_gompertz": law.density_at_mode,
            "years_below_mode_90_gompertz": law.survival_interval(0.9),
            "sd_about_mode_gompertz": law.sd_about_mode,
        }[claim["quantity"]]

    own = tables.claims.query("exhibit == @claim['exhibit'] and population == @claim['population']")
    ids = own.set_index("quantity")["id"]
    return from_printed(cell, tables.printed(ids["gompertz_alpha"]), tables.printed(ids["gompertz_beta"]))
