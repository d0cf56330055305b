"""The fits of the laws, against their own tables, statsmodels and a general optimiser."""

import numpy as np
import pytest
from histories import draw_counts
from pytest import approx
from scipy.optimize import minimize

import modalage
from modalage import GammaGompertz, Gompertz, Logistic, Weibull
from modalage.compendium.simulation import expected_counts, score

TRUTHS = {
    "gompertz": Gompertz(85, 0.1),
    "logistic": Logistic(84, 0.12, 0.7),
    "gamma-gompertz": GammaGompertz(86, 0.12, 0.15),
    "weibull": Weibull(83, 8.5),
    "gompertz-makeham": Gompertz(85, 0.1, 0.005),
    "logistic-makeham": Logistic(84, 0.12, 0.7, 0.002),
    "weibull-makeham": Weibull(83, 9, 0.003),
}


@pytest.mark.parametrize("method", TRUTHS)
def test_a_law_fitted_to_its_own_table_gives_back_its_parameters(method):
    truth = TRUTHS[method]
    fit = modalage.fit(expected_counts(truth, 100_000), method)
    # A year's central rate is not quite the hazard at its midpoint, which leaves a trace at the oldest ages.
    assert dict(fit.law.parameters) == approx(dict(truth.parameters), rel=0.02)
    assert fit.law.senescent_mode == approx(truth.senescent_mode, abs=0.02)
    assert fit.mode == approx(truth.mode, abs=0.02)
    assert fit.density_at_mode == approx(truth.density_at_mode / truth.survival(10), rel=0.002)
    assert fit.flags == ()
    assert fit.to_frame()["senescent_mode"].notna().item() == method.endswith("makeham")


def test_the_gompertz_level_is_that_of_age_zero():
    fit = modalage.fit(expected_counts(Gompertz(85, 0.1), 100_000), "gompertz", ages=(60, 95))
    assert fit.law.a == approx(2.0347e-5, rel=0.01)


@pytest.mark.parametrize("method", TRUTHS)
def test_no_general_optimiser_finds_a_better_fit(method):
    fit = modalage.fit(modalage.load_sample().select(sex="male", years=1990), method)
    cells, found = fit.residuals(), fit.law.parameters
    free = [name for name in found if name != "c" or method.endswith("makeham")]

    def deviance(logs):
        law = type(fit.law)(**dict(zip(free, np.exp(logs), strict=True)))
        m = law.hazard(cells["age"] + 0.5) * cells["exposure"]
        return 2 * np.sum(cells["deaths"] * np.log(cells["deaths"] / m) - cells["deaths"] + m)

    best = minimize(
        deviance, np.log([np.clip(found[name], 1e-5, 1e3) for name in free]), method="Nelder-Mead"
    )
    assert fit.to_frame()["deviance"].item() == approx(best.fun, abs=0.01)


@pytest.mark.parametrize("noise", [0, 0.03])
@pytest.mark.parametrize("method", ["gompertz", "logistic-makeham"])
def test_intervals_cover_the_truth(method, noise):
    truth = TRUTHS[method]
    estimates = modalage.estimate(draw_counts(truth, 100_000, 300, noise), method)
    assert 0.88 <= score(estimates, truth.mode)["coverage"] <= 0.99
    covers = estimates.eval("sd_above_mode_low < @truth.sd_above_mode < sd_above_mode_high")
    assert 0.88 <= covers.mean() <= 0.99


@pytest.mark.parametrize("method, covariate", [("gompertz", lambda x: x), ("weibull", np.log)])
def test_a_straight_line_is_the_glm_of_statsmodels(method, covariate):
    from statsmodels.api import GLM, add_constant, families

    fit = modalage.fit(modalage.load_sample().select(sex="male", years=1990), method)
    cells = fit.residuals()
    X = add_constant(covariate(cells["age"] + 0.5))
    glm = GLM(cells["deaths"], X, families.Poisson(), exposure=cells["exposure"]).fit()
    assert [np.log(fit.law.a), fit.law.parameters["b"]] == approx(glm.params.tolist(), rel=1e-5)
