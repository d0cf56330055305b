# %% [markdown]
# # Five countries in the twentieth century
#
# The [Siler model](siler.md) makes three predictions about the heap of old-age deaths:
#
# 1. Its peak, the {term}`modal age at death` $M$, keeps moving to older ages.
# 2. The peak grows taller at first, and then stops growing.
# 3. The spread of deaths around the peak falls towards a floor.
#
# [Canudas-Romo's working paper](#working-paper) asks whether real populations behaved
# so. In the Netherlands, the peak moved throughout the century, but it grew mostly in
# the first half:

# %%
import modalage

counts = modalage.load_hmd("NLD")
for year in [1900, 1950, 2000]:
    life = modalage.life_table(counts.select(years=year)).select(sex="total")
    M = modalage.fit(life, "kannisto").mode
    deaths = life.to_frame().set_index("age")["dx"]  # of 100,000 born
    print(f"{year}: M = {M:.1f}, where {deaths[int(M)] / 100_000:.1%} die")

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

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import canudas, colour, exhibit, label, lines, papers, show
from modalage.compendium.papers import KEYS
from modalage.plotting.panels import NARROW, PRINTED, country, grid, key_below

# %% [markdown]
# ## Reading the mode off a life table
#
# A period {term}`life table` follows imaginary newborns through the death rates of one
# year. It lists the share $d_x$ of them who die at each age $x$. The paper reads
# everything from such tables, with no smoothing.
#
# The old age $x$ with the largest $d_x$ gives the mode to the nearest year. The formula
# of {cite:t}`kannisto2001` then places it within that year, by comparing the two
# neighbouring ages:
#
# $$
# M = x + \frac{d_x - d_{x-1}}{(d_x - d_{x-1}) + (d_x - d_{x+1})}.
# $$
#
# If the neighbours have equal deaths, $M$ is $x + \tfrac12$. Otherwise it leans towards
# the neighbour with more.
#
# The paper leaves three things open, and we choose as follows:
#
# - We take both sexes together.
# - For England and Wales, we take the total population, and not only civilians.
# - For the height of the peak, $d(M)$, we take the largest adult $d_x$, as a share of
#   all who are born.


# %%
def life_tables(codes, years):
    counts = modalage.load_hmd(codes, years=years)
    return modalage.life_table(counts).select(sex=sex)


@exhibit("canudas2008-fig1")
def deaths():
    tables = life_tables(population, set(single_years))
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
    ax.vlines([e0, mode], 0, top, **style)
    text = f"$e_0$ = {e0:.1f}"
    ax.text(e0 - 1.5, 0.97 * top, text, ha="right", va="top", size="small")
    text = f"$M$ = {mode:.1f}\n$d(M)$ = {height:.1f}%"
    ax.text(mode + 1.5, 0.97 * top, text, va="top", size="small", color=colour("M"))
    if 100 * rows["dx"].iloc[0] > top:
        text = f"{rows['dx'].iloc[0]:.1%}\nat age 0"
        ax.text(3.5, 0.97 * top, text, va="top", size="small")
    ax.set_title(f"{label(population)}, {label(sex).lower()}, {year}")
    ax.set(ylim=(0, top), xlim=(-1, 115))
ax.set_xlabel("Age (years)")
fig.supylabel("Life-table deaths (% per year of age)", size="medium")
show(
    fig,
    "canudas2008-fig1",
    caption="""In 1900 life expectancy, $e_0$, fell between the two heaps of deaths, at
    an age when few died. By 2000 the infant heap had all but gone, and life expectancy
    had closed in on the mode.""",
    alt="""Dutch life-table deaths by age in 1900, 1950 and 2000. A spike in infancy
    vanishes, the old-age heap grows and moves right, and the line for life expectancy
    approaches the line for the mode.""",
)

# %%
lead = marks["mode"] - marks["e0"]
plateau = deaths.query("year == 1900 and age > 40 and dx > 0.95 * density_at_mode").age

# %% [markdown]
# Over the century, Dutch life expectancy gained
# {{ marks.e0[2000] - marks.e0[1900]:.0f }} years, and the mode gained
# {{ marks["mode"][2000] - marks["mode"][1900]:.0f }}. So the distance between the two
# shrank from {{ lead[1900]:.0f }} years to {{ lead[2000]:.0f }}. (The paper says that
# life expectancy nearly doubled. It grew by a factor of
# {{ marks.e0[2000] / marks.e0[1900]:.2f }}.)
#
# For 1900 the paper prints a mode of {{ papers.printed("canudas2008", "M_kannisto",
# population="NLD", year=1900):.1f }}, where we find {{ marks["mode"][1900]:.1f }}. That
# year's heap has a flat top: ages from {{ plateau.min():.0f }} to
# {{ plateau.max():.0f }} come within 5% of the peak. So a small revision of the data
# can change which age has the most deaths, and move $M$ by years.
#
# ## The mode and its height
#
# Flat tops make $M$ jump from year to year. To calm the jumps, the paper averages over
# {{ window }} years. We centre each average on the year shown. A country's line starts
# once there are enough years to average.


