# %% [markdown]
# # Lesson 5: Compression or shift?
#
# The modal age at death, $M$, has risen for decades. Are deaths piling up against a
# limit to life, or is the whole hill of deaths moving on? The position of the hill
# cannot tell us. We need its width as well.
#
# **Aims.** After this lesson you can
#
# - define compression and shift;
# - measure the spread of deaths above the mode;
# - judge which of the two a real population has been through;
# - split a gain in life expectancy into the part that each has brought.
#
# **Length.** About 70 minutes, and 40 more for the exercises.

# %% tags=["parameters"]
sex = "male"
years = [1974, 2012]
seed = 5

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import show  # shows a figure, as plt.show() does
from modalage.compendium.exercises import compression_or_shift as check
from modalage.plotting.charts import Panel, slider

# %% [markdown]
# ## Two ways to live longer
#
# Under {term}`compression`, deaths crowd into a narrower band of ages. The hill gets
# taller and its right side steeper. That is what we would see if more and more people
# came close to a fixed limit.
#
# Under a {term}`shift`, the hill moves to older ages and keeps its shape, as in
# lesson 4. Death is postponed for the very old as much as for everyone else.

# %% [markdown] tags=["slide-only"]
# ## Two ways to live longer
#
# $M$ has risen for decades. Are deaths piling up against a limit?
#
# - **Compression:** deaths crowd into a narrower band of ages. The hill gets taller.
# - **Shift:** the hill moves to older ages, and keeps its shape.
#
# The position of the hill cannot tell us. We need its width.

# %% [markdown]
# ## Measuring the spread
#
# The ordinary standard deviation of the age at death would not do, because it falls
# whenever fewer children die. {cite:t}`kannisto2001` looked only at those who outlive
# the mode. With $d(x)$ the density of deaths at age $x$, the *standard deviation above
# the mode* is
#
# $$
# \mathrm{SD}(M+) = \sqrt{\frac{\int_M^\infty (x - M)^2 \, d(x) \, dx}{\int_M^\infty d(x) \, dx}}.
# $$
#
# In words: take everyone who dies after $M$, square the years by which they outlived
# it, average, and take the root. Let us compute {term}`SD(M+)` for a Gompertz law, with
# a sum in place of each integral.

# %% [markdown] tags=["slide-only"]
# ## Measuring the spread
#
# Take everyone who outlives $M$, and ask by how much:
#
# $$
# \mathrm{SD}(M+) = \sqrt{\frac{\int_M^\infty (x - M)^2 \, d(x) \, dx}{\int_M^\infty d(x) \, dx}}
# $$
#
# - $M$ rises and SD(M+) falls: compression.
# - $M$ rises and SD(M+) stays level: a shift.

# %%
before = modalage.Gompertz(mode=80, b=0.09)

above = np.arange(before.mode, 130, 0.01) + 0.005  # the middles of small steps
by_hand = np.sqrt(np.average((above - before.mode) ** 2, weights=before.density(above)))
print(f"by hand {by_hand:.2f}, modalage {before.sd_above_mode:.2f}")

# %% [markdown]
# Now we have a rule. If $M$ rises and SD(M+) falls, there is compression. If $M$ rises
# and SD(M+) stays level, there is a shift.
#
# ## Two simulated futures
#
# Under Gompertz's law the width depends only on the ageing rate $b$. So we can give our
# country two futures with the same gain in $M$, one of each kind.

# %% tags=["show-input"]
laws = {
    "before": before,
    "shift": modalage.Gompertz(mode=86, b=0.09),
    "compression": modalage.Gompertz(mode=86, b=0.13),
}
colours = {"before": "grey", "shift": "C0", "compression": "C1"}
x = np.arange(50, 110.1, 0.25)

fig, ax = plt.subplots(figsize=(5, 3.2))
for name, law in laws.items():
    ax.plot(x, law.density(x), color=colours[name], label=name)
ax.set(xlabel="Age (years)", ylabel="Share who die per year of age")
ax.legend()
show(
    fig,
    caption="""Both futures add {{ laws["shift"].mode - before.mode:.0f }} years to $M$.
    The shift keeps the shape of the hill, and compression makes it taller and
    narrower.""",
    alt="""Three hills of deaths: the original, one of the same shape further right, and
    one taller and narrower.""",
)

