# %% [markdown]
# # Check a manuscript
#
# Suppose that you are refereeing a paper which prints a table of the modal age at
# death, $M$. You have the deaths and exposures that it used. Are its values right?
#
# You cannot simply estimate $M$ and compare, because authors follow different
# conventions. One of them alone moves every $M$ by half a year. So `check` recomputes
# the table under each common convention, finds the one *setting* that fits the whole
# table best, and then judges each value.
#
# ```bash
# modalage check table.csv counts.csv --output review.html
# ```
#
# The first file is the manuscript's table. The rest are the counts, in
# [any form that the package reads](your-data.md). The page `review.html` needs no other
# file, so you can attach it to your review. Without `--output`, the verdicts are
# printed as CSV. `--plot FILE` also draws them.
#
# ## A table with a slip
#
# Here is a small manuscript, made from the Danish sample. Its author fitted a
# {term}`P-spline` as the papers in this book do, and then mistyped one value.

# %%
import pandas as pd

import modalage

counts = modalage.load_sample()
women = counts.select(sex="female", years={1980, 1990, 2000, 2010})
own = modalage.estimate(women, "pspline", age_at="start", min_deaths=10, tail=False)
table = pd.DataFrame({"Year": own["year"], "M": own["mode"]})
table["SD(M+)"] = own["sd_above_mode"]
table.loc[2, "M"] += 0.6  # the slip
table.round(2)

# %% [markdown]
# Say that the manuscript states its rule for the last age, but nothing else. We give
# `check` that one option, and the women's counts.

# %% tags=["show-input"]
found = modalage.check(table.round(2), women, min_deaths=10)
found[["year", "measure", "printed", "recomputed", "verdict"]].round(3)

# %% [markdown]
# It finds the setting `{{ found["setting"][0] }}`. Under it,
# {{ (found["verdict"] == "reproduced").sum() }} values are reproduced, and the slip
# stands out.
#
# ## The verdicts
#
# | Verdict | Meaning |
# |:--|:--|
# | reproduced | Our value rounds to the printed digits |
# | close | It does not, but lies within a tolerance |
# | differs | It lies further off |
# | not checkable | The counts lack that population or year, or the method gives no such measure |
#
# The tolerance is {{ TOLERANCES["age"]:g }} year for an age, {{ TOLERANCES["gap"]:g }} year
# for a spread, and {{ TOLERANCES["other"]:.0% }} for anything else. The book's
# [ledger](../replication/ledger.md) judges the five papers by the same rule.
#
# The printed digits matter: 85.10 claims more than 85.1 does. A text file keeps that
# last zero. A number in a workbook has lost it, so it is given as many decimals as the
# other values of its measure.
#
# ## The settings that are tried
#
# | Option | Flag | What is tried |
# |:--|:--|:--|
# | `method` | `--method` | Every [method](methods.md) that suits the counts |
# | `age_at` | `--age-at` | The age group $[x, x+1)$ stands at its `midpoint`, or at its `start` |
# | `min_deaths` | `--min-deaths` | The fit uses every age, or stops where deaths fall to 10 or fewer |
# | `tail` | `--tail`, `--no-tail` | Deaths past the last fitted age are counted, or left out |
# | `rates` | `--rates` | A life table's oldest rates are `raw`, or `smoothed` as HMD's are |
#
# Only {term}`Kannisto's formula` and {term}`DDT` use a life table, and so `rates`.
#
# An option that you give is held fixed. So give what the manuscript states, which also
# makes the search quicker. Other options of `estimate`, such as `--ages`, are not
# searched: give them if the authors did not use our defaults. A surface (`pspline2d`)
# is fitted from the table's first year to its last, unless you give `--years`.
#
# A setting earns {{ POINTS["reproduced"] }} points for each value that it reproduces,
# and {{ POINTS["close"] }} for each that is close. So one slip, however large, costs
# the true setting only a few points. The search ends in one of three ways.
#
# | Outcome | When | In `flags` |
# |:--|:--|:--|
# | The table fits | The best setting reproduces {{ ENOUGH:.0% }} of the values | |
# | It fits roughly | That many are at least close, as they may be if the counts were revised | `rough-fit` |
# | No setting fits | Fewer are. The verdicts are then those of the nearest setting | `no-setting-fits` |
#
# Often a table cannot tell two settings apart. If another one fits, and trails the best
# by no more than one value's points, `check` says so and adds the flag
# `several-settings`.
#
# ## Two tables from the papers
#
# Ouellette and Bourbeau (2011) print these values for Japan and France in their text.
# The empty cells are those that they do not print.

# %% tags=["remove-input"]
import warnings

