# %% [markdown]
# # Other settings
#
# A paper seldom states every choice that its numbers depend on. Where it leaves one
# open, ours may not be the authors'. This page computes the other *settings* that the
# papers' own chapters do not. The ledger [tries each](#rules-causes) on every claim
# that it bears on.
#
# **We found these settings with the printed values in view.** So they can suggest the
# cause of a miss, but they change no verdict. We tried others that did no good, and the
# [rules](#rules-files) list those as `discarded`.
#
# The last section is of another kind. It
# [tests which method is most accurate](#alternatives-accuracy), which one paper claims
# to know.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import xlogy

import modalage
from modalage.compendium import canudas, colour, exhibit, label, papers, show
from modalage.plotting.panels import NARROW

KEYS = papers.KEYS
SEXES = ["female", "male"]

# %% [markdown]
# ## The window of Canudas-Romo's Table 3
#
# The paper says that [Table 3](#canudas2008-tab3) has five-year moving averages. It
# does not say which five years. We centre them, so that the row for 1980 is the mean of
# 1978 to 1982. Here we try {{ len(windows) }} such *windows* against the table's
# {{ len(table_3) }} rows. Each row prints $M$, and the share of deaths at that age,
# $d(M)$.

# %%
cells = canudas.printed_table("Table 3", ["model", *KEYS])
table_3 = cells.loc["life table", ["mode", "density_at_mode"]]
# Each window's first and last year, counted from the year of the row.
WINDOWS = [(-4, 0), (-3, 1), (-2, 2), (-1, 3), (0, 4), (-2, 0), (-1, 1), (0, 2), (0, 0)]
LATE = (-1, 3)


def life_tables():
    codes = table_3.index.unique("population").tolist()
    counts = modalage.load_hmd(codes, years=[1966, 2004])
    return modalage.life_table(counts).select(sex="total")


def averaged(yearly, first, last):
    """For each row of Table 3, the mean over the years from t + first to t + last."""
    means = canudas.moving_average(yearly, last - first + 1, centred=False)
    means = means.rename(lambda year: year - last, level="year")
    return means.reindex(table_3.index)


@exhibit("support-alternatives-windows")
def windows():
    yearly = canudas.peaks(life_tables())
    rows = []
    for first, last in WINDOWS:
        miss = (averaged(yearly, first, last) - table_3).abs()
        rows.append(
            {
                "from_year": first,
                "to_year": last,
                "modes_matched": (miss["mode"] <= 0.05).sum(),
                "mode_miss": miss["mode"].mean(),
                "heights_matched": (miss["density_at_mode"] <= 0.00005).sum(),
            }
        )
    return pd.DataFrame(rows)


# %%
formats = {
    "From": "+d",
    "To": "+d",
    "$M$ matched": "d",
    "Mean miss in $M$ (years)": ".2f",
    "$d(M)$ matched": "d",
}
show(
    windows.set_axis(list(formats), axis=1),
    "support-alternatives-windows",
    formats=formats,
    caption="""How many of Table 3's values each window matches to the printed digit.
    The years are counted from that of the row. $M$ fits a window that is one year late,
    and $d(M)$ a centred one.""",
    alt="""A table of nine windows. That from one year before to three after matches
    most modes, and the centred one most heights.""",
)
matched = windows.set_index(["from_year", "to_year"])["modes_matched"]

# %% [markdown]
# The window that is one year late matches {{ matched[LATE] }} modes. No other matches
# more than {{ matched.drop(LATE).max() }}. Why do the other modes still not match?
# {term}`Kannisto's formula` depends on which single age has the most deaths. So a small
# revision of the counts can move one year's $M$ far.
#
# Table 3 also prints two measures of spread. One is an interval that ends at $M$, and
# its last digit is always that of $M$. This suggests that the spread was not averaged,
# but measured in the single year, at whole ages. The ledger tries that in two ways:
#
# - around the $M$ of the late window;
# - around the $M$ that the paper prints. This tells whether the spread has a fault of
#   its own, or only carries over the miss in $M$.


# %%
@exhibit("support-alternatives-table3")
def other_table_3():
    life = life_tables()
    late = averaged(canudas.peaks(life), *LATE)
    readings = {
        "late window": canudas.spread(life, late["mode"], whole_ages=True),
        "printed mode": canudas.spread(life, table_3["mode"], whole_ages=True),
    }
    readings["printed mode"]["mode"] = np.nan  # it is no result
    return pd.concat(readings, names=["reading"]).assign(method="life table")


