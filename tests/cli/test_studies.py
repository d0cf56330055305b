"""The commands that ask a question give what Python gives, and draw it."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from command_line import run

import modalage
from modalage.cli import commands
from modalage.plotting import studies
from modalage.plotting.images import image

SAMPLE = modalage.load_sample().select(years=(1997, 2012))


@pytest.fixture(autouse=True)
def no_figure_stays_open():
    yield
    plt.close("all")


@pytest.mark.parametrize(
    ("words", "expected", "drawn"),
    [
        (
            "estimate --sex male --method calibrated",
            lambda: modalage.estimate(SAMPLE, "calibrated", sex="male", level=0.8),
            "Denmark, men, Calibrated",
        ),
        (
            "curves --pool 8",
            lambda: modalage.curves(SAMPLE, pool=8, level=0.8),
            "Women, 2005–2012",
        ),
        (
            "difference --between sex=male,female --of gini,mode --pool 8",
            lambda: modalage.difference(
                SAMPLE, between={"sex": ("male", "female")}, of=["gini", "mode"], pool=8, level=0.8
            ),
            "Denmark, men minus women",
        ),
        (
            "contributions --between year=2012,1997 --of e_dagger --over age --sex male",
            lambda: modalage.contributions(
                SAMPLE, between={"year": (2012, 1997)}, of="e_dagger", sex="male", level=0.8
            ),
            "2012 minus 1997",
        ),
        (
            "rank --among year --pool 4",
            lambda: modalage.rank(SAMPLE, among="year", pool=4, level=0.8),
            "2009–2012 (1",
        ),
        (
            "departure --baseline 1997:2006 --years 2007:2012 --sex male",
            lambda: modalage.departure(SAMPLE, baseline=(1997, 2006), sex="male", level=0.8),
            "Departure from the trend in M",
        ),
        (
            "trend --of median --method kannisto",
            lambda: modalage.trend(
                modalage.estimate(SAMPLE, "kannisto", measures="median"), "median", level=0.8
            ),
            "Change in median per decade",
        ),
        (
            "decompose --ages 40:95 --pool 4",
            lambda: modalage.decompose(SAMPLE, ages=(40, 95), pool=4, level=0.8),
            "Years of life expectancy at 40",
        ),
        (
            "forecast --to 2020 --past",
            lambda: modalage.forecast(SAMPLE, 2020, past=True, level=0.8),
            "Life expectancy at 30",
        ),
    ],
)
def test_a_command_and_its_picture(tmp_path, words, expected, drawn):
    options = ["sample", "--years", "1997:2012", "--level", "0.8", "--plot", str(tmp_path / "a.svg")]
    name, *own = words.split()
    done = CliRunner().invoke(commands, [name, *options, *own], catch_exceptions=False)
    table = pd.read_csv(io.StringIO(done.stdout), dtype={"flags": str}).fillna({"flags": ""})
    pd.testing.assert_frame_equal(table, expected(), check_dtype=False)
    assert drawn in (tmp_path / "a.svg").read_text()


def test_a_picture_needs_a_known_format_and_room(tmp_path):
    done = CliRunner().invoke(commands, ["trend", "sample", "--plot", str(tmp_path / "a.csv")])
    assert done.exit_code == 2 and ".png" in done.stderr and not done.stdout
    paces = modalage.trend(modalage.estimate(SAMPLE, "kannisto"))
    named = studies.trend(paces.assign(population=["$5 a_^day$", "B"]))
    named.canvas.draw()
    assert [text.get_text() for text in named.axes[0].get_yticklabels()][1] == "B, men"
    with pytest.raises(modalage.InputError, match="choose fewer"):
        studies.trend(pd.concat(paces.assign(population=str(n)) for n in range(40)))


@pytest.mark.parametrize("between", ["sex", "sex=male", "year=1,2,3"])
def test_between_takes_a_label_and_two_values(between):
    assert "LABEL=A,B" in run("difference sample --between", between, status=2).stderr


def test_the_bars_are_the_contributions():
    parts = modalage.contributions(SAMPLE, between={"year": (2012, 1997)})
    panels = studies.contributions(parts).axes
    bars = [bar.get_width() for ax in panels for bar in ax.patches]
    assert bars == pytest.approx(parts["contribution"].tolist())
    total = parts["contribution"][parts["sex_a"] == "male"].sum()
    assert panels[1].get_title(plt.rcParams["axes.titlelocation"]) == f"Men\nIn all {total:+.2f}"


def test_over_many_years_the_parts_are_stacked_from_zero():
    parts = modalage.contributions(SAMPLE, between={"sex": ("female", "male")}, years=(2008, 2012))
    parts["contribution"] = [2, 1, 2, -1, -2, 1, -2, -1, 0, 0.0]
    (ax,) = studies.contributions(parts).axes
    level, slope = ([(bar.get_y(), bar.get_height()) for bar in bars] for bars in ax.containers)
    assert level == [(0, 2), (0, 2), (0, -2), (0, -2), (0, 0)]
    assert slope == [(2, 1), (0, -1), (0, 1), (-2, -1), (0, 0)]
    assert ax.lines[0].get_ydata().tolist() == [3, 1, -1, -3, 0]


def test_the_latest_years_make_one_ranking_for_each_sex():
    rows = SAMPLE.to_frame()
    early = rows.query("year == 1997").assign(population="Early")
    ranks = modalage.rank(modalage.read(pd.concat([early, rows])), years="latest")
    _, men = studies.rank(ranks).axes
    names = [text.get_text() for text in men.get_yticklabels()]
    assert names == ["Denmark, 2012 (1)", "Early, 1997 (2)"]


def areas(**labels):
    """Danish men of successive years, as areas with these labels."""
    men = SAMPLE.select(sex="male").to_frame()
    rows = pd.DataFrame(labels).assign(year=lambda rows: 2000 + rows.index)
    return rows.merge(men)[[*labels, "age", "deaths", "exposure"]].assign(year=2020)


COUNTIES = {"state": ["Ohio", "Ohio", "Iowa", "Iowa"], "county": ["Adams", "Clark"] * 2}


def test_a_ranking_is_drawn_under_the_files_own_name_for_its_areas(tmp_path):
    areas(District=["North", "South"]).to_csv(tmp_path / "a.csv", index=False)
    run("rank --among District", tmp_path / "a.csv", "--plot", tmp_path / "a.svg")
    assert "South (" in (tmp_path / "a.svg").read_text()


@pytest.mark.filterwarnings("ignore::modalage.DataWarning")
@pytest.mark.parametrize(("among", "dots"), [("population", [4]), ("county", [2, 2])])
def test_a_ranking_of_counties_is_one_panel(among, dots):
    ranks = modalage.rank(modalage.read(areas(**COUNTIES)), among=among)
    assert [len(ax.get_yticks()) for ax in studies.rank(ranks).axes] == dots


@pytest.mark.filterwarnings("ignore::modalage.DataWarning")
def test_two_counties_are_compared_within_each_state():
    counts = modalage.read(areas(**COUNTIES))
    gaps = modalage.difference(counts, between={"county": ("Clark", "Adams")})
    M = modalage.estimate(counts).set_index(["county", "state"])["mode"]
    expected = dict(M["Clark"] - M["Adams"])
    assert dict(gaps.set_index("state")["mode"]) == pytest.approx(expected)
    (ax,) = studies.difference(gaps).axes
    assert {name.get_text() for name in ax.get_yticklabels()} == {"Ohio", "Iowa"}


def test_a_pooled_period_that_the_years_cut_is_named():
    done = run("departure sample --baseline 1990:2004 --years 2006:2010 --pool 3 --sex male")
    assert "left out" in done.stderr and "2005-2007" in done.stderr


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    """Records of people who were followed from 2000 to 2014."""
    random = np.random.default_rng(0)
    birth = random.uniform(1900, 1960, 8000)
    death = birth + 85 - random.gumbel(0, 9, len(birth))
    rows = pd.DataFrame({"birth": birth, "entry": 2000, "exit": np.minimum(death, 2014.99)})
    rows = (rows - 1970).mul(365.2425).round().apply(pd.to_datetime, unit="D")
    path = tmp_path_factory.mktemp("records") / "people.csv"
    rows.assign(event=1 * (death < 2014.99))[death > 2000.1].to_csv(path, index=False)
    return path


@pytest.mark.parametrize(
    "words",
    ["difference --between year=2012,2005", "rank --among year", "trend", "decompose", "forecast --to 2016"],
)
def test_a_question_about_time_cuts_records_into_years(people, words):
    named = run(f"{words} --records --years 2000:2014", people).stdout
    assert run(f"{words} --records", people).stdout == named


@pytest.mark.filterwarnings("ignore::modalage.DataWarning")
@pytest.mark.parametrize(
    ("labels", "together"), [(COUNTIES, None), ({"District": ["N", "S", "E"]}, "District")]
)
def test_a_manuscript_may_name_its_areas_as_the_counts_do(labels, together):
    counts = modalage.read(areas(**labels))
    M = modalage.estimate(counts, "calibrated", together=together)["mode"]
    printed = pd.DataFrame(labels).assign(M=M.map("{:.2f}".format))
    found = modalage.check(printed, counts, "calibrated", together=together, min_deaths=None)
    assert found["recomputed"].tolist() == pytest.approx(M.tolist())


@pytest.mark.filterwarnings("ignore::modalage.DataWarning")
def test_a_manuscript_is_checked_against_records(people):
    counts = modalage.read(people, records=True).select(sex="total")
    M = modalage.estimate(counts, "gompertz", years=(2011, 2012))["mode"]
    printed = pd.DataFrame({"year": [2011, 2012], "M": M.map("{:.2f}".format)})
    assert modalage.check(printed, counts, "gompertz")["verdict"].tolist() == ["reproduced"] * 2
    assert modalage.decompose(counts)[["year", "last_year"]].values.tolist() == [[2000, 2014]]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("rank --among district --population North", "differ only in their district"),
        ("difference --between district=North,West", "no district 'West'"),
        ("difference --between sex=male,male", "both sides have the same sex"),
        ("rank --among cohort", "no label 'cohort'"),
    ],
)
def test_an_error_has_the_users_word(tmp_path, words, message):
    areas(district=["North", "South"]).to_csv(tmp_path / "a.csv", index=False)
    assert message in run(words, tmp_path / "a.csv", status=2).stderr


@pytest.mark.parametrize("words", ["trend", "departure --baseline 2000:2009", "forecast --to 2030"])
def test_a_question_about_time_says_that_the_data_name_no_year(tmp_path, words):
    areas(district=["North"]).drop(columns="year").to_csv(tmp_path / "a.csv", index=False)
    assert "name no year" in run(words, tmp_path / "a.csv", status=2).stderr


def test_a_name_in_another_script_stays_text_in_an_svg_and_gets_one_note_elsewhere():
    ranks = modalage.rank(modalage.read(areas(district=["東京", "大阪"])))
    assert ">東京 (" in image(studies.rank(ranks), "svg").decode()
    with pytest.warns(modalage.DataWarning, match="font lacks") as notes:
        image(studies.rank(ranks), "png")
    assert len(notes) == 1


def test_a_picture_says_from_which_age_life_expectancy_counts():
    ranks = modalage.rank(SAMPLE, among="sex", of="expectancy", years=(2010, 2012))
    figure = studies.rank(ranks)
    assert "alive at 10" in figure.get_suptitle()
    assert [len(ax.get_yticks()) for ax in figure.axes] == [2, 2, 2]
