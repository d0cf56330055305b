# %% [markdown]
# # Compression or shift in four countries
#
# The {term}`modal age at death`, $M$, has been rising for decades. What happens to
# those who outlive it? There are two possibilities:
#
# - **Compression.** Their deaths are squeezed into ever fewer years, as if against a
#   limit to life.
# - **Shift.** The whole hill of deaths slides to older ages, and keeps its shape.
#
# To tell the two apart, {cite:t}`ouellette2011` use the *spread above the mode*,
# written $SD(M+)$. It is the root mean square of the years by which people outlive $M$,
# among those who do. The spread falls under compression, and stays level under a shift.
#
# The paper finds that Japan passed from compression to a shift in the early 1990s. On
# today's data, the women's spread fell more slowly from then on, but it still fell:

# %%
import modalage

counts = modalage.load_hmd("JPN", sex="female", years=(1950, 2009))
recipe = {"age_at": "start", "min_deaths": 10, "tail": False}
estimates = modalage.estimate(counts, "pspline", **recipe)
for years in [(1950, 1990), (1992, 2009)]:
    pace = modalage.trend(estimates, "sd_above_mode", years=years)["pace"].item()
    print(f"{years}: {pace:.2f} years a decade")

# %% [markdown]
# The recipe holds [our choices for this paper](#ouellette-recipe).

# %% tags=["parameters"]
from modalage.compendium import papers

populations = list(papers.YEARS["ouellette2011"])  # CAN, FRACNP, JPN and USA
years = []  # [first, last], or empty for the paper's years in each country
sex = "male"  # for Figure 6
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
tail = papers.PSPLINE["tail"]  # whether SD(M+) counts deaths past the last fitted age
from_birth = True  # or else the densities count from age 10

# %%
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.stats import norm

import modalage
from modalage.compendium import colour, exhibit, label, lines, show
from modalage.compendium.papers import KEYS, SEXES
from modalage.plotting.panels import (
    NARROW,
    PRINTED,
    country,
    grid,
    headline,
    key_below,
    one_among_others,
)

MEASURES = ["mode", "sd_above_mode"]
LEVEL = 0.1  # years per decade: a spread that changes by no more is level
AXIS = {"mode": "$M$ (years)", "sd_above_mode": "$SD(M{+})$ (years)"}
paper_years = papers.YEARS["ouellette2011"]
spans = {
    code: years or paper_years.get(code, paper_years["FRACNP"]) for code in populations
}
options = {"age_at": age_at, "min_deaths": min_deaths, "tail": tail}
in_paper = partial(papers.printed, "ouellette2011")
printed = {
    "mode": papers.printed_values("ouellette2011", quantity="M_pspline"),
    "sd_above_mode": papers.printed_values("ouellette2011", quantity="sd_above_mode"),
}


def by_country_and_sex(table, column):
    """A row for each country and a column for each sex."""
    keys = [(code, sex) for code in populations for sex in SEXES]
    fig, axes = grid(keys, across=2, height=1.5)
    for (code, sex), ax in axes.items():
        one_among_others(ax, table[table["sex"] == sex], code, column, printed[column])
        ax.set_title(f"{country(code)}, {label(sex).lower()}", size="medium")
        ax.locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    plt.setp(fig.axes[-2:], xlabel="Year")
    fig.supylabel(AXIS[column], size="medium")
    key_below(fig, across=2)
    return fig


# %% [markdown]
# ## The mode rises everywhere
#
# We fit a [P-spline](psplines.md) to each country, sex and year by itself, and read $M$
# and $SD(M+)$ off it.


# %%
@exhibit("support-ouellette2011-estimates", decimals={"r_squared": 6})
def estimates():
    tables = []
    for code, span in spans.items():
        counts = modalage.load_hmd(code, sex=SEXES, years=span)
        at_ten = modalage.life_table(counts).select(ages=10).to_frame()
        table = modalage.estimate(counts, "pspline", **options)
        tables.append(table.merge(at_ten[[*KEYS, "lx"]]))
    table = pd.concat(tables).eval("alive_at_10 = lx / 100000").set_index(KEYS)
    wanted = "^mode|^sd_|density_at_mode|alive_at_10|last_age|r_squared|flags"
    return table.filter(regex=wanted)


