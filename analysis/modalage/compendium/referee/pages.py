"""The ledger and its thresholds, laid out for the book."""

import re
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from modalage.compendium.referee import links
from modalage.compendium.referee.findings import citations, errata, main_findings
from modalage.compendium.referee.ledger import NO_CAUSE, in_words
from modalage.compendium.referee.rulebook import SYMBOLS
from modalage.compendium.referee.trials import evidence
from modalage.compendium.referee.verdicts import ALL_VERDICTS, VOCABULARY, span
from modalage.compendium.store import Facts
from modalage.data.populations import NAMES

Row = Mapping[Any, Any]
SEXES = {"female": "women", "male": "men", "total": "both sexes"}


def vocabulary() -> str:
    """The thresholds for statements as a Markdown table, from the very numbers that the verdicts use."""
    rows: list[tuple[str, ...]] = [
        ("Test", "The papers' words", "Number", "Holds", "Close"),
        (":--",) * 5,
    ]
    rows += [
        (test, w.wording, w.number, span(w.holds), span(w.close))
        for test, w in VOCABULARY.items()
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def entries(
    ledger: pd.DataFrame, checks: pd.DataFrame, claims: pd.DataFrame
) -> pd.DataFrame:
    """The ledger by id, with the claims' columns, what each is `about`, and the `tables` that it rests on."""
    grounds = checks.drop_duplicates("id").set_index("id")[["basis", "tables"]]
    judged = ledger.set_index("id")[["recomputed", "verdict", "cause"]]
    rows = claims.loc[ledger["id"]].join([judged, grounds])

    def about(claim: pd.Series) -> str:
        countries = "; ".join(
            NAMES.get(code, code) for code in claim["population"].split()
        )
        sexes = " and ".join(SEXES[sex] for sex in claim["sex"].split())
        quantity = SYMBOLS.get(
            claim["quantity"].removesuffix("_2d"), claim["quantity"].replace("_", " ")
        )
        return " · ".join(filter(None, [quantity, countries, sexes, claim["year"]]))

    tables = (rows["exhibit"] + " " + rows["tables"]).map(
        lambda ids: list(dict.fromkeys(ids.split()))
    )
    return rows.assign(about=rows.apply(about, axis=1), tables=tables)


def _number(digits: str) -> str:
    """Stored digits for the eye. A year is whole, and one that never comes is stored as infinity."""
    if "inf" in digits:
        return "never"
    return re.sub(r"^(\d{4})\.0$|^(0)\.0+$", r"\1\2", digits).replace("-", "−")


def _values(entry: Row) -> str:
    if not entry["printed"]:
        return ""
    unit = (
        "" if entry["unit"] in ("calendar year", "proportion") else f" {entry['unit']}"
    )
    about = "about " if entry["precision"] == "approximate" else ""
    ours = f" Ours: {_number(entry['recomputed'])}." if entry["recomputed"] else ""
    return f"Printed: {about}{entry['printed']}{unit}.{ours}"


def _check(check: Row) -> str:
    number = _number(check["recomputed"])
    ours = f" We get <b>{number}</b>: {check['verdict']}." if number else ""
    return f"<p>{escape(check['rule'])}{ours} {escape(check['cases'])}</p>"


def _outcome(trial: Row) -> str:
    told = f"{in_words(trial)}: {_number(trial['recomputed'])}, {trial['verdict']}."
    if trial["found"]:
        told += f" Found {trial['found']}."
    if trial["explains"] and not trial["counts"]:
        told += " It does no more good than harm to other claims, so it names no cause."
    return escape(told)


def _evidence(entry: Row, trials: list[Row], best: Row | None) -> str:
    """The cause of a miss, and all else that was tried. If the claim holds, only the older counts."""
    if not entry["cause"]:
        return "".join(
            f"<p>With {_outcome(one)}</p>" for one in trials if not one["tried"]
        )
    told = "" if trials else "No trial bears on it."
    if best:
        told = f"{'Most of the miss goes with' if best['explains'] == 'most' else 'With'} {_outcome(best)}"
    elif entry["basis"] == "data" and not any(one["older"] for one in trials):
        told += " We have no older counts for it."
    html = f"<p><b>{entry['cause'].capitalize()}.</b> {told}</p>"
    if trials:
        items = "".join(f"<li>With {_outcome(one)}</li>" for one in trials)
        html += f"<details><summary>What was tried ({len(trials)})</summary><ul>{items}</ul></details>"
    return html


def _by_id(table: pd.DataFrame) -> dict[str, list[Row]]:
    grouped: dict[str, list[Row]] = {}
    for row in table.to_dict("records"):
        grouped.setdefault(row["id"], []).append(row)
    return grouped


def _options(names: Mapping[str, str] | Iterable[str]) -> str:
    pairs = (
        names.items()
        if isinstance(names, Mapping)
        else [(name, name) for name in names]
    )
    return "".join(
        f'<option value="{escape(value)}">{escape(name)}</option>'
        for value, name in pairs
    )


def searchable(
    rows: pd.DataFrame,
    checks: pd.DataFrame,
    trials: pd.DataFrame,
    facts: Mapping[str, Facts],
    lines: Mapping[str, tuple[str, int]],
) -> str:
    """Every one of the `entries` as HTML, under a filter that needs no network."""
    cited, causes = citations(), evidence(trials).to_dict("index")
    checks_of, trials_of = _by_id(checks), _by_id(trials)
    back = [
        (f"findings.html#{name}", "Finding", ids)
        for name, ids in main_findings()["claims"].items()
    ]
    back += [(f"errata.html#{name}", "Erratum", ids) for name, ids in errata().items()]

    def item(entry: Row) -> str:
        id, tables = entry["id"], entry["tables"]
        data = {name: entry[name] for name in ("paper", "exhibit", "verdict", "cause")}
        data["keys"] = " ".join([entry["paper"], *tables])
        data["words"] = " ".join(
            [entry["population"], entry["sex"], *map(links.exhibit_name, tables)]
        )
        trail = [links.to_table(table, facts[table]) for table in tables]
        trail.append(links.link("rules.html#{}-{}".format(*lines[id]), "Rule"))
        trail += [links.link(address, text) for address, text, ids in back if id in ids]
        place = " · ".join(
            filter(None, [f"{cited[entry['paper']]}, {entry['where']}", entry["about"]])
        )
        marks = " ".join(
            f'data-{name}="{escape(value)}"' for name, value in data.items()
        )
        return (
            f'<li id="{id}" {marks}>'
            f'<div class="claim"><a href="#{id}">{id}</a> <i>{entry["verdict"]}</i>'
            f"<p>{escape(entry['statement'])} <small>{escape(place)}</small></p></div>"
            f'<b>{escape(_values(entry))}</b><div class="grounds">{"".join(map(_check, checks_of[id]))}'
            f"{_evidence(entry, trials_of.get(id, []), causes.get(id))}</div>"
            f'<p class="trail">{" · ".join(trail)}</p></li>'
        )

    exhibits = sorted(
        set(rows["exhibit"]) - {""},
        key=lambda id: (re.sub(r"\d+[ab]?$", "", id), len(id), id),
    )
    fills = {
        "papers": _options(cited),
        "exhibits": "".join(
            f'<optgroup label="{escape(name)}">'
            + _options(
                {
                    id: links.exhibit_name(id)
                    for id in exhibits
                    if id.startswith(f"{paper}-")
                }
            )
            + "</optgroup>"
            for paper, name in cited.items()
        ),
        "verdicts": _options(ALL_VERDICTS),
        "causes": _options([*sorted(set(rows["cause"]) - {"", NO_CAUSE}), NO_CAUSE]),
        "claims": "\n".join(map(item, rows.to_dict("records"))),
    }
    html = Path(__file__).with_name("ledger.html").read_text("utf-8")
    return re.sub(r"<!--(\w+)-->", lambda name: fills[name[1]], html)


def printable(rows: pd.DataFrame) -> str:
    """The entries that are close or differ, as MyST that only the PDF shows."""
    lines = [
        "This edition lists the claims that are close or differ. The site and `ledger.csv` have all.",
        "",
    ]
    for entry in rows[rows["cause"] != ""].to_dict("records"):
        text = f"{entry['statement']} ({entry['where']}; {entry['about']}). {_values(entry)}"
        text = re.sub(r"([][\\`*_${}<>&])", r"\\\1", text)
        lines.append(
            f"- **{entry['id']}**, *{entry['verdict']}: {entry['cause']}*. {text}"
        )
    return "\n".join(["```{only} latex", *lines, "```"])
