# %% [markdown]
# # Japan overtakes France, twice
#
# In 1950 Japanese women died younger than French women, by any measure. By 2009 they
# lived longer, by any measure. When did Japan pass France? {cite:t}`horiuchi2013` found
# two answers. Japan took the lead in {term}`life expectancy` at birth, $e_0$, years
# before it did in the {term}`modal age at death`, $M$.
#
# In between, the two measures disagreed about which country was ahead:

# %%
import modalage

for country in ["FRACNP", "JPN"]:  # French civilians, and Japan
    counts = modalage.load_hmd(country, years=1980)
    e0 = modalage.life_table(counts).select(sex="female").expectancy()["ex"].item()
    women = counts.select(sex="female")
    fit = modalage.fit(women, "pspline", age_at="start", min_deaths=10)
    print(f"{country}: e0 = {e0:.1f}, M = {fit.mode:.1f}")

# %% [markdown]
# The options `age_at` and `min_deaths` are [the paper's recipe](#papers-recipe).

# %% tags=["parameters"]
from modalage.compendium import papers

populations = ["FRACNP", "JPN"]  # gaps are the second minus the first
sex = "female"
years = [1950, 2009]
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
rate_years = [1950, 1980, 2009]
ages = [0, 100]  # those over which the death rates are compared

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap, LogNorm

import modalage
from modalage.compendium import colour, exhibit, label, show
from modalage.plotting.panels import NARROW, country, headline, key_below

if isinstance(populations, str) or len(set(populations)) != 2:
    raise modalage.InputError(f"populations must be two codes, not {populations}")
first, second = populations
DASHES = {first: (0, (3, 1)), second: "-"}
MEASURES = {
    "e0": "Life expectancy at birth, $e_0$",
    "mode": "Modal age at death, $M$",
    "e65": "Life expectancy at 65, $e_{65}$",
}
spline = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}

# %% [markdown]
# ## When the lead changed hands
#
# For each country and year, we compute [the same three measures](gender-gap.md) as for
# the gender gap: $e_0$, $M$, and the life expectancy that remains at age 65, $e_{65}$.


# %%
@exhibit("horiuchi2013-fig8")
def levels():
    counts = modalage.load_hmd(populations, years=years)
    life = modalage.life_table(counts).select(sex=sex)
    table = modalage.estimate(counts, "pspline", sex=sex, **spline)[papers.ESTIMATES]
    return table.assign(e0=life.expectancy(0)["ex"], e65=life.expectancy(65)["ex"])


# %%
fig, axes = plt.subplots(3, sharex=True, figsize=(NARROW, 5.6))
for ax, (column, title) in zip(axes, MEASURES.items(), strict=True):
    for code, rows in levels.groupby("population", sort=False):
        style = {"color": colour(code, populations), "ls": DASHES[code]}
        ax.plot(rows["year"], rows[column], **style, label=country(code))
    ax.set_title(title, size="medium")
    ax.set_ylabel("Years")
    ax.locator_params(steps=[1, 2, 5, 10])
axes[0].legend(loc="lower right")
axes[-1].set_xlabel("Year")
headline(fig, f"{label(sex)} in {country(first)} and {country(second)}")
show(
    fig,
    "horiuchi2013-fig8a",
    caption="""By all three measures, Japanese women begin behind French women and end
    ahead of them.""",
    alt="""Three panels, one for each measure. In each, Japan's line starts below
    France's, crosses it and ends above it.""",
)

# %% [markdown]
# The crossings are easier to date if we subtract France from Japan. That *gap* is
# negative while France leads, and positive once Japan does.

# %%
one = levels[levels["population"] == first]
other = levels[levels["population"] == second]
gap = modalage.difference(other, one).set_index("year")
for column in ["e0", "e65"]:
    gap[column] = other.set_index("year")[column] - one.set_index("year")[column]

# %%
passes = {column: gap.index[gap[column] <= 0].max() + 1 for column in MEASURES}
leads = {column: gap.index[gap[column] > 0].min() for column in MEASURES}
clearly = gap.eval("e0 > 0 and mode_high < 0").sum()
behind = gap.index[gap["mode_high"] < 0].max()
ahead = gap.index[gap["mode_low"] <= 0].max() + 1

# %%
fig, axes = plt.subplots(3, sharex=True, figsize=(NARROW, 5.8))
for ax, (column, title) in zip(axes, MEASURES.items(), strict=True):
    for code, is_ahead in {first: gap[column] <= 0, second: gap[column] > 0}.items():
        style = {"color": colour(code, populations), "label": f"{country(code)} ahead"}
        ax.bar(gap.index[is_ahead], gap[column][is_ahead], **style)
    ax.axhline(0, color="#555555", lw=0.8)
    ax.use_sticky_edges = False
    ax.set_title(title, size="medium")
    ax.set_ylabel("Gap (years)")
    ax.locator_params(steps=[1, 2, 5, 10])
