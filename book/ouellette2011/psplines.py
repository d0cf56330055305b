# %% [markdown]
# # How P-splines work
#
# How can a curve follow the data without being told its shape, and yet not follow the
# noise? A P-spline {cite:p}`eilers1996` does it in two steps. It builds the curve from
# more small pieces than are needed. Then it charges a price whenever the pieces make
# the curve bend.
#
# {cite:t}`ouellette2011` fit such a curve to death rates, and read the
# {term}`modal age at death`, $M$, off it. In the package, that is one call. Here it is
# for Danish women in 2009:

# %%
import modalage

counts = modalage.load_sample().select(sex="female", years=2009)  # Denmark
fit = modalage.fit(counts, "pspline")
low, high = fit.interval()
print(f"M = {fit.mode:.1f}")
print(f"95% interval: {low:.1f} to {high:.1f}")
print(f"Spread above M: {fit.sd_above_mode:.1f} years")

# %% [markdown]
# The interval is our addition. It comes from a second fit, the
# {term}`calibrated spline`, so $M$ need not lie in its middle.
#
# This chapter follows the paper's appendix, to explain how the call finds $M$ and the
# spread. It assumes that you know linear regression. To build the method yourself, in
# code, see [lesson 3 of the course](../course/psplines.md).

# %% tags=["parameters"]
basis_size = 8  # B-splines in Figure A1
fit_size = 23  # and in Figure A2
points = 100  # simulated for Figure A2
noise = 0.3  # their standard deviation
seed = 2011

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, show
from modalage.compendium.numerical import derivative
from modalage.estimators.pspline import basis, roughness
from modalage.plotting.panels import NARROW
from modalage.plotting.style import scaled

# %% [markdown]
# ## Small hills that add up
#
# The pieces are called *B-splines*. Cut the $x$ axis into equal segments, at points
# called *knots*. A cubic B-spline is a smooth hill that covers four neighbouring
# segments, and is zero everywhere else. On each segment it is a cubic polynomial.


# %%
def hills(x, size):
    """A column for each of `size` cubic B-splines, on equal segments from 0 to 1."""
    return basis(np.asarray(x), 0, 1 / (size - 3), size)


@exhibit("ouellette2011-figA1", decimals={"value": 5})
def splines():
    x = np.linspace(0, 1, 201)
    B = pd.DataFrame(hills(x, basis_size), columns=range(1, basis_size + 1))
    return B.assign(x=x).melt("x", var_name="spline").astype({"spline": int})


# %%
fig, ax = plt.subplots()
for j, hill in splines.groupby("spline"):
    hill = hill[hill["value"] > 0]
    shade = colour(j, among=range(1, basis_size + 1))
    ax.plot(hill["x"], hill["value"], color=shade)
    top = hill.loc[hill["value"].idxmax(), ["x", "value"]]
    offset = scaled(1) * np.array({1: (-9, 0), basis_size: (9, 0)}.get(j, (0, 5)))
    ax.annotate(f"$B_{{{j}}}$", top, offset, textcoords="offset points", ha="center")
    if j == basis_size // 2:
        ax.fill_between(hill["x"], hill["value"], color=shade, alpha=0.15)
knots = np.linspace(0, 1, basis_size - 2)
ax.plot(knots, 0 * knots, "^", color="black", ms=7, clip_on=False, zorder=3)
ax.set_title(f"{basis_size} cubic B-splines")
ax.set(xlabel="$x$ (triangles mark the knots)", ylabel="$B_j(x)$")
ax.set(xlim=(-0.08, 1.08), ylim=(0, 0.78))
show(
    fig,
    "ouellette2011-figA1",
    caption="""Each B-spline covers four segments at most, as the shaded one does, so
    changing its weight changes the curve there and nowhere else. At every $x$ the
    B-splines add up to one.""",
    alt="""Eight overlapping bell-shaped curves of one size, evenly spaced from 0 to 1.
    Those at the two ends are cut off.""",
)

