"""Draw counts from a known hazard, and see how near the estimates come to it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from modalage.api.estimation import estimate, fit
from modalage.api.fitting import fit_block
from modalage.data.arrays import Array
from modalage.data.counts import Counts
from modalage.data.labelled_tables import Block, arrange
from modalage.data.labels import Names
from modalage.data.life_tables import LifeTable
from modalage.demography.curve import NODES, WEIGHTS
from modalage.demography.distribution import Values
from modalage.demography.laws import Gompertz, Logistic, Weibull
from modalage.estimators.contract import Options
from modalage.estimators.methods import METHODS

TRUE = {"mode": "true_mode", "sd_above_mode": "true_sd"}
STEP = 0.002
FINE = np.arange(40, 130, STEP)


class Truth(Protocol):
    """A law, a fit, or anything else with a survival curve."""

    def survival(self, x: ArrayLike) -> Values: ...


class TwoPeaks:
    """Ages at death from 0.49 N(65, 6) + 0.51 N(88, 6): peaks of nearly one height."""

    def survival(self, x: ArrayLike) -> Values:
        return 0.49 * ndtr((65 - np.asarray(x)) / 6) + 0.51 * ndtr(
            (88 - np.asarray(x)) / 6
        )


@dataclass(frozen=True)
class Earlier:
    """The same hazard, reached some years of age earlier."""

    truth: Truth
    by: float

    def survival(self, x: ArrayLike) -> Values:
        return self.truth.survival(np.add(x, self.by))


SMOOTH_HAZARDS: dict[str, Truth] = {
    "Gompertz": Gompertz(mode=85, b=0.1),
    "Weibull": Weibull(mode=85, b=9),
    "logistic-Makeham": Logistic(mode=85, b=0.11, g=1, c=0.0005),
}


def expected_counts(
    truth: Truth, deaths: float, first_age: int = 10, open_age: int = 110
) -> Counts:
    """The exact counts of a stationary population with this many deaths."""
    age = np.arange(first_age, open_age + 60.0)
    lx = np.asarray(truth.survival(np.append(age, age[-1] + 1)))
    columns = {
        "deaths": -np.diff(lx),
        "exposure": truth.survival(age[:, None] + NODES) @ WEIGHTS,
    }
    yearly = _counts(
        age, {name: values[None] * deaths / lx[0] for name, values in columns.items()}
    )
    return regroup(yearly, 1, open_age)


def _counts(age: Array, columns: dict[str, Array]) -> Counts:
    """A table for each of the years 0, 1 and so on. The last age group is open."""
    year = np.arange(len(columns["deaths"]))
    labels = pd.DataFrame(
        {"population": "simulated", "sex": "total", "year": year, "last_year": year}
    )
    return Counts((Block(labels, age, np.diff(age, append=np.inf), columns),))


def regroup(counts: Counts, width: int, open_age: int) -> Counts:
    """Add up single ages into groups of this width, and an open group."""
    (block,) = counts.blocks
    age = np.append(np.arange(block.age[0], open_age, width), open_age)
    starts = np.searchsorted(block.age, age)
    sums = {
        name: np.add.reduceat(np.nan_to_num(block[name]), starts, axis=1)
        for name in block.columns
    }
    return Counts((Block(block.labels, age, np.diff(age, append=np.inf), sums),))


def unchanging(counts: Counts, years: int) -> Counts:
    """One table, repeated for so many years."""
    block, year = counts.blocks[0].take(np.zeros(years, int)), np.arange(years)
    return Counts(
        (
            replace(
                block,
                labels=block.labels.assign(year=year, last_year=year).set_axis(year),
            ),
        )
    )


class Known(NamedTuple):
    """Tables whose truth is known."""

    counts: Counts  # as expected, for one death from age 10 on in each table
    truth: pd.DataFrame  # their labels, with ``true_mode`` and ``true_sd``

    def draw(
        self, deaths: ArrayLike, runs: int = 1, noise: float = 0, seed: int = 0
    ) -> Counts:
        """Poisson counts with about so many deaths in each table, for each ``run``.

        Their rates vary by a gamma factor whose SD is `noise`.
        """
        (block,) = self.counts.blocks
        run, table = np.indices((runs, len(block))).reshape(2, -1)
        many = block.take(table)
        size = np.broadcast_to(deaths, len(block))[table, None]
        mean = size * many["deaths"]
        random = np.random.default_rng(seed)
        if noise:
            mean = mean * random.gamma(noise**-2, noise**2, mean.shape)
        columns = {
            "deaths": 1.0 * random.poisson(mean),
            "exposure": size * many["exposure"],
        }
        labels = many.labels.assign(run=run).reset_index(drop=True)
        return Counts(arrange([replace(many, labels=labels, columns=columns)]))

    def estimate(
        self, counts: Counts | LifeTable, methods: Names | None, **options: Any
    ) -> pd.DataFrame:
        """The estimates from tables with these labels, each beside its truth."""
        return estimate(counts, methods, **options).merge(self.truth)


def stationary(truth: Truth, lags: Iterable[float] = (0,)) -> Known:
    """A stationary population for each year, with the hazard so many years earlier.

    Examples
    --------
    >>> known = stationary(Gompertz(mode=85, b=0.1), lags=[2, 0.5, 0])
    >>> found = known.estimate(known.draw(deaths=1e8), "pspline")
    >>> found[["mode", "true_mode"]].round(1).values.tolist()
    [[83.0, 83.0], [84.5, 84.5], [85.0, 85.0]]
    """
    lags = list(lags)
    tables = [expected_counts(Earlier(truth, lag), 1).blocks[0] for lag in lags]
    columns = {name: np.vstack([t[name] for t in tables]) for name in tables[0].columns}
    counts = _counts(tables[0].age, columns)
    dying = np.subtract(
        truth.survival(FINE - STEP / 2), truth.survival(FINE + STEP / 2)
    )
    M, sd = _mode_and_sd(dying)
    return Known(counts, counts.labels.assign(true_mode=M - np.array(lags), true_sd=sd))


def _mode_and_sd(density: Array) -> tuple[float, float]:
    """M and SD(M+) by brute force, from a density at the `FINE` ages."""
    top = density.argmax()
    squares = np.average((FINE[top:] - FINE[top]) ** 2, weights=density[top:])
    return FINE[top], np.sqrt(squares)


def districts(table: Counts, levels: Array, tilts: Array) -> Known:
    """Districts whose log hazards are a real table's P-spline, plus a line for each.

    The line has its level at age 75, and rises by its tilt in 25 years.
    """
    spline = fit(table, "pspline")

    def hazards(x: Array) -> Array:
        lines = levels[:, None] + np.outer(tilts, (x - 75) / 25)
        return np.nan_to_num(spline.hazard(x)) * np.exp(lines)

    block = table.blocks[0].take(np.zeros(len(levels), int))
    labels = block.labels.reset_index(drop=True).assign(district=range(len(levels)))
    (block,) = arrange([replace(block, labels=labels)])
    mu = hazards(FINE)
    true = [_mode_and_sd(d) for d in mu * np.exp(-STEP * np.cumsum(mu, axis=1))]
    truth = block.labels.join(pd.DataFrame(true, columns=list(TRUE.values())))
    return Known(_with_hazards(block, hazards(block.age + 0.5)), truth)


def _with_hazards(block: Block, mu: Array) -> Counts:
    """A block's exposures and the deaths that hazards expect, scaled to one death."""
    exposure = np.nan_to_num(block["exposure"])
    deaths = exposure * np.nan_to_num(mu)
    total = deaths.sum(axis=1, keepdims=True)
    columns = {"deaths": deaths / total, "exposure": exposure / total}
    return Counts((replace(block, columns=columns),))


