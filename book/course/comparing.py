# %% [markdown]
# # Lesson 7: Comparing populations, with your own data
#
# Most questions about the modal age at death, $M$, are comparisons. Which region lives
# longest? Is a gap more than chance? Where does it come from? This lesson starts from a
# file of counts and answers all three. At the end you put in a file of your own.
#
# **Aims.** After this lesson you can
#
# - lay out your counts so that the package can read them;
# - give a difference and a ranking with their intervals;
# - split a difference into the parts that made it.
#
# **Length.** About 75 minutes, and 40 more for the exercises.

# %% tags=["parameters"]
sex = "male"
years = [1974, 2012]
seed = 7

# %%
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import show  # shows a figure, as plt.show() does
from modalage.compendium.exercises import comparing as check

# %% [markdown]
# ## A file of counts
#
# The simplest file is a CSV table with a row for each population, sex, year and age. It
# has two columns of numbers:
#
# - `deaths`, the number who died;
# - `exposure`, the person-years that were lived (lesson 1). The population at mid-year
#   is a good stand-in.
#
# Give counts and not rates, since only counts tell how much chance there is in the
# data. Write the {term}`open age group` with a plus sign, as in `100+`.
#
# To have a file whose truth we know, we invent a country of six regions. Each follows
# Gompertz's law (lesson 4) with a mode of its own, and has about `size` deaths a year.

# %% [markdown] tags=["slide-only"]
# ## A file of counts
#
# A CSV table, with a row for each population, sex, year and age:
#
# ```
# population,sex,year,age,deaths,exposure
# ```
#
# - Give **counts**, not rates: only counts tell how much chance there is.
# - The population at mid-year can stand in for the exposure.
# - Write the open age group with a plus sign: `100+`.

# %% tags=["slide"]
regions = pd.DataFrame(
    {
        "true_mode": [87.0, 86.5, 86.0, 85.8, 85.5, 84.0],
        "size": [6_000, 12_000, 3_000, 250, 2_500, 5_000],
    },
    index=["North", "Capital", "East", "Islands", "West", "South"],
)
regions

# %% [markdown] tags=["slide-only"]
# Six invented regions. Will one year's deaths put them in the right order?

# %%
rng = np.random.default_rng(seed)


def simulate(name, true_mode, size):
    """One year's counts of a region's women, from age 30 to the open group."""
    law = modalage.Gompertz(mode=true_mode, b=0.1)
    x = np.arange(30, 100) + 0.5
    lived = np.append(law.survival(x), law.survival(100) * law.expectancy(100))
    dying = np.append(law.density(x), law.survival(100))
    rows = {"population": name, "sex": "female", "year": 2020}
    rows["age"] = [*range(30, 100), "100+"]
    rows["deaths"] = rng.poisson(size * dying)
    rows["exposure"] = np.round(size * lived, 1)
    return pd.DataFrame(rows)


folder = tempfile.TemporaryDirectory()  # it is deleted when Python ends
path = Path(folder.name, "regions.csv")
pd.concat(simulate(*row) for row in regions.itertuples()).to_csv(path, index=False)
print(*path.read_text().splitlines()[:4], sep="\n")

# %% [markdown]
# ## Read it, and estimate
#
# `modalage.read` takes the file's name. Always print what it returns, to see that the
# populations, years and ages are those that you meant.

# %%
counts = modalage.read(path)
print(counts)

# %% [markdown]
# Use one method for all the populations, or a difference between methods will pass for
# a difference between people. Small regions have few deaths, so we choose the
# {term}`calibrated spline`. Where the deaths say little, the P-spline of lesson 3 falls
# back on a straight line. This method falls back on the shapes that real countries'
# hazards have. That helps with real deaths, though not with our invented ones, whose
# log hazard really is straight.
#
# `modalage.estimate` gives a row for each region. The columns `mode_low` and
# `mode_high` are the ends of the 95% {term}`confidence interval` (lesson 6).

# %% tags=["show-input"]
found = modalage.estimate(counts, "calibrated").set_index("population")
found = found.join(regions).sort_values("mode")

