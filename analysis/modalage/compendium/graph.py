"""The book's notebooks: the tables that each makes and reads, and so their order."""

import fnmatch
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

# In prose, {{ expression:format }} stands for the expression's value.
FIELD = re.compile(
    r"\{\{\s(?P<code>.+?)(?::(?P<format>[+z,]*(?:\.\d+)?[defg%]?))?\s\}\}", re.DOTALL
)
MAKES = re.compile(r"""(?<!\w)exhibit\(\s*["']([^"']+)""")
READS = re.compile(r'\bresults\.(?:table|facts)\(((?:\s*"[^"]+",?)+)')
PARAMETERS = re.compile(r'^# %% tags=[^\n]*"parameters".*?(?=^# %%|\Z)', re.M | re.S)


class BuildError(Exception):
    """A notebook or the book failed."""


def matching(ids: Iterable[str], patterns: Iterable[str]) -> list[str]:
    """Those of the ids that match any of the patterns, in order."""
    ids = list(ids)
    return sorted({id for pattern in patterns for id in fnmatch.filter(ids, pattern)})


@dataclass(frozen=True)
class Notebook:
    """A jupytext percent file. Its `page` is its path in the book, with no suffix."""

    path: Path
    page: str
    text: str

    @cached_property
    def makes(self) -> list[str]:
        """The ids that it gives to `exhibit`."""
        return MAKES.findall(self.text)

    @cached_property
    def patterns(self) -> list[str]:
        """The ids, or patterns of ids, that it asks `results` for."""
        return re.findall(r'"([^"]+)"', "".join(READS.findall(self.text)))

    def reads(self, ids: Iterable[str]) -> list[str]:
        """Those of the tables that it may read from other notebooks."""
        return matching(set(ids) - set(self.makes), self.patterns)

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The values that the cell tagged `parameters` sets."""
        source = "".join(PARAMETERS.findall(self.text))
        names: dict[str, Any] = {}
        exec(source, names)
        return {name: names[name] for name in re.findall(r"^(\w+) *[:=]", source, re.M)}


def has_cells(path: Path) -> bool:
    return bool(re.search(rb"^# %%", path.read_bytes(), re.M))


def find_notebooks(book: Path) -> list[Notebook]:
    """The Python files that have cells, but for hidden ones, such as checkpoints."""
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
