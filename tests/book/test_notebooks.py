"""Every notebook that the site offers runs by itself, in an empty folder, through a real kernel."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from modalage.compendium.graph import find_notebooks

NOTEBOOKS = {notebook.page: notebook for notebook in find_notebooks(Path(__file__).parents[2] / "book")}
OTHERS = {"population": "FIN", "populations": ["FIN", "CHE"]}
OF_COUNTRIES = [
    page for page, one in NOTEBOOKS.items() if re.search(r"\d{4}", page) and OTHERS.keys() & one.defaults
]


@pytest.fixture
def run_all(tmp_path, monkeypatch):
    for name in ("MODALAGE_HMD", "MODALAGE_HMD_2011", "MODALAGE_VINTAGES", "MPLBACKEND"):
        monkeypatch.delenv(name, raising=False)

    def run(notebook):
        NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
        assert list(tmp_path.iterdir()) == []
        return notebook

    return run


def downloaded(built_book, page):
    notebook = nbformat.read(built_book / f"notebooks/{page}.ipynb", as_version=4)
    nbformat.validate(notebook)
    return notebook


def outputs(notebook, kind):
    found = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    return [data[name] for data in found for name in data if name.startswith(kind)]


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_a_notebook_reads_plainly_and_redraws_its_figures(built_book, run_all, page):
    notebook = downloaded(built_book, page)
    prose = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    text = "\n".join(prose + outputs(notebook, "text/markdown"))
    assert 'page "Installation"' in text
    assert all(cell.source.strip() for cell in notebook.cells)
    assert not re.findall(r"\{\{ |\{[a-z:]+\}`|^[`:]+\{|^Caption:|^Alt:|\]\([\w./-]+\.md", text, re.MULTILINE)
    pictures = len(outputs(notebook, "image/"))
    assert len(outputs(run_all(notebook), "image/")) == pictures


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] * ("gender-gap" not in page)) for page in OF_COUNTRIES],
)
def test_other_parameters_give_other_figures(built_book, run_all, page):
    notebook = downloaded(built_book, page)
    (cell,) = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    cell.source += "".join(
        f"\n{name} = {OTHERS[name]!r}" for name in OTHERS.keys() & NOTEBOOKS[page].defaults
    )
    drawings = "".join(outputs(run_all(notebook), "image/svg"))
    assert "Finland" in drawings and not re.search("France|Japan|United States", drawings)
    assert not [cell for cell in notebook.cells if cell.source.startswith("%%findings") and cell.outputs]
