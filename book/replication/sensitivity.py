# %% [markdown]
# # Sensitivity
#
# An estimate of $M$ rests on choices, such as which ages to fit. The papers state these
# in part or not at all. We call one set of choices a *setting*. Would another setting
# have led the papers to other conclusions? In short:
#
# - **The [French gender gap](#sensitivity-headlines)** turns earlier and narrows more
#   in $M$ than in life expectancy, under every setting that we tried.
# - **Japan passes France** later in $M$ than in life expectancy, also under every
#   setting. But the date depends on how it is read.
# - **The [long-run compression](#sensitivity-shift)** of deaths above $M$ holds.
# - **The recent shift is fragile.** It depends on the last age that is fitted, on the
#   date of the counts and, for some series, on the knots.
# - **The findings on [the Gompertz and Siler models](#sensitivity-models)** hold.
# - **The [overestimate by Kannisto's formula](#sensitivity-kannisto)** all but vanishes
#   once every method counts age in the same way.
#
# ## What we vary
#
# The *baseline* is the setting of the papers' chapters. It is a {term}`P-spline` with
# these choices:
#
# - The fit starts at age 10. It stops before the first old age with
#   {{ BASELINE["min_deaths"] }} deaths or fewer.
# - The spline has a knot every five years, and {term}`BIC` chooses how smooth it is.
# - The age group $[x, x+1)$ stands at $x$, not at its midpoint.
# - The spread above the mode, {term}`SD(M+)`, leaves out the deaths past the last
#   fitted age. We call those deaths the *tail*.
#
# Each other setting changes one choice, and is named after it. "All ages" fits every
# age, however few its deaths. "AIC" replaces BIC by a criterion that smooths less. One
# setting changes two choices, the last age and the tail, so that we can tell their
# effects apart. We fixed the settings before running them, but we knew what the papers'
# chapters show.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage import Gompertz, Siler
from modalage.compendium import colour, exhibit, label, papers, show
from modalage.compendium.referee.standards import VOCABULARY
from modalage.compendium.simulation import expected_counts
from modalage.plotting.panels import NARROW
from modalage.plotting.style import scaled

KEYS = papers.KEYS
BASELINE = papers.PSPLINE
CHANGES = {
    "Baseline": {},
    "Ages at midpoints": {"age_at": "midpoint"},
    "All ages": {"min_deaths": None},
    "From age 50": {"ages": [50, 109]},
    "To age 99": {"ages": [10, 99]},
    "With the tail": {"tail": True},
    "To age 99, with the tail": {"ages": [10, 99], "tail": True},
    "Knots every 3 years": {"knot_spacing": 3},
    "Knots every 10 years": {"knot_spacing": 10},
    "AIC": {"criterion": "aic"},
}
SETTINGS = {name: BASELINE | change for name, change in CHANGES.items()}
OLDER = "Older counts"
ROWS = [*SETTINGS, OLDER]

# Ouellette and Bourbeau's series: the first year, that from which they see a shift,
# and the last.
YEARS = papers.YEARS["ouellette2011"]
SPANS = {
    code: [YEARS[code][0], papers.SHIFT_FROM[code], YEARS[code][1]]
    for code in ["JPN", "FRACNP", "CAN", "USA"]
}
SEXES = ["female", "male"]
MEASURES = ["mode", "sd_above_mode"]
ROUNDED = dict.fromkeys(MEASURES, 3)
# Outside the world wars, the French total population is the civilian one.
REVISED = dict.fromkeys(["JPN", "DNK", "SWE", "CHE"], 2011)
REVISED |= {"FRATNP": 2008, "USA": 2015}
LEVEL = 10 * VOCABULARY["flat spread"].holds.right  # years per decade


def span(values, spec):
    """The smallest and the largest of some values, in words."""
    ends = [format(values.min(), spec), format(values.max(), spec)]
    return " to ".join(dict.fromkeys(ends))


def panels(rows, settings, height):
    """Two columns of panels, with a line for each setting."""
    fig, axes = plt.subplots(rows, 2, figsize=(NARROW, height), sharey=True)
    axes[0, 0].set_yticks(range(len(settings)), settings)
    axes[0, 0].set_ylim(len(settings) - 0.4, -0.6)
    for ax in axes.flat:
        ax.tick_params(labelsize=scaled(8.5))
        ax.tick_params(axis="y", length=0)
        ax.grid(False, axis="x")
        ax.grid(True, axis="y")
    return fig, axes


