"""One contract: a batch gives what its plain form gives, and a new method needs a file and a row."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from made import counts_of, gompertz, regrouped
from pytest import approx

import modalage
from modalage.compendium.simulation import expected_counts
from modalage.demography.laws import Senescent
from modalage.estimators.contract import Estimate, Method
from modalage.estimators.methods import METHODS, law_method

ROOT = Path(__file__).parents[2]
DANES = modalage.load_sample().select(years={1980, 2010})
BOTH_FORMS = [name for name, method in METHODS.items() if method.batch and method.estimator]


@pytest.mark.parametrize("counts", [DANES, regrouped(DANES, 95)], ids=["single ages", "groups"])
@pytest.mark.parametrize("name", BOTH_FORMS)
def test_a_batch_agrees_with_its_plain_form(monkeypatch, name, counts):
    batch = modalage.estimate(counts, name)
    monkeypatch.setitem(METHODS, name, METHODS[name]._replace(batch=None))
    plain = modalage.estimate(counts, name)
    within = 0.002 if METHODS[name].kind == "law" else 0.03  # the batches of splines stop a little sooner
    for column in ["mode", "sd_above_mode", "hazard_at_mode"]:
        assert plain[column].tolist() == approx(batch[column].tolist(), abs=within)
    assert plain["bic"].tolist() == approx(batch["bic"].tolist(), abs=0.5 if name == "calibrated" else 0.06)
    assert plain["flags"].equals(batch["flags"])


def test_the_page_on_adding_a_method_can_be_followed(tmp_path):
    page = (ROOT / "book/manual/new-method.md").read_text("utf-8")
    estimator, line, row, test, _ = re.findall(r"```python\n(.*?)```", page, re.S)
    folder = shutil.copytree(Path(modalage.__file__).parent, tmp_path / "modalage") / "estimators"
    (folder / "parabola.py").write_text(estimator)
    table = (folder / "methods.py").read_text().replace("_ROWS = [\n", f"{line}_ROWS = [\n{row}")
    (folder / "methods.py").write_text(table)
    (tmp_path / "test_parabola.py").write_text(test)
    command = [sys.executable, "-m", "pytest", "-q", "test_parabola.py"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "3 passed" in done.stdout, done.stdout


def test_a_new_law_is_one_hazard_and_one_row(monkeypatch):
    class Beard(Senescent):
        @staticmethod
        def mu(x, mode, b):
            return b / (0.25 + np.exp(b * (mode - x)))

    monkeypatch.setitem(METHODS, "beard", law_method("Beard", Beard, "mode b"))
    fit = modalage.fit(expected_counts(Beard(mode=83, b=0.12), 100_000), "beard")
    assert (fit.mode, fit.law.parameters["b"]) == approx((83, 0.12), rel=2e-3)
    low, high = fit.interval()
    assert 82.8 < low < 83 < high < 83.2


def fitted_by(monkeypatch, estimator, kind="spline", **more):
    monkeypatch.setitem(METHODS, "new", Method("new", kind, "", "", estimator, **more))
    rows = gompertz()
    counts = counts_of(rows.assign(deaths=rows["deaths"].round()))
    return modalage.estimate(counts, "new", measures="median").iloc[0]


def gompertz_hazard(x, theta):
    return 0.1 * np.exp(0.1 * (x - theta[0]))


def test_an_interval_is_the_method_s_own_unless_it_says_that_it_borrows(monkeypatch):
    def without(table, options):
        return Estimate(gompertz_hazard, np.array([85.0]))

    own = fitted_by(monkeypatch, lambda *_: without(*_)._replace(covariance=np.array([[0.04]])))
    assert own[["mode_low", "mode", "mode_high"]].tolist() == approx([85 - 0.392, 85, 85 + 0.392], abs=0.03)
    assert own["median_high"] - own["median_low"] == approx(2 * 0.392, rel=0.08)
    assert fitted_by(monkeypatch, without).filter(regex="_low|_high").isna().all()
    borrowed = fitted_by(monkeypatch, without, borrows_posterior=True)
    assert 0.2 < borrowed["mode_high"] - borrowed["mode_low"] < 1.5


@pytest.mark.parametrize("covariance", [None, np.array([[-1.0]]), np.array([[np.nan]])], ids=str)
def test_a_table_without_a_sound_covariance_has_no_interval(monkeypatch, covariance):
    each = iter([np.array([[1.0]]), covariance] * 2)
    method = Method("new", "law", "", "", lambda *_: Estimate(gompertz_hazard, np.array([85.0]), next(each)))
    monkeypatch.setitem(METHODS, "new", method)
    rows = modalage.estimate(DANES, "new", measures="median")
    assert rows[["mode_low", "median_low"]].notna().values.tolist() == [[True] * 2, [False] * 2] * 2


@pytest.mark.parametrize("kind", ["spline", "life table"])
def test_a_method_may_give_only_a_mode_or_nothing(monkeypatch, kind):
    row = fitted_by(monkeypatch, lambda *_: Estimate(mode=85, columns={"mine": 7}, flags=("odd",)), kind)
    assert row[["mode", "mine", "flags"]].tolist() == [85, 7, "odd"]
    assert row["hazard_at_mode"] == approx(0.1, rel=0.01) and np.isnan(row["median_low"])
    assert fitted_by(monkeypatch, lambda *_: Estimate(), kind)["flags"] == "no-data"
