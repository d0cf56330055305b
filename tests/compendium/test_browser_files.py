"""The files that the build makes for Python in the browser."""

import bz2
import json
import lzma
import zipfile

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from modalage import InputError
from modalage.compendium import browser
from modalage.compendium.browser import lab, wheels
from modalage.compendium.settings import Settings


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """A mock of Pyodide's release, named by $MODALAGE_PYODIDE."""
    names = [*browser.SCIENCE, *browser.KERNEL, *browser.OPTIONAL, "open-blas", "other"]
    packages = {name: {"file_name": f"{name}.whl", "depends": []} for name in names}
    packages["scipy"]["depends"] = ["Open_BLAS"]
    folder = tmp_path / "pyodide"
    folder.mkdir()
    for name in [*browser.RUNTIME, *(f"{name}.whl" for name in names)]:
        (folder / name).touch()
    lock = {"info": {"version": browser.VERSION}, "packages": packages}
    (folder / browser.LOCK).write_text(json.dumps(lock))
    monkeypatch.setenv("MODALAGE_PYODIDE", str(folder))
    return folder


def test_only_what_is_needed_is_copied(copy):
    (copy / "statsmodels.whl").unlink()
    copied = set(browser.local_pyodide())
    assert {"open-blas.whl", "lzma.whl", "pyodide.asm.wasm"} < copied
    assert not {"other.whl", "statsmodels.whl"} & copied


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("open-blas.whl", None, "lacks open-blas.whl"),
        (browser.LOCK, None, "no readable pyodide-lock.json"),
        (browser.LOCK, "[]", "no readable pyodide-lock.json"),
        (browser.LOCK, '{"info": {"version": "0.26.0"}}', "is version 0.26.0"),
    ],
)
def test_a_wrong_copy_is_refused(copy, name, content, cause):
    (copy / name).unlink()
    if content:
        (copy / name).write_text(content)
    with pytest.raises(InputError, match=cause):
        browser.local_pyodide()


def test_the_books_wheel_has_the_snapshot_but_no_counts_of_the_user(tmp_path):
    for name in ["data/snapshot/A.txt.xz", "data/hmd/B.txt.xz"]:
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_bytes(lzma.compress(b"old"))
    made = wheels.book(tmp_path, tmp_path).stat()
    assert wheels.book(tmp_path, tmp_path).stat().st_ino == made.st_ino

    (tmp_path / "data/snapshot/A.txt.xz").write_bytes(lzma.compress(b"new"))
    with zipfile.ZipFile(wheels.book(tmp_path, tmp_path)) as wheel:
        (name,) = [name for name in wheel.namelist() if "/data/" in name]
        assert name == "modalage/_sources/data/snapshot/A.txt.bz2"
        assert bz2.decompress(wheel.read(name)) == b"new"


def test_a_notebook_comes_unrun_and_with_no_word_of_installing(tmp_path):
    cells = [
        new_markdown_cell("Install the package.", id="install"),
        new_code_cell("print(1)", outputs=[new_output("stream", text="1")]),
    ]
    nbformat.write(new_notebook(cells=cells), tmp_path / "one.ipynb")
    files = lab.contents({"course/one": tmp_path / "one.ipynb"}, tmp_path)
    offered = nbformat.read(files["files/course/one.ipynb"], 4)
    nbformat.validate(offered)
    assert "install" not in offered.cells[0].source.lower()
    assert (offered.cells[1].source, offered.cells[1].outputs) == ("print(1)", [])
    listed = json.loads(files["api/contents/course/all.json"].read_bytes())
    assert [entry["path"] for entry in listed["content"]] == ["course/one.ipynb"]


@pytest.mark.long
def test_by_default_both_pages_name_the_makers_release(tmp_path, monkeypatch):
    monkeypatch.delenv("MODALAGE_PYODIDE", raising=False)
    files = browser.files({}, Settings(root=tmp_path, out=tmp_path))
    for name in ["setup.json", "lab/jupyter-lite.json"]:
        assert browser.RELEASE in files[f"html/browser/{name}"].read_text()
    assert not [name for name in files if name.endswith(".map") or "/pyodide/" in name]
