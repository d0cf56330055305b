"""JupyterLite: the application, and the notebooks that it offers."""

import json
import posixpath
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

from modalage.compendium.folder import listing, write_if_changed
from modalage.compendium.graph import BuildError

APPS = ["notebooks", "tree", "edit"]  # one notebook, the list of files, a text file
KERNEL = "@jupyterlite/pyodide-kernel-extension"
FROM_KERNEL = "../../../../.."  # from lab/extensions/KERNEL/static up to browser/
DOWNLOAD = {"command": "docmanager:download", "rank": 6}
SCRIPTS = ["served.js", "autosave.js"]  # ours, from page/, for each of its pages
SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {"autosave": False},  # see autosave.js
    "@jupyterlab/apputils-extension:themes": {"adaptive-theme": True},
    "@jupyterlab/mainmenu-extension:plugin": {
        "menus": [{"id": "jp-mainmenu-file", "items": [DOWNLOAD]}]
    },
    # Cells off the screen stay in the page, so that the browser's search finds them.
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
}
# These would show DATE as the last save, and ask for icons that JupyterLite lacks.
DISABLED = [
    "@jupyter-notebook/notebook-extension:checkpoints",
    "@jupyter-notebook/notebook-extension:tab-icon",
]
WELCOME = """\
*This notebook runs in your browser. Choose **Run > Run All Cells**, or press \
Shift+Enter in one cell after another. The first cell waits while Python loads, which \
can take a minute. Your edits are kept in this browser, and **File > Download** gives \
you a copy.*"""
# JupyterLite wants a date for each file. A fixed one keeps two builds alike.
DATE = "2026-01-01T00:00:00Z"


def application(kernel: dict[str, Any], work: Path) -> dict[str, Path]:
    """The application's files, with these settings of its kernel."""
    folder = work / "application"
    library = metadata.distribution("jupyterlite-pyodide-kernel")
    extension = next(
        Path(file.locate()).resolve().parent
        for file in library.files or []
        if file.match(f"{KERNEL}/package.json")
    )
    build = {
        "apps": APPS,
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "ignore_sys_prefix": True,  # whatever other extensions are installed
        "federated_extensions": [str(extension)],
    }
    page = {
        "appName": "modalage",
        "appUrl": "./tree",
        "disabledExtensions": DISABLED,
        "exposeAppInBrowser": True,  # to autosave.js
        "faviconUrl": "./tree/favicon.ico",
        "litePluginSettings": {f"{KERNEL}:kernel": kernel},
        "settingsOverrides": SETTINGS,
    }
    inputs = {
        "jupyter_lite_config.json": {"LiteBuildConfig": build},
        "jupyter-lite.json": {"jupyter-config-data": page},
    }
    stamp = folder / "succeeded"
    versions = [library.version, metadata.version("jupyterlite-core")]
    recipe = json.dumps([inputs, SCRIPTS, versions])
    if not (stamp.exists() and stamp.read_text() == recipe):
        shutil.rmtree(folder, ignore_errors=True)
        for name, content in inputs.items():
            write_if_changed(folder / name, json.dumps(content).encode())
        _build(folder)
        stamp.write_text(recipe)
    return listing(folder / "_output", "**/*")


def _build(folder: Path) -> None:
    command = [sys.executable, "-P", "-m", "jupyterlite_core", "build"]
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        raise BuildError(f"{done.stderr[-3000:]}\nJupyterLite could not be built.")
    for page in listing(folder / "_output", "index.html", "*/index.html").values():
        up = "../" * len(page.relative_to(folder / "_output").parts)
        scripts = "".join(f'<script src="{up}{name}"></script>' for name in SCRIPTS)
        head = f"<head>{scripts}".encode()
        page.write_bytes(page.read_bytes().replace(b"<head>", head, 1))


def _unrun(path: Path) -> bytes:
    """A notebook for the browser's kernel. Until it has run, a slider would be dead."""
    notebook = json.loads(path.read_bytes())
    notebook["metadata"] = {
        "kernelspec": {"name": "python", "display_name": "Python", "language": "python"}
    }
    for cell in notebook["cells"]:
        if cell["id"] == "install":
            cell["source"] = WELCOME
        cell["metadata"] = {"tags": cell["metadata"].get("tags", [])}
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
            cell["metadata"]["trusted"] = True  # it has no output to distrust
    return json.dumps(notebook, indent=1).encode()


def _entry(path: str, kind: str) -> dict[str, Any]:
    """A notebook or a directory, as Jupyter's Contents API describes it."""
    return {
        "name": posixpath.basename(path),
        "path": path,
        "type": kind,
        "created": DATE,
        "last_modified": DATE,
        "writable": True,
    }


def contents(notebooks: dict[str, Path], work: Path) -> dict[str, Path]:
    """The notebooks of these pages, each named FOLDER/NAME, and the folders' lists.

    JupyterLite could write the lists, but only with jupyter-server installed.
    """
    made = {}
    folders: dict[str, list[dict[str, Any]]] = {}
    for page, path in sorted(notebooks.items()):
        made[f"files/{page}.ipynb"] = _unrun(path)
        entries = folders.setdefault(posixpath.dirname(page), [])
        entries.append(_entry(f"{page}.ipynb", "notebook"))
    folders[""] = [_entry(name, "directory") for name in folders]
    for name, entries in folders.items():
        listed = _entry(name, "directory") | {"content": entries}
        index = posixpath.join("api/contents", name, "all.json")
        made[index] = json.dumps(listed).encode()
    for name, content in made.items():
        write_if_changed(work / "contents" / name, content)
    return {name: work / "contents" / name for name in made}
