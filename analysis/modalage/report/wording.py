"""The report's methods paragraph, which a user may adapt for a paper."""

from importlib.metadata import version
from typing import Any

REFERENCES = {
    "Camarda 2012": "Camarda, C. G. (2012). MortalitySmooth: An R package for smoothing Poisson counts with "
    "P-splines. Journal of Statistical Software 50(1): 1–24.",
    "Horiuchi et al. 2013": "Horiuchi, S., Ouellette, N., Cheung, S. L. K. and Robine, J.-M. (2013). "
    "Modal age at death: lifespan indicator in the era of longevity extension. Vienna Yearbook of "
    "Population Research 11: 37–69.",
    "Kannisto 2001": "Kannisto, V. (2001). Mode and dispersion of the length of life. Population: An English "
    "Selection 13(1): 159–171.",
    "Ouellette and Bourbeau 2011": "Ouellette, N. and Bourbeau, R. (2011). Changes in the age-at-death "
    "distribution in four low mortality countries: A nonparametric approach. Demographic Research 25(19): "
    "595–628.",
    "Vazquez-Castillo et al. 2024": "Vazquez-Castillo, P., Bergeron-Boucher, M.-P. and Missov, T. I. (2024). "
    "Longevity à la mode: A discretized derivative tests method for accurate estimation of the adult modal "
    "age at death. Demographic Research 50(11): 325–346.",
}
DISCRETE = {
    "kannisto": "from life-table deaths by Kannisto's three-point formula (Kannisto 2001)",
    "ddt": "from life-table rates by discretized derivative tests (Vazquez-Castillo et al. 2024)",
}


def methods_paragraph(methods: list[str], options: dict[str, Any], grouped: bool) -> str:
    """How the first of `methods` was applied, and what it was compared with."""
    main, smoothing = methods[0], "chosen by BIC"
    if "lambdas" in options:
        smoothing = f"fixed at lambda = {options['lambdas']}"
    how = DISCRETE.get(main, f"by fitting the {main} law by Poisson likelihood (Horiuchi et al. 2013)")
    if main.startswith("pspline"):
        over = "age and year" if main == "pspline2d" else "age"
        how = (
            f"from death rates smoothed over {over} by Poisson P-splines (Ouellette and Bourbeau 2011; "
            f"Camarda 2012): cubic B-splines with a knot about every five years, a second-order difference "
            f"penalty, and smoothing {smoothing}"
        )
    sentences = [
        f"The modal age at death, M, is the highest peak of the period distribution of deaths from age "
        f"{options.get('mode_from', 40):g} on. It was estimated {how}.",
        "SD(M+) is the root mean square distance from M of the deaths beyond it.",
    ]
    if main not in DISCRETE:
        sentences.append(
            "The 95% intervals come from the delta method, or from draws of the coefficients where a spline "
            "has rival peaks, and allow for overdispersion."
        )
        if grouped:
            sentences.append("Age groups were fitted as sums of single ages, through a composite link.")
        if "min_deaths" in options:
            sentences.append(
                f"Fits stop before the first old age with {options['min_deaths']:g} deaths or fewer."
            )
    if options.get("age_at") == "start":
        sentences.append(
            "Each age stands at the start of its year, which puts M half a year below exact age, except by "
            "Kannisto's formula."
        )
    else:
        sentences.append("M is given as exact age.")
    others = [DISCRETE[name] for name in methods[1:] if name in DISCRETE]
    if any(name not in DISCRETE and not name.startswith("pspline") for name in methods[1:]):
        others.append("by laws of mortality written in terms of M (Horiuchi et al. 2013)")
    if any(name.startswith("pspline") for name in methods[1:]):
        others.append("by other P-splines (Ouellette and Bourbeau 2011)")
    if others:
        sentences.append(f"For comparison it was also estimated {'; '.join(others)}.")
    return " ".join([*sentences, f"The software was modalage {version('modalage')}."])
