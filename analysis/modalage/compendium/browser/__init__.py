"""The part of the site that runs Python in the reader's browser, by Pyodide.

browser/index.html    the page where one drops a file; its sources are in page/
browser/lab/          JupyterLite, with the lessons and the papers' chapters
browser/wheels/       the package and the pure-Python libraries that it needs
browser/pyodide/      a copy of $MODALAGE_PYODIDE, if that is set
"""

import json
import os
import re
from pathlib import Path

from modalage.compendium.browser import lab, wheels
from modalage.compendium.folder import listing, write_if_changed
from modalage.compendium.settings import Settings
from modalage.data.errors import InputError

VERSION = "0.27.7"
RELEASE = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/pyodide.js"
RUNTIME = ["pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip"]
LOCK = "pyodide-lock.json"

# Pyodide's own packages. A copy may lack the optional ones.
SCIENCE = ["numpy", "pandas", "scipy", "matplotlib"]
KERNEL = ["micropip", "ssl", "sqlite3", "jedi", "ipython"]
OPTIONAL = ["lzma", "statsmodels"]
# Libraries that travel with the site.
LIBRARIES = [
    "charset-normalizer",
    "click",
    "comm",
    "jinja2",
    "lazy-loader",
    "markupsafe",
    "pyyaml",
    "rdata",
    "tqdm",
    "typing-extensions",
    "xarray",
    "xlsxwriter",
]
# tqdm would warn that it cannot start a thread, which it can do without.
ENVIRONMENT = {"HOME": "/home/pyodide", "PYTHONWARNINGS": "ignore:tqdm"}
# The lessons, and the chapters in a paper's folder, such as horiuchi2013.
OFFERED = re.compile(r"(course|[a-z]+\d{4}[a-z]*)/")


def address(page: str) -> str | None:
    """Where on the site this page's notebook runs, if it is one that does."""
    if not OFFERED.match(page):
        return None
    return f"browser/lab/notebooks/index.html?path={page}.ipynb"


def local_pyodide() -> dict[str, Path]:
    """Those files of $MODALAGE_PYODIDE that the site needs. None, if it is not set."""
    named = os.environ.get("MODALAGE_PYODIDE")
    if not named:
        return {}
    folder = Path(named).expanduser().resolve()
    advice = f"Name the unpacked release of Pyodide {VERSION}, or unset the variable."
    try:
        lock = json.loads((folder / LOCK).read_bytes())
        version = lock["info"]["version"]
    except (OSError, ValueError, KeyError, TypeError):
        fault = f"has no readable {LOCK}"
        raise InputError(f"MODALAGE_PYODIDE: {folder} {fault}. {advice}") from None
    if version != VERSION:
        raise InputError(f"MODALAGE_PYODIDE: {folder} is version {version}. {advice}")

    def files_of(name: str) -> set[str]:
        package = lock["packages"][name.lower().replace("_", "-")]
        return {package["file_name"]}.union(*map(files_of, package["depends"]))

    def lacking(names: set[str]) -> list[str]:
        return sorted(name for name in names if not (folder / name).is_file())

    needed = {LOCK, *RUNTIME}.union(*map(files_of, SCIENCE + KERNEL))
    if absent := lacking(needed):
        raise InputError(f"MODALAGE_PYODIDE: {folder} lacks {absent[0]}. {advice}")
    for optional in map(files_of, OPTIONAL):
        if not lacking(optional):
            needed |= optional
    return {name: folder / name for name in sorted(needed)}


def files(notebooks: dict[str, Path], settings: Settings) -> dict[str, Path]:
    """The files of html/browser, given each page's notebook to take away."""
    work = settings.out / "browser"
    copy = local_pyodide()
    shared = wheels.libraries(LIBRARIES, work / "wheels")
    shared.append(wheels.package(settings.root, work / "wheels"))
    book = wheels.book(settings.root, work / "wheels")

    # A notebook fetches an optional package when a cell imports it, but the page
    # cannot know beforehand whether it will be given an .xz file or one of R.
    has_lzma = not copy or any(name.startswith("lzma") for name in copy)
    setup = {
        "pyodide": "./pyodide/pyodide.js" if copy else RELEASE,
        "env": ENVIRONMENT | {"MPLBACKEND": "agg"},  # a worker has no page to draw on
        "packages": [*SCIENCE, "lzma"] if has_lzma else SCIENCE,
        "wheels": [f"wheels/{wheel.name}" for wheel in shared],
    }
    write_if_changed(work / "setup.json", json.dumps(setup, indent=1).encode())

    preloaded = [f"{lab.FROM_KERNEL}/wheels/{wheel.name}" for wheel in [*shared, book]]
    kernel = {
        "pyodideUrl": "./../pyodide/pyodide.js" if copy else RELEASE,
        "disablePyPIFallback": bool(copy),
        "loadPyodideOptions": {
            "env": ENVIRONMENT,
            "packages": SCIENCE + KERNEL + preloaded,
        },
    }
    offered = {page: path for page, path in notebooks.items() if address(page)}
    folders = {
        "": listing(Path(__file__).with_name("page"), "*") | listing(work, "*.json"),
        "lab/": lab.application(kernel, work) | lab.contents(offered, work),
        "wheels/": {wheel.name: wheel for wheel in [*shared, book]},
        "pyodide/": copy,
    }
    return {
        f"html/browser/{folder}{name}": path
        for folder, found in folders.items()
        for name, path in found.items()
    }