@exhibit("ouellette2011-fig4")
def modes():
    return estimates[[*KEYS, "mode", "mode_low", "mode_high"]]


# %%
def wide(table, column):
    return table.pivot(index="year", columns=["population", "sex"], values=column)


def pace(table, of, *years):
    """The change per decade, by population and sex."""
    return modalage.trend(table, of, years=years).set_index(KEYS[:2])["pace"]


M = wide(estimates, "mode")
months = 12 / 10 * pace(estimates, "mode", 1945, 2009).xs("female", level="sex")
months["JPN"] = 12 / 10 * pace(estimates, "mode", 1947, 2000)["JPN", "female"]
men_early = pace(estimates, "mode", 1950, 1970).xs("male", level="sex").drop("JPN")
men_spread = wide(estimates, "sd_above_mode").xs("male", axis=1, level="sex")
widest = men_spread.drop(columns="JPN").idxmax()

# %%
show(
    by_country_and_sex(modes, "mode"),
    "ouellette2011-fig4",
    caption="""Japanese women went from last to first, and reached
    {{ M["JPN", "female"][2009]:.1f }} years in 2009. Outside Japan, men gained at most
    {{ men_early.max():.1f }} years a decade between 1950 and 1970. The paper gives no
    intervals. Ours come from a second fit, the calibrated spline, so a line need not
    run through the middle of its band.""",
    alt="""Eight panels of the modal age at death by year, for women and men in Canada,
    France, Japan and the USA. All the lines end far above their start. Japan's are the
    steepest, and those of the USA end lowest.""",
)

# %% [markdown]
# How fast did the women's mode rise? We fit a straight line to each series, and give
# its slope in months gained per calendar year. The paper gives such figures too,
# without saying how it computed them.
#
# - Japan, 1947 to 2000: {{ months["JPN"]:.1f }} months a year. The paper says more than
#   {{ in_paper("slope_M_pspline", population="JPN", sex="female"):.1f }}.
# - France, from 1945: {{ months["FRACNP"]:.1f }} months a year. The paper says
#   {{ in_paper("slope_M_pspline", population="FRACNP"):.1f }}.
# - Canada, from 1945: {{ months["CAN"]:.1f }} months a year. The paper says
#   {{ in_paper("slope_M_pspline", population="CAN"):.1f }}.
# - The United States, from 1945: {{ months["USA"]:.1f }} months a year. The paper says
#   {{ in_paper("slope_M_pspline", population="USA"):.1f }}.
#
# The paper reports two setbacks for US men. We find the first: their mode fell from
# {{ M["USA", "male"][1962]:.1f }} years in 1962 to {{ M["USA", "male"][1974]:.1f }} in
# 1974.
#
# We do not find the second, a fall from 2004 to 2006 that ends at
# {{ in_paper("M_pspline", population="USA", year=2006):.1f }} years. Today's data give
# {{ M["USA", "male"][2004]:.1f }} for 2004 and {{ M["USA", "male"][2006]:.1f }}
# for 2006. The fall may have come from [a fault in the data that the authors
# had](#alternatives-usa). We cannot check, because our oldest copy of the US data is
# from 2015, and it has no such fall.
#
# ## Does the spread still fall?
#
# The same fits give $SD(M+)$. A falling line in the next figure means compression.


# %%
@exhibit("ouellette2011-fig5")
def spreads():
    return estimates[KEYS].join(estimates.filter(like="sd_above_mode"))


# %%
fig, axes = grid(populations, across=1, height=1.4)
for code, ax in axes.items():
    rows = spreads[spreads["population"] == code]
    lines(ax, rows, "year", "sd_above_mode", by="sex", direct=False, lw=1.3)
    marks = rows[KEYS].merge(printed["sd_above_mode"])
    for one, own in marks.groupby("sex"):
        ax.plot(own["year"], own["printed"], **PRINTED | {"color": colour(one)})
    if len(marks):
        ax.plot([], [], **PRINTED, label="Printed in the paper")
    ax.set_title(label(code), size="medium")
    ax.set(ylabel="Years", xmargin=0.02)
