# %% [markdown]
# (beyond-recommendation)=
# # Which estimator should I use?
#
# **The default.** An *estimator*, or *method*, is a way to find the modal age at death, $M$, from data. If
# you name none with `--method`, modalage picks one to suit your data:
#
# - `calibrated`, a {term}`calibrated spline`, for a small population, for ages in groups, or for a table
#   whose last age group starts early;
# - `pspline`, a {term}`P-spline`, for a large population with single ages;
# - `kannisto`, {term}`Kannisto's formula`, for a published life table that runs past age 90.
#
# Two choices are left to you. For many small areas that are alike, add
# [`--together`](../manual/districts.md). For one small area with many years, add `--pool 5`, which adds up
# every five years.
#
# The column `method` says what was used. Here it is for Danish women, and for a town a fiftieth their size:

# %%
import modalage

women = modalage.load_sample().select(sex="female", years=2010)
town = women.to_frame()
town[["deaths", "exposure"]] /= 50

for counts in [women, modalage.read(town)]:
    row = modalage.estimate(counts).iloc[0]
    interval = f"{row.mode_low:.1f} to {row.mode_high:.1f}"
    print(f"{row.method}: {row['mode']:.1f} ({interval})")

# %% tags=["parameters"]
populations = ["BEL", "CAN", "CZE", "DEUTW", "ESP", "GBRTENW", "HUN", "RUS"]
years = [1975, 2010]
deaths = [300, 1_000, 3_000, 10_000, 30_000, 100_000]
runs = 100
seed = 0

# %%
from itertools import count, product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.api.choice import MANY_DEATHS
from modalage.compendium import colour, exhibit, label, label_lines, show, simulation
from modalage.compendium.learning import prior_without
from modalage.compendium.simulation import regroup, smoothed, stationary, summary
from modalage.plotting.panels import NARROW

SPLINES = ["pspline", "calibrated"]
OTHERS = ["gompertz", "kannisto", "ddt"]
SEXES = ["female", "male"]
SCORES = dict.fromkeys(["bias", "rmse", "coverage", "width", "sd_coverage"], 3)
FORMULAS = simulation.SMOOTH_HAZARDS | {"Two peaks": simulation.TwoPeaks()}
SOME = [1_000, 10_000, 100_000]  # deaths
TOWN = 800  # deaths a year
NOISE = 0.03
JOLT = 0.2  # years of age
PACE = 0.15  # years of age a year


def pension_fund(counts):
    """From age 60 only, where mortality is 40% lower; the advantage ends at 100."""
    rows = counts.select(ages=(60, 99)).to_frame()
    rows["deaths"] *= np.interp(rows["age"], [60, 100], [0.6, 1])
    return modalage.read(rows)


def real_cases(series, year):
    """Each case's name, truth, numbers of deaths, noise, methods and share of runs."""
    table = series.select(years=year)
    decade = series.select(years=(year - 9, year))
    one = smoothed(table)
    grouped = one._replace(counts=regroup(one.counts, 5, 85))
    pooled = smoothed(decade.select(years=(year - 4, year)).pool_years())
    steady = smoothed(simulation.unchanging(table, years=10))
    return [
        ("one year", one, deaths, 0, SPLINES, 1),
        ("one year", one, deaths, 0, OTHERS, 0.2),
        ("town", one, [TOWN], 0, SPLINES, 0.5),
        ("pooled", pooled, [5 * TOWN], 0, SPLINES, 0.5),
        ("steady decade", steady, [TOWN], 0, ["pspline2d"], 0.1),
        ("real decade", smoothed(decade), [TOWN], 0, ["pspline2d"], 0.1),
        ("groups", grouped, [2_000], 0, SPLINES, 0.5),
        ("noise", one, SOME, NOISE, SPLINES, 0.2),
        ("finer", smoothed(table, knot_spacing=3), SOME, 0, SPLINES, 0.2),
        ("pension", smoothed(pension_fund(table)), SOME, 0, SPLINES, 0.2),
    ]


def formula_cases(truth):
    sizes = [*SOME, 1_000_000]
    yield "formula", stationary(truth), sizes, 0, SPLINES, 2
    if truth is FORMULAS["Gompertz"]:
        for jolts in np.random.default_rng(seed).normal(0, JOLT, (20, 20)):
            known = stationary(truth, PACE * np.arange(20)[::-1] + jolts)
            yield "jolts", known, sizes, 0, ["pspline", "pspline2d"], 0


def closed_cases(recent):
    """Real tables with an earlier open age: each case's name, data and methods."""
    for age in [65, 75, 85, 100]:
        yield f"{age}+", regroup(recent, 5, age), SPLINES
    for (kind, width), age in product([("Single", 1), ("Five-year", 5)], [85, 90]):
        tables = modalage.life_table(regroup(recent, width, age), old_age="raw")
        yield f"{kind} ages to {age}+", tables, ["calibrated", "kannisto"]


