# %% [markdown]
# # Lesson 2: Why the raw mode jumps
#
# The simplest estimate of the modal age at death, $M$, is the age with the most deaths
# in the life table. We call it the {term}`raw mode`. It can leap by years from one
# calendar year to the next, while life expectancy moves by months. This lesson finds
# out why.
#
# **Aims.** After this lesson you can
#
# - say how much a count of deaths varies by chance;
# - explain why a flat peak is hard to locate;
# - use Kannisto's formula, and say what it mends and what it does not.
#
# **Length.** About 50 minutes, and 30 more for the exercises.

# %% tags=["parameters"]
sex = "female"
years = [1974, 2012]
seed = 2

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import show  # shows a figure, as plt.show() does
from modalage.compendium.exercises import raw_mode as check

# %% [markdown]
# ## Deaths are random
#
# A register counts every death, so where could an error come from? From chance itself.
# Two years with exactly the same risks would not have exactly the same deaths.
#
# We must therefore distinguish the observed death rate from the risk behind it. The
# {term}`hazard` $\mu(x)$ is the true death rate at the exact age $x$. Over the year of
# age from $x$ to $x + 1$ we take its value in the middle. With an exposure of $E_x$
# person-years, the usual model for the deaths $D_x$ is
#
# $$
# D_x \sim \text{Poisson}\big(E_x \, \mu(x + 1/2)\big).
# $$
#
# The sign $\sim$ means "is drawn from", and the number in brackets is the mean. The
# Poisson distribution describes counts of independent events. We need one fact about
# it: *its standard deviation is the square root of its mean*. If we expect 1,000 deaths
# at an age, chance typically adds or removes {{ np.sqrt(1000):.0f }} of them, or
# {{ 1 / np.sqrt(1000):.0% }}.

# %% [markdown] tags=["slide-only"]
# ## Deaths are random
#
# Two years with the same risks would not have the same deaths. The **hazard** $\mu(x)$
# is the true rate behind the observed one.
#
# $$
# D_x \sim \text{Poisson}\big(E_x \, \mu(x + 1/2)\big)
# $$
#
# - A count's standard deviation is the square root of its mean.
# - Expect 1,000 deaths, and chance adds or removes about {{ np.sqrt(1000):.0f }}, or
#   {{ 1 / np.sqrt(1000):.0% }}.

# %% [markdown]
# ## The peak is flat
#
# Is that a lot? That depends on how far the peak stands above its neighbours. To see,
# we need a world in which we know the truth.
#
# `modalage.Gompertz` is a hazard that grows exponentially with age, at the rate `b`,
# and has the mode that we ask for (lesson 4 explains it). Its `survival(x)` is the
# share alive at age $x$, like the life table's $l_x$. Its `density(x)` is the share who
# die per year of age, like $d_x$.

# %% tags=["slide"]
truth = modalage.Gompertz(mode=85.5, b=0.1)

near = truth.mode + np.arange(-3, 4)
height = 100 * truth.density(near) / truth.density_at_mode
pd.DataFrame({"age": near, "height (% of the peak)": height}).round(1)

# %% [markdown] tags=["slide-only"]
# Noise of {{ 1 / np.sqrt(1000):.0% }} can lift any age near the top to first place.

# %% [markdown]
# A year away from the mode, the density is only
# {{ 1 - truth.density(truth.mode + 1) / truth.density_at_mode:.1% }} lower. Two years
# away it is about {{ 1 - truth.density(truth.mode + 2) / truth.density_at_mode:.0% }}
# lower. Noise of {{ 1 / np.sqrt(1000):.0% }} can lift any of these ages to first place.
#
# ## A simulated country
#
# Our country has `size` births every year and never changes, so it also has about
# `size` deaths a year. We draw one year's deaths, and build the life table's $d_x$ as
# in lesson 1. Then we do it again, a thousand times over.

# %%
rng = np.random.default_rng(seed)
ages = np.arange(100)


def simulate(law, size, runs=1000):
    """The life-table deaths dx, with a row for each run and a column for each age."""
    exposure = size * law.survival(ages + 0.5)
    deaths = rng.poisson(exposure * law.hazard(ages + 0.5), size=(runs, len(ages)))
    mx = deaths / exposure
    qx = np.minimum(mx / (1 + mx / 2), 1)
    lx = np.column_stack([np.ones(runs), np.cumprod(1 - qx[:, :-1], axis=1)])
    return lx * qx


def peak(dx):
    """Each row's whole age with the most deaths, from 40 to the last age but one."""
    return 40 + dx[:, 40:-1].argmax(axis=1)


dx = simulate(truth, size=27_000)  # about Denmark's female deaths in a year
raw = peak(dx) + 0.5

# %% tags=["show-input"]
top = ages[75:96]

fig, ax = plt.subplots(figsize=(5, 3.2))
ax.plot(top + 0.5, truth.density(top + 0.5), color="black", label="truth")
for run in range(3):
    ax.plot(top + 0.5, dx[run, top], ".-", lw=0.8, label=f"raw mode {raw[run]}")
