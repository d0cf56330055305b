# %% [markdown]
# # Did the findings last?
#
# {cite:t}`horiuchi2013` and {cite:t}`ouellette2011` followed the modal age at death,
# $M$, until 2009 at most. Some of their boldest findings rest on the last few years of
# a series. This chapter carries those series on to the latest year, and asks of five
# findings whether they held.
#
# The first was that French men were catching up with French women. These lines give the
# women's lead in $M$ in the paper's last year, and ten years later:

# %%
import modalage

france = modalage.load_hmd("FRATNP", years={2009, 2019})
women = modalage.estimate(france, "pspline", sex="female")
men = modalage.estimate(france, "pspline", sex="male")

lead = modalage.difference(women, men)
lead[["year", "mode", "mode_low", "mode_high"]].round(1)

# %% [markdown]
# As in the papers, each year's death rates are smoothed by a {term}`P-spline`, and $M$
# is the age at which the smooth curve of deaths peaks. Throughout the chapter:
#
# - $e_0$ is {term}`life expectancy` at birth.
# - A shaded band, or a range in brackets, is a 95% {term}`confidence interval`. Above,
#   it runs from `mode_low` to `mode_high`.
# - France is the whole population. The papers use its civilians alone, but that series
#   ends sooner in our data.
#
# What the years 2020–22 did to $M$ has [a section of its own](#comparisons-pandemic).

# %% tags=["parameters"]
populations = ["CAN", "FRATNP", "JPN", "USA"]
population = "FRATNP"  # for the gender gap
rival = "JPN"  # compared with `population`, and searched for a plateau
dip_in = "USA"
dip_years = {"female": [2001, 2006], "male": [2004, 2006]}
first_year = 1950
papers_end = 2009
decades = [1980, 1990, 2000, 2010]

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

import modalage
from modalage.compendium import colour, exhibit, label, label_lines, lines, show
from modalage.compendium.papers import ESTIMATES, SEXES, with_interval
from modalage.plotting.panels import NARROW, country, grid, key_below, one_among_others

M = ["mode", "mode_low", "mode_high"]
NUMBERS = [*M, "sd_above_mode", "sd_above_mode_low", "sd_above_mode_high", "e0"]
codes = sorted({*populations, population, rival, dip_in})


@exhibit("support-beyond-series", decimals=dict.fromkeys(NUMBERS, 3))
def series():
    counts = modalage.load_hmd(codes).select(years=(first_year, 9999))
    e0 = modalage.life_table(counts).expectancy().rename(columns={"ex": "e0"})
    return modalage.estimate(counts, "pspline").merge(e0)[[*ESTIMATES, "e0"]]


def one(population, sex):
    return series[(series["population"] == population) & (series["sex"] == sex)]


def gap(a, b):
    """a - b by year: in M, with its interval, and in e0."""
    e0 = a.set_index("year")["e0"] - b.set_index("year")["e0"]
    table = modalage.difference(a, b)[["year", *M]].join(e0, on="year")
    return table.set_index("year").add_prefix("gap_").reset_index()


def since_the_papers(ax, last):
    """Shade the years that the papers did not have."""
    shade = {"color": "#EDEDED", "zorder": 0, "lw": 0}
    ax.axvspan(papers_end + 0.5, last, **shade, label=f"After {papers_end}")
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 10], integer=True))
    ax.set_xlabel("Year")


def draw_gap(ax, rows):
    ends = rows["gap_mode_low"], rows["gap_mode_high"]
    ax.fill_between(rows["year"], *ends, color=colour("M"), alpha=0.18, lw=0)
    for column, name in {"gap_mode": "M", "gap_e0": "e0"}.items():
        look = {"color": colour(name), "label": f"Gap in {label(name)}"}
        ax.plot(rows["year"], rows[column], **look)
    since_the_papers(ax, rows["year"].max())


# %%
def gap_in(table, year):
    """A year's gap in M, with its interval."""
    return with_interval(table.set_index("year").loc[year], "gap_mode")


def change(table, first, last):
    """The change in M between two years, with its interval."""
    ends = (table[table["year"] == year] for year in (last, first))
    return with_interval(modalage.difference(*ends).iloc[0])


