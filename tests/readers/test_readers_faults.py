"""Tables that other tools are known to get wrong, from the file to M.

All are exact Gompertz tables, with M = 85 unless a test says otherwise.
"""

import warnings
from pathlib import Path

import numpy as np
import pytest
from command_line import run
from reader_fixtures import gompertz, gompertz_life_table, write

from modalage import Counts, DataWarning, InputError, estimate, life_table, read

pytestmark = pytest.mark.filterwarnings("error")


def result(table, method="pspline"):
    return estimate(read(table), methods=[method]).iloc[0]


def last_width(table, note=None):
    if note is None:
        return read(table).to_frame().n.iloc[-1]
    with pytest.warns(DataWarning) as notes:
        width = read(table).to_frame().n.iloc[-1]
    assert any(note in str(one.message) for one in notes)
    return width


def test_zeros_are_data():
    table = gompertz()
    table.loc[10:14, "deaths"] = 0
    assert read(table).to_frame().deaths[10:15].tolist() == [0] * 5
    assert result(table)["mode"] == pytest.approx(85, abs=0.1)


def test_nobody_alive_from_105():
    table = gompertz()
    table.loc[105:, ["deaths", "exposure"]] = 0
    assert result(table)["mode"] == pytest.approx(85, abs=0.005)


def test_counts_are_not_rounded(tmp_path):
    small = gompertz().assign(deaths=lambda g: g.deaths / 1000, exposure=lambda g: g.exposure / 1000)
    narrow, wide = result(gompertz()), result(write(tmp_path / "g.csv", small.to_csv(index=False)))
    assert wide["mode"] == pytest.approx(85, abs=0.05)
    assert wide.mode_high - wide.mode_low > 2 * (narrow.mode_high - narrow.mode_low)


@pytest.mark.parametrize("method", ["pspline", "kannisto"])
def test_the_open_group_is_not_one_year_wide(method):
    assert result(gompertz(range(96)), method)["mode"] == pytest.approx(85, abs=0.05)


@pytest.mark.parametrize("method", ["pspline", "kannisto"])
def test_a_mode_inside_the_open_group_is_flagged(method):
    assert "edge" in result(gompertz(range(86), mode=90), method)["flags"]


@pytest.mark.parametrize("method", ["pspline", "kannisto"])
def test_an_open_group_typed_without_its_plus(method):
    with pytest.warns(DataWarning, match=r"open group 90\+. If it is not, write its age as 90-90"):
        assert result(gompertz(range(91), plus=""), method)["mode"] == pytest.approx(85, abs=0.05)
    assert last_width(gompertz(range(91), plus="-90")) == 1


def test_from_age_50():
    assert result(gompertz()[50:])["mode"] == pytest.approx(result(gompertz())["mode"], abs=0.005)


def test_five_year_groups_keep_their_width():
    assert result(gompertz_life_table(range(0, 115, 5)), "kannisto")["mode"] == pytest.approx(84.72, abs=0.01)


def test_a_five_year_rate_of_0_6():
    rates = gompertz_life_table(range(0, 105, 5))[["age", "mx"]]
    rates.loc[19, "mx"] = 0.6
    assert read(rates).to_frame().qx[19] == pytest.approx(0.95, abs=0.005)
    counts = gompertz(range(0, 105, 5))
    counts.loc[19, "deaths"] = 0.6 * counts.exposure[19]
    assert life_table(read(counts), old_age="raw").to_frame().qx[19] == pytest.approx(0.95, abs=0.005)


def test_a_year_with_all_counts_missing(tmp_path):
    text = gompertz().assign(year=1913).to_csv(index=False)
    text += gompertz().assign(deaths=".", exposure=".", year=1914).to_csv(index=False, header=False)
    rows = estimate(read(write(tmp_path / "g.csv", text)))
    assert rows["mode"][0] == pytest.approx(85, abs=0.005)
    assert np.isnan(rows["mode"][1])
    assert rows["flags"][1] == "no-data"


@pytest.mark.parametrize("age", [60, 80, 85, 90, 95, 100])
@pytest.mark.parametrize("kind", ["counts", "dx", "qx"])
def test_open_or_merely_cut_off(age, kind):
    def table(last):
        if kind == "counts":
            return gompertz(range(last + 1), plus="")
        return gompertz_life_table(range(last + 1), plus="")[["age", kind, "ex"]]

    if age < 100 or kind == "qx":  # from 100 on, the open group holds fewer deaths than the age before
        assert last_width(table(age), None if kind == "qx" else "as the open group") == np.inf
    if age < 95:
        assert last_width(table(110)[: age + 1], f"write its age as {age}+") == 1


