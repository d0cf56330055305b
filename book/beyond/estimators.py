# ---
# jupyter:
#   modalage:
#     makes:
#     - support-beyond-advice
#     - support-beyond-simulation
#     - support-beyond-coverage
#     - support-beyond-errors
#     - support-beyond-pspline-coverage
#     - support-beyond-few-deaths
#     - support-beyond-groups
#     - support-beyond-hard-cases
#     - support-beyond-jolts
# ---

# %% [markdown]
# (beyond-recommendation)=
# # Which estimator should I use?

# %% tags=["parameters"]
populations = ["BEL", "CAN", "CZE", "DEUTW", "ESP", "GBRTENW", "HUN", "RUS"]
years = [1975, 2010]
deaths = [300, 1_000, 3_000, 10_000, 100_000]
runs = 200
seed = 0

# %% tags=["hide-input"]
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter

import modalage
from modalage.compendium import colour, exhibit, label, label_lines, show, simulation
from modalage.compendium.learning import learn_prior
from modalage.compendium.simulation import regroup, smoothed, stationary
from modalage.report.advice import ADVICE

SPLINES, OTHERS = ["pspline", "calibrated"], ["gompertz", "kannisto", "ddt"]
SCORES = dict.fromkeys(["bias", "rmse", "coverage", "width", "sd_coverage"], 3)
FORMULAS = simulation.SMOOTH_HAZARDS | {"Two peaks": simulation.TwoPeaks()}
TOWN, NOISE, JOLT, PACE = 800, 0.03, 0.2, 0.15  # deaths a year; share; years; years


def pension_fund(counts):
    """From age 60 only, where mortality is 40% lower; the advantage ends at 100."""
    rows = counts.select(ages=(60, 99)).to_frame()
    rows["deaths"] *= np.interp(rows["age"], [60, 100], [0.6, 1])
    return modalage.read(rows)


def real_cases(hmd, code, sex, year, deaths):
    """Each case's name, truth, numbers of deaths, noise, methods and share of runs."""
    table, decade = (hmd.select(code, sex, span) for span in [year, (year - 9, year)])
    one, some = smoothed(table), [1_000, 10_000, 100_000]
    grouped = one._replace(counts=regroup(one.counts, 5, 85))
    pooled = smoothed(decade.select(years=(year - 4, year)).pool_years())
    steady = smoothed(simulation.unchanging(table, years=10))
    return [
        ("one year", one, deaths, 0, SPLINES, 1),
        ("one year", one, deaths, 0, OTHERS, 0.15),
        ("town", one, [TOWN], 0, SPLINES, 0.25),
        ("pooled", pooled, [5 * TOWN], 0, SPLINES, 0.25),
        ("steady decade", steady, [TOWN], 0, ["pspline2d"], 0.1),
        ("real decade", smoothed(decade), [TOWN], 0, ["pspline2d"], 0.05),
        ("groups", grouped, [2_000], 0, SPLINES, 0.25),
        ("noise", one, some, NOISE, SPLINES, 0.15),
        ("finer", smoothed(table, knot_spacing=3), some, 0, SPLINES, 0.15),
        ("pension", smoothed(pension_fund(table)), some, 0, SPLINES, 0.15),
    ]


def formula_cases(truth, seed):
    sizes = [1_000, 10_000, 100_000, 1_000_000]
    yield "formula", stationary(truth), sizes, 0, SPLINES, 2
    if truth is FORMULAS["Gompertz"]:
        for jolts in np.random.default_rng(seed).normal(0, JOLT, (20, 20)):
            known = stationary(truth, PACE * np.arange(20)[::-1] + jolts)
            yield "jolts", known, sizes, 0, ["pspline", "pspline2d"], 0


