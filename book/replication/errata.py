# %% [markdown]
# (ledger-errata)=
# # Errata
#
# This page has three lists, which should not be confused.
#
# - [Errors](#errata-errors) are misprints, and places where a paper contradicts itself
#   or its own mathematics.
# - [Unstated choices and loose wording](#errata-loose) are not errors. But a reader who
#   recomputes the paper needs to know of them.
# - [Our conjectures](#errata-conjectures) are guesses that fit the printed numbers. We
#   cannot show that they are true.

# %% tags=["remove-cell"]
import numpy as np

from modalage import Gompertz
from modalage.compendium import papers, results
from modalage.compendium.referee.links import erratum  # noqa: F401 (the prose calls it)

claims = papers.claims()
printed = claims["printed"]
ledger = results.table("ledger").set_index("id")
ours = ledger["recomputed"].replace("", "nan").astype(float)

shift = results.table("support-horiuchi2013-shift")
gains = shift.query("model == 'logistic-makeham'").set_index("age")["gain"]
formulas = results.table("support-horiuchi2013-formulas")
alive = formulas.query("quantity == 'l(M)'")["formula"]

siler = results.table("support-canudas2008-siler")
siler = siler.set_index(["parameters", "method", "t"])
table_1 = results.table("canudas2008-tab1").query("population != 'average'")
average = table_1.groupby("sex")["mode"].mean()
table_2 = results.table("canudas2008-tab2")
in_steps = table_2.query("model == 'Gompertz' and method == 'steps'")["sd_about_mode"]
table_3 = claims.query("exhibit == 'canudas2008-tab3'")
table_3 = table_3.groupby(["population", "year", "quantity"])["printed"].last()
alpha = float(table_3["GBRTENW", "1995", "gompertz_alpha"])
beta = float(table_3["GBRTENW", "1995", "gompertz_beta"])
england = Gompertz.from_classical(np.exp(alpha), beta)
rebuilt = results.table("support-canudas2008-from-printed-mode")
rebuilt = rebuilt.set_index(["population", "year"])["sd_about_mode"]
growth = float(printed["canudas2008-004"]) / float(printed["canudas2008-001"])

offset = results.table("support-vazquez2024-offset").query("population == ''")
offset = offset.set_index("method")

