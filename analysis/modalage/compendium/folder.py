"""The folder that a build fills. Its record.json lists the files that are ours: no other is ever touched."""

import fnmatch
import os
import signal
from collections.abc import Iterable
from pathlib import Path

from modalage.compendium import store
from modalage.compendium.store import Facts
from modalage.data.errors import InputError
from modalage.data.files import check_writable, write_atomically

SUFFIXES = ["csv", "json", "svg", "png", "pdf"]
FORMAT_1 = [
    "html/**/*.html",
    "html/_*/**/*",
    "html/*.inv",
    "html/*.js",
    "html/.buildinfo",
    "modalage.pdf",
]
FORMAT_1 += ["notebooks/**/*.ipynb", "lessons/*.ipynb"]


def listing(folder: Path, *patterns: str) -> dict[str, Path]:
    """The files that match, by their names within the folder."""
    found = sorted(
        path for pattern in patterns for path in folder.glob(pattern) if path.is_file()
    )
    return {
        path.relative_to(folder).as_posix(): path
        for path in found
        if "__pycache__" not in path.parts
    }


def write_if_changed(path: Path, content: bytes) -> None:
    if not path.exists() or path.read_bytes() != content:
        write_atomically(path, content)


def earlier(out: Path, ids: Iterable[str]) -> Facts:
    """The record of the last build in this folder."""
    path = out / "record.json"
    try:
        record = (
            store.read_facts(path)
            if path.exists()
            else {"notebooks": {}, "tables": {}, "files": []}
        )
        if (
            "files" not in record
        ):  # format 1 had no list, but its files have these names
            figures = [
                f"figures/{id}.{suffix}"
                for id in {*ids, *record["tables"]}
                for suffix in SUFFIXES
            ]
            record["files"] = list(listing(out, *figures, *FORMAT_1))
        inside = [
            name
            for name in record["files"]
            if Path(os.path.normpath(out / name)).is_relative_to(out)
        ]
        return record | {"notebooks": dict(record["notebooks"]), "files": inside}
    except (InputError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{path} is not a record of this build: move it, or choose another --out"
        ) from None


def refuse_foreign(out: Path, names: Iterable[str], ours: Iterable[str]) -> None:
    """Make sure that these files can be written without harm."""
    ours = set(ours)
    for name in names:
        if name not in ours and os.path.lexists(out / name):
            raise InputError(
                f"{out / name} was not written by a build: move it, or choose another --out"
            )
        check_writable(out / name)


def swap(
    out: Path,
    files: dict[str, Path],
    outdated: list[str],
    record: Facts,
    ours: list[str],
) -> None:
    """Put staged files in their places, and delete those of ours that match `outdated` and are left over."""
    refuse_foreign(out, files, ours)
    gone = {
        name for pattern in outdated for name in fnmatch.filter(ours, pattern)
    } - set(files)
    # Half a swap would be worse than none, and the whole takes a moment.
    handlers = {
        one: signal.signal(one, signal.SIG_IGN)
        for one in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        for name in gone:
            (out / name).unlink(missing_ok=True)
        store.write_facts(
            out / "record.json", record | {"files": sorted({*ours, *files} - gone)}
        )
        for name, staged in files.items():
            write_if_changed(out / name, staged.read_bytes())
    finally:
        for interrupt, handler in handlers.items():
            signal.signal(interrupt, handler)
