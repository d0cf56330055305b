# ---
# jupyter:
#   modalage:
#     makes:
#     - horiuchi2013-fig1
#     - horiuchi2013-fig2
#     - horiuchi2013-fig3
#     - horiuchi2013-fig4
#     - support-horiuchi2013-countries
#     - support-horiuchi2013-peaks
#     - support-horiuchi2013-e0
#     - support-horiuchi2013-cohorts
# ---

# %% [markdown]
# # M among the measures of lifespan
#
# A distribution of ages at death has a mean, a median and a mode. The mean is life expectancy, $e_0$, and is
# the one that gets published. {cite:t}`horiuchi2013` begin by asking what the adult mode $M$ adds.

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

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, label, label_lines, lines, show
from modalage.compendium.numerical import highest
from modalage.plotting.panels import headline

# Each column, and its name for `colour` and `label`.
MEASURES = {"mode": "M", "median": "median", "e0": "e0"}

# %% [markdown]
# ## One distribution, three centres
#
# A period life table follows 100,000 newborns through the death rates of one period, and $d_x$ of them die at
# age $x$. We take $e_0$ from that table, and the median by interpolating its survivors linearly. $M$ comes
# from the smooth curve of the next section. As in the paper, that curve places the age group $[x, x+1)$ at
# $x$, so **its $M$ is half a year below the exact age**. Figure 1 adds the half year, because its bars, mean
# and median are on exact ages. The other figures and the stored tables do not.

# %%
spline = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}


