# ---
# jupyter:
#   modalage:
#     makes:
#     - horiuchi2013-figA2
#     - support-horiuchi2013-derivatives
#     - horiuchi2013-figA1
#     - support-horiuchi2013-plain
#     - support-horiuchi2013-shift
# ---

# %% [markdown]
# # Why M behaves as it does
#
# The earlier chapters rest on two properties of $M$: it ignores mortality at young ages, and it follows a
# shift of the mortality curve in full. The appendices of {cite:t}`horiuchi2013` derive both. Here each step
# comes with a numerical demonstration.

# %% tags=["parameters"]
from modalage.compendium import papers

population = "FRACNP"
sex = "female"
year = 2009
ages = [60, 102]  # those drawn in Figure A2
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
base_period = [1970, 1974]
donor_periods = [[1950, 1954], [2000, 2004]]
splice_ages = [35, 75]
blend = "log"  # between those ages, mix the "log" rates or the "plain" ones
shift = 5  # years of age

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, label, label_lines, show
from modalage.compendium.numerical import derivative, highest
from modalage.plotting.panels import headline
from modalage.plotting.style import scaled

# %% [markdown]
# ## At M, the hazard equals the ageing rate
#
# The density of deaths is survival times hazard, $d(x) = l(x)\,\mu(x)$. Survival falls at the relative rate
# $\mu(x)$, and the hazard grows at the relative rate $k(x) = d \ln \mu(x) / dx$, the life-table ageing rate.
# So
#
# $$
# d'(x) = d(x)\,\bigl[k(x) - \mu(x)\bigr], \qquad\text{and at the peak}\qquad \mu(M) = k(M).
# $$
#
# Deaths increase with age only as long as the hazard grows faster than the survivors dwindle.

# %%
spline = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}


@exhibit(
    "horiuchi2013-figA2", population=population, sex=sex, year=year, ages=ages, **spline
)
def crossing(hmd, population, sex, year, ages, **spline):
    fit = modalage.fit(
        hmd.select(population=population, sex=sex, years=year), "pspline", **spline
    )
    x = np.arange(10 * ages[0], 10 * ages[1] + 1) / 10
    labels = {"population": population, "sex": sex, "year": year, "age": x}
    curves = dict(hazard=fit.hazard(x), lar=fit.ageing_rate(x), density=fit.density(x))
    return pd.DataFrame(labels | curves).assign(mode=fit.mode)


# %%
mode = crossing["mode"].iloc[0]
level = np.interp(mode, crossing["age"], crossing["hazard"])
fig, (top, bottom) = plt.subplots(
    2, sharex=True, figsize=(7.5, 5), height_ratios=[2, 1]
)
top.plot(
    crossing["age"], crossing["hazard"], color="#0072B2", label=r"Hazard, $\mu(x)$"
)
top.plot(crossing["age"], crossing["lar"], color="#D55E00", label="Ageing rate, $k(x)$")
bottom.plot(
    crossing["age"], 100 * crossing["density"], color="#555555", label="Deaths, $d(x)$"
)
for ax in (top, bottom):
    label_lines(ax)
    ax.axvline(mode, color=colour("M"), lw=1, ls=":")
    ax.set_ylim(0, None)
top.plot(mode, level, "o", color=colour("M"), ms=6)
above = {"xytext": (scaled(-6), scaled(14)), "textcoords": "offset points"}
top.annotate(f"$M$ = {mode:.1f}", (mode, level), **above, ha="right")
top.set(
    title=f"{label(population)}, {label(sex).lower()}, {year}", ylabel="Rate per year"
)
bottom.set(xlabel="Age (years)", ylabel="% per year of age")
show(fig, "horiuchi2013-figA2")

# %% [markdown]
# Caption: The hazard meets the ageing rate once, at age {{ mode:.1f }}, where both are {{ level:.3f }}. That
# is where the density of deaths peaks. All three curves come from one P-spline, with ages placed as in the
# paper, half a year low.
#
# Alt: Above, a steeply rising hazard crosses a low, gently arched ageing rate at about age 90. Below, the
# density of deaths peaks at the same age.

# %% [markdown]
# In old age $k(x)$ stays within a narrow band while $\mu(x)$ multiplies, so the two cross only once
# ({ref}`Figure A2 <horiuchi2013-figA2>`). As a check that does not use the equation, we take the hazard of
# {cite:t}`siler1979` (an infant, a constant and a Gompertz term), search for the highest point of its
# density, and differentiate by finite differences.


