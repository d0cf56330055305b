"""Run the notebooks that are out of date, each after those whose tables it reads."""

import contextlib
import json
import platform
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from graphlib import TopologicalSorter
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
import psutil

from modalage.api.batches import cores
from modalage.compendium import graph, pages, store
from modalage.compendium.fingerprint import PACKAGE, digest
from modalage.compendium.folder import SUFFIXES, listing
from modalage.compendium.graph import BuildError, Notebook
from modalage.compendium.runner import execute
from modalage.compendium.settings import Settings, find_counts, run
from modalage.compendium.store import Facts
from modalage.data.files import write_atomically

PACKAGES = "modalage numpy scipy pandas statsmodels matplotlib papermill jupyter-book"
NOT_STORED = ("format", "status", "loaded", "stale", "varied", "sha256")
MOST_KERNELS = 8


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _common_inputs(settings: Settings) -> list[Any]:
    """What every notebook rests on: the settings, the package, its data, the counts."""
    files = listing(PACKAGE, "*.py*", "[!_]*/**/*")
    files |= listing(settings.root / "data", "*.csv", "sample/*")
    unused = ("cli/", "columns.")
    own = [path for name, path in files.items() if not name.startswith(unused)]
    contents = [path.read_bytes() for path in [*own, settings.style] if path]

    places = [Path(one) for one in [settings.hmd, *settings.vintages.values()] if one]
    counts = [path for place in places for path in [place, *sorted(place.rglob("*"))]]
    stats = [path.stat() for path in counts if path.is_file()]
    stamps = [(stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for stat in stats]
    return [settings, contents, stamps]


def _own_inputs(notebook: Notebook, settings: Settings, read: Facts) -> list[Any]:
    """What this one rests on: its text, the other files beside it, and tables."""
    beside = listing(notebook.path.parent, "**/*").values()
    files = [one for one in beside if one.suffix != ".md" and not graph.has_cells(one)]
    for id in [*notebook.makes, *notebook.reads(settings.stored_ids())]:
        if id not in read:
            files += [settings.stored(id, suffix) for suffix in SUFFIXES]
    if notebook.makes:  # it computes with the tables, whatever is said of them
        read = {id: facts | {"caption": "", "alt": ""} for id, facts in read.items()}
    elif read:
        files.append(settings.root / "data/columns.csv")
    return [notebook.text, read, [path.read_bytes() for path in files if path.exists()]]


def _run(
    notebook: Notebook, parameters: Facts, settings: Settings, before: Facts
) -> nbformat.NotebookNode:
    """Run a notebook afresh, and write the record of each of its tables."""
    for id in notebook.makes:
        for suffix in SUFFIXES:
            settings.made(id, suffix).unlink(missing_ok=True)
    shutil.rmtree(settings.out / "illustrations" / notebook.page, ignore_errors=True)

    # The prose speaks of the default parameters, and so do the cells of `findings`.
    prose = bool(settings.formats) and not parameters
    done = execute(notebook, parameters, settings, before, prose)
    tables = done.metadata["modalage"]["tables"]
    unnamed = set(tables) - set(notebook.makes)
    unmade = set() if parameters else set(notebook.makes) - set(tables)
    for id in sorted(unnamed | unmade):
        raise BuildError(f'{notebook.page}.py must run exhibit("{id}"), written out so')
    for facts in tables.values():
        facts.update(notebook=notebook.page, kind="support", caption="", alt="")
    if prose:
        pages.attach_captions(notebook.page, done)
    for id, facts in tables.items():
        lasting = {key: facts[key] for key in sorted(facts) if key not in NOT_STORED}
        lasting["format"] = facts.get("format", store.FORMAT)
        store.write_facts(settings.made(id, "json"), lasting)
    return done


def _up_to_date(
    notebook: Notebook, parameters: Facts, settings: Settings, before: Facts, key: str
) -> nbformat.NotebookNode:
    """The executed notebook: an earlier build's, if that had the same inputs."""
    began = time.perf_counter()
    key = digest(key, parameters, _own_inputs(notebook, settings, before["tables"]))
    executed = settings.out / "executed" / f"{notebook.page}.ipynb"
    if settings.reuse and executed.exists():
        done = nbformat.from_dict(json.loads(executed.read_bytes()))
        if done.metadata["modalage"]["key"] == key:
            return done
    executed.unlink(missing_ok=True)
    done = _run(notebook, parameters, settings, before)
    seconds = round(time.perf_counter() - began, 1)
    done.metadata["modalage"].update(key=key, seconds=seconds)
    write_atomically(executed, json.dumps(done))  # nbformat would sort the columns
    say(f"{notebook.page} ({seconds} s)")
    return done


def _kill_kernels(jobs: Iterable[Future[Any]], spared: set[psutil.Process]) -> None:
    while not all(job.done() for job in jobs):  # a kernel may yet be starting
        for kernel in set(psutil.Process().children()) - spared:
            with contextlib.suppress(psutil.Error):
                kernel.kill()
        wait(jobs, timeout=0.2)


def run_notebooks(
    chosen: dict[Notebook, Facts], settings: Settings, seconds: Facts
) -> tuple[Facts, dict[str, Any]]:
    """Run each with its parameters, side by side, the longest by `seconds` first.

    Return the record of the build, and each page's executed notebook.
    """
    versions = {"Python": platform.python_version()}
    versions |= {name: version(name) for name in PACKAGES.split()}
    key = digest(versions, _common_inputs(settings))
    needs = graph.needs(list(chosen))
    awaited = set().union(*needs.values())
    tables: Facts = {}
    executed: dict[str, Any] = {}

    def record(ids: Iterable[str]) -> Facts:
        made = {page: done.metadata["modalage"] for page, done in executed.items()}
        return {
            "versions": versions,
            "counts": bool(settings.hmd),
            "notebooks": {page: made[page]["seconds"] for page in made},
            "tables": {id: tables[id] for id in sorted(ids)},
        }

    def urgency(notebook: Notebook) -> tuple[bool, float, int]:
        return notebook in awaited, seconds.get(notebook.page, 0), len(notebook.text)

    order = TopologicalSorter(needs)
    order.prepare()
    ready: list[Notebook] = []
    jobs: dict[Future[Any], Notebook] = {}
    others = set(psutil.Process().children())
    kernels = min(MOST_KERNELS, cores())
    with ThreadPoolExecutor(kernels) as pool:
        try:
            while order.is_active():
                ready = sorted([*ready, *order.get_ready()], key=urgency)
                while ready and len(jobs) < kernels:
                    notebook = ready.pop()
                    before = record(notebook.reads(tables))
                    work = notebook, chosen[notebook], settings, before, key
                    jobs[pool.submit(_up_to_date, *work)] = notebook
                for job in wait(jobs, return_when=FIRST_COMPLETED).done:
                    notebook = jobs.pop(job)
                    executed[notebook.page] = job.result()
                    tables.update(job.result().metadata["modalage"]["tables"])
                    order.done(notebook)
        except BaseException as error:
            _kill_kernels(jobs, spared=others)
            if isinstance(error, KeyboardInterrupt):
                running = ", ".join(f"{one.page}.py" for one in jobs.values())
                raise KeyboardInterrupt(f"while running {running}") from None
            raise
    return record(tables), dict(sorted(executed.items()))


def recompute(ids: Iterable[str], counts: str | Path) -> dict[str, Any]:
    """These tables from other counts, with no prose, no images and no trace on disk.

    The notebooks that they read run too. A table whose populations the counts lack is
    the stored one.
    """
    ids = list(ids)
    notebooks = graph.find_notebooks(run.settings.root / "book")
    makers = graph.makers(notebooks)
    needs = graph.needs(notebooks)
    wanted = [makers[id] for id in ids]
    for notebook in wanted:  # which grows meanwhile
        wanted += needs[notebook] - set(wanted)
    with tempfile.TemporaryDirectory() as scratch:
        hmd = find_counts(str(counts))
        out = Path(scratch)
        settings = replace(run.settings, out=out, hmd=hmd, formats=(), redo=())
        record, _ = run_notebooks({one: {} for one in wanted}, settings, {})
        columns = {id: record["tables"][id]["columns"] for id in ids}
        return {id: store.read_table(settings.made(id), columns[id]) for id in ids}
