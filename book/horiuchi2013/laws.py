# ---
# jupyter:
#   modalage:
#     makes:
#     - horiuchi2013-fig10
#     - support-horiuchi2013-makeham
#     - support-horiuchi2013-formulas
#     - support-horiuchi2013-survivors
#     - support-horiuchi2013-gompertz
# ---

# %% [markdown]
# # The laws of mortality in terms of M
#
# The classical laws of adult mortality have a slope $b$ and a level $a$. The level is the hazard extrapolated
# back to birth (to age 1 for Weibull), where the law does not hold. {cite:t}`horiuchi2013` replace it by $M$,
# which lies among the ages that the law describes.

# %% tags=["parameters"]
from modalage.compendium import papers

population = "FRACNP"
sex = "male"
years = [1965, 2005]  # single years
ages = [60, 90]  # those to which Gompertz's law is fitted
law_age_at = "midpoint"  # where a law places the age group [x, x+1)
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
invented = {"P": {"mode": 85, "b": 0.08}, "Q": {"mode": 78, "b": 0.125}}
makeham_population = "SWE"
makeham_years = [1973, 1977]

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy import exp, log

import modalage
from modalage.compendium import colour, exhibit, label, show
from modalage.compendium.numerical import Integrated, derivative
from modalage.plotting.panels import PRINTED

# %% [markdown]
# ## From a to M
#
# The density of deaths $d(x)$ peaks where the hazard $\mu(x)$ equals the ageing rate
# $k(x) = d \ln \mu(x) / dx$ ([the next chapter](mathematics.md) shows why). Solving $\mu(M) = k(M)$ for $a$
# and putting the result back gives each law its new form. With $z = e^{b(x - M)}$, and $g$ the ceiling of the
# logistic hazard:
#
# | | Gompertz | Logistic | Weibull |
# |:--|:-:|:-:|:-:|
# | Classical $\mu(x)$ | $a e^{bx}$ | $\dfrac{a e^{bx}}{1 + (a/g) e^{bx}}$ | $a x^b$ |
# | Ageing rate $k(x)$ | $b$ | $\dfrac{b}{1 + (a/g) e^{bx}}$ | $b/x$ |
# | Level $a$ | $b e^{-bM}$ | $b e^{-bM}$ | $b M^{-(b+1)}$ |
# | $\mu(x)$ with $M$ | $b z$ | $\dfrac{b z}{1 + (b/g) z}$ | $\dfrac{b}{M} \left(\dfrac{x}{M}\right)^b$ |
#
# In our copy of the paper, the logistic form (equation 5) lacks its denominator and so repeats Gompertz's.
# The form above agrees with the paper's own equation 8. Its Appendix D also lists Gompertz's $k(x)$ under the
# logistic, just before the right one.
#
# ## Why M is the better parameter
#
# We fit Gompertz's law to French men aged 60 to 90. The paper does not say how it fitted; we use Poisson
# likelihood, with each age group at its midpoint. Two invented populations show what can go wrong with $a$.

# %% tags=["hide-input"]
spline = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}
fitting = {"population": population, "sex": sex, "years": years, "ages": ages}


@exhibit(
    "horiuchi2013-fig10",
    **fitting,
    law_age_at=law_age_at,
    spline=spline,
    invented=invented,
)
def curves(hmd, population, sex, years, ages, law_age_at, spline, invented):
    def described(law):
        x = np.arange(101)
        table = pd.DataFrame({"age": x, "hazard": law.hazard(x)})
        return table.assign(a=law.a, mode=law.mode, b=law.parameters["b"])

    rows = []
    for year in years:
        counts = hmd.select(population=population, sex=sex, years=year)
        fit = modalage.fit(counts, "gompertz", ages=ages, age_at=law_age_at)
        life = modalage.life_table(counts, old_age="raw")
        observed = life.to_frame().assign(model="fitted")
        table = observed[["model", "population", "sex", "year", "age", "mx"]]
        table = table.merge(
            described(modalage.Gompertz(fit.mode, fit.law.parameters["b"]))
        )
        rows.append(
            table.assign(mode_pspline=modalage.fit(counts, "pspline", **spline).mode)
        )
    rows += [
        described(modalage.Gompertz(**own)).assign(model=name)
        for name, own in invented.items()
    ]
    return pd.concat(rows).astype({"year": "Int64"})


