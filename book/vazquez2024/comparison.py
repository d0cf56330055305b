# %% [markdown]
# # Four estimators compared
#
# Do the [discretized derivative tests](derivatives.md) (DDT) find the same
# {term}`modal age at death`, $M$, as older methods? {cite:t}`vazquez2024` compare four
# estimators. They find that DDT is close to the P-spline, and that Kannisto's formula
# tends to overestimate $M$.
#
# We find the same gap between Kannisto's formula and DDT, but another cause. The gap
# all but vanishes when each year of age is placed at its middle, and not [at its
# start](#ddt-ages):

# %%
import modalage

countries = ["USA", "FRATNP", "ITA", "JPN", "DNK", "NLD"]
counts = modalage.load_hmd(countries, years=(1960, 2019))
kannisto = modalage.estimate(modalage.life_table(counts), "kannisto", sex="female")
for place in ["start", "midpoint"]:
    ddt = modalage.estimate(counts, "ddt", sex="female", age_at=place)
    gap = kannisto["mode"].mean() - ddt["mode"].mean()
    print(f"Gap at {place}: {gap:+.2f} years")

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

# %%
import matplotlib.pyplot as plt
import pandas as pd
from scipy.interpolate import make_smoothing_spline

import modalage
from modalage.compendium import colour, exhibit, label, lines, show
from modalage.plotting.panels import NARROW, country, grid, headline, key_below

MODE = "Modal age at death, $M$ (years)"
WIDTHS = {"kannisto": 1, "ddt": 1, "gompertz": 1.3, "pspline": 1.6}


def finish(fig, ylabel):
    """The labels and the key that a figure's panels share."""
    plt.setp(fig.axes[-2:], xlabel="Year")
    fig.supylabel(ylabel, size="medium")
    key_below(fig)
    return fig


def draw_countries(table, column, ylabel):
    fig, axes = grid(table["population"], across=2, height=1.9)
    for code, rows in table.groupby("population"):
        for method, width in WIDTHS.items():
            own = rows[rows["method"] == method]
            lines(axes[code], own, "year", column, "method", direct=False, lw=width)
        axes[code].set_title(f"{country(code)}, {label(sex).lower()}", size="medium")
    return finish(fig, ylabel)


# %% [markdown]
# ## The four estimators
#
# Two of the estimators read $M$ straight off a {term}`life table`, which lists the
# deaths $d_x$ at each age $x$:
#
# - **DDT** looks for the age at which the table meets the conditions for a peak. It
#   uses the observed death rates.
# - **Kannisto's formula** {cite:p}`kannisto2001` takes the age $x$ with the most
#   deaths, and places the mode within that year of age by looking at the two
#   neighbours:
#
#   $$
#   M = x + \frac{d_x - d_{x-1}}{2d_x - d_{x-1} - d_{x+1}} .
#   $$
#
#   The paper applies it to HMD's life tables, which are smoothed at the oldest ages. We
#   rebuild those by HMD's protocol {cite:p}`wilmoth2007`.
#
# The other two first fit a smooth curve to the death rates, and find the peak of the
# deaths that it implies:
#
# - **Gompertz's law** assumes that the rate grows exponentially with age, as $ae^{bx}$.
#   We fit it at ages {{ gompertz_ages[0] }} to {{ gompertz_ages[1] }}, by Poisson
#   likelihood.
# - **A [P-spline](../ouellette2011/psplines.md)** assumes only that the curve is
#   smooth. We fit it from age 10 until the first old age with {{ min_deaths }} deaths
#   or fewer. (The paper says that it penalises the number of knots. In fact it
#   penalises the curve's bending.)
#
# The paper gives no ranges of age for these fits, so those are our choice.
#
# ## The mode


# %%
@exhibit("vazquez2024-fig3")
def modes():
    counts = modalage.load_hmd(populations, years=years)  # life tables need both sexes
    shared = {"sex": sex, "age_at": age_at}
    estimates = [
        modalage.estimate(counts, ["ddt", "pspline"], min_deaths=min_deaths, **shared),
        modalage.estimate(counts, "gompertz", ages=gompertz_ages, **shared),
        modalage.estimate(modalage.life_table(counts), "kannisto", sex=sex),
    ]
    return pd.concat(estimates)[[*papers.KEYS, "method", "mode", "hazard_at_mode"]]


