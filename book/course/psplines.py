# %% [markdown]
# # Lesson 3: P-splines, step by step
#
# In lesson 2, noise hid the top of the hill of deaths. The cure is to fit a smooth
# curve to the death rates at all ages, and to read the mode off that curve. We will
# build the method of {cite:t}`ouellette2011`, the {term}`P-spline`, in five small
# steps.
#
# **Aims.** After this lesson you can
#
# - write a smooth curve as a sum of B-splines, and fit it to counts of deaths;
# - explain what the penalty does, and choose its weight by BIC;
# - go from the fitted hazard to the modal age at death, $M$.
#
# **Length.** About 90 minutes, and 40 more for the exercises. It helps to know how
# matrices are multiplied (`@` in Python).

# %% tags=["parameters"]
sex = "female"
year = 2010
seed = 3

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import BSpline
from scipy.special import xlogy

import modalage
from modalage.compendium import show  # shows a figure, as plt.show() does
from modalage.compendium.exercises import psplines as check
from modalage.plotting.charts import Panel, slider

# %% [markdown]
# ## Step 1: B-splines
#
# We want a curve for the {term}`hazard` $\mu(x)$, the true death rate at age $x$,
# without deciding its shape beforehand. So we assemble it from small parts.
#
# A cubic {term}`B-spline` is a smooth bump, made of four pieces of cubic polynomials
# that join at ages called *knots*. We lay a row of bumps $B_1, \dots, B_K$ along the
# age axis, multiply each by a coefficient $\theta_k$, and add them up:
#
# $$
# \log \mu(x) = \sum_{k=1}^{K} \theta_k B_k(x).
# $$
#
# Modelling the logarithm keeps the hazard positive. We start at age 10, past the steep
# fall of childhood, and put a knot about every five years.

# %% [markdown] tags=["slide-only"]
# ## Step 1: B-splines
#
# We want a curve for the hazard, without deciding its shape beforehand.
#
# - A **B-spline** is a smooth bump, made of pieces of polynomials.
# - Lay a row of bumps along the age axis, scale each, and add them up.
#
# $$
# \log \mu(x) = \sum_{k=1}^{K} \theta_k B_k(x)
# $$

# %%
x = np.arange(10, 99) + 0.5  # the middle of each year of age, from 10 to 98

segments = len(x) // 5
margin = 0.01 * (x[-1] - x[0])  # the knots reach a little past the data
width = (x[-1] - x[0] + 2 * margin) / segments
knots = x[0] - margin + width * np.arange(-3, segments + 4)

K = segments + 3
bumps = BSpline(knots, np.eye(K), 3)  # all K cubic B-splines at once
B = bumps(x)  # a row for each age, a column for each bump

# %% tags=["show-input"]
theta = 2 + np.sin(np.arange(K) / 2)  # any coefficients will do

fig, (top, bottom) = plt.subplots(2, figsize=(5, 3.6), sharex=True)
top.plot(x, B, linewidth=1)
top.set(ylabel="B-splines")
bottom.plot(x, B * theta, linewidth=1)
bottom.plot(x, B @ theta, color="black", label="sum")
bottom.set(xlabel="Age (years)", ylabel="Scaled and added")
show(
    fig,
    caption="""The {{ K }} B-splines (top), and a curve made by scaling and adding them
    (bottom). Each coefficient acts only on the ages under its own bump.""",
    alt="""A row of identical overlapping bumps. Below, the same bumps at different
    heights, under a smooth black wave that is their sum.""",
)

# %% [markdown]
# ## Step 2: A measure of misfit
#
# Which coefficients are best? Given the exposure $E_x$, a curve predicts
# $\hat D_x = E_x \, \mu(x + 1/2)$ deaths at age $x$. We compare these with the observed
# deaths $D_x$ through the {term}`deviance`,
#
# $$
# \text{Dev} = 2 \sum_x \Big[ D_x \log \frac{D_x}{\hat D_x} - (D_x - \hat D_x) \Big].
# $$
#
# The deviance does for counts what the sum of squared errors does in ordinary
# regression. Each age adds roughly $(D_x - \hat D_x)^2 / \hat D_x$, its squared error
# in units of the variance that chance alone would give.


