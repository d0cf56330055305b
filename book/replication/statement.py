# %% [markdown]
# # Replication statement
#
# This page is for a journal's data editor, or anyone who wants to rerun the book. It
# says where the data come from, how to rebuild each result, and with which software.
# The code rebuilds all {{ len(exhibits) }} figures and tables of the five papers, which
# we call *exhibits*, and judges the papers' claims. The build itself writes every list
# below.

# %% tags=["hide-input"]
import hashlib
import os
import platform

import pandas as pd
from IPython.display import HTML, Markdown, display

from modalage.compendium import pages, results, show
from modalage.data.files import sources

facts = results.facts("*")
record = results.record()
exhibits = pd.read_csv(sources() / "data" / "exhibits.csv")["id"].tolist()
fresh = [id for id in exhibits if facts[id]["status"] in ("computed", "recomputed")]
snapshot = {path.name.split(".")[0] for path in sources().glob("data/snapshot/*_1x1*")}
used = {one.get("source", "hmd") for own in facts.values() for one in own["inputs"]}
vintages = sorted(name.removeprefix("hmd_") for name in used - {"hmd"})
machine = f"{platform.system()} ({platform.machine()}) with {os.cpu_count()} cores"
DIGITS = 16  # of a hash

# %% [markdown]
# ## Data availability and citation
#
# No data are confidential, and none cost anything.
#
# **Human Mortality Database: included for the papers' populations**, in
# `data/snapshot/`. We use its period deaths and exposures by single year of age and
# time (`Deaths_1x1`, `Exposures_1x1`), which it licenses under CC BY 4.0. The files are
# [third parties' copies](#findings-fairness), of different dates. New research should
# start from HMD's own site, which needs a free account.
#
# > HMD. Human Mortality Database. Max Planck Institute for Demographic Research
# > (Germany), University of California, Berkeley (USA), and French Institute for
# > Demographic Studies (France). [www.mortality.org](https://www.mortality.org).
#
# **HMD's other populations: not included.** Only the chapters beyond the papers use
# them. `modalage download` [fetches them](../manual/your-data.md), though not in the
# vintage below.
#
# **HMD's older counts: not included.** Only the *frozen* tables need them. Those are
# stored with the project, and an ordinary build does not compute them again. The counts
# are public copies of {{ ", ".join(vintages) }}, among them the extracts in the R
# packages MortalitySmooth and demography. Each year's copy, or *vintage*, is a folder
# with one CSV for each country, with the columns
# `population, sex, year, age, deaths, exposure`.
#
# **The Danish sample: included**, in `data/sample/`. It has deaths and person-years
# from Statistics Denmark, as the data set `M.dk` of the R package Epi (Carstensen,
# Plummer, Laara and Hills), under the GPL-2.
#
# **The papers' printed values: included**, in `data/claims.csv`, a model-labelled list.
# Each part of the book cites its paper.
#
# ## How to replicate
#
# [Get the project](../manual/install.md#the-whole-project), and in its folder run:
#
# ```bash
# make book ARGS=--check
# ```
#
# This recomputes the book from the included counts, and compares each table with the
# stored one. It prints the largest difference, and every verdict that has changed. It
# fails if a table differs, or if a frozen table was made by other code than today's.
# [Rebuilding the book](../manual/building.md) has the details, and tells how to redo
# the frozen tables.
#
# ## Software
#
# This build computed {{ len(fresh) }} of the {{ len(exhibits) }} exhibits from counts
# or models, on {{ machine }}. `constraints.txt` pins the versions.

# %% tags=["remove-input"]
show(pd.DataFrame(record["versions"].items(), columns=["Software", "Version"]))

# %% [markdown]
# ## Seeds and run time
#
# Each table that rests on random numbers has its seed among the parameters in its
# `<id>.json`. The estimators themselves draw with a fixed seed. The next table lists
# the notebooks that make tables, with the time that each took when it last ran. The
# times leave out the frozen tables. Some notebooks ran side by side, so the whole build
# is quicker than their sum.

# %% tags=["remove-input"]
seeds = {own["notebook"]: set() for own in facts.values()}
for own in facts.values():
    seeds[own["notebook"]] |= {str(own["parameters"].get("seed", ""))} - {""}
rows = [
    (page, ", ".join(sorted(seeds[page])), record["notebooks"].get(page))
    for page in sorted(seeds)
]
notebooks = pd.DataFrame(rows, columns=["Notebook", "Seed", "Seconds"])
show(notebooks.astype({"Seconds": float}), formats={"Seconds": ".1f"})

# %% [markdown]
# ## Exhibits, programs and outputs
#
# The notebook `part/name` is `book/part/name.py`. It writes each exhibit's table to
# `_build/figures/<id>.csv`, and a figure's images beside it.
# `modalage build --only <id>` makes just that one. On this site the same files are at
# `figures/<id>.csv`, `.json`, `.svg`, `.png` and `.pdf`.


# %% tags=["remove-input"]
def programs(ids):
    rows = ["| Id | Notebook | Output | Data needed |", "|:--|:--|:--|:--|"]
    for id in ids:
        own = facts[id]
        codes = sorted({code for one in own["inputs"] for code in one["populations"]})
        needs = ", ".join(codes) if len(codes) <= 10 else f"{len(codes)} populations"
        if any(one.get("source", "hmd") != "hmd" for one in own["inputs"]):
            needs += " (also older counts)"
        elif set(codes) - snapshot:
            needs += " (not all included)"
        cells = [
            id if own["kind"] == "support" else f"{{ref}}`{id} <{id}>`",
            f"{{doc}}`{own['notebook']} </{own['notebook']}>`",
            f'<a href="../figures/{id}.csv" download>CSV</a>'
            + ", images" * (own["kind"] == "figure")
            + " (frozen)" * own["frozen"],
            needs or "No HMD data",
        ]
        rows.append(f"| {' | '.join(cells)} |")
    widths = "```{tabularcolumns} \\Y{0.33}\\Y{0.31}\\Y{0.13}\\Y{0.23}\n```\n"
    return Markdown("\n".join([widths, *rows]))


programs(exhibits)

# %% [markdown]
# The other tables feed the prose, the ledger and the chapters that go beyond the
# papers.

# %% tags=["remove-input"]
programs(sorted(set(facts) - set(exhibits)))

# %% [markdown]
# `data/columns.csv` describes every table's columns, with their units.

# %% tags=["remove-input"]
described = "".join(pages.columns(id, facts[id], sources(), id) for id in sorted(facts))
display(
    HTML(f"<details><summary>The columns of each table</summary>{described}</details>")
)

# %% [markdown]
# ## Each input's vintage and hash
#
# A file's date is that of HMD's last revision, which its first line gives. Its SHA-256
# *hash* is a fingerprint, by which you can tell whether your copy is the same. We show
# the first {{ DIGITS }} digits. For the snapshot, the hash is that of the unpacked
# file. A table's `<id>.json` has the whole hash of each file behind it, of each table
# that it was made from, and of its code.

# %% tags=["remove-input"]
files = {
    (one["file"], one["date"] or one.get("source", "")[4:], one["sha256"])
    for own in facts.values()
    for one in own["inputs"]
}
for name in ["data/claims.csv", "data/sample/denmark.csv"]:
    files.add((name, "", hashlib.sha256((sources() / name).read_bytes()).hexdigest()))
rows = [(name, date, digest[:DIGITS]) for name, date, digest in sorted(files)]
show(pd.DataFrame(rows, columns=["File", "Revised", "SHA-256"]))
