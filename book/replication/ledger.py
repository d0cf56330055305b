# ---
# jupyter:
#   modalage:
#     makes:
#     - support-checks
#     - support-trials
#     - support-trials-vintages
#     - ledger
#     reads: ["*20[0-9][0-9]*-*", "support-alternatives-*"]
# ---

# %% [markdown]
# # The ledger
#
# Each of the {{ len(ledger) }} claims that the five papers print is judged against this book's tables, by
# [the same standards](rules.md). The list of claims, `data/claims.csv`, is model-labelled, and so is the
# reading that turns a sentence into a test. HMD has revised its data since the papers were written, so a
# claim that differs today may have been right on its authors' download. The authors were not consulted.
#
# As CSV: {download}`the ledger <{{ late.link("ledger", "csv") }}>`,
# {download}`each claim's checks <{{ late.link("support-checks", "csv") }}>`,
# {download}`the trials <{{ late.link("support-trials", "csv") }}>`, and
# {download}`those on older counts <{{ late.link("support-trials-vintages", "csv") }}>`. The last is frozen,
# since those counts are not included.

# %% tags=["hide-input"]
import pandas as pd
from IPython.display import HTML, Markdown, display

from modalage.compendium import exhibit, late, papers
from modalage.compendium.referee import links, pages, rule_files
from modalage.compendium.referee.ledger import check_all, cited, draw_up, on_vintages
from modalage.compendium.referee.trials import try_choices

CLAIMS, RULES, facts = papers.claims(), rule_files(), late.facts()
TABLES = {id: late.table(id) for id in cited(facts, RULES, CLAIMS)}


@exhibit("support-checks")
def checks():
    return check_all(TABLES, RULES, CLAIMS)


@exhibit("support-trials")
def choices():
    return try_choices(TABLES, RULES, CLAIMS)


@exhibit("support-trials-vintages", frozen=True)
def vintages(hmd_2008, hmd_2009, hmd_2011, hmd_2015, hmd_2022):
    """For each country, the counts that are nearest to the paper's download."""
    france_and_usa = {"2008": hmd_2008, "2015": hmd_2015}
    nearest = [
        (["canudas2008", "ouellette2011surfaces"], {"2009": hmd_2009} | france_and_usa),
        (["horiuchi2013", "ouellette2011"], {"2011": hmd_2011} | france_and_usa),
        (["vazquez2024"], {"2022": hmd_2022}),
    ]
    return pd.concat(
        on_vintages(older, TABLES, RULES, CLAIMS[CLAIMS["paper"].isin(keys)])
        for keys, older in nearest
    )


@exhibit("ledger", checks=checks, choices=choices, vintages=vintages)
def ledger(checks, choices, vintages):
    return draw_up(checks, pd.concat([choices, vintages]), CLAIMS)


entries = pages.entries(ledger, checks, CLAIMS)
for id in facts:
    own = entries[[id in tables for tables in entries["tables"]]]
    if len(own) or not id.startswith("support-"):
        late.annotate(id, links.under_exhibit(id, own))

# %% [markdown]
# (ledger-claims)=
# ## The claims

# %% tags=["remove-input"]
trials, lines = pd.concat([choices, vintages]), links.rule_lines(RULES, CLAIMS)
display(HTML(pages.searchable(entries, checks, trials, facts, lines)))
display(Markdown(pages.printable(entries)))
