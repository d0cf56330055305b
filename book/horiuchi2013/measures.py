# %% [markdown]
# # M among the measures of lifespan
#
# How long does a typical life last? A distribution of ages at death offers three
# answers:
#
# - The **mean** age at death is {term}`life expectancy` at birth, $e_0$. It is the one
#   that gets published.
# - The **median** is the age by which half have died.
# - The **mode**, $M$, is the adult age at which the most die.
#
# {cite:t}`horiuchi2013` begin by asking what the mode adds. For French women, it is
# several years above the mean:

# %%
import modalage

counts = modalage.load_hmd("FRACNP", years=2009)  # French civilians
life = modalage.life_table(counts).select(sex="female")
e0 = life.expectancy()["ex"].item()

women = counts.select(sex="female")
fit = modalage.fit(women, "pspline", age_at="start", min_deaths=10)
print(f"Life expectancy {e0:.1f}, mode {fit.mode:.1f}")

# %% [markdown]
# The options `age_at` and `min_deaths` are [the paper's recipe](#papers-recipe). This
# chapter explains where the two numbers come from, and why they differ.

# %% tags=["parameters"]
from modalage.compendium import papers

population = "FRACNP"
sex = "female"  # Figure 3 shows both sexes
years = [1920, 2009]
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
period = [1960, 1964]  # pooled for Figure 1
heap_years = [1920, 1950, 1980, 2009]
ages = [60, 105]  # those drawn in Figure 2
shape_population = "SWE"  # the simulation's curve is fitted to its women, ...
shape_years = [1973, 1977]  # ... in these years
shape_method = "logistic"  # or "logistic-makeham"
start_mode = 75
shift_rate = 0.25  # years of age per calendar year
shift_years = 60

# %%
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, label, label_lines, lines, show
from modalage.compendium.numerical import highest
from modalage.plotting.panels import NARROW, headline

# Each column, and its name for `colour` and `label`.
MEASURES = {"mode": "M", "median": "median", "e0": "e0"}
spline = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}
in_paper = partial(papers.printed, "horiuchi2013")

# %% [markdown]
# ## One distribution, three centres
#
# A period {term}`life table` follows 100,000 imaginary newborns, who meet the death
# rates of one period at every age of their lives. The number of them who die at age $x$
# is written $d_x$. {ref}`Figure 1 <horiuchi2013-fig1>` draws $d_x$ for French women,
# with its three centres.


# %%
@exhibit("horiuchi2013-fig1")
def deaths():
    counts = modalage.load_hmd(population, years=period).pool_years()
    life = modalage.life_table(counts).select(sex=sex)
    fit = modalage.fit(counts.select(sex=sex), "pspline", **spline)
    return life.to_frame()[[*papers.KEYS, "last_year", "age", "dx"]].assign(
        e0=life.expectancy()["ex"].item(),
        median=life.median()["median"].item(),
        mode=fit.mode,
    )


# %%
first = deaths.iloc[0]
centre = first[list(MEASURES)].astype(float)
centre["mode"] += 0.5 * (age_at == "start")  # on exact ages, like the bars
fig, ax = plt.subplots()
edges = np.arange(len(deaths) + 1)
ax.stairs(deaths["dx"], edges, fill=True, color="#DDDDDD")
ax.stairs(deaths["dx"], edges, color="#555555", lw=1)
for column, name in MEASURES.items():
    age, text = centre[column], f"{label(name)} = {centre[column]:.1f}"
    if name == "M" and age_at == "start":
        text += f"\n({first['mode']:.1f} by the paper's recipe)"
    height = deaths.at[int(age), "dx"]
    ax.vlines(age, 0, height, color=colour(name), lw=2.2, label=text)
