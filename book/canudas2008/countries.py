# ---
# jupyter:
#   modalage:
#     makes:
#     - canudas2008-fig1
#     - support-canudas2008-countries
#     - canudas2008-fig4a
#     - canudas2008-fig4b
#     - canudas2008-tab3
#     - support-canudas2008-starred
#     - support-canudas2008-from-printed-mode
#     - support-canudas2008-sweden
# ---

# %% [markdown]
# # Five countries in the twentieth century
#
# ```{note}
# We follow the working paper, which differs from the published article of 2008: see
# [this part's first page](index.md).
# ```
#
# The [Siler model](siler.md) predicts a mode that keeps rising, a peak that grows and then levels off, and a
# spread that falls towards a floor. Did real populations behave so?
#
# The paper reads everything from period life tables, with no smoothing over age. If $x$ is the old age with
# the most life-table deaths $d_x$, the formula of {cite:t}`kannisto2001` places the mode within that year of
# age:
#
# $$M = x + \frac{d_x - d_{x-1}}{(d_x - d_{x-1}) + (d_x - d_{x+1})}.$$
#
# The paper leaves several things open. We take both sexes together, the total population of England and
# Wales, and $d_x$ itself as $d(M)$, the share of deaths at the mode, counted from birth.

# %% tags=["parameters"]
population = "NLD"  # Figure 1
single_years = [1900, 1950, 2000]
populations = ["GBRTENW", "JPN", "NLD", "SWE", "USA"]  # Figure 4 and Table 3
years = [1900, 2000]
sex = "total"
interpolate_peak = False  # d(M) as the top of Kannisto's parabola, not the top d(x)
window = 5  # years in a moving average
centred = True  # or else the window ends in the year shown
table_years = [1970, 1975, 1980, 1985, 1990, 1995, 2000]
table_ends = {"GBRTENW": 1995, "JPN": 1995, "USA": 1995}  # where Table 3 stops early
average_spread = True  # or else measure it in the year's own table, from the averaged M
whole_ages = False  # deaths at the start of each age, and survivors not interpolated
ages = [30, 90]  # of the Gompertz fit
weighted = False  # whether that fit weights each age by its life-table deaths

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import canudas, colour, exhibit, label, lines, papers, show
from modalage.compendium.papers import KEYS
from modalage.plotting.panels import PRINTED, country, grid


# %%
def life_tables(hmd, population, sex, years):
    counts = hmd.select(population=population, years=years)
    return modalage.life_table(counts).select(sex=sex)


choices = {"sex": sex, "interpolate_peak": interpolate_peak}


@exhibit("canudas2008-fig1", population=population, years=single_years, **choices)
def deaths(hmd, population, years, sex, interpolate_peak):
    tables = life_tables(hmd, population, sex, set(years))
    dx = canudas.by_age(tables)["dx"].stack().to_frame("dx")
    return dx.join(canudas.peaks(tables, interpolate_peak))


# %%
marks = deaths.groupby("year")[["e0", "mode", "density_at_mode"]].first()
top = 135 * marks["density_at_mode"].max()
fig, axes = grid(marks.index, across=1, height=1.6)
for year, rows in deaths.groupby("year"):
    ax = axes[year]
    e0, mode, height = marks.loc[year] * [1, 1, 100]
    edges = np.append(rows["age"], rows["age"].max() + 1)
    ax.stairs(100 * rows["dx"], edges, fill=True, color=colour(population), alpha=0.35)
    style = {"colors": ["0.25", colour("M")], "linestyles": ["--", "-"], "lw": 1.2}
    ax.vlines([e0, mode], 0, 0.82 * top, **style)
    ax.text(e0 + 0.5, 0.85 * top, f"$e_0$ = {e0:.1f}", ha="right", size="small")
    text = f"$M$ = {mode:.1f}, $d(M)$ = {height:.1f}%"
    ax.text(mode - 0.5, 0.85 * top, text, size="small", color=colour("M"))
    if 100 * rows["dx"].iloc[0] > top:
        ax.text(2.5, 0.85 * top, f"{rows['dx'].iloc[0]:.1%} at age 0", size="small")
    ax.set_title(f"{label(population)}, {label(sex).lower()}, {year}")
    ax.set(ylim=(0, top), xlim=(-1, 115))
ax.set_xlabel("Age (years)")
fig.supylabel("Life-table deaths (% per year of age)", size="medium")
show(fig, "canudas2008-fig1")

