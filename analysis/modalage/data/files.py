"""Where the project's own files are, and how a file is written."""

import contextlib
import errno
import os
import stat
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path


def sources() -> Path:
    """The folder of `book`, `data` and `figures`: in the wheel, or the checkout."""
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "_sources"
    return in_wheel if in_wheel.is_dir() else package.parents[1]


@contextlib.contextmanager
def _named(path: Path) -> Iterator[None]:
    """Tell a failure by this name, not by that of a draft or of a folder on the way."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def _earlier(path: Path) -> os.stat_result | None:
    """The file that would be replaced, if there is one and it may be."""
    try:
        earlier = path.stat()
    except FileNotFoundError:
        return None
    # Renaming a draft would go past this protection, and root goes past any.
    if not earlier.st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        raise OSError(errno.EACCES, "Write-protected")
    try:
        path.open("r+b").close()
    except PermissionError:
        raise OSError(
            errno.EACCES, "Permission denied, or open in another program"
        ) from None
    return earlier


def check_writable(path: Path) -> None:
    """Raise now what `write_atomically` would raise later. Nothing is left behind."""
    with _named(path):
        _earlier(path)
        nearest = next(one for one in path.absolute().parents if one.exists())
        tempfile.TemporaryFile(dir=nearest).close()


def write_atomically(path: Path, content: str | bytes | Iterable[bytes]) -> None:
    """Write a file whole, or leave what was there. It keeps its permissions."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    with _named(path):
        earlier = _earlier(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                if earlier:  # before the content, which may be private
                    # Not every disk or system has permissions and owners.
                    with contextlib.suppress(OSError, AttributeError):
                        draft.chmod(stat.S_IMODE(earlier.st_mode))
                        os.chown(draft, -1, earlier.st_gid)
                        os.chown(draft, earlier.st_uid, -1)
                content = content.encode() if isinstance(content, str) else content
                file.writelines([content] if isinstance(content, bytes) else content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
