"""Individual records give the deaths and person-years that can be counted by hand."""

import io
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from command_line import run, table
from hypothesis import given, settings
from hypothesis import strategies as st

import modalage
from modalage import DataWarning, InputError

DATES = """sex,birth,entry,exit,event
F,1920-07-02,2000-01-01,2002-01-01,0
M,1919-01-01,2001-01-01,2002-01-01,1
"""


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "a.csv").write_text(text)
        return modalage.read(tmp_path / "a.csv", records=True, **options)

    return read


def cells(counts, *keys):
    """The deaths and exposure of each cell that has any."""
    rows = counts.to_frame().query("exposure > 0 or deaths > 0")
    sums = rows.groupby([*keys, "age"])[["deaths", "exposure"]].sum()
    return {key: tuple(values) for key, values in sums.round(3).iterrows()}


def made_up(n=3000):
    random = np.random.default_rng(1)
    entry = random.uniform(60, 85, n)
    death = 85 + 10 * np.log(np.exp((entry - 85) / 10) + random.exponential(size=n))
    return pd.DataFrame(
        {
            "sex": random.choice(["female", "male"], n),
            "birth": random.uniform(2000, 2002, n) - entry,
            "entry": entry,
            "exit": np.minimum(death, entry + 17),
            "event": death < entry + 17,
        }
    )


def test_the_counts_of_survsplit(reference_data):
    folder = reference_data / "samples/records"
    with pytest.warns(DataWarning, match="ignored .*civ.* --by"):
        counts = modalage.read(folder / "oldmort.rda", records=True)
    theirs = pd.read_csv(folder / "oldmort-by-age.csv").set_index(["sex", "age"])
    ours = counts.to_frame().query("exposure > 0").set_index(["sex", "age"])
    pd.testing.assert_frame_equal(
        ours[list(theirs)].sort_index(), theirs.sort_index(), check_dtype=False, rtol=1e-9
    )
    # Read as a table, the last row of each sex is its open group, and is not fitted.
    for sex, last, modes in [("male", 96, [75.32, 75.51]), ("female", 98, [78.05, 77.83])]:
        rows = modalage.estimate(counts, ["pspline", "calibrated"], sex=sex, ages=(60, last))
        assert rows["mode"].tolist() == pytest.approx(modes, abs=0.01)
        assert not rows["flags"].str.contains("deaths-only").any()
    assert modalage.life_table(counts).to_frame()["ex"].notna().all()
    periods = counts.pool_years(10).labels[["year", "last_year"]].drop_duplicates()
    assert periods.to_numpy().tolist() == [[1860, 1869], [1870, 1879]]


def test_late_entry_censoring_and_a_death_on_a_birthday(read):
    counts = read("enter,exit,event\n60.5,62.25,no\n61,63,yes\n\n62.5,62.5,yes\n")
    assert cells(counts) == {60: (0, 0.5), 61: (0, 2), 62: (2, 1.25)}


eighths = st.integers(0, 40)


@pytest.mark.long
@settings(max_examples=12)
@given(st.lists(st.tuples(eighths, eighths, st.integers(1, 40), st.booleans()), min_size=1))
def test_every_split_agrees_with_a_walk_along_each_life(lives):
    expected = {"deaths": Counter(), "exposure": Counter()}
    for born, entry, length, died in lives:
        for step in range(entry, entry + length):
            cell = 1900 + born // 8, 1960 + (born + step) // 8, 60 + step // 8
            expected["exposure"][cell] += 1 / 8
        expected["deaths"][cell] += died
    expected = pd.DataFrame(expected).fillna(0).rename_axis(["cohort", "year", "age"])
    # A last row with decimals keeps births and ages from being taken as whole years.
    born, entry, length, died = np.array([*lives, (1, 1, 0, False)]).T
    rows = {"birth": 1900 + born / 8, "entry": 60 + entry / 8, "event": died}
    rows["exit"] = 60 + (entry + length) / 8
    counts = modalage.read(pd.DataFrame(rows), records=True)
    for split, keys in [
        (counts, []),
        (counts.pool_years(), []),
        (counts.select(years=(1900, 2000)), ["year"]),
        (counts.cohorts(), ["cohort"]),
    ]:
        sums = expected.groupby([*keys, "age"]).sum()
        assert cells(split, *keys) == {key: tuple(row) for key, row in sums.iterrows()}