# %%
fig, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(7.5, 4.6))
fitted = curves[curves["model"] == "fitted"]
panels = [
    (left, int(year), rows, colour(year, years))
    for year, rows in fitted.groupby("year")
]
panels += [
    (right, name, curves[curves["model"] == name], colour(name, invented))
    for name in invented
]
for ax, name, rows, shade in panels:
    law = rows.iloc[0]
    power = int(np.floor(np.log10(law["a"])))
    a = rf"{law['a'] / 10**power:.2f} \times 10^{{{power}}}"
    text = f"{name}: $a = {a}$, $M = {law['mode']:.1f}$"
    ax.semilogy(rows["age"], rows["hazard"], color=shade, lw=1.3, label=text)
    age = rows["age"] + 0.5 * (law_age_at == "midpoint")
    ax.plot(age, rows["mx"], ".", color=shade, ms=3)
    ax.plot(0, law["a"], "*", color=shade, ms=12)
    ax.plot(law["mode"], law["b"], "o", color=shade, ms=8, mec="white", zorder=3)
left.axvspan(ages[0], ages[1] + 1, color="#F1F1F1", zorder=0)
if (population, sex, years, ages) == ("FRACNP", "male", [1965, 2005], [60, 90]):
    a = [papers.printed("horiuchi2013", "gompertz_a", year=year) for year in years]
    left.plot([0, 0], a, **PRINTED | {"ms": 3.5}, label="$a$ in the paper")
for ax in (left, right):
    ax.legend(loc="lower right")
    ax.set(xlabel="Age (years)", xlim=(-4, 102))
left.set_title(f"(a) {label(population)}, {label(sex).lower()}")
left.set_ylabel("Deaths per person-year")
right.set(title="(b) Two invented populations")
show(fig, "horiuchi2013-fig10")

# %% [markdown]
# Caption: Gompertz's $a$ (stars) lies far from the ages fitted (grey band), and $M$ (large dots) in their
# midst. Small dots are observed rates. Q has the lower $a$, yet the higher mortality in old age; $M$ ranks
# the two as their old ages do. The parameters of P and Q are ours.
#
# Alt: Left, death rates on a log scale for 1965 and 2005 with straight lines that fit old age and reach age 0
# far below the infant rates. Right, two straight lines that cross in middle age.


# %% tags=["hide-input"]
@exhibit("support-horiuchi2013-gompertz", curves=curves, ages=ages)
def alternatives(curves, ages):
    """The other ways in which the paper may have fitted its lines."""
    rows = []
    for year, table in curves[curves["age"].between(*ages)].groupby("year"):
        own = table.iloc[0]
        b, level = np.polyfit(table["age"] + 0.5, log(table["mx"]), 1)
        fits = {
            "poisson": (own["mode"], own["b"]),
            "least squares": ((log(b) - level) / b, b),
        }
        for method, (mode, b) in fits.items():
            for placed, offset in {"midpoint": 0, "start": 0.5}.items():
                labels = dict(own[["population", "sex", "mode_pspline"]])
                labels |= {"year": int(year), "method": f"{method}, {placed}"}
                law = modalage.Gompertz(mode - offset, b)
                rows.append(labels | {"mode": law.mode, "a": law.a})
    return pd.DataFrame(rows)


# %% tags=["findings", "remove-cell"]
at_birth = fitted[fitted["age"] == 0].set_index("year")
old, new = at_birth.loc[1965], at_birth.loc[2005]
squares = alternatives.query("method == 'least squares, midpoint'")
squares = squares.set_index("year")["mode"]