@exhibit(
    "support-beyond-simulation",
    frozen=True,
    decimals=SCORES,
    populations=populations,
    years=years,
    deaths=deaths,
    runs=runs,
    seed=seed,
)
def scores(hmd, populations, years, deaths, runs, seed):
    # A code's first three letters also catch its kin: Scotland with England and Wales.
    tested = {code[:3] for code in [*populations, "USA"]}
    prior = learn_prior(hmd.select([c for c in hmd.populations if c[:3] not in tested]))
    sexes, seeds, found = ["female", "male"], iter(range(seed, 10**6)), []

    def play(hazard, cases):
        for case, known, sizes, noise, methods, share in cases:
            for size in sizes:
                drawn = known.draw(size, max(int(share * runs), 1), noise, next(seeds))
                rows = known.estimate(drawn, methods, prior=prior)
                found.append(rows.assign(case=case, hazard=hazard, deaths=size))

    for real in [*product(populations, sexes, years), ("USA", "male", 2019)]:
        play("{} {} {}".format(*real), real_cases(hmd, *real, deaths))
    for real in product(["BEL", "GBRTENW"], sexes, [1850, 1875, 1900, 1925]):
        early = smoothed(hmd.select(*real))
        case = ("early", early, [1_000, 10_000, 100_000], 0, SPLINES, 0.15)
        play("{} {} {}".format(*real), [case])
    for name, truth in FORMULAS.items():
        play(name, formula_cases(truth, seed))
    for code, sex in product([*populations, "USA"], sexes):
        recent = hmd.select(code, sex).select(years=(2000, 9999))
        known = smoothed(recent)
        for age in [65, 75, 85, 100]:
            rows = known.estimate(regroup(recent, 5, age), SPLINES, prior=prior)
            found.append(rows.assign(case=f"{age}+", hazard=f"{code} {sex}", deaths=0))

    keys = ["case", "method", "deaths", "hazard"]
    return pd.DataFrame(
        dict(zip(keys, key, strict=True))
        | simulation.score(rows, rows["true_mode"], rows["true_sd"])
        for key, rows in pd.concat(found).groupby(keys, sort=False)
    )


def summary(scores, cases, by=("case", "method", "deaths")):
    """Means over the hazards of these cases, and how many are covered under 75%."""
    rows = scores[scores["case"].isin(cases)]
    rows = rows.assign(rmse=rows["rmse"] ** 2, under_75=rows["coverage"] < 0.75)
    groups = rows.groupby(list(by), sort=False)
    means = groups[list(SCORES)].mean().assign(hazards=groups["hazard"].nunique())
    return means.assign(
        rmse=np.sqrt(means["rmse"]), under_75=groups["under_75"].sum()
    ).reset_index()


TESTS = {  # for each line of advice, the case and the numbers of deaths that test it
    "many": ("one year", [100_000]),
    "some": ("one year", [3_000, 10_000]),
    "few": ("one year", [300, 1_000]),
    "pool": ("pooled", [5 * TOWN]),
    "series": ("real decade", [TOWN]),
    "groups": ("85+", [0]),
    "life table": ("one year", [10_000, 100_000]),
}


@exhibit("support-beyond-advice", scores=scores, decimals={"rmse": 3, "coverage": 3})
def advice(scores):
    lines = []
    for name, (data, method, options) in ADVICE.items():
        case, sizes = TESTS[name]
        rows = scores[scores["deaths"].isin(sizes) & (scores["method"] == method)]
        command = f"modalage estimate FILE --method {method}{options}"
        line = summary(rows, [case], ["method"])
        lines.append(line.assign(case=name, data=data, command=command))
    return pd.concat(lines)[["case", "data", "method", "command", "rmse", "coverage"]]


HEADINGS = {
    "rmse": "Error (years)",
    "coverage": "Coverage",
    "under_75": "Hazards under 75%",
    "width": "Width (years)",
    "sd_coverage": "Coverage, SD(M+)",
}


def tabulate(table, id, **names):
    """Show some columns under these names, and then the scores."""
    names |= {name: heading for name, heading in HEADINGS.items() if name in table}
    shown = table.assign(method=table["method"].map(label))[list(names)]
    formats = {"Error (years)": ".2f", "Width (years)": ".1f", "Deaths": ","}
    formats |= dict.fromkeys(["Coverage", "Coverage, SD(M+)"], ".0%")
    formats = {name: style for name, style in formats.items() if name in names.values()}
    show(shown.rename(columns=names), id, formats=formats)


# %% tags=["hide-input"]
table = advice.assign(command="`" + advice["command"] + "`")
tabulate(table, "support-beyond-advice", data="Your data", command="Run")

# %% [markdown]
# Caption: What to run. The error is the root mean square error of $M$, and coverage is the share of 95%
# intervals that held the true $M$, both measured on real hazards as described below. Kannisto's formula has
# no interval.
#
# Alt: A table of seven kinds of data, each with a command, its typical error and its coverage.