axes[-1].set_xlabel("Year")
headline(fig, f"{label(sex)}: {country(second)} minus {country(first)}")
key_below(fig)
show(
    fig,
    "horiuchi2013-fig8",
    caption="""Japan passes France in $e_0$ in {{ passes["e0"] }}. In $M$ it first leads
    in {{ leads["mode"] }}, and stays ahead only from {{ passes["mode"] }}. Each panel
    has its own scale. The stored table has both countries' values, with 95% intervals
    for $M$.""",
    alt="""Three panels of yearly bars, which point down while France is ahead and up
    once Japan is. The bars for life expectancy at birth change sides first. Those for
    the other two measures change later, after a spell near zero.""",
)

# %% [markdown]
# In 1950 Japan trailed by {{ -gap.at[1950, "e0"]:.1f }} years in $e_0$, and by only
# {{ -gap.at[1950, "mode"]:.1f }} years in $M$ ({ref}`Figure 8 <horiuchi2013-fig8>`).
# Yet the larger deficit was the first to go. By 1980 Japan was
# {{ gap.at[1980, "e0"]:.1f }} years ahead in $e_0$, and still
# {{ -gap.at[1980, "mode"]:.1f }} years behind in $M$.
#
# Could that be chance? $M$ is estimated with some error, so we give its gap a 95%
# {term}`confidence interval`. For 1980 the interval runs from
# {{ gap.at[1980, "mode_low"]:.1f }} to {{ gap.at[1980, "mode_high"]:.1f }} years. In
# {{ clearly }} of the years in which Japan led in $e_0$, the whole interval lies below
# zero. So the disagreement is more than noise.
#
# The paper dates the crossing in $e_0$ to about
# {{ papers.printed("horiuchi2013", "crossover_year_e0"):g }}, and we find
# {{ passes["e0"] }}. It dates the crossing in $M$ to about
# {{ papers.printed("horiuchi2013", "crossover_year_M_pspline"):g }}. That date is less
# sharp, because the gap lingers near zero for years. It depends on what we count as
# passing:
#
# - Japan first leads in {{ leads["mode"] }}, which fits the paper's date.
# - France is clearly ahead for the last time in {{ behind }}. By "clearly" we mean that
#   the interval excludes zero.
# - Japan leads in every year from {{ passes["mode"] }}.
# - Japan is clearly ahead in every year from {{ ahead }}.
#
# The gap in $e_{65}$ lingers in the same way. Japan first leads in {{ leads["e65"] }},
# and keeps the lead from {{ passes["e65"] }}.
#
# The order of the crossings is firmer than their dates. $M$ crosses later than $e_0$
# under [every choice of method that we tried](#sensitivity-headlines).
#
# ## Why the measures disagree
#
# $e_0$ depends on the death rates at every age. $M$ and $e_{65}$ depend on those of the
# old alone. So the measures can disagree when one country has the lower rates among the
# young, and the other has the lower rates among the old. The two curves of death rates
# then cross at some age, which is called a *mortality crossover*.
#
# {ref}`Figure 9 <horiuchi2013-fig9>` looks for one, in the death rates of three years'
# life tables. (At the oldest ages, HMD's protocol replaces these rates by a fitted
# curve, which is why they look smooth there.)


# %%
@exhibit("horiuchi2013-fig9")
def rates():
    life = modalage.life_table(modalage.load_hmd(populations, years=set(rate_years)))
    return life.select(sex=sex, ages=ages).to_frame()[[*papers.KEYS, "age", "mx"]]


# %%
curves = rates[rates["mx"] > 0].pivot(
    index=["year", "age"], columns="population", values="mx"
)
curves = curves.reindex(columns=populations)
shown_years = curves.index.unique("year")
size = {"figsize": (NARROW, 1.3 + 1.7 * len(shown_years)), "squeeze": False}
fig, axes = plt.subplots(len(shown_years), 2, sharex=True, sharey="col", **size)
for (left, right), year in zip(axes, shown_years, strict=True):
    mx = curves.loc[year]
    ratio = mx[second] / mx[first]
    for code, higher in {first: ratio > 1, second: ratio <= 1}.items():
        shade = colour(code, populations)
        name = country(code)
        left.semilogy(mx[code], color=shade, ls=DASHES[code], lw=1.4, label=name)
        fill = {"color": shade, "alpha": 0.35, "lw": 0, "label": f"{name} lower"}
        right.fill_between(
            ratio.index, 1, ratio, where=higher, interpolate=True, **fill
        )
    right.semilogy(ratio, color="#333333", lw=0.9)
    right.set_yticks([0.25, 0.5, 1, 2, 4], ["¼", "½", "1", "2", "4"])
    right.minorticks_off()
    left.set_title(f"Rates, {year}", size="medium")
    right.set_title(f"{country(second)} ÷ {country(first)}", size="medium")
