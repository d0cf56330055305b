# %% [markdown]
# # The gender gap in France
#
# Women outlive men. Their lead, the *gender gap*, grew for much of the twentieth
# century and then began to shrink. When did it turn? {cite:t}`horiuchi2013` showed that
# the answer depends on the measure. In the {term}`modal age at death`, $M$, French men
# began to catch up about two decades before they did in {term}`life expectancy`.
#
# Here is the gap in $M$ near its widest, and at the end of the paper's data:

# %%
import modalage

counts = modalage.load_hmd("FRACNP")  # French civilians
recipe = {"age_at": "start", "min_deaths": 10}
for year in [1972, 2009]:
    women = modalage.fit(counts.select(sex="female", years=year), "pspline", **recipe)
    men = modalage.fit(counts.select(sex="male", years=year), "pspline", **recipe)
    print(f"In {year}, women led by {women.mode - men.mode:.1f} years")

# %% [markdown]
# The two options are [the paper's recipe](#papers-recipe). For the gap with a 95%
# interval, call `modalage.difference(women, men)`.

# %% tags=["parameters"]
from modalage.compendium import papers

population = "FRACNP"
years = [1920, 2009]
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
window = 1  # years in a moving average of the drawn gaps; 1 is none
heap_years = [1972, 2009]
ages = [50, 105]  # those over which the heaps are drawn

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.stats import trim_mean

import modalage
from modalage.compendium import colour, exhibit, label, label_lines, lines, show
from modalage.plotting.panels import NARROW, headline

# Each column, and its name for `colour` and `label`.
MEASURES = {"e0": "e0", "mode": "M", "e65": "e65"}
spline = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}

# %% [markdown]
# ## Three measures, three gaps
#
# For each sex and year we compute three measures of the length of life:
#
# - $e_0$, life expectancy at birth, from the year's {term}`life table`;
# - $e_{65}$, the mean number of years left at age 65, from the same table;
# - $M$, the age at which the most adults die, from [a smooth curve through the death
#   rates](measures.md).
#
# Each gap is the women's value minus the men's.


# %%
@exhibit("horiuchi2013-fig6")
def levels():
    counts = modalage.load_hmd(population, sex=papers.SEXES, years=years)
    life = modalage.life_table(counts)
    table = modalage.estimate(counts, "pspline", **spline)[papers.ESTIMATES]
    return table.assign(e0=life.expectancy(0)["ex"], e65=life.expectancy(65)["ex"])


@exhibit("horiuchi2013-fig5")
def gaps():
    women = levels[levels["sex"] == "female"].reset_index(drop=True)
    men = levels[levels["sex"] == "male"].reset_index(drop=True)
    gap = modalage.difference(women, men)[["mode", "mode_low", "mode_high"]]
    gap[["e0", "e65"]] = women[["e0", "e65"]] - men[["e0", "e65"]]
    return women[["population", "year"]].join(gap.add_prefix("gap_"))


gap = gaps.set_index("year").filter(like="gap_")
gap.columns = gap.columns.str.removeprefix("gap_")
# The mean of five years, without the highest and the lowest of them.
trimmed = gap[list(MEASURES)].rolling(5, center=True).apply(trim_mean, args=(0.2,))
turn = trimmed.dropna().idxmax() if len(gap) >= 5 else {}

# %%
spike = gap["mode"].idxmax()
war = gap["e0"].idxmax()
in_order = gap.eval("e0 > mode > e65")
women = levels[levels["sex"] == "female"].set_index("year")
men = levels[levels["sex"] == "male"].set_index("year")
fall = gap.loc[1972, list(MEASURES)] - gap.loc[2009, list(MEASURES)]
with_spike = gap["mode"].rolling(5, center=True).mean().idxmax()
without_spike = gap["mode"].drop(spike).rolling(5, center=True).mean().idxmax()

# %%
drawn = gap.rolling(window, center=True).mean()
fig, ax = plt.subplots(figsize=(NARROW, 4.2))
for column, name in MEASURES.items():
    shade = colour(name)
    ax.plot(drawn[column], color=shade, lw=1.4, label=label(name))
    if column in turn:
        top = (turn[column], drawn.at[turn[column], column])
        ax.plot(*top, "o", color=shade, ms=8, mec="white", zorder=3)
        offset = {"e0": (0, 8), "mode": (15, 6), "e65": (0, -16)}[column]
        ax.annotate(turn[column], top, offset, textcoords="offset points", ha="center")