# %% [markdown]
# (alternatives-usa)=
# ## The fall of the American mode
#
# Both papers by Ouellette and Bourbeau see $M$ fall in the United States shortly before
# their data end. [The paper on surfaces](#ouellette2011surfaces-fig4) sees it for
# women, and [the paper on single years](#ouellette2011-fig4) for men. Today's counts
# have neither fall, and we have no American counts of that time.
#
# Here is how the counts of that time could have shown a false fall.
#
# 1. Above age 80, HMD estimates the size of a birth cohort by adding up its later
#    deaths and its survivors at the end of the series.
# 2. If those survivors are overstated, the cohort is too large in every earlier year.
# 3. Its death rates are then too low, by a share that grows with its age. This bends
#    the curve of deaths, and so can move $M$.
#
# We imitate that fault. At the end of a paper's last year we add a percentage to those
# above some age. Then we carry the extra people back along their cohorts to age 80.


# %%
def with_excess(counts, percent, from_age):
    cells = counts.to_frame()
    last = cells["year"].max()
    end = cells[cells["year"] == last].set_index(["sex", "age"])
    survivors = end["exposure"] - end["deaths"] / 2
    age_then = cells["age"] + last - cells["year"]
    cohort = pd.MultiIndex.from_arrays([cells["sex"], age_then])
    extra = percent / 100 * survivors.reindex(cohort).fillna(0).to_numpy()
    cells["exposure"] += extra * ((age_then >= from_age) & (cells["age"] >= 80))
    return modalage.read(cells)


@exhibit(
    "support-alternatives-usa",
    percents=[0, 5, 10, 15, 20],
    from_age={"pspline2d": 90, "pspline": 85},
    years={
        "pspline2d": papers.YEARS["ouellette2011surfaces"]["USA"],
        "pspline": [1975, papers.YEARS["ouellette2011"]["USA"][1]],
    },
    options={"pspline2d": papers.SURFACE, "pspline": papers.PSPLINE},
    decimals={"mode": 3, "sd_above_mode": 4},
)
def usa(percents, from_age, years, options):
    tables = []
    for method in options:
        counts = modalage.load_hmd("USA", SEXES, years[method])
        for percent in percents:
            altered = with_excess(counts, percent, from_age[method])
            table = modalage.estimate(altered, method, **options[method])
            tables.append(table.assign(excess=percent))
    return pd.concat(tables)[["method", "excess", *KEYS, "mode", "sd_above_mode"]]


# %%
def draw_excess(ax, method, paper, sex):
    own = usa.query("method == @method and sex == @sex and year >= 1992")
    for percent, rows in own.groupby("excess"):
        if percent:
            shade = colour(percent, among=own["excess"].unique())
            look = {"color": shade, "label": f"{percent}% too many"}
        else:
            look = {"color": "black", "linestyle": "--", "label": "Today's counts"}
        ax.plot(rows["year"], rows["mode"], **look)
    marks = papers.printed_values(paper, population="USA", sex=sex)
    marks = marks[marks["quantity"].str.startswith("M_")].dropna(subset="year")
    ring = {"facecolors": "white", "edgecolors": "black", "zorder": 3}
    ax.scatter(marks["year"], marks["printed"], label="Printed", **ring)
    ax.set(xlabel="Year", xlim=(1992, 2008), xticks=[1995, 2000, 2005])
    ax.set_ylabel(f"{label(sex)}: $M$ (years)")
    ax.label_outer()


fig, axes = plt.subplots(2, 2, figsize=(NARROW, 5.6), sharex=True, sharey="row")
for row, sex in zip(axes, SEXES, strict=True):
    draw_excess(row[0], "pspline2d", "ouellette2011surfaces", sex)
    draw_excess(row[1], "pspline", "ouellette2011", sex)
axes[0, 0].set_title("Surfaces: too many\naged 90+ in 2006", size="medium")
axes[0, 1].set_title("Single years: too many\naged 85+ in 2007", size="medium")
fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
show(
    fig,
    "support-alternatives-usa",
    caption="""Too many old survivors at the end of a series make $M$ fall in the years
    before. The ages and percentages were tuned, so this shows what could have happened,
    not what did.""",
    alt="""Four panels of the American modal age from 1992, by sex and method. With
    today's counts it rises. With too many survivors it falls for women on the surface,
    and for men in single years.""",
)
M = usa.set_index(["method", "sex", "excess", "year"])["mode"]
women = papers.printed("ouellette2011surfaces", "M_pspline2d", population="USA")
men = papers.printed("ouellette2011", "M_pspline", population="USA", year=2006)

