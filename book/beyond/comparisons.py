# %% [markdown]
# # Comparing populations
#
# Nearly every study of the {term}`modal age at death`, $M$, is a comparison: women
# against men, one country against another, this year against what was expected. This
# chapter takes up two comparisons that the papers left half answered, and two of today.
# It starts with the simplest. By how much did French women outlive French men?

# %%
import modalage

france = modalage.load_hmd("FRATNP", years={1972, 1992, 2012})
sexes = {"sex": ("female", "male")}
gaps = modalage.difference(france, between=sexes, of=["mode", "expectancy"])

gaps[["year", "mode", "expectancy"]].round(1)

# %% tags=["parameters"]
population = "FRATNP"  # whose women and men are compared
gap_years = [1950, 2019]
turning_years = [1972, 1992]
rivals = ["JPN", "FRATNP"]  # whose women are compared
rival_years = [1960, 2015]
baseline = [2010, 2019]
shock_years = [2020, 2022]
shown = "USA"  # whose years are drawn against the baseline
countries = ["CAN", "CHE", "DNK", "FIN", "FRATNP", "ITA", "JPN", "NLD", "SWE", "USA"]

# %%
import matplotlib.pyplot as plt
import numpy as np

import modalage
from modalage.compendium import colour, exhibit, label, label_lines, lines, show
from modalage.compendium.papers import SEXES, with_interval
from modalage.plotting.panels import NARROW, country, key_below
from modalage.plotting.style import PALETTE

BETWEEN_SEXES = {"sex": ("female", "male")}


def ends(name):
    """A column, and the two that hold its interval."""
    return [name, f"{name}_low", f"{name}_high"]


def dots(ax, rows, name, y, **style):
    """A dot for each row, on a line that spans its interval."""
    value, low, high = rows[ends(name)].to_numpy().T
    ax.errorbar(value, y, xerr=[value - low, high - value], fmt="o", ms=5, **style)


# %% [markdown]
# Each number is the women's value minus the men's, in years. `mode` is the gap in $M$,
# and `expectancy` that in {term}`life expectancy` at age 10, which we write $e_{10}$.
# (Both come from a {term}`P-spline`, a smooth curve through the death rates that starts
# at that age.) The two gaps moved in opposite ways between the first two rows. Why?
#
# [The manual](../manual/after-the-mode.md) gives each method used here, and the one
# command that answers each question.
#
# ## Why did the French gap in $M$ close first?
#
# {cite:t}`horiuchi2013` found that French men began to catch up with women about twenty
# years sooner in $M$ than in life expectancy.


# %%
@exhibit("support-beyond-comparisons-gaps")
def gaps():
    counts = modalage.load_hmd(population, years=gap_years)
    table = modalage.difference(
        counts, between=BETWEEN_SEXES, of=["mode", "expectancy"]
    )
    return table[["year", *ends("mode"), *ends("expectancy")]]


fig, ax = plt.subplots(figsize=(NARROW, 3.4))
for name, key, words in [("expectancy", "e0", "$e_{10}$"), ("mode", "M", "$M$")]:
    value, low, high = gaps[ends(name)].to_numpy().T
    ax.plot(gaps["year"], value, color=colour(key), label=words)
    ax.fill_between(gaps["year"], low, high, color=colour(key), alpha=0.18, lw=0)
for year in turning_years:
    ax.axvline(year, color="0.5", lw=0.8, ls=":")
label_lines(ax)
ax.set(title=f"{country(population)}: women's lead over men", ylim=(0, None))
ax.set(xlabel="Year", ylabel="Women minus men (years)")
show(
    fig,
    "support-beyond-comparisons-gaps",
    caption="""Between the dotted years, {{ early }} and {{ late }}, the gap in $M$
    changed by {{ change["mode"]:+.1f }} years and that in life expectancy by
    {{ change["expectancy"]:+.1f }}. Bands are 95% intervals. Single years of $M$ are
    noisy where the top of the men's deaths is flat.""",
    alt="""Two lines from 1950. The gap in M peaks near the first dotted year. The gap
    in life expectancy is larger, and goes on rising until near the second.""",
)

