"""From an executed notebook to its page: a notebook again, which MyST-NB renders."""

import csv
import fnmatch
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from modalage.compendium import browser, store
from modalage.compendium.graph import BuildError
from modalage.compendium.settings import Settings
from modalage.compendium.store import Facts

STATUS = {
    "computed": "Computed from a model or the Danish sample.",
    "recomputed": "Recomputed from {}.",
    "redrawn": "Redrawn from stored results, since this build lacks some of their {}.",
    "kept": "Image kept from an earlier build, since this one lacks its {}.",
    "frozen": "Frozen: drawn from the stored results of a separate run on {}.",
}
DOWNLOADS = {"svg": "SVG", "png": "PNG", "pdf": "PDF", "csv": "Table (CSV)"}
MARKDOWN = "text/markdown"
SOLUTION = ['<details class="solution"><summary>Solution</summary>', "</details>"]
LEFT_BY_DRAWING = re.compile(r"\[?(<matplotlib|<Axes|Text\()")
TEMPLATE = Path(__file__).with_suffix(".html").read_text("utf-8")
HTML: Any = jinja2.Template(TEMPLATE, autoescape=True).module


def _tagged(cell: Any, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def _shown(output: Any) -> Any:
    """What `show` tells of an output, if it is one of its."""
    return output.get("metadata", {}).get("modalage")


def attach_captions(page: str, done: Any) -> None:
    """Give each caption to its output, to its table's record, and a cell of its own."""
    made = done.metadata["modalage"]
    cells = []
    for cell in done.cells:
        cells.append(cell)
        tags = cell.metadata["tags"]
        for shown in filter(None, map(_shown, cell.get("outputs", []))):
            name = shown["name"]
            words = made["captions"].get(name, {})
            caption = " ".join(words.get("caption", "").split())
            alt = " ".join(words.get("alt", "").split())
            is_seen = not {"remove-output", "remove-cell"} & set(tags)
            needs_words = name in made["tables"] or shown["kind"] == "figure"
            if is_seen and needs_words and not (caption and alt):
                raise BuildError(f"{page}.py: {name} needs show(..., caption=, alt=)")
            facts = made["tables"].get(name, {})
            facts.update(caption=caption, alt=alt, kind=shown["kind"])
            number = re.search(r"\d{4}\w*-(?:fig|tab)(A?\d+[a-z]?)$", name)
            if number:
                caption = f"**{shown['kind'].title()} {number[1]}.** {caption}"
            shown.update(caption=caption, alt=alt)
            if caption:
                own = new_markdown_cell(caption, metadata={"tags": [*tags, "caption"]})
                own.id = f"caption-{len(cells)}"
                cells.append(own)
    done.cells = cells


def meanings(id: str, names: list[str], root: Path) -> dict[str, str]:
    """What a table's columns hold, by the most specific rows of data/columns.csv."""
    path = root / "data/columns.csv"
    lines = path.read_text("utf-8").splitlines() if path.exists() else []
    rows = [row for row in csv.DictReader(lines) if row["column"] in names]
    told = dict.fromkeys(names, "")
    for row in sorted(rows, key=lambda row: len(row["tables"].replace("*", ""))):
        if fnmatch.fnmatchcase(id, row["tables"] or "*"):
            unit = f" ({row['unit']})" if row["unit"] else ""
            told[row["column"]] = row["meaning"] + unit
    return told


def columns(id: str, facts: Facts, root: Path, title: str) -> str:
    """The description of a table's columns, as folded HTML."""
    return str(HTML.columns(meanings(id, list(facts["columns"]), root), title))


def status(facts: Facts) -> str:
    """Where a table came from in this build."""
    # Only HMD's own files have a date; the older vintages are HMD's, too.
    hmd = [one for one in facts["inputs"] if one["date"] or one.get("source") != "hmd"]
    others = [one["file"] for one in facts["inputs"] if one not in hmd]
    counts = []
    if hmd:
        dates = store.vintage(hmd)
        counts.append(f"HMD counts revised {dates}" if dates else "HMD counts")
    if others:
        counts.append(f"the counts in {', '.join(others)}")
    origin = " and ".join(counts) or "a model or the Danish sample"
    return " ".join([STATUS[facts["status"]].format(origin), *facts["notes"]])


def _block(name: str, argument: str, body: str, /, **options: str | None) -> str:
    """A MyST directive. Its fence is of tildes, so that its argument may hold code."""
    fence = "~" * max([3, *(len(tildes) + 1 for tildes in re.findall("~+", body))])
    head = "".join(f":{key}: {value}\n" for key, value in options.items() if value)
    return f"{fence}{{{name}}} {argument}\n{head}\n{body}\n{fence}"


def _joined_folds(cells: list[Any]) -> Iterator[Any]:
    """One fold for folded code that follows folded code."""
    for cell, following in itertools.pairwise([*cells, new_markdown_cell()]):
        are_folded = _tagged(cell, "hide-input") and _tagged(following, "hide-input")
        if are_folded and not cell.outputs:
            following.source = f"{cell.source}\n\n{following.source}"
        else:
            yield cell


@dataclass
class Page:
    """A page of the site or, if `printed`, of the PDF."""

    name: str
    tables: dict[str, Facts]
    annotations: dict[str, str]
    settings: Settings
    printed: bool

    @property
    def root(self) -> str:
        return "../" * self.name.count("/")

    def provenance(self, shown: Facts) -> str:
        """Where an exhibit's numbers came from, and its files."""
        facts = self.tables.get(shown["name"])
        told = status(facts) if facts else ""
        if self.printed:
            return re.sub(r"([][\\`*_${}<])", r"\\\1", told)
        files = {f"{shown['file']}.{end}": text for end, text in DOWNLOADS.items()}
        made = {one: files[one] for one in files if (self.settings.out / one).exists()}
        names = list((facts or shown)["columns"])
        described = meanings(shown["name"], names, self.settings.root)
        html = HTML.provenance(self.root, self.name, told, made, described)
        return _block("raw", "html", html)

    def exhibit(self, shown: Facts, data: dict[str, str]) -> str:
        """A figure or table, with all that stands under it."""
        label = shown["label"]
        caption = shown["caption"]
        parts = []
        if shown["kind"] == "figure":
            alt = '"' + shown["alt"].replace("\\", "").replace('"', "'") + '"'
            style = None
            if "text/html" in data and not self.printed:
                chart = HTML.chart(shown["alt"], data["text/html"])
                parts.append(_block("raw", "html", chart))
                style = "print-only"
            file = f"/../../{shown['file']}.*"
            options = {"name": label, "alt": alt, "figclass": style}
            parts.append(_block("figure", file, caption, **options))
        elif caption:
            parts.append(_block("table", caption, data[MARKDOWN], name=label))
        else:
            parts.append(data[MARKDOWN])
        parts += [self.provenance(shown), self.annotations.get(label, "")]
        return "\n\n".join(parts)

    def cells(self, cell: Any) -> Iterator[Any]:
        """What a cell puts on the page.

        An output in MyST becomes a cell, since only a cell may hold a heading.
        """
        tags = set(cell.metadata["tags"])
        if {"caption", "remove-cell", "slide-only"} & tags:
            return
        if cell.cell_type != "code":
            yield new_markdown_cell(cell.source)
            return
        if self.printed and "hide-input" in tags:
            tags = tags - {"hide-input"} | {"remove-input"}
        parts = [new_code_cell(cell.source, metadata={"tags": sorted(tags)})]
        for output in [] if "remove-output" in tags else cell.outputs:
            shown = _shown(output)
            data = output.get("data", {})
            if shown or MARKDOWN in data:
                text = self.exhibit(shown, data) if shown else data[MARKDOWN]
                parts.append(new_markdown_cell(text))
                parts.append(new_code_cell(metadata={"tags": ["remove-input"]}))
            elif not LEFT_BY_DRAWING.match(data.get("text/plain", "")):
                parts[-1].outputs.append(output)
        if "opening" in tags and "load_hmd(" in cell.source and not self.printed:
            parts.append(new_markdown_cell(str(HTML.counts(self.root))))
        for part in parts:
            if part.get("outputs") or not _tagged(part, "remove-input"):
                yield part

    def notebook(self, done: Any) -> Any:
        """The whole page, with each solution folded, and its offers under the title."""
        fold = ["**Solution**", ""] if self.printed else SOLUTION
        cells = []
        groups = itertools.groupby(done.cells, lambda cell: _tagged(cell, "solution"))
        for is_solution, group in groups:
            own = [part for cell in group for part in self.cells(cell)]
            if is_solution:
                own = [new_markdown_cell(fold[0]), *own, new_markdown_cell(fold[1])]
            cells += own
        cells = list(_joined_folds(cells))

        if not self.printed and any(cell.cell_type == "code" for cell in cells):
            solved = any(_tagged(cell, "solution") for cell in done.cells)
            offer = HTML.offer(self.root, self.name, browser.address(self.name), solved)
            first = next(cell for cell in cells if cell.cell_type == "markdown")
            title = rf"\g<0>\n\n{offer}\n"
            first.source = re.sub(r"(?m)^# .*", title, first.source, count=1)
        # Random ids would make Sphinx take each page for a changed one.
        for number, cell in enumerate(cells):
            cell.id = f"cell-{number}"
        language = {"language_info": {"name": "python"}}
        metadata = {"kernelspec": done.metadata["kernelspec"]} | language
        return new_notebook(cells=cells, metadata=metadata)
