"""The report's methods paragraph, which a user may adapt for a paper."""

from collections.abc import Collection, Iterator
from importlib.metadata import version
from typing import Any

import numpy as np

from modalage.data.counts import Counts
from modalage.data.labelled_tables import Tables
from modalage.data.labels import listed, period_name, time_span
from modalage.estimators.contract import Method, Options

REFERENCES = {
    "Camarda 2012": "Camarda, C. G. (2012). MortalitySmooth: An R package for "
    "smoothing Poisson counts with P-splines. Journal of Statistical Software 50(1): "
    "1–24.",
    "Horiuchi et al. 2013": "Horiuchi, S., Ouellette, N., Cheung, S. L. K. and Robine, "
    "J.-M. (2013). Modal age at death: lifespan indicator in the era of longevity "
    "extension. Vienna Yearbook of Population Research 11: 37–69.",
    "Kannisto 2001": "Kannisto, V. (2001). Mode and dispersion of the length of life. "
    "Population: An English Selection 13(1): 159–171.",
    "Ouellette and Bourbeau 2011": "Ouellette, N. and Bourbeau, R. (2011). Changes in "
    "the age-at-death distribution in four low mortality countries: A nonparametric "
    "approach. Demographic Research 25(19): 595–628.",
    "Schmertmann 2021": "Schmertmann, C. (2021). D-splines: Estimating rate schedules "
    "using high-dimensional splines with empirical demographic penalties. Demographic "
    "Research 44(45): 1085–1114.",
    "Siler 1979": "Siler, W. (1979). A competing-risk model for animal mortality. "
    "Ecology 60(4): 750–757.",
    "Vazquez-Castillo et al. 2024": "Vazquez-Castillo, P., Bergeron-Boucher, M.-P. and "
    "Missov, T. I. (2024). Longevity à la mode: A discretized derivative tests method "
    "for accurate estimation of the adult modal age at death. Demographic Research "
    "50(11): 325–346.",
}


def references(paragraph: str) -> list[str]:
    return [text for citation, text in REFERENCES.items() if citation in paragraph]


def methods_paragraph(
    methods: list[Method], settings: Options, options: dict[str, Any], tables: Tables
) -> str:
    """How the tables were made, how the first method was applied, and its rivals."""
    main, *others = methods
    sentences = [
        *_tables(tables, options),
        "The modal age at death, M, is the highest peak of the life-table "
        f"distribution of deaths from age {settings.mode_from:g} on.",
        f"It was estimated by {main.summary} ({main.citation}).",
        *_fit(main, settings, tables),
        "SD(M+) is the root mean square distance from M of the deaths beyond it.",
    ]
    if settings.age_at == "start":
        sentences.append(
            "Each age stands at the start of its year, which puts M half a year below "
            "exact age, except by Kannisto's formula."
        )
    else:
        sentences.append("M is given as exact age.")
    by_source: dict[str, list[str]] = {}
    for method in others:
        by_source.setdefault(method.citation, []).append(method.name)
    rivals = [f"{', '.join(names)} ({source})" for source, names in by_source.items()]
    if rivals:
        sentences.append(f"It was compared with the methods {'; '.join(rivals)}.")
    return " ".join([*sentences, f"The software was modalage {version('modalage')}."])


def _tables(tables: Tables, options: dict[str, Any]) -> Iterator[str]:
    if any(origin.deaths_only for origin in tables.origins):
        yield (
            "The data list only deaths, which were taken as those of an extinct cohort "
            "or of a stationary population."
        )
    if options.get("cohorts"):
        yield "Deaths and exposures were arranged by year of birth."
    years = options.get("pool")
    if years:
        yield f"Deaths and exposures were pooled over periods of {years} years."
        first, last = time_span(tables.labels)
        short = last - first + 1 < years
        if short.any():
            periods = listed(map(period_name, first[short], last[short]), 12)
            yield f"These periods are shorter: {periods}."


def _fit(method: Method, settings: Options, tables: Tables) -> Iterator[str]:
    if settings.together:
        yield (
            f"Tables that differ only in {settings.together} were fitted together, "
            "each borrowing from the curve that they share."
        )
    if isinstance(settings.ages, Collection):
        yield f"Only ages {min(settings.ages)} to {max(settings.ages)} were used."
    if method.name.startswith("pspline"):
        fixed = f"fixed at lambda = {settings.lambdas}"
        chosen = f"chosen by {settings.criterion.upper()}"
        yield (
            f"The cubic B-splines had a knot about every {settings.knot_spacing:g} "
            "years and a second-order difference penalty, with smoothing "
            f"{chosen if settings.lambdas is None else fixed} (Camarda 2012)."
        )
    if method.kind == "life table":
        return
    if any((block.n[np.isfinite(block.n)] > 1).any() for block in tables.blocks):
        yield "Age groups were fitted as sums of single ages, through a composite link."
    if settings.min_deaths is not None:
        yield (
            f"Fits stop before the first old age with {settings.min_deaths:g} deaths "
            "or fewer."
        )
    if not isinstance(tables, Counts):
        yield "The life table's deaths and person-years stood in for counts."
    else:
        source = (
            "the covariance of the law's parameters"
            if method.kind == "law"
            else "the posterior of a spline under a prior learned from the Human "
            "Mortality Database"
        )
        yield (
            f"The {100 * settings.level:g}% intervals come from {source}, and allow "
            "for overdispersion."
        )