def dots(ax, values, settings, title):
    """A dot for each setting, on a stem from the baseline."""
    values = values.reindex(settings)
    y = np.arange(len(settings))
    shade = colour("M")
    ax.axvline(values["Baseline"], color=shade, linewidth=0.8, label="Baseline")
    ax.hlines(y, values["Baseline"], values, color=shade, linewidth=1.4)
    ax.plot(values, y, "o", color=shade, markersize=5.5, zorder=3)
    ax.set_title(title, size=scaled(9.5))
    ax.margins(x=0.12)
    ax.locator_params(axis="x", nbins=3)


def add_legend(fig):
    handles, names = fig.axes[0].get_legend_handles_labels()
    fig.legend(handles, names, loc="outside upper right", ncols=3)


def fit_each(counts, settings):
    """The P-spline estimates of every table, under each setting."""
    return pd.concat(
        modalage.estimate(counts, "pspline", **options).assign(setting=name)
        for name, options in settings.items()
    )


@exhibit("support-sensitivity-estimates", decimals=ROUNDED)
def estimates():
    """Only the years that a finding needs."""
    since = {
        ("FRACNP", "female"): 1946,
        ("FRACNP", "male"): 1946,
        ("JPN", "female"): 1950,
    }
    tables = []
    for code, (first, shift, last) in SPANS.items():
        for sex in SEXES:
            years = {first, *range(since.get((code, sex), shift), last + 1)}
            tables.append(fit_each(modalage.load_hmd(code, sex, years), SETTINGS))
    return pd.concat(tables)[["setting", *KEYS, *MEASURES]]


@exhibit("support-sensitivity-e0", years={"FRACNP": [1946, 2009], "JPN": [1950, 2009]})
def expectancies(years):
    tables = []
    for code in years:
        life = modalage.life_table(modalage.load_hmd(code, SEXES, years[code]))
        tables.append(life.expectancy(0))
    return pd.concat(tables)[[*KEYS, "ex"]]


@exhibit(
    "support-sensitivity-older",
    frozen=True,
    vintages=REVISED,
    years=[1947, 2009],
    options=BASELINE,
    decimals=ROUNDED | {"kannisto": 3},
)
def then(vintages, years, options):
    tables = []
    for code, vintage in vintages.items():
        counts = modalage.load_hmd(code, SEXES, vintage=vintage).select(years=years)
        spline = modalage.estimate(counts, "pspline", **options).set_index(KEYS)
        kannisto = modalage.estimate(modalage.life_table(counts), "kannisto")
        tables.append(spline[MEASURES].assign(kannisto=kannisto["mode"].to_numpy()))
    return pd.concat(tables).rename(index={"FRATNP": "FRACNP"})


def with_older():
    """One more setting: the baseline, on older counts in the years that they have."""
    older = estimates.query("setting == 'Baseline' and population != 'CAN'")
    older = older.set_index(KEYS)
    older.update(then.set_index(KEYS))
    return pd.concat([estimates, older.reset_index().assign(setting=OLDER)])


# %% [markdown]
# (sensitivity-headlines)=
# ## The gender gap and the crossover
#
# Horiuchi et al. (2013) give two examples in which $M$ behaves unlike life expectancy
# at birth, $e_0$. We sum up each by two numbers.
#
# The [French gender gap](../horiuchi2013/gender-gap.md) is women's value less men's.
#
# - Its *turn* is the year in which its five-year average peaks, within 1946 to 2009.
#   (The chapter drops the highest and lowest of the five years, so its dates can
#   differ.)
# - Its *narrowing* is how far it falls from 1972 to 2009.
#
# The [crossover](../horiuchi2013/crossover.md) is when Japanese women pass French
# women.
#
# - The *first lead* is the first single year in which Japan is ahead.
# - The *lasting lead* is the year from which Japan is ahead in every single year.
#
# Life expectancy comes from a life table, so no setting of the P-spline can move it.