# %% [markdown]
# Caption: In 1900 life expectancy fell between the two heaps of deaths, at an age when few died. By 2000 the
# infant heap had all but gone, and the mean had closed in on the mode. Both sexes, single calendar years.
#
# Alt: Dutch life-table deaths by age in 1900, 1950 and 2000. A spike in infancy vanishes, the old-age heap
# grows and moves right, and the line for life expectancy approaches the line for the mode.

# %% tags=["findings", "remove-cell"]
lead = marks["mode"] - marks["e0"]
plateau = deaths.query("year == 1900 and age > 40 and dx > 0.95 * density_at_mode").age

# %% [markdown]
# Over the century Dutch life expectancy gained {{ marks.e0[2000] - marks.e0[1900]:.0f }} years, and the mode
# {{ marks["mode"][2000] - marks["mode"][1900]:.0f }}. The gap between them shrank from {{ lead[1900]:.0f }}
# years to {{ lead[2000]:.0f }}. Life expectancy grew by a factor of
# {{ marks.e0[2000] / marks.e0[1900]:.2f }}, well short of the near doubling that the paper speaks of. For
# 1900 it prints a mode of {{ papers.printed("canudas2008", "M_kannisto", population="NLD", year=1900):.1f }},
# where we find {{ marks["mode"][1900]:.1f }}. That heap has a flat top: ages from {{ plateau.min():.0f }} to
# {{ plateau.max():.0f }} come within 5% of the peak, so a small revision of the data can move $M$ by years.
#
# ## The mode and its height
#
# To calm such jumps the paper averages over five years. We centre the window, and fill it at both ends of the
# century with the neighbouring years. Where a country's series begins, the line starts with the first full
# window.


# %% tags=["hide-input"]
@exhibit(
    "support-canudas2008-countries",
    populations=populations,
    years=years,
    window=window,
    **choices,
)
def annual(hmd, populations, years, window, sex, interpolate_peak):
    wider = (years[0] - window, years[1] + window)
    return canudas.peaks(life_tables(hmd, populations, sex, wider), interpolate_peak)


def averaged(annual, column, years, window, centred):
    means = canudas.moving_average(annual.set_index(KEYS)[[column]], window, centred)
    return means.query("@years[0] <= year <= @years[1]")


averaging = {"annual": annual, "window": window, "centred": centred}
modes = exhibit("canudas2008-fig4a", column="mode", years=years, **averaging)(averaged)
heights = exhibit(
    "canudas2008-fig4b", column="density_at_mode", years=years, **averaging
)(averaged)

# %% tags=["findings", "remove-cell"]
m = modes.pivot(index="year", columns="population", values="mode")
d = 100 * heights.pivot(index="year", columns="population", values="density_at_mode")
gain = m.loc[2000] - m.loc[1950]

# %% tags=["hide-input"]
table_3 = canudas.printed_table("Table 3", ["model", *KEYS])


def draw_trend(table, column, axis_label):
    fig, ax = plt.subplots(figsize=(7.5, 4.4))
    names = {code: country(code) for code in populations}
    lines(ax, table, "year", column, by="population", names=names, lw=1.4)
    marks = table[KEYS].join(table_3.loc["life table", column], on=KEYS).dropna()
    for code, rows in marks.groupby("population"):
        style = PRINTED | {"color": colour(code), "clip_on": False}
        ax.plot(rows["year"], rows[column], **style)
    if len(marks):
        ax.legend(
            [plt.Line2D([], [], **PRINTED)], ["Printed in Table 3"], loc="upper left"
        )
    kind = "centred" if centred else "trailing"
    ax.set_title(f"{label(sex)}, {kind} {window}-year moving average")
    ax.set(xlabel="Year", ylabel=axis_label)
    return fig


show(draw_trend(modes, "mode", "Modal age at death, $M$ (years)"), "canudas2008-fig4a")

# %% [markdown]
# Caption: The mode rose in all five countries. Japan went from last place to first, with a gain of
# {{ gain["JPN"]:.1f }} years between 1950 and 2000.
#
# Alt: Five jagged, rising lines of the modal age from 1900 to 2000. Japan's starts lowest around 1950,
# crosses all the others and ends highest. England and Wales ends lowest.

# %%
fig = draw_trend(heights, "density_at_mode", "Share of deaths at the modal age, $d(M)$")
show(fig, "canudas2008-fig4b")

# %% [markdown]
# Caption: The peak of deaths grew until the 1950s, then stalled or fell back for thirty years, except in
# Japan, where it grew until about 1990. In the 1990s it fell there and rose again in the other four
# countries.
#
# Alt: Five lines of the share of deaths at the mode. The European ones climb until the 1950s with dips in
# wartime, sag, and turn up near 2000. Japan's climbs steeply from 1950 and turns down after 1990. The
# United States is lowest from the 1950s on.

