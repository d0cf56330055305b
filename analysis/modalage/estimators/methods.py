"""The table of methods. The commands, the report and the manual all read it."""

from collections.abc import Callable
from functools import partial

from modalage.demography.laws import GammaGompertz, Gompertz, Law, Weibull
from modalage.estimators.calibrated import calibrated, calibrated_batch
from modalage.estimators.contract import Method
from modalage.estimators.ddt import ddt
from modalage.estimators.kannisto import kannisto
from modalage.estimators.laws import as_logistic, fit_law, law_batch
from modalage.estimators.pspline import pspline, pspline_batch
from modalage.estimators.siler import as_siler, siler_batch
from modalage.estimators.surface import surface_batch


def law_method(
    title: str,
    law: type[Law],
    parameters: str,
    shown_as: Callable[..., Law] | None = None,
) -> Method:
    """The method that fits these parameters of a law, from age 60."""
    names = tuple(parameters.split())
    return Method(
        title.lower(),
        "law",
        f"fitting the {title} law by Poisson likelihood",
        "Horiuchi et al. 2013",
        estimator=partial(fit_law, law, names),
        batch=partial(law_batch, law, names),
        first_age=60,
        law=shown_as or law,
    )


_ROWS = [
    Method(
        "calibrated",
        "spline",
        "fitting each year's death rates with a spline whose prior was learned from "
        "the Human Mortality Database",
        "Schmertmann 2021",
        estimator=calibrated,
        batch=calibrated_batch,
        needs_counts=False,
        borrows_posterior=True,  # the plain form does, from the batch
    ),
    Method(
        "pspline",
        "spline",
        "smoothing each year's death rates over age with Poisson P-splines",
        "Ouellette and Bourbeau 2011",
        estimator=pspline,
        batch=pspline_batch,
        borrows_posterior=True,
    ),
    Method(
        "pspline2d",
        "spline",
        "smoothing death rates over age and year with Poisson P-splines",
        "Ouellette and Bourbeau 2011",
        batch=surface_batch,
        borrows_posterior=True,
        fewest_years=5,
    ),
    Method(
        "ddt",
        "life table",
        "finding where three discrete derivatives of the life table change sign",
        "Vazquez-Castillo et al. 2024",
        estimator=ddt,
    ),
    Method(
        "kannisto",
        "life table",
        "putting a parabola through the life table's peak and its two neighbours",
        "Kannisto 2001",
        estimator=kannisto,
        exact_age=True,
    ),
    law_method("gamma-Gompertz", GammaGompertz, "mode b gamma"),
    law_method("Gompertz", Gompertz, "mode b"),
    law_method("Gompertz-Makeham", Gompertz, "mode b c"),
    law_method("logistic", GammaGompertz, "mode b gamma", as_logistic),
    law_method("logistic-Makeham", GammaGompertz, "mode b gamma c", as_logistic),
    Method(
        "siler",
        "law",
        "fitting Siler's law from birth by Poisson likelihood",
        "Siler 1979",
        batch=siler_batch,
        first_age=0,
        law=as_siler,
    ),
    law_method("Weibull", Weibull, "mode b"),
    law_method("Weibull-Makeham", Weibull, "mode b c"),
]
METHODS = {method.name: method for method in _ROWS}