def test_dates_put_a_death_in_the_age_and_year_of_its_day(read):
    counts = read(DATES)
    assert counts.labels[["year", "last_year"]].to_numpy().tolist() == [[2000, 2002]] * 2
    assert cells(counts.select(years={2000, 2002}), "sex", "year") == {
        ("female", 2000, 79): (0, 0.5),
        ("female", 2000, 80): (0, 0.5),
        ("male", 2002, 83): (1, 0.001),
    }


def test_a_selection_holds_when_the_records_are_split_later(read):
    both = read(DATES).select(sex="total", ages=(81, 82)).pool_years(2)
    assert cells(both, "sex", "year") == {
        ("total", 2000, 81): (0, 0.5),
        ("total", 2000, 82): (0, 1),
    }
    assert set(read(DATES).select(sex="male").cohorts().labels["sex"]) == {"male"}


@pytest.mark.parametrize(
    "written",
    [
        "%b %d, %Y",
        "%Y年%m月%d日",
        "%Y. %m. %d.",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%Y%m%d",
        "%d%b%Y",
        "%Y-%m-%d 00:00:00",
    ],
)
def test_ways_to_write_a_date(read, tmp_path, written):
    text = DATES + "F,1915-03-25,2000-02-03,2001-11-12,1\n"
    rows = pd.read_csv(io.StringIO(text), parse_dates=["birth", "entry", "exit"])
    rows.to_excel(tmp_path / "a.xlsx", index=False)
    for counts in [
        read(rows.to_csv(index=False, date_format=written)),
        modalage.read(rows, records=True),
        modalage.read(tmp_path / "a.xlsx", records=True),
    ]:
        assert cells(counts, "sex") == cells(read(text), "sex")


def test_a_date_of_death_in_place_of_an_event(read):
    counts = read(
        "dob,start,end,died\n"
        "1920-01-01,2000-01-01,2002-01-01,\n"
        "1920-01-01,2000-01-01,2002-01-01,2000-07-02\n"
        "1920-01-01,2000-01-01,2002-01-01,2005-01-01\n"
    )
    assert cells(counts) == {80: (1, 2.501), 81: (0, 2)}


def test_labels_and_names_of_ones_own(read):
    counts = read(
        "Kjønn;town;job;a;b;c\n1;X;p;60,5;61;1\n2;X;q;60;61,5;0\n2;Y;q;60;70;1\n",
        columns={"entry": "a", "exit": "b", "event": "c"},
        by="job",
        where={"town": "X"},
    )
    assert cells(counts, "sex", "job") == {
        ("male", "p", 60): (1, 0.5),
        ("female", "q", 60): (0, 1),
        ("female", "q", 61): (0, 0.5),
    }


def test_a_district_is_the_population_in_every_split():
    people = made_up(300).assign(district=["North", "South", "East"] * 100)
    counts = modalage.read(people, records=True)
    deaths = counts.to_frame().groupby("population")["deaths"].sum()
    assert deaths.to_dict() == people.groupby("district")["event"].sum().to_dict()
    for split in [counts.with_totals(), counts.select(years=2005), counts.pool_years(9), counts.cohorts()]:
        assert split.label("district") == "population"


def test_words_that_recur_are_a_label_unless_they_tell_who_died():
    people = made_up(300).assign(job=["farm", "mill"] * 150, town=list(map("t{}".format, range(300))))
    people["reason"] = np.where(people["event"], "death", "end of study")
    with pytest.warns(DataWarning, match="ignored town, reason"):
        counts = modalage.read(people, records=True)
    deaths = counts.to_frame().groupby("job")["deaths"].sum()
    assert deaths.to_dict() == people.groupby("job")["event"].sum().to_dict()
    assert len(counts.labels) == 4
    assert len(modalage.read(people, records=True, by="sex").labels) == 2


def test_an_entry_under_an_unknown_name_is_not_passed_over():
    people = made_up(300).rename(columns={"entry": "Wejscie"})
    with pytest.raises(InputError, match="--columns entry=Wejscie"):
        modalage.read(people, records=True)
    unrelated = people.assign(Wejscie=np.arange(300) % 20 + 20)
    assert len(modalage.read(unrelated, records=True).labels) == 2


