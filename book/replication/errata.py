# ---
# jupyter:
#   modalage:
#     reads: [ledger, "canudas2008-tab*", "support-*20[0-9][0-9]-*"]
# ---

# %% [markdown]
# (ledger-errata)=
# # Errata
#
# These are places where a paper disagrees with itself or with its own mathematics. We read text copies of
# the papers, so a broken formula may be a fault of our copy.

# %% tags=["hide-input"]
import numpy as np

from modalage import Gompertz
from modalage.compendium import late, papers
from modalage.compendium.referee.links import erratum  # noqa: F401 (the prose calls it)

claims, ledger = papers.claims(), late.table("ledger").set_index("id")
printed, ours = claims["printed"], ledger["recomputed"].replace("", "nan").astype(float)
shift = late.table("support-horiuchi2013-shift").query("model == 'logistic-makeham'")
gains = shift.set_index("age")["gain"]
alive = late.table("support-horiuchi2013-formulas").query("quantity == 'l(M)'")[
    "formula"
]
siler = late.table("support-canudas2008-siler").set_index(["parameters", "method", "t"])
table_2 = late.table("canudas2008-tab2").query(
    "model == 'Gompertz' and method == 'steps'"
)
in_steps = table_2["sd_about_mode"]
table_1 = late.table("canudas2008-tab1").query("population != 'average'")
average = table_1.groupby("sex")["mode"].mean()
table_3 = claims.query("exhibit == 'canudas2008-tab3'")
table_3 = table_3.groupby(["population", "year", "quantity"])["printed"].last()
alpha, beta = (
    float(table_3["GBRTENW", "1995", f"gompertz_{x}"]) for x in ["alpha", "beta"]
)
england = Gompertz.from_classical(np.exp(alpha), beta)
rebuilt = late.table("support-canudas2008-from-printed-mode")
rebuilt = rebuilt.set_index(["population", "year"])
offset = late.table("support-vazquez2024-offset").query("population == ''")
offset = offset.set_index("method")

