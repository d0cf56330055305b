# %% [markdown]
# # Do the intervals hold?
#
# A 95% interval should hold the true value 95 times in 100. The share of times that it
# does is its *coverage*. This chapter measures it for every interval that modalage gives.
#
# Here is the idea in small. We take the smooth death rates of Danish women as the truth, draw the deaths of
# a town from them 200 times, as if in 200 years, and count the intervals that hold the true $M$:

# %%
import numpy as np
import pandas as pd

import modalage

truth = modalage.fit(modalage.load_sample().select(sex="female", years=2010))
ages = truth.residuals()[["age", "n", "exposure", "fitted"]]
towns = ages.merge(pd.DataFrame({"year": range(1801, 2001)}), how="cross")
towns["deaths"] = np.random.default_rng(0).poisson(towns.pop("fitted") / 30)
towns["exposure"] /= 30
found = modalage.estimate(modalage.read(towns))
print(found.eval("mode_low <= @truth.mode <= mode_high").mean())

# %% [markdown]
# That share is above 95%: for this hazard, the interval is wider than it need be.
#
# The truth behind real deaths is never known, so most tests below work in this way. Each
# draw is one *run*.
# With 100 runs, a true coverage of 95% can show as anything from about 91% to 99%.

# %% tags=["parameters"]
runs = 60  # of series of counts; other simulations take a multiple or a part of it
seed = 0
countries = ["CAN", "CHE", "DNK", "FIN", "FRATNP", "ITA", "JPN", "NLD", "SWE", "USA"]

# %%
import warnings
from itertools import product
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import linregress, t

import modalage
from modalage.compendium import (
    colour,
    exhibit,
    label,
    label_lines,
    results,
    show,
    simulation,
)
from modalage.compendium.learning import prior_without
from modalage.compendium.simulation import districts, score, smoothed, summary
from modalage.data.tidy_rows import split_into_blocks
from modalage.demography.measures import MEASURES
from modalage.plotting.panels import NARROW, key_below
from modalage.plotting.style import PALETTE

warnings.filterwarnings("ignore", "most of these tables")  # few deaths are the point

SCORES = dict.fromkeys(["bias", "rmse", "coverage", "width", "sd_coverage"], 3)
PACE = 0.15  # a year's rise of M
STEP = 0.1  # the SD of a random walk's step


def joined(tables):
    return modalage.Counts(split_into_blocks(pd.concat(tables), ["deaths", "exposure"]))


def covered(table, name, truth):
    return ((table[f"{name}_low"] <= truth) & (truth <= table[f"{name}_high"])).mean()


def coverage_plot(shares):
    """A row of dots for each row of the table, and a colour for each column."""
    fig, ax = plt.subplots(figsize=(NARROW, 1.4 + 0.36 * len(shares)))
    ax.axvline(95, color="0.3", lw=0.8)
    for n, name in enumerate(shares):
        y = np.arange(len(shares)) + 0.2 * (n - (shares.shape[1] - 1) / 2)
        ax.plot(100 * shares[name], y, "os^"[n], color=PALETTE[n], label=name)
    ax.set_yticks(range(len(shares)), shares.index)
    ax.set_xlim(min(78, 100 * shares.min(axis=None) - 3), 101.5)
    ax.set(xlabel="Coverage (%)", ylim=(len(shares) - 0.4, -0.6))
    key_below(fig, 3)
    return fig


# %% [markdown]
# (beyond-coverage)=
# ## $M$ and SD(M+)
#
# The truths here are the real hazards of [the test of the estimators](#beyond-test). The intervals of
# `pspline` and of `calibrated` are nearly the same, because both rest on the {term}`prior` of `calibrated`.
# For this test the prior has not seen these countries.


# %%
simulated = results.table("support-beyond-simulation")


@exhibit("support-beyond-pspline-coverage", decimals=SCORES)
def splines():
    table = summary(simulated, ["one year"]).drop(columns=["case", "tables", "failed"])
    table = table[table["method"].isin(["pspline", "calibrated"])]
    return table.sort_values(["method", "deaths"], ascending=[False, True])