# %% [markdown] tags=["slide-only"]
# ## Step 2: A measure of misfit
#
# A curve predicts $\hat D_x = E_x \, \mu(x + 1/2)$ deaths. The **deviance** compares
# these with the deaths that were counted:
#
# $$
# \text{Dev} = 2 \sum_x \Big[ D_x \log \frac{D_x}{\hat D_x} - (D_x - \hat D_x) \Big]
# $$
#
# Each age adds roughly $(D_x - \hat D_x)^2 / \hat D_x$: its squared error, in units of
# chance.


# %%
def deviance(deaths, fitted):
    # xlogy(a, b) is a log(b), and is 0 where there are no deaths
    return 2 * np.sum(xlogy(deaths, deaths / fitted) - (deaths - fitted))


# %% [markdown]
# ## Step 3: A penalty
#
# With {{ K }} free coefficients, the curve of least deviance would follow the noise. So
# we charge a price for bending. Three neighbouring coefficients lie on a straight line
# if their *second difference*, $\theta_k - 2\theta_{k-1} + \theta_{k-2}$, is zero. We
# minimise
#
# $$
# \text{Dev} + \lambda \sum_{k=3}^{K} (\theta_k - 2\theta_{k-1} + \theta_{k-2})^2.
# $$
#
# The {term}`smoothing parameter` $\lambda$ (lambda) sets the price. This penalty is the
# P in P-spline. The sum can be written with a matrix, as $\theta^\top P \theta$, where
# $\top$ marks a transpose. The next cell builds that matrix $P$.

# %% [markdown] tags=["slide-only"]
# ## Step 3: A penalty
#
# With {{ K }} free coefficients the curve would follow the noise. So charge a price for
# bending, and minimise
#
# $$
# \text{Dev} + \lambda \sum_{k=3}^{K} (\theta_k - 2\theta_{k-1} + \theta_{k-2})^2
# $$
#
# - A straight line costs nothing.
# - The **smoothing parameter** $\lambda$ sets the price.

# %%
differences = np.diff(np.eye(K), 2, axis=0)  # each row is ... 0, 1, -2, 1, 0 ...
P = differences.T @ differences

# %% [markdown]
# No formula gives the minimum at once, so we start from a guess and improve it in
# rounds. This is Newton's method. Each round is a weighted regression of a column $z$
# on the bumps. It solves this equation for new coefficients $\theta$:
#
# $$
# (B^\top W B + \lambda P) \, \theta = B^\top W z.
# $$
#
# Its parts are:
#
# - $B$, the matrix of bumps from step 1, with a row for each age;
# - $z$, the log hazard that the data ask for: at each age, the current log hazard plus
#   the relative error $(D_x - \hat D_x) / \hat D_x$;
# - $W$, a matrix with the weights $\hat D_x$ on its diagonal and zeros elsewhere, so
#   that ages with many deaths count most.
#
# The function below also returns the {term}`effective dimension`, ED: the number of
# coefficients that the penalty really leaves free. It is the trace (the sum of the
# diagonal) of $(B^\top W B + \lambda P)^{-1} B^\top W B$. It falls from $K$ with no
# penalty to 2, a straight line, with a huge one.


# %% [markdown] tags=["slide-only"]
# ## Finding the minimum
#
# Repeat a weighted regression until the curve stops moving:
#
# $$
# (B^\top W B + \lambda P) \, \theta = B^\top W z
# $$
#
# - $z$ is the current log hazard plus the relative error; $W$ holds the weights
#   $\hat D_x$; $P$ is the penalty.
# - The **effective dimension**, ED, counts the coefficients that are really free. It
#   falls from $K$ to 2 as $\lambda$ grows.


# %% tags=["slide"]
def pspline(deaths, exposure, lam):
    """The coefficients, deviance and effective dimension of the fit at one lambda."""
    log_mu = np.log((deaths + 1) / exposure)  # a rough first guess
    for _ in range(100):
        fitted = exposure * np.exp(log_mu)
        z = log_mu + (deaths - fitted) / fitted
        BW = B.T * fitted
        theta = np.linalg.solve(BW @ B + lam * P, BW @ z)
        previous = log_mu
        log_mu = B @ theta
        if np.abs(log_mu - previous).max() < 1e-6:
            ed = np.trace(np.linalg.solve(BW @ B + lam * P, BW @ B))
            return theta, deviance(deaths, fitted), ed
    raise RuntimeError("the fit did not settle: try a larger lambda")