# %%
@exhibit(
    "support-horiuchi2013-derivatives", decimals={"left": 6, "right": 6, "error": 7}
)
def derivatives():
    law = modalage.Siler(a1=0.05, b1=1, a2=0.002, a3=2e-5, b3=0.1)

    mu, d = law.hazard, law.density

    def k(x):
        return derivative(lambda x: np.log(mu(x)), x)

    M = highest(d)
    rows = [("A.2", x, derivative(d, x), d(x) * (k(x) - mu(x))) for x in [5, 60, 95]]
    rows.append(("A.4", M, mu(M), k(M)))
    table = pd.DataFrame(rows, columns=["equation", "age", "left", "right"])
    return table.eval("error = abs(left / right - 1)")


# %%
statements = {"A.2": r"$d'(x) = d(x)[k(x) - \mu(x)]$", "A.4": r"$\mu(M) = k(M)$"}
table = derivatives.replace(statements).drop(columns="error").rename(columns=str.title)
formats = {"Age": ".1f", "Left": ".6f", "Right": ".6f"}
show(table, "support-horiuchi2013-derivatives", formats=formats)

# %% [markdown]
# Caption: The two sides of each equation agree on a Siler hazard.
#
# Alt: A table of the left and the right side of two equations, with equal values in every row.

# %% [markdown]
# ## M ignores mortality at young ages
#
# The condition $\mu(M) = k(M)$ involves the hazard near $M$ and nowhere else. Deaths at young ages reduce the
# number who grow old, which scales the whole heap but cannot move it.
#
# The paper shows this by surgery. It keeps the French women's rates of 1970–1974 from age 75 on, and replaces
# those up to age 35 by the rates of an earlier or a later period. In between, the rates pass gradually from
# one to the other. The paper does not say how; we mix the log rates, with a weight that is linear in age, and
# build a life table from the result.


# %% tags=["hide-input"]
def spliced(hmd, population, sex, base, donors, ages, blend):
    def table_of(years):
        counts = hmd.select(population=population, years=years).pool_years()
        return modalage.life_table(counts).select(sex=sex).to_frame()

    own, tables = table_of(base).loc[:, :"mx"], []
    w = np.interp(own["age"], ages, [1, 0])
    for years in [base, *donors]:
        donor = table_of(years)["mx"]
        mx = {
            "log": donor**w * own["mx"] ** (1 - w),
            "plain": w * donor + (1 - w) * own["mx"],
        }[blend]
        life = modalage.read(own.assign(mx=mx))
        model = "actual" if years == base else "spliced"
        table = life.to_frame().assign(model=model, young_from=years[0])
        table["scaled"] = table["dx"] / table.at[ages[1], "dx"]
        tables.append(
            table.assign(e0=table.at[0, "ex"], mode=modalage.fit(life, "kannisto").mode)
        )
    columns = ["population", "sex", "model", "young_from"]
    columns += ["age", "mx", "scaled", "e0", "mode"]
    return pd.concat(tables)[columns]


surgery = dict(population=population, sex=sex, base=base_period, donors=donor_periods)
exact = {"scaled": 8, "mode": 6}  # enough digits to tell "equal" from "nearly equal"
splices = exhibit(
    "horiuchi2013-figA1", **surgery, ages=splice_ages, blend=blend, decimals=exact
)(spliced)

# %%
fig, (left, right) = plt.subplots(1, 2)
for start, end in [*donor_periods, base_period]:
    rows, is_base = splices[splices["young_from"] == start], [start, end] == base_period
    donors = [str(period[0]) for period in donor_periods]
    shade = "black" if is_base else colour(str(start), donors)
    name = f"{start}–{end}{' (actual)' * is_base}: $e_0$ = {rows['e0'].iloc[0]:.1f}"
    left.semilogy(rows["age"], rows["mx"], color=shade, lw=1.4, label=name)
    right.plot(rows["age"], rows["scaled"], color=shade, lw=1.4)
for ax in (left, right):
    ax.axvspan(*splice_ages, color="#F1F1F1", zorder=0)
    ax.set_xlabel("Age (years)")
title = "Rates at young ages taken from"
fig.legend(loc="outside lower center", ncols=3, title=title, title_fontsize="small")
left.set(title="Death rates", ylabel="Deaths per person-year")
right.set(title="Life-table deaths", ylim=(0, None))
right.set_ylabel(f"Relative to those at age {splice_ages[1]}")
headline(fig, f"{label(population)}, {label(sex).lower()}")
show(fig, "horiuchi2013-figA1")

# %% [markdown]
# Caption: Three life tables that differ only below age 75 have the same heap of deaths above it, once each is
# divided by its deaths at 75. The rates are blended within the grey band.
#
# Alt: Left, three curves of death rates that lie apart at young ages and merge at 75. Right, three
# distributions of deaths that differ in infancy and middle age and coincide around the old-age peak.

# %% tags=["remove-cell"]
# For the ledger: the other way to blend.
plain = exhibit(
    "support-horiuchi2013-plain", **surgery, ages=splice_ages, blend="plain"
)(spliced)

# %% tags=["findings", "remove-cell"]
each = splices.groupby("young_from")[["e0", "mode"]].first()

