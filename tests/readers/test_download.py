"""The download, against a mock on loopback. No test reaches the real site."""

import hashlib
import io
import json
import logging
import threading

import pytest
from mock_hmd import LOGIN_PAGE, PASSWORD, USER, mock_hmd, served
from reader_fixtures import assert_rows, danish

from modalage import InputError, read
from modalage.data.populations import NAMES
from modalage.readers import download as module
from modalage.readers.download import download

EXPOSURES = "SWE/STATS/Exposures_1x1.txt"
TEXT = served("SWE", "Exposures")


@pytest.fixture(autouse=True)
def site(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    with mock_hmd(monkeypatch) as server:
        yield server


def reply(status, body="", **headers):
    return lambda handler: handler.answer(status, body, **headers)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_files_are_saved_recorded_and_readable(tmp_path, capsys, caplog):
    caplog.set_level(logging.DEBUG)
    download(["swe"])
    paths = download(["DNK", "DNK"])
    assert [path.as_posix() for path in paths] == [
        "data/hmd/DNK.Deaths_1x1.txt",
        "data/hmd/DNK.Exposures_1x1.txt",
    ]
    assert_rows(read("data/hmd").select("SWE"), danish(population="SWE"))
    saved = contents(tmp_path)
    record = json.loads(saved.pop("downloads.json"))
    assert record["format"] == 1
    assert {name: entry["sha256"] for name, entry in record["files"].items()} == {
        name: hashlib.sha256(content).hexdigest() for name, content in saved.items()
    }
    assert all(e["last_modified"] == "2022-11-29" < e["downloaded"] for e in record["files"].values())
    out, err = capsys.readouterr()
    assert out == "" and "1/1" in err
    assert "pa55" not in err + caplog.text + str(contents(tmp_path))


@pytest.mark.long
def test_no_codes_means_all_fifty(tmp_path, capsys):
    assert {path.name.partition(".")[0] for path in download([], tmp_path)} == set(NAMES)
    assert "all 50" in capsys.readouterr().err


def test_an_unknown_code_is_refused_before_any_request(site):
    with pytest.raises(InputError, match="no population FRA. The codes are: AUS"):
        download(["FRA"])
    assert site.requests == []


def test_the_account_from_a_prompt_or_not_at_all(site, monkeypatch):
    monkeypatch.delenv("HMD_USER")
    monkeypatch.delenv("HMD_PASSWORD")
    monkeypatch.setattr("sys.stdin", terminal := io.StringIO(USER + "\n"))
    with pytest.raises(InputError, match="set HMD_USER"):
        download(["SWE"])
    assert site.requests == []
    terminal.isatty = lambda: True
    monkeypatch.setattr("getpass.getpass", lambda prompt: PASSWORD)
    assert len(download(["SWE"])) == 2


def test_a_wrong_password_answers_200(tmp_path, monkeypatch):
    monkeypatch.setenv("HMD_PASSWORD", "n0t-this")
    with pytest.raises(InputError, match="refused the login.*register again") as error:
        download(["SWE"])
    assert "n0t-this" not in str(error.value)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("request_", "faults", "cause"),
    [
        (EXPOSURES, [reply(200, LOGIN_PAGE)], "refused the login.*register again"),
        (EXPOSURES, [reply(404)], "status 404.*zip"),
        ("GET /Account/Login", [reply(404)], "status 404.*zip"),
        ("GET /Account/Login", [reply(200, "<html></html>")], "no token.*zip"),
        ("POST /Account/Login", [reply(500)], "status 500.*zip"),
        (EXPOSURES, [reply(503)] * 3, r"failed 3 times \(status 503\)"),
        (EXPOSURES, [reply(200, TEXT[:5000], Content_Length=len(TEXT))] * 3, "failed 3 times"),
        (EXPOSURES, [reply(200, TEXT[:9000])], "truncated"),
        (EXPOSURES, [reply(200, "")], "empty"),
        (EXPOSURES, [reply(200, "<html>Down for maintenance</html>")], "HTML page"),
        (EXPOSURES, [reply(200, served("NOR", "Exposures"))], "another file"),
        (EXPOSURES, [reply(302, Location="Exposures_1x1.txt")] * 6, "redirects"),
    ],
)
def test_a_failure_leaves_earlier_files_whole(site, tmp_path, request_, faults, cause):
    download(["SWE"])
    before = contents(tmp_path)
    newer = served("SWE", "Deaths").replace("2022", "2023", 1)
    site.faults = {"SWE/STATS/Deaths_1x1.txt": [reply(200, newer)], request_: list(faults)}
    with pytest.raises(InputError, match=cause):
        download(["SWE"])
    assert contents(tmp_path) == before


def test_a_passing_fault_is_retried(site):
    site.faults = {EXPOSURES: [reply(503), reply(200, TEXT[:99], Content_Length=len(TEXT))]}
    assert download(["SWE"])[1].read_text() == TEXT


def test_silence_and_size_are_bounded(site, monkeypatch):
    released = threading.Event()

    def stall(handler):
        released.wait(30)

    monkeypatch.setattr(module, "SILENCE", 0.5)
    site.faults = {"GET /Account/Login": [stall] * 3}
    with pytest.raises(InputError, match="failed 3 times.*Timeout"):
        download(["SWE"])
    released.set()
    monkeypatch.setattr(module, "SILENCE", 30)
    monkeypatch.setattr(module, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        download(["SWE"])


def test_a_failure_says_what_is_left(site, tmp_path):
    site.faults = {EXPOSURES: [reply(404)]}
    with pytest.raises(InputError, match="Still to fetch: SWE NOR"):
        download(["DNK", "SWE", "NOR"])
    assert sorted(contents(tmp_path)) == ["DNK.Deaths_1x1.txt", "DNK.Exposures_1x1.txt", "downloads.json"]


def test_a_redirect_takes_nothing_to_another_server(site):
    with pytest.MonkeyPatch.context() as patch, mock_hmd(patch) as other:
        patch.setenv("MODALAGE_HMD_URL", site.url)
        for request in ["POST /Account/Login", EXPOSURES]:
            site.faults = {request: [reply(307, Location=other.url + "/Account/Login")]}
            with pytest.raises(InputError):
                download(["SWE"])
        assert other.requests == []


def test_a_stand_in_must_have_the_loopback_form(site, monkeypatch):
    monkeypatch.setenv("MODALAGE_HMD_URL", site.url.replace("//", "//someone@"))
    with pytest.raises(InputError, match="MODALAGE_HMD_URL is for tests"):
        download(["SWE"])
    assert site.requests == []