# %% [markdown]
# ## The French gender gap kept closing
#
# The gender gap is the women's value of a measure minus the men's. Horiuchi et al. saw
# the French gap in $M$ shrink from the early 1970s. The gap in $e_0$ began to shrink
# only two decades later.


# %%
@exhibit("support-beyond-gender-gap")
def gender():
    return gap(one(population, "female"), one(population, "male"))


fig, ax = plt.subplots(figsize=(NARROW, 3.4))
draw_gap(ax, gender)
ax.set(title=f"{country(population)}: women minus men", ylabel="Gap (years)")
ax.set_ylim(bottom=min(0, gender["gap_mode_low"].min()))
key_below(fig)
show(
    fig,
    "support-beyond-gender-gap",
    caption="""The gap between French women and men has gone on narrowing. It is now far
    smaller in $M$ than in $e_0$.""",
    alt="""Two arches against the year. The gap in M peaks well before the gap in
    life expectancy; both keep falling in the shaded years.""",
)

# %%
latest = gender["year"].max()
gap_e0 = gender.set_index("year")["gap_e0"]

# %% [markdown]
# The gap in $M$ was {{ gap_in(gender, 2009) }} years in 2009, and
# {{ gap_in(gender, latest) }} in {{ latest }}. Over the same years the gap in $e_0$
# went from {{ gap_e0[2009]:.1f }} to {{ gap_e0[latest]:.1f }} years. It is the larger
# of the two because more men than women die at young and middle ages. Those deaths
# lower $e_0$, but they do not move $M$.
#
# ## Japanese women stayed ahead of the French
#
# The same paper shows Japanese women overtaking French women, first in $e_0$ and only
# later in $M$. In the next figure, a gap above zero means that Japan is ahead.


# %%
@exhibit("support-beyond-rivals")
def rivals():
    gaps = {sex: gap(one(rival, sex), one(population, sex)) for sex in SEXES}
    return pd.concat(rows.assign(sex=sex) for sex, rows in gaps.items())


fig, axes = plt.subplots(2, figsize=(NARROW, 5), sharex=True, sharey=True)
for ax, sex in zip(axes, SEXES, strict=True):
    ax.axhline(0, color="0.3", linewidth=0.8)
    draw_gap(ax, rivals[rivals["sex"] == sex])
    ax.set_title(f"{label(sex)}: {country(rival)} minus {country(population)}")
    ax.set_ylabel("Gap (years)")
    ax.label_outer()
key_below(fig)
show(
    fig,
    "support-beyond-rivals",
    caption="""Japan's women have kept their lead over France's. Among men the two
    measures disagree: Japan leads in $e_0$, but no longer in $M$.""",
    alt="""Two panels of Japan minus France. For women both gaps rise through zero and
    stay positive. For men the gap in life expectancy stays positive while the gap in M
    falls below zero.""",
)

# %%
hers = rivals[rivals["sex"] == "female"]
his = rivals[rivals["sex"] == "male"]
both_end = hers["year"].max()

# %% [markdown]
# Japanese women's lead in $M$ is no accident of one year. Its whole interval has been
# above zero in every year since {{ hers.query("gap_mode_low <= 0")["year"].max() + 1 }}.
# But the lead has not grown. It was {{ gap_in(hers, 2009) }} years in 2009,
# {{ gap_in(hers, 2019) }} in 2019 and {{ gap_in(hers, both_end) }} in {{ both_end }}.
#
# For men, which country is ahead depends on the measure. In {{ both_end }}, Japanese men
# had {{ his["gap_e0"].iloc[-1]:.1f }} years more of life expectancy than French men. Yet
# the gap in $M$ was {{ gap_in(his, both_end) }} years.
#
# ## The Japanese plateau was a slowdown
#
# Ouellette and Bourbeau found that the $M$ of Japanese women stood still from 2004 to
# 2008, and that the men's was rising more slowly than before. They asked whether a
# limit to life was near, and advised against assuming so.


# %%
PACES = ["pace", "pace_low", "pace_high"]


@exhibit("support-beyond-paces", decimals=dict.fromkeys(PACES, 3))
def paces():
    return pd.concat(
        modalage.trend(series, of, years=(first, first + 9)).assign(decade=first)
        for of in ["mode", "sd_above_mode"]
        for first in decades
    )


def recent_modes(code):
    rows = series[(series["population"] == code) & (series["year"] >= decades[0])]
    return rows[["sex", "year", *M]]