# %%
def gap_and_crossover(table, measure):
    """The four numbers, from a table of a measure by population, sex and year."""
    series = table.pivot(index="year", columns=["population", "sex"], values=measure)
    gap = (series["FRACNP", "female"] - series["FRACNP", "male"]).loc[1946:2009]
    lead = (series["JPN", "female"] - series["FRACNP", "female"]).loc[1950:2009]
    return {
        "turn": gap.rolling(5, center=True).mean().idxmax(),
        "narrowing": gap[1972] - gap[2009],
        "first_lead": lead.index[lead > 0].min(),
        "lasting_lead": lead.index[lead <= 0].max() + 1,
    }


@exhibit("support-sensitivity-headlines")
def headlines():
    settings = with_older().groupby("setting", sort=False)
    found = {name: gap_and_crossover(rows, "mode") for name, rows in settings}
    found["e0"] = gap_and_crossover(expectancies, "ex")
    return pd.DataFrame(found).T.rename_axis("setting")


# %%
numbers = headlines.set_index("setting")
of_e0 = numbers.loc["e0"]
of_M = numbers.drop("e0")
titles = {
    "turn": "Gender gap:\nthe turn",
    "narrowing": "Gender gap:\nthe narrowing",
    "first_lead": "Crossover:\nfirst lead",
    "lasting_lead": "Crossover:\nlasting lead",
}
dates = numbers.drop(columns="narrowing").stack()
fig, axes = panels(2, ROWS, 6.4)
for ax, (column, title) in zip(axes.flat, titles.items(), strict=True):
    dots(ax, of_M[column], ROWS, title)
    ax.axvline(of_e0[column], color=colour("e0"), linestyle="--", label="For $e_0$")
    if column == "narrowing":
        ax.set(xlabel="Years of age")
    else:
        ax.set(xlabel="Year", xlim=(dates.min() - 3, dates.max() + 3))
add_legend(fig)
show(
    fig,
    "support-sensitivity-headlines",
    caption="""No setting brings a result for $M$ (dots) near that for $e_0$ (dashed
    line). The last row has Japan's counts of 2011, and France's of 2008 up to 2006,
    where they end.""",
    alt="""Four dot plots with a row for each setting. In each, the dots lie on or near
    the baseline, far from the dashed line for life expectancy.""",
)

# %%
formats = {
    "Gap turns": ".0f",
    "Gap narrows (years)": ".2f",
    "Japan first leads": ".0f",
    "Japan stays ahead": ".0f",
}
shown = numbers.rename(index={"e0": "For comparison, $e_0$"}).rename_axis("Setting")
show(shown.set_axis(list(formats), axis=1), formats=formats)
delay = of_M["first_lead"] - of_e0["first_lead"]

# %% [markdown]
# **Both contrasts with $e_0$ hold under every setting.** The gap in $M$ turns
# {{ span(of_e0["turn"] - of_M["turn"], ".0f") }} years before the gap in $e_0$. It
# narrows at least {{ of_M["narrowing"].min() / of_e0["narrowing"]:.1f }} times as much.
# Japan's first lead comes {{ span(delay, ".0f") }} years later in $M$ than in $e_0$.
#
# Two settings change nothing here. Placing ages at midpoints adds half a year to every
# $M$, which cancels in a gap. The tail affects only $SD(M+)$.
#
# **The date of the crossover depends on how it is read.** The paper says about 1985.
# Japan first leads in {{ span(of_M["first_lead"], ".0f") }}. But France is ahead again
# in some later years, and Japan leads in every year only from
# {{ span(of_M["lasting_lead"], ".0f") }}. The older counts give
# {{ of_M.at[OLDER, "first_lead"]:.0f }} and {{ of_M.at[OLDER, "lasting_lead"]:.0f }},
# so HMD's revisions do not account for the later date. So that no single year decides,
# [the ledger](ledger.md) reads the date from a five-year average.
#
# (sensitivity-shift)=
# ## Compression or shift
#
# Ouellette and Bourbeau (2011) follow the women and the men of four countries. They
# draw [two conclusions](../ouellette2011/compression.md).
#
# - In the long run there was {term}`compression`: $M$ rose, and $SD(M+)$ fell. To test
#   this, we take the change in each from a series' first year to its last.
# - Recently there was a {term}`shift`: $M$ rose, and $SD(M+)$ stayed level. To test
#   this, we fit straight lines from {{ SPANS["JPN"][1] }} in Japan, and from
#   {{ SPANS["USA"][1] }} elsewhere. As in the ledger, a spread is *level* if it changes
#   by no more than {{ LEVEL:g }} year in a decade.


