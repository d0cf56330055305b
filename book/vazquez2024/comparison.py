# ---
# jupyter:
#   modalage:
#     makes:
#     - vazquez2024-fig3
#     - support-vazquez2024-offset
#     - vazquez2024-fig4
#     - vazquez2024-figA1
#     - vazquez2024-figA2
# ---

# %% [markdown]
# # Four estimators compared
#
# Do the [derivative tests](derivatives.md) (DDT) find the same modal age at death $M$ as older methods?
# {cite:t}`vazquez2024` compare four estimators on women in six countries:
#
# - **DDT**, on a life table of raw death rates.
# - **Kannisto's formula** {cite:p}`kannisto2001`, which refines the age $x$ with the most life-table deaths
#   $d_x$:
#
#   $$ M = x + \frac{d_x - d_{x-1}}{(d_x - d_{x-1}) + (d_x - d_{x+1})} . $$
#
#   The paper applies it to HMD's life tables, which are smoothed at the oldest ages. We rebuild them by HMD's
#   protocol.
# - **The Gompertz law** $\mu(x) = ae^{bx}$, whose mode is $\ln(b/a)/b$.
# - **A P-spline**, fitted to each year's deaths and exposures. Its penalty is on the differences between
#   neighbouring coefficients, and not, as the paper puts it, on the number of knots.

# %% tags=["parameters"]
from modalage.compendium import papers

populations = list(papers.YEARS["vazquez2024"])  # codes such as "SWE"
sex = "female"
years = papers.YEARS["vazquez2024"]["USA"]  # [first, last]
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
gompertz_ages = [60, 109]
population = "FRATNP"  # for Figure A1
noisy = ["DNK", "NLD"]  # for Figure A2, if they are among `populations`
span = 0.75  # of its lowess
spline_lambda = 1000  # of its smoothing spline

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd
from scipy.interpolate import make_smoothing_spline
from statsmodels.nonparametric.smoothers_lowess import lowess

import modalage
from modalage.compendium import colour, exhibit, label, lines, show
from modalage.plotting.panels import grid, key_below

MODE = "Modal age at death, $M$ (years)"
WIDTHS = {"kannisto": 1, "ddt": 1, "gompertz": 1.3, "pspline": 1.6}


def finish(fig, ylabel):
    """The labels and the key that a figure's panels share."""
    plt.setp(fig.axes[-2:], xlabel="Year")
    fig.supylabel(ylabel, size="medium")
    key_below(fig)
    return fig


def draw_countries(table, column, ylabel):
    fig, axes = grid(table["population"], across=2, height=2.25)
    for code, rows in table.groupby("population"):
        for method, width in WIDTHS.items():
            own = rows[rows["method"] == method]
            lines(axes[code], own, "year", column, "method", direct=False, lw=width)
        axes[code].set_title(f"{label(code)}, {label(sex).lower()}", size="medium")
    return finish(fig, ylabel)


# %% [markdown]
# The paper gives no age ranges. We fit the Gompertz law by Poisson likelihood at ages {{ gompertz_ages[0] }}
# to {{ gompertz_ages[1] }}, and the P-spline from age 10 until the first old age with {{ min_deaths }} deaths
# or fewer. France is its total population. For all but Kannisto's formula, the age group $[x, x+1)$ stands at
# $x$, since the paper mentions no shift.
#
# ## The mode

# %%
choices = dict(populations=populations, sex=sex, years=years, age_at=age_at)
choices |= dict(min_deaths=min_deaths, gompertz_ages=gompertz_ages)


@exhibit("vazquez2024-fig3", **choices)
def modes(hmd, populations, sex, years, age_at, min_deaths, gompertz_ages):
    counts = hmd.select(populations, years=years)  # HMD's life tables need both sexes
    shared = {"sex": sex, "age_at": age_at}
    estimates = [
        modalage.estimate(counts, ["ddt", "pspline"], min_deaths=min_deaths, **shared),
        modalage.estimate(counts, "gompertz", ages=gompertz_ages, **shared),
        modalage.estimate(modalage.life_table(counts), "kannisto", sex=sex),
    ]
    return pd.concat(estimates)[[*papers.KEYS, "method", "mode", "hazard_at_mode"]]


