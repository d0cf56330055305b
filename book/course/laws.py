# %% [markdown]
# # Lesson 4: Laws of mortality in terms of M
#
# A P-spline lets the data choose any smooth shape. A {term}`law of mortality` goes the
# other way: it is a formula for the hazard with two or three parameters. We will see
# that the modal age at death, $M$, can be one of them, and that it is the easiest to
# understand.
#
# **Aims.** After this lesson you can
#
# - state the condition that holds at the mode of any smooth hazard;
# - write Gompertz's law in terms of $M$, and interpret both its parameters;
# - fit a law to data, and see where it fails.
#
# **Length.** About 75 minutes, and 30 more for the exercises. You need the derivatives
# of $e^x$ and $\log x$.

# %% tags=["parameters"]
sex = "female"
year = 1990
seed = 4

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import show  # shows a figure, as plt.show() does
from modalage.compendium.exercises import laws as check
from modalage.plotting.charts import Panel, slider

# %% [markdown]
# ## What holds at the mode
#
# The density of deaths at age $x$ is the {term}`hazard` times the share still alive. As
# age rises, the first factor grows and the second shrinks. Taking logarithms turns the
# product into a sum:
#
# $$
# \log d(x) = \log \mu(x) + \log l(x).
# $$
#
# Now take the slope of each term. We write a prime for the derivative with respect to
# age.
#
# - The slope of $\log d(x)$ is $d'(x) / d(x)$.
# - The slope of $\log \mu(x)$ is $\mu'(x) / \mu(x)$. This is the {term}`ageing rate`,
#   the relative growth of the hazard per year of age.
# - The slope of $\log l(x)$ is $-\mu(x)$, because survivors are lost at the rate
#   $\mu(x)$.
#
# Together they give
#
# $$
# \frac{d'(x)}{d(x)} = \frac{\mu'(x)}{\mu(x)} - \mu(x).
# $$
#
# At the peak, $d'(x)$ is zero. So **at the mode, the hazard equals the ageing rate**.
# Before $M$, risk grows faster than the survivors dwindle. After $M$, the dwindling
# wins.

# %% [markdown] tags=["slide-only"]
# ## What holds at the mode
#
# In $d(x) = \mu(x) \, l(x)$, the risk grows with age while the survivors dwindle:
#
# $$
# \frac{d'(x)}{d(x)} = \frac{\mu'(x)}{\mu(x)} - \mu(x)
# $$
#
# - $\mu'(x) / \mu(x)$ is the **ageing rate**.
# - At the peak, $d'(x) = 0$. So **at the mode, the hazard equals the ageing rate**.

# %% [markdown]
# ## Gompertz's law
#
# In lesson 1 the logarithm of the adult death rate was nearly a straight line. Gompertz
# made that a law in 1825:
#
# $$
# \mu(x) = a e^{bx}.
# $$
#
# Its ageing rate is $b$ at every age, and is usually near 0.1. The level $a$ is the
# hazard that the line would give at birth, a tiny number that describes nobody.
#
# At the mode the hazard equals the ageing rate, so $a e^{bM} = b$. Hence
# $a = b e^{-bM}$. Put this back into the law {cite:p}`horiuchi2013`:
#
# $$
# \mu(x) = b e^{b(x - M)}, \qquad M = \frac{1}{b} \log \frac{b}{a}.
# $$
#
# It is the same curve, but now $M$ says where the hill of deaths stands, and $b$ says
# how narrow it is.

# %% [markdown] tags=["slide-only"]
# ## Gompertz's law
#
# The hazard grows exponentially, $\mu(x) = a e^{bx}$, so the ageing rate is $b$. At the
# mode $a e^{bM} = b$, which lets us replace $a$:
#
# $$
# \mu(x) = b e^{b(x - M)}
# $$
#
# - $M$ says where the hill of deaths stands.
# - $b$ says how narrow it is.
#
# What happens to the hazard if $M$ rises and $b$ stays?

# %%
law = modalage.Gompertz(mode=85, b=0.1)
print(f"a = {law.a:.7f}")
print(f"at M: hazard {law.hazard(85):.3f}, share alive {law.survival(85):.3f}")

# %% [markdown]
# ## The Gompertz shift
#
# Age enters the law only through $x - M$. So if $M$ rises and $b$ stays, the hazard and
# the hill of deaths slide to the right without changing shape.

# %% tags=["hide-input"]
x = np.arange(40, 120.1, 0.5)

