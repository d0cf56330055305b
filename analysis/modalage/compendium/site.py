"""From the executed notebooks to the site, with its downloads, and to the PDF."""

import posixpath
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Container
from dataclasses import replace
from pathlib import Path
from typing import Any

import nbformat

from modalage.compendium import browser, takeaway, teaching
from modalage.compendium.fingerprint import PACKAGE, digest
from modalage.compendium.folder import listing, write_if_changed
from modalage.compendium.graph import BuildError
from modalage.compendium.pages import Page
from modalage.compendium.settings import Settings
from modalage.data.errors import InputError

PYTHON = [sys.executable, "-P"]
NO_PAGE = re.compile(r"\.(py|ipynb|toml)$|(^|/)(\.|_build/|rules/)")


def require_latex() -> None:
    missing = [tool for tool in ("xelatex", "latexmk") if not shutil.which(tool)]
    if missing:
        raise InputError(
            f"--pdf needs {' and '.join(missing)}. Install TeX Live or MacTeX. "
            "On Debian or Ubuntu:\napt install latexmk texlive-xetex "
            "texlive-latex-extra texlive-fonts-recommended fonts-freefont-otf tex-gyre"
        )


def _call(command: list[Any], folder: Path, fault: str, failure: str) -> None:
    """Run a tool quietly. If it fails, tell the lines of its log that match `fault`."""
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True
    )
    if done.returncode:
        log = (done.stdout + done.stderr).decode(errors="replace")
        log = re.sub(r"\x1b\[[\d;]*m", "", log).replace(f"{folder}/pages/", "")
        lines = re.findall(fault, log, re.M) or [log[-3000:]]
        raise BuildError("\n".join([*lines, failure]))


def _relinked(name: str, content: bytes, notebooks: Container[str]) -> bytes:
    """The prose links to any page as a .md file, but Sphinx needs the true suffix."""

    def link(found: re.Match[bytes]) -> bytes:
        target = posixpath.join("/", posixpath.dirname(name), found[1].decode())
        is_notebook = posixpath.normpath(target)[1:] in notebooks
        return b"](" + found[1] + (b".ipynb" if is_notebook else b".md")

    return re.sub(rb"\]\(([\w./-]+)\.md\b", link, content)


def _jupyter_book(executed: dict[str, Any], settings: Settings, builder: str) -> Path:
    """Lay out the pages, two folders below figures/, and run Sphinx on them."""
    work = settings.out / builder
    config = settings.root / "_config.yml"
    sources = listing(settings.root / "book", "**/*")
    pages = {
        one: sources[one].read_bytes() for one in sources if not NO_PAGE.search(one)
    }
    frame = [content for name, content in pages.items() if not name.endswith(".md")]
    frame += [config.read_bytes(), (PACKAGE / "compendium/theme.py").read_bytes()]

    annotations: dict[str, str] = {}
    for done in executed.values():
        annotations |= done.metadata["modalage"]["annotations"]
    for name, done in executed.items():
        tables = done.metadata["modalage"]["tables"]
        page = Page(name, tables, annotations, settings, printed=builder == "latex")
        pages[f"{name}.ipynb"] = nbformat.v4.writes(page.notebook(done)).encode()

    # Sphinx reads only the pages that have changed. It starts anew if more has, and
    # after a failure, whose warnings it would forget.
    stamp = work / "succeeded"
    outline = digest(sorted(pages), frame)
    if not (settings.reuse and stamp.exists() and stamp.read_text() == outline):
        shutil.rmtree(work, ignore_errors=True)
    stamp.unlink(missing_ok=True)
    for name, content in pages.items():
        write_if_changed(work / "pages" / name, _relinked(name, content, executed))
    command = [*PYTHON, "-c", "from jupyter_book.cli.main import main; main()"]
    command += ["build", "pages", "--config", str(config), "--path-output", "."]
    command += ["--builder", builder, "-Wnq", "--keep-going"]
    failure = f"The book failed; its pages are in {work / 'pages'}"
    _call(command, work, r"^.*(?:WARNING|ERROR|CRITICAL): .*", failure)
    stamp.write_text(outline)
    return work / "_build" / builder


def archives(settings: Settings) -> dict[str, Path]:
    """The wheel, the source archive and the pins, which an installed wheel can make."""
    target = settings.out / "install"
    shutil.rmtree(target, ignore_errors=True)
    project = settings.root
    if not (project / "pyproject.toml").exists():
        return {}
    with tempfile.TemporaryDirectory() as scratch:
        if project.is_relative_to(PACKAGE):
            project = shutil.copytree(project, Path(scratch, "project"))
            copied = shutil.ignore_patterns("_sources")
            shutil.copytree(PACKAGE, project / "analysis/modalage", ignore=copied)
        command = [*PYTHON, "-m", "hatchling", "build", "--directory", target]
        failure = "The wheel and the source archive could not be made."
        _call(command, project, r"^\w+Error.*", failure)
    shutil.copy(settings.root / "constraints.txt", target)
    return {f"html/install/{name}": path for name, path in listing(target, "*").items()}


def notebooks(executed: dict[str, Any], settings: Settings) -> dict[str, Path]:
    """The notebooks to take away."""
    files = {}
    for page, done in executed.items():
        name = f"notebooks/{page}.ipynb"
        files[name] = settings.out / name
        text = nbformat.v4.writes(takeaway.notebook(page, done))
        write_if_changed(files[name], text.encode())
    return files


def html(
    executed: dict[str, Any], results: dict[str, Path], settings: Settings
) -> dict[str, Path]:
    """The site: its pages, the `results`, the course's materials and JupyterLite.

    The lessons also get a folder beside it.
    """
    site = results | teaching.materials(executed, settings.out)
    site |= listing(_jupyter_book(executed, settings, "html"), "**/*")
    files = {f"html/{name}": path for name, path in site.items()}
    downloads = {page: results[f"notebooks/{page}.ipynb"] for page in executed}
    for page, path in downloads.items():
        if page.startswith("course/"):
            files[f"lessons/{path.name}"] = path
    return files | browser.files(downloads, settings)


def pdf(executed: dict[str, Any], settings: Settings) -> dict[str, Path]:
    folder = _jupyter_book(executed, replace(settings, reuse=False), "latex")
    command = "latexmk -pdfxe -interaction=nonstopmode -halt-on-error modalage.tex"
    failure = f"LaTeX failed; see {folder / 'modalage.log'}"
    _call(command.split(), folder, r"^! .*\n.*\n.*", failure)
    return {"modalage.pdf": folder / "modalage.pdf"}
