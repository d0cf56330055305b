"""What the page for a dropped file runs, here without a browser."""

import sys
from unittest import mock

import pytest
from command_line import run, table

from modalage.cli import browser


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr("signal.signal", mock.Mock())
    return lambda command, line, source="sample": browser.run(command, [str(source)], line, str(tmp_path))


def test_it_gives_the_commands_own_csv_and_shows_m(page):
    line = "--years 2010 --sex female --measures e_dagger"
    result = page("estimate", line)
    assert result["content"] == run(f"estimate sample {line}").stdout_bytes
    row = table(f"estimate sample {line}").iloc[0]
    assert dict(zip(result["columns"], result["rows"][0], strict=True)) == {
        "population": "DNK",
        "sex": "female",
        "year": "2010",
        "M": f"{row['mode']:.2f}",
        "Interval": f"{row.mode_low:.2f} to {row.mode_high:.2f}",
        "e_dagger": f"{row.e_dagger:.4g}",
        "method": row.method,
        "flags": "",
    }


def test_a_failure_does_not_give_the_last_result(page, capsys):
    assert "content" in page("estimate", "--years 2010")
    for line, cause in {"--yeers 1": "--yeers", "--where 'a": "quotation"}.items():
        assert "content" not in page("estimate", line)
        assert cause in capsys.readouterr().err


def test_inspect_takes_the_line_that_estimate_took(page):
    result = page("inspect", "--method=ddt --where sex=male --level 0.9")
    assert result == {"text": run("inspect sample --where sex=male").stdout}


def test_the_help_lists_the_options(page):
    assert "  --columns " in page("estimate", "--help")["text"]


def test_a_format_that_the_browser_lacks_is_named(page, tmp_path, capsys):
    file = tmp_path / "counts.csv.xz"
    file.write_bytes(b"\xfd7zXZ\x00")
    with mock.patch.dict(sys.modules, lzma=None):
        assert "content" not in page("estimate", "", file)
    assert ".xz file or a file of R cannot be read in the" in capsys.readouterr().err