# %% [markdown]
# Call the hills $B_1(x), B_2(x), \dots$. Multiply each by a weight $a_j$, and add them
# up. The sum is a smooth curve:
#
# $$
# z(x) = \sum_j a_j B_j(x).
# $$
#
# A large weight lifts the curve above its own hill and nowhere else, so the right
# weights can give almost any shape.
#
# Finding the weights is a linear regression, with the hills as the explanatory
# variables. In matrix form it is $\mathbf z \approx \mathbf B \mathbf a$. The vector
# $\mathbf z$ holds the observed values, and $\mathbf a$ the weights. The matrix
# $\mathbf B$ holds the hills' heights, with a row for each data point and a column for
# each hill.
#
# ## A price on roughness
#
# How many hills should we use? Too few miss real features, and too many chase the
# noise. A P-spline avoids the choice. It takes plenty of hills, and adds a *penalty*,
# which is the P in its name.
#
# Three neighbouring weights lie on a straight line if their *second difference*,
# $a_j - 2a_{j+1} + a_{j+2}$, is zero. So the squared second differences measure how
# much the curve bends. We choose the weights that maximise
#
# $$
# \ell(\mathbf a) - \frac{\lambda}{2} \sum_j (a_j - 2a_{j+1} + a_{j+2})^2.
# $$
#
# The first term, the log-likelihood $\ell$, rewards a close fit to the data. The second
# term charges for bending. The {term}`smoothing parameter` $\lambda$ (lambda) sets the
# price:
#
# - With $\lambda = 0$, bending is free, and we have an ordinary regression.
# - With a huge $\lambda$, no bending is worth its price, and the curve is a straight
#   line.
#
# If the errors are normal, the best weights have a formula. Let $\boldsymbol\Delta$ be
# the matrix that takes second differences, and let a prime mark a transpose. Then
#
# $$
# \hat{\mathbf a} = (\mathbf B' \mathbf B
# + \lambda \boldsymbol\Delta' \boldsymbol\Delta)^{-1} \mathbf B' \mathbf z .
# $$
#
# This is the formula of least squares, with one more term.
#
# ### Choosing the price
#
# The paper lets the data choose $\lambda$. It tries many values, and keeps the one with
# the lowest Bayesian information criterion. For $n$ data points,
#
# $$
# \text{BIC} = \text{deviance} + \text{ED} \times \ln n.
# $$
#
# The {term}`deviance` measures misfit, like a sum of squared errors. ED is the
# {term}`effective dimension`, the number of parameters that the penalty really leaves
# free. A larger $\lambda$ raises the deviance and lowers ED, and BIC strikes a balance
# between the two.
#
# {ref}`Figure A2 <ouellette2011-figA2>` tries this where we know the true curve. The
# paper does not describe its own simulation. Ours has {{ points }} points on a sine
# wave, with normal noise whose standard deviation is {{ noise:g }}.


# %%
def truth(x):
    return 2 + np.sin(2 * np.pi * x)


@exhibit("ouellette2011-figA2")
def example():
    x = np.linspace(0, 1, points)
    z = truth(x) + np.random.default_rng(seed).normal(0, noise, points)
    B = hills(x, fit_size)
    P = roughness(fit_size)

    def solver(lam):
        return np.linalg.solve(B.T @ B + lam * P, B.T)

    def bic(lam):
        hat = B @ solver(lam)
        return np.sum((z - hat @ z) ** 2) / noise**2 + np.log(points) * np.trace(hat)

    best = min(10 ** np.linspace(-3, 4, 71), key=bic)
    weights = {"unpenalised": solver(0) @ z, "penalised": solver(best) @ z}
    grid = np.linspace(0, 1, 201)
    centres = (np.arange(fit_size) - 1) / (fit_size - 3)
    parts = [
        {"part": "point", "x": x, "observed": z},
        {"part": "coefficient", "x": centres} | weights,
        {"part": "curve", "x": grid, "truth": truth(grid)}
        | {name: hills(grid, fit_size) @ a for name, a in weights.items()},
    ]
    table = pd.concat(map(pd.DataFrame, parts))
    return table.assign(lam=best, dimension=np.trace(B @ solver(best)))


# %%
parts = example.groupby("part")
dots, weights, curve = map(parts.get_group, ["point", "coefficient", "curve"])
misses = curve[["unpenalised", "penalised"]].sub(curve["truth"], axis=0)
error = np.sqrt((misses**2).mean())

# %%
lam, dimension = example[["lam", "dimension"]].iloc[0]
titles = {
    "unpenalised": f"No penalty: {fit_size} parameters",
    "penalised": rf"$\lambda$ = {lam:.2g}: {dimension:.1f} effective parameters",
}
fig, axes = plt.subplots(2, sharex=True, figsize=(NARROW, 5.6))
for ax, (name, title) in zip(axes, titles.items(), strict=True):
    weighted = hills(curve["x"], fit_size) * weights[name].to_numpy()
    ax.plot(curve["x"], weighted, color="#56B4E9", lw=0.8)
    ax.plot(dots["x"], dots["observed"], "o", color="#888888", ms=2.5, label="Data")
    ax.plot(
        curve["x"], curve["truth"], "--", color="#D55E00", lw=1.2, label="True curve"
    )
    ax.plot(curve["x"], curve[name], color=colour("pspline"), label="Fit")
    ax.set(title=title, ylabel="$z$", ylim=(0, 4))
