# ---
# jupyter:
#   modalage:
#     makes:
#     - ouellette2011surfaces-fig1
#     - ouellette2011surfaces-fig2
#     - support-ouellette2011surfaces-fit
#     - ouellette2011surfaces-fig3
# ---

# %% [markdown]
# # Smoothing over age and year
#
# A small country has few deaths in any one age and year, so its rates are noisy, and so is a modal age at
# death $M$ that is estimated year by year. {cite:t}`ouellette2011surfaces` let each year borrow from its
# neighbours. This chapter builds their surface for one population and turns it into a distribution of deaths.

# %% tags=["parameters"]
from modalage.compendium import papers

population = "DNK"
sex = "male"
years = [1950, 2007]
ages = [10, 109]
age_at = papers.SURFACE["age_at"]  # "start" of the age group, or "midpoint"
knot_spacing = papers.SURFACE["knot_spacing"]  # in years of age and of time

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.integrate import cumulative_simpson

import modalage
from modalage.compendium import exhibit, label, show
from modalage.estimators.pspline import basis, knots
from modalage.plotting.panels import headline
from modalage.plotting.style import scaled

grid = dict(years=years, ages=ages, knot_spacing=knot_spacing)
choices = dict(population=population, sex=sex, age_at=age_at, **grid)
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
# ## A basis of hills
#
# A [P-spline](../ouellette2011/psplines.md) over age writes the log hazard as a weighted sum of cubic
# B-splines, the columns of a matrix $B_a$. Take a second set $B_y$ over the years, and multiply every spline
# of one set by every spline of the other (a Kronecker product):
#
# $$ B = B_y \otimes B_a . $$
#
# Each product is a hill that covers a small patch of ages and years, and is zero elsewhere.


# %%
@exhibit("ouellette2011surfaces-fig1", **grid)
def hill(years, ages, knot_spacing):
    def middle_spline(name, first, last):
        left, width, segments = knots(np.array(first), np.array(last), knot_spacing)
        peak = (segments + 3) // 2
        x = left + width * (peak - 1 + np.linspace(-2.5, 2.5, 31))
        height = basis(x, left, width, segments + 3)[:, peak]
        return pd.DataFrame(
            {name: x, f"by_{name}": height, f"{name}_splines": segments + 3}
        )

    both = middle_spline("year", *years).merge(middle_spline("age", *ages), how="cross")
    return both.assign(product=both["by_year"] * both["by_age"])


# %%
fig, ax = plt.subplots(
    figsize=(7.5, 4.8), subplot_kw={"projection": "3d", "computed_zorder": False}
)
by_age, by_year = hill.drop_duplicates("age"), hill.drop_duplicates("year")
back, side = dict(zs=hill["year"].max(), zdir="y"), dict(zs=hill["age"].min(), zdir="x")
ax.plot(by_age["age"], by_age["by_age"], **back, label="B-spline in age")
ax.plot(by_year["year"], by_year["by_year"], **side, label="B-spline in year")
mesh = dict(edgecolor="white", linewidth=0.2, antialiased=True, zorder=3)
perspective(
    ax, hill.pivot(index="year", columns="age", values="product"), "Height", -50, **mesh
)
ax.set_box_aspect((4, 4, 2.4))
fig.legend(loc="upper left")
show(fig, "ouellette2011surfaces-fig1")

# %% [markdown]
# Caption: One function of the two-dimensional basis, with its two factors on the walls. With a knot about
# every {{ knot_spacing }} ages and years, the whole basis has {{ hill["age_splines"][0] }} ×
# {{ hill["year_splines"][0] }} = {{ hill["age_splines"][0] * hill["year_splines"][0] }} such hills. The paper
# gives no spacing, but speaks of about {{ papers.printed("ouellette2011surfaces", "n_basis"):g }}.
#
# Alt: A single smooth hill over a plane of age and year, with a bell-shaped curve on each of the two walls
# behind it.

# %% [markdown]
# ## From rates to a surface
#
# The deaths $D$ at each age and year are taken as Poisson counts with mean $E\mu$, for the exposure $E$ and
# the hazard $\mu$, and $\ln \mu = B\alpha$. The heights $\alpha$ of the hills maximise the penalised
# log-likelihood {cite:p}`currie2004`
#
# $$
# \ell(\alpha) - \tfrac12 \lambda_a \lVert \Delta_a^2 \alpha \rVert^2
# {}- \tfrac12 \lambda_y \lVert \Delta_y^2 \alpha \rVert^2 ,
# $$
#
# where $\Delta_a^2$ and $\Delta_y^2$ are second differences between neighbouring hills, along age and along
# time. The pair $(\lambda_a, \lambda_y)$ with the lowest Bayesian information criterion (BIC) is used.
#
# The paper names neither the order of the differences nor the oldest age. We fit ages {{ ages[0] }} to
# {{ ages[1] }}, and give no weight to a cell without exposure. As in the R code of {cite:t}`horiuchi2013`,
# the age group $[x, x+1)$ stands at $x$, which puts $M$ half a year below the exact age.


# %%
def surface(hmd, population, sex, years, ages, **options):
    counts = hmd.select(population=population, sex=sex, years=years, ages=ages)
    return modalage.fit(counts, "pspline2d", **options)


def by_year_and_age(fit, **curves):
    """Tabulate curves of the fit at each whole age, as far as every year has data."""
    reach = fit.to_frame()
    age = np.arange(reach["first_age"].min(), reach["last_age"].min() + 1)
    cells = pd.MultiIndex.from_product([fit.years, age], names=["year", "age"])
    return pd.DataFrame(
        {name: curve(age).ravel() for name, curve in curves.items()}, cells
    ).reset_index()


