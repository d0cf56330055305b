"""The book's notebooks, and which of them needs which: each declares what it `makes` and `reads`."""

import fnmatch
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

# In a markdown cell, {{ expression:format }} stands for its value.
FIELD = re.compile(
    r"\{\{\s(?P<code>.+?)(?::(?P<format>[+z,]*(?:\.\d+)?[defg%]?))?\s\}\}", re.DOTALL
)


class BuildError(Exception):
    """A notebook or the book failed."""


@dataclass(frozen=True)
class Notebook:
    """A jupytext percent file. Its `page` is its path in the book, without the suffix."""

    path: Path
    page: str
    text: str

    def parse(self) -> Any:
        import jupytext

        return jupytext.reads(self.text, "py:percent")

    @cached_property
    def header(self) -> dict[str, list[str]]:
        return {"makes": [], "reads": []} | self.parse().metadata.get("modalage", {})

    @property
    def makes(self) -> list[str]:
        return self.header["makes"]

    def reads(self, ids: Iterable[str]) -> list[str]:
        """Those of the tables that it may read from other notebooks."""
        others = sorted(set(ids) - set(self.makes))
        return [
            id
            for id in others
            if any(fnmatch.fnmatchcase(id, one) for one in self.header["reads"])
        ]

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The values that the cell tagged `parameters` sets."""
        names: dict[str, Any] = {}
        for cell in self.parse().cells:
            if "parameters" in cell.metadata.get("tags", []):
                exec(cell.source, names)
                return {
                    name: names[name]
                    for name in re.findall(r"^(\w+) *[:=]", cell.source, re.M)
                }
        return {}


def has_cells(path: Path) -> bool:
    return bool(re.search(rb"^# %%", path.read_bytes(), re.M))


def find_notebooks(book: Path) -> list[Notebook]:
    """The Python files that have cells, but for hidden ones, such as Jupyter's checkpoints."""
    found = []
    for path in sorted(book.rglob("*.py")):
        page = path.relative_to(book).with_suffix("").as_posix()
        if "/." not in f"/{page}" and has_cells(path):
            found.append(Notebook(path, page, path.read_text("utf-8")))
    return found


def makers(notebooks: list[Notebook]) -> dict[str, Notebook]:
    """The notebook that makes each table."""
    found: dict[str, Notebook] = {}
    for notebook in notebooks:
        for id in notebook.makes:
            if found.setdefault(id, notebook) is not notebook:
                raise BuildError(
                    f"both {found[id].page}.py and {notebook.page}.py make {id}"
                )
    return found


def needs(notebooks: list[Notebook]) -> dict[Notebook, set[Notebook]]:
    """For each notebook, those among these that must run before it."""
    maker = makers(notebooks)
    graph = {
        notebook: {maker[id] for id in notebook.reads(maker)} for notebook in notebooks
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        circle = " -> ".join(f"{notebook.page}.py" for notebook in error.args[1])
        raise BuildError(f"notebooks read each other's tables: {circle}") from None
    return graph
