"""What `modalage build` does with its options, and what it tells of the results."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from modalage.compendium import folder, graph, site, store, teaching
from modalage.compendium.build import run_notebooks, say
from modalage.compendium.comparison import compare
from modalage.compendium.graph import Notebook
from modalage.compendium.settings import Settings, find_counts
from modalage.compendium.store import Facts
from modalage.data.errors import InputError
from modalage.data.files import check_writable

STORED = {
    "redrawn": "redrawn from stored tables",
    "kept": "kept as stored images",
    "frozen": "frozen",
}


def _value(name: str, text: str, default: Any) -> Any:
    """Read the YAML value of -p, in the shape of the parameter's default."""
    several = isinstance(default, list | tuple)
    if several and re.fullmatch(
        r"\d+:\d+|[^][{}]+", text
    ):  # 1950:2000, or FRACNP,JPN, or one item
        text = f"[{text.replace(':', ',')}]"
    try:
        value = yaml.safe_load(
            re.sub(r"\b(\d+)(e-\d+)", r"\1.0\2", text)
        )  # YAML takes 1e-3 for text
    except yaml.YAMLError:
        raise InputError(f"-p {name}: {text!r} is not a YAML value") from None
    for kind in (str, bool, (int, float), (list, tuple), dict):
        if isinstance(default, kind) and not isinstance(value, kind):
            raise InputError(f"-p {name} takes a value like {default!r}, not {text!r}")
    return value


def summarise(tables: dict[str, Facts]) -> None:
    exhibits = {id for id in tables if not id.startswith("support-") and id != "ledger"}
    for what, ids in [
        ("Exhibits", exhibits),
        ("Supporting tables", set(tables) - exhibits),
    ]:
        count = Counter(tables[id]["status"] for id in ids)
        rest = "".join(
            f", {count[status]} {words}"
            for status, words in STORED.items()
            if count[status]
        )
        fresh = count["computed"] + count["recomputed"]
        if ids:
            say(f"{what}: {fresh} of {len(ids)} computed from counts or models{rest}.")
    inputs = [
        one
        for facts in tables.values()
        if not facts["loaded"]
        for one in facts["inputs"]
    ]
    if dated := store.vintage(inputs):
        say(f"The HMD counts behind them were revised {dated}.")
    if stored := [
        id for id, facts in tables.items() if facts["loaded"] and not facts["frozen"]
    ]:
        which = ", ".join(stored) if len(stored) < 5 else f"{len(stored)} tables"
        say(
            f"The counts lack populations of {which}. Pass --hmd PATH with them all to recompute these."
        )
    for id, facts in tables.items():
        if facts.get("stale"):
            say(f"Note: the stored table of {id} is stale: {facts['stale']}.")


def check(tables: dict[str, Facts], settings: Settings) -> bool:
    """Print how each computed table differs from the stored one, and which others are stale. True if none."""
    computed, different, stale = (
        [id for id, facts in tables.items() if not facts["loaded"]],
        0,
        0,
    )
    if not computed:
        raise InputError(
            "--check had nothing to compare, since no table was computed. Pass --hmd PATH."
        )
    sources = [tables[id]["inputs"] for id in computed]
    now = {
        one["file"]: one["sha256"]
        for own in sources
        for one in own
        if one.get("source") == "hmd"
    }
    for id, facts in tables.items():
        if facts["loaded"]:
            own = [one for one in facts["inputs"] if one.get("source") == "hmd"]
            revised = [
                one["file"]
                for one in own
                if now.get(one["file"], one["sha256"]) != one["sha256"]
            ]
            if facts["stale"] or revised:
                print(
                    f"{id:<36} STALE    {facts['stale'] or f'it was made from another {revised[0]}'}"
                )
                stale += 1
            continue
        found = compare(settings.stored(id), settings.made(id), facts["columns"])
        largest = f"largest difference {found.largest:g}" + (
            f" ({found.where})" if found.where else ""
        )
        print(f"{id:<36} {'DIFFERS' if found.faults else 'equal':<8} {largest}")
        for fault in dict.fromkeys(found.faults[:3] + found.verdicts):
            print(f"    {fault}")
        different += bool(found.faults)
    print(
        f"{different} of {len(computed)} computed tables differ from the stored ones."
    )
    if loaded := len(tables) - len(computed):
        print(
            f"NOT RECOMPUTED: {loaded} tables are frozen or need more counts. {stale} of them are stale."
        )
    return not (different or stale)


def update(tables: dict[str, Facts], settings: Settings) -> None:
    for id, facts in tables.items():
        for suffix in (
            ["csv", "json", "svg", "png"]
            if facts.get("raw_cells")
            else ["csv", "json", "svg"]
        ):
            if settings.made(id, suffix).exists():
                folder.write_if_changed(
                    settings.stored(id, suffix), settings.made(id, suffix).read_bytes()
                )
    say(f"Updated {len(tables)} results in {settings.root / 'figures'}")


