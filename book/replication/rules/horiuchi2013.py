"""The claims of Horiuchi et al. (2013) that need more than a look-up."""

import numpy as np
import pandas as pd

from modalage.compendium.referee import Check, decides
from modalage.compendium.referee.series import (
    bend,
    change,
    crossing,
    pace,
    r2,
    reaches,
    slope,
)

COUNTRIES, PEAKS = "support-horiuchi2013-countries", "support-horiuchi2013-peaks"
FORMULAS = "support-horiuchi2013-formulas"
TURN = "the year in which the five-year average of the gap is widest"
THREE = {"mode": "M", "e0": "e0", "e65": "e65"}


# Sections 1 and 3: the distribution of deaths, and how M is estimated


@decides("001")
def young_ages_leave_m_alone(read):
    M = read.column("mode")
    yield Check(
        "the range of M, in years, over three life tables that differ below age 75",
        np.ptp(M),
        "exact",
    )


@decides("004")
def recent_e0(read):
    e0 = read.lines("ex", "support-horiuchi2013-e0", year="2000-2009")
    yield Check("the mean e0 of the six named countries in 2000-2009", e0.mean().mean())


@decides("005")
def two_peaks(read):
    dx = read.line("dx", along="age", year="any")
    ratio = min(dx[0], dx.loc[41:].max()) / dx.loc[1:40].max()
    yield Check(
        "the lower of the two peaks, over the most deaths at any age from 1 to 40",
        ratio,
        "much larger",
    )


@decides("009")
def three_phases(read):
    dx = read.line("dx", along="age", year="any")
    yield Check("deaths at age 10 over those at age 0", dx[10] / dx[0], "much smaller")
    plain = dx.loc[10:40].max() / dx.loc[41:].max()
    yield Check(
        "the most deaths at any age from 10 to 40, over the old-age peak",
        plain,
        "much smaller",
    )
    adult = dx.loc[40:]
    distance = adult.index - np.average(adult.index, weights=adult)
    skewness = (
        np.average(distance**3, weights=adult)
        / np.average(distance**2, weights=adult) ** 1.5
    )
    yield Check("the skewness of the ages at death from 40 on", skewness, "< 0")


@decides("011")
def ragged_tops(read):
    for years in ["1920-1949", "1980-2009"]:
        share = read.line("local_peaks > 1", PEAKS, year=years).mean()
        yield Check(
            f"the share of {years} with several local peaks within ten years of the "
            "mode",
            share,
            "often",
        )


@decides("014")
def top_age_matters_little(read):
    moved = read.lines("mode", "horiuchi2013-fig3", by="sex") - read.lines(
        "mode_all_ages", PEAKS, by="sex"
    )
    words = (
        "the change in French M, 1920-2009, when all ages replace the ten-deaths rule"
    )
    yield Check(words, moved.stack(), "same age", "nearly all")


# Sections 4.1 and 4.2: trends


def by_series(read, column, **where):
    return read.lines(column, COUNTRIES, by=["population", "sex"], **where)


@decides("026")
def mode_above_mean(read, **where):
    yield Check(
        "the mean of M - e0 in the six named countries, 1982-2009",
        by_series(read, "mode - e0", **where).mean().mean(),
    )


@decides("027")
def median_midway(read, **where):
    off = by_series(read, "median - (mode + e0) / 2", **where).mean()
    yield Check(
        "the median's mean distance from the midpoint of M and e0, 1982-2009",
        off,
        "near age",
        "most",
    )


@decides("028 029")
def rise_slows(read):
    y = read.lines(read.claim["quantity"], by="sex")
    yield Check("the gain from 1950 to 2009", y.loc[1950:].apply(change), "> 0")
    ratio = y.loc[:1950].apply(pace) / y.loc[1950:].apply(pace)
    yield Check("the yearly gain before 1950 over that after", ratio, "> 1")


@decides("031")
def mode_starts_to_rise(read):
    year = read.lines("mode", by="sex", year="any").apply(bend, margin=1)
    yield Check(
        "the year of the bend in the best two-piece line through M",
        year,
        "in 1925-1975",
    )


@decides("032")
def three_parallel_lines(read):
    three = {
        name: read.lines(name.replace("M", "mode"), by="sex")
        for name in ["M", "median", "e0"]
    }
    for name, y in three.items():
        yield Check(f"the R² of a straight line through {name}", y.apply(r2), "linear")
    slopes = pd.DataFrame([y.apply(slope) for y in three.values()])
    yield Check(
        "the steepest of the slopes of M, median and e0 over the flattest",
        slopes.max() / slopes.min(),
        "about equal",
    )