axes[1].set_xlabel("$x$")
axes[1].plot([], [], color="#56B4E9", lw=0.8, label="$a_j B_j(x)$")
axes[1].legend(ncols=2)
show(
    fig,
    "ouellette2011-figA2",
    caption="""The same {{ fit_size }} B-splines fitted to the same points. Without a
    penalty the hills jump in height and the fit wiggles. With it they rise and fall in
    step, and the root mean square distance from the true curve drops from
    {{ error["unpenalised"]:.2f }} to {{ error["penalised"]:.2f }}.""",
    alt="""Two panels of points scattered about a sine wave, with a row of scaled hills
    beneath. The fitted line wiggles in the first and is smooth in the second.""",
)

# %% [markdown]
# ## From deaths to the mode
#
# For mortality, $x$ is age, and the curve is the logarithm of the {term}`hazard`
# $\mu(x)$, the true death rate. Using the logarithm keeps the hazard positive. There
# are four steps.
#
# **Step 1: fit the hazard.** We observe $D_x$ deaths in $E_x$ person-years of
# {term}`exposure`. The deaths are taken to be a Poisson count:
#
# $$
# \begin{aligned}
# D_x &\sim \text{Poisson}\big(E_x\,\mu(x)\big), \\
# \ln \mu(x) &= \sum_j a_j B_j(x).
# \end{aligned}
# $$
#
# The fit starts at age 10, and has a knot about every five years of age. The penalty
# and BIC are as above. Poisson counts have no formula for the best weights, so the
# computer repeats a weighted regression until the weights settle.
#
# **Step 2: find the deaths by age.** The hazard gives the share $S(x)$ who survive from
# age 10 to age $x$. It also gives the {term}`density` $f(x)$, the share who die per
# year of age:
#
# $$
# \begin{aligned}
# S(x) &= \exp\left(-\int_{10}^x \mu(t)\,dt\right), \\
# f(x) &= \mu(x)\,S(x).
# \end{aligned}
# $$
#
# The paper writes this integral from birth, although its fit starts at 10. That does no
# harm. Deaths before age 10 only multiply $f$ by a constant, which changes neither of
# the two measures below.
#
# **Step 3: find the peak.** $M$ is the age at which $f(x)$ is highest. (The paper's
# formula says "max", the height, where it means "arg max", the age.)
#
# **Step 4: measure the spread.** Take those who outlive $M$, and ask by how many years
# they do so. The root mean square of those years is called {term}`SD(M+)`. With
# $\omega$ for the highest age,
#
# $$
# SD(M{+})^2 = \frac{\int_M^\omega (x - M)^2 f(x)\,dx}{\int_M^\omega f(x)\,dx}.
# $$
#
# Steps 3 and 4 give the two measures at the top of this page.
#
# ## Two checks
#
# The paper makes two general statements, which we can try on the Danish fit at the top
# of this page.


# %%
@exhibit(
    "support-ouellette2011-identities",
    sex="female",
    year=2009,
    decimals={"left": 10, "right": 10},
)
def identities(sex, year):
    fit = modalage.fit(modalage.load_sample().select(sex=sex, years=year), "pspline")
    M = fit.mode
    h = 0.001  # a small step of age
    age = np.arange(40, 110, h)
    hazard = fit.hazard(age)

    def mode(mu):
        return age[np.argmax(mu * np.exp(-h * (np.cumsum(mu) - mu / 2)))]

    slope = -derivative(fit.survival, M, h)
    cut = np.where(age < int(M), hazard / 2, hazard)
    rows = [
        ("density at the mode", fit.survival(M) * fit.hazard(M), slope),
        ("cut below the mode", mode(cut), mode(hazard)),
        ("cut at every age", mode(hazard / 2), mode(hazard)),
    ]
    return pd.DataFrame(rows, columns=["check", "left", "right"])


# %%
height, below, everywhere = identities.itertuples()

# %% [markdown]
# **The height of the peak is $S(M)\,\mu(M)$.** That product is {{ height.left:.6f }}.
# The density should also be the speed at which survival falls, and at $M$ the survival
# curve falls by {{ height.right:.6f }} a year.
#
# **Saving lives only below $M$ leaves $M$ where it is.** The fit has
# $M = {{ below.right:.2f }}$. If we halve the hazard at all ages below
# {{ int(below.right) }}, the new density peaks at {{ below.left:.2f }}. If we halve it
# at every age, the peak moves to {{ everywhere.left:.2f }}. So $M$ rises only when the
# old themselves die less.
#
# [The verdict on this paper](#verdict-ouellette2011) says how its other claims fare.