# %% [markdown]
# ## Horiuchi et al. (2013)
#
# 1. **The R recipe gives an $M$ that is half a year too low.** It places the age group $[x, x+1)$ at $x$.
#    Differences and trends are unaffected. See [Sensitivity](sensitivity.md). {{ erratum("half-year") }}
# 2. **Equation 5 lacks its denominator**, $1 + (b/g)e^{b(x-M)}$, and so repeats the Gompertz form. Equation 8
#    has it. Restored, the formula is {{ ledger.at["horiuchi2013-063", "verdict"] }}.
#    {{ erratum("equation-5") }}
# 3. **Inequality C.6 needs more than a rising hazard.** It says that a shift adds less to $e(x)$ the higher
#    $x$ is. With a Makeham term, our example gains {{ gains[0]:.2f }} years at birth and
#    {{ gains.max():.2f }} at age {{ gains.idxmax():g }}. {{ erratum("inequality-c6") }}
# 4. **Subscripts.** In Appendix C, $e_{x+y}$ should be $e_{x+u}$, and $e_v$ should be $e_y$. In the
#    ten-deaths rule, $i \le i$ should be $i \le j$. {{ erratum("subscripts") }}
# 5. **$\ell(M)$ is less near $1/e$ than is said.** The paper's own formulas put it up to
#    {{ alive.max() / np.exp(-1) - 1:.0% }} higher. {{ erratum("one-over-e") }}
#
# ## Canudas-Romo (2008), working paper
#
# 1. **Table 2's title has the wrong $\alpha_3$.** It gives {{ printed["canudas2008-218"] }}, which makes
#    $M$ {{ siler.at[("Figure 3b", "exact", 0), "mode"]:.1f }} at time 0. The table prints
#    {{ printed["canudas2008-238"] }}, and the {{ printed["canudas2008-225"] }} of Figure 3a gives
#    {{ siler.at[("Figure 3a", "exact", 0), "mode"]:.1f }}. {{ erratum("alpha3") }}
# 2. **The smallest Siler deviation is misprinted.** The text has {{ printed["canudas2008-063"] }} and
#    Table 2 has {{ printed["canudas2008-264"] }}. One-year steps give
#    {{ siler.at[("Text with -11", "steps", 400), "sd_about_mode"]:.2f }}. {{ erratum("smallest-sdm") }}
# 3. **The Gompertz deviation seems copied down its column.** The printed {{ printed["canudas2008-061"] }} is
#    the value at time 0 in one-year steps, which grows to {{ in_steps.max():.2f }} by the end.
#    {{ erratum("copied-sdm") }}
# 4. **The models' values come from a life table in one-year steps**, which the paper does not say. Siler's
#    life expectancy is printed as {{ printed["canudas2008-050"] }}. It is
#    {{ siler.at[("Text", "steps", 0), "e0"]:.1f }} in steps, and {{ ours["canudas2008-050"]:.1f }} exactly.
#    {{ erratum("steps") }}
# 5. **"Infant mortality" of {{ printed["canudas2008-049"] }} per thousand is the hazard at birth.** The
#    probability of dying in the first year is {{ 1000 * siler.at[("Text", "exact", 0), "q0"]:.0f }} per
#    thousand. {{ erratum("infant-mortality") }}
# 6. **Dutch life expectancy did not almost double.** The printed {{ printed["canudas2008-004"] }} is
#    {{ float(printed["canudas2008-004"]) / float(printed["canudas2008-001"]):.2f }} times the printed
#    {{ printed["canudas2008-001"] }}. {{ erratum("almost-double") }}
# 7. **Table 1's average row is not the mean of its column.** It has {{ printed["canudas2008-208"] }} for
#    women and {{ printed["canudas2008-212"] }} for men, where the means are {{ average["female"]:.1f }} and
#    {{ average["male"]:.1f }}. It follows from the row's own parameters.
#    {{ erratum("average-row") }}
# 8. **Table 3's interval is the 90% one**, although in our copy it stands under 75%. England and Wales's
#    starred row prints {{ printed["canudas2008-293"] }}. Its parameters give
#    {{ ours["canudas2008-293"]:.1f }} for 90%, and {{ england.survival_interval(0.75):.1f }} for 75%.
#    {{ erratum("interval") }}
# 9. **Table 3's average of $M$ seems to be a year late**, while that of $d(M)$ is centred. We
#    [found this by search](alternatives.md). {{ erratum("window") }}
# 10. **The text names only the USA as an exception to the falling spread.** Table 3 has a rise for Japan too,
#     from {{ table_3["JPN", "1990", "sd_about_mode"] }} in 1990 to
#     {{ table_3["JPN", "1995", "sd_about_mode"] }} in 1995. {{ erratum("exceptions") }}
#
# Table 3's repeated values look like copying slips, but seem not to be. The Dutch deviation is
# {{ table_3["NLD", "1985", "sd_about_mode"] }} in 1985 and {{ table_3["NLD", "1990", "sd_about_mode"] }}
# in 1990. Put into our life tables at whole ages, the printed modes give
# {{ rebuilt.at[("NLD", 1985), "sd_about_mode"]:.2f }} and
# {{ rebuilt.at[("NLD", 1990), "sd_about_mode"]:.2f }}.
#
# ## Ouellette and Bourbeau (2011), both papers
#
# 1. **The two papers disagree about the USA.** The women's $M$ falls to
#    {{ printed["ouellette2011surfaces-013"] }} in 2006 in the paper on surfaces, and rises to
#    {{ printed["ouellette2011-027"] }} in 2007 in the other. We get
#    {{ ours["ouellette2011surfaces-013"]:.1f }} and {{ ours["ouellette2011-027"]:.1f }}. A revision between
#    their downloads [could do that](#alternatives-usa), which we cannot verify. {{ erratum("usa") }}
# 2. **"A third of the time" is nearer a half.** By the paper's own dates, Japanese women took from 1947 to
#    the mid-1960s for the fall that took French and Canadian women from about 1920 to 1960.
#    {{ erratum("a-third") }}
# 3. **US men are said to be still compressing**, although their printed SD(M+) goes from
#    {{ printed["ouellette2011-085"] }} in 2002 to {{ printed["ouellette2011-088"] }} in 2007.
#    {{ erratum("us-men") }}
# 4. **Figures 2 and 3 end in 2009** by their captions, and in 2008 by the text. {{ erratum("last-year") }}
# 5. **"max" stands for "argmax"** in the definition of $M$, in both papers and in Horiuchi et al.
#
# ## Vazquez-Castillo et al. (2024)
#
# 1. **Kannisto's "overestimate" mixes two age conventions.** His formula gives exact age. It lies
#    {{ offset.at["pspline", "start"]:.2f }} year above a P-spline that places each age group at its start,
#    and {{ offset.at["pspline", "midpoint"]:.2f }} above one that uses midpoints. We infer the paper's
#    convention from its formulas, and have not run its code. {{ erratum("overestimate") }}
# 2. **The logistic exponent $ax + bx$ should be $a + bx$.** Only then is the mode $(\ln b - a)/b$.
#    {{ erratum("exponent") }}
# 3. **P-splines penalise differences between neighbouring coefficients**, not the number of knots.
# 4. **Cross-references.** Equation 8 discretises equation 2, not 3. The condition that is not centred is
#    9.3, not 9.2.
