# %% [markdown]
# # Where is the mode going?
#
# The papers describe a {term}`modal age at death`, $M$, that rises almost in a straight
# line. That invites a forecast. This chapter makes one, and then asks how it would have
# fared in the past. Here is Sweden in 2050:

# %%
import modalage

counts = modalage.load_hmd(["SWE", "DNK", "FIN", "NLD"], years=(1970, 2022))
ahead = modalage.forecast(counts, to=2050, population="SWE")

ahead.query("year == 2050")[["sex", "mode", "mode_low", "mode_high"]].round(1)

# %% tags=["parameters"]
shown = "SWE"
to = 2050
tested = [
    *["CAN", "CHE", "DNK", "FIN", "FRATNP", "GBRTENW"],
    *["ITA", "JPN", "NLD", "SWE", "USA"],
]
origins = [1979, 1984, 1989, 1994, 1999, 2004, 2009]  # the last years that are known
horizons = [1, 5, 10, 15, 20]  # years ahead
until = 2019  # the last outcome that is scored

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import exhibit, label_lines, lines, rivals, show
from modalage.data.populations import NAMES
from modalage.data.tidy_rows import split_into_blocks
from modalage.plotting.panels import NARROW, country
from modalage.plotting.style import PALETTE
from modalage.studies.forecast import MEASURES, SERIES, carried_on
from modalage.studies.projection import RECENT
from modalage.studies.series import values_of

OURS = "Ours"
ALONE = "Ours, alone"
ENDS = ["", "_low", "_high"]
WORDS = {"mode": "$M$", "sd_above_mode": "$SD(M+)$", "expectancy": "$e_{30}$"}

# %% [markdown]
# The other three countries are there because the forecast borrows from them. With other
# countries, as below, the result moves a little.
#
# ## How the forecast is made
#
# Each series goes on in a straight line, so all depends on its start and its *pace*,
# the gain in a year.
#
# - **The start** is the last value, smoothed a little. A year of shock, such as 2020, is
#   passed over.
# - **The pace** is one third the country's own in the last {{ RECENT }} years. The rest
#   is the usual pace of all the countries at hand, since a country that has been unusually
#   quick or slow seldom stays so.
# - **Women and men share the pace**, so men never overtake women. The price is that a
#   gap which is closing today is forecast to stay as it is.
#
# [The manual](../manual/after-the-mode.md#what-comes-next) has the details. Below, the
# forecast borrows from {{ len(tested) }} countries.


# %%
@exhibit("support-beyond-forecast")
def ahead():
    counts = modalage.load_hmd(list(dict.fromkeys([shown, *tested])))
    table = modalage.forecast(counts, to, population=shown, years=(1970, to), past=True)
    return table[["population", "sex", "year", "mode", "mode_low", "mode_high"]]


is_past = ahead["mode_low"].isna()
fig, ax = plt.subplots(figsize=(NARROW, 3.6))
lines(ax, ahead[is_past], "year", "mode", "sex", direct=False, label="_")
lines(
    ax, ahead[~is_past], "year", "mode", "sex", band=("mode_low", "mode_high"), ls="--"
)
ax.set(title=country(shown), xlabel="Year", ylabel="$M$ (years)")
show(
    fig,
    "support-beyond-forecast",
    caption="""By {{ to }}, $M$ reaches {{ end.at["female", "mode"]:.1f }} years for women
    and {{ end.at["male", "mode"]:.1f }} for men. The bands are 95% intervals for a year's
    value. They overlap, but the two sexes would err in the same direction.""",
    alt="""Two rising lines go on as parallel dashed lines, inside widening bands.""",
)

# %%
end = ahead[ahead["year"] == to].set_index("sex")

# %% [markdown]
# ## Would it have worked?
#
# In a *back-test* we pretend that the data end in an earlier year, forecast from there,
# and compare with what happened. We do so from {{ len(origins) }} years between
# {{ origins[0] }} and {{ origins[-1] }}, for each sex in the {{ len(tested) }}
# countries, and score the outcomes up to {{ until }}. The forecast's settings were
# chosen on other populations, of which only the United Kingdom overlaps with these. It
# has four rivals. The first three see the last 30 years:
#
# - **Drift** adds the series' own mean yearly change to its last value.
# - **Line** extends the least-squares line through the series.
# - **Lee–Carter** is the standard forecast of death rates {cite:p}`lee1992`, here for
#   ages 30–99. We read the measures off the rates that it forecasts.
# - **Ours, alone** is our forecast with no other country to borrow from.


# %%
def yearly(populations):
    """Each year's three measures."""
    counts = modalage.load_hmd(populations).select(years=(origins[0] - 44, until))
    table = modalage.forecast(counts, until + 1, past=True)
    return table[table["mode_low"].isna()].fillna({"flags": ""})


def plain_rival(rival, past, steps):
    rows = []
    for (population, sex), series in past.groupby(SERIES):
        row = {"population": population, "sex": sex, "year": past["year"].max() + steps}
        for name in MEASURES:
            values = rival(series[name].to_numpy()[-30:], steps)
            row |= {name + end: value for end, value in zip(ENDS, values, strict=True)}
        rows.append(pd.DataFrame(row))
    return pd.concat(rows)


