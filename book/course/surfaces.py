# %% [markdown]
# # Lesson 6: Surfaces and uncertainty
#
# Even a P-spline's estimate of the modal age at death, $M$, wobbles from year to year.
# This lesson measures the wobble, so that we can tell news from noise. Then it reduces
# the wobble, by smoothing over the years as well as the ages.
#
# **Aims.** After this lesson you can
#
# - find a standard error by simulation, and read a confidence interval;
# - explain how a surface borrows strength from neighbouring years;
# - say when a surface misleads.
#
# **Length.** About 75 minutes, and 30 more for the exercises.

# %% tags=["parameters"]
sex = "male"
years = [1974, 2012]
seed = 6

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import show  # shows a figure, as plt.show() does
from modalage.compendium.exercises import surfaces as check

# %% [markdown]
# ## Standard errors and intervals
#
# If a year could be run again with the same risks, chance would give other deaths and
# another estimate, $\hat M$. The standard deviation of $\hat M$ over such reruns is its
# {term}`standard error`, SE. The simplest 95% {term}`confidence interval` is
#
# $$
# \hat M \pm 1.96 \times \text{SE}.
# $$
#
# If the errors follow a normal distribution centred on zero, an interval made this way
# contains the true $M$ in 95 reruns of 100.
#
# In a simulation we really can run a year again. Here are 100 reruns for a small
# country, with Poisson deaths as in lesson 2.

# %% [markdown] tags=["slide-only"]
# ## Standard errors and intervals
#
# Run a year again with the same risks, and chance gives another estimate, $\hat M$.
#
# - Its standard deviation over reruns is the **standard error**, SE.
# - The simplest 95% **confidence interval** is $\hat M \pm 1.96 \times \text{SE}$.
# - That works only if the errors are centred on zero.

# %%
rng = np.random.default_rng(seed)


def simulate(modes, size=4000):
    """Counts from 1981 on: for each true mode, a year with about `size` deaths."""
    ages = np.arange(40, 100)
    frames = []
    for year, mode in enumerate(modes, start=1981):
        law = modalage.Gompertz(mode=mode, b=0.1)
        exposure = size * law.survival(ages + 0.5)
        deaths = rng.poisson(exposure * law.hazard(ages + 0.5))
        columns = {"year": year, "age": ages, "deaths": deaths, "exposure": exposure}
        frames.append(pd.DataFrame(columns))
    return modalage.read(pd.concat(frames).assign(n=1))  # n: the width of each age


reruns = modalage.fit(simulate([85] * 100), "pspline")
print(f"mean estimate {reruns.mode.mean():.2f}, standard error {reruns.mode.std():.2f}")

# %% [markdown]
# Real years happen once, so the package must work from a single fit. It asks which
# curves the deaths leave possible, and at which ages those curves could have their
# peak.

# %%
low, high = reruns.interval()
print(f"first run: M = {reruns.mode[0]:.2f}, interval {low[0]:.2f} to {high[0]:.2f}")
print(f"typical width {np.median(high - low):.2f}")
print(f"2 x 1.96 x SE {2 * 1.96 * reruns.mode.std():.2f}")

# %% [markdown]
# The package's interval is the wider of the two. Why? We know that this hazard is a
# straight line on the log scale, the easiest case for a P-spline. The package does not.
# Real hazards have gentle bends, which so few deaths cannot reveal and which smoothing
# irons out. The errors are then *not* centred on zero, and the simple interval would
# often miss. So the package allows for such bends as real countries show. It cannot
# allow for wrongly recorded ages. [A later chapter](../beyond/coverage.md) measures how
# often its intervals contain the truth.

# %% [markdown] tags=["slide-only"]
# ## Why the package's interval is wider
#
# In our small country, the simple interval is {{ 2 * 1.96 * reruns.mode.std():.1f }}
# years wide, and the package's {{ np.median(high - low):.1f }}.
#
# - Real hazards have gentle bends, which few deaths cannot reveal.
# - Smoothing irons them out, so the errors are not centred on zero.
# - The package allows for such bends. It cannot allow for wrongly recorded ages.

# %% [markdown]
# ## From curves to a surface
#
# So far each year's fit has ignored all the others, though next year's mortality will
# be much like this year's. A {term}`mortality surface` treats the hazard as one smooth
# function $\mu(x, t)$ of age $x$ and year $t$.
#
# We keep the B-splines $B_k(x)$ of lesson 3, and lay a second row of them, $C_j(t)$,
# along the years. The product of two bumps is a small hill on the map of age and year.
# Each hill gets a coefficient $\theta_{kj}$:
#
# $$
# \log \mu(x, t) = \sum_k \sum_j \theta_{kj} \, B_k(x) \, C_j(t).
# $$
#
# There are now two penalties, one on bending along age and one on bending along time.
# Each has its own $\lambda$, and BIC chooses the pair. To get a year's $M$, we slice
# the surface at that year and go on as before.