# %% [markdown]
# With 15% too many survivors, the women's surface ends at
# {{ M["pspline2d", "female", 15, 2006]:.1f }}, where the paper on surfaces prints
# {{ women:.1f }}. With 5% too many a year later, the men's $M$ of 2006 is
# {{ M["pspline", "male", 5, 2006]:.1f }}, where the other paper prints {{ men:.1f }}.
#
# So one fault in the data could explain why the two papers contradict each other. It
# does not explain everything: the men's surface only stalls in the late 1990s, where
# the paper has a fall. The ledger calls this cause *possible data revision*, and grades
# it a conjecture.
#
# ## Two smaller settings
#
# Canudas-Romo's [Figure 1](#canudas2008-fig1) names no sex. We use one life table for
# both sexes. Here we also try the mean of the women's and the men's values.
#
# Ouellette and Bourbeau report the $R^2$ of their fits. An $R^2$ says how much better a
# fit is than some very simple model, and they do not say which. Our simple model has
# one death rate for all ages. Here we also try one number of deaths for all ages.


# %%
@exhibit("support-alternatives-sexes", population="NLD", years={1900, 2000})
def mean_of_sexes(population, years):
    life = modalage.life_table(modalage.load_hmd(population, SEXES, years))
    means = canudas.peaks(life).groupby(["population", "year"]).mean()
    return means.assign(sex="total")


@exhibit(
    "support-alternatives-fit",
    years=papers.YEARS["ouellette2011"]["JPN"],
    options=papers.PSPLINE,
    decimals={"r_squared": 6},
)
def fit_against_mean_count(years, options):
    counts = modalage.load_hmd("JPN", SEXES, years)
    fits = modalage.estimate(counts, "pspline", **options).set_index(KEYS)
    cells = counts.to_frame().join(fits[["first_age", "last_age"]], on=KEYS)
    deaths = cells.query("first_age <= age <= last_age").groupby(KEYS)["deaths"]
    null = deaths.agg(lambda d: 2 * xlogy(d, d / d.mean()).sum())
    unexplained = fits["deviance"] + fits["effective_dimension"]
    return (1 - unexplained / (null + 1)).to_frame("r_squared")


# %% [markdown]
# (alternatives-accuracy)=
# ## Which method is the most accurate?
#
# Vazquez-Castillo et al. (2024) argue that their method, {term}`DDT`, is the most
# accurate in most cases. To measure accuracy we must know the true mode, so we simulate.
#
# 1. For the women of each of the paper's countries, we take the real exposures of
#    {{ YEAR }}. We smooth that year's death rates, and call the smooth curve the truth.
#    The smoother is our {term}`calibrated spline`, which is none of the methods on trial.
# 2. We draw {{ RUNS }} sets of deaths at random from that truth.
# 3. Each method estimates $M$ from each set. All place an age group at its midpoint, so
#    that none is half a year off.
# 4. We take each method's typical error: the root mean square of its distances from the
#    true mode, or {term}`RMSE`.

# %%
YEAR = 2019
RUNS = 100


@exhibit("support-alternatives-accuracy", seed=1, decimals={"rmse": 3})
def accuracy(seed):
    random = np.random.default_rng(seed)
    tables = []
    for code in papers.YEARS["vazquez2024"]:
        counts = modalage.load_hmd(code, "female", YEAR)
        truth = modalage.fit(counts, "calibrated")
        cells = counts.to_frame().query("age >= 10")
        expected = cells["exposure"] * truth.hazard(cells["age"].to_numpy() + 0.5)
        runs = pd.concat(
            cells.assign(population=f"run {run}", deaths=random.poisson(expected))
            for run in range(RUNS)
        )
        found = modalage.estimate(modalage.read(runs), ["ddt", "kannisto", "pspline"])
        squares = (found["mode"] - truth.mode) ** 2
        rmse = squares.groupby(found["method"]).mean() ** 0.5
        tables.append(rmse.reset_index(name="rmse").assign(population=code))
    return pd.concat(tables)[["population", "method", "rmse"]]


# %%
errors = accuracy.pivot(index="population", columns="method", values="rmse")
shown = errors.rename(index=label, columns=label)
shown = shown.rename_axis(index="Country", columns=None)
show(
    shown,
    "support-alternatives-accuracy",
    formats=dict.fromkeys(shown, ".2f"),
    caption="""Each method's error in $M$ (RMSE, in years) on simulated deaths.""",
    alt="""A table of six countries and three methods, with each one's error.""",
)
best = errors.idxmin(axis=1)

# %% [markdown]
# DDT is the most accurate in {{ (best == "ddt").sum() }} of the {{ len(best) }}
# countries, and the P-spline in {{ (best == "pspline").sum() }}. The truth here is a
# smooth curve, which favours a smoother. The
# [chapter on estimators](../beyond/estimators.md) compares the methods more widely.
