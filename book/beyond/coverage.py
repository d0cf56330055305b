# %% [markdown]
# # Do the intervals hold?
#
# A 95% interval should hold the true value 95 times in 100. The share of times that it
# does is its *coverage*. This chapter measures it for the
# [comparisons, trends and forecasts](../manual/after-the-mode.md). The intervals of a
# single $M$ have [their own chapter](estimators.md).
#
# The truth behind real deaths is never known, so we mostly simulate. We take a real
# table's smooth death rates as the truth, draw deaths from them by chance, and see
# whether the interval holds the answer that we started from. Each such draw is a *run*.
# With 100 runs, a true coverage of 95% can show as anything from about 91% to 99%.

# %% tags=["parameters", "hide-input"]
runs = 60  # of series of counts; other simulations take a multiple or a part of it
seed = 0
countries = ["CAN", "CHE", "DNK", "FIN", "FRATNP", "ITA", "JPN", "NLD", "SWE", "USA"]

# %%
import warnings
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import linregress, t

import modalage
from modalage.compendium import exhibit, label, show, simulation
from modalage.data.tidy_rows import split_into_blocks
from modalage.plotting.panels import NARROW, key_below
from modalage.plotting.style import PALETTE

warnings.filterwarnings("ignore", "most of these tables")  # few deaths are the point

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
        known = simulation.districts(women, levels, tilts)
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
    brackets. Districts are fitted alone, or [together](../manual/after-the-mode.md#who-is-highest).
    Rates differ between them by the standard deviation shown.""",
    alt="""Four rows of coverage and width, for districts fitted alone and together.""",
)

# %% [markdown]
# Where districts hardly differ, nearly any order is possible, and the ranges say so by
# spanning most of the table.
#
# (coverage-departure)=
# ## Departures
#
# This needs no simulation. An ordinary year should lie inside the interval that its
# baseline expects. We take baselines that end in every third year from 1971 to 2016, for
# each sex in {{ len(countries) }} countries, and look at the next three years. These
# countries had no part in choosing the interval's settings.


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
# A regression takes the years as independent, but a good year tends to follow a good year.
# We make up series of 30 years in which they do so more and more strongly. In an *AR(1)*
# series, a year keeps a fixed share of last year's distance from the line. In a *random
# walk* it keeps all of it. The last four rows start from deaths, with $M$ estimated year by
# year (`pspline`) or on a surface (`pspline2d`).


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
    return pd.DataFrame(rows).T.rename_axis("series")


names = {"coverage": "trend", "ordinary_coverage": "Ordinary regression"}
wide = trends.set_index("series")[list(names)].rename(columns=names)
show(
    coverage_plot(
        wide.rename(
            index=lambda name: name.replace(", M", ",\nM").replace(
                " of only", "\nof only"
            )
        )
    ),
    "support-beyond-trend-coverage",
    caption="""How often a 95% interval holds the true pace. A regression's fails once years
    are correlated. That of `trend` falls short only for a random walk, to
    {{ trends["coverage"].min():.0% }} at worst. Elsewhere it pays in width:
    it is up to {{ trends["relative_width"].max():.1f }} times as wide as it
    could be if the kind of series were known.""",
    alt="""Two dots for each kind of series. Those of trend stay above 80%, and those of the
    regression fall far below it for correlated years.""",
)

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