# %% [markdown] tags=["slide-only"]
# ## From curves to a surface
#
# Next year's mortality will be much like this year's. So lay a second row of bumps,
# $C_j(t)$, along the years:
#
# $$
# \log \mu(x, t) = \sum_k \sum_j \theta_{kj} \, B_k(x) \, C_j(t)
# $$
#
# - There are two penalties, along age and along time.
# - Slice the surface at a year to get that year's $M$.

# %% [markdown]
# ## A simulated trend
#
# Let the true $M$ rise for thirty years, slowly at first and then faster. The method
# `"pspline2d"` fits the surface.

# %% tags=["show-input"]
true_modes = 82 + 4 * np.linspace(0, 1, 30) ** 2
simulated = simulate(true_modes)
yearly = modalage.fit(simulated, "pspline")
surface = modalage.fit(simulated, "pspline2d")

fig, ax = plt.subplots(figsize=(5, 3.2))
ax.plot(yearly.years, yearly.mode, "o", color="grey", label="each year by itself")
ax.plot(surface.years, surface.mode, label="surface")
ax.plot(yearly.years, true_modes, "--", color="black", lw=1, label="truth")
ax.set(xlabel="Year", ylabel="Modal age at death (years)")
ax.legend()
show(
    fig,
    caption="""The surface lies closer to the truth. Its root mean square error is
    {{ np.sqrt(np.mean((surface.mode - true_modes) ** 2)):.2f }} years, against
    {{ np.sqrt(np.mean((yearly.mode - true_modes) ** 2)):.2f }} for the yearly fits.""",
    alt="""Dots scatter around a dashed, rising curve. The surface's line follows that
    curve closely.""",
)

# %% [markdown]
# The surface does better because each year borrows the deaths of its neighbours. Its
# intervals are narrower too: typically
# {{ np.median(np.ptp(surface.interval(), axis=0)):.1f }} years wide, against
# {{ np.median(np.ptp(yearly.interval(), axis=0)):.1f }}. The surface earns this with an
# assumption: that mortality changes smoothly. It irons out some of any real bend, so
# its line is a *trend*, and not what happened in one particular year. Exercise 2 shows
# the difference.
#
# ## Denmark
#
# We do the same for Danish men. The truth is now unknown, so we draw the surface's
# interval in its place.

# %% tags=["show-input"]
counts = modalage.load_sample().select(sex=sex, years=years)
each_year = modalage.fit(counts, "pspline")
danish = modalage.fit(counts, "pspline2d")

fig, ax = plt.subplots(figsize=(5, 3.2))
ax.plot(each_year.years, each_year.mode, "o", c="grey", label="each year by itself")
ax.plot(danish.years, danish.mode, label="surface")
ax.fill_between(danish.years, *danish.interval(), alpha=0.25, linewidth=0)
ax.set(xlabel="Year", ylabel="Modal age at death (years)", title=f"Denmark, {sex}s")
ax.legend()
show(
    fig,
    caption="""The surface shows two eras: slow gains at first, and then fast
    ones. The band is its 95% interval.""",
    alt="""Yearly estimates scatter around a smooth line in a narrow band. The line
    rises gently at first, and then steeply.""",
)

# %%
pace = pd.Series(danish.mode, danish.years).diff()  # the gain since the year before
low, high = each_year.interval()
agree = (low < danish.mode) & (danish.mode < high)
print(f"{agree.sum()} of {len(agree)} yearly intervals contain the surface's M")

# %% [markdown]
# $M$ gained {{ 10 * pace.loc[:1995].mean():.1f }} years per decade up to 1995, and
# {{ 10 * pace.loc[1996:].mean():.1f }} after. A year's own interval seldom misses the
# surface's $M$. So chance can explain why the dots miss the line, and we should not
# look for a story behind each.
#
# A surface holds more than $M$. Since it is smooth, we can ask how fast the hazard was
# falling at every age in every year.

# %% tags=["show-input"]
ages = np.arange(50, 96)
hazard = danish.hazard(ages)  # a row for each year
fall = 100 * (1 - hazard[1:] / hazard[:-1])

fig, ax = plt.subplots(figsize=(5, 3.4))
later = danish.years[1:]
image = ax.contourf(later, ages, fall.T, np.arange(-5, 6), cmap="RdBu", extend="both")
ax.plot(later, danish.mode[1:], color="black", label="$M$")
ax.set(xlabel="Year", ylabel="Age (years)", title=f"Denmark, {sex}s")
ax.legend(loc="upper left")
fig.colorbar(image, label="Yearly fall in the hazard (%)")
falls = pd.DataFrame(fall, later, ages).rename_axis(index="year", columns="age")
show(
    fig,
    table=falls.stack().reset_index(name="fall (%)"),
    caption="""Blue is progress and red is a setback. In the later years the hazard fell
    quickly at the ages around and below $M$, and more slowly above: the compression of
    lesson 5.""",
    alt="""A map of age against year, pale at first and then dark blue between
    about ages 60 and 80. The line of the mode rises across it.""",
)