HEADINGS = {
    "deaths": "Deaths",
    "width": "Width (years)",
    "coverage": "Coverage",
    "under_75": "Hazards under 75%",
    "sd_coverage": "Coverage, SD(M+)",
}
show(
    splines.loc[splines["method"] == "pspline", list(HEADINGS)].rename(
        columns=HEADINGS
    ),
    "support-beyond-pspline-coverage",
    formats={"Deaths": ",", "Width (years)": ".2f"}
    | dict.fromkeys(["Coverage", "Coverage, SD(M+)"], ".0%"),
    caption="""The mean width and the coverage of the P-spline's interval for $M$, over
    {{ splines["hazards"].max() }} hazards. "Hazards under 75%" counts those whose own
    coverage is that low. The table (CSV) has `calibrated` too.""",
    alt="""Width and coverage at six numbers of deaths.""",
)

# %% [markdown]
# The coverage is a little above 95% on average. That is the price of covering the few hazards that bend far
# more than most: a small table cannot tell which kind it comes from. The next figure shows how the coverage
# falls as deaths grow if the interval rests on a law.


# %%
@exhibit("support-beyond-coverage")
def by_hazard():
    rows = simulated[simulated["case"] == "one year"].dropna(subset="coverage")
    return rows[["method", "deaths", "hazard", "tables", "coverage", "width"]]


fig, ax = plt.subplots(figsize=(NARROW, 3.4))
for method in ["pspline", "gompertz"]:
    by_size = by_hazard[by_hazard["method"] == method].groupby("deaths")["coverage"]
    mean = by_size.mean()
    ax.semilogx(mean, color=colour(method), marker="o", label=label(method))
    middle_half = by_size.quantile(0.25), by_size.quantile(0.75)
    ax.fill_between(mean.index, *middle_half, color=colour(method), alpha=0.2, lw=0)
ax.axhline(0.95, color="0.3", linewidth=0.7, linestyle="--")
ax.set(xlabel="Deaths from age 10", ylabel="Coverage", ylim=(0, 1.03))
ax.xaxis.set_major_formatter("{x:,.0f}")
ax.yaxis.set_major_formatter("{x:.0%}")
label_lines(ax)
show(
    fig,
    "support-beyond-coverage",
    caption="""The P-spline's interval keeps its promise, which is the dashed line, and
    that of Gompertz's law does not. Each band holds the middle half of the hazards.""",
    alt="""Coverage against the number of deaths. The P-spline stays above 95 percent.
    Gompertz starts lower and falls steadily.""",
)

# %% [markdown]
# (coverage-measures)=
# ## Other measures, curves and cohorts
#
# The manual [defines these quantities](../manual/curves.md). The truths are P-splines of real tables, with
# their real exposures scaled down. The prior is learned without these countries.

# %%
TESTED = ["CAN", "FRACNP", "GBRTENW", "ITA", "JPN", "USA"]
DRAWN = [name for name in MEASURES if name not in ("mode", "sd_above_mode")]


def held(found, truth, names, keys=("population", "sex", "year")):
    """For each of these columns, the share of intervals that hold the truth."""
    both = found.merge(truth, on=list(keys), suffixes=("", "_"))
    return {n: both.eval(f"{n}_low <= {n}_ <= {n}_high").mean() for n in names}


@exhibit("support-manual-measures-coverage", frozen=True)
def measures():
    hmd = modalage.load_hmd()
    by_pspline = {"methods": "pspline", "prior": prior_without(hmd, TESTED)}
    counts = hmd.select(TESTED, ["female", "male"])
    periods = counts.select(years={1960, 2010})
    cohorts = smoothed(counts.cohorts().select(years=1900, ages=(50, 104)))
    true_measures = modalage.estimate(periods, "pspline", measures=DRAWN)
    true_curves = modalage.curves(periods, "pspline").query("age in (40, 60, 80, 90)")
    rows = {}
    for deaths in [1_000, 10_000, 100_000]:
        drawn = smoothed(periods).draw(deaths, 20)
        found = modalage.estimate(drawn, measures=DRAWN, **by_pspline)
        rows[deaths] = held(found, true_measures, DRAWN)
        bands = modalage.curves(drawn, **by_pspline)
        keys = ["population", "sex", "year", "age"]
        rows[deaths] |= held(
            bands, true_curves, ["hazard", "survival", "density"], keys
        )
        found = cohorts.estimate(cohorts.draw(deaths, 20), **by_pspline)
        rows[deaths]["cohort's mode"] = score(found, found["true_mode"])["coverage"]
    table = pd.DataFrame(rows).rename_axis("quantity")
    return table.melt(var_name="deaths", value_name="coverage", ignore_index=False)