@exhibit("horiuchi2013-fig1", population=population, sex=sex, years=period, **spline)
def deaths(hmd, population, sex, years, **spline):
    counts = hmd.select(population=population, years=years).pool_years()
    life = modalage.life_table(counts).select(sex=sex)
    return life.to_frame()[[*papers.KEYS, "last_year", "age", "dx"]].assign(
        e0=life.expectancy()["ex"].item(),
        median=life.median()["median"].item(),
        mode=modalage.fit(counts.select(sex=sex), "pspline", **spline).mode,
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
        text += f" ({first['mode']:.1f} by the paper's convention)"
    height = deaths.at[int(age), "dx"]
    ax.vlines(age, 0, height, color=colour(name), lw=2.2, label=text)
ax.legend(loc="upper left", bbox_to_anchor=(0.05, 0.95), fontsize="medium")
span = f"{first['year']}–{first['last_year']}"
ax.set(title=f"{label(population)}, {label(sex).lower()}, {span}")
ax.set(xlabel="Exact age (years)", ylabel="Life-table deaths per 100,000 born")
show(fig, "horiuchi2013-fig1")

# %% [markdown]
# Caption: Deaths peak twice, in infancy and in old age. Deaths before old age pull the median
# {{ centre["mode"] - centre["median"]:.1f }} years below the adult mode, and the mean
# {{ centre["mode"] - centre["e0"]:.1f }} years below it. The top is flat: the bars at ages
# {{ " and ".join(map(str, sorted(deaths["dx"].nlargest(2).index))) }} are all but level.
#
# Alt: Deaths by age: a spike at age 0, a long low stretch, and a large heap in old age with a long left side.
# Three vertical lines mark the mean, the median and the mode, in that order from the left.

# %% [markdown]
# {ref}`Figure 1 <horiuchi2013-fig1>` has the three phases that {cite:t}`lexis1878` described: a fall after
# birth, a low plain, and a heap in old age. $M$ says where the heap stands.
#
# ## Finding the peak
#
# The top of the heap is flat and ragged, so the single age with most deaths is a poor estimate. The paper
# smooths the death rates instead. The deaths $D_x$ in $E_x$ person-years are taken as Poisson, and the log of
# the hazard $\mu(x)$ as a [P-spline](../ouellette2011/psplines.md): a sum of B-splines $B_j$ whose
# coefficients $\alpha_j$ are penalised for roughness. The density of deaths $d(x)$ follows:
#
# $$
# D_x \sim \text{Poisson}(E_x\,\mu(x)), \qquad \ln \mu(x) = \sum_j \alpha_j B_j(x), \qquad
# d(x) = \mu(x)\,e^{-\int_{10}^x \mu(u)\,du}.
# $$
#
# $M$ is the age at which $d(x)$ is largest (the paper writes max for this arg max). The fit starts at age 10,
# so we multiply $d(x)$ by the life table's survivors to 10 to put both panels of Figure 2 on one scale.


# %%
@exhibit(
    "horiuchi2013-fig2",
    population=population,
    sex=sex,
    years=heap_years,
    ages=ages,
    **spline,
)
def heaps(hmd, population, sex, years, ages, **spline):
    counts = hmd.select(population=population, years=set(years))
    curves = []
    for year, life in (
        modalage.life_table(counts).select(sex=sex).to_frame().groupby("year")
    ):
        fit = modalage.fit(counts.select(sex=sex, years=year), "pspline", **spline)
        alive = life.set_index("age").at[10, "lx"]
        rows = life[life["age"].between(*ages)]
        smooth = {"smooth": alive * fit.density(rows["age"]), "mode": fit.mode}
        curves.append(rows.assign(**smooth, peak=alive * fit.density_at_mode))
    return pd.concat(curves)[[*papers.KEYS, "age", "dx", "smooth", "mode", "peak"]]


# %%
fig, (left, right) = plt.subplots(1, 2, sharey=True)
lines(left, heaps, "age", "dx", by="year", direct=False, lw=1.2, marker="o", ms=2)
lines(right, heaps, "age", "smooth", by="year", direct=False)
for year, top in heaps.groupby("year").first().iterrows():
    shade = colour(year, heaps["year"].unique())
    right.plot(top["mode"], top["peak"], "o", color=shade, ms=6)
    right.vlines(top["mode"], 0, top["peak"], color=shade, lw=1, ls=":")
left.legend(loc="upper left")
left.set(title="(a) Life table", xlabel="Age (years)")
left.set(ylabel="Deaths per 100,000 born", ylim=(0, None))
right.set(title="(b) P-spline, with $M$ marked", xlabel="Age (years)")
headline(fig, f"{label(population)}, {label(sex).lower()}")
show(fig, "horiuchi2013-fig2")

# %% [markdown]
# Caption: Life-table deaths are ragged near the top even in a large country; the smooth densities have one
# peak each. The paper does not name its years, so we show four that span its period.
#
# Alt: Two panels with four heaps of deaths each, later years higher and further right. The curves on the left
# are jagged near their tops, and those on the right are smooth with a dot at each peak.

# %% [markdown]
# ## Ninety years of the three measures


# %%
@exhibit("horiuchi2013-fig3", population=population, years=years, **spline)
def trends(hmd, population, years, **spline):
    counts = hmd.select(population=population, sex=papers.SEXES, years=years)
    life = modalage.life_table(counts)
    table = modalage.estimate(counts, "pspline", **spline)[
        [*papers.KEYS, "mode", "last_age"]
    ]
    table["median"] = life.median()["median"]
    return table.assign(
        **{f"e{age}": life.expectancy(age)["ex"] for age in [0, 55, 65, 75]}
    )


# %%
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, letter, (key, rows) in zip(axes, "ab", trends.groupby("sex"), strict=True):
    for column, name in MEASURES.items():
        ax.plot(rows["year"], rows[column], color=colour(name), label=label(name))
    label_lines(ax)
    ax.set(title=f"({letter}) {label(key)}", xlabel="Year")
axes[0].set_ylabel("Age (years)")
headline(fig, label(population))
show(fig, "horiuchi2013-fig3")

# %% [markdown]
# Caption: Until the Second World War $e_0$ and the median climbed while $M$ hardly moved. In recent decades
# the three have risen side by side.
#
# Alt: For women and for men, three lines from 1920 to 2009. The mode is on top and flat at first. The median
# and life expectancy start far lower, dip in the war, rise steeply and then run nearly parallel to the mode.


# %% tags=["findings", "hide-input"]
@exhibit(
    "support-horiuchi2013-peaks", population=population, years=years, age_at=age_at
)
def peaks(hmd, population, years, age_at):
    """The top of each life table's heap, unsmoothed, and M from a fit to all ages."""
    counts = hmd.select(population=population, sex=papers.SEXES, years=years)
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


# %% tags=["findings", "remove-cell"]
women = trends.merge(peaks).query("sex == 'female'").set_index("year")
early = women.loc[1939, list(MEASURES)] - women.loc[1920, list(MEASURES)]
late = women.loc[2009, list(MEASURES)] - women.loc[1980, list(MEASURES)]
overtakes = peaks[peaks["peak_dx"] > peaks["infant_dx"]].groupby("sex")["year"].min()
modes = women.loc[1950:, ["mode", "kannisto"]]
scatter = modes.apply(
    lambda M: np.std(M - np.polyval(np.polyfit(M.index, M, 1), M.index))
)

# %% [markdown]
# From 1920 to 1939 French women gained {{ early["e0"]:.1f }} years of life expectancy and only
# {{ early["mode"]:.1f }} of $M$ ({ref}`Figure 3 <horiuchi2013-fig3>`): the lives saved were mostly young
# ones. From 1980 to 2009 they gained {{ late["e0"]:.1f }} and {{ late["mode"]:.1f }}, because progress had
# moved to old age. A distance remains. In 2009 their life expectancy was {{ women.at[2009, "e0"]:.1f }}, but
# their commonest age at death was {{ women.at[2009, "mode"]:.1f }}. The old-age peak has not
# always been the higher of the two, either. It first topped the deaths of infants in
# {{ overtakes["female"] }} for women, and in {{ overtakes["male"] }} for men.
#
# Smoothing steadies these lines. From 1950 on, the women's $M$ scatters about its straight trend with a root
# mean square error of {{ scatter["mode"]:.2f }} years. With the formula of {cite:t}`kannisto2001`, a parabola
# through the life table's age with most deaths and its two neighbours, the error is
# {{ scatter["kannisto"]:.2f }}. The paper has
# {{ papers.printed("horiuchi2013", "rmse_trend_M_pspline"):.2f }} and
# {{ papers.printed("horiuchi2013", "rmse_trend_M_kannisto"):.2f }}.
#
# ## M against life expectancy in old age
#
# Remaining life expectancy at 65, $e_{65}$, ignores the young too, so why not use that? The paper answers
# with a simulation. A logistic hazard slides to older ages without changing shape, by a quarter of a year in
# each year $t$:
#
# $$
# \mu(x + 0.25\,t,\; t) = \mu(x, 0).
# $$
#
# A measure of how far death has been postponed should then rise at that pace. The paper borrows the curve
# that {cite:t}`horiuchi1990` fitted to Swedish women in 1973–1977, without printing its parameters, and
# describes it once with Makeham's constant and once without. We fit it again without the constant, at ages 55
# to 95, and start it at $M = 75$.

# %% tags=["hide-input"]
shape = {"population": shape_population, "years": shape_years, "method": shape_method}
shift = {"start": start_mode, "rate": shift_rate, "length": shift_years}


@exhibit("horiuchi2013-fig4", trends=trends, sex=sex, shape=shape, **shift)
def gains(hmd, trends, sex, shape, start, rate, length):
    counts = hmd.select(
        population=shape["population"], sex="female", years=shape["years"]
    ).pool_years()
    fitted = modalage.fit(counts, shape["method"], ages=(55, 95)).law.parameters
    simulated = []
    for t in range(0, length + 1, 2):
        law = modalage.Logistic(**fitted | {"mode": start + rate * t})
        remaining = {f"e{age}": law.expectancy(age) for age in [55, 65, 75]}
        simulated.append(
            {"model": "shift", "t": t, "mode": highest(law.density)} | remaining
        )
    observed = trends[trends["sex"] == sex].assign(model="observed")
    columns = ["model", "population", "sex", "year", "t", "mode", "e55", "e65", "e75"]
    return pd.concat([observed, pd.DataFrame(simulated)])[columns].astype(
        {"year": "Int64", "t": "Int64"}
    )


# %%
fig, axes = plt.subplots(1, 2, sharey=True)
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
axes[0].set_title(f"(a) {label(population)}, {label(sex).lower()}")
axes[0].set(xlabel="Year", ylabel="Age (years)")
axes[0].locator_params(axis="y", steps=[1, 2, 5, 10])
axes[1].set(title="(b) A simulated shift", xlabel="Years since the start")
show(fig, "horiuchi2013-fig4")

# %% [markdown]
# Caption: $M$ rises faster than life expectancy at any of three old ages, in France and under a pure shift
# alike. The starting age is added to each expectancy, to make it an age at death.
#
# Alt: Two similar panels of four rising lines. The mode starts among the lowest and ends on top, crossing the
# lines for life expectancy at 65 and at 75, which rise more slowly.

# %% tags=["findings", "remove-cell"]
ends = gains.groupby("model")[["mode", "e55", "e65", "e75"]]
gain = ends.last() - ends.first()

# %% [markdown]
# In {ref}`Figure 4 <horiuchi2013-fig4>` the curve moves {{ shift_rate * shift_years:.0f }} years, and $M$
# gains {{ gain.at["shift", "mode"]:.1f }}. But $e_{55}$ gains {{ gain.at["shift", "e55"]:.1f }}, $e_{65}$
# {{ gain.at["shift", "e65"]:.1f }} and $e_{75}$ only {{ gain.at["shift", "e75"]:.1f }}. French women show the
# same order: {{ gain.at["observed", "mode"]:.1f }} years in $M$, against
# {{ gain.at["observed", "e55"]:.1f }}, {{ gain.at["observed", "e65"]:.1f }} and
# {{ gain.at["observed", "e75"]:.1f }}. An expectancy understates the postponement, by an amount that depends
# on the age chosen. [This part's last chapter](mathematics.md) shows why.
#
# ## Beyond France
#
# The paper says several things of high-income countries in general. We test them on the six that it names as
# showing the French pattern.


# %% tags=["findings", "hide-input"]
NAMED = ["GBRCENW", "FIN", "FRACNP", "JPN", "SWE", "CHE"]


def describe(fit):
    """What the paper's general statements are about, for each year of a fit."""
    x = np.arange(10, 105, 0.25)
    mu, k = fit.hazard(x), fit.ageing_rate(x)
    d, adult = fit.density(x), (x >= 40) & (x <= 95)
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
    "support-horiuchi2013-countries",
    populations=NAMED,
    years=list(range(1952, 2010, 3)),
    **papers.PSPLINE,
)
def countries(hmd, populations, years, **spline):
    rows = []
    for code in populations:
        counts = hmd.select(population=code, years=set(years))
        for sex in papers.SEXES:
            life = modalage.life_table(counts).select(sex=sex)
            dx = life.to_frame().pivot(index="year", columns="age", values="dx")
            table = life.median().drop(columns="last_year")
            table["e0"] = life.expectancy()["ex"]
            table = table.assign(
                infant_dx=dx[0].array, peak_dx=dx.loc[:, 40:].max(axis=1).array
            )
            rows.append(
                table.assign(
                    **describe(
                        modalage.fit(counts.select(sex=sex), "pspline", **spline)
                    )
                )
            )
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
show(means, "support-horiuchi2013-countries", formats=formats)