@exhibit("support-beyond-plateau")
def plateau():
    return recent_modes(rival)


fig, ax = plt.subplots(figsize=(NARROW, 3.6))
lines(ax, plateau, "year", "mode", by="sex", band=M[1:], direct=False)
for sex, rows in plateau.groupby("sex"):
    early = rows[rows["year"] < decades[0] + 20]
    if len(early) > 1:
        line = np.polynomial.Polynomial.fit(early["year"], early["mode"], 1)
        ax.plot(rows["year"], line(rows["year"]), color=colour(sex), lw=0.9, ls="--")
label_lines(ax)
since_the_papers(ax, plateau["year"].max())
trend_name = f"Trend of {decades[0]}–{decades[0] + 19}"
key = [plt.Line2D([], [], c="0.3", lw=0.9, ls="--", label=trend_name), *ax.patches]
fig.legend(handles=key, loc="outside lower center", ncols=2)
ax.set(title=country(rival), ylabel="Modal age at death (years)")
show(
    fig,
    "support-beyond-plateau",
    caption="""Japan's $M$ rose again after the years that looked like a plateau, but
    the women's never regained its old pace.""",
    alt="""M of Japanese women and men since 1980, with dashed straight trends. The
    women's line bends away below its trend, but keeps rising until the pandemic. The
    men's stays nearer its trend.""",
)

# %%
per_decade = paces.set_index(["measure", "population", "sex", "decade"]).sort_index()
japanese = one(rival, "female")
japan_pace = per_decade.loc["mode", rival].apply(with_interval, axis=1, of="pace")
japan_end = japanese["year"].max()

# %% [markdown]
# **There was no ceiling.** In today's data, the women's $M$ crept up by
# {{ change(japanese, 2004, 2008) }} years from 2004 to 2008. By 2019 it had gained
# another {{ change(japanese, 2008, 2019) }}.
#
# **But the slowdown was real.** The *pace* of $M$ is the slope of a straight line
# through its values, in years gained per decade. The women's pace fell from
# {{ japan_pace["female", 1990] }} in the 1990s to {{ japan_pace["female", 2010] }} in
# the 2010s. The men's pace recovered, from {{ japan_pace["male", 2000] }} in the 2000s
# to {{ japan_pace["male", 2010] }} in the 2010s.
#
# The pandemic years brought a new halt. From 2019 to {{ japan_end }}, the women's $M$
# changed by {{ change(japanese, 2019, japan_end) }} years.
#
# ## The US dip is no longer in the data
#
# Ouellette and Bourbeau reported that the $M$ of US men fell in 2004–2006. In their
# paper on surfaces, they also saw the $M$ of US women fall from 2001 on.


# %%
@exhibit("support-beyond-dip")
def dip():
    return recent_modes(dip_in)


fig, ax = plt.subplots(figsize=(NARROW, 3.6))
lines(ax, dip, "year", "mode", by="sex", band=M[1:])
circle = {"ls": "", "marker": "o", "mfc": "white", "ms": 4}
for sex, span in dip_years.items():
    marked = dip[(dip["sex"] == sex) & dip["year"].between(*span)]
    ax.plot(marked["year"], marked["mode"], color=colour(sex), **circle)
since_the_papers(ax, dip["year"].max())
key = [plt.Line2D([], [], c="0.3", **circle, label="Reported fall"), *ax.patches]
fig.legend(handles=key, loc="outside lower center", ncols=2)
ax.set(title=country(dip_in), ylabel="Modal age at death (years)")
show(
    fig,
    "support-beyond-dip",
    caption="""The US mode shows no clear fall in the years for which one was reported
    (circles). Its one large fall came with the pandemic.""",
    alt="""M of US women and men since 1980. Both lines rise through the circled years
    of the early 2000s, drop sharply in 2020 and partly recover.""",
)

# %%
us = {sex: one(dip_in, sex) for sex in SEXES}
us_end = us["male"]["year"].max()
at_end = series[series["year"] == us_end].set_index(["population", "sex"])["mode"]

