# ---
# jupyter:
#   modalage:
#     reads: [ledger, support-checks, "*20[0-9][0-9]*", "support-alternatives-*"]
# ---

# %% [markdown]
# # How claims are judged
#
# The [ledger](ledger.md) holds every claim to the same standards, which this page gives. It also has
# [the tables](#rules-tables) that the claims rest on, and [each claim's rule](#rules-files) as it is written.

# %% tags=["hide-input"]
from IPython.display import HTML, Markdown, display

from modalage.compendium import late, papers
from modalage.compendium.referee import links, pages, rule_files
from modalage.compendium.referee.ledger import cited
from modalage.compendium.referee.selection import LATEST  # noqa: F401 (the prose prints it)
from modalage.compendium.referee.trials import MOST  # noqa: F401
from modalage.compendium.referee.verdicts import TOLERANCES  # noqa: F401

claims, files, facts = papers.claims(), rule_files(), late.facts()
entries = pages.entries(late.table("ledger"), late.table("support-checks"), claims)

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
# | An $R^2$ | {{ TOLERANCES["R²"]:.0% }} of what the printed value leaves unexplained |
# | Anything else, and the age at which a phase begins | {{ TOLERANCES["other"]:.0% }} of the printed value |
#
# A value printed as approximate is also reproduced within these bounds, and close within twice them.
# A value printed as a bound ("over", "at most") can be missed on one side only. Where few digits are
# printed these rules are lenient: "about 7" is reproduced within half a unit, and a mode in Canudas-Romo's
# Table 1 within the half year that the rounding of its input allows.
#
# Numbers and parameters are judged as printed, even where we think them misprinted. A formula with a slip of
# the pen, which may be our copy's, is judged as restored, and its rule says so.
#
# A claim is **not checkable** for three reasons only: it quotes another author's result, it is about data
# outside HMD, or it has no testable content.
#
# ## Verdicts on statements
#
# A trend, an ordering or an identity is reduced to one number, which the ledger shows
# and describes. A plain comparison (rises, exceeds, is above 85) holds or differs, and is never close.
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
#   itself says "most" or "on average", or allows an exception.
#
# (rules-causes)=
# ## Causes
#
# A miss gets a cause only where a trial shows it. A trial judges the claims again, under another reading of
# the paper, on older counts, or both. **The verdict itself stays.** A trial names the cause if
#
# 1. it reproduces the claim, or removes {{ MOST:.0% }} of the miss, and
# 2. among all the claims that it bears on, it improves more verdicts than it worsens, or worsens none. Older
#    counts must pass this country by country, and a choice on older counts must beat those counts alone.
#
# | Cause | The trial takes |
# |:--|:--|
# | misprint | a corrected value or parameter |
# | loose wording | the paper's own numbers or formulas, or a narrower sense, in place of its words |
# | unstated choice | a setting that the paper does not give |
# | our method | another method in place of ours |
# | data revision | the HMD counts nearest the paper's download |
# | possible data revision | [counts that we altered](#alternatives-usa) until they fitted |
#
# Any other miss has *no cause found*, and its entry lists what was tried. A trial that we chose with the
# printed values in view says that it was found by search or by tuning.
#
# (rules-vintage)=
# ## Judging on your own vintage
#
# We have none of the authors' downloads. The manual of the R package bage says that HMD's page of zipped
# files has a table of "Previous Versions". We could not see how far back it goes, but with an HMD account you
# can. Take the `Deaths_1x1` and `Exposures_1x1` files of the version nearest a paper's download, and run
#
# ```bash
# modalage referee path/to/version --paper ouellette2011 --output verdicts.csv
# ```
#
# This reruns the paper's notebooks with those counts, takes any population or year that they lack from the
# book's snapshot, and applies the same rules. It lists each claim that they bear on, with its verdict there
# and in the book. Without `--paper` it judges all five, which takes a minute or two.
#
# (rules-tables)=
# ## The tables that claims rest on

# %% tags=["remove-input"]
items = []
for id in cited(facts, files, claims):
    count = sum(id in tables for tables in entries["tables"])
    back = links.to_claims(f"{count} claim{'s' * (count > 1)}", q=id)
    name = id if links.exhibit_name(id) != id else ""
    table = f"{name.split('-')[0]} {links.to_table(id, facts[id])}"
    items.append(f"<li>{table}: {back if count else 'a trial'}</li>")
display(HTML(f"<ul>{''.join(items)}</ul>"))

# %% [markdown]
# (rules-files)=
# ## The rules
#
# They are in `book/replication/rules/`, two files for each paper. A *look-up*, in YAML, names a `table`, its
# rows (`where`), a `column`, how to `reduce` it to a number, and the `test`. Where it is silent it takes the
# claim's own exhibit, rows and quantity, and compares with the printed value. A harder claim is a Python
# function that yields its checks. The `trials` close each YAML file. The numbers that open a rule lead to its
# claims.

# %% tags=["remove-input"]
lines = links.rule_lines(files, claims)
listings = [links.listing(name, files[name], lines) for name in files]
style = (
    "pre.rules span { scroll-margin-top: 4rem } pre.rules :target { background: #8884 }"
)
display(HTML(f"<style>{style}</style>{''.join(listings)}"))
