# ---
# jupyter:
#   modalage:
#     makes:
#     - horiuchi2013-fig8
#     - horiuchi2013-fig9
#     - support-horiuchi2013-ratios
#     - support-horiuchi2013-lower
# ---

# %% [markdown]
# # Japan overtakes France, twice
#
# In 1950 Japanese women died younger than French women by any measure, and by 2009 they lived longer by any
# measure. When did they pass? {cite:t}`horiuchi2013` found two answers, about ten years apart. In between,
# Japan led in life expectancy at birth while France led in the modal age at death.

# %% tags=["parameters"]
from modalage.compendium import papers

populations = ["FRACNP", "JPN"]  # gaps are the second minus the first
sex = "female"
years = [1950, 2009]
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
rate_years = [1950, 1980, 2009]
ages = [0, 100]  # those over which the death rates are compared

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap, LogNorm

import modalage
from modalage.compendium import colour, exhibit, label, label_lines, show
from modalage.plotting.panels import PRINTED, headline

if isinstance(populations, str) or len(set(populations)) != 2:
    raise modalage.InputError(f"populations must be two codes, not {populations}")
first, second = populations
DASHES = {first: (0, (3, 1)), second: "-"}
# Each column, and its name for `colour` and `label`.
MEASURES = {"mode": "M", "e0": "e0", "e65": "e65"}

# %% [markdown]
# ## When the lead changed hands
#
# $M$ is the peak of the density of deaths that follows from a Poisson P-spline, fitted to each country and
# year. Life expectancy at birth, $e_0$, and at 65, $e_{65}$, come from period life tables. We subtract France
# from Japan, so a gap turns positive when Japan takes the lead. Ages stand at the start of their group, as in
# the paper; that lowers each $M$ by half a year and cancels in the gap.

# %%
spline = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}


@exhibit("horiuchi2013-fig8", populations=populations, sex=sex, years=years, **spline)
def levels(hmd, populations, sex, years, **spline):
    counts = hmd.select(population=populations, years=years)
    life = modalage.life_table(counts).select(sex=sex)
    table = modalage.estimate(counts, "pspline", sex=sex, **spline)[papers.ESTIMATES]
    return table.assign(e0=life.expectancy(0)["ex"], e65=life.expectancy(65)["ex"])


one, other = (levels[levels["population"] == code] for code in populations)
gap = modalage.difference(other, one).set_index("year")
for column in ["e0", "e65"]:
    gap[column] = other.set_index("year")[column] - one.set_index("year")[column]

# %% tags=["findings", "remove-cell"]
passes = {column: gap.index[gap[column] <= 0].max() + 1 for column in MEASURES}
leads = {column: gap.index[gap[column] > 0].min() for column in MEASURES}
clearly = gap.eval("e0 > 0 and mode_high < 0").sum()
behind = gap.index[gap["mode_high"] < 0].max()
ahead = gap.index[gap["mode_low"] <= 0].max() + 1

# %%
fig, axes = plt.subplot_mosaic(
    [list(MEASURES), ["gap"] * 3], figsize=(7.5, 6.6), height_ratios=[1, 1.35]
)
shown = levels.assign(e65=65 + levels["e65"])
titles = {
    "mode": "(a) Modal age, $M$",
    "e0": "Life expectancy, $e_0$",
    "e65": "$65 + e_{65}$",
}
values = shown[list(titles)]
for column, title in titles.items():
    ax = axes[column]
    for code, rows in shown.groupby("population", sort=False):
        style = {
            "color": colour(code, populations),
            "ls": DASHES[code],
            "label": label(code),
        }
        ax.plot(rows["year"], rows[column], **style)
    ax.set(title=title, ylim=(values.min(axis=None) - 1, values.max(axis=None) + 1))
    ax.locator_params(axis="x", nbins=4, integer=True)
    ax.tick_params(labelleft=column == "mode")
axes["mode"].set_ylabel("Age (years)")
axes["mode"].legend(loc="lower right")

ax = axes["gap"]
ax.locator_params(axis="x", steps=[1, 2, 5, 10])
ax.axhline(0, color="#555555", lw=0.9)
for column, name in MEASURES.items():
    ax.plot(gap[column], color=colour(name), label=f"Gap in {label(name)}")
label_lines(ax)
interval = gap.index, gap["mode_low"], gap["mode_high"]
key = [
    ax.fill_between(
        *interval, color=colour("M"), alpha=0.18, lw=0, label="95% interval"
    )
]
split = gap["e0"] * gap["mode"] < 0
spans = [
    ax.axvspan(year - 0.5, year + 0.5, color="#EEEEEE", lw=0, zorder=0)
    for year in gap.index[split]
]
if spans:
    spans[0].set_label("$e_0$ and $M$ disagree on the leader")
    key += spans[:1]