wide = measures.pivot(index="quantity", columns="deaths", values="coverage")
wide = wide.loc[measures["quantity"].unique()].rename(columns="{:,} deaths".format)
show(
    wide,
    "support-manual-measures-coverage",
    formats=dict.fromkeys(wide, ".0%"),
    caption="""Coverage by `pspline`, for women and men of {{ len(TESTED) }} countries
    in 1960 and 2010, and born in 1900. The curves' bands are tested at ages 40, 60, 80
    and 90.""",
    alt="""A row for each measure or curve, and a column for each number of deaths.""",
)

# %% [markdown]
# A spline's prior expects the young adults' deaths of a real population. Where those are missing, as under a
# pure Gompertz law, the intervals of `sd` and `sd_below_mode` hold less often than they say.
#
# (coverage-districts)=
# ## Districts fitted together
#
# Here [districts that borrow from each other](../manual/districts.md) are compared with `calibrated` alone.
# The prior has seen none of the countries. There are three kinds of family:
#
# - *Made-up districts* are {{ DISTRICTS }} variants of one real hazard, each with 150 to 1,500 deaths.
#   Their levels vary at random with a standard deviation of {{ LEVEL:.0% }}, and their slopes by
#   {{ TILT:.0% }} in 25 years of age.
# - In the second kind, one more district is a *stranger*, with {{ np.exp(STRANGER) - 1:.0% }} higher death
#   rates and 500 deaths. Only the stranger is scored.
# - *West* and *East* are the countries of western and of eastern Europe in one year, each scaled down to
#   the deaths of a district. They vary as real populations do.

# %%
DISTRICTS = 40
LEVEL = 0.12
TILT = 0.05
STRANGER = 0.5
PARENTS = ["BEL", "CAN", "CZE", "DEUTW", "ESP", "GBRTENW", "HUN", "RUS"]
REGIONS = {
    "West": "AUT BEL CHE DEUTW DNK ESP FIN FRATNP GBRTENW GRC IRL ITA NLD NOR PRT SWE",
    "East": "BGR BLR CZE DEUTE EST HUN LTU LVA POL RUS SVK UKR",
}


def families(hmd):
    """Each family's kind, truths, counts, label, and the tables to score."""
    random = np.random.default_rng(seed)
    sizes = np.append(500, np.geomspace(150, 1500, DISTRICTS))
    for run, real in enumerate(product(PARENTS, ["female", "male"], [1975, 2010])):
        levels, tilts = random.normal(0, [[LEVEL], [TILT]], (2, DISTRICTS + 1))
        known = districts(hmd.select(*real), levels[1:], tilts[1:])
        counts = known.draw(sizes[1:], 2, seed=run)
        yield "Made-up districts", known, counts, "district", "year > 0"
        known = districts(hmd.select(*real), np.append(STRANGER, levels[1:]), tilts)
        counts = known.draw(sizes, 2, seed=run)
        yield "A stranger", known, counts, "district", "district == '0'"
    for region, codes in REGIONS.items():
        real = hmd.select(codes.split(), ["female", "male"], {1985, 2000, 2013})
        known = smoothed(real)
        for deaths in [150, 1500]:
            counts = known.draw(deaths, 5, seed=deaths)
            yield (
                f"{region}, {deaths:,} deaths",
                known,
                counts,
                "population",
                "year > 0",
            )


@exhibit("support-beyond-districts", frozen=True, decimals=SCORES | {"flagged": 3})
def borrowed():
    hmd = modalage.load_hmd()
    prior = prior_without(hmd, [*PARENTS, *" ".join(REGIONS.values()).split()])
    found = []
    for case, known, counts, name, scored in families(hmd):
        for method, together in {"alone": None, "together": name}.items():
            rows = known.estimate(counts, "calibrated", prior=prior, together=together)
            found.append(rows.query(scored).assign(case=case, method=method))
    return pd.DataFrame(
        {"case": case, "method": method}
        | score(rows, rows["true_mode"], rows["true_sd"])
        | {"flagged": rows["flags"].str.contains("unlike-family").mean()}
        for (case, method), rows in pd.concat(found).groupby(
            ["case", "method"], sort=False
        )
    )