ax.set_xlabel("Year")
headline(fig, "The spread of deaths above the mode, $SD(M{+})$")
key_below(fig)
show(
    fig,
    "ouellette2011-fig5",
    caption="""Every series ends lower than it began, so deaths above the mode were
    compressed. For men outside Japan the fall began late: their spread was at its
    widest between {{ widest.min() }} and {{ widest.max() }}, depending on the country.
    The stored table has 95% intervals.""",
    alt="""Four panels, one for each country, with a line for women and a line for men,
    which is mostly the higher. The women's lines drift down throughout. Outside Japan,
    the men's lines are level or rise for decades, and then fall.""",
)

# %%
canada = estimates[estimates["population"] == "CAN"].set_index("year")["flags"]
heaped = " and ".join(map(str, canada[canada.str.contains("heaping")].index.unique()))
poor = canada[canada.str.contains("poor-fit")].index.unique()

# %% [markdown]
# Over the whole period there was compression everywhere
# ({ref}`Figure 5 <ouellette2011-fig5>`). The paper stresses its speed in Japan. It says
# that Japanese women needed a third of the time that French and Canadian women took for
# a like fall, though the spans that it names make that nearer a half.
#
# Be wary of the first years, in which our values for Canadian and Japanese women lie
# far from the printed ones. The package [flags](../manual/methods.md#flags) two
# problems in the early Canadian data:
#
# - In {{ heaped }}, too many deaths are reported at round ages such as 70 and 80. This
#   is called *heaping*.
# - In {{ len(poor) }} years, the last of them {{ max(poor) }}, the deaths stray from
#   the smooth curve by more than chance allows.
#
# ### Has the fall stopped?
#
# The paper's main finding is that compression gave way to a shift. It dates the change
# to the early 1990s in Japan, and to the early 2000s for women in the other three
# countries.
#
# To test this, we fit a straight line to each series from then on: from
# {{ papers.SHIFT_FROM["JPN"] }} in Japan, and from {{ papers.SHIFT_FROM["USA"] }}
# elsewhere. Under a shift, the slope of $M$ is positive and the slope of $SD(M+)$ is
# zero. Like [the referee's report](#verdict-ouellette2011), we call a spread *level* if
# it changes by no more than {{ LEVEL:g }} years in a decade.


# %% tags=["findings"]
@exhibit(
    "support-ouellette2011-trends",
    since=papers.SHIFT_FROM,
    decimals=dict.fromkeys(["pace", "pace_low", "pace_high"], 3),
)
def trends(since):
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
show(
    shown,
    "support-ouellette2011-trends",
    caption="""Trends in the years in which the paper sees a shift, in years per decade,
    with 95% intervals.""",
    alt="""A table of the recent trend in the mode and in the spread above it, by sex
    and country.""",
)

# %%
spread = trends[trends["measure"] == "sd_above_mode"]
open_ended = (spread["pace_low"] < 0) & (spread["pace_high"] > 0)
earlier = pace(estimates, "sd_above_mode", 1950, 1990)["JPN", "female"]
later = pace(estimates, "sd_above_mode", 1992, 2009)["JPN", "female"]

whose = spread["population"].map(country) + " (" + spread["sex"].map(label).str.lower()
whose += ")"
level = ", ".join(whose[spread["pace"].abs() <= LEVEL]) or "none"
falling = ", ".join(whose[spread["pace"] < -LEVEL]) or "none"
rising = ", ".join(whose[spread["pace"] > LEVEL]) or "none"

