"""The wheel, the sdist, and the ways to install."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from importlib.metadata import entry_points, packages_distributions
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def run(*command, cwd, **environment):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("MODALAGE_")}
    done = subprocess.run(command, cwd=cwd, env=inherited | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    """Both archives, from a copy with a file in data/hmd, and no .gitignore."""
    copy = tmp_path_factory.mktemp("packaging") / "source"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "_build", "dist", "hmd", "__pycache__"))
    (copy / "data/hmd").mkdir()
    (copy / "data/hmd/planted.txt").write_text("not ours to give away")
    run(sys.executable, "-m", "build", "--no-isolation", "--sdist", "--wheel", cwd=copy)
    return copy / "dist"


@pytest.fixture
def clone(tmp_path):
    run("git", "clone", "--quiet", ROOT, "clone", cwd=tmp_path)
    return tmp_path / "clone"


@pytest.mark.long
def test_the_archives_hold_the_book_and_the_snapshot_but_no_other_hmd_file(dist):
    with (
        zipfile.ZipFile(next(dist.glob("*.whl"))) as wheel,
        tarfile.open(next(dist.glob("*.tar.gz"))) as sdist,
    ):
        assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {"modalage"}
        assert "modalage/_sources/_config.yml" in wheel.namelist()
        for names in (wheel.namelist(), sdist.getnames()):
            assert not [name for name in names if "planted" in name]
            for needed in (
                "_config.yml",
                "book/_toc.yml",
                "data/claims.csv",
                "data/snapshot/SWE.Deaths_1x1.txt.xz",
                "modalage/__init__.pyi",
                "modalage/compendium/__init__.pyi",
                "modalage/compendium/pages.html",
                "modalage/plotting/charts.js",
                "figures/horiuchi2013-fig5.csv",
            ):
                assert any(name.endswith(needed) for name in names), needed


@pytest.mark.long
def test_the_wheel_recomputes_an_exhibit_in_an_empty_folder(dist, tmp_path):
    with zipfile.ZipFile(next(dist.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    (tmp_path / "empty").mkdir()
    main = "from modalage import cli; print(cli.__file__); cli.main()"
    command = [sys.executable, "-c", main, "build", "--only", "horiuchi2013-fig5", "--out", "out", "--check"]
    assert str(tmp_path / "site") in run(*command, cwd=tmp_path / "empty", PYTHONPATH=str(tmp_path / "site"))
    assert (tmp_path / "empty/out/figures/horiuchi2013-fig5.svg").exists()


def test_every_dependency_is_pinned_within_its_range():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    for needed in map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]):
        assert pins[canonicalize_name(needed.name)] in needed.specifier


@pytest.mark.parametrize(("version", "pinned"), [((3, 14, 9), True), ((3, 15, 0), False)])
def test_make_pins_only_where_the_pins_have_wheels(tmp_path, version, pinned):
    for name in ["Makefile", "pyproject.toml", "constraints.txt"]:
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / ".venv/bin").mkdir(parents=True)
    # A Python of that version, which prints what it would install.
    for name in ["python", "pip"]:
        (tmp_path / ".venv/bin" / name).write_text(
            f"#!{sys.executable}\nimport sys\nsys.version_info = {version}\n"
            "exec(sys.argv[2]) if sys.argv[1] == '-c' else print(*sys.argv)"
        )
        (tmp_path / ".venv/bin" / name).chmod(0o755)
    said = run("make", "install", cwd=tmp_path, MAKEFLAGS="")
    assert "-e .[dev]" in said
    assert ("-c constraints.txt" in said, "installs the newest versions" in said) == (pinned, not pinned)


@pytest.mark.slow
@pytest.mark.parametrize("python", ["3.11.0", "3.12", "3.13", "3.14"])
def test_the_pins_resolve_to_wheels(python, tmp_path):
    options = ["--dry-run", "--only-binary", ":all:", "--python-version", python, "--target", tmp_path]
    run(sys.executable, "-m", "pip", "install", *options, "-r", "constraints.txt", cwd=ROOT)


def test_every_dependency_is_used():
    """By an import, as a module that is run, or as a plug-in of Sphinx or JupyterLite."""
    code = "\n".join(
        path.read_text("utf-8") for part in ("analysis", "book") for path in (ROOT / part).rglob("*.py")
    )
    used = set(re.findall(r'(?:\bimport |\bfrom |"-m",\s+")(\w+)', code))
    used |= set(yaml.safe_load((ROOT / "_config.yml").read_text())["sphinx"]["config"]["extensions"])
    addons = entry_points(group="jupyterlite.addon.v0")
    used |= {addon.module.split(".")[0] for addon in addons}
    providers = {
        canonicalize_name(one)
        for name, some in packages_distributions().items()
        if name in used
        for one in some
    }
    assert {canonicalize_name(Requirement(one).name) for one in PROJECT["dependencies"]} - providers == set()


def test_the_licences_name_the_learned_prior():
    (prior,) = (ROOT / "analysis").rglob("prior.json")
    rows = (ROOT / "LICENSES/README.md").read_text("utf-8").splitlines()
    (row,) = [one for one in rows if f"{prior.parent.name}/{prior.name}" in one]
    assert "CC BY 4.0" in row and "Human Mortality Database" in row


def test_the_citation_has_the_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == PROJECT["version"]


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_a_clean_install_builds_the_book(dist, tmp_path, route):
    source = next(dist.glob("*.whl")) if route == "wheel" else f"git+{ROOT.as_uri()}"
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    run(tmp_path / "env/bin/pip", "install", source, cwd=tmp_path)
    (tmp_path / "empty").mkdir()
    run(tmp_path / "env/bin/modalage", "build", "--out", "out", "--check", cwd=tmp_path / "empty")
    assert (tmp_path / "empty/out/html/index.html").exists()


@pytest.mark.slow
def test_make_book_leaves_a_fresh_clone_clean(clone):
    said = run("make", "book", f"PYTHON={sys.executable}", "ARGS=--check", "HMD=", cwd=clone, MAKEFLAGS="")
    assert "46 of 46 computed from counts or models" in said
    assert run("git", "status", "--porcelain", cwd=clone) == ""


@pytest.mark.slow
def test_the_conda_environment(clone):
    if not shutil.which("micromamba"):
        pytest.skip("needs micromamba")
    prefix = clone.parent / "env"
    run("micromamba", "create", "--yes", "--prefix", prefix, "--file", "environment.yml", cwd=clone)
    run(prefix / "bin/modalage", "build", "--only", "canudas2008-fig2", "--check", cwd=clone)
    assert (clone / "_build/figures/canudas2008-fig2.svg").exists()