def test_a_titles_sex_and_events_in_german(read):
    counts = read("Frauen\nentry,exit,event\n60,61,ja\n70,71,nein\n")
    assert cells(counts, "sex") == {("female", 60): (1, 1), ("female", 70): (0, 1)}


def test_a_legend_of_the_sexes_holds(read):
    counts = read("0 = female; 1 = male\nsex,entry,exit,event\n1,60,61,1\n0,70,71,0\n")
    assert cells(counts, "sex") == {("male", 60): (1, 1), ("female", 70): (0, 1)}


@pytest.mark.parametrize("header", ["age\n", "Age at death\n", ""])
def test_a_bare_list_in_completed_years_is_flagged_and_not_half_a_year_low(read, header):
    share = (np.arange(20_000) + 0.5) / 20_000
    ages = 85 + 10 * np.log(np.exp(-8.5) - np.log(share))
    with pytest.warns(DataWarning, match="completed years"):
        counts = read(header + "\n".join(map(str, ages.astype(int))))
    row = modalage.estimate(counts, "gompertz").iloc[0]
    assert row["mode"] == pytest.approx(85, abs=0.05) and "deaths-only" in row["flags"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("entry,exit,event\n60,70,1\n65,64,0", "line 3: the exit is before the entry"),
        ("entry,exit,event\n60,70,1\n65,66,2", "line 3: the event '2' is not plainly"),
        ("entry,exit,event\n60,70,\n65,66,1", "line 2: the event '' is not plainly"),
        ("entry,exit,event\n60,70,1\n65,,1", "line 3: the exit is missing"),
        ("entry,exit,event\n60,70,1\n,66,1", "line 3: the entry is missing"),
        ("entry,exit,event\n60,70,1\n65,90+,1", "line 3: '90\\+' is neither an age"),
        ("entry,exit,event\n60,70,1\n65,66,1,1", "line 3: more cells"),
        ("entry,exit,event\n2000-01-01,2001-01-01,1", "line 2: .* date of birth"),
        ("born,died\n01/01/1900,03/04/1950", "line 2: 03/04/1950 is ambiguous"),
        ("born,died\n25/01/1900,03/04/1950\n01/25/1900,1950-01-01", "line 3: 01/25"),
        ("born,died\n1900-01-01,1950-02-30", "line 2: there is no such date"),
        ("born,died\n1900-01-01,03/04/50", "line 2: '03/04/50' is neither"),
        ("born,died\n1900-01-01,1899-01-01", "line 2: the exit is before the birth"),
        ("born,died\n1700-01-01,1899-01-01", "line 2: the age at exit is over 150"),
        ("born,died\n1900,1980", "line 2: .* needs a full date of birth"),
        ("sex,age\nF,80\n,70", "line 3: the sex is missing"),
        ("entry,exit,cens\n60,70,1", "no column says who died"),
        ("age,time,status\n60,7,1", "is 'age' the age at entry, at exit or at death"),
        ("age at death,count\n60,7", "one person in a row, but 'count'"),
        ("a,b\n60,7", "--columns entry="),
        ("entry,exit,event\n", "no rows"),
    ],
)
def test_a_fault_is_named(read, text, message):
    with pytest.raises(InputError, match=f"a.csv.*{message}"):
        read(text + "\n")


@pytest.mark.parametrize("option", [{"years": 2000}, {"pool": 5}, {"cohorts": True}])
def test_a_split_needs_dates(option):
    counts = modalage.read(made_up(50).drop(columns="birth"), records=True)
    with pytest.raises(InputError, match="only with a date of birth"):
        modalage.estimate(counts, **option)