# %%
show(
    draw_countries(modes, "mode", MODE),
    "vazquez2024-fig3",
    caption="""All four estimators show the mode rising. DDT scatters around the
    P-spline, most widely in Denmark and the Netherlands, and Kannisto's formula tends
    to lie above both.""",
    alt="""Six panels, one for each country, with four rising lines. The lines for DDT
    and Kannisto's formula are jagged, and those for the P-spline and the Gompertz law
    are smoother.""",
)

# %%
M = modes.pivot(index=["population", "year"], columns="method", values="mode")
gap = M.sub(M["pspline"], axis=0)
jumps = M.groupby("population").diff().abs()

# %% [markdown]
# Over all countries and years, the means of DDT and the P-spline differ by only
# {{ abs(gap["ddt"].mean()):.2f }} years. In a single year the two can be much further
# apart, especially in a small country. The mean distance between them is
# {{ gap["ddt"]["FRATNP"].abs().mean():.2f }} years in France, and
# {{ gap["ddt"]["DNK"].abs().mean():.2f }} in Denmark.
#
# The true mode changes slowly, so large jumps from one year to the next are mostly
# noise. On average,
#
# - the P-spline jumps by {{ jumps["pspline"].mean():.2f }} years;
# - DDT jumps by {{ jumps["ddt"].mean():.2f }} years;
# - Kannisto's formula jumps by {{ jumps["kannisto"].mean():.2f }} years.
#
# So the authors are right to advise P-splines for small populations.
#
# (vazquez2024-half-year)=
# ## Does Kannisto's formula overestimate the mode?
#
# In {ref}`Figure 3 <vazquez2024-fig3>`, Kannisto's formula tends to lie above DDT and
# the P-spline. There are two ways to read that gap:
#
# 1. Kannisto's formula is too high. This is the paper's reading.
# 2. The other two are too low. We saw that they are [half a year low even on perfect
#    data](#ddt-half-year), when each year of age is placed at its start.
#
# The two readings make different predictions. Place each year of age at its midpoint,
# where it belongs. Under the first reading, a gap remains. Under the second, it
# vanishes in every country.


# %%
@exhibit(
    "support-vazquez2024-offset", decimals=dict.fromkeys(["start", "midpoint", "se"], 3)
)
def offset():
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
    shown.rename(index=lambda code: label(code) or "All"),
    "support-vazquez2024-offset",
    caption="""The mean excess of Kannisto's formula over the other two estimates, in
    years. In brackets is its standard error, which is the same under both conventions
    and treats the years as independent.""",
    alt="""A table by country. The excess is about half a year with ages at their start,
    and near zero with ages at their midpoint.""",
)

# %%
pooled = offset.query("population == ''").set_index("method")
left_over = offset.query("population != '' and method == 'pspline'")
left_over = left_over.set_index("population")["midpoint"]

# %% [markdown]
# The second reading wins. Compare Kannisto's formula with the P-spline, over all
# countries and years:
#
# - **With ages at their start**, the formula is {{ pooled["start"]["pspline"]:.2f }}
#   years higher on average. It is the higher of the two in
#   {{ pooled["higher_at_start"]["pspline"]:.0% }} of the tables. This is what the paper
#   found.
# - **With ages at their midpoint**, it is {{ pooled["midpoint"]["pspline"]:.2f }} years
#   higher, with a {term}`standard error` of {{ pooled["se"]["pspline"]:.2f }}. It is
#   the higher in {{ pooled["higher_at_midpoint"]["pspline"]:.0% }} of the tables, about
#   as often as a coin shows heads.
#
# The most that is left in any one country is {{ left_over.max():.2f }} years
# ({{ label(left_over.idxmax()) }}). Against DDT, what is left overall is
# {{ pooled["midpoint"]["ddt"]:+.2f }} years, as at the top of this page.
#
# **So the half year accounts for nearly all of the gap.** Kannisto's formula is noisy,
# but on this evidence it does not overestimate the mode. Trends are the same under
# either reading, since the half year never changes.
#
# ## The ageing rate
#
# The {term}`ageing rate` is the relative growth of the death rate with each year of
# age. At the mode, [it equals the death rate itself](#hazard-equals-ageing-rate). So
# the death rate at the mode, $\mu(M)$, tells us how fast mortality rises with age
# there. Each estimator of $M$ thus gives an estimate of the ageing rate too.
#
# The paper does not say how it reads the death rate between whole ages. For the
# P-spline and Gompertz's law, we take it from the fitted curve. For the other two, we
# interpolate the rates of their life tables. Single years are very noisy, so
# {ref}`Figure 4 <vazquez2024-fig4>` shows the mean of each decade.


