# ---
# jupyter:
#   modalage:
#     makes:
#     - support-beyond-forecast
#     - support-beyond-backtest
#     - support-beyond-forecast-published
# ---

# %% [markdown]
# # Where is the mode going?
#
# The papers describe a mode that rises in a straight line, and a hill of deaths that changes its shape only
# slowly. {cite:t}`basellini2019` made a forecast of that: take one standard hill, move it to each year's $M$,
# stretch its two sides, and carry those three numbers on as time series. `modalage.forecast` follows them
# ([the details](../manual/after-the-mode.md)). Here we make such a forecast, and then ask how it would have
# fared in the past.

# %% tags=["parameters"]
shown = ["DNK", "FRATNP", "JPN", "SWE"]
sex = "female"
years = [1980, 2014]
to = 2040
tested = ["CAN", "DNK", "FRATNP", "GBRTENW", "ITA", "JPN", "SWE", "USA"]
windows = [[1950, 1984], [1960, 1994], [1970, 2004]]  # each is forecast to years[1]

# %% tags=["hide-input"]
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import exhibit, label, rivals, show
from modalage.compendium.papers import SEXES
from modalage.plotting import studies
from modalage.studies.forecast import MEASURES, carried_on, measured

OURS, LINE = "Shift and stretch", "Straight line"

# %% [markdown]
# ## A forecast
#
# We fit {{ years[0] }}–{{ years[1] }}, so that the result can be set beside the published one.


# %%
@exhibit("support-beyond-forecast", shown=shown, sex=sex, years=years, to=to)
def ahead(hmd, shown, sex, years, to):
    return modalage.forecast(hmd.select(shown, sex, years), to, past=True)


# %%
show(studies.forecast(ahead), "support-beyond-forecast")

# %% [markdown]
# Caption: If the trends of {{ years[0] }}–{{ years[1] }} go on, the mode keeps rising and the spread above it
# keeps shrinking. Bands are 95% intervals for a year's value.
#
# Alt: Three panels, for the mode, the spread above it and life expectancy at 30. Each country's line goes on
# as a dashed one inside a widening band. Japan is highest and Denmark lowest in the first and the last.

# %% [markdown]
# ## Would it have worked?
#
# We fit {{ len(windows) }} windows of past years in {{ len(tested) }} countries, for each sex, and forecast
# up to {{ years[1] }}. Three rivals get the same smoothed rates: the model of {cite:t}`lee1992`; a plain
# drift, which adds each measure's mean change to its last value; and the least-squares line through each
# measure.


# %% tags=["hide-input"]
def forecasts(past, hazard, to):
    """By method and measure: the forecast and the two ends of its interval."""
    ours = carried_on(past, from_age=30, to=to)
    steps = ours.index.to_numpy() - past.index[-1]
    lee_carter = rivals.lee_carter(hazard, steps)
    for name in MEASURES:
        yield OURS, name, ours[[name, f"{name}_low", f"{name}_high"]].to_numpy().T
        yield "Lee–Carter", name, lee_carter[name]
        yield "Drift", name, rivals.drift(past[name].to_numpy(), steps)
        yield LINE, name, rivals.straight_line(past[name].to_numpy(), steps)


def scores(counts, windows):
    fit = modalage.fit(counts, ages=(30, 110))
    every, hazard = measured(fit.estimates, from_age=30), fit.hazard(rivals.AGES)
    for first, last in windows:
        known = every.index.isin(range(first, last + 1))
        made = forecasts(every[known], hazard[known], to=every.index[-1])
        for method, name, (value, low, high) in made:
            actual = every.loc[last + 1 :, name].to_numpy()
            yield {
                **{"year": first, "last_year": last, "method": method, "measure": name},
                "forecast_years": len(actual),
                "mean_error": np.mean(value - actual),
                "absolute_error": np.mean(np.abs(value - actual)),
                "coverage": np.mean((low <= actual) & (actual <= high)),
                "width": np.mean(high - low),
            }


@exhibit("support-beyond-backtest", tested=tested, windows=windows, until=years[1])
def backtest(hmd, tested, windows, until):
    counts = hmd.select(tested, years=(np.min(windows), until))
    return pd.DataFrame(
        {"population": code, "sex": sex} | row
        for code in tested
        for sex in SEXES
        for row in scores(counts.select(code, sex), windows)
    )


def mean_of(table, by):
    """The scores over all forecast years."""
    names = ["mean_error", "absolute_error", "coverage", "width"]
    each_year = table.loc[table.index.repeat(table["forecast_years"])]
    return each_year.groupby(by, sort=False)[names].mean()


overall = mean_of(backtest, ["measure", "method"])
words = dict(zip(MEASURES, ["$M$", "$SD(M+)$", "$e_{30}$"], strict=True))
table = overall.rename(index=words).rename_axis(["Measure", "Method"])
table.columns = ["Mean error", "Absolute error", "Coverage", "Width of interval"]
formats = dict(zip(table, ["+.2f", ".2f", ".0%", ".1f"], strict=True))
show(table, "support-beyond-backtest", formats=formats)