fig, (left, right) = plt.subplots(1, 2, figsize=(5, 3), layout="constrained")
for mode in [75, 85, 95]:
    shifted = modalage.Gompertz(mode=mode, b=0.1)
    left.semilogy(x, shifted.hazard(x), label=f"$M$ = {mode}")
    right.plot(x, shifted.density(x), label=f"$M$ = {mode}")
left.set(xlabel="Age (years)", ylabel="Hazard (per person-year)")
right.set(xlabel="Age (years)", ylabel="Share who die per year of age")
left.legend()

stops = np.arange(75, 96)
family = modalage.Gompertz(mode=stops, b=0.1)
hazards = family.hazard(x[::2])
densities = family.density(x[::2])
panels = [
    Panel("Hazard (per person-year)", hazards, hazards[0], log=True),
    Panel("Share who die per year of age", densities, densities[0]),
]
notes = {
    f"{mode}": f"Hazard: {a / family.a[0]:.0%} of the grey one"
    for mode, a in zip(stops, family.a, strict=True)
}
show(
    fig,
    interactive=slider(x[::2], panels, notes, "M", start=7),
    caption="""Gompertz's law with $b$ = 0.1 as $M$ goes from 75 to 95. On a screen,
    move the slider; the grey curves stay at 75.""",
    alt="""Parallel straight lines for the hazard on a logarithmic scale, and hills of
    deaths of the same shape and height that stand at different ages.""",
)

# %% [markdown]
# A straight line that moves right also moves down. Under this law, *postponing* death
# and *cutting the hazard by the same share at every age* are one and the same change.
# Each year added to $M$ multiplies the hazard by $e^{-b}$, a cut of
# {{ 1 - np.exp(-0.1):.1% }}.
#
# Wherever the hill stands, about $1/e$ of the cohort, or
# {{ law.survival_at_mode:.0% }}, live to reach its top {cite:p}`canudas2008`.
#
# ## Other laws
#
# Other laws can be written with $M$ in the same way.
#
# The **logistic** law, `modalage.Logistic`, levels off at a ceiling $g$:
#
# $$
# \mu(x) = \frac{b e^{b(x - M)}}{1 + (b / g) e^{b(x - M)}}.
# $$
#
# **Weibull's** law, `modalage.Weibull`, grows as a power $b$ of age:
#
# $$
# \mu(x) = \frac{b}{M} \Big(\frac{x}{M}\Big)^b.
# $$
#
# The **Gompertz-Makeham** law, `modalage.Gompertz` with `c`, adds
# {term}`Makeham's constant` $c$, a risk that ignores age:
#
# $$
# \mu(x) = c + b e^{b(x - M)}.
# $$
#
# Take care with this last law. Its $M$ is the mode that ageing alone would give, the
# {term}`senescent mode`. The real peak comes earlier, as exercise 2 shows.

# %% [markdown] tags=["slide-only"]
# ## Other laws
#
# | Law | Hazard $\mu(x)$ | What is new |
# |:--|:--|:--|
# | Logistic | $\dfrac{b e^{b(x-M)}}{1 + (b/g) e^{b(x-M)}}$ | A ceiling $g$ |
# | Weibull | $\dfrac{b}{M} \Big(\dfrac{x}{M}\Big)^b$ | A power of age |
# | Makeham | $c + b e^{b(x - M)}$ | A risk $c$ that ignores age |
#
# With Makeham's constant, the real peak comes before this $M$.

# %% [markdown]
# ## Simulated data: why M is the better parameter
#
# We draw 100 sets of deaths from `law`, each for a country with 10,000 births a year,
# and fit Gompertz's law to each by finding the parameters with the least deviance.
# `modalage.read` takes a data frame of counts; we label the runs as if they were years,
# and `n` says that each row is one year of age wide.

# %% tags=["show-input"]
rng = np.random.default_rng(seed)
cells = [(run, age) for run in range(1901, 2001) for age in range(60, 100)]
runs = pd.DataFrame(cells, columns=["year", "age"])
runs["exposure"] = 10_000 * law.survival(runs.age + 0.5)
runs["deaths"] = rng.poisson(runs.exposure * law.hazard(runs.age + 0.5))

fitted = modalage.fit(modalage.read(runs.assign(n=1)), "gompertz").law
a = fitted.a
b = fitted.parameters["b"]
M = fitted.mode

