"""What a notebook knows of the build: where the counts and the tables are."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from modalage.compendium import store
from modalage.compendium.graph import Notebook
from modalage.compendium.store import Facts
from modalage.data.files import sources


def _absolute(path: str | Path) -> str:
    return str(Path(path).expanduser().resolve())  # a notebook runs in its own folder


def find_counts(given: str | None = None) -> str | None:
    """The first that there is of `given`, $MODALAGE_HMD, data/hmd and the snapshot."""
    named = given or os.environ.get("MODALAGE_HMD")
    if named:
        return _absolute(named)
    for folder in [
        sources() / "data/hmd",
        Path("data/hmd"),
        sources() / "data/snapshot",
    ]:
        if any(path.name != "README.md" for path in folder.glob("[!.]*")):
            return _absolute(folder)
    return None


def is_snapshot(counts: str | None) -> bool:
    return Path(counts or "").match("data/snapshot")


def find_vintages() -> dict[str, str]:
    """Older counts: hmd_2011 is $MODALAGE_VINTAGES/2011, or $MODALAGE_HMD_2011."""
    found = {}
    folder = os.environ.get("MODALAGE_VINTAGES")
    if folder:
        found = {
            f"hmd_{path.name}": str(path)
            for path in Path(_absolute(folder)).iterdir()
            if path.is_dir()
        }
    for name, path in os.environ.items():
        if name.startswith("MODALAGE_HMD_") and path:
            found[name.removeprefix("MODALAGE_").lower()] = _absolute(path)
    return found


@dataclass(frozen=True)
class Settings:
    root: Path = field(default_factory=lambda: sources())
    out: Path = field(default_factory=lambda: Path("_build").resolve())
    hmd: str | None = field(default_factory=find_counts)
    vintages: dict[str, str] = field(default_factory=find_vintages)
    formats: tuple[str, ...] = ("svg",)  # with none, a notebook draws nothing
    style: Path | None = None
    redo: tuple[str, ...] = ()  # the frozen tables to compute again
    # These two are no input of a result, so the hash of the settings leaves them out.
    reuse: bool = field(default=True, repr=False)  # what an earlier build has run
    timeout: int = field(default=600, repr=False)  # seconds, for one cell

    def made(self, id: str, suffix: str = "csv") -> Path:
        """A file of this build."""
        return self.out / "figures" / f"{id}.{suffix}"

    def stored(self, id: str, suffix: str = "csv") -> Path:
        """A file that comes with the project."""
        return self.root / "figures" / f"{id}.{suffix}"

    def stored_ids(self) -> set[str]:
        return {path.stem for path in self.root.glob("figures/*.json")}

    def stored_facts(self, id: str) -> Facts:
        """The record of a stored table, empty if there is none."""
        path = self.stored(id, "json")
        return store.read_facts(path) if path.exists() else {}


@dataclass
class Run:
    """The state of the notebook that is running. The defaults serve one run by hand."""

    settings: Settings = field(default_factory=Settings)
    notebook: Notebook | None = None
    prose: bool = False  # whether the text and the captions are filled in
    before: Facts = field(  # the record of the build so far
        default_factory=lambda: {"versions": {}, "notebooks": {}, "tables": {}}
    )
    tables: dict[str, Facts] = field(default_factory=dict)  # made here
    borrowed: dict[str, Facts] = field(default_factory=dict)  # read from others
    annotations: dict[str, str] = field(default_factory=dict)


run = Run()
