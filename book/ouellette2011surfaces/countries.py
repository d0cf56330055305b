# %% [markdown]
# # Ten countries since 1950
#
# Has North America kept pace with Europe and Japan in survival to old age?
# {cite:t}`ouellette2011surfaces` answer with the {term}`modal age at death`, $M$, which
# they read off [a smooth surface of death rates](smoothing.md).
#
# Their main warning is that US women's $M$ began to fall in 2001. On today's data it
# stalls before that year, but then it rises:

# %%
import modalage

counts = modalage.load_hmd("USA", sex="female", years=(1950, 2006), ages=(10, 109))
recipe = {"age_at": "start", "knot_spacing": 5, "tail": False}
estimates = modalage.estimate(counts, "pspline2d", **recipe).set_index("year")
for year in [1990, 2001, 2006]:
    print(f"{year}: M = {estimates.at[year, 'mode']:.1f}")

# %% [markdown]
# The ages and the recipe are [our choices for this paper](#surfaces-recipe).

# %% tags=["parameters"]
from modalage.compendium import papers

populations = list(papers.YEARS["ouellette2011surfaces"])  # codes such as "SWE"
years = []  # [first, last], or empty for the paper's years in each country
ages = [10, 109]
age_at = papers.SURFACE["age_at"]  # "start" of the age group, or "midpoint"
knot_spacing = papers.SURFACE["knot_spacing"]  # in years of age and of time
tail = papers.SURFACE["tail"]  # whether SD(M+) counts deaths past the last fitted age

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm

import modalage
from modalage.compendium import colour, exhibit, label, show
from modalage.compendium.papers import KEYS, SEXES
from modalage.plotting.panels import (
    NARROW,
    PRINTED,
    country,
    grid,
    headline,
    key_below,
    one_among_others,
)

MEASURES = {
    "mode": "the mode,\n$M$ (years)",
    "sd_above_mode": "the spread,\n$SD(M{+})$ (years)",
}
paper = "ouellette2011surfaces"
printed = {
    "mode": papers.printed_values(paper, quantity="M_pspline2d"),
    "sd_above_mode": papers.printed_values(paper, quantity="sd_above_mode_2d"),
}


def draw_trends(table):
    """A block of panels for each measure, with a panel for each country."""
    across = min(len(populations), 2)
    down = int(np.ceil(len(populations) / across))
    fig = plt.figure(figsize=(NARROW, 1.3 + 1.2 * down))
    blocks = fig.subfigures(1, 2)
    for block, (measure, title) in zip(blocks, MEASURES.items(), strict=True):
        axes = block.subplots(down, across, sharex=True, sharey=True, squeeze=False)
        for ax, code in zip(axes.flat, populations, strict=False):
            one_among_others(ax, table, code, measure, printed[measure])
            ax.set_title(country(code).replace(" and ", " & "), size="small")
            ax.locator_params(axis="x", nbins=2, steps=[2, 4, 10])
            ax.tick_params(labelsize="small")
        for ax in axes.flat[len(populations) :]:
            ax.remove()
        headline(block, f"{label(table['sex'][0])}: {title}")
    key_below(fig)
    return fig


def draw_maps(table):
    """A contour map for each population, all on one scale."""
    levels = np.outer([0.0001, 0.001, 0.01, 0.1], [1, 2, 5]).ravel()
    fig, axes = grid(table["population"], across=3, height=1.7, sharex=False)
    logs = np.log(levels)
    scale = dict(
        cmap="viridis", norm=BoundaryNorm(logs, 256, extend="both"), extend="both"
    )
    for code, rows in table.groupby("population"):
        ax = axes[code]
        z = np.log(rows.pivot(index="age", columns="year", values="rate"))
        filled = ax.contourf(z.columns, z.index, z, logs, zorder=-2, **scale)
        ax.contour(
            filled, colors="white", linewidths=0.3, linestyles="solid", zorder=-1
        )
        ax.set_rasterization_zorder(0)
        ax.set_title(country(code), size="small")
        ax.locator_params(axis="x", nbins=3, steps=[2, 5, 10])
        ax.tick_params(labelsize="small")
        ax.grid(False)
    bar = fig.colorbar(filled, ax=fig.axes, location="bottom", aspect=45, pad=0.03)
    bar.set_ticks(logs, labels=[f"{level:g}" for level in levels])
    bar.ax.tick_params(labelsize="small", labelrotation=45)
    bar.set_label("Deaths per person-year")
    fig.supylabel("Age (years)", size="medium")
    headline(fig, f"{label(table['sex'][0])}, by calendar year")
    return fig


