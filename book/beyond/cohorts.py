# ---
# jupyter:
#   modalage:
#     makes:
#     - support-beyond-cohorts
# ---

# %% [markdown]
# # Period and cohort modes
#
# The papers' $M$ belongs to a period: it is the commonest length of life for people who would spend all of
# it under one year's death rates. Nobody does. When mortality falls, those who reach old age in a given year
# go on to meet lower rates than that year's. So is the mode that real generations lived a different one?

# %% tags=["parameters"]
populations = ["SWE", "DNK", "NLD", "CHE", "FRATNP", "GBRTENW"]
born = [1850, 1935]
ages = [40, 104]  # those in each fit

# %% tags=["hide-input"]
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, label, show
from modalage.plotting.panels import country, grid

# %% [markdown]
# ## From years to generations
#
# Those born in year $c$ have the age $x$ partly in the year $c + x$ and partly in the next, so their deaths
# and exposure are each the mean of those two years'. That is what `cohorts=True`, or `--cohorts`, does. A
# cohort gets a mode only once it has been followed well past it.
#
# To compare the two kinds of mode, we place each cohort in the year in which it reached its own, $c + M$.


# %%
@exhibit("support-beyond-cohorts", populations=populations, born=born, ages=ages)
def modes(hmd, populations, born, ages):
    counts = hmd.select(populations)
    cohorts = modalage.estimate(counts, cohorts=True, years=born, ages=ages)
    cohorts = cohorts.dropna(subset="mode")
    # Born in the middle of year c on average, a cohort is aged M at c + M + 0.5.
    cohorts["year"] = (cohorts["cohort"] + cohorts["mode"] + 0.5).astype(int)
    years = cohorts["year"].min(), cohorts["year"].max()
    periods = modalage.estimate(counts, years=years, ages=ages)
    periods = periods[["population", "sex", "year"]].assign(period_mode=periods["mode"])
    kept = ["population", "sex", "cohort", "year", "mode", "mode_low", "mode_high"]
    return periods.merge(cohorts[kept], how="left")


# %%
fig, axes = grid(modes["population"], across=3, height=2.3)
for (code, sex), rows in modes.groupby(["population", "sex"], sort=False):
    ax, shade, rows = axes[code], colour(sex), rows.sort_values("year")
    dots = {"ls": "", "marker": ".", "ms": 3.5, "label": f"{label(sex)}, cohorts"}
    ax.plot(rows["year"], rows["mode"], color=shade, **dots)
    line = {"lw": 1, "alpha": 0.55, "label": f"{label(sex)}, periods"}
    ax.plot(rows["year"], rows["period_mode"], color=shade, **line)
    ax.set_title(country(code))
fig.supxlabel(
    "Year of the period, or in which the cohort reached its mode", size="medium"
)
fig.supylabel("Modal age at death (years)", size="medium")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
show(fig, "support-beyond-cohorts")

# %% [markdown]
# Caption: While old-age mortality falls, a cohort's mode stays below that of the period in which it is
# reached. A deadly year, such as the first winters of the Second World War, becomes the peak of many cohorts
# at once, and stacks their dots.
#
# Alt: A panel for each country, with dots for cohorts and a line for periods, women above men. Dots and lines
# rise together from the middle of the twentieth century, the dots about a year below.

# %% tags=["findings", "hide-input"]
gaps = modes.assign(lead=modes["mode"] - modes["period_mode"])
eras = {"Before 1950": gaps["year"] < 1950, "From 1980": gaps["year"] >= 1980}
lead = {era: gaps[rows].groupby("sex")["lead"].mean() for era, rows in eras.items()}
early, late = lead.values()
women = modes.query("population == 'SWE' and sex == 'female'").dropna()
women = women.set_index(women.pop("cohort").astype(int))
last = women.index.max()
pace = modalage.trend(women.reset_index()[["cohort", "mode"]], years=(1890, last))

# %% tags=["findings", "hide-input"]
by_era = pd.DataFrame(lead).rename(index=label).rename_axis("Cohort minus period")
show(by_era, formats=dict.fromkeys(eras, "+.1f"))

# %% [markdown]
# ## What the gap means
#
# The table gives the cohort's mode minus the period's, in years, on average over these countries. Before
# 1950 it was {{ early["female"]:+.1f }} for women and {{ early["male"]:+.1f }} for men. From 1980 on it is
# {{ late["female"]:+.1f }} and {{ late["male"]:+.1f }}.
#
# A Gompertz hazard $b\,e^{b(x - M)}$ shows what to expect. If the period mode rises by $r$ years a year, a
# cohort's hazard climbs with the slope $b(1 - r)$ only. Deaths peak where the hazard equals its own slope, so
# the cohort peaks at a *lower* hazard than the period in which it does so, by the factor $1 - r$. It is then
# younger than that period's mode, by $-\ln(1 - r)/b$: over a year and a half at $r = 0.15$ and $b = 0.1$.
#
# Against the period of its birth, a cohort is of course far ahead. Swedish women born in {{ last }}, the last
# with a mode here, reached {{ women.at[last, "mode"]:.1f }} years ({{ women.at[last, "mode_low"]:.1f }} to
# {{ women.at[last, "mode_high"]:.1f }}). From the cohort of 1890 on, their mode rose by
# {{ pace.at[0, "pace"]:.1f }} years for each decade of births.
#
# ## Try another country
#
# ```bash
# modalage build --only support-beyond-cohorts -p populations FIN,ITA --out cohorts
# ```
