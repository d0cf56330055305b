"""What the build takes a cell to be for."""

from pathlib import Path

import pytest

from modalage.compendium.cells import read_cells, without_captions
from modalage.compendium.graph import Notebook

STORES = '@exhibit("one")\ndef table():\n    return compute()'
FOR_THE_PROSE = ["findings", "remove-cell"]


def tags(*cells):
    text = "\n\n".join(one if one[0] == "#" else f"# %%\n{one}" for one in cells)
    return [cell.metadata["tags"] for cell in read_cells(Notebook(Path(), "", text))]


def test_the_cell_before_the_parameters_is_the_opening():
    found = tags("x = 1", '# %% tags=["parameters"]\nyear = 2000', STORES)
    assert found == [["opening"], ["parameters", "hide-input"], ["hide-input"]]


@pytest.mark.parametrize(
    ("cell", "later", "is_needed"),
    [
        ("x = table[2009]", "show(table)", False),
        ("x = table[2009]", "show(x)", True),
        ("x = 1", "x = 2\nshow(x)", False),
        ("x = 1", "x = x + 1\nshow(x)", True),
        ("x = 1", "x += 1\nshow(table)", True),
        ("x = 1", "if table:\n    x = 2\nshow(x)", True),
        ("x = 1", "for x in table:\n    show(x)", False),
        ("x = 1", "show([x for x in table])", False),
        ("x = 1", "show([x for x in x])", True),
        ("x = 1", "show(lambda x=x: x)", True),
        ("x = 1", "def draw():\n    return x\nshow(draw)", True),
        ("x = 1", '@exhibit("two", x=x)\ndef two(x):\n    return x', True),
        ("table.columns = ['a']", "show(table)", True),
        ("table['a'] = 1", "show(table)", True),
    ],
)
def test_a_cell_that_no_later_code_needs_is_for_the_prose(cell, later, is_needed):
    assert tags(STORES, cell, later)[1] == (["hide-input"] if is_needed else FOR_THE_PROSE)


def test_a_chapter_shows_the_code_that_prints():
    assert tags(STORES, "print(table)", "table.head()")[1:] == [[], []]


def test_a_lesson_shows_all_but_its_drawing():
    assert tags("x = 1", "show(fig)") == [[], ["hide-input"]]


def test_a_reader_sees_no_caption_in_the_code():
    source = 'x = "é"\nshow(\n  fig, "id", caption="""A (b),\nc""", alt="d", table=t\n)'
    assert without_captions(source) == 'x = "é"\nshow(fig, "id", table=t)'
