# ---
# jupyter:
#   modalage:
#     makes:
#     - ouellette2011-fig1
#     - ouellette2011-fig2
#     - ouellette2011-fig3
#     - support-ouellette2011-selected
#     - ouellette2011-figA3
# ---

# %% [markdown]
# # From ragged deaths to smooth densities
#
# A life table already lists deaths by age. Why not read the mode off it? This chapter shows what goes wrong
# for US men, and then takes Japan from its registered deaths to smooth distributions that can be compared
# across years.

# %% tags=["parameters"]
from modalage.compendium import papers

population = None  # None means the USA in Figure 1 and Japan after it
years = [1947, 1950, 1965, 1980, 1995, 2009]  # single years
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
from_birth = True  # or else the densities count from age 10
ragged_sex = "male"  # this and the next are for Figure 1
ragged_year = 2002

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, label, lines, show
from modalage.plotting.panels import grid, headline

ragged_population, population = population or "USA", population or "JPN"
options = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}


def by_year(table, title, ylabel):
    """A small panel for each year."""
    fig, panels = grid(table["year"], across=3, height=2.1)
    for year, ax in panels.items():
        ax.set(title=year, xticks=range(20, 120, 20))
    headline(fig, title)
    fig.supxlabel("Age (years)", size="medium")
    fig.supylabel(ylabel, size="medium")
    return fig, panels


# %% [markdown]
# ## A top that is hard to find
#
# The density is nearly flat around its mode, so a small irregularity in the rates can move the age with the
# most life-table deaths $d_x$ by years. The usual remedy, the parabola of {cite:t}`kannisto2001` through the
# top age and its two neighbours, cannot leave that age. Our life tables follow HMD's protocol, and start from
# 100,000 births.


# %%
@exhibit(
    "ouellette2011-fig1", population=ragged_population, sex=ragged_sex, year=ragged_year
)
def ragged(hmd, population, sex, year):
    counts = hmd.select(population=population, years=year)
    table = modalage.life_table(counts).select(sex=sex)
    return table.to_frame()[[*papers.KEYS, "age", "dx"]]


# %%
dx = ragged.set_index("age")["dx"]
top = dx.loc[40:].idxmax()
near = dx.loc[top - 6 : top + 6]
rivals = near[near >= 0.95 * dx[top]]
fig, (whole, zoom) = plt.subplots(1, 2, width_ratios=[3, 2], figsize=(7.5, 3.8))
whole.plot(dx, "o-", color=colour(ragged_sex), ms=2, lw=1)
whole.axvspan(near.index[0], near.index[-1], color="#888888", alpha=0.15, lw=0)
title = f"{label(ragged_population)}, {label(ragged_sex).lower()}, {ragged_year}"
whole.set(title=title, ylim=0)
whole.set(xlabel="Age (years)", ylabel="Life-table deaths per 100,000 born")
zoom.plot(near, "o-", color=colour(ragged_sex), lw=1, mfc="white")
zoom.plot(rivals, "o", color="#D55E00", ms=6, label="Within 5% of the top")
zoom.set(title="The shaded ages, enlarged", xlabel="Age (years)")
zoom.set(xticks=near.index[::2], xmargin=0.05)
zoom.legend(loc="lower center")
show(fig, "ouellette2011-fig1")

# %% [markdown]
# Caption: Age {{ top }} has the most deaths, but {{ len(rivals) - 1 }} other ages between
# {{ rivals.index.min() }} and {{ rivals.index.max() }} come within 5% of it.
#
# Alt: Life-table deaths by age form a hill that peaks in the eighties. An enlargement shows a broad top, with
# several ages at almost the same height.

# %% tags=["findings", "remove-cell"]
peaks = rivals[(dx > dx.shift(1)) & (dx > dx.shift(-1))]

