"""What a notebook needs to know of the build: where the counts and the tables are."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from modalage.compendium import store
from modalage.data.files import sources


def _absolute(path: str | Path) -> str:
    return str(Path(path).expanduser().resolve())  # a notebook runs in its own folder


def find_counts(given: str | None = None) -> str | None:
    """The counts that are named, else those of $MODALAGE_HMD, else of data/hmd, else the snapshot."""
    if named := given or os.environ.get("MODALAGE_HMD"):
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
    """Older counts, such as `hmd_2011`: the folder 2011 in $MODALAGE_VINTAGES, or $MODALAGE_HMD_2011."""
    found = {}
    if folder := os.environ.get("MODALAGE_VINTAGES"):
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
    root: Path = field(default_factory=sources)
    out: Path = field(default_factory=lambda: Path("_build").resolve())
    hmd: str | None = field(default_factory=find_counts)
    vintages: dict[str, str] = field(default_factory=find_vintages)
    formats: tuple[str, ...] = (
        "svg",
    )  # of the images; with none, a notebook only computes
    style: Path | None = None
    thaw: tuple[str, ...] = ()  # the frozen tables to redo

    def counts(self, name: str) -> str | None:
        return self.hmd if name == "hmd" else self.vintages.get(name)

    def made(self, id: str, suffix: str = "csv") -> Path:
        """A file of this build."""
        return self.out / "figures" / f"{id}.{suffix}"

    def stored(self, id: str, suffix: str = "csv") -> Path:
        """A file that comes with the project."""
        return self.root / "figures" / f"{id}.{suffix}"

    def stored_ids(self) -> set[str]:
        return {path.stem for path in self.root.glob("figures/*.json")}

    def stored_facts(self, id: str) -> store.Facts:
        """The record of a stored table, empty if there is none."""
        path = self.stored(id, "json")
        return store.read_facts(path) if path.exists() else {}
