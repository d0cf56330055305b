# %% [markdown]
# # The laws of mortality in terms of M
#
# A {term}`law of mortality` is a formula for the death rate by age. The best known is
# that of {cite:t}`gompertz1825`, in which the rate grows exponentially:
# $\mu(x) = a e^{bx}$. The *slope* $b$ says how fast mortality rises with age. The
# *level* $a$ is the rate that the formula would give at birth, where it does not hold.
#
# {cite:t}`horiuchi2013` replace $a$ by the {term}`modal age at death`, $M$. Here are
# both, for the same two fits:

# %%
import modalage

counts = modalage.load_hmd("FRACNP", sex="male")  # French civilians
for year in [1965, 2005]:
    fit = modalage.fit(counts.select(years=year), "gompertz", ages=(60, 90))
    print(f"{year}: a = {fit.law.a:.6f}, M = {fit.mode:.1f}")

# %% [markdown]
# The values of $M$ can be understood at a glance, and those of $a$ cannot. This chapter
# shows how to get from one to the other, and what else follows.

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

# %%
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy import exp, log

import modalage
from modalage.compendium import colour, exhibit, label, show
from modalage.compendium.numerical import Integrated, derivative
from modalage.plotting.panels import NARROW, PRINTED

spline = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}
in_paper = partial(papers.printed, "horiuchi2013")

# %% [markdown]
# ## From a to M
#
# This section writes out the paper's Appendix D, for three laws. The {term}`hazard`
# $\mu(x)$ is the death rate at exact age $x$. The {term}`ageing rate` $k(x)$ is the
# slope of $\ln \mu(x)$. We use one fact, which [is proved in another
# chapter](#hazard-equals-ageing-rate): at the mode, the two are equal,
#
# $$
# \mu(M) = k(M).
# $$
#
# For each law, we take the same three steps:
#
# 1. Find $k(x)$, by taking the logarithm of the hazard and differentiating.
# 2. Solve $\mu(M) = k(M)$ for $a$.
# 3. Put the result back into the law.
#
# ### Gompertz's law
#
# $$
# \mu(x) = a e^{bx}.
# $$
#
# **Step 1.** The log hazard is the straight line $\ln a + bx$. So $k(x) = b$ at every
# age.
#
# **Step 2.** The condition at the mode is $a e^{bM} = b$. So $a = b e^{-bM}$.
#
# **Step 3.** Replacing $a$ gives the paper's equation 4:
#
# $$
# \mu(x) = b e^{-bM} e^{bx} = b\,e^{b(x - M)}.
# $$
#
# This form reads easily: the hazard reaches the value $b$ at age $M$. A higher $M$
# slides the whole curve to older ages.
#
# ### The logistic law
#
# At the highest ages, real death rates rise more slowly than Gompertz's law says
# {cite:p}`thatcher1998`. The logistic law starts like Gompertz's, and then levels off
# at a ceiling $g$:
#
# $$
# \mu(x) = \frac{a e^{bx}}{1 + (a/g)\,e^{bx}}.
# $$
#
# **Step 1.** The log hazard is $\ln a + bx - \ln[1 + (a/g)\,e^{bx}]$. Its slope is
#
# $$
# \begin{aligned}
# k(x) &= b - \frac{b\,(a/g)\,e^{bx}}{1 + (a/g)\,e^{bx}} \\
# &= \frac{b}{1 + (a/g)\,e^{bx}}.
# \end{aligned}
# $$
#
# **Step 2.** The hazard and the ageing rate have the same denominator, so they are
# equal where their numerators are: $a e^{bM} = b$. Once more, $a = b e^{-bM}$.
#
# **Step 3.** Replace $a e^{bx}$ by $b e^{b(x - M)}$, above and below the line. That
# gives equation 5:
#
# $$
# \mu(x) = \frac{b\,e^{b(x - M)}}{1 + (b/g)\,e^{b(x - M)}}.
# $$
#
# Our copy of the paper has two slips here. Its equation 5 lacks the denominator, though
# its equation 8 has it. And its Appendix D lists Gompertz's $k(x)$ under the logistic
# law, just before the right one.
#
# ### Weibull's law
#
# Here the hazard grows as a power of age, so $a$ is the hazard at age 1:
#
# $$
# \mu(x) = a x^b.
# $$
#
# **Step 1.** The log hazard is $\ln a + b \ln x$. So $k(x) = b/x$.
#
# **Step 2.** The condition at the mode is $a M^b = b/M$. So $a = b / M^{b+1}$.
#
# **Step 3.** Replacing $a$ gives equation 6:
#
# $$
# \mu(x) = \frac{b\,x^b}{M^{b+1}} = \frac{b}{M} \left(\frac{x}{M}\right)^b.
# $$
#
# ## Why M is the better parameter
#
# The two forms of a law draw the same curve, so neither fits the data better. The gain
# is in what the parameters tell us. {ref}`Figure 10 <horiuchi2013-fig10>` shows two
# faults of $a$.
#
# In panel (a), we fit Gompertz's law to French men aged {{ ages[0] }} to {{ ages[1] }},
# as at the top of this page. The fit maximises the Poisson likelihood of the deaths,
# with each year of age placed at its middle. Panel (b) has two invented populations,
# P and Q.