# %% [markdown]
# ## Step 4: From the hazard to the mode
#
# A smooth hazard gives a smooth life table. The share $l(x)$ who survive from age 10 to
# age $x$, and the {term}`density` of deaths $d(x)$, are
#
# $$
# l(x) = \exp\Big(-\int_{10}^{x} \mu(u) \, du\Big), \qquad d(x) = \mu(x) \, l(x).
# $$
#
# The integral adds up the hazard over all the ages $u$ lived through. $M$ is the age at
# which $d(x)$ is highest, and we look for it in steps of a hundredth of a year.

# %% [markdown] tags=["slide-only"]
# ## Step 4: From the hazard to the mode
#
# The hazard gives the survivors, and the two give the **density** of deaths:
#
# $$
# l(x) = \exp\Big(-\int_{10}^{x} \mu(u) \, du\Big)
# $$
#
# $$
# d(x) = \mu(x) \, l(x)
# $$
#
# $M$ is the age at which $d(x)$ is highest.

# %%
fine = np.arange(10, 98.5, 0.01)
fine_B = bumps(fine)


def density(theta):
    mu = np.exp(fine_B @ theta)
    return mu * np.exp(-cumulative_trapezoid(mu, fine, initial=0))


def mode(theta):
    return fine[density(theta).argmax()]


# %% [markdown]
# ## A simulated country
#
# We try the method where we know the answer, on a small country with some 3,000 deaths
# a year. Its true hazard grows exponentially, on top of a constant `c`. The constant
# bends the log hazard at young ages, and moves the true mode a little below 85. We fit
# it with a tiny, a middling and a huge $\lambda$.

# %%
truth = modalage.Gompertz(mode=85, b=0.1, c=0.001)
rng = np.random.default_rng(seed)
exposure = 3000 * truth.survival(x)
deaths = rng.poisson(exposure * truth.hazard(x))

thetas = {power: pspline(deaths, exposure, 10.0**power)[0] for power in [-3, 3, 6]}

# %% tags=["hide-input"]
observed = deaths / 3000 / truth.survival(10)  # as a share of those who reach age 10

fig, (top, bottom) = plt.subplots(2, figsize=(5, 5), sharex=True, layout="constrained")
rates = np.where(deaths > 0, deaths / exposure, np.nan)
top.semilogy(x, rates, ".", color="grey", label="simulated")
bottom.plot(x, observed, ".", color="grey", label="simulated")
for power, theta in thetas.items():
    name = f"λ = {10.0**power:,.7g}"
    top.plot(x, np.exp(B @ theta), label=name)
    bottom.plot(fine[::25], density(theta)[::25], label=name)
top.set(ylabel="Death rate (per person-year)")
bottom.set(xlabel="Age (years)", ylabel="Share who die per year of age")
top.legend()

lambdas = [step * 10.0**power for power in range(-3, 7) for step in (1, 3)][:-1]
stops = {f"{lam:,.7g}": pspline(deaths, exposure, lam)[0] for lam in lambdas}
hazards = np.exp([B @ theta for theta in stops.values()])
densities = np.array([np.interp(x, fine, density(theta)) for theta in stops.values()])
panels = [
    Panel("Rate per person-year", hazards, rates, dots=True, log=True),
    Panel("Share who die per year of age", densities, observed, dots=True),
]
notes = {
    label: f"M = {mode(theta):.1f} (the truth is {truth.mode:.1f})"
    for label, theta in stops.items()
}
show(
    fig,
    interactive=slider(x, panels, notes, "λ"),
    caption=r"""The simulated data (grey) and the P-spline as $\lambda$ changes. On a
    screen, move the slider.""",
    alt="""Death rates on a logarithmic scale, and the density of deaths, as dots with a
    fitted curve. The curve wiggles when lambda is small. When lambda is large, the log
    rate is a straight line that misses the young ages.""",
)

# %% [markdown]
# With a tiny $\lambda$ the curve chases the noise. With a huge one the log hazard is a
# straight line, which misses the bend and puts $M$ at {{ mode(thetas[6]):.1f }} when
# the truth is {{ truth.mode:.1f }}. We need something in between.
#
# ## Step 5: Choosing lambda
#
# The deviance cannot choose for us, as it always prefers less smoothing. The Bayesian
# information criterion, {term}`BIC`, adds a charge for each effective parameter. With
# $n$ ages,
#
# $$
# \text{BIC} = \text{Dev} + \text{ED} \times \log n.
# $$
#
# We take the $\lambda$ with the lowest BIC.