@decides("044")
def hazard_at_the_mode(read, **where):
    hazard = by_series(read, "hazard_at_mode", **where)
    yield Check(
        "the mean hazard at M in the six named countries, 1952-2009",
        hazard.mean().mean(),
    )


@decides("045")
def high_hazards_move_slowly(read, **where):
    slopes = by_series(read, "age_at_hazard_30 - age_at_hazard_05", **where).apply(
        slope
    )
    words = (
        "the slope of the distance between the ages at which the hazard reaches 0.05 "
        "and 0.3, 1952-2009"
    )
    yield Check(words, slopes, "< 0", "most")


# Section 4.3: the gender gap


def averaged_gap(read, measure, window=5):
    """Over five years, so that neither 1944 in e0 nor 1969 in M decides alone."""
    gap = read.line(
        f"gap_{measure}",
        "horiuchi2013-fig5",
        year="any" if window == 5 else "from 1946",
    )
    return gap.rolling(int(window), center=True).mean().dropna()


def fall_from_peak(read, measure):
    gap = averaged_gap(read, measure)
    return gap.max() - gap.iloc[-1]


@decides("047")
def gap_in_e0_turns(read, window=5):
    yield Check(TURN, averaged_gap(read, "e0", window).idxmax())


@decides("049")
def gap_in_mode_turns(read, window=5):
    yield Check(TURN, averaged_gap(read, "mode", window).idxmax(), "in early 1970s")


@decides("050")
def gap_in_e65_turns(read, window=5):
    yield Check(TURN, averaged_gap(read, "e65", window).idxmax())
    ratio = fall_from_peak(read, "e65") / fall_from_peak(read, "mode")
    yield Check(
        "the fall of the gap in e65 from its peak to the end, over that of the gap "
        "in M",
        ratio,
        "much smaller",
    )


@decides("051")
def gap_in_mode_falls_most(read):
    for other in ["e0", "e65"]:
        ratio = fall_from_peak(read, "mode") / fall_from_peak(read, other)
        yield Check(
            "the fall of the gap in M from the peak of its five-year average, over "
            f"that in {other}",
            ratio,
            "> 1",
        )


@decides("052")
def heaps_draw_together(read):
    M = read.lines("mode", by="sex", age=80)
    yield Check(
        "the change in the distance between the two peaks",
        change(M["female"] - M["male"]),
        "< 0",
    )


# Section 4.4: Japan and France


def japans_lead(read, column, along="year", **where):
    both = read.lines(column, along=along, **where)
    return (both["JPN"] - both["FRACNP"]).dropna()


def averaged_lead(read, column, window):
    """Over five years, like the gender gap, so that no single one decides."""
    lead = japans_lead(read, column, year="any")
    return lead.rolling(int(window), center=True).mean().dropna()


@decides("053")
def japan_behind(read):
    for column, name in THREE.items():
        yield Check(f"Japan minus France in {name}", japans_lead(read, column), "< 0")


@decides("054")
def japan_ahead(read):
    for column, name in THREE.items():
        yield Check(f"Japan minus France in {name}", japans_lead(read, column), "> 0")


@decides("055-057")
def japan_passes(read, first=False, window=5):
    measure = read.claim["quantity"].removeprefix("crossover_year_")
    lead = averaged_lead(read, measure.replace("M_pspline", "mode"), window)
    words = "the year from which Japan's five-year average stays ahead"
    yield Check(words, reaches(lead) if first else crossing(lead))


@decides("058")
def ahead_in_e0_only(read, window=5):
    # The paper dates the crossovers to 1975 and 1985, so those years may go either way.
    for column, name in THREE.items():
        lead = averaged_lead(read, column, window).loc[1976:1984]
        ahead, leader = (lead > 0, "Japan") if column == "e0" else (lead < 0, "France")
        words = (
            f"the share of 1976-1984 with {leader}'s five-year average ahead in {name}"
        )
        yield Check(words, ahead.mean(), "throughout")


@decides("059")
def japans_rates_higher(read):
    share = (japans_lead(read, "mx", along="age") > 0).mean()
    yield Check(
        "the share of the ages 0-100 with Japan higher in 1950", share, "throughout"
    )
    share = read.line(
        "1 - share_lower", "support-horiuchi2013-lower", year="1950-1974"
    ).mean()
    yield Check(
        "the mean share of the ages 0-100 with Japan higher, 1950-1974",
        share,
        "throughout",
    )


