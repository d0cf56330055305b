"""Step 1: find the files behind a path, in folders and zips too, within our limits."""

import io
import os
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path, PurePath, PurePosixPath
from typing import IO

from modalage.data.errors import InputError

MB = 1_000_000
MAX_FILE = 500 * MB  # the 1x1 deaths of all of HMD are 38 MB
MAX_UNZIPPED = 10_000 * MB
MAX_EXPANSION = 200  # HMD's text shrinks less than tenfold
MAX_FILES = 100_000
MAX_CELLS = 50_000_000  # in one sheet of a workbook, or one vector of R

_WORKBOOKS = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
_TABLES = {".txt", ".csv", ".tsv", ".tab", ".dat", *_WORKBOOKS}
_DATA_SETS = {".rds", ".rda", ".rdata", ".dta"}
# Each is imported only for a file that needs it, as a browser's Python has no lzma.
_PACKERS = {b"\x1f\x8b\x08": "gzip", b"\xfd7z": "lzma", b"BZh": "bz2"}
_TOO_DENSE = f"expands past the limit of {MAX_EXPANSION} times its size"


@dataclass(frozen=True)
class File:
    """A file on disk or in a zip."""

    path: PurePath  # a zip's members continue its path
    size: int
    open: Callable[[], IO[bytes]]
    named: bool = True  # by the user, rather than found in a folder or zip

    def read(self, size: int | None = None) -> bytes:
        """The whole content, or its first bytes, unpacked if need be."""
        too_big = f"{self.path}: larger than the limit of {MAX_FILE // MB} MB"
        if self.size > MAX_FILE and size is None:
            raise InputError(too_big)
        limit = min(self.size or MAX_FILE, MAX_FILE)  # a pipe has no size to go by
        try:
            with self.open() as stream:
                content = stream.read(size or limit + 1)
                packer = _PACKERS.get(content[:3])
                if packer:
                    content += stream.read(limit)
                    # These formats declare no size that can be trusted.
                    limit = min(_most_unpacked(len(content)), MAX_FILE)
                    unpacked = import_module(packer).open(io.BytesIO(content))
                    content = unpacked.read(size or limit + 1)
        except ModuleNotFoundError:
            raise  # the fault is not in the file
        except Exception as error:  # each packer has errors of its own
            raise InputError(f"{self.path}: cannot be read ({error})") from None
        if len(content) > MAX_FILE:
            raise InputError(too_big)
        if packer and len(content) > limit:
            raise InputError(f"{self.path}: {_TOO_DENSE}")
        return content


def _most_unpacked(packed: int) -> int:
    return max(10 * MB, MAX_EXPANSION * packed)


def check_expansion(archive: zipfile.ZipFile, path: PurePath, limit: int) -> None:
    """Refuse a zip from its directory alone: zipfile yields no more than that says."""
    sizes = [member.file_size for member in archive.infolist()]
    packed = [member.compress_size for member in archive.infolist()]
    if len(sizes) > MAX_FILES:
        raise InputError(f"{path}: more than the limit of {MAX_FILES:,} files")
    if sum(sizes) > limit:
        raise InputError(
            f"{path}: expands to {sum(sizes) // MB:,} MB, past the limit of "
            f"{limit // MB:,} MB"
        )
    for large, small in [(sum(sizes), sum(packed)), *zip(sizes, packed, strict=True)]:
        if large > _most_unpacked(small):
            raise InputError(f"{path}: {_TOO_DENSE}")


def find_files(path: Path, zips: ExitStack) -> list[File]:
    """The files that may hold tables. Zips stay open until `zips` closes."""
    try:
        if path.is_dir():
            files = _in_folder(path, zips)
        elif not path.exists():
            raise InputError(f"{path}: no such file or folder")
        elif _is_zip(path):
            files = _zipped(path, zips)
        else:
            files = [_on_disk(path, named=True)]
    except (OSError, RuntimeError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: cannot be read ({error})") from None
    if not files:
        raise InputError(f"{path}: holds no text, CSV or workbook files")
    return files


def is_prose(file: File) -> bool:
    """Whether a file is, by its name, a text about the data."""
    name = file.path.name.lower()
    return any(word in name for word in ["readme", "licen", "notes", "metadata"])


def _in_folder(folder: Path, zips: ExitStack) -> list[File]:
    paths = list(_walk(folder))
    files = _tables([_on_disk(path, named=False) for path in paths])
    if not all(map(is_prose, files)):
        return files  # a zip beside them is most likely what they were unpacked from
    archives = [path for path in paths if path.suffix.lower() == ".zip"]
    return [file for path in archives for file in _zipped(path, zips)]


def _unpacked(path: PurePath) -> PurePath:
    is_packed = path.suffix.lower() in (".gz", ".xz", ".bz2")
    return path.with_suffix("") if is_packed else path


def _tables(found: list[File]) -> list[File]:
    """Those that may hold tables. Beside plain ones, R's and Stata's are copies."""
    once = {file.path: file for file in found}.values()
    tables = [file for file in once if file.path.suffix.lower() in _TABLES]
    data_sets = [file for file in once if file.path.suffix.lower() in _DATA_SETS]
    return tables + data_sets if all(map(is_prose, tables)) else tables


def _skipped(name: str) -> bool:
    # InputDB holds HMD's raw inputs. The others are left behind by macOS and Excel.
    return name.startswith((".", "~$")) or name in ("InputDB", "__MACOSX")


def _walk(folder: Path) -> Iterator[Path]:
    def fail(error: OSError) -> None:
        raise error

    count = 0
    for parent, folders, names in os.walk(folder, onerror=fail):
        folders[:] = sorted(name for name in folders if not _skipped(name))
        count += len(names)
        if count > MAX_FILES:
            raise InputError(f"{folder}: more than the limit of {MAX_FILES:,} files")
        paths = [Path(parent, name) for name in sorted(names) if not _skipped(name)]
        yield from filter(Path.is_file, paths)


def _on_disk(path: Path, named: bool) -> File:
    return File(_unpacked(path), path.stat().st_size, lambda: path.open("rb"), named)


def _is_zip(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".zip":
        return True
    if suffix in _WORKBOOKS or not (path.is_file() and zipfile.is_zipfile(path)):
        return False
    with zipfile.ZipFile(path) as archive:  # a workbook is a zip too
        return {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def _zipped(path: Path, zips: ExitStack) -> list[File]:
    try:
        archive = zips.enter_context(zipfile.ZipFile(path))
    except zipfile.BadZipFile:
        cause = "not a zip, or an empty or truncated one"
        if _on_disk(path, named=True).read(200).lstrip().startswith(b"<"):
            cause = "an HTML page, not a zip"
        raise InputError(f"{path}: {cause}. Download it again") from None
    check_expansion(archive, path, MAX_UNZIPPED)
    files = []
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        inner = PurePosixPath(member.filename.replace("\\", "/").lstrip("/"))
        if not member.is_dir() and not any(map(_skipped, inner.parts)):
            name = _unpacked(PurePath(path, inner))
            opened = partial(archive.open, member)
            files.append(File(name, member.file_size, opened, named=False))
    return _tables(files)
