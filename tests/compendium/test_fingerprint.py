"""What changes the hash of a table's code, and what does not."""

import itertools
import linecache
import shutil
from functools import partial

import pytest

import modalage
from modalage.compendium import fingerprint as module
from modalage.compendium.fingerprint import PACKAGE, Fingerprint, digest, files_behind

CELL = """
import functools
import numpy as np

AGES = np.arange(3)
year = 2000

class Law:
    slope = 0.1
    def hazard(self, age):
        return self.slope * age

@functools.cache
def helper(x, power=2):
    return f"{x**power:>{power}}" + (lambda: "!")()

def unused():
    return year

def compute(size):
    return [helper(size * age) for age in AGES], Law().hazard(1)
"""
numbers = itertools.count()


def compute(cell):
    """The function of a cell that is run as IPython does it."""
    name, names = f"<cell {next(numbers)}>", {"__name__": "__main__"}
    linecache.cache[name] = (len(cell), None, cell.splitlines(keepends=True), name)
    exec(compile(cell, name, "exec"), names)
    return names["compute"]


def fingerprint(cell, **arguments):
    return Fingerprint(compute(cell), arguments)


def test_every_version_of_python_describes_a_function_alike():
    described = fingerprint(CELL).describe(compute(CELL))
    assert digest(described)[:16] == "ff9251e02307a8fc"


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("def compute(size):", '\n# Why.\ndef compute(\n    size: int,\n) -> tuple:\n    """What."""', True),
        ('"!"', "('!')", True),
        ("return year", "return year + 1", True),
        ("size * age", "size + age", False),
        ("x**power", "x*power", False),
        ("power=2", "power=3", False),
        ('"!"', '"?"', False),
        ("arange(3)", "arange(4)", False),
        ("slope = 0.1", "slope = 0.2", False),
        ("self.slope * age", "self.slope + age", False),
    ],
)
def test_an_edit(old, new, same):
    assert old in CELL
    assert (fingerprint(CELL.replace(old, new)).sha256 == fingerprint(CELL).sha256) == same


def test_arguments_count_by_their_content():
    frames = [modalage.load_sample().select(years=year).to_frame() for year in (2000, 2000, 2001)]
    first, again, other = (fingerprint(CELL, size=frame).sha256 for frame in frames)
    assert first == again != other


def test_a_partial_function_is_followed():
    edited = CELL.replace("size * age", "size + age")
    assert len({Fingerprint(partial(compute(cell), 2), {}).sha256 for cell in (CELL, edited)}) == 2


def test_a_variable_is_found_through_a_helper():
    assert fingerprint(CELL).variables == {}
    cell = CELL.replace("Law().hazard(1)", "[unused() for _ in AGES]")
    assert fingerprint(cell).variables == {"year": 2000}


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    return shutil.copytree(PACKAGE, tmp_path_factory.mktemp("copy") / "modalage")


@pytest.fixture
def changes_hash(package, monkeypatch):
    """Whether some text at the end of a file of the package changes a cell's hash."""
    caches = [module._home, module._mentions, module._file_hash]  # noqa: SLF001
    monkeypatch.setattr(module, "PACKAGE", package)
    for cache in caches:
        cache.cache_clear()

    def hashes_differ(cell, file, text="x = 1\n"):
        before = fingerprint(cell).sha256
        original = (package / file).read_text("utf-8")
        (package / file).write_text(original + text, "utf-8")
        caches[-1].cache_clear()
        after = fingerprint(cell).sha256
        (package / file).write_text(original, "utf-8")
        caches[-1].cache_clear()
        return after != before

    yield hashes_differ
    for cache in caches:
        cache.cache_clear()


ESTIMATE = """
import modalage
from modalage.compendium import label
def compute(): return modalage.estimate(modalage.load_hmd("SWE")), label("M")
"""
ESTIMATORS = [path.name for path in sorted(PACKAGE.glob("estimators/[a-z]*.*"))]


def test_the_hash_sees_every_estimator():
    seen = {path.name for path in files_behind(["modalage.estimate"])}
    assert {"kannisto.py", "ddt.py", "surface.py", "siler.py"} < set(ESTIMATORS)
    assert set(ESTIMATORS) - seen == {"prior.json"}


@pytest.mark.long
@pytest.mark.parametrize("name", ESTIMATORS)
def test_an_edit_to_an_estimator_changes_the_hash(changes_hash, name):
    assert changes_hash(ESTIMATE, f"estimators/{name}")


@pytest.mark.long
def test_what_does_not_compute_does_not_count(changes_hash):
    assert not changes_hash(ESTIMATE, "estimators/pspline.py", "# A remark.\n")
    for file in ["plotting/style", "readers/__init__", "compendium/simulation"]:
        assert not changes_hash(ESTIMATE, f"{file}.py")


@pytest.mark.parametrize("name", ["simulation", "learning", "rivals", "referee.ledger"])
def test_the_books_own_statistics_count(name):
    file = PACKAGE / "compendium" / f"{name.replace('.', '/')}.py"
    assert file in files_behind([f"modalage.compendium.{name}.anything"])


@pytest.mark.parametrize(
    "use",
    [
        "import modalage\ny = modalage.Gompertz",
        "from modalage import Gompertz",
        "from ..demography import laws",
    ],
)
def test_a_module_is_followed_however_it_imports(package, changes_hash, use):
    (package / "compendium/new.py").write_text(use)
    assert package / "demography/laws.py" in files_behind(["modalage.compendium.new"])