label_lines(ax)
title = f"{label(population)}: women's lead over men"
ax.set_title(title if window == 1 else f"{title},\naveraged over {window} years")
ax.set(xlabel="Year", ylabel="Women minus men (years)")
ax.locator_params(axis="x", nbins=6, steps=[1, 2, 5, 10])
ax.set_ylim(bottom=min(0, ax.get_ylim()[0]))
show(
    fig,
    "horiuchi2013-fig5",
    caption="""The gender gap in $M$ has been closing since {{ turn["mode"] }}, but the
    gap in $e_0$ only since {{ turn["e0"] }}. A dot marks the year in which each gap
    turns. The stored table has a 95% interval for the gap in $M$.""",
    alt="""Three lines over the years. The gap in life expectancy at birth is the
    highest, and has a spike in wartime. The gap in the modal age turns down long before
    it, and falls until it meets the lowest line, the gap in life expectancy at 65.""",
)

# %% [markdown]
# ### The gaps differ in size
#
# In {{ in_order.sum() }} of the {{ len(gap) }} years of
# {ref}`Figure 5 <horiuchi2013-fig5>`, the gap is widest in $e_0$ and narrowest in
# $e_{65}$, with $M$ in between. There are two reasons for that order:
#
# - The gap in $e_0$ counts men's extra deaths at every age. The gap in $M$ counts only
#   those in old age, so it is smaller.
# - $e_{65}$ looks at old age too. But if women meet each level of risk some years later
#   than men, $M$ shows all of those years, and $e_{65}$ [shows only a part of
#   them](mathematics.md).
#
# ### Two spikes are not part of the trend
#
# In the war year {{ war }}, the gap in $e_0$ opens to {{ gap.at[war, "e0"]:.1f }}
# years. Men's extra deaths that year came mostly before old age, so the gap in $M$
# stays at {{ gap.at[war, "mode"]:.1f }} years.
#
# In {{ spike }}, it is the gap in $M$ that jumps, to {{ gap.at[spike, "mode"]:.1f }}
# years. That year the men's heap of old-age deaths has a very flat top. A slight tilt
# of a flat top moves its highest point a long way, here down to age
# {{ men.at[spike, "mode"]:.1f }}.
#
# ### The gaps turn at different times
#
# To date a turn, we cannot take the year with the widest gap, since that would pick a
# spike. A moving average of five years is misled too. With the spike of {{ spike }},
# the average gap in $M$ is widest in {{ with_spike }}, and without the spike it is
# widest in {{ without_spike }}.
#
# So we drop the highest and the lowest of every five years, and average the other
# three. By that rule:
#
# - The gap in $M$ turns in {{ turn["mode"] }}. The paper says the early 1970s.
# - The gap in $e_0$ turns in {{ turn["e0"] }}. The paper says
#   {{ papers.printed("horiuchi2013", "peak_year_sex_gap_e0"):g }}.
# - The gap in $e_{65}$ turns in {{ turn["e65"] }}, though it is nearly level for
#   years. The paper says about
#   {{ papers.printed("horiuchi2013", "peak_year_sex_gap_e65"):g }}.
#
# The fall in the gap in $M$ is far more than noise. The gap was
# {{ gap.at[1972, "mode"]:.1f }} years in 1972, with a 95% {term}`confidence interval`
# from {{ gap.at[1972, "mode_low"]:.1f }} to {{ gap.at[1972, "mode_high"]:.1f }}. In
# 2009 it was {{ gap.at[2009, "mode"]:.1f }} years, with an interval from
# {{ gap.at[2009, "mode_low"]:.1f }} to {{ gap.at[2009, "mode_high"]:.1f }}.
#
# ## Who moved?
#
# A gap can close because the leader slows down, or because the follower speeds up. To
# tell which, we look at each sex by itself.

# %%
fig, axes = plt.subplots(3, sharex=True, figsize=(NARROW, 6.4))
shown = levels.assign(e65=65 + levels["e65"])
titles = {
    "mode": "Modal age, $M$",
    "e0": "Life expectancy, $e_0$",
    "e65": "$65 + e_{65}$",
}
for ax, (column, title) in zip(axes, titles.items(), strict=True):
    both = shown.pivot(index="year", columns="sex", values=column)
    ax.fill_between(
        both.index, both["male"], both["female"], color="#888888", alpha=0.15, lw=0
    )
    for sex, dashes in {"female": "-", "male": (0, (3, 1))}.items():
        ax.plot(both[sex], color=colour(sex), ls=dashes, label=label(sex))
    label_lines(ax)
    ax.set(title=title, ylabel="Age (years)")
    ax.locator_params(nbins=6, steps=[1, 2, 5, 10])
axes[-1].set_xlabel("Year")
headline(fig, label(population))
show(
    fig,
    "horiuchi2013-fig6",
    caption="""The men's $M$ made little headway in the decades before
    {{ turn["mode"] }}, and then rose faster than the women's. The shaded distances are
    the gaps of Figure 5. Adding 65 to $e_{65}$ makes it an age at death, like the other
    two. Each panel has its own scale.""",
    alt="""Three panels, for the modal age, life expectancy at birth and 65 plus life
    expectancy at 65, each with a rising solid line for women above a dashed one for
    men. In the first, the men's line is flat for a long spell and then closes in on
    the women's.""",
)