crossings = [
    papers.printed("horiuchi2013", "crossover_year_e0"),
    papers.printed("horiuchi2013", "crossover_year_M_pspline"),
]
as_in_paper = set(populations) == {"FRACNP", "JPN"} and sex == "female"
if as_in_paper and set(crossings) <= set(gap.index):
    name = "Crossing year named in the paper"
    key += ax.plot(crossings, [0, 0], **PRINTED, label=name)
fig.legend(handles=key, loc="outside lower center", ncols=3, columnspacing=1.2)
ax.set_title(f"(b) {label(second)} minus {label(first)}")
ax.set(xlabel="Year", ylabel="Gap (years)")
headline(fig, f"{label(sex)}: {label(first)} and {label(second)}")
show(fig, "horiuchi2013-fig8")

# %% [markdown]
# Caption: Japanese women pass French women in $e_0$ in {{ passes["e0"] }}. In $M$ they first lead in
# {{ leads["mode"] }}, run level for a decade, and stay ahead only from {{ passes["mode"] }}.
#
# Alt: Above, three panels in which Japan's line starts below France's and ends above it. Below, the three
# gaps rise through zero: that in life expectancy at birth first, from far below, and the other two about a
# decade later. Grey bands mark the years in which life expectancy at birth and the mode disagree.

# %% [markdown]
# In 1950 Japan trailed by {{ -gap.at[1950, "e0"]:.1f }} years in $e_0$ but by only
# {{ -gap.at[1950, "mode"]:.1f }} in $M$ ({ref}`Figure 8 <horiuchi2013-fig8>`). Yet the larger deficit was the
# first to go. In 1980 Japan was {{ gap.at[1980, "e0"]:.1f }} years ahead in $e_0$ and
# {{ -gap.at[1980, "mode"]:.1f }} behind in $M$ (95% interval {{ -gap.at[1980, "mode_high"]:.1f }} to
# {{ -gap.at[1980, "mode_low"]:.1f }}), and in {{ clearly }} such years the interval excludes zero. So the
# disagreement is more than noise.
#
# The paper dates the two crossings to about {{ crossings[0]:g }} and {{ crossings[1]:g }}. The first is
# sharp, and the second is not. Japan first leads in $M$ in {{ leads["mode"] }} and in $e_{65}$ in
# {{ leads["e65"] }}, which fits the paper's date. But then both gaps linger near zero. Japan keeps the lead
# in $e_{65}$ from {{ passes["e65"] }}, and in $M$ from {{ passes["mode"] }}. The interval of the gap in $M$
# lies wholly below zero for the last time in {{ behind }}, and stays wholly above it from {{ ahead }}. So the
# date hangs on what counts as passing. The order does not: $M$ crosses later than $e_0$ under [every choice
# of method that we tried](#sensitivity-headlines).
#
# ## Why the measures disagree
#
# $e_0$ depends on the death rates at every age, $M$ and $e_{65}$ on those of the old alone. They can rank two
# countries differently only if the countries' mortality curves cross. The rates below are those of life
# tables built by HMD's protocol, which replaces the oldest ages by a logistic curve.


# %%
@exhibit(
    "horiuchi2013-fig9", populations=populations, sex=sex, years=rate_years, ages=ages
)
def rates(hmd, populations, sex, years, ages):
    life = modalage.life_table(hmd.select(population=populations, years=set(years)))
    return life.select(sex=sex, ages=ages).to_frame()[[*papers.KEYS, "age", "mx"]]


# %%
curves = rates[rates["mx"] > 0].pivot(
    index=["year", "age"], columns="population", values="mx"
)
curves = curves.reindex(columns=populations)
shown_years = curves.index.unique("year")
size = {"figsize": (7.5, 5.4), "height_ratios": [2, 1], "squeeze": False}
fig, axes = plt.subplots(2, len(shown_years), sharex=True, sharey="row", **size)
for (top, bottom), year in zip(axes.T, shown_years, strict=True):
    mx = curves.loc[year]
    ratio = mx[second] / mx[first]
    for code, higher in {first: ratio > 1, second: ratio <= 1}.items():
        shade = colour(code, populations)
        top.semilogy(mx[code], color=shade, ls=DASHES[code], lw=1.4, label=label(code))
        fill = {"color": shade, "alpha": 0.35, "lw": 0, "label": f"{label(code)} lower"}
        bottom.fill_between(
            ratio.index, 1, ratio, where=higher, interpolate=True, **fill
        )
    bottom.semilogy(ratio, color="#333333", lw=0.9)
    bottom.set_yticks([0.25, 0.5, 1, 2, 4], ["¼", "½", "1", "2", "4"])
    bottom.minorticks_off()
    bottom.set_xlabel("Age (years)")
    top.set_title(str(year))
axes[0, 0].set_ylabel("Deaths per person-year")
axes[1, 0].set_ylabel(f"{label(second)} ÷\n{label(first)}")
axes[0, -1].legend(loc="upper left")
axes[1, -1].legend(loc="upper left")
headline(fig, f"{label(sex)}: death rates in {label(first)} and {label(second)}")
show(fig, "horiuchi2013-fig9")