@exhibit("support-beyond-simulation", frozen=True, decimals=SCORES)
def scores():
    hmd = modalage.load_hmd()
    prior = prior_without(hmd, [*populations, "USA"])
    seeds = count(seed)
    found = []

    def play(hazard, cases):
        for case, known, sizes, noise, methods, share in cases:
            for size in sizes:
                drawn = known.draw(size, max(int(share * runs), 1), noise, next(seeds))
                rows = known.estimate(drawn, methods, prior=prior)
                found.append(rows.assign(case=case, hazard=hazard, deaths=size))

    for code, sex, year in [*product(populations, SEXES, years), ("USA", "male", 2019)]:
        play(f"{code} {sex} {year}", real_cases(hmd.select(code, sex), year))
    for real in product(["BEL", "GBRTENW"], SEXES, [1850, 1875, 1900, 1925]):
        early = ("early", smoothed(hmd.select(*real)), SOME, 0, SPLINES, 0.2)
        play("{} {} {}".format(*real), [early])
    for name, truth in FORMULAS.items():
        play(name, formula_cases(truth))
    for code, sex in product([*populations, "USA"], SEXES):
        recent = hmd.select(code, sex, years=(2000, 9999))
        known = smoothed(recent)
        for case, data, methods in closed_cases(recent):
            rows = known.estimate(data, methods, prior=prior)
            found.append(rows.assign(case=case, hazard=f"{code} {sex}", deaths=0))

    keys = ["case", "method", "deaths", "hazard"]
    return pd.DataFrame(
        dict(zip(keys, key, strict=True))
        | simulation.score(rows, rows["true_mode"], rows["true_sd"])
        for key, rows in pd.concat(found).groupby(keys, sort=False)
    )


@exhibit("support-beyond-errors", decimals=SCORES)
def one_year():
    return summary(scores, ["one year"]).drop(columns="case")


def readable(table, **names):
    """Some columns under these names, and then the error, coverage and width."""
    scored = {"rmse": "Error (years)", "coverage": "Coverage", "width": "Width (years)"}
    shown = table.assign(method=table["method"].map(label))
    return shown[[*names, *scored]].rename(columns=names | scored)


FORMATS = {"Error (years)": ".2f", "Coverage": ".0%", "Width (years)": ".1f"}

# %%
cell = one_year.set_index(["method", "deaths"])
error = cell["rmse"]
gain = 1 - error["calibrated"] / error["pspline"]
saved = error["pspline"] - error["calibrated"]
threshold = MANY_DEATHS

# %% [markdown]
# [Methods](../manual/methods.md#the-default-method) has the exact rule. The rest of this page is its
# evidence. Whatever the method, keep three things in mind:
#
# - **With few deaths, do not turn to a {term}`law <Law of mortality>`.** Its interval is narrow only
#   because it takes the law for granted. Fit Gompertz for its parameters, and not to find $M$.
# - **If a table is flagged `rival-peak`, show its {term}`density`.** Its deaths have two peaks, and no
#   single age describes it.
# - **No interval allows for errors in the data**, such as misreported ages or a wrong count of people.
#
# (beyond-test)=
# ## The test
#
# On real data nobody knows the true $M$, so we make data in which we do:
#
# 1. Smooth the death rates of a large population with a {term}`P-spline`, and call that hazard the truth.
# 2. Shrink the population's real exposures until they give the deaths of a town or a region.
# 3. Draw the deaths at each age at random, from a Poisson distribution, and estimate $M$ from them.
# 4. Repeat the last step {{ runs }} times. Some methods, and the later sections, get fewer runs.
#
# There are {{ one_year["hazards"].max() }} such hazards. They are those of women and of men in
# {{ " and ".join(map(str, years)) }} in {{ ", ".join(map(label, populations)) }}, and that of US men in 2019,
# which bends sharply just before its mode. An estimator gets three scores:
#
# - Its *error* is the root mean square distance of its estimates from the true $M$.
# - Its *coverage* is the share of its 95% intervals that hold the true $M$.
# - Its *width* is the mean length of those intervals.
#
# `calibrated` leans on a *prior*: a summary of what mortality looks like in the populations of the Human
# Mortality Database (HMD). For this test the prior is learned again **without** these countries. The
# method's few settings were chosen on other populations, among them the USA, so the American hazard is no
# independent test. Two settings, the first year that the prior learns from and how much it is smoothed,
# were revised after a first look at the others. That made the errors of `calibrated` a few percent smaller.
#
# ## How far off is an estimate?

