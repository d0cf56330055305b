"""The referee's trail, as HTML for pages that lie one folder deep in the site. The PDF keeps the text."""

import re
from collections.abc import Mapping
from html import escape
from urllib.parse import urlencode

import pandas as pd

from modalage.compendium.referee.findings import errata
from modalage.compendium.referee.judging import by_paper
from modalage.compendium.referee.verdicts import ALL_VERDICTS
from modalage.compendium.store import Facts

LEDGER = "../replication/ledger.html"


def link(address: str, text: str) -> str:
    """A link to a page, or to a file that is then downloaded.

    >>> link("a.csv", "e0 < M")
    '<a href="a.csv" download>e0 &lt; M</a>'
    """
    download = "" if ".html" in address else " download"
    return f'<a href="{escape(address)}"{download}>{escape(text)}</a>'


def to_claim(id: str, text: str = "") -> str:
    """A link to a claim's entry, by default under its number."""
    return link(f"{LEDGER}#{id}", text or id[-3:])


def to_claims(text: str, **chosen: str) -> str:
    """A link to the ledger, filtered by `q` (words or ids), `paper`, `exhibit`, `verdict` or `cause`."""
    return link(f"{LEDGER}?{urlencode(chosen)}#ledger-claims", text)


def exhibit_name(id: str) -> str:
    """What the paper calls an exhibit.

    >>> exhibit_name("horiuchi2013-figA1"), exhibit_name("support-horiuchi2013-e0")
    ('Figure A1', 'support-horiuchi2013-e0')
    """
    number = re.search(r"-(fig|tab)(A?\d+[a-z]?)$", id)
    return (
        f"{'Figure' if number[1] == 'fig' else 'Table'} {number[2]}" if number else id
    )


def to_table(id: str, facts: Facts) -> str:
    """Links to where a table is shown, or else made, to its CSV, and to its notebook."""
    page, anchor = (
        facts["notebook"],
        "" if facts["kind"] == "support" else f"#{id.lower()}",
    )
    csv, notebook = (
        link(f"../figures/{id}.csv", "CSV"),
        link(f"../notebooks/{page}.ipynb", "notebook"),
    )
    return f"{link(f'../{page}.html{anchor}', exhibit_name(id))} ({csv}, {notebook})"


def erratum(name: str) -> str:
    """The anchor of an erratum, and links to its claims."""
    ids = errata()[f"erratum-{name}"]
    one_paper = len({id[:-4] for id in ids}) == 1
    named = ", ".join(to_claim(id, "" if one_paper else id) for id in ids)
    return f'<span id="erratum-{name}"></span>({"Claims" if len(ids) > 1 else "Claim"} {named}.)'


def under_exhibit(id: str, ledger: pd.DataFrame) -> str:
    """The claims that rest on an exhibit, with their verdicts."""
    if ledger.empty:
        return '<p class="provenance">No claim in the ledger rests on this.</p>'
    counts = ledger["verdict"].value_counts()
    tally = ", ".join(
        f"{counts[verdict]} {verdict}" for verdict in ALL_VERDICTS if verdict in counts
    )
    items = [
        f"<li>{to_claim(row['id'], row['id'])} <b>{row['verdict']}</b>: {escape(row['statement'])}"
        f" ({escape(row['about'])})</li>"
        for row in ledger.to_dict("records")
    ]
    return (
        '<details class="claims provenance mathjax_ignore">'
        f"<summary>Claims: {tally}</summary>"
        f"<p>{to_claims('See them in the ledger', q=id)}</p><ul>{''.join(items)}</ul></details>"
    )


def rule_lines(
    files: Mapping[str, str], claims: pd.DataFrame
) -> dict[str, tuple[str, int]]:
    """The file and the line of each claim's rule."""
    return {
        claim["id"]: (rule.file, rule.line)
        for pairs, _ in by_paper(files, claims)
        for claim, rule in pairs
    }


def listing(name: str, text: str, lines: Mapping[str, tuple[str, int]]) -> str:
    """A file of rules. The claims' numbers that open each rule are its anchor, and a link to those claims."""
    shown = []
    for number, line in enumerate(text.splitlines(), start=1):
        if ids := [id for id, place in lines.items() if place == (name, number)]:
            key, colon, rest = line.partition(":")
            back = to_claims(key, q=" ".join(ids))
            shown.append(
                f'<span id="{name}-{number}">{back}{colon}{escape(rest)}</span>'
            )
        else:
            shown.append(escape(line))
    code = "&#10;".join(
        shown
    )  # on one line, since a blank one would end the HTML in a page's Markdown
    return f'<p><b>{name}</b></p><pre class="rules" tabindex="0">{code}</pre>'