# %% [markdown]
# In {ref}`Figure 10 <horiuchi2013-fig10>`, $a$ falls from {{ old["a"]:.6f }} to {{ new["a"]:.6f }}. Neither
# number describes anyone: the infant death rates were {{ old["mx"] / old["a"]:.0f }} and
# {{ new["mx"] / new["a"]:.0f }} times as high. The same two fits say that $M$ rose from {{ old["mode"]:.1f }}
# to {{ new["mode"]:.1f }}, which needs no explaining. The paper has
# {{ papers.printed("horiuchi2013", "M_gompertz", year=1965):.1f }} and
# {{ papers.printed("horiuchi2013", "M_gompertz", year=2005):.1f }}. It probably fitted by least squares on
# the log rates, which gives {{ squares[1965]:.1f }} and {{ squares[2005]:.1f }}.
#
# The P-spline, half a year below exact age as in the paper, gives {{ old["mode_pspline"]:.1f }} and
# {{ new["mode_pspline"]:.1f }}. The paper has
# {{ papers.printed("horiuchi2013", "M_pspline", year=1965):.1f }} and
# {{ papers.printed("horiuchi2013", "M_pspline", year=2005):.1f }}. A law's $M$ is only as good as the law,
# and in 2005 the log rates bend about the straight line.
#
# ## With Makeham's constant
#
# Adding a constant hazard $c$ gives $\mu(x) = c + \mu_s(x)$. The law now describes only the senescent part
# $\mu_s$, so its parameter is that part's mode $M_s$, and the mode of all deaths is a little lower. The
# paper's example is the logistic–Makeham fit of {cite:t}`horiuchi1990` to Swedish women aged 55 to 95 in
# 1973–1977. We fit it again, with the other two laws.


# %%
@exhibit(
    "support-horiuchi2013-makeham", population=makeham_population, years=makeham_years
)
def makeham(hmd, population, years):
    counts = hmd.select(population=population, sex="female", years=years).pool_years()
    rows = []
    for model in ["gompertz", "logistic", "weibull"]:
        law = modalage.fit(counts, f"{model}-makeham", ages=(55, 95)).law
        modes = {"mode": law.mode, "senescent_mode": law.senescent_mode}
        share = 100 * law.parameters["c"] / law.hazard_at_mode
        labels = {"population": population, "sex": "female", "model": model}
        rows.append(labels | modes | {"constant": share})
    return pd.DataFrame(rows)


# %%
table = makeham.set_index("model")
if (makeham_population, makeham_years) == ("SWE", [1973, 1977]):
    quantities = {"mode": "M_logistic_makeham", "senescent_mode": "M_senescent"}
    for column, name in (quantities | {"constant": "premature_share_at_mode"}).items():
        value = papers.printed("horiuchi2013", name)
        table.loc["logistic", f"printed_{column}"] = value
names = {"mode": "$M$", "senescent_mode": "$M_s$", "constant": r"$c$ in $\mu(M)$, %"}
cells = {
    name: papers.beside(table, column, ".2f", "g") for column, name in names.items()
}
laws = pd.Index(table.index.str.title() + "–Makeham", name="Law")
show(pd.DataFrame(cells, laws), "support-horiuchi2013-makeham")

# %% [markdown]
# Caption: With a constant hazard, the mode of all deaths lies a little below the senescent mode. The paper's
# values are in brackets.
#
# Alt: A table of three laws with the mode, the senescent mode and the constant's share of the hazard at the
# mode.