fig, ax = plt.subplots(figsize=(5, 3))
ax.hlines(found.index, found.mode_low, found.mode_high, alpha=0.4, linewidth=3)
ax.plot(found["mode"], found.index, "o", label="estimate")
ax.plot(found.true_mode, found.index, "x", color="black", label="truth")
ax.set(xlabel="Modal age at death (years)")
fig.legend(loc="outside upper right", ncols=2)
show(
    fig,
    caption="""The estimates, with their 95% intervals. The fewer the deaths, the wider
    the interval: {{ found.mode_high["Islands"] - found.mode_low["Islands"]:.1f }} years
    in the Islands, and {{ found.mode_high["Capital"] - found.mode_low["Capital"]:.1f }}
    in the Capital.""",
    alt="""Six regions, each with a dot for its estimate, a bar for its interval and a
    cross for its true mode. The Islands' bar is by far the longest.""",
)

# %% [markdown]
# ## Is the difference real?
#
# It is tempting to ask whether two intervals overlap. That test is too strict, because
# it supposes that both estimates are as wrong as they can be, and in opposite
# directions. Ask for the interval of the *difference* instead. If it does not contain
# zero, chance alone is a poor explanation of the gap.
#
# `modalage.difference` is told which column to compare on, and two of its values. It
# gives the first minus the second.

# %% [markdown] tags=["slide-only"]
# ## Is the difference real?
#
# - Use **one method** for all the populations.
# - Do not ask whether two intervals overlap: that test is too strict.
# - Ask whether the **interval of the difference** contains zero.
#
# ```
# modalage.difference(counts, between={"population": ("North", "South")})
# ```


# %% tags=["slide"]
def gap(a, b):
    between = {"population": (a, b)}
    return modalage.difference(counts, between=between, methods="calibrated")


gaps = pd.concat([gap("North", "South"), gap("North", "Islands")])
gaps.index = ["North − South", "North − Islands"]
gaps[["mode", "mode_low", "mode_high"]].round(1)

# %% [markdown] tags=["slide-only"]
# An interval that contains zero does not show that two regions are alike. It shows that
# these deaths cannot tell.

# %% [markdown]
# The first interval lies above zero, so the North's lead over the South is real. The
# second contains zero. Yet we know that the North's true $M$ is
# {{ regions.true_mode["North"] - regions.true_mode["Islands"]:.1f }} years above the
# Islands'. An interval that contains zero does not show that two regions are alike. It
# shows that these deaths cannot tell them apart.
#
# Choose your comparison before you look at the estimates. Our regions make
# {{ len(regions) * (len(regions) - 1) // 2 }} pairs, and among many pairs some will
# differ by luck.
#
# ## Who is first?
#
# A ranking is an estimate too, so it needs an interval. `modalage.rank` draws many sets
# of values of $M$ that the deaths leave possible, and ranks each set. A region's
# `rank_low` and `rank_high` enclose 95% of its places. Rank 1 is the highest $M$.

# %% tags=["slide"]
ranking = modalage.rank(counts, among="population", methods="calibrated")
ranking = ranking.set_index("population")
ranking["true rank"] = regions.true_mode.rank(ascending=False).astype(int)
ranking[["rank", "rank_low", "rank_high", "true rank"]]

# %% [markdown] tags=["slide-only"]
# A ranking is an estimate too. A small region can land almost anywhere by luck.

# %% [markdown]
# The Islands come in place {{ ranking["rank"]["Islands"] }}, though their true place is
# {{ ranking["true rank"]["Islands"] }}. For all that the deaths can tell, they could be
# anywhere from {{ ranking.rank_low["Islands"] }} to {{ ranking.rank_high["Islands"] }}.
# Small populations often head or close a league table, for no reason but their noise.
# Print the range beside every rank.
#
# ## Where does a difference come from?
#
# Now to real data, and from "how much?" to "why?". Imagine turning one population's
# hazard into the other's, a little at a time. At each step, note how much the measure
# moves, and which part of the hazard moved it. Each part's total is its
# {term}`contribution`, and the contributions add up to the whole difference.
#
# For life expectancy, the natural parts are age groups. `modalage.contributions` is
# called like `difference`. Its measure `"expectancy"` is the life expectancy at age 10,
# where the P-spline starts. We compare the Danish men of {{ years[1] }} with those of
# {{ years[0] }}.