# %% [markdown]
# - **With few deaths, do not turn to a law.** Its interval is narrow because it takes the law for granted.
#   Fit Gompertz for its parameters, not to find $M$.
# - **`calibrated` leans on what the world's best-recorded populations look like.** If it flags your table
#   `unlike-prior`, or if you study one cause of death, use `pspline`.
# - **If a table is flagged `rival-peak`, show the density.** No single age describes it.
# - **No interval allows for errors in the data**, such as misreported ages or a wrong population count.
#
# `modalage report` leads with the method of this table, but pools years only if you ask.
# [Methods](../manual/methods.md#intervals) says how the intervals are made.
#
# ## The test
#
# On real data nobody knows the true $M$. So we smooth a large population's table with a P-spline, call that
# hazard the truth, shrink its real exposures until they give the deaths of a town or a region, and draw
# Poisson deaths again and again. There are {{ one_year["hazards"].max() }} such hazards: women and men of
# {{ ", ".join(map(label, populations)) }} in {{ " and ".join(map(str, years)) }}, and US men in 2019, whose
# hazard bends sharply just before its mode.
#
# The splines' intervals, and the estimates of `calibrated`, rest on a prior learned from HMD. For this test
# it is learned again **without** these countries. The method's few settings were chosen on other populations,
# among them the USA, so the American hazard is no independent test. Two of them, the prior's first year and
# its damping, were revised after a first look at the others; that made the errors of `calibrated` a few
# percent smaller.
#
# The lines of the table above were tested, in order, at 100,000 deaths; at 3,000 and 10,000; at 300 and
# 1,000; on five and on ten years of {{ TOWN }}; on whole countries' tables closed at 85+; and at 10,000 and
# 100,000 deaths.
#
# Each hazard and size has {{ runs }} runs for the splines in the next two sections, and fewer elsewhere. That
# takes minutes, so the build loads the stored scores; `make frozen` redoes them.
#
# ## How far off is an estimate?


# %% tags=["hide-input"]
@exhibit("support-beyond-errors", scores=scores, decimals=SCORES)
def one_year(scores):
    return summary(scores, ["one year"]).drop(columns="case")


cell = one_year.set_index(["method", "deaths"])

fig, ax = plt.subplots()
for method, rows in one_year.groupby("method", sort=False):
    style = {"color": colour(method), "marker": "o", "markersize": 4}
    ax.loglog(rows["deaths"], rows["rmse"], label=label(method), **style)
ax.set(xlabel="Deaths from age 10", ylabel="Root mean square error of $M$ (years)")
ax.set(xticks=deaths, yticks=[0.3, 0.5, 1, 2, 5], xmargin=0.03)
ax.xaxis.set_major_formatter("{x:,.0f}")
ax.yaxis.set_major_formatter("{x:g}")
ax.minorticks_off()
label_lines(ax)
show(fig, "support-beyond-errors")

# %% [markdown]
# Caption: The error of $M$ over all the hazards. The two splines are the most precise: with few deaths,
# `calibrated` most of all.
#
# Alt: Error against the number of deaths. The two splines lie lowest and meet at 100,000 deaths. Kannisto and
# DDT lie together, far above. Gompertz hardly improves with size.

# %% tags=["findings", "remove-input"]
gain = (1 - cell["rmse"]["calibrated"] / cell["rmse"]["pspline"]).loc[1_000:10_000]


def span(values, style=".2f"):
    """The lowest and the highest of some scores."""
    ends = (format(end, style) for end in (values.min(), values.max()))
    return " to ".join(dict.fromkeys(ends))


# %% [markdown]
# With few deaths a P-spline straightens the hazard, bends and all. `calibrated` knows which bends are usual,
# and from 1,000 to 10,000 deaths its error is {{ span(gain, ".0%") }} smaller, though it runs
# {{ cell["bias"]["calibrated", 3_000]:.1f }} years high on these hazards. At 100,000 they are level,
# and the P-spline has the merit of assuming less.
#
# Kannisto's formula and the discretized derivative tests (DDT) read the mode off a few ages at the flat top
# of the curve. With 10,000 deaths they are off by {{ cell["rmse"]["kannisto", 10_000]:.1f }} and
# {{ cell["rmse"]["ddt", 10_000]:.1f }} years. They are noisy, but hardly biased: at 100,000 deaths their mean
# errors are {{ cell["bias"]["kannisto", 100_000]:+.2f }} and {{ cell["bias"]["ddt", 100_000]:+.2f }}. With
# ages placed alike, there is no sign here of the overestimate that {cite:t}`vazquez2024` saw in Kannisto's
# formula. A wrong law is wrong at any size: Gompertz is still off by
# {{ cell["rmse"]["gompertz", 100_000]:.1f }} years at 100,000 deaths, too high for some hazards and too low
# for others.
#
# (beyond-coverage)=
# ## Do the 95% intervals cover?
#
# An interval *covers* when it holds the truth. A run without one counts as a miss.


