"""Run the notebooks that are out of date, side by side, each after those whose tables it reads."""

import contextlib
import json
import os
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

from modalage.compendium import graph, pages, store
from modalage.compendium.fingerprint import PACKAGE, digest
from modalage.compendium.folder import SUFFIXES, listing
from modalage.compendium.graph import BuildError, Notebook
from modalage.compendium.runner import execute
from modalage.compendium.settings import Settings, find_counts, run
from modalage.compendium.store import Facts
from modalage.data.files import write_atomically

PACKAGES = [
    "modalage",
    "numpy",
    "scipy",
    "pandas",
    "statsmodels",
    "matplotlib",
    "papermill",
    "jupyter-book",
]
OF_THIS_BUILD = (
    "format",
    "status",
    "loaded",
    "stale",
    "varied",
    "sha256",
)  # facts that are not stored


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _common_inputs(settings: Settings) -> list[Any]:
    """What every notebook rests on: the settings, the package, its data and the counts."""
    files = listing(PACKAGE, "*.py", "[!_]*/**/*") | listing(
        settings.root / "data", "*.csv", "sample/*"
    )
    own = [
        path
        for name, path in files.items()
        if not name.startswith(("cli/", "report/", "columns."))
    ]
    counts = [
        Path(place) for place in [settings.hmd, *settings.vintages.values()] if place
    ]
    counts += [path for place in counts for path in listing(place, "**/*").values()]
    stats = [path.stat() for path in counts if path.is_file()]
    contents = [path.read_bytes() for path in [*own, settings.style] if path]
    return [
        settings,
        contents,
        [(stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for stat in stats],
    ]


def _own_inputs(
    notebook: Notebook, settings: Settings, read: dict[str, Facts]
) -> list[Any]:
    """What this one rests on: its text, the files beside it that are no pages, and the stored tables."""
    beside = listing(notebook.path.parent, "**/*").values()
    files = [
        path for path in beside if path.suffix != ".md" and not graph.has_cells(path)
    ]
    ids = [*notebook.makes, *notebook.reads(settings.stored_ids())]
    files += [
        settings.stored(id, suffix)
        for id in ids
        if id not in read
        for suffix in SUFFIXES
    ]
    if notebook.makes:  # it computes with the tables, whatever is said of them
        read = {id: facts | {"caption": "", "alt": ""} for id, facts in read.items()}
    elif read:
        files.append(settings.root / "data/columns.csv")
    return [notebook.text, read, [path.read_bytes() for path in files if path.exists()]]


def _run(
    notebook: Notebook,
    parameters: Facts,
    settings: Settings,
    before: Facts,
    common: str,
    reuse: bool,
) -> nbformat.NotebookNode:
    """The executed notebook: that of an earlier build, if nothing that it rests on has changed."""
    out, began = settings.out, time.perf_counter()
    key = digest(common, parameters, _own_inputs(notebook, settings, before["tables"]))
    executed = out / "executed" / f"{notebook.page}.ipynb"
    if reuse and executed.exists():
        done = nbformat.from_dict(json.loads(executed.read_bytes()))
        if done.metadata["modalage"]["key"] == key:
            return done

    for path in [
        executed,
        *(settings.made(id, suffix) for id in notebook.makes for suffix in SUFFIXES),
    ]:
        path.unlink(missing_ok=True)
    shutil.rmtree(out / "illustrations" / notebook.page, ignore_errors=True)
    prose = (
        bool(settings.formats) and not parameters
    )  # it speaks of the default parameters
    done = execute(notebook, parameters, settings, before, prose)
    made = done.metadata["modalage"]
    # With other parameters, the tables of the cells tagged `findings` are rightly missing.
    declared, tables = set(notebook.makes), set(made["tables"])
    if odd := sorted(tables - declared if parameters else tables ^ declared):
        raise BuildError(
            f"{notebook.page}.py must make {odd[0]} once, by exhibit({odd[0]!r}, ...)"
        )
    for facts in made["tables"].values():
        facts.update(notebook=notebook.page, kind="support", caption="", alt="")
    if prose:
        pages.attach_captions(notebook.page, done)
    for id, facts in made["tables"].items():
        lasting = {
            name: facts[name] for name in sorted(facts) if name not in OF_THIS_BUILD
        }
        store.write_facts(
            settings.made(id, "json"),
            {"format": facts.get("format", store.FORMAT)} | lasting,
        )
    made.update(key=key, seconds=round(time.perf_counter() - began, 1))
    write_atomically(
        executed, json.dumps(done)
    )  # nbformat would sort the tables' columns
    say(f"{notebook.page} ({made['seconds']} s)")
    return done


def _kill_kernels(jobs: Iterable[Future[Any]], spared: set[psutil.Process]) -> None:
    while busy := [
        job for job in jobs if not job.done()
    ]:  # a kernel may yet be starting
        for kernel in set(psutil.Process().children()) - spared:
            with contextlib.suppress(psutil.Error):
                kernel.kill()
        wait(busy, timeout=0.2)


def run_notebooks(
    chosen: dict[Notebook, Facts],
    settings: Settings,
    seconds: Facts,
    reuse: bool = True,
) -> tuple[Facts, dict[str, Any]]:
    """Run each with its parameters, the longest by `seconds` first. Return the record, and the notebooks."""
    versions = {"Python": platform.python_version()} | {
        name: version(name) for name in PACKAGES
    }
    record: Facts = {
        "versions": versions,
        "counts": bool(settings.hmd),
        "notebooks": {},
        "tables": {},
    }
    common, needs = (
        digest(versions, _common_inputs(settings)),
        graph.needs(list(chosen)),
    )
    order, awaited = TopologicalSorter(needs), set().union(*needs.values())
    order.prepare()
    cores = min(
        8,
        len(os.sched_getaffinity(0))
        if hasattr(os, "sched_getaffinity")
        else os.cpu_count() or 1,
    )
    others, executed = set(psutil.Process().children()), {}
    ready: list[Notebook] = []
    jobs: dict[Future[Any], Notebook] = {}
    with ThreadPoolExecutor(cores) as pool:
        try:
            while order.is_active():
                ready += order.get_ready()
                ready.sort(
                    key=lambda one: (
                        one in awaited,
                        seconds.get(one.page, 0),
                        len(one.text),
                    )
                )
                while ready and len(jobs) < cores:
                    notebook = ready.pop()
                    read = {
                        id: record["tables"][id]
                        for id in notebook.reads(record["tables"])
                    }
                    before = record | {
                        "tables": read,
                        "notebooks": dict(record["notebooks"]),
                    }
                    job = pool.submit(
                        _run,
                        notebook,
                        chosen[notebook],
                        settings,
                        before,
                        common,
                        reuse,
                    )
                    jobs[job] = notebook
                for job in wait(jobs, return_when=FIRST_COMPLETED).done:
                    notebook = jobs.pop(job)
                    executed[notebook.page] = job.result()
                    made = job.result().metadata["modalage"]
                    record["tables"] = dict(
                        sorted((record["tables"] | made["tables"]).items())
                    )
                    record["notebooks"][notebook.page] = made["seconds"]
                    order.done(notebook)
        except BaseException as error:
            _kill_kernels(jobs, spared=others)
            if isinstance(error, KeyboardInterrupt):
                running = ", ".join(f"{notebook.page}.py" for notebook in jobs.values())
                raise KeyboardInterrupt(f"while running {running}") from None
            raise
    return record, dict(sorted(executed.items()))


def recompute(ids: Iterable[str], counts: str | Path) -> dict[str, Any]:
    """These tables from other counts, with no prose and no images, and no trace on the disk.

    The notebooks that they read run too. A table whose populations the counts lack is the stored one.
    """
    ids, notebooks = list(ids), graph.find_notebooks(run.settings.root / "book")
    makers, needs = graph.makers(notebooks), graph.needs(notebooks)
    wanted = {makers[id] for id in ids}
    while more := set().union(*(needs[notebook] for notebook in wanted)) - wanted:
        wanted |= more
    with tempfile.TemporaryDirectory() as scratch:
        settings = replace(
            run.settings,
            out=Path(scratch),
            hmd=find_counts(str(counts)),
            formats=(),
            redo=(),
        )
        tables = run_notebooks(dict.fromkeys(wanted, {}), settings, {})[0]["tables"]
        return {
            id: store.read_table(settings.made(id), tables[id]["columns"]) for id in ids
        }