# %% [markdown] tags=["slide-only"]
# ## Where does a difference come from?
#
# Turn one population's hazard into the other's, a little at a time. Note which part of
# the hazard moves the measure.
#
# - Each part's total is its **contribution**. The contributions add up to the
#   difference.
# - For life expectancy, the parts are **age groups**.
# - For $M$, they are the hazard's **level** and its **slope** at the peak.

# %% tags=["show-input"]
denmark = modalage.load_sample().select(sex=sex)
change = {"year": (years[1], years[0])}
by_age = modalage.contributions(
    denmark, between=change, of="expectancy", over="age", methods="pspline"
)

fig, ax = plt.subplots(figsize=(5, 4))
ax.barh(by_age.part, by_age.contribution)
ax.set(xlabel="Contribution to the gain (years)", ylabel="Ages", ymargin=0.01)
ax.set_title(f"Denmark, {sex}s, {years[0]} to {years[1]}")
show(
    fig,
    table=by_age[["part", "contribution", "contribution_low", "contribution_high"]],
    caption="""Life expectancy at 10 rose by {{ by_age.contribution.sum():.1f }}
    years. The age group that brought most was
    {{ by_age.part[by_age.contribution.idxmax()] }}.""",
    alt="""A bar for each age group. The bars are short in youth, longest between
    ages 60 and 80, and vanish at the oldest ages.""",
)

# %% [markdown]
# Age groups would say little about $M$. Lesson 4 showed that $M$ is the age at which
# the hazard equals the {term}`ageing rate`, so only the hazard around the peak counts.
# It can move $M$ in two ways:
#
# - **Level.** A lower hazard reaches the ageing rate later.
# - **Slope.** A steeper log hazard is a higher ageing rate, which the hazard also
#   reaches later.

# %% tags=["slide"]
by_shape = modalage.contributions(
    denmark, between=change, of="mode", over="shape", methods="pspline"
).set_index("part")
by_shape = by_shape[["contribution", "contribution_low", "contribution_high"]]
by_shape.set_axis(["years", "low", "high"], axis=1).round(1)

# %% [markdown] tags=["slide-only"]
# The gain in $M$ of Danish men, from {{ years[0] }} to {{ years[1] }}.

# %% [markdown]
# $M$ rose by {{ by_shape.contribution.sum():.1f }} years. A lower hazard brought
# {{ by_shape.contribution["level"]:.1f }} of them, and a steeper one
# {{ by_shape.contribution["slope"]:.1f }}. That steepening is the compression of lesson
# 5.
#
# Contributions are bookkeeping. They say *where* the hazards differ, and not what
# caused them to differ.
#
# ## Your own data
#
# 1. Lay out your counts like `regions.csv`, with at least two populations. Ages may be
#    in groups, such as `80-84`. Many statistical offices' files can be read as they
#    are: see [the manual](../manual/your-data.md).
# 2. Put the file in this notebook's folder. If you work in the browser, choose File,
#    then Open, then Upload. The file stays on your computer.
# 3. In the next cell, replace `path` by the file's name in quotes, and run the cell.

# %%
mine = modalage.read(path)  # or, for example, modalage.read("my-regions.csv")
print(mine)

result = modalage.rank(mine, among="population", methods="calibrated", years="latest")
result[["population", "sex", "mode", "rank_low", "rank_high", "flags"]].round(1)

# %% [markdown]
# Before you report a comparison, ask four questions:
#
# - **Was the file understood?** Read the printed summary, and any warning.
# - **Is there a {term}`flag`?** Each is a reason for caution, which the manual
#   [explains](../manual/methods.md#flags).
# - **Are the deaths too few?** Then add up several years: `pool=5`, in place of
#   `years="latest"`, makes one table of every five.
# - **Are the data equally good?** Intervals allow for chance alone. If one region
#   overstates its people's ages, or misses deaths, it will seem to live longer.

# %% [markdown] tags=["slide-only"]
# ## What to remember
#
# - Check that your file was understood, and read the flags.
# - Use one method for all, and give every difference and rank with its interval.
# - Contributions say where hazards differ, and not why.
# - Intervals allow for chance alone. Bad data can look like long life.

# %% [markdown]
# ## Exercises
#
# In the notebook, each question has a cell for your code. Put your answers in place of
# its three dots. Then run the next cell: it says whether they are right, and gives a
# hint if they are not.

