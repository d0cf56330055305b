# %% [markdown]
# # Period and cohort modes
#
# The papers' $M$ belongs to a *period*, that is, to a calendar year. It is the
# commonest length of life for people who would meet that year's death rates at every
# age. Nobody does. A {term}`cohort`, the people born in one year, meets each age in a
# different year, while mortality keeps changing.
#
# So is the mode that real generations lived a different one? These lines estimate it
# for the Swedish women who were born in 1920. They reached it around 2008, so
# the mode of that period stands beside it.

# %%
import modalage

women = modalage.load_hmd("SWE", sex="female")
ages = (40, 104)
cohort = modalage.estimate(women, "pspline", ages=ages, years=1920, cohorts=True)
period = modalage.estimate(women, "pspline", ages=ages, years=2008)

print(f"Born in 1920:    M = {cohort['mode'].item():.1f}")
print(f"The period 2008: M = {period['mode'].item():.1f}")

# %% tags=["parameters"]
populations = ["SWE", "DNK", "NLD", "CHE", "FRATNP", "GBRTENW"]
born = [1850, 1935]
ages = [40, 104]  # those in each fit

# %%
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, label, show
from modalage.compendium.papers import with_interval
from modalage.plotting.panels import NARROW, country, grid, key_below

# %% [markdown]
# ## From years to generations
#
# The data count deaths by age and calendar year, so we first rearrange them by year of
# birth.
#
# 1. Take the people born in year $c$. They are aged $x$ partly in the year $c + x$, and
#    partly in the year after.
# 2. So their deaths at age $x$ are taken as the mean of those two years' deaths at that
#    age. Their {term}`exposure`, the years that they lived at that age, is found in the
#    same way. That is what `cohorts=True` does, or `--cohorts` on the command line.
# 3. A {term}`P-spline`, a smooth curve through the death rates, then gives the cohort's
#    $M$. A cohort gets one only when it has been followed well past that age.
#
# To compare the two kinds of mode, we draw each cohort at the year in which it reached
# its own mode, $c + M$.


# %%
@exhibit("support-beyond-cohorts")
def modes():
    counts = modalage.load_hmd(populations)
    cohorts = modalage.estimate(counts, "pspline", cohorts=True, years=born, ages=ages)
    cohorts = cohorts.dropna(subset="mode")
    # Born in the middle of year c on average, a cohort is aged M at c + M + 0.5.
    cohorts["year"] = (cohorts["cohort"] + cohorts["mode"] + 0.5).astype(int)
    years = cohorts["year"].min(), cohorts["year"].max()
    periods = modalage.estimate(counts, "pspline", years=years, ages=ages)
    periods = periods[["population", "sex", "year"]].assign(period_mode=periods["mode"])
    kept = ["population", "sex", "cohort", "year", "mode", "mode_low", "mode_high"]
    return periods.merge(cohorts[kept], how="left")


# %%
size = (NARROW, 1.2 + 1.8 * np.ceil(len(populations) / 2))
fig, axes = grid(modes["population"], across=2, height=1.8, figsize=size)
for (code, sex), rows in modes.groupby(["population", "sex"], sort=False):
    ax = axes[code]
    rows = rows.sort_values("year")
    dots = {"ls": "", "marker": ".", "ms": 3.5, "label": f"{label(sex)}, cohorts"}
    ax.plot(rows["year"], rows["mode"], color=colour(sex), **dots)
    line = {"lw": 1, "alpha": 0.55, "label": f"{label(sex)}, periods"}
    ax.plot(rows["year"], rows["period_mode"], color=colour(sex), **line)
    ax.set_title(country(code))
    ax.locator_params(axis="x", nbins=3)
for ax in list(axes.values())[-2:]:
    ax.set_xlabel("Year")
fig.supylabel("Modal age at death (years)", size="medium")
key_below(fig, across=2)
show(
    fig,
    "support-beyond-cohorts",
    caption="""While old-age mortality falls, a cohort's mode (dots) stays below the
    mode of the year in which the cohort reaches it (lines). In a deadly year, such as
    the first winters of the Second World War, the deaths of many cohorts peak at once,
    so their dots stand above each other.""",
    alt="""A panel for each country, with dots for cohorts and a line for periods, women
    above men. Dots and lines rise together from the middle of the twentieth century,
    the dots about a year below.""",
)

# %% [markdown]
# ## The cohort's mode is the lower one
#
# The table gives the cohort's mode minus the period's, on average over these countries.

# %%
gaps = modes.assign(gap=modes["mode"] - modes["period_mode"])
eras = {"Before 1950": gaps["year"] < 1950, "From 1980": gaps["year"] >= 1980}
gap = {era: gaps[rows].groupby("sex")["gap"].mean() for era, rows in eras.items()}
by_era = (
    pd.DataFrame(gap).rename(index=label).rename_axis("Cohort minus period (years)")
)
show(by_era, formats=dict.fromkeys(eras, "+.1f"))

# %%
pace = 0.15
slope = 0.1

women = modes.query("population == 'SWE' and sex == 'female'").dropna()
women = women.set_index(women.pop("cohort").astype(int))
last = women.index.max()
reached = with_interval(women.loc[last])
rise = modalage.trend(women.reset_index()[["cohort", "mode"]], years=(1890, last))

# %% [markdown]
# The cohort's mode is lower in both eras. From 1980 on, it has been lower by
# {{ -gap["From 1980"]["female"]:.1f }} years for women and by
# {{ -gap["From 1980"]["male"]:.1f }} for men. The early gap includes the cohorts whose
# deaths peaked early in a deadly year. The recent gap has another cause.
#
# ## Why progress puts the cohort's mode lower
#
# One might expect the opposite, since a cohort gains from progress as it ages. A simple
# model shows what happens. Let the {term}`hazard`, the death rate at age $x$, follow
# {term}`Gompertz's law` in every year:
#
# $$
# \mu(x) = b\,e^{b(x - M)} .
# $$
#
# Here $M$ is that year's mode, and $b$ is the slope of $\ln \mu$ over age. Now let $M$
# rise by $r$ years in each calendar year.
#
# 1. In one year a cohort grows a year older, but $M$ moves $r$ further away. So $x - M$
#    grows by only $1 - r$, and the slope of the cohort's $\ln \mu$ is $b(1 - r)$.
# 2. Deaths always peak at the age where the hazard equals the slope of its logarithm.
#    So the cohort's deaths peak where $\mu = b(1 - r)$.
# 3. Put that into the law: $b\,e^{b(x - M)} = b(1 - r)$. Solving for the age gives
#    $x = M + \ln(1 - r)/b$.
#
# The logarithm is negative, so the cohort peaks before it reaches that year's $M$. With
# $r$ = {{ pace:g }} and $b$ = {{ slope:g }}, it does so
# {{ -np.log(1 - pace) / slope:.1f }} years earlier.
#
# Each generation still outlives the one before. Swedish women born in {{ last }}, the
# last who have a mode here, reached {{ reached }} years; the
# brackets hold a 95% interval. From the cohort of 1890 on, the mode rose by
# {{ rise.at[0, "pace"]:.1f }} years for each decade of births.
#
# ## Try another country
#
# Change `populations` in this chapter's notebook, or run:
#
# ```bash
# modalage build --only support-beyond-cohorts -p populations FIN,ITA --out cohorts
# ```
