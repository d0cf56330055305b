# ---
# jupyter:
#   modalage:
#     makes:
#     - support-sensitivity-estimates
#     - support-sensitivity-e0
#     - support-sensitivity-older
#     - support-sensitivity-headlines
#     - support-sensitivity-shift
#     - support-sensitivity-revisions
#     - support-sensitivity-models
#     - support-sensitivity-smoothed
#     - support-sensitivity-kannisto
# ---

# %% [markdown]
# # Sensitivity
#
# An estimate of $M$ rests on choices that the papers state in part or not at all. Would other choices have
# led to other conclusions?
#
# - **The [French gender gap](#sensitivity-headlines)** turns earlier and narrows more in $M$ than in life
#   expectancy under every choice that we tried. **Japan passes France** later in $M$ under every choice too,
#   but the paper's date for that fits only the first of several crossings.
# - **The [Gompertz shift and the Siler model](#sensitivity-models)** hold too, though the amount of Siler's
#   compression depends on how it is computed.
# - **The [long-run compression](#sensitivity-shift)** of deaths above $M$ holds. **The recent shift is
#   fragile**: it depends on the last age, on the data vintage and, for some series, on the knots.
# - **The [overestimate by Kannisto's formula](#sensitivity-kannisto)** all but vanishes once ages are placed
#   alike.
#
# ## What we vary
#
# The baseline is that of the papers' chapters. A P-spline is fitted from age 10 and stops before the first
# old age with {{ BASELINE["min_deaths"] }} deaths or fewer. It has a knot every five years, BIC chooses its
# smoothness, the group $[x, x+1)$ stands at $x$, and $SD(M+)$ leaves out the *tail* of deaths past the last
# fitted age.
#
# Each variant changes one of these; "All ages" drops the ten-deaths rule. One variant changes two, to tell
# the effect of fitting fewer ages from that of counting fewer deaths. We fixed the variants, and the numbers
# that stand for each finding, before running them, but knowing what the papers' chapters show.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage import Gompertz, Siler
from modalage.compendium import colour, exhibit, label, papers, show
from modalage.compendium.referee.verdicts import VOCABULARY
from modalage.compendium.simulation import expected_counts
from modalage.plotting.style import scaled

KEYS, BASELINE = papers.KEYS, papers.PSPLINE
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
CHOICES = {name: BASELINE | change for name, change in CHANGES.items()}
OLDER = "Older counts"

# Ouellette and Bourbeau's series: the first year, that from which they see a shift,
# and the last.
YEARS = papers.YEARS["ouellette2011"]
SPANS = {
    c: [YEARS[c][0], papers.SHIFT_FROM[c], YEARS[c][1]]
    for c in ["JPN", "FRACNP", "CAN", "USA"]
}
SEXES, MEASURES = ["female", "male"], ["mode", "sd_above_mode"]
ROUNDED = dict.fromkeys(MEASURES, 3)
# Outside the world wars, the French total population is the civilian one.
REVISED = {
    "JPN": 2011,
    "DNK": 2011,
    "SWE": 2011,
    "CHE": 2011,
    "FRATNP": 2008,
    "USA": 2015,
}
ROWS = [*CHOICES, OLDER]
NOTE = {
    "size": scaled(8),
    "color": "#555555",
    "ha": "center",
    "backgroundcolor": "white",
}
LEVEL = 10 * VOCABULARY["flat spread"].holds[1]


def span(values, spec):
    """The smallest and the largest of some values, in words."""
    return " to ".join(
        dict.fromkeys(format(end, spec) for end in (values.min(), values.max()))
    )


def panels(rows, columns, choices, height):
    """Panels that share one line for each choice."""
    fig, axes = plt.subplots(
        rows, columns, figsize=(7.5, height), sharey=True, squeeze=False
    )
    axes[0, 0].set_yticks(range(len(choices)), choices)
    axes[0, 0].set_ylim(len(choices) - 0.4, -0.6)
    for ax in axes.flat:
        ax.tick_params(labelsize=scaled(8.5))
        ax.tick_params(axis="y", length=0)
        ax.grid(False, axis="x")
        ax.grid(True, axis="y")
    return fig, axes