# %% [markdown]
# Caption: The back-test, as means over all forecast years. Errors are forecast minus outcome, in years.
# Coverage is the share of outcomes inside the 95% interval.
#
# Alt: A table of error, coverage and the interval's width, for three measures and four methods.

# %% tags=["findings", "remove-cell"]
error, covered = overall["absolute_error"], overall["coverage"]
by_sex = mean_of(backtest, ["measure", "method", "sex"]).sort_index()
e30, line = by_sex.loc["expectancy", OURS], by_sex.loc["mode", LINE]

# %% [markdown]
# Shifting and stretching forecasts $M$ a little better than Lee–Carter, with an error of
# {{ error["mode", OURS]:.2f }} years against {{ error["mode", "Lee–Carter"]:.2f }}, and life expectancy no
# better. A plain drift does as well as either. What the model adds is three forecasts that belong to one
# distribution, and intervals narrower than the drift's.
#
# Those intervals are too narrow: they held {{ covered["expectancy", OURS]:.0% }} of the outcomes for $e_{30}$
# and {{ covered["mode", OURS]:.0% }} for $M$, not 95%. They allow for chance around a steady trend, and men's
# trend was not steady. The coverage for $e_{30}$ is {{ e30.at["female", "coverage"]:.0% }} among women and
# {{ e30.at["male", "coverage"]:.0% }} among men, whose forecasts fell short by
# {{ -e30.at["male", "mean_error"]:.1f }} years on average. The outcomes of one series err together, so these
# shares rest on few independent cases.
#
# ## Does the mode rise in a straight line?
#
# {cite:t}`ouellette2011` say so of women, and as a description it holds
# up: a line through {{ windows[0][1] - windows[0][0] + 1 }} years missed women's later modes by
# {{ line.at["female", "absolute_error"]:.1f }} year on average. For men it missed by
# {{ line.at["male", "absolute_error"]:.1f }}, mostly from below, since in most of these countries
# their mode stood still for decades and then took off.
#
# But a mode that has left its line is not drawn back to it. The line's own 95% interval, which assumes that
# it is, held only {{ line.at["female", "coverage"]:.0% }} of the outcomes even for women. And the line is the
# worst of the four forecasts for every measure. The other three start from where the series ends. For the
# same reason, [`modalage.trend`](../manual/after-the-mode.md) gives wider intervals than a regression does.
#
# ## Beside the published figures


# %% tags=["findings", "hide-input"]
# As printed in Basellini's doctoral thesis, for the women of Denmark, France, Japan
# and Sweden: M's rise per decade, then the absolute error of e30 for each window.
PRINTED = {
    ("pace", 1980): [1.1, 1.7, 2.1, 1.3],
    ("absolute_error", 1970): [0.75, 0.13, 0.94, 0.11],
    ("absolute_error", 1960): [1.58, 0.70, 0.86, 0.25],
    ("absolute_error", 1950): [0.66, 0.21, 1.18, 0.87],
}


@exhibit("support-beyond-forecast-published", ahead=ahead, backtest=backtest)
def published(ahead, backtest):
    future = ahead.dropna(subset="mode_low").groupby("population")["mode"]
    ours = {("pace", ahead["year"].min()): future.agg(lambda M: 10 * M.diff().mean())}
    rows = backtest.query("sex == 'female' and measure == 'expectancy'")
    for year, one in rows[rows["method"] == OURS].groupby("year"):
        ours["absolute_error", year] = one.set_index("population")["absolute_error"]
    return pd.DataFrame(
        {"population": code, "quantity": quantity, "year": year, "printed": printed}
        | {"value": ours.get((quantity, year), {}).get(code)}
        for (quantity, year), values in PRINTED.items()
        for code, printed in zip(["DNK", "FRATNP", "JPN", "SWE"], values, strict=True)
    )


what = {"pace": "Rise of $M$ per decade", "absolute_error": "Error of $e_{30}$"}
cells = published.assign(
    Quantity=published["quantity"].map(what),
    Fitted=[f"{year}–{year + 34}" for year in published["year"]],
    country=published["population"].map(label),
    text=published.apply("{0[value]:.2f} ({0[printed]:g})".format, axis=1),
)
cells = cells.pivot(index=["Quantity", "Fitted"], columns="country", values="text")
show(cells.rename_axis(columns=None), "support-beyond-forecast-published")

# %% [markdown]
# Caption: Our results for women, in years, with those of Basellini's doctoral thesis in brackets. The errors
# are mean absolute ones, up to 2014.
#
# Alt: A table of the back-test's errors and the forecast rise of the mode in four countries.

# %% tags=["findings", "remove-cell"]
gaps = (published["value"] - published["printed"]).abs()
apart = gaps.groupby(published["quantity"]).max()

# %% [markdown]
# The pace of $M$ agrees within {{ apart["pace"]:.2f }} year a decade, and the errors within
# {{ apart["absolute_error"]:.2f }} year. We do not expect more. HMD has revised its counts since, and we
# differ in two steps: our stretches reproduce each year's $SD(M+)$ and $e_{30}$ where the authors' maximise a
# likelihood, and all three of our series are random walks with drift.