@decides("060")
def rates_cross(read):
    # Single rates are noisy, so take the age that leaves fewest on the wrong side.
    age = np.sign(japans_lead(read, "mx", along="age")).cumsum().idxmin() + 1
    yield Check(
        "the age that best parts the ages where Japan is lower from those where it "
        "is higher",
        age,
    )


@decides("061")
def japans_rates_lower(read):
    share = (japans_lead(read, "mx", along="age") < 0).mean()
    yield Check(
        "the share of the ages 0-100 with Japan lower in 2009", share, "nearly all"
    )
    share = read.line(
        "share_lower", "support-horiuchi2013-lower", year="1986-2009"
    ).mean()
    yield Check(
        "the mean share of the ages 0-100 with Japan lower, 1986-2009",
        share,
        "nearly all",
    )


# Section 5: the laws


@decides("074")
def log_rates_curve(read):
    for ages, test in {"60-80": "> 0", "80-100": "< 0"}.items():
        mx = read.line("mx", along="age", age=ages)
        curvature = 2 * np.polyfit(mx.index, np.log(mx), 2)[0]
        yield Check(
            f"the second derivative of a parabola through the log rates at ages {ages}",
            curvature,
            test,
        )


@decides("077", basis="model")
def level_misleads(read):
    hazard, M = (
        read.lines(column, by="model", along="age", model=["P", "Q"])
        for column in ["hazard", "mode"]
    )
    ratio = hazard["Q"] / hazard["P"]
    yield Check(
        "the ratio of Q's a to P's, for two populations of our own invention",
        ratio[0],
        "< 1",
    )
    yield Check(
        "the least ratio of Q's hazard to P's from age 65",
        ratio.loc[65:100].min(),
        "> 1",
    )
    yield Check("the ratio of Q's mode to P's", M["Q"][0] / M["P"][0], "< 1")


# The appendices


@decides("090")
def same_heap(read):
    scaled = read.lines("scaled", by="young_from", along="age", young_from="any")
    off = (scaled.div(scaled.pop(1970), axis=0) - 1).abs()
    yield Check(
        "the largest relative difference from the actual table from age 75",
        off.loc[75:].max(),
        "exact",
    )
    yield Check(
        "the largest relative difference from the actual table below age 75",
        off.loc[:74].max(),
        "> 0",
    )


@decides("091 092")
def steep_rise_begins(read):
    bound = "lower" if read.claim["id"].endswith("091") else "upper"
    words = (
        "the mean age from which the ageing rate stays above 0.05 until M, 1952-2009"
    )
    yield Check(words, by_series(read, "steep_from").mean(), need="most", bound=bound)


@decides("099")
def one_meeting(read):
    meetings = np.count_nonzero(np.diff(read.line("hazard > lar", along="age")))
    yield Check(
        "the number of times that the two curves cross at the ages drawn",
        meetings,
        "== 1",
    )


@decides("101")
def hazard_in_range(read):
    share = read.column(
        "(hazard_at_mode >= 0.05) & (hazard_at_mode <= 0.15)", COUNTRIES
    ).mean()
    yield Check(
        "the share of the six countries' tables, 1952-2009, with a hazard at M of "
        "0.05 to 0.15",
        share,
        "throughout",
    )


@decides("119 120")
def logistic_at_the_mode(read, exact=False):
    survival = read.claim["quantity"] == "survival_at_mode"
    equation, rounded = ("E.9", "exp(-1)") if survival else ("E.10", "b * exp(-1)")
    column = f"numerical / ({'formula' if exact else rounded})"
    ratio = read.line(column, FORMULAS, "b", equation=equation, b="any", g=1, age=70)
    words = "the true value over the paper's rounding of it, for the usual b and g = 1"
    yield Check(words, ratio, "about equal")
    error = read.column("error", FORMULAS, equation=equation).max()
    yield Check("the largest relative error of the exact formula", error, "exact")


@decides("133")
def a_third_reach_the_mode(read, exact=False):
    alive = read.rows(FORMULAS, quantity="l(M)")
    yield Check(
        "the lowest l(M) of the three laws", alive["numerical"].min(), bound="lower"
    )
    ratio = alive["numerical"] / (alive["formula"] if exact else np.exp(-1))
    yield Check(
        "the highest l(M) over 1/e",
        ratio.max(),
        "about equal" if exact else "slightly larger",
    )


@decides("134")
def survival_to_the_mode_stays(read):
    alive = read.lines(
        "observed_l", "support-horiuchi2013-survivors", by="sex", model="gompertz"
    )
    ratio = alive.loc[2009] / alive.loc[1950]
    yield Check(
        "the P-spline's l(M)/l(30) for France in 2009, over that in 1950",
        ratio,
        "about equal",
    )
