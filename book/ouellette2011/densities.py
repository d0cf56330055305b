# %% [markdown]
# # From ragged deaths to smooth densities
#
# A {term}`life table` already lists deaths by age. Why not read the
# {term}`modal age at death`, $M$, straight off it? This chapter shows what goes wrong
# if we do. Then it follows {cite:t}`ouellette2011` from Japan's registered deaths to
# smooth curves that can be compared across years.
#
# Those curves show that Japanese women's deaths moved to older ages, and that they
# crowded together mostly before 1980:

# %%
import modalage

counts = modalage.load_hmd("JPN", sex="female")
recipe = {"age_at": "start", "min_deaths": 10, "tail": False}
for year in [1950, 1980, 2009]:
    fit = modalage.fit(counts.select(years=year), "pspline", **recipe)
    start, length = fit.shortest_interval(0.5)
    print(f"{year}: M = {fit.mode:.1f}, span = {length:.1f} years")

# %% [markdown]
# The span is the shortest range of ages that holds half of the deaths. The recipe holds
# [our choices for this paper](#ouellette-recipe).

# %% tags=["parameters"]
from modalage.compendium import papers

population = None  # None means the USA in Figure 1 and Japan after it
years = [1947, 1950, 1965, 1980, 1995, 2009]  # single years
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
from_birth = True  # or else the densities count from age 10
ragged_sex = "male"  # this and the next are for Figure 1
ragged_year = 2002

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, label, lines, show
from modalage.plotting.panels import NARROW, grid, headline

ragged_population = population or "USA"
population = population or "JPN"
options = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}


def by_year(table, title, ylabel):
    """A small panel for each year."""
    fig, panels = grid(table["year"], across=2, height=1.7)
    for year, ax in panels.items():
        ax.set(title=year, xticks=range(20, 120, 20))
    headline(fig, title)
    fig.supxlabel("Age (years)", size="medium")
    fig.supylabel(ylabel, size="medium")
    return fig, panels


# %% [markdown]
# ## A top that is hard to find
#
# A life table follows 100,000 imaginary newborns through one year's death rates, and
# $d_x$ of them die at age $x$. {ref}`Figure 1 <ouellette2011-fig1>` draws $d_x$ for US
# men. The hill looks smooth from afar, but its top is nearly flat, and uneven.


# %%
@exhibit("ouellette2011-fig1")
def ragged():
    counts = modalage.load_hmd(ragged_population, years=ragged_year)
    table = modalage.life_table(counts).select(sex=ragged_sex)
    return table.to_frame()[[*papers.KEYS, "age", "dx"]]


# %%
dx = ragged.set_index("age")["dx"]
top = dx.loc[40:].idxmax()
near = dx.loc[top - 6 : top + 6]
rivals = near[near >= 0.95 * dx[top]]
fig, (whole, zoom) = plt.subplots(2, height_ratios=[3, 2], figsize=(NARROW, 5))
whole.plot(dx, "o-", color=colour(ragged_sex), ms=2, lw=1)
whole.axvspan(near.index[0], near.index[-1], color="#888888", alpha=0.15, lw=0)
title = f"{label(ragged_population)}, {label(ragged_sex).lower()}, {ragged_year}"
whole.set(title=title, ylim=0)
fig.supylabel("Life-table deaths per 100,000 born", size="medium")
zoom.plot(near, "o-", color=colour(ragged_sex), lw=1, mfc="white")
zoom.plot(rivals, "o", color="#D55E00", ms=6, label="Within 5% of the top")
zoom.set(title="The shaded ages, enlarged", xlabel="Age (years)")
zoom.set(xticks=near.index[::2], xmargin=0.05)
zoom.legend(loc="lower center")
show(
    fig,
    "ouellette2011-fig1",
    caption="""Age {{ top }} has the most deaths, but {{ len(rivals) - 1 }} other ages
    between {{ rivals.index.min() }} and {{ rivals.index.max() }} come within 5% of
    it.""",
    alt="""Life-table deaths by age form a hill that peaks in the eighties. An
    enlargement shows a broad top, with several ages at almost the same height.""",
)

# %%
peaks = rivals[(dx > dx.shift(1)) & (dx > dx.shift(-1))]

# %% [markdown]
# The top has {{ len(peaks) }} separate peaks, at ages
# {{ " and ".join(map(str, peaks.index)) }}. The lower is only
# {{ 100 * (1 - peaks.min() / peaks.max()):.1f }}% short of the higher. So a very small
# change in the data would move the mode from one to the other.
#
# The formula of {cite:t}`kannisto2001` does not help. It places the mode within the
# year of age that has the most deaths, so it jumps whenever that age does. We need a
# method in which all the ages around the top have a say.
#
# ## Fitting the deaths
#
# That method is the [P-spline](psplines.md), a smooth curve through the death rates
# from age 10 on. We fit one to each year and sex. The paper does not list its years, so
# we take those that its text names, and add two to fill the gaps. (Its captions end in
# 2009 and its prose in 2008. We follow the captions.)
#
# To check a fit, we turn it back into deaths. The fitted deaths at an age are the
# smooth rate times the {term}`exposure`, the person-years lived at that age. They
# should run through the observed deaths.