# %% tags=["show-input"]
fig, ax = plt.subplots(figsize=(5, 3.2))
for name, law in laws.items():
    ax.semilogy(x, law.hazard(x), color=colours[name], label=name)
ax.set(xlabel="Age (years)", ylabel="Hazard (per person-year)")
ax.legend()
show(
    fig,
    caption="""Under Gompertz's law, a shift lowers the hazard by the same share at
    every age. Compression lowers it most at the younger ages, and in this example even
    raises it at the oldest.""",
    alt="""Three hazards on a logarithmic scale: two parallel lines, and a steeper one
    that crosses them.""",
)

# %% [markdown]
# Could we tell the two futures apart from one year's deaths? We draw about 25,000
# deaths from each law, and fit the P-spline of lesson 3.

# %%
rng = np.random.default_rng(seed)


def simulate(law, runs=1):
    """Counts for a country with 25,000 births a year. A run is labelled as a year."""
    pairs = [(1901 + run, age) for run in range(runs) for age in range(40, 100)]
    cells = pd.DataFrame(pairs, columns=["year", "age"])
    cells["exposure"] = 25_000 * law.survival(cells.age + 0.5)
    cells["deaths"] = rng.poisson(cells.exposure * law.hazard(cells.age + 0.5))
    return modalage.read(cells.assign(n=1))  # n: each row is one year of age wide


found = pd.DataFrame(columns=["true M", "fitted M", "true SD(M+)", "fitted SD(M+)"])
for name, law in laws.items():
    fit = modalage.fit(simulate(law), "pspline")
    found.loc[name] = law.mode, fit.mode, law.sd_above_mode, fit.sd_above_mode
found.astype(float).round(2)

# %% [markdown]
# We could. $M$ rises alike in both futures, and SD(M+) separates them. The estimates
# are this close because a straight log hazard is the easiest case for a P-spline. Real
# data are harder.
#
# ## Denmark
#
# We fit a P-spline to each year of the Danish men's deaths, and watch the hill move.

# %%
denmark = modalage.load_sample().select(years=years)
fits = modalage.fit(denmark.select(sex=sex), "pspline")  # one fit for each year

ages = np.arange(50, 99.0)
densities = fits.density(ages)  # a row for each year

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(5, 3.2))
for row in np.linspace(0, len(fits.years) - 1, 3).astype(int):
    ax.plot(ages, densities[row], label=fits.years[row])
ax.set(xlabel="Age (years)", ylabel="Share who die per year of age")
ax.set_title(f"Denmark, {sex}s")
ax.legend()

notes = {
    str(row.year): f"M = {row.mode:.1f}, SD(M+) = {row.sd_above_mode:.1f}"
    for row in fits.to_frame().itertuples()
}
panels = [Panel("Share who die per year of age", densities, densities[0])]
show(
    fig,
    interactive=slider(ages, panels, notes, "Year", start=-1),
    caption="""The deaths of Danish men, {{ years[0] }} to {{ years[1] }}, as a share of
    those who reach age 10. On a screen, move the slider; the grey curve stays at
    {{ years[0] }}.""",
    alt="""The hill of deaths moves little for twenty years, and then moves right and
    grows taller and narrower.""",
)

# %% [markdown]
# At first the hill only creeps. Then it moves quickly to the right, and it grows
# taller as it goes. Let us put numbers on that, for both sexes.

# %% tags=["show-input"]
estimates = modalage.estimate(denmark, "pspline")

fig, (left, right) = plt.subplots(1, 2, figsize=(5, 2.8))
for name, colour in {"female": "#CC3311", "male": "#004488"}.items():
    rows = estimates[estimates.sex == name]
    left.plot(rows.year, rows["mode"], color=colour, label=f"{name}s")
    right.plot(rows.year, rows.sd_above_mode, color=colour, label=f"{name}s")