ax.legend(loc="upper left", bbox_to_anchor=(0.03, 1))
span = f"{first['year']}–{first['last_year']}"
ax.set(title=f"{label(population)}, {label(sex).lower()}, {span}")
ax.set(xlabel="Exact age (years)", ylabel="Life-table deaths per 100,000 born")
show(
    fig,
    "horiuchi2013-fig1",
    caption="""The median lies {{ centre["mode"] - centre["median"]:.1f }} years below
    the adult mode, and the mean {{ centre["mode"] - centre["e0"]:.1f }} years below it.
    In this figure alone we add half a year to the paper's $M$, so that it is an exact
    age like the other two.""",
    alt="""Deaths by age: a spike at age 0, a long low stretch, and a large heap in old
    age with a long left side. Three vertical lines mark the mean, the median and the
    mode, in that order from the left.""",
)

# %% [markdown]
# The distribution has the three phases that {cite:t}`lexis1878` described:
#
# 1. Many die in their first year, and far fewer in each year of childhood.
# 2. Few die in youth and early middle age.
# 3. Most die in a large heap in old age.
#
# $M$ says where the heap stands. The mean and the median are pulled below it by those
# who die young. The mean is pulled furthest, because it counts how early each of them
# died.
#
# ## Finding the peak
#
# Why not take the age with the largest $d_x$ as the mode? Because the top of the heap
# is flat. In Figure 1, the ages
# {{ " and ".join(map(str, sorted(deaths["dx"].nlargest(2).index))) }} have all but
# equal deaths, and chance decides which of them wins. So the paper smooths the data
# first, in three steps.
#
# **Step 1: smooth the death rates.** The {term}`hazard` $\mu(x)$ is the true death rate
# at age $x$. We see it only through the deaths $D_x$, which occur in $E_x$ person-years
# of {term}`exposure`. The deaths are taken to be a Poisson count, with mean
# $E_x\,\mu(x)$. A [P-spline](../ouellette2011/psplines.md) then finds a smooth curve
# $\mu(x)$ that fits the deaths at all ages from 10 on.
#
# **Step 2: turn the hazard into deaths.** Of those who reach age 10, the share still
# alive at age $x$ is
#
# $$
# l(x) = \exp\Big(-\int_{10}^x \mu(u)\,du\Big).
# $$
#
# These survivors die at the rate $\mu(x)$. So the share who die per year of age, called
# the {term}`density` of deaths, is
#
# $$
# d(x) = \mu(x)\,l(x).
# $$
#
# **Step 3: find the top.** $M$ is the age at which $d(x)$ is highest.
#
# {ref}`Figure 2 <horiuchi2013-fig2>` shows the deaths before and after smoothing. To
# put the two on one scale, we multiply $d(x)$ by the number who reach age 10 in the
# life table.


# %%
@exhibit("horiuchi2013-fig2")
def heaps():
    counts = modalage.load_hmd(population, years=set(heap_years))
    tables = modalage.life_table(counts).select(sex=sex).to_frame()
    curves = []
    for year, life in tables.groupby("year"):
        fit = modalage.fit(counts.select(sex=sex, years=year), "pspline", **spline)
        alive = life.set_index("age").at[10, "lx"]
        rows = life[life["age"].between(*ages)]
        smooth = alive * fit.density(rows["age"])
        peak = alive * fit.density_at_mode
        curves.append(rows.assign(smooth=smooth, mode=fit.mode, peak=peak))
    return pd.concat(curves)[[*papers.KEYS, "age", "dx", "smooth", "mode", "peak"]]


# %%
fig, (raw, smooth) = plt.subplots(2, sharex=True, sharey=True, figsize=(NARROW, 5.4))
lines(raw, heaps, "age", "dx", by="year", direct=False, lw=1.2, marker="o", ms=2)
lines(smooth, heaps, "age", "smooth", by="year", direct=False)
for year, top in heaps.groupby("year").first().iterrows():
    shade = colour(year, heaps["year"].unique())
    smooth.plot(top["mode"], top["peak"], "o", color=shade, ms=6)
    smooth.vlines(top["mode"], 0, top["peak"], color=shade, lw=1, ls=":")