# %%
@exhibit("support-canudas2008-countries")
def annual():
    wider = (years[0] - window, years[1] + window)
    return canudas.peaks(life_tables(populations, wider), interpolate_peak)


def averaged(column):
    means = canudas.moving_average(annual.set_index(KEYS)[[column]], window, centred)
    year = means.index.get_level_values("year")
    return means[(year >= years[0]) & (year <= years[1])]


@exhibit("canudas2008-fig4a")
def modes():
    return averaged("mode")


@exhibit("canudas2008-fig4b")
def heights():
    return averaged("density_at_mode")


# %%
m = modes.pivot(index="year", columns="population", values="mode")
d = 100 * heights.pivot(index="year", columns="population", values="density_at_mode")
gain = m.loc[2000] - m.loc[1950]

# %%
table_3 = canudas.printed_table("Table 3", ["model", *KEYS])


def draw_trend(table, column, axis_label):
    fig, ax = plt.subplots(figsize=(NARROW, 4.2))
    names = {code: country(code) for code in populations}
    lines(ax, table, "year", column, by="population", names=names, direct=False, lw=1.4)
    marks = table[KEYS].join(table_3.loc["life table", column], on=KEYS).dropna()
    for code, rows in marks.groupby("population"):
        style = PRINTED | {"color": colour(code), "clip_on": False}
        ax.plot(rows["year"], rows[column], **style)
    if len(marks):
        ax.plot([], [], **PRINTED, label="Printed in Table 3")
    key_below(fig, across=3)
    kind = "centred" if centred else "trailing"
    ax.set_title(f"{label(sex)}, {kind} {window}-year moving average")
    ax.set(xlabel="Year", ylabel=axis_label)
    return fig


show(
    draw_trend(modes, "mode", "Modal age at death, $M$ (years)"),
    "canudas2008-fig4a",
    caption="""The mode rose in all five countries. Japan went from last place to first,
    with a gain of {{ gain["JPN"]:.1f }} years between 1950 and 2000.""",
    alt="""Five jagged, rising lines of the modal age from 1900 to 2000. Japan's starts
    last and lowest, crosses all the others and ends highest. England and Wales ends
    lowest.""",
)

# %% [markdown]
# **The first prediction holds: the mode kept rising.** But it rose less evenly than the
# straight line that the paper describes. Sweden's gained
# {{ m.SWE[1950] - m.SWE[1900]:.1f }} years in the first half of the century, and
# {{ gain["SWE"]:.1f }} in the second.
#
# England and Wales ends lowest, as the paper says. Its gain since 1950,
# {{ gain["GBRTENW"]:.1f }} years, is nevertheless much like the Dutch gain of
# {{ gain["NLD"]:.1f }}.

# %%
fig = draw_trend(heights, "density_at_mode", "Share of deaths at the modal age, $d(M)$")
show(
    fig,
    "canudas2008-fig4b",
    caption="""Outside Japan, the peak of deaths grew fast, then stalled or fell back
    for decades, and grew again at the end. In Japan it grew until
    {{ d["JPN"].idxmax() }}, and then fell.""",
    alt="""Five lines of the share of deaths at the mode. The European ones climb with
    dips in wartime, sag, and turn up at the end. Japan's climbs steeply and turns down
    at the end. That of the United States is mostly the lowest.""",
)

# %% [markdown]
# **The second prediction holds roughly: the peak grew, and then grew much less.** In
# the Netherlands, the averaged share who die at the modal age was
# {{ d.NLD[1900]:.1f }}% in 1900, {{ d.NLD[1950]:.1f }}% in 1950 and
# {{ d.NLD[2000]:.1f }}% in 2000.
#
# ## The spread around the mode
#
# The paper's Table 3 tests the third prediction. It uses the two measures of [the
# Gompertz chapter](gompertz.md):
#
# - SDM is the root mean square distance of all deaths from $M$.
# - $A_K$ is the number of years before $M$ at which $K$ percent are still alive.
#
# We compute each for single years, interpolating the survivors between ages, and then
# average as above.
#
# Where is the floor? In the Siler model, it is the spread that remains when only the
# deaths of ageing are left. To estimate it, the paper fits Gompertz's law
# $e^{\alpha + \beta x}$ to each country's last year, at ages {{ ages[0] }} to
# {{ ages[1] }}, and computes the law's spread. These are the starred rows. We fit the
# law as a straight line through the log death rates, by least squares.


