"""From the executed notebooks to the site, with the project's own archives, and to the PDF."""

import posixpath
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Container
from pathlib import Path
from typing import Any

import nbformat

from modalage.compendium import takeaway
from modalage.compendium.fingerprint import PACKAGE, digest
from modalage.compendium.folder import listing, write_if_changed
from modalage.compendium.graph import BuildError
from modalage.compendium.pages import Page
from modalage.compendium.settings import Settings
from modalage.data.errors import InputError

NO_PAGE = re.compile(r"\.(py|ipynb|toml)$|(^|/)(\.|_build/|rules/)")


def require_latex() -> None:
    if missing := [tool for tool in ("xelatex", "latexmk") if not shutil.which(tool)]:
        raise InputError(
            f"--pdf needs {' and '.join(missing)}. Install TeX Live or MacTeX. On Debian or Ubuntu:\n"
            "apt install latexmk texlive-xetex texlive-latex-extra texlive-fonts-recommended "
            "fonts-freefont-otf tex-gyre"
        )


def _call(command: list[Any], folder: Path, fault: str, failure: str) -> None:
    """Run a tool quietly. If it fails, tell those lines of its log that match `fault`."""
    done = subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        log = re.sub(r"\x1b\[[\d;]*m", "", done.stdout + done.stderr).replace(
            f"{folder}/pages/", ""
        )
        raise BuildError(
            "\n".join([*(re.findall(fault, log, re.M) or [log[-3000:]]), failure])
        )


def _relinked(name: str, content: bytes, notebooks: Container[str]) -> bytes:
    """The prose links to any page as a .md file, but Sphinx needs the true suffix."""

    def link(found: re.Match[bytes]) -> bytes:
        page = posixpath.normpath(
            posixpath.join("/", posixpath.dirname(name), found[1].decode())
        )[1:]
        return (
            found[0].removesuffix(b".md") + b".ipynb" if page in notebooks else found[0]
        )

    return re.sub(rb"\]\(([\w./-]+)\.md\b", link, content)


def _jupyter_book(
    executed: dict[str, Any], settings: Settings, builder: str, reuse: bool
) -> Path:
    """Lay out the pages, two folders below figures/. Sphinx then reads only those that have changed."""
    work, config = settings.out / builder, settings.root / "_config.yml"
    sources = listing(settings.root / "book", "**/*")
    pages = {
        name: path.read_bytes()
        for name, path in sources.items()
        if not NO_PAGE.search(name)
    }
    frame = [content for name, content in pages.items() if not name.endswith(".md")]
    frame += [config.read_bytes(), (PACKAGE / "compendium/theme.py").read_bytes()]
    made = [done.metadata["modalage"] for done in executed.values()]
    annotations = {id: text for one in made for id, text in one["annotations"].items()}
    for name, done in executed.items():
        page = Page(
            name,
            done.metadata["modalage"]["tables"],
            annotations,
            settings,
            builder == "latex",
        )
        pages[f"{name}.ipynb"] = nbformat.v4.writes(page.notebook(done)).encode()
    # Sphinx starts anew after a failure, whose warnings it would forget, and if more than a page has changed.
    stamp, outline = work / "succeeded", digest(sorted(pages), frame)
    if not (reuse and stamp.exists() and stamp.read_text() == outline):
        shutil.rmtree(work, ignore_errors=True)
    stamp.unlink(missing_ok=True)
    for name, content in pages.items():
        write_if_changed(work / "pages" / name, _relinked(name, content, executed))
    command = [
        sys.executable,
        "-P",
        "-c",
        "from jupyter_book.cli.main import main; main()",
        "build",
        "pages",
    ]
    command += [
        "--config",
        str(config),
        "--path-output",
        ".",
        "--builder",
        builder,
        "-Wnq",
        "--keep-going",
    ]
    failure = f"The book failed; its pages are in {work / 'pages'}"
    _call(command, work, r"^.*(?:WARNING|ERROR|CRITICAL): .*", failure)
    stamp.write_text(outline)
    return work / "_build" / builder


def archives(settings: Settings) -> dict[str, Path]:
    """The wheel, the source archive and the pins. An installed wheel holds all it takes to make them."""
    target = settings.out / "install"
    shutil.rmtree(target, ignore_errors=True)
    if (settings.root / "pyproject.toml").exists():
        with tempfile.TemporaryDirectory() as scratch:
            project = settings.root
            if project.is_relative_to(PACKAGE):
                project = shutil.copytree(project, Path(scratch, "project"))
                copied = shutil.ignore_patterns("_sources")
                shutil.copytree(PACKAGE, project / "analysis/modalage", ignore=copied)
            command = [
                sys.executable,
                "-P",
                "-m",
                "hatchling",
                "build",
                "--directory",
                target,
            ]
            _call(
                command,
                project,
                r"^\w+Error.*",
                "The wheel and the source archive could not be made.",
            )
        shutil.copy(settings.root / "constraints.txt", target)
    return {f"html/install/{name}": path for name, path in listing(target, "*").items()}


def notebooks(executed: dict[str, Any], settings: Settings) -> dict[str, Path]:
    """The notebooks to take away."""
    files = {
        f"notebooks/{page}.ipynb": settings.out / f"notebooks/{page}.ipynb"
        for page in executed
    }
    for path, (page, done) in zip(files.values(), executed.items(), strict=True):
        write_if_changed(
            path, nbformat.v4.writes(takeaway.notebook(page, done)).encode()
        )
    return files


def html(
    executed: dict[str, Any], results: dict[str, Path], settings: Settings, reuse: bool
) -> dict[str, Path]:
    """The site: its pages, and the `results` under their own names. The lessons also get a folder."""
    pages = listing(_jupyter_book(executed, settings, "html", reuse), "**/*")
    lessons = {
        f"lessons/{one.name}": one
        for one in results.values()
        if one.match("notebooks/course/*")
    }
    return {f"html/{name}": path for name, path in (results | pages).items()} | lessons


def pdf(executed: dict[str, Any], settings: Settings) -> dict[str, Path]:
    folder = _jupyter_book(executed, settings, "latex", reuse=False)
    command = [
        "latexmk",
        "-pdfxe",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "modalage.tex",
    ]
    _call(
        command,
        folder,
        r"^! .*\n.*\n.*",
        f"LaTeX failed; see {folder / 'modalage.log'}",
    )
    return {"modalage.pdf": folder / "modalage.pdf"}