@pytest.mark.parametrize("age", [60, 75, 80])
def test_five_year_groups_open_or_cut_off(age):
    assert last_width(gompertz(range(0, age + 1, 5), plus=""), "as the open group") == np.inf
    assert last_width(gompertz(range(0, 115, 5))[: age // 5 + 1], "as closed") == 5


def test_a_large_cohort_in_the_last_row_does_not_open_it():
    table = gompertz()[:61].copy()
    table.loc[60, ["deaths", "exposure"]] *= 1.4
    assert last_width(table, "as closed") == 1


FAULTS = Path(__file__).parent / "faults"


@pytest.mark.parametrize(
    ("name", "options", "mode", "note"),
    [
        ("dx-px", {}, 85.88, "'Px' as person-years"),
        ("dx-px-mx", {}, 85.96, "'Px' as person-years"),
        ("pooled-years", {"exposure": "mid-year"}, 86.06, ""),
        ("last-group-85-120", {}, 85.97, ""),
        ("width-99-counts", {}, 86.02, ""),
        ("mx-per-100", {"rates_per": 100}, 86.0, ""),
        ("mx-contradicts-qx", {}, 81.96, "mx is 1,000 times what qx implies"),
        ("unknown-sex", {}, 85.99, "unknown sex"),
        ("german-thousands", {}, 85.99, ""),
        ("year-1999-00", {}, 85.99, ""),
        ("groups-0-2-5", {}, 86.0, "open group 100+"),
        ("suppressed", {}, 86.0, "Suppression hides small counts"),
    ],
)
def test_files_that_are_easily_misread(name, options, mode, note):
    with warnings.catch_warnings(record=True, action="always") as notes:
        tables = read(FAULTS / f"{name}.csv", **options)
    assert note in str(notes[0].message) if note else not notes
    method = "pspline" if isinstance(tables, Counts) else "kannisto"
    assert estimate(tables, method)["mode"][0] == pytest.approx(mode, abs=0.01)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("pooled-years", "--exposure mid-year"),
        ("mx-per-100", "--rates-per 100$"),
        ("mx-per-1000", "--rates-per 1000$"),
        ("only-Lx", "only Lx"),
    ],
)
def test_files_that_need_an_option_name_it(name, advice):
    with pytest.raises(InputError, match=advice):
        read(FAULTS / f"{name}.csv")


@pytest.mark.parametrize(
    ("name", "method", "flag"),
    [
        ("width-99", "kannisto", "edge"),
        ("mode-above-open-age", "kannisto", "edge"),
        ("mode-above-open-age", "ddt", "edge"),
        ("broken-ages", "pspline", "poor-fit"),
    ],
)
def test_files_whose_mode_must_be_flagged(name, method, flag):
    assert flag in result(FAULTS / f"{name}.csv", method)["flags"]


def test_two_columns_of_places_and_a_tiny_county():
    assert estimate(read(FAULTS / "state-and-county.csv")).state.tolist() == ["OR", "OR", "UT"]
    with pytest.warns(DataWarning, match="Tiny total, age 70: 1 deaths but no exposure"):
        assert estimate(read(FAULTS / "one-tiny-county.csv"))["mode"].notna().tolist() == [True, False]


@pytest.mark.parametrize("names", ["nDx,nPx", "Dx,Kx", "Dx,Residents", "Dx,Ludnosc", "dx,Ludnosc"])
def test_observed_deaths_are_not_taken_for_a_life_tables(tmp_path, names):
    path = write(tmp_path / "a.csv", (FAULTS / "dx-px.csv").read_text().replace("Dx,Px", names))
    if "Ludnosc" in names:
        with pytest.raises(InputError, match="--columns exposure="):
            read(path)
    with warnings.catch_warnings(action="ignore"):
        tables = read(path, columns={"exposure": "Ludnosc"} if "Ludnosc" in names else None)
    assert estimate(tables, "pspline")["mode"][0] == pytest.approx(85.88, abs=0.01)


def test_small_counts_written_as_less_than_ten(tmp_path):
    path = write(tmp_path / "a.csv", (FAULTS / "suppressed.csv").read_text().replace("Suppressed", "<10"))
    with pytest.warns(DataWarning, match="64 (suppressed )?cell"):
        assert result(path)["mode"] == pytest.approx(86, abs=0.01)


def test_the_command_exits_with_2_and_no_traceback(tmp_path):
    bad = write(tmp_path / "g.csv", gompertz().drop(50).to_csv(index=False))
    bad = run("estimate", bad, status=2)
    noted = write(tmp_path / "g.csv", gompertz(range(91), plus="").to_csv(index=False))
    noted = run("estimate", noted)
    assert bad.stdout == ""
    assert "g.csv, line 52" in bad.stderr and "gap in age" in bad.stderr and "Traceback" not in bad.stderr
    assert "open group 90+" in noted.stderr and "open group" not in noted.stdout