# %% [markdown]
# By the paper, the spread should be level for all the women and for Japanese men, and
# should fall for the other men. The estimates give a mixed answer:
#
# - **Level:** {{ level }}.
# - **Falling:** {{ falling }}.
# - **Rising:** {{ rising }}.
#
# Two of the series need a word more:
#
# - **Japanese women's** spread still falls, at {{ later / earlier:.0% }} of its pace
#   from 1950 to 1990. It is level under [no choice of method that we
#   tried](#sensitivity-shift). But the fall is slow enough for the referee's report
#   to count the paper's claim as *close*.
# - **US men** are still compressing, says the paper. But its own values of their
#   spread rise, from
#   {{ in_paper("sd_above_mode", population="USA", year=2002):.1f }} in 2002 to
#   {{ in_paper("sd_above_mode", population="USA", year=2007):.1f }} in 2007.
#
# **But these years are too few to settle the question.** The table gives each slope a
# 95% {term}`confidence interval`. In {{ open_ended.sum() }} of the {{ len(spread) }}
# series, the spread's interval includes zero, so a pure shift cannot be ruled out. In
# {{ (spread["pace_low"] < 0).sum() }} of them it includes negative slopes, so neither
# can continued compression.
#
# ## What changed since 2011
#
# Do we differ from the paper because of our code, or because HMD has revised its data?
# For Japan we can tell. We have the counts as HMD published them in 2011, so we run the
# same code on both releases. Today's series also go on for longer, and show what
# happened next.


# %% tags=["findings"]
@exhibit(
    "support-ouellette2011-japan-2011",
    frozen=True,
    years=paper_years["JPN"],
    options=papers.PSPLINE,
)
def then(years, options):
    counts = modalage.load_hmd("JPN", sex=papers.SEXES, years=years, vintage=2011)
    table = modalage.estimate(counts, "pspline", **options)
    return table[[*papers.KEYS, "mode", "sd_above_mode"]]


@exhibit("support-ouellette2011-vintages", years=[1985, 2019])
def vintages(years):
    counts = modalage.load_hmd(populations, sex=SEXES, years=years)
    now = modalage.estimate(counts, "pspline", **options)[[*KEYS, *MEASURES]]
    old = then[then["year"] >= years[0]]
    return pd.concat([now.assign(vintage="today"), old.assign(vintage="2011")])


# %% tags=["findings"]
keys = [(column, one) for column in MEASURES for one in SEXES]
fig, axes = grid(keys, across=2, height=2, sharey=False)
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
show(
    fig,
    "support-ouellette2011-vintages",
    caption="""On the data of 2011 the Japanese mode stalls in the last years and the
    spread is about level, as the paper reports. On today's data the mode only slows,
    and the spread starts to fall again.""",
    alt="""Four panels of the mode and the spread above it for Japanese women and men,
    on two vintages of the data. The older line parts from the newer towards its end,
    and the printed values of the mode lie close to it.""",
)

# %%
old_M = wide(then, "mode")["JPN"]
later_2011 = pace(then, "sd_above_mode", 1992, 2009)["JPN", "female"]
now = vintages[vintages["vintage"] == "today"]
later_M = wide(now, "mode")
gain_2011 = 12 * (old_M["female"][2000] - old_M["female"][1947]) / (2000 - 1947)
fall = -pace(now, "sd_above_mode", 2009, 2019)

# %% [markdown]
# The revision explains much of the difference. On the data of 2011, two of the paper's
# findings for Japanese women come back:
#
# - **An almost level spread.** From 1992 to 2009, $SD(M+)$ changes by
#   {{ later_2011:+.2f }} years per decade on the old data. On today's data it changes
#   by {{ later:+.2f }}.
# - **A plateau in the mode.** On the old data, $M$ is {{ old_M["female"][2004]:.2f }}
#   in 2004 and {{ old_M["female"][2008]:.2f }} in 2008. On today's data it rises from
#   {{ M["JPN", "female"][2004]:.2f }} to {{ M["JPN", "female"][2008]:.2f }}.
#
# The old data also give the paper's pace for Japanese women, if we use only the two end
# years and not a fitted line. From 1947 to 2000 they gain {{ gain_2011:.2f }} months a
# year.
#
# The authors were surprised by the plateau, and advised against reading it as a limit.
# They were right: by 2019 the mode had reached {{ later_M["JPN", "female"][2019]:.1f }}
# years.
#
# Compression did not end for good either. From 2009 to 2019, the spread fell in
# {{ (fall > 0).sum() }} of the {{ len(fall) }} series, by between {{ fall.min():.2f }}
# and {{ fall.max():.2f }} years per decade.
#
# ## The same trends without smoothing
#
# Is the P-spline worth the trouble? The formula of {cite:t}`kannisto2001` is far
# simpler. It takes the age $x$ with the most life-table deaths $d_x$, and places the
# mode within that year of age by looking at the two neighbours:
#
# $$
# M = x + \frac{d_x - d_{x-1}}{(d_x - d_{x-1}) + (d_x - d_{x+1})} .
# $$
#
# This is an exact age, so it runs about half a year above the values of
# {ref}`Figure 4 <ouellette2011-fig4>`.
#
# The paper does not say how it gets $SD(M+)$ from a life table. We count the deaths
# above $M$, place those of each year of age at its middle, and take their root mean
# square distance from $M$. A small standard correction allows for the grouping into
# whole years.


