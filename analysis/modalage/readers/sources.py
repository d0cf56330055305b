"""Step 1: find the files behind a path, inside folders and zips too, within the limits on size."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath, PurePosixPath
from typing import IO, Any

from modalage.data.errors import InputError

MB = 1_000_000
MAX_FILE = 500 * MB  # the 1x1 deaths of all of HMD are 38 MB
MAX_UNZIPPED = 10_000 * MB
MAX_EXPANSION = 200  # HMD's text shrinks less than tenfold
MAX_FILES = 100_000
MAX_CELLS = 50_000_000  # in one sheet of a workbook, or one vector of R

WORKBOOKS = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
_TABLES = {".txt", ".csv", ".tsv", ".tab", ".dat", *WORKBOOKS}
_DATA_SETS = {".rds", ".rda", ".rdata", ".dta"}
# RuntimeError is zipfile's answer to a password or to an unknown compression.
UNREADABLE = (
    OSError,
    EOFError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)
_PACKED = {".gz", ".xz", ".bz2"}
_UNPACK: dict[bytes, Any] = {
    b"\x1f\x8b\x08": gzip.open,
    b"\xfd7z": lzma.open,
    b"BZh": bz2.open,
}


@dataclass(frozen=True)
class File:
    """A file on disk or in a zip."""

    path: PurePath  # a zip's members continue its path
    size: int
    open: Callable[[], IO[bytes]]
    named: bool = True  # by the user, rather than found in a folder or zip

    def read(self, size: int | None = None) -> bytes:
        """The whole content, or its first bytes, unpacked if need be."""
        too_big = InputError(
            f"{self.path}: larger than the limit of {MAX_FILE // MB} MB for one file"
        )
        if self.size > MAX_FILE and size is None:
            raise too_big
        limit = min(self.size or MAX_FILE, MAX_FILE)  # a pipe has no size to go by
        try:
            with self.open() as stream:
                content = stream.read(size or limit + 1)
                if unpack := _UNPACK.get(content[:3]):
                    content += stream.read(limit)
                    # These formats declare no size that can be trusted.
                    limit = max(10 * MB, MAX_EXPANSION * len(content))
                    content = unpack(io.BytesIO(content)).read(
                        size or min(limit, MAX_FILE) + 1
                    )
        except UNREADABLE as error:
            raise InputError(f"{self.path}: cannot be read ({error})") from None
        if len(content) > MAX_FILE:
            raise too_big
        if unpack and len(content) > limit:
            raise InputError(
                f"{self.path}: expands past the limit of {MAX_EXPANSION} times its size"
            )
        return content


def check_expansion(archive: zipfile.ZipFile, path: PurePath) -> None:
    """Refuse a zip from its directory alone: zipfile never yields more than the size declared there."""
    members = archive.infolist()
    if len(members) > MAX_FILES:
        raise InputError(f"{path}: more than the limit of {MAX_FILES:,} files")
    size, packed = (
        sum(m.file_size for m in members),
        sum(m.compress_size for m in members),
    )
    if size > MAX_UNZIPPED:
        raise InputError(
            f"{path}: expands to {size // MB:,} MB, past the limit of {MAX_UNZIPPED // MB:,} MB"
        )
    for large, small in [
        (size, packed),
        *((m.file_size, m.compress_size) for m in members),
    ]:
        if large > max(10 * MB, MAX_EXPANSION * small):
            raise InputError(
                f"{path}: expands past the limit of {MAX_EXPANSION} times its size"
            )


def find_files(path: Path, zips: ExitStack) -> list[File]:
    """The files that may hold tables. Zips are read in place, and stay open until `zips` closes."""
    try:
        if path.is_dir():
            paths = list(_walk(path))
            files = _tables([_on_disk(one, named=False) for one in paths])
            # Beside loose tables, a zip is most likely what they were unpacked from.
            if all(is_prose(file.path) for file in files):
                files = [
                    file
                    for one in paths
                    if one.suffix.lower() == ".zip"
                    for file in _zipped(one, zips)
                ]
        elif not path.exists():
            raise InputError(f"{path}: no such file or folder")
        else:
            files = (
                _zipped(path, zips) if _is_zip(path) else [_on_disk(path, named=True)]
            )
    except UNREADABLE as error:
        raise InputError(f"{path}: cannot be read ({error})") from None
    if not files:
        raise InputError(f"{path}: holds no text, CSV or workbook files")
    return files


def _unpacked(path: PurePath) -> PurePath:
    return path.with_suffix("") if path.suffix.lower() in _PACKED else path


def _tables(found: list[File]) -> list[File]:
    """Those that may hold tables, each once. Beside plain tables, R's and Stata's are most likely copies."""
    once = {file.path: file for file in found}.values()
    tables = [file for file in once if file.path.suffix.lower() in _TABLES]
    data_sets = [file for file in once if file.path.suffix.lower() in _DATA_SETS]
    return tables + data_sets if all(is_prose(file.path) for file in tables) else tables


def is_prose(path: PurePath) -> bool:
    """Whether a file is, by its name, a text about the data."""
    return any(
        word in path.name.lower() for word in ["readme", "licen", "notes", "metadata"]
    )


def _skipped(name: str) -> bool:
    # InputDB holds HMD's raw inputs, and the others are what macOS and Excel leave behind.
    return name.startswith((".", "~$")) or name in ("InputDB", "__MACOSX")


def _walk(folder: Path) -> Iterator[Path]:
    def fail(error: OSError) -> None:
        raise error

    count = 0
    for parent, folders, names in os.walk(folder, onerror=fail):
        folders[:] = sorted(name for name in folders if not _skipped(name))
        if (count := count + len(names)) > MAX_FILES:
            raise InputError(f"{folder}: more than the limit of {MAX_FILES:,} files")
        yield from filter(
            Path.is_file,
            (Path(parent, name) for name in sorted(names) if not _skipped(name)),
        )


def _on_disk(path: Path, named: bool) -> File:
    return File(_unpacked(path), path.stat().st_size, lambda: path.open("rb"), named)


def _is_zip(path: Path) -> bool:
    suffix = path.suffix.lower()
    if (
        suffix == ".zip"
        or suffix in WORKBOOKS
        or not path.is_file()
        or not zipfile.is_zipfile(path)
    ):
        return suffix == ".zip"
    with zipfile.ZipFile(path) as archive:
        return not {"[Content_Types].xml", "mimetype"} & set(
            archive.namelist()
        )  # else a workbook


def _zipped(path: Path, zips: ExitStack) -> list[File]:
    try:
        archive = zips.enter_context(zipfile.ZipFile(path))
    except zipfile.BadZipFile:
        with path.open("rb") as stream:
            page = stream.read(200).lstrip().startswith(b"<")
        cause = (
            "an HTML page, not a zip"
            if page
            else "not a zip, or an empty or truncated one"
        )
        raise InputError(f"{path}: {cause}. Download it again") from None
    check_expansion(archive, path)
    files = []
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        inner = PurePosixPath(member.filename.replace("\\", "/").lstrip("/"))
        if not member.is_dir() and not any(map(_skipped, inner.parts)):
            name = _unpacked(PurePath(path, inner))
            files.append(
                File(name, member.file_size, partial(archive.open, member), named=False)
            )
    return _tables(files)