# %%
def compression(series, first, shift, last):
    """One series' change over its whole span, and its trend per decade at the end."""
    ends = series.set_index("year")[MEASURES]
    change = ends.loc[last] - ends.loc[first]
    recent = series[["year", *MEASURES]].query("year >= @shift")
    mode = modalage.trend(recent, "mode").iloc[0]
    spread = modalage.trend(recent, "sd_above_mode").iloc[0]
    return {
        "mode_change": change["mode"],
        "spread_change": change["sd_above_mode"],
        "mode_trend": mode["pace"],
        "spread_trend": spread["pace"],
        "spread_trend_low": spread["pace_low"],
        "spread_trend_high": spread["pace_high"],
    }


@exhibit("support-sensitivity-shift")
def trends():
    each = with_older().groupby(["setting", "population", "sex"], sort=False)
    return pd.DataFrame(
        {"setting": setting, "population": code, "sex": sex}
        | compression(series, *SPANS[code])
        for (setting, code, sex), series in each
    )


slopes = trends.pivot(
    index="setting", columns=["population", "sex"], values="spread_trend"
)

# %%
fig, axes = panels(2, ROWS, 6.4)
limits = (slopes.min(axis=None) - LEVEL, slopes.max(axis=None) + LEVEL)
for ax, (code, (_, shift, last)) in zip(axes.flat, SPANS.items(), strict=True):
    for sex, marker, offset in [("female", "o", -0.15), ("male", "s", 0.15)]:
        y = np.arange(len(ROWS)) + offset
        look = {"color": colour(sex), "label": label(sex)}
        ax.plot(slopes[code, sex].reindex(ROWS), y, marker, **look)
    ax.axvspan(-LEVEL, LEVEL, color="#88888833", lw=0, label="Level: a shift")
    ax.set_title(f"{label(code)}\n{shift}–{last}", size=scaled(9.5))
    ax.set(xlim=limits, xticks=[-0.8, -0.4, 0])
add_legend(fig)
fig.supxlabel("Trend in $SD(M{+})$ (years per decade)", x=0.65, size="medium")
show(
    fig,
    "support-sensitivity-shift",
    caption="""The recent trend in the spread above the mode. A dot in the grey band
    means a shift, and one to its left means compression. Stopping at age 99 without the
    tail puts every series on the left. We have no older counts for Canada.""",
    alt="""Four dot plots, one for each country, of women and men. Most dots for French
    women lie in the level band, those for Japanese men at its edge, and those for US
    men on both sides of it. The rest lie to its left.""",
)

# %%
fair = slopes.drop(["To age 99", OLDER])
base = trends.query("setting == 'Baseline'").set_index(["population", "sex"])
interval = "{0.spread_trend_low:+.2f} to {0.spread_trend_high:+.2f}"
shown = pd.DataFrame(
    {
        "Range of the trend": fair.apply(span, spec="+.2f"),
        "Falls": (fair < -LEVEL).sum(),
        "Level": (fair.abs() <= LEVEL).sum(),
        "Rises": (fair > LEVEL).sum(),
    }
)
shown["Baseline's 95% interval"] = base.apply(interval.format, axis=1)
show(shown.rename(index=label).rename_axis(["Country", "Sex"]))
is_level = (fair.abs() <= LEVEL).all()
always_level = "; ".join(
    f"{label(sex).lower()} in {label(code)}" for code, sex in is_level.index[is_level]
)
uncertain = base.eval("spread_trend_low < 0 < spread_trend_high").sum()
compressed = trends.eval("mode_change > 0 and spread_change < 0").sum()