# %%
@exhibit("ouellette2011-fig6")
def kannisto():
    tables = []
    for code, span in spans.items():
        table = modalage.life_table(modalage.load_hmd(code, years=span)).select(sex=sex)
        adults = table.select(ages=(40, 109)).to_frame()
        dx = adults.pivot(index="year", columns="age", values="dx")
        top_age = dx.dropna(how="all").idxmax(axis=1).rename("top_age")
        tables.append(modalage.estimate(table, "kannisto").join(top_age, on="year"))
    return pd.concat(tables)[[*KEYS, *MEASURES, "top_age"]]


# %%
noise = {}
for name in MEASURES:
    raw, smooth = (wide(t, name).diff().abs().mean() for t in (kannisto, estimates))
    noise[name] = (raw / smooth).dropna()

# %%
fig, axes = plt.subplots(2, figsize=(NARROW, 5.8), sharex=True)
titles = {"mode": "the mode", "sd_above_mode": "the spread above it"}
for ax, (column, title) in zip(axes, titles.items(), strict=True):
    lines(ax, kannisto, "year", column, by="population", direct=False, lw=1.1)
    ax.set(title=f"{label(sex)}, by Kannisto's formula: {title}", ylabel=AXIS[column])
key_below(fig, across=None)
axes[1].set_xlabel("Year")
show(
    fig,
    "ouellette2011-fig6",
    caption="""Without smoothing, the mean change from one year to the next is
    {{ noise["mode"].min():.1f }} to {{ noise["mode"].max():.1f }} times as large for
    $M$, depending on the country, and {{ noise["sd_above_mode"].min():.1f }} to
    {{ noise["sd_above_mode"].max():.1f }} times for $SD(M+)$.""",
    alt="""The men's mode and the spread above it by year in the four countries, as
    jagged lines that cross each other again and again.""",
)

# %% [markdown]
# The trends are the same, but they are much harder to see.
#
# Notice too that the two panels jump in opposite directions. When chance puts $M$ too
# low, more deaths lie far above it, and $SD(M+)$ comes out too high. This happens with
# any method. So a single year in which $M$ rises and the spread falls is no evidence of
# compression.
#
# ## How many die at the mode?
#
# Another sign of compression is a taller hill. Its height, $f(M)$, is the share who die
# per year of age at the mode. Unlike $M$ and $SD(M+)$, the height depends on deaths at
# younger ages, since whoever dies young cannot die at $M$.
#
# The paper says that its heights reflect infant deaths too, so we give them as a share
# of all who are born. The stored table also has them as a share of those who reach
# age 10. The paper's caption names no sex, and we show both.


# %%
@exhibit("ouellette2011-fig7")
def heights():
    from_10 = estimates["density_at_mode"]
    alive = estimates["alive_at_10"] if from_birth else 1
    return estimates[KEYS].assign(
        density_at_mode=alive * from_10, density_from_10=from_10
    )


# %%
height = 100 * wide(heights, "density_at_mode").loc[1958:2007].swaplevel(axis=1)
lowest = {one: (height[one].idxmin(axis=1) == "USA").sum() for one in SEXES}