# %%
def fits():
    """For each year and sex: its labels, its P-spline and its life table."""
    counts = modalage.load_hmd(population, sex=papers.SEXES, years=set(years))
    tables = modalage.life_table(counts)
    for year, sex in counts.to_frame().groupby(["year", "sex"]).groups:
        fit = modalage.fit(counts.select(sex=sex, years=year), "pspline", **options)
        table = tables.select(sex=sex, years=year).to_frame().set_index("age")
        yield {"population": population, "sex": sex, "year": year}, fit, table


past_x = 0.5 if age_at == "midpoint" else 0  # where the age group [x, x+1) stands


@exhibit("ouellette2011-fig2", decimals={"fitted": 1})
def fitted():
    cells = pd.concat(fit.residuals() for _, fit, _ in fits())
    return cells[[*papers.KEYS, "age", "fitted"]]


@exhibit("support-ouellette2011-selected", decimals={"r_squared": 6})
def summary():
    rows = []
    for labels, fit, table in fits():
        dx = table.loc[10:109, "dx"] / table.at[10, "lx"]
        smooth = fit.density(dx.index + past_x)
        measures = {
            "mode": fit.mode,
            "half_width": fit.shortest_interval(0.5)[1],
            "overlap": np.minimum(dx, smooth).sum() / dx.sum(),
            "r_squared": fit.r_squared,
        }
        rows.append(labels | measures)
    return pd.DataFrame(rows)


# %%
def draw():
    observed = modalage.load_hmd(
        population=population, sex=papers.SEXES, years=set(years), ages=(10, 109)
    ).to_frame()
    title = f"{label(population)}: observed deaths (points) and fit (lines)"
    fig, panels = by_year(fitted, title, "Deaths (thousands)")
    for (year, sex), curve in fitted.groupby(["year", "sex"]):
        ax = panels[year]
        cells = observed[(observed["year"] == year) & (observed["sex"] == sex)]
        points = {"ms": 3.2, "alpha": 0.35, "mew": 0, "rasterized": True}
        ax.plot(cells["age"], cells["deaths"] / 1000, "o", color=colour(sex), **points)
        line = {"color": colour(sex), "lw": 0.9, "label": label(sex)}
        ax.plot(curve["age"], curve["fitted"] / 1000, **line)
    fig.axes[0].legend(loc="upper left")
    return fig


show(
    draw,
    "ouellette2011-fig2",
    caption="""The fitted deaths follow the observed ones closely. They have kinks
    because the exposure does: large and small generations pass through each age.""",
    alt="""Six panels, one for each year, of deaths by age for women and men. The lines
    run through the points. A hump of young adult deaths in the first years disappears,
    and the main hump moves to older ages.""",
)

# %% [markdown]
# The paper sums up each fit with the adjusted $R^2$ of {cite:t}`mittlbock2000`. Like
# the $R^2$ of a regression, it says how much of a crude model's misfit the curve
# removes, and 1 is perfect. We compute it as
#
# $$
# R^2 = 1 - \frac{\text{Dev} + \text{ED}}{\text{Dev}_0 + 1},
# $$
#
# where
#
# - Dev is the misfit, or {term}`deviance`, of the P-spline;
# - ED is its {term}`effective dimension`, the number of parameters that it really uses;
# - $\text{Dev}_0$ is the deviance of the crude model, which has one death rate for all
#   ages.
#
# Our values run from {{ summary["r_squared"].min():.4f }} to
# {{ summary["r_squared"].max():.4f }}. The paper's run from {{
# papers.printed("ouellette2011", "adjusted_deviance_r2", id="ouellette2011-008"):.4f }}
# to {{ papers.printed("ouellette2011", "adjusted_deviance_r2",
# id="ouellette2011-009"):.4f }}. Ours come nearer to those if the crude model has [one
# number of deaths for all ages](../replication/alternatives.md). Either way this is a
# mild test, since so crude a model is easy to beat.
#
# ## Taking out the age structure
#
# The curves of {ref}`Figure 2 <ouellette2011-fig2>` cannot be compared across years.
# The number of deaths at an age depends on how many people are that old, and not only
# on their risk.
#
# The {term}`density` of deaths, $f(x)$, depends on the risk alone. It is the share who
# would die per year of age, if a generation lived its whole life at one year's smooth
# rates. The fit starts at age 10, so it gives this share among those who reach 10. To
# count from birth, as a life table does, we multiply by the life table's share alive at
# 10.