def dots(ax, values, choices, title):
    """A dot for each choice, on a stem from the baseline."""
    values, y, shade = values.reindex(choices), np.arange(len(choices)), colour("M")
    ax.axvline(values["Baseline"], color=shade, linewidth=0.8, label="Baseline")
    ax.hlines(y, values["Baseline"], values, color=shade, linewidth=1.4)
    ax.plot(values, y, "o", color=shade, markersize=5.5, zorder=3)
    ax.set_title(title, size=scaled(9.5))
    ax.margins(x=0.12)
    ax.locator_params(axis="x", nbins=3)


def fit_each(counts, choices):
    """The P-spline estimates of every table, under each choice."""
    return pd.concat(
        modalage.estimate(counts, "pspline", **options).assign(choice=name)
        for name, options in choices.items()
    )


@exhibit(
    "support-sensitivity-estimates", choices=CHOICES, spans=SPANS, decimals=ROUNDED
)
def estimates(hmd, choices, spans):
    """Only the years that a finding needs."""
    since = {
        ("FRACNP", "female"): 1946,
        ("FRACNP", "male"): 1946,
        ("JPN", "female"): 1950,
    }
    tables = []
    for code, (first, shift, last) in spans.items():
        for sex in SEXES:
            years = {first, *range(since.get((code, sex), shift), last + 1)}
            tables.append(fit_each(hmd.select(code, sex, years), choices))
    return pd.concat(tables)[["choice", *KEYS, *MEASURES]]


@exhibit("support-sensitivity-e0", years={"FRACNP": [1946, 2009], "JPN": [1950, 2009]})
def expectancies(hmd, years):
    tables = (
        modalage.life_table(hmd.select(code, SEXES, years[code])) for code in years
    )
    return pd.concat(life.expectancy(0) for life in tables)[[*KEYS, "ex"]]


@exhibit(
    "support-sensitivity-older",
    frozen=True,
    vintages=REVISED,
    years=[1947, 2009],
    options=BASELINE,
    decimals=ROUNDED | {"kannisto": 3},
)
def then(hmd_2008, hmd_2011, hmd_2015, vintages, years, options):
    older, tables = {2008: hmd_2008, 2011: hmd_2011, 2015: hmd_2015}, []
    for code, vintage in vintages.items():
        counts = older[vintage].select(code, SEXES).select(years=years)
        kannisto = modalage.estimate(modalage.life_table(counts), "kannisto")
        table = modalage.estimate(counts, "pspline", **options).set_index(KEYS)[
            MEASURES
        ]
        tables.append(table.assign(kannisto=kannisto.set_index(KEYS)["mode"]))
    return pd.concat(tables).rename(index={"FRATNP": "FRACNP"})


def with_older(estimates, then):
    """One more choice: the baseline, on older counts in the years that they have."""
    older = estimates.query("choice == 'Baseline' and population != 'CAN'")
    older = older.set_index(KEYS)
    older.update(then.set_index(KEYS))
    return pd.concat([estimates, older.reset_index().assign(choice=OLDER)])


# %% [markdown]
# (sensitivity-headlines)=
# ## The gender gap and the crossover
#
# For the [French gender gap](../horiuchi2013/gender-gap.md) we take the year in which its five-year average
# peaks, within 1946 to 2009, and how far it narrows from 1972 to 2009. For the
# [crossover](../horiuchi2013/crossover.md) we take the year in which Japanese women first lead French women,
# and the year from which they stay ahead. Both findings contrast $M$ with life expectancy, $e_0$, which comes
# from a life table and owes nothing to the P-spline.


# %% tags=["hide-input"]
def gap_and_crossover(series):
    """The two headline findings on data, from a measure by year, with a column by
    population and sex."""
    gap = (series["FRACNP", "female"] - series["FRACNP", "male"]).loc[1946:2009]
    lead = (series["JPN", "female"] - series["FRACNP", "female"]).loc[1950:2009]
    return {
        "turn": gap.rolling(5, center=True).mean().idxmax(),
        "narrowing": gap[1972] - gap[2009],
        "first_lead": lead.index[lead > 0].min(),
        "lasting_lead": lead.index[lead <= 0].max() + 1,
    }