plt.setp(axes[-1], xlabel="Age (years)")
fig.supylabel("Deaths per person-year", size="medium")
key_below(fig, across=2)
headline(fig, f"{label(sex)}: death rates in {country(first)} and {country(second)}")
show(
    fig,
    "horiuchi2013-fig9",
    caption="""Japan's rates were the higher in 1950 and mostly the lower in 2009,
    except among children and young adults. In 1980 the curves cross: Japan is lower in
    youth and middle age, France in old age. The right column shows the ratio of the two
    curves. All vertical scales are logarithmic.""",
    alt="""Death rates by age for two countries in 1950, 1980 and 2009, with their ratio
    beside them. The ratio is above one in 1950, passes from below one to above it in
    late middle age in 1980, and is mostly below one in 2009.""",
)

# %%
lower = curves[second] < curves[first]

# %% [markdown]
# Counting the ages shows the crossover in 1980, and none in 1950:
#
# - In 1950 Japan had the lower rate at {{ lower[1950].mean():.0% }} of all ages.
# - In 1980 it had the lower rate at {{ lower[1980].loc[:59].mean():.0% }} of the ages
#   under 60, but at only {{ lower[1980].loc[60:].mean():.0% }} of the older ages.
# - In 2009 it had the lower rate at {{ lower[2009].mean():.0% }} of all ages.
#
# ## The crossover, year by year
#
# The paper shows three years. To see them all, we smooth each country's death rates in
# each year, and divide Japan's by France's. A ratio below 1 means that Japan has the
# lower mortality at that age.


# %%
@exhibit("support-horiuchi2013-ratios", decimals={"ratio": 3})
def ratios():
    """The second population's hazard over the first's, and the second's M."""
    x = np.arange(10, 96)
    hazards = []
    for code in populations:
        counts = modalage.load_hmd(code, sex=sex, years=years)
        fit = modalage.fit(counts, "pspline", **spline)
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
ax.plot(mode, color="black", lw=1.2, label=f"$M$, {country(second)}")
ax.legend(loc="lower left", frameon=True)
ratio_name = f"Death rate, {country(second)} ÷ {country(first)}"
bar = fig.colorbar(mesh, extend="both", label=ratio_name)
bar.set_ticks([0.5, 2 / 3, 1, 1.5, 2], labels=["½", "⅔", "1", "1½", "2"])
bar.minorticks_off()
ax.set_title(f"{label(sex)}: who has the lower mortality?")
ax.set(xlabel="Year", ylabel="Age (years)")
ax.grid(False)
show(
    fig,
    "support-horiuchi2013-ratios",
    caption="""Japan's advantage (orange) appears among younger adults first, and climbs
    the ages. Blue is where France has the lower mortality. Around $M$ (the black line),
    the two are nearly level from {{ leads["mode"] }} to {{ passes["mode"] }}.""",
    alt="""A heat map of age against year, blue on the left and orange on the right. The
    boundary runs from young ages in the early years up to the oldest ages in later
    ones, crossing the line of Japan's modal age.""",
)

# %% [markdown]
# Japan's lead spread from the young to the old, and that took decades. $e_0$ changed
# sides as soon as enough of the young were ahead. $M$ had to wait until the old were.
# So a ranking of countries by life expectancy need not be a ranking of their survival
# in old age.
#
# [The verdict on this paper](#verdict-horiuchi2013) says how its other claims fare.
#
# ## Try another pair
#
# Change `populations` in the parameters of this chapter's notebook, or pass the change
# on the command line. This compares Swedish and Japanese men:
#
# ```bash
# modalage build --only horiuchi2013-fig8 -p populations "[SWE, JPN]" -p sex male --out pair
# ```


# %% tags=["remove-cell"]
@exhibit("support-horiuchi2013-lower")
def shares():
    """For the ledger: the share of ages where the second has the lower rate."""
    counts = modalage.load_hmd(populations, years=years)
    life = modalage.life_table(counts).select(sex=sex, ages=ages)
    mx = life.to_frame().pivot(index=["year", "age"], columns="population", values="mx")
    lower = mx[populations[1]] < mx[populations[0]]
    return lower.groupby("year").mean().to_frame("share_lower")
