# ---
# jupyter:
#   modalage:
#     makes:
#     - ouellette2011surfaces-fig4
#     - ouellette2011surfaces-fig5
#     - support-ouellette2011surfaces-to-99
#     - support-ouellette2011surfaces-usa
#     - ouellette2011surfaces-fig6
#     - ouellette2011surfaces-fig7
# ---

# %% [markdown]
# # Ten countries since 1950
#
# When the modal age at death rises, do the deaths beyond it crowd together, or does the whole curve slide to
# the right? And has North America kept pace with Europe and Japan? {cite:t}`ouellette2011surfaces` answer
# with two numbers for each year of a [smooth surface](smoothing.md): the mode $M$ of the density $f$, and the
# spread of the deaths above it, up to the highest age $\omega$:
#
# $$ SD(M+) = \sqrt{ \int_M^\omega (x - M)^2 f(x)\,dx \Big/ \int_M^\omega f(x)\,dx } . $$
#
# If $M$ rises while $SD(M+)$ falls, old-age mortality is being *compressed*. If $SD(M+)$ stays level, it is
# *shifting*.

# %% tags=["parameters"]
from modalage.compendium import papers

populations = list(papers.YEARS["ouellette2011surfaces"])  # codes such as "SWE"
years = []  # [first, last], or empty for the paper's years in each country
ages = [10, 109]
age_at = papers.SURFACE["age_at"]  # "start" of the age group, or "midpoint"
knot_spacing = papers.SURFACE["knot_spacing"]  # in years of age and of time
tail = papers.SURFACE["tail"]  # whether SD(M+) counts deaths past the last fitted age

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm

import modalage
from modalage.compendium import colour, exhibit, label, show
from modalage.compendium.papers import KEYS, SEXES
from modalage.plotting.panels import (
    PRINTED,
    country,
    grid,
    headline,
    key_below,
    one_among_others,
)

MEASURES = {
    "mode": "Modal age at death, $M$",
    "sd_above_mode": "Spread above the mode, $SD(M{+})$",
}
paper = "ouellette2011surfaces"
printed = {
    "mode": papers.printed_values(paper, quantity="M_pspline2d"),
    "sd_above_mode": papers.printed_values(paper, quantity="sd_above_mode_2d"),
}


def draw_trends(table):
    """A block of panels for each measure, with a panel for each country."""
    across = min(len(populations), 5)
    down = int(np.ceil(len(populations) / across))
    fig = plt.figure(figsize=(7.5, 1.2 + 3.5 * down))
    for block, (measure, title) in zip(
        fig.subfigures(2), MEASURES.items(), strict=True
    ):
        axes = block.subplots(down, across, sharex=True, sharey=True, squeeze=False)
        for ax, code in zip(axes.flat, populations, strict=False):
            one_among_others(ax, table, code, measure, printed[measure])
            ax.set_title(country(code), size="small")
            ax.locator_params(axis="x", nbins=3, steps=[2, 5, 10])
            ax.tick_params(labelsize="small")
        for ax in axes.flat[len(populations) :]:
            ax.remove()
        plt.setp(axes[:, 0], ylabel="Years")
        headline(block, f"{title}: {label(table['sex'][0]).lower()}")
    key_below(fig)
    return fig


def draw_maps(table):
    """A contour map for each population, all on one scale."""
    levels = np.outer([0.0001, 0.001, 0.01, 0.1], [1, 2, 5]).ravel()
    fig, axes = grid(table["population"], across=5, height=2.7, sharex=False)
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
    bar.set_label("Deaths per person-year")
    fig.supylabel("Age (years)", size="medium")
    headline(fig, f"{label(table['sex'][0])}, by calendar year")
    return fig


# %% [markdown]
# We fit one surface to each country and sex, at ages {{ ages[0] }} to {{ ages[1] }} with a knot about every
# {{ knot_spacing }} ages and years. The paper leaves those choices open, and two more, for which we follow
# the R code that {cite:t}`horiuchi2013` give for single years. The integrals stop at the year's oldest age
# with data. And the age group $[x, x+1)$ stands at $x$, so **every $M$ in this chapter is half a
# year below exact age**.

# %%
paper_years = papers.YEARS[paper]
spans = {
    code: years or paper_years.get(code, paper_years["JPN"]) for code in populations
}
options = dict(age_at=age_at, knot_spacing=knot_spacing, tail=tail)
choices = dict(spans=spans, ages=ages, options=options)


def surfaces(hmd, sex, spans, ages, options):
    return {
        code: modalage.fit(hmd.select(code, sex, years, ages), "pspline2d", **options)
        for code, years in spans.items()
    }