# %%
def described(law):
    x = np.arange(101)
    table = pd.DataFrame({"age": x, "hazard": law.hazard(x)})
    return table.assign(a=law.a, mode=law.mode, b=law.parameters["b"])


@exhibit("horiuchi2013-fig10")
def curves():
    tables = []
    for year in years:
        counts = modalage.load_hmd(population, sex=sex, years=year)
        fit = modalage.fit(counts, "gompertz", ages=ages, age_at=law_age_at)
        law = modalage.Gompertz(fit.mode, fit.law.parameters["b"])
        life = modalage.life_table(counts, old_age="raw").to_frame()
        observed = life.assign(model="fitted")[["model", *papers.KEYS, "age", "mx"]]
        table = observed.merge(described(law))
        table["mode_pspline"] = modalage.fit(counts, "pspline", **spline).mode
        tables.append(table)
    for name, parameters in invented.items():
        tables.append(described(modalage.Gompertz(**parameters)).assign(model=name))
    return pd.concat(tables).astype({"year": "Int64"})


# %%
fig, (top, bottom) = plt.subplots(2, sharex=True, sharey=True, figsize=(NARROW, 6.4))
fitted = curves[curves["model"] == "fitted"]
panels = [
    (top, int(year), rows, colour(year, years)) for year, rows in fitted.groupby("year")
]
panels += [
    (bottom, name, curves[curves["model"] == name], colour(name, invented))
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
top.axvspan(ages[0], ages[1] + 1, color="#F1F1F1", zorder=0)
if (population, sex, years, ages) == ("FRACNP", "male", [1965, 2005], [60, 90]):
    a = [papers.printed("horiuchi2013", "gompertz_a", year=year) for year in years]
    top.plot([0, 0], a, **PRINTED | {"ms": 3.5}, label="$a$ in the paper")
for ax in (top, bottom):
    ax.legend(loc="lower right")
    ax.set(ylabel="Deaths per person-year", xlim=(-4, 102))
top.set_title(f"(a) {label(population)}, {label(sex).lower()}")
bottom.set(title="(b) Two invented populations", xlabel="Age (years)")
show(
    fig,
    "horiuchi2013-fig10",
    caption="""Gompertz's $a$ (stars) lies far from the ages fitted (grey band), and $M$
    (large dots) lies in their midst. Small dots are observed rates. The parameters of P
    and Q are ours.""",
    alt="""Above, death rates on a log scale for 1965 and 2005 with straight lines that
    fit old age and reach age 0 far below the infant rates. Below, two straight lines
    that cross in middle age.""",
)


# %%
@exhibit("support-horiuchi2013-gompertz")
def alternatives():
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


# %%
at_birth = fitted[fitted["age"] == 0].set_index("year")
old, new = at_birth.loc[1965], at_birth.loc[2005]
squares = alternatives.query("method == 'least squares, midpoint'")
squares = squares.set_index("year")["mode"]

# %% [markdown]
# **The level $a$ describes nobody.** It falls from {{ old["a"]:.6f }} in 1965 to
# {{ new["a"]:.6f }} in 2005. These are not the death rates of infants, which were
# {{ old["mx"] / old["a"]:.0f }} times as high in 1965 and
# {{ new["mx"] / new["a"]:.0f }} times as high in 2005. The same two fits say that the
# commonest age at death rose from {{ old["mode"]:.1f }} to {{ new["mode"]:.1f }}.
#
# **The level $a$ can rank populations the wrong way.** Q has a lower $a$ than P, which
# suggests lower mortality. But Q's line is steeper, and in old age its mortality is the
# higher. $M$ gets the order right: Q has the lower $M$.
#
# ### Our fits beside the paper's
#
# The paper's Gompertz modes are {{ in_paper("M_gompertz", year=1965):.1f }} for 1965
# and {{ in_paper("M_gompertz", year=2005):.1f }} for 2005. It does not say how it
# fitted the law. It probably used least squares on the log rates, which gives us
# {{ squares[1965]:.1f }} and {{ squares[2005]:.1f }}.
#
# A law's $M$ is only as good as the law, and in 2005 the log rates bend around the
# straight line. A {term}`P-spline` can follow such bends. By [the paper's
# recipe](#papers-recipe), it gives
#
# - {{ old["mode_pspline"]:.1f }} for 1965, where the paper has
#   {{ in_paper("M_pspline", year=1965):.1f }};
# - {{ new["mode_pspline"]:.1f }} for 2005, where the paper has
#   {{ in_paper("M_pspline", year=2005):.1f }}.
#
# ## With Makeham's constant
#
# Some risks, such as accidents, depend little on age. {term}`Makeham's constant` $c$
# adds them to a law:
#
# $$
# \mu(x) = c + \mu_s(x).
# $$
#
# The law now describes only $\mu_s$, the *senescent* part of the hazard, which rises
# with age. So its parameter is the mode that this part would have by itself, the
# {term}`senescent mode` $M_s$.
#
# The real mode $M$ is a little lower than $M_s$. The constant raises the hazard and
# lowers its relative growth, so the two meet at a younger age.
#
# The paper's example is a logistic law with a constant, which {cite:t}`horiuchi1990`
# fitted to Swedish women aged 55 to 95 in
# {{ makeham_years[0] }}–{{ makeham_years[1] }}. We fit it again, with the other two
# laws.


# %%
@exhibit("support-horiuchi2013-makeham")
def makeham():
    counts = modalage.load_hmd(
        population=makeham_population, sex="female", years=makeham_years
    ).pool_years()
    rows = []
    for model in ["gompertz", "logistic", "weibull"]:
        law = modalage.fit(counts, f"{model}-makeham", ages=(55, 95)).law
        modes = {"mode": law.mode, "senescent_mode": law.senescent_mode}
        share = 100 * law.parameters["c"] / law.hazard_at_mode
        labels = {"population": makeham_population, "sex": "female", "model": model}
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
show(
    pd.DataFrame(cells, laws),
    "support-horiuchi2013-makeham",
    caption="""With Makeham's constant, the mode of all deaths lies a little below the
    senescent mode. The paper's values are in brackets.""",
    alt="""A table of three laws with the mode, the senescent mode and the constant's
    share of the hazard at the mode.""",
)

# %% [markdown]
# The two modes are close because, by age $M$, the constant is a very small part of the
# hazard.
#
# ## How many live to the mode?
#
# Appendix E finds three quantities at the mode: the hazard $\mu(M)$, the share of
# newborns who survive $l(M)$, and the {term}`density` of deaths $d(M)$. The density is
# the product of the other two. Survival comes from the *cumulative hazard* $H(x)$,
# which adds up the hazard over the ages lived through:
#
# $$
# \begin{aligned}
# l(x) &= e^{-H(x)}, \\
# H(x) &= \int_0^x \mu(u)\,du.
# \end{aligned}
# $$
#
# So for each law we integrate the hazard, and then set $x = M$.
#
# ### Gompertz's law at the mode
#
# We found above that $a e^{bM} = b$. Taking logarithms gives the mode (equation E.1),
# and the left side is itself the hazard at the mode (E.2):
#
# $$
# M = \frac{\ln(b/a)}{b}, \qquad \mu(M) = b.
# $$
#
# The integral of $a e^{bu}$ is $(a/b)\,e^{bu}$. So
#
# $$
# \begin{aligned}
# H(x) &= \frac{a e^{bx} - a}{b}, \\
# H(M) &= \frac{b - a}{b} = 1 - \frac{a}{b}.
# \end{aligned}
# $$
#
# The level $a$ is tiny beside $b$, so $H(M)$ is very nearly 1. That gives equations E.3
# and E.4:
#
# $$
# \begin{aligned}
# l(M) &= e^{a/b - 1} \approx 1/e, \\
# d(M) &= b\,e^{a/b - 1} \approx b/e.
# \end{aligned}
# $$
#
# Whatever the level of mortality, the share who live to the mode is about
# $1/e = {{ 1 / np.e:.3f }}$.
#
# ### The logistic law at the mode
#
# Again $a e^{bM} = b$, so the mode is the same as Gompertz's (E.7). Putting $b$ for
# $a e^{bM}$ in the law gives the hazard there (E.8):
#
# $$
# M = \frac{\ln(b/a)}{b}, \qquad \mu(M) = \frac{b}{1 + b/g}.
# $$
#
# To integrate the hazard, call its denominator $w(x) = 1 + (a/g)\,e^{bx}$. The slope of
# $w$ is $(b/g)\,a e^{bx}$, which is $b/g$ times the hazard's numerator. So the hazard
# is $(g/b)\,w'/w$, and the integral of $w'/w$ is $\ln w$:
#
# $$
# H(x) = \frac{g}{b} \ln \frac{w(x)}{w(0)}.
# $$
#
# Now $w(0) = 1 + a/g$ and $w(M) = 1 + b/g$. That gives equations E.9 and E.10:
#
# $$
# \begin{aligned}
# l(M) &= \left(\frac{1 + b/g}{1 + a/g}\right)^{-g/b}, \\
# d(M) &= \frac{b}{1 + b/g}\;l(M).
# \end{aligned}
# $$
#
# This too is near $1/e$. To see why, drop the tiny $a/g$, and recall that $\ln(1 + z)$
# is slightly less than $z$ when $z$ is small. So $H(M) \approx (g/b) \ln(1 + b/g)$ is
# slightly less than 1, and $l(M)$ is slightly more than $1/e$.
#
# ### Weibull's law at the mode
#
# We found above that $a M^{b+1} = b$. Solving for $M$ gives equation E.12. The hazard
# at the mode equals the ageing rate there (E.13):
#
# $$
# \begin{aligned}
# M &= \left(\frac{b}{a}\right)^{1/(b+1)}, \\
# \mu(M) &= \frac{b}{M}.
# \end{aligned}
# $$
#
# Integrating $a u^b$ raises the power by one:
#
# $$
# H(x) = \frac{a\,x^{b+1}}{b + 1}, \qquad H(M) = \frac{b}{b + 1}.
# $$
#
# That gives equations E.14 and E.15:
#
# $$
# \begin{aligned}
# l(M) &= e^{-b/(b+1)}, \\
# d(M) &= \frac{b}{M}\,e^{-b/(b+1)}.
# \end{aligned}
# $$
#
# Weibull's $b$ is large for humans, so $b/(b+1)$ is a little under 1, and $l(M)$ is
# again a little over $1/e$.
#
# ### Checking the algebra
#
# A computer can check all of this without the formulas. It starts from each classical
# hazard, integrates it numerically, and searches for the peak of the density. We try
# each law at both ends of the range of $b$ that the paper calls usual.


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


# %%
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


@exhibit("support-horiuchi2013-formulas", ages=[40, 70, 95], decimals=digits)
def formulas(ages):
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
show(
    table,
    "support-horiuchi2013-formulas",
    formats=formats,
    caption="""Three of the formulas beside the values that a numerical search finds.
    The logistic has $g = 1$ here. The stored table has every comparison.""",
    alt="""A table of the mode, the survivors to it and the deaths at it for three laws,
    each by formula and by search. The pairs are equal.""",
)


# %% tags=["findings"]
@exhibit("support-horiuchi2013-survivors", years=[*range(1950, 2001, 10), 2009])
def survivors(years):
    """l(M) and d(M) among those alive at 30, by the P-spline and by each law."""
    rows = []
    for sex in papers.SEXES:
        counts = modalage.load_hmd(population, sex=sex, years=set(years))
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
# The formula and the numerical value agree to one part in a million in
# {{ (formulas["error"] <= 1e-6).sum() }} of our {{ len(formulas) }} comparisons. The
# table also shows how good the rule of $1/e$ is. It is nearly exact for Gompertz's law,
# and rough for Weibull's, where $l(M)$ reaches {{ table["$l(M)$"].max():.2f }}.
#
# Real populations follow the rule roughly, and mostly fall a little short of $1/e$. The
# laws describe adults only, so we count from age 30. In France from
# {{ survivors["year"].min() }} to {{ survivors["year"].max() }}, the share of
# 30-year-olds who reach $M$ runs from
# {{ survivors["observed_l"].min():.2f }} to {{ survivors["observed_l"].max():.2f }},
# depending on the year and sex.
#
# [The verdict on this paper](#verdict-horiuchi2013) says how its other claims fare.
