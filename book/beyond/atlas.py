# %% [markdown]
# # An atlas of the mode
#
# Here is the modal age at death, $M$, for all {{ atlas["population"].nunique() }}
# populations of the Human Mortality Database (HMD), by sex, from
# {{ atlas["year"].min() }} to {{ atlas["year"].max() }}: {{ atlas["mode"].count():, }}
# estimates. Each comes from a {term}`P-spline` fitted to the deaths of one year. These
# values are half a year above those of most of the papers, which use another
# {term}`age convention`.

# %% [markdown]
# These lines give the atlas's values for one country and year:

# %%
import modalage

counts = modalage.load_hmd("JPN", years=2019)
estimates = modalage.estimate(counts, "pspline")
estimates[["sex", "year", "mode", "mode_low", "mode_high"]].round(2)

# %% [markdown]
# ## Pick your populations
#
# On a screen, you can change the chart:
#
# - Choose a measure, a sex and a range of years. Besides $M$ there are life expectancy
#   and the spread above the mode, {term}`SD(M+)`.
# - Tick populations under "Add a population". Press a name in the legend to pick out
#   its line.
# - To read off a year's values, press the curves or move the slider under them.
#
# The page's address follows your choices. Copy it to share the view, or to come back to
# it.

# %% tags=["parameters"]
populations = None  # all that the data have
highlighted = ["FRATNP", "JPN", "USA"]
shown_from = 1900
ranking_year = 2019
record_years = [1900, 2019]
slope_from = 1970

# %%
import matplotlib.pyplot as plt
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, label, lines, show
from modalage.compendium.papers import with_interval
from modalage.plotting.charts import explorer
from modalage.plotting.panels import NARROW, key_below

SEXES = ["female", "male"]
NUMBERS = ["mode", "mode_low", "mode_high", "sd_above_mode", "e0"]


@exhibit(
    "support-beyond-atlas", populations=populations, decimals=dict.fromkeys(NUMBERS, 2)
)
def atlas(populations):
    counts = modalage.load_hmd(population=populations)
    e0 = modalage.life_table(counts).expectancy().rename(columns={"ex": "e0"})
    rows = modalage.estimate(counts, "pspline").merge(e0)
    rows["name"] = rows["population"].map(label)
    return rows[["population", "name", "sex", "year", *NUMBERS, "flags"]]


codes = sorted(atlas["population"].unique(), key=label)
shown = [code for code in highlighted if code in codes] or codes[:3]
MEASURES = {
    "mode": "Modal age at death (years)",
    "sd_above_mode": "Spread above the mode (years)",
    "e0": "Life expectancy at birth (years)",
}

# %%
rows = atlas.query("sex == 'female' and year >= @shown_from")
everyone = rows.pivot(index="year", columns="population", values="mode")

fig, ax = plt.subplots(figsize=(NARROW, 3.6))
ax.plot(everyone, c="0.85", lw=0.4, rasterized=True)
picked = rows.query("population in @shown")
lines(ax, picked, "year", "mode", by="population", direct=False)
ax.set(title=label("female"), xlabel="Year", ylabel=MEASURES["mode"])
ax.set_ylim(picked["mode"].min() - 2, rows["mode"].max() + 1)
ax.legend(loc="upper left")
chart = explorer(atlas, MEASURES, shown, since=shown_from)
show(
    fig,
    "support-beyond-atlas",
    interactive=chart,
    caption="""The women's $M$ rose slowly until the middle of the twentieth century,
    and then fast. On a screen, pale bands are 95% intervals and circles mark years with
    a warning. In print, the grey lines are the other populations.""",
    alt="""The modal age at death of women by year in France, Japan and the United
    States. It rises slowly at first, and then fast. Japan starts lowest and
    ends highest.""",
)

# %%
flagged = atlas["flags"].str.split(";").explode().value_counts()
width = (atlas["mode_high"] - atlas["mode_low"]).groupby(atlas["population"]).median()

