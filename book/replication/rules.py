# %% [markdown]
# # How claims are judged
#
# A *claim* is one thing that a paper prints, and [the ledger](ledger.md) gives each a
# verdict. This page explains how. It first gives the standards for values and for
# statements, and then the search for causes. It ends with
# [the tables](#rules-tables) that the claims rest on, and
# [each claim's rule](#rules-files) as it is written.

# %% tags=["remove-cell"]
from IPython.display import HTML, Markdown, display

from modalage.compendium import papers, results
from modalage.compendium.referee import pages
from modalage.compendium.referee.causes import MANY, OWN_TIME  # noqa: F401 (the prose)
from modalage.compendium.referee.ledger import cited
from modalage.compendium.referee.rulebook import read_rules, rule_files
from modalage.compendium.referee.selection import LATEST  # noqa: F401
from modalage.compendium.referee.trials import MOST  # noqa: F401
from modalage.studies.check.verdicts import TOLERANCES, for_value  # noqa: F401

claims = papers.claims()
files = rule_files()
facts = results.facts("*20[0-9][0-9]*", "support-alternatives-*")
entries = pages.entries(
    results.table("ledger"), results.table("support-checks"), claims
)
example = for_value("85.1", "age")

# %% [markdown]
# ## Verdicts on values
#
# A value is **reproduced** if our result rounds to the printed digits. If not, it is
# **close** when our result lies within the tolerance below. Beyond that it **differs**.
#
# | Kind of value | Tolerance |
# |:--|:--|
# | An age or a life expectancy | {{ TOLERANCES["age"]:g }} year |
# | A gap, a spread or an {term}`RMSE` | {{ TOLERANCES["gap"]:g }} year |
# | A calendar year | {{ TOLERANCES["calendar year"]:g }} years |
# | An $R^2$ | {{ TOLERANCES["R²"]:.0% }} of $1 - R^2$, the part left unexplained |
# | Anything else, or the age at which a phase begins | {{ TOLERANCES["other"]:.0% }} of the printed value |
#
# For example, suppose that a paper prints an $M$ of {{ example.aim.left:g }}. It is
# reproduced if we get {{ example.reproduced.left:g }} to
# {{ example.reproduced.right:g }}, and close if we get
# {{ example.close.left:g }} to {{ example.close.right:g }}.
#
# Four cases need a further rule.
#
# - **The paper says "about".** The value is then reproduced within the tolerance, and
#   close within twice the tolerance.
# - **The value is a bound**, as in "over 90". It can be missed on one side only.
# - **The value comes from printed parameters**, which were themselves rounded. We widen
#   the range by as much as that rounding could move our result. For a mode in
#   Canudas-Romo's Table 1 this allows about half a year, so the rule is lenient there.
# - **We think that it is misprinted.** We still judge a number as it is printed. But a
#   formula with a slip of the pen is judged as restored, since the slip may be our
#   copy's. Its entry says so.
#
# A claim is **not checkable** for three reasons only: it quotes another author's
# result, it is about data outside HMD, or it has no content that could be tested.
#
# ## Verdicts on statements
#
# A *statement* is a claim in words: a trend, an ordering or an identity. We reduce it
# to one number. For "$M$ falls", that number is the slope of $M$, which must be below
# zero. Such a plain comparison is reproduced or differs, and is never close.
#
# A vaguer word, such as "flat", needs a threshold. Every claim takes its thresholds
# from this one table.

# %% tags=["remove-input"]
display(Markdown(pages.vocabulary()))

