"""The order of the notebooks comes from the tables that they name."""

from pathlib import Path

import pytest

from modalage.compendium.graph import BuildError, Notebook, needs


def notebook(page, makes="", reads="", code=""):
    lines = ['# %% tags=["parameters"]', code, "# %%"]
    lines += [f'@exhibit(\n    "{id}",\n)' for id in makes.split()]
    lines += [f'results.facts("none", "{pattern}")' for pattern in reads.split()]
    return Notebook(Path(f"{page}.py"), page, "\n".join(lines))


def test_a_notebook_needs_those_whose_tables_match_but_not_itself():
    a, b, c = notebook("a", "a-1"), notebook("b", "a-2 b-1", "a-*"), notebook("c", reads="*")
    assert needs([c, b, a]) == {a: set(), b: {a}, c: {a, b}}


@pytest.mark.parametrize(
    ("second", "fault"),
    [(notebook("b", "two", "one"), "read each other's tables"), (notebook("b", "one"), "both a.py and b.py")],
)
def test_a_graph_that_cannot_run(second, fault):
    with pytest.raises(BuildError, match=fault):
        needs([notebook("a", "one", "two"), second])


def test_a_default_may_be_computed():
    assert notebook("a", code="import math\nyears = [math.isqrt(4), 3]").defaults == {"years": [2, 3]}