# %% [markdown]
# The whole atlas is one file,
# {download}`the atlas as CSV </../../figures/support-beyond-atlas.csv>`. It has a row
# for each population (its code and its `name`), `sex` and `year`, with `mode`, its
# interval (`mode_low`, `mode_high`), `sd_above_mode`, `e0` and `flags`. If you use it,
# cite HMD too.
#
# A *flag* is a warning about one estimate, and {{ (atlas["flags"] != "").mean():.1% }}
# of the rows have one. Read the [flags](../manual/methods.md#flags) before you quote a
# year. Three common ones are:
#
# - `few-deaths` ({{ flagged["few-deaths"] }} rows): there are too few deaths to show
#   the shape of the peak;
# - `poor-fit` ({{ flagged["poor-fit"] }} rows): the deaths stray from the curve by more
#   than chance explains;
# - `heaping` ({{ flagged["heaping"] }} rows): ages at death seem to have been rounded.
#
# Mind the size of a population, too. The typical interval is {{ width["JPN"]:.1f }}
# years wide in Japan, but {{ width["ISL"]:.1f }} in Iceland, where so few die that the
# P-spline [smooths away real bends](estimators.md) too. The atlas uses it all the same,
# so that one method serves every population.
#
# ## One year, side by side


# %%
# Where a whole country has a table, its parts and its civilian series would count the
# same deaths again.
WHOLES = {
    "FRACNP": ["FRATNP"],
    "GBRCENW": ["GBRTENW", "GBR_NP"],
    **dict.fromkeys(["GBRTENW", "GBR_SCO", "GBR_NIR"], ["GBR_NP"]),
    **dict.fromkeys(["DEUTE", "DEUTW"], ["DEUTNP"]),
    **dict.fromkeys(["NZL_MA", "NZL_NM"], ["NZL_NP"]),
}


def without_overlap(atlas):
    tables = list(zip(atlas["population"], atlas["year"], strict=True))
    present = set(tables)
    kept = [
        all((whole, year) not in present for whole in WHOLES.get(code, []))
        for code, year in tables
    ]
    return atlas[kept]


@exhibit(
    "support-beyond-ranking",
    atlas=atlas,
    year=ranking_year,
    decimals=dict.fromkeys(NUMBERS, 2),
)
def ranking(atlas, year):
    return without_overlap(atlas[atlas["year"] == year])


# %%
women = ranking[ranking["sex"] == "female"].set_index("population")
men = ranking[ranking["sex"] == "male"].set_index("population")
order = women["mode"].sort_values(kind="stable").index
places = range(len(order))

fig, ax = plt.subplots(figsize=(NARROW, 1.1 + 0.18 * len(order)))
for sex, table, marker in [("male", men, "s"), ("female", women, "o")]:
    rows = table.reindex(order)
    ax.hlines(places, rows["mode_low"], rows["mode_high"], color=colour(sex), alpha=0.4)
    ax.plot(rows["mode"], places, marker, color=colour(sex), label=label(sex))
ax.set_yticks(places, map(label, order))
ax.set(title=str(ranking_year), xlabel=MEASURES["mode"], ylim=(-0.8, len(order) - 0.2))
key_below(fig)
show(
    fig,
    "support-beyond-ranking",
    caption="""In {{ ranking_year }} the women's $M$ ran from
    {{ women["mode"].min():.1f }} in {{ label(order[0]) }} to
    {{ women["mode"].max():.1f }} in {{ label(order[-1]) }}. The men's values span
    {{ men["mode"].max() - men["mode"].min():.0f }} years. The bars are 95% intervals.
    Those of neighbours mostly overlap, so their order is uncertain.""",
    alt="""A dot chart of M with intervals, for women and men in each country, sorted by
    the women's value. The men's dots lie to the left, and furthest in Eastern
    Europe.""",
)

# %% [markdown]
# ## The record
#
# Which population had the highest $M$ in each year, and how fast has that record risen?
# We cannot simply take the highest estimate. The highest of many noisy estimates owes
# something to luck, and the smallest population is the noisiest. So we use this rule:
#
# 1. An estimate with a flag does not compete.
# 2. Part of a country competes only in years without a table for the whole country.
# 3. Among the rest, the winner is the population whose 95% interval has the **highest
#    lower end**. Its $M$ is that year's record.
#
# We stop in {{ record_years[1] }}, because later years lack many populations.


# %%
@exhibit(
    "support-beyond-record",
    atlas=atlas,
    years=record_years,
    decimals=dict.fromkeys(NUMBERS[:3], 2),
)
def record(atlas, years):
    tables = atlas[atlas["year"].between(*years)].dropna(subset="mode_low")
    fair = without_overlap(tables).query("flags == ''")
    ours = fair.loc[fair.groupby(["sex", "year"])["mode_low"].idxmax()]
    naive = tables.loc[tables.groupby(["sex", "year"])["mode"].idxmax()]
    winners = [ours.assign(rule="lower end"), naive.assign(rule="highest estimate")]
    columns = ["rule", "sex", "year", "population", "name", *NUMBERS[:3]]
    return pd.concat(winners)[columns]


