# ---
# jupyter:
#   modalage:
#     makes:
#     - support-alternatives-windows
#     - support-alternatives-table3
#     - support-alternatives-usa
#     - support-alternatives-sexes
#     - support-alternatives-fit
# ---

# %% [markdown]
# # Other readings
#
# Where a paper leaves a choice open, ours may not be the authors'. This page computes the other readings that
# the papers' own chapters do not. The ledger [tries each](#rules-causes) on every claim that it bears on.
# **We found these with the printed values in view**, by search or by tuning. So they can give a miss its
# cause, but they change no verdict. We also tried six that did no good, and left them out: for Table 3 the
# first or the last local peak of deaths, and for Ouellette and Bourbeau AIC, a last age of 104, and the tail
# with or without the ten-deaths rule.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import xlogy

import modalage
from modalage.compendium import canudas, colour, exhibit, label, papers, show

KEYS, SEXES = papers.KEYS, ["female", "male"]

# %% [markdown]
# ## The window of Canudas-Romo's Table 3
#
# The paper says that [Table 3](#canudas2008-tab3) has five-year moving averages, and we centre them. Here are
# all nine windows that we tried, against its {{ len(table_3) }} rows.

# %% tags=["hide-input"]
cells = canudas.printed_table("Table 3", ["model", *KEYS])
table_3 = cells.loc["life table", ["mode", "density_at_mode"]]


def life_tables(hmd, printed):
    codes = printed.index.unique("population").tolist()
    counts = hmd.select(codes, years=[1966, 2004])
    return modalage.life_table(counts).select(sex="total")


def averaged(yearly, first, last):
    """The mean over the years from t + first to t + last."""
    means = canudas.moving_average(yearly, last - first + 1, centred=False)
    return means.rename(lambda year: year - last, level="year")


@exhibit(
    "support-alternatives-windows",
    printed=table_3,
    spans=[
        [-4, 0],
        [-3, 1],
        [-2, 2],
        [-1, 3],
        [0, 4],
        [-2, 0],
        [-1, 1],
        [0, 2],
        [0, 0],
    ],
)
def windows(hmd, printed, spans):
    yearly, rows = canudas.peaks(life_tables(hmd, printed)), []
    for first, last in spans:
        miss = (averaged(yearly, first, last).reindex(printed.index) - printed).abs()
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
headings = ["From", "To", "$M$ matched", "Mean miss in $M$ (years)", "$d(M)$ matched"]
formats = dict(zip(headings, ["+d", "+d", "d", ".2f", "d"], strict=True))
shown = windows.set_axis(headings, axis=1)
show(shown, "support-alternatives-windows", formats=formats)
matched = windows.set_index(["from_year", "to_year"])

# %% [markdown]
# Caption: How many of Table 3's values each window matches to the printed digit. The years are counted from
# the one shown. $M$ fits a window that is one year late, and $d(M)$ a centred one.
#
# Alt: A table of nine windows. That from one year before to three after matches most modes, and the centred
# one most heights.

# %% [markdown]
# The late window matches {{ matched.at[(-1, 3), "modes_matched"] }} modes, and no other more than
# {{ matched["modes_matched"].drop((-1, 3)).max() }}. Kannisto's formula hangs on which single age has most
# deaths, so a small revision can move a year's $M$ far. That may be why the rest do not match.
#
# Each printed interval ends in the same digit as its $M$, which suggests that the spread was not averaged,
# but measured in the single year, at whole ages. The ledger tries that from the late window's $M$, and also
# from the printed $M$. The second tells whether the spread has a cause of its own, or only inherits the miss
# in $M$.


# %% tags=["hide-input"]
@exhibit("support-alternatives-table3", printed=table_3, window=[-1, 3])
def other_table_3(hmd, printed, window):
    life = life_tables(hmd, printed)
    late = averaged(canudas.peaks(life), *window).reindex(printed.index)
    readings = {
        "late window": canudas.spread(life, late["mode"], whole_ages=True),
        "printed mode": canudas.spread(life, printed["mode"], whole_ages=True),
    }
    readings["printed mode"]["mode"] = np.nan  # it is no result
    return pd.concat(readings, names=["reading"]).assign(method="life table")


# %% [markdown]
# (alternatives-usa)=
# ## The fall of the American mode
#
# Both papers by Ouellette and Bourbeau see $M$ fall in the United States shortly before their data end: for
# women in [the one](#ouellette2011surfaces-fig4), and for men in [the other](#ouellette2011-fig4). Today's
# counts have neither fall, and we have no American counts of that time.
#
# HMD estimates the population above age 80 from each cohort's later deaths, and from its survivors at the end
# of the series. If there are too many survivors, the cohort is too large in every earlier year. We imitate
# that: at the end of a paper's last year we add a percentage to those above some age, and carry the extra
# people back along their cohorts to age 80.