def by_year(estimates, column):
    return estimates.pivot(index="year", columns=["population", "sex"], values=column)


@exhibit(
    "support-sensitivity-headlines",
    estimates=estimates,
    then=then,
    expectancies=expectancies,
)
def headlines(estimates, then, expectancies):
    choices = with_older(estimates, then).groupby("choice", sort=False)
    found = {name: gap_and_crossover(by_year(rows, "mode")) for name, rows in choices}
    table = pd.DataFrame(found).T
    table.loc["e0"] = gap_and_crossover(by_year(expectancies, "ex"))
    return table.rename_axis("choice")


# %%
numbers = headlines.set_index("choice")
of_e0, of_M = numbers.loc["e0"], numbers.drop("e0")
titles = {"turn": "Gender gap:\nthe turn", "narrowing": "Gender gap:\nthe narrowing"}
titles |= {
    "first_lead": "Crossover:\nfirst lead",
    "lasting_lead": "Crossover:\nlasting lead",
}
delay = of_M["first_lead"] - of_e0["first_lead"]
dates = numbers.drop(columns="narrowing").stack()
fig, axes = panels(1, 4, ROWS, 4.2)
for ax, (column, title) in zip(axes.flat, titles.items(), strict=True):
    dots(ax, of_M[column], ROWS, title)
    ax.axvline(
        of_e0[column],
        color=colour("e0"),
        linestyle="--",
        label="The same number for $e_0$",
    )
    on_calendar = {"xlabel": "Year", "xlim": (dates.min() - 3, dates.max() + 3)}
    ax.set(**{"xlabel": "Years of age"} if column == "narrowing" else on_calendar)
fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
show(fig, "support-sensitivity-headlines")

# %% [markdown]
# Caption: No choice brings a result for $M$ (dots) near that for $e_0$ (dashed line). The last row has
# Japan's counts of 2011, and France's of 2008 up to 2006, where they end.
#
# Alt: Four dot plots with a row for each choice. In each, the dots lie on or near the baseline, far from the
# dashed line for life expectancy.

# %%
shown = numbers.rename(index={"e0": "For comparison, $e_0$"}).rename_axis("Choice")
shown.columns = [
    "Gap turns",
    "Gap narrows (years)",
    "Japan first leads",
    "Japan stays ahead",
]
show(shown, formats=dict.fromkeys(shown, ".0f") | {"Gap narrows (years)": ".2f"})

# %% [markdown]
# **Both contrasts with $e_0$ hold under every choice.** The gap in $M$ turns
# {{ span(of_e0["turn"] - of_M["turn"], ".0f") }} years before that in $e_0$, and narrows at least
# {{ of_M["narrowing"].min() / of_e0["narrowing"]:.1f }} times as much. Japan's first lead comes
# {{ span(delay, ".0f") }} years later in $M$ than in $e_0$. The age convention changes nothing here: it adds
# half a year to every $M$, which cancels in a gap or a trend. Nor does the tail, which affects only $SD(M+)$.
#
# **The date of the crossover hangs on how it is read.** The paper says about 1985. Japan first leads in
# {{ span(of_M["first_lead"], ".0f") }}, but stays ahead only from {{ span(of_M["lasting_lead"], ".0f") }}.
# The ledger takes the second, so there the finding holds only in part. On the older counts the two years are
# {{ of_M.at[OLDER, "first_lead"]:.0f }} and {{ of_M.at[OLDER, "lasting_lead"]:.0f }}, so revision does not
# account for the later one.
#
# (sensitivity-shift)=
# ## Compression or shift
#
# Ouellette and Bourbeau (2011) draw [two conclusions](../ouellette2011/compression.md) from eight series. For
# the long-run compression we take the change in $M$ and in $SD(M+)$ from a series' first year to its last.
# For the recent shift we take their least-squares trends, from 1992 in Japan and from 2002 elsewhere. As in
# [the ledger](ledger.md), a spread is *level* if it changes by no more than {{ LEVEL:g }} year in a decade.