# %% [markdown]
# Life expectancy depends on the death rates at every age, so its gap can be split into
# the {term}`contribution` of each age group. That is the part of the gap that is due to men's
# higher death rates at those ages. The parts add up to the whole.


# %%
@exhibit("support-beyond-comparisons-ages")
def by_age():
    counts = modalage.load_hmd(population, years=set(turning_years))
    table = modalage.contributions(counts, between=BETWEEN_SEXES, of="expectancy")
    return table[["year", "part", *ends("contribution")]]


by_age["age"] = by_age["part"].str.extract(r"(\d+)")[0].astype(int)
fig, ax = plt.subplots(figsize=(NARROW, 3.4))
middles = by_age.assign(age=by_age["age"] + 2.5)
band = ends("contribution")[1:]
lines(ax, middles, "age", "contribution", "year", band=band, direct=False, marker=".")
ax.legend()
ax.set(title="The ages behind the gap in life expectancy", xlabel="Age")
ax.set_ylabel("Years of gap, per five ages")
show(
    fig,
    "support-beyond-comparisons-ages",
    caption="""Most of the gap arises well before the mode. From {{ early }} to
    {{ late }} the ages below 70 hardly changed their part, while the older ages added to
    theirs.""",
    alt="""Two hills over age that peak in the late sixties. The later one lies above the
    earlier from age 70 on.""",
)


# %%
@exhibit("support-beyond-comparisons-sexes")
def by_shape():
    counts = modalage.load_hmd(population, years=set(turning_years))
    table = modalage.contributions(counts, between=BETWEEN_SEXES, of="mode")
    return table[["year", "part", *ends("contribution")]]


# %%
early, late = turning_years
change = gaps.set_index("year").loc[turning_years].diff().iloc[-1]
old = by_age.groupby([by_age["age"] >= 70, "year"])["contribution"].sum()
shape = by_shape.set_index(["part", "year"])["contribution"]

# %% [markdown]
# The ages below 70 made {{ old[False, early]:.1f }} years of the gap in {{ early }}, and
# {{ old[False, late]:.1f }} in {{ late }}. The older ages went from
# {{ old[True, early]:.1f }} to {{ old[True, late]:.1f }}. One reason is that a difference
# in death rates at 80 costs more years of life once more people live to 80.
#
# $M$ cannot be split by age, because it depends on one age alone. It is the age at which
# the {term}`hazard`, or death rate, equals the rate at which the hazard rises. So there
# are two ways to have a later $M$:
#
# - **Level.** The hazard around $M$ is lower.
# - **Slope.** The hazard rises more steeply there, so that deaths keep growing in number
#   for longer.

# %%
table = by_shape.assign(
    text=by_shape.apply(with_interval, axis=1, args=["contribution"])
)
table = table.pivot(index="year", columns="part", values="text")
show(
    table.rename(columns=str.capitalize).rename_axis(index="Year", columns=None),
    "support-beyond-comparisons-sexes",
    caption="""The two parts of the women's lead in $M$, in years, with 95% intervals.""",
    alt="""A row for each of two years, with the parts of level and slope.""",
)

# %% [markdown]
# Both parts shrank: the level's by {{ shape["level", early] - shape["level", late]:.1f }}
# years, and the slope's by {{ shape["slope", early] - shape["slope", late]:.1f }}. Around
# the mode, the men's hazard was coming to look like the women's.
#
# So the two gaps parted because they measure different things. $M$ saw men catch up at
# the ages near the mode, and nothing else. Life expectancy still carried men's excess
# deaths in youth and middle age, which had not fallen, and gave ever more weight to the
# excess that remained in old age.
#
# ## Was it level or slope that took Japan past France?
#
# In the same paper, the $M$ of Japanese women starts far below that of French women and
# ends above it. We split the gap between the two in every fifth year.