# %%
show(draw_countries(modes, "mode", MODE), "vazquez2024-fig3")

# %% [markdown]
# Caption: All four estimators show the mode rising. DDT scatters around the P-spline, most widely in Denmark
# and the Netherlands, and Kannisto's formula tends to lie above both.
#
# Alt: Six panels, one for each country, with four lines that rise from about 80 in 1960 to about 90 in 2019.
# The lines for DDT and Kannisto's formula are jagged, and those for the P-spline and the Gompertz law are
# smoother.

# %% tags=["findings", "remove-cell"]
M = modes.pivot(index=["population", "year"], columns="method", values="mode")
gap = M.sub(M["pspline"], axis=0)
jumps = M.groupby("population").diff().abs()

# %% [markdown]
# The means of DDT and the P-spline differ by only {{ abs(gap["ddt"].mean()):.2f }} year, but single years
# differ more: the mean distance is {{ gap["ddt"]["FRATNP"].abs().mean():.2f }} year in France and
# {{ gap["ddt"]["DNK"].abs().mean():.2f }} in Denmark. From one year to the next the P-spline moves by
# {{ jumps["pspline"].mean():.2f }} year on average, DDT by {{ jumps["ddt"].mean():.2f }} and Kannisto's
# formula by {{ jumps["kannisto"].mean():.2f }}. The authors' advice to prefer P-splines for small populations
# is sound.
#
# (vazquez2024-half-year)=
# ## Does Kannisto's formula overestimate the mode?
#
# The paper reads the gap in {ref}`Figure 3 <vazquez2024-fig3>` as an upward bias of Kannisto's formula. There
# is another reading. That formula gives exact age, whereas DDT and the P-spline, with each age group placed
# at its start, come out [half a year too low](derivatives.md) even on a perfect table. If that is the whole
# story, the gap is half a year in every country, and it vanishes when the groups are placed at their
# midpoints. If the formula has a bias of its own, a gap remains.


# %% tags=["hide-input"]
@exhibit(
    "support-vazquez2024-offset",
    modes=modes,
    age_at=age_at,
    decimals=dict.fromkeys(["start", "midpoint", "se"], 3),
)
def offset(modes, age_at):
    M = modes.pivot(index=["population", "year"], columns="method", values="mode")
    # The convention only relabels the ages.
    exact = M[["pspline", "ddt"]] + (0.5 if age_at == "start" else 0)
    gaps = exact.rsub(M["kannisto"], axis=0).stack().rename("gap").reset_index()
    gaps = pd.concat([gaps, gaps.assign(population="")])  # "" is all of them
    by = gaps.groupby(["population", "method"], sort=False)["gap"]
    return by.agg(
        start=lambda gap: gap.mean() + 0.5,
        midpoint="mean",
        se="sem",
        higher_at_start=lambda gap: (gap > -0.5).mean(),
        higher_at_midpoint=lambda gap: (gap > 0).mean(),
    )


# %%
shown = pd.DataFrame(index=pd.Index(offset["population"].unique(), name="Population"))
for method, rows in offset.set_index("population").groupby("method", sort=False):
    shown[f"Over {label(method)}, ages at start"] = rows["start"].map("{:+.2f}".format)
    shown[f"Over {label(method)}, at midpoint"] = rows.apply(
        "{0.midpoint:+z.2f} ({0.se:.2f})".format, axis=1
    )
show(
    shown.rename(index=lambda code: label(code) or "All"), "support-vazquez2024-offset"
)

# %% [markdown]
# Caption: The mean excess of Kannisto's formula over the other two estimates, in years. In brackets is its
# standard error, which is the same under both conventions and treats the years as independent.
#
# Alt: A table by country. The excess is about half a year with ages at their start, and near zero with ages
# at their midpoint.

# %% tags=["findings", "remove-cell"]
pooled = offset.query("population == ''").set_index("method")
left_over = offset.query("population != '' and method == 'pspline'")
left_over = left_over.set_index("population")["midpoint"]