# %%
fig, ax = plt.subplots(figsize=(NARROW, 3.8))
for method, rows in one_year.groupby("method", sort=False):
    style = {"color": colour(method), "marker": "o", "markersize": 4}
    ax.loglog(rows["deaths"], rows["rmse"], label=label(method), **style)
ax.set(xlabel="Deaths from age 10", ylabel="Error of $M$ (years)", xmargin=0.03)
ax.set(xticks=SOME, yticks=[0.2, 0.5, 1, 2, 5])
ax.xaxis.set_major_formatter("{x:,.0f}")
ax.yaxis.set_major_formatter("{x:g}")
ax.minorticks_off()
label_lines(ax)
show(
    fig,
    "support-beyond-errors",
    caption="""The two splines are the most precise. `calibrated` is ahead of the
    P-spline until deaths are very many.""",
    alt="""Error against the number of deaths. The two splines lie lowest, and meet on
    the right. Kannisto and DDT lie far above. Gompertz hardly improves with size.""",
)

# %% [markdown]
# With few deaths a P-spline straightens the hazard, bends and all. `calibrated` knows which bends are
# usual, and its error is smaller:
#
# - by {{ gain[1_000]:.0% }} with 1,000 deaths;
# - by {{ gain[10_000]:.0% }} with 10,000;
# - by {{ gain[30_000]:z.0% }} with 30,000;
# - by {{ gain[100_000]:z.0% }} with 100,000.
#
# In years, that gain shrinks from {{ saved[1_000]:.2f }} with 1,000 deaths to {{ saved[10_000]:.2f }} with
# 10,000. The P-spline, for its part, assumes less: on a hazard that is unlike HMD's it can be much the
# better, as the [harder cases](#beyond-harder) show. The default therefore changes from `calibrated` to
# `pspline` at {{ threshold:, }} deaths, and gives up a little precision on ordinary hazards for safety on
# unusual ones.
#
# {term}`Kannisto's formula` and the discretized derivative tests (DDT) read the mode off a few ages at the
# flat top of the curve. That makes them noisy: with 10,000 deaths their errors are
# {{ error["kannisto", 10_000]:.1f }} and {{ error["ddt", 10_000]:.1f }} years. They are hardly biased,
# though. With 100,000 deaths Kannisto's formula is off by {{ cell["bias"]["kannisto", 100_000]:+.2f }}
# years on average, so there is no sign here of the overestimate that {cite:t}`vazquez2024` saw.
#
# A wrong law is wrong at any size. With 100,000 deaths the error of Gompertz's law is still
# {{ error["gompertz", 100_000]:.1f }} years.
#
# The splines' intervals are tested on [the page on coverage](#beyond-coverage).
#
# ## A town: pool the years, or smooth over them
#
# There are two ways to use several years of a small population:
#
# - To *pool* years is to add up their deaths and exposures. That is simple, and each period stands on its
#   own data.
# - A *surface* (`pspline2d`, the 2D P-spline) smooths over age and year at once. We try it on ten years
#   that all have one hazard, and on ten years that differ as the real ones did.

# %%
TOWNS = {
    "town": "One year",
    "pooled": "Five years, pooled",
    "steady decade": "Ten years of one hazard",
    "real decade": "Ten real years",
}


@exhibit("support-beyond-few-deaths", decimals=SCORES)
def towns():
    return summary(scores, TOWNS)


show(
    readable(towns.replace({"case": TOWNS}), case="Data", method="Method"),
    "support-beyond-few-deaths",
    formats=FORMATS,
    caption="""With {{ TOWN }} deaths a year, more years make a better estimate. A
    pooled estimate is scored against the $M$ of its five years together, and the
    surface against each year's own.""",
    alt="""Error, coverage and width for one year, for pooled years and for a
    surface.""",
)

# %% [markdown]
# A surface gives a value for every year, but it irons out a hard winter or an epidemic. Its interval still
# aims at each year's own $M$. To test that, we let a Gompertz hazard shift by {{ PACE:g }} years of age a
# year, for twenty years. Each year is then jolted off that trend at random, with a standard deviation of
# {{ JOLT:g }} years.


# %%
@exhibit("support-beyond-jolts", decimals=SCORES)
def jolts():
    return summary(scores, ["jolts"]).drop(columns=["case", "hazards", "under_75"])


show(
    readable(jolts, method="Method", deaths="Deaths a year"),
    "support-beyond-jolts",
    formats=FORMATS | {"Deaths a year": ","},
    caption="""The surface cannot follow the jolts, so its error stops falling. Its
    interval allows for that. Both intervals are far wider than these errors need,
    since they allow for bends that Gompertz's law does not have.""",
    alt="""Error, coverage and width of the one-year and the 2D P-spline, at four
    numbers of deaths.""",
)

