# ---
# jupyter:
#   modalage:
#     makes:
#     - support-ouellette2011-estimates
#     - ouellette2011-fig4
#     - ouellette2011-fig5
#     - support-ouellette2011-japan-2011
#     - support-ouellette2011-vintages
#     - support-ouellette2011-trends
#     - ouellette2011-fig6
#     - ouellette2011-fig7
#     - ouellette2011-fig8
#     - support-ouellette2011-all-ages
# ---

# %% [markdown]
# # Compression or shift in four countries
#
# As the most common age at death rises, the deaths above it can do two things. They can be squeezed into ever
# fewer years, as if against a limit: *compression*. Or the whole hill can slide to the right and keep its
# shape: a *shift*. Two numbers tell these apart, the mode $M$ and the root mean square distance from it of
# the deaths beyond it, $SD(M+)$:
#
# | | $M$ | $SD(M+)$ |
# |---|---|---|
# | Compression | rises | falls |
# | Shift | rises | stays level |

# %% tags=["parameters"]
from modalage.compendium import papers

populations = list(papers.YEARS["ouellette2011"])  # CAN, FRACNP, JPN and USA
years = []  # [first, last], or empty for the paper's years in each country
sex = "male"  # for Figure 6
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
tail = papers.PSPLINE["tail"]  # whether SD(M+) counts deaths past the last fitted age
from_birth = True  # or else the densities count from age 10

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.stats import norm

import modalage
from modalage.compendium import colour, exhibit, label, lines, show
from modalage.compendium.papers import KEYS, SEXES
from modalage.plotting.panels import PRINTED, grid, key_below, one_among_others

MEASURES = ["mode", "sd_above_mode"]
AXIS = {"mode": "$M$ (years)", "sd_above_mode": "$SD(M{+})$ (years)"}
paper_years = papers.YEARS["ouellette2011"]
spans = {
    code: years or paper_years.get(code, paper_years["FRACNP"]) for code in populations
}
options = {"age_at": age_at, "min_deaths": min_deaths, "tail": tail}
printed = {
    "mode": papers.printed_values("ouellette2011", quantity="M_pspline"),
    "sd_above_mode": papers.printed_values("ouellette2011", quantity="sd_above_mode"),
}


def by_country_and_sex(table, column):
    """A row for each country and a column for each sex."""
    keys = [(code, sex) for code in populations for sex in SEXES]
    fig, axes = grid(keys, across=2, height=1.75)
    for (code, sex), ax in axes.items():
        one_among_others(ax, table[table["sex"] == sex], code, column, printed[column])
        ax.set_title(f"{label(code)}, {label(sex).lower()}", size="medium")
        ax.locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    plt.setp(fig.axes[-2:], xlabel="Year")
    fig.supylabel(AXIS[column], size="medium")
    key_below(fig)
    return fig


# %% [markdown]
# We fit a [P-spline](psplines.md) to each country, sex and year on its own. The choices are those of the
# [previous chapter](densities.md): the fit stops before the first old age with {{ min_deaths }} deaths or
# fewer, and the group $[x, x+1)$ stands at $x$, so **$M$ is half a year below the exact age**, as published.
# The integral for $SD(M+)$ stops at the last fitted age (the parameter `tail`). France means its civilian
# population.


# %%
@exhibit(
    "support-ouellette2011-estimates",
    spans=spans,
    options=options,
    decimals={"r_squared": 6},
)
def estimates(hmd, spans, options):
    tables = []
    for code, span in spans.items():
        counts = hmd.select(population=code, sex=SEXES, years=span)
        at_ten = modalage.life_table(counts).select(ages=10).to_frame()
        tables.append(
            modalage.estimate(counts, "pspline", **options).merge(at_ten[[*KEYS, "lx"]])
        )
    table = pd.concat(tables).eval("alive_at_10 = lx / 100000").set_index(KEYS)
    return table.filter(
        regex="^mode|^sd_|density_at_mode|alive_at_10|last_age|r_squared|flags"
    )