def smoothed(counts: Counts, **options: Any) -> Known:
    """Real tables of single ages, with the deaths that their P-splines expect."""
    (block,) = counts.blocks
    splines = fit_block(block, METHODS["pspline"], Options(**options))
    mu = np.atleast_2d(splines.hazard(block.age + 0.5))
    truth = splines.to_frame()[[*block.labels, *TRUE]].rename(columns=TRUE)
    return Known(_with_hazards(block, mu), truth)


def score(
    estimates: pd.DataFrame, true_mode: ArrayLike, true_sd: ArrayLike = np.nan
) -> dict[str, float]:
    """The bias, RMSE, coverage and mean width for M, and the coverage for SD(M+)."""

    def coverage(name: str, truth: ArrayLike) -> float:
        # A run without an interval counts as a miss, unless the method never has one.
        low, high = estimates[f"{name}_low"], estimates[f"{name}_high"]
        return (
            ((low <= truth) & (high >= truth)).mean() if low.notna().any() else np.nan
        )

    error = estimates["mode"] - np.asarray(true_mode)
    return {
        "tables": len(estimates),
        "failed": (
            error.isna() | estimates["flags"].str.contains("no-convergence")
        ).sum(),
        "bias": error.mean(),
        "rmse": np.sqrt((error**2).mean()),
        "coverage": coverage("mode", true_mode),
        "width": (estimates["mode_high"] - estimates["mode_low"]).mean(),
        "sd_coverage": coverage("sd_above_mode", true_sd),
    }


def summary(scores: pd.DataFrame, cases: Iterable[str]) -> pd.DataFrame:
    """The scores of some cases over all their hazards, by method and deaths."""
    rows = scores[scores["case"].isin(list(cases))]
    rows = rows.assign(rmse=rows["rmse"] ** 2, under_75=rows["coverage"] < 0.75)
    groups = rows.groupby(["case", "method", "deaths"], sort=False)
    table = groups[["bias", "rmse", "coverage", "width", "sd_coverage"]].mean()
    table["rmse"] = np.sqrt(table["rmse"])
    table["hazards"] = groups["hazard"].nunique()
    return table.join(groups[["under_75", "tables", "failed"]].sum()).reset_index()