# %% [markdown]
# (errata-errors)=
# ## Errors
#
# ### Horiuchi et al. (2013)
#
# 1. **The paper's R code gives an $M$ that is half a year too low.** The code places
#    the age group $[x, x+1)$ at age $x$, although its deaths occur at $x + 1/2$ on
#    average. Differences and trends are not affected. {{ erratum("half-year") }}
# 2. **Equation 5 lacks its denominator**, $1 + (b/g)e^{b(x-M)}$. Without it, the
#    logistic law repeats the Gompertz law. Equation 8 has the denominator. Once it is
#    restored, the formula is {{ ledger.at["horiuchi2013-063", "verdict"] }}.
#    {{ erratum("equation-5") }}
# 3. **Inequality C.6 needs more than a rising hazard.** The inequality says that a
#    shift adds less to the life expectancy $e(x)$, the higher the age $x$ is. That can
#    fail if the hazard has a constant (Makeham) term. Our example gains
#    {{ gains[0]:.2f }} years at birth, but {{ gains.max():.2f }} at age
#    {{ gains.idxmax():g }}. {{ erratum("inequality-c6") }}
# 4. **Three subscripts are misprinted.** In Appendix C, $e_{x+y}$ should be $e_{x+u}$,
#    and $e_v$ should be $e_y$. In the rule for the last age of a fit, $i \le i$ should
#    be $i \le j$. {{ erratum("subscripts") }}
#
# ### Canudas-Romo (2008), working paper
#
# The paper measures the spread of deaths by their standard deviation about the mode,
# which it calls SDM.
#
# 1. **Table 2's title has the wrong $\alpha_3$**, the level of old-age mortality in the
#    Siler model. The title gives {{ printed["canudas2008-218"] }}, which makes $M$
#    {{ siler.at[("Figure 3b", "exact", 0), "mode"]:.1f }} at time 0. But the table
#    prints an $M$ of {{ printed["canudas2008-238"] }}. Figure 3a has
#    $\alpha_3$ = {{ printed["canudas2008-225"] }}, which gives
#    {{ siler.at[("Figure 3a", "exact", 0), "mode"]:.1f }}. {{ erratum("alpha3") }}
# 2. **The smallest SDM of the Siler model is misprinted.** The text has
#    {{ printed["canudas2008-063"] }}, and Table 2 has {{ printed["canudas2008-264"] }}.
#    The table is right. With $\alpha_3 = -11$ and the text's other parameters, a life
#    table in one-year steps gives
#    {{ siler.at[("Text with -11", "steps", 400), "sd_about_mode"]:.2f }}.
#    {{ erratum("smallest-sdm") }}
# 3. **Table 3's interval stands under the wrong heading**, in our copy. It is the
#    distance from $M$ down to the age that 90% reach, not 75%. For England and Wales
#    the starred row prints {{ printed["canudas2008-293"] }}. That row's parameters give
#    {{ ours["canudas2008-293"]:.1f }} for 90%, and
#    {{ england.survival_interval(0.75):.1f }} for 75%. {{ erratum("interval") }}
# 4. **The text names only the USA as an exception to the falling spread.** But in
#    Table 3 Japan's SDM rises too, from {{ table_3["JPN", "1990", "sd_about_mode"] }}
#    in 1990 to {{ table_3["JPN", "1995", "sd_about_mode"] }} in 1995.
#    {{ erratum("exceptions") }}
#
# ### Ouellette and Bourbeau (2011), both papers
#
# 1. **The two papers disagree about the USA.** In the paper on surfaces, women's $M$
#    falls to {{ printed["ouellette2011surfaces-013"] }} in 2006. In the other paper it
#    rises to {{ printed["ouellette2011-027"] }} in 2007. We get
#    {{ ours["ouellette2011surfaces-013"]:.1f }} for 2006 and
#    {{ ours["ouellette2011-027"]:.1f }} for 2007. Each may be right on its own
#    download, if [HMD revised the counts](#alternatives-usa) between the two.
#    {{ erratum("usa") }}
# 2. **Figures 2 and 3 of the journal article have two last years.** Their captions say
#    2009, and the text says 2008. {{ erratum("last-year") }}
#
# ### Vazquez-Castillo et al. (2024)
#
# 1. **Kannisto's "overestimate" comes from mixing two conventions for age.** His
#    formula gives an exact age. The paper's other methods place each age group at its
#    start, and so are half a year too low. Kannisto's $M$ lies
#    {{ offset.at["pspline", "start"]:.2f }} year above such a P-spline's. It lies only
#    {{ offset.at["pspline", "midpoint"]:.2f }} above that of a P-spline which uses
#    midpoints. We infer the paper's convention from its formulas, and have not run its
#    code. {{ erratum("overestimate") }}
# 2. **The logistic law's exponent should be $a + bx$**, not $ax + bx$. Only then is the
#    mode $(\ln b - a)/b$. {{ erratum("exponent") }}
# 3. **P-splines do not penalise the number of knots.** They penalise the differences
#    between neighbouring coefficients.
# 4. **Two cross-references are wrong.** Equation 8 is the discrete form of equation 2,
#    not of equation 3. The condition that is not centred is 9.3, not 9.2.
#
# (errata-loose)=
# ## Unstated choices and loose wording
#
# ### Horiuchi et al. (2013)
#
# - **The share who survive to $M$ is less near $1/e$ than the paper says.** Its own
#   formulas put that share up to {{ alive.max() / np.exp(-1) - 1:.0% }} higher.
#   {{ erratum("one-over-e") }}
#
# ### Canudas-Romo (2008), working paper
#
# - **The models' values come from a life table in one-year steps**, which the paper
#   does not say. The Siler model's life expectancy is printed as
#   {{ printed["canudas2008-050"] }}. We get
#   {{ siler.at[("Text", "steps", 0), "e0"]:.1f }} in steps, but
#   {{ ours["canudas2008-050"]:.1f }} by exact integration. {{ erratum("steps") }}
# - **Table 1's average row is not the mean of its column.** It is the $M$ that follows
#   from that row's own parameters. The row has {{ printed["canudas2008-208"] }} for
#   women, whose column has the mean {{ average["female"]:.1f }}. It has
#   {{ printed["canudas2008-212"] }} for men, whose mean is {{ average["male"]:.1f }}.
#   {{ erratum("average-row") }}
# - **The "infant mortality" of {{ printed["canudas2008-049"] }} per thousand is the
#   hazard at birth.** The probability of dying in the first year is
#   {{ 1000 * siler.at[("Text", "exact", 0), "q0"]:.0f }} per thousand.
#   {{ erratum("infant-mortality") }}
# - **Dutch life expectancy is said to have almost doubled.** The printed
#   {{ printed["canudas2008-004"] }} is {{ growth:.2f }} times the printed
#   {{ printed["canudas2008-001"] }}. {{ erratum("almost-double") }}
#
# ### Ouellette and Bourbeau (2011), both papers
#
# - **"A third of the time" is nearer a half.** Japanese women's spread fell from 1947
#   to the mid-1960s. By the paper's own dates, a like fall took French and Canadian
#   women from about 1920 to 1960. {{ erratum("a-third") }}
# - **US men are said to be still compressing.** Yet their printed spread,
#   {term}`SD(M+)`, rises from {{ printed["ouellette2011-085"] }} in 2002 to
#   {{ printed["ouellette2011-088"] }} in 2007. {{ erratum("us-men") }}
# - **"max" stands for "argmax"** in the definition of $M$, which is the age of the
#   maximum and not its height. Horiuchi et al. write it so too.
#
# (errata-conjectures)=
# ## Our conjectures
#
# Both are about Canudas-Romo (2008).
#
# - **Table 2's SDM for the Gompertz model may have been copied down its column.** Every
#   row has {{ printed["canudas2008-061"] }}. In one-year steps that is the value at
#   time 0, which then grows to {{ in_steps.max():.2f }}. {{ erratum("copied-sdm") }}
# - **Table 3's five-year average of $M$ may be a year late**, while that of the deaths
#   at the mode is centred. We [found this by search](alternatives.md).
#   {{ erratum("window") }}
#
# One thing looks like a copying slip, but seems not to be. Table 3 gives the Dutch SDM
# as {{ table_3["NLD", "1985", "sd_about_mode"] }} in 1985, and again as
# {{ table_3["NLD", "1990", "sd_about_mode"] }} in 1990. When we measure the spread
# around the paper's own modes, we get {{ rebuilt["NLD", 1985]:.2f }} and
# {{ rebuilt["NLD", 1990]:.2f }}, which are also almost equal.