ax.set(xlabel="Age (years)", ylabel="Share who die at each age")
ax.locator_params("x", steps=[5])
ax.legend()
show(
    fig,
    caption="""Three runs of the same year. The risks are the same in each, but chance
    roughens the top of the hill.""",
    alt="""Three jagged curves of deaths wander around a smooth, flat-topped one.""",
)

# %% tags=["show-input"]
fig, ax = plt.subplots(figsize=(5, 2.8))
ax.hist(raw, bins=np.arange(79, 93), color="grey", rwidth=0.9)
ax.set(xlabel="Raw mode (years)", ylabel="Number of runs")
show(
    fig,
    caption="""The true mode is {{ truth.mode:.1f }} in every run, but the raw mode
    finds that age in only {{ np.mean(raw == truth.mode):.0% }} of them.""",
    alt="""A histogram of raw modes spreads over several years on each side of the
    truth.""",
)

# %% [markdown]
# ## Kannisto's formula
#
# The raw mode has a second fault: it moves in whole years. {cite:t}`kannisto2001`
# placed the mode within its year of age by looking at the two neighbours. If $x$ is the
# whole age with the most deaths, {term}`Kannisto's formula` is
#
# $$
# M = x + \frac{d_x - d_{x-1}}{(d_x - d_{x-1}) + (d_x - d_{x+1})}.
# $$
#
# The fraction compares the step up to the peak with the step down from it. Equal steps
# give $x + 1/2$. A high neighbour draws $M$ towards its own side. The result is the top
# of the parabola through the three points.


# %% [markdown] tags=["slide-only"]
# ## Kannisto's formula
#
# Start from the whole age $x$ with the most deaths, and look at its two neighbours:
#
# $$
# M = x + \frac{d_x - d_{x-1}}{(d_x - d_{x-1}) + (d_x - d_{x+1})}
# $$
#
# - Equal steps up and down give $x + 1/2$.
# - A high neighbour draws $M$ towards its own side.
#
# Does this stop the jumps?


# %%
def kannisto(dx):
    rows = np.arange(len(dx))
    x = peak(dx)
    up = dx[rows, x] - dx[rows, x - 1]
    down = dx[rows, x] - dx[rows, x + 1]
    return x + up / (up + down)


# %% [markdown]
# An *estimator* is a rule that turns data into an estimate, and we now have two. To
# judge one we use its *root mean square error* (RMSE): square its error in each run,
# average the squares, and take the root. Think of it as the size of a typical error, in
# years.


# %% tags=["slide"]
def rmse(estimates, law):
    return np.sqrt(np.mean((estimates - law.mode) ** 2))


errors = pd.DataFrame(columns=["raw mode", "Kannisto"], dtype=float)
for size in [3_000, 30_000, 300_000, 3_000_000]:
    runs = simulate(truth, size)
    errors.loc[f"{size:,}"] = rmse(peak(runs) + 0.5, truth), rmse(kannisto(runs), truth)
errors.rename_axis("deaths a year").round(2)

# %% [markdown] tags=["slide-only"]
# The table gives the root mean square error, in years. Kannisto's formula starts from
# the same, often wrong, age. And more data help slowly.

# %% [markdown]
# The table holds two disappointments. Kannisto's formula is hardly better than the raw
# mode, except in a huge population, because it starts from the same, often wrong, age.
# And more data help slowly. A hundred times the deaths would divide the error of a mean
# by ten. Here, going from 3,000 to 300,000 deaths divides it by
# {{ errors.Kannisto["3,000"] / errors.Kannisto["300,000"]:.1f }}.
#
# ## Denmark
#
# Now the real thing. We arrange the Danish women's life tables like our runs, with a
# row for each year, and use the same two functions. For comparison we add a P-spline, a
# method that fits a smooth curve to all ages before it looks for the peak.

# %%
counts = modalage.load_sample().select(sex=sex, years=years)
tables = modalage.life_table(counts)
danish = tables.to_frame().pivot(index="year", columns="age", values="dx")

modes = pd.DataFrame(index=danish.index)
modes["raw mode"] = peak(danish.to_numpy()) + 0.5
modes["Kannisto"] = kannisto(danish.to_numpy())
modes["P-spline"] = modalage.fit(counts, "pspline").mode

# %% tags=["show-input"]
fig, ax = plt.subplots(figsize=(5, 3.2))
ax.plot(modes["raw mode"], "o", color="grey", label="raw mode")
ax.plot(modes["Kannisto"], color="#E69F00", label="Kannisto's formula")
ax.plot(modes["P-spline"], color="#332288", label="P-spline")
ax.set(xlabel="Year", ylabel="Modal age at death (years)", title=f"Denmark, {sex}s")
ax.legend()
show(
    fig,
    caption="""The raw mode jumps by up to
    {{ modes["raw mode"].diff().abs().max():.0f }} years from one year to the next, and
    Kannisto's formula jumps with it.""",
    alt="""Dots for the raw mode and a line for Kannisto's formula zigzag upwards over
    four decades. The P-spline's line rises through them much more steadily.""",
)