# %% tags=["hide-input"]
def compression(series, first, shift, last):
    """One series' change over its whole span, and its trend per decade at the end."""
    ends = series.set_index("year")[MEASURES]
    change = ends.loc[last] - ends.loc[first]
    recent = series[["year", *MEASURES]].query("year >= @shift")
    mode, spread = (modalage.trend(recent, name).iloc[0] for name in MEASURES)
    return {
        "mode_change": change["mode"],
        "spread_change": change["sd_above_mode"],
        "mode_trend": mode["pace"],
        "spread_trend": spread["pace"],
        "spread_trend_low": spread["pace_low"],
        "spread_trend_high": spread["pace_high"],
    }


@exhibit("support-sensitivity-shift", estimates=estimates, then=then, spans=SPANS)
def trends(estimates, then, spans):
    each = with_older(estimates, then).groupby(["choice", *KEYS[:2]], sort=False)
    return pd.DataFrame(
        {"choice": choice, "population": code, "sex": sex}
        | compression(series, *spans[code])
        for (choice, code, sex), series in each
    )


slopes = trends.pivot(
    index="choice", columns=["population", "sex"], values="spread_trend"
)

# %%
fig, axes = panels(2, 4, ROWS, 7)
for ax, (sex, code) in zip(
    axes.flat, [(sex, code) for sex in SEXES for code in SPANS], strict=True
):
    ax.axvspan(
        -LEVEL, LEVEL, color="#888888", alpha=0.2, linewidth=0, label="Level: a shift"
    )
    dots(
        ax,
        slopes[code, sex],
        ROWS,
        f"{label(code)}\n{label(sex)}, {SPANS[code][1]}–{SPANS[code][2]}",
    )
    ax.set(
        xlim=(slopes.min(axis=None) - LEVEL, slopes.max(axis=None) + LEVEL),
        xticks=[-0.8, -0.4, 0],
    )
    if code == "CAN":
        place = {"transform": ax.get_yaxis_transform(), "va": "center"}
        ax.text(0.35, len(ROWS) - 1, "we have none", **place, **NOTE)
fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
fig.supxlabel("Trend in $SD(M{+})$ (years per decade)", x=0.6, size="medium")
show(fig, "support-sensitivity-shift")

# %% [markdown]
# Caption: The recent trend in the spread above the mode. A dot in the grey band means a shift, and one to its
# left means compression. Stopping at age 99 without the tail puts every series on the left.
#
# Alt: Eight dot plots, for women and men in four countries. Most dots for French women lie in the level band,
# those for Japanese men at its edge, and those for US men on both sides of it. The rest lie to its left.

# %%
fair = slopes.drop(["To age 99", OLDER])
base = trends.query("choice == 'Baseline'").set_index(["population", "sex"])
shown = pd.DataFrame(
    {
        "Range of the trend": fair.apply(span, spec="+.2f"),
        "Falls": (fair < -LEVEL).sum(),
    }
)
shown = shown.assign(Level=(fair.abs() <= LEVEL).sum(), Rises=(fair > LEVEL).sum())
interval = "{0.spread_trend_low:+.2f} to {0.spread_trend_high:+.2f}"
shown["Baseline's 95% interval"] = base.apply(interval.format, axis=1)
show(shown.rename(index=label).rename_axis(["Country", "Sex"]))
uncertain = base.eval("spread_trend_low < 0 < spread_trend_high").sum()

# %% [markdown]
# The table counts the outcomes of {{ len(fair) }} choices on today's data. We set "To age 99" aside after
# seeing it [mislead on a known model](#sensitivity-smoothed). The interval allows for the errors of
# neighbouring years being alike.
#
# **The long-run compression is robust.** Of the {{ len(trends) }} combinations of series and choice, $M$ ends
# higher and $SD(M+)$ lower in {{ trends.eval("mode_change > 0 and spread_change < 0").sum() }}. The smallest
# fall in the spread is {{ -trends["spread_change"].max():.1f }} years. In the recent years too, $M$ always
# rises, by at least {{ trends["mode_trend"].min():.1f }} years a decade.
#
# **The recent shift is fragile.** Only French women are level under all {{ len(fair) }} choices. Japanese men
# sit on the threshold, and for US men even the sign depends on the knots and the ages. None of these
# brings out the shift that the paper reports for Japanese, Canadian and US women. But the years are few:
# {{ uncertain }} of the {{ len(base) }} baseline intervals include zero. So the trends are weak evidence
# either way, and the ledger's verdicts on them rest on the point estimates.
#
# ## The data vintage
#
# We have HMD's counts of 2011 for Japan, Denmark, Sweden and Switzerland, of 2008 for France, and of 2015 for
# the USA. We have none for Canada. [The findings](findings.md) say how many verdicts they move.