from modalage.compendium import exhibit, papers, show
from modalage.plotting.check import misses
from modalage.studies.check.review import ENOUGH, MOST_VALUES, POINTS  # noqa: F401
from modalage.studies.check.verdicts import TOLERANCES  # noqa: F401 (the prose)

MEASURES = {"M_pspline": "M", "M_kannisto": "M", "sd_above_mode": "SD(M+)"}


def as_printed(claims):
    """Those values that are printed exactly for one year, laid out as a table."""
    claims = claims[claims["quantity"].isin(list(MEASURES))]
    claims = claims.query("type == 'value' and precision != 'approximate'")
    claims = claims[claims["year"].str.isdigit()]
    cells = claims.assign(measure=claims["quantity"].map(MEASURES))
    wide = cells.pivot(index=papers.KEYS, columns="measure", values="printed")
    return wide.fillna("").rename_axis(columns=None).reset_index()


def checked(printed):
    counts = modalage.load_hmd(printed["population"].unique().tolist())
    # The flags say what the notes would.
    with warnings.catch_warnings(action="ignore", category=modalage.DataWarning):
        return modalage.check(printed, counts)


CLAIMS = papers.claims()
OUELLETTE = as_printed(
    CLAIMS.query("paper == 'ouellette2011' and population in ['JPN', 'FRACNP']")
)
CANUDAS = as_printed(CLAIMS.query("exhibit == 'canudas2008-tab3'"))
show(OUELLETTE.rename(columns={name: name.title() for name in papers.KEYS}))


# %% tags=["remove-input"]
@exhibit("support-manual-check", decimals={"recomputed": 3})
def ouellette():
    return checked(OUELLETTE)


@exhibit("support-manual-check-table3", decimals={"recomputed": 3})
def canudas():
    return checked(CANUDAS)


def outcome(found):
    flags = found["flags"][0]
    if "no-setting-fits" in flags:
        return "no setting fits the table"
    return "the table fits" + " roughly" * ("rough-fit" in flags)


show(
    misses(ouellette),
    "support-manual-check",
    caption="""Each value that Ouellette and Bourbeau print for Japan and France, less
    ours from today's counts. This is the picture that `--plot` draws.""",
    alt="""Two dot plots, for the mode and for the spread. Most dots lie near zero, and
    a few lie several tenths of a year to the right.""",
)
tally = ouellette["verdict"].value_counts()

# %% [markdown]
# On today's counts, {{ outcome(ouellette) }}. The best setting is
# `{{ ouellette["setting"][0] }}`. Of the {{ len(ouellette) }} values it reproduces
# {{ tally.get("reproduced", 0) }}, and {{ tally.get("close", 0) }} more are close.
#
# A value that differs need not be a slip. HMD has revised its counts since 2011, and
# [the ledger](../replication/ledger.md) traces the Japanese misses to that. The paper's
# American values fit worse still. So ask the authors for their own download, if you can.
#
# Canudas-Romo's [Table 3](#canudas2008-tab3) prints {{ len(canudas) }} values of $M$.
# Here {{ outcome(canudas) }}, and the nearest reproduces only
# {{ (canudas["verdict"] == "reproduced").sum() }}. That is the right answer: the
# values are five-year moving averages, which is not among the conventions that `check`
# tries. When no setting fits, read the paper's methods again before you doubt its
# numbers.
#
# ## Writing the table
#
# The table may be a text file or a workbook, with decimal points or commas. Copy it as
# the manuscript has it. This one, for example, has two rows of headers:
#
# ```text
# Country;Year;M;;SD(M+);
# ;;Women;Men;Women;Men
# Japan;1990;;;6,3;7,1
# ;2009;91,4;85,6;;
# ```
#
# Each value needs a measure, and the labels that pick its counts: a population, a sex,
# a year, and any other that the counts have.
#
# - A label may stand in a column, in a header, or in a title above the table. One that
#   is left blank is taken from the row above.
# - A label that all the counts share may be left out. `--population`, `--sex` and
#   `--years` can narrow the counts to one.
# - A period such as 2010-2014 means the deaths and exposures of those years, added up.
# - A footnote's mark or an interval after a value is ignored.
# - A column or row that is not understood is left out, and a note names it.
#
# A measure may be called as `estimate` calls it, such as `mode` or `e_dagger`. It may
# also have its usual symbol: `M`, `SD(M+)`, `SD(M-)`, `d(M)`, `l(M)` or `mu(M)`. All
# measures describe those alive at age 10. So life expectancy is checked only as `e10`,
# and a `d(M)` or an `l(M)` that counts from birth will be lower than ours.
#
# One table has one setting. If a manuscript compares methods, check each method's
# values in a file of their own. A table may have up to {{ MOST_VALUES:, }} values.