# %% [markdown]
# ## The mode rises everywhere


# %%
@exhibit("ouellette2011-fig4", estimates=estimates)
def modes(estimates):
    return estimates[[*KEYS, "mode", "mode_low", "mode_high"]]


# %% tags=["findings", "remove-cell"]
def wide(table, column):
    return table.pivot(index="year", columns=["population", "sex"], values=column)


def pace(table, of, *years):
    """The change per decade, by population and sex."""
    return modalage.trend(table, of, years=years).set_index(KEYS[:2])["pace"]


M, SD = wide(estimates, "mode"), wide(estimates, "sd_above_mode")
months = 12 / 10 * pace(estimates, "mode", 1945, 2009).xs("female", level="sex")
months["JPN"] = 12 / 10 * pace(estimates, "mode", 1947, 2000)["JPN", "female"]

# %%
show(by_country_and_sex(modes, "mode"), "ouellette2011-fig4")


# %% [markdown]
# Caption: Japanese women went from last to first, and reached {{ M["JPN", "female"][2009]:.1f }} years in
# 2009. Outside Japan, men gained little in the 1950s and 1960s. The paper gives no intervals.
#
# Alt: Eight panels of the modal age at death by year, for women and men in Canada, France, Japan and the USA.
# All the lines end far above their start. Japan's are the steepest, and those of the USA end lowest.


# %% [markdown]
# By least squares, Japanese women gained {{ months["JPN"]:.1f }} months a
# year from 1947 to 2000. From 1945 on, French women gained
# {{ months["FRACNP"]:.1f }}, Canadian women
# {{ months["CAN"]:.1f }} and US women
# {{ months["USA"]:.1f }}. For the same four the paper prints more than
# {{ papers.printed("ouellette2011", "slope_M_pspline", population="JPN", sex="female"):.1f }},
# {{ papers.printed("ouellette2011", "slope_M_pspline", population="FRACNP"):.1f }},
# {{ papers.printed("ouellette2011", "slope_M_pspline", population="CAN"):.1f }} and
# {{ papers.printed("ouellette2011", "slope_M_pspline", population="USA"):.1f }}, without saying how it
# averages.
#
# The mode of US men fell from {{ M["USA", "male"][1962]:.1f }} in 1962 to {{ M["USA", "male"][1974]:.1f }} in
# 1974, as the paper says. Its second US setback, a fall from 2004 to
# {{ papers.printed("ouellette2011", "M_pspline", population="USA", year=2006):.1f }} years in 2006, is not in
# today's data: we find {{ M["USA", "male"][2004]:.1f }} and {{ M["USA", "male"][2006]:.1f }} in those years.
# We lack the US data of 2011, and those of 2015 have no such fall either. Too many old survivors at the end
# of HMD's series [could have made it](#alternatives-usa).
#
# ## Does the spread still fall?


# %%
@exhibit("ouellette2011-fig5", estimates=estimates)
def spreads(estimates):
    return estimates[KEYS].join(estimates.filter(like="sd_above_mode"))


# %%
show(by_country_and_sex(spreads, "sd_above_mode"), "ouellette2011-fig5")

# %% [markdown]
# Caption: All eight series end lower than they began, so deaths above the mode were compressed. In Japan the
# fall all but stopped during the 1990s. For men elsewhere it began only in the 1970s.
#
# Alt: Eight panels of the standard deviation above the mode by year, by country and sex. The women's lines
# fall from between 7 and 9.5 years to about 6. The men's fall to 7 or less, those of the USA from a peak
# above 10 in the mid-1970s.

# %% tags=["findings", "remove-cell"]
canada = estimates[estimates["population"] == "CAN"].set_index("year")["flags"]
heaped = " and ".join(map(str, canada[canada.str.contains("heaping")].index.unique()))
poor = canada[canada.str.contains("poor-fit")].index.unique()