# %% [markdown]
# Caption: Means over every third year from 1982 to 2009, and the paper's round figures. The stored table has
# the single years, from 1952.
#
# Alt: A table by country and sex of the mode's lead over life expectancy, the median's place between the two,
# and the hazard at the mode.

# %% [markdown]
# $M$ leads $e_0$ by {{ recent["lead"].mean():.1f }}
# years on average, and the median lies near halfway between them. The hazard at
# $M$ averages {{ recent["hazard_at_mode"].mean():.3f }}.


# %% tags=["findings", "remove-cell"]
# Two tables that serve only the ledger of claims.
@exhibit("support-horiuchi2013-e0", populations=NAMED)
def history(hmd, populations):
    years = {*range(1845, 1856), *range(2000, 2010)}
    life = modalage.life_table(hmd.select(population=populations).select(years=years))
    return life.select(sex="total").expectancy().drop(columns="last_year")


@exhibit("support-horiuchi2013-cohorts", population="FRACNP", born=range(1880, 1906, 5))
def cohorts(hmd, population, born):
    """The peak of each cohort, and that of the year in which it reached its mode."""
    rows = []
    for sex in papers.SEXES:
        counts = hmd.select(population=population, sex=sex, ages=(60, 100))
        cells = counts.to_frame()
        for year in born:
            diagonal = cells[cells["year"] - cells["age"] == year]
            own = modalage.read(diagonal.assign(year=year, last_year=year))
            cohort = modalage.fit(own, "pspline")
            period = modalage.fit(
                counts.select(years=year + int(cohort.mode)), "pspline"
            )
            rows.append(
                {"population": population, "sex": sex, "born": year}
                | {"cohort_peak": cohort.density_at_mode}
                | {"period_peak": period.density_at_mode}
            )
    return pd.DataFrame(rows)