# %% [markdown]
# Life expectancy in {ref}`Figure A1 <horiuchi2013-figA1>` runs from {{ each["e0"].min():.1f }} to
# {{ each["e0"].max():.1f }} years. The mode, by Kannisto's formula, is {{ each.at[1950, "mode"]:.2f }},
# {{ each.at[1970, "mode"]:.2f }} and {{ each.at[2000, "mode"]:.2f }}. (The paper's $e_0$ runs from
# {{ papers.printed("horiuchi2013", "e0_spliced", year="1950-1954 1970-1974"):.1f }} to
# {{ papers.printed("horiuchi2013", "e0_spliced", year="2000-2004 1970-1974"):.1f }}.) The modes are equal by
# construction, so this illustrates the argument and does not test it.
#
# What counts is the age at which a risk acts. A risk that strikes all ages alike, such as Makeham's constant,
# also strikes the old, and [does lower $M$](laws.md).
#
# ## M follows a shift, and life expectancy lags
#
# Let the mortality curve move $u$ years to the right, $\mu_u(x + u) = \mu(x)$. The ageing rate moves with it,
# and so does the age at which the two meet. Someone aged $x + u$ now faces the future that someone aged $x$
# faced before. With $e(x)$ the life expectancy at age $x$:
#
# $$
# M_u = M + u, \qquad e_u(x + u) = e(x).
# $$
#
# (Our copy of the paper has the subscript $x + y$ for $x + u$ in the second, its equation C.2.) At a *fixed*
# age, life expectancy gains less. A person aged $x$ must first get through $u$ years, of which they live
# $L < u$ on average, with a chance $p < 1$ of surviving them:
#
# $$
# e_u(x) = L + p\,e(x) < u + e(x).
# $$
#
# For a small shift, the share that shows in $e(x)$ is $1 - \mu(x)\,e(x)$. We try this on a logistic hazard,
# with and without a Makeham constant.


# %%
@exhibit(
    "support-horiuchi2013-shift",
    u=shift,
    decimals={"expectancy_error": 7, "mode_error": 7},
)
def shifted(u):
    x, rows = np.arange(0, 101, 2.5), []
    for model, c in {"logistic": 0, "logistic-makeham": 0.003}.items():
        before, after = (modalage.Logistic(mode=M, b=0.12, c=c) for M in [85, 85 + u])
        moved = highest(after.density) - highest(before.density)
        gains = {"mode_gain": moved, "gain": after.expectancy(x) - before.expectancy(x)}
        errors = {"mode_error": abs(moved / u - 1)}
        errors["expectancy_error"] = abs(
            after.expectancy(x + u) / before.expectancy(x) - 1
        )
        rows.append(pd.DataFrame({"model": model, "age": x, "u": u} | gains | errors))
    return pd.concat(rows)


# %%
fig, ax = plt.subplots(figsize=(7.5, 3.8))
styles = {
    "logistic": ("-", "Logistic"),
    "logistic-makeham": ((0, (3, 1)), "Logistic with a constant"),
}
name = "Gain in $M$, both hazards"
ax.plot(shifted["age"], shifted["mode_gain"], color=colour("M"), label=name)
for model, rows in shifted.groupby("model"):
    dashes, name = styles[model]
    name = f"Gain in $e(x)$: {name.lower()}"
    ax.plot(rows["age"], rows["gain"], color=colour("e65"), ls=dashes, label=name)
ax.legend(loc="lower left")
ax.set(title=f"The mortality curve moves {shift} years to the right", ylim=(0, None))
ax.set(xlabel="Starting age $x$ (years)", ylabel="Gain (years)")
show(fig, "support-horiuchi2013-shift")

# %% [markdown]
# Caption: $M$ gains the whole shift. Life expectancy gains less, and in old age its gain shrinks as the
# starting age rises.
#
# Alt: A level line at five years for the mode. Below it, two curves for life expectancy fall to under one
# year at age 100; the dashed one first rises a little up to middle age.

# %% tags=["findings", "remove-cell"]
gain = shifted.pivot(index="age", columns="model", values="gain")
with_constant = gain["logistic-makeham"]

# %% [markdown]
# Of a shift of {{ shift }} years, the logistic $e_{65}$ shows {{ gain.at[65, "logistic"]:.1f }} and $e_{85}$
# only {{ gain.at[85, "logistic"]:.1f }}.
#
# The paper adds that the gain is always smaller at an older starting age, provided that the hazard rises with
# age (its inequality C.6). That holds at the old ages which the paper has in mind, but the proviso is not
# enough. The gain is $e(x - u) - e(x)$, so it falls with age only where $e(x)$ is convex. The dashed curve's
# hazard rises at every age, yet its gain grows from {{ with_constant[0]:.2f }} years at birth to
# {{ with_constant.max():.2f }} at age {{ with_constant.idxmax():g }}.
