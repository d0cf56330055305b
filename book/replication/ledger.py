# %% [markdown]
# # The ledger
#
# A *claim* is one thing that a paper prints: a value, a trend, an ordering or a
# formula. This page lists all {{ len(ledger) }} claims of the five papers. Each has one
# of four verdicts:
#
# - **reproduced**: we get what the paper prints;
# - **close**: we miss it, but by little;
# - **differs**: we miss it by more;
# - **not checkable**: we have nothing to test it against.
#
# [How claims are judged](rules.md) gives the thresholds. Where we miss a claim, its
# entry names the cause if we found one, and [grades that cause](#rules-grades) as
# *confirmed*, *inherited* or a *conjecture*. A miss need not be the authors' error:
# please read [what we could not check](#findings-fairness).
#
# You can also download these tables as CSV:
#
# - {download}`the ledger <{{ results.link("ledger", "csv") }}>`;
# - {download}`each claim's checks <{{ results.link("support-checks", "csv") }}>`;
# - {download}`the trials <{{ results.link("support-trials", "csv") }}>` that look for
#   causes, and
#   {download}`those on older counts <{{ results.link("support-trials-vintages", "csv") }}>`.

# %%
import pandas as pd
from IPython.display import HTML, Markdown, display

from modalage.compendium import exhibit, papers, results
from modalage.compendium.counts import hmd_source
from modalage.compendium.referee import pages
from modalage.compendium.referee.ledger import check_all, cited, draw_up
from modalage.compendium.referee.rulebook import read_rules, rule_files
from modalage.compendium.referee.trials import try_settings
from modalage.compendium.referee.vintages import on_vintages

CLAIMS = papers.claims()
RULES = rule_files()
facts = results.facts("*20[0-9][0-9]*-*", "support-alternatives-*")
TABLES = {id: results.table(id) for id in cited(facts, RULES, CLAIMS)}


@exhibit("support-checks")
def checks():
    return check_all(TABLES, read_rules(RULES, CLAIMS))


@exhibit("support-trials")
def on_settings():
    return try_settings(TABLES, read_rules(RULES, CLAIMS))


@exhibit("support-trials-vintages", frozen=True)
def on_older_counts():
    """For each country, the counts that are nearest to the paper's download."""
    nearest = [
        (["canudas2008", "ouellette2011surfaces"], ["2009", "2008", "2015"]),
        (["horiuchi2013", "ouellette2011"], ["2011", "2008", "2015"]),
        (["vazquez2024"], ["2022"]),
    ]
    tables = []
    for keys, years in nearest:
        vintages = {year: hmd_source(year) for year in years}
        claims = CLAIMS[CLAIMS["paper"].isin(keys)]
        tables.append(on_vintages(vintages, TABLES, RULES, claims))
    return pd.concat(tables)


@exhibit("ledger")
def ledger():
    trials = pd.concat([on_settings, on_older_counts])
    return draw_up(checks, trials, read_rules(RULES, CLAIMS))


entries = pages.entries(ledger, checks, CLAIMS)
for id in facts:
    own = entries[[id in tables for tables in entries["tables"]]]
    if len(own) or not id.startswith("support-"):
        results.annotate(id, pages.under_exhibit(id, own))

# %% [markdown]
# (ledger-claims)=
# ## The claims

# %% tags=["remove-input"]
trials = pd.concat([on_settings, on_older_counts])
rulebooks = read_rules(RULES, CLAIMS)
display(HTML(pages.searchable(entries, checks, trials, facts, rulebooks)))
display(Markdown(pages.printable(entries)))