HEADINGS = {
    "case": "Family",
    "method": "Fitted",
    "rmse": "Error (years)",
    "coverage": "Coverage",
    "width": "Width (years)",
    "flagged": "Flagged",
}
show(
    borrowed[list(HEADINGS)].rename(columns=HEADINGS),
    "support-beyond-districts",
    formats={"Error (years)": ".2f", "Width (years)": ".1f"}
    | dict.fromkeys(["Coverage", "Flagged"], ".0%"),
    caption="""The root mean square error of $M$, its interval, and the share of tables
    that are flagged `unlike-family`.""",
    alt="""Two rows, alone and together, for each kind of family.""",
)

# %%
errors = borrowed.pivot(index="case", columns="method", values="rmse")
share = errors["together"] / errors["alone"]
lowest = borrowed["coverage"].min()

# %% [markdown]
# Among made-up districts, the error with borrowing is {{ share["Made-up districts"]:.2f }} times that
# without. A stranger keeps its own $M$, and is nearly always flagged.
#
# Countries differ in the shape of their hazards too, and not only in level and slope, so they gain less. At
# 150 deaths, that ratio is {{ share["East, 150 deaths"]:.2f }} in the East, and
# {{ share["West, 150 deaths"]:.2f }} in the West. At 1,500 deaths it is
# {{ share["East, 1,500 deaths"]:.2f }} and {{ share["West, 1,500 deaths"]:.2f }}. A ratio above 1 means
# that borrowing did harm. It can smooth away real differences in shape, and the coverage then falls, to
# {{ lowest:.0% }} at worst. These two families were looked at while the method was designed, so they are no
# independent test. Real districts probably lie between them and the made-up ones.
#
# ## Differences and their parts
#
# We compare three pairs of real tables: French women and men in 1992, Japanese and French
# women in 2009, and US men in 2019 and 1990. Each is scaled to the deaths of a town and of
# a small country, and fitted by the default method. For the parts by cause, we make up a
# cause whose share of deaths falls with age, and is a fifth lower on one side.


# %%
PAIRS = [
    [("FRATNP", "female", 1992), ("FRATNP", "male", 1992)],
    [("JPN", "female", 2009), ("FRATNP", "female", 2009)],
    [("USA", "male", 2019), ("USA", "male", 1990)],
]
SIDES = {"side": ("A", "B")}


def true_counts(pair):
    """Both sides' expected counts for one death, by two causes."""
    tables = []
    for side, table, most in zip("AB", pair, [0.4, 0.5], strict=True):
        truth = modalage.fit(modalage.load_hmd(*table), "pspline")
        rows = simulation.expected_counts(truth, 1).to_frame().assign(side=side)
        share = most / (1 + np.exp((rows["age"] - 85) / 10))
        tables.append(rows.assign(cause="one", deaths=share * rows["deaths"]))
        tables.append(rows.assign(cause="rest", deaths=(1 - share) * rows["deaths"]))
    return pd.concat(tables, ignore_index=True)


def answers(by_cause):
    """Every quantity of every run, each as a value with the ends of its interval."""
    cells = [name for name in by_cause if name not in ["cause", "deaths"]]
    total = by_cause.groupby(cells, as_index=False, sort=False)["deaths"].sum()
    counts = joined([total])
    gaps = modalage.difference(counts, between=SIDES, of=["mode", "expectancy"])
    found = {
        "Gap in M": gaps.filter(like="mode"),
        "Gap in life expectancy": gaps.filter(like="expectancy"),
    }
    with_causes = joined([by_cause, total.assign(cause="all")])
    for name, data, of, over in [
        ("M by shape", counts, "mode", "shape"),
        ("Life expectancy by age", counts, "expectancy", "age"),
        ("M by cause", with_causes, "mode", "cause"),
    ]:
        parts = modalage.contributions(data, between=SIDES, of=of, over=over)
        found[name] = parts.filter(like="contribution")
    return {name: table.to_numpy().T for name, table in found.items()}