# %%
@exhibit("vazquez2024-fig4")
def hazards():
    return modes.drop(columns="mode")


# %%
by_decade = hazards.groupby(["population", "method", hazards["year"] // 10], sort=False)
means = by_decade[["year", "hazard_at_mode"]].mean().droplevel("year").reset_index()
fig, axes = grid(means["population"], across=2, height=1.65)
for code, rows in means.groupby("population"):
    ax = axes[code]
    lines(
        ax, rows, "year", "hazard_at_mode", "method", direct=False, marker=".", lw=1.3
    )
    ax.set_title(country(code), size="medium")
    ax.set_xmargin(0.08)
    ax.locator_params(nbins=4)
headline(fig, f"The ageing rate at the mode: {label(sex).lower()}")
plt.setp(fig.axes[-2:], xlabel="Year")
fig.supylabel(r"Mean of $\mu(M)$ in each decade (per year)", size="medium")
key_below(fig)
show(
    fig,
    "vazquez2024-fig4",
    caption="""The ageing rate at the mode has risen under every estimator. Gompertz's
    law tends to give the lowest value. The stored table has the single years.""",
    alt="""Six panels, one for each country, with four lines through the means of six
    decades. The lines end higher than they begin. The Gompertz line lies well below the
    others in the United States, Denmark and the Netherlands.""",
)

# %%
decades = hazards.assign(decade=hazards["year"] // 10 * 10)
overall = decades.pivot_table("hazard_at_mode", "decade", "method")

# %% [markdown]
# Averaged over the countries, the P-spline's value rose from
# {{ overall["pspline"][1960]:.3f }} in the 1960s to {{ overall["pspline"][2010]:.3f }}
# in the 2010s. For the 2010s, DDT gives {{ overall["ddt"][2010]:.3f }} and Kannisto's
# formula gives {{ overall["kannisto"][2010]:.3f }}. All three are a little under the
# paper's round figure of {{ papers.printed("vazquez2024", "hazard_at_mode"):.2f }}.
#
# Gompertz's law gives only {{ overall["gompertz"][2010]:.3f }}. That law has one ageing
# rate for all ages, $b$. So its value is a compromise over the ages that we fitted, and
# not the rate at the mode.
#
# ## Which differences?
#
# DDT replaces each slope by a centred difference, which looks one age ahead and one age
# back. It could [look only forward or only backward](derivatives.md). The paper's
# appendix compares the three, with the P-spline as the yardstick.
#
# We change the differences in conditions 9.1 and 9.4. Condition 9.3 looks backward by
# definition, so it stays. (The appendix calls that one 9.2.)


# %%
@exhibit("vazquez2024-figA1")
def schemes():
    counts = modalage.load_hmd(population, sex=sex, years=years)
    options = {"age_at": age_at, "min_deaths": min_deaths}
    fits = {}
    for way in ["backward", "centred", "forward"]:
        fits[way] = modalage.fit(counts, "ddt", differences=way, **options)
    fits["pspline"] = modalage.fit(counts, "pspline", **options)
    table = pd.concat(fit.to_frame().assign(method=name) for name, fit in fits.items())
    return table[[*papers.KEYS, "method", "mode"]]


# %%
series = schemes.pivot(index="year", columns="method", values="mode")
apart = series.sub(series["pspline"], axis=0)
shades = {"backward": "#D55E00", "centred": colour("ddt"), "forward": "#56B4E9"}
shades["pspline"] = colour("pspline")
fig, (top, bottom) = plt.subplots(
    2, figsize=(NARROW, 5.2), sharex=True, height_ratios=[3, 2]
)
for way, shade in shades.items():
    name = label(way) if way == "pspline" else f"DDT, {way}"
    for ax, table in [(top, series), (bottom, apart)]:
        ax.plot(table[way], color=shade, lw=WIDTHS.get(way, 1.1), label=name)
top.set(title=f"{label(population)}, {label(sex).lower()}", ylabel=MODE)
bottom.set(xlabel="Year", ylabel="Less the P-spline (years)")
top.legend()
show(
    fig,
    "vazquez2024-figA1",
    caption="""DDT with three kinds of difference. On average, it lies
    {{ apart["backward"].mean():+.2f }} years from the P-spline with backward
    differences, {{ apart["forward"].mean():+.2f }} with forward ones, and
    {{ apart["centred"].mean():+z.2f }} with centred ones.""",
    alt="""Above, four lines for French women rise together. Below, their gaps to the
    P-spline: the backward version is mostly positive, the forward one mostly negative,
    and the centred one lies between.""",
)

# %% [markdown]
# The centred version is the nearest, as the paper says. The other two miss in opposite
# directions, and we can see why.
#
# The forward difference $d_{x+1} - d_x$ is really the slope at $x + \tfrac12$, but it
# is credited to age $x$. So it reaches zero half a year too early. That moves two of
# DDT's three crossings, so on a smooth table their mean would be a third of a year too
# low. The backward difference errs as much the other way. On these rough tables the
# errors are smaller, but they have those signs.
#
# ## Smoothing the yearly estimates
#
# Both DDT and Kannisto's formula are noisy. If we smooth their yearly estimates over
# time, is DDT still the nearer to the P-spline? The paper tries two smoothers from R,
# and gives no settings. We use their nearest relatives in Python:
#
# - A *smoothing spline* is a curve that pays a price $\lambda$ for bending. We take
#   $\lambda = {{ spline_lambda }}$.
# - *Lowess* {cite:p}`cleveland1979` fits a straight line around each year, to the
#   nearest {{ span:.0% }} of the years. R's version, loess, fits parabolas.
#
# We leave the P-spline's yearly estimates as they are.

# %%
codes = [code for code in noisy if code in populations] or populations


def smooth(name, x, y):
    if name == "spline":
        return make_smoothing_spline(x, y, lam=spline_lambda)(x)
    from statsmodels.nonparametric.smoothers_lowess import lowess

    return lowess(y, x, frac=span, it=0, return_sorted=False)


@exhibit("vazquez2024-figA2")
def smoothed():
    chosen = modes[modes["population"].isin(codes) & (modes["method"] != "gompertz")]
    chosen = chosen.drop(columns="hazard_at_mode").dropna()
    parts = []
    for (_, method), rows in chosen.groupby(["population", "method"], sort=False):
        for name in ["spline", "lowess"]:
            yearly = rows["mode"]
            mode = yearly if method == "pspline" else smooth(name, rows["year"], yearly)
            parts.append(rows.assign(smoother=name, yearly=yearly, mode=mode))
    return pd.concat(parts)


# %%
panels = dict(list(smoothed.groupby(["population", "smoother"], sort=False)))
fig, axes = grid(panels, across=2, height=2, sharey="row")
for (code, smoother), rows in panels.items():
    ax = axes[code, smoother]
    dots = dict(ls="", marker=".", alpha=0.35, mew=0, ms=6, label="_yearly")
    raw = rows[rows["method"] != "pspline"]
    lines(ax, raw, "year", "yearly", "method", direct=False, **dots)
    lines(ax, rows, "year", "mode", "method", direct=False, lw=1.5)
    ax.set_title(f"{country(code)}: {smoother}", size="medium")
headline(fig, f"{label(sex)}: yearly estimates, smoothed over time")
show(
    finish(fig, MODE),
    "vazquez2024-figA2",
    caption="""DDT and Kannisto's formula, smoothed over time, beside the yearly
    P-spline. The dots are the estimates before smoothing.""",
    alt="""Four panels, for Denmark and the Netherlands under two smoothers. In each,
    the smoothed Kannisto line is the highest and the smoothed DDT line is nearer to the
    P-spline, though above it in Denmark's later years.""",
)

# %%
curves = smoothed.pivot(
    index=["population", "smoother", "year"], columns="method", values="mode"
)
away = curves.sub(curves["pspline"], axis=0)

# %% [markdown]
# On average, smoothed DDT is {{ away["ddt"].abs().mean():.2f }} years from the
# P-spline, and the smoothed Kannisto series is {{ away["kannisto"].abs().mean():.2f }}
# years from it. That agrees with the paper. But it is the half year once more. With all
# three on exact ages, Kannisto's distance falls to
# {{ (away["kannisto"] - 0.5).abs().mean():.2f }} years, and there is little to choose
# between the two.
#
# [The verdict on this paper](#verdict-vazquez2024) sums up how its claims fare.
