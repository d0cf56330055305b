# ---
# jupyter:
#   modalage:
#     makes:
#     - ouellette2011-figA1
#     - ouellette2011-figA2
#     - support-ouellette2011-identities
# ---

# %% [markdown]
# # How P-splines work
#
# How can a curve follow the data without being told its shape, and yet not follow the noise? A P-spline
# {cite:p}`eilers1996` does it in two steps. It builds the curve from more small pieces than are needed, and
# then charges a price whenever neighbouring pieces disagree. This chapter follows the paper's appendix, and
# needs no HMD data.

# %% tags=["parameters"]
basis_size = 8  # B-splines in Figure A1
fit_size = 23  # and in Figure A2
points = 100  # simulated for Figure A2
noise = 0.3  # their standard deviation
seed = 2011

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, show
from modalage.compendium.numerical import derivative
from modalage.estimators.pspline import basis, roughness
from modalage.plotting.style import scaled

# %% [markdown]
# ## Small hills that add up
#
# A cubic B-spline is a hill made of four cubic pieces, which join smoothly at the *knots*. It is zero
# everywhere else. Put such hills side by side, give hill $j$ a weight $a_j$, and their sum is a curve:
#
# $$
# z(x) = \sum_j a_j B_j(x), \qquad \text{or} \qquad \mathbf z = \mathbf B \mathbf a .
# $$
#
# This is a linear regression, with the hills as covariates. The paper gives no range for $x$; we use 0 to 1.


# %%
def hills(x, size):
    """A column for each of `size` cubic B-splines, on equal segments from 0 to 1."""
    return basis(np.asarray(x), 0, 1 / (size - 3), size)


@exhibit("ouellette2011-figA1", size=basis_size, decimals={"value": 5})
def splines(size):
    x = np.linspace(0, 1, 201)
    B = pd.DataFrame(hills(x, size), columns=range(1, size + 1))
    return B.assign(x=x).melt("x", var_name="spline").astype({"spline": int})


# %%
fig, ax = plt.subplots(figsize=(7.5, 3.2))
for j, hill in splines.groupby("spline"):
    hill, shade = hill[hill["value"] > 0], colour(j, among=range(1, basis_size + 1))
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
ax.set(xlim=(-0.05, 1.05), ylim=(0, 0.78))
show(fig, "ouellette2011-figA1")

# %% [markdown]
# Caption: Each B-spline covers four segments at most, as the shaded one does, so changing its weight changes
# the curve there and nowhere else. At every $x$ the B-splines add up to one.
#
# Alt: Eight overlapping bell-shaped curves of one size, evenly spaced from 0 to 1. Those at the two ends are
# cut off.

# %% [markdown]
# ## A price on roughness
#
# Too few hills miss real features, and too many chase noise. Rather than choose their number, take plenty and
# maximise the log-likelihood $\ell$ less a penalty on the second differences of the weights:
#
# $$
# \ell(\mathbf a) - \frac{\lambda}{2} \sum_j (a_j - 2a_{j+1} + a_{j+2})^2
# = \ell(\mathbf a) - \frac{\lambda}{2}\, \mathbf a' \boldsymbol\Delta' \boldsymbol\Delta \mathbf a .
# $$
#
# The matrix $\boldsymbol\Delta$ takes the differences, and $\lambda$ sets the price. With $\lambda = 0$ this
# is plain regression. As $\lambda$ grows, the curve tends to a straight line. For
# normal errors the solution takes one line:
#
# $$
# \hat{\mathbf a}
# = (\mathbf B' \mathbf B + \lambda \boldsymbol\Delta' \boldsymbol\Delta)^{-1} \mathbf B' \mathbf z .
# $$
#
# The paper does not describe its simulation. Ours has {{ points }} points on a sine wave, with normal noise
# of standard deviation {{ noise:g }} (seed {{ seed }}). As in the paper's mortality fits, $\lambda$ minimises
# the Bayesian information criterion, $\text{BIC} = \text{deviance} + \text{ED} \ln n$ for $n$ points. The
# deviance measures misfit. The *effective dimension* ED, the trace of the hat matrix, counts the parameters
# that the penalty leaves free.


# %%
def truth(x):
    return 2 + np.sin(2 * np.pi * x)