# %% [markdown]
# The table counts how many of {{ len(fair) }} settings find that the spread falls, is
# level or rises. It leaves out the older counts. It also leaves out "To age 99", which
# we set aside after seeing it [mislead on a known model](#sensitivity-smoothed).
#
# **The long-run compression is robust.** There are {{ len(trends) }} combinations of a
# series and a setting. In {{ compressed }} of them $M$ ends higher and $SD(M+)$ lower.
# The smallest fall in the spread is {{ -trends["spread_change"].max():.1f }} years. In
# the recent years too, $M$ always rises, by at least
# {{ trends["mode_trend"].min():.1f }} years a decade.
#
# **The recent shift is fragile.**
#
# - The spread is level under all {{ len(fair) }} settings only for
#   {{ always_level or "no one" }}.
# - Japanese men sit on the threshold.
# - For US men, even the sign of the trend depends on the knots and the ages.
# - No setting brings out the shift that the paper reports for Japanese, Canadian and US
#   women.
#
# But these trends rest on few years. The baseline's 95% interval includes zero in
# {{ uncertain }} of the {{ len(base) }} series. So the trends are weak evidence either
# way. The ledger's verdicts use the trends alone, without their intervals.
#
# ## The date of the counts
#
# HMD revises its series, and we call its counts of one date a *vintage*. We have the
# vintage of 2011 for Japan, Denmark, Sweden and Switzerland, that of 2008 for France,
# and that of 2015 for the USA. How far does an estimate move between those and today's?


# %%
@exhibit("support-sensitivity-revisions")
def revisions():
    populations = then["population"].unique().tolist()
    years = [then["year"].min(), then["year"].max()]
    counts = modalage.load_hmd(populations, SEXES, years)
    now = modalage.estimate(counts, "pspline", **BASELINE).set_index(KEYS)[MEASURES]
    moved = (now - then.set_index(KEYS)[MEASURES]).dropna()
    gap = moved["mode"].unstack("sex").eval("female - male")
    rows = []
    for code in populations:
        sizes = {**moved.loc[code].abs(), "gap": gap[code].abs()}
        row = {"population": code, "worst_year": sizes["mode"].idxmax()[1]}
        for name, size in sizes.items():
            row[f"{name}_median"] = size.median()
            row[f"{name}_max"] = size.max()
        rows.append(row)
    return pd.DataFrame(rows)


# %%
revised = revisions.set_index("population")
headings = {"mode": "$M$", "sd_above_mode": "$SD(M+)$", "gap": "Gender gap in $M$"}
shown = pd.DataFrame(index=revised.index)
for name, heading in headings.items():
    median = revised[f"{name}_median"].map("{:.2f}".format)
    shown[heading] = median + revised[f"{name}_max"].map(" ({:.2f})".format)
show(
    shown.rename(index=label).rename_axis("Country"),
    "support-sensitivity-revisions",
    caption="""How far a baseline estimate moves between the older counts and today's,
    in years. Each cell has the median change from 1947 to 2009 (2006 in France), and in
    brackets the largest.""",
    alt="""A table of six countries. The median changes are below a tenth of a year, and
    the largest exceed a year.""",
)
by_vintage = slopes["JPN"].loc[OLDER] - slopes["JPN"].loc["Baseline"]
by_setting = (fair["JPN"] - fair["JPN"].loc["Baseline"]).abs().max(axis=None)

# %% [markdown]
# Most years hardly move. But a few move far, such as Japan's
# {{ revised.at["JPN", "worst_year"] }} and the USA's
# {{ revised.at["USA", "worst_year"] }}.
#
# For Japan's shift, the vintage matters more than the setting. The counts of 2011 raise
# the women's trend in $SD(M+)$ by {{ by_vintage["female"]:.2f }} year per decade, which
# makes it almost level. They raise the men's by {{ by_vintage["male"]:.2f }}, to a
# slight rise. No setting in the table of trends moves either by more than
# {{ by_setting:.2f }}.
#
# (sensitivity-models)=
# ## The two models
#
# Canudas-Romo (2008) lets mortality fall steadily in a
# [Gompertz model](../canudas2008/gompertz.md) and in a
# [Siler model](../canudas2008/siler.md). These use no data and no smoother, so only two
# choices can move them.
#
# - We can integrate exactly, or use a life table in one-year steps.
# - The paper gives two values of $\alpha_3$, the level of old-age mortality. We can
#   take either.
#
# Here a shift means that $M$ rises while two things stay the same: the share of deaths
# at the mode, $d(M)$, and the standard deviation about the mode, SDM.