# %% [markdown] tags=["slide-only"]
# ## Step 5: Choosing lambda
#
# - Too small, and the curve chases the noise. Too large, and it misses real bends.
# - The deviance cannot choose: it always prefers less smoothing.
#
# So add a charge for each effective parameter, and take the lowest **BIC**. With $n$
# ages,
#
# $$
# \text{BIC} = \text{Dev} + \text{ED} \times \log n
# $$


# %% tags=["show-input"]
def search(deaths, exposure):
    """A row for each lambda."""
    rows = []
    for lam in 10 ** np.arange(-3, 6.1, 0.25):
        theta, dev, ed = pspline(deaths, exposure, lam)
        rows.append([lam, mode(theta), dev, ed, dev + ed * np.log(len(x))])
    return pd.DataFrame(rows, columns=["lam", "M", "dev", "ed", "bic"])


tried = search(deaths, exposure)
best = tried.loc[tried.bic.idxmin()]

fig, ax = plt.subplots(figsize=(5, 3.2))
ax.semilogx(tried.lam, tried.bic, label="BIC")
ax.semilogx(tried.lam, tried.dev, label="deviance")
ax.plot(best.lam, best.bic, "o", color="black", label="lowest BIC")
ax.set(xlabel=r"$\lambda$", ylabel="Criterion (lower is better)")
ax.set_ylim(0, 3 * best.bic)
ax.legend()
show(
    fig,
    caption=r"""The deviance only rises with $\lambda$, but BIC has a valley.""",
    alt="""Two curves against lambda on a logarithmic scale. The deviance is level and
    then climbs steeply. BIC lies above it, dips to a marked minimum, and then climbs
    too.""",
)

# %% [markdown]
# BIC picks $\lambda$ = {{ best.lam:,.0f }}, which uses {{ best.ed:.1f }} effective
# parameters of the {{ K }} on offer. The estimate of $M$ is {{ best.M:.1f }}, for a
# true {{ truth.mode:.1f }}. Exercise 3 asks whether that was luck.
#
# ## Denmark
#
# Real data need no new code. We fit the Danish women of {{ year }}, and then ask
# `modalage.fit` for a fit at the same $\lambda$.

# %% tags=["slide"]
counts = modalage.load_sample().select(sex=sex, years=year)
data = counts.select(ages=(10, 98)).to_frame()
D = data.deaths.to_numpy()
E = data.exposure.to_numpy()

danish = search(D, E)
ours = danish.loc[danish.bic.idxmin()]
theirs = modalage.fit(counts, "pspline", lambdas=ours.lam).to_frame().iloc[0]

both = pd.DataFrame(index=["M", "deviance", "effective dimension", "BIC"])
both["this lesson"] = list(ours[["M", "dev", "ed", "bic"]])
both["modalage.fit"] = list(theirs[["mode", "deviance", "effective_dimension", "bic"]])
assert np.allclose(both["this lesson"], both["modalage.fit"], atol=0.05)
both.round(2)

# %% [markdown] tags=["slide-only"]
# Danish women in {{ year }}: our five steps agree with the package.

# %% [markdown]
# They agree: you have written the package's method `"pspline"`. Left to itself,
# `modalage.fit` searches more values of $\lambda$, copes with sparse data, and adds an
# interval for $M$ (lesson 6). It also draws itself.

# %% tags=["show-input"]
fit = modalage.fit(counts, "pspline")
fig = fit.plot()
show(
    fig,
    caption="""The package's own fit, with $M$ = {{ fit.mode:.1f }}. The middle panel
    shows each age's *residual*: its observed minus its fitted deaths, in standard
    deviations. Most should lie between -2 and 2, with no pattern.""",
    alt="""Three panels: observed rates with a smooth curve through them, residuals
    scattered around zero, and the density of deaths with a line at its peak.""",
)

# %% [markdown]
# One residual stands out, at age 98. In these data the death rate at 98 is usually
# lower than at 97, which suggests that the person-years there are overstated. Residuals
# find flaws in data as well as in models.

# %% [markdown] tags=["slide-only"]
# ## What to remember
#
# - A P-spline is a sum of bumps, fitted to the deaths with a price on bending.
# - BIC sets the price, $\lambda$.
# - $M$ is the top of the density that the smooth hazard gives.
# - Look at the residuals: they find flaws in the data as well as in the model.

# %% [markdown]
# ## Exercises
#
# In the notebook, each question has a cell for your code. Put your answers in place of
# its three dots. Then run the next cell: it says whether they are right, and gives a
# hint if they are not.

