"""`fit`, `estimate` and `difference`, as a user calls them."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import trapezoid

import modalage
from modalage import InputError
from modalage.estimators.methods import METHODS

SAMPLE = modalage.load_sample()
WOMEN = SAMPLE.select(sex="female", years=(2004, 2010))
COLUMNS = """population sex year last_year method age_at mode mode_low mode_high sd_above_mode
sd_above_mode_low sd_above_mode_high density_at_mode hazard_at_mode senescent_mode first_age last_age
lambda_age lambda_year effective_dimension deviance bic r_squared flags deaths"""


def test_every_method_side_by_side():
    rows = modalage.estimate(WOMEN, METHODS)
    assert [name for name in rows if not name.startswith("law_")] == COLUMNS.split()
    assert rows["method"].tolist() == list(METHODS) * 7
    assert rows.groupby("method")["mode"].mean().between(85, 89).all()
    assert rows.groupby("method")["density_at_mode"].mean().between(0.037, 0.044).all()
    has_interval = rows.eval(
        "mode_low < mode < mode_high and sd_above_mode_low < sd_above_mode < sd_above_mode_high"
    )
    assert has_interval.equals(~rows["method"].isin(["kannisto", "ddt"]))


@pytest.mark.parametrize("method", list(METHODS))
@settings(max_examples=3)
@given(st.integers(1974, 2008), st.sampled_from(["female", "male"]))
def test_the_age_conventions_differ_by_half_a_year(method, year, sex):
    counts = SAMPLE.select(sex=sex, years=(year, year + 4))
    true, published = (modalage.fit(counts, method, age_at=age_at) for age_at in ["midpoint", "start"])
    offset = 0 if method == "kannisto" else 0.5
    assert true.mode - published.mode == approx(offset, abs=1e-12)
    assert true.hazard(75.2) == approx(published.hazard(75.2 - offset))


@pytest.mark.parametrize("method", ["pspline", "pspline2d", "gompertz", "kannisto"])
def test_a_fit_is_a_distribution_from_age_ten(method):
    fit, ages = modalage.fit(WOMEN, method), np.arange(10, 150, 0.01)
    assert fit.survival(10) == approx(1)
    assert np.isnan(fit.survival(5)).all()
    assert trapezoid(fit.density(ages), ages) == approx(1, abs=0.001)
    assert fit.expectancy(10) == approx(modalage.life_table(WOMEN).expectancy(10)["ex"].to_numpy(), abs=0.2)


def test_a_life_table_gets_kannisto_and_no_interval():
    table = modalage.life_table(WOMEN, old_age="raw")
    rows = modalage.estimate(table)
    assert set(rows["method"]) == {"kannisto"} and rows["mode_low"].isna().all()
    assert rows["mode"].to_numpy() == approx(modalage.fit(WOMEN, "kannisto").mode)
    with pytest.raises(InputError, match="needs deaths and exposures"):
        modalage.estimate(table, "pspline")


def test_ddt_shows_its_evidence():
    fit = modalage.fit(WOMEN, "ddt", age_at="start", ages=(50, 97))
    assert fit.candidates().query("chosen")["age"].to_numpy() == approx(fit.mode)
    curve = fit.conditions().query("year == 2004").set_index("age")["deaths"]
    root = fit.candidates().query("chosen and year == 2004")["root_deaths"].item()
    assert curve[int(root)] > 0 >= curve[int(root) + 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": "spline"}, "the methods are .*pspline, "),
        ({"age_at": "middle"}, "midpoint, start"),
        ({"lamda": 3}, "the options are"),
        ({"method": "ddt"}, "the options are methods, "),
        ({"ages": {60, 70, 80}}, "has gaps"),
        ({"lambdas": -1}, "lambda must be"),
        ({"ages": (120, 130)}, "nothing for ages"),
        ({"years": 1900}, "1974-2012"),
        ({"years": [1980, 1990, 2000]}, "give a set: {1980, 1990, 2000}"),
        ({"level": 95}, "such as 0.9"),
        ({"pool": 0}, "whole number"),
        ({"lambdas": []}, "lambda must be"),
        ({"population": 5}, "a name or a list of names"),
        ({"methods": [3]}, "a name or a list of names"),
        ({"differences": "central"}, "centred, forward, backward"),
    ],
)
def test_bad_options_name_the_valid_ones(options, message):
    with pytest.raises(InputError, match=message):
        modalage.estimate(SAMPLE, **options)


@pytest.mark.parametrize(
    "call",
    [
        lambda: modalage.difference(WOMEN, WOMEN),
        lambda: modalage.fit(WOMEN, tail=None),
        lambda: modalage.fit(WOMEN, tail="no"),
        lambda: modalage.estimate(WOMEN, cohorts="no"),
        lambda: modalage.fit(WOMEN, ["pspline"]),
        lambda: modalage.fit(WOMEN, mode_from=None),
        lambda: modalage.fit(WOMEN, knot_spacing="5"),
        lambda: modalage.fit(WOMEN, ages="old"),
        lambda: modalage.fit(WOMEN).hazard("old"),
        lambda: modalage.fit(WOMEN).survival_interval("half"),
        lambda: modalage.Gompertz("high", 0.1),
        lambda: SAMPLE.select(population=5),
        lambda: SAMPLE.select(sex=1),
        lambda: SAMPLE.select(years={"2000"}),
        lambda: SAMPLE.select(where="state=Ohio"),
    ],
)
def test_a_wrong_argument_is_an_input_error(call):
    with pytest.raises(InputError):
        call()


def test_a_fit_is_of_one_population_and_sex_and_cannot_be_changed():
    with pytest.raises(InputError, match="select"):
        modalage.fit(SAMPLE)
    fit = modalage.fit(WOMEN)
    before = fit.mode[0]
    fit.mode[0] = 0
    assert fit.mode[0] == before
    with pytest.raises(AttributeError):
        fit.method = "other"


def test_expectancy_at_birth_uses_the_observed_rates(hmd):
    counts = hmd("SWE").select(sex="male", years={1800, 2000})
    e0 = modalage.life_table(counts).expectancy(0)["ex"].to_numpy()
    for method in ["pspline", "kannisto"]:
        assert modalage.fit(counts, method).expectancy(0) == approx(e0, abs=0.1)
    with pytest.warns(modalage.DataWarning, match="start at age 50"):
        assert np.isnan(modalage.fit(counts.select(ages=(50, 110))).expectancy(0)).all()


def test_the_level_sets_the_width():
    wide, narrow = (np.diff(modalage.fit(WOMEN, "gompertz", level=p).interval(), axis=0) for p in [0.95, 0.5])
    assert wide / narrow == approx(1.95996 / 0.67449, rel=0.03)  # Fieller's test works in whole years


def test_pooling_is_estimating_from_the_sums():
    rows = modalage.estimate(WOMEN, pool=5)
    assert rows[["year", "last_year"]].values.tolist() == [[2004, 2008], [2009, 2010]]
    first = WOMEN.select(years=(2004, 2008))
    assert rows["mode"][0] == approx(modalage.fit(first.pool_years()).mode)
    assert rows["deaths"][0] == first.select(ages=(10, 98)).to_frame()["deaths"].sum()


def test_a_laws_parameters_go_into_tables():
    law, rows = modalage.fit(WOMEN, "logistic").law, modalage.estimate(WOMEN, ["pspline", "logistic"])
    assert pd.DataFrame(law.parameters).equals(law.to_frame())
    assert rows["law_g"].dropna().tolist() == approx(law.parameters["g"].tolist())
    assert len(modalage.Gompertz(85, 0.1).to_frame()) == 1


@pytest.mark.parametrize("method", ["pspline", "pspline2d", "weibull", "kannisto", "ddt"])
def test_a_fit_prints_and_plots_its_mode(method):
    import matplotlib.pyplot as plt

    fit = modalage.fit(WOMEN, method)
    assert f"{fit.mode[0]:.2f}" in str(fit)
    assert fit.plot().axes[0].lines[0].get_ydata() == approx(fit.mode)
    assert f"M = {fit.mode[1]:.1f}" in fit.plot(year=2005).axes[-1].texts[0].get_text()
    figure, (left, right) = plt.subplots(1, 2)
    assert fit.plot(ax=left) is figure is fit.plot(2005, right)
    legend = right.get_legend().texts[0].get_text()
    assert left.lines[0].get_ydata() == approx(fit.mode) and f"{fit.mode[1]:.1f}" in legend
    plt.close("all")


def test_the_statistics_load_no_reader_plot_or_notebook():
    code = "import modalage, sys; modalage.estimate; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "modalage.api.fitting" in loaded
    heavy = {"matplotlib", "statsmodels", "nbformat", "IPython", "modalage.readers", "modalage.compendium"}
    assert heavy.isdisjoint(loaded)


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::modalage.DataWarning")
@pytest.mark.parametrize(
    "method",
    [pytest.param(m, marks=pytest.mark.long if m == "pspline" else pytest.mark.slow) for m in METHODS],
)
def test_all_of_hmd(hmd_folder, method):
    counts = modalage.read(hmd_folder).select(sex=["female", "male"])
    rows = modalage.estimate(counts, method)
    with_data = counts.select(ages=60).to_frame()["deaths"].notna()
    assert rows["population"].nunique() == 50
    assert rows["mode"][with_data].notna().mean() >= (1 if method == "pspline" else 0.99)
    assert (rows["mode"].notna() | (rows["flags"] != "")).all()


def test_odd_arguments_of_a_selection_and_a_fit():
    women = modalage.load_sample().select(sex="female", years=frozenset([2010]))
    with pytest.raises(InputError, match="years must be"):
        women.select(years=np.array(2010))
    assert modalage.fit(women).expectancy([]).shape == (0,)
    undated = modalage.read(women.to_frame().drop(columns=["year", "last_year"]))
    with pytest.raises(InputError, match="this fit has no year"):
        modalage.fit(undated).plot(2010)
