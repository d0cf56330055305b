"""Run one notebook through papermill."""

import logging
import os
import pickle
import re
import sys
import tempfile
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from modalage.compendium.cells import read_cells, without_captions
from modalage.compendium.graph import FIELD, BuildError, Notebook
from modalage.compendium.settings import Settings
from modalage.compendium.store import Facts
from modalage.data.errors import InputError

KERNELSPEC = {"name": "python3", "display_name": "Python 3", "language": "python"}
# With no debugger to load and fewer collections of garbage, a notebook takes a tenth
# less time.
KERNEL = """import gc, sys; gc.set_threshold(100_000); sys.modules['debugpy'] = None
import ipykernel.kernelapp; ipykernel.kernelapp.launch_new_instance()"""
ENVIRONMENT = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "PYTHONHASHSEED": "0",
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
}
LONGEST_SOCKET_FOLDER = 90
STARTING = 180  # seconds for a kernel to start, and to load the package
START = "import modalage.compendium.publish as _page"


def _kernel_manager(sockets: str) -> type:
    argv = [sys.executable, "-P", "-c", KERNEL]
    argv += ["-f", "{connection_file}", "--log-level=ERROR"]

    class Manager(AsyncKernelManager):
        """Always this Python, whatever kernels are registered, and no open port."""

        kernel_spec = KernelSpec(argv=argv, env=ENVIRONMENT, language="python")

        def __init__(self, **options: Any) -> None:
            if os.name == "posix" and len(sockets) < LONGEST_SOCKET_FOLDER:
                options.update(transport="ipc", ip=f"{sockets}/k")
            super().__init__(**options)

    return Manager


def _papermill(
    page: str, book: NotebookNode, parameters: Facts, timeout: int
) -> NotebookNode:
    for name in ("papermill", "papermill.translators"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        with tempfile.TemporaryDirectory() as sockets:
            return papermill.execute_notebook(
                book,
                None,
                parameters,
                progress_bar=False,
                request_save_on_cell_execute=False,
                kernel_manager_class=_kernel_manager(sockets),
                shutdown_kernel="immediate",
                start_timeout=STARTING,
                timeout_func=lambda cell: STARTING if START in cell.source else timeout,
            )
    except papermill.PapermillExecutionError as error:
        if error.ename in ("InputError", "MissingCountsError"):
            raise InputError(f"{page}.py: {error.evalue}") from None
        trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback[1:]))
        cause = f"{error.ename}: {error.evalue}"
        raise BuildError(f"{trace}\n\n{page}.py failed: {cause}") from None
    except TimeoutError as error:
        raise BuildError(
            f"{error}\n{page}.py failed: a cell was still running after {timeout} "
            "seconds. If it needs longer, pass --timeout SECONDS."
        ) from None
    except RuntimeError as error:  # the kernel died
        raise BuildError(f"{page}.py failed: {error}") from None


def execute(
    notebook: Notebook,
    parameters: Facts,
    settings: Settings,
    before: Facts,
    prose: bool,
) -> NotebookNode:
    """Run a notebook, and return it with its outputs and with its fields filled.

    Its metadata "modalage" holds its `tables`, `annotations`, `captions` and
    `warnings`. With `parameters`, the cells that assume the default ones are left out.
    """
    run = {"settings": settings, "notebook": notebook, "before": before, "prose": prose}
    cells = [new_code_cell(f"{START}\n_page.start({pickle.dumps(run)!r})")]
    for cell in read_cells(notebook):
        tags = cell.metadata["tags"]
        if parameters and "findings" in tags:
            continue
        if not prose and (cell.cell_type != "code" or "opening" in tags):
            continue
        if "opening" in tags:
            cell.metadata["source"] = cell.source
            cell.source = f"_page.opening({cell.source!r})"
        elif cell.cell_type == "markdown" and FIELD.search(cell.source):
            filler = f"_page.prose({cell.source!r})"
            cell = new_code_cell(filler, metadata={"tags": tags, "prose": True})
        cells.append(cell)
    cells.append(new_code_cell("_page.finish()"))
    book = new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC})

    done = _papermill(notebook.page, book, parameters, settings.timeout)
    _, *cells, last = done.cells
    if not last.outputs:  # papermill takes sys.exit() for success
        raise BuildError(f"{notebook.page}.py failed: it stopped before its last cell")
    done.metadata = {
        "kernelspec": KERNELSPEC,
        "modalage": last.outputs[-1].data["application/json"],
    }
    done.cells = []
    for number, cell in enumerate(cells):
        tags = cell.metadata.get("tags", [])
        if "prose" in cell.metadata:
            cell = new_markdown_cell(cell.outputs[-1].data["text/markdown"])
        elif cell.cell_type == "code":
            cell.source = without_captions(cell.metadata.get("source", cell.source))
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": tags}
        done.cells.append(cell)
    return done
