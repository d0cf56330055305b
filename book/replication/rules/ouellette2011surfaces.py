"""The claims of Ouellette and Bourbeau's surfaces that need more than a look-up."""

from scipy.ndimage import maximum_filter

from modalage.compendium.referee import Check, decides
from modalage.compendium.referee.series import (
    change,
    crossing,
    longest_run,
    pace,
    r2,
    slope,
)
from modalage.compendium.referee.standards import VOCABULARY

FIGURES = {"female": "ouellette2011surfaces-fig4", "male": "ouellette2011surfaces-fig5"}
FLAT_AGE = VOCABULARY["flat age"].holds.right
FLAT_SPREAD = VOCABULARY["flat spread"].holds.right


def modes(read, sex="", column="mode", **where):
    """One sex's values, with a row for each year and a column for each country."""
    sex = sex or read.claim["sex"]
    return read.lines(column, FIGURES[sex], sex=sex, **where)


def spreads(read, sex="", **where):
    return modes(read, sex, "sd_above_mode", **where)


def decade_slopes(series):
    """The slope of a line through every ten consecutive years."""
    year = series.index.to_series()
    return series.rolling(10).cov(year).div(year.rolling(10).var(), axis=0)


def flattest_decade(series):
    return decade_slopes(series).apply(lambda y: min(y.dropna(), key=abs))


def steadier_elsewhere(read, year):
    own, fit = (
        read.claim["population"].split(),
        modes(read, population="any", year=year).apply(r2),
    )
    return {code: (fit.drop([*own, "USA"]) > fit[code]).mean() for code in own}


def shifting(mode_slopes, spread_slopes):
    return (mode_slopes > FLAT_AGE) & (spread_slopes.abs() <= FLAT_SPREAD)


@decides("005")
def one_hill(read):
    z = read.lines("product", by="age").to_numpy()
    yield Check(
        "the number of local maxima of the product",
        ((z == maximum_filter(z, size=3)) & (z > 0)).sum(),
        "== 1",
    )


# Women


@decides("008")
def linear_rise(read):
    yield Check(
        "the R² of a straight line through M", modes(read).apply(r2), "linear", "most"
    )
    yield Check(
        "the slope of M, in years per year", modes(read).apply(slope), "> 0", "most"
    )


@decides("009")
def japan_is_fastest(read):
    slopes = modes(read, population="any").apply(slope)
    yield Check(
        "Japan's slope of M over the next highest",
        slopes["JPN"] / slopes.drop("JPN").max(),
        "clearly larger",
    )


@decides("010 028")
def monthly_gain(read, ends=False):
    gain = 12 * modes(read).apply(pace if ends else slope).mean()
    yield Check(
        "the least-squares slope of M, in months per year, averaged over the claim's "
        "countries",
        gain,
    )


@decides("011")
def japanese_women_slow_down(read):
    ratio = modes(read).apply(slope) / modes(read, year="1960-2002").apply(slope)
    yield Check("the slope of M over that of 1960-2002", ratio, "< 1")


@decides("014")
def back_where_it_was(read):
    M = modes(read, year="any")["USA"]
    yield Check(
        "M in 2006 less the nearest value up to 1995",
        min(M[2006] - M.loc[:1995], key=abs),
        "same age",
    )


@decides("016")
def danish_and_dutch_stall(read):
    yield Check(
        "the slope of M in its flattest ten years",
        flattest_decade(modes(read)),
        "flat age",
    )
    words = (
        "the share of the other countries (the USA aside) whose M is nearer to a "
        "line since 1950"
    )
    yield Check(words, steadier_elsewhere(read, "any"), "most")


@decides("018")
def canada_is_high(read):
    rank = modes(read, population="any").rank(axis=1, ascending=False, method="min")[
        "CAN"
    ]
    yield Check(
        "the share of years with Canada in the upper half",
        (rank <= 5).mean(),
        "throughout",
    )


@decides("021")
def decline_is_interrupted(read):
    yield Check(
        "the slope of SD(M+) in its flattest ten years",
        flattest_decade(spreads(read)),
        "flat spread",
        "most",
    )


@decides("025")
def japan_shifts_longest(read):
    runs = shifting(modes(read).diff(), spreads(read).diff()).apply(longest_run)
    words = (
        "Japan's longest run of years with SD(M+) flat and M rising, less the "
        "longest elsewhere"
    )
    yield Check(words, runs["JPN"] - runs.drop("JPN").max(), "> 0")


# Men


@decides("027")
def men_stall(read):
    yield Check(
        "the slope of M, with a fall counted as zero",
        modes(read).apply(slope).clip(lower=0),
        "flat age",
    )


