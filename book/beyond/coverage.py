# ---
# jupyter:
#   modalage:
#     makes:
#     - support-beyond-trend-coverage
#     - support-beyond-parts-coverage
#     - support-beyond-forecast-coverage
# ---

# %% [markdown]
# # The intervals of trends, parts and forecasts
#
# How often do the 95% intervals of [`trend`, `decompose` and `forecast`](../manual/after-the-mode.md) hold
# the truth? These simulations make up series whose truth is known.

# %% tags=["parameters"]
runs = 60  # series of counts; plain series of numbers get five times as many
seed = 0

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import linregress, t

import modalage
from modalage.compendium import exhibit, show
from modalage.data.tidy_rows import split_into_blocks
from modalage.studies.forecast import MEASURES, carried_on, measured

PACE, STEP = 0.15, 0.1  # a year's rise of M, and the SD of a random walk's step


def joined(tables):
    return modalage.Counts(split_into_blocks(pd.concat(tables), ["deaths", "exposure"]))


def covered(table, name, truth):
    return ((table[f"{name}_low"] <= truth) & (truth <= table[f"{name}_high"])).mean()


def histories(hmd, runs, years, step, random):
    """Danish women's hazard, moved each year by PACE and by a random step."""
    women = hmd.select("DNK", "female", (2000, 2009)).pool_years()
    danish, age = modalage.fit(women, "calibrated"), np.arange(50, 103)
    year = 1950 + np.arange(years).repeat(len(age))
    cells = {"population": "DNK", "sex": "female", "year": year, "last_year": year}
    cells |= {"age": np.tile(age, years), "n": 1.0}
    for run in range(runs):
        moved = np.cumsum(random.normal(PACE, step, years))
        x = (age + 0.5 - (moved - moved.mean())[:, None]).ravel()
        exposure = 30_000 * danish.survival(x)
        deaths = 1.0 * random.poisson(exposure * danish.hazard(x))
        yield pd.DataFrame(cells | {"run": run, "deaths": deaths, "exposure": exposure})


def scores(table, pace):
    paces, years = modalage.trend(table), table["year"].nunique()
    lines = [linregress(rows["year"], rows["mode"]) for _, rows in table.groupby("run")]
    errors = np.array([abs(line.slope - pace) / line.stderr for line in lines])
    margin = (paces["pace_high"] - paces["pace"]).median()
    return {
        "ordinary_coverage": np.mean(errors < t.ppf(0.975, years - 2)),
        "coverage": covered(paces, "pace", 10 * pace),
        "relative_width": margin / (1.96 * paces["pace"].std()),
    }


@exhibit("support-beyond-trend-coverage", frozen=True, runs=runs, seed=seed)
def trends(hmd, runs, seed):
    random, rows = np.random.default_rng(seed), {}
    for name, rho, years in [
        ("Independent years", 0, 30),
        ("AR(1), with 0.5", 0.5, 30),
        ("AR(1), with 0.8", 0.8, 30),
        ("A random walk", 1, 30),
        ("A random walk of only 10 years", 1, 10),
    ]:
        noise = random.normal(size=(5 * runs, 30 + years))
        values = lfilter([1], [1, -rho], noise)[:, 30:]
        run, year = np.indices(values.shape).reshape(2, -1)
        table = pd.DataFrame({"run": run, "year": year, "mode": values.ravel()})
        rows[name] = scores(table, 0)
    for path, step in {"a line": 0, "a random walk": STEP}.items():
        counts = joined(histories(hmd, runs, 30, step, random))
        for method in ["pspline", "pspline2d"]:
            table = modalage.estimate(counts, method)
            rows[f"{method}, M on {path}"] = scores(table, PACE)
    return pd.DataFrame(rows).T.rename_axis("series")


# %% [markdown]
# ## Trends

# %% tags=["hide-input"]
names = ["Series", "Ordinary errors", "trend", "Its relative width"]
formats = dict(zip(names[1:], [".0%", ".0%", ".1f"], strict=True))
show(trends.set_axis(names, axis=1), "support-beyond-trend-coverage", formats=formats)