def lee_carter(origin, steps):
    counts = modalage.load_hmd(tested, years=(origin - 29, origin), ages=(30, 99))
    tables = []
    for (series,) in counts.without_totals().series():
        exposure = series["exposure"]
        rates = rivals.lee_carter(series["deaths"], exposure, steps)
        path, step, age = np.indices(rates.shape).reshape(3, -1)
        cells = {"path": path, "year": origin + steps[step], "age": series.age[age]}
        cells |= {"last_year": cells["year"], "n": 1.0, "exposure": exposure[-1, age]}
        cells["deaths"] = rates.ravel() * cells["exposure"]
        tables.append(pd.DataFrame(cells).assign(**series.labels.iloc[0][SERIES]))
    blocks = split_into_blocks(pd.concat(tables), ["deaths", "exposure"])
    found = values_of(modalage.Counts(blocks), ["expectancy"], "pspline")
    paths = found.groupby([*SERIES, "year"])[MEASURES]
    ends = [paths.min().add_suffix("_low"), paths.max().add_suffix("_high")]
    return paths.first().join(ends).reset_index()


def errors_of(forecasts, outcomes):
    """For each measure and forecast: years ahead, the error, and whether it was held."""
    both = forecasts.merge(outcomes[[*SERIES, "year", *MEASURES]], on=[*SERIES, "year"])
    for name in MEASURES:
        actual = both[f"{name}_y"]
        low, high = both[f"{name}_low"], both[f"{name}_high"]
        scores = {"error": both[f"{name}_x"] - actual, "width": high - low}
        scores |= {"coverage": actual.between(low, high), "measure": name}
        yield both[[*SERIES, "year"]].assign(**scores).dropna()


def summary(errors, by):
    groups = errors.assign(squared=errors["error"] ** 2).groupby(by, sort=False)
    table = groups[["error", "coverage", "width"]].mean()
    table["rmse"] = groups["squared"].mean() ** 0.5
    return table.rename(columns={"error": "mean_error"}).reset_index()


@exhibit("support-beyond-backtest", frozen=True)
def backtest():
    outcomes = yearly(tested)
    steps = np.array(horizons)
    errors = []
    for origin in origins:
        past = outcomes[outcomes["year"] <= origin]
        each = past.groupby("population")
        made = {
            OURS: carried_on(past, until),
            ALONE: pd.concat(carried_on(one, until) for _, one in each),
            "Drift": plain_rival(rivals.drift, past, steps),
            "Line": plain_rival(rivals.straight_line, past, steps),
            "Lee–Carter": lee_carter(origin, steps),
        }
        for method, forecasts in made.items():
            for one in errors_of(forecasts, outcomes):
                errors.append(one.assign(method=method, horizon=one["year"] - origin))
    errors = pd.concat(errors)
    scored = errors[errors["horizon"].isin(horizons)]
    return summary(scored, ["measure", "method", "horizon"])


of_mode = backtest[backtest["measure"] == "mode"]
fig, ax = plt.subplots(figsize=(NARROW, 3.6))
for shade, (method, rows) in zip(
    PALETTE, of_mode.groupby("method", sort=False), strict=False
):
    width = 2.4 if method == OURS else 1.3
    ax.plot(rows["horizon"], rows["rmse"], ".-", color=shade, lw=width, label=method)
label_lines(ax)
ax.set(title="The error in $M$", xlabel="Years ahead", xticks=horizons, ylim=(0, None))
ax.set_ylabel("Root mean square error (years)")
show(
    fig,
    "support-beyond-backtest",
    caption="""Ten years ahead, our forecast misses $M$ by {{ rmse["mode", OURS, 10]:.2f }}
    years and the drift by {{ rmse["mode", "Drift", 10]:.2f }}. Twenty years ahead, the
    errors are {{ rmse["mode", OURS, 20]:.2f }} and {{ rmse["mode", "Drift", 20]:.2f }}.""",
    alt="""Five lines of error that rise with the years ahead. Ours is the lowest.""",
)

# %%
scores = backtest.set_index(["measure", "method", "horizon"])
rmse = scores["rmse"]
held = scores["coverage"]

# %% [markdown]
# The next table gives all three measures that are forecast: $M$, the
# {term}`spread above the mode <SD(M+)>`, and life expectancy at 30. Beside each error is the
# *coverage*, the share of outcomes that fell inside the 95% interval.

# %%
rows = backtest[backtest["horizon"].isin([10, 20])]
rows = rows.assign(text=rows.apply("{0[rmse]:.2f} ({0[coverage]:.0%})".format, axis=1))
table = rows.pivot_table("text", ["measure", "method"], "horizon", "first", sort=False)
table = table.rename(index=WORDS, columns="{} years".format)
show(
    table.rename_axis(index=["Measure", "Method"], columns=None),
    caption="""The root mean square error in years, with the coverage in brackets.""",
    alt="""A row for each measure and method, and a column for each horizon.""",
)

