# %% [markdown]
# # Smoothing over age and year
#
# A small country has few deaths at any one age in any one year. So its death rates are
# noisy, and so is a {term}`modal age at death`, $M$, that is estimated year by year.
# {cite:t}`ouellette2011surfaces` let each year borrow from its neighbours. They fit one
# smooth surface to the rates of all ages and years.
#
# The surface shows that Danish men's $M$ fell for decades before it rose:

# %%
import modalage

counts = modalage.load_hmd("DNK", sex="male", years=(1950, 2007), ages=(10, 109))
fit = modalage.fit(counts, "pspline2d", age_at="start", knot_spacing=5)
M = fit.to_frame().set_index("year")["mode"]
for year in [1950, M.idxmin(), 2007]:
    print(f"{year}: M = {M[year]:.1f}")

# %% [markdown]
# The ages and options are [our choices for this paper](#surfaces-recipe). This chapter
# builds that surface step by step.

# %% tags=["parameters"]
from modalage.compendium import papers

population = "DNK"
sex = "male"
years = [1950, 2007]
ages = [10, 109]
age_at = papers.SURFACE["age_at"]  # "start" of the age group, or "midpoint"
knot_spacing = papers.SURFACE["knot_spacing"]  # in years of age and of time

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.integrate import cumulative_simpson

import modalage
from modalage.compendium import exhibit, label, show
from modalage.estimators.pspline import basis, knots
from modalage.plotting.panels import NARROW, headline
from modalage.plotting.style import scaled

title = f"{label(population)}, {label(sex).lower()}"


def perspective(ax, z, zlabel, azimuth, elevation=24, **style):
    """Draw a table of years by ages as a surface."""
    age, year = np.meshgrid(z.columns, z.index)
    style = dict(linewidth=0, antialiased=False) | style
    style |= dict(cmap="viridis", rasterized=True)
    ax.plot_surface(age, year, z.to_numpy(), rstride=1, cstride=1, **style)
    ax.set(xlabel="Age (years)", ylabel="Year", zlabel=zlabel)
    ax.locator_params(nbins=6, steps=[1, 2, 10])
    # In 3D, matplotlib adds 8 points to a tick's padding and 21 to a label's.
    ax.tick_params(pad=scaled(11.5) - 8)
    ax.xaxis.labelpad = ax.zaxis.labelpad = scaled(25) - 21
    ax.yaxis.labelpad = scaled(31) - 21
    ax.view_init(elev=elevation, azim=azimuth)
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.set_pane_color("white")


# %% [markdown]
# ## Hills in two directions
#
# A [P-spline](../ouellette2011/psplines.md) builds a curve over age from a row of small
# smooth hills, called B-splines. A surface needs hills that have a place in time as
# well as in age. We make them in three steps:
#
# 1. Lay a row of B-splines along the ages.
# 2. Lay a second row along the years.
# 3. Multiply every B-spline of the first row by every B-spline of the second.
#
# A product is zero wherever either of its factors is. So each product is a hill that
# covers one small patch of ages and years
# ({ref}`Figure 1 <ouellette2011surfaces-fig1>`). Together the hills cover the whole
# plane, like an egg carton.
#
# The paper writes this with matrices. If $B_a$ holds the B-splines over age and $B_y$
# those over years, the matrix of all their products is the *Kronecker product*
# $B = B_y \otimes B_a$.


