"""`check` finds the setting under which a table was made, and a slip planted in it."""

from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pandas as pd
import pytest
from command_line import run, table
from hypothesis import given
from hypothesis import strategies as st

import modalage
from modalage.studies.check import check
from modalage.studies.check.review import review
from modalage.studies.check.verdicts import VERDICTS, for_value

pytestmark = pytest.mark.filterwarnings("ignore::modalage.DataWarning")

YEARS = {1950, 1970, 1990, 2010}
BOTH = ["mode", "sd_above_mode"]
# Enough rivals for a quick test. The long one tries every method.
RIVALS = ["pspline", "kannisto", "ddt", "gompertz"]


@pytest.fixture(scope="module")
def sweden(hmd):
    return hmd("SWE").select(years=(1950, 2010))


@pytest.fixture(scope="module")
def denmark():
    return modalage.load_sample()


def printed(data, measures=BOTH, decimals=2, rates="raw", **setting):
    """A manuscript's table, in long form."""
    data = modalage.life_table(data) if rates == "smoothed" else data
    further = [name for name in measures if name not in BOTH]
    estimates = modalage.estimate(data, setting.pop("method"), measures=further, **setting)
    labels = [name for name in data.labels if estimates[name].notna().any()]
    values = estimates.melt(labels, measures, "measure", "printed")
    return values.assign(printed=values["printed"].map(f"{{:.{decimals}f}}".format))


def with_slip(values, row, size):
    slipped = values.copy()
    slipped.loc[row, "printed"] = f"{float(values['printed'][row]) + size:.2f}"
    return slipped


def spline(method, age_at, min_deaths, tail):
    return {"method": method, "age_at": age_at, "min_deaths": min_deaths, "tail": tail}


SETTINGS = [
    spline("pspline", "midpoint", None, True),
    spline("pspline", "start", 10, False),
    spline("pspline", "start", None, True),
    spline("pspline", "midpoint", 10, True),
    spline("gompertz", "start", 10, False),
    {"method": "kannisto", "rates": "raw"},
    {"method": "kannisto", "rates": "smoothed"},
    {"method": "ddt", "age_at": "start", "rates": "raw"},
    {"method": "ddt", "age_at": "midpoint", "rates": "raw"},
]


@pytest.mark.parametrize(
    "setting",
    [*SETTINGS[:3], *(pytest.param(one, marks=pytest.mark.long) for one in SETTINGS[3:])],
    ids=lambda setting: str(list(setting.values())),
)
def test_the_setting_and_a_slip_are_found(sweden, setting):
    measures = ["mode"] if setting["method"] == "ddt" else BOTH
    values = printed(sweden.select(years=YEARS), measures, **setting)
    found = review(with_slip(values, 5, 0.5), sweden, RIVALS)
    assert found.best.setting == setting and found.best.fit == "exact"
    expected = ["differs" if row == 5 else "reproduced" for row in values.index]
    assert found.values["verdict"].tolist() == expected


@pytest.mark.long
@pytest.mark.parametrize("method", ["calibrated", "pspline2d", "weibull-makeham"])
def test_every_method_is_tried_by_default(denmark, method):
    counts = denmark.select(sex="male", years=(2000, 2007))
    found = check(printed(counts, method=method, age_at="start"), denmark)
    assert found["setting"][0].startswith(f"method={method}, age_at=start")
    assert set(found["verdict"]) == {"reproduced"}


def test_no_slip_moves_the_setting(sweden):
    values = printed(sweden.select(years=YEARS), **SETTINGS[1])
    for row, size in [(3, -40), (9, 0.1), (15, 900)]:
        found = review(with_slip(values, row, size), sweden, "pspline")
        assert found.best.setting == SETTINGS[1]
        assert found.values.query("verdict != 'reproduced'").index.tolist() == [row]


def test_it_says_when_no_setting_fits_or_only_roughly(sweden):
    values = printed(sweden.select(years=YEARS), ["mode"], method="pspline")
    M = values["printed"].astype(float)
    for noise, words, flag in [
        (2, "No setting fits", "no-setting-fits"),
        (0.1, "roughly fits method=pspline, age_at=midpoint", "rough-fit"),
    ]:
        moved = values.assign(printed=M + noise * np.resize([1, -1], len(M)))
        with pytest.warns(modalage.DataWarning, match=words):
            found = check(moved, sweden, RIVALS)
        assert found["flags"].str.contains(flag).all()


def test_it_says_when_several_settings_fit_alike(sweden):
    counts = sweden.select(years=YEARS)
    vague = printed(counts, ["mode"], decimals=1, method="kannisto")
    with pytest.warns(modalage.DataWarning, match="whether rates is raw or smoothed"):
        assert check(vague, sweden, RIVALS)["flags"].str.contains("several").all()
    assert review(printed(counts, **SETTINGS[1]), sweden, "pspline").doubt == ""


def test_options_that_are_given_are_held_fixed(sweden):
    values = printed(sweden.select(years=YEARS), ["mode"], **SETTINGS[1])
    found = review(values, sweden, "pspline", age_at="midpoint", min_deaths=None)
    assert len(found.attempts) == 1 and set(found.values["verdict"]) == {"differs"}
    values = printed(sweden.select(years=YEARS), method="gompertz", ages=(70, 95))
    found = check(values, sweden, RIVALS, ages=(70, 95))
    assert set(found["verdict"]) == {"reproduced"}
    assert found["setting"][0].endswith("ages=(70, 95)")