# %%
fig, axes = grid(SEXES, across=1, height=2.4, sharey=False)
for one, rows in heights.eval("percent = 100 * density_at_mode").groupby("sex"):
    lines(axes[one], rows, "year", "percent", by="population", direct=False, lw=1.3)
    axes[one].set(title=label(one), ylabel="$f(M)$ (% per year of age)")
key_below(fig, across=None)
axes["male"].set_xlabel("Year")
show(
    fig,
    "ouellette2011-fig7",
    caption="""Deaths are least concentrated in the USA. Of the {{ len(height) }} years
    from 1958 to 2007 its peak is the lowest in {{ lowest["female"] }} for women and
    {{ lowest["male"] }} for men.""",
    alt="""The share of deaths at the modal age by year in the four countries, for women
    and for men. The lines rise, and in the later decades that of the USA runs below the
    rest.""",
)

# %% [markdown]
# ## The limit that was not
#
# {cite:t}`fries1980` expected compression to run its course against a fixed limit. In
# the end, he thought, the ages at death would follow a normal distribution, with a mean
# of {{ in_paper("fries_mean"):g }} years and a standard deviation of
# {{ in_paper("fries_sd"):g }}. {ref}`Figure 8 <ouellette2011-fig8>` draws that
# prediction beside the women's deaths in each country's last year.

# %%
fries = [in_paper("fries_mean"), in_paper("fries_sd")]


@exhibit("ouellette2011-fig8")
def latest():
    age = np.arange(40, 110.5, 0.5)
    women = estimates[estimates["sex"] == "female"]
    curves = []
    for row in women.groupby("population").tail(1).itertuples():
        counts = modalage.load_hmd(row.population, sex="female", years=row.year)
        fit = modalage.fit(counts, "pspline", **options)
        fitted = age[age <= row.last_age]
        density = fit.density(fitted) * (row.alive_at_10 if from_birth else 1)
        labels = {"population": row.population, "year": row.year}
        curves.append(pd.DataFrame(labels | {"age": fitted, "density": density}))
    table = pd.concat(curves)
    return table.assign(fries=norm.pdf(table["age"], *fries))


# %%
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
show(
    fig,
    "ouellette2011-fig8",
    caption="""Women in all four countries have passed Fries's limit without approaching
    his shape. Their modes run from {{ last["mode"].min():.1f }} to
    {{ last["mode"].max():.1f }} years, and their $SD(M+)$ from
    {{ last["sd_above_mode"].min():.1f }} to {{ last["sd_above_mode"].max():.1f }},
    against his {{ fries[1]:g }}.""",
    alt="""A tall, narrow bell, and four hills less than half as high that peak at older
    ages and have long tails towards younger ones.""",
)

# %% [markdown]
# ## Does the last age matter?
#
# The paper does not say at which age its fits stop, so we had to choose. To see whether
# the choice matters, we repeat every fit on all the ages that have any exposure.


# %%
@exhibit("support-ouellette2011-all-ages")
def all_ages():
    unlimited = options | {"min_deaths": None}
    tables = []
    for code, span in spans.items():
        counts = modalage.load_hmd(code, sex=SEXES, years=span)
        tables.append(modalage.estimate(counts, "pspline", **unlimited))
    return pd.concat(tables)[[*KEYS, *MEASURES]]


# %%
moved = (all_ages.set_index(KEYS) - estimates.set_index(KEYS)[MEASURES]).abs()

# %% [markdown]
# In a typical one of the {{ len(moved) }} fits, it hardly does:
#
# - $M$ moves by {{ moved["mode"].median():.2f }} years at the median, and by
#   {{ moved["mode"].max():.1f }} at most.
# - $SD(M+)$ moves by {{ moved["sd_above_mode"].median():.2f }} years at the median, and
#   by {{ moved["sd_above_mode"].max():.1f }} at most.
#
# A single printed value can still depend on the choice, so [the referee's report tries
# both](../replication/sensitivity.md). [The verdict on this
# paper](#verdict-ouellette2011) sums up how its claims fare.
