"""The README and the manual keep up with the package."""

import re
import runpy
import shlex

import click
import pandas as pd
import pytest
from command_line import run

from modalage.cli import commands
from modalage.compendium.theme import table_of_methods
from modalage.data.files import sources
from modalage.estimators.methods import METHODS
from modalage.inference.flags import MEANINGS


def text_of(page):
    return " ".join((sources() / page).read_text("utf-8").split())


@pytest.mark.parametrize("name", commands.commands)
def test_every_command_and_option_is_listed(name):
    page = text_of("book/manual/commands.md")
    options = [each.opts[0] for each in commands.commands[name].params if isinstance(each, click.Option)]
    assert f"`modalage {name}" in page
    assert [option for option in options if not re.search(f"`{option}[ `]", page)] == []


def commands_on(page):
    """The words after `modalage` on each line of a page's blocks of shell code."""
    text = page.read_text("utf-8")
    text = re.sub(r"(?m)^# ?", "", text) if page.suffix == ".py" else text
    code = "".join(re.findall(r"(?s)```bash\n(.*?)```", text)).replace("\\\n", " ")
    lines = (shlex.split(line, comments=True) for line in code.splitlines())
    return [words[1:] for words in lines if words[:1] == ["modalage"]]


PAGES = [sources() / "README.md", *sorted(sources().glob("book/manual/*.[mp][dy]"))]
SHOWN = {shlex.join(words): words for page in PAGES for words in commands_on(page)}


@pytest.mark.parametrize("line", SHOWN)
def test_every_command_shown_is_well_formed(line):
    name, *arguments = SHOWN[line]
    if not {"--version", "--help"} & {name, *arguments}:
        assert commands.commands[name].make_context(name, arguments).params


@pytest.mark.long
@pytest.mark.parametrize("line", [line for line in SHOWN if {"sample", "data/snapshot"} & {*SHOWN[line]}])
def test_every_command_on_the_bundled_data_runs(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").symlink_to(sources() / "data")
    printed = run(line).stdout
    written = re.findall(r"--(?:output|plot) (\S+)", line)
    assert all((tmp_path / name).stat().st_size for name in written)
    assert bool(printed) != ("--output" in line)


def test_the_page_on_records_finds_the_true_mode(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = sources() / "book/manual/records.py"
    made = runpy.run_path(str(page))
    truth = made["estimates"]["sex"].map(made["true_mode"])
    assert truth.between(*(made["estimates"][f"mode_{end}"] for end in ["low", "high"])).all()
    made["people"].to_csv("people.csv", index=False)
    assert [bool(run(shlex.join(words)).stdout) for words in commands_on(page)] == [True] * 3


def test_every_method_and_flag_is_listed():
    page = text_of("book/manual/methods.md")
    assert "```{methods}" in page
    assert [row.split("`")[1] for row in table_of_methods()[2:]] == list(METHODS)
    assert [flag for flag in MEANINGS if f"| `{flag}` |" not in page] == []


def test_the_readme_counts_the_verdicts_of_the_ledger():
    verdicts = pd.read_csv(sources() / "figures/ledger.csv")["verdict"]
    n = verdicts.value_counts()
    assert (
        f"their {len(verdicts)} claims. Of these, {n['reproduced']} are reproduced, {n['close']} are close, "
        f"{n['differs']} differ and {n['not checkable']} cannot be checked"
    ) in text_of("README.md")