@exhibit("support-beyond-comparisons-coverage", frozen=True)
def comparisons():
    random = np.random.default_rng(seed)
    rows = []
    for pair in PAIRS:
        exact = true_counts(pair)

        def scaled(deaths, exact=exact):
            return exact.assign(**(deaths * exact[["deaths", "exposure"]]))

        truths = answers(scaled(1e8))
        for deaths in [1000, 30_000]:
            mean = scaled(deaths)
            drawn = 1.0 * random.poisson(mean["deaths"], (runs // 4, len(mean)))
            samples = [mean.assign(run=run, deaths=D) for run, D in enumerate(drawn)]
            for name, (_, low, high) in answers(pd.concat(samples)).items():
                truth = np.tile(truths[name][0], len(drawn))
                rows.append([name, deaths, np.mean((low <= truth) & (truth <= high))])
    table = pd.DataFrame(rows, columns=["quantity", "deaths", "coverage"])
    return table.groupby(["quantity", "deaths"], sort=False).mean()


wide = comparisons.pivot_table("coverage", "quantity", "deaths", sort=False)
show(
    coverage_plot(wide.rename(columns="{:,} deaths".format)),
    "support-beyond-comparisons-coverage",
    caption="""The coverage of `difference` and `contributions`, over
    {{ len(PAIRS) * (runs // 4) }} runs for each dot, and over all the parts of a split. The
    lowest is {{ comparisons["coverage"].min():.0% }}.""",
    alt="""Two dots for each of five quantities, beside a line at 95%.""",
)

# %% [markdown]
# ## Ranks
#
# We make up 100 districts by raising or lowering the death rates of Swedish women at
# random, and ask how often a district's range of places holds its true place.


# %%
@exhibit("support-beyond-ranks-coverage", frozen=True)
def ranks():
    random = np.random.default_rng(seed)
    women = modalage.load_hmd("SWE", "female", 2019)
    rows = []
    for spread in [0.15, 0.03]:
        levels, tilts = random.normal(0, [[spread], [spread / 2]], (2, 100))
        known = districts(women, levels, tilts)
        places = known.truth.set_index("district")["true_mode"].rank(ascending=False)
        for deaths, together in product([300, 3000], [None, "district"]):
            counts = known.draw(deaths, runs // 12, seed=seed)
            found = modalage.rank(counts, among="district", together=together)
            coverage = covered(found, "rank", found["district"].map(places))
            width = (found["rank_high"] - found["rank_low"] + 1).mean()
            fitted = "Together" if together else "Alone"
            rows.append([spread, deaths, fitted, coverage, width])
    return pd.DataFrame(
        rows, columns=["spread", "deaths", "case", "coverage", "places"]
    )


cells = ranks.assign(
    text=ranks.apply("{0[coverage]:.0%} ({0[places]:.0f})".format, axis=1)
)
wide = cells.pivot(index=["spread", "deaths"], columns="case", values="text")
wide = wide.rename(index="{:.0%}".format, level="spread")
wide = wide.rename(index="{:,}".format, level="deaths")
show(
    wide.rename_axis(index=["Rates differ by", "Deaths"], columns=None),
    "support-beyond-ranks-coverage",
    caption="""The coverage of `rank`, with the mean number of places in a range in
    brackets. Districts are fitted alone, or [together](../manual/districts.md).
    Rates differ between them by the standard deviation shown.""",
    alt="""Four rows of coverage and width, for districts fitted alone and together.""",
)

# %% [markdown]
# Where districts hardly differ, nearly any order is possible, and the ranges say so by spanning most of the
# table. The lowest coverage is {{ ranks["coverage"].min():.0% }}.
#
# (coverage-departure)=
# ## Departures
#
# A year's *departure* is its distance from a straight line through earlier years, the *baseline*. This
# needs no simulation: an ordinary year should lie inside the interval around that line. We take baselines
# that end in every third year from 1971 to 2016, for each sex in {{ len(countries) }} countries, and look
# at the next three years. These countries had no part in choosing the interval's settings.


# %%
@exhibit("support-beyond-departure-coverage", frozen=True)
def departures():
    counts = modalage.load_hmd(countries, years=(1952, 2019))
    estimates = modalage.estimate(counts, measures="expectancy")
    rows = []
    for of, years, last in product(
        ["mode", "expectancy"], [5, 10, 20], range(1971, 2017, 3)
    ):
        baseline = (last - years + 1, last)
        later = (last + 1, last + 3)
        found = modalage.departure(estimates, baseline=baseline, years=later, of=of)
        rows.append([of, years, covered(found, "departure", 0)])
    table = pd.DataFrame(rows, columns=["measure", "years_fitted", "coverage"])
    return table.groupby(["measure", "years_fitted"], sort=False).mean()


wide = departures.pivot_table("coverage", "years_fitted", "measure", sort=False)
wide = wide.rename(columns={"mode": "M", "expectancy": "Life expectancy"})
show(
    coverage_plot(wide.rename(index="Baseline of {} years".format)),
    "support-beyond-departure-coverage",
    caption="""The interval of `departure` held between
    {{ departures["coverage"].min():.0% }} and {{ departures["coverage"].max():.0% }} of the
    years before 2020.""",
    alt="""Two dots for each of three lengths of baseline, all near the line at 95%.""",
)

# %% [markdown]
# ## Trends
#
# `trend` gives the *pace* of $M$, the slope of a straight line through its values. An ordinary regression
# takes the years as independent, but a good year tends to follow a good year. We make up series of 30 years
# in which they do so more and more strongly. In an *AR(1)* series, a year keeps a fixed share of last
# year's distance from the line. In a *random walk* it keeps all of it. Four more kinds start from
# deaths, with $M$ estimated year by year (`pspline`) or on a surface (`pspline2d`).
#
# A real series has no known pace. But if its pace lasts, two successive spans of years should give paces
# that differ by no more than their intervals allow. The last two rows try that on the same
# {{ len(countries) }} countries, up to 2019.


# %%
def histories(runs, years, step, random):
    """Danish women's hazard, moved each year by PACE and by a random step."""
    women = modalage.load_hmd("DNK", "female", (2000, 2009)).pool_years()
    danish = modalage.fit(women, "calibrated")
    age = np.arange(50, 103)
    year = 1950 + np.arange(years).repeat(len(age))
    cells = {"population": "DNK", "sex": "female", "year": year, "last_year": year}
    cells |= {"age": np.tile(age, years), "n": 1.0}
    for run in range(runs):
        moved = np.cumsum(random.normal(PACE, step, years))
        x = (age + 0.5 - (moved - moved.mean())[:, None]).ravel()
        exposure = 30_000 * danish.survival(x)
        deaths = 1.0 * random.poisson(exposure * danish.hazard(x))
        yield pd.DataFrame(cells | {"run": run, "deaths": deaths, "exposure": exposure})


def scores(table, pace):
    paces = modalage.trend(table)
    years = table["year"].nunique()
    lines = [linregress(rows["year"], rows["mode"]) for _, rows in table.groupby("run")]
    errors = np.array([abs(line.slope - pace) / line.stderr for line in lines])
    margin = (paces["pace_high"] - paces["pace"]).median()
    return {
        "ordinary_coverage": np.mean(errors < t.ppf(0.975, years - 2)),
        "coverage": covered(paces, "pace", 10 * pace),
        "relative_width": margin / (1.96 * paces["pace"].std()),
    }


def successive(estimates, years):
    """How often the paces of two successive spans agree, within their margins."""
    ours = []
    ordinary = []
    for first in range(1952, 2021 - 2 * years, 3):
        spans = [(start, start + years - 1) for start in [first, first + years]]
        a, b = (modalage.trend(estimates, years=span) for span in spans)
        margin = np.hypot(a["pace_high"] - a["pace"], b["pace_high"] - b["pace"])
        ours += list(abs(a["pace"] - b["pace"]) < margin)
        for _, rows in estimates.groupby(["population", "sex"]):
            M = rows.set_index("year")["mode"]
            a, b = (linregress(range(years), M.loc[slice(*span)]) for span in spans)
            margin = t.ppf(0.975, years - 2) * np.hypot(a.stderr, b.stderr)
            ordinary.append(abs(a.slope - b.slope) < margin)
    return {"ordinary_coverage": np.mean(ordinary), "coverage": np.mean(ours)}


@exhibit("support-beyond-trend-coverage", frozen=True)
def trends():
    random = np.random.default_rng(seed)
    rows = {}
    for name, rho, years in [
        ("Independent years", 0, 30),
        ("AR(1), with 0.5", 0.5, 30),
        ("AR(1), with 0.8", 0.8, 30),
        ("A random walk", 1, 30),
        ("A random walk of only 10 years", 1, 10),
    ]:
        noise = random.normal(size=(5 * runs, 30 + years))
        values = lfilter([1], [1, -rho], noise)[:, 30:]
        run, year = np.indices(values.shape).reshape(2, -1)
        table = pd.DataFrame({"run": run, "year": year, "mode": values.ravel()})
        rows[name] = scores(table, 0)
    for path, step in {"a line": 0, "a random walk": STEP}.items():
        counts = joined(histories(runs, 30, step, random))
        for method in ["pspline", "pspline2d"]:
            table = modalage.estimate(counts, method)
            rows[f"{method}, M on {path}"] = scores(table, PACE)
    real = modalage.estimate(modalage.load_hmd(countries, years=(1952, 2019)))
    for years in [10, 20]:
        rows[f"Real spans of {years} years"] = successive(real, years)
    return pd.DataFrame(rows).T.rename_axis("series")


names = {"coverage": "trend", "ordinary_coverage": "Ordinary regression"}
wide = trends.set_index("series")[list(names)].rename(columns=names)
wide.index = [fill(name, 20) for name in wide.index]
made_up = trends.dropna(subset="relative_width")
show(
    coverage_plot(wide),
    "support-beyond-trend-coverage",
    caption="""How often a 95% interval holds the pace. A regression's fails once years are
    correlated. In the made-up series, that of `trend` falls short only for a random walk,
    to {{ made_up["coverage"].min():.0% }} at worst. Elsewhere it pays in width: it is up to
    {{ made_up["relative_width"].max():.1f }} times as wide as it could be if the kind of
    series were known.""",
    alt="""Two dots for each kind of series. Those of trend are lowest for random walks and
    real spans. Those of the regression fall far below them for correlated years.""",
)

# %% [markdown]
# Real spans of ten years agree {{ trends["coverage"].iloc[-2]:.0% }} of the time, and those
# of twenty {{ trends["coverage"].iloc[-1]:.0% }}. Over decades, paces do change. So the
# interval is for the years that it was given, and is no forecast.

# %% [markdown]
# ## Shift and compression
#
# Here the truth is what a law of mortality gives for the rates of Japanese women and of US
# men, in four years from 1965 to 2010. No law fits those exactly. With many deaths the
# intervals are wider than chance alone requires, since they take the misfit for noise.


# %%
@exhibit("support-beyond-parts-coverage", frozen=True)
def parts():
    random = np.random.default_rng(seed)
    years = {1965, 1980, 1995, 2010}
    rows = []
    cases = [["JPN female", "USA male"], ["siler", "gompertz-makeham"], [1000, 100_000]]
    for series, law, deaths in product(*cases):
        real = modalage.load_hmd(*series.split(), years).to_frame()
        real[["deaths", "exposure"]] *= deaths * len(years) / real["deaths"].sum()
        truth = modalage.decompose(joined([real]), law).iloc[0]
        drawn = 1.0 * random.poisson(real["deaths"], (runs // 2, len(real)))
        samples = (real.assign(run=run, deaths=D) for run, D in enumerate(drawn))
        found = modalage.decompose(joined(samples), law)
        for part in ["gain", "shift", "compression"]:
            rows.append([law, deaths, part, covered(found, part, truth[part])])
    table = pd.DataFrame(rows, columns=["method", "deaths", "quantity", "coverage"])
    return table.groupby(["method", "deaths", "quantity"], sort=False).mean()


wide = parts.pivot_table("coverage", ["method", "deaths"], "quantity", sort=False)
wide.index = [f"{label(law)},\n{deaths:,} deaths" for law, deaths in wide.index]
show(
    coverage_plot(wide.rename(columns=str.capitalize)),
    "support-beyond-parts-coverage",
    caption="""The coverage of `decompose`, by law and by deaths a year, over {{ runs }} runs
    for each dot. The lowest is {{ parts["coverage"].min():.0% }}.""",
    alt="""Three dots for each law and number of deaths, beside a line at 95%.""",
)

# %% [markdown]
# ## Forecasts
#
# A forecast's interval is mostly about changes of trend, which only history can supply. So
# its coverage is measured on real series, in [the chapter on forecasts](forecast.md).