# %% [markdown]
# The rise of the mode was less even than the paper's talk of a linear trend suggests. Sweden's gained
# {{ m.SWE[1950] - m.SWE[1900]:.1f }} years in the first half of the century and {{ gain["SWE"]:.1f }} in the
# second. England and Wales ends lowest, as the paper says, but its gain since 1950 ({{ gain["GBRTENW"]:.1f }}
# years) is much like that of the Netherlands ({{ gain["NLD"]:.1f }}). The height of the peak behaves more
# like the model's. In the Netherlands its five-year average went from {{ d.NLD[1900]:.1f }}% to
# {{ d.NLD[1950]:.1f }}% by 1950, and stood at {{ d.NLD[2000]:.1f }}% fifty years later.
#
# ## The spread around the mode
#
# Table 3 has the two measures of the [Gompertz chapter](gompertz.md): SDM, the root mean square distance of
# all deaths from $M$, and the intervals $A_K$, the years before $M$ at which $K$ percent are alive. A
# Gompertz law fitted to each country's last year shows what would be left if the young did not die.


# %% tags=["hide-input"]
layout = {"years": table_years, "ends": table_ends, "printed": table_3}
reading = {"average_spread": average_spread, "whole_ages": whole_ages}
line = {"ages": ages, "weighted": weighted}


@exhibit("canudas2008-tab3", **averaging, **layout, reading=reading, line=line)
def table(hmd, annual, window, centred, years, ends, printed, reading, line):
    average_spread, whole_ages = reading["average_spread"], reading["whole_ages"]
    codes, sex = annual["population"].unique().tolist(), annual["sex"][0]
    tables = life_tables(hmd, codes, sex, (min(years) - window, max(years) + window))
    peaks = annual.set_index(KEYS)[["mode", "density_at_mode"]]
    if not average_spread:
        peaks = canudas.moving_average(peaks, window, centred)
    table = canudas.spread(tables, peaks["mode"], whole_ages)
    table = table.assign(density_at_mode=peaks["density_at_mode"])[canudas.MEASURES]
    if average_spread:
        table = canudas.moving_average(table, window, centred)
    wanted = [y in years and y <= ends.get(code, y) for code, _, y in table.index]
    table = table.loc[wanted]

    last = table.groupby("population").tail(1).index
    last_tables = tables.select(years=set(last.get_level_values("year")))
    laws = canudas.gompertz_line(last_tables, **line).loc[last]
    parts = {"life table": table, "gompertz": canudas.gompertz_measures(laws)}
    theirs = printed.rename({"Gompertz": "gompertz"}).rename_axis(["method", *KEYS])
    return pd.concat(parts, names=["method"]).join(theirs.add_prefix("printed_"))


# %%
digits = dict.fromkeys(canudas.MEASURES, ".1f")
digits |= {"density_at_mode": ".4f", "sd_about_mode": ".2f"}
rows = table.sort_values(["population", "year"], kind="stable")
star = np.where(rows["method"] == "gompertz", r"\*", "")
names = rows["population"].map(country).mask(rows["population"].duplicated(), "")
shown = {"Country": names, "Year": rows["year"].astype(str) + star}
for name, spec in digits.items():
    shown[canudas.HEADINGS[name]] = papers.beside(rows, name, spec)
show(pd.DataFrame(shown), "canudas2008-tab3")

# %% [markdown]
# Caption: The spread narrowed as the mode rose, and stayed widest in the United States. The paper's values
# are in brackets. Each measure is computed for single years, with survivors interpolated between ages, and
# then averaged over a centred five-year window. Starred rows are Gompertz laws $e^{\alpha + \beta x}$, fitted
# by unweighted least squares to that year's log hazard at ages 30 to 90.
#
# Alt: A table of the mode, the deaths at the mode, three intervals and the spread, every fifth year from 1970
# in five countries, each with a row for a fitted Gompertz law.

# %% tags=["findings", "remove-cell"]
observed = table.query("method == 'life table'").set_index(["population", "year"])
sdm = observed["sd_about_mode"]
fall = sdm.xs(1970, level="year") - sdm.xs(1995, level="year")
laws = table.query("method == 'gompertz'").set_index(["population", "year"])
excess = (sdm - laws["sd_about_mode"]).dropna()