# %%
@exhibit("support-beyond-comparisons-rivals")
def race():
    years = set(range(rival_years[0], rival_years[1] + 1, 5))
    counts = modalage.load_hmd(rivals, sex="female", years=years)
    table = modalage.contributions(counts, between={"population": rivals}, of="mode")
    return table[["year", "part", *ends("contribution")]]


fig, ax = plt.subplots(figsize=(NARROW, 3.4))
ax.axhline(0, color="0.3", lw=0.8)
names = {"level": "Level", "slope": "Slope"}
lines(ax, race, "year", "contribution", "part", band=band, names=names, marker=".")
ax.set_title(f"Women's $M$: {country(rivals[0])} minus {country(rivals[1])}")
ax.set(xlabel="Year", ylabel="Part of the gap (years)")
show(
    fig,
    "support-beyond-comparisons-rivals",
    caption="""Both parts closed Japan's deficit, but its lead is one of level. Bands are
    95% intervals.""",
    alt="""Two lines that start below zero. That of the slope reaches zero first,
    and stays near it. That of the level goes on to about one year above.""",
)

# %%
first = race[race["year"] == race["year"].min()].set_index("part")
last = race[race["year"] == race["year"].max()].set_index("part")
gained = last["contribution"] - first["contribution"]

# %% [markdown]
# In {{ rival_years[0] }}, Japan was {{ -first["contribution"].sum():.1f }} years behind,
# and in {{ rival_years[1] }} it was {{ last["contribution"].sum():.1f }} ahead. Of that
# swing, the level gave {{ gained["level"]:.1f }} years and the slope
# {{ gained["slope"]:.1f }}. In the last year the level's part is
# {{ with_interval(last.loc["level"], "contribution") }} years, and the slope's
# {{ with_interval(last.loc["slope"], "contribution") }}. So Japanese women's risk of
# death rises about as steeply as that of French women, but from a lower level.
#
# (comparisons-pandemic)=
# ## What did 2020–22 do to $M$?
#
# $M$ rises in most years, so the year before is the wrong yardstick. We draw a straight
# line through a *baseline*, {{ baseline[0] }}–{{ baseline[1] }}, and extend it. A year's
# *departure* is its $M$ minus the line's.


# %%
@exhibit("support-beyond-comparisons-baseline")
def observed():
    counts = modalage.load_hmd(shown, years=(baseline[0], shock_years[1]))
    modes = modalage.estimate(counts)
    line = modalage.departure(modes, baseline=baseline)
    line = line[["sex", "year", *ends("expected")]]
    return modes[["sex", "year", "mode"]].merge(line, how="left")


fig, ax = plt.subplots(figsize=(NARROW, 3.4))
expected = {"band": ends("expected")[1:], "ls": "--", "label": "_", "direct": False}
lines(ax, observed, "year", "expected", "sex", **expected)
lines(ax, observed, "year", "mode", "sex", marker="o", ms=4, lw=1)
ax.set(title=country(shown), xlabel="Year", ylabel="$M$ (years)")
ax.locator_params(axis="x", integer=True, nbins=5)
show(
    fig,
    "support-beyond-comparisons-baseline",
    caption="""The dashed lines extend the baseline's trend. An ordinary year falls inside
    their bands [about 95% of the time](#coverage-departure). These years fell far
    below.""",
    alt="""M rises slowly for women and for men until 2019. It then drops below the
    expected band, by about one year for women and three for men.""",
)


# %%
@exhibit("support-beyond-comparisons-departures")
def departures():
    counts = modalage.load_hmd(countries, years=(baseline[0], shock_years[1]))
    table = modalage.departure(counts, baseline=baseline, years=shock_years)
    return table[["population", "sex", "year", *ends("departure")]]