@exhibit("ouellette2011surfaces-fig2", **choices)
def smooth(hmd, **choices):
    fit = surface(hmd, **choices)
    return by_year_and_age(fit, rate=fit.hazard)


# %%
def raw_and_smooth(hmd):
    cells = hmd.select(population, sex, years, ages).to_frame()
    cells = cells.merge(smooth[["year", "age"]])
    cells = cells.query("deaths > 0 and exposure > 0")
    raw = cells.assign(rate=cells["deaths"] / cells["exposure"])
    fig = plt.figure(figsize=(7.5, 3.9), layout="none")
    for left, name, table in [(0.045, "Observed", raw), (0.53, "Smoothed", smooth)]:
        ax = fig.add_axes((left, 0.05, 0.44, 0.88), projection="3d")
        rates = np.log10(table.pivot(index="year", columns="age", values="rate"))
        perspective(ax, rates, "", -125, vmin=-4, vmax=0)
        ax.set_zticks(range(-4, 1), ["0.0001", "0.001", "0.01", "0.1", "1"])
        ax.set(zlim=(min(-4.5, np.log10(smooth["rate"].min())), 0.6))
        ax.set_title(name, y=0.97, loc="center")
    headline(fig, f"{title}: deaths per person-year, on a log scale")
    return fig


show(raw_and_smooth, "ouellette2011surfaces-fig2")

# %% [markdown]
# Caption: Observed death rates and the surface fitted to them. Smoothing removes the noise at the youngest
# and oldest ages, where deaths are few, and keeps the steep rise of mortality in the late teens. A cell
# without deaths has no logarithm, so it is left out on the left, but it counts in the fit. Ages above
# {{ smooth["age"].max() }}, which some years lack, are fitted but not drawn. The stored table holds the
# fitted rates only.
#
# Alt: Two surfaces of log death rates that rise with age. The left one is jagged at both ends of the age
# range, and the right one is smooth.

# %% [markdown]
# Is what the surface leaves out only chance? If so, the residuals $(D - E\hat\mu) / \sqrt{E\hat\mu}$ have a
# standard deviation of 1, and one says nothing about the next. We look at cells with at least five expected
# deaths.


# %% tags=["hide-input"]
@exhibit("support-ouellette2011surfaces-fit", decimals={"density_error": 8}, **choices)
def checks(hmd, **choices):
    fit = surface(hmd, **choices)
    cells = fit.residuals().eval("z = (deaths - fitted) / fitted ** 0.5")
    z = cells.query("fitted >= 5").pivot(index="year", columns="age", values="z")
    summary = fit.to_frame().head(1)[["population", "sex", "effective_dimension"]]
    free = 1 - summary["effective_dimension"] / len(cells)

    # The density again, by a different rule of integration.
    age = np.arange(choices["ages"][0], min(choices["ages"][1], 95), 0.05)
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
# The surface spends {{ checks["effective_dimension"][0]:.0f }} effective parameters on
# {{ checks["cells"][0]:, }} cells. The residuals have a standard deviation of
# {{ checks["residual_sd"][0]:.2f }}. Their correlation is {{ checks["next_age"][0]:.2f }} between
# neighbouring ages and {{ checks["next_year"][0]:.2f }} between neighbouring years. So chance accounts for
# most of the roughness here, as the paper assumes, though not for all of it.
#
# ## From the surface to the ages at death
#
# Each year $y$ is a slice of the surface, and gives a period distribution of deaths:
#
# $$ f(x, y) = \mu(x, y) \exp\Big(-\int_{x_0}^x \mu(u, y)\,du\Big) . $$
#
# The paper integrates from birth, but the surface starts at $x_0 = {{ ages[0] }}$, so this is the density
# among those who reach that age. That changes its height, and not the place of its peak,
# $M(y) = \arg\max_x f(x, y)$. (The paper prints max for arg max.)


# %%
@exhibit("ouellette2011surfaces-fig3", decimals={"density": 6, "mode": 2}, **choices)
def deaths(hmd, **choices):
    fit = surface(hmd, **choices)
    table = by_year_and_age(fit, density=fit.density)
    return table.merge(fit.to_frame()[["year", "mode"]])


# %%
fig, ax = plt.subplots(
    figsize=(7.5, 5), subplot_kw={"projection": "3d", "computed_zorder": False}
)
percent = 100 * deaths.pivot(index="year", columns="age", values="density")
perspective(ax, percent, "Deaths per year of age (%)", -102, elevation=38)
mode = deaths.groupby("year")["mode"].first()
ridge = {"color": "#CC3311", "zorder": 3, "label": "Modal age at death, $M$"}
ax.plot(mode, mode.index, percent.max(axis=1), **ridge)
ax.set_box_aspect((5, 4.5, 2.2), zoom=1.1)
fig.legend(loc="upper right")
headline(fig, title)
show(fig, "ouellette2011surfaces-fig3")

# %% [markdown]
# Caption: The distribution of ages at death in each year, with $M$ along its ridge. The ridge first sinks and
# moves to younger ages, from {{ mode.iloc[0]:.1f }} years in {{ mode.index[0] }} to {{ mode.min():.1f }} in
# {{ mode.idxmin() }}. It then rises again, and reaches {{ mode.iloc[-1]:.1f }} in {{ mode.index[-1] }}.
#
# Alt: A long ridge over age and year, peaking near age 80. It has a saddle around 1980 and bends towards
# older ages at its far end.

# %% [markdown]
# The surface gives $M$ as a smooth function of time. That is its use, and also its limit: a year with an
# epidemic is smoothed away with the noise. [The next chapter](countries.md) fits the same model to ten
# countries.
