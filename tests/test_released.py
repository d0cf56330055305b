"""What release 0.1.0 promised: its names, signatures, flags and columns, and the files that it wrote.

A later release may add names, optional arguments and trailing columns, but removes and changes nothing.
The records and tables in tests/released were written by commit 6b4f623, and are never to be regenerated.
"""

import inspect
import json
import os
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from mock_hmd import mock_hmd

import modalage
from modalage.cli import commands

RELEASED = Path(__file__).parent / "released"
INTERFACE = json.loads((RELEASED / "interface.json").read_text())


@pytest.fixture(scope="module")
def objects():
    """Something of each class, since a member may belong to the instance."""
    counts = modalage.load_sample().select(sex="female", years=2010)
    made = [counts, modalage.life_table(counts), modalage.fit(counts, "gompertz")]
    made += [modalage.Gompertz(85, 0.1), modalage.Logistic(85, 0.1), modalage.Weibull(85, 9)]
    made += [modalage.GammaGompertz(85, 0.1, 0.2), modalage.Siler(0.1, 1, 0.001, 0.00002, 0.1)]
    return {type(one).__name__: one for one in made}


def assert_accepts_every_released_call(function, released):
    old, new = inspect.signature(eval(f"lambda {released}: 0")), inspect.signature(function)
    for place, was in enumerate(old.parameters.values()):
        if was.kind is was.VAR_KEYWORD:  # its keywords may since have been spelt out
            continue
        now = new.parameters[was.name]
        assert was.default is was.empty or now.default == was.default, was.name
        if was.kind is not was.KEYWORD_ONLY:
            assert (list(new.parameters).index(was.name), now.kind) == (place, was.kind), was.name
    added = [p for name, p in new.parameters.items() if name not in old.parameters]
    assert not [p for p in added if p.default is p.empty and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]


@pytest.mark.parametrize("path", INTERFACE["names"])
def test_a_name_keeps_its_signature(path):
    module, name = path.rsplit(".", 1)
    assert name in pkgutil.resolve_name(module).__all__
    found = getattr(pkgutil.resolve_name(module), name)
    if (released := INTERFACE["names"][path]) is not None:
        assert_accepts_every_released_call(found, released)


@pytest.mark.parametrize("name", INTERFACE["members"])
def test_a_class_keeps_its_members(objects, name):
    assert isinstance(objects[name], getattr(modalage, name))
    for member, released in INTERFACE["members"][name].items():
        found = getattr(objects[name], member)
        assert callable(found) == (released is not None), member
        if released is not None:
            assert_accepts_every_released_call(found, released)


def test_estimate_still_passes_on_the_keywords_of_fit():
    options = {"ages": (30, 95), "age_at": "start", "lambdas": 50, "min_deaths": 1, "mode_from": 50}
    options |= {"tail": False, "knot_spacing": 4, "criterion": "bic", "differences": "centred"}
    counts = modalage.load_sample().select(sex="male", years=2010)
    assert modalage.estimate(counts, **options)["mode"].item() == modalage.fit(counts, **options).mode


def test_the_errors_keep_their_bases():
    assert issubclass(modalage.InputError, ValueError) and issubclass(modalage.DataWarning, UserWarning)


def flags(command):
    """Each flag, with the number of values that follow it."""
    options = [option for option in command.params if option.param_type_name == "option"]
    return {flag: 0 if option.is_flag else option.nargs for option in options for flag in option.opts}


@pytest.mark.parametrize("name", INTERFACE["flags"])
def test_a_command_keeps_its_flags(name):
    assert INTERFACE["flags"][name].items() <= flags(commands.commands[name]).items()


def columns(objects):
    def printed(*words):
        done = CliRunner().invoke(commands, [*words, "sample", "--years", "2010"], catch_exceptions=False)
        return done.stdout.splitlines()[0].split(",")

    counts, table, fit = (objects[name] for name in ["Counts", "LifeTable", "Fit"])
    tests = modalage.fit(counts, "ddt")
    frames = {
        "modalage estimate": printed("estimate"),
        "modalage lifetable": printed("lifetable"),
        "estimate": modalage.estimate(counts),
        "difference": modalage.difference(fit, fit),
        "Counts.to_frame": counts.to_frame(),
        "LifeTable.to_frame": table.to_frame(),
        "LifeTable.expectancy": table.expectancy(),
        "LifeTable.median": table.median(),
        "Fit.to_frame": fit.to_frame(),
        "Fit.residuals": fit.residuals(),
        "Fit.candidates": tests.candidates(),
        "Fit.conditions": tests.conditions(),
    }
    return {name: ",".join(frame) for name, frame in frames.items()}


def test_new_columns_come_last(objects):
    for name, now in columns(objects).items():
        assert f"{now},".startswith(f"{INTERFACE['columns'][name]},"), name


def test_every_method_keeps_its_name_and_its_mode():
    released = pd.read_csv(RELEASED / "methods.csv")
    counts = modalage.load_sample().select(sex="female", years=(2001, 2010))
    now = modalage.estimate(counts, list(released["method"])).query("year == 2010").set_index("method")
    assert now["mode"].to_dict() == pytest.approx(released.set_index("method")["mode"].to_dict(), abs=0.01)


@pytest.mark.parametrize("with_index", [False, True])
def test_difference_takes_a_released_csv(with_index):
    rows = pd.read_csv(RELEASED / "estimates.csv").reset_index(drop=not with_index)
    gap = modalage.difference(rows.query("sex == 'female'"), rows.query("sex == 'male'"))
    released = pd.read_csv(RELEASED / "difference.csv")
    for name in ["year", "mode", "sd_above_mode"]:
        assert gap[name].tolist() == pytest.approx(released[name].tolist())
    for name in ["mode_low", "mode_high", "sd_above_mode_low", "sd_above_mode_high"]:
        assert gap[name].tolist() == pytest.approx(released[name].tolist(), abs=0.05)


def test_a_download_adds_to_a_released_record(tmp_path, monkeypatch):
    record = Path(shutil.copy(RELEASED / "downloads.json", tmp_path))
    before = json.loads(record.read_text())["files"]
    with mock_hmd(monkeypatch):
        CliRunner().invoke(commands, ["download", "SWE", "--to", tmp_path], catch_exceptions=False)
    after = json.loads(record.read_text())["files"]
    assert {name: after[name] for name in before} == before and "SWE.Deaths_1x1.txt" in after


def test_a_build_reads_released_tables_and_a_released_record(tmp_path):
    """The package is copied beside a small book, since it looks for the book beside itself."""
    project = shutil.copytree(RELEASED / "project", tmp_path / "project")
    shutil.copytree(Path(modalage.__file__).parent, project / "analysis/modalage")
    (project / "data").symlink_to(Path(__file__).parents[1] / "data")
    shutil.copytree(project / "figures", project / "out/figures")
    frozen = project / "figures/support-slow.csv"
    frozen.write_text(frozen.read_text() + "male,2011,12.34\n")  # only loading can bring this row along
    command = [sys.executable, "-m", "modalage", "build", "--out", "out"]
    done = subprocess.run(
        [*command, "--only", "support-quick", "--check"],
        cwd=project,
        env=os.environ | {"PYTHONPATH": str(project / "analysis")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "support-quick" in done.stdout
    assert (project / "out/figures/support-slow.csv").read_text() == frozen.read_text()
    assert (project / "out/figures/support-slow.svg").exists()