# %% [markdown]
# ### Exercise 1: How much does lambda matter?
#
# The table `danish` holds $M$ for every $\lambda$ that we tried. Find the *range* of
# $M$, its highest value minus its lowest, over all of them. Then find it over the fits
# whose BIC is within 6 of the lowest, which the data can hardly tell apart.

# %% tags=["answer"]
range_all = ...  # in years, to two decimals
range_close = ...

# %% tags=["check"]
check.exercise_1(range_all, range_close, danish)

# %% tags=["solution"]
close = danish[danish.bic < danish.bic.min() + 6]
range_all = danish.M.max() - danish.M.min()
range_close = close.M.max() - close.M.min()
check.exercise_1(range_all, range_close, danish)

# %% [markdown] tags=["solution"]
# Among the good fits, $\lambda$ varies by a factor of
# {{ close.lam.max() / close.lam.min():.0f }} and $M$ by {{ range_close:.2f }} years.
# Over all fits $M$ varies by {{ range_all:.2f }} years. Both are small beside the jumps
# of the raw mode. We need a sensible $\lambda$, not a perfect one.

# %% [markdown]
# ### Exercise 2: A huge penalty
#
# Fit the Danish deaths `D` and exposures `E` with $\lambda = 10^9$. See that the
# effective dimension is 2 and that the log hazard is a straight line. What is its
# slope? Why does the penalty not flatten the line as well?

# %% tags=["answer"]
slope = ...  # the rise in the log hazard per year of age, to three decimals

# %% tags=["check"]
check.exercise_2(slope, counts)

# %% tags=["solution"]
theta, dev, ed = pspline(D, E, 1e9)
slopes = np.diff(B @ theta)
print(f"effective dimension {ed:.2f}, slope {slopes.min():.4f} to {slopes.max():.4f}")
slope = slopes.mean()
check.exercise_2(slope, counts)

# %% [markdown] tags=["solution"]
# Coefficients on any straight line have second differences of zero, so every line is
# free of charge. The data choose its level and its slope: two parameters. A straight
# log hazard is Gompertz's law, the subject of lesson 4.

# %% [markdown]
# ### Exercise 3: Is it really better?
#
# One lucky run proves nothing. Each row of `runs` is a new set of deaths for the
# simulated country. Estimate $M$ from each row in two ways: with a P-spline at the
# $\lambda$ in `best.lam`, and as the age in `x` with the most deaths. Compare the root
# mean square errors (lesson 2).

# %%
runs = rng.poisson(exposure * truth.hazard(x), size=(100, len(x)))

# %% tags=["answer"]
smooth_error = ...  # of the P-spline, in years, to two decimals
raw_error = ...  # of the age with the most deaths

# %% tags=["check"]
check.exercise_3(smooth_error, raw_error, runs, exposure, best.lam, truth.mode)

# %% tags=["solution"]
smooth = np.array([mode(pspline(run, exposure, best.lam)[0]) for run in runs])
raw = x[runs.argmax(axis=1)]
smooth_error = np.sqrt(np.mean((smooth - truth.mode) ** 2))
raw_error = np.sqrt(np.mean((raw - truth.mode) ** 2))
print(f"P-spline {smooth_error:.2f}, age with the most deaths {raw_error:.2f}")
check.exercise_3(smooth_error, raw_error, runs, exposure, best.lam, truth.mode)

# %% [markdown] tags=["solution"]
# From the same deaths, the P-spline's error is about {{ raw_error / smooth_error:.0f }}
# times smaller. [Which estimator should I use?](../beyond/estimators.md) makes this
# comparison for more hazards, sizes and methods.

# %% [markdown]
# ### Exercise 4: Where the ages are placed
#
# We placed the deaths at age 80 at 80.5, the middle of that year of age. Many published
# studies place them at 80. What does that do to $M$? Predict it, and then try
# `modalage.fit(counts, "pspline", age_at="start")`.

# %% tags=["answer"]
change = ...  # their M minus ours, in years

# %% tags=["check"]
check.exercise_4(change)

# %% tags=["solution"]
change = modalage.fit(counts, "pspline", age_at="start").mode - fit.mode
print(f"{change:.2f}")
check.exercise_4(change)

# %% [markdown] tags=["solution"]
# The whole curve slides half a year to the left, and $M$ with it. Trends are unharmed,
# but check the {term}`age convention` before you compare the levels in two studies.