# %% [markdown]
# ## What the laws say about the mode
#
# The paper's Appendix E gives the hazard, the share of survivors $l$ and the density at $M$ in closed form;
# the density is the product of the other two.
#
# | | Gompertz | Logistic | Weibull |
# |:--|:-:|:-:|:-:|
# | $M$ | $\ln(b/a) / b$ | $\ln(b/a) / b$ | $(b/a)^{1/(b+1)}$ |
# | $\mu(M)$ | $b$ | $\dfrac{b}{1 + b/g}$ | $b/M$ |
# | $l(M)$ | $e^{a/b - 1}$ | $\left(\dfrac{1 + b/g}{1 + a/g}\right)^{-g/b}$ | $e^{-b/(b+1)}$ |
#
# To check these and the first table, we start again from each classical hazard alone. Survival comes from
# numerical integration, the ageing rate from finite differences, and $M$ from a search for the density's
# peak.


# %%
def gompertz(a, b, x):
    """The classical hazard, and the paper's formulas by equation number."""
    M = log(b / a) / b
    z = exp(b * (x - M))
    return lambda x: a * exp(b * x), {
        "M": ("E.1", M),
        "mu(x)": ("4", b * z),
        "k(x)": ("D.1", b),
        "l(x)": ("E.6", exp(a / b - z)),
        "mu(M)": ("E.2", b),
        "l(M)": ("E.3", exp(a / b - 1)),
        "d(M)": ("E.4", b * exp(a / b - 1)),
    }


# %% tags=["hide-input"]
def logistic(a, b, x, g=1):
    M = log(b / a) / b
    z = exp(b * (x - M))
    return lambda x: a * exp(b * x) / (1 + a / g * exp(b * x)), {
        "M": ("E.7", M),
        "mu(x)": ("5", b * z / (1 + b / g * z)),
        "k(x)": ("D.2", b / (1 + a / g * exp(b * x))),
        "l(x)": ("E.11", ((1 + b / g * z) / (1 + a / g)) ** (-g / b)),
        "mu(M)": ("E.8", b / (1 + b / g)),
        "l(M)": ("E.9", ((1 + b / g) / (1 + a / g)) ** (-g / b)),
        "d(M)": ("E.10", b * (1 + a / g) ** (g / b) / (1 + b / g) ** (1 + g / b)),
    }


def weibull(a, b, x):
    M = (b / a) ** (1 / (b + 1))
    return lambda x: a * x**b, {
        "M": ("E.12", M),
        "mu(x)": ("6", b / M * (x / M) ** b),
        "k(x)": ("D.3", b / x),
        "l(x)": ("E.16", exp(-b / (b + 1) * (x / M) ** (b + 1))),
        "mu(M)": ("E.13", b / M),
        "l(M)": ("E.14", exp(-b / (b + 1))),
        "d(M)": ("E.15", b / M * exp(-b / (b + 1))),
    }


def numerically(mu, x):
    """The same quantities from the hazard alone."""
    law = Integrated(mu)
    M, k = law.mode, derivative(lambda x: log(mu(x)), x)
    at_M = {"mu(M)": mu(M), "l(M)": law.survival(M), "d(M)": law.density(M)}
    return {"M": M, "mu(x)": mu(x), "k(x)": k, "l(x)": law.survival(x)} | at_M


# Each law at both ends of the range of b that the paper calls usual.
b_low, b_high = papers.printed_values("horiuchi2013", quantity="logistic_b")["printed"]
w_low, w_high = papers.printed_values("horiuchi2013", quantity="weibull_b")["printed"]
cases = [
    ("gompertz", {"a": 2e-5, "b": b_low}),
    ("gompertz", {"a": 5e-7, "b": b_high}),
    ("logistic", {"a": 2e-5, "b": b_low}),
    ("logistic", {"a": 5e-7, "b": b_high}),
    ("weibull", {"a": 3e-13, "b": w_low}),
    ("weibull", {"a": 5e-21, "b": w_high}),
    ("logistic", {"a": 2e-5, "b": 0.12, "g": 0.5}),
]
digits = {"error": 7, "formula": 5, "numerical": 5}


