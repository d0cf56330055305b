"""The wheels that travel with the site, made with no network from what is installed."""

import bz2
import hashlib
import io
import lzma
import zipfile
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from modalage.compendium.folder import listing
from modalage.data.files import write_atomically

PACKAGE = Path(__file__).parents[2]
# A library's compiled parts are for this machine. Those that we ship run without them.
LEFT_OUT = {".so", ".pyd", ".pyc", ".c"}


def _wheel(folder: Path, name: str, version: str, files: dict[str, Path]) -> Path:
    """Pack the files under these names, unless the folder has that wheel already."""
    stem = f"{name.replace('-', '_')}-{version}"
    path = folder / f"{stem}-py3-none-any.whl"
    contents = {inner: file.read_bytes() for inner, file in files.items()}
    about = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
    contents.setdefault(f"{stem}.dist-info/METADATA", about.encode())

    digest = hashlib.sha256()
    for inner, content in contents.items():
        digest.update(inner.encode() + content)
    stamp = digest.hexdigest().encode()
    if path.exists() and path.read_bytes().endswith(stamp):
        return path

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as wheel:
        wheel.comment = stamp
        for inner, content in contents.items():
            if inner.endswith(".xz"):  # Pyodide always has bz2, but not always lzma
                inner = inner.removesuffix(".xz") + ".bz2"
                content = bz2.compress(lzma.decompress(content))
            wheel.writestr(zipfile.ZipInfo(inner), content, zipfile.ZIP_DEFLATED)
    write_atomically(path, packed.getvalue())
    return path


def _under(prefix: str, files: dict[str, Path]) -> dict[str, Path]:
    return {f"{prefix}/{name}": path for name, path in files.items()}


def libraries(names: Iterable[str], folder: Path) -> list[Path]:
    """A wheel of each installed library, with its licence."""
    wheels = []
    for name in names:
        library = metadata.distribution(name)
        files = {
            file.as_posix(): Path(file.locate())
            for file in library.files or []
            if file.suffix not in LEFT_OUT
            and not {"..", "tests", "RECORD", "direct_url.json"} & set(file.parts)
        }
        wheels.append(_wheel(folder, name, library.version, files))
    return wheels


def package(root: Path, folder: Path) -> Path:
    """The package's code, with the sample."""
    code = listing(PACKAGE, "*", "[!_]*/**/*")
    sources = listing(root, "data/sample/*", "LICENSE")
    files = _under("modalage", code) | _under("modalage/_sources", sources)
    return _wheel(folder, "modalage", metadata.version("modalage"), files)


def book(root: Path, folder: Path) -> Path:
    """What only the notebooks need. A user's own counts in data/hmd stay out."""
    sources = listing(
        root,
        "book/**/*.py",
        "data/*.csv",
        "data/snapshot/*",
        "figures/*.csv",
        "figures/*.json",
        "LICENSES/*",
    )
    files = _under("modalage/_sources", sources)
    return _wheel(folder, "modalage-book", metadata.version("modalage"), files)