# %% [markdown] tags=["slide-only"]
# ## What to remember
#
# - Give every $M$ with its interval, and look for no story in a wobble that lies inside
#   it.
# - A surface borrows the deaths of neighbouring years, so it is more precise.
# - It assumes smooth change. Its line is a trend: it hides wars and epidemics, and
#   cannot see a turn coming.

# %% [markdown]
# ## Exercises
#
# In the notebook, each question has a cell for your code. Put your answers in place of
# its three dots. Then run the next cell: it says whether they are right, and gives a
# hint if they are not.

# %% [markdown]
# ### Exercise 1: Four times the data
#
# The list `countries` holds 30 reruns each of three countries, with 4,000, 16,000 and
# 64,000 deaths a year. Fit `"pspline"` to each, and find the standard error of $M$. How
# does it change? Compare with what more data did for the raw mode in lesson 2.

# %%
countries = [simulate([85] * 30, size) for size in [4_000, 16_000, 64_000]]

# %% tags=["answer"]
standard_errors = ...  # a list of three, in years, the smallest country first

# %% tags=["check"]
check.exercise_1(standard_errors, countries)

# %% tags=["solution"]
standard_errors = [modalage.fit(runs, "pspline").mode.std() for runs in countries]
print(np.round(standard_errors, 2))
check.exercise_1(standard_errors, countries)

# %% [markdown] tags=["solution"]
# The standard error of a mean would be halved by four times the deaths, and divided by
# four by sixteen times the deaths. Here sixteen times the deaths divide it by
# {{ standard_errors[0] / standard_errors[2]:.1f }}. So the P-spline gains from more
# data much as a mean does, and far faster than the raw mode.

# %% [markdown]
# ### Exercise 2: An epidemic
#
# The counts in `epidemic` follow our rising trend, except that the true $M$ of 1996 is
# 1.5 years lower. Estimate that year's $M$ with `"pspline"` and with `"pspline2d"`.
# Which fit sees the epidemic? Look also at the surface's `flags`, which are its
# warnings for each year.

# %%
shocked = true_modes.copy()
shocked[15] -= 1.5  # the years start in 1981, so this is 1996
epidemic = simulate(shocked)

# %% tags=["answer"]
alone = ...  # M in 1996, from that year by itself
smooth = ...  # M in 1996, from the surface

# %% tags=["check"]
check.exercise_2(alone, smooth, epidemic)

# %% tags=["solution"]
alone = modalage.fit(epidemic, "pspline").mode[15]
smoothed = modalage.fit(epidemic, "pspline2d")
smooth = smoothed.mode[15]
print(f"truth {shocked[15]:.1f}, year by itself {alone:.1f}")
print(f"surface {smooth:.1f}, with the flags {smoothed.flags[15]}")
check.exercise_2(alone, smooth, epidemic)

# %% [markdown] tags=["solution"]
# The yearly fit sees it. The surface smooths most of it away, and misses that year's
# $M$ by {{ smooth - shocked[15]:.1f }} years. The flag `shock` says that the year's
# deaths lie well above the trend of the years before. For wars and epidemics, fit each
# year by itself.

# %% [markdown]
# ### Exercise 3: The last year
#
# Suppose that it is 1996, and the Danish men's data end in 1995. Fit the surface, and
# find the step in $M$ from 1994 to 1995. What does the surface of all the sample's
# years say about the same step? What follows for forecasts?

# %% tags=["answer"]
step_then = ...  # from the data up to 1995, in years, to three decimals
step_now = ...  # from all the data

# %% tags=["check"]
check.exercise_3(step_then, step_now)


# %% tags=["solution"]
def step_to_1995(last_year):
    men = modalage.load_sample().select(sex="male", years=(1974, last_year))
    fit = modalage.fit(men, "pspline2d")
    return pd.Series(fit.mode, fit.years).diff()[1995]


step_then = step_to_1995(1995)
step_now = step_to_1995(2012)
check.exercise_3(step_then, step_now)

# %% [markdown] tags=["solution"]
# The step was {{ step_then:+.2f }} years as seen at the time, and {{ step_now:+.2f }}
# with hindsight. Neither comes near the {{ pace.loc[1996:].mean():.2f }} a year that
# followed. The end of a surface is its least certain part, and is revised when new
# years arrive. A smoother describes the past; it cannot see a turn coming.