# %% [markdown]
# We read words about time as follows.
#
# - The *early* years of a decade end in 0 to 3, the *middle* ones in 4 to 6, and the
#   *late* ones in 7 to 9.
# - Where such a phrase starts or ends a span, it stands for one year. "From the early
#   1990s" starts in 1992, "from the mid-1990s" in 1995, and "from the late 1990s" in
#   1998.
# - "About 1970" is 1968 to 1972.
# - An event that is dated to a period is close if we find it within
#   {{ TOLERANCES["calendar year"]:g }} years of that period.
# - The "latest years" of a series are its last {{ LATEST["latest years"] }}. "Recent
#   years" are its last {{ LATEST["recent years"] }}, and "recent decades" its last
#   {{ LATEST["recent decades"] }}.
# - A series rises "throughout" or "steadily" if every ten-year change is upward.
#
# A claim may have several parts, or be about several series. Each part is a *check*,
# and the claim gets the verdict of its worst check. We relax that only where the paper
# itself says "most" or "on average", or allows an exception.
#
# (rules-causes)=
# ## Finding the cause of a miss
#
# A *miss* is a claim that is close or differs. To find its cause we run *trials*. A
# trial judges the claims again with one thing changed: another setting, older counts,
# or both. **A trial never changes a verdict.** It names the cause of a miss if it
# passes two tests.
#
# 1. It reproduces the claim, or removes {{ MOST:.0% }} of the distance to it.
# 2. It does more good than harm. Among all the claims that it bears on, it improves
#    more verdicts than it worsens, or it worsens none.
#
# Older counts must pass the second test country by country. A setting that is tried on
# older counts must also do better than those counts alone.
#
# | Cause | What the trial changes |
# |:--|:--|
# | misprint | It corrects a value or a parameter |
# | loose wording | It takes the paper's own numbers, or a narrower sense, in place of its words |
# | unstated choice | It takes a setting that the paper does not give |
# | our method | It replaces a choice of ours |
# | data revision | It takes the HMD counts that are nearest the paper's download |
# | possible data revision | It takes [counts that we altered](#alternatives-usa) until they fitted |
#
# Any other miss has *no cause found*, and its entry lists what was tried.
#
# (rules-grades)=
# ## Grading a cause
#
# Try enough settings, and one will fit by chance. So a fit alone makes only a
# **conjecture**. A cause is **confirmed** if one of three things speaks for it too.
#
# - The paper itself shows it, or a closed form (an exact formula) does.
# - The setting mends at least {{ MANY }} different values, and breaks no claim.
# - The older counts are of the authors' own time: within {{ OWN_TIME }} year of their
#   download.
#
# A setting on older counts needs both to be confirmed, the setting and the counts.
# Counts that we altered to fit are never confirmed.
#
# Some claims are computed from others. A spread, for instance, is measured from $M$, so
# a miss in $M$ carries over to it. Such a claim is no surer than the one that it comes
# from. Its cause is **inherited** if that one's is confirmed, and otherwise a
# conjecture.
#
# (rules-vintage)=
# ## Judging on your own vintage
#
# A *vintage* is HMD's counts as they stood at some date. The manual of the R package
# bage says that HMD's page of zipped files has a table of "Previous Versions". We could
# not see how far back it goes, but with an HMD account you can. Take the `Deaths_1x1`
# and `Exposures_1x1` files of the version nearest a paper's download, and run:
#
# ```bash
# modalage referee path/to/version --paper ouellette2011 --output verdicts.csv
# ```
#
# This runs the paper's notebooks again on those counts, and applies the same rules. Any
# population or year that the counts lack comes from the book's own copy. The output
# lists each claim that the counts bear on, with its verdict on them and in the book.
# Without `--paper` it judges all five papers, which takes a minute or two.
#
# (rules-tables)=
# ## The tables that claims rest on

# %% tags=["remove-input"]
used = {id: facts[id] for id in cited(facts, files, claims)}
display(HTML(pages.tables(entries, used)))

# %% [markdown]
# (rules-files)=
# ## The rules
#
# A *rule* says how one claim is tested. The rules are in `book/replication/rules/`, in
# two files for each paper. The numbers that open a rule link to its claims.
#
# Most rules are *look-ups*, in the YAML file. A look-up may name:
#
# - a `table`, its rows (`where`) and a `column`;
# - how to `reduce` that column to one number, such as its slope;
# - the `test` that the number must pass.
#
# What it leaves out comes from the claim: its own figure or table, its rows, its
# quantity, and its printed value as the test. The YAML file ends with the paper's
# `trials`, the settings that we `discarded`, and the claims that are `computed from`
# others. A harder rule is a function in the Python file, which yields its checks.

# %% tags=["remove-input"]
display(HTML(pages.listings(files, read_rules(files, claims))))
