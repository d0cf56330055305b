# %% tags=["remove-cell"]
import pandas as pd
from IPython.display import Markdown, display

from modalage.compendium import papers, results, show
from modalage.compendium.referee import links, pages  # noqa: F401 (the prose)
from modalage.compendium.referee.causes import GRADES, find_causes
from modalage.compendium.referee.findings import rule_papers
from modalage.compendium.referee.ledger import ALL_VERDICTS
from modalage.compendium.referee.rulebook import read_rules, rule_files
from modalage.compendium.referee.trials import moves

claims = papers.claims()
rulebooks = read_rules(rule_files(), claims)
ledger = pages.entries(results.table("ledger"), results.table("support-checks"), claims)
on_settings = results.table("support-trials")
on_older_counts = results.table("support-trials-vintages")
trials = pd.concat([on_settings, on_older_counts], ignore_index=True)
ruled = rule_papers(ledger)
cited = {key: paper.cited for key, paper in ruled.items()}

findings = [finding for paper in ruled.values() for finding in paper.findings]
rulings = [finding.ruling for finding in findings]
checked = ledger[ledger["verdict"] != "not checkable"]
share = (checked["verdict"] == "reproduced").groupby(checked["basis"]).mean()
missed = checked[checked["verdict"] != "reproduced"]
inputs = results.facts("support-checks")["support-checks"]["inputs"]
dates = sorted({one["date"][:4] for one in inputs})


def papers_that(ruling):
    """The papers with this ruling, each linked to its verdict."""
    keys = [key for key, paper in ruled.items() if paper.ruling == ruling]
    return "; ".join(f"[{cited[key]}](#verdict-{key})" for key in keys) or "none"


# %% [markdown]
# # Do the papers hold?
#
# We recomputed five papers on the {term}`modal age at death`, $M$, from today's data.
#
# - **Holds:** {{ papers_that("holds") }}.
# - **Holds in part:** {{ papers_that("in part") }}.
# - **Fails:** {{ papers_that("fails") }}.
#
# The data have been revised, so what fails here
# [need not be the authors' error](#findings-fairness).
#
# (verdict-horiuchi2013)=
# {{ pages.verdict(ruled["horiuchi2013"]) }}
#
# (verdict-canudas2008)=
# {{ pages.verdict(ruled["canudas2008"]) }}
#
# (verdict-ouellette2011)=
# {{ pages.verdict(ruled["ouellette2011"]) }}
#
# (verdict-ouellette2011surfaces)=
# {{ pages.verdict(ruled["ouellette2011surfaces"]) }}
#
# (verdict-vazquez2024)=
# {{ pages.verdict(ruled["vazquez2024"]) }}
#
# To check a paper of your own in the same way, use
# [`modalage check`](../manual/check.md).
#
# ## How a verdict is reached
#
# We work upwards, in three steps.
#
# 1. A **claim** is one thing that a paper prints, such as a value or a trend.
#    [The ledger](ledger.md) tests each one. A claim *holds* if we reproduce it or come
#    close, and *fails* if our result differs.
# 2. A **finding** is a conclusion of the paper's abstract or last section. It rests on
#    one claim or several.
# 3. A **paper** rests on its findings.
#
# One rule decides both a finding and a paper. It **holds** if all that it rests on
# holds. It **fails** if more than half of that fails. Otherwise it holds **in part**.
# What we could not check does not count. A finding holds **narrowly** if most of its
# claims are only close.
#
# (findings-fairness)=
# ## What we could not check
#
# - **We have none of the authors' own data.** They all used the Human Mortality
#   Database ({term}`HMD`), which revises its series. A claim that differs today may
#   have been right on their download.
# - **"Today's data" are third parties' copies of HMD.** We have not compared them with
#   HMD's site. Those behind this report are dated {{ dates[0] }} to {{ dates[-1] }}.
#   The copies of other countries, which the later chapters use, can be years older.
# - **We never saw the papers' figures**, only their text and captions. So we cannot say
#   whether our figures look like theirs. The [errata](#ledger-errata) may also include
#   faults of our copies of the text.
# - **Our Canudas-Romo is the working paper.** The published article has other
#   countries, years and measures, and may have none of the faults that we list.
# - **The 95% intervals around the papers' estimates are our own.** They come from our
#   {term}`calibrated spline`, not from the papers' method. No verdict rests on them.
# - **The authors were not consulted**, and have not seen this report. Where a paper
#   leaves a choice open, ours may not be theirs.
# - **The claims, the tests and the findings are model-labelled.** A language model read
#   the papers, listed the claims, turned each into a test and chose the findings. It
#   can misread. All but two of the tolerances were fixed in advance. But most tests
#   were written with our series in view, some were corrected after their verdicts, and
#   the findings were chosen with the verdicts known. The ledger shows every test.
#
# ## The main findings
#
# The five papers have {{ len(findings) }} main findings. Of these,
# {{ rulings.count("holds") }} hold, {{ rulings.count("in part") }} only in part,
# {{ rulings.count("fails") }} fail, and {{ rulings.count("not checked") }} could not be
# checked. We include {{ [finding.where for finding in findings].count("results") }}
# from a section of results, because the papers' arguments lean on them.
#
# Two words recur. Under {term}`compression`, deaths crowd into a narrower range of ages
# as $M$ rises. Under a {term}`shift`, they move to older ages and keep their spread.
#
# Under some findings, a sentence begins "With …". It tells how the verdict would change
# with another choice of method, or with other counts. For example, "too many Americans"
# means counts that [we inflated on purpose](#alternatives-usa), to imitate a fault that
# the authors' data may have had.