# %% [markdown]
# The first years are the least certain, and for Canadian and Japanese women they lie far from the printed
# values. The package [flags](../manual/methods.md#flags) heaping on round ages in Canada in {{ heaped }}, and
# a poor fit there in {{ len(poor) }} years, the last of them {{ max(poor) }}. The paper says that Japanese
# women needed a third of the time that French and Canadian women took for a like fall. Its own spans, under
# 20 years against about 40, make that nearer a half.
#
# The paper's main finding is that compression gave way to a shift: in Japan from the early 1990s, and among
# women in the other three countries from the early 2000s. The table gives the least-squares trends from 1992
# and from 2002 to the end of each series. [The referee's report](../replication/findings.md) calls a spread
# level if it changes by no more than 0.1 year in a decade.


# %% tags=["findings", "hide-input"]
@exhibit(
    "support-ouellette2011-trends",
    estimates=estimates,
    since=papers.SHIFT_FROM,
    decimals=dict.fromkeys(["pace", "pace_low", "pace_high"], 3),
)
def trends(estimates, since):
    recent = estimates[estimates["year"] >= estimates["population"].map(since)]
    return pd.concat(modalage.trend(recent, of) for of in MEASURES)


rows = trends.assign(
    Sex=trends["sex"].map(label),
    Country=trends["population"].map(label),
    Years=trends.apply("{0[year]}–{0[last_year]}".format, axis=1),
    text=trends.apply(papers.with_interval, axis=1, of="pace", digits=2),
)
shown = rows.pivot(index=["Sex", "Country", "Years"], columns="measure", values="text")
shown.columns = ["$M$", "$SD(M+)$"]
shown = shown.sort_index(ascending=[False, True, True])
show(shown, "support-ouellette2011-trends")

# %% [markdown]
# Caption: Trends in the years in which the paper sees a shift, in years per decade, with 95% intervals.
#
# Alt: A table of the recent trend in the mode and in the spread above it, by sex and country.

# %% tags=["findings", "remove-cell"]
spread = trends[trends["measure"] == "sd_above_mode"]
earlier = pace(estimates, "sd_above_mode", 1950, 1990)["JPN", "female"]
later = pace(estimates, "sd_above_mode", 1992, 2009)["JPN", "female"]

# %% [markdown]
# **These years are too few to settle it.** Of the {{ len(spread) }} intervals for the spread,
# {{ (spread["pace_low"] * spread["pace_high"] < 0).sum() }} include zero, and none rules out a continued
# fall. The estimates themselves show a level spread for French women and Japanese men. Among Japanese women
# it still falls, though at {{ later / earlier:.0% }} of its pace from 1950 to 1990, and it is level under [no
# choice of method that we tried](#sensitivity-shift). Among Canadian and US women it shows no pause. Canadian
# and French men are still compressing, as the paper says. It counts US men among them too, although its own
# values rise from {{ papers.printed("ouellette2011", "sd_above_mode", population="USA", year=2002):.1f }} in
# 2002 to {{ papers.printed("ouellette2011", "sd_above_mode", population="USA", year=2007):.1f }} in 2007.
#
# ## What changed since 2011
#
# For Japan we also have the counts as HMD published them in 2011, so the same code can run on both vintages.
# And today's series go on for longer.


# %% tags=["findings", "hide-input"]
@exhibit(
    "support-ouellette2011-japan-2011",
    frozen=True,
    years=paper_years["JPN"],
    options=papers.PSPLINE,
)
def then(hmd_2011, years, options):
    counts = hmd_2011.select(population="JPN", sex=SEXES, years=years)
    return modalage.estimate(counts, "pspline", **options)[[*KEYS, *MEASURES]]