# %% [markdown]
# The top has {{ len(peaks) }} separate peaks, at ages {{ " and ".join(map(str, peaks.index)) }}, and the
# lower is only {{ 100 * (1 - peaks.min() / peaks.max()):.1f }}% short of the higher. A change of that size
# would move Kannisto's estimate from one to the other. A smooth curve lets all the ages around the top have a
# say.
#
# ## Fitting the deaths
#
# We fit a [Poisson P-spline](psplines.md) to each year and sex, from age 10. The paper leaves three things
# open, and our choices are parameters of this notebook:
#
# - **The years.** It lists none. We take those that its text names, with two more to fill the gaps. Its
#   captions end in 2009 and its prose in 2008; we follow the captions.
# - **The last age.** We stop before the first old age with {{ min_deaths }} deaths or fewer, the rule that
#   {cite:t}`horiuchi2013` give for the same smoother.
# - **Where an age group stands.** As in the R code of that article, the group $[x, x+1)$ stands at $x$.
#   This puts $M$ half a year too low; `age_at="midpoint"` gives the exact age.
#
# The fit is judged by the adjusted deviance $R^2$ of {cite:t}`mittlbock2000`, which we take as
# $1 - (\text{Dev} + \text{ED}) / (\text{Dev}_0 + 1)$. Here Dev is the deviance of the fit, ED its effective
# dimension, and $\text{Dev}_0$ the deviance of a constant rate.


# %% tags=["hide-input"]
def fits(hmd, population, years, options):
    """For each year and sex: its labels, its P-spline and its life table."""
    counts = hmd.select(population=population, sex=papers.SEXES, years=set(years))
    tables = modalage.life_table(counts)
    for year, sex in counts.to_frame().groupby(["year", "sex"]).groups:
        fit = modalage.fit(counts.select(sex=sex, years=year), "pspline", **options)
        table = tables.select(sex=sex, years=year).to_frame().set_index("age")
        yield {"population": population, "sex": sex, "year": year}, fit, table


def middle(age_at):
    """Where the age group [x, x+1) stands, past x."""
    return 0.5 if age_at == "midpoint" else 0


chosen = {"population": population, "years": years, "options": options}


@exhibit("ouellette2011-fig2", **chosen, decimals={"fitted": 1})
def fitted(hmd, **chosen):
    cells = pd.concat(fit.residuals() for _, fit, _ in fits(hmd, **chosen))
    return cells[[*papers.KEYS, "age", "fitted"]]


# %% tags=["hide-input"]
@exhibit("support-ouellette2011-selected", **chosen, decimals={"r_squared": 6})
def summary(hmd, **chosen):
    rows = []
    for labels, fit, table in fits(hmd, **chosen):
        dx = table.loc[10:109, "dx"] / table.at[10, "lx"]
        smooth = fit.density(dx.index + middle(fit.age_at))
        overlap = np.minimum(dx, smooth).sum() / dx.sum()
        measures = {
            "mode": fit.mode,
            "half_width": fit.shortest_interval(0.5)[1],
            "overlap": overlap,
        }
        rows.append(labels | measures | {"r_squared": fit.r_squared})
    return pd.DataFrame(rows)


# %%
def draw(hmd):
    observed = hmd.select(
        population=population, sex=papers.SEXES, years=set(years), ages=(10, 109)
    ).to_frame()
    title = f"{label(population)}: observed (points) and fitted (lines) deaths"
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


show(draw, "ouellette2011-fig2")

# %% [markdown]
# Caption: The fitted deaths follow the observed ones closely, with an adjusted $R^2$ from
# {{ summary["r_squared"].min():.4f }} to {{ summary["r_squared"].max():.4f }}. The paper prints
# {{ papers.printed("ouellette2011", "adjusted_deviance_r2", id="ouellette2011-008"):.4f }} to
# {{ papers.printed("ouellette2011", "adjusted_deviance_r2", id="ouellette2011-009"):.4f }} for its own years.
#
# Alt: Six panels, one for each year, of deaths by age for women and men. The lines run through the points. A
# hump of young adult deaths in the first years disappears, and the main hump moves to older ages.

# %% [markdown]
# The lines have kinks because each is a smooth rate times a ragged exposure: large and small birth cohorts
# leave their mark on the deaths. So these curves cannot be compared across years. And a high $R^2$ is a mild
# test, since a constant rate is easy to beat. Against [one count for all
# ages](../replication/alternatives.md), our values come nearer to the paper's.
#
# ## Taking out the age structure
#
# The density $f(x) = \mu(x) S(x)$ depends on the rates alone. The fit gives it among those who reach age 10.
# The paper treats it as the counterpart of the life table's $d_x$, so we multiply it by the life table's
# share alive at 10 (the parameter `from_birth`). The area under a curve is then that share.