# %% tags=["hide-input"]
@exhibit("support-sensitivity-revisions", then=then, options=BASELINE)
def revisions(hmd, then, options):
    populations = then["population"].unique().tolist()
    counts = hmd.select(populations, SEXES, [then["year"].min(), then["year"].max()])
    now = modalage.estimate(counts, "pspline", **options).set_index(KEYS)[MEASURES]
    moved = (now - then.set_index(KEYS)[MEASURES]).dropna()
    gap = moved["mode"].unstack("sex").eval("female - male")
    rows = []
    for code in populations:
        sizes = dict(moved.loc[code].abs().items()) | {"gap": gap[code].abs()}
        row = {"population": code, "worst_year": sizes["mode"].idxmax()[1]}
        rows.append(
            row
            | {
                f"{k}_{how}": x.agg(how)
                for k, x in sizes.items()
                for how in ["median", "max"]
            }
        )
    return pd.DataFrame(rows)


# %%
revised = revisions.set_index("population")
by_vintage = slopes["JPN"].loc[OLDER] - slopes["JPN"].loc["Baseline"]
by_choice = (fair["JPN"] - fair["JPN"].loc["Baseline"]).abs()
names = {"mode": "$M$", "sd_above_mode": "$SD(M+)$", "gap": "Gender gap in $M$"}
both = {
    name: revised.apply(f"{{0.{x}_median:.2f}} ({{0.{x}_max:.2f}})".format, axis=1)
    for x, name in names.items()
}
show(
    pd.DataFrame(both).rename(index=label).rename_axis("Country"),
    "support-sensitivity-revisions",
)

# %% [markdown]
# Caption: How far a baseline estimate moves between the older counts and today's, in years: the median
# absolute change from 1947 to 2009 (2006 in France), and in brackets the largest.
#
# Alt: A table of six countries. The median changes are below a tenth of a year, and the largest exceed a
# year.

# %% [markdown]
# Most years hardly move, but a few move far, such as Japan's {{ revised.at["JPN", "worst_year"] }}
# and the USA's {{ revised.at["USA", "worst_year"] }}.
# For the Japanese shift the vintage matters more than the smoother. The old data raise the women's trend in
# $SD(M+)$ by {{ by_vintage["female"]:.2f }} year per decade, to the edge of the band, and the men's by
# {{ by_vintage["male"]:.2f }}, to a slight rise. None of the choices in the table of trends moves either by
# more than {{ by_choice.max(axis=None):.2f }}.

# %% [markdown]
# (sensitivity-models)=
# ## The two models
#
# The [Gompertz shift](../canudas2008/gompertz.md) and the [Siler model](../canudas2008/siler.md) use no data
# and no smoother. Two things can move them: integrating exactly or in one-year steps, and which of the
# paper's two values we take for $\alpha_3$, the level of the senescent term (Gompertz's $\alpha$). A shift
# means that $M$ gains while the height $d(M)$ and the spread SDM about the mode stay put.


# %% tags=["hide-input"]
def model_versions(alphas, times):
    """Each model exactly and in steps, at each senescent level, over a first, a
    middle and a last time."""
    rows = []
    for model in [Gompertz, Siler]:
        for alpha in alphas:
            law = model.changing(
                times, **{"alpha" if model is Gompertz else "alpha3": alpha}
            )
            for method, table in {"exact": law, "steps": law.in_steps()}.items():
                M, sdm, peak = table.mode, table.sd_about_mode, table.density_at_mode
                rows.append(
                    {"model": model.__name__, "alpha3": alpha, "method": method}
                    | {"mode_gain": M[2] - M[0], "sdm_change": sdm[2] - sdm[0]}
                    | {
                        "early_rise": peak[1] / peak[0] - 1,
                        "late_rise": peak[2] / peak[1] - 1,
                    }
                )
    return pd.DataFrame(rows)