fig, (left, right) = plt.subplots(1, 2, figsize=(5, 2.8), sharey=True)
left.plot(1e6 * a, b, ".")
left.set(xlabel="$a$ (per million)", ylabel="$b$ (per year)")
right.plot(M, b, ".")
right.set(xlabel="$M$ (years)")
show(
    fig,
    caption="""The same {{ len(M) }} fits, described in two ways. The correlation with
    $b$ is {{ np.corrcoef(a, b)[0, 1]:.2f }} for $a$, and
    {{ np.corrcoef(M, b)[0, 1]:.2f }} for $M$.""",
    alt="""On the left, the estimates of a and b lie along a narrow falling line. On the
    right, those of M and b form a loose, tilted cloud.""",
)

# %% [markdown]
# The level $a$ is the hazard at birth, {{ runs.age.min() }} years before our data
# begin. Tilt the line a little and its far end swings a lot, so an error in $b$ forces
# an opposite error in $a$. From run to run, $a$ varies by {{ a.std() / a.mean():.0% }}
# (its standard deviation over its mean), and says almost nothing that $b$ does not.
#
# $M$ lies among the data, so it is far less tied to $b$. Its standard deviation is only
# {{ M.std():.2f }} years.
#
# ## Denmark
#
# Those data obeyed the law because we made them so. Do the Danish women of {{ year }}?
# We fit three laws and a P-spline to the same ages, 60 to 97 (lesson 3 cast doubt on
# age 98). As in lesson 3, a lower {term}`BIC` is better.

# %% tags=["slide"]
counts = modalage.load_sample().select(sex=sex, years=year)
methods = ["gompertz", "gompertz-makeham", "weibull", "pspline"]
results = modalage.estimate(counts, methods, ages=(60, 97)).set_index("method")
results[["mode", "effective_dimension", "deviance", "bic"]].round(1)

# %% [markdown] tags=["slide-only"]
# Danish women in {{ year }}. The lower the BIC, the better the fit.

# %% tags=["show-input"]
fig, axes = plt.subplots(1, 2, figsize=(5, 2.8), sharey=True)
for ax, method in zip(axes, ["gompertz", "pspline"], strict=True):
    cells = modalage.fit(counts, method, ages=(60, 97)).residuals()
    ax.axhspan(-2, 2, color="grey", alpha=0.15, linewidth=0)
    ax.plot(cells.age, cells.residual, ".")
    ax.set(xlabel="Age (years)", title=method)
axes[0].set(ylabel="Residual")
show(
    fig,
    caption="""Residuals are positive where more people died than the fit predicts. They
    are in standard deviations, so chance alone would leave nearly all inside the grey
    band, in no order.""",
    alt="""Gompertz's residuals are positive at both ends of the age range and negative
    in the middle. The P-spline's scatter around zero.""",
)

# %% [markdown]
# Gompertz's residuals form a valley: the real log hazard bends upwards, and a straight
# line cannot follow it. Makeham's constant supplies a bend and lowers the deviance from
# {{ results.deviance["gompertz"]:.0f }} to
# {{ results.deviance["gompertz-makeham"]:.0f }}. Weibull's law bends the other way,
# fits worst, and puts $M$
# {{ results["mode"]["pspline"] - results["mode"]["weibull"]:.1f }} years below the
# P-spline's.
#
# So a law gives a steady answer, but a wrong law gives a steadily wrong one. Laws are
# good for reasoning and for their parameters. Always look at the residuals.
#
# A law is tempting when deaths are few, because its interval is narrow. But that
# interval takes the law for granted, and few deaths cannot show that the law is wrong.
# To find $M$ from few deaths, use the method `"calibrated"`, a spline that is drawn
# towards the shapes that real hazards have. If you have several years, add them up too,
# with `pool=5`. [Which estimator should I use?](../beyond/estimators.md) measures how
# much each helps.

# %% [markdown] tags=["slide-only"]
# ## What to remember
#
# - At the mode, the hazard equals the ageing rate.
# - Under Gompertz's law, postponing death and cutting the hazard by one share at every
#   age are the same change.
# - $M$ lies among the data, so it is a steadier parameter than $a$.
# - A wrong law gives a steadily wrong answer. Look at the residuals.

# %% [markdown]
# ## Exercises
#
# In the notebook, each question has a cell for your code. Put your answers in place of
# its three dots. Then run the next cell: it says whether they are right, and gives a
# hint if they are not.