# %%
@exhibit("ouellette2011-fig3", **chosen, from_birth=from_birth, decimals={"density": 6})
def densities(hmd, from_birth, **chosen):
    curves = []
    for labels, fit, table in fits(hmd, **chosen):
        age = np.arange(10, fit.to_frame()["last_age"].item() + 0.5, 0.5)
        alive = table.at[10, "lx"] / 100_000 if from_birth else 1
        curves.append(
            pd.DataFrame(labels | {"age": age, "density": alive * fit.density(age)})
        )
    return pd.concat(curves)


# %% tags=["findings", "remove-cell"]
M = summary.pivot(index="year", columns="sex", values="mode")
width = summary.pivot(index="year", columns="sex", values="half_width")
gain = M.loc[2009] - M.loc[1950]

# %%
fig, axes = plt.subplots(2, figsize=(7.5, 6.2), sharex=True, sharey=True)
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
show(fig, "ouellette2011-fig3")

# %% [markdown]
# Caption: From 1950 to 2009 the mode (dot) moved up by {{ gain["female"]:.1f }} years for women and
# {{ gain["male"]:.1f }} for men. Until 1980 the hill also grew much taller and narrower; after that it mostly
# slid to the right.
#
# Alt: Two panels, women and men, each with six smooth hills of deaths by age. Later years lie further right.
# The first two are low and wide, and the last three have nearly the same shape.

# %% [markdown]
# The shortest span of ages that holds half of the women's deaths after age 10 was
# {{ width.at[1950, "female"]:.1f }} years long in 1950, {{ width.at[1980, "female"]:.1f }} in 1980 and
# {{ width.at[2009, "female"]:.1f }} in 2009. For men it was {{ width.at[1950, "male"]:.1f }},
# {{ width.at[1980, "male"]:.1f }} and {{ width.at[2009, "male"]:.1f }} years.
#
# ## Does smoothing change the picture?
#
# The paper's appendix lays the densities over the life table. We scale both from birth, and put $d_x$ at the
# age where the fit puts that age group.


# %%
@exhibit("ouellette2011-figA3", **chosen, decimals={"dx": 1, "smooth": 1})
def compared(hmd, **chosen):
    curves = []
    for labels, fit, table in fits(hmd, **chosen):
        dx = table.loc[10:109, "dx"]
        smooth = pd.Series(
            table.at[10, "lx"] * fit.density(dx.index + middle(fit.age_at)), dx.index
        )
        smooth = smooth.loc[: fit.to_frame()["last_age"].item()]
        curves.append(pd.DataFrame(labels | {"dx": dx, "smooth": smooth}).reset_index())
    return pd.concat(curves)[[*papers.KEYS, "age", "dx", "smooth"]]


# %%
title = f"{label(population)}: life table (points) and smooth density (lines)"
fig, panels = by_year(compared, title, "Deaths per 100,000 born")
for (year, sex), curve in compared.groupby(["year", "sex"]):
    ax, age = panels[year], curve["age"] + middle(age_at)
    ax.plot(age, curve["dx"], "o", color=colour(sex), ms=3.2, alpha=0.35, mew=0)
    ax.plot(age, curve["smooth"], color=colour(sex), lw=0.9, label=label(sex))
fig.axes[0].legend(loc="upper left")
show(fig, "ouellette2011-figA3")

# %% [markdown]
# Caption: Smoothing removes the jitter at the top and little else. In every year and for both sexes, the two
# distributions place at least {{ np.floor(1000 * summary["overlap"].min()) / 10:.1f }}% of the deaths after
# age 10 at the same age.
#
# Alt: Six panels, one for each year, in which the points of the life table lie on the smooth lines, with a
# little scatter around the peaks.

# %% [markdown]
# The smooth curve has two advantages. It has a value at every exact age, so its top can be found as finely as
# one likes. And it assumes no law at the oldest ages, where HMD's life tables follow a logistic curve.