raw.legend(loc="upper left")
raw.set(title="(a) Life table", ylim=(0, None))
fig.supylabel("Deaths per 100,000 born", size="medium")
smooth.set(title="(b) P-spline, with $M$ marked", xlabel="Age (years)")
headline(fig, f"{label(population)}, {label(sex).lower()}")
show(
    fig,
    "horiuchi2013-fig2",
    caption="""Life-table deaths are ragged near the top even in a large country; the
    smooth densities have one peak each. The paper does not name its years, so we show
    four that span its period.""",
    alt="""Two panels with four heaps of deaths each, later years higher and further
    right. The upper curves are jagged near their tops, and the lower ones are smooth,
    with a dot at each peak.""",
)

# %% [markdown]
# ## Ninety years of the three measures
#
# We now repeat these steps for each year and sex, and follow the three centres over
# time.


# %%
@exhibit("horiuchi2013-fig3")
def trends():
    counts = modalage.load_hmd(population, sex=papers.SEXES, years=years)
    life = modalage.life_table(counts)
    table = modalage.estimate(counts, "pspline", **spline)
    table = table[[*papers.KEYS, "mode", "last_age"]]
    table["median"] = life.median()["median"]
    for age in [0, 55, 65, 75]:
        table[f"e{age}"] = life.expectancy(age)["ex"]
    return table


# %%
fig, axes = plt.subplots(2, sharex=True, sharey=True, figsize=(NARROW, 5.6))
for ax, letter, (key, rows) in zip(axes, "ab", trends.groupby("sex"), strict=True):
    for column, name in MEASURES.items():
        ax.plot(rows["year"], rows[column], color=colour(name), label=label(name))
    label_lines(ax)
    ax.set(title=f"({letter}) {label(key)}", ylabel="Age (years)")
axes[1].set_xlabel("Year")
headline(fig, label(population))
show(
    fig,
    "horiuchi2013-fig3",
    caption="""Until the Second World War $e_0$ and the median climbed while $M$ hardly
    moved. In recent decades the three have risen side by side.""",
    alt="""For women and for men, three lines from 1920 to 2009. The mode is on top and
    flat at first. The median and life expectancy start far lower, dip in the war, rise
    steeply and then run nearly parallel to the mode.""",
)


# %% tags=["findings"]
@exhibit("support-horiuchi2013-peaks")
def peaks():
    """The top of each life table's heap, unsmoothed, and M from a fit to all ages."""
    counts = modalage.load_hmd(population, sex=papers.SEXES, years=years)
    life = modalage.life_table(counts)
    table = modalage.estimate(life, "kannisto")[[*papers.KEYS, "mode"]]
    dx = life.to_frame().pivot(index=["sex", "year"], columns="age", values="dx")
    dx = dx.to_numpy()
    is_peak = (dx[:, 1:-1] > dx[:, :-2]) & (dx[:, 1:-1] > dx[:, 2:])
    near = abs(np.arange(1, dx.shape[1] - 1) - table[["mode"]].to_numpy()) <= 10
    return table.rename(columns={"mode": "kannisto"}).assign(
        infant_dx=dx[:, 0],
        peak_dx=dx[:, 40:].max(axis=1),
        local_peaks=(is_peak & near).sum(axis=1),
        mode_all_ages=modalage.estimate(counts, "pspline", age_at=age_at)["mode"],
    )


# %%
women = trends.merge(peaks).query("sex == 'female'").set_index("year")
early = women.loc[1939, list(MEASURES)] - women.loc[1920, list(MEASURES)]
late = women.loc[2009, list(MEASURES)] - women.loc[1980, list(MEASURES)]
overtakes = peaks[peaks["peak_dx"] > peaks["infant_dx"]].groupby("sex")["year"].min()
modes = women.loc[1950:, ["mode", "kannisto"]]
scatter = modes.apply(
    lambda M: np.std(M - np.polyval(np.polyfit(M.index, M, 1), M.index))
)