# %% [markdown]
# ## Two measures for each year
#
# We fit one surface to each country and sex. For each year, it gives a smooth hill of
# deaths by age, which we describe by two numbers:
#
# - $M$ is the age at the top of the hill.
# - {term}`SD(M+)`, the *spread above the mode*, is the width of the hill's right side.
#   It is the root mean square of the years by which people outlive $M$, among those who
#   do.
#
# If $M$ rises while the spread falls, deaths are being squeezed into fewer years. That
# is called {term}`compression`. If $M$ rises while the spread stays level, the hill is
# only sliding to older ages. That is called a {term}`shift`.

# %%
paper_years = papers.YEARS[paper]
spans = {
    code: years or paper_years.get(code, paper_years["JPN"]) for code in populations
}
options = {"age_at": age_at, "knot_spacing": knot_spacing, "tail": tail}
digits = {"mode": 3, "sd_above_mode": 3}


def surfaces(sex):
    """Each country's fit."""
    fits = {}
    for code, span in spans.items():
        counts = modalage.load_hmd(code, sex=sex, years=span, ages=ages)
        fits[code] = modalage.fit(counts, "pspline2d", **options)
    return fits


def trends(sex):
    table = pd.concat(fit.to_frame() for fit in surfaces(sex).values())
    return table[[*KEYS, "mode", "sd_above_mode"]]


@exhibit("ouellette2011surfaces-fig4", decimals=digits)
def women():
    return trends("female")


@exhibit("ouellette2011surfaces-fig5", decimals=digits)
def men():
    return trends("male")


# %%
M_women = women.pivot(index="year", columns="population", values="mode")
M_men = men.pivot(index="year", columns="population", values="mode")
SD_women = women.pivot(index="year", columns="population", values="sd_above_mode")
SD_men = men.pivot(index="year", columns="population", values="sd_above_mode")


def months_a_year(table, *years):
    return 12 / 10 * modalage.trend(table, years=years).set_index("population")["pace"]


def change(table):
    return table.ffill().iloc[-1] - table.iloc[0]


# %% [markdown]
# ## Women

# %%
show(
    draw_trends(women),
    "ouellette2011surfaces-fig4",
    caption="""Women's modal age at death rose in all ten countries, fastest in Japan,
    and the spread above it narrowed. The paper prints one value, for the United States
    in 2006.""",
    alt="""Two blocks of ten panels, one for each country. On the left, the mode climbs
    everywhere, with Japan going from last to first. On the right, the spread falls
    everywhere.""",
)

# %% [markdown]
# **The mode rose everywhere.** Japanese women started last and finished first. From
# 1960 to 2002, their mode gained {{ months_a_year(women, 1960, 2002)["JPN"]:.1f }}
# months in each calendar year, where the paper has
# {{ papers.printed(paper, "slope_M_pspline2d", population="JPN"):.1f }}. After that it
# gained {{ months_a_year(women, 2002, 2007)["JPN"]:.1f }} months a year. Others lost
# pace sooner. From 1980 to 2000, Danish women gained only
# {{ months_a_year(women, 1980, 2000)["DNK"]:.1f }} months a year, and Dutch women
# {{ months_a_year(women, 1980, 2000)["NLD"]:.1f }}.
#
# Do not read much into the leap of the American and Canadian lines after 1950. Their
# hills are nearly flat on top in that year. A slight tilt then moves the peak a long
# way, and the spread moves with it.
#
# **The spread fell everywhere**, by between {{ -change(SD_women).max():.1f }} and
# {{ -change(SD_women).min():.1f }} years. So the period as a whole is one of
# compression.
#
# The paper finds that in Japan, compression gave way to a shift in the early 1990s. On
# today's data that was only a pause:
#
# - From 1992 to 2000, the spread changed by
#   {{ change(SD_women.loc[1992:2000])["JPN"]:.2f }} years, while $M$ gained
#   {{ change(M_women.loc[1992:2000])["JPN"]:.1f }}.
# - After 2000, the spread fell by another {{ -change(SD_women.loc[2000:])["JPN"]:.2f }}
#   years.
#
# On the Japanese counts as HMD published them in 2009, which are nearer to the authors'
# own, [the paper's finding holds](../replication/ledger.md).
#
# ## Men