# %% [markdown]
# The rivals look too far back. In most of these countries men's $M$ stood still for
# decades and then took off, and a pace from 30 years was slow to notice: twenty years
# ahead, the drift fell short by {{ -scores.at[("mode", "Drift", 20), "mean_error"]:.1f }}
# years on average. Ours fell short too, by
# {{ -scores.at[("mode", OURS, 20), "mean_error"]:.1f }}.
#
# Our intervals for $M$ held {{ held["mode", OURS, 10]:.0% }} of the outcomes at ten years
# and {{ held["mode", OURS, 20]:.0% }} at twenty. They are wide, at
# {{ scores.at[("mode", OURS, 20), "width"]:.0f }} years from end to end twenty years
# ahead, and wider than these steady countries needed. They were set to hold 95% among
# populations that include the crises of eastern Europe. The outcomes of one series err
# together, so all these shares rest on few independent cases.
#
# The straight line deserves a word, since {cite:t}`ouellette2011` describe women's $M$ by
# one. As a description it holds up. But a mode that has left its line is not drawn back
# to it, and the line's own interval, which assumes that it is, held only
# {{ held["mode", "Line", 10]:.0% }} of the outcomes at ten years.
#
# ## How many years should set the pace?
#
# One setting is the *window*, the number of recent years that set the pace. Here is the
# back-test by which it was chosen, on the other populations of the Human Mortality
# Database. They include eastern Europe, and the errors are larger than above.


# %%
@exhibit("support-beyond-forecast-window", frozen=True)
def windows():
    twins = ["FRACNP", "GBRCENW"]  # the civilians of two countries that are tested
    outcomes = yearly([code for code in NAMES if code not in tested + twins])
    errors = []
    for origin in origins:
        past = outcomes[outcomes["year"] <= origin]
        for window in [5, RECENT, 15, 20, 30]:
            for one in errors_of(carried_on(past, until, recent=window), outcomes):
                errors.append(one.assign(window=window, horizon=one["year"] - origin))
    errors = pd.concat(errors).query("measure == 'mode' and horizon in [10, 20]")
    return summary(errors, ["window", "horizon"])


rows = windows.assign(
    text=windows.apply("{0[rmse]:.2f} ({0[coverage]:.0%})".format, axis=1)
)
table = rows.pivot(index="window", columns="horizon", values="text")
table = table.rename(columns="{} years ahead".format)
show(
    table.rename_axis(index="Years in the window", columns=None),
    "support-beyond-forecast-window",
    caption="""The root mean square error of $M$ in years, with the coverage in brackets,
    on the populations that chose the settings. The forecast uses {{ RECENT }} years.""",
    alt="""A row for each window. Long windows have larger errors.""",
)

# %% [markdown]
# ## Beside a published forecast
#
# {cite:t}`basellini2019` forecast the whole distribution of deaths, by moving one
# standard hill to each year's $M$ and stretching its two sides. Basellini's doctoral
# thesis prints that model's errors in life expectancy at 30, for the women of four
# countries. We forecast from the same years, and let the four borrow from each other.

# %%
# By the last year known, for Denmark, France, Japan and Sweden.
PRINTED = {
    1984: [0.66, 0.21, 1.18, 0.87],
    1994: [1.58, 0.70, 0.86, 0.25],
    2004: [0.75, 0.13, 0.94, 0.11],
}


@exhibit("support-beyond-forecast-published")
def published():
    four = ["DNK", "FRATNP", "JPN", "SWE"]
    counts = modalage.load_hmd(four, years=(1950, 2014))
    outcomes = modalage.forecast(counts, 2015, past=True).query("year <= 2014")
    rows = []
    for last, printed in PRINTED.items():
        known = outcomes[outcomes["year"].between(last - 34, last)]
        errors = pd.concat(errors_of(carried_on(known, 2014), outcomes))
        errors = errors.query("sex == 'female' and measure == 'expectancy'")
        ours = errors["error"].abs().groupby(errors["population"]).mean()
        row = {"population": four, "last_year": last, "printed": printed}
        rows.append(pd.DataFrame(row).assign(value=ours[four].to_numpy()))
    return pd.concat(rows)


cells = published.assign(
    country=published["population"].map(country),
    text=published.apply("{0[value]:.2f} ({0[printed]:.2f})".format, axis=1),
)
table = cells.pivot(index="country", columns="last_year", values="text")
show(
    table.rename(columns="From {}".format).rename_axis(index="Women of", columns=None),
    "support-beyond-forecast-published",
    caption="""The mean absolute error of life expectancy at 30 up to 2014, in years: ours,
    with the published one in brackets. The means are {{ published["value"].mean():.2f }}
    and {{ published["printed"].mean():.2f }}.""",
    alt="""A row for each of four countries, and a column for each starting year.""",
)

# %% [markdown]
# The comparison is rough, since the counts have been revised since. Our forecast is the
# nearer in {{ (published["value"] < published["printed"]).sum() }} of the
# {{ len(published) }} cases. It gives three measures, though, and theirs a whole life
# table.
