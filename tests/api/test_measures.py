"""`--measures` and `curves`, against closed forms, quadrature and R's LifeIneq."""

from dataclasses import replace

import numpy as np
import pytest
from histories import draw_counts
from made import counts_of, gompertz
from pytest import approx
from scipy.integrate import quad
from scipy.special import exp1

import modalage
from modalage import Gompertz, InputError
from modalage.compendium.simulation import smoothed
from modalage.demography.measures import MEASURES

TRUTH, B = Gompertz(85, 0.1), 0.1
Z = np.exp(B * (10 - 85))
E10 = np.exp(Z) * exp1(Z) / B


def age_at(alive):
    return 85 + np.log(Z - np.log(alive)) / B


def mean_square(centre, last):
    return (
        quad(lambda x: (x - centre) ** 2 * TRUTH.density(x), 10, last)[0] / quad(TRUTH.density, 10, last)[0]
    )


EXACT = {
    "expectancy": E10,
    "median": age_at(0.5),
    "sd": mean_square(10 + E10, 150) ** 0.5,
    "sd_below_mode": mean_square(85, 85) ** 0.5,
    "iqr": age_at(0.25) - age_at(0.75),
    "shortest_half": min(age_at(s - 0.5) - age_at(s) for s in np.arange(0.6, 0.7, 1e-4)),
    "e_dagger": 1 / B - Z * E10,
    "gini": 1 - np.exp(2 * Z) * exp1(2 * Z) / B / E10,
}


def errors(rows):
    return {
        name: abs(rows[name].item() - exact) * (50 if name == "gini" else 1) for name, exact in EXACT.items()
    }


@pytest.mark.parametrize("method", ["pspline", "gompertz", "weibull-makeham", "kannisto", "ddt"])
def test_every_measure_of_an_exact_table(method):
    rows = modalage.estimate(counts_of(gompertz()), method, measures=list(EXACT))
    assert max(errors(rows).values()) < (1.5 if "weibull" in method else 0.03)
    assert list(rows)[24:28] == ["deaths", "expectancy", "expectancy_low", "expectancy_high"]
    for name in EXACT:
        has_interval = rows.eval(f"{name}_low <= {name} <= {name}_high and {name}_low < {name}_high").item()
        assert has_interval == (method not in ("kannisto", "ddt"))


@pytest.mark.filterwarnings("ignore::modalage.DataWarning")
@pytest.mark.parametrize(
    "ages, keep, within",
    [
        (range(111), 111, 0.03),
        (range(111), 100, 0.03),
        (range(0, 101, 5), 21, 0.25),
        (range(0, 96, 5), 20, 0.25),
    ],
    ids=["complete", "not open", "abridged", "open at 95"],
)
def test_a_published_life_table(ages, keep, within):
    table = modalage.read(gompertz(ages).rename(columns={"deaths": "dx", "exposure": "Lx"})[:keep])
    rows = modalage.estimate(table, measures=list(EXACT))
    assert max(errors(rows).values()) < within
    assert rows.filter(regex="_low|_high").isna().all(axis=None)


def test_lifeineq(hmd):
    row = modalage.estimate(hmd("CAN"), sex="female", years=2016, measures=list(EXACT)).iloc[0]
    published = {"expectancy": 74.52, "e_dagger": 9.584, "sd": 12.99, "iqr": 14.46, "shortest_half": 13.07}
    assert row[list(published)].to_dict() == approx(published, abs=0.07)
    assert row["gini"] == approx(0.0913, abs=0.0003)


def test_a_new_measure_is_one_function(monkeypatch):
    monkeypatch.setitem(MEASURES, "oldest_tenth", lambda life: life.age_at(0.1)[:, 0])
    rows = modalage.estimate(counts_of(gompertz()), ["pspline", "gompertz", "ddt"], measures="oldest_tenth")
    assert rows["oldest_tenth"].tolist() == approx([age_at(0.1)] * 3, abs=0.02)
    assert rows["oldest_tenth_low"].notna().tolist() == [True, True, False]


def test_a_new_measure_that_reads_the_mode_gets_that_of_each_draw(monkeypatch):
    monkeypatch.setitem(MEASURES, "lead", lambda life: life["mode"] - life["median"])
    row = modalage.estimate(counts_of(gompertz()), measures="lead").iloc[0]
    assert row["lead"] - 1 < row["lead_low"] < row["lead"] < row["lead_high"] < row["lead"] + 1


def assert_measures_cover(rows, truth):
    covered = [(rows[f"{k}_low"].lt(truth[k]) & rows[f"{k}_high"].gt(truth[k])).mean() for k in EXACT]
    assert min(covered) > 0.82 and np.mean(covered) < 0.98