@pytest.mark.parametrize(
    "text", [DATES, "id,age\n1,80\n2,75\n3,80\n", "age,died\n80,1\n75,0\n80,0\n", "exit,event\n80.5,1\n"]
)
def test_records_without_the_option_are_told_of_it(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert "Add --records" in run("estimate", tmp_path / "a.csv", status=2).stderr


@pytest.mark.long
def test_the_commands_work_on_records(tmp_path):
    path = tmp_path / "people.csv"
    made_up().to_csv(path, index=False)
    whole = table("estimate --records", path)
    assert whole[["year", "last_year"]].to_numpy().tolist() == [[2000, 2018]] * 2
    assert (whole["mode_low"] < 85).all() and (whole["mode_high"] > 85).all()
    periods = table("estimate --records --years 2001:2010 --pool 5 --sex total", path)
    assert periods["year"].tolist() == [2001, 2006]
    assert table("estimate --records --years latest", path)["year"].tolist() == [2018] * 2
    assert table("lifetable --records", path)["age"].min() == 60
    assert "exit: exit" in run("inspect --records", path).stdout
    run("report --records --sex male", path, "--output", tmp_path / "a.html")
    assert "M in 2000-2018" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("spells", "message"),
    [
        ("7,60,70,0\n8,60,65,1\n7,69,72,1", "line 4: .* id 7 overlaps that in line 2"),
        ("7,62,63,0\n7,60,70,0", "line 2: .* id 7 overlaps that in line 3"),
        ("7,60,70,1\n7,71,72,0", "line 3: .* id 7 follows the death in line 2"),
    ],
)
def test_the_spells_of_one_person_cannot_overlap(read, spells, message):
    with pytest.raises(InputError, match=message):
        read(f"id,entry,exit,event\n{spells}\n")


def test_spells_may_touch_and_each_place_has_its_own_ids(read):
    rows = "A,1,61,62,1\nA,1,60,61,0\nB,1,60,61,0\nB,,60,61,0\nB,,60,61,0\n"
    assert cells(read("district,id,entry,exit,event\n" + rows)) == {60: (0, 4), 61: (1, 1)}


@pytest.mark.parametrize(
    "text",
    [
        "0 = dead; 1 = alive\nentry,exit,status\n60,61,0\n70,71,1\n",
        "entry,exit,status\n60,61,0\n70,71,1\n\nSource: the parish\n0 = dead\n",
        "1: censored / 2: dead\nentry,exit,status\n60,61,2\n70,71,1\n",
        "Eintrittsalter,Austrittsalter,verstorben\n60,61,1.0\n70,71,0.0\n",
        "age_entree,age_sortie,status\n60,61,décédé\n70,71,vivant\n",
        "t0,t1,outcome\n60,61,died\n70,71,lost to follow-up\n",
    ],
)
def test_other_ways_to_say_who_died(read, text):
    assert cells(read(text)) == {60: (1, 1), 70: (0, 1)}


def test_a_column_of_the_censored_needs_a_legend(read):
    text = "entry,exit,censored\n60,61,0\n70,71,1\n"
    with pytest.raises(InputError, match="line 2: .*not plainly"):
        read(text, columns={"event": "censored"})
    counts = read("0 = dead\n" + text, columns={"event": "censored"})
    assert cells(counts) == {60: (1, 1), 70: (0, 1)}


def test_time_in_a_study_is_no_age(read):
    with pytest.raises(InputError, match="times since the start of a study"):
        read("age,start,stop,event\n71,0,4.5,1\n64,0,9.2,0\n")


def dated(origin="", columns=("birth", "entry", "exit")):
    """Made-up records, with some of their dates as days since an origin."""
    people = made_up(300)
    birth = pd.Timestamp("1970") + pd.to_timedelta((people.birth - 1970) * 365.25, "D")
    for name in ["entry", "exit"]:
        people[name] = (birth + pd.to_timedelta(people[name] * 365.25, "D")).dt.floor("D")
    people["birth"] = birth.dt.floor("D")
    for name in columns if origin else []:
        people[name] = (people[name] - pd.Timestamp(origin)).dt.days
    return people.to_csv(index=False)


@pytest.mark.parametrize("columns", [["birth", "entry", "exit"], ["birth"], ["exit"]])
def test_excels_serial_numbers_are_dates(read, columns):
    serial = read(dated("1899-12-30", columns)).select(years=(2000, 2019))
    written = read(dated()).select(years=(2000, 2019))
    pd.testing.assert_frame_equal(serial.to_frame(), written.to_frame())


@pytest.mark.parametrize("origin", ["1960-01-01", "1970-01-01"])
@pytest.mark.parametrize("columns", [["birth", "entry", "exit"], ["birth"], ["exit"]])
def test_the_days_of_stata_and_r_are_not_taken_for_excels(read, origin, columns):
    with pytest.raises(InputError, match="not a date|over 150"):
        read(dated(origin, columns))


def test_an_unnamed_entry_in_serial_numbers_is_not_passed_over(read):
    with pytest.raises(InputError, match="--columns entry=joined"):
        read(dated("1899-12-30").replace("entry", "joined"))
