"""The claims of Ouellette and Bourbeau (2011) that need more than a look-up."""

import numpy as np

from modalage.compendium.referee import Check, decides
from modalage.compendium.referee.series import (
    bend,
    crossing,
    pace,
    reaches,
    rising,
    roughness,
    slope,
)
from modalage.studies.check.verdicts import TOLERANCES

SELECTED = "support-ouellette2011-selected"
LAST_FIVE = "2003-2007"  # of the years that all four countries have


def modes(read, **where):
    return read.lines("mode", "ouellette2011-fig4", **where)


def spreads(read, **where):
    return read.lines("sd_above_mode", "ouellette2011-fig5", **where)


def share_highest(series, code):
    """The share of a country's years in which its column is the highest."""
    return (
        series.rank(axis=1, ascending=False, method="min")[code].dropna() == 1
    ).mean()


# Background, and the Japanese illustration


@decides("004")
def kannisto_stays_in_its_age(read):
    share = read.column(
        "(mode >= top_age) & (mode <= top_age + 1)", "ouellette2011-fig6"
    ).mean()
    yield Check(
        "the share of the life tables of Figure 6 with the estimate inside the top age",
        share,
        "throughout",
    )


@decides("005")
def rival_peaks(read, any_age=False):
    dx = read.line("dx", along="age")
    high = dx >= (1 - TOLERANCES["other"]) * dx.max()
    peak = (dx > dx.shift(1)) & (dx > dx.shift(-1))
    count = high.sum() if any_age else (high & peak).sum()
    yield Check(
        "the number of separate peaks of d(x) within 5% of the highest",
        count,
        "several",
    )


@decides("008")
def worst_fit(read, table=SELECTED):
    yield Check(
        "the lowest R² among the years of our Figure 2",
        read.column("r_squared", table, year="any").min(),
    )


@decides("009")
def best_fit(read, table=SELECTED):
    yield Check(
        "the highest R² among the years of our Figure 2",
        read.column("r_squared", table, year="any").max(),
    )


@decides("011")
def density_narrows(read):
    width = read.lines("half_width", SELECTED, by="sex")
    words = (
        "the shortest span of ages with half of the deaths after age 10, 1950 over 1980"
    )
    yield Check(words, width.loc[1950] / width.loc[1980], "clearly larger")


# The modal age at death


@decides("013 030")
def lowest_mode(read):
    share = share_highest(-modes(read, population="any"), read.claim["population"])
    yield Check(
        "the share of years in which this country is the lowest of the four",
        share,
        "throughout",
    )


@decides("014")
def japan_leads(read):
    M = modes(read, population="any")
    yield Check(
        "Japan's mean lead over each other country",
        M.rsub(M.pop("JPN"), axis=0).mean(),
        "well above",
    )


@decides("015 022-024 031")
def monthly_gain(read, ends=False):
    gain = 12 * modes(read).apply(pace if ends else slope)
    bound = "lower" if read.claim["statement"].startswith("lower bound") else ""
    yield Check("the least-squares slope of M, in months per year", gain, bound=bound)


@decides("016 017")
def reaches_ninety(read):
    M, year = read.line("mode", year="any"), read.claim["year"]
    yield Check(f"M in {year}", M[int(year)])
    yield Check("the first year with M at 90", reaches(M, 90), f"in {year}")


@decides("028")
def france_passes_canada(read):
    M = modes(read)
    lead = (M["CAN"] - M["FRACNP"]).dropna()
    yield Check(
        "the year from which France stays above Canada",
        crossing(lead),
        "in early 1990s",
    )
    yield Check(
        "the share of years before 1990 with Canada above",
        (lead.loc[:1989] > 0).mean(),
        "most",
    )


@decides("029")
def france_passes_usa(read):
    M = modes(read)
    lead = M["USA"] - M["FRACNP"]
    yield Check(
        "the share of 1960-1979 with the USA above France",
        (lead.loc[:1979] > 0).mean(),
        "nearly all",
    )
    yield Check(
        "the share of the years from 1980 with the USA below France",
        (lead.loc[1980:] < 0).mean(),
        "nearly all",
    )


@decides("034")
def japanese_men_slow_down(read):
    M = read.line("mode")
    ratio = slope(M.loc[2001:]) / slope(M.loc[:2001])
    yield Check(
        "the slope of M from 2001 over its slope up to 2001", ratio, "much smaller"
    )


