"""The papers' figures under another style, and for other populations."""

import re
import runpy
from dataclasses import replace

import matplotlib.pyplot as plt
import pytest

from modalage.compendium.exhibits import run
from modalage.data.files import sources

BOOK = sources() / "book"


def test_no_text_has_a_size_in_points():
    paths = [path for path in BOOK.glob("*/*.py") if path.parent.name != "course"]  # its sizes are samples'
    in_points = re.compile(r'\b(font|label)?size(=|": )\d')
    assert [path.name for path in paths if in_points.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    ("page", "id", "parameters"),
    [
        ("gender-gap", "horiuchi2013-fig5", "population, years = 'SWE', [1940, 1950]"),
        ("crossover", "horiuchi2013-fig8", "populations, sex, years = ['FIN', 'USA'], 'male', [1950, 1955]"),
    ],
)
def test_the_axes_leave_room_for_another_population(tmp_path, monkeypatch, page, id, parameters):
    """The chapter runs as far as this figure, without the cells that assume its own parameters."""
    text = (BOOK / "horiuchi2013" / f"{page}.py").read_text("utf-8").split(f'show(fig, "{id}")')[0]
    cells = [cell for cell in text.split("# %%") if '"findings"' not in cell]
    cells = [cell + f"{parameters}\n" if '["parameters"]' in cell else cell for cell in cells]
    (tmp_path / "chapter.py").write_text("# %%".join(cells), "utf-8")
    monkeypatch.setattr(run, "settings", replace(run.settings, out=tmp_path))
    monkeypatch.setattr(run, "tables", {})
    figure = runpy.run_path(str(tmp_path / "chapter.py"))["fig"]
    plt.close(figure)
    for ax in figure.axes:
        bottom, top = ax.get_ylim()
        assert bottom < ax.dataLim.y0 and ax.dataLim.y1 < top
