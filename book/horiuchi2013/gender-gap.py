# ---
# jupyter:
#   modalage:
#     makes:
#     - horiuchi2013-fig6
#     - horiuchi2013-fig5
#     - horiuchi2013-fig7
# ---

# %% [markdown]
# # The gender gap in France
#
# Women outlive men, but by how much, and since when has their lead been shrinking? {cite:t}`horiuchi2013`
# showed that the answer depends on the measure. In the modal age at death $M$, French men began to catch up
# about twenty years before they did in life expectancy.

# %% tags=["parameters"]
from modalage.compendium import papers

population = "FRACNP"
years = [1920, 2009]
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
window = 1  # years in a moving average of the drawn gaps; 1 is none
heap_years = [1972, 2009]
ages = [50, 105]  # those over which the heaps are drawn

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, label, label_lines, lines, show
from modalage.plotting.panels import PRINTED, headline

# Each column, and its name for `colour` and `label`.
MEASURES = {"e0": "e0", "mode": "M", "e65": "e65"}

# %% [markdown]
# ## Three measures, three gaps
#
# For each sex and year we smooth the death rates with a Poisson P-spline. Its hazard $\mu(x)$ gives the
# density of deaths, and $M$ is where that density peaks:
#
# $$
# d(x) = \mu(x) \exp\left(-\int_{10}^x \mu(u)\,du\right), \qquad M = \arg\max_x d(x).
# $$
#
# Life expectancy at birth, $e_0$, and at 65, $e_{65}$, come from period life tables built on the same counts.
# Each gap is the women's value minus the men's, and we add [a 95% interval](../manual/methods.md#intervals)
# to that in $M$, which need not be symmetric. As in the paper, the age group $[x, x+1)$ stands at $x$. That
# puts each $M$ half a year below the exact age, and cancels in the gap.

# %%
spline = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}


@exhibit("horiuchi2013-fig6", population=population, years=years, **spline)
def levels(hmd, population, years, **spline):
    counts = hmd.select(population=population, sex=papers.SEXES, years=years)
    life = modalage.life_table(counts)
    table = modalage.estimate(counts, "pspline", **spline)[papers.ESTIMATES]
    return table.assign(e0=life.expectancy(0)["ex"], e65=life.expectancy(65)["ex"])


@exhibit("horiuchi2013-fig5", levels=levels)
def gaps(levels):
    women, men = (rows.reset_index(drop=True) for _, rows in levels.groupby("sex"))
    gap = modalage.difference(women, men)[["mode", "mode_low", "mode_high"]]
    gap[["e0", "e65"]] = women[["e0", "e65"]] - men[["e0", "e65"]]
    return women[["population", "year"]].join(gap.add_prefix("gap_"))


# %% tags=["hide-input"]
gap = gaps.set_index("year").filter(like="gap_")
gap.columns = gap.columns.str.removeprefix("gap_")

# %% tags=["findings", "remove-cell"]
spike = gap["mode"].idxmax()
in_order = gap.eval("e0 > mode > e65")
level = levels.set_index(["sex", "year"])
women, men = level.loc["female"], level.loc["male"]
turn = gap.loc[1946:, list(MEASURES)].rolling(5, center=True).mean().idxmax()
fall = gap.loc[1972, list(MEASURES)] - gap.loc[2009, list(MEASURES)]

# %%
drawn = gap.rolling(window, center=True).mean()
fig, ax = plt.subplots()
for column, name in MEASURES.items():
    width = 2.1 if name == "M" else 1.7
    ax.plot(drawn[column], color=colour(name), lw=width, label=f"Gap in {label(name)}")
label_lines(ax)
band = drawn.index, drawn["mode_low"], drawn["mode_high"]
name = "95% interval" if window == 1 else "Mean of the yearly 95% intervals"
key = [ax.fill_between(*band, color=colour("M"), alpha=0.18, lw=0, label=name)]
turns = {
    "e0": papers.printed("horiuchi2013", "peak_year_sex_gap_e0"),
    "e65": papers.printed("horiuchi2013", "peak_year_sex_gap_e65"),
}
if population == "FRACNP" and set(turns.values()) <= set(drawn.index):
    heights = [drawn.at[year, column] for column, year in turns.items()]
    name = "Turning year named in the paper"
    key += ax.plot(list(turns.values()), heights, **PRINTED, label=name)
fig.legend(handles=key, loc="outside lower center", ncols=2)
averaging = "single years" if window == 1 else f"centred {window}-year moving average"
ax.set_title(f"{label(population)}: women's lead over men, {averaging}")
ax.set(xlabel="Year", ylabel="Women minus men (years)")
ax.locator_params(axis="x", steps=[1, 2, 5, 10])
ax.set_ylim(bottom=min(0, ax.get_ylim()[0]))
show(fig, "horiuchi2013-fig5")

# %% [markdown]
# Caption: Read from five-year averages, the French gender gap in $M$ has been closing since
# {{ turn["mode"] }}, that in $e_0$ only since {{ turn["e0"] }} and that in $e_{65}$ since {{ turn["e65"] }}.
# The lines show single years. The spike in $M$ in {{ spike }} comes from a flat top of the men's deaths, and
# is no part of the trend.
#
# Alt: Three lines from 1920 to 2009. The gap in life expectancy at birth is the highest, with a spike in 1944
# and a broad top around 1990. The gap in the modal age, with a shaded interval, tops out around 1970 and
# falls until it meets the lowest line, the gap in life expectancy at 65.