def trends(hmd, **choices):
    table = pd.concat(fit.to_frame() for fit in surfaces(hmd, **choices).values())
    return table[[*KEYS, "mode", "sd_above_mode"]]


digits = {"mode": 3, "sd_above_mode": 3}
women = exhibit("ouellette2011surfaces-fig4", sex="female", decimals=digits, **choices)(
    trends
)
men = exhibit("ouellette2011surfaces-fig5", sex="male", decimals=digits, **choices)(
    trends
)

# %% tags=["findings", "remove-cell"]
M_women, SD_women, M_men, SD_men = (
    table.pivot(index="year", columns="population", values=measure)
    for table in (women, men)
    for measure in MEASURES
)


def months_a_year(table, *years):
    return 12 / 10 * modalage.trend(table, years=years).set_index("population")["pace"]


def change(table):
    return table.ffill().iloc[-1] - table.iloc[0]


# %% [markdown]
# ## Women

# %%
show(draw_trends(women), "ouellette2011surfaces-fig4")

# %% [markdown]
# Caption: Women's modal age at death rose in all ten countries, fastest in Japan, and the spread above it
# narrowed. The paper prints one value, for the United States in 2006.
#
# Alt: Two blocks of ten panels, one for each country, from 1950 to 2007. Above, the mode climbs from about 79
# to between 87 and 91, with Japan going from last to first. Below, the spread falls from between 7 and 9
# years to about 6.

# %% [markdown]
# Japanese women started last and finished first. From 1960 to 2002 their mode gained
# {{ months_a_year(women, 1960, 2002)["JPN"]:.1f }} months a year (the paper has
# {{ papers.printed("ouellette2011surfaces", "slope_M_pspline2d", population="JPN"):.1f }}), and after that
# {{ months_a_year(women, 2002, 2007)["JPN"]:.1f }}. Danish and Dutch women lost pace in the 1980s and 1990s.
# The leap of the American and Canadian lines after 1950 means little: the fitted density is nearly flat on
# top in that year, so a slight tilt moves its peak a long way, and the spread with it.
#
# The spread ended lower than it began everywhere, by {{ -change(SD_women).max():.1f }} to
# {{ -change(SD_women).min():.1f }} years: the period as a whole is one of compression. The paper finds that
# in Japan it gave way to shifting in the early 1990s. On today's data the Japanese spread does pause, moving
# by {{ change(SD_women.loc[1992:2000])["JPN"]:.2f }} year from 1992 to 2000 while $M$ gains
# {{ change(M_women.loc[1992:2000])["JPN"]:.1f }}. But then it falls by another
# {{ -change(SD_women.loc[2000:])["JPN"]:.2f }}. On the Japanese counts of 2009, nearer to the authors' own,
# [the paper's finding holds](../replication/ledger.md).
#
# ## Men

# %%
show(draw_trends(men), "ouellette2011surfaces-fig5")

# %% [markdown]
# Caption: Outside Japan, men's mode made little or no progress until the 1970s, and in most countries the
# spread above it widened. Both trends then turned. The diamonds are the paper's round figure for the
# spread in Denmark, Italy and the Netherlands.
#
# Alt: Two blocks of ten panels, one for each country, from 1950 to 2007. Above, the mode is flat or dips
# until the 1970s and then climbs to between 83 and 86, while Japan's climbs throughout. Below, the spread has
# a hump in the 1970s and then falls to between 6 and 7 years.

# %% [markdown]
# Men started late and then moved fast: from 1970 on, their mode gained
# {{ months_a_year(men, 1970, 2007).mean():.1f }} months a year on average, against
# {{ months_a_year(women, 1970, 2007).mean():.1f }} for women. Japan's lead shrank towards the end, and
# France passed it in {{ M_men.index[M_men["FRACNP"] <= M_men["JPN"]].max() + 1 }}. Japanese men come nearest
# to pure shifting. From 1992 on their spread moved by {{ change(SD_men.loc[1992:])["JPN"]:.2f }} year,
# while it fell by {{ -change(SD_men.loc[1992:]).drop("JPN").max():.1f }} or more in each of the other
# countries.
#
# ## Did the American mode fall?
#
# The paper's main warning is about the United States. It has the women's mode falling from 2001, to
# {{ papers.printed("ouellette2011surfaces", "M_pspline2d", population="USA"):.1f }} in 2006, and the men's
# falling in the late 1990s. Neither fall is in the figures above. To see whether our choices hide them, we
# fit the American data again: once at ages up to 99 only, and once year by year, with no smoothing over time
# at all.


