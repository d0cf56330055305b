"""The claims of Vazquez-Castillo et al. (2024) that need more than a look-up."""

import numpy as np

from modalage.compendium.referee import Check, decides
from modalage.compendium.referee.series import roughness

METHODS = {"pspline": "the P-spline", "ddt": "DDT", "kannisto": "Kannisto's formula"}
CANDIDATES = "the number of ages from 40 on that pass the tests"


def by_method(read, column="mode", **where):
    """A row for each country and year, and a column for each method."""
    return read.lines(column, by="method", along=["population", "year"], **where)


def distance_from(read, method, **where):
    """The mean absolute gap of each other method to this one, by country."""
    M = by_method(read, **where)
    return M.sub(M.pop(method), axis=0).abs().groupby("population").mean()


def mean_step(read, method, **where):
    return read.lines("mode", method=method, **where).apply(roughness)


@decides("012")
def one_candidate(read):
    rows = read.rows()
    yield Check(CANDIDATES, rows["candidate"].count(), "== 1")
    spread = np.ptp(rows[rows["chosen"] == 1].filter(like="root_").to_numpy())
    yield Check(
        "the years between the first and the last of the three crossings",
        spread,
        "same age",
    )


@decides("013")
def several_candidates(read):
    yield Check(CANDIDATES, read.rows()["candidate"].count(), "> 1")


@decides("020")
def ddt_follows_the_spline(read):
    gap = distance_from(read, "pspline")["ddt"]
    yield Check(
        "the mean absolute gap between DDT and the P-spline, in years", gap, "near age"
    )


@decides("021 022")
def rougher_than_the_spline(read):
    method = read.claim["quantity"].removeprefix("M_")
    ratio = mean_step(read, method) / mean_step(read, "pspline")
    yield Check(
        f"the mean yearly step of {METHODS[method]} over that of the P-spline",
        ratio,
        "> 1",
    )


@decides("023")
def kannisto_is_higher(read):
    # This judges the gap, not its reading as a bias, which is claim 037.
    M = by_method(read).groupby("population").mean()
    for other in ["pspline", "ddt"]:
        words = f"the mean excess of Kannisto's formula over {METHODS[other]}, in years"
        yield Check(words, M["kannisto"] - M[other], "> 0")


@decides("025")
def recent_hazard(read):
    for method, name in METHODS.items():
        hazard = read.lines("hazard_at_mode", method=method).mean()
        yield Check(f"the mean of 2010-2019 by {name}", hazard, need="most")


@decides("026")
def gompertz_is_lower(read):
    hazard = by_method(read, "hazard_at_mode")
    for method, name in METHODS.items():
        yield Check(
            f"the share of tables with Gompertz below {name}",
            (hazard["gompertz"] < hazard[method]).mean(),
            "most",
        )


@decides("028")
def small_countries_are_noisy(read):
    small, steps = (
        read.claim["population"].split(),
        mean_step(read, "ddt", population="any"),
    )
    ratio = steps[small] / steps.drop(small).max()
    yield Check(
        "DDT's mean yearly step over the largest among the other four countries",
        ratio,
        "> 1",
    )


@decides("033")
def differences_matter_little(read):
    gap = distance_from(read, "centred").loc["FRATNP", ["forward", "backward"]]
    yield Check(
        "the mean absolute gap to the centred version, in years", gap, "near age"
    )


@decides("034")
def centred_is_nearest(read):
    distance = distance_from(read, "pspline").loc["FRATNP"]
    ratio = distance["centred"] / distance.drop("centred")
    yield Check(
        "the centred version's mean distance from the P-spline over a one-sided "
        "version's",
        ratio,
        "< 1",
    )


@decides("035 036")
def smoothed_ddt_is_nearest(read):
    distance = distance_from(
        read,
        "pspline",
        smoother="lowess" if "loess" in read.claim["statement"] else "spline",
    )
    words = "smoothed DDT's mean distance from the P-spline over smoothed Kannisto's"
    yield Check(words, distance["ddt"] / distance["kannisto"], "< 1")


@decides("037")
def kannisto_overestimates(read, against="true"):
    # Only a known mode can show a bias. That its estimates are higher is claim 023.
    laws = read.line(
        f"kannisto - {against}",
        "support-vazquez2024-known-modes",
        along="model",
        age_at="start",
    )
    words = "Kannisto's formula less the true mode of a law, in years"
    yield Check(words, laws, "> 0", "most")


@decides("038")
def ddt_is_most_accurate(read):
    error = read.lines(
        "rmse", "support-alternatives-accuracy", by="method", along="population"
    )
    ratio = error["ddt"] / error.drop(columns="ddt").min(axis=1)
    words = "DDT's error (RMSE) on simulated deaths, over that of the best other method"
    yield Check(words, ratio.drop(["DNK", "NLD"]), "< 1", "most")