left.set(xlabel="Year", ylabel="$M$ (years)")
right.set(xlabel="Year", ylabel="SD(M+) (years)")
right.legend()
show(
    fig,
    caption="""$M$ rose for both sexes, but SD(M+) fell far more for men.""",
    alt="""On the left, the women's mode rises steadily, and the men's rises faster
    in the later years. On the right, the men's spread falls to meet the women's, which
    declines only slightly.""",
)

# %% [markdown]
# Single years are noisy, so we compare the averages of the first five years and the
# last five.

# %%
by_sex = estimates.groupby("sex")[["mode", "sd_above_mode"]]
change = by_sex.agg(lambda series: series.tail(5).mean() - series.head(5).mean())
change.round(1)

# %% [markdown]
# Danish men went through compression: $M$ rose by {{ change["mode"]["male"]:.1f }}
# years while SD(M+) fell by {{ -change.sd_above_mode["male"]:.1f }}. The women came
# closer to a shift, with a gain of {{ change["mode"]["female"]:.1f }} years in $M$ and
# a fall of only {{ -change.sd_above_mode["female"]:.1f }} in SD(M+).
#
# {cite:t}`ouellette2011` put the same question to Canada, France, Japan and the United
# States. Two cautions apply to any such study. Compression does not prove a limit: it
# says that progress was faster at some ages than at others. And the Danish data end in
# an open group at 99, so the last part of SD(M+) rests on extending the fitted curve.
#
# ## How many years did each bring?
#
# SD(M+) tells us whether there was compression, but not how much it mattered. For that,
# {cite:t}`bergeron2015` fit a law that has $M$ as a parameter, and split the gain in
# life expectancy. What comes from the change in $M$ is shift, and the rest is
# compression.
#
# Try it on our compressed future, with the life expectancy at age 30, since Gompertz's
# law says nothing of childhood. Move the mode first and steepen the hazard afterwards,
# and then take the two steps in the other order.


# %% [markdown] tags=["slide-only"]
# ## How many years did each bring?
#
# Fit a law that has $M$ as a parameter, and split the gain in life expectancy
# {cite:p}`bergeron2015`:
#
# - what comes from the change in $M$ is **shift**;
# - what comes from the other parameters is **compression**.
#
# Danish men's deaths were clearly compressed. Did most of their gain come from that?


# %%
def e30(mode, b):
    return modalage.Gompertz(mode, b).expectancy(30)


print(f"gain {e30(86, 0.13) - e30(80, 0.09):.2f}")
print(f"shift, if it comes first {e30(86, 0.09) - e30(80, 0.09):.2f}")
print(f"shift, if it comes last {e30(86, 0.13) - e30(80, 0.13):.2f}")

# %% [markdown]
# The order matters a little, so `modalage.decompose` follows the order of history, in
# small steps from each year to the next. Most of the gain is shift even in this future:
# a steeper hazard around a fixed mode saves lives below the mode, but shortens them
# above it.
#
# The Danish data start at birth, so `decompose` fits Siler's law: Gompertz's, plus a
# constant and a term for infancy. In its table, `shift_low` and `shift_high` are the
# ends of an interval that allows for chance (lesson 6).

# %% tags=["slide"]
parts = modalage.decompose(denmark).set_index("sex")
parts[["gain", "shift", "shift_low", "shift_high", "compression"]].round(1)

# %% [markdown] tags=["slide-only"]
# Years of life expectancy gained in Denmark, {{ years[0] }} to {{ years[1] }}. Both
# sexes owe most of their gain to the shift.

# %% [markdown]
# Men gained {{ parts.gain["male"]:.1f }} years of life expectancy at birth, and
# compression brought {{ parts.compression["male"]:.1f }} of them. For women it brought
# {{ parts.compression["female"]:.1f }} of {{ parts.gain["female"]:.1f }}. So both sexes
# owe most of their gain to the shift, the men too, whose deaths were so clearly
# compressed. Here compression also includes the fall in infant deaths, which SD(M+)
# cannot see. [A later chapter](../beyond/shift.md) does the same for other countries.

# %% [markdown] tags=["slide-only"]
# ## What to remember
#
# - SD(M+) tells compression from shift. It fell by
#   {{ -change.sd_above_mode["male"]:.1f }} years for Danish men, and by
#   {{ -change.sd_above_mode["female"]:.1f }} for women.
# - Even under compression, most of the gain in life expectancy can be shift.
# - Compression does not prove a limit to life. It says that progress was faster at some
#   ages than at others.