# %%
def middle_spline(name, first, last):
    """The B-spline in the middle of a row, and the number in that row."""
    left, width, segments = knots(np.array(first), np.array(last), knot_spacing)
    size = segments + 3
    x = left + width * (size // 2 - 1 + np.linspace(-2.5, 2.5, 31))
    height = basis(x, left, width, size)[:, size // 2]
    return pd.DataFrame({name: x, f"by_{name}": height, f"{name}_splines": size})


@exhibit("ouellette2011surfaces-fig1")
def hill():
    both = middle_spline("year", *years).merge(middle_spline("age", *ages), how="cross")
    return both.assign(product=both["by_year"] * both["by_age"])


# %%
fig, ax = plt.subplots(
    figsize=(NARROW, 4), subplot_kw={"projection": "3d", "computed_zorder": False}
)
by_age = hill.drop_duplicates("age")
by_year = hill.drop_duplicates("year")
back = dict(zs=hill["year"].max(), zdir="y")
side = dict(zs=hill["age"].min(), zdir="x")
ax.plot(by_age["age"], by_age["by_age"], **back, label="B-spline in age")
ax.plot(by_year["year"], by_year["by_year"], **side, label="B-spline in year")
mesh = dict(edgecolor="white", linewidth=0.2, antialiased=True, zorder=3)
perspective(
    ax, hill.pivot(index="year", columns="age", values="product"), "Height", -50, **mesh
)
ax.set_box_aspect((4, 4, 2.4), zoom=0.9)
fig.legend(loc="upper left")
show(
    fig,
    "ouellette2011surfaces-fig1",
    caption="""One hill of the surface, with its two factors on the walls. We use
    {{ hill["age_splines"][0] }} B-splines over age and {{ hill["year_splines"][0] }}
    over years, which makes {{ hill["age_splines"][0] * hill["year_splines"][0] }} such
    hills. The paper speaks of about
    {{ papers.printed("ouellette2011surfaces", "n_basis"):g }}.""",
    alt="""A single smooth hill over a plane of age and year, with a bell-shaped curve
    on each of the two walls behind it.""",
)

# %% [markdown]
# ## From rates to a surface
#
# The {term}`hazard` $\mu$ is the true death rate at an age and in a year. We model its
# logarithm as a sum of the hills, each multiplied by its own weight. With the weights
# in a vector $\alpha$, that is $\ln \mu = B\alpha$.
#
# Which weights are best? They should do two things {cite:p}`currie2004`:
#
# - **Fit the deaths.** The deaths at each age and year are taken to be a Poisson count,
#   whose mean is the hazard times the {term}`exposure`. The log-likelihood
#   $\ell(\alpha)$ says how well the weights explain them.
# - **Keep the surface smooth.** Three neighbouring weights lie on a straight line if
#   their second difference is zero. Let $R_a$ be the sum of the squared second
#   differences along age, and $R_y$ the same along the years. Each measures how much
#   the surface bends in its direction.
#
# The fit balances the two, by maximising
#
# $$
# \ell(\alpha) - \tfrac12 \lambda_a R_a - \tfrac12 \lambda_y R_y .
# $$
#
# There are two prices of bending, $\lambda_a$ and $\lambda_y$, because mortality may be
# smoother in one direction than in the other. We take the pair with the lowest
# {term}`BIC`, a criterion that weighs misfit against the number of parameters. (The
# paper does not say that its differences are second ones. That is the usual choice.)


# %%
def surface():
    counts = modalage.load_hmd(population, sex=sex, years=years, ages=ages)
    return modalage.fit(counts, "pspline2d", age_at=age_at, knot_spacing=knot_spacing)


def by_year_and_age(fit, name, curve):
    """A curve of the fit at each whole age, as far as every year has data."""
    reach = fit.to_frame()
    age = np.arange(reach["first_age"].min(), reach["last_age"].min() + 1)
    cells = pd.MultiIndex.from_product([fit.years, age], names=["year", "age"])
    return pd.DataFrame({name: curve(age).ravel()}, cells).reset_index()


@exhibit("ouellette2011surfaces-fig2")
def smooth():
    fit = surface()
    return by_year_and_age(fit, "rate", fit.hazard)


# %%
def raw_and_smooth():
    cells = modalage.load_hmd(population, sex, years, ages).to_frame()
    cells = cells.merge(smooth[["year", "age"]])
    cells = cells.query("deaths > 0 and exposure > 0")
    raw = cells.assign(rate=cells["deaths"] / cells["exposure"])
    fig = plt.figure(figsize=(NARROW, 7), layout="none")
    for foot, name, table in [(0.52, "Observed", raw), (0.04, "Smoothed", smooth)]:
        ax = fig.add_axes((0, foot, 1, 0.45), projection="3d")
        ax.set_box_aspect((5, 5, 3), zoom=1.1)
        rates = np.log10(table.pivot(index="year", columns="age", values="rate"))
        perspective(ax, rates, "", -125, vmin=-4, vmax=0)
        ax.set_zticks(range(-4, 1), ["0.0001", "0.001", "0.01", "0.1", "1"])
        ax.set(zlim=(min(-4.5, np.log10(smooth["rate"].min())), 0.6))
        fig.text(0.01, foot + 0.39, name, size="large")
    headline(fig, f"{title}: deaths per person-year (log scale)")
    return fig


show(
    raw_and_smooth,
    "ouellette2011surfaces-fig2",
    caption="""Smoothing removes the noise at the youngest and oldest ages, where deaths
    are few. It keeps the steep rise of mortality in the late teens. A rate of zero has
    no logarithm, so it is missing from the observed rates,
    though it counts in the fit. Ages above
    {{ smooth["age"].max() }} are fitted but not drawn. The stored table holds the
    fitted rates only.""",
    alt="""Two surfaces of log death rates that rise with age. The first is jagged at
    both ends of the age range, and the second is smooth.""",
)

# %% [markdown]
# ### Did we remove only noise?
#
# The surface replaces many rates by few parameters, so it could have erased something
# real. The *residuals* tell us. A residual is the observed deaths $D$ less the fitted
# deaths $\hat D$, in units of the Poisson standard deviation:
#
# $$
# z = \frac{D - \hat D}{\sqrt{\hat D}}.
# $$
#
# If only chance is left over, the residuals have a standard deviation of 1, and one
# residual says nothing about its neighbours. We check this wherever at least five
# deaths are expected.


# %%
@exhibit("support-ouellette2011surfaces-fit", decimals={"density_error": 8})
def checks():
    fit = surface()
    cells = fit.residuals().eval("z = (deaths - fitted) / fitted ** 0.5")
    z = cells.query("fitted >= 5").pivot(index="year", columns="age", values="z")
    summary = fit.to_frame().head(1)[["population", "sex", "effective_dimension"]]
    free = 1 - summary["effective_dimension"] / len(cells)

    # The density again, by a different rule of integration.
    age = np.arange(ages[0], min(ages[1], 95), 0.05)
    hazard = fit.hazard(age)
    density = hazard * np.exp(-cumulative_simpson(hazard, x=age, initial=0))
    return summary.assign(
        cells=len(cells),
        residual_sd=np.sqrt(np.nanmean(z**2) / free),
        next_age=z.stack().corr(z.shift(axis=1).stack()),
        next_year=z.stack().corr(z.shift().stack()),
        density_error=np.abs(density / fit.density(age) - 1).max(),
    )


# %% [markdown]
# The surface uses {{ checks["effective_dimension"][0]:.0f }}
# {term}`effective parameters <effective dimension>` for {{ checks["cells"][0]:, }}
# counts of deaths. Its residuals have
#
# - a standard deviation of {{ checks["residual_sd"][0]:.2f }};
# - a correlation of {{ checks["next_age"][0]:.2f }} between neighbouring ages;
# - a correlation of {{ checks["next_year"][0]:.2f }} between neighbouring years.
#
# So most of what the surface leaves out is chance, as the paper assumes, though not
# quite all of it.
#
# ## From the surface to the ages at death
#
# Cut the surface at one year $y$. The slice is that year's hazard by age, $\mu(x, y)$.
# As for a single year's P-spline, it gives the {term}`density` of deaths, which is the
# hazard times the share who survive:
#
# $$
# f(x, y) = \mu(x, y) \,e^{-\int_{ {{ ages[0] }} }^x \mu(u, y)\,du} .
# $$
#
# The paper writes this integral from birth. The surface starts at age {{ ages[0] }}, so
# ours is the density among those who reach that age. That changes the density's height,
# but not the place of its peak.
#
# The age of the peak is that year's $M$. (The paper's formula says "max", the height,
# where it means "arg max", the age.) Setting the years' densities side by side gives a
# ridge, with $M$ along its crest.


# %%
@exhibit("ouellette2011surfaces-fig3", decimals={"density": 6, "mode": 2})
def deaths():
    fit = surface()
    table = by_year_and_age(fit, "density", fit.density)
    return table.merge(fit.to_frame()[["year", "mode"]])


# %%
fig, ax = plt.subplots(
    figsize=(NARROW, 4.2), subplot_kw={"projection": "3d", "computed_zorder": False}
)
percent = 100 * deaths.pivot(index="year", columns="age", values="density")
perspective(ax, percent, "Deaths per year of age (%)", -102, elevation=38)
mode = deaths.groupby("year")["mode"].first()
ridge = {"color": "#CC3311", "zorder": 3, "label": "Modal age at death, $M$"}
ax.plot(mode, mode.index, percent.max(axis=1), **ridge)
ax.set_box_aspect((5, 4.5, 2.2), zoom=1)
fig.legend(loc="upper right")
headline(fig, title)
show(
    fig,
    "ouellette2011surfaces-fig3",
    caption="""The distribution of ages at death in each year, with $M$ along its ridge.
    The ridge first sinks and moves to younger ages, from {{ mode.iloc[0]:.1f }} years
    in {{ mode.index[0] }} to {{ mode.min():.1f }} in {{ mode.idxmin() }}. It then rises
    again, and reaches {{ mode.iloc[-1]:.1f }} in {{ mode.index[-1] }}.""",
    alt="""A long ridge over age and year. It has a saddle midway through the years, and
    bends towards older ages at its far end.""",
)

# %% [markdown]
# The surface gives $M$ as a smooth function of time. That is its use, and also its
# limit: a year with an epidemic is smoothed away along with the noise.
#
# [The next chapter](countries.md) fits the same model to ten countries, and [the
# verdict on this paper](#verdict-ouellette2011surfaces) says how its claims fare.