# %%
show(
    draw_trends(men),
    "ouellette2011surfaces-fig5",
    caption="""Outside Japan, men's mode made little or no progress at first, and in
    most countries the spread above it widened. In the median country the spread was
    widest in {{ SD_men.drop(columns="JPN").idxmax().median():.0f }}. The diamonds are
    the paper's round figure for the spread in Denmark, Italy and the Netherlands.""",
    alt="""Two blocks of ten panels, one for each country. On the left, the mode is flat
    or dips at first and then climbs, while Japan's climbs throughout. On the
    right, the spread has a hump midway and then falls.""",
)

# %% [markdown]
# **Men started late, and then moved fast.** From 1970 on, their mode gained
# {{ months_a_year(men, 1970, 2007).mean():.1f }} months a year in the average country.
# The women's gained {{ months_a_year(women, 1970, 2007).mean():.1f }}. Japan's lead
# shrank towards the end, and France passed it in
# {{ M_men.index[M_men["FRACNP"] <= M_men["JPN"]].max() + 1 }}.
#
# **Japanese men come nearest to a pure shift.** From 1992 on, their spread changed by
# {{ change(SD_men.loc[1992:])["JPN"]:.2f }} years. In each of the other countries it
# fell by {{ -change(SD_men.loc[1992:]).drop("JPN").max():.1f }} years or more.
#
# ## Did the American mode fall?
#
# The paper reports two falls in the United States:
#
# - The women's mode falls from 2001, to
#   {{ papers.printed(paper, "M_pspline2d", population="USA"):.1f }} years in 2006.
# - The men's mode falls in the late 1990s.
#
# Neither fall is in our figures. Could our own choices be hiding them? To find out, we
# fit the American data in two more ways. One leaves out the ages over 99, whose data
# are the least reliable. The other fits each year by itself, so that smoothing over
# time cannot erase a fall.


# %% tags=["findings"]
# The ledger tries this choice on all ten countries.
@exhibit("support-ouellette2011surfaces-to-99", decimals=digits)
def younger():
    with_tail = papers.SURFACE | {"tail": True}
    tables = []
    for code, span in paper_years.items():
        counts = modalage.load_hmd(code, sex=SEXES, years=span, ages=(10, 99))
        tables.append(modalage.estimate(counts, "pspline2d", **with_tail))
    return pd.concat(tables)[[*KEYS, "mode", "sd_above_mode"]]


@exhibit("support-ouellette2011surfaces-usa", decimals=digits)
def american():
    counts = modalage.load_hmd("USA", years=(1990, 2006))
    ways = {
        "as above": pd.concat([women, men]),
        "ages to 99": younger,
        "year by year": modalage.estimate(counts, "pspline", **papers.PSPLINE),
    }
    table = pd.concat(rows.assign(choice=name) for name, rows in ways.items())
    table = table.query("population == 'USA' and year >= 1990")
    return table[["choice", *KEYS, "mode", "sd_above_mode"]]


# %% tags=["findings"]
looks = {
    "as above": {"color": colour("USA")},
    "ages to 99": {"color": colour("pspline2d"), "ls": "--"},
}
looks["year by year"] = {"color": colour("pspline"), "ls": "", "marker": "."}
fig, axes = plt.subplots(1, 2)
for ax, sex in zip(axes, SEXES, strict=True):
    for choice, look in looks.items():
        rows = american[(american["sex"] == sex) & (american["choice"] == choice)]
        ax.plot(rows["year"], rows["mode"], label=choice.capitalize(), **look)
    ax.set_title(f"United States, {label(sex).lower()}")
    ax.set(xlabel="Year", xticks=range(1990, 2007, 5))