@dataclass
class Request:
    """The options of the command."""

    hmd: str | None
    only: Sequence[str]
    given: Sequence[tuple[str, str]]
    formats: Sequence[str] | None
    style: str | None
    out: Path
    out_is_named: bool
    update: bool
    check: bool
    pdf: bool
    frozen: bool

    @property
    def whole(self) -> bool:
        return not (self.only or self.frozen)

    @property
    def custom(self) -> bool:
        return bool(self.given or self.style)

    def settings(self) -> Settings:
        settings = Settings(
            out=self.out.expanduser().resolve(), hmd=find_counts(self.hmd)
        )
        if settings.out == settings.root or settings.out.is_relative_to(
            settings.root / "book"
        ):
            raise InputError(
                f"--out {self.out} would write among the sources: choose another folder"
            )
        if settings.hmd and not os.path.exists(settings.hmd):
            raise InputError(
                f"there are no counts at {settings.hmd}: no such file or folder"
            )
        if self.style:
            from modalage.plotting import style

            settings = replace(settings, style=Path(self.style).expanduser().resolve())
            style.use(settings.style)  # to fail now, and not in every notebook
        formats = {"svg", *(("png", "pdf") if self.whole else self.formats or ())}
        return replace(settings, formats=tuple(sorted(formats)))

    def notebooks(self, settings: Settings) -> dict[Notebook, Facts]:
        """The notebooks to run, each with the parameters that -p sets in it."""
        notebooks = graph.find_notebooks(settings.root / "book")
        named = {notebook.page: notebook for notebook in notebooks} | graph.makers(
            notebooks
        )
        if unknown := [id for id in self.only if id not in named]:
            raise InputError(
                f"no exhibit or notebook {unknown[0]!r}. There are: {', '.join(sorted(named))}"
            )
        if self.only:
            notebooks = [named[id] for id in self.only]
        elif self.frozen:  # with those that read other tables, which may be frozen ones
            frozen = {
                id
                for id in graph.makers(notebooks)
                if settings.stored_facts(id).get("frozen", True)
            }
            makers = [one for one in notebooks if one.makes]
            notebooks = [
                one for one in makers if frozen & set(one.makes) or one.patterns
            ]
        chosen: dict[Notebook, Facts] = {notebook: {} for notebook in notebooks}
        for name, text in self.given:
            if not (
                takers := [notebook for notebook in chosen if name in notebook.defaults]
            ):
                valid = sorted(
                    {name for notebook in chosen for name in notebook.defaults}
                )
                raise InputError(
                    f"no parameter {name!r}. There are: {', '.join(valid) or 'none'}"
                )
            for notebook in takers:
                chosen[notebook][name] = _value(name, text, notebook.defaults[name])
        return chosen

    def destination(
        self, out: Path, ids: list[str], formats: Sequence[str]
    ) -> tuple[Path, Facts]:
        """The folder to fill, known to be safe, and the record of its last build."""
        earlier = folder.earlier(out, ids)
        if (
            self.custom
            and not self.out_is_named
            and earlier["files"]
            and not earlier.get("custom")
        ):
            say(f"{out} holds the book's own results, so these go to {out / 'custom'}.")
            out, earlier = out / "custom", folder.earlier(out / "custom", ids)
        expected = [
            f"figures/{id}.{suffix}"
            for id in ids
            for suffix in ["csv", "json", *formats]
        ]
        if self.whole:
            expected += (
                ["html/index.html", "modalage.pdf"] if self.pdf else ["html/index.html"]
            )
        folder.refuse_foreign(out, expected, earlier["files"])
        check_writable(out / "record.json")
        return out, earlier

    def carry_out(self) -> bool:
        """Build in a staging folder, then swap the results in. Return whether the check, if any, passed."""
        if self.pdf:
            site.require_latex()
        settings, reuse = self.settings(), not (self.check or self.frozen)
        chosen = self.notebooks(settings)
        ids = [id for notebook in chosen for id in notebook.makes]
        redo = [
            id
            for one in chosen
            for id in one.makes
            if not self.only or {id, one.page} & set(self.only)
        ]
        out, earlier = self.destination(settings.out, ids, settings.formats)
        settings = replace(
            settings, out=out / ".work", redo=tuple(redo) if self.frozen else ()
        )

        say(
            f"Counts: {settings.hmd or 'none'}. Running the notebooks that are out of date..."
        )
        record, executed = run_notebooks(chosen, settings, earlier["notebooks"], reuse)
        for page, done in executed.items():
            made = done.metadata["modalage"]
            notes = {
                note
                for facts in made["tables"].values()
                for note in facts["notes"]
                if self.given
            }
            for message in [*made["warnings"], *sorted(notes)]:
                say(f"Note from {page}.py: {message}")
        summarise(record["tables"])
        passed = not self.check or check(record["tables"], settings)

        own = [f"figures/{id}.*" for id in ids] + [
            f"illustrations/{page}/*" for page in executed
        ]
        files = folder.listing(settings.out, *own) | site.notebooks(executed, settings)
        if self.whole:
            say("Building the book...")
            files |= teaching.materials(executed, settings.out)
            files |= site.html(executed, files, settings, reuse)
        if self.pdf:
            files |= site.pdf(executed, settings)
        if self.update:
            update(record["tables"], settings)
        if self.whole:
            files |= site.archives(settings)
        record["custom"] = self.custom and (
            earlier.get("custom") or not earlier["files"]
        )
        folder.swap(
            out, files, ["*/*"] if self.whole else own, record, earlier["files"]
        )
        say(f"Figures and tables: {out / 'figures'}")
        for name, what in {
            "html/index.html": "The book",
            "modalage.pdf": "The PDF",
        }.items():
            if name in files:
                say(f"{what}: {out / name}")
        return passed
