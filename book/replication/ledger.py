# %% [markdown]
# # The ledger
#
# Each of the {{ len(ledger) }} claims that the five papers print is judged against this book's tables
# by the rules below. The list of claims, `data/claims.csv`, is model-labelled, and so is the reading
# that turns a sentence into a test. HMD has revised its data since the papers were written, so a claim that
# differs today may have been right on its authors' download. The authors were not consulted.
# [Go to the claims](#ledger-claims).

# %% tags=["hide-input"]
from IPython.display import HTML, Markdown, display
from modalage.compendium import exhibit, late
from referee import Tables, judge_all, pages, read_claims
from referee.judging import COLUMNS
from referee.selection import LATEST  # noqa: F401 (the prose prints it)
from referee.verdicts import TOLERANCES  # noqa: F401 (the prose prints it)

claims = read_claims()
vintage = late.table("support-ledger-2011") if "support-ledger-2011" in late.facts() else None
judged = judge_all(Tables(late.table, claims), vintage)


@exhibit("ledger")
def ledger():
    # Years stand beside rates here, so each number is rounded by its own size, not its column's.
    return judged[COLUMNS].astype({"recomputed": object})


@exhibit("support-claims")
def grounds():
    """What each claim rests on: a model or data, which populations, and whether the 2011 data cover them."""
    return judged[["id", "basis", "populations", "in_2011"]]


# %% [markdown]
# ## Verdicts on values
#
# A value is **reproduced** if ours rounds to the printed digits, allowing for the rounding of any printed
# inputs. Otherwise it is **close** within these bounds, and **differs** beyond them.
#
# | Kind of value | Close within |
# |:--|:--|
# | Ages and life expectancies | {{ TOLERANCES["age"]:g }} year |
# | Gaps, spreads and RMSEs | {{ TOLERANCES["gap"]:g }} year |
# | Calendar years | {{ TOLERANCES["calendar year"]:g }} years |
# | Anything else | {{ TOLERANCES["other"]:.0% }} of the printed value |
#
# A value printed as approximate is also reproduced within these bounds, and close within twice them.
# A value printed as a bound ("over", "at most") can be missed on one side only.
#
# A claim is **not checkable** for three reasons only: it quotes another author's result, it is about data
# outside HMD, or it has no testable content.
#
# ## Verdicts on statements
#
# A trend, an ordering or an identity is reduced to one number, which the ledger shows as *recomputed* and
# its note describes. A plain comparison (rises, exceeds, is above 85) holds or differs, and is never close.
# A vaguer word takes its thresholds from this table, which is the same for every claim.

# %% tags=["remove-input"]
display(Markdown(pages.vocabulary()))

# %% [markdown]
# - The early, middle and late years of a decade end in 0 to 3, 4 to 6 and 7 to 9. Where such a phrase starts
#   or ends a span, it is the year that ends in 2, 5 or 8. "About 1970" is 1968 to 1972.
# - An event that is dated to a period is close within {{ TOLERANCES["calendar year"]:g }} years of it.
# - "Latest years" are a series' last {{ LATEST["latest years"] }}, "recent years" its last
#   {{ LATEST["recent years"] }}, and "recent decades" its last {{ LATEST["recent decades"] }}.
# - A series rises "throughout" or "steadily" if every ten-year change is upward.
# - A claim with several parts, or about several series, gets the verdict of its worst one, unless the paper
#   itself says "most" or "on average".
#
# ## Causes
#
# A cause is given only on evidence: the claim must get a better verdict in a second computation, which the
# note reports after "Tried". Where several do, the best verdict names the cause. The verdict itself stays.
#
# | Cause | The claim does better with |
# |:--|:--|
# | misprint | a corrected printed value, input or formula |
# | unstated choice | a setting that the paper does not give |
# | our method | another method in place of ours |
# | data revision | the same rule on the 2011 HMD data (Japan, Denmark, Sweden and Switzerland) |
#
# Without such evidence, a claim about data is marked *original data unavailable* if we have no earlier
# vintage of its populations to try. Any other is *unexplained*.
#
# (ledger-claims)=
# ## The claims
#
# Each claim's rule is in `book/replication/rules/`, under the claim's number.
# {download}`Download the ledger (CSV) <{{ late.link("ledger", "csv") }}>`.

# %% tags=["remove-input"]
display(HTML(pages.searchable(ledger, claims)))
display(Markdown(pages.printable(ledger, claims)))