@exhibit("ouellette2011-figA2", size=fit_size, points=points, noise=noise, seed=seed)
def example(size, points, noise, seed):
    x = np.linspace(0, 1, points)
    z = truth(x) + np.random.default_rng(seed).normal(0, noise, points)
    B, P = hills(x, size), roughness(size)

    def solver(lam):
        return np.linalg.solve(B.T @ B + lam * P, B.T)

    def bic(lam):
        hat = B @ solver(lam)
        return np.sum((z - hat @ z) ** 2) / noise**2 + np.log(points) * np.trace(hat)

    best = min(10 ** np.linspace(-3, 4, 71), key=bic)
    weights = {"unpenalised": solver(0) @ z, "penalised": solver(best) @ z}
    grid, centres = np.linspace(0, 1, 201), (np.arange(size) - 1) / (size - 3)
    parts = [
        {"part": "point", "x": x, "observed": z},
        {"part": "coefficient", "x": centres} | weights,
        {"part": "curve", "x": grid, "truth": truth(grid)}
        | {name: hills(grid, size) @ a for name, a in weights.items()},
    ]
    table = pd.concat(map(pd.DataFrame, parts))
    return table.assign(lam=best, dimension=np.trace(B @ solver(best)))


# %% tags=["hide-input"]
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
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, (name, title) in zip(axes, titles.items(), strict=True):
    scaled = hills(curve["x"], fit_size) * weights[name].to_numpy()
    ax.plot(curve["x"], scaled, color="#56B4E9", lw=0.8)
    ax.plot(dots["x"], dots["observed"], "o", color="#888888", ms=2.5, label="Data")
    ax.plot(
        curve["x"], curve["truth"], "--", color="#D55E00", lw=1.2, label="True curve"
    )
    ax.plot(curve["x"], curve[name], color=colour("pspline"), label="Fit")
    ax.set(title=title, xlabel="$x$", ylim=(0, 4))
axes[0].set_ylabel("$z$")
axes[1].plot([], [], color="#56B4E9", lw=0.8, label="$a_j B_j(x)$")
axes[1].legend()
show(fig, "ouellette2011-figA2")

# %% [markdown]
# Caption: The same {{ fit_size }} B-splines fitted to the same points. Without a penalty the hills jump in
# height and the fit wiggles. With it they rise and fall in step, and the root mean square distance from the
# true curve drops from {{ error["unpenalised"]:.2f }} to {{ error["penalised"]:.2f }}.
#
# Alt: Two panels of points scattered about a sine wave, with a row of scaled hills beneath. The fitted line
# wiggles on the left and is smooth on the right.

# %% [markdown]
# ## From deaths to a density
#
# For mortality, the curve is the logarithm of the hazard $\mu(x)$. The deaths $D_x$ at age $x$ are Poisson,
# given the exposure $E_x$ in person-years:
#
# $$
# D_x \sim \text{Poisson}(E_x\,\mu(x)), \qquad \ln \boldsymbol\mu = \mathbf B \mathbf a .
# $$
#
# The penalty is the same, with a knot about every five ages from age 10, and $\lambda$ is sought between
# $10^{-4}$ and $10^6$. Now $\hat{\mathbf a}$ is found by repeating a weighted form of the solution above.
# From it follow survival $S$, the density of deaths $f$, the mode $M$ and the spread of deaths above it:
#
# $$
# S(x) = \exp\left(-\int_{10}^x \mu(t)\,dt\right), \qquad f(x) = \mu(x) S(x),
# $$
#
# $$
# M = \arg\max_x f(x), \qquad
# SD(M{+})^2 = \frac{\int_M^\omega (x - M)^2 f(x)\,dx}{\int_M^\omega f(x)\,dx},
# $$
#
# where $\omega$ is the highest age. The paper prints "max" for "arg max", and integrates from birth although
# its fit starts at 10. Deaths before 10 only multiply $f$ by a constant, so they change neither measure.

# %%
counts = modalage.load_sample().select(sex="female", years=2009)
fit = modalage.fit(counts, "pspline")
fit

# %% [markdown]
# That is the whole method, here for Danish women and with the package's defaults. Two of the paper's general
# statements can be tried on it. One is that $f(M) = S(M)\mu(M)$, which we compare with the slope of survival.
# The other is that saving lives only below $M$ leaves $M$ where it is. We halve the fitted hazard, and look
# for the top of the new density on a fine grid.


# %% tags=["hide-input"]
@exhibit(
    "support-ouellette2011-identities",
    sex="female",
    year=2009,
    decimals={"left": 10, "right": 10},
)
def identities(sex, year):
    fit = modalage.fit(modalage.load_sample().select(sex=sex, years=year), "pspline")
    M, h = fit.mode, 0.001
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


# %% tags=["findings", "remove-cell"]
height, below, everywhere = identities.itertuples()

# %% [markdown]
# The product is {{ height.left:.6f }} and survival falls by {{ height.right:.6f }} a year. With half the
# mortality below age {{ int(fit.mode) }}, $M$ goes from {{ below.right:.2f }} to {{ below.left:.2f }}. With
# half the mortality at every age, it goes to {{ everywhere.left:.2f }}.