def test_a_laws_intervals_of_measures_cover():
    rows = modalage.estimate(draw_counts(TRUTH, 5000, 150), "gompertz", measures=list(EXACT), level=0.9)
    assert_measures_cover(rows, EXACT)


def test_a_splines_intervals_of_measures_cover_a_real_hazard(hmd):
    real = hmd("CAN").select(sex="male", years=2000)
    rows = modalage.estimate(smoothed(real).draw(5000, 150), measures=list(EXACT), level=0.9)
    assert_measures_cover(rows, modalage.estimate(real, measures=list(EXACT)).iloc[0])


@pytest.mark.parametrize("method", ["calibrated", "gompertz-makeham"])
@pytest.mark.parametrize("options", [{}, {"age_at": "start", "tail": False, "ages": (50, 95)}], ids=str)
def test_the_quick_measures_of_draws_are_the_exact_ones(method, options):
    fit = modalage.fit(modalage.load_sample().select(sex="male", years=2010), method, **options)
    certain = fit.posterior._replace(curve=fit.curve.fitted, covariance=1e-12 * fit.posterior.covariance)
    drawn = replace(fit, found=fit.found._replace(posterior=certain)).drawn(np.array([0]), 2, seed=0)
    for name in ["mode", "sd_above_mode", "hazard_at_mode", "survival_at_mode", "density_at_mode"]:
        assert drawn[name].mean() == approx(getattr(fit, name), rel=2e-4 if name == "mode" else 4e-3), name


@pytest.mark.parametrize("method", ["pspline", "gompertz", "kannisto"])
def test_one_in_e_live_to_a_gompertz_mode(method):
    rows = modalage.estimate(counts_of(gompertz()), method, measures="survival_at_mode")
    assert rows["survival_at_mode"].item() == approx(np.exp(Z - 1), abs=0.001)


def test_the_shortest_half_counts_from_age_ten(hmd):
    children_die = hmd("SWE").select(sex="female", years=1900)
    whole, adults = (
        modalage.estimate(counts, measures="shortest_half")["shortest_half"].item()
        for counts in [children_die, children_die.select(ages=(10, 110))]
    )
    assert whole == adults == approx(modalage.fit(children_die).shortest_interval()[1], abs=0.01)
    assert "from $x_0$" in MEASURES["shortest_half"].__doc__


def test_an_unknown_measure_lists_the_known():
    with pytest.raises(InputError, match="the measures are .*expectancy, median"):
        modalage.estimate(counts_of(gompertz()), measures="theil")


@pytest.mark.parametrize("method", ["pspline", "gompertz", "kannisto"])
def test_curves_of_an_exact_table(method):
    rows = modalage.curves(counts_of(gompertz()), method).set_index("age")
    ages = np.arange(30, 96)
    assert rows.index.tolist() == list(range(10, 111))
    assert rows["hazard"][ages].to_numpy() == approx(
        TRUTH.hazard(ages), rel=0.06 if method == "gompertz" else 0.01
    )
    assert rows["survival"][ages].to_numpy() == approx(TRUTH.survival(ages) / TRUTH.survival(10), abs=1e-3)
    assert rows["density"].sum() == approx(1, abs=0.01) and rows["density"].idxmax() == 85
    for name in ["hazard", "survival", "density"]:
        assert rows.eval(f"{name}_low < {name} < {name}_high")[ages].all() == (method != "kannisto")


def test_curves_of_many_tables_are_those_of_each_fit():
    counts = modalage.load_sample().select(years=(2009, 2010))
    rows = modalage.curves(counts, ["pspline", "weibull"])
    assert len(rows) == 4 * 2 * 101 and list(rows)[:7] == [
        "population",
        "sex",
        "year",
        "last_year",
        "method",
        "age",
        "hazard",
    ]
    own = rows.query("sex == 'male' and year == 2010 and method == 'pspline'")
    fit = modalage.fit(counts.select(sex="male", years=2010))
    assert own["density"].to_numpy() == approx(fit.density(own["age"]), rel=1e-3)


def test_bands_cover():
    rows = modalage.curves(draw_counts(TRUTH, 5000, 150), "pspline", level=0.9).query(
        "age in (50, 70, 85, 95)"
    )
    alive = TRUTH.survival(rows["age"]) / TRUTH.survival(10)
    mu = TRUTH.hazard(rows["age"])
    for name, truth in {"hazard": mu, "survival": alive, "density": mu * alive}.items():
        assert 0.85 < ((rows[f"{name}_low"] < truth) & (truth < rows[f"{name}_high"])).mean() < 0.99