# %% tags=["hide-input"]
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
def usa(hmd, percents, from_age, years, options):
    tables = []
    for method in options:
        counts = hmd.select("USA", SEXES, years[method])
        for percent in percents:
            altered = with_excess(counts, percent, from_age[method])
            table = modalage.estimate(altered, method, **options[method])
            tables.append(table.assign(excess=percent))
    return pd.concat(tables)[["method", "excess", *KEYS, "mode", "sd_above_mode"]]


# %%
papers_of = {
    "pspline2d": ("ouellette2011surfaces", "Surfaces: too many aged 90+ in 2006"),
    "pspline": ("ouellette2011", "Single years: too many aged 85+ in 2007"),
}
fig, axes = plt.subplots(2, 2, figsize=(7.5, 6), sharex=True, sharey="row")
for column, (method, (paper, title)) in zip(axes.T, papers_of.items(), strict=True):
    own = usa[(usa["method"] == method) & (usa["year"] >= 1992)]
    for ax, sex in zip(column, SEXES, strict=True):
        for percent, rows in own[own["sex"] == sex].groupby("excess"):
            shade = (
                colour(percent, among=own["excess"].unique()) if percent else "black"
            )
            name = f"{percent}% too many" if percent else "Today's counts"
            line = "-" if percent else "--"
            ax.plot(rows["year"], rows["mode"], line, color=shade, label=name)
        marks = papers.printed_values(paper, population="USA", sex=sex)
        marks = marks[marks["quantity"].str.startswith("M_")].dropna(subset="year")
        ring = {"facecolors": "white", "edgecolors": "black", "zorder": 3}
        ax.scatter(marks["year"], marks["printed"], label="Printed", **ring)
        ax.set(ylabel=f"{label(sex)}: $M$ (years)", xticks=[1995, 2000, 2005])
        ax.set(xlabel="Year", xlim=(1992, 2008))
        ax.label_outer()
    column[0].set_title(title, size="medium")
fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
show(fig, "support-alternatives-usa")
M = usa.set_index(["method", "sex", "excess", "year"])["mode"]

# %% [markdown]
# Caption: Too many old survivors at the end of a series make $M$ fall in the years before. The ages and
# percentages were tuned, so this shows what could have happened, not what did.
#
# Alt: Four panels of the American modal age from 1992, by sex and method. With today's counts it rises. With
# too many survivors it falls for women on the surface, and for men in single years.

# %% [markdown]
# With 15% too many, the women's surface ends at {{ M["pspline2d", "female", 15, 2006]:.1f }}, where the paper
# prints {{ papers.printed("ouellette2011surfaces", "M_pspline2d", population="USA"):.1f }}. With 5% too many
# a year later, the men's $M$ of 2006 is {{ M["pspline", "male", 5, 2006]:.1f }}, where the other paper prints
# {{ papers.printed("ouellette2011", "M_pspline", population="USA", year=2006):.1f }}. One mechanism would
# thus explain why the two papers contradict each other. But the men's surface only stalls in the late 1990s,
# where the paper has a fall. The ledger calls such a cause *possible data revision*, and counts it apart.
#
# ## Two smaller readings
#
# Canudas-Romo's [Figure 1](#canudas2008-fig1) names no sex. We use one life table for both, and also try the
# mean of the women's and the men's values. Ouellette and Bourbeau do not say against what their $R^2$ is
# measured. Ours is against one death rate for all ages, and we also try one count for all ages.


# %% tags=["hide-input"]
@exhibit("support-alternatives-sexes", population="NLD", years={1900, 2000})
def mean_of_sexes(hmd, population, years):
    each = canudas.peaks(modalage.life_table(hmd.select(population, SEXES, years)))
    return each.groupby(["population", "year"]).mean().assign(sex="total")


@exhibit(
    "support-alternatives-fit",
    years=papers.YEARS["ouellette2011"]["JPN"],
    options=papers.PSPLINE,
    decimals={"r_squared": 6},
)
def fit_against_mean_count(hmd, years, options):
    counts = hmd.select("JPN", SEXES, years)
    fits = modalage.estimate(counts, "pspline", **options).set_index(KEYS)
    cells = counts.to_frame().join(fits[["first_age", "last_age"]], on=KEYS)
    deaths = cells.query("first_age <= age <= last_age").groupby(KEYS)["deaths"]
    null = deaths.agg(lambda d: 2 * xlogy(d, d / d.mean()).sum())
    unexplained = fits["deviance"] + fits["effective_dimension"]
    return (1 - unexplained / (null + 1)).to_frame("r_squared")