# %% [markdown]
# {ref}`Figure 3 <horiuchi2013-fig3>` shows two eras. Take the women:
#
# - **From 1920 to 1939**, life expectancy gained {{ early["e0"]:.1f }} years, but $M$
#   gained only {{ early["mode"]:.1f }}. The lives that were saved were mostly young
#   ones, and saving the young does not move the heap.
# - **From 1980 to 2009**, life expectancy gained {{ late["e0"]:.1f }} years and $M$
#   gained {{ late["mode"]:.1f }}. Progress had moved to old age, where it lifts both
#   measures.
#
# A distance remains between the two. In 2009 the women's life expectancy was
# {{ women.at[2009, "e0"]:.1f }} years, and their commonest age at death was
# {{ women.at[2009, "mode"]:.1f }}. These are the numbers at the top of this page.
#
# We call $M$ the *adult* mode because age 0 was long the commonest age at death. The
# old-age peak first rose above the deaths of infants in {{ overtakes["female"] }} for
# women, and in {{ overtakes["male"] }} for men.
#
# ### What smoothing gains
#
# The simpler way to find $M$ is the formula of {cite:t}`kannisto2001`. It draws a
# parabola through the largest adult $d_x$ and its two neighbours, and takes the
# parabola's top.
#
# To compare the two methods, we fit a straight line to the women's $M$ from 1950 on,
# and measure how far the single years stray from the line. Their root mean square
# distance from it is
#
# - {{ scatter["mode"]:.2f }} years with the P-spline (the paper has
#   {{ in_paper("rmse_trend_M_pspline"):.2f }});
# - {{ scatter["kannisto"]:.2f }} years with Kannisto's formula (the paper has
#   {{ in_paper("rmse_trend_M_kannisto"):.2f }}).
#
# So the P-spline gives much the steadier series.
#
# ## M against life expectancy in old age
#
# There is a more familiar measure that ignores the young: $e_{65}$, the mean number of
# years left to those who reach 65. Why not use that?
#
# The paper answers with a simulation. It takes one hazard and slides it to older ages
# without changing its shape. Such a move is called a {term}`shift`. The hazard moves by
# {{ shift_rate:g }} years of age in each calendar year, so after $t$ years
#
# $$
# \mu(x + {{ shift_rate:g }}\,t,\; t) = \mu(x, 0).
# $$
#
# In words, every level of risk is met that much later in life. A good measure of how
# far death has been postponed should rise at the same pace.
#
# For its hazard, the paper borrows the [logistic curve](laws.md) that
# {cite:t}`horiuchi1990` fitted to Swedish women in
# {{ shape_years[0] }}–{{ shape_years[1] }}. It does not print the parameters, so we fit
# that curve again, at ages 55 to 95, and start it at $M = {{ start_mode }}$. (The paper
# describes the curve once with an added constant and once without. We leave the
# constant out.)


# %%
@exhibit("horiuchi2013-fig4")
def gains():
    counts = modalage.load_hmd(shape_population, sex="female", years=shape_years)
    shape = modalage.fit(counts.pool_years(), shape_method, ages=(55, 95)).law
    simulated = []
    for t in range(0, shift_years + 1, 2):
        moved = shape.parameters | {"mode": start_mode + shift_rate * t}
        law = modalage.Logistic(**moved)
        row = {"model": "shift", "t": t, "mode": highest(law.density)}
        simulated.append(row | {f"e{age}": law.expectancy(age) for age in [55, 65, 75]})
    observed = trends[trends["sex"] == sex].assign(model="observed")
    columns = ["model", "population", "sex", "year", "t", "mode", "e55", "e65", "e75"]
    table = pd.concat([observed, pd.DataFrame(simulated)])[columns]
    return table.astype({"year": "Int64", "t": "Int64"})


# %%
fig, axes = plt.subplots(2, sharey=True, figsize=(NARROW, 5.8))
for ax, (model, x) in zip(
    axes, {"observed": "year", "shift": "t"}.items(), strict=True
):
    rows = gains[gains["model"] == model]
    for age, shade in {55: "#8CCFB8", 65: colour("e65"), 75: "#00503A"}.items():
        ax.plot(
            rows[x], age + rows[f"e{age}"], color=shade, label=f"${age} + e_{{{age}}}$"
        )
    ax.plot(rows[x], rows["mode"], color=colour("M"), lw=2.1, label="$M$")
    label_lines(ax)
    ax.set_ylabel("Age (years)")