# %%
@exhibit("canudas2008-tab3")
def table():
    wider = (min(table_years) - window, max(table_years) + window)
    tables = life_tables(annual["population"].unique().tolist(), wider)
    peaks = annual.set_index(KEYS)[["mode", "density_at_mode"]]
    if not average_spread:
        peaks = canudas.moving_average(peaks, window, centred)
    rows = canudas.spread(tables, peaks["mode"], whole_ages)
    rows = rows.assign(density_at_mode=peaks["density_at_mode"])[canudas.MEASURES]
    if average_spread:
        rows = canudas.moving_average(rows, window, centred)
    wanted = [
        year in table_years and year <= table_ends.get(code, year)
        for code, _, year in rows.index
    ]
    rows = rows.loc[wanted]

    last = rows.groupby("population").tail(1).index
    last_tables = tables.select(years=set(last.get_level_values("year")))
    laws = canudas.gompertz_line(last_tables, ages, weighted).loc[last]
    parts = {"life table": rows, "gompertz": canudas.gompertz_measures(laws)}
    theirs = table_3.rename({"Gompertz": "gompertz"}).rename_axis(["method", *KEYS])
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
show(
    pd.DataFrame(shown),
    "canudas2008-tab3",
    caption="""The spread narrowed as the mode rose, and stayed widest in the United
    States. The paper's values are in brackets. Starred rows are fitted Gompertz
    laws.""",
    alt="""A table of the mode, the deaths at the mode, three intervals and the spread,
    every fifth year from 1970 in five countries, each with a row for a fitted Gompertz
    law.""",
)

# %%
observed = table.query("method == 'life table'").set_index(["population", "year"])
sdm = observed["sd_about_mode"]
fall = sdm.xs(1970, level="year") - sdm.xs(1995, level="year")
laws = table.query("method == 'gompertz'").set_index(["population", "year"])
excess = (sdm - laws["sd_about_mode"]).dropna()

# %% [markdown]
# **The spread was falling, and had not reached its floor.** From 1970 to 1995, SDM fell
# by between {{ fall.min():.1f }} and {{ fall.max():.1f }} years, depending on the
# country. In the last year it was still {{ excess.min():.1f }} to
# {{ excess.max():.1f }} years above the SDM of the fitted law. By this measure, the
# five countries were nearing a pure {term}`shift`, but were not there yet.
#
# The paper names one exception to the fall, the United States in 1995. Its own table
# has another, in Japan. In our data the American spread goes on falling, from
# {{ sdm["USA", 1990]:.1f }} years in 1990 to {{ sdm["USA", 1995]:.1f }} in 1995.
#
# ## Why our table differs from the printed one
#
# This section is for readers who compare Table 3 with the paper's.
#
# ### Which interval is printed?
#
# The paper speaks of three intervals $A_K$, but our copy of its table has only one,
# under the heading 75%. The starred rows tell us which it really is, because the paper
# prints their $\alpha$ and $\beta$. From those we can compute all three intervals, and
# see which matches.


# %% tags=["findings"]
@exhibit("support-canudas2008-starred")
def starred():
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
show(
    shown,
    "support-canudas2008-starred",
    formats=formats,
    caption="""The starred rows three times: as printed, as implied by the printed
    parameters, and from our own fit. The printed interval is $A_{90}$.""",
    alt="""A table of the Gompertz parameters and six measures in five countries, with
    three rows for each.""",
)

# %%
lower = laws["printed_mode"] - laws["mode"]

# %% [markdown]
# The printed column is the interval for 90%, and that is where our Table 3 shows it.
#
# Our own Gompertz fits put the mode {{ lower.min():.1f }} to {{ lower.max():.1f }}
# years lower than the paper's. A difference that is so alike in five countries points
# to the way of fitting, which the paper does not describe.
#
# ### How was the spread averaged?
#
# In the paper's unstarred rows, the interval always ends in the same decimal as the
# mode. So the mode less the interval is a whole age. That would not happen if the
# intervals had been interpolated, or averaged over years.
#
# It suggests that the paper averaged only $M$ and $d(M)$. It would then have measured
# the spread from that $M$, in a single year's life table, at whole ages. To test this,
# we do the same with the printed modes and our own life tables.


# %% tags=["findings"]
@exhibit("support-canudas2008-from-printed-mode")
def from_printed_mode():
    rows = table.query("method == 'life table'")
    tables = life_tables(rows["population"].unique().tolist(), set(rows["year"]))
    return canudas.spread(tables, rows.set_index(KEYS)["printed_mode"], whole_ages=True)


# %%
miss = (from_printed_mode.set_index(KEYS) - table_3.loc["life table"]).abs()
ours = (observed["mode"] - observed["printed_mode"]).abs()

# %% [markdown]
# That gives {{ (miss["years_below_mode_90"] < 0.05).sum() }} of the {{ len(miss) }}
# printed intervals exactly. It misses the printed SDM by
# {{ miss["sd_about_mode"].median():.2f }} years in the typical row, and by
# {{ miss["sd_about_mode"].max():.2f }} at worst. So the paper's life tables were very
# like ours. Our spreads differ because of this convention, and because our modes
# differ.
#
# Our averaged modes miss the printed ones by {{ ours.mean():.2f }} years on average,
# and by up to {{ ours.max():.1f }}. The printed modes [fit better if the average is
# taken one year late](../replication/alternatives.md), though the printed $d(M)$ fits a
# centred average. We found that only by trying alternatives, so our table keeps the
# centred average.
#
# [The verdict on this paper](#verdict-canudas2008) says how its other claims fare.


# %% tags=["findings", "remove-cell"]
# For the ledger: the paper sets its Siler model beside Sweden in 1800.
@exhibit("support-canudas2008-sweden")
def sweden():
    tables = life_tables("SWE", 1800)
    return canudas.peaks(tables).assign(q0=canudas.by_age(tables)["qx"][0])
