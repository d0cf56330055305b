"""Claims of Ouellette and Bourbeau (2011, Living to 100) that need more than a reducer."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from referee import Tables
from referee.reducers import ORDERED
from referee.verdicts import VOCABULARY
from scipy.ndimage import maximum_filter

Claim = Mapping[str, str]
FIGURE = {"female": "ouellette2011surfaces-fig4", "male": "ouellette2011surfaces-fig5"}
FLAT_AGE, FLAT_SPREAD = (VOCABULARY[word].holds[1] for word in ("flat age", "flat spread"))


def _series(
    tables: Tables, claim: Claim, measure: str = "mode", table: str = "", **where: Any
) -> pd.DataFrame:
    """One sex's values, with a row for each year and a column for each country."""
    rows = tables.select(table or FIGURE[where.get("sex", claim["sex"])], claim, **where)
    return rows.pivot(index="year", columns="population", values=measure)


def _each(reducer: str, series: pd.DataFrame) -> pd.Series:
    return series.apply(lambda y: ORDERED[reducer](y.dropna()))


def _decade_slopes(series: pd.DataFrame) -> pd.DataFrame:
    """The slope of a line through every ten consecutive years."""
    year = series.index.to_series()
    return series.rolling(10).cov(year).div(year.rolling(10).var(), axis=0)


def _longest_run(holds: pd.Series) -> int:
    return holds.groupby((~holds).cumsum()).sum().max()


def peaks_of_hill(tables: Tables, claim: Claim) -> int:
    z = tables[claim["exhibit"]].pivot(index="year", columns="age", values="product").to_numpy()
    return ((z == maximum_filter(z, size=3)) & (z > 0)).sum()


def lead_in_slope(tables: Tables, claim: Claim) -> float:
    slopes = _each("slope", _series(tables, claim, population="any"))
    return slopes["JPN"] / slopes.drop("JPN").max()


def gain_between_ends(tables: Tables, claim: Claim) -> pd.Series:
    mode = _series(tables, claim)
    return 12 * _each("change", mode) / (mode.index[-1] - mode.index[0])


def slope_ratio(tables: Tables, claim: Claim, before: str) -> pd.Series:
    return _each("slope", _series(tables, claim)) / _each("slope", _series(tables, claim, year=before))


def gap_to_earlier_level(tables: Tables, claim: Claim, table: str = "") -> float:
    earlier = _series(tables, claim, table=table, year=f"to {int(claim['year']) - 11}")
    return min(_series(tables, claim, table=table).squeeze() - earlier.squeeze(), key=abs)


def flattest_decade(tables: Tables, claim: Claim, measure: str) -> pd.Series:
    return _decade_slopes(_series(tables, claim, measure)).apply(lambda y: min(y.dropna(), key=abs))


def steadier_elsewhere(tables: Tables, claim: Claim, year: str) -> dict[str, float]:
    own, r2 = claim["population"].split(), _each("r2", _series(tables, claim, population="any", year=year))
    return {code: (r2.drop([*own, "USA"]) > r2[code]).mean() for code in own}


def lead_in_shifting(tables: Tables, claim: Claim, table: str = "") -> int:
    mode, spread = (
        _series(tables, claim, measure, table=table).diff() for measure in ("mode", "sd_above_mode")
    )
    runs = ((mode > FLAT_AGE) & (spread.abs() <= FLAT_SPREAD)).apply(_longest_run)
    return runs["JPN"] - runs.drop("JPN").max()


def rise(tables: Tables, claim: Claim, table: str = "") -> pd.Series:
    return _each("slope", _series(tables, claim, table=table)).clip(lower=0)


def fall(tables: Tables, claim: Claim, table: str = "") -> pd.Series:
    return _each("change", _series(tables, claim, "sd_above_mode", table=table)).clip(upper=0)


def men_over_women(tables: Tables, claim: Claim, women: str) -> pd.Series:
    male, female = (_each("slope", _series(tables, claim, sex=sex)) for sex in ("male", "female"))
    return male.mean() / (female.drop("JPN") if women == "others" else female[[women]])


def hump(tables: Tables, claim: Claim) -> pd.Series:
    spread = _series(tables, claim, "sd_above_mode").ffill()
    return spread.max() / spread.iloc[[0, -1]].max()


def countries_shifting(tables: Tables, claim: Claim, table: str = "") -> int:
    mode, spread = (
        _decade_slopes(_series(tables, claim, measure, table=table)) for measure in ("mode", "sd_above_mode")
    )
    return ((mode > FLAT_AGE) & (spread.abs() <= FLAT_SPREAD)).any().sum()


def compression_while_rising(tables: Tables, claim: Claim) -> dict[str, float]:
    shares = {}
    for sex, year in {"female": "whole series", "male": "from 1970"}.items():
        mode, spread = (
            _series(tables, claim, m, sex=sex, year=year).diff() for m in ("mode", "sd_above_mode")
        )
        shares[sex] = ((mode > 0) & (spread < 0)).sum().sum() / (mode > 0).sum().sum()
    return shares


def years_of_falling_mode(tables: Tables, claim: Claim, table: str = "") -> dict[str, int]:
    return {
        sex: _longest_run(_series(tables, claim, table=table, sex=sex).squeeze().diff() < 0) for sex in FIGURE
    }


def canada_between(tables: Tables, claim: Claim, table: str = "") -> dict[tuple[str, str], float]:
    ratios = {}
    for sex in FIGURE:
        for measure, name in {"mode": "M", "sd_above_mode": "SD(M+)"}.items():
            series = _series(tables, claim, measure, table=table, sex=sex, population="any")
            eight = series.drop(columns=["CAN", "USA"]).mean(axis=1)
            ratios[sex, name] = (series["CAN"] - eight).std() / (series["CAN"] - series["USA"]).std()
    return ratios
