# %% [markdown]
# # How much of the gain was shift?
#
# Life expectancy can rise in two ways. In a {term}`shift`, the pile of deaths moves to
# older ages and keeps its shape. In {term}`compression`, the pile stays where it is and
# grows narrower, mostly because fewer people die young.
#
# Three of the papers look for compression by asking whether the spread of the ages at
# death falls. That tells whether there was any, but not how much it mattered. This
# chapter measures both in the same unit, years of life expectancy. These lines split
# the gain in the life expectancy of Swedish women:

# %%
import modalage

women = modalage.load_hmd("SWE", sex="female")
parts = modalage.decompose(women, years=(1965, 2010)).iloc[0]

print(f"Gain from 1965 to 2010: {parts['gain']:.1f} years")
print(f"Share of shift: {parts['shift'] / parts['gain']:.0%}")

# %% tags=["parameters"]
from modalage.compendium import papers

populations = sorted(papers.YEARS["ouellette2011surfaces"])
years = [1965, 2019]
every = 6  # years from one fit to the next; 1 is slower, and gives much the same
compared = list(papers.YEARS["ouellette2011"])  # CAN, FRACNP, JPN and USA
periods = [[1950, 1990], [1990, 2019]]

# %%
import matplotlib.pyplot as plt
import pandas as pd

import modalage
from modalage.compendium import exhibit, label, show
from modalage.compendium.papers import SEXES, with_interval
from modalage.plotting.panels import NARROW, country, key_below
from modalage.plotting.studies import COMPRESSION, SHIFT


def spaced(first, last):
    return {*range(first, last, every), last}


def share(table):
    """Shift as a share of the gain."""
    return table["shift"] / table["gain"]


# %% [markdown]
# ## How the gain is split
#
# We follow {cite:t}`bergeron2015`. The {term}`hazard` $\mu(x)$ is the death rate at age
# $x$. {term}`Siler's law` writes it as a sum of three terms:
#
# $$
# \mu(x) = a\,e^{-b_1 x} + c + b\,e^{b(x - M)} .
# $$
#
# - The first term is the mortality of childhood, which falls with age.
# - The constant $c$ is a risk that is the same at every age.
# - The last term is the mortality of old age. Its $M$ says where the pile of old-age
#   deaths stands, and its slope $b$ says how narrow the pile is. This $M$ is called the
#   {term}`senescent mode`.
#
# The split then takes three steps.
#
# 1. Fit the law to the death rates of each year.
# 2. Move the five parameters from one year's values to the next in small steps, and
#    note how much each parameter adds to life expectancy {cite:p}`horiuchi2008`.
# 3. Add these amounts up over the years. What $M$ added is the *shift*. What the other
#    four parameters added is the *compression*.
#
# ## Ten countries


# %%
@exhibit("support-beyond-shift")
def parts():
    return modalage.decompose(modalage.load_hmd(populations), years=spaced(*years))


# %%
order = parts.groupby("population")["gain"].mean().sort_values().index
size = (NARROW, 1.5 + 0.3 * len(order))
fig, axes = plt.subplots(1, 2, figsize=size, sharex=True, sharey=True)
for ax, sex in zip(axes, SEXES, strict=True):
    rows = parts[parts["sex"] == sex].set_index("population").reindex(order)
    places = range(len(order))
    bars = ax.barh(places, rows["shift"], color=SHIFT, label="Shift")
    start = rows["shift"].where(rows["compression"] > 0, 0)
    look = {"color": COMPRESSION, "label": "Compression"}
    ax.barh(places, rows["compression"], left=start, **look)
    percents = share(rows).map("{:.0%}".format)
    ax.bar_label(bars, percents, label_type="center", color="white")
    ax.set_title(label(sex))
    ax.grid(False, axis="y")
axes[0].set_yticks(places, map(country, order))
for ax in axes:
    ax.set_xlabel(f"Years gained,\n{years[0]}–{years[1]}")
key_below(fig)
show(
    fig,
    "support-beyond-shift",
    caption="""Most of the gain was shift. Each bar is the gain in life expectancy at
    birth from {{ years[0] }} to {{ years[1] }}, and its label is the share of shift.
    The table (CSV) has the 95% intervals.""",
    alt="""A bar for each country, for women and for men, with a long blue part for
    shift and a short orange one for compression. The bars are longest in Japan and
    Italy.""",
)

# %%
shares = share(parts.set_index(["population", "sex"]))

# %% [markdown]
# The gains run from {{ parts["gain"].min():.1f }} to {{ parts["gain"].max():.1f }}
# years. Yet the share of shift is much the same everywhere: between
# {{ shares.min():.0% }} and {{ shares.max():.0% }}. It is lowest in
# {{ country(shares.idxmin()[0]) }}.
#
# These figures count from birth, so their compression includes the fall in infant
# deaths. The papers look only at adults, as we do further down.
#
# ## How much does the law matter?
#
# The split rests on a formula for the hazard, and another formula could give another
# answer. To find out, we try three laws on Swedish women:
#
# - Siler's law has all three terms, and is fitted from birth.
# - Makeham's law drops the term for childhood, so it is fitted from age 30.
# - Gompertz's law drops the constant $c$ as well, and is also fitted from age 30.