# %% tags=["hide-input"]
@exhibit("support-beyond-coverage", scores=scores)
def coverage(scores):
    rows = scores[scores["case"] == "one year"].dropna(subset="coverage")
    return rows[["method", "deaths", "hazard", "tables", "coverage", "width"]]


fig, axes = plt.subplots(1, 3, figsize=(7.5, 3.2), sharey=True)
for ax, (method, rows) in zip(
    axes, coverage.groupby("method", sort=False), strict=True
):
    lines = rows.pivot(index="deaths", columns="hazard", values="coverage")
    ax.semilogx(lines, color=colour(method), alpha=0.25, linewidth=0.7)
    ax.semilogx(lines.mean(axis=1), color=colour(method), linewidth=2.5)
    ax.axhline(0.95, color="0.3", linewidth=0.7, linestyle="--")
    ax.set(title=label(method), xlabel="Deaths from age 10")
    ax.xaxis.set_major_formatter("{x:,.0f}")
axes[0].set(ylabel="Coverage", ylim=(-0.03, 1.03))
axes[0].yaxis.set_major_formatter(PercentFormatter(1))
show(fig, "support-beyond-coverage")

# %% [markdown]
# Caption: The share of 95% intervals that hold the true $M$: a thin line for each hazard, and their mean. The
# splines keep the promise, which is the dashed line. Gompertz's law does not.
#
# Alt: Three panels of coverage against the number of deaths. For the two splines nearly all lines stay close
# to 100 percent. For Gompertz most fall towards zero as deaths grow.


# %% tags=["hide-input"]
@exhibit("support-beyond-pspline-coverage", one_year=one_year, decimals=SCORES)
def splines(one_year):
    return one_year[one_year["method"].isin(SPLINES)].sort_values(
        ["method", "deaths"], ascending=[False, True]
    )


us = coverage[coverage["hazard"] == "USA male 2019"]
us = us.set_index(["method", "deaths"])["coverage"]
tabulate(splines, "support-beyond-pspline-coverage", method="Method", deaths="Deaths")

# %% [markdown]
# Caption: The splines on one year of single ages. Widths are those of the interval for $M$.
#
# Alt: A table of error, coverage and width for the two splines, at five numbers of deaths.

# %% [markdown]
# The intervals cover more than they promise, {{ span(splines["coverage"], ".0%") }} on average. That is on
# purpose. Most hazards are smoother than the intervals allow for, a few are not, and a small table cannot
# tell which kind it comes from. Gompertz's interval covers {{ cell["coverage"]["gompertz", 1_000]:.0% }} of
# the time at 1,000 deaths, and for US men {{ us["gompertz", 1_000]:.0% }}.
#
# ## A town: pool the years, or smooth over them


# %% tags=["hide-input"]
TOWNS = {
    "town": "One year",
    "pooled": "Five years, pooled",
    "steady decade": "Ten years of one hazard",
    "real decade": "Ten real years",
}


@exhibit("support-beyond-few-deaths", scores=scores, decimals=SCORES)
def towns(scores):
    return summary(scores, TOWNS)


table = towns.assign(case=towns["case"].map(TOWNS))
tabulate(table, "support-beyond-few-deaths", case="Data", method="Method")

# %% [markdown]
# Caption: With {{ TOWN }} deaths a year. A pooled estimate is scored against the $M$ of its five years
# together, and the surface against each year's own. In the last row every year has the hazard that it really
# had.
#
# Alt: A table of error, coverage and width for one year, for pooled years and for a surface.

# %% [markdown]
# Pooling is simple, and each period stands on its own data. A surface gives a value for every year, but its
# years share their errors, and it irons out a hard winter or an epidemic. Its interval still aims at each
# year's own $M$. To test that, we let a Gompertz hazard shift by {{ PACE:g }} years of age a year for twenty
# years, and jolt each year off that trend with a standard deviation of {{ JOLT:g }}.