# %% [markdown]
# **The gaps differ in size.** In {{ in_order.sum() }} of the {{ len(gap) }} years of
# {ref}`Figure 5 <horiuchi2013-fig5>` the gap is widest in $e_0$ and narrowest in $e_{65}$, with $M$ between.
# $e_0$ counts men's excess deaths at every age, and $M$ only those in old age. $e_{65}$ looks at old age too,
# but it [understates a horizontal distance](mathematics.md) between two mortality curves, which $M$ measures
# in full.
#
# **They turn at different times.** The gap in $M$ was {{ gap.at[1972, "mode"]:.1f }} years in 1972 (interval
# {{ gap.at[1972, "mode_low"]:.1f }} to {{ gap.at[1972, "mode_high"]:.1f }}) and
# {{ gap.at[2009, "mode"]:.1f }} in 2009 ({{ gap.at[2009, "mode_low"]:.1f }} to
# {{ gap.at[2009, "mode_high"]:.1f }}). The gap in $e_0$ widened through the 1970s, crept on, and turned only
# in {{ turn["e0"] }}, at {{ gap.at[turn["e0"], "e0"]:.1f }} years. The gap in $e_{65}$ is nearly level
# through the 1990s: we find its top in {{ turn["e65"] }}, where the paper says about {{ turns["e65"]:g }}.
#
# **Two spikes are not part of the trend.** In the war year 1944 the gap in $e_0$ opens to
# {{ gap.at[1944, "e0"]:.1f }} years, while that in $M$ stays at {{ gap.at[1944, "mode"]:.1f }}. In
# {{ spike }} the men's heap of deaths has so flat a top that its highest point drops to age
# {{ men.at[spike, "mode"]:.1f }}, and the gap in $M$ jumps to {{ gap["mode"].max():.1f }} years. A five-year
# average is not misled by one year, so we date each turn by it. The paper dates that of $M$ to the early
# 1970s.
#
# ## Who moved?
#
# A gap can close because the leader slows down or because the other speeds up. The levels tell which.

# %%
fig, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(7.5, 4.6))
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
    ax.set(title=title, xlabel="Year")
    ax.locator_params(axis="x", nbins=4, integer=True)
label_lines(axes[-1])
axes[0].set_ylabel("Age (years)")
headline(fig, f"{label(population)}: three measures of the length of life")
show(fig, "horiuchi2013-fig6")

# %% [markdown]
# Caption: The men's $M$ made little headway from the late 1940s to the mid-1970s and then rose faster than
# the women's. The shaded distances are the gaps of Figure 5. Adding 65 to $e_{65}$ puts all three on one
# axis.
#
# Alt: Three panels, for the modal age, life expectancy at birth and 65 plus life expectancy at 65, each with
# a rising solid line for women above a dashed one for men. In the first, the men's line is flat for
# twenty-five years and then closes in on the women's.

# %% [markdown]
# It was chiefly the men who changed pace ({ref}`Figure 6 <horiuchi2013-fig6>`). From 1950 to 1972 their $M$
# gained {{ men.at[1972, "mode"] - men.at[1950, "mode"]:.1f }} years and the women's
# {{ women.at[1972, "mode"] - women.at[1950, "mode"]:.1f }}. From 1972 to 2009 men gained
# {{ men.at[2009, "mode"] - men.at[1972, "mode"]:.1f }} years and women
# {{ women.at[2009, "mode"] - women.at[1972, "mode"]:.1f }}.
#
# ## Two heaps draw closer
#
# $M$ marks where the heap of old-age deaths stands, so a narrower gap should show as two heaps drawing
# closer. The paper adjusts the curves' heights without saying how. We divide each by its peak, $d(x)/d(M)$,
# which leaves only position and shape to compare.


# %%
@exhibit(
    "horiuchi2013-fig7", population=population, years=heap_years, ages=ages, **spline
)
def heaps(hmd, population, years, ages, **spline):
    counts = hmd.select(population=population, years=set(years))
    x, curves = np.arange(ages[0], ages[1] + 0.1, 0.25), []
    for year in counts.to_frame()["year"].unique():
        for sex in papers.SEXES:
            fit = modalage.fit(
                counts.select(sex=sex, years=int(year)), "pspline", **spline
            )
            curve = {
                "age": x,
                "height": fit.density(x) / fit.density_at_mode,
                "mode": fit.mode,
            }
            labels = {"population": population, "sex": sex, "year": year}
            curves.append(pd.DataFrame(labels | curve))
    return pd.concat(curves)


# %%
count = heaps["year"].nunique()
fig, axes = plt.subplots(
    count, sharex=True, squeeze=False, figsize=(7.5, 1 + 2 * count)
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
show(fig, "horiuchi2013-fig7")

# %% [markdown]
# Caption: Between 1972 and 2009 both heaps moved to older ages, and the men's moved further. Each smooth
# density is divided by its own peak; the dotted lines mark $M$.
#
# Alt: Two panels of bell-shaped curves over age. In 1972 the men's broad heap peaks about seven years before
# the women's. In 2009 both lie further right and peak about four years apart.

# %% [markdown]
# In {ref}`Figure 7 <horiuchi2013-fig7>` the peaks drew {{ fall["mode"]:.1f }} years closer. Over the same
# years the gap in $e_0$ narrowed by only {{ fall["e0"]:.1f }}, and that in $e_{65}$ widened by
# {{ -fall["e65"]:.1f }}. A mean depends on the whole curve, and the men's heap still has a heavy left
# shoulder of deaths in their fifties, sixties and seventies. The mode depends on the peak alone.
#
# ## Try another country
#
# Change `population` or `years` in the first cell of this chapter's notebook, and run it again. The package
# holds the counts of the papers' populations, so this needs no download. The same from the command line, for
# Sweden:
#
# ```bash
# modalage build --only horiuchi2013-fig5 -p population SWE --out sweden
# ```
#
# Add `-p window 5` for a moving average, or `-p age_at midpoint` for exact ages. Other populations need
# [counts of your own](../manual/building.md).
