"""Claims of Ouellette and Bourbeau (2011, Demographic Research) that need more than a reducer."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from referee import Tables
from referee.reducers import ORDERED
from referee.verdicts import TOLERANCES

Claim = Mapping[str, str]
FIGURE = {"mode": "ouellette2011-fig4", "sd_above_mode": "ouellette2011-fig5"}
NEARLY = 1 - TOLERANCES["other"]


def _by_country(tables: Tables, claim: Claim, measure: str, **where: Any) -> pd.DataFrame:
    """One sex's values, with a row for each year and a column for each country."""
    rows = tables.select(FIGURE[measure], claim, **where)
    return rows.pivot(index="year", columns="population", values=measure)


def _slopes(series: pd.DataFrame) -> pd.Series:
    return series.apply(lambda y: ORDERED["slope"](y.dropna()))


def rival_peaks(tables: Tables, claim: Claim) -> int:
    dx = tables.select("ouellette2011-fig1", claim)["dx"]
    return ((dx > dx.shift(1)) & (dx > dx.shift(-1)) & (dx >= NEARLY * dx.max())).sum()


def rival_ages(tables: Tables, claim: Claim) -> int:
    dx = tables.select("ouellette2011-fig1", claim)["dx"]
    return (dx >= NEARLY * dx.max()).sum()


def gain_between_ends(tables: Tables, claim: Claim) -> float:
    M = tables.select(FIGURE["mode"], claim).set_index("year")["mode"]
    return 12 * ORDERED["change"](M) / (M.index[-1] - M.index[0])


def slowdown(tables: Tables, claim: Claim) -> pd.Series:
    M = _by_country(tables, claim, "mode")
    return _slopes(M.loc[2001:]) / _slopes(M.loc[:2001])


def _bend(y: pd.Series) -> int:
    """The year at which two joined straight lines fit best."""
    year = y.index.to_numpy()

    def squares(bend: int) -> float:
        X = np.column_stack([np.ones(len(y)), year - bend, np.maximum(year - bend, 0)])
        return np.linalg.lstsq(X, y.to_numpy())[1][0]

    return min(year[5:-5], key=squares)


def onset(tables: Tables, claim: Claim, measure: str) -> pd.Series:
    return _by_country(tables, claim, measure, year="any").apply(lambda y: _bend(y.dropna()))


def onset_gap(tables: Tables, claim: Claim) -> pd.Series:
    return onset(tables, claim, "sd_above_mode") - onset(tables, claim, "mode")


def range_by_sex(tables: Tables, claim: Claim) -> float:
    ranges = tables.select(FIGURE["mode"], claim).groupby("sex")["mode"].agg(np.ptp)
    return ranges["female"] / ranges["male"]


def change_in_lag(tables: Tables, claim: Claim) -> float:
    M = _by_country(tables, claim, "mode", population="any", year="2004-2007")
    lag = M.drop(columns="USA").mean(axis=1) - M["USA"]
    return lag[2007] - lag.loc[:2006].mean()


def time_ratio(tables: Tables, claim: Claim, one_in: str) -> float:
    sd = _by_country(tables, claim, "sd_above_mode")

    def pace(y: pd.Series) -> float:
        return ORDERED["change"](y) / (y.index[-1] - y.index[0])

    others = np.mean([pace(sd.loc[:1960, code].dropna()) for code in ["FRACNP", "CAN"]])
    return float(one_in) * others / pace(sd["JPN"].dropna())


def restart_gap(tables: Tables, claim: Claim) -> float:
    """The decline has restarted once SD(M+) stays below its level of the early 1960s by the tolerance."""
    sd = _by_country(tables, claim, "sd_above_mode", year="1960-2007")
    restart = (sd - sd.loc[:1963].mean() + TOLERANCES["gap"]).apply(ORDERED["crossing"])
    return restart["CAN"] - restart["FRACNP"]


def pace_kept(tables: Tables, claim: Claim) -> pd.Series:
    sd = _by_country(tables, claim, "sd_above_mode", year="from 1970")
    return _slopes(sd.loc[2000:]) / _slopes(sd.loc[:2000])


def pace_kept_gap(tables: Tables, claim: Claim) -> float:
    kept = pace_kept(tables, claim)
    return kept["CAN"] - kept["FRACNP"]


def opposite_steps(tables: Tables, claim: Claim) -> pd.Series:
    M, sd = (_by_country(tables, claim, measure).diff().dropna() for measure in FIGURE)
    return (M * sd < 0).mean()


def smallest_step(tables: Tables, claim: Claim, order: str) -> float:
    latest = tables.select(FIGURE["sd_above_mode"], claim, year="latest").set_index("population")
    return -latest.loc[order.split(), "sd_above_mode"].diff().max()


def roughness_ratio(tables: Tables, claim: Claim, measure: str) -> pd.Series:
    rows = tables.select("ouellette2011-fig6", claim)
    kannisto = rows.pivot(index="year", columns="population", values=measure)
    spline = _by_country(tables, claim, measure)
    return kannisto.apply(ORDERED["roughness"]) / spline.apply(ORDERED["roughness"])


def penalty_effect(tables: Tables, claim: Claim) -> dict[str, float]:
    rows = tables.select("ouellette2011-figA2")
    ratios = {}
    for part in ["curve", "coefficient"]:
        own = rows[rows["part"] == part]
        free, penalised = (np.sum(np.diff(own[fit], 2) ** 2) for fit in ["unpenalised", "penalised"])
        ratios[part] = penalised / free
    return ratios