@exhibit(
    "support-horiuchi2013-formulas", cases=cases, ages=[40, 70, 95], decimals=digits
)
def formulas(cases, ages):
    rows = []
    for model, p in cases:
        law = {"gompertz": gompertz, "logistic": logistic, "weibull": weibull}[model]
        for x in ages:
            mu, closed = law(**p, x=x)
            found = numerically(mu, x)
            pairs = [
                (number, name, value, found[name])
                for name, (number, value) in closed.items()
            ]
            a, b, M = p["a"], p["b"], found["M"]
            level = b * M ** -(b + 1) if law is weibull else b * exp(-b * M)
            reference = a / (1 + a / p.get("g", 1)) if law is logistic else a
            pairs.append(("level", "log a", log(level), log(a)))
            at_start = mu(1 if law is weibull else 0)
            pairs.append(("reference", "log mu(0 or 1)", log(reference), log(at_start)))
            g = p.get("g", 1.0) if law is logistic else np.nan
            rows += [(model, b, g, x, *pair) for pair in pairs]
    columns = ["model", "b", "g", "age", "equation", "quantity", "formula", "numerical"]
    table = pd.DataFrame(rows, columns=columns)
    return table.eval("error = abs(formula / numerical - 1)")


# %%
usual = formulas[(formulas["age"] == 70) & (formulas["g"] != 0.5)].set_index(
    ["model", "b", "quantity"]
)
table = usual[["formula", "numerical"]].unstack("quantity").swaplevel(axis=1)
table = table.reindex(columns=["M", "l(M)", "d(M)"], level=0)
table.columns = [
    f"${name}$" if side == "formula" else f"${name}$ by search"
    for name, side in table.columns
]
table = table.rename(index=str.title, level="model").rename_axis(["Law", "$b$"])
formats = {"$b$": "g"} | dict.fromkeys(table.columns, ".4f")
show(table, "support-horiuchi2013-formulas", formats=formats)

# %% [markdown]
# Caption: Three of the formulas beside the values that a numerical search finds. The logistic has $g = 1$
# here. The stored table has every comparison.
#
# Alt: A table of the mode, the survivors to it and the deaths at it for three laws, each by formula and by
# search. The pairs are equal.


# %% tags=["findings", "hide-input"]
@exhibit(
    "support-horiuchi2013-survivors",
    population=population,
    years=[*range(1950, 2001, 10), 2009],
    min_deaths=min_deaths,
)
def survivors(hmd, population, years, min_deaths):
    """l(M) and d(M) among those alive at 30, by the P-spline and by each law."""
    rows = []
    for sex in papers.SEXES:
        counts = hmd.select(population=population, sex=sex, years=set(years))
        smooth = modalage.fit(counts, "pspline", min_deaths=min_deaths)
        observed_l = smooth.survival_at_mode / smooth.survival(30)
        observed = {
            "observed_l": observed_l,
            "observed_d": observed_l * smooth.hazard_at_mode,
        }
        for model in ["gompertz", "logistic", "weibull"]:
            law = modalage.fit(counts, model, ages=(30, 99)).law
            model_l = law.survival_at_mode / law.survival(30)
            labels = dict(population=population, sex=sex, year=smooth.years)
            labels["model"] = model
            fitted = {"l": model_l, "d": model_l * law.hazard_at_mode}
            rows.append(pd.DataFrame(labels | observed | fitted))
    return pd.concat(rows)


# %% [markdown]
# Formula and numerical value agree to one part in a million in {{ (formulas["error"] <= 1e-6).sum() }} of our
# {{ len(formulas) }} comparisons.
#
# The laws predict that about $1/e \approx 0.368$ of adults live to $M$, whatever the level of mortality. That
# is nearly exact for Gompertz and rough for the others: Weibull gives up to
# {{ table["$l(M)$"].max():.2f }}. In French life tables from 1950 to 2009, the share of 30-year-olds who
# reach $M$ runs from {{ survivors["observed_l"].min():.2f }} to {{ survivors["observed_l"].max():.2f }}.
