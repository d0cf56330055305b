"""The folder that a build fills.

Its record.json lists the files that builds wrote, and no other is ever touched.
"""

import os
import signal
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from modalage.compendium import store
from modalage.compendium.graph import matching
from modalage.compendium.store import Facts
from modalage.data.errors import InputError
from modalage.data.files import check_writable, write_atomically

SUFFIXES = ["csv", "json", "svg", "png", "pdf"]
MOVE_IT = "move it, or choose another --out"
WORK = ".work"  # where a build stages its files, and remembers what it has run
# A record of format 1 has no list of files, but they have these names.
FORMAT_1 = ["html/**/*.html", "html/_*/**/*", "html/*.inv", "html/*.js"]
FORMAT_1 += [
    "html/.buildinfo",
    "modalage.pdf",
    "notebooks/**/*.ipynb",
    "lessons/*.ipynb",
]


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Keep other builds out. The system frees the lock if this one is killed."""
    try:
        lock = FileLock(out / WORK / "lock").acquire(blocking=False)
    except Timeout:
        raise InputError(
            f"another build is writing in {out}: wait for it, or choose another --out"
        ) from None
    with lock:
        yield


def listing(folder: Path, *patterns: str) -> dict[str, Path]:
    """The files that match, by their names within the folder."""
    found = sorted(path for pattern in patterns for path in folder.glob(pattern))
    files = [one for one in found if one.is_file() and "__pycache__" not in one.parts]
    return {path.relative_to(folder).as_posix(): path for path in files}


def write_if_changed(path: Path, content: bytes) -> None:
    if not path.exists() or path.read_bytes() != content:
        write_atomically(path, content)


def earlier(out: Path, ids: Iterable[str]) -> Facts:
    """The record of the last build in this folder."""
    path = out / "record.json"
    if not path.exists():
        return {"notebooks": {}, "tables": {}, "files": []}
    try:
        record = store.read_facts(path)
        if "files" not in record:
            ids = {*ids, *record["tables"]}
            figures = [f"figures/{id}.{suffix}" for id in ids for suffix in SUFFIXES]
            record["files"] = list(listing(out, *figures, *FORMAT_1))
        inside = [
            name
            for name in record["files"]
            if Path(os.path.normpath(out / name)).is_relative_to(out)
        ]
        return record | {"notebooks": dict(record["notebooks"]), "files": inside}
    except (InputError, KeyError, TypeError, ValueError):
        raise InputError(f"{path} is not a record of this build: {MOVE_IT}") from None


def refuse_foreign(out: Path, names: Iterable[str], ours: Iterable[str]) -> None:
    """Make sure that these files can be written without harm."""
    ours = set(ours)
    for name in names:
        if name not in ours and os.path.lexists(out / name):
            raise InputError(f"{out / name} was not written by a build: {MOVE_IT}")
        check_writable(out / name)


def swap(
    out: Path,
    files: dict[str, Path],
    outdated: list[str],
    record: Facts,
    ours: list[str],
) -> None:
    """Put staged files in place, and delete any others of ours among `outdated`."""
    refuse_foreign(out, files, ours)
    gone = set(matching(ours, outdated)) - set(files)
    # Half a swap would be worse than none, and the whole takes a moment.
    interrupts = (signal.SIGINT, signal.SIGTERM)
    handlers = {one: signal.signal(one, signal.SIG_IGN) for one in interrupts}
    try:
        for name in gone:
            (out / name).unlink(missing_ok=True)
        kept = sorted({*ours, *files} - gone)
        store.write_facts(out / "record.json", record | {"files": kept})
        for name, staged in files.items():
            write_if_changed(out / name, staged.read_bytes())
    finally:
        for interrupt, handler in handlers.items():
            signal.signal(interrupt, handler)
