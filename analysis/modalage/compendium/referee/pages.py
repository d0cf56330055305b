"""The referee's report, laid out for the book by the files in templates/."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from modalage.compendium.referee import links
from modalage.compendium.referee.causes import GRADES, NO_CAUSE, find_causes
from modalage.compendium.referee.findings import Paper, errata, rule_papers
from modalage.compendium.referee.ledger import ALL_VERDICTS, by_claim
from modalage.compendium.referee.look_ups import SYMBOLS
from modalage.compendium.referee.rulebook import Rulebooks
from modalage.compendium.referee.standards import VOCABULARY
from modalage.compendium.referee.trials import in_words
from modalage.compendium.store import Facts
from modalage.data.populations import NAMES
from modalage.plotting.templates import templates
from modalage.studies.check.verdicts import range_in_words

SEXES = {"female": "women", "male": "men", "total": "both sexes"}


def _number(digits: str) -> str:
    """Stored digits for the eye. A year that never comes is stored as infinity."""
    if "inf" in digits:
        return "never"
    return re.sub(r"^(\d{4})\.0$|^(0)\.0+$", r"\1\2", digits).replace("-", "−")


def _plain_markdown(text: str) -> str:
    return re.sub(r"([][\\`*_${}<>&])", r"\\\1", text)


_templates = templates(__package__, "templates")
_templates.filters |= {
    "number": _number,
    "in_words": in_words,
    "range_in_words": range_in_words,
    "plain_markdown": _plain_markdown,
    "exhibit_name": links.exhibit_name,
}
_templates.globals |= {"links": links, "VERDICTS": ALL_VERDICTS}


def _macro(template: str, name: str, *arguments: Any) -> str:
    return str(getattr(_templates.get_template(template).module, name)(*arguments))


def verdict(paper: Paper) -> str:
    """A paper's verdict, as a paragraph of Markdown."""
    return " ".join(_macro("report.md", "verdict", paper).split())


def style() -> str:
    """The look of the verdicts and findings, as HTML."""
    return _macro("report.md", "style")


def findings(paper: Paper, trials: pd.DataFrame) -> str:
    """A paper's main findings, each with its claims, as Markdown."""
    return _macro("report.md", "findings", paper, trials)


def vocabulary() -> str:
    """The thresholds for statements, as a table in Markdown."""
    return _macro("report.md", "vocabulary", VOCABULARY)


def printable(rows: pd.DataFrame) -> str:
    """The `entries` that are close or differ, as MyST that only the PDF shows."""
    missed = rows[rows["cause"] != ""]
    return _macro("report.md", "printable", missed.to_dict("records"))


def under_exhibit(id: str, rows: pd.DataFrame) -> str:
    """The `entries` that rest on an exhibit, with their verdicts."""
    return _macro("trail.html", "under_exhibit", id, rows.to_dict("records"))


def tables(rows: pd.DataFrame, facts: Mapping[str, Facts]) -> str:
    """Each of these tables, with a link to the `entries` that rest on it."""
    claims = rows["tables"].explode().value_counts().to_dict()
    return _macro("trail.html", "tables", facts, claims)


def listings(files: Mapping[str, str], rulebooks: Rulebooks) -> str:
    """The files of rules. The numbers that open a rule link to its claims."""
    opened: dict[tuple[str, int], list[str]] = {}
    for rulebook in rulebooks.values():
        for id, rule in rulebook.rules.items():
            opened.setdefault((rule.file, rule.line), []).append(id)
    return _macro("trail.html", "listings", files, opened)


def _about(claim: pd.Series) -> str:
    """A claim's quantity, countries, sexes and years."""
    quantity = claim["quantity"].removesuffix("_2d")
    parts = [
        SYMBOLS.get(quantity, quantity.replace("_", " ")),
        "; ".join(NAMES.get(code, code) for code in claim["population"].split()),
        " and ".join(SEXES[sex] for sex in claim["sex"].split()),
        claim["year"],
    ]
    return " · ".join(filter(None, parts))


def _values(entry: pd.Series) -> str:
    """The printed value beside ours."""
    if not entry["printed"]:
        return ""
    about = "about " if entry["precision"] == "approximate" else ""
    unit = "" if entry["unit"] in ("calendar year", "proportion") else entry["unit"]
    words = f"Printed: {about}{entry['printed']} {unit}".strip() + "."
    if entry["recomputed"]:
        words += f" Ours: {_number(entry['recomputed'])}"
        is_decisive = entry["verdict_of_value"] == entry["verdict"]
        words += "." if is_decisive else ", but another check decides the verdict."
    return words


def entries(
    ledger: pd.DataFrame, checks: pd.DataFrame, claims: pd.DataFrame
) -> pd.DataFrame:
    """The ledger by id, with the claims' columns and what the pages say of each."""
    first = checks.drop_duplicates("id").set_index("id")
    judged = ledger.set_index("id")[["recomputed", "verdict", "cause", "grade"]]
    rows = claims.loc[ledger["id"]].join(judged)
    rows["basis"] = first["basis"]
    rows["verdict_of_value"] = first["verdict"]
    tables = rows["exhibit"] + " " + first["tables"]
    rows["tables"] = tables.map(lambda ids: list(dict.fromkeys(ids.split())))
    rows["about"] = rows.apply(_about, axis=1)
    rows["numbers"] = rows.apply(_values, axis=1)
    return rows


def searchable(
    rows: pd.DataFrame,
    checks: pd.DataFrame,
    trials: pd.DataFrame,
    facts: Mapping[str, Facts],
    rulebooks: Rulebooks,
) -> str:
    """Every one of the `entries` as HTML, under a filter that needs no network."""
    papers = rule_papers(rows)
    exhibits = sorted(
        set(rows["exhibit"]) - {""},
        key=lambda id: (re.sub(r"\d+[ab]?$", "", id), len(id), id),
    )
    return _templates.get_template("ledger.html").render(
        entries=rows.to_dict("records"),
        checks=by_claim(checks),
        trials=by_claim(trials),
        causes=find_causes(dict(rows["verdict"]), trials, rulebooks),
        facts=facts,
        rulebooks=rulebooks,
        papers=papers,
        errata=errata(),
        exhibits=exhibits,
        menus={
            "verdict": ALL_VERDICTS,
            "cause": [*sorted(set(rows["cause"]) - {"", NO_CAUSE}), NO_CAUSE],
            "grade": GRADES,
        },
    )