# %% [markdown]
# In today's data, the women's $M$ rose by {{ change(us["female"], 2001, 2006) }} years
# from 2001 to 2006. The men's changed by {{ change(us["male"], 2004, 2006) }} from 2004
# to 2006. The men's interval leaves room for a small fall, and with
# [the papers' settings](../ouellette2011/compression.md) their line is level.
#
# Where did the dip come from, then? The Human Mortality Database has since revised its
# US data. If the earlier version counted too many survivors at old ages in its last
# years, that [could have made the dip](#alternatives-usa). We lack those files, so we
# cannot tell.
#
# What has lasted is that the United States lags behind Canada. In {{ us_end }}, women's
# $M$ was {{ at_end[dip_in, "female"]:.1f }} in the United States and
# {{ at_end["CAN", "female"]:.1f }} in Canada. Men's was
# {{ at_end[dip_in, "male"]:.1f }} against {{ at_end["CAN", "male"]:.1f }}.
#
# ## Compression resumed
#
# {term}`SD(M+)` measures how widely the deaths above the mode are spread. If deaths only
# *shift* to older ages, $M$ rises and $SD(M+)$ stays level. If they are also
# *compressed* into fewer ages, $SD(M+)$ falls.
#
# Ouellette and Bourbeau concluded that compression had stopped. They dated its end to
# the early 1990s in Japan, and to the early 2000s among Canadian, French and US women.

# %%
shown = series.query("population in @populations and year >= @decades[0]")
keys = [(code, sex) for code in populations for sex in SEXES]
size = (NARROW, 1.2 + 1.4 * len(populations))
fig, axes = grid(keys, across=2, height=1.4, figsize=size)
for (code, sex), ax in axes.items():
    one_among_others(ax, shown[shown["sex"] == sex], code, "sd_above_mode")
    since_the_papers(ax, shown["year"].max())
    ax.set_title(f"{country(code)}, {label(sex).lower()}", size="medium")
    ax.locator_params(axis="x", nbins=3)
    ax.label_outer()
fig.supylabel("$SD(M{+})$ (years)", size="medium")
fig.get_layout_engine().set(wspace=0.06)
key_below(fig, across=2)
show(
    fig,
    "support-beyond-series",
    caption="""The spread of deaths above the mode kept falling after 2009. Among US men
    the pandemic undid decades of that fall.""",
    alt="""Eight panels of SD(M+) since 1980, in Canada, France, Japan and the United
    States, for women and for men. All lines slope down until 2019; then the line of US
    men jumps by about a year.""",
)

# %%
rows = paces.query("measure == 'sd_above_mode' and population in @populations")
rows = rows.dropna(subset="pace").eval("margin = pace_high - pace")
text = rows.apply("{0.pace:z.2f} ± {0.margin:.2f}".format, axis=1).str.replace("-", "−")
rows = rows.assign(text=text, Sex=rows["sex"].map(label))
rows["Country"] = rows["population"].map(country)
wide = rows.pivot(index=["Sex", "Country"], columns="decade", values="text")
wide = wide.iloc[:, -3:].rename(columns="{}s".format)
show(
    wide.sort_index(ascending=[False, True]),
    "support-beyond-paces",
    caption="""The pace of $SD(M+)$ within each decade, in years per decade, plus or
    minus the margin of its 95% interval. A negative pace means compression.""",
    alt="A table of the trend in SD(M+) by sex, country and decade.",
)

# %%
last_decade = per_decade.xs(2010, level="decade")
since_2000 = modalage.trend(series, "sd_above_mode", years=(2000, 2019))

# %% [markdown]
# Ten years are few for a trend, so the margins are wide. We count a rise or a fall only
# where its whole interval lies on one side of zero. Of the
# {{ len(last_decade.loc["mode"]) }} series, one for each country and sex:
#
# - $M$ rose in {{ (last_decade.loc["mode", "pace_low"] > 0).sum() }} during the 2010s.
# - $SD(M+)$ fell in {{ (last_decade.loc["sd_above_mode", "pace_high"] < 0).sum() }}
#   during the 2010s.
# - $SD(M+)$ fell in {{ (since_2000["pace_high"] < 0).sum() }} over the twenty years from
#   2000.
#
# The table does show the pause that Ouellette and Bourbeau saw in Japan in the 1990s,
# for both sexes. French women may have had one in the 2000s. For Canadian and US women
# the estimates go on falling, though within one decade the margins allow a pause too.
# So where there was a pure shift, it was an episode, after which compression went on.