# %% [markdown]
# Caption: How often a 95% interval holds the true pace, over 30 years. Ordinary errors fail once years are
# correlated. `trend` pays for its safety in width: the last column compares it with the narrowest interval
# that would do, if the kind of series were known.
#
# Alt: A row for each kind of series, with two coverages and a ratio of widths.

# %% [markdown]
# ## Shift and compression
#
# The truth is what the law gives for the rates of Japanese women and of US men, in four years from 1965 to
# 2010. No law fits those exactly. With many deaths the intervals are wider than chance alone requires, since
# they take the misfit for noise.


# %% tags=["hide-input"]
@exhibit("support-beyond-parts-coverage", frozen=True, runs=runs, seed=seed)
def parts(hmd, runs, seed):
    random, years, rows = np.random.default_rng(seed), {1965, 1980, 1995, 2010}, []
    cases = [["JPN female", "USA male"], ["siler", "gompertz-makeham"], [1000, 100_000]]
    for series, law, deaths in pd.MultiIndex.from_product(cases):
        real = hmd.select(*series.split(), years).to_frame()
        real[["deaths", "exposure"]] *= deaths * len(years) / real["deaths"].sum()
        truth = modalage.decompose(joined([real]), law).iloc[0]
        drawn = 1.0 * random.poisson(real["deaths"], (runs // 2, len(real)))
        samples = (real.assign(run=run, deaths=D) for run, D in enumerate(drawn))
        found = modalage.decompose(joined(samples), law)
        for part in ["gain", "shift", "compression"]:
            rows.append([law, deaths, part, covered(found, part, truth[part])])
    table = pd.DataFrame(rows, columns=["method", "deaths", "quantity", "coverage"])
    return table.groupby(["method", "deaths", "quantity"], sort=False).mean()


wide = parts.pivot(index=["method", "deaths"], columns="quantity", values="coverage")
wide = wide.rename(index="{:,}".format, level="deaths").rename_axis(["Law", "Deaths"])
wide = wide[["gain", "shift", "compression"]].rename(columns=str.capitalize)
show(wide, "support-beyond-parts-coverage", formats=dict.fromkeys(wide, ".0%"))

# %% [markdown]
# Caption: How often the 95% interval of each part holds the law's own answer, by deaths a year.
#
# Alt: A row for each law and number of deaths, and a column for each part.

# %% [markdown]
# ## Forecasts
#
# Here the model's assumptions hold: $M$ takes a random walk with a steady drift. On real series
# [the intervals have covered less](forecast.md).


# %% tags=["hide-input"]
@exhibit("support-beyond-forecast-coverage", frozen=True, runs=runs, seed=seed)
def forecasts(hmd, runs, seed):
    drawn = histories(hmd, runs, 45, PACE, np.random.default_rng(seed))
    every = [measured(modalage.fit(joined([one])).estimates, 50) for one in drawn]
    actual, rows = pd.concat(one.tail(10) for one in every), []
    for years in [15, 35]:
        past = [(one[-10 - years : -10], one.index[-1]) for one in every]
        ahead = pd.concat(carried_on(known, 50, to) for known, to in past)
        rows += [[years, name, covered(ahead, name, actual[name])] for name in MEASURES]
    return pd.DataFrame(rows, columns=["years_fitted", "quantity", "coverage"])


wide = forecasts.pivot(index="years_fitted", columns="quantity", values="coverage")
names = {"mode": "M", "sd_above_mode": "SD(M+)", "expectancy": "Life expectancy"}
wide = wide[list(names)].rename(columns=names).rename_axis("Years fitted")
show(wide, "support-beyond-forecast-coverage", formats=dict.fromkeys(wide, ".0%"))

# %% [markdown]
# Caption: How often the 95% interval holds the value of each of the next ten years, by the years fitted.
#
# Alt: A row for each length of series, and a column for each measure.