# %% [markdown]
# ### Exercise 1: Is the gap real?
#
# Did Danish women have a higher $M$ than men in 2012? Did the women's $M$ change from
# 2011 to 2012? For each question, find the two ends of the difference's interval, with
# the method `"pspline"`. What can you conclude?
#
# *Hint:* `sample.select(years=2012)` keeps one year, and `sample.select(sex="female")`
# one sex.

# %%
sample = modalage.load_sample()

# %% tags=["answer"]
between_sexes = ...  # [low, high] of women minus men, in 2012
between_years = ...  # [low, high] of 2012 minus 2011, for women

# %% tags=["check"]
check.exercise_1(between_sexes, between_years)


# %% tags=["solution"]
def ends(data, between):
    row = modalage.difference(data, between=between, methods="pspline").iloc[0]
    return [row.mode_low, row.mode_high]


between_sexes = ends(sample.select(years=2012), {"sex": ("female", "male")})
between_years = ends(sample.select(sex="female"), {"year": (2012, 2011)})
check.exercise_1(between_sexes, between_years)

# %% [markdown] tags=["solution"]
# The first interval, from {{ between_sexes[0]:.1f }} to {{ between_sexes[1]:.1f }},
# lies above zero, so chance cannot explain the gap between the sexes. The second, from
# {{ between_years[0]:.1f }} to {{ between_years[1]:.1f }}, contains zero. That does not
# prove that nothing changed, only that one year's deaths cannot tell us.

# %% [markdown]
# ### Exercise 2: A table from a colleague
#
# A colleague sends you the table `sent`, for a seventh region. Its ages are in groups,
# and it has death rates per thousand where the package wants deaths. Make a data frame
# with the columns `age`, `deaths` and `exposure`. Give it to `modalage.read`, and
# estimate $M$ with the method `"calibrated"`.

# %%
true_lakes = rng.uniform(84, 88)
lakes = simulate("Lakes", true_lakes, size=8_000)
groups = [f"{x}-{x + 4}" for x in range(30, 100, 5)] + ["100+"]
totals = lakes[["deaths", "exposure"]].groupby(lakes.index // 5).sum()
sent = pd.DataFrame({"ages": groups, "people": totals.exposure.round()})
sent["per_thousand"] = (1000 * totals.deaths / totals.exposure).round(2)
sent.tail(4)

# %% tags=["answer"]
lakes_mode = ...  # in years

# %% tags=["check"]
check.exercise_2(lakes_mode, sent)

# %% tags=["solution"]
tidy = pd.DataFrame({"age": sent.ages, "exposure": sent.people})
tidy["deaths"] = (sent.per_thousand / 1000 * sent.people).round()
lakes_mode = modalage.fit(modalage.read(tidy), "calibrated").mode
check.exercise_2(lakes_mode, sent)

# %% [markdown] tags=["solution"]
# The estimate is {{ lakes_mode:.1f }}, for a true {{ true_lakes:.1f }}. Deaths are the
# rate times the exposure, so a table of rates can be turned back into counts if it also
# gives the population. Grouped ages are no obstacle, since the method fits a smooth
# hazard and compares its sum over each group with the deaths.

# %% [markdown]
# ### Exercise 3: Where women gain on men
#
# Danish women outlive Danish men. Split the gap in life expectancy at 10
# (`"expectancy"`) by age, with the method `"pspline"`, in the later of the two `years`
# that the first cell sets. How many years of the gap arise at ages 60 and over? Why do
# the oldest ages bring so little?

# %% tags=["answer"]
from_60 = ...  # in years, to two decimals

# %% tags=["check"]
check.exercise_3(from_60, years[1])

# %% tags=["solution"]
parts = modalage.contributions(
    sample.select(years=years[1]),
    between={"sex": ("female", "male")},
    of="expectancy",
    over="age",
    methods="pspline",
).set_index("part")
from_60 = parts.contribution.loc["60-64":].sum()
check.exercise_3(from_60, years[1])

# %% [markdown] tags=["solution"]
# The ages from 60 on bring {{ from_60:.1f }} of the gap's
# {{ parts.contribution.sum():.1f }} years. A lower hazard at an age helps only those
# who reach that age, and gives each of them only the years that are left there. At the
# oldest ages both are few.