@exhibit(
    "support-ouellette2011-vintages",
    then=then,
    populations=populations,
    years=[1985, 2019],
    options=options,
)
def vintages(hmd, then, populations, years, options):
    counts = hmd.select(population=populations, sex=SEXES, years=years)
    now = modalage.estimate(counts, "pspline", **options)[[*KEYS, *MEASURES]]
    old = then[then["year"] >= years[0]]
    return pd.concat([now.assign(vintage="today"), old.assign(vintage="2011")])


# %% tags=["findings"]
keys = [(column, one) for column in MEASURES for one in SEXES]
fig, axes = grid(keys, across=2, height=2.4, sharey=False)
for (column, one), ax in axes.items():
    rows = vintages[(vintages["population"] == "JPN") & (vintages["sex"] == one)]
    new, old = (rows[rows["vintage"] == name] for name in ["today", "2011"])
    marks = old.merge(printed[column])
    ax.plot(new["year"], new[column], color=colour("JPN"), label="Today's data")
    ax.plot(old["year"], old[column], "--", c="#222222", lw=1.2, label="Data of 2011")
    ax.plot(marks["year"], marks["printed"], **PRINTED, label="Printed in the paper")
    ax.set(title=f"{label('JPN')}, {label(one).lower()}", ylabel=AXIS[column])
plt.setp(fig.axes[-2:], xlabel="Year")
key_below(fig)
show(fig, "support-ouellette2011-vintages")

# %% [markdown]
# Caption: On the data of 2011 the Japanese mode stalls in the 2000s and the spread is about level, as the
# paper reports. On today's data the mode only slows, and the spread starts to fall again.
#
# Alt: Four panels of the mode and the spread above it for Japanese women and men, on two vintages of the
# data. The lines part in the 2000s, and the printed values of the mode lie close to the older one.

# %% tags=["findings", "remove-cell"]
old_M = wide(then, "mode")["JPN"]
later_2011 = pace(then, "sd_above_mode", 1992, 2009)["JPN", "female"]
now = vintages[vintages["vintage"] == "today"]
later_M = wide(now, "mode")
gain_2011 = 12 * (old_M["female"][2000] - old_M["female"][1947]) / (2000 - 1947)
fall = -pace(now, "sd_above_mode", 2009, 2019)

# %% [markdown]
# The authors were surprised by a plateau in the women's mode from 2004 to 2008, and advised against reading
# it as a limit. It is there in the data of their day: {{ old_M["female"][2004]:.2f }} and
# {{ old_M["female"][2008]:.2f }}. In the revised data the two years give {{ M["JPN", "female"][2004]:.2f }}
# and {{ M["JPN", "female"][2008]:.2f }}, and by 2019 the mode was {{ later_M["JPN", "female"][2019]:.1f }}.
# The old data also give the paper's pace for Japanese women: between the end years 1947 and 2000 they gain
# {{ gain_2011:.2f }} months a year.
#
# The revision also bears on the shift. From 1992 to 2009 the women's $SD(M+)$ changes by
# {{ later_2011:+.2f }} year per decade on the old data, and by
# {{ later:+.2f }} on the new. Nor did compression end for good. From
# 2009 to 2019 the spread fell in {{ (fall > 0).sum() }} of the {{ len(fall) }} series, by
# {{ fall.min():.2f }} to {{ fall.max():.2f }} year per decade.
#
# ## The same trends without smoothing
#
# Is the P-spline worth the trouble? The formula of {cite:t}`kannisto2001` needs only the life-table deaths
# $d_x$ at the top age $x$ and its neighbours:
#
# $$
# M = x + \frac{d_x - d_{x-1}}{(d_x - d_{x-1}) + (d_x - d_{x+1})} .
# $$
#
# It gives exact age, so it runs about half a year above {ref}`Figure 4 <ouellette2011-fig4>`. The paper does
# not say how it gets $SD(M+)$ from a life table. We split the modal age group at $M$, put the deaths of each
# group at its midpoint, and apply Sheppard's correction for grouping. Of two equal peaks the younger counts.