@decides("035 045")
def two_keep_together(read):
    gap = modes(read).diff(axis=1).iloc[:, 1]
    yield Check("the mean absolute gap in M", gap.abs().mean(), "near age")


@decides("036")
def canadian_men_catch_up(read):
    M = modes(read, population=["CAN", "FRACNP", "JPN"], year="to 2007")
    canada = M.pop("CAN")
    yield Check(
        "the year of the bend in a two-piece line through M",
        bend(canada),
        "in early 1970s",
    )
    share = rising(canada.loc[1970:], over=10)
    yield Check(
        "the share of ten-year changes from 1970 that are rises", share, "throughout"
    )
    gap = M.sub(canada, axis=0).loc[2003:].abs().mean()
    yield Check(
        "the mean absolute gap to Canada in its last five years", gap, "near age"
    )


@decides("041")
def women_differ_more(read):
    ranges = modes(read, along="sex").apply(np.ptp, axis=1)
    yield Check(
        "the range of M across the countries, women over men",
        ranges["female"] / ranges["male"],
        "much larger",
    )


@decides("042")
def french_men_lead(read):
    M = read.line("mode", along="population", population=["FRACNP", "JPN"])
    yield Check("M in 2009", M["FRACNP"])
    yield Check("France's lead over Japan in 2009", M["FRACNP"] - M["JPN"], "> 0")


@decides("048")
def american_men_close_in(read):
    M = modes(read, population="any", year="2004-2007")
    yield Check(
        "the rank of the USA from the bottom", M.loc[2007].rank()["USA"], "== 1"
    )
    lag = M.drop(columns="USA").mean(axis=1) - M["USA"]
    words = "the US lag behind the others' mean in 2007 minus its average in 2004-2006"
    yield Check(words, lag[2007] - lag.loc[:2006].mean(), "< 0")


# The spread above the mode


@decides("054")
def canada_above_france(read):
    sd = spreads(read)
    yield Check(
        "the share of years with Canada above France",
        (sd["CAN"] > sd["FRACNP"]).mean(),
        "nearly all",
    )
    yield Check("the slope of SD(M+)", sd.apply(slope), "< 0")


@decides("059")
def a_third_of_the_time(read, one_in=3):
    sd = spreads(read)
    ratio = (
        float(one_in)
        * sd.loc[:1960, ["FRACNP", "CAN"]].apply(pace).mean()
        / pace(sd["JPN"])
    )
    words = (
        "Japan's time for the same drop, at its pace of 1947-1965, over a third of "
        "the others' time"
    )
    yield Check(words, ratio, "about equal")


@decides("060")
def pause_after_1960(read):
    sd = spreads(read, year="1960-2007")
    yield Check(
        "the slope of SD(M+) in the 1960s", sd.loc[:1969].apply(slope), "flat spread"
    )
    # The decline has restarted once SD(M+) stays below its level of the early 1960s
    # by the tolerance.
    restart = (sd - sd.loc[:1963].mean() + TOLERANCES["gap"]).apply(crossing)
    words = (
        "the years by which France leaves its level of the early 1960s before Canada"
    )
    yield Check(words, restart["CAN"] - restart["FRACNP"], "> 0")


@decides("071")
def usa_highest_france_lowest(read):
    sd = spreads(read, year=LAST_FIVE)
    yield Check(
        f"the share of {LAST_FIVE} with the USA highest",
        share_highest(sd, "USA"),
        "throughout",
    )
    yield Check(
        f"the share of {LAST_FIVE} with France lowest",
        share_highest(-sd, "FRACNP"),
        "throughout",
    )


@decides("076")
def mens_decline_starts(read):
    onset = spreads(read, year="any").apply(bend)
    yield Check(
        "the year of the bend in a two-piece line through SD(M+)", onset, "in 1970s"
    )
    yield Check(
        "the year of the bend in SD(M+) minus that of the bend in M",
        onset - modes(read, year="any").apply(bend),
        "same year",
    )
    falling = (-spreads(read)).apply(rising, over=10)
    yield Check("the share of ten-year changes that are falls", falling, "throughout")