axes[0].set(title=f"(a) {label(population)}, {label(sex).lower()}", xlabel="Year")
axes[0].locator_params(axis="y", steps=[1, 2, 5, 10])
axes[1].set(title="(b) A simulated shift", xlabel="Years since the start")
show(
    fig,
    "horiuchi2013-fig4",
    caption="""$M$ rises faster than life expectancy at any of three old ages, in France
    and under a pure shift alike. The starting age is added to each expectancy, to make
    it an age at death.""",
    alt="""Two similar panels of four rising lines. The mode starts among the lowest and
    ends on top, crossing the lines for life expectancy at 65 and at 75, which rise more
    slowly.""",
)

# %%
ends = gains.groupby("model")[["mode", "e55", "e65", "e75"]]
gain = ends.last() - ends.first()

# %% [markdown]
# In the simulation of {ref}`Figure 4 <horiuchi2013-fig4>`, the hazard moves by
# {{ shift_rate * shift_years:.0f }} years in all. Here is what each measure gains,
# there and among French women from {{ years[0] }} to {{ years[1] }}:
#
# - $M$ gains {{ gain.at["shift", "mode"]:.1f }} years in the simulation, and
#   {{ gain.at["observed", "mode"]:.1f }} in France.
# - $e_{55}$ gains {{ gain.at["shift", "e55"]:.1f }} years in the simulation, and
#   {{ gain.at["observed", "e55"]:.1f }} in France.
# - $e_{65}$ gains {{ gain.at["shift", "e65"]:.1f }} years in the simulation, and
#   {{ gain.at["observed", "e65"]:.1f }} in France.
# - $e_{75}$ gains {{ gain.at["shift", "e75"]:.1f }} years in the simulation, and
#   {{ gain.at["observed", "e75"]:.1f }} in France.
#
# Only $M$ shows the whole shift. A life expectancy shows a part of it, and the size of
# that part depends on the starting age that we happen to choose. [Why M behaves as it
# does](mathematics.md) gives the reason.
#
# ## Beyond France
#
# The paper makes three statements about high-income countries in recent decades:
#
# 1. $M$ is about {{ in_paper("M_minus_e0", year="recent decades"):g }} years above
#    $e_0$.
# 2. The median lies about halfway between them.
# 3. The hazard at the mode, $\mu(M)$, is about {{ in_paper("hazard_at_mode"):g }}.
#
# We test them on the countries that the paper names as following the French pattern.

# %% tags=["findings"]
NAMED = ["GBRCENW", "FIN", "FRACNP", "JPN", "SWE", "CHE"]


def describe(fit):
    """What the paper's general statements are about, for each year of a fit."""
    x = np.arange(10, 105, 0.25)
    mu = fit.hazard(x)
    k = fit.ageing_rate(x)
    d = fit.density(x)
    adult = (x >= 40) & (x <= 95)
    bend = abs(np.gradient(k, x, axis=1))[:, adult]
    return {
        "mode": fit.mode,
        "hazard_at_mode": fit.hazard_at_mode,
        **{f"mode_above_{a}": x[(d * (x >= a)).argmax(axis=1)] for a in [55, 65, 75]},
        **{f"age_at_hazard_{n:02}": x[(mu >= n / 100).argmax(axis=1)] for n in [5, 30]},
        "steep_from": np.where((k < 0.05) & (x < fit.mode[:, None]), x, 10).max(axis=1),
        "lar_lower_quartile": np.quantile(k[:, adult], 0.25, axis=1),
        "lar_upper_quartile": np.quantile(k[:, adult], 0.75, axis=1),
        "lar_slope_max": bend.max(axis=1),
        "lar_slope_median": np.median(bend, axis=1),
    }


