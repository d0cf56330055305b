"""Claims of Vazquez-Castillo et al. (2024) that need more than a reducer."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from referee import Tables
from referee.reducers import ORDERED

Claim = Mapping[str, str]


def _modes(tables: Tables, claim: Claim, **where: Any) -> pd.DataFrame:
    """M by country and year, with a column for each method."""
    rows = tables.select(claim["exhibit"], claim, **where)
    return rows.pivot(index=["population", "year"], columns="method", values="mode")


def _roughness(modes: pd.Series) -> pd.Series:
    return modes.groupby("population").apply(ORDERED["roughness"])


def candidates(tables: Tables, claim: Claim) -> int:
    return tables.select(claim["exhibit"], claim)["candidate"].count()


def spread_of_crossings(tables: Tables, claim: Claim) -> float:
    return np.ptp(tables.select(claim["exhibit"], claim, chosen=1).filter(like="root_").to_numpy())


def roughness_ratio(tables: Tables, claim: Claim, method: str) -> pd.Series:
    modes = _modes(tables, claim)
    return _roughness(modes[method]) / _roughness(modes["pspline"])


def noise_over_large(tables: Tables, claim: Claim) -> pd.Series:
    small, steps = claim["population"].split(), _roughness(_modes(tables, claim, population="any")["ddt"])
    return steps[small] / steps.drop(small).max()


def distance_ratio(tables: Tables, claim: Claim, method: str, **where: Any) -> pd.Series:
    modes = _modes(tables, claim, **where)
    distance = modes.sub(modes.pop("pspline"), axis=0).abs().groupby("population").mean()
    return distance.drop(columns=method).rdiv(distance[method], axis=0).stack()