# %% [markdown]
# With the paper's convention we find what it found: Kannisto's formula is above the P-spline by
# {{ pooled["start"]["pspline"]:.2f }} year on average, and in {{ pooled["higher_at_start"]["pspline"]:.0% }}
# of the tables. With midpoints, {{ pooled["midpoint"]["pspline"]:+.2f }} year is left (standard error
# {{ pooled["se"]["pspline"]:.2f }}), and it is the higher in
# {{ pooled["higher_at_midpoint"]["pspline"]:.0% }}. Against DDT the remainder is
# {{ pooled["midpoint"]["ddt"]:+.2f }}. The most that is left in any country, against the P-spline, is
# {{ left_over.max():.2f }} year ({{ label(left_over.idxmax()) }}).
#
# **The half year accounts for nearly all of the gap.** Kannisto's formula is noisy, but on this evidence it
# does not overestimate the mode: the other two underestimate it. This rests on our reading of the paper's age
# convention, as we have not run the authors' code. Trends are unaffected either way.
#
# ## The ageing rate
#
# At the mode, the hazard equals the rate at which the hazard grows with age. So $\mu(M)$ estimates the
# population's ageing rate at that age. The paper does not say how it reads the hazard between whole ages.
# We take it from the fitted curve where there is one, which for Gompertz gives $b$, and otherwise interpolate
# the rates of the method's own life table.


# %%
@exhibit("vazquez2024-fig4", modes=modes)
def hazards(modes):
    return modes.drop(columns="mode")


# %%
ylabel = r"Hazard at the mode, $\mu(M)$ (per year)"
show(draw_countries(hazards, "hazard_at_mode", ylabel), "vazquez2024-fig4")

# %% [markdown]
# Caption: The hazard at the mode has risen under every estimator. The Gompertz value tends to be the lowest.
#
# Alt: Six panels, each with four lines that drift upwards from about 0.11 in 1960 to about 0.13 in 2019.
# Those for DDT and Kannisto's formula swing widely in Denmark and the Netherlands.

