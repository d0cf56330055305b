"""The claims of Horiuchi et al. (2013) that no single reducer decides."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from referee.judging import Tables
from referee.reducers import ORDERED

Claim = Mapping[str, str]


def _deaths(tables: Tables, claim: Claim) -> pd.Series:
    return tables.select("horiuchi2013-fig1", claim).set_index("age")["dx"]


def two_peaks(tables: Tables, claim: Claim) -> float:
    dx = _deaths(tables, claim)
    return min(dx[0], dx.loc[41:].max()) / dx.loc[1:40].max()


def plain_over_peak(tables: Tables, claim: Claim) -> float:
    dx = _deaths(tables, claim)
    return dx.loc[10:40].max() / dx.loc[41:].max()


def adult_skewness(tables: Tables, claim: Claim) -> float:
    dx = _deaths(tables, claim).loc[40:]
    distance = dx.index - np.average(dx.index, weights=dx)
    return np.average(distance**3, weights=dx) / np.average(distance**2, weights=dx) ** 1.5


def top_age_effect(tables: Tables, claim: Claim) -> pd.Series:
    both = tables.select("horiuchi2013-fig3").merge(tables.select("support-horiuchi2013-peaks"))
    return (both["mode"] - both["mode_all_ages"]).abs().groupby(both["sex"]).max()


def _by_sex(tables: Tables, claim: Claim, **where: str) -> dict[str, pd.DataFrame]:
    rows = tables.select("horiuchi2013-fig3", claim, **where)
    return {str(sex): own.set_index("year") for sex, own in rows.groupby("sex")}


def slowdown(tables: Tables, claim: Claim, column: str) -> dict[str, float]:
    def pace(y: pd.Series) -> float:
        return ORDERED["change"](y) / (y.index[-1] - y.index[0])

    series = _by_sex(tables, claim).items()
    return {sex: pace(rows[column].loc[:1950]) / pace(rows[column].loc[1950:]) for sex, rows in series}


def start_of_rise(tables: Tables, claim: Claim) -> dict[str, float]:
    def bend(y: pd.Series) -> float:
        def misfit(year: int) -> float:
            X = np.column_stack([np.ones(len(y)), y.index - year, np.maximum(y.index - year, 0)])
            return np.linalg.lstsq(X, y, rcond=None)[1].item()

        return min(y.index[1:-1], key=misfit)

    return {sex: bend(rows["mode"]) for sex, rows in _by_sex(tables, claim, year="whole series").items()}


def slope_ratio(tables: Tables, claim: Claim) -> dict[str, float]:
    series = _by_sex(tables, claim).items()
    slopes = {sex: rows[["mode", "median", "e0"]].apply(ORDERED["slope"]) for sex, rows in series}
    return {sex: three.max() / three.min() for sex, three in slopes.items()}


def averaged_peak(tables: Tables, claim: Claim) -> float:
    gap = tables.select("horiuchi2013-fig5", claim).set_index("year")["mode"]
    return gap.rolling(5, center=True).mean().idxmax()


def fall_from_peak(tables: Tables, claim: Claim, of: str, against: str) -> float:
    gaps = tables.select("horiuchi2013-fig5", claim, year="from 1970")[[of, against]]
    fall = gaps.max() - gaps.iloc[-1]
    return fall[of] / fall[against]


def crossover_age(tables: Tables, claim: Claim) -> float:
    """Single rates are noisy, so take the age that leaves the fewest of them on the wrong side."""
    mx = tables.select("horiuchi2013-fig9", claim).pivot(index="age", columns="population", values="mx")
    return np.sign(mx["FRACNP"] - mx["JPN"]).cumsum().idxmax() + 1


def curvature(tables: Tables, claim: Claim, ages: str) -> float:
    rows = tables.select("horiuchi2013-fig10", claim, age=ages)
    return 2 * np.polyfit(rows["age"], np.log(rows["mx"]), 2)[0]


def heap_difference(tables: Tables, claim: Claim, ages: str) -> pd.Series:
    rows = tables.select("horiuchi2013-figA1", claim, age=ages)
    actual = rows[rows["model"] == "actual"].set_index("age")["scaled"]
    spliced = rows[rows["model"] == "spliced"].pivot(index="age", columns="young_from", values="scaled")
    return (spliced.div(actual, axis="index") - 1).abs().max()


def meetings(tables: Tables, claim: Claim) -> float:
    rows = tables.select("horiuchi2013-figA2", claim)
    return np.count_nonzero(np.diff(rows["hazard"] > rows["lar"]))