# %% [markdown]
# ## Exercises
#
# In the notebook, each question has a cell for your code. Put your answers in place of
# its three dots. Then run the next cell: it says whether they are right, and gives a
# hint if they are not.

# %% [markdown]
# ### Exercise 1: A false compression
#
# In Denmark, SD(M+) tends to dip in the very years when $M$ spikes. Is that
# compression? The counts in `still` come from a country in which nothing changes. Fit a
# P-spline to each of its years, and find the correlation between the estimates of $M$
# and of SD(M+). Explain its sign.

# %%
still = simulate(before, runs=60)

# %% tags=["answer"]
correlation = ...  # to two decimals

# %% tags=["check"]
check.exercise_1(correlation, still)

# %% tags=["solution"]
chance = modalage.fit(still, "pspline")
correlation = np.corrcoef(chance.mode, chance.sd_above_mode)[0, 1]
check.exercise_1(correlation, still)

# %% [markdown] tags=["solution"]
# The correlation is {{ correlation:.2f }} from chance alone. SD(M+) is measured from
# the estimated mode. If that lands too far right, the remaining deaths lie closer to
# it. So a single year with a high $M$ and a low SD(M+) is no evidence of compression.
# Look for a lasting trend.

# %% [markdown]
# ### Exercise 2: Another measure
#
# `fit.shortest_interval(0.5)` finds the shortest span of ages that holds half of all
# deaths. It gives two numbers: the span's first age, and its length. By how much did
# the length fall from 1974-78 to 2008-12, for each sex? Use the function `period`,
# which fits five years together. Does this tell the same story as SD(M+)?


# %%
def period(sex, first):
    """A P-spline for the Danish deaths of the five years from `first`, added up."""
    counts = modalage.load_sample().select(sex=sex, years=(first, first + 4))
    return modalage.fit(counts.pool_years(), "pspline")


# %% tags=["answer"]
narrowing_women = ...  # the earlier length minus the later one, in years
narrowing_men = ...

# %% tags=["check"]
check.exercise_2(narrowing_women, narrowing_men)


# %% tags=["solution"]
def narrowing(sex):
    _, early = period(sex, 1974).shortest_interval(0.5)
    _, late = period(sex, 2008).shortest_interval(0.5)
    return early - late


narrowing_women = narrowing("female")
narrowing_men = narrowing("male")
check.exercise_2(narrowing_women, narrowing_men)

# %% [markdown] tags=["solution"]
# The span narrowed by {{ narrowing_men:.1f }} years for men, and by only
# {{ narrowing_women:.1f }} for women. The story is the same, although this measure also
# takes in deaths below the mode.

# %% [markdown]
# ### Exercise 3: Which ages gained?
#
# For the same two periods, use `fit.hazard(ages)` to find by what percentage the hazard
# fell at ages 65, 75, 85 and 95. What would a pure Gompertz shift look like? Which sex
# is further from it?

# %% tags=["answer"]
falls_women = ...  # a list of four percentages, starting with age 65
falls_men = ...

# %% tags=["check"]
check.exercise_3(falls_women, falls_men)


# %% tags=["solution"]
def falls(sex):
    early = period(sex, 1974).hazard([65, 75, 85, 95])
    late = period(sex, 2008).hazard([65, 75, 85, 95])
    return 100 * (1 - late / early)


falls_women = falls("female")
falls_men = falls("male")
print("women", falls_women.round(), "men", falls_men.round())
check.exercise_3(falls_women, falls_men)

# %% [markdown] tags=["solution"]
# A Gompertz shift would give the same fall at every age. The men's hazard fell by
# {{ falls_men[0]:.0f }}% at 65 but by only {{ falls_men[3]:.0f }}% at 95, so their log
# hazard became steeper: compression. The women's fell by {{ falls_women[0]:.0f }}% at
# 65 and {{ falls_women[2]:.0f }}% at 85, which is close to a shift. Only their oldest
# ages lagged behind.
