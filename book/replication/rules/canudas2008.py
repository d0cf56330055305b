"""The claims of Canudas-Romo (2008) that need more than a look-up."""

import math

import pandas as pd

from modalage import Gompertz
from modalage.compendium import papers
from modalage.compendium.referee import Check, decides
from modalage.compendium.referee.series import change, r2, rising, slope
from modalage.compendium.referee.standards import from_printed

YEARLY = "support-canudas2008-countries"
INTERVALS = {
    f"years_below_mode_{share}": f"the {share}% interval" for share in (90, 75, 50)
}
SPREADS = {"sd_about_mode": "SDM"} | INTERVALS
INPUTS = papers.claims().query("exhibit == 'canudas2008-tab3' and type == 'input'")


# Figure 1


@decides("007")
def two_heaps(read):
    rows = read.rows()
    in_heaps = (rows["age"] < 5) | ((rows["age"] + 0.5 - rows["mode"]).abs() <= 10)
    yield Check(
        "the share of deaths below age 5 or within ten years of M",
        rows["dx"][in_heaps].sum(),
        "most",
    )
    at_e0 = rows[rows["age"] == rows["e0"] // 1].eval("dx / density_at_mode").item()
    yield Check("deaths at the age of e0 over deaths at M", at_e0, "much smaller")


@decides("008")
def mean_nears_mode(read):
    lead = read.line("mode - e0", YEARLY)
    yield Check(
        "M minus e0 in 2000 over that in 1900", lead[2000] / lead[1900], "much smaller"
    )


@decides("009")
def e0_doubles(read, times=2):
    e0 = read.line("e0", YEARLY)
    yield Check(
        "life expectancy in 2000 over twice that in 1900",
        e0[2000] / e0[1900] / float(times),
        "about equal",
    )


# The models


@decides("026")
def shape_stays(read):
    for column, name in {"density_at_mode": "d(M)", "survival_at_mode": "l(M)"}.items():
        y = read.line(column, "support-canudas2008-gompertz", along="t")
        yield Check(
            f"{name} at time 400 over that at time 0", y[400] / y[0], "about equal"
        )


@decides("035")
def logistic_limit(read):
    error = read.column(
        "error",
        "support-canudas2008-identities",
        identity="Limit of logistic deaths at M",
    )
    yield Check(
        "the relative error of the limit against the numerical value", error, "exact"
    )
    M = read.line("mode", "support-canudas2008-logistic", along="alpha", alpha="any")
    yield Check("the slope of M in alpha", slope(M), "< 0")


def sex_gap(read, **where):
    column = "mode" if "M_" in read.claim["quantity"] else "density_at_mode"
    by_sex = read.lines(column, by="sex", along="population", **where)
    return (by_sex["female"] - by_sex["male"]).drop("average", errors="ignore")


@decides("036 037", basis="model")
def women_above_men(read):
    yield Check("the women's value minus the men's", sex_gap(read), "> 0")


@decides("038 040", basis="model")
def widest_gap(read):
    rank = sex_gap(read, population="any").rank(ascending=False, method="min")
    yield Check(
        "the rank of the gap, widest first", rank[read.claim["population"]], "== 1"
    )


@decides("039 041", basis="model")
def narrowest_gap(read):
    rank = sex_gap(read, population="any").rank(method="min")
    yield Check(
        "the rank of the gap, narrowest first", rank[read.claim["population"]], "== 1"
    )


@decides("057")
def peak_nears_ceiling(read):
    d = read.line("density_at_mode", along="t")
    yield Check("the share of steps in which d(M) rises", rising(d), "throughout")
    ratio = slope(d.loc[300:]) / slope(d.loc[:100])
    yield Check(
        "the slope of d(M) in the last century over that in the first",
        ratio,
        "much smaller",
    )


@decides("064")
def siler_is_wider(read):
    gompertz = read.line("sd_about_mode", along="t", model="Gompertz", method="exact")
    siler = read.line(
        "sd_about_mode",
        "support-canudas2008-siler",
        "t",
        parameters="Figure 3b",
        method="exact",
    )
    yield Check(
        "the least excess of Siler's SDM over Gompertz's", min(siler - gompertz), "> 0"
    )


@decides("074")
def siler_ends_near_gompertz(read):
    for column, name in INTERVALS.items():
        years = read.line(column, "canudas2008-tab2", along="model", method="exact")
        yield Check(
            f"{name}, Siler over Gompertz",
            years["Siler"] / years["Gompertz"],
            "slightly larger",
        )


# Figure 4


@decides("078")
def japan_from_last_to_first(read):
    M = read.lines("mode", population="any")
    yield Check(
        "Japan's rank in 2000, highest first",
        M.loc[2000].rank(ascending=False)["JPN"],
        "== 1",
    )
    yield Check(
        "Japan's rank in 1950, lowest first",
        M.loc[1950].rank()["JPN"],
        "among the first",
    )


@decides("079")
def three_trail_japan(read):
    M = read.lines("mode")
    lag = M.sub(M.pop("JPN"), axis=0)
    yield Check("M minus Japan's in 2000", lag.loc[2000], "< 0")
    yield Check("the slope of M minus Japan's", lag.apply(slope), "< 0")


@decides("080")
def england_lags(read):
    M = read.lines("mode", population="any", year="1950-2000")
    rank, slopes = M.rank(axis=1)["GBRTENW"], M.apply(slope)
    yield Check(
        "the rank of England and Wales in 2000, lowest first", rank[2000], "== 1"
    )
    yield Check(
        "the share of the years 1970-2000 with England and Wales lowest",
        (rank.loc[1970:] == 1).mean(),
        "most",
    )
    ratio = slopes["GBRTENW"] / slopes[["NLD", "SWE", "USA"]].mean()
    yield Check(
        "the slope of M in England and Wales in 1950-2000, over the mean slope of "
        "the Netherlands, Sweden and the USA",
        ratio,
        "< 1",
    )


@decides("081")
def japan_leads_in_e0(read):
    rank = read.lines("e0", YEARLY).rank(axis=1, ascending=False)
    yield Check("Japan's worst rank in e0 in 1998-2002", rank["JPN"].max(), "== 1")


@decides("082")
def peak_levels_off(read):
    d = read.lines("density_at_mode")
    older = d.drop(columns="JPN")
    ratio = older.loc[1950:].apply(slope) / older.loc[:1950].apply(slope)
    words = (
        "the slope of d(M) after 1950 over that before, without Japan, whose data "
        "start in 1947"
    )
    yield Check(words, ratio, "much smaller")
    yield Check("the change in d(M) over the whole series", d.apply(change), "> 0")


# Table 3


@decides("088")
def peak_grows(read):
    d = read.lines("density_at_mode", method="life table")
    yield Check("the change in d(M)", d.apply(change), "> 0")
    ratio = r2(d["JPN"]) / d.drop(columns="JPN").apply(r2).mean()
    yield Check(
        "the R² of a line through Japan's d(M) over the mean R² of the others",
        ratio,
        "< 1",
    )


@decides("089")
def spread_falls(read):
    # The paper allows an exception itself, so one of twenty slopes does not decide.
    slopes = {
        name: read.lines(column, method="life table").apply(slope)
        for column, name in SPREADS.items()
    }
    yield Check(
        "the slope of SDM and of each interval", pd.concat(slopes), "< 0", "nearly all"
    )


def fitted_and_observed(read):
    M = read.lines(
        "mode", by="method", along=["population", "year"], year="any"
    ).dropna()
    return M["gompertz"], M["life table"]


@decides("091")
def gompertz_is_close(read):
    fitted, observed = fitted_and_observed(read)
    yield Check(
        "M of our Gompertz fit minus the observed M",
        fitted - observed,
        "near age",
        "most",
    )
    yield Check("the largest excess of the Gompertz M", max(fitted - observed), "> 0")
    yield Check("the smallest excess of the Gompertz M", min(fitted - observed), "< 0")


@decides("092")
def gompertz_overshoots(read):
    fitted, observed = fitted_and_observed(read)
    yield Check("M of our Gompertz fit minus the observed M", fitted - observed, "> 0")


@decides("093")
def usa_is_widest(read):
    for column, name in SPREADS.items():
        means = read.lines(column, population="any", method="life table").mean()
        ratio = means["USA"] / means.drop("USA").max()
        yield Check(
            f"the mean of {name} over that of the next widest country",
            ratio,
            "clearly larger",
        )


@decides(
    "267-422 M_gompertz density_at_mode_gompertz years_below_mode_90_gompertz "
    "sd_about_mode_gompertz",
    "model",
)
def starred(read):
    def cell(alpha, beta):
        law = Gompertz.from_classical(math.exp(alpha), beta)
        if read.claim["quantity"] == "years_below_mode_90_gompertz":
            return law.survival_interval(0.9)
        return getattr(
            law, read.claim["quantity"].removesuffix("_gompertz").replace("M", "mode")
        )

    given = INPUTS[INPUTS["population"] == read.claim["population"]].set_index(
        "quantity"
    )["printed"]
    found = from_printed(cell, given["gompertz_alpha"], given["gompertz_beta"])
    yield Check(
        "the value of a Gompertz law with the alpha and beta that are printed for "
        "this row",
        found,
    )