def test_the_printed_digits_set_the_tolerance(denmark):
    women = denmark.select(sex="female", years=2005)  # whose M is 87.695
    verdicts = [
        check(pd.DataFrame({"M": [M]}), women, "pspline", age_at="midpoint")["verdict"]
        for M in ["88", "87.7", "87.700", "88.0", "87.694780000000"]
    ]
    assert pd.concat(verdicts).tolist() == [*["reproduced"] * 2, "close", "differs", "reproduced"]


@given(st.floats(1, 110), st.integers(0, 4), st.floats(-1, 1))
def test_a_value_is_reproduced_if_ours_rounds_to_it(ours, decimals, miss):
    digits = Decimal(ours).quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)
    standard = for_value(str(digits), "age")
    assert standard.verdict(ours) == "reproduced"
    near, far = (standard.verdict(float(digits) + m) for m in (miss, 2 * miss))
    assert VERDICTS.index(near) <= VERDICTS.index(far)
    assert standard.verdict(float(standard.written(float(digits) + miss, 0))) == near


@pytest.mark.parametrize(
    "made",
    [
        lambda counts: counts.select(years=(2000, 2009)).pool_years(5),
        lambda counts: counts.select(sex="total", years={1980, 2010}),
        lambda counts: counts.select(years=2010).with_totals().select(sex="total"),
    ],
)
def test_periods_and_totals_are_made_from_the_counts(denmark, made):
    values = printed(made(denmark), ["mode", "e_dagger"], 3, method="pspline")
    found = check(values, denmark, "pspline", min_deaths=None, tail=True)
    assert set(found["verdict"]) == {"reproduced"} and len(found) == len(values)


def test_cohorts_and_life_tables(sweden, hmd):
    born = hmd("SWE").cohorts().select(years={1880, 1900})
    values = printed(born, ["mode"], method="pspline")
    found = check(values, hmd("SWE"), "pspline", cohorts=True)
    assert found["cohort"].tolist() == values["cohort"].tolist()
    assert set(found["verdict"]) == {"reproduced"}
    life = modalage.life_table(sweden.select(years=YEARS))
    found = check(printed(life, method="kannisto"), life)
    assert set(found["setting"]) == {"method=kannisto"}


def test_a_value_without_counts_is_not_checkable(denmark):
    values = pd.DataFrame({"country": ["Denmark", "Denmark", "Sweden"], "year": [2005, 1905, 2005]})
    with pytest.warns(modalage.DataWarning, match="DNK female 1905, SWE female 2005"):
        found = check(values.assign(M=87.7), denmark, "pspline", sex="female")
    assert found["verdict"].tolist() == ["reproduced", *["not checkable"] * 2]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"year": [2005]}, {}, "which sex this is.*--sex"),
        ({"sex": ["men"]}, {}, "which year this is.*--years"),
        ({"sex": ["men"], "year": [1905]}, {}, "no counts for DNK male 1905"),
        ({"sex": ["men"] * 2, "year": [2005] * 2}, {}, "row 3: a second value"),
        ({"sex": ["boys?"], "year": [2005]}, {}, "row 2: the sex"),
        ({"sex": ["men"], "year": [2005]}, {"methods": "lexis"}, "no method 'lexis'"),
        ({"sex": ["men"], "year": [2005]}, {"age_at": "end"}, "age_at must be"),
        ({"sex": ["men"], "year": [2005]}, {"rates": "fitted"}, "rates must be"),
    ],
)
def test_what_cannot_be_checked_is_refused(denmark, columns, options, message):
    with pytest.raises(modalage.InputError, match=message):
        check(pd.DataFrame(columns).assign(M=85.0), denmark, **options)


def test_the_command_writes_a_table_a_picture_and_a_page(denmark, tmp_path):
    values = printed(denmark.select(years={1990, 2010}), method="pspline")
    values = with_slip(values, 2, 1)
    values.loc[len(values)] = ["<b>$x$", "male", 2010, 2010, "mode", "80.10"]
    path = tmp_path / "<i>table.csv"
    values.to_csv(path, index=False)
    line = f"check '{path}' sample --method pspline --tail"
    found = table(line)
    assert " ".join(found).endswith("measure printed recomputed verdict setting flags")
    assert found.query("verdict == 'differs'").index.tolist() == [2]

    page, picture = tmp_path / "review.html", tmp_path / "review.svg"
    done = run(line, "--output", page, "--plot", picture)
    assert done.stdout == "" and "The table fits method=pspline" in done.stderr
    html = page.read_text("utf-8")
    assert "&lt;b&gt;$x$" in html and "<b>$" not in html and "<i>table" not in html
    assert "80.10" in html and str(tmp_path) not in html
    assert html.count('class="differs"') == 2 and "<svg" in picture.read_text("utf-8")
    assert "overwrite an input" in run(line, "--output", path, status=2).stderr


def test_causes_and_other_labels(denmark):
    cells = denmark.select(sex="male", years=2010).to_frame().drop(columns="population")
    share = np.linspace(0.6, 0.1, len(cells))
    parts = {"cancer": cells["deaths"] * share, "all": cells["deaths"]}
    counts = modalage.read(
        pd.concat(
            cells.assign(education=education, cause=cause, deaths=(level * deaths).round())
            for education, level in {"low": 1.3, "high": 0.7}.items()
            for cause, deaths in parts.items()
        )
    )
    values = printed(counts, ["mode"], method="pspline")
    wide = (
        values.pivot(index="education", columns="cause", values="printed")
        .add_prefix("M, ")
        .assign(Country="Denmark")
    )
    found = check(wide, counts, "pspline")
    assert len(found) == 4 and set(found["verdict"]) == {"reproduced"}