# %%
@exhibit("support-sensitivity-models", alphas=[-11, -8.5], times=[0, 200, 400])
def models(alphas, times):
    rows = []
    for model, level in {Gompertz: "alpha", Siler: "alpha3"}.items():
        for alpha in alphas:
            law = model.changing(times, **{level: alpha})
            for method, table in {"exact": law, "steps": law.in_steps()}.items():
                first, middle, last = table.density_at_mode
                rows.append(
                    {
                        "model": model.__name__,
                        "alpha3": alpha,
                        "method": method,
                        "mode_gain": table.mode[-1] - table.mode[0],
                        "sdm_change": table.sd_about_mode[-1] - table.sd_about_mode[0],
                        "early_rise": middle / first - 1,
                        "late_rise": last / middle - 1,
                    }
                )
    return pd.DataFrame(rows)


# %%
formats = {
    "Model": "",
    r"$\alpha_3$": "g",
    "Method": "",
    "Gain in $M$": ".1f",
    "Change in SDM": "+.2f",
    "$d(M)$, early": "+z.1%",
    "$d(M)$, late": "+z.1%",
}
show(
    models.set_axis(list(formats), axis=1),
    "support-sensitivity-models",
    formats=formats,
    caption="""The models over 400 years. $M$ and SDM are in years. The last two columns
    give the change in the deaths at the mode over the first 200 years and over the last
    200.""",
    alt="""A table of two models, two levels and two methods. The mode gains about 40
    years in every row. The spread and the height hardly change for Gompertz, and change
    greatly for Siler.""",
)
siler = models[models["model"] == "Siler"]

# %% [markdown]
# **Both findings hold in all four versions of each model.** The Gompertz spread never
# narrows, so that model is a pure shift. The Siler peak grows by
# {{ span(siler["early_rise"], ".0%") }} at first, and by only
# {{ span(siler["late_rise"], ".0%") }} later, so its compression fades. But the amount
# of that compression varies: SDM falls by {{ span(-siler["sdm_change"], ".0f") }} years.
#
# (sensitivity-smoothed)=
# ### What the smoother would see
#
# In a model we know the truth, so the models can also test the settings themselves. We
# make each model's table of deaths in its years 0 and 50, with no random noise. Then we
# fit those tables as if they were data. We stop at year 50 because the mode would later
# pass the table's last age, 110.


# %%
def changes(start, end, children=1):
    """What changes between two curves. `children` is the gain in survival to age 10."""
    return {
        "mode": start.mode,
        "mode_gain": end.mode - start.mode,
        "spread_change": end.sd_above_mode - start.sd_above_mode,
        "peak_rise": children * end.density_at_mode / start.density_at_mode - 1,
    }


@exhibit(
    "support-sensitivity-smoothed",
    times=[0, 50],
    deaths=100_000,
    decimals=dict.fromkeys(["mode", "mode_gain", "spread_change", "peak_rise"], 4),
)
def smoothed(times, deaths):
    rows = {}
    for model in [Gompertz, Siler]:
        laws = [model.changing(t) for t in times]
        tables = [expected_counts(law, deaths) for law in laws]
        rows[model.__name__, "Exact"] = changes(*laws)
        # A fit counts deaths from age 10, and the model from birth.
        children = laws[1].survival(10) / laws[0].survival(10)
        for name, options in SETTINGS.items():
            fits = [modalage.fit(table, "pspline", **options) for table in tables]
            rows[model.__name__, name] = changes(*fits, children)
    return pd.DataFrame(rows).T.rename_axis(["model", "setting"]).astype(float)


# %%
seen = smoothed.set_index(["model", "setting"]).sort_index()
titles = {
    ("Gompertz", "mode_gain"): "Gompertz:\ngain in $M$",
    ("Gompertz", "spread_change"): "Gompertz:\nchange in $SD(M{+})$",
    ("Siler", "mode_gain"): "Siler:\ngain in $M$",
    ("Siler", "spread_change"): "Siler:\nchange in $SD(M{+})$",
}
fig, axes = panels(2, list(SETTINGS), 6)
for ax, ((model, column), title) in zip(axes.flat, titles.items(), strict=True):
    exact = seen.at[(model, "Exact"), column]
    dots(ax, seen.loc[model, column], list(SETTINGS), title)
    ax.axvline(exact, color="black", linestyle="--", linewidth=1, label="True value")
    ax.set(xlabel="Years", xlim=(exact - 2.3, exact + 0.5))