# %% tags=["remove-input"]
display(Markdown(pages.style()))
for paper in ruled.values():
    display(Markdown(pages.findings(paper, trials)))

# %% [markdown]
# (findings-claims)=
# ## Claim by claim
#
# The papers print {{ len(ledger) }} claims, of two kinds.
#
# - A claim about a **model** needs only the parameters that the paper prints, so it
#   should be reproduced exactly. We reproduce {{ share["model"]:.0% }} of those that
#   can be checked.
# - A claim about **data** also depends on the download. We reproduce
#   {{ share["data"]:.0% }} of those.


# %% tags=["remove-input"]
def by_paper(table):
    table = table.reindex(list(cited), fill_value=0)
    table.loc["All"] = table.sum()
    return table.rename(index=cited, columns=str.capitalize).rename_axis("Paper")


def verdicts(basis):
    own = ledger[ledger["basis"] == basis]
    table = pd.crosstab(own["paper"], own["verdict"])
    return by_paper(table.reindex(columns=ALL_VERDICTS, fill_value=0))


show(verdicts("model"), caption="""Claims about models and mathematics.""")
show(verdicts("data"), caption="""Claims about data.""")

# %% tags=["remove-cell"]
found = find_causes(ledger["verdict"].to_dict(), trials, rulebooks)
causes = pd.DataFrame(found.values())
graded = causes["grade"].value_counts().reindex(GRADES, fill_value=0)
settings_tried = sum(rulebook.settings_tried for rulebook in rulebooks.values())
by_setting = causes[causes["tried"] != ""]
sure = by_setting[by_setting["grade"] == "confirmed"]

# %% [markdown]
# These counts do not rank the papers, because each cell of a printed table is a claim.
# Canudas-Romo's Table 3 alone has {{ (missed["exhibit"] == "canudas2008-tab3").sum() }}
# of the {{ len(missed) }} claims that are close or differ. We call such claims *misses*.
#
# (findings-causes)=
# ## Why claims are missed
#
# To find the cause of a miss, we judge the claim again under another *setting*: another
# way to read the paper, such as another last age for the fit. We also judge it again on
# older counts. If the miss goes away, we may have found its cause.
#
# But we tried {{ settings_tried }} settings, and among so many some will fit by chance.
# So [each cause has a grade](#rules-grades). Of the {{ len(missed) }} misses:
#
# - {{ links.to_claims(f"{graded['confirmed']} have a confirmed cause", grade="confirmed") }}.
#   Something other than its fit speaks for it.
# - {{ links.to_claims(f"{graded['inherited']} have an inherited cause", grade="inherited") }}.
#   They are computed from a claim whose cause is confirmed.
# - {{ links.to_claims(f"{graded['conjecture']} have only a conjecture", grade="conjecture") }}.
#   One of the things that we tried happens to fit.
# - {{ links.to_claims(f"{len(missed) - len(causes)} have no cause", cause="no cause found") }}.
#
# So we have explained {{ graded["confirmed"] + graded["inherited"] }} misses, and can
# only guess at the rest. Nor are those separate discoveries, since one setting often
# fits many claims. The {{ len(by_setting) }} causes that involve a setting come from
# just {{ len(by_setting.groupby(["paper", "tried"])) }} settings. Only
# {{ len(sure.groupby(["paper", "tried"])) }} of those settings confirm a cause.