# %% [markdown]
# From 1970 to 1995 SDM fell by between {{ fall.min():.1f }} and {{ fall.max():.1f }} years. In the last year
# it was still {{ excess.min():.1f }} to {{ excess.max():.1f }} years above that of the fitted Gompertz law.
# By this measure the five countries were nearing a pure shift, and had not reached it. The paper names one
# exception to the fall, the United States in 1995, although its table has another in Japan. Our American
# spread goes on falling, from {{ sdm["USA", 1990]:.1f }} in 1990 to {{ sdm["USA", 1995]:.1f }}.
#
# ## Reading the printed table
#
# Our copy of Table 3 has kept only one of its three columns of intervals, under the heading 75%. It is the
# 90% column, as the starred rows show when we compute them from the paper's own $\alpha$ and $\beta$.


# %% tags=["findings", "hide-input"]
@exhibit("support-canudas2008-starred", table=table)
def starred(table):
    ours = table.query("method == 'gompertz'").set_index(KEYS)
    printed = ours.filter(like="printed_")
    printed.columns = printed.columns.str.removeprefix("printed_")
    implied = canudas.gompertz_measures(printed[["alpha", "beta"]])
    parts = {"printed": printed, "implied": implied, "our fit": ours}
    rows = pd.concat(parts, names=["source"])[["alpha", "beta", *canudas.MEASURES]]
    return rows.sort_values("population", kind="stable")


headings = {"source": "Source", "alpha": r"$\alpha$", "beta": r"$\beta$"}
headings |= {name: canudas.HEADINGS[name] for name in canudas.MEASURES}
names = starred["population"].map(country).mask(starred["population"].duplicated(), "")
shown = starred[list(headings)].rename(columns=headings)
shown.index = names.rename("Country")
formats = {
    headings[name]: spec
    for name, spec in (digits | {"alpha": ".2f", "beta": ".3f"}).items()
}
show(shown, "support-canudas2008-starred", formats=formats)

# %% [markdown]
# Caption: The starred rows three times: as printed, as implied by the printed parameters, and from our
# own fit. The printed interval is $A_{90}$.
#
# Alt: A table of the Gompertz parameters and six measures in five countries, with three rows for each.

# %% tags=["findings", "remove-cell"]
lower = laws["printed_mode"] - laws["mode"]

# %% [markdown]
# Our own fits put the mode {{ lower.min():.1f }} to {{ lower.max():.1f }} years lower than the paper's. A gap
# so alike in five countries points to the way of fitting, which the paper does not describe.
#
# In the paper's unstarred rows, the interval always ends in the same digit as the mode. That suggests
# that only $M$ and $d(M)$ were averaged, and that the spread was measured from that $M$ in the single year's
# life table, at whole ages. We can test this by putting the printed modes into our own life tables.


# %% tags=["findings", "hide-input"]
@exhibit("support-canudas2008-from-printed-mode", table=table)
def from_printed_mode(hmd, table):
    rows = table.query("method == 'life table'")
    codes, years = rows["population"].unique().tolist(), set(rows["year"])
    tables = life_tables(hmd, codes, rows["sex"][0], years)
    return canudas.spread(tables, rows.set_index(KEYS)["printed_mode"], whole_ages=True)


# %% tags=["findings", "remove-cell"]
miss = (from_printed_mode.set_index(KEYS) - table_3.loc["life table"]).abs()
ours = (observed["mode"] - observed["printed_mode"]).abs()

# %% [markdown]
# This gives {{ (miss["years_below_mode_90"] < 0.05).sum() }} of the {{ len(miss) }} printed intervals
# exactly, and the printed SDM to within {{ miss["sd_about_mode"].median():.2f }} year at the median and
# {{ miss["sd_about_mode"].max():.2f }} at worst. So the paper's life tables were very like ours, and the
# differences in spread come from this convention and from $M$ itself. Our averaged modes miss the printed
# ones by {{ ours.mean():.2f }} year on average and by up to {{ ours.max():.1f }}. Part of that comes from the
# window: the printed modes [fit an average that is one year late](../replication/alternatives.md) better than
# a centred one, while $d(M)$ is centred. We found that by search, so the table above keeps the centred
# window.


# %% tags=["findings", "remove-cell"]
# For the ledger: the paper sets its Siler model beside Sweden in 1800.
@exhibit("support-canudas2008-sweden", population="SWE", year=1800, sex=sex)
def sweden(hmd, population, year, sex):
    tables = life_tables(hmd, population, sex, year)
    return canudas.peaks(tables).assign(q0=canudas.by_age(tables)["qx"][0])