# %% [markdown]
# From one year to the next the raw mode moves by
# {{ modes["raw mode"].diff().abs().mean():.1f }} years on average, and life expectancy
# by {{ tables.expectancy().ex.diff().abs().mean():.1f }}. We need no epidemic to
# explain the jumps. In our simulated country, where nothing ever changed, the raw mode
# moves by {{ np.abs(np.diff(raw)).mean():.1f }} years on average between runs.
#
# The P-spline moves by only {{ modes["P-spline"].diff().abs().mean():.1f }} years. Its
# secret is that the slopes of the hill say more about the position of the top than the
# top itself does. We build one in [lesson 3](psplines.md).

# %% [markdown] tags=["slide-only"]
# ## What to remember
#
# - The peak is flat and counts are noisy, so the raw mode jumps: by
#   {{ modes["raw mode"].diff().abs().mean():.1f }} years on average, from one Danish
#   year to the next.
# - Kannisto's formula removes the whole-year steps, but not the jumps.
# - A curve through all ages moves by only
#   {{ modes["P-spline"].diff().abs().mean():.1f }} years. The slopes of the hill tell
#   us where its top is.

# %% [markdown]
# ## Exercises
#
# In the notebook, each question has a cell for your code. Put your answers in place of
# its three dots. Then run the next cell: it says whether they are right, and gives a
# hint if they are not.

# %% [markdown]
# ### Exercise 1: Kannisto by hand
#
# A life table has 3,900, 4,000 and 3,700 deaths at ages 86, 87 and 88, and fewer at all
# other adult ages. Find $M$ with pencil and paper. Then show that the formula can never
# leave the year of age with the most deaths.

# %% tags=["answer"]
M = ...  # in years, to two decimals

# %% tags=["check"]
check.exercise_1(M)

# %% tags=["solution"]
up = 4000 - 3900
down = 4000 - 3700
M = 87 + up / (up + down)
check.exercise_1(M)

# %% [markdown] tags=["solution"]
# $M$ is {{ M:.2f }}. It lies in the first half of the year, because the younger
# neighbour is the higher one. At a peak neither step is negative, so the fraction lies
# between 0 and 1. The formula can therefore never correct the raw mode by more than
# half a year.

# %% [markdown]
# ### Exercise 2: A flatter peak
#
# A smaller `b` spreads the deaths over more ages. Simulate countries of 27,000 deaths
# with `b` equal to 0.07, 0.10 and 0.13, all with a mode of 80.5. Find the RMSE of the
# raw mode in each. In which is it worst, and why?

# %% tags=["answer"]
raw_errors = ...  # a list of three RMSEs, in years, starting with b = 0.07

# %% tags=["check"]
check.exercise_2(raw_errors)

# %% tags=["solution"]
raw_errors = []
for b in [0.07, 0.10, 0.13]:
    law = modalage.Gompertz(mode=80.5, b=b)
    raw_errors.append(rmse(peak(simulate(law, 27_000)) + 0.5, law))
print(np.round(raw_errors, 2))
check.exercise_2(raw_errors)

# %% [markdown] tags=["solution"]
# The smallest `b` is worst, for two reasons. The peak is flatter, so more ages compete
# for first place. It is also lower, so each of those ages has fewer deaths and, in
# proportion, more noise.

# %% [markdown]
# ### Exercise 3: Pooling years
#
# An old remedy is to *pool* several years: to add up their deaths, and their exposures.
# `sample.select(years=(1975, 1979)).pool_years()` makes one table of five years, and
# `modalage.fit(table, "kannisto").mode` applies the formula to a table. Do this for the
# seven periods from 1975-79 to 2005-09. Compare with the method `"pspline"`. What do
# you gain, and what do you lose?

# %%
sample = modalage.load_sample().select(sex=sex)

# %% tags=["answer"]
pooled_modes = ...  # a list of Kannisto's seven estimates, the earliest first

# %% tags=["check"]
check.exercise_3(pooled_modes, sex)

# %% tags=["solution"]
pooled = pd.DataFrame(dtype=float)
for first in range(1975, 2010, 5):
    table = sample.select(years=(first, first + 4)).pool_years()
    pooled.loc[first, "Kannisto"] = modalage.fit(table, "kannisto").mode
    pooled.loc[first, "P-spline"] = modalage.fit(table, "pspline").mode
print(pooled.round(1))
pooled_modes = list(pooled["Kannisto"])
check.exercise_3(pooled_modes, sex)

# %% [markdown] tags=["solution"]
# Kannisto's formula now lies
# {{ (pooled["Kannisto"] - pooled["P-spline"]).abs().mean():.1f }} years from the
# P-spline on average, against
# {{ (modes["Kannisto"] - modes["P-spline"]).abs().mean():.1f }} for single years.
# Pooling helps, though so few periods cannot say how much. By our table of errors,
# going from 30,000 to 300,000 deaths divides the error by only
# {{ errors.Kannisto["30,000"] / errors.Kannisto["300,000"]:.1f }}. The price is that we
# have {{ len(pooled) }} points instead of {{ 5 * len(pooled) }}, and cannot see what
# happened within a period.
