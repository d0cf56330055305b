"""Tables for the book: HTML on the web, plain text in the PDF."""

import math
import textwrap
from html import escape
from pathlib import Path

import pandas as pd

from .verdicts import VERDICTS, VOCABULARY


class Output:
    """A notebook output with one form for each edition of the book."""

    def __init__(self, html: str, text: str) -> None:
        self.html, self.text = html, text

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.text


def _span(ends: tuple[float, float] | None) -> str:
    if ends is None:
        return "never"
    low, high = ends
    # The vocabulary writes an end that is left out as a near miss of it.
    start = f"over {low:.3g}" if 0 < low - round(low, 3) < 1e-5 else f"{low:.3g}"
    end = f"under {high:.3g}" if 0 < round(high, 3) - high < 1e-5 else f"{high:.3g}"
    if low == -high:
        return f"within ±{high:g}"
    if math.isinf(low) or math.isinf(high):
        return f"up to {end}" if math.isinf(low) else f"{low:g} or more"
    return start if low == high else f"{start} to {end}"


def vocabulary() -> Output:
    """The thresholds for statements, from the very table that the verdicts use."""
    rows = [(test, *word[:2], _span(word.holds), _span(word.close)) for test, word in VOCABULARY.items()]
    table = pd.DataFrame(rows, columns=["Test", "The papers' words", "Number", "Holds", "Close"])
    text = [
        f"{t} ({words})\n    {number}: {holds}; close: {close}" for t, words, number, holds, close in rows
    ]
    html = table.to_html(index=False, border=0, justify="left", classes="table").replace("dataframe ", "")
    return Output(f'<div style="overflow-x: auto">{html}</div>', "\n".join(text))


def searchable(ledger: pd.DataFrame, claims: pd.DataFrame) -> Output:
    """Every claim with its verdict. The PDF lists those that are not reproduced."""
    items, lines = [], []
    for row in ledger.fillna({"cause": ""}).itertuples():
        claim = claims.loc[row.id]
        about = ", ".join(filter(None, claim[["where", "quantity", "population", "sex", "year"]]))
        numbers = [f"printed {claim['printed']} {claim['unit']}".strip()] if claim["printed"] else []
        numbers += [] if pd.isna(row.recomputed) else [f"recomputed {row.recomputed:.5g}"]
        verdict = row.verdict + (f": {row.cause}" if row.cause else "")
        items.append(
            f'<li data-paper="{escape(claim["paper"])}" data-verdict="{escape(row.verdict)}">'
            f'<b>{escape(row.id)}</b> <span class="verdict">{escape(verdict)}</span> '
            f"<div>{escape(claim['statement'])} <small>({escape(about)})</small></div> "
            f"<div><b>{escape(', '.join(numbers))}</b> <small>{escape(row.note)}</small></div></li>"
        )
        if row.verdict != "reproduced":
            detail = f"{claim['statement']} ({about}): {', '.join(numbers) or row.note}"
            lines += [
                f"{row.id}  {verdict}",
                *textwrap.wrap(detail, 80, initial_indent="  ", subsequent_indent="  "),
            ]

    def options(values: list[str]) -> str:
        return "".join(f"<option>{escape(value)}</option>" for value in values)

    html = (Path(__file__).parent / "search.html").read_text(encoding="utf-8")
    html = html.replace("<!--papers-->", options(list(claims["paper"].unique())))
    html = html.replace("<!--verdicts-->", options([*VERDICTS, "not checkable"]))
    heading = f"The claims that are not reproduced. All {len(ledger)}, with notes, are in figures/ledger.csv."
    return Output(html.replace("<!--claims-->", "\n".join(items)), "\n".join([heading, "", *lines]))