# %% [markdown]
# ### Exercise 1: A medical miracle
#
# A new treatment halves the hazard at every age. By how much does $M$ rise under
# Gompertz's law with $b = 0.1$? Derive a formula. You can test it with
# `modalage.Gompertz.from_classical(a, b)`, which makes a law from $a$ and $b$.

# %% tags=["answer"]
gain = ...  # in years

# %% tags=["check"]
check.exercise_1(gain)

# %% tags=["solution"]
gain = np.log(2) / 0.1
halved = modalage.Gompertz.from_classical(a=law.a / 2, b=0.1)
print(f"formula {gain:.2f}, modalage {halved.mode - law.mode:.2f}")
check.exercise_1(gain)

# %% [markdown] tags=["solution"]
# Halving $a$ in $M = \log(b / a) / b$ adds $\log(2) / b$, or {{ gain:.1f }} years. That
# is just the time that the hazard takes to double. Halving mortality is far from
# doubling life.

# %% [markdown]
# ### Exercise 2: Makeham's constant
#
# Find the real `mode` of `modalage.Gompertz(mode=85, b=0.1, c=c)` for $c$ = 0, 0.001,
# 0.005 and 0.01. See that the law's `hazard` equals its `ageing_rate` there. Why does a
# risk that ignores age move the peak?

# %% tags=["answer"]
real_modes = ...  # a list of four ages, starting with c = 0

# %% tags=["check"]
check.exercise_2(real_modes)

# %% tags=["solution"]
real_modes = []
for c in [0, 0.001, 0.005, 0.01]:
    makeham = modalage.Gompertz(mode=85, b=0.1, c=c)
    top = makeham.mode
    real_modes.append(top)
    print(f"c = {c:.3f}: mode {top:.2f}, hazard {makeham.hazard(top):.4f}", end=", ")
    print(f"ageing rate {makeham.ageing_rate(top):.4f}")
check.exercise_2(real_modes)

# %% [markdown] tags=["solution"]
# At any given age, the constant raises the hazard. It also lowers the ageing rate,
# since part of the hazard no longer grows. For both reasons the two meet at a younger
# age.

# %% [markdown]
# ### Exercise 3: Where to start
#
# Fit `"gompertz"` and `"pspline"` to the Danish `counts`, from each of the ages 10, 40,
# 60 and 75 up to 97. For each method, subtract the lowest of its four estimates of $M$
# from the highest. Which method depends more on the first age? Why?

# %% tags=["answer"]
range_gompertz = ...  # in years, to two decimals
range_pspline = ...

# %% tags=["check"]
check.exercise_3(range_gompertz, range_pspline, counts)

# %% tags=["solution"]
by_start = pd.DataFrame(dtype=float)
for first in [10, 40, 60, 75]:
    for method in ["gompertz", "pspline"]:
        fit = modalage.fit(counts, method, ages=(first, 97))
        by_start.loc[first, method] = fit.mode
print(by_start.round(2))
range_gompertz = by_start.gompertz.max() - by_start.gompertz.min()
range_pspline = by_start.pspline.max() - by_start.pspline.min()
check.exercise_3(range_gompertz, range_pspline, counts)

# %% [markdown] tags=["solution"]
# Gompertz's $M$ ranges over {{ range_gompertz:.1f }} years and the P-spline's over
# {{ range_pspline:.1f }}. A law is global: deaths at 50 help to set the line at 85. A
# B-spline is local, so distant ages matter little, and mainly through the choice of
# $\lambda$.

# %% [markdown]
# ### Exercise 4: Weibull's mode
#
# Weibull's law is usually written $\mu(x) = a x^b$. Use the condition at the mode to
# find a formula for $M$, and so derive the form that has $M$ in place of $a$. What is
# $M$ if $a = 4 \times 10^{-19}$ and $b = 9$?

# %% tags=["answer"]
weibull_mode = ...  # in years

# %% tags=["check"]
check.exercise_4(weibull_mode)

# %% tags=["solution"]
weibull_mode = (9 / 4e-19) ** (1 / 10)
weibull = modalage.Weibull.from_classical(a=4e-19, b=9)
print(f"formula {weibull_mode:.2f}, modalage {weibull.mode:.2f}")
check.exercise_4(weibull_mode)

# %% [markdown] tags=["solution"]
# The hazard's derivative is $a b x^{b - 1}$, so the ageing rate is $b / x$. At the mode
# $a M^b = b / M$, and so $M = (b / a)^{1 / (b + 1)}$. Putting $a = b / M^{b + 1}$ into
# the law gives the form with $M$.