# %%
@exhibit("ouellette2011-fig6", spans=spans, sex=sex)
def kannisto(hmd, spans, sex):
    tables = []
    for code, span in spans.items():
        table = modalage.life_table(hmd.select(code, years=span)).select(sex=sex)
        adults = table.select(ages=(40, 109)).to_frame()
        dx = adults.pivot(index="year", columns="age", values="dx")
        top_age = dx.dropna(how="all").idxmax(axis=1).rename("top_age")
        tables.append(modalage.estimate(table, "kannisto").join(top_age, on="year"))
    return pd.concat(tables)[[*KEYS, *MEASURES, "top_age"]]


# %% tags=["findings", "remove-cell"]
noise = {}
for name in MEASURES:
    raw, smooth = (wide(t, name).diff().abs().mean() for t in (kannisto, estimates))
    noise[name] = (raw / smooth).dropna()

# %%
fig, axes = plt.subplots(2, figsize=(7.5, 7), sharex=True)
titles = {"mode": "the mode", "sd_above_mode": "the spread above it"}
for ax, (column, title) in zip(axes, titles.items(), strict=True):
    lines(ax, kannisto, "year", column, by="population", lw=1.1)
    ax.set(title=f"{label(sex)}, by Kannisto's formula: {title}", ylabel=AXIS[column])
axes[1].set_xlabel("Year")
show(fig, "ouellette2011-fig6")

# %% [markdown]
# Caption: Without smoothing, the mean change from one year to the next is {{ noise["mode"].min():.1f }} to
# {{ noise["mode"].max():.1f }} times as large for $M$, depending on the country, and
# {{ noise["sd_above_mode"].min():.1f }} to {{ noise["sd_above_mode"].max():.1f }} times for $SD(M+)$.
#
# Alt: The men's mode and the spread above it by year in the four countries, as jagged lines that cross each
# other again and again.

# %% [markdown]
# The errors of the two measures are linked. When chance puts $M$ too low, more deaths lie far above it and
# $SD(M+)$ comes out too high. So opposite moves in a single year are no evidence of compression, by either
# method.
#
# ## How many die at the mode?
#
# The height of the hill, $f(M) = S(M)\mu(M)$, also reflects deaths at younger ages. The paper says that it
# reflects infant deaths too, so we count from birth (the parameter `from_birth`); the stored table also holds
# the values from age 10. The paper's caption names no sex, and we show both.


# %%
@exhibit("ouellette2011-fig7", estimates=estimates, from_birth=from_birth)
def heights(estimates, from_birth):
    from_10 = estimates["density_at_mode"]
    alive = estimates["alive_at_10"] if from_birth else 1
    return estimates[KEYS].assign(
        density_at_mode=alive * from_10, density_from_10=from_10
    )


# %% tags=["findings", "remove-cell"]
height = 100 * wide(heights, "density_at_mode").loc[1958:2007].swaplevel(axis=1)
lowest = {one: (height[one].idxmin(axis=1) == "USA").sum() for one in SEXES}

# %%
fig, axes = grid(SEXES, across=1, height=3, sharey=False)
for one, rows in heights.eval("percent = 100 * density_at_mode").groupby("sex"):
    lines(axes[one], rows, "year", "percent", by="population", lw=1.3)
    axes[one].set(title=label(one), ylabel="$f(M)$ (% per year of age)")
axes["male"].set_xlabel("Year")
show(fig, "ouellette2011-fig7")

# %% [markdown]
# Caption: Deaths are least concentrated in the USA. Of the {{ len(height) }} years from 1958 to 2007 its peak
# is the lowest in {{ lowest["female"] }} for women and {{ lowest["male"] }} for men.
#
# Alt: The share of deaths at the modal age by year in the four countries, for women and for men. The lines
# rise, and from about 1960 that of the USA runs below the rest.