order = departures.groupby("population")["departure"].mean().sort_values().index
fig, axes = plt.subplots(1, 2, figsize=(NARROW, 5.4), sharex=True, sharey=True)
for ax, sex in zip(axes, SEXES, strict=True):
    ax.axvline(0, color="0.3", lw=0.8)
    for n, (year, rows) in enumerate(
        departures[departures["sex"] == sex].groupby("year")
    ):
        y = order.get_indexer(rows["population"]) + 0.25 * (n - 1)
        dots(ax, rows, "departure", y, color=PALETTE[n], lw=1, label=year)
    ax.set(title=label(sex), ylim=(len(order) - 0.4, -0.6))
    ax.grid(False, axis="y")
    ax.set_xlabel("Departure (years)")
axes[0].set_yticks(range(len(order)), map(country, order))
key_below(fig)
show(
    fig,
    "support-beyond-comparisons-departures",
    caption="""$M$ fell short of its trend in {{ (departures["departure"] < 0).sum() }} of
    these {{ len(departures) }} cases. In {{ (departures["departure_high"] < 0).sum() }},
    the whole 95% interval lies below zero.""",
    alt="""Dots for ten countries, three years and each sex. Nearly all lie left of zero,
    most by under a year. Men in the United States lie three years to the left.""",
)

# %%
worst = departures.loc[departures["departure"].idxmin()]
japan = departures.query("population == 'JPN'").groupby("year")["departure"].mean()

# %% [markdown]
# The median shortfall was {{ -departures["departure"].median():.1f }} years.
# The largest departure, {{ with_interval(worst, "departure") }} years, came in
# {{ worst["year"] }} ({{ country(worst["population"]) }}, {{ label(worst["sex"]).lower() }}).
# The timing differed too. Averaged over the sexes, Japan's departure was
# {{ japan[2020]:+.2f }} years in 2020, and {{ japan[2022]:+.2f }} in 2022.
#
# These are departures from a trend, whatever their cause. And a year's $M$ describes
# people who would meet that year's death rates all their lives, which nobody did.
#
# ## Which country has the highest $M$ today?
#
# A league table hides how close its places are. So beside each country we give the
# range of places that its data allow. We rank the {{ len(countries) }} countries above,
# each in its latest year. [The atlas](atlas.md) has more populations, and Hong Kong's
# women rival Japan's there.


# %%
@exhibit("support-beyond-comparisons-ranks")
def ranks():
    table = modalage.rank(modalage.load_hmd(countries), years="latest")
    return table[["population", "sex", "year", *ends("mode"), *ends("rank")]]


def places(row):
    low, high = row["rank_low"], row["rank_high"]
    return f"{low}" if low == high else f"{low}–{high}"


fig, axes = plt.subplots(2, figsize=(NARROW, 6), sharex=True)
for ax, sex in zip(axes, SEXES, strict=True):
    rows = ranks[ranks["sex"] == sex]
    dots(ax, rows, "mode", np.arange(len(rows)), color=colour(sex))
    names = rows["population"].map(country) + " (" + rows.apply(places, axis=1) + ")"
    ax.set_yticks(range(len(rows)), names)
    ax.set(title=label(sex), ylim=(len(rows) - 0.4, -0.6))
ax.set_xlabel("$M$ (years), with its 95% interval")
show(
    fig,
    "support-beyond-comparisons-ranks",
    caption="""$M$ in each country's latest year, which lies between
    {{ ranks["year"].min() }} and {{ ranks["year"].max() }}. In brackets are the places
    that the data allow.""",
    alt="""Two sorted dot plots. Among women Japan is clearly first. Among men the first
    few countries have overlapping intervals. The United States is last in both.""",
)

# %%
could_lead = ranks[ranks["rank_low"] == 1].groupby("sex")["population"]
leaders = could_lead.agg(lambda codes: " or ".join(map(country, codes)))

# %% [markdown]
# The first place belongs to {{ leaders["female"] }} among women, and to
# {{ leaders["male"] }} among men. Where we name more than one country, a year's deaths
# are too few to choose between them. The ranges allow for chance in the counts, and not
# for faults in the data or for an unusual year.
