"""The referee's trail, as links for pages that lie one folder deep in the site."""

import re
from urllib.parse import urlencode

from markupsafe import Markup

from modalage.compendium.referee.findings import errata
from modalage.compendium.store import Facts

LEDGER = "../replication/ledger.html"


def link(address: str, text: str) -> Markup:
    """A link to a page, or to a file that is then downloaded.

    >>> print(link("a.csv", "e0 < M"))
    <a href="a.csv" download>e0 &lt; M</a>
    """
    download = "" if ".html" in address else " download"
    return Markup('<a href="{}"{}>{}</a>').format(address, download, text)


def to_claim(id: str, text: str = "") -> Markup:
    """A link to a claim's entry, by default under its number."""
    return link(f"{LEDGER}#{id}", text or id[-3:])


def to_claims(text: str, **chosen: str) -> Markup:
    """A link to the ledger, filtered by `q` (words or ids) or by one of its menus."""
    return link(f"{LEDGER}?{urlencode(chosen)}#ledger-claims", text)


def exhibit_name(id: str) -> str:
    """What the paper calls an exhibit.

    >>> exhibit_name("horiuchi2013-figA1"), exhibit_name("support-horiuchi2013-e0")
    ('Figure A1', 'support-horiuchi2013-e0')
    """
    numbered = re.search(r"-(fig|tab)(A?\d+[a-z]?)$", id)
    if not numbered:
        return id
    return f"{'Figure' if numbered[1] == 'fig' else 'Table'} {numbered[2]}"


def to_table(id: str, facts: Facts) -> Markup:
    """Links to where a table is shown or made, to its CSV, and to its notebook."""
    page = facts["notebook"]
    anchor = "" if facts["kind"] == "support" else f"#{id.lower()}"
    return Markup("{} ({}, {})").format(
        link(f"../{page}.html{anchor}", exhibit_name(id)),
        link(f"../figures/{id}.csv", "CSV"),
        link(f"../notebooks/{page}.ipynb", "notebook"),
    )


def erratum(name: str) -> Markup:
    """The anchor of an erratum, and links to its claims."""
    ids = errata()[f"erratum-{name}"]
    one_paper = len({id[:-4] for id in ids}) == 1
    named = Markup(", ").join(to_claim(id, "" if one_paper else id) for id in ids)
    word = "Claims" if len(ids) > 1 else "Claim"
    return Markup('<span id="erratum-{}"></span>({} {}.)').format(name, word, named)