@decides("029")
def men_outpace_women(read):
    ratio = modes(read, "male").apply(slope).mean() / modes(read, "female").apply(slope)
    yield Check(
        "the men's mean slope of M over the women's slope", ratio.drop("JPN"), "> 1"
    )
    yield Check(
        "the men's mean slope of M over that of Japanese women", ratio["JPN"], "< 1"
    )


@decides("031")
def japanese_men_slow_down(read):
    ratio = modes(read).apply(slope) / modes(read, year="to 2002").apply(slope)
    yield Check(
        "the slope of M in the last five years over that of the years before",
        ratio,
        "much smaller",
    )


@decides("032")
def france_passes_japan(read):
    M = modes(read, year="any")
    yield Check(
        "the year from which France stays above Japan", crossing(M["FRACNP"] - M["JPN"])
    )


@decides("033")
def two_draw_level(read):
    M = modes(read)
    yield Check(
        "the mean gap in M to Japan, in years",
        M.sub(M.pop("JPN"), axis=0).mean(),
        "same age",
    )


@decides("034")
def usa_is_unsteady(read):
    words = "the share of the other countries whose M is nearer to a straight line"
    yield Check(words, steadier_elsewhere(read, "from mid-1970s"), "nearly all")
    yield Check("the slope of M", modes(read).apply(slope), "> 0")


@decides("036")
def not_all_compress(read):
    words = (
        "the change in SD(M+) from the first year to the last, with a rise counted "
        "as zero"
    )
    yield Check(words, spreads(read).apply(change).clip(upper=0), "same spread", "any")


@decides("043")
def hump(read):
    sd = spreads(read).ffill()
    ratio = sd.max() / sd.iloc[[0, -1]].max()
    yield Check(
        "the highest SD(M+) over the higher of its first and last values",
        ratio,
        "clearly larger",
    )


@decides("046")
def stays_raised(read):
    sd = spreads(read, year="1998-2006")["USA"]
    yield Check(
        "the slope of SD(M+) in 2002-2006, in years per year",
        slope(sd.loc[2002:]),
        "flat spread",
    )
    yield Check(
        "the mean SD(M+) of 2002-2006 less that of 1998",
        sd.loc[2002:].mean() - sd[1998],
        "> 0",
    )


@decides("048")
def no_other_shift(read):
    count = (
        shifting(decade_slopes(modes(read)), decade_slopes(spreads(read))).any().sum()
    )
    yield Check(
        "the number of the nine countries with ten years of flat SD(M+) and rising M",
        count,
        "== 0",
    )


# The summary


@decides("049")
def rise_with_compression(read):
    shares = {}
    for sex, year in {"female": "1950-2007", "male": "1970-2007"}.items():
        M, sd = modes(read, sex, year=year), spreads(read, sex, year=year)
        yield Check(
            f"the slope of {sex} M in {year}", M.apply(slope), "> 0", "nearly all"
        )
        shares[sex] = ((M.diff() > 0) & (sd.diff() < 0)).sum().sum() / (
            M.diff() > 0
        ).sum().sum()
    yield Check(
        "the share of the years of rising M in which SD(M+) fell", shares, "most"
    )


@decides("050")
def american_mode_falls(read):
    runs = {sex: longest_run(modes(read, sex)["USA"].diff() < 0) for sex in FIGURES}
    yield Check("the longest run of years in which M fell", runs, "several")


def american_rank(read, sex, **where):
    return spreads(read, sex, population="any", **where).rank(
        axis=1, ascending=False, method="min"
    )["USA"]


@decides("051")
def usa_among_the_widest(read):
    shares = {sex: (american_rank(read, sex) <= 3).mean() for sex in FIGURES}
    yield Check(
        "the share of years with the USA among the three highest", shares, "nearly all"
    )


@decides("052")
def usa_is_widest(read):
    for sex in FIGURES:
        rank = american_rank(read, sex, year="2002-2006").max()
        yield Check(
            f"the USA's lowest {sex} rank in 2002-2006, where 1 is the widest spread",
            rank,
            "== 1",
        )


@decides("053")
def canada_follows_the_eight(read):
    ratios = {}
    for sex in FIGURES:
        for column, name in {"mode": "M", "sd_above_mode": "SD(M+)"}.items():
            y = modes(read, sex, column, population="any")
            canada, usa = y.pop("CAN"), y.pop("USA")
            ratios[sex, name] = (canada - y.mean(axis=1)).std() / (canada - usa).std()
    words = (
        "Canada's distance from the mean of the eight over that from the USA, levels "
        "aside"
    )
    yield Check(words, ratios, "< 1")


@decides("054")
def american_mode_is_low(read):
    gaps = {}
    for sex in FIGURES:
        M = modes(read, sex, population="any").mean()
        gaps[sex] = M["USA"] - M.drop("USA").median()
    words = "the US mean M of 2002-2006 less the median of the other nine countries"
    yield Check(words, gaps, "< 0")
