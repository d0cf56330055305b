"""What `modalage build` does with its options."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import click

from modalage.compendium import browser, folder, graph, outcome, parameters, site
from modalage.compendium.build import run_notebooks, say
from modalage.compendium.graph import Notebook
from modalage.compendium.settings import Settings, find_counts
from modalage.compendium.store import Facts
from modalage.data.errors import InputError

FROZEN_TIMEOUT = 7200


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
    timeout: int | None

    @property
    def whole(self) -> bool:
        return not (self.only or self.frozen)

    @property
    def custom(self) -> bool:
        return bool(self.given or self.style)

    def refuse_clashes(self) -> None:
        defaults = "stored results have the defaults"
        clashes = {
            "-p needs --only": self.given and not self.only,
            f"-p cannot go with --check: {defaults}": self.given and self.check,
            f"-p and --style cannot go with --update: {defaults}": (
                self.custom and self.update
            ),
            "--update and --check exclude each other": self.update and self.check,
            "--pdf makes the whole book, so it cannot go with --only or --frozen": (
                self.pdf and not self.whole
            ),
        }
        for message, is_clash in clashes.items():
            if is_clash:
                raise click.UsageError(message)

    def settings(self) -> Settings:
        formats = {"svg", *(("png", "pdf") if self.whole else self.formats or ())}
        usual_timeout = FROZEN_TIMEOUT if self.frozen else Settings.timeout
        settings = Settings(
            out=self.out.expanduser().resolve(),
            hmd=find_counts(self.hmd),
            formats=tuple(sorted(formats)),
            style=Path(self.style).expanduser().resolve() if self.style else None,
            reuse=not (self.check or self.frozen),
            timeout=self.timeout or usual_timeout,
        )
        out, root = settings.out, settings.root
        if out == root or out.is_relative_to(root / "book"):
            fault = f"--out {self.out} would write among the sources"
            raise InputError(f"{fault}: choose another folder")
        if settings.hmd and not os.path.exists(settings.hmd):
            fault = f"there are no counts at {settings.hmd}"
            raise InputError(f"{fault}: no such file or folder")
        if settings.style:
            from modalage.plotting import style

            style.use(settings.style)  # to fail now, and not in every notebook
        return settings

    def notebooks(self, settings: Settings) -> list[Notebook]:
        """The notebooks to run."""
        notebooks = graph.find_notebooks(settings.root / "book")
        named = {one.page: one for one in notebooks} | graph.makers(notebooks)
        for id in self.only:
            if id not in named:
                names = ", ".join(sorted(named))
                raise InputError(f"no exhibit or notebook {id!r}. There are: {names}")
        if self.only:
            return [named[id] for id in self.only]
        if not self.frozen:
            return notebooks

        def may_change(notebook: Notebook) -> bool:
            """Whether it makes a frozen table, or reads tables, which may be frozen."""
            stored = map(settings.stored_facts, notebook.makes)
            return any(notebook.patterns or one.get("frozen", True) for one in stored)

        return list(filter(may_change, notebooks))

    def to_redo(self, notebooks: list[Notebook]) -> tuple[str, ...]:
        """The tables to compute even if they are frozen."""
        return tuple(
            id
            for notebook in notebooks
            for id in notebook.makes
            if self.frozen and (not self.only or {id, notebook.page} & set(self.only))
        )

    def destination(self, settings: Settings, ids: list[str]) -> Path:
        """The folder to fill, in which no file of anyone else's is in the way."""
        out = settings.out
        earlier = folder.earlier(out, ids)
        holds_book = earlier["files"] and not earlier.get("custom")
        if self.custom and holds_book and not self.out_is_named:
            say(f"{out} holds the book's own results, so these go to {out / 'custom'}.")
            out = out / "custom"
            earlier = folder.earlier(out, ids)
        suffixes = ["csv", "json", *settings.formats]
        expected = [f"figures/{id}.{suffix}" for id in ids for suffix in suffixes]
        expected += ["html/index.html"] * self.whole + ["modalage.pdf"] * self.pdf
        ours = ["record.json", *earlier["files"]]
        folder.refuse_foreign(out, [*expected, "record.json"], ours)
        return out

    def carry_out(self) -> bool:
        """Build, and return whether the check, if there is one, passed."""
        if self.pdf:
            site.require_latex()
        if self.whole:
            browser.local_pyodide()  # to fail now, and not after the notebooks
        settings = self.settings()
        notebooks = self.notebooks(settings)
        chosen = parameters.assign(notebooks, self.given)
        ids = list(graph.makers(notebooks))
        out = self.destination(settings, ids)
        staging = replace(settings, out=out / folder.WORK, redo=self.to_redo(notebooks))
        with folder.locked(out):
            return self.fill(out, chosen, ids, staging)

    def fill(
        self,
        out: Path,
        chosen: dict[Notebook, Facts],
        ids: list[str],
        settings: Settings,
    ) -> bool:
        """Build in the staging folder, then swap the results into `out`."""
        earlier = folder.earlier(out, ids)
        counts = settings.hmd or "none"
        say(f"Counts: {counts}. Running the notebooks that are out of date...")
        record, executed = run_notebooks(chosen, settings, earlier["notebooks"])
        for page, done in executed.items():
            made = done.metadata["modalage"]
            notes = list(made["warnings"])
            if self.given:  # there is no page on which the tables' notes could stand
                notes += [
                    note for one in made["tables"].values() for note in one["notes"]
                ]
            for note in dict.fromkeys(notes):
                say(f"Note from {page}.py: {note}")
        outcome.summarise(record["tables"])
        passed = not self.check or outcome.check(record["tables"], settings)

        own = [f"figures/{id}.*" for id in ids]
        own += [f"illustrations/{page}/*" for page in executed]
        files = folder.listing(settings.out, *own) | site.notebooks(executed, settings)
        if self.whole:
            say("Building the book...")
            files |= site.html(executed, files, settings)
        if self.pdf:
            files |= site.pdf(executed, settings)
        if self.update:
            outcome.update(record["tables"], settings)
        if self.whole:
            files |= site.archives(settings)  # which hold what was just updated

        has_only_custom = earlier.get("custom") or not earlier["files"]
        record["custom"] = self.custom and has_only_custom
        outdated = ["*/*"] if self.whole else own
        folder.swap(out, files, outdated, record, earlier["files"])
        say(f"Figures and tables: {out / 'figures'}")
        if self.whole:
            say(f"The book: {out / 'html/index.html'}")
        if self.pdf:
            say(f"The PDF: {out / 'modalage.pdf'}")
        return passed