# %% [markdown]
# ## Five-year groups and an early open age
#
# Many agencies publish five-year age groups, and end with an *open group* such as 85 and over. Today the
# mode often lies inside that group. To imitate such data, we take every table of our countries since 2000,
# and add up its ages into groups. The truth is the P-spline's $M$ from the single ages. It comes from the
# same deaths, so the error is only what the grouping loses, and the coverage is flattered.


# %%
@exhibit("support-beyond-groups", decimals=SCORES)
def groups():
    return summary(scores, ["65+", "75+", "85+", "100+", "groups"])


small = {"groups": "85+, with 2,000 deaths"}
show(
    readable(groups.replace({"case": small}), case="Open age", method="Method"),
    "support-beyond-groups",
    formats=FORMATS,
    caption="""On counts in five-year groups, `calibrated` gains most where the open
    group starts early. The first two rows use random deaths, as in the test above.""",
    alt="""Error, coverage and width of the two splines, by the age at which the open
    group starts.""",
)

# %% [markdown]
# Past the last closed age, a P-spline goes on in a straight line, and `calibrated` goes on as real mortality
# does. A mode that lies there is flagged `edge`.
#
# (beyond-life-tables)=
# ## A life table that closes early
#
# A published life table has no counts, so Kannisto's formula is the usual way to find its mode. But the
# formula needs a peak, and a table that closes below its mode has none. `calibrated` can be fitted to the
# table's own deaths and person-years instead. Here the same tables as above are turned into life tables.


# %%
@exhibit("support-beyond-life-tables", decimals=SCORES)
def closed():
    return summary(scores, scores["case"][scores["case"].str.contains("ages to")])


table = readable(closed, case="Life table", method="Method")
show(
    table.assign(**{"No mode": closed["failed"] / closed["tables"]}),
    "support-beyond-life-tables",
    formats=FORMATS | {"No mode": ".0%"},
    caption="""`calibrated` finds the mode of a life table that closes early. Kannisto's
    formula often has no answer, and its error is that of the answers it has.""",
    alt="""Error, coverage, width and the share without a mode, for two methods and four
    kinds of life table.""",
)

# %% [markdown]
# (beyond-harder)=
# ## Harder cases
#
# These truths are less like the ones that the prior knows:
#
# - Real hazards whose rates get random noise, or that were smoothed less ("Knots every 3 years").
# - A pension fund, whose mortality is 40% below its country's at age 60, and equal to it at 100.
# - The hazards of Belgium, and of England and Wales, from 1850 to 1925.
# - Three laws, which have none of the bends of real mortality.
# - Two peaks of nearly one height, at 65 and at 88.

# %%
HARD = {
    "noise": f"Rates with {NOISE:.0%} noise",
    "finer": "Knots every 3 years",
    "pension": "A pension fund",
    "early": "1850 to 1925",
}


@exhibit("support-beyond-hard-cases", decimals=SCORES)
def hard():
    formulas = scores[scores["case"] == "formula"]
    rows = pd.concat([scores, formulas.assign(case=formulas["hazard"])])
    return summary(rows, [*HARD, *FORMULAS])


table = hard.assign(
    case=hard["case"].replace(HARD),
    text=[f"{row.rmse:.2f} ({row.coverage:.0%})" for row in hard.itertuples()],
    method=hard["method"].map(label),
).pivot_table("text", ["case", "method"], "deaths", "first", sort=False)
table = table.rename(columns="{:,}".format).rename_axis(["Truth", "Method"])
show(
    table.rename_axis(columns=None),
    "support-beyond-hard-cases",
    caption="""The error of $M$ in years, with the coverage in brackets, by the number
    of deaths. On a law, the P-spline is nearly always the more precise.""",
    alt="""Error and coverage of the two splines, for eight kinds of truth.""",
)

# %%
case = hard.set_index(["case", "method", "deaths"]).sort_index()

# %% [markdown]
# `calibrated` expects bends, and puts some in where a law has none. With 10,000 deaths from Gompertz's law
# its error is {{ case["rmse"]["Gompertz", "calibrated", 10_000]:.2f }} years, and the P-spline's is
# {{ case["rmse"]["Gompertz", "pspline", 10_000]:.2f }}. So for data that you made from a law, name
# `pspline`.
#
# With two peaks and few deaths, $M$ jumps from one peak to the other. The interval then spans both: it is
# {{ case["width"]["Two peaks", "pspline", 1_000]:.0f }} years wide at 1,000 deaths. At a million deaths the
# right peak is found, but the spline cannot quite follow so narrow a hill. That leaves the coverage of
# `calibrated` at {{ case["coverage"]["Two peaks", "calibrated", 1_000_000]:.0% }}.
#
# One more kind of truth, which is not in the table, defeats the intervals: a sharp ripple at the very top
# of the curve, such as misreported ages leave in some old tables. Its crest counts as the mode, and a
# smaller table cannot show it.