# %% [markdown]
# Caption: Japan's rates were the higher in 1950 and mostly the lower in 2009, except among children and young
# adults. In 1980 the curves cross: Japan is lower in youth and middle age, France in old age. The lower row
# shows the ratio of the two curves. All vertical scales are logarithmic.
#
# Alt: Death rates by age for two countries in 1950, 1980 and 2009, with their ratio underneath. The ratio is
# above one in 1950, passes from below one to above it around age 60 in 1980, and is mostly below one in 2009.

# %% tags=["findings", "remove-cell"]
lower = curves[second] < curves[first]

# %% [markdown]
# {ref}`Figure 9 <horiuchi2013-fig9>` shows that they did. Japan had the lower rate at
# {{ lower[1950].mean():.0% }} of the ages in 1950 and at {{ lower[2009].mean():.0% }} in 2009. In 1980 it was
# lower at {{ lower[1980].loc[:59].mean():.0% }} of the ages under 60, but at
# {{ lower[1980].loc[60:].mean():.0% }} of the older ones.
#
# ## The crossover, year by year
#
# The paper shows three years. The ratio of the two smooth hazards shows all sixty.


# %%
@exhibit(
    "support-horiuchi2013-ratios",
    populations=populations,
    sex=sex,
    years=years,
    decimals={"ratio": 3},
    **spline,
)
def ratios(hmd, populations, sex, years, **spline):
    """The second population's hazard over the first's, and the second's M."""
    x, hazards = np.arange(10, 96), []
    for code in populations:
        fit = modalage.fit(
            hmd.select(population=code, sex=sex, years=years), "pspline", **spline
        )
        hazards.append(pd.DataFrame(np.atleast_2d(fit.hazard(x)), fit.years, x))
    ratio = (hazards[1] / hazards[0]).rename_axis(index="year", columns="age")
    table = ratio.stack().dropna().rename("ratio").reset_index()
    return table.merge(fit.to_frame()[["year", "mode"]])


# %%
surface = ratios.pivot(index="age", columns="year", values="ratio")
shades = LinearSegmentedColormap.from_list(
    "", [colour(second, populations), "white", colour(first, populations)]
)
fig, ax = plt.subplots()
scale = {"cmap": shades, "norm": LogNorm(0.5, 2)}
mesh = ax.pcolormesh(surface.columns, surface.index, surface, **scale, rasterized=True)
mode = ratios.groupby("year")["mode"].first()
ax.plot(mode, color="black", lw=1.2, label=f"$M$, {label(second)}")
ax.legend(loc="lower left", frameon=True)
bar = fig.colorbar(
    mesh, extend="both", label=f"Hazard, {label(second)} ÷ {label(first)}"
)
bar.set_ticks([0.5, 2 / 3, 1, 1.5, 2], labels=["½", "⅔", "1", "1½", "2"])
bar.minorticks_off()
ax.set_title(f"{label(sex)}: where each country has the lower mortality")
ax.set(xlabel="Year", ylabel="Age (years)")
ax.grid(False)
show(fig, "support-horiuchi2013-ratios")

# %% [markdown]
# Caption: Japan's advantage (orange) appears below age 50 in the 1960s and climbs the ages; blue is where
# France has the lower hazard. Around $M$ (the black line) the two are nearly level from the early 1980s to
# the mid-1990s.
#
# Alt: A heat map of age against year, blue on the left and orange on the right. The boundary runs from young
# ages in the 1960s up to the oldest ages in the 1990s, crossing the line of Japan's modal age.

# %% [markdown]
# Japan's lead spread from the young to the old over some thirty years. $e_0$ changed sides once enough of the
# young were ahead, and $M$ when the old were. A ranking of countries by $e_0$ therefore need not be a ranking
# of their old-age survival.
#
# ## Try another pair
#
# Change the first cell of this chapter's notebook and run it again, or pass the changes on the command line.
# This compares Swedish and Japanese men, and needs no download:
#
# ```bash
# modalage build --only horiuchi2013-fig8 -p populations "[SWE, JPN]" -p sex male --out pair
# ```


# %% tags=["remove-cell"]
@exhibit(
    "support-horiuchi2013-lower",
    populations=populations,
    sex=sex,
    years=years,
    ages=ages,
)
def shares(hmd, populations, sex, years, ages):
    """For the ledger: the share of ages where the second has the lower rate."""
    counts = hmd.select(population=populations, years=years)
    life = modalage.life_table(counts).select(sex=sex, ages=ages)
    mx = life.to_frame().pivot(index=["year", "age"], columns="population", values="mx")
    lower = mx[populations[1]] < mx[populations[0]]
    return lower.groupby("year").mean().to_frame("share_lower")