# %% tags=["findings", "remove-cell"]
decades = hazards.assign(decade=hazards["year"] // 10 * 10)
by_decade = decades.pivot_table("hazard_at_mode", "decade", "method")

# %% [markdown]
# Averaged over the countries, the P-spline's value went from {{ by_decade["pspline"][1960]:.3f }} in the
# 1960s to {{ by_decade["pspline"][2010]:.3f }} in the 2010s, when DDT gives {{ by_decade["ddt"][2010]:.3f }}
# and Kannisto's formula {{ by_decade["kannisto"][2010]:.3f }}. That is a little under the paper's round
# figure of {{ papers.printed("vazquez2024", "hazard_at_mode"):.2f }}. The Gompertz law gives
# {{ by_decade["gompertz"][2010]:.3f }}. Its one slope has to serve all the fitted ages, so this value depends
# on our age range.
#
# ## Which differences?
#
# A derivative can be replaced by the forward difference $f(x+1) - f(x)$, the backward difference
# $f(x) - f(x-1)$, or their mean, the centred difference. We change conditions 9.1 and 9.4. Condition 9.3
# looks backward by definition (the paper's appendix calls it 9.2).


# %%
@exhibit(
    "vazquez2024-figA1",
    population=population,
    sex=sex,
    years=years,
    age_at=age_at,
    min_deaths=min_deaths,
)
def schemes(hmd, population, sex, years, **options):
    counts = hmd.select(population, sex, years)
    fits = {
        way: modalage.fit(counts, "ddt", differences=way, **options)
        for way in ["backward", "centred", "forward"]
    }
    fits["pspline"] = modalage.fit(counts, "pspline", **options)
    table = pd.concat(fit.to_frame().assign(method=name) for name, fit in fits.items())
    return table[[*papers.KEYS, "method", "mode"]]


# %%
series = schemes.pivot(index="year", columns="method", values="mode")
apart = series.sub(series["pspline"], axis=0)
shades = {"backward": "#D55E00", "centred": colour("ddt"), "forward": "#56B4E9"}
shades["pspline"] = colour("pspline")
fig, (top, bottom) = plt.subplots(
    2, figsize=(7.5, 5.6), sharex=True, height_ratios=[3, 2]
)
for way, shade in shades.items():
    name = label(way) if way == "pspline" else f"DDT, {way}"
    for ax, table in [(top, series), (bottom, apart)]:
        ax.plot(table[way], color=shade, lw=WIDTHS.get(way, 1.1), label=name)
top.set(title=f"{label(population)}, {label(sex).lower()}", ylabel=MODE)
bottom.set(xlabel="Year", ylabel="Less the P-spline (years)")
top.legend()
show(fig, "vazquez2024-figA1")

# %% [markdown]
# Caption: DDT with three kinds of difference. On average, backward differences are
# {{ apart["backward"].mean():+.2f }} year from the P-spline, forward ones {{ apart["forward"].mean():+.2f }},
# and centred ones {{ apart["centred"].mean():+z.2f }}.
#
# Alt: Above, four lines for French women rise together from 82 to 92. Below, their gaps to the P-spline: the
# backward version is mostly positive, the forward one mostly negative, and the centred one lies between.

# %% [markdown]
# The centred version is the nearest, as the paper says. The other two are not just less exact. A one-sided
# difference is a centred one that belongs half a year to the side, so on a smooth table it would move two of
# the three crossings by half a year, and their mean by a third. On these rough tables the shift is smaller,
# but it goes the same way.
#
# ## Smoothing the yearly estimates
#
# Is DDT still nearer to the P-spline than Kannisto's formula is, once the noise is smoothed out of
# both? The paper tries two smoothers from R, and gives no settings. We use a cubic smoothing spline with
# $\lambda = {{ spline_lambda }}$, and lowess with a span of {{ span:g }}, which fits local lines where R's
# loess fits parabolas. The P-spline series is left as it is.


# %% tags=["hide-input"]
codes = [code for code in noisy if code in populations] or populations


@exhibit(
    "vazquez2024-figA2",
    modes=modes,
    codes=codes,
    span=span,
    spline_lambda=spline_lambda,
)
def smoothed(modes, codes, span, spline_lambda):
    smoothers = {
        "spline": lambda x, y: make_smoothing_spline(x, y, lam=spline_lambda)(x),
        "lowess": lambda x, y: lowess(y, x, frac=span, it=0, return_sorted=False),
    }
    chosen = modes.query("population in @codes and method != 'gompertz'")
    chosen, parts = chosen.drop(columns="hazard_at_mode").dropna(), []
    for (_, method), rows in chosen.groupby(["population", "method"], sort=False):
        for name, smooth in smoothers.items():
            year, yearly = rows["year"], rows["mode"]
            mode = yearly if method == "pspline" else smooth(year, yearly)
            parts.append(rows.assign(smoother=name, yearly=rows["mode"], mode=mode))
    return pd.concat(parts)


# %%
panels = dict(list(smoothed.groupby(["population", "smoother"], sort=False)))
fig, axes = grid(panels, across=2, height=2.4, sharey="row")
for (code, smoother), rows in panels.items():
    ax = axes[code, smoother]
    dots = dict(ls="", marker=".", alpha=0.35, mew=0, ms=6, label="_yearly")
    raw = rows[rows["method"] != "pspline"]
    lines(ax, raw, "year", "yearly", "method", direct=False, **dots)
    lines(ax, rows, "year", "mode", "method", direct=False, lw=1.5)
    ax.set_title(f"{label(code)}, {label(sex).lower()}: {smoother}", size="medium")
show(finish(fig, MODE), "vazquez2024-figA2")

# %% [markdown]
# Caption: DDT and Kannisto's formula, smoothed over time, beside the yearly P-spline. The dots are the
# estimates before smoothing.
#
# Alt: Four panels, for Denmark and the Netherlands under two smoothers. In each, the smoothed Kannisto line
# is the highest and the smoothed DDT line is nearer to the P-spline, though above it in Denmark after 1990.

# %% tags=["findings", "remove-cell"]
curves = smoothed.pivot(
    index=["population", "smoother", "year"], columns="method", values="mode"
)
away = curves.sub(curves["pspline"], axis=0)

# %% [markdown]
# Smoothed DDT is {{ away["ddt"].abs().mean():.2f }} year from the P-spline on average, and the smoothed
# Kannisto series {{ away["kannisto"].abs().mean():.2f }}, which agrees with the paper. But this is the half
# year once more. With all three on exact ages, Kannisto's distance is
# {{ (away["kannisto"] - 0.5).abs().mean():.2f }}, and there is little to choose between them.