@exhibit(
    "support-beyond-record-slopes", record=record, years=record_years, turn=slope_from
)
def slopes(record, years, turn):
    periods = [(years[0], turn - 1), (turn, years[1])]
    trends = [modalage.trend(record, years=period) for period in periods]
    return pd.concat(trends).drop(columns="flags")


# %%
held = record[record["rule"] == "lower end"]

fig, ax = plt.subplots(figsize=(NARROW, 3.4))
lines(ax, held, "year", "mode", by="sex")
ax.set(xlabel="Year", ylabel="Record $M$ (years)")
ax.locator_params("y", integer=True)
show(
    fig,
    "support-beyond-record",
    caption="""The record moved little for half a century. Then it took off, first for
    women and later for men. It can step down when it passes to a population with a
    lower but surer estimate.""",
    alt="""Two lines, the record mode of women and of men since 1900. Both are nearly
    level at first. Then the women's rises steadily, and later the men's.""",
)

# %%
holders = held.groupby("name")["year"].median().sort_values(ascending=False).index

fig, ax = plt.subplots(figsize=(NARROW, 1.1 + 0.25 * len(holders)))
for sex, offset in [("female", 0.19), ("male", -0.19)]:
    rows = held[held["sex"] == sex]
    heights = holders.get_indexer(rows["name"]) + offset
    ax.barh(heights, 1, 0.38, rows["year"] - 0.5, color=colour(sex), label=label(sex))
ax.set_yticks(range(len(holders)), holders)
ax.set(xlabel="Years in which it held the record", ylim=(-0.6, len(holders) - 0.4))
ax.legend(loc="lower left")
show(
    fig,
    table=held[["sex", "year", "population", "name"]],
    caption="""Norway and Sweden held most of the early records, and Japan many of the
    later ones. In between, Canada's women held theirs for a generation.""",
    alt="""A row for each country, with marks in the years in which it held the women's
    or the men's record. The marks run from the top left to the bottom right.""",
)

# %%
cells = slopes.assign(
    Sex=slopes["sex"].map(label),
    Years=slopes["year"].astype(str) + "–" + slopes["last_year"].astype(str),
    text=slopes.dropna().apply(with_interval, axis=1, of="pace", digits=2),
)
table = cells.pivot(index=["Sex", "Years"], columns="rule", values="text")
table = table[["lower end", "highest estimate"]]
table.columns = ["By our rule", "Highest estimate"]
show(
    table.sort_index(ascending=[False, True]),
    "support-beyond-record-slopes",
    caption="""The slope of the record, in years per decade. Its 95% interval allows for
    correlation between neighbouring years.""",
    alt="""A table of the record's slope by sex, period and rule.""",
)

# %%
by_our_rule = slopes[slopes["rule"] == "lower end"].set_index(["year", "sex"])
slope = by_our_rule.apply(with_interval, axis=1, of="pace")
field = without_overlap(atlas).groupby("year")["population"].nunique()
everyone = atlas[atlas["year"].between(*record_years)].set_index("population")
leaders = everyone.groupby(["sex", "year"])[["mode", "mode_low"]].idxmax()
iceland = (leaders == "ISL").mean()

# %% [markdown]
# Since {{ slope_from }} the record has risen by {{ slope[slope_from, "female"] }} years
# per decade for women, and by {{ slope[slope_from, "male"] }} for men. That is several
# times the pace of the {{ slope_from - record_years[0] }} years before.
#
# The rule changes who holds the record more than it changes the slope. Iceland has the
# highest estimate in {{ iceland["mode"]:.0% }} of these years, and even the highest
# lower end in {{ iceland["mode_low"]:.0% }}, but it has so few deaths that it is always
# flagged.
#
# Two cautions remain. Our rule leans towards large populations, and no rule removes all
# luck or any fault in the data. And more populations compete than before: their number
# grew from {{ field[record_years[0]] }} in {{ record_years[0] }} to
# {{ field[record_years[1]] }} in {{ record_years[1] }}, which by itself lifts a record.