# %% [markdown]
# It was chiefly the men who changed pace ({ref}`Figure 6 <horiuchi2013-fig6>`):
#
# - From 1950 to 1972, the men's $M$ gained
#   {{ men.at[1972, "mode"] - men.at[1950, "mode"]:.1f }} years, and the women's gained
#   {{ women.at[1972, "mode"] - women.at[1950, "mode"]:.1f }}.
# - From 1972 to 2009, the men's $M$ gained
#   {{ men.at[2009, "mode"] - men.at[1972, "mode"]:.1f }} years, and the women's gained
#   {{ women.at[2009, "mode"] - women.at[1972, "mode"]:.1f }}.
#
# ## Two heaps draw closer
#
# $M$ marks where the heap of old-age deaths stands. So a narrower gap in $M$ should
# show as the men's heap drawing closer to the women's.
#
# The women's heap is the taller, which distracts from where the two stand. So we divide
# each smooth curve of deaths by the height of its own peak. (The paper adjusts the
# heights too, without saying how.)


# %%
@exhibit("horiuchi2013-fig7")
def heaps():
    counts = modalage.load_hmd(population, years=set(heap_years))
    x = np.arange(ages[0], ages[1] + 0.1, 0.25)
    curves = []
    for year in counts.to_frame()["year"].unique():
        for sex in papers.SEXES:
            own = counts.select(sex=sex, years=int(year))
            fit = modalage.fit(own, "pspline", **spline)
            labels = {"population": population, "sex": sex, "year": year, "age": x}
            height = fit.density(x) / fit.density_at_mode
            curves.append(pd.DataFrame(labels).assign(height=height, mode=fit.mode))
    return pd.concat(curves)


# %%
count = heaps["year"].nunique()
fig, axes = plt.subplots(
    count, sharex=True, squeeze=False, figsize=(NARROW, 1 + 1.8 * count)
)
for ax, (year, rows) in zip(axes[:, 0], heaps.groupby("year"), strict=True):
    lines(ax, rows, "age", "height", by="sex", direct=False)
    modes = rows.groupby("sex")["mode"].first()
    for sex, curve in rows.groupby("sex"):
        ax.fill_between(
            curve["age"], curve["height"], color=colour(sex), alpha=0.07, lw=0
        )
        ax.vlines(modes[sex], 0, 1.12, color=colour(sex), lw=1, ls=":")
    arrow = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (modes["male"], 1.1), (modes["female"], 1.1), arrowprops=arrow)
    apart = f"{modes['female'] - modes['male']:.1f} years"
    ax.text(modes.mean(), 1.15, apart, ha="center", va="bottom")
    ax.set(title=f"{label(population)}, {year}", ylabel="Deaths (peak = 1)")
    ax.set(ylim=(0, 1.32), yticks=[0, 0.5, 1])
axes[0, 0].legend(loc="upper left")
ax.set_xlabel("Age (years)")
show(
    fig,
    "horiuchi2013-fig7",
    caption="""Between 1972 and 2009 both heaps moved to older ages, and the men's moved
    further. Each smooth density is divided by its own peak; the dotted lines mark
    $M$.""",
    alt="""Two panels of bell-shaped curves over age. In 1972 the men's broad heap peaks
    well before the women's. In 2009 both lie further right, and their peaks are
    closer.""",
)

# %% [markdown]
# In {ref}`Figure 7 <horiuchi2013-fig7>` the peaks drew {{ fall["mode"]:.1f }} years
# closer. Over the same years, the gap in $e_0$ narrowed by only {{ fall["e0"]:.1f }}
# years, and the gap in $e_{65}$ widened by {{ -fall["e65"]:.1f }}.
#
# Why did the life expectancies miss so much of the change? A life expectancy is a mean,
# and depends on the whole curve. The men's curve still has a heavy left shoulder, of
# deaths in their fifties, sixties and seventies, which holds their mean down. The mode
# depends on the peak alone.
#
# [The verdict on this paper](#verdict-horiuchi2013) says how its other claims fare.
#
# ## Try another country
#
# Put another of HMD's codes, such as `"SWE"` for Sweden, into the code at the top of
# this page. To redraw the figures, change `population` in the parameters of this
# chapter's notebook, or run
#
# ```bash
# modalage build --only horiuchi2013-fig5 -p population SWE --out sweden
# ```
#
# Add `-p window 5` for a moving average, or `-p age_at midpoint` for exact ages. The
# package holds the counts of the papers' populations. For any other, you need [counts
# of your own](../manual/building.md).