@decides("082")
def mens_decline_slows(read):
    sd = spreads(read, year="from 1970")
    recent = sd.loc[2000:].apply(slope)
    kept = recent / sd.loc[:2000].apply(slope)
    yield Check("the slope of SD(M+) from 2000", recent, "< 0")
    yield Check(
        "the slope of SD(M+) from 2000 over its slope in 1970-2000", kept, "< 1"
    )
    yield Check(
        "the share of its slope of 1970-2000 that SD(M+) keeps, Canada's minus "
        "France's",
        kept["CAN"] - kept["FRACNP"],
        "< 0",
    )


@decides("089")
def mirror_images(read):
    M, sd = modes(read)["USA"], spreads(read)["USA"]
    share = ((M.diff() * sd.diff()).dropna() < 0).mean()
    yield Check(
        "the share of years in which M and SD(M+) move in opposite directions",
        share,
        "most",
    )
    yield Check(
        "the slope of M up to 1965, while SD(M+) is said to stagnate",
        slope(M.loc[:1965]),
        "flat age",
    )


@decides("090")
def men_converge(read):
    sd = spreads(read, year="1988-2007")
    width, met = sd.max(axis=1) - sd.min(axis=1), slice(1998, 2002)
    yield Check("the mean SD(M+) of 1998-2002", sd.loc[met].mean())
    for years, other in {
        "1988-1992": width.loc[:1992],
        LAST_FIVE: width.loc[2003:],
    }.items():
        words = (
            f"the mean range across the countries in {years}, over that in 1998-2002"
        )
        yield Check(words, other.mean() / width.loc[met].mean(), "clearly larger")


@decides("091")
def mens_order(read):
    latest = read.line("sd_above_mode", along="population")[
        ["USA", "JPN", "CAN", "FRACNP"]
    ]
    yield Check(
        "the smallest step down the printed order, in each country's last year",
        -latest.diff().max(),
        "> 0",
    )


# Discussion


@decides("092")
def kannistos_mode_is_rougher(read):
    ratio = read.lines("mode").apply(roughness) / modes(read).apply(roughness)
    yield Check(
        "the mean absolute yearly change, Kannisto over P-spline",
        ratio,
        "clearly larger",
    )


@decides("093")
def kannistos_spread_is_rougher(read):
    ratio = read.lines("sd_above_mode").apply(roughness) / spreads(read).apply(
        roughness
    )
    yield Check(
        "the mean absolute yearly change, Kannisto over P-spline", ratio, "much larger"
    )


def usa_highest(read, column, **where):
    sexes = ["female", "male"]
    return {
        sex: share_highest(
            read.lines(column, population="any", sex=sex, **where), "USA"
        )
        for sex in sexes
    }


@decides("095")
def usa_has_the_lowest_mode(read):
    yield Check(
        f"the share of {LAST_FIVE} with the USA lowest",
        usa_highest(read, "-mode", year=LAST_FIVE),
        "throughout",
    )


@decides("096")
def usa_has_the_widest_spread(read):
    yield Check(
        "the share of years with the USA highest",
        usa_highest(read, "sd_above_mode"),
        "often",
    )
    yield Check(
        f"the share of {LAST_FIVE} with the USA highest",
        usa_highest(read, "sd_above_mode", year=LAST_FIVE),
        "often",
    )


@decides("098")
def usa_has_the_lowest_peak(read):
    share = usa_highest(read, "-density_at_mode", year="1958-2007")
    yield Check("the share of years with the USA lowest", share, "throughout")
    peak = read.lines(
        "density_at_mode", along=["sex", "year"], population="any", year="1958-2007"
    )
    ratio = peak.div(peak.pop("USA"), axis=0).groupby("sex").mean().stack()
    yield Check(
        "each other country's density at the mode over that of the USA, on average",
        ratio,
        "clearly larger",
    )


@decides("099")
def canada_is_nearest_to_usa(read):
    sd = spreads(
        read,
        along=["sex", "year"],
        population=["CAN", "FRACNP", "JPN"],
        year="1958-2007",
    )
    yield Check(
        "the mean SD(M+) less Canada's",
        sd.sub(sd.pop("CAN"), axis=0).groupby("sex").mean().stack(),
        "< 0",
    )


@decides("114")
def penalty_smooths(read):
    def wiggle(part, fit):
        return np.sum(np.diff(read.column(fit, part=part), 2) ** 2)

    ratios = {
        part: wiggle(part, "penalised") / wiggle(part, "unpenalised")
        for part in ["curve", "coefficient"]
    }
    yield Check(
        "the sum of squared second differences, with the penalty over without",
        ratios,
        "< 1",
    )