add_legend(fig)
show(
    fig,
    "support-sensitivity-smoothed",
    caption="""Every setting recovers the gain in $M$ over 50 model years, but only
    those with the tail recover the change in the spread. The four panels have the same
    scale.""",
    alt="""Four dot plots. For the mode, all dots lie on the true value. For the spread,
    most lie a little to its left, two lie on it, and that for stopping at age 99 lies
    two years to its left.""",
)
truth = seen.xs("Exact", level="setting")
error = seen.drop("Exact", level="setting").sub(truth, level="model").abs()
with_tail = error.query("setting.str.contains('tail')")["spread_change"].max()
false_fall = -seen.loc["Gompertz", "spread_change"]
by_tail = (slopes.loc["With the tail"] - slopes.loc["Baseline"]).abs().max()

# %% [markdown]
# Every setting finds the gain in $M$ within {{ error["mode_gain"].max():.2f }} year. It
# finds the growth of the peak within {{ 100 * error["peak_rise"].max():.1f }}
# percentage point, given the model's survival to age 10.
#
# **But leaving out the tail invents compression.** As the heap of deaths moves to older
# ages, more of it passes the last fitted age and goes uncounted. The Gompertz model is
# a pure shift, so its spread does not fall. Yet the baseline finds $SD(M+)$ falling by
# {{ false_fall["Baseline"]:.2f }} year, and a fit to age 99 by
# {{ false_fall["To age 99"]:.1f }} years. With the tail, the error is at most
# {{ with_tail:.2f }} year in either model. That is why the package counts the tail by
# default.
#
# This does not explain the falls in the real series. There, counting the tail moves no
# baseline trend by more than {{ by_tail:.2f }} year per decade.
#
# (sensitivity-kannisto)=
# ## Kannisto's formula and the half year
#
# Vazquez-Castillo et al. (2024) find that {term}`Kannisto's formula` overestimates $M$.
# But the formula gives an exact age. It is the other methods that are half a year too
# low, because they place each age group at its start. **That half year accounts for
# nearly all of the gap.** The evidence is in
# [that paper's chapter](#vazquez2024-half-year), and in the
# [tests on known laws](../vazquez2024/derivatives.md).
#
# Here we ask whether that conclusion depends on our P-spline's setting, or on the
# vintage.

# %%
ON_EXACT_AGES = {
    name: options | {"age_at": "midpoint"}
    for name, options in SETTINGS.items()
    if options != BASELINE and options["age_at"] == "start" and not options["tail"]
}


@exhibit(
    "support-sensitivity-kannisto",
    populations=list(papers.YEARS["vazquez2024"]),
    years=[1960, 2019],
    decimals={"excess": 3, "se": 3},
)
def remainder(populations, years):
    counts = modalage.load_hmd(populations, years=years)
    life = modalage.life_table(counts)
    kannisto = modalage.estimate(life, "kannisto", sex="female").set_index(KEYS)
    splines = fit_each(counts.select(sex="female"), ON_EXACT_AGES)
    splines = splines.set_index(["setting", *KEYS])
    excess = (kannisto["mode"] - splines["mode"]).groupby("setting", sort=False)
    return excess.agg(excess="mean", se="sem")


theirs = then.query("population in ['JPN', 'DNK'] and sex == 'female' and year >= 1960")
old_excess = theirs["kannisto"] - (theirs["mode"] + 0.5)

# %% [markdown]
# It depends on neither. We placed the ages at midpoints, and tried
# {{ len(remainder) }} other settings of the ages, the knots and the criterion. In the
# paper's six countries, the formula then exceeds the P-spline by only
# {{ span(remainder["excess"], "+.2f") }} year on average, with a {term}`standard error`
# of {{ remainder["se"].max():.2f }}.
#
# We have the vintage of 2011 for two of those countries, Japan and Denmark. For 1960 to
# 2009 it gives an excess of {{ old_excess.mean():+.2f }} year, with a standard error of
# {{ old_excess.sem():.2f }}.
#
# ## What this leaves out
#
# - Apart from one pair, we have changed only one choice at a time.
# - We have not varied the years that define a finding.
# - We have not tried other settings of the two-dimensional smoother.
# - The dots show how far the settings disagree. They are not a confidence interval.
#
# If you have newer HMD counts, `modalage build --check --hmd PATH` shows which tables
# they move.