@exhibit("support-sensitivity-models", alphas=[-11, -8.5], times=[0, 200, 400])
def models(alphas, times):
    return model_versions(alphas, times)


# %%
headings = [
    "Model",
    r"$\alpha_3$",
    "Method",
    "Gain in $M$",
    "Change in SDM",
    "$d(M)$, early",
    "$d(M)$, late",
]
formats = dict(
    zip(headings, ["", "g", "", ".1f", "+.2f", "+z.1%", "+z.1%"], strict=True)
)
show(models.set_axis(headings, axis=1), "support-sensitivity-models", formats=formats)
gompertz, siler = (models[models["model"] == name] for name in ["Gompertz", "Siler"])

# %% [markdown]
# Caption: The models over 400 years. $M$ and SDM are in years. The last two columns give the change in the
# deaths at the mode over the first 200 years and over the last 200.
#
# Alt: A table of two models, two levels and two methods. The mode gains about 40 years in every row. The
# spread and the height hardly change for Gompertz, and change greatly for Siler.

# %% [markdown]
# **Both findings hold in all four versions.** The Gompertz spread never narrows. The Siler peak grows by
# {{ span(siler["early_rise"], ".0%") }} at first and by only {{ span(siler["late_rise"], ".0%") }} later. But
# the amount of compression varies: SDM falls by {{ span(-siler["sdm_change"], ".0f") }} years.
#
# (sensitivity-smoothed)=
# ### What the smoother would see
#
# The models also test the choices themselves, since we know the truth. We make each model's noise-free table
# of 100,000 deaths, from age 10 to 110+, in years 0 and 50, and fit it as if it were data. Later on the mode
# would near the table's end, and then pass it.


# %% tags=["hide-input"]
def model_fits(choices, times, deaths):
    """What each choice finds between two noise-free tables of a model, beside the
    exact change."""
    rows = []
    for model in [Gompertz, Siler]:
        laws = [model.changing(t) for t in times]
        tables = [expected_counts(law, deaths) for law in laws]
        found = {
            name: [modalage.fit(one, "pspline", **options) for one in tables]
            for name, options in choices.items()
        }
        for name, (start, end) in ({"Exact": laws} | found).items():
            # A fit counts deaths from age 10, and the model from birth.
            children = (
                1 if name == "Exact" else laws[1].survival(10) / laws[0].survival(10)
            )
            rows.append(
                {"model": model.__name__, "choice": name, "mode": start.mode}
                | {"mode_gain": end.mode - start.mode}
                | {"spread_change": end.sd_above_mode - start.sd_above_mode}
                | {
                    "peak_rise": children * end.density_at_mode / start.density_at_mode
                    - 1
                }
            )
    return pd.DataFrame(rows)


@exhibit(
    "support-sensitivity-smoothed",
    choices=CHOICES,
    times=[0, 50],
    deaths=100_000,
    decimals=dict.fromkeys(["mode", "mode_gain", "spread_change", "peak_rise"], 4),
)
def smoothed(choices, times, deaths):
    return model_fits(choices, times, deaths)


# %%
seen = smoothed.set_index(["model", "choice"]).sort_index()
titles = {
    ("Gompertz", "mode_gain"): "Gompertz:\ngain in $M$",
    ("Gompertz", "spread_change"): "Gompertz:\nchange in $SD(M{+})$",
    ("Siler", "mode_gain"): "Siler:\ngain in $M$",
    ("Siler", "spread_change"): "Siler:\nchange in $SD(M{+})$",
}
fig, axes = panels(1, 4, list(CHOICES), 4)
for ax, ((model, column), title) in zip(axes.flat, titles.items(), strict=True):
    exact = seen.at[(model, "Exact"), column]
    dots(ax, seen.loc[model, column], list(CHOICES), title)
    ax.axvline(
        exact,
        color="black",
        linestyle="--",
        linewidth=1,
        label="The model's true value",
    )
    ax.set(xlabel="Years", xlim=(exact - 2.3, exact + 0.5))
fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
show(fig, "support-sensitivity-smoothed")
error = seen.drop("Exact", level="choice").sub(
    seen.xs("Exact", level="choice"), level="model"
)

# %% [markdown]
# Caption: Every choice recovers the gain in $M$ over 50 model years, but only those with the tail recover the
# change in the spread. The four panels have the same scale.
#
# Alt: Four dot plots. For the mode, all dots lie on the true value. For the spread, most lie a little to its
# left, two lie on it, and that for stopping at age 99 lies two years to its left.

# %% [markdown]
# The gain in $M$ is right within {{ error["mode_gain"].abs().max():.2f }} year, and the growth of the peak
# within {{ 100 * error["peak_rise"].abs().max():.1f }} percentage point, given the model's survival to age
# 10.
#
# **Leaving out the tail invents compression.** As the heap moves right, more of it passes the last age and
# goes uncounted. In the Gompertz model, a pure shift, the baseline finds $SD(M+)$ falling by
# {{ -seen.at[("Gompertz", "Baseline"), "spread_change"]:.2f }} year, and a fit to age 99 by
# {{ -seen.at[("Gompertz", "To age 99"), "spread_change"]:.1f }} years. With the tail, the error is at most
# {{ error.query("choice.str.contains('tail')")["spread_change"].abs().max():.2f }} in either model, so the
# package counts it by default. This does not explain the falls in the real series: there the tail moves no
# baseline trend by more than {{ (slopes.loc["With the tail"] - slopes.loc["Baseline"]).abs().max():.2f }}
# year per decade.
#
# (sensitivity-kannisto)=
# ## Kannisto's formula and the half year
#
# Vazquez-Castillo et al. (2024) find that Kannisto's formula overestimates $M$. **The half-year offset
# accounts for nearly all of that**, on our reading of their age convention. The formula gives exact age, and
# the methods that it was compared with are half a year too low. The evidence is in
# [that paper's chapter](#vazquez2024-half-year), by country, and in the
# [tests on known laws](../vazquez2024/derivatives.md). What remains to ask is whether the verdict depends on
# our P-spline or on the vintage.


# %% tags=["hide-input"]
ON_EXACT_AGES = {
    name: options | {"age_at": "midpoint"}
    for name, options in CHOICES.items()
    if options != BASELINE and options["age_at"] == "start" and not options["tail"]
}


@exhibit(
    "support-sensitivity-kannisto",
    populations=["USA", "FRATNP", "ITA", "JPN", "DNK", "NLD"],
    years=[1960, 2019],
    choices=ON_EXACT_AGES,
    decimals={"excess": 3, "se": 3},
)
def remainder(hmd, populations, years, choices):
    counts = hmd.select(populations, years=years)
    kannisto = modalage.estimate(
        modalage.life_table(counts), "kannisto", sex="female"
    ).set_index(KEYS)
    splines = fit_each(counts.select(sex="female"), choices).set_index(
        ["choice", *KEYS]
    )
    excess = (kannisto["mode"] - splines["mode"]).groupby("choice", sort=False)
    return excess.agg(excess="mean", se="sem")


theirs = then.query("population in ['JPN', 'DNK'] and sex == 'female' and year >= 1960")
old_excess = theirs["kannisto"] - (theirs["mode"] + 0.5)

# %% [markdown]
# It depends on neither. With ages at midpoints, under {{ len(remainder) }} other choices of ages, knots and
# criterion, the formula's mean excess over the P-spline in the paper's six countries is
# {{ span(remainder["excess"], "+.2f") }} year (standard error {{ remainder["se"].max():.2f }}). Two of those
# countries, Japan and Denmark, are in the data of 2011, and for 1960 to 2009 they give
# {{ old_excess.mean():+.2f }} ({{ old_excess.sem():.2f }}).
#
# ## What this leaves out
#
# Apart from one pair, we have not varied the choices jointly. Nor have we varied the years that define a
# finding, or tried the two-dimensional smoother. The spread of the dots is not a confidence interval. With a
# newer HMD download, `modalage build --check --hmd PATH` shows which tables move. The estimates on the older
# counts are frozen.