# %% tags=["findings", "hide-input"]
# The ledger tries this choice on all ten countries.
@exhibit(
    "support-ouellette2011surfaces-to-99",
    decimals=digits,
    spans=paper_years,
    ages=[10, 99],
    options=papers.SURFACE | {"tail": True},
)
def younger(hmd, spans, ages, options):
    counts = (hmd.select(code, SEXES, years, ages) for code, years in spans.items())
    table = pd.concat(modalage.estimate(one, "pspline2d", **options) for one in counts)
    return table[[*KEYS, "mode", "sd_above_mode"]]


fitted = {"women": women, "men": men, "younger": younger}


@exhibit(
    "support-ouellette2011surfaces-usa",
    decimals=digits,
    years=[1990, 2006],
    options=papers.PSPLINE,
    **fitted,
)
def american(hmd, years, options, women, men, younger):
    yearly = modalage.estimate(hmd.select("USA", years=years), "pspline", **options)
    ways = {
        "as above": pd.concat([women, men]),
        "ages to 99": younger,
        "year by year": yearly,
    }
    table = pd.concat(rows.assign(choice=name) for name, rows in ways.items())
    table = table.query("population == 'USA' and year >= @years[0]")
    return table[["choice", *KEYS, "mode", "sd_above_mode"]]


# %% tags=["findings", "hide-input"]
looks = {
    "as above": {"color": colour("USA")},
    "ages to 99": {"color": colour("pspline2d"), "ls": "--"},
}
looks["year by year"] = {"color": colour("pspline"), "ls": "", "marker": "."}
fig, axes = plt.subplots(1, 2, figsize=(7.5, 3.2))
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
key_below(fig)
show(fig, "support-ouellette2011surfaces-usa")

# %% [markdown]
# Caption: The American mode under three ways of fitting today's data. None shows the falls that the paper
# reports.
#
# Alt: Two panels from 1990 to 2006. The women's mode is nearly level in the 1990s and rises after 2000,
# ending about a year above the paper's value. The men's rises throughout.

# %% [markdown]
# American women did stall: their mode gained only {{ change(M_women.loc[1990:2000])["USA"]:.1f }} year in the
# 1990s, with a slight dip midway, against {{ change(M_women.loc[1990:2000])["CAN"]:.1f }} in Canada. But from
# 2001 to 2006 it *rose* by {{ change(M_women.loc[2001:])["USA"]:.1f }}, to {{ M_women["USA"][2006]:.1f }}.
# The same authors' [journal article](../ouellette2011/compression.md), which rests on a download of 2011,
# also has it rising. We lack the American data of 2010, and those of 2015 have no fall. If HMD's series then
# ended with too many old survivors, that [could have made it](#alternatives-usa), but we cannot show that it
# did.
#
# The paper also has the United States ending with clearly the widest spread above the mode. Here it ends at
# {{ SD_women["USA"][2006]:.1f }} years for women and {{ SD_men["USA"][2006]:.1f }} for men, beside Denmark's
# {{ SD_women["DNK"][2006]:.1f }} and {{ SD_men["DNK"][2006]:.1f }}. So the contrast between the United States
# and the rest is much weaker on today's data.
#
# ## The twenty surfaces
#
# The paper's appendix maps the fitted rates. A contour joins the ages and years that share a death rate, so
# one that climbs shows that rate being put off to later ages. We store every third age and year, up to age
# 100.


# %%
def rates(hmd, sex, spans, ages, options):
    age, parts = np.arange(ages[0], min(ages[1], 100) + 1, 3), {}
    for code, fit in surfaces(hmd, sex, spans, ages, options).items():
        table = pd.DataFrame(fit.hazard(age), fit.years, age)
        parts[code, sex] = table.loc[np.union1d(fit.years[::3], fit.years[-1])].stack()
    return pd.concat(parts, names=[*papers.KEYS, "age"]).to_frame("rate")


female_rates = exhibit("ouellette2011surfaces-fig6", sex="female", **choices)(rates)
male_rates = exhibit("ouellette2011surfaces-fig7", sex="male", **choices)(rates)

# %%
show(draw_maps(female_rates), "ouellette2011surfaces-fig6")

# %% [markdown]
# Caption: Women's smoothed death rates. The contours climb through most of the period, most steeply in Japan,
# and least at the oldest ages.
#
# Alt: Ten contour maps of death rates by year and age, dark at young ages and light at old ones. The bands
# slope upwards to the right.

# %%
show(draw_maps(male_rates), "ouellette2011surfaces-fig7")

# %% [markdown]
# Caption: Men's smoothed death rates, on the same scale. Outside Japan, the contours above age 60 are nearly
# level until the 1970s, which is why the mode stood still. The loops around age 20 are the peak of deaths
# among young men.
#
# Alt: Ten contour maps of death rates by year and age. The bands at older ages run level and then bend
# upwards, and those between ages 15 and 35 form bulges and islands.