@exhibit(
    "support-horiuchi2013-countries", years=list(range(1952, 2010, 3)), **papers.PSPLINE
)
def countries(years, **spline):
    rows = []
    for code in NAMED:
        counts = modalage.load_hmd(code, years=set(years))
        for sex in papers.SEXES:
            life = modalage.life_table(counts).select(sex=sex)
            dx = life.to_frame().pivot(index="year", columns="age", values="dx")
            table = life.median().drop(columns="last_year")
            table["e0"] = life.expectancy()["ex"]
            table = table.assign(
                infant_dx=dx[0].array, peak_dx=dx.loc[:, 40:].max(axis=1).array
            )
            fit = modalage.fit(counts.select(sex=sex), "pspline", **spline)
            rows.append(table.assign(**describe(fit)))
    return pd.concat(rows)


# %% tags=["findings"]
recent = countries[countries["year"] >= 1980].eval("lead = mode - e0")
recent = recent.eval("place = (median - e0) / lead")
names = {"lead": "$M - e_0$", "place": "Median, from $e_0$ (0) to $M$ (1)"}
names["hazard_at_mode"] = r"$\mu(M)$"
means = recent.groupby(["population", "sex"], sort=False)[list(names)].mean()
means.loc[("Printed in the paper", "total"), ["lead", "hazard_at_mode"]] = [
    papers.printed("horiuchi2013", "M_minus_e0", year="recent decades"),
    papers.printed("horiuchi2013", "hazard_at_mode"),
]
means = means.rename(index=label, columns=names).rename_axis(["Population", "Sex"])
formats = dict(zip(names.values(), [".1f", ".2f", ".3f"], strict=True))
show(
    means,
    "support-horiuchi2013-countries",
    formats=formats,
    caption="""Means over every third year from {{ recent["year"].min() }} to
    {{ recent["year"].max() }}, and the paper's round figures. The stored table has the
    single years, from {{ countries["year"].min() }}.""",
    alt="""A table by country and sex of the mode's lead over life expectancy, the
    median's place between the two, and the hazard at the mode.""",
)

# %% [markdown]
# Over all these countries and both sexes, $M$ is {{ recent["lead"].mean():.1f }} years
# above $e_0$ on average. The median lies {{ recent["place"].mean():.0% }} of the way
# from $e_0$ to $M$, and the hazard at the mode averages
# {{ recent["hazard_at_mode"].mean():.3f }}. [The verdict on this
# paper](#verdict-horiuchi2013) weighs these and its other claims.


# %% tags=["findings", "remove-cell"]
# Two tables that serve only the ledger of claims.
@exhibit("support-horiuchi2013-e0")
def history():
    wanted = {*range(1845, 1856), *range(2000, 2010)}
    tables = []
    for code in NAMED:
        counts = modalage.load_hmd(code)
        counts = counts.select(years=wanted & set(counts.labels["year"]))
        tables.append(modalage.life_table(counts).select(sex="total").expectancy())
    return pd.concat(tables).drop(columns="last_year")


@exhibit("support-horiuchi2013-cohorts", population="FRACNP", born=range(1880, 1906, 5))
def cohorts(population, born):
    """The peak of each cohort, and that of the year in which it reached its mode."""
    rows = []
    for sex in papers.SEXES:
        counts = modalage.load_hmd(population, sex=sex, ages=(60, 100))
        cells = counts.to_frame()
        for year in born:
            diagonal = cells[cells["year"] - cells["age"] == year]
            own = modalage.read(diagonal.assign(year=year, last_year=year))
            cohort = modalage.fit(own, "pspline")
            at_mode = counts.select(years=year + int(cohort.mode))
            period = modalage.fit(at_mode, "pspline")
            rows.append(
                {"population": population, "sex": sex, "born": year}
                | {"cohort_peak": cohort.density_at_mode}
                | {"period_peak": period.density_at_mode}
            )
    return pd.DataFrame(rows)