mark = printed["mode"].query("population == 'USA'")
style = PRINTED | {"clip_on": False, "label": "Printed in the paper"}
axes[0].plot(mark["year"], mark["printed"], **style)
axes[0].set_ylabel("Modal age at death, $M$ (years)")
key_below(fig, across=2)
show(
    fig,
    "support-ouellette2011surfaces-usa",
    caption="""The American mode under three ways of fitting today's data. None shows
    the falls that the paper reports.""",
    alt="""Two panels from 1990 to 2006. The women's mode is nearly level at first
    and then rises, ending well above the paper's value. The men's rises
    throughout.""",
)

# %% [markdown]
# American women did stall. Their mode gained only
# {{ change(M_women.loc[1990:2000])["USA"]:.1f }} years in the 1990s, when Canadian
# women's gained {{ change(M_women.loc[1990:2000])["CAN"]:.1f }}. But from 2001 to 2006
# it *rose* by {{ change(M_women.loc[2001:])["USA"]:.1f }} years, to
# {{ M_women["USA"][2006]:.1f }}.
#
# So the difference probably lies in the data. The same authors' [journal
# article](../ouellette2011/compression.md) used a download made a year later, and there
# the women's mode rises too. If HMD's series of 2010 counted too many old people in its
# last years, that [could have produced the fall](#alternatives-usa). We cannot show
# that it did, because our oldest copy of the American data is from 2015, and it has no
# fall.
#
# The paper also has the United States ending with clearly the widest spread. On today's
# data, Denmark's is much the same in 2006:
#
# - For women, the spread is {{ SD_women["USA"][2006]:.1f }} years in the United States
#   and {{ SD_women["DNK"][2006]:.1f }} in Denmark.
# - For men, it is {{ SD_men["USA"][2006]:.1f }} years in the United States and
#   {{ SD_men["DNK"][2006]:.1f }} in Denmark.
#
# ## The twenty surfaces
#
# The paper's appendix draws each surface from above, like a map of hills. Calendar
# years run across, and ages run up. A *contour* joins the ages and years that share one
# death rate.
#
# To read a map, follow one contour from left to right. If it is level, people meet that
# risk at the same age in every year. If it climbs, they meet it later and later in
# life.


# %%
def rates(sex):
    """The fitted rates at every third age and year."""
    age = np.arange(ages[0], min(ages[1], 100) + 1, 3)
    parts = {}
    for code, fit in surfaces(sex).items():
        table = pd.DataFrame(fit.hazard(age), fit.years, age)
        parts[code, sex] = table.loc[np.union1d(fit.years[::3], fit.years[-1])].stack()
    return pd.concat(parts, names=[*KEYS, "age"]).to_frame("rate")


@exhibit("ouellette2011surfaces-fig6")
def female_rates():
    return rates("female")


@exhibit("ouellette2011surfaces-fig7")
def male_rates():
    return rates("male")


# %%
show(
    draw_maps(female_rates),
    "ouellette2011surfaces-fig6",
    caption="""Women's smoothed death rates. The contours climb through most of the
    period, most steeply in Japan, and least at the oldest ages. The stored table has
    every third age and year.""",
    alt="""Ten contour maps of death rates by year and age, dark at young ages and light
    at old ones. The bands slope upwards to the right.""",
)

# %%
show(
    draw_maps(male_rates),
    "ouellette2011surfaces-fig7",
    caption="""Men's smoothed death rates, on the same scale. Outside Japan, the
    contours above age 60 are nearly level at first, which is why the mode stood
    still. The loops around age 20 are the peak of deaths among young men.""",
    alt="""Ten contour maps of death rates by year and age. The bands at older ages run
    level and then bend upwards, and those between ages 15 and 35 form bulges and
    islands.""",
)

# %% [markdown]
# [The verdict on this paper](#verdict-ouellette2011surfaces) sums up how its claims
# fare.