# %%
@exhibit("ouellette2011-fig3", decimals={"density": 6})
def densities():
    curves = []
    for labels, fit, table in fits():
        age = np.arange(10, fit.to_frame()["last_age"].item() + 0.5, 0.5)
        alive = table.at[10, "lx"] / 100_000 if from_birth else 1
        density = alive * fit.density(age)
        curves.append(pd.DataFrame(labels | {"age": age, "density": density}))
    return pd.concat(curves)


# %%
M = summary.pivot(index="year", columns="sex", values="mode")
width = summary.pivot(index="year", columns="sex", values="half_width")
gain = M.loc[2009] - M.loc[1950]

# %%
fig, axes = plt.subplots(2, figsize=(NARROW, 5.4), sharex=True, sharey=True)
for ax, sex in zip(axes, papers.SEXES, strict=True):
    own = densities[densities["sex"] == sex].eval("percent = 100 * density")
    lines(ax, own, "age", "percent", by="year", direct=False)
    for year, curve in own[own["age"] >= 40].groupby("year"):
        peak = curve.loc[curve["percent"].idxmax()]
        shade = colour(year, among=own["year"].unique())
        ax.plot(peak["age"], peak["percent"], "o", color=shade)
    ax.set_title(f"{label(population)}, {label(sex).lower()}")
    ax.set_ylabel("Deaths per year of age (%)")
axes[0].legend(loc="upper left", ncols=2)
axes[1].set(xlabel="Age (years)", ylim=0)
show(
    fig,
    "ouellette2011-fig3",
    caption="""From 1950 to 2009 the mode (dot) moved up by {{ gain["female"]:.1f }}
    years for women and {{ gain["male"]:.1f }} for men. Until 1980 the hill also grew
    much taller and narrower; after that it mostly slid to the right.""",
    alt="""Two panels, women and men, each with six smooth hills of deaths by age. Later
    years lie further right. The first two are low and wide, and the last three have
    nearly the same shape.""",
)

# %% [markdown]
# To put a number on the narrowing, we find the shortest span of ages that holds half of
# all deaths after age 10. Its length was
#
# - in 1950, {{ width.at[1950, "female"]:.1f }} years for women and
#   {{ width.at[1950, "male"]:.1f }} for men;
# - in 1980, {{ width.at[1980, "female"]:.1f }} years for women and
#   {{ width.at[1980, "male"]:.1f }} for men;
# - in 2009, {{ width.at[2009, "female"]:.1f }} years for women and
#   {{ width.at[2009, "male"]:.1f }} for men.
#
# So the narrowing came in the first of these periods. [The next
# chapter](compression.md) follows it year by year, in four countries.
#
# ## Does smoothing change the picture?
#
# A smoother could mislead us, by flattening a real peak for example. To check, the
# paper's appendix lays the smooth densities over the life table's $d_x$.


# %%
@exhibit("ouellette2011-figA3", decimals={"dx": 1, "smooth": 1})
def compared():
    curves = []
    for labels, fit, table in fits():
        dx = table.loc[10:109, "dx"]
        density = pd.Series(fit.density(dx.index + past_x), dx.index)
        last_age = fit.to_frame()["last_age"].item()
        smooth = table.at[10, "lx"] * density.loc[:last_age]
        curves.append(pd.DataFrame(labels | {"dx": dx, "smooth": smooth}).reset_index())
    return pd.concat(curves)[[*papers.KEYS, "age", "dx", "smooth"]]


# %%
title = f"{label(population)}: life table (points) and P-spline (lines)"
fig, panels = by_year(compared, title, "Deaths per 100,000 born")
for (year, sex), curve in compared.groupby(["year", "sex"]):
    ax = panels[year]
    age = curve["age"] + past_x
    ax.plot(age, curve["dx"], "o", color=colour(sex), ms=3.2, alpha=0.35, mew=0)
    ax.plot(age, curve["smooth"], color=colour(sex), lw=0.9, label=label(sex))
fig.axes[0].legend(loc="upper left")
show(
    fig,
    "ouellette2011-figA3",
    caption="""Smoothing removes the jitter at the top and little else. In every year
    and for both sexes, the two distributions place at least
    {{ np.floor(1000 * summary["overlap"].min()) / 10:.1f }}% of the deaths after age 10
    at the same age.""",
    alt="""Six panels, one for each year, in which the points of the life table lie on
    the smooth lines, with a little scatter around the peaks.""",
)

# %% [markdown]
# So the smooth curve keeps what the life table shows, and it has two advantages:
#
# - It has a value at every exact age, so its top can be found as finely as we like.
# - It assumes no formula at the oldest ages, where HMD's life tables follow a fitted
#   logistic curve.
#
# [The verdict on this paper](#verdict-ouellette2011) says how its other claims fare.