# %% [markdown]
# ## The limit that was not
#
# {cite:t}`fries1980` expected compression to end in a normal distribution of ages at death, with mean
# {{ papers.printed("ouellette2011", "fries_mean"):g }} and standard deviation
# {{ papers.printed("ouellette2011", "fries_sd"):g }}. We draw it beside each country's last year for women,
# counted from birth as above.


# %% tags=["hide-input"]
fries = [papers.printed("ouellette2011", name) for name in ["fries_mean", "fries_sd"]]


@exhibit(
    "ouellette2011-fig8",
    estimates=estimates,
    options=options,
    fries=fries,
    from_birth=from_birth,
)
def latest(hmd, estimates, options, fries, from_birth):
    age, curves = np.arange(40, 110.5, 0.5), []
    women = estimates[estimates["sex"] == "female"]
    for row in women.groupby("population").tail(1).itertuples():
        fit = modalage.fit(
            hmd.select(row.population, "female", row.year), "pspline", **options
        )
        fitted = age[age <= row.last_age]
        density = fit.density(fitted) * (row.alive_at_10 if from_birth else 1)
        labels = {"population": row.population, "year": row.year}
        curves.append(labels | {"age": fitted, "density": density})
    table = pd.concat(map(pd.DataFrame, curves))
    return table.assign(fries=norm.pdf(table["age"], *fries))


# %% tags=["findings", "remove-cell"]
last = estimates[estimates["sex"] == "female"].groupby("population").tail(1)

# %%
fig, ax = plt.subplots()
names = {
    row.population: f"{label(row.population)}, {row.year}"
    for row in latest.itertuples()
}
shown = latest.eval("percent = 100 * density")
lines(ax, shown, "age", "percent", by="population", names=names, direct=False)
normal = 100 * latest.groupby("age")["fries"].first()
ax.plot(normal, "--", color="#777777", lw=1.2, label="Fries's prediction")
ax.fill_between(normal.index, normal, color="#777777", alpha=0.1, lw=0)
ax.set(title=label("female"), xlabel="Age (years)")
ax.set(ylabel="Deaths per year of age (%)", ylim=0)
ax.legend(loc="upper left")
show(fig, "ouellette2011-fig8")

# %% [markdown]
# Caption: Women in all four countries have passed Fries's limit without approaching his shape. Their modes
# run from {{ last["mode"].min():.1f }} to {{ last["mode"].max():.1f }} years, and their $SD(M+)$ from
# {{ last["sd_above_mode"].min():.1f }} to {{ last["sd_above_mode"].max():.1f }}, against his
# {{ fries[1]:g }}.
#
# Alt: A tall, narrow bell centred on age 85, and four hills less than half as high that peak around 90 and
# have long tails towards younger ages.

# %% [markdown]
# ## Does the last age matter?
#
# The paper names no last age for its fits. So we repeat them all with every age that has exposure.


# %% tags=["hide-input"]
@exhibit(
    "support-ouellette2011-all-ages",
    spans=spans,
    options=options | {"min_deaths": None},
)
def all_ages(hmd, spans, options):
    counts = (hmd.select(code, SEXES, span) for code, span in spans.items())
    table = pd.concat(modalage.estimate(one, "pspline", **options) for one in counts)
    return table[[*KEYS, *MEASURES]]


# %% tags=["findings", "remove-cell"]
moved = (all_ages.set_index(KEYS) - estimates.set_index(KEYS)[MEASURES]).abs()

# %% [markdown]
# Over the {{ len(moved) }} fits, $M$ moves by {{ moved["mode"].median():.2f }} year at the median and
# $SD(M+)$ by {{ moved["sd_above_mode"].median():.2f }}. The largest moves are {{ moved["mode"].max():.1f }}
# and {{ moved["sd_above_mode"].max():.1f }} years. So a single printed value can depend on this choice, and
# [the referee's report](../replication/sensitivity.md) tries both.