# %% tags=["hide-input"]
@exhibit("support-beyond-jolts", scores=scores, decimals=SCORES)
def jolts(scores):
    return summary(scores, ["jolts"]).drop(columns=["case", "hazards", "under_75"])


tabulate(jolts, "support-beyond-jolts", deaths="Deaths", method="Method")

# %% [markdown]
# Caption: Under yearly jolts, by the deaths in a year. The surface cannot follow the jolts, so its error
# stops falling, but its interval allows for that.
#
# Alt: A table of error, coverage and width for the one-year and the 2D P-spline, at four numbers of deaths.

# %% [markdown]
# ## Five-year groups and a low open age
#
# Here nothing is drawn. Every table of these countries since 2000 is added up into five-year groups, and the
# estimate is compared with the P-spline's $M$ from the single ages.


# %% tags=["hide-input"]
@exhibit("support-beyond-groups", scores=scores, decimals=SCORES)
def groups(scores):
    return summary(scores, ["65+", "75+", "85+", "100+", "groups"])


table = groups.replace({"case": {"groups": "85+, with 2,000 deaths"}})
tabulate(table, "support-beyond-groups", case="Open age", method="Method")

# %% [markdown]
# Caption: Grouped data, where a "hazard" is a country and sex. The first two rows draw from the hazards of
# the test above.
#
# Alt: A table of error, coverage and width for the two splines, by the age at which the open group starts.

# %% [markdown]
# Where the mode lies in the open group, a P-spline continues a straight line, and `calibrated` continues as
# real schedules do. Both are then flagged `edge`.
#
# ## Harder cases

# %% tags=["hide-input"]
HARD = {
    "noise": f"Rates with {NOISE:.0%} noise",
    "finer": "Truths with knots every 3 years",
    "pension": "A pension fund, from age 60",
    "early": "Hazards of 1850 to 1925",
}


@exhibit("support-beyond-hard-cases", scores=scores, decimals=SCORES)
def hard(scores):
    formulas = scores[scores["case"] == "formula"]
    rows = pd.concat([scores, formulas.assign(case=formulas["hazard"])])
    return summary(rows, [*HARD, *FORMULAS])


table = hard.assign(
    case=hard["case"].replace(HARD),
    text=[f"{row.coverage:.0%} ({row.rmse:.1f})" for row in hard.itertuples()],
    method=hard["method"].map(label),
).pivot_table("text", ["case", "method"], "deaths", "first", sort=False)
table = table.rename(columns="{:,}".format).rename_axis(["Truth", "Method"])
show(table.rename_axis(columns=None), "support-beyond-hard-cases")

# %% [markdown]
# Caption: Coverage for $M$, with its error in years in brackets, by the number of deaths. The pension fund's
# mortality is 40% below its country's at age 60, and equal at 100. The early hazards are those of Belgium and
# of England and Wales. The last four are formulas, in stationary populations; the two peaks stand at 65 and
# 88, and are nearly as high.
#
# Alt: A table of coverage and error for the two splines, for eight kinds of truth.

# %% tags=["findings", "remove-input"]
case = hard.set_index(["case", "method", "deaths"]).sort_index()

# %% [markdown]
# The intervals survive all of these, because the prior widens for a table that is unlike it. They have a
# price. On a hazard that follows a law exactly, an interval is far wider than the P-spline's error: for
# Gompertz's at 10,000 deaths, {{ case["width"]["Gompertz", "pspline", 10_000]:.1f }} years against an error
# of {{ case["rmse"]["Gompertz", "pspline", 10_000]:.1f }}. `calibrated`, which expects bends, is then the
# less precise.
#
# With two peaks and few deaths $M$ jumps from one to the other, and the interval spans both: it is
# {{ case["width"]["Two peaks", "pspline", 1_000]:.0f }} years wide at 1,000 deaths. At a million the right
# peak is found, but the knots cannot quite follow so narrow a hill. That leaves `calibrated`
# {{ case["bias"]["Two peaks", "calibrated", 1_000_000]:.2f }} years too high, and its coverage at
# {{ case["coverage"]["Two peaks", "calibrated", 1_000_000]:.0% }}.
#
# One kind of truth does defeat the intervals: a sharp ripple at the very top of the curve, as misreported
# ages leave in some old tables. Its crest counts as the mode, and a smaller table cannot show it.
#
# Of the {{ scores["tables"].sum():, }} estimates on this page, {{ scores["failed"].sum() }} failed. The
# danger is not a missing number, but a plausible one that is off.
