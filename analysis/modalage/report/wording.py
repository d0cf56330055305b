"""The report's methods paragraph, which a user may adapt for a paper."""

from importlib.metadata import version

import numpy as np

from modalage.data.labelled_tables import Tables
from modalage.estimators.registry import Method, Options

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
    "Schmertmann 2021": "Schmertmann, C. (2021). D-splines: Estimating rate schedules using high-dimensional "
    "splines with empirical demographic penalties. Demographic Research 44(45): 1085–1114.",
    "Siler 1979": "Siler, W. (1979). A competing-risk model for animal mortality. Ecology 60(4): 750–757.",
    "Vazquez-Castillo et al. 2024": "Vazquez-Castillo, P., Bergeron-Boucher, M.-P. and Missov, T. I. (2024). "
    "Longevity à la mode: A discretized derivative tests method for accurate estimation of the adult modal "
    "age at death. Demographic Research 50(11): 325–346.",
}


def methods_paragraph(
    main: Method, others: list[Method], options: Options, data: Tables
) -> str:
    """How the main method was applied, and what it was compared with."""
    sentences = [
        "The modal age at death, M, is the highest peak of the life-table distribution of deaths from age "
        f"{options.mode_from:g} on. It was estimated by {main.summary} ({main.citation})."
    ]
    if main.name.startswith("pspline"):
        smoothing = (
            "chosen by BIC"
            if options.lambdas is None
            else f"fixed at lambda = {options.lambdas}"
        )
        sentences.append(
            "The cubic B-splines had a knot about every five years and a second-order difference penalty, "
            f"with smoothing {smoothing} (Camarda 2012)."
        )
    sentences.append(
        "SD(M+) is the root mean square distance from M of the deaths beyond it."
    )
    if main.needs_counts:
        how = (
            "the delta method, and allow for overdispersion"
            if main.kind == "law"
            else "the posterior of a spline under a prior learned from the Human Mortality Database, and "
            "allow for smoothing bias and overdispersion"
        )
        sentences.append(f"The {100 * options.level:g}% intervals come from {how}.")
        if any((block.n[np.isfinite(block.n)] > 1).any() for block in data.blocks):
            sentences.append(
                "Age groups were fitted as sums of single ages, through a composite link."
            )
        if options.min_deaths is not None:
            sentences.append(
                f"Fits stop before the first old age with {options.min_deaths:g} deaths or fewer."
            )
    sentences.append(
        "Each age stands at the start of its year, which puts M half a year below exact age, except by "
        "Kannisto's formula."
        if options.age_at == "start"
        else "M is given as exact age."
    )
    by_source: dict[str, list[str]] = {}
    for method in others:
        by_source.setdefault(method.citation, []).append(method.name)
    if others:
        listed = "; ".join(
            f"{', '.join(names)} ({citation})" for citation, names in by_source.items()
        )
        sentences.append(f"It was compared with the methods {listed}.")
    return " ".join([*sentences, f"The software was modalage {version('modalage')}."])