# %% tags=["remove-input"]
setting = causes["tried"].replace("", "older counts alone")
fitted = {}
for key in cited:
    for words, own in causes[causes["paper"] == key].groupby(setting):
        counts = own["grade"].value_counts()
        told = [f"{counts[grade]} {grade}" for grade in GRADES if grade in counts]
        fitted[f"{cited[key]}: {words}"] = ", ".join(told)
show(
    pd.DataFrame({"Paper and setting": list(fitted), "Misses": list(fitted.values())}),
    caption="""The misses that each setting fits, by the grade of that cause. A setting
    counts here whether it was tried on today's counts or on older ones.""",
)

# %% tags=["remove-cell"]
of_values = trials[trials["id"].isin(missed.index[missed["printed"] != ""])]
explained = of_values.query("does_good and explains != ''")["id"].nunique()
by_chance = of_values.query("does_good and by_chance")["id"].nunique()
older = on_older_counts[on_older_counts["tried"] == ""]

# %% [markdown]
# How much of this could be chance? As a control, we made up a value for each one that
# we miss. It lies as far from our result as the printed value does, but on the other
# side. A true cause should not fit it. The trials fit {{ explained }} of the printed
# values, and {{ by_chance }} of the made-up ones. The control flatters a setting that
# was picked with the printed values in view, which is why a fit alone confirms little.
#
# ## Data or method?
#
# A *vintage* is HMD's counts as they stood in some year. We ran the same notebooks and
# tests on the vintages that are nearest each paper's download. Any country or year that
# a vintage lacks came from today's counts. The French counts of 2008 are of the total
# population, which outside the world wars is the civilian one.

# %% tags=["remove-input"]
used = older["older"].str.split("; ").explode().groupby(older["paper"]).unique()
vintages = pd.DataFrame(
    {
        "Downloaded": {key: str(one.downloaded) for key, one in rulebooks.items()},
        "Older counts": used.map(lambda names: ", ".join(sorted(names))),
    }
)
show(
    vintages.loc[list(cited)].rename(index=cited).rename_axis("Paper"),
    caption="""When the authors took their counts, and the nearest that we have.""",
)
moved = moves(older["before"], older["verdict"])
show(
    by_paper(moved.groupby(older["paper"]).sum()),
    caption="""How many verdicts get better, stay the same or get worse on the older
    counts.""",
)

# %% tags=["remove-cell"]
own_time = older["older"] == "Japan 2011"
japan = moved[own_time].sum()
rest = moved[~own_time].sum()
men = ledger.loc["ouellette2011-032"]
men_in_2011 = older.set_index("id").at[men["id"], "recomputed"]

# %% [markdown]
# Older counts help where they are of the authors' own time. Ouellette and Bourbeau took
# theirs in 2011, and we have Japan's of that year. On those, {{ japan["better"] }}
# verdicts get better and {{ japan["worse"] }} worse. For example, the paper prints
# {{ links.to_claim(men["id"], "Japanese men's M for 2001") }} as {{ men["printed"] }}.
# We get {{ men_in_2011 }} from the counts of 2011, and {{ men["recomputed"] }} from
# today's.
#
# The other vintages help less: {{ rest["better"] }} verdicts get better and
# {{ rest["worse"] }} worse. For Canada, and for England and Wales, we have no older
# counts. If you have a nearer vintage, [one command](#rules-vintage) judges the claims
# on it.