# %%
@exhibit("support-beyond-shift-laws", periods=[[1900, 1965], [1965, 2010]])
def by_law(periods):
    women = modalage.load_hmd("SWE", "female")
    return pd.concat(
        modalage.decompose(women, law, years=period)
        for period in periods
        for law in ["siler", "gompertz-makeham", "gompertz"]
    )


def in_words(table, **index):
    columns = {
        "Gain": table["gain"].map("{:.1f}".format),
        "Compression": table.apply(with_interval, axis=1, args=["compression"]),
        "Shift's share": share(table).map("{:.0%}".format),
    }
    index["Years"] = table.apply("{0[year]}–{0[last_year]}".format, axis=1)
    return pd.DataFrame(index | columns).set_index(list(index))


laws = by_law["method"].str.split("-").str[-1].str.capitalize()
laws += ", from age " + by_law["from_age"].astype(str)
show(
    in_words(by_law, Law=laws).swaplevel(),
    "support-beyond-shift-laws",
    caption="""Swedish women's gain in life expectancy, in years, with 95% intervals in
    brackets. After 1965, most of the gain is shift under every law. Before 1965, the
    law decides the answer.""",
    alt="""A table of the gain, its compression and its share of shift, in two periods
    under three laws.""",
)

# %%
of_law = share(by_law.set_index(["year", "method"]))

# %% [markdown]
# {cite:t}`bergeron2015` report that shift explains over 70% of Swedish women's gain
# since the mid-1960s. Under Siler's law we find {{ of_law[1965, "siler"]:.0% }}, which
# agrees.
#
# For 1900–65 the laws disagree. Gompertz's and Makeham's split the same gain, that at
# age 30. Gompertz's law calls {{ of_law[1900, "gompertz"]:.0% }} of it shift, and
# Makeham's law {{ of_law[1900, "gompertz-makeham"]:.0% }}.
#
# The cause is that many young adults died in 1900. Makeham's law describes their deaths
# with its constant $c$. Gompertz's law has no such term, and can follow those deaths
# only by putting $M$ far too low. As young adults' mortality fell, that error went
# away, so the fitted $M$ rose, and the rise was counted as shift. The intervals in the
# table allow for chance in the number of deaths, but not for a wrong law.
#
# ## Does that bear out the papers?
#
# {cite:t}`canudas2008` argues that compression has been giving way to a shift.
# {cite:t}`ouellette2011` put dates on that change:
#
# - In Japan it came in the 1990s, for both sexes.
# - Among women in Canada, France and the United States it came in the 2000s.
# - Among men in those three countries, compression was still going on.
#
# The table splits the gain in these four countries before and after
# {{ periods[1][0] }}. It counts from age 30, under Makeham's law.


# %%
@exhibit("support-beyond-shift-periods")
def by_period():
    adults = modalage.load_hmd(compared, ages=(30, 110))
    tables = [modalage.decompose(adults, years=spaced(*one)) for one in periods]
    return pd.concat(tables).sort_values(["sex", "population"], kind="stable")


who = {"Sex": by_period["sex"].map(label)}
who["Country"] = by_period["population"].map(country)
show(
    in_words(by_period, **who),
    "support-beyond-shift-periods",
    caption="""The gain in life expectancy at 30, in years, with 95% intervals in
    brackets. A share above 100% means that deaths spread out, which cost some of what
    the shift had gained.""",
    alt="""A table of the gain, its compression and its share of shift, by sex, country
    and period.""",
)

# %%
indexed = by_period.set_index(["year", "sex", "population"]).sort_index()
before = share(indexed.loc[periods[0][0]])
after = share(indexed.loc[periods[1][0]])
lately = indexed.loc[periods[1][0], "compression"]

# %% [markdown]
# **For women, the papers are borne out.** Before {{ periods[1][0] }}, shift was
# {{ before["female"].min():.0% }} to {{ before["female"].max():.0% }} of their gain.
# Since then it has been at least {{ after["female"].min():.0% }}.
#
# **So they are for Japanese men.** Their share of shift rose from
# {{ before["male", "JPN"]:.0% }} to {{ after["male", "JPN"]:.0% }}.
#
# **For the other men, only in part.** Since {{ periods[1][0] }}, compression has given
# French men {{ lately["male", "FRACNP"]:.1f }} year. But the deaths of Canadian and US
# men have spread out. That has cost Canadian men {{ -lately["male", "CAN"]:.1f }} year,
# and US men {{ -lately["male", "USA"]:.1f }}.
#
# How can that be, when Ouellette and Bourbeau see compression among these men? They
# measure it by {term}`SD(M+)`, the spread of the deaths above the mode, which falls
# when the hazard grows steeper. A steeper hazard around a fixed mode saves some lives
# below the mode and shortens others above it. The two effects nearly cancel in life
# expectancy, so a setback at younger ages can outweigh them.
