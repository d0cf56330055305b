"""From an executed notebook to its page: a notebook again, which MyST-NB renders."""

import csv
import fnmatch
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from modalage.compendium import store
from modalage.compendium.graph import BuildError
from modalage.compendium.settings import Settings, is_snapshot
from modalage.compendium.store import Facts

CAPTION = re.compile(
    r"\s*Caption:(?P<caption>.+?)(?:^Alt:(?P<alt>.+))?\Z", re.DOTALL | re.MULTILINE
)
STATUS = {
    "computed": "Computed from a model or the Danish sample.",
    "recomputed": "Recomputed from {counts}.",
    "redrawn": "Redrawn from stored results, since this build lacks some of their {counts}.",
    "kept": "Image kept from an earlier build, since this one lacks its {counts}.",
    "frozen": "Frozen: drawn from the stored results of a separate run on {counts}.",
}
DOWNLOADS = {"svg": "SVG", "png": "PNG", "pdf": "PDF", "csv": "Table (CSV)"}
INSTALLATION = "manual/install.html"
MARKDOWN = "text/markdown"
SOLUTION = ['<details class="solution"><summary>Solution</summary>', "</details>"]
ARCHIVE = " These are an archive: start new research from mortality.org, which has newer data."


def _tagged(cell: Any, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def _shown(output: Any) -> Any:
    """What `show` tells of an output, if it is one of its."""
    return output.get("metadata", {}).get("modalage")


def _without_captions(source: str) -> str:
    """A cell's code without the prose that it hands to `show`."""
    source = re.sub(r'\s*\b(caption|alt)=r?("""(?s:.*?)"""|"[^"\n]*"),?', "", source)
    return re.sub(r'\bshow\(\s+(\w+)(?:(,)\s+("[\w-]+"))?,\s+\)', _one_line, source)


def _one_line(call: re.Match[str]) -> str:
    return f"show({call[1]}, {call[3]})" if call[3] else f"show({call[1]})"


def attach_captions(page: str, done: Any) -> None:
    """Give each caption to its output, to its table's record, and a cell of its own."""
    made = done.metadata["modalage"]
    cells = []
    for cell, following in itertools.pairwise([*done.cells, new_markdown_cell()]):
        if cell.source == "OLD FORM":
            continue
        cells.append(cell)
        tags = cell.metadata["tags"]
        outputs = list(filter(None, map(_shown, cell.get("outputs", []))))
        old = CAPTION.match(following.source)  # OLD FORM
        if old and outputs:
            named = [one for one in outputs if one["kind"] == "figure" or one["label"]]
            made["captions"][(named or outputs)[-1]["name"]] = old.groupdict("")
            following.source = "OLD FORM"
        for shown in outputs:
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
        if outputs:
            cell.source = _without_captions(cell.source)
    done.cells = cells


def meanings(id: str, names: list[str], root: Path) -> dict[str, str]:
    """What a table's columns hold, each by the most specific row of data/columns.csv."""
    path = root / "data/columns.csv"
    rows = (
        list(csv.DictReader(path.read_text("utf-8").splitlines()))
        if path.exists()
        else []
    )
    rows = [
        row
        for row in rows
        if row["column"] in names and fnmatch.fnmatchcase(id, row["tables"] or "*")
    ]
    rows.sort(key=lambda row: len(row["tables"].replace("*", "")))
    told = dict.fromkeys(names, "")
    for row in rows:
        told[row["column"]] = (
            f"{row['meaning']} ({row['unit']})" if row["unit"] else row["meaning"]
        )
    return told


def columns(id: str, facts: Facts, root: Path, title: str = "Columns") -> str:
    """The description of a table's columns, as folded HTML."""
    told = meanings(id, list(facts["columns"]), root).items()
    items = "".join(
        f"<li><code>{escape(name)}</code> {escape(meaning)}</li>"
        for name, meaning in told
    )
    return (
        f'<details class="columns"><summary>{title}</summary><ul>{items}</ul></details>'
    )


def status(facts: Facts, settings: Settings) -> str:
    """Where a table came from in this build."""
    # Only HMD's own files have a date; the older vintages are HMD's, too.
    hmd = [one for one in facts["inputs"] if one["date"] or one.get("source") != "hmd"]
    dated, others = (
        store.vintage(hmd),
        [one["file"] for one in facts["inputs"] if one not in hmd],
    )
    counts = []
    if hmd:
        counts.append(f"HMD counts revised {dated}" if dated else "HMD counts")
    if others:
        counts.append(f"the counts in {', '.join(others)}")
    told = STATUS[facts["status"]].format(
        counts=" and ".join(counts) or "a model or the Danish sample"
    )
    if hmd and (facts["loaded"] or is_snapshot(settings.hmd)):
        told += ARCHIVE
    return " ".join([told, *facts["notes"]])


def _block(name: str, argument: str, body: str, /, **options: str | None) -> str:
    # Tildes, since the argument of a fence of backticks cannot hold code.
    fence = "~" * max([3, *(len(tildes) + 1 for tildes in re.findall("~+", body))])
    head = "".join(f":{key}: {value}\n" for key, value in options.items() if value)
    return f"{fence}{{{name}}} {argument}\n{head}\n{body}\n{fence}"


@dataclass
class Page:
    """A page of the site or, if `printed`, of the PDF."""

    name: str
    tables: dict[str, Facts]
    annotations: dict[str, str]
    settings: Settings
    printed: bool

    def link(self, file: str, text: str) -> str:
        download = "" if ".html" in file else " download"
        return f'<a href="{"../" * self.name.count("/")}{file}"{download}>{text}</a>'

    def provenance(self, shown: Facts) -> str:
        """Where an exhibit's numbers came from, and its files."""
        facts = self.tables.get(shown["name"])
        told = status(facts, self.settings) if facts else ""
        if self.printed:
            return re.sub(r"([][\\`*_${}<])", r"\\\1", told)
        files = {
            f"{shown['file']}.{suffix}": text for suffix, text in DOWNLOADS.items()
        }
        links = [
            self.link(file, text)
            for file, text in files.items()
            if (self.settings.out / file).exists()
        ]
        line = " · ".join(
            [*links, self.link(f"notebooks/{self.name}.ipynb", "Notebook")]
        )
        described = (
            columns(shown["name"], facts or shown, self.settings.root)
            if facts or shown["columns"]
            else ""
        )
        return _block(
            "raw",
            "html",
            f'<div class="provenance"><p>{escape(told)} {line}</p>{described}</div>',
        )

    def exhibit(self, shown: Facts, data: dict[str, str]) -> str:
        """A figure or table, with all that stands under it."""
        caption, label, chart = shown.get("caption"), shown["label"], ""
        if shown["kind"] == "table":
            body = (
                _block("table", caption, data[MARKDOWN], name=label)
                if caption
                else data[MARKDOWN]
            )
        else:
            if "text/html" in data and not self.printed:
                group = f'<div class="interactive" role="group" aria-label="{escape(shown["alt"])}">'
                chart = _block("raw", "html", f"{group}{data['text/html']}</div>")
            alt = '"' + shown["alt"].replace("\\", "").replace('"', "'") + '"'
            options = {"name": label, "alt": alt, "figclass": chart and "print-only"}
            body = _block(
                "figure", f"/../../{shown['file']}.*", shown["caption"], **options
            )
        return "\n\n".join(
            [chart, body, self.provenance(shown), self.annotations.get(label, "")]
        )

    def cells(self, cell: Any) -> Iterator[Any]:
        """What a cell puts on the page. MyST outputs become cells, since only those may hold headings."""
        tags = set(cell.metadata["tags"])
        if {"caption", "remove-cell", "slide-only"} & tags:
            return
        if cell.cell_type != "code":
            yield new_markdown_cell(cell.source)
            return
        if "hide-input" in tags:
            tags = tags - {"hide-input"} | {
                "remove-input" if self.printed else "hide-input"
            }
        parts = [new_code_cell(cell.source, metadata={"tags": sorted(tags)})]
        for output in [] if "remove-output" in tags else cell.outputs:
            shown, data = _shown(output), output.get("data", {})
            if shown or MARKDOWN in data:
                parts.append(
                    new_markdown_cell(
                        self.exhibit(shown, data) if shown else data[MARKDOWN]
                    )
                )
                parts.append(new_code_cell(metadata={"tags": ["remove-input"]}))
            elif not re.match(
                r"\[?(<matplotlib|<Axes|Text\()", data.get("text/plain", "")
            ):
                parts[-1].outputs.append(output)
        yield from (
            one
            for one in parts
            if one.get("outputs") or not _tagged(one, "remove-input")
        )

    def notebook(self, done: Any) -> Any:
        cells, solved = [], False
        fold = ["**Solution**", ""] if self.printed else SOLUTION
        for solution, group in itertools.groupby(
            done.cells, lambda one: _tagged(one, "solution")
        ):
            own, solved = (
                [part for cell in group for part in self.cells(cell)],
                solved or solution,
            )
            cells += (
                [new_markdown_cell(fold[0]), *own, new_markdown_cell(fold[1])]
                if solution
                else own
            )
        for first, second in itertools.pairwise(
            list(cells)
        ):  # one fold for code that follows code
            if (
                _tagged(first, "hide-input")
                and _tagged(second, "hide-input")
                and not first.outputs
            ):
                second.source = f"{first.source}\n\n{second.source}"
                cells.remove(first)
        if not self.printed and any(cell.cell_type == "code" for cell in cells):
            offer = self.link(
                f"notebooks/{self.name}.ipynb", "Download this page as a notebook"
            )
            offer += ", without the solutions" if solved else ""
            install = self.link(INSTALLATION, "install modalage from this site")
            line = f'\n\n<p class="provenance">{offer}. To run it, {install}.</p>\n'
            first = next(cell for cell in cells if cell.cell_type == "markdown")
            first.source = re.sub(
                r"(?m)^# .*", lambda title: title[0] + line, first.source, count=1
            )
        for number, cell in enumerate(cells):
            cell.id = f"cell-{number}"  # not at random, or Sphinx would take each page for a changed one
        metadata = {
            "kernelspec": done.metadata["kernelspec"],
            "language_info": {"name": "python"},
        }
        return new_notebook(cells=cells, metadata=metadata)
